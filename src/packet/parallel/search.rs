//! Finds the steepest crossing of each ray, a packet at a time.

use std::ops::Range;

use super::ceilings::{BLOCK, Ceilings};
use super::course::Course;
use super::eyes::Eyes;
use super::layers::Layers;
use crate::runtime::{F32s, InstructionSet, Vectors, with_vectors};

/// The lanes of the widest vectors.
const WIDEST: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Question {
    /// The answer is the greatest slope to any crossing, or minus infinity if there is none.
    Steepest,
    /// The answer is infinity if any crossing is steeper than this slope, and else the slope.
    AnyOver(f32),
}

/// The memory of a search, which serves one after another.
#[derive(Default)]
pub(crate) struct Search {
    ceilings: Ceilings,
    answers: Vec<f32>,
    stride: usize,
}

impl Search {
    /// The most memory that a square of eyes with rays over so many layers takes, with its course.
    pub fn bytes(side: usize, layers: usize) -> u64 {
        let ceilings = 4 * (2 * side + WIDEST) * (side + layers) / BLOCK * 3;
        (ceilings + 200 * layers + 4 * side * (side + WIDEST)) as u64
    }

    /// Answers for each eye. Skipping changes no bit, so neither do `simd` and the eyes' extent.
    pub fn run(
        &mut self,
        simd: InstructionSet,
        heights: &Layers,
        eyes: Eyes,
        course: &Course,
        question: Question,
    ) {
        self.stride = eyes.heights.width.next_multiple_of(WIDEST);
        self.answers.resize(eyes.heights.count * self.stride, 0.0);

        with_vectors!(simd, simd => {
            self.ceilings.build(heights, eyes, course);
            self.answer(simd, heights, eyes, course, question)
        })
    }

    /// The answers of the last run, for one layer of eyes. There may be more than eyes.
    #[inline(always)]
    pub fn answers(&self, layer: usize) -> &[f32] {
        &self.answers[layer * self.stride..][..self.stride]
    }

    /// Copies the answers of the last run into lines that each have one from each of `count` layers.
    pub fn transpose_answers(&self, lines: &mut [f32], count: usize) {
        for first in (0..count).step_by(WIDEST) {
            let layers =
                &self.answers[first * self.stride..count.min(first + WIDEST) * self.stride];

            for (place, line) in lines.chunks_mut(count).enumerate() {
                for (answer, layer) in line[first..]
                    .iter_mut()
                    .zip(layers.chunks_exact(self.stride))
                {
                    *answer = layer[place];
                }
            }
        }
    }

    #[inline(always)]
    fn answer<S: Vectors>(
        &mut self,
        simd: S,
        heights: &Layers,
        eyes: Eyes,
        course: &Course,
        question: Question,
    ) {
        let depths = eyes.depths_in(heights, course);
        let (least, is_yes_or_no) = match question {
            Question::Steepest => (f32::NEG_INFINITY, false),
            Question::AnyOver(slope) => (slope, true),
        };

        for first in (0..eyes.heights.width).step_by(S::F32_LANES) {
            let place = eyes.place + first;

            // After so many legs, every lane has left by the side.
            let room = if course.drift < 0.0 {
                place + S::F32_LANES
            } else {
                heights.width - place
            };
            let within_sides = (room as f64 / course.drift.abs() + 1.0) as usize;

            // Packets that follow each other lie one behind the other, so they tend to have their
            // horizons in the same block, and find the same heights in the cache.
            let mut hint = 0;

            for depth in 0..eyes.heights.count {
                let layer = eyes.layer_at(depth, course);
                let own_layer = layer - eyes.layer;
                let own = eyes.heights.index(own_layer, first);

                let mut packet = Packet {
                    simd,
                    heights,
                    course,
                    origin: heights.index(layer, place),
                    track: self.ceilings.track_at(depth) + first,
                    depths: depth + 1..depths.min(depth + 1 + course.legs.len().min(within_sides)),
                    eye: F32s::load(simd, &eyes.heights.coarse, own),
                    fine_eye: match eyes.heights.fine.is_empty() {
                        true => F32s::splat(simd, 0.0),
                        false => F32s::load(simd, &eyes.heights.fine, own),
                    },
                    steepest: F32s::splat(simd, least),
                    is_yes_or_no,
                };

                hint = packet.follow(&self.ceilings, hint);
                packet
                    .steepest
                    .store(&mut self.answers, own_layer * self.stride + first);
            }
        }
    }
}

