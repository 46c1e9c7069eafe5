//! Van Kreveld's radial sweep for the `cells` model, as Haverkort, Toma and Zhuang take it beyond
//! memory ("Computing visibility on terrains in external memory", 2009).
//!
//! A line turns about the observer. A cell is active from when the line enters it until the line
//! leaves it, and when the line passes a cell's centre, the steepest active cell nearer than it
//! decides. An octant whose events do not fit in memory is first divided by the distribution sweep.

mod distribution;
pub(super) mod funnel;
mod funnelsort;
mod item;
mod turn;

use self::item::Item;
use self::turn::Turn;
use super::answers::Tally;
use super::octant::Octant;
use super::task::Task;
use crate::error::Result;
use crate::runtime::Scratch;

/// Gives `take` each cell of an octant that is no void.
fn scan(task: &Task, octant: &Octant, take: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
    octant.for_cells(
        task,
        (octant.first_layer(), octant.layers.1),
        |l, y, ground| {
            if y <= l {
                take(Item::new(task.view, octant, l, y, ground))
            } else {
                Ok(())
            }
        },
    )
}

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let space = task.workspace();
    let mut answers = task.answers();
    for octant in Octant::all(task.view) {
        let scan = |take: &mut dyn FnMut(Item) -> Result<()>| scan(task, &octant, take);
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
