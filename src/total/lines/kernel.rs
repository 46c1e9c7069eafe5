//! Follows the lines of neighbouring observers through a band. Slopes are in metres for each step.

use std::ops::Range;

use super::band::{Band, LARGE, LINES, RIM, SMALL};
use crate::runtime::{F32s, Vectors};
use crate::total::sectors::{SLOPE_SHIFT, Sector};

/// The figures of one step along a sight line, which are the same for every observer.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Step {
    /// The nearest cell, across from the observer, and the other cell of the sample from that one.
    across: i32,
    other: i32,
    other_weight: f32,
    count: f32,
    per_count: f32,
    /// What the target height adds to the slope.
    lift: f32,
    /// What curvature takes off the slope, if all rows of the grid measure alike. The next field is
    /// then what a visible sample adds to the result.
    sink: f32,
    worth: f32,
}

pub(super) struct Steps {
    table: Vec<Step>,
    pub last: usize,
    target_height: f32,
    farthest: bool,
    /// The height of an eye that grazes the ground. Then the lanes have the ground as their eye.
    pub grazing: Option<f32>,
    /// Whether all rows of the grid measure alike, so that the lanes need no measures of their own.
    pub uniform: bool,
    /// The most cover under which a target is still seen, if targets stand on the ground under a
    /// cover.
    pub most_cover: Option<f32>,
}

impl Steps {
    pub fn new(
        sector: &Sector,
        layers: usize,
        reach: f32,
        target_height: f32,
        drop: f32,
        farthest: bool,
    ) -> Self {
        let last = ((reach + 0.5) as usize).min(layers);
        let step = |d: usize| {
            let count = d as f32;
            let rest = sector.slope * d as i64 - (sector.across(d) << SLOPE_SHIFT);

            // The ring runs from half a step before the sample to half a step past it, or to the
            // radius.
            let depth = (reach - (count - 0.5)).clamp(0.0, 1.0);
            Step {
                across: sector.across(d) as i32,
                other: rest.signum() as i32,
                other_weight: rest.abs() as f32 / (1 << SLOPE_SHIFT) as f32,
                count,
                per_count: 1.0 / count,
                lift: target_height / count,
                sink: drop * count,
                worth: if farthest {
                    count.min(reach)
                } else {
                    depth * (count - 0.5 + depth * 0.5)
                },
            }
        };

        Self {
            table: (0..=last).map(step).collect(),
            last,
            target_height,
            farthest,
            grazing: None,
            uniform: true,
            most_cover: None,
        }
    }
}

/// The figures that differ between the observers of a layer.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Lanes {
    pub eye: [f32; LINES],
    /// Infinite for a lane that has no observer.
    pub horizon: [f32; LINES],
    pub drop: [f32; LINES],
    pub reach: [f32; LINES],
    pub growth: [f32; LINES],
}

/// Follows the sight line of each observer of `layer`. The result is the sum of its visible rings
/// in squared steps, or else its farthest visible step.
#[inline(always)]
pub(super) fn look<S: Vectors>(
    simd: S,
    band: &Band,
    steps: &Steps,
    layer: usize,
    lanes: &Lanes,
) -> [f32; LINES] {
    let mut sums = [0.0; LINES];
    for lane in (0..LINES).step_by(S::F32_LANES) {
        let rays = Rays::new(simd, band, steps, layer, lanes, lane);
        let sum = match (steps.uniform, steps.farthest, steps.grazing.is_some()) {
            (true, false, false) => rays.follow::<true, false, false>(),
            (true, true, false) => rays.follow::<true, true, false>(),
            (false, false, false) => rays.follow::<false, false, false>(),
            (false, true, false) => rays.follow::<false, true, false>(),
            (true, false, true) => rays.follow::<true, false, true>(),
            (true, true, true) => rays.follow::<true, true, true>(),
            (false, false, true) => rays.follow::<false, false, true>(),
            (false, true, true) => rays.follow::<false, true, true>(),
        };

        sum.store(&mut sums, lane);
    }
    sums
}

