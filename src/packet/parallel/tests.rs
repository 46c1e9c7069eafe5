//! Parallel rays against brute force, on seeded terrain.

use super::{Course, Eyes, Heading, Layers, Question, Search};
use crate::runtime::InstructionSet;

/// Rough heights on a plateau, with voids and spikes.
fn terrain(rng: &mut fastrand::Rng, count: usize, width: usize) -> Vec<Vec<f64>> {
    let base = [0.0, 8000.0][rng.usize(..2)];
    let is_whole = rng.bool();

    let mut height = |layer: usize, place: usize| {
        let hills = 9.0 * (layer as f64 * 0.11).sin() * (place as f64 * 0.17).cos();
        let height = match rng.u32(..200) {
            0..8 => f64::NAN,
            8 => base + 60.0,
            _ => base + hills + 0.3 * rng.f64(),
        };
        if is_whole { height.round() } else { height }
    };
    (0..count)
        .map(|layer| (0..width).map(|place| height(layer, place)).collect())
        .collect()
}

fn layers_of(rows: &[Vec<f64>], places: std::ops::Range<usize>) -> Layers {
    let mut layers = Layers::of_voids(rows.len(), places.len());
    for (layer, row) in rows.iter().enumerate() {
        layers.set(layer, &row[places.clone()]);
    }
    layers
}

/// The greatest slope from a point, on square cells of half a metre.
fn steepest(rows: &[Vec<f64>], from: [usize; 2], way: [f64; 2], radius: f64, drop: f64) -> f64 {
    let lowered = |offset: [f64; 2]| {
        let index = |axis: usize| from[axis].checked_add_signed(offset[axis] as isize);
        let height = rows.get(index(0)?)?.get(index(1)?)?;
        Some(height - drop * (0.5 * offset[0].hypot(offset[1])).powi(2))
    };

    let mut steepest = f64::NEG_INFINITY;
    for axis in [0, 1].into_iter().filter(|&axis| way[axis] != 0.0) {
        for line in 1..rows.len() {
            let at = way.map(|part| part * line as f64 / way[axis].abs());
            let low = at.map(|part| (part + 1e-9).floor());
            let high = at.map(|part| (part - 1e-9).ceil());
            let distance = 0.5 * at[0].hypot(at[1]);

            if let Some((first, second)) = lowered(low)
                .zip(lowered(high))
                .filter(|_| distance <= radius)
            {
                let height = first + (second - first) * (at[1 - axis] - low[1 - axis]);
                steepest = steepest.max((height - rows[from[0]][from[1]]) / distance);
            }
        }
    }
    steepest
}

#[test]
fn every_instruction_set_gives_the_same_bits_and_those_of_brute_force_nearly() {
    for seed in 0..60 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (count, width) = (rng.usize(2..200), rng.usize(1..70));
        let rows = terrain(rng, count, width);

        let drift = match seed % 4 {
            0 => [0.0, 1.0, -1.0, 0.5, -0.001][rng.usize(..5)],
            _ => 2.0 * rng.f64() - 1.0,
        };
        let heading = Heading {
            is_forward: rng.bool(),
            drift,
            distance: |layers: f64| 0.5 * layers * drift.hypot(1.0),
            radius: [f64::INFINITY, 30.1][rng.usize(..2)],
            drop: [0.0, 1e-3, -1e-3][rng.usize(..3)],
            squared_edges: [0.25; 2],
        };
        let way = [if heading.is_forward { 1.0 } else { -1.0 }, drift];

        let (layer, place) = (rng.usize(..count), rng.usize(..width));
        let own_rows = &rows[layer..count.min(layer + 12)];
        let heights = &layers_of(&rows, 0..width).transposed().transposed();
        let eyes = Eyes {
            heights: &layers_of(own_rows, place..width),
            layer,
            place,
        };
        let course = &Course::new(&heading, heights);

        let answers = |simd, question| {
            let mut search = Search::default();
            search.run(simd, heights, eyes, course, question);
            Vec::from_iter(
                (0..own_rows.len()).flat_map(|own| search.answers(own)[..width - place].to_vec()),
            )
        };

        let slopes = answers(InstructionSet::Scalar, Question::Steepest);
        let over = Vec::from_iter(
            slopes
                .iter()
                .map(|&slope| if slope > 0.2 { f32::INFINITY } else { 0.2 }),
        );
        for simd in InstructionSet::available() {
            assert_eq!(answers(simd, Question::Steepest), slopes, "seed {seed}");
            assert_eq!(answers(simd, Question::AnyOver(0.2)), over, "seed {seed}");
        }

        for (index, &slope) in slopes.iter().enumerate() {
            let from = [
                layer + index / (width - place),
                place + index % (width - place),
            ];
            let right = steepest(&rows, from, way, heading.radius, heading.drop);

            let error = (f64::from(slope).atan() - right.atan()).to_degrees();
            assert!(
                error.abs() < 0.001,
                "seed {seed}, {from:?}: {slope} for {right}"
            );
        }
    }
}
