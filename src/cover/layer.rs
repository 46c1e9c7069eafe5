//! One surface or cover, as a host hands it over.

use std::sync::Arc;

use super::kind::LayerKind;
use super::shapes::Shapes;
use crate::error::Result;
use crate::geometry::{Grid, SampleType, Window};
use crate::runtime::Job;
use crate::storage::Access;

pub(crate) struct CoverLayer<'a> {
    pub kind: LayerKind,
    /// The name that messages call it by.
    pub name: String,
    pub content: Content<'a>,
}

pub(crate) enum Content<'a> {
    Raster(Box<Raster<'a>>),
    Shapes(Arc<Shapes>),
}

/// Fills a buffer with the stored heights of any window.
type Read<'a> = dyn Fn(Window, &mut [u8], &Job) -> Result<()> + 'a;
/// Turns the terrain's map coordinates into another CRS's.
type Convert<'a> = dyn Fn(f64, f64) -> Option<(f64, f64)> + 'a;

pub(crate) struct Raster<'a> {
    pub grid: Grid,
    pub sample: SampleType,
    pub read: Box<Read<'a>>,
    pub access: Access,
    /// Turns the terrain's map coordinates into the raster's. It is `None` if both have the same
    /// CRS.
    pub from_terrain: Option<Box<Convert<'a>>>,
    /// Whether the raster states no unit of heights, and so has taken the terrain's.
    pub(super) inherits_unit: bool,
}

impl CoverLayer<'_> {
    pub(super) fn fits_f32(&self) -> bool {
        match &self.content {
            Content::Raster(raster) => {
                let encoding = raster.grid.encoding(raster.sample);
                !matches!(raster.sample, SampleType::I32 | SampleType::F64)
                    && (encoding.scale, encoding.offset) == (1.0, 0.0)
            }
            Content::Shapes(shapes) => shapes.fit_f32(),
        }
    }

    /// The memory that it takes before it is read.
    pub(super) fn held(&self) -> u64 {
        if let Content::Shapes(shapes) = &self.content {
            shapes.bytes()
        } else {
            0
        }
    }
}

impl<'a> Raster<'a> {
    pub fn new(mut grid: Grid, sample: SampleType, read: Box<Read<'a>>) -> Self {
        grid.void_height = None;
        grid.sea_level = None;

        Self {
            grid,
            sample,
            read,
            access: Access::default(),
            from_terrain: None,
            inherits_unit: false,
        }
    }

    /// Makes voids of the heights of a cover that are outside `range`.
    pub(super) fn keep_only(&mut self, range: (f64, f64)) {
        self.grid.valid_heights = range;
        // An index has the maxima of all the heights.
        self.access.index = None;
    }

    /// A surface that states no unit of heights has its ground's. A cover has it only if the user
    /// gave that.
    pub(super) fn inherit_unit(&mut self, terrain: &Grid, kind: LayerKind) {
        let unit = if kind == LayerKind::Surface {
            terrain.stated_height_unit()
        } else {
            terrain.z_unit
        };

        if self.grid.stated_height_unit().is_none() && unit.is_some() {
            self.grid.z_unit = unit;
            self.inherits_unit = unit != Some(1.0);
        }
    }

    /// The row and column that the first cell of `terrain` has here, if all of their cells
    /// coincide.
    pub(super) fn corner_in(&self, terrain: &Grid) -> Option<(i64, i64)> {
        let t = terrain.transform;
        let side = terrain.rows.max(terrain.cols) as f64;
        let (row, col) = self
            .grid
            .cells_in((t[0] - self.grid.transform[0], t[3] - self.grid.transform[3]));
        let down = self.grid.cells_in((t[2], t[5]));
        let across = self.grid.cells_in((t[1], t[4]));
        let skews = [down.0 - 1.0, down.1, across.0, across.1 - 1.0].map(|skew| skew * side);

        let aligned = skews
            .into_iter()
            .chain([row - row.round(), col - col.round()])
            .all(|off| off.abs() < 0.01);
        (aligned && self.from_terrain.is_none()).then_some((row.round() as i64, col.round() as i64))
    }
}
