//! Which targets a Fresnel map answers for, and how their values are entered.

use crate::sight::{Offset, Output, View};
use crate::viewshed::answers::Answers;

/// Targets within this many cells of the mast get a single line each.
pub(super) const NEAR: i64 = 2;

/// Answers are rounded to this many steps in a radius or a metre, so that a map compresses well.
const STEPS: f64 = 256.0;

/// Whether a target that stands at the altitude `base` is within the limits.
pub(super) fn is_wanted(view: &View, offset: Offset, base: f64) -> bool {
    view.unlimited || view.is_within(offset, view.distances.squared(offset.0, offset.1), base)
}

/// Enters the value of a target. It counts in the summary if its zone is clear enough.
pub(super) fn give(view: &View, answers: &mut Answers, offset: Offset, value: f64) {
    let is_clear = match view.output {
        Output::Fresnel => value >= view.fresnel_share,
        _ => value <= view.target_height,
    };

    // Adding 0 turns -0 into 0.
    let rounded = (value * STEPS).round() / STEPS + 0.0;
    answers.add_value(offset, rounded as f32, is_clear);
}
