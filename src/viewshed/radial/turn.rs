//! The turning line: events sorted by direction, and the tree of active cells.

use bytemuck::{Pod, Zeroable};

use super::item::{CENTRE, ENTER, Item, LEAVE, order};
use crate::error::Result;
use crate::runtime::{Keyed, Sorter, Workspace};
use crate::viewshed::answers::Answers;
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Event {
    order: u64,
    l: u32,
    y: u32,
    /// At a cell's centre, its height and the slope of the steepest obstacle known. At a corner,
    /// the cell's slope from there on.
    values: [f64; 2],
}

impl Keyed for Event {
    fn key(&self) -> u64 {
        self.order
    }
}

pub(super) struct Turn {
    events: Sorter<Event>,
}

impl Turn {
    pub fn new(space: Workspace) -> Self {
        Self {
            events: Sorter::new(space),
        }
    }

    pub fn fits(items: u64, space: &Workspace) -> bool {
        items * 3 * size_of::<Event>() as u64 <= space.memory
    }

    pub fn add(&mut self, item: Item) -> Result<()> {
        let event = |direction: f64, kind: u64, values| Event {
            order: order(direction, kind),
            l: item.l,
            y: item.y,
            values,
        };

        let [enter, centre, leave] = item.directions();
        if !item.high.is_nan() {
            self.events
                .push(event(centre, CENTRE, [item.ground, item.high]))?;
        }

        if !item.slope.is_nan() {
            self.events.push(event(enter, ENTER, [item.slope; 2]))?;
            if leave <= 1.0 {
                self.events
                    .push(event(leave, LEAVE, [f64::NEG_INFINITY; 2]))?;
            }
        }
        Ok(())
    }

    pub fn run(self, task: &Task, octant: &Octant, answers: &mut Answers) -> Result<()> {
        let view = task.view;
        let nearest = octant.first_layer() + octant.across.0.max(0);
        let mut active = Active::new(
            (octant.layers.1 + octant.across.1.min(octant.layers.1) + 1 - nearest) as usize,
        );

        self.events.finish(
            task.meter,
            |Event {
                 order,
                 l,
                 y,
                 values: [ground, high],
             }| {
                let place = (i64::from(l + y) - nearest) as usize;
                if order & 3 != CENTRE {
                    active.set(place, high);
                    return Ok(());
                }

                let high = active.steepest_before(place).max(high);
                let (offset, sighting) = Item {
                    l,
                    y,
                    ground,
                    high,
                    slope: f64::NAN,
                }
                .sighting(view, octant);

                answers.add(offset, sighting);
                if (l + y) % 1024 == 0 {
                    task.count(1024)?;
                }
                answers.pass_on()
            },
        )
    }
}

/// A balanced tree over the active cells by distance, with the steepest slope under each node.
/// Their places are known beforehand, so it is an array and needs no rotations.
struct Active(Vec<f64>);

impl Active {
    fn new(places: usize) -> Self {
        Self(vec![f64::NEG_INFINITY; 2 * places.next_power_of_two()])
    }

    fn set(&mut self, place: usize, mut slope: f64) {
        let mut node = self.0.len() / 2 + place;
        while node > 0 && self.0[node] != slope {
            self.0[node] = slope;
            slope = slope.max(self.0[node ^ 1]);
            node /= 2;
        }
    }

    fn steepest_before(&self, place: usize) -> f64 {
        let mut node = self.0.len() / 2 + place;
        let mut steepest = f64::NEG_INFINITY;
        loop {
            node >>= node.trailing_zeros();
            if node == 1 {
                return steepest;
            }

            node -= 1;
            steepest = if self.0[node] > steepest {
                self.0[node]
            } else {
                steepest
            };
        }
    }
}
