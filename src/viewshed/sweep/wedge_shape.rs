//! How wedges lie on the grid.

use super::strip::{Block, WIDTH};
use super::wedge::Wedge;
use crate::error::Result;
use crate::sight::View;
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

pub(super) trait WedgeShape {
    /// The wedges to start with. `position` says where a direction lies across the screen.
    fn first_wedges(view: &View, position: fn(f64) -> f64) -> Vec<Wedge>;

    /// Gives a wedge the obstacles that lie before its first layer.
    fn add_first_obstacles(_: &Task, _: &mut Wedge) -> Result<()> {
        Ok(())
    }

    /// Says whether a wedge may have any target left. It may also narrow the wedge, by the
    /// directions that have left the terrain for good.
    fn trim(view: &View, wedge: &mut Wedge) -> bool;

    /// The grid points that bear on a wedge, from the layer that it swept last through the layer
    /// `last`, if there are any.
    fn block(view: &View, wedge: &Wedge, last: i64) -> Option<Block>;

    /// Whether such a block has more points across than a strip holds.
    fn is_too_wide(wedge: &Wedge, block: &Block, last: i64) -> bool;
}

/// Wedges whose sides are straight in rows and columns.
///
/// An obstacle may reach into a wedge from `BEYOND` layers past the end of a block, and from
/// `BESIDE` points past its sides.
pub(super) struct StraightWedges<const BEYOND: i64, const BESIDE: i64>;

impl<const BEYOND: i64, const BESIDE: i64> WedgeShape for StraightWedges<BEYOND, BESIDE> {
    fn first_wedges(view: &View, position: fn(f64) -> f64) -> Vec<Wedge> {
        Octant::all(view)
            .map(|octant| Wedge::whole(octant, position))
            .collect()
    }

    fn trim(view: &View, wedge: &mut Wedge) -> bool {
        if !wedge.trim() {
            return false;
        }

        // On a globe the azimuth changes along a line, so a wedge may enter the sector later.
        match &view.bounds.sector {
            Some(sector) if view.distances.is_plane() => {
                let [low, high] = wedge.sides().map(|side| view.direction(side));
                sector.meets(low, high)
            }
            _ => true,
        }
    }

    fn block(view: &View, wedge: &Wedge, last: i64) -> Option<Block> {
        let first = wedge.layer - 1;
        let layers = (first, last + BEYOND);
        let across = (
            wedge.around(first).0 - BESIDE,
            wedge.around(last).1 + BESIDE,
        );

        let window = wedge.octant.window(view, layers, across)?;
        Some(Block {
            layers,
            across,
            window,
        })
    }

    fn is_too_wide(wedge: &Wedge, _: &Block, last: i64) -> bool {
        wedge.width(last) > WIDTH
    }
}
