//! What the radial sweep keeps of a cell.

use bytemuck::{Pod, Zeroable};

use crate::runtime::Keyed;
use crate::sight::models::cells;
use crate::sight::{Offset, Sighting, View};
use crate::viewshed::octant::Octant;

/// Events in one direction come in this order: leaving a cell, passing a centre, entering a cell.
/// So a corner blocks nothing.
pub(super) const LEAVE: u64 = 0;
pub(super) const CENTRE: u64 = 1;
pub(super) const ENTER: u64 = 2;

/// When the turning line meets an event: its direction, with its kind in the two lowest bits. It is
/// 0 before the octant.
pub(super) fn order(direction: f64, kind: u64) -> u64 {
    // Directions under 2 leave the two highest bits clear.
    if direction < 0.0 {
        0
    } else {
        direction.min(1.5).to_bits() << 2 | kind
    }
}

/// A cell of an octant as a target, as an obstacle, or as both.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    pub l: u32,
    pub y: u32,
    pub ground: f64,
    /// The steepest obstacle found so far in front of it; NaN if it is no target.
    pub high: f64,
    /// The slope of the cell as an obstacle, or NaN if it is none.
    pub slope: f64,
}

impl Item {
    pub fn new(view: &View, octant: &Octant, l: i64, y: i64, ground: f64) -> Self {
        let (rows, cols) = octant.offset(l, y);
        let squared = view.distances.squared(rows, cols);

        let high = if octant.owns(l, y) {
            f64::NEG_INFINITY
        } else {
            f64::NAN
        };

        Self {
            l: l as u32,
            y: y as u32,
            ground,
            high,
            slope: cells::slope(view.rise(ground, squared), squared),
        }
    }

    /// The directions in which the line enters it, passes its centre and leaves it.
    pub fn directions(&self) -> [f64; 3] {
        let l = f64::from(self.l);
        let y = f64::from(self.y);
        [(y - 0.5) / (l + 0.5), y / l, (y + 0.5) / (l - 0.5)]
    }

    /// The cell's offset, and how its target is seen behind the steepest obstacle so far.
    #[inline]
    pub fn sighting(&self, view: &View, octant: &Octant) -> (Offset, Sighting) {
        let offset = octant.offset(self.l.into(), self.y.into());
        let squared = view.distances.squared(offset.0, offset.1);
        let rise = view.rise(self.ground, squared);
        let shadow = cells::shadow(self.high, squared);
        let visible = !cells::hides(shadow, rise, view.target_height);

        (
            offset,
            Sighting {
                ground: self.ground,
                rise,
                needed: shadow - rise,
                visible,
            },
        )
    }
}

impl Keyed for Item {
    /// The cells along any one line are in this order of distance, and no two of them tie.
    fn key(&self) -> u64 {
        u64::from(self.l + self.y)
    }
}
