//! What holds of every viewshed, on random grids full of voids and ties.

use proptest::prelude::*;
use terrasight::{
    Algorithm, Eye, HIDDEN, InstructionSet, Model, OUTSIDE, Output, Position, Run, VISIBLE, VOID,
};

use crate::scene::{Scene, assert_same, bits, exact_methods, pick, seeded};

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn every_exact_algorithm_equals_brute_force_on_small_grids(seed: u64) {
        for (model, algorithm) in exact_methods() {
            let scene = Scene::random(seed, 18).using(model, algorithm);
            assert_same(&scene.visible(), &scene.expected(), (model, algorithm, scene.observer));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn skipping_and_splitting_change_no_cell(seed: u64) {
        for model in [Model::Gridlines, Model::Layers] {
            let scene = Scene::random(seed, 220).using(model, Algorithm::Horizon);
            assert_same(&scene.visible(), &scene.expected(), (model, scene.observer));
        }
    }

    #[test]
    fn open_ground_that_is_proved_visible_in_one_pass_is_visible(seed: u64) {
        // A tilted plain, seen from above, with a few bumps, pits and voids, and perhaps a horizon
        // of its own.
        let (mut scene, rng) = (Scene::random(seed, 330), &mut fastrand::Rng::with_seed(seed));
        let (tilt, roughness) = ([rng.f64() - 0.5, rng.f64() - 0.5], pick(rng, &[0.0, 0.01, 0.3]));
        scene.set(|row, col| {
            let flaw = if rng.u16(..3000) == 0 { pick(rng, &[f64::NAN, 9.0, -9.0, 0.2, -0.2]) } else { 0.0 };
            Some(tilt[0] * row as f64 + tilt[1] * col as f64 + roughness * rng.f64() + flaw)
        });
        let (row, col) = scene.cell();
        scene.observer.eye = Eye::Altitude(tilt[0] * row as f64 + tilt[1] * col as f64 + pick(rng, &[10.0, 40.0, 400.0]));
        for model in [Model::Gridlines, Model::Layers] {
            let scene = scene.clone().using(model, Algorithm::Horizon);
            assert_same(&scene.visible(), &scene.expected(), (model, scene.observer));
        }
    }

    #[test]
    fn the_grass_sweep_equals_its_lines_of_sight_within_any_limits(seed: u64) {
        let scene = Scene::random(seed, 110).with_limits(seed).using(Model::Grass, Algorithm::Horizon);
        assert_same(&scene.visible(), &scene.clone().using(Model::Grass, Algorithm::R3).visible(), scene.observer);
    }

    #[test]
    fn needed_heights_and_angles_follow_their_definitions(seed: u64) {
        for (model, algorithm) in exact_methods().filter(|&(model, _)| model != Model::Grass) {
            let scene = Scene::random(seed, 70).using(model, algorithm);
            let reference = scene.reference();
            let found = [Output::HeightNeeded, Output::AltitudeNeeded, Output::Angle].map(|output| scene.floats(output));
            for (i, (r, c)) in scene.offsets().enumerate() {
                let ground = reference.ground(r, c);
                let needed = if ground.is_nan() { ground } else { reference.needed(model, r, c).max(0.0) };
                let rise = reference.above_eye(r, c) + reference.target_height;
                let angle = match (r, c) {
                    _ if ground.is_nan() || !reference.sees(model, r, c) => f64::NAN,
                    (0, 0) => 180.0,
                    _ => 90.0 + rise.atan2((reference.distance)(r as f64, c as f64)).to_degrees(),
                };
                for (found, expected) in found.iter().map(|values| f64::from(values[i])).zip([needed, ground + needed, angle]) {
                    let close = (found - expected).abs() <= 2e-6 + 2e-7 * expected.abs();
                    prop_assert!(close || (found.is_nan() && expected.is_nan()), "{model} {algorithm} ({r}, {c}): {found}, not {expected}");
                }
            }
        }
    }

    #[test]
    fn limits_choose_targets_and_change_no_answer(seed: u64) {
        for (model, algorithm) in exact_methods().filter(|&(model, _)| model != Model::Grass) {
            let whole = Scene::random(seed, 90).using(model, algorithm);
            let scene = whole.clone().with_limits(seed);
            let (reference, limits, t) = (scene.reference(), scene.observer.limits, scene.grid.transform);
            let expected: Vec<_> = whole.visible().into_iter().zip(scene.offsets()).map(|(answer, (r, c))| {
                let distance = (reference.distance)(r as f64, c as f64);
                let azimuth = (c as f64 * t[1] + r as f64 * t[2]).atan2(c as f64 * t[4] + r as f64 * t[5]).to_degrees();
                let pitch = (reference.above_eye(r, c) + reference.target_height).atan2(distance).to_degrees();
                let aimed = limits.azimuth.is_none_or(|(from, to)| (azimuth - from).rem_euclid(360.0) <= (to - from).rem_euclid(360.0))
                    && limits.pitch.is_none_or(|(low, high)| (low..=high).contains(&pitch));
                let within = (limits.min_distance..=limits.max_distance.unwrap_or(f64::MAX)).contains(&distance) && (aimed || distance == 0.0);
                if within || answer == VOID { answer } else { OUTSIDE }
            }).collect();
            assert_same(&scene.visible(), &expected, (model, algorithm, scene.observer));
        }
    }

    #[test]
    fn a_sees_b_exactly_when_b_sees_a(seed: u64) {
        let mut scene = Scene::random(seed, 11);
        (scene.observer.eye, scene.observer.target_height) = (Eye::Height(1.0), 3.0);
        let mut swapped = scene.clone();
        (swapped.observer.eye, swapped.observer.target_height) = (Eye::Height(3.0), 1.0);
        let from_each = |scene: &mut Scene| -> Vec<_> {
            (0..scene.heights.len()).map(|i| {
                scene.observer.position = Position::Cell((i / scene.grid.cols) as i64, (i % scene.grid.cols) as i64);
                (!scene.heights[i].is_nan()).then(|| scene.visible())
            }).collect()
        };
        // Curvature makes near-ties, which the tolerance at either end may settle differently.
        (scene.options.method.curvature, swapped.options.method.curvature) = (None, None);
        let (there, back) = (from_each(&mut scene), from_each(&mut swapped));
        for (a, b) in (0..there.len()).flat_map(|a| (0..there.len()).map(move |b| (a, b))) {
            if let (Some(from_a), Some(from_b)) = (&there[a], &back[b]) {
                prop_assert_eq!(from_a[b], from_b[a]);
            }
        }
    }

    #[test]
    fn turning_and_mirroring_the_terrain_turns_and_mirrors_the_viewshed(seed: u64, turn in 1..8_usize) {
        let mut scene = Scene::random(seed, 150);
        scene.grid.transform = [0.0, 30.0, 0.0, 0.0, 0.0, -30.0];
        let (rows, cols) = (scene.grid.rows as i64, scene.grid.cols as i64);
        let moved = |(r, c): (i64, i64)| {
            let (r, c) = (if turn & 1 == 0 { r } else { rows - 1 - r }, if turn & 2 == 0 { c } else { cols - 1 - c });
            if turn & 4 == 0 { (r, c) } else { (c, r) }
        };
        let mut turned = scene.clone();
        if turn & 4 != 0 {
            (turned.grid.rows, turned.grid.cols) = (scene.grid.cols, scene.grid.rows);
        }
        let index: Vec<_> = (0..rows * cols).map(|i| moved((i / cols, i % cols))).map(|(r, c)| r as usize * turned.grid.cols + c as usize).collect();
        index.iter().zip(&scene.heights).for_each(|(&i, &height)| turned.heights[i] = height);
        turned.observer.position = Position::Cell(moved(scene.cell()).0, moved(scene.cell()).1);
        let seen = turned.visible();
        assert_same(&index.iter().map(|&i| seen[i]).collect::<Vec<_>>(), &scene.visible(), turn);
    }

    #[test]
    fn threads_and_instruction_sets_change_no_bit(seed: u64, threads in 1..5_usize) {
        let scene = Scene::random(seed, 500).with_limits(seed);
        let (visible, needed) = (scene.visible(), bits(&scene.floats(Output::HeightNeeded)));
        for set in InstructionSet::available() {
            let mut run = Run::default();
            (run.threads, run.instruction_set) = (Some(threads), Some(set));
            assert_same(&scene.try_output(Output::Visible, &run).unwrap(), &visible, set);
            assert_same(&bits(&scene.try_output(Output::HeightNeeded, &run).unwrap()), &needed, set);
        }
    }

    #[test]
    fn raising_the_target_never_hides_a_cell(seed: u64) {
        let mut scene = Scene::random(seed, 100);
        let before = scene.visible();
        scene.observer.target_height += 3.0;
        prop_assert!(before.iter().zip(scene.visible()).all(|(&before, after)| before == after || (before, after) == (HIDDEN, VISIBLE)));
    }

    #[test]
    fn one_line_of_sight_agrees_with_the_viewshed(seed: u64) {
        for &model in Model::ALL {
            let scene = Scene::random(seed, 14).using(model, model.algorithms()[0]);
            let (terrain, cols) = (scene.terrain(), scene.grid.cols);
            for (i, &answer) in scene.visible().iter().enumerate() {
                let sight = terrain.line_of_sight(&scene.observer, Position::Cell((i / cols) as i64, (i % cols) as i64), &scene.options.method);
                prop_assert_eq!(sight.as_ref().map_or(VOID, |sight| sight.visible.into()), answer);
                prop_assert_eq!(sight.is_ok_and(|sight| sight.obstruction.is_some()), answer == HIDDEN);
            }
        }
    }
}

#[test]
fn a_tilted_plane_is_wholly_visible_from_a_point_on_it() {
    let mut scene = Scene::flat(700, 900, (333, 401));
    scene.observer.eye = Eye::Height(0.0);
    scene.set(|row, col| Some(4000.0 + 0.37 * row as f64 - 1.13 * col as f64));
    assert!(scene.visible().iter().all(|&cell| cell == VISIBLE));
}
