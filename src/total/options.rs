//! What a total viewshed takes and gives.

use crate::geometry::Window;
use crate::names::named_enum;
use crate::sight::{Eye, Footing, GRAZE, Limits, Method, Observer, Position};

named_enum! {
    /// The value of each cell of a total viewshed.
    TotalOutput, "output" {
        /// The horizontal area in m² that an observer there sees, its own cell included.
        Area = "area" as "Visible area (m²)",
        /// The visible area, as a share of all ground within the radius.
        Share = "share" as "Visible share of the area in reach",
        /// The distance in metres to the farthest visible point.
        Farthest = "farthest" as "Distance to the farthest visible point",
    }
}

impl TotalOutput {
    pub(crate) fn channel(self) -> crate::sight::Channel {
        use crate::sight::{CellType, Channel, Look};

        let (unit, label) = match self {
            Self::Area => ("m2", "visible area (m²)"),
            Self::Share => ("", "visible share"),
            Self::Farthest => ("m", "farthest (m)"),
        };

        Channel {
            name: self.name(),
            cell: CellType::F32,
            unit,
            look: Look::Ramp { label, from: 0.0 },
            has_polygons: false,
        }
    }
}

named_enum! {
    /// How a total viewshed is computed.
    TotalAlgorithm, "algorithm" {
        /// An estimate from one line of sight in each sector, on vector instructions.
        Lines = "lines" as "Lines (estimate)",
        /// An estimate by the method of Tabik and others, for comparison.
        BandOfSight = "band-of-sight" as "Band of sight (estimate, slow)",
        /// The exact viewshed of every cell in the `gridlines` model.
        Exact = "exact" as "Exact (slow)",
    }
}

/// What to compute for every cell. Lengths are metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TotalOptions {
    /// The eye above the ground; by default 1.75.
    pub observer_height: f64,
    /// Targets above the ground; by default 0.
    pub target_height: f64,
    /// The radius within which targets count; by default there is none.
    pub max_distance: Option<f64>,
    /// Whether the planet curves away, as in [`Method`].
    pub curvature: Option<bool>,
    /// The refraction coefficient, as in [`Method`].
    pub refraction: Option<f64>,
    /// What an observer's height is measured from; by default the ground.
    pub observer_on: Footing,
    /// What a target's height is measured from; by default the ground.
    pub target_on: Footing,
    /// The value of each cell.
    pub output: TotalOutput,
    /// How the result is computed; by default it is estimated from lines of sight.
    pub algorithm: TotalAlgorithm,
    /// The number of directions of an estimate; by default 360.
    pub sectors: usize,
    /// Computes only these sectors. The results for `Area` and `Share` add up to the whole, and the
    /// whole `Farthest` is their greatest.
    pub sector_range: Option<std::ops::Range<usize>>,
    /// Computes only the observers in this window. They get the same values as in the whole grid.
    pub window: Option<Window>,
}

impl Default for TotalOptions {
    fn default() -> Self {
        Self {
            observer_height: Observer::DEFAULT_HEIGHT,
            target_height: 0.0,
            max_distance: None,
            curvature: None,
            refraction: None,
            observer_on: Footing::Ground,
            target_on: Footing::Ground,
            output: TotalOutput::default(),
            algorithm: TotalAlgorithm::default(),
            sectors: Self::DEFAULT_SECTORS,
            sector_range: None,
            window: None,
        }
    }
}

impl TotalOptions {
    /// The number of sectors unless another is given.
    pub const DEFAULT_SECTORS: usize = 360;

    /// Whether the eye is so low that heights rounded to `f32` would decide what it sees.
    pub(crate) fn is_grazing(&self) -> bool {
        self.observer_height < 0.1
    }

    /// Whether an observer can stand on a cell whose top is `cover` above its ground, which is NaN
    /// on a void.
    #[inline(always)]
    pub(crate) fn can_stand(&self, cover: f64) -> bool {
        cover - self.observer_height
            <= if self.observer_on == Footing::Top {
                f64::MAX
            } else {
                GRAZE
            }
    }

    /// The most cover under which a target is still seen.
    pub(crate) fn most_cover(&self) -> f64 {
        if self.target_on == Footing::Top {
            f64::MAX
        } else {
            self.target_height + GRAZE
        }
    }

    pub(crate) fn method(&self) -> Method {
        let Self {
            curvature,
            refraction,
            observer_on,
            target_on,
            ..
        } = *self;

        Method {
            curvature,
            refraction,
            observer_on,
            target_on,
            ..Method::default()
        }
    }

    pub(crate) fn observer(&self, row: usize, col: usize) -> Observer {
        Observer {
            eye: Eye::Height(self.observer_height),
            target_height: self.target_height,
            limits: Limits {
                max_distance: self.max_distance,
                ..Limits::default()
            },
            ..Observer::at(Position::Cell(row as i64, col as i64))
        }
    }
}

/// A cell and its value.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Extreme {
    /// The cell's row and column.
    pub cell: (usize, usize),
    /// The map coordinates of its centre.
    pub point: (f64, f64),
    /// The cell's value.
    pub value: f32,
}

/// The figures of a total viewshed.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct TotalSummary {
    /// The number of observers: the cells that are no void, and whose eye is not inside cover.
    pub cells: u64,
    /// The cell that sees most; of several, the first by rows.
    pub most: Option<Extreme>,
    /// The cell that sees least.
    pub least: Option<Extreme>,
}
