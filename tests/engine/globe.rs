//! The geodesic model's sweep against its own lines of sight, and grids that wrap. The host tests
//! have the brute force in earth-centred coordinates, which needs PROJ.

use proptest::prelude::*;
use terrasight::{
    Algorithm, Crs, CumulativeOutput, Ellipsoid, Eye, InstructionSet, MapUnit, Model, Output,
    Position, Run, TotalAlgorithm, TotalOptions, TotalOutput, VISIBLE,
};

use crate::scene::{Scene, assert_same, bits, exact_methods, pick, seeded};

/// A random scene in degrees or on a plane, seen from anywhere in a cell, its corners and its edges
/// included.
pub fn placed(seed: u64, size: usize) -> Scene {
    let mut scene = Scene::random(seed, size);
    let rng = &mut fastrand::Rng::with_seed(seed ^ 5);
    if rng.u8(..4) > 0 {
        let step = pick(rng, &[1e-4, 1e-3, 0.02]);
        scene.grid.transform = [
            rng.f64() * 300.0 - 150.0,
            step,
            0.0,
            rng.f64() * 130.0 - 60.0,
            0.0,
            -step * pick(rng, &[1.0, 0.4, -0.5]),
        ];

        scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
        scene.options.method.curvature = None;
    }

    // Only a line that passes exactly through a grid point, or along a level, could tell the two
    // apart.
    let (row, col) = scene.cell();
    let part = pick(rng, &[0.0, -0.4999, rng.clone().f64() - 0.5]);

    let (x, y) = scene.grid.centre(
        row as f64 + part + 1e-5 * rng.f64(),
        col as f64 + pick(rng, &[0.49998, 0.1234567, -0.3141]),
    );

    scene.observer.eye = match scene.observer.eye {
        Eye::Height(height) => Eye::Height(height + 0.37 + pick(rng, &[0.0, 0.0, 4e5])),
        altitude => altitude,
    };

    scene.observer.position = Position::Map(x, y);
    scene
        .using(Model::Geodesic, Algorithm::Horizon)
        .with_limits(seed)
}

/// Hills all round a band of a small planet, perhaps with a last column that repeats the first.
fn ring(seed: u64) -> (Scene, usize) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let rows = rng.usize(3..30);
    let period = rng.usize(200..400);

    let mut scene = Scene::flat(
        rows,
        period + rng.usize(..2),
        (
            rng.i64(0..rows as i64),
            pick(rng, &[0, 1, 7, period as i64 - 2]),
        ),
    );

    let step = 360.0 / period as f64;
    let heights = (0..rows * period)
        .map(|_| rng.f64() * 9.0)
        .collect::<Vec<_>>();
    scene.grid.transform = [-180.0, step, 0.0, 5.0, 0.0, -step];

    scene.grid.crs = Crs::new(
        MapUnit::Degrees(1.0),
        Ellipsoid {
            semi_major: 30_000.0,
            flattening: 0.0,
        },
    );

    scene.set(|row, col| Some(heights[row * period + col % period]));
    scene.observer.eye = Eye::Height(900.0 * rng.f64());
    scene.observer.limits.max_distance = Some(2000.0 + 9000.0 * rng.f64());
    (scene, period)
}

