//! The `cells` model: each cell that a sight line crosses is an obstacle at the slope of its centre. Every
//! algorithm uses these very formulas, so that all round alike.

/// The slope of a point that is `rise` above the eye. At a pole, other cells lie where the observer stands.
#[inline]
pub(crate) fn slope(rise: f64, squared_distance: f64) -> f64 {
    rise / squared_distance.sqrt().max(NEAREST)
}

/// How high above the eye a slope passes a target.
#[inline]
pub(crate) fn shadow(slope: f64, squared_distance: f64) -> f64 {
    slope * squared_distance.sqrt().max(NEAREST)
}

/// Whether a shadow hides a target whose ground is `rise` above the eye. Slopes that are equal but for rounding
/// are a tie.
#[inline]
pub(crate) fn hides(shadow: f64, rise: f64, target_height: f64) -> bool {
    shadow - rise - target_height > 1e-9_f64.max(4.0 * f64::EPSILON * rise.abs())
}

/// Distances are at least this many metres.
const NEAREST: f64 = 1e-12;
