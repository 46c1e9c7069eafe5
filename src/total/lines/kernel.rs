//! Follows the lines of neighbouring observers through a band. Slopes are in metres for each step.

use super::band::{Band, LARGE, LINES, RIM, SMALL};
use crate::runtime::Vectors;
use crate::total::sectors::{SLOPE_SHIFT, Sector};

/// What step `d` is for every observer.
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
    /// What curvature takes off the slope, and what a visible sample gives, where all rows measure alike.
    sink: f32,
    worth: f32,
}

pub(super) struct Steps {
    table: Vec<Step>,
    pub last: usize,
    target_height: f32,
    farthest: bool,
    /// All rows measure alike, so the lanes' own measures are not used.
    pub uniform: bool,
}

impl Steps {
    pub fn new(sector: &Sector, layers: usize, reach: f32, target_height: f32, drop: f32, farthest: bool) -> Self {
        let last = ((reach + 0.5) as usize).min(layers);
        let step = |d: usize| {
            let (count, rest) = (d as f32, sector.slope * d as i64 - (sector.across(d) << SLOPE_SHIFT));
            // The ring runs from half a step before the sample to half a step past it, or to the radius.
            let depth = (reach - (count - 0.5)).clamp(0.0, 1.0);
            Step {
                across: sector.across(d) as i32,
                other: rest.signum() as i32,
                other_weight: rest.abs() as f32 / (1 << SLOPE_SHIFT) as f32,
                count,
                per_count: 1.0 / count,
                lift: target_height / count,
                sink: drop * count,
                worth: if farthest { count.min(reach) } else { depth * (count - 0.5 + depth * 0.5) },
            }
        };
        Self { table: (0..=last).map(step).collect(), last, target_height, farthest, uniform: true }
    }
}

/// What differs between the observers of a layer.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Lanes {
    pub eye: [f32; LINES],
    /// Infinite for a lane that has no observer.
    pub horizon: [f32; LINES],
    pub slack: [f32; LINES],
    pub drop: [f32; LINES],
    pub reach: [f32; LINES],
    pub growth: [f32; LINES],
}

/// For each observer of `layer`: the sum of its visible rings in steps², or its farthest visible step.
#[inline(always)]
pub(super) fn look<S: Vectors>(simd: S, band: &Band, steps: &Steps, layer: usize, lanes: &Lanes) -> [f32; LINES] {
    let mut sums = [0.0; LINES];
    for lane in (0..LINES).step_by(S::F32_LANES) {
        let sum = match (steps.uniform, steps.farthest) {
            (true, false) => follow::<S, true, false>(simd, band, steps, layer, lanes, lane),
            (true, true) => follow::<S, true, true>(simd, band, steps, layer, lanes, lane),
            (false, false) => follow::<S, false, false>(simd, band, steps, layer, lanes, lane),
            (false, true) => follow::<S, false, true>(simd, band, steps, layer, lanes, lane),
        };
        sums[lane..lane + S::F32_LANES].copy_from_slice(bytemuck::cast_slice(&[sum]));
    }
    sums
}

#[inline(always)]
fn load<S: Vectors>(from: &[f32], at: usize) -> S::f32s {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + S::F32_LANES]))
}

/// The lines of one vector of observers.
struct Rays<S: Vectors> {
    simd: S,
    eye: S::f32s,
    slack: S::f32s,
    drop: S::f32s,
    reach: S::f32s,
    growth: S::f32s,
    horizon: S::f32s,
    sum: S::f32s,
}

