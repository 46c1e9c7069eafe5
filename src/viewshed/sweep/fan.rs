//! Where wedges lie on the grid.

use super::strip::{Block, WIDTH};
use super::wedge::Wedge;
use crate::error::Result;
use crate::sight::View;
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

pub(super) trait Fan {
    /// The wedges to start with. `position` says where a direction lies on the screen.
    fn wedges(task: &Task, position: fn(f64) -> f64) -> Result<Vec<Wedge>>;

    /// May drop the directions that have left the window for good. False if no target is left.
    fn trim(view: &View, wedge: &mut Wedge) -> bool;

    /// The points that bear on a wedge from the layer before its next through `last`. `None` if there is none.
    fn block(view: &View, wedge: &Wedge, last: i64) -> Option<Block>;

    /// Whether such a block is too wide for a strip.
    fn is_wide(wedge: &Wedge, block: &Block, last: i64) -> bool;
}

/// Wedges that are straight in rows and columns. `BEYOND` layers past the last of a block, and `BESIDE` points past its
/// sides, bear on it.
pub(super) struct Even<const BEYOND: i64, const BESIDE: i64>;

impl<const BEYOND: i64, const BESIDE: i64> Fan for Even<BEYOND, BESIDE> {
    fn wedges(task: &Task, position: fn(f64) -> f64) -> Result<Vec<Wedge>> {
        Ok(Octant::all(task.view)
            .map(|octant| Wedge::whole(octant, position))
            .collect())
    }

    fn trim(view: &View, wedge: &mut Wedge) -> bool {
        // On a globe the azimuth changes along a line, so a wedge may enter the sector later.
        let sector = view
            .bounds
            .sector
            .as_ref()
            .filter(|_| view.distances.is_plane());
        wedge.trim()
            && sector.is_none_or(|sector| {
                let [low, high] = wedge.sides().map(|side| view.direction(side));
                sector.meets(low, high)
            })
    }

    fn block(view: &View, wedge: &Wedge, last: i64) -> Option<Block> {
        let layers = (wedge.layer - 1, last + BEYOND);
        let across = (
            wedge.around(wedge.layer - 1).0 - BESIDE,
            wedge.around(last).1 + BESIDE,
        );
        Some(Block {
            layers,
            across,
            window: wedge.octant.window(view, layers, across)?,
        })
    }

    fn is_wide(wedge: &Wedge, _: &Block, last: i64) -> bool {
        wedge.width(last) > WIDTH
    }
}
