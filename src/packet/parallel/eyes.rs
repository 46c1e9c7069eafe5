//! The points that rays start from.

use super::course::Course;
use super::layers::Layers;

/// A rectangle of eyes among the heights. An eye that is NaN has no ray.
#[derive(Clone, Copy)]
pub(crate) struct Eyes<'a> {
    pub heights: &'a Layers,
    /// The layer of the first eye, and its place in that.
    pub layer: usize,
    pub place: usize,
}

impl Eyes<'_> {
    /// The layer of the heights at a depth.
    #[inline(always)]
    pub(super) fn layer_at(&self, depth: usize, course: &Course) -> usize {
        if course.is_forward {
            self.layer + depth
        } else {
            self.layer + self.heights.count - 1 - depth
        }
    }

    /// The number of depths at which there are heights.
    #[inline(always)]
    pub(super) fn depths_in(&self, heights: &Layers, course: &Course) -> usize {
        if course.is_forward {
            heights.count - self.layer
        } else {
            self.layer + self.heights.count
        }
    }
}