#[inline(always)]
fn follow<S: Vectors, const UNIFORM: bool, const FARTHEST: bool>(
    simd: S,
    band: &Band,
    steps: &Steps,
    layer: usize,
    lanes: &Lanes,
    lane: usize,
) -> S::f32s {
    let mut rays = Rays {
        simd,
        eye: load::<S>(&lanes.eye, lane),
        slack: load::<S>(&lanes.slack, lane),
        drop: load::<S>(&lanes.drop, lane),
        reach: load::<S>(&lanes.reach, lane),
        growth: load::<S>(&lanes.growth, lane),
        horizon: load::<S>(&lanes.horizon, lane),
        sum: simd.splat_f32s(0.0),
    };
    let (end, origin) = (band.heights.len().min(layer + steps.last + 1), band.starts[layer] + RIM as i32);
    // The scalar path is the yardstick, and looks at every sample.
    let skips = S::F32_LANES > 1;
    let (table, target_height) = (&steps.table[..], steps.target_height);
    let mut at = layer + 1;
    while at < end {
        let large_end = end.min((at / LARGE + 1) * LARGE);
        if skips
            && rays.hide::<UNIFORM>(
                load::<S>(&band.rest[at / LARGE], lane),
                &table[at - layer],
                &table[end - 1 - layer],
                target_height,
            )
        {
            break;
        }
        if skips
            && rays.hide::<UNIFORM>(
                load::<S>(&band.large[at / LARGE], lane),
                &table[at - layer],
                &table[large_end - 1 - layer],
                target_height,
            )
        {
            at = large_end;
        }
        while at < large_end {
            let small_end = large_end.min((at / SMALL + 1) * SMALL);
            if !skips
                || !rays.hide::<UNIFORM>(
                    load::<S>(&band.small[at / SMALL], lane),
                    &table[at - layer],
                    &table[small_end - 1 - layer],
                    target_height,
                )
            {
                let samples =
                    band.heights[at..small_end].iter().zip(&band.starts[at..]).zip(&steps.table[at - layer..]);
                for ((heights, start), step) in samples {
                    let nearest = (origin + step.across - start) as usize + lane;
                    rays.step::<UNIFORM, FARTHEST>(
                        load::<S>(heights, nearest),
                        load::<S>(heights, nearest.wrapping_add(step.other as usize)),
                        step,
                    );
                }
            }
            at = small_end;
        }
    }
    rays.sum
}

impl<S: Vectors> Rays<S> {
    #[inline(always)]
    fn sink<const UNIFORM: bool>(&self, step: &Step) -> S::f32s {
        if UNIFORM {
            self.simd.splat_f32s(step.sink)
        } else {
            self.simd.mul_f32s(self.drop, self.simd.splat_f32s(step.count))
        }
    }

    /// Whether all horizons hide all targets up to `top` high, from the step `near` to the step `far`.
    #[inline(always)]
    fn hide<const UNIFORM: bool>(&self, top: S::f32s, near: &Step, far: &Step, target_height: f32) -> bool {
        let simd = self.simd;
        let top = simd.add_f32s(simd.sub_f32s(top, self.eye), simd.splat_f32s(target_height * 1.000_001));
        let slope = simd.max_f32s(
            simd.mul_f32s(top, simd.splat_f32s(near.per_count)),
            simd.mul_f32s(top, simd.splat_f32s(far.per_count)),
        );
        let slope = simd.add_f32s(simd.sub_f32s(slope, self.sink::<UNIFORM>(near)), self.slack);
        !simd.any(simd.greater_than_or_equal_f32s(slope, self.horizon))
    }

    /// Takes the sample between two cells. It is a void if the nearest is, and ignores a void in the other.
    #[inline(always)]
    fn step<const UNIFORM: bool, const FARTHEST: bool>(&mut self, nearest: S::f32s, other: S::f32s, step: &Step) {
        let simd = self.simd;
        let between =
            simd.add_f32s(nearest, simd.mul_f32s(simd.sub_f32s(other, nearest), simd.splat_f32s(step.other_weight)));
        let rise = simd.sub_f32s(simd.select_f32s(simd.equal_f32s(other, other), between, nearest), self.eye);
        let slope = simd.sub_f32s(simd.mul_f32s(rise, simd.splat_f32s(step.per_count)), self.sink::<UNIFORM>(step));
        let target = simd.add_f32s(slope, simd.add_f32s(simd.splat_f32s(step.lift), self.slack));
        let mut visible = simd.greater_than_or_equal_f32s(target, self.horizon);
        self.horizon = simd.higher(slope, self.horizon);
        let mut worth = simd.splat_f32s(step.worth);
        if !UNIFORM {
            let (count, inner, zero) =
                (simd.splat_f32s(step.count), simd.splat_f32s(step.count - 0.5), simd.splat_f32s(0.0));
            let (one, half) = (simd.splat_f32s(1.0), simd.splat_f32s(0.5));
            let depth = simd.min_f32s(simd.sub_f32s(self.reach, inner), one);
            let ring = simd.mul_f32s(depth, simd.add_f32s(inner, simd.mul_f32s(depth, half)));
            let size = simd.max_f32s(simd.add_f32s(one, simd.mul_f32s(self.growth, count)), zero);
            visible = simd.and_m32s(visible, simd.greater_than_f32s(depth, zero));
            worth = if FARTHEST { simd.min_f32s(count, self.reach) } else { simd.mul_f32s(ring, size) };
        }
        self.sum = simd.select_f32s(visible, if FARTHEST { worth } else { simd.add_f32s(self.sum, worth) }, self.sum);
    }
}
