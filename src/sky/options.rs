//! What a map of the sky takes.

use crate::advice::Setting;
use crate::error::{Result, fail};
use crate::geometry::{CellSpans, Window};
use crate::names::named_enum;
use crate::sight::{CellType, Channel, Eye, Limits, Look, Method, Observer, Position};

const MOST_DIRECTIONS: usize = 3600;

named_enum! {
    /// The value of each cell of a map of the sky.
    SkyOutput, "output" {
        /// The share of the upper hemisphere that is sky.
        SkyView = "sky-view" as "Sky-view factor",
        /// The angle of the horizon above level, in a band for each azimuth.
        Horizon = "horizon" as "Horizon angles, a band for each direction",
        /// The light that the ground gets from an even sky, as a share of that on open level ground.
        Diffuse = "diffuse" as "Share of diffuse light",
        /// The mean angle from the zenith to the horizon.
        Openness = "openness" as "Openness",
        /// Whether the sun is above the horizon at one time.
        Sunlit = "sunlit" as "Sunlit or in shadow, at a time",
        /// The hours for which the sun is above the horizon on some dates.
        SunHours = "sun-hours" as "Hours of sun, on some dates",
    }
}

impl SkyOutput {
    pub(crate) fn channel(self) -> Channel {
        let (unit, label) = match self {
            Self::SkyView => ("", "sky-view factor"),
            Self::Horizon => ("degree", "horizon (°)"),
            Self::Diffuse => ("", "diffuse light"),
            Self::Openness => ("degree", "openness (°)"),
            Self::Sunlit => ("", "sunlit"),
            Self::SunHours => ("h", "hours of sun"),
        };

        Channel {
            name: self.name(),
            cell: if self == Self::Sunlit {
                CellType::U8
            } else {
                CellType::F32
            },
            unit,
            look: match self {
                Self::Sunlit => Look::Sunlit,
                _ => Look::Light { label },
            },
            has_polygons: false,
        }
    }

    pub(crate) fn is_of_sun(self) -> bool {
        matches!(self, Self::Sunlit | Self::SunHours)
    }
}

/// What to compute for every cell. Lengths are metres, and azimuths degrees clockwise from north.
#[derive(Clone)]
pub(crate) struct SkyOptions {
    pub output: SkyOutput,
    pub observer_height: f64,
    pub max_distance: Option<f64>,
    /// Its curvature, its refraction and the footing of the eye count.
    pub method: Method,
    /// The number of evenly spaced azimuths.
    pub directions: usize,
    /// The azimuths of a horizon, if they are not evenly spaced.
    pub bearings: Vec<f64>,
    /// Whether azimuths are from true north, and not from the map's.
    pub true_north: bool,
    /// The horizon of a ray that meets no crossing.
    pub no_horizon: f32,
    pub time: Option<String>,
    /// `FROM` or `FROM,TO`.
    pub dates: Option<String>,
    /// The minutes between two looks at the sun.
    pub time_step: f64,
    /// The cells of the result, if they are not those of the whole grid.
    pub window: Option<Window>,
    /// The cells that are not nodata, if they are not all.
    pub area: Option<CellSpans>,
}

impl SkyOptions {
    pub const DEFAULT_DIRECTIONS: usize = 16;
    pub const DEFAULT_TIME_STEP: f64 = 10.0;

    /// An observer with the height and the radius that every cell has.
    pub fn observer(&self) -> Observer {
        Observer {
            eye: Eye::Height(self.observer_height),
            limits: Limits {
                max_distance: self.max_distance,
                ..Limits::default()
            },
            ..Observer::at(Position::Cell(0, 0))
        }
    }

    pub fn azimuths(&self) -> Vec<f64> {
        if !self.bearings.is_empty() {
            return self.bearings.clone();
        }
        (0..self.directions)
            .map(|i| 360.0 * i as f64 / self.directions as f64)
            .collect()
    }

    pub fn bands(&self) -> usize {
        match self.output {
            SkyOutput::Horizon => self.azimuths().len(),
            _ => 1,
        }
    }

    /// Checks all that does not depend on the terrain, except for the text of times.
    pub fn check(&self) -> Result<()> {
        self.observer().check(false)?;
        self.method.check()?;

        for count in [self.directions, self.bearings.len().max(1)] {
            if !(1..=MOST_DIRECTIONS).contains(&count) {
                fail!(
                    Argument,
                    "the number of directions is {count}; give 1 to {MOST_DIRECTIONS}"
                );
            }
        }
        if let Some(bearing) = self
            .bearings
            .iter()
            .find(|one| !(-360.0..=360.0).contains(*one))
        {
            fail!(
                Argument,
                "a bearing is {bearing}; give degrees from 0 to 360"
            );
        }

        if !self.bearings.is_empty() && self.directions != Self::DEFAULT_DIRECTIONS {
            fail!(Argument, "give either bearings or a number of directions");
        }

        let belonging = [
            (
                "bearings are",
                !self.bearings.is_empty(),
                SkyOutput::Horizon,
            ),
            ("a time is", self.time.is_some(), SkyOutput::Sunlit),
            ("dates are", self.dates.is_some(), SkyOutput::SunHours),
            (
                "a time step is",
                self.time_step != Self::DEFAULT_TIME_STEP,
                SkyOutput::SunHours,
            ),
        ];
        for (what, is_given, output) in belonging {
            if is_given && self.output != output {
                fail!(
                    Argument,
                    "{what} only for the output {output}; {}",
                    Setting::Output.set_to(output.name())
                );
            }
        }

        if self.output.is_of_sun() && self.directions != Self::DEFAULT_DIRECTIONS {
            fail!(
                Argument,
                "the output {} looks towards the sun itself, so it takes no number of directions",
                self.output
            );
        }
        Ok(())
    }
}
