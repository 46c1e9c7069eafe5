//! Convex parts of a triangle.

/// The line that a side lies on. Sides on the same line can cancel exactly, however their ends were
/// rounded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Carrier {
    /// The lesser number of an edge of the mesh.
    Edge(u32),
    /// A sight line: its quadrant, and the bits of where it is on the screen.
    Ray(u8, u64),
    /// The end of a shadow, which no other side shares.
    Shadow,
}

impl Carrier {
    pub fn ray(quadrant: u8, across: f64) -> Self {
        if across == 1.0 {
            Self::Ray((quadrant + 1) % 4, 0)
        } else {
            Self::Ray(quadrant, (across + 0.0).to_bits())
        }
    }
}

/// A convex part of a triangle. Its corners go counter-clockwise, each with the line of the side
/// that starts there.
#[derive(Clone)]
pub(super) struct Piece(pub Vec<([f64; 3], Carrier)>);

/// The point between two others at which a linear function is 0, given the function's values at
/// those two.
pub(super) fn crossing(from: [f64; 3], to: [f64; 3], values: [f64; 2]) -> [f64; 3] {
    let share = values[0] / (values[0] - values[1]);
    [0, 1, 2].map(|i| from[i] + (to[i] - from[i]) * share)
}

impl Piece {
    /// The part in which a linear function is not negative.
    pub fn cut(&self, value: impl Fn([f64; 3]) -> f64, carrier: Carrier) -> Self {
        let mut kept = Vec::with_capacity(self.0.len() + 1);
        for (i, &(point, side)) in self.0.iter().enumerate() {
            let next = self.0[(i + 1) % self.0.len()].0;
            let values @ [own, following] = [value(point), value(next)];
            if own >= 0.0 {
                kept.push((
                    point,
                    if own == 0.0 && following < 0.0 {
                        carrier
                    } else {
                        side
                    },
                ));
            }

            if (own > 0.0 && following < 0.0) || (own < 0.0 && following > 0.0) {
                kept.push((
                    crossing(point, next, values),
                    if own > 0.0 { carrier } else { side },
                ));
            }
        }
        Self(if kept.len() < 3 { Vec::new() } else { kept })
    }
}
