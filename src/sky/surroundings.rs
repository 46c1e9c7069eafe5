//! The tops that the rays from a part of the grid cross.

use std::sync::OnceLock;

use crate::error::Result;
use crate::geometry::Window;
use crate::packet::parallel::Layers;
use crate::runtime::Meter;
use crate::terrain::Terrain;

/// Heights with the rows as layers, and if any ray needs that, with the columns too.
pub(super) struct BothWays {
    by_rows: Layers,
    by_cols: OnceLock<Layers>,
}

impl BothWays {
    pub fn new(by_rows: Layers) -> Self {
        Self {
            by_rows,
            by_cols: OnceLock::new(),
        }
    }

    pub fn layers(&self, by_rows: bool) -> &Layers {
        if by_rows {
            &self.by_rows
        } else {
            self.by_cols.get_or_init(|| self.by_rows.transposed())
        }
    }
}

pub(super) struct Surroundings {
    pub window: Window,
    pub tops: BothWays,
    pub highest: f64,
}

impl Surroundings {
    pub fn bytes(rows: usize, cols: usize) -> u64 {
        Layers::bytes(rows, cols) + Layers::bytes(cols, rows)
    }

    pub fn load(terrain: &Terrain, window: Window, meter: &Meter) -> Result<Self> {
        let mut tops = Layers::of_voids(window.rows, window.cols);
        let mut heights = vec![0.0; window.cols];

        for line in window.slices(1) {
            meter.check()?;
            terrain.read(line, &mut heights)?;
            terrain.raise(line, &mut heights)?;
            tops.set(line.row - window.row, &heights);
        }

        Ok(Self {
            window,
            highest: tops.range().1.into(),
            tops: BothWays::new(tops),
        })
    }
}
