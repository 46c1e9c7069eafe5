//! The greatest heights along the direction of the rays.
//!
//! The *depth* of a layer counts from the rearmost eyes, the way the rays go. Each layer is shifted
//! back by the whole cells that a ray has drifted at its depth. A ray then stays within one cell of
//! the *track* in which it starts, so three tracks hold all that it crosses, however long it is.

use super::course::Course;
use super::eyes::Eyes;
use super::layers::{Layers, MARGIN};

/// The layers in a block of the first level. A block of any other has four of the level before.
pub(super) const BLOCK: usize = 8;

#[derive(Default)]
pub(super) struct Ceilings {
    /// For each level and block, the ceiling of each track.
    pub levels: Vec<Vec<f32>>,
    pub tracks: usize,
    /// The track of the first eye at the depth 0.
    first_track: isize,
    drift: f64,
}

#[inline(always)]
fn raise(ceilings: &mut [f32], heights: &[f32]) {
    for (ceiling, &height) in ceilings.iter_mut().zip(heights) {
        *ceiling = if height > *ceiling { height } else { *ceiling };
    }
}

impl Ceilings {
    #[inline(always)]
    fn shift(&self, depth: usize) -> isize {
        (depth as f64 * self.drift).floor() as isize
    }

    /// The track of the first eye of a layer.
    #[inline(always)]
    pub fn track_at(&self, depth: usize) -> usize {
        (self.first_track - self.shift(depth)) as usize
    }

    /// Bounds all that the rays from `eyes` can cross.
    #[inline(always)]
    pub fn build(&mut self, heights: &Layers, eyes: Eyes, course: &Course) {
        self.drift = course.drift;
        let spread = self.shift(eyes.heights.count - 1);
        self.first_track = spread.max(0);
        self.tracks = eyes.heights.width + spread.unsigned_abs() + MARGIN / 2;

        let depths = eyes
            .depths_in(heights, course)
            .min(eyes.heights.count + course.legs.len());
        let blocks = depths.div_ceil(BLOCK);
        self.levels.resize(blocks.ilog(4) as usize + 1, Vec::new());

        self.levels[0].clear();
        let mut narrow = vec![0.0; self.tracks + 2];
        for block in 0..blocks {
            narrow.fill(f32::NEG_INFINITY);

            // The first leg of a block starts in the layer before it.
            for depth in (block * BLOCK).saturating_sub(1)..depths.min((block + 1) * BLOCK) {
                let layer = heights.layer(eyes.layer_at(depth, course));
                let start = eyes.place as isize - self.first_track - 1 + self.shift(depth);

                let to = narrow
                    .get_mut((-start).max(0) as usize..)
                    .unwrap_or_default();
                raise(to, layer.get(start.max(0) as usize..).unwrap_or_default());
            }

            self.levels[0].extend_from_slice(&narrow[..self.tracks]);
            let wide = &mut self.levels[0][block * self.tracks..];
            raise(wide, &narrow[1..]);
            raise(wide, &narrow[2..]);
        }

        for level in 1..self.levels.len() {
            let (finer, coarser) = self.levels.split_at_mut(level);
            let own = &mut coarser[0];
            own.clear();

            for four in finer[level - 1].chunks(4 * self.tracks) {
                let start = own.len();
                own.extend_from_slice(&four[..self.tracks]);
                for block in four.chunks(self.tracks).skip(1) {
                    raise(&mut own[start..], block);
                }
            }
        }
    }
}