/// The lines of one vector of observers.
struct Rays<'a, S: Vectors> {
    simd: S,
    band: &'a Band,
    steps: &'a Steps,
    layer: usize,
    lane: usize,
    eye: F32s<S>,
    drop: F32s<S>,
    reach: F32s<S>,
    growth: F32s<S>,
    horizon: F32s<S>,
    sum: F32s<S>,
}

/// The heights of the two cells of a sample.
struct Sample<S: Vectors> {
    nearest: F32s<S>,
    other: F32s<S>,
}

impl<'a, S: Vectors> Rays<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        band: &'a Band,
        steps: &'a Steps,
        layer: usize,
        lanes: &Lanes,
        lane: usize,
    ) -> Self {
        Self {
            simd,
            band,
            steps,
            layer,
            lane,
            eye: F32s::load(simd, &lanes.eye, lane),
            drop: F32s::load(simd, &lanes.drop, lane),
            reach: F32s::load(simd, &lanes.reach, lane),
            growth: F32s::load(simd, &lanes.growth, lane),
            horizon: F32s::load(simd, &lanes.horizon, lane),
            sum: F32s::splat(simd, 0.0),
        }
    }

    #[inline(always)]
    fn follow<const UNIFORM: bool, const FARTHEST: bool, const GRAZING: bool>(mut self) -> F32s<S> {
        let band = self.band;
        let layer = self.layer;
        let table = &self.steps.table[..];
        let end = band.heights.len().min(layer + self.steps.last + 1);
        let origin = band.starts[layer] + RIM as i32;

        let mut at = layer + 1;
        let slack = if GRAZING && at < end {
            self.slack(origin)
        } else {
            self.sum
        };

        while at < end {
            let large_end = end.min((at / LARGE + 1) * LARGE);
            if self.hide::<UNIFORM, GRAZING>(&band.rest[at / LARGE], at..end, slack) {
                break;
            }
            if self.hide::<UNIFORM, GRAZING>(&band.large[at / LARGE], at..large_end, slack) {
                at = large_end;
            }

            while at < large_end {
                let small_end = large_end.min((at / SMALL + 1) * SMALL);
                if !self.hide::<UNIFORM, GRAZING>(&band.small[at / SMALL], at..small_end, slack) {
                    let samples = band.heights[at..small_end]
                        .iter()
                        .zip(&band.starts[at..])
                        .zip(&table[at - layer..]);

                    for (at, ((heights, start), step)) in (at..).zip(samples) {
                        let sample = self.sample(heights, origin - start, step);
                        let rise = if GRAZING {
                            self.above_ground(sample, at, origin, step).between(step)
                                - self.steps.grazing.unwrap_or(0.0)
                        } else {
                            sample.between(step) - self.eye
                        };

                        let mut lift = F32s::splat(self.simd, step.lift);
                        if let Some(most) = self.steps.most_cover {
                            let cover = self.sample(&band.covers[at], origin - start, step);
                            lift = cover
                                .nearest
                                .le(most)
                                .select(lift - cover.between(step) * step.per_count, f32::NAN);
                        }

                        self.step::<UNIFORM, FARTHEST, GRAZING>(rise, lift, step, slack);
                    }
                }

                at = small_end;
            }
        }
        self.sum
    }

    /// The sample of a step in a line of the band, in which the first observer's own line starts at
    /// `first`.
    #[inline(always)]
    fn sample(&self, line: &[f32], first: i32, step: &Step) -> Sample<S> {
        let nearest = (first + step.across) as usize + self.lane;
        let other = nearest.wrapping_add(step.other as usize);
        Sample {
            nearest: F32s::load(self.simd, line, nearest),
            other: F32s::load(self.simd, line, other),
        }
    }

    /// A sample of layer `at` as heights above the observer's ground. With the remainders they are
    /// as fine at any altitude.
    #[inline(always)]
    fn above_ground(&self, sample: Sample<S>, at: usize, origin: i32, step: &Step) -> Sample<S> {
        let own = F32s::load(
            self.simd,
            &self.band.remainders[self.layer],
            self.lane + RIM,
        );

        let fine = self.sample(
            &self.band.remainders[at],
            origin - self.band.starts[at],
            step,
        );

        Sample {
            nearest: (sample.nearest - self.eye) + (fine.nearest - own),
            other: (sample.other - self.eye) + (fine.other - own),
        }
    }

    /// The rounding error that a comparison of slopes allows for. From an eye on the ground, all
    /// points of a plane tie, and rounding must not break those ties. The error grows with the
    /// plane's slope, which the first step shows.
    #[inline(always)]
    fn slack(&self, origin: i32) -> F32s<S> {
        let at = self.layer + 1;
        let step = &self.steps.table[1];
        let first = self.sample(&self.band.heights[at], origin - self.band.starts[at], step);
        let Sample { nearest, other } = self.above_ground(first, at, origin, step);
        let steepness = nearest.max(0.0) - nearest.min(0.0) + other.max(0.0) - other.min(0.0);
        steepness * (8.0 * f32::EPSILON) + 1e-8
    }

    #[inline(always)]
    fn sink<const UNIFORM: bool>(&self, step: &Step) -> F32s<S> {
        if UNIFORM {
            F32s::splat(self.simd, step.sink)
        } else {
            self.drop * step.count
        }
    }

    /// Whether all horizons hide all targets up to `tops` high in a range of layers. The scalar
    /// path is the yardstick, and looks at every sample.
    #[inline(always)]
    fn hide<const UNIFORM: bool, const GRAZING: bool>(
        &self,
        tops: &[f32; LINES],
        layers: Range<usize>,
        slack: F32s<S>,
    ) -> bool {
        if S::F32_LANES == 1 {
            return false;
        }

        let near = &self.steps.table[layers.start - self.layer];
        let far = &self.steps.table[layers.end - 1 - self.layer];
        let top = F32s::load(self.simd, tops, self.lane) - self.eye
            + self.steps.target_height * 1.000_001;
        let slope = (top * near.per_count).max(top * far.per_count) - self.sink::<UNIFORM>(near);
        !if GRAZING { slope + slack } else { slope }
            .ge(self.horizon)
            .any()
    }

    /// Takes a sample that is `rise` above the eye, and whose target adds `lift` to its slope.
    #[inline(always)]
    fn step<const UNIFORM: bool, const FARTHEST: bool, const GRAZING: bool>(
        &mut self,
        rise: F32s<S>,
        lift: F32s<S>,
        step: &Step,
        slack: F32s<S>,
    ) {
        let slope = rise * step.per_count - self.sink::<UNIFORM>(step);
        let mut visible = if GRAZING {
            slope + (slack + lift)
        } else {
            slope + lift
        }
        .ge(self.horizon);

        self.horizon = slope.max(self.horizon);
        let mut worth = F32s::splat(self.simd, step.worth);
        if !UNIFORM {
            let inner = step.count - 0.5;
            let depth = (self.reach - inner).min(1.0);
            let ring = depth * (depth * 0.5 + inner);
            let size = (self.growth * step.count + 1.0).max(0.0);
            visible = visible & depth.gt(0.0);

            worth = if FARTHEST {
                self.reach.min(step.count)
            } else {
                ring * size
            };
        }

        self.sum = visible.select(if FARTHEST { worth } else { self.sum + worth }, self.sum);
    }
}

impl<S: Vectors> Sample<S> {
    /// The height between its cells. It is a void if the nearest is, and ignores a void in the
    /// other.
    #[inline(always)]
    fn between(self, step: &Step) -> F32s<S> {
        let Self { nearest, other } = self;
        other
            .is_number()
            .select(nearest + (other - nearest) * step.other_weight, nearest)
    }
}
