//! The kernel against a loop over every edge.

use super::{Edge, Fan, Point, SightRay, Slopes};
use crate::runtime::{InstructionSet, with_vectors};

const SLOPES: Slopes = Slopes {
    least: -0.3,
    most: 0.2,
};

/// Edges of all widths over a rough or a smooth dome, and lines above it.
fn scene(rng: &mut fastrand::Rng) -> (Vec<[Point; 2]>, Vec<SightRay>) {
    let roughness = [0.0, 0.01, 5.0][rng.usize(..3)];
    let altitude = [0.0, 9000.0][rng.usize(..2)];
    let count = rng.usize(1..3000);

    let point = |rng: &mut fastrand::Rng, x: f64, along: f64| Point {
        x,
        along,
        up: altitude - 1e-3 * (along - 50.0).powi(2) + roughness * rng.f64(),
    };

    let edge = |index: usize| {
        let along = 100.0 * (1.0 - index as f64 / count as f64);
        let x = rng.f64() * 1.2 - 0.2;
        let width = 1e-3 + rng.f64().powi(3);
        let slant = rng.f64() - 0.5;
        [point(rng, x, along), point(rng, x + width, along + slant)]
    };
    let edges = Vec::from_iter((0..count).map(edge));

    let ray = |_| {
        // Some lines pass right through the start of an edge.
        let corner = edges[rng.usize(..count)][0].x.max(0.0);
        let x = if rng.u8(..5) == 0 { corner } else { rng.f64() };
        let along = rng.f64() * 120.0 - 20.0;

        let mut origin = point(rng, x, along);
        origin.up += 6.0 * rng.f64();
        SightRay {
            origin,
            clear_until: along + 0.01,
            steepest: f64::NAN,
        }
    };
    let rays = Vec::from_iter((0..150).map(ray));
    (edges, rays)
}

fn brute_force(edges: &[[Point; 2]], ray: &SightRay) -> f64 {
    let mut steepest = SLOPES.least;

    for [left, right] in edges {
        let share = (ray.origin.x - left.x) / (right.x - left.x);
        let along = left.along + share * (right.along - left.along);
        let up = left.up + share * (right.up - left.up);

        if (0.0..=1.0).contains(&share) && along > ray.clear_until {
            steepest = steepest.max((up - ray.origin.up) / (along - ray.origin.along));
        }
    }
    steepest.min(SLOPES.most)
}

/// Adds the edges while the fan narrows, splits it, and follows each line in its own half.
fn by_kernel(set: InstructionSet, edges: &[[Point; 2]], rays: &[SightRay]) -> Vec<f64> {
    let mut left = Fan::new(SLOPES);
    for (index, &[start, end]) in edges.iter().enumerate() {
        left.narrow((0.0, 1.0), 100.0 / (index + 1) as f64);
        left.add(Edge::between(start, end));
    }

    let mut right = left.split_off(0.4);
    let mut halves: [Vec<_>; 2] = Default::default();
    for ray in rays {
        halves[usize::from(ray.origin.x >= 0.4)].push(*ray);
    }

    with_vectors!(set, simd => left.find_steepest(simd, &mut halves[0]));
    with_vectors!(set, simd => right.find_steepest(simd, &mut halves[1]));

    let mut results = halves.map(Vec::into_iter);
    let result = |ray: &SightRay| results[usize::from(ray.origin.x >= 0.4)].next().unwrap();
    rays.iter().map(result).map(|ray| ray.steepest).collect()
}

#[test]
fn every_instruction_set_finds_the_slopes_of_brute_force() {
    let mut unclamped = 0;

    for seed in 0..60 {
        let (edges, rays) = scene(&mut fastrand::Rng::with_seed(seed));
        let found = by_kernel(InstructionSet::Scalar, &edges, &rays);

        for (ray, &slope) in rays.iter().zip(&found) {
            let expected = brute_force(&edges, ray);
            assert!((slope - expected).abs() < 1e-8, "seed {seed}: {ray:?}");
            unclamped += usize::from(SLOPES.least < slope && slope < SLOPES.most);
        }
        for set in InstructionSet::available() {
            assert_eq!(by_kernel(set, &edges, &rays), found, "seed {seed}: {set:?}");
        }
    }
    assert!(unclamped > 3000, "{unclamped}");
}
