//! A thin wedge of an octant: gathers its edges and its targets, and answers for them.

use std::ops::Range;

use super::perspective::{Drawn, Perspective, Placed};
use super::targets::{NEAR, give, is_wanted};
use crate::error::Result;
use crate::geometry::{Span, Window};
use crate::packet::{Edge, Point, ZoneCorridor, ZoneQuestion, ZoneRay};
use crate::sight::{Footing, NEIGHBOURS, Obstacles, Offset, Output, STUB, intrusion_of_cover};
use crate::viewshed::answers::Tally;
use crate::viewshed::task::Task;

/// The layers that are read at a time.
const BLOCK: i64 = 32;

/// An obstacle within this many layers of a target is the target's own point.
const OWN_POINT: f64 = 1e-3;

/// An answer may be off by this many radii of the zone, or by this many metres, before rounding.
const RADII_TOLERANCE: f64 = 0.005;
const METRES_TOLERANCE: f64 = 0.03;

/// What has to be known of a target beside its line.
struct Target {
    offset: Offset,
    /// The layers to it, and the metres by which what it stands on is above the eye.
    depth: f64,
    rise: f64,
    /// The metres of cover on its own cell.
    cover: f64,
    distance: f64,
}

/// The working memory of one corridor.
#[derive(Default)]
pub(super) struct Corridor {
    kernel: ZoneCorridor,
    rays: Vec<ZoneRay>,
    targets: Vec<Target>,
}

pub(super) struct Wedge<'a> {
    pub perspective: Perspective<'a>,
    /// Its corridors among those of its octant, and how many the octant has.
    pub corridors: Range<usize>,
    pub density: f64,
}

/// The heights of a few layers.
#[derive(Default)]
struct Block {
    window: Window,
    ground: Vec<f64>,
    tops: Vec<f64>,
}

impl Block {
    fn read(&mut self, task: &Task, window: Window) -> Result<()> {
        self.window = window;
        self.ground.clear();
        self.ground.resize(window.cells(), f64::NAN);
        task.terrain.read(window, &mut self.ground)?;

        self.tops.clone_from(&self.ground);
        task.terrain.raise(window, &mut self.tops)
    }

    /// The ground and the top of a cell, unless it is a void or outside the block.
    #[inline(always)]
    fn heights(&self, row: i64, col: i64) -> Option<(f64, f64)> {
        let down = (row as usize).wrapping_sub(self.window.row);
        let across = (col as usize).wrapping_sub(self.window.col);
        if down >= self.window.rows || across >= self.window.cols {
            return None;
        }

        let index = down * self.window.cols + across;
        (!self.ground[index].is_nan()).then(|| (self.ground[index], self.tops[index]))
    }
}

/// The points of one layer from some cells across on. A void has none.
#[derive(Default)]
struct Layer {
    first: i64,
    points: Vec<Option<Drawn>>,
}

impl Layer {
    #[inline(always)]
    fn at(&self, across: i64) -> Option<&Drawn> {
        self.points.get((across - self.first) as usize)?.as_ref()
    }
}

