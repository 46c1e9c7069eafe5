//! What the kernel is given: obstacles, and the lines that may meet them.

/// A place in the kernel's frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point {
    /// The place across the lines.
    pub x: f64,
    /// The place in the direction in which the lines look.
    pub along: f64,
    pub up: f64,
}

/// A straight obstacle. It blocks the lines from its start's `x` to `end_x`, both included.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub(super) start: Point,
    pub(super) end_x: f64,
    /// How much `along` grows with `x`.
    pub(super) along_rate: f64,
    /// How much `up` grows with `x`.
    pub(super) up_rate: f64,
}

impl Edge {
    /// The edge from `left` to `right`, which has the greater `x`.
    #[inline(always)]
    pub fn between(left: Point, right: Point) -> Self {
        let scale = 1.0 / (right.x - left.x);

        Self {
            start: left,
            end_x: right.x,
            along_rate: (right.along - left.along) * scale,
            up_rate: (right.up - left.up) * scale,
        }
    }

    /// An obstacle at one point, which blocks the lines up to `end_x` alike.
    #[inline(always)]
    pub fn post(point: Point, end_x: f64) -> Self {
        Self {
            start: point,
            end_x,
            along_rate: 0.0,
            up_rate: 0.0,
        }
    }

    /// The least and the greatest `x` of the lines that it blocks.
    #[inline(always)]
    pub fn span(&self) -> (f64, f64) {
        (self.start.x, self.end_x)
    }

    /// Its point that is nearest to a place across the lines.
    #[inline(always)]
    pub(super) fn nearest(&self, x: f64) -> Point {
        let x = if x < self.start.x { self.start.x } else { x };
        let x = if x > self.end_x { self.end_x } else { x };
        let offset = x - self.start.x;

        Point {
            x,
            along: self.start.along + offset * self.along_rate,
            up: self.start.up + offset * self.up_rate,
        }
    }
}

/// A sight line that starts at a point and looks towards greater `along`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SightRay {
    pub origin: Point,
    /// Obstacles at this `along` or before it do not count. It must not be before the origin.
    pub clear_until: f64,
    /// The result: the greatest slope, as `up` over `along`, from the origin to any obstacle.
    pub steepest: f64,
}

/// The slopes that a caller tells apart. A result is clamped to them, and the narrower they are,
/// the more obstacles can be skipped. `least` has to be less than `most`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slopes {
    pub least: f64,
    pub most: f64,
}
