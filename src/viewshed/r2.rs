//! Franklin's R2, which is approximate: a ray runs to each cell on the square around the observer,
//! and takes the nearest cell in each layer at that cell's own slope. A cell is visible if any ray
//! sees it.
//!
//! Rays would jump about in a terrain that is beyond memory. There, following Magalhães, Magalhães
//! and Andrade ("Efficient viewshed computation on external memory DEM terrains"), each cell is
//! listed once for each ray through it, and the list is sorted into the order in which the rays
//! need it.

use bytemuck::{Pod, Zeroable};

use super::answers::{Answers, Tally};
use super::octant::Octant;
use super::task::Task;
use crate::error::Result;
use crate::runtime::{Keyed, Scratch, Sorter};
use crate::sight::{GRAZE, Sighting, View};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Visit {
    ray: u32,
    l: u32,
    ground: f64,
}

impl Keyed for Visit {
    fn key(&self) -> u64 {
        u64::from(self.ray) << 32 | u64::from(self.l)
    }
}

/// The rays of an octant. Ray `k` ends `k` across in the last layer.
#[derive(Clone, Copy)]
struct Fan {
    last: i64,
}

impl Fan {
    /// The cell that a ray takes in a layer.
    fn across(self, ray: i64, l: i64) -> i64 {
        (2 * ray * l + self.last) / (2 * self.last)
    }

    /// The first ray that takes the cell `y` of a layer, or one beyond it.
    fn first_ray(self, l: i64, y: i64) -> i64 {
        (((2 * y - 1) * self.last).max(0) + 2 * l - 1)
            .div_euclid(2 * l)
            .min(self.last + 1)
    }
}

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let view = task.view;
    let mut answers = task.answers();
    for octant in Octant::all(view) {
        let fan = Fan {
            last: octant.layers.1,
        };
        let first = octant.first_layer();
        let open = vec![None; (fan.last + 1 - first) as usize];

        let mut rays = Rays {
            view,
            octant,
            fan,
            answers: &mut answers,
            open,
            ray: -1,
            horizon: f64::NEG_INFINITY,
        };

        if task.terrain.pages().is_none() {
            for ray in
                fan.first_ray(fan.last, octant.across.0)..fan.first_ray(first, octant.across.1 + 1)
            {
                for l in (first..=fan.last).take_while(|&l| fan.across(ray, l) <= octant.across.1) {
                    rays.visit(
                        ray,
                        l,
                        view.ground(task.terrain, octant.offset(l, fan.across(ray, l)))?,
                    )?;
                }

                task.count((fan.last - first) as u64 / 2)?;
            }
        } else {
            let space = task.workspace();
            Scratch::check_space(
                &space.folder,
                4 * octant.cells() * size_of::<Visit>() as u64,
            )?;

            let mut list = Sorter::new(space);
            octant.for_cells(task, (first, fan.last), |l, y, ground| {
                (fan.first_ray(l, y)..fan.first_ray(l, y + 1)).try_for_each(|ray| {
                    list.push(Visit {
                        ray: ray as u32,
                        l: l as u32,
                        ground,
                    })
                })
            })?;

            list.finish(task.meter, |visit| {
                rays.visit(visit.ray.into(), visit.l.into(), visit.ground)
            })?;
            task.count(octant.cells())?;
        }

        (first..=fan.last).try_for_each(|l| rays.settle(l))?;
    }
    answers.finish()
}

struct Rays<'a, 'b> {
    view: &'a View,
    octant: Octant,
    fan: Fan,
    answers: &'a mut Answers<'b>,
    /// For each layer, the cell that the last rays passed through, and the best view that they had
    /// of it.
    open: Vec<Option<(i64, Sighting)>>,
    ray: i64,
    horizon: f64,
}

impl Rays<'_, '_> {
    /// Takes the cells of each ray outward, one ray after another.
    #[inline]
    fn visit(&mut self, ray: i64, l: i64, ground: f64) -> Result<()> {
        if std::mem::replace(&mut self.ray, ray) != ray {
            self.horizon = f64::NEG_INFINITY;
        }
        if ground.is_nan() {
            return Ok(());
        }

        let y = self.fan.across(ray, l);
        let slot = (l - self.octant.first_layer()) as usize;
        let (rows, cols) = self.octant.offset(l, y);
        let squared = self.view.distances.squared(rows, cols);
        let rise = self.view.rise(ground, squared);

        let distance = squared.sqrt();
        let needed = self.horizon * distance - rise;
        self.horizon = self.horizon.max(rise / distance);

        if self.open[slot].is_some_and(|open| open.0 != y) {
            self.settle(l)?;
        }

        if self.open[slot].is_none_or(|open| needed < open.1.needed) {
            self.open[slot] = Some((
                y,
                Sighting {
                    ground,
                    rise,
                    needed,
                    visible: needed - self.view.target_height <= GRAZE,
                },
            ));
        }
        Ok(())
    }

    /// Answers for the open cell of a layer, which no further ray takes.
    fn settle(&mut self, l: i64) -> Result<()> {
        if let Some((y, sighting)) = self.open[(l - self.octant.first_layer()) as usize]
            .take()
            .filter(|open| self.octant.owns(l, open.0))
        {
            self.answers.add(self.octant.offset(l, y), sighting);
        }
        self.answers.pass_on()
    }
}
