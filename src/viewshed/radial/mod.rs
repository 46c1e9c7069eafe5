//! Van Kreveld's radial sweep for the `cells` model, as Haverkort, Toma and Zhuang take it beyond memory
//! ("Computing visibility on terrains in external memory", 2009).
//!
//! A line turns about the observer. A cell is active from when the line enters it until the line leaves
//! it, and when the line passes a cell's centre, the steepest active cell nearer than it decides.
//! An octant whose events do not fit in memory is first divided by the distribution sweep.

mod distribution;
mod turn;

use bytemuck::{Pod, Zeroable};

use self::turn::Turn;
use super::answers::Tally;
use super::octant::Octant;
use super::task::Task;
use crate::error::Result;
use crate::runtime::{Keyed, Scratch};
use crate::sight::{View, cells};

/// A cell of an octant as a target, as an obstacle, or as both.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Item {
    l: u32,
    y: u32,
    ground: f64,
    /// The steepest obstacle found so far in front of it; NaN if it is no target.
    high: f64,
    /// Its own slope; NaN if it is no obstacle.
    slope: f64,
}

impl Item {
    fn new(view: &View, octant: &Octant, l: i64, y: i64, ground: f64) -> Self {
        let (rows, cols) = octant.offset(l, y);
        let (squared, high) =
            (view.distances.squared(rows, cols), if octant.owns(l, y) { f64::NEG_INFINITY } else { f64::NAN });
        Self { l: l as u32, y: y as u32, ground, high, slope: cells::slope(view.rise(ground, squared), squared) }
    }

    /// The directions in which the line enters it, passes its centre and leaves it.
    fn directions(&self) -> [f64; 3] {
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

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let (space, mut answers) = (task.workspace(), task.answers());
    for octant in Octant::all(task.view) {
        let scan = |take: &mut dyn FnMut(Item) -> Result<()>| {
            let layers = (octant.first_layer(), octant.layers.1);
            octant.for_cells(task, layers, |l, y, ground| {
                if y <= l { take(Item::new(task.view, &octant, l, y, ground)) } else { Ok(()) }
            })
        };
        if Turn::fits(octant.cells(), &space) {
            let mut turn = Turn::new(space.clone());
            scan(&mut |item| turn.add(item))?;
            turn.run(task, &octant, &mut answers)?;
        } else {
            Scratch::check_space(&space.folder, 4 * octant.cells() * size_of::<Item>() as u64)?;
            distribution::solve(task, &octant, &space, scan, &mut answers)?;
        }
    }
    answers.finish()
}
