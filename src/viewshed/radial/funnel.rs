//! The cache-oblivious distribution sweep, from section 4 of the paper.
//!
//! The events are sorted by direction, and each is then a sector of its own. Neighbouring sectors
//! are merged in pairs by distance. An obstacle that has an end in one of a pair and spans the
//! other shades the targets there that come after it.

use bytemuck::{Pod, Zeroable};

use super::funnelsort::{Funnelsort, Merging, arena_records};
use super::item::{CENTRE, ENTER, Item, LEAVE, order};
use super::scan;
use crate::error::Result;
use crate::runtime::Arena;
use crate::viewshed::answers::Tally;
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Event {
    order: u64,
    /// For one end of an obstacle, this is the order of its other end. For a target, it is the bits
    /// of the steepest slope before the target.
    other: u64,
    /// The obstacle's slope, or the target's ground.
    value: f64,
    l: u32,
    y: u32,
}

impl Event {
    fn is_target(&self) -> bool {
        self.order & 3 == CENTRE
    }

    fn target(&self) -> Item {
        Item {
            l: self.l,
            y: self.y,
            ground: self.value,
            high: f64::from_bits(self.other),
            slope: f64::NAN,
        }
    }
}

struct ByDirection;

impl Merging<Event> for ByDirection {
    type Bounds = ();
    type State = ();

    fn key(event: &Event) -> u64 {
        event.order
    }

    fn bounds(_: &Event, _: &Event) {}

    fn join((): (), (): ()) -> ((), ()) {
        ((), ())
    }

    fn pass(&self, (): &mut (), _: usize, _: &mut Event) -> bool {
        true
    }
}

struct ByDistance<'a> {
    task: &'a Task<'a>,
    octant: &'a Octant,
}

/// Two neighbouring sectors.
struct Pair {
    /// The orders of the first event of the first, and of the last of the second.
    ends: [u64; 2],
    /// The steepest obstacle so far that spans each.
    high: [f64; 2],
}

impl Merging<Event> for ByDistance<'_> {
    type Bounds = [u64; 2];
    type State = Pair;

    /// A cell is a target before it is an obstacle.
    fn key(event: &Event) -> u64 {
        2 * u64::from(event.l + event.y) + u64::from(!event.is_target())
    }

    fn bounds(first: &Event, last: &Event) -> [u64; 2] {
        [first.order, last.order]
    }

    fn join([first, _]: [u64; 2], [_, last]: [u64; 2]) -> ([u64; 2], Pair) {
        (
            [first, last],
            Pair {
                ends: [first, last],
                high: [f64::NEG_INFINITY; 2],
            },
        )
    }

    #[inline(always)]
    fn pass(&self, pair: &mut Pair, side: usize, event: &mut Event) -> bool {
        if event.is_target() {
            if pair.high[side] <= f64::from_bits(event.other) {
                return true;
            }

            event.other = pair.high[side].to_bits();
            return self.task.view.output.is_dense()
                || event
                    .target()
                    .sighting(self.task.view, self.octant)
                    .1
                    .visible;
        }

        let is_start = event.other > event.order;
        let reaches_out = if is_start {
            event.other >= pair.ends[1]
        } else {
            event.other <= pair.ends[0]
        };

        if reaches_out && is_start == (side == 0) {
            pair.high[1 - side] = pair.high[1 - side].max(event.value);
        }
        // An obstacle that ends within the pair has hidden all that it can.
        reaches_out
    }
}

pub(crate) fn solve(task: &Task) -> Result<Tally> {
    let mut answers = task.answers();
    let meter = task.meter;
    for octant in &Vec::from_iter(Octant::all(task.view)) {
        let arena = &mut Arena::new(arena_records(3 * octant.cells() as usize), task.workspace())?;
        let mut records = 0;

        scan(task, octant, &mut |item| {
            let [enter, centre, leave] = item.directions();
            let Item { l, y, .. } = item;
            let [enter, leave] = [order(enter, ENTER), order(leave, LEAVE)];

            let target = Event {
                order: order(centre, CENTRE),
                other: item.high.to_bits(),
                value: item.ground,
                l,
                y,
            };

            let ends = [(enter, leave), (leave, enter)].map(|(order, other)| Event {
                order,
                other,
                value: item.slope,
                l,
                y,
            });

            ends.into_iter()
                .chain((!item.high.is_nan()).then_some(target))
                .try_for_each(|event| {
                    records += 1;
                    arena.set(records - 1, event)
                })
        })?;

        Funnelsort {
            arena,
            records,
            merging: ByDirection,
            meter,
        }
        .sort()?;

        for i in 0..(Funnelsort {
            arena,
            records,
            merging: ByDistance { task, octant },
            meter,
        })
        .sort()?
        {
            if let Some(event) = Some(arena.get(i)?).filter(Event::is_target) {
                let (offset, sighting) = event.target().sighting(task.view, octant);
                answers.add(offset, sighting);
                answers.pass_on()?;
            }
        }

        task.count(octant.cells())?;
    }
    answers.finish()
}