/// The rays of neighbouring eyes in one layer.
struct Packet<'a, S: Vectors> {
    simd: S,
    heights: &'a Layers,
    course: &'a Course,
    /// The index of the first lane's eye among the heights, and its track.
    origin: usize,
    track: usize,
    /// The depths at which the rays' legs end.
    depths: Range<usize>,
    eye: F32s<S>,
    fine_eye: F32s<S>,
    steepest: F32s<S>,
    is_yes_or_no: bool,
}

impl<S: Vectors> Packet<'_, S> {
    /// Follows the rays to their end. `hint` is the first depth of a block to look at early, and the
    /// result is that of the last block which raised any lane.
    #[inline(always)]
    fn follow(&mut self, ceilings: &Ceilings, hint: usize) -> usize {
        if self.depths.is_empty() {
            return 0;
        }

        let mut depth = (self.depths.start + 1).next_multiple_of(BLOCK);
        self.cross(self.depths.start..depth);

        let is_ahead = (depth..self.depths.end).contains(&hint);
        let mut found = 0;
        if is_ahead && self.cross(hint..hint + BLOCK) {
            found = hint;
        }

        // Each turn takes the largest block that starts here, and else its first part.
        while depth < self.depths.end {
            let aligned = (depth / BLOCK).trailing_zeros() as usize / 2;
            let mut level = aligned.min(ceilings.levels.len() - 1);

            while self.may_rise(ceilings, level, depth) {
                if level == 0 {
                    if depth != hint && self.cross(depth..depth + BLOCK) {
                        found = depth;
                    }
                    break;
                }
                level -= 1;
            }
            depth += BLOCK << (2 * level);
        }
        found
    }

    /// The legs that end at some depths.
    #[inline(always)]
    fn legs(&self, depths: Range<usize>) -> Range<usize> {
        depths.start - self.depths.start..depths.end.min(self.depths.end) - self.depths.start
    }

    /// Whether the block of a level that starts at a depth might raise any lane.
    #[inline(always)]
    fn may_rise(&self, ceilings: &Ceilings, level: usize, depth: usize) -> bool {
        let legs = self.legs(depth..depth + (BLOCK << (2 * level)));
        let near = &self.course.legs[legs.start];
        let far = &self.course.legs[legs.end - 1];

        let block = (depth / BLOCK) >> (2 * level);
        let ceiling = F32s::load(
            self.simd,
            &ceilings.levels[level],
            block * ceilings.tracks + self.track,
        );
        let rise = (ceiling - self.eye) - (self.fine_eye + near.least_sag);

        // What is above the eye is steepest when near, and what is below it when far.
        let slope = (rise * near.most_nearness).max(rise * far.least_nearness);
        slope.gt(self.steepest).any()
    }

    /// Takes every crossing of the legs that end at some depths, and says whether any lane rose.
    #[inline(always)]
    fn cross(&mut self, depths: Range<usize>) -> bool {
        let Layers { coarse, fine, .. } = self.heights;
        let before = self.steepest;

        for crossing in self.course.crossings(self.legs(depths)) {
            let near = self.origin.wrapping_add_signed(crossing.ends[0]);
            let far = self.origin.wrapping_add_signed(crossing.ends[1]);

            let height = F32s::load(self.simd, coarse, near);
            let step = F32s::load(self.simd, coarse, far) - height;
            let mut rise = (height - self.eye) + step * crossing.weight;

            if !fine.is_empty() {
                let rest = F32s::load(self.simd, fine, near);
                rise = rise + (rest + (F32s::load(self.simd, fine, far) - rest) * crossing.weight);
            }

            // A void makes the slope NaN, which `max` passes over.
            let slope = (rise - (self.fine_eye + crossing.sag)) * crossing.nearness;
            self.steepest = slope.max(self.steepest);
        }

        let has_risen = self.steepest.gt(before);
        if self.is_yes_or_no {
            self.steepest = has_risen.select(f32::INFINITY, before);
        }
        has_risen.any()
    }
}
