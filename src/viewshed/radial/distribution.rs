//! The recursive distribution sweep. The cells are sorted once by direction and once by distance.
//! The first order cuts a range of directions into sectors of equal size. A concentric sweep in the
//! second settles the obstacles that span whole sectors, and deals the rest and the targets out to
//! the sectors, still in order. Each is divided again until its events fit in memory.

use std::ops::Range;

use super::item::Item;
use super::turn::Turn;
use crate::error::Result;
use crate::runtime::{Sorter, Spool, Workspace};
use crate::viewshed::answers::Answers;
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

const MOST_SECTORS: u64 = 16;

pub(super) fn solve(
    task: &Task,
    octant: &Octant,
    space: &Workspace,
    scan: impl FnOnce(&mut dyn FnMut(Item) -> Result<()>) -> Result<()>,
    answers: &mut Answers,
) -> Result<()> {
    let mut by_direction = Sorter::new(space.share(5));
    let mut by_distance = Sorter::new(space.share(2));

    scan(&mut |item| {
        by_direction
            .push(item.directions()[1].to_bits())
            .and_then(|()| by_distance.push(item))
    })?;

    let directions = by_direction.into_spool(task.meter)?;
    let items = by_distance.into_spool(task.meter)?;

    let whole = Sector {
        directions: 0.0..2.0,
        ranks: 0..directions.len(),
        items,
        high: f64::NEG_INFINITY,
    };

    Division {
        task,
        octant,
        space,
        directions: &directions,
    }
    .solve(whole, answers)
}

struct Sector {
    directions: Range<f64>,
    /// The sector's part of the list that is sorted by direction.
    ranks: Range<usize>,
    /// The sector's targets, and the obstacles that do not span all of it, sorted by distance.
    items: Spool<Item>,
    /// The steepest obstacle so far that spans it.
    high: f64,
}

struct Division<'a> {
    task: &'a Task<'a>,
    octant: &'a Octant,
    space: &'a Workspace,
    directions: &'a Spool<u64>,
}

impl Division<'_> {
    fn solve(&self, sector: Sector, answers: &mut Answers) -> Result<()> {
        let mut parts = if Turn::fits(sector.items.len() as u64, self.space) {
            Vec::new()
        } else {
            self.cut(&sector)?
        };

        let mut items = sector
            .items
            .read(0..sector.items.len(), self.space.memory / 8);

        // The cells of one direction cannot be parted, and then the events are sorted externally.
        if parts.len() < 2 {
            let mut turn = Turn::new(self.space.clone());
            items.try_for_each(|item| turn.add(item?))?;
            return turn.run(self.task, self.octant, answers);
        }

        items.try_for_each(|item| {
            self.task
                .meter
                .check()
                .and_then(|()| self.deal(item?, &mut parts))
        })?;

        drop(items);
        drop(sector);
        parts.iter_mut().try_for_each(|part| part.items.seal())?;
        parts
            .into_iter()
            .try_for_each(|part| self.solve(part, answers))
    }

    fn cut(&self, sector: &Sector) -> Result<Vec<Sector>> {
        let count = self.space.share(2).fan_out(MOST_SECTORS);
        let mut starts = vec![(sector.directions.start, sector.ranks.start)];
        for rank in (1..count).map(|i| sector.ranks.start + sector.ranks.len() * i / count) {
            for bits in self
                .directions
                .read(rank..sector.ranks.end.min(rank + 1), 0)
            {
                let direction = f64::from_bits(bits?);
                if direction > starts[starts.len() - 1].0
                    && direction < sector.directions.end
                    && rank > starts[starts.len() - 1].1
                {
                    starts.push((direction, rank));
                }
            }
        }

        starts.push((sector.directions.end, sector.ranks.end));
        let part = |ends: &[(f64, usize)]| Sector {
            directions: ends[0].0..ends[1].0,
            ranks: ends[0].1..ends[1].1,
            items: Spool::new(self.space.share(2 * count as u64)),
            high: f64::NEG_INFINITY,
        };
        Ok(starts.windows(2).map(part).collect())
    }

    fn deal(&self, item: Item, parts: &mut [Sector]) -> Result<()> {
        let [enter, centre, leave] = item.directions();
        let view = self.task.view;
        let first = parts.partition_point(|part| part.directions.end <= enter);
        for part in parts[first..]
            .iter_mut()
            .take_while(|part| part.directions.start < leave)
        {
            let mut own = Item {
                high: f64::NAN,
                slope: f64::NAN,
                ..item
            };

            if !item.high.is_nan() && part.directions.contains(&centre) {
                let high = item.high.max(part.high);
                let is_needed = view.output.is_dense()
                    || Item { high, ..item }.sighting(view, self.octant).1.visible;
                own.high = if is_needed { high } else { f64::NAN };
            }

            if item.slope > part.high {
                if enter < part.directions.start && leave >= part.directions.end {
                    part.high = item.slope;
                } else {
                    own.slope = item.slope;
                }
            }

            if !own.high.is_nan() || !own.slope.is_nan() {
                part.items.push(own)?;
            }
        }
        Ok(())
    }
}
