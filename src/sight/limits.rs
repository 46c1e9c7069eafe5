//! Limits choose which targets get an answer. They include their ends.

use crate::error::{Result, check_range, fail};

/// Rounding may put a target that lies exactly on a limit this far past it: relatively, or in
/// radians.
const SLACK: f64 = 1e-10;

/// Which targets get an answer. Terrain outside the limits still hides what is behind it.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The inner radius in metres.
    pub min_distance: f64,
    /// The outer radius in metres.
    pub max_distance: Option<f64>,
    /// The first and the last azimuth of the sector, in degrees clockwise from north. The sector
    /// may pass through north.
    pub azimuth: Option<(f64, f64)>,
    /// Lowest and highest, in degrees above level.
    pub pitch: Option<(f64, f64)>,
}

impl Limits {
    pub(crate) fn check(&self) -> Result<()> {
        check_range("minimum distance", self.min_distance, 0.0, f64::INFINITY)?;
        if let Some(radius) = self.max_distance {
            check_range("maximum distance", radius, 0.0, f64::INFINITY)?;
            if self.min_distance > radius {
                fail!(
                    Argument,
                    "the minimum distance {} is beyond the maximum {radius}; swap them",
                    self.min_distance
                );
            }
        }

        if let Some((from, to)) = self.azimuth {
            check_range("azimuth", from, -360.0, 360.0)?;
            check_range("azimuth", to, -360.0, 360.0)?;
        }

        if let Some((low, high)) = self.pitch {
            check_range("pitch", low, -90.0, 90.0)?;
            check_range("pitch", high, -90.0, 90.0)?;

            if low > high {
                fail!(
                    Argument,
                    "the pitch range {low},{high} runs downwards; give the lower angle first"
                );
            }
        }
        Ok(())
    }

    /// The outer radius with room for rounding.
    pub(crate) fn reach(&self) -> Option<f64> {
        self.max_distance.map(|radius| radius * (1.0 + SLACK))
    }
}

/// [`Limits`] in the form that tests a target without trigonometry.
pub(crate) struct Bounds {
    /// The least and greatest squared distance.
    pub ring: (f64, f64),
    pub sector: Option<Arc>,
    pub pitch: Option<Arc>,
}

impl Bounds {
    pub fn new(limits: &Limits) -> Self {
        let sector = |(from, to): (f64, f64)| {
            (to - from < 360.0).then(|| Arc::new(from, (to - from).rem_euclid(360.0)))
        };

        Self {
            ring: (
                (limits.min_distance * (1.0 - SLACK)).powi(2),
                limits.reach().map_or(f64::INFINITY, |reach| reach * reach),
            ),
            sector: limits.azimuth.and_then(sector),
            pitch: limits
                .pitch
                .filter(|&pitch| pitch != (-90.0, 90.0))
                .map(|(low, high)| Arc::new(low, high - low)),
        }
    }

    pub fn are_none(&self) -> bool {
        self.ring == (0.0, f64::INFINITY) && self.sector.is_none() && self.pitch.is_none()
    }
}

/// A range of directions in a plane. The direction at angle `a` is `(sin a, cos a)`.
pub(crate) struct Arc {
    middle: (f64, f64),
    half_width: (f64, f64),
}

impl Arc {
    fn new(from_degrees: f64, width_degrees: f64) -> Self {
        let half = (width_degrees / 2.0).to_radians();
        Self {
            middle: (from_degrees.to_radians() + half).sin_cos(),
            half_width: (half + SLACK).min(std::f64::consts::PI).sin_cos(),
        }
    }

    #[inline(always)]
    pub fn contains(&self, direction: (f64, f64)) -> bool {
        let along = self.middle.0 * direction.0 + self.middle.1 * direction.1;
        turn(self.middle, direction).abs() * self.half_width.1 <= along * self.half_width.0
    }

    /// Whether it has any of the directions between two that are less than half a turn apart.
    pub fn meets(&self, a: (f64, f64), b: (f64, f64)) -> bool {
        let (a, b) = if turn(a, b) >= 0.0 { (a, b) } else { (b, a) };
        self.contains(a)
            || self.contains(b)
            || (turn(a, self.middle) >= 0.0 && turn(self.middle, b) >= 0.0)
    }
}

/// The sine of the angle from one direction to another, times their lengths.
#[inline(always)]
fn turn(from: (f64, f64), to: (f64, f64)) -> f64 {
    from.1 * to.0 - from.0 * to.1
}
