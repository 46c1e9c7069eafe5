//! The crossings of a ray with the lines of the lattice, relative to where it starts.

use std::ops::Range;

use super::layers::Layers;

/// A crossing that is nearer to a point than this share of a cell is at that point.
const SNAP: f64 = 1e-9;

/// Where rays go, and how the ground under them is measured.
pub(crate) struct Heading<Distance> {
    /// Whether they go to later layers.
    pub is_forward: bool,
    /// How far they move along the layers for each layer, from -1 to 1.
    pub drift: f64,
    /// The metres to where a ray is after any number of layers.
    pub distance: Distance,
    /// The metres beyond which nothing counts.
    pub radius: f64,
    /// Curvature lowers a point by this times its squared distance.
    pub drop: f64,
    /// The squared lengths of an edge within a layer, and of one between two layers.
    pub squared_edges: [f64; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// The offsets of the ends of the edge, with the nearer end first. So the weight of the second
    /// is at most a half, and rounding cannot lift the crossing over both.
    pub ends: [isize; 2],
    pub weight: f32,
    /// How much curvature lowers it.
    pub sag: f32,
    /// One over its distance.
    pub nearness: f32,
}

/// The crossings after one layer, up to and with the next.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    /// The index of the first, and that after the last.
    first: u32,
    end: u32,
    /// No crossing of this or a later leg has less sag, or more nearness.
    pub least_sag: f32,
    pub most_nearness: f32,
    /// No crossing of this or an earlier leg has less nearness.
    pub least_nearness: f32,
}

pub(crate) struct Course {
    pub(super) is_forward: bool,
    pub(super) drift: f64,
    crossings: Vec<Crossing>,
    /// The leg with the index 0 ends at the layer after the eye's.
    pub(super) legs: Vec<Leg>,
}

impl Course {
    /// Follows a ray over `heights`, for as many layers as those have.
    pub fn new(heading: &Heading<impl Fn(f64) -> f64>, heights: &Layers) -> Self {
        let stride = heights.stride() as isize;
        let onward = if heading.is_forward { stride } else { -stride };
        let aside = heading.drift.signum() as isize;
        let rate = heading.drift.abs();
        let radius = heading.radius * (1.0 + SNAP);

        let mut crossings = Vec::new();
        let mut legs = Vec::new();
        let mut distance = 0.0;

        for layer in 1..heights.count {
            let moved = layer as f64 * rate;
            let line = (moved + SNAP).floor();
            let rest = moved - line;
            let point = layer as isize * onward + line as isize * aside;

            // Each is the layers from the eye, the edge's start, the step to its end, the share of
            // that step, and the edge's squared length.
            let on_layer = (layer as f64, point, aside, rest, heading.squared_edges[0]);
            let between = (rest > SNAP && line > moved - rate + SNAP).then(|| {
                let layers = line / rate;
                (
                    layers,
                    point,
                    -onward,
                    layer as f64 - layers,
                    heading.squared_edges[1],
                )
            });

            let first = crossings.len();
            let mut nearest = f64::INFINITY;
            for (layers, start, step, share, squared_edge) in between.into_iter().chain([on_layer])
            {
                // The bounds rely on distances that never fall, as they might past a pole.
                distance = (heading.distance)(layers).max(distance);
                if distance > radius {
                    break;
                }
                nearest = nearest.min(distance);

                let (ends, weight) = match share {
                    ..=SNAP => ([start, start], 0.0),
                    ..=0.5 => ([start, start + step], share),
                    _ => ([start + step, start], 1.0 - share),
                };

                // Curvature lowers the ends of an edge, and the edge stays straight.
                let squared = distance * distance + weight * (1.0 - weight) * squared_edge;
                crossings.push(Crossing {
                    ends,
                    weight: weight as f32,
                    sag: (heading.drop * squared) as f32,
                    nearness: distance.recip() as f32,
                });
            }

            let [own_first, own_last] = match crossings[first..] {
                [] => break,
                [only] => [only, only],
                [one, .., other] => [one, other],
            };
            legs.push(Leg {
                first: first as u32,
                end: crossings.len() as u32,
                least_sag: (heading.drop * (nearest * nearest)) as f32,
                most_nearness: own_first.nearness,
                least_nearness: own_last.nearness,
            });
        }

        // Refraction that outdoes the planet's curve lifts far points, and the farthest most.
        if heading.drop < 0.0 {
            let least = crossings.iter().fold(0.0, |least, one| one.sag.min(least));
            legs.iter_mut().for_each(|leg| leg.least_sag = least);
        }

        Self {
            is_forward: heading.is_forward,
            drift: heading.drift,
            crossings,
            legs,
        }
    }

    /// The crossings of some legs, of which there is at least one.
    #[inline(always)]
    pub(super) fn crossings(&self, legs: Range<usize>) -> &[Crossing] {
        &self.crossings[self.legs[legs.start].first as usize..self.legs[legs.end - 1].end as usize]
    }
}
