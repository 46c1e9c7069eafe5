//! What the radial sweep keeps of a cell.

use bytemuck::{Pod, Zeroable};

use crate::runtime::Keyed;
use crate::sight::View;
use crate::sight::models::cells;
use crate::viewshed::octant::Octant;

/// A cell of an octant as a target, as an obstacle, or as both.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    pub l: u32,
    pub y: u32,
    pub ground: f64,
    /// The steepest obstacle found so far in front of it; NaN if it is no target.
    pub high: f64,
    /// Its own slope; NaN if it is no obstacle.
    pub slope: f64,
}

impl Item {
    pub fn new(view: &View, octant: &Octant, l: i64, y: i64, ground: f64) -> Self {
        let (rows, cols) = octant.offset(l, y);
        let (squared, high) =
            (view.distances.squared(rows, cols), if octant.owns(l, y) { f64::NEG_INFINITY } else { f64::NAN });
        Self { l: l as u32, y: y as u32, ground, high, slope: cells::slope(view.rise(ground, squared), squared) }
    }

    /// The directions in which the line enters it, passes its centre and leaves it.
    pub fn directions(&self) -> [f64; 3] {
        let (l, y) = (f64::from(self.l), f64::from(self.y));
        [(y - 0.5) / (l + 0.5), y / l, (y + 0.5) / (l - 0.5)]
    }
}

impl Keyed for Item {
    /// The cells along any one line are in this order of distance, and no two of them tie.
    fn key(&self) -> u64 {
        u64::from(self.l + self.y)
    }
}