impl Wedge<'_> {
    pub fn solve(&self, task: &Task, corridors: &mut Vec<Corridor>) -> Result<Tally> {
        corridors.resize_with(self.corridors.len(), Corridor::default);

        task.meter.simd.run(
            #[inline(always)]
            || {
                self.gather(task, corridors)?;
                self.answer(task, corridors)
            },
        )
    }

    /// The range of `x` of some corridors of the octant.
    fn span(&self, corridors: &Range<usize>) -> (f64, f64) {
        (
            corridors.start as f64 / self.density,
            corridors.end as f64 / self.density,
        )
    }

    /// The cells across that the wedge has in a layer, as real numbers.
    fn width_in(&self, layer: i64) -> (f64, f64) {
        let (from, to) = self.span(&self.corridors);
        let [from, to] = [from, to].map(|x| self.perspective.across_at(layer, x));
        (from.min(to), from.max(to))
    }

    #[inline(always)]
    fn gather(&self, task: &Task, corridors: &mut [Corridor]) -> Result<()> {
        let Perspective { view, octant } = self.perspective;
        let is_in_space = view.space().is_some();
        let rim = if is_in_space { 2.5 } else { 1.0 };

        let mut block = Block::default();
        let mut layers = [Layer::default(), Layer::default()];
        let first = octant.layers.0.max(-i64::from(is_in_space));

        for near in (first..=octant.layers.1).step_by(BLOCK as usize) {
            let far = near + BLOCK;
            let (start, end) = (self.width_in(near), self.width_in(far));
            let cells =
                |from: f64, to: f64| ((from - rim).floor() as i64, (to + rim).ceil() as i64);

            // The block has a cell more on every side, which tells where an edge ends in a void.
            let (least, most) = cells(start.0.min(end.0) - 1.0, start.1.max(end.1) + 1.0);
            let Some(window) = octant.window(view, (near - 1, far), (least, most)) else {
                layers[1].points.clear();
                continue;
            };
            block.read(task, window)?;

            for layer in near..far {
                let share = (layer - near) as f64 / BLOCK as f64;
                let between = |start: f64, end: f64| start + share * (end - start);
                let across = cells(between(start.0, end.0), between(start.1, end.1));

                layers.swap(0, 1);
                self.take_layer(&block, (layer, across), &mut layers, corridors);
            }
            task.meter.check()?;
        }
        Ok(())
    }

    /// Fills the second of `layers`, and gives the corridors its edges and its targets. The first is
    /// the layer before it.
    #[inline(always)]
    fn take_layer(
        &self,
        block: &Block,
        (layer, (first, last)): (i64, Span),
        [before, own]: &mut [Layer; 2],
        corridors: &mut [Corridor],
    ) {
        let Perspective { view, octant } = self.perspective;
        let has_joining = view.rules().obstacles() == Obstacles::Edges { joining: true };
        let has_stubs = view.space().is_some_and(|space| space.bows());
        let heights = |layer: i64, across: i64| {
            let (rows, cols) = octant.offset(layer, across);
            block.heights(view.cell.0 + rows, view.cell.1 + cols)
        };

        own.first = first;
        own.points.clear();

        for across in first..=last {
            let Some((ground, top)) = heights(layer, across) else {
                own.points.push(None);
                continue;
            };
            let drawn = self.perspective.place(layer, across, top).drawn();

            let joined = before.at(across).filter(|_| has_joining);
            for other in [joined, own.at(across - 1)].into_iter().flatten() {
                self.add_edge(corridors, drawn.edge_to(other));
            }
            if heights(layer, across + 1).is_none() {
                self.add_edge(corridors, drawn.post());
            }

            for (out, aside) in NEIGHBOURS.into_iter().filter(|_| has_stubs) {
                if heights(layer + out, across + aside).is_none() {
                    let towards = self.perspective.place(layer + out, across + aside, top);
                    let end = drawn.placed.between(towards, STUB).drawn();
                    self.add_edge(corridors, drawn.edge_to(&end));
                }
            }

            self.add_target(corridors, (layer, across), &drawn, (ground, top));
            own.points.push(Some(drawn));
        }
    }

    /// The number in the octant of the corridor that is nearest to a place.
    #[inline(always)]
    fn corridor_at(&self, x: f64) -> i64 {
        ((x * self.density + 1.0) as i64 - 1).min(self.density as i64 - 1)
    }

    #[inline(always)]
    fn add_edge(&self, corridors: &mut [Corridor], edge: Option<Edge>) {
        let Some(edge) = edge else { return };
        let (from, to) = edge.span();

        let own = self.corridors.start as i64;
        let first = (self.corridor_at(from) - own).max(0);
        let last = (self.corridor_at(to) - own).min(corridors.len() as i64 - 1);

        for index in first..last + 1 {
            corridors[index as usize].kernel.add(edge);
        }
    }

    #[inline(always)]
    fn add_target(
        &self,
        corridors: &mut [Corridor],
        (layer, across): (i64, i64),
        top_drawn: &Drawn,
        (ground, top): (f64, f64),
    ) {
        let Perspective { view, octant } = self.perspective;
        let base = if view.target_on == Footing::Top {
            top
        } else {
            ground
        };
        let Drawn { placed, point } = if base == top {
            *top_drawn
        } else {
            self.perspective.place(layer, across, base).drawn()
        };

        let index = self.corridor_at(point.x) - self.corridors.start as i64;
        let Some(corridor) = corridors.get_mut(index as usize) else {
            return;
        };

        let offset = octant.offset(layer, across);
        let is_near = offset.0.abs().max(offset.1.abs()) <= NEAR;
        if !self.perspective.owns(placed) || is_near || !is_wanted(view, offset, base) {
            return;
        }

        let Placed { depth, rise, .. } = placed;
        let distance = view.distances.squared(offset.0, offset.1).sqrt();
        let width = (view.wavelength.unwrap_or_default() * distance * point.along).sqrt();
        let (width, tolerance) = match view.output {
            Output::Fresnel => (width, RADII_TOLERANCE),
            _ => (view.fresnel_share * width, METRES_TOLERANCE * point.along),
        };

        corridor.rays.push(ZoneRay {
            target: Point {
                up: (rise + view.target_height) * point.along,
                ..point
            },
            clear_until: point.along * (1.0 + OWN_POINT * point.along),
            width,
            tolerance,
        });
        corridor.targets.push(Target {
            offset,
            depth,
            rise,
            cover: top - base,
            distance,
        });
    }

    #[inline(always)]
    fn answer(&self, task: &Task, corridors: &mut [Corridor]) -> Result<Tally> {
        let view = self.perspective.view;
        let question = match view.output {
            Output::Fresnel => ZoneQuestion::Intrusion,
            _ => ZoneQuestion::UpNeeded,
        };

        let mut answers = task.answers();
        let mut found = Vec::new();

        for (number, corridor) in self.corridors.clone().zip(corridors) {
            let span = self.span(&(number..number + 1));
            corridor
                .kernel
                .answer(span, question, &corridor.rays, &mut found);
            corridor.rays.clear();

            for (target, &greatest) in corridor.targets.drain(..).zip(&found) {
                give(
                    view,
                    &mut answers,
                    target.offset,
                    self.value(&target, greatest),
                );
                answers.pass_on()?;
            }
            task.count(found.len() as u64)?;
        }
        answers.finish()
    }

    /// The value of a target, from the kernel's answer and the cover on its own cell.
    #[inline(always)]
    fn value(&self, target: &Target, greatest: f64) -> f64 {
        let view = self.perspective.view;
        if view.output != Output::Fresnel {
            return (greatest * target.depth - target.rise).max(target.cover);
        }

        let own = intrusion_of_cover(target.offset, target.cover, view.target_height);
        let wavelength = view.wavelength.unwrap_or_default();
        let least = own.map_or(-greatest, |own| {
            own.ratio(wavelength, target.distance).min(-greatest)
        });

        if least.is_finite() { least } else { f64::NAN }
    }
}