/// The same with its seam on the far side, and where each of its cells is then.
fn turned(scene: &Scene, period: usize) -> (Scene, Vec<usize>) {
    let mut other = scene.clone();
    let cols = scene.grid.cols;
    let (row, col) = scene.cell();
    other.set(|row, col| Some(scene.heights[row * cols + (col + period - 100) % period]));
    other.observer.position = Position::Cell(row, (col + 100) % period as i64);

    (
        other,
        (0..scene.heights.len())
            .map(|i| i / cols * cols + (i % cols + 100) % period)
            .collect(),
    )
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_sweep_in_space_equals_its_lines_of_sight(seed: u64) {
        let scene = placed(seed, 90);
        let lines = scene.clone().using(Model::Geodesic, Algorithm::R3);
        assert_same(&scene.visible(), &lines.visible(), (scene.observer, scene.grid.transform));
        for output in [Output::HeightNeeded, Output::Angle] {
            for (i, (swept, line)) in scene.floats(output).into_iter().zip(lines.floats(output)).enumerate() {
                prop_assert!(swept.to_bits() == line.to_bits() || (swept - line).abs() <= 1e-3 + 1e-5 * line, "{output} {i}: {swept}, not {line}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn open_ground_in_space_that_is_proved_visible_in_one_pass_is_visible(seed: u64) {
        // This is a tilted plain with a few bumps, pits and voids. A vertical angle takes no shortcut.
        let mut scene = placed(seed, 330);
        let rng = &mut fastrand::Rng::with_seed(seed);
        let tilt = [rng.f64() - 0.5, rng.f64() - 0.5].map(|tilt| tilt * pick(rng, &[0.0, 1.0]));
        let roughness = pick(rng, &[0.0, 0.01, 0.3]);

        scene.set(|row, col| {
            let flaw = if rng.u16(..3000) == 0 { pick(rng, &[f64::NAN, 9.0, -9.0, 0.2, -0.2]) } else { 0.0 };
            Some(tilt[0] * row as f64 + tilt[1] * col as f64 + roughness * rng.f64() + flaw - 350.0)
        });
        scene.observer.eye = Eye::Altitude(pick(rng, &[0.0, 400.0]));
        scene.observer.limits = Default::default();
        scene.observer.limits.max_distance = pick(rng, &[None, Some(9e5)]);

        let seen = Vec::from_iter(scene.visible().into_iter().map(|cell| cell == VISIBLE));
        let has_angle = Vec::from_iter(scene.floats(Output::Angle).into_iter().map(|angle| !angle.is_nan()));
        assert_same(&seen, &has_angle, scene.observer);
    }

    #[test]
    fn each_cell_in_space_is_answered_once_on_any_threads_and_instructions(seed: u64, threads in 1..4_usize) {
        let (scene, mut run) = (placed(seed, 400), Run::default());
        let (visible, needed, mut counts) = (scene.visible(), bits(&scene.floats(Output::HeightNeeded)), vec![0_u32; scene.heights.len()]);
        scene.terrain().cumulative(&[scene.observer].into_iter().collect(), &scene.options.method, CumulativeOutput::Count, &mut counts, &run).unwrap();
        prop_assert!(counts.iter().zip(&visible).all(|(&count, &cell)| (count == 1) == (cell == VISIBLE) && count != 2));
        for set in InstructionSet::available() {
            (run.threads, run.instruction_set) = (Some(threads), Some(set));
            assert_same(&bits(&scene.try_output(Output::HeightNeeded, &run).unwrap()), &needed, set);
        }
    }

    #[test]
    fn the_seam_of_a_grid_that_wraps_changes_nothing(seed: u64) {
        let (scene, period) = ring(seed);
        for (model, algorithm) in exact_methods().filter(|&(model, _)| model != Model::Grass) {
            let mut scene = scene.clone().using(model, algorithm);
            scene.observer.limits.max_distance = scene.observer.limits.max_distance.filter(|_| model == Model::Geodesic || seed % 3 > 0);
            let ((other, index), seen) = (turned(&scene, period), scene.visible());
            let there = other.visible();
            assert_same(&seen, &index.iter().map(|&i| there[i]).collect::<Vec<_>>(), (model, algorithm));
            let [left, right] = [0, period - 1].map(|col| seen[scene.cell().0 as usize * scene.grid.cols + col]);
            prop_assert!(left.max(right) <= VISIBLE || scene.cell().1 == 7);
        }
    }
}

#[test]
fn the_seam_changes_no_total_viewshed() {
    for (seed, algorithm, output) in [
        (1, TotalAlgorithm::Lines, TotalOutput::Area),
        (2, TotalAlgorithm::Lines, TotalOutput::Share),
        (4, TotalAlgorithm::Exact, TotalOutput::Area),
    ] {
        let (scene, period) = ring(seed);
        let mut options = TotalOptions::default();
        options.algorithm = algorithm;
        options.output = output;
        options.sectors = 16;

        options.max_distance = Some(3000.0);
        options.observer_height = 200.0;

        let (other, index) = turned(&scene, period);
        let [here, there] = [&scene, &other].map(|scene| {
            let mut values = vec![0.0; scene.heights.len()];
            scene
                .terrain()
                .total_viewshed(&options, &mut values, &Run::default())
                .unwrap();
            values
        });

        assert!(
            here.iter()
                .zip(index)
                .all(|(value, i)| (value / there[i] - 1.0).abs() < 1e-5),
            "{algorithm} {output}"
        );
    }
}

#[test]
fn a_view_that_reaches_a_pole_or_has_no_curvature_is_refused() {
    let mut scene = Scene::flat(40, 60, (20, 30)).using(Model::Geodesic, Algorithm::Horizon);
    scene.grid.transform = [0.0, 0.1, 0.0, 90.0, 0.0, -0.1];
    scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);

    let refusal = |scene: &Scene| {
        scene
            .try_output::<u8>(Output::Visible, &Run::default())
            .unwrap_err()
            .to_string()
    };

    for radius in [None, Some(240e3)] {
        scene.observer.limits.max_distance = radius;
        assert!(refusal(&scene).contains("polar projection"));
    }

    scene.observer.limits.max_distance = Some(50e3);
    assert!(scene.visible().contains(&VISIBLE));
    scene.options.method.curvature = Some(false);
    assert!(refusal(&scene).contains("needs curvature"));
}

#[test]
fn a_camera_just_above_a_slope_is_not_underground() {
    let mut scene = Scene::flat(9, 9, (4, 4)).using(Model::Geodesic, Algorithm::Horizon);
    scene.set(|_, col| Some(8.0 * col as f64));

    let (x, y) = scene.grid.centre(4.0, 3.6);
    scene.observer.position = Position::Map(x, y);
    scene.observer.eye = Eye::Altitude(8.0 * 3.6 + 2.0);
    assert!(scene.visible().iter().all(|&cell| cell == VISIBLE));

    assert!(
        scene
            .using(Model::Gridlines, Algorithm::Horizon)
            .try_output::<u8>(Output::Visible, &Run::default())
            .is_err()
    );
}
