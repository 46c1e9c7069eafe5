//! The total viewshed: exact against brute force, and estimates against exact.

use proptest::prelude::*;
use terrasight::{
    Crs, Ellipsoid, Error, Eye, InstructionSet, MapUnit, Model, Position, Run, TotalAlgorithm,
    TotalOptions, TotalOutput, Window,
};

use crate::scene::{Scene, assert_same, bits, pick, seeded};
use crate::streaming::{budget, least_budget};

pub fn try_total(scene: &Scene, options: &TotalOptions, run: &Run) -> terrasight::Result<Vec<f32>> {
    let mut cells = vec![
        0.0;
        options
            .window
            .map_or(scene.heights.len(), |window| window.cells())
    ];

    scene
        .terrain()
        .total_viewshed(options, &mut cells, run)
        .map(|_| cells)
}

pub fn total(scene: &Scene, options: &TotalOptions) -> Vec<f32> {
    try_total(scene, options, &Run::default()).unwrap()
}

fn on_degrees(mut scene: Scene, step: f64) -> Scene {
    scene.grid.transform = [5.0, step, 0.0, 61.0, 0.0, -step];
    scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
    scene
}

/// A random terrain, some of them on degrees, with random options.
fn random(seed: u64, size: usize) -> (Scene, TotalOptions) {
    let scene = Scene::random(seed, size);
    let rng = &mut fastrand::Rng::with_seed(seed ^ 5);
    let mut options = TotalOptions::default();
    options.observer_height = pick(rng, &[0.0, 1.75, 20.0]);
    options.target_height = scene.observer.target_height;

    options.output = pick(rng, TotalOutput::ALL);
    options.curvature = scene.options.method.curvature;
    options.sectors = rng.usize(4..30);
    options.max_distance = rng
        .bool()
        .then(|| rng.f64() * scene.grid.transform[1] * size as f64 / 4.0);

    (
        if size > 20 && rng.u8(..4) == 0 {
            on_degrees(scene, 0.002)
        } else {
            scene
        },
        options,
    )
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn exact_equals_brute_force(seed: u64) {
        let (mut scene, mut options) = random(seed, 14);
        options.algorithm = TotalAlgorithm::Exact;
        let (found, t, cols) = (total(&scene, &options), scene.grid.transform, scene.grid.cols as i64);
        for (i, found) in (0..).zip(found) {
            (scene.observer.position, scene.observer.eye) = (Position::Cell(i / cols, i % cols), Eye::Height(options.observer_height));
            let reference = scene.reference();
            let distance = |&(r, c): &(i64, i64)| (reference.distance)(r as f64, c as f64);
            let valid: Vec<_> = scene.offsets().filter(|at| !reference.ground(at.0, at.1).is_nan() && distance(at) <= options.max_distance.unwrap_or(1e9)).collect();
            let seen: Vec<_> = valid.iter().filter(|&&(r, c)| reference.sees(Model::Gridlines, r, c)).map(distance).collect();
            let expected = match options.output {
                TotalOutput::Area => seen.len() as f64 * (t[1] * t[5] - t[2] * t[4]).abs(),
                TotalOutput::Share => seen.len() as f64 / valid.len() as f64,
                _ => seen.into_iter().fold(0.0, f64::max),
            };
            prop_assert_eq!(found.is_nan(), reference.eye.is_nan());
            prop_assert!(found.is_nan() || (f64::from(found) - expected).abs() <= 1e-6 * expected, "{found}, not {expected}");
        }
    }

    #[test]
    fn every_instruction_set_and_thread_count_equals_the_scalar_path(seed: u64, threads in 1..4_usize) {
        let ((scene, options), mut run) = (random(seed, 200), Run::default());
        run.instruction_set = Some(InstructionSet::Scalar);
        let expected = bits(&try_total(&scene, &options, &run).unwrap());
        for set in InstructionSet::available() {
            (run.instruction_set, run.threads) = (Some(set), Some(threads));
            assert_same(&bits(&try_total(&scene, &options, &run).unwrap()), &expected, (set, &options));
        }
    }

    #[test]
    fn tiles_and_windows_equal_the_whole(seed: u64, exact in 0..8) {
        let (scene, mut options) = random(seed, if exact == 0 { 70 } else { 200 });
        options.max_distance = options.max_distance.or(Some(500.0));
        options.algorithm = if exact == 0 { TotalAlgorithm::Exact } else { TotalAlgorithm::Lines };
        let (whole, least) = (total(&scene, &options), least_budget(|run| try_total(&scene, &options, run)));
        assert_same(&bits(&try_total(&scene, &options, &budget(least)).unwrap()), &bits(&whole), &options);
        let (rows, cols) = (scene.grid.rows, scene.grid.cols);
        let window = Window { row: rows / 3, col: cols / 2, rows: rows.div_ceil(2), cols: cols.div_ceil(4) };
        options.window = Some(window);
        let part: Vec<_> = whole.chunks(cols).skip(window.row).take(window.rows).flat_map(|line| line[window.col..][..window.cols].to_vec()).collect();
        assert_same(&bits(&total(&scene, &options)), &bits(&part), &options);
    }

    #[test]
    fn subsets_of_the_sectors_make_up_the_whole(seed: u64) {
        let (scene, mut options) = random(seed, 60);
        let whole = total(&scene, &options);
        let [first, second] = [0..3, 3..options.sectors].map(|range| {
            options.sector_range = Some(range);
            total(&scene, &options)
        });
        for (whole, (a, b)) in whole.into_iter().zip(first.into_iter().zip(second)).filter(|(whole, _)| !whole.is_nan()) {
            let joined = match options.output {
                TotalOutput::Area => a + b,
                TotalOutput::Share => (a + b).min(1.0),
                _ => a.max(b),
            };
            prop_assert!((joined - whole).abs() <= 1e-5 * whole);
        }
    }
}

#[test]
fn on_any_plane_every_cell_sees_the_whole_area() {
    for (height, tilt, cell_height) in [
        (1.75, 0.0, 10.0),
        (0.0, 0.0, 10.0),
        (1.75, 3.7, 10.0),
        (0.0, 1.3, 10.0),
        (1.75, 1.0, 25.0),
    ] {
        let mut scene = Scene::flat(90, 130, (0, 0));
        let mut options = TotalOptions::default();
        scene.set(|row, col| Some(3000.0 + tilt * (row as f64 - 0.6 * col as f64)));
        scene.grid.transform[5] = -cell_height;
        options.observer_height = height;

        let worst = total(&scene, &options)
            .iter()
            .map(|&area| (f64::from(area) / (90.0 * 130.0 * 10.0 * cell_height) - 1.0).abs())
            .fold(0.0, f64::max);

        assert!(
            worst < 0.02,
            "{worst} with the eye at {height} on a tilt of {tilt}"
        );
    }
}

#[test]
fn estimates_on_a_plane_match_the_exact_values_on_degrees_and_within_a_radius() {
    let scene = on_degrees(Scene::flat(80, 120, (0, 0)), 0.05);
    let mut options = TotalOptions::default();
    options.curvature = Some(false);

    options.window = Some(Window {
        row: 0,
        col: 50,
        rows: 80,
        cols: 1,
    });

    for (&output, radius) in TotalOutput::ALL
        .iter()
        .flat_map(|output| [(output, None), (output, Some(130_000.0))])
    {
        options.output = output;
        options.max_distance = radius;
        options.algorithm = TotalAlgorithm::Lines;

        let estimates = total(&scene, &options);
        options.algorithm = TotalAlgorithm::Exact;

        for (estimate, exact) in estimates.into_iter().zip(total(&scene, &options)) {
            assert!(
                (estimate / exact - 1.0).abs() < 0.025,
                "{output} within {radius:?}: {estimate}, not {exact}"
            );
        }
    }
}

#[test]
fn band_of_sight_sees_a_disc_on_a_plane_and_half_of_it_beside_a_wall() {
    let mut scene = Scene::flat(100, 100, (0, 0));
    let mut options = TotalOptions::default();
    scene.set(|_, col| (col >= 80).then_some(50.0));
    options.algorithm = TotalAlgorithm::BandOfSight;
    options.max_distance = Some(190.0);

    options.output = TotalOutput::Share;
    let shares = total(&scene, &options);

    assert!(
        (shares[50 * 100 + 40] - 1.0).abs() < 0.02 && (shares[50 * 100 + 79] - 0.55).abs() < 0.05,
        "{:?}",
        &shares[5040..5080]
    );
}

/// All of a plane is visible, however it is tilted. But points beside the line are higher on one
/// side of a cross-slope.
#[test]
fn band_of_sight_takes_a_cross_slope_for_an_obstacle() {
    let share = |algorithm, sectors, (down, across): (f64, f64)| {
        let mut scene = Scene::flat(60, 60, (0, 0));
        let mut options = TotalOptions::default();
        let cell = scene.grid.transform[1];
        scene.set(|row, col| Some(cell * (down * row as f64 + across * col as f64)));
        options.algorithm = algorithm;

        options.sectors = sectors;
        options.output = TotalOutput::Area;
        options.observer_height = 0.05 * cell;
        f64::from(total(&scene, &options).iter().sum::<f32>())
    };

    let kept = |algorithm, sectors, tilt| {
        share(algorithm, sectors, tilt) / share(algorithm, sectors, (0.0, 0.0))
    };
    assert!(kept(TotalAlgorithm::Lines, 36, (0.3, 0.2)) > 0.99);

    // Of four sectors, two run straight up and down the first slope, and lose nothing. All four
    // cross the second.
    let band = [(36, (0.3, 0.2)), (4, (0.0, 0.3)), (4, (0.3, 0.3))]
        .map(|(sectors, tilt)| kept(TotalAlgorithm::BandOfSight, sectors, tilt));

    assert!(
        band[0] < 0.3 && band[1] < 0.9 && (2.0 * band[1] - 1.0 - band[2]).abs() < 0.05,
        "{band:?}"
    );
}

/// Rolling ground of 1 m cells, whose hills are about `relief` high.
fn gentle_hills(altitude: f64, relief: f64) -> Scene {
    let mut scene = Scene::flat(70, 80, (0, 0));
    scene.grid.transform = [0.0, 1.0, 0.0, 0.0, 0.0, -1.0];
    let height =
        |row: f64, col: f64| (row / 7.0 + col / 19.0).sin() + (col / 8.0 - row / 23.0).cos();
    scene.set(|row, col| Some(altitude + relief * height(row as f64, col as f64)));
    scene
}

/// The sum of an algorithm's areas over that of the exact ones, and the median of each cell's
/// relative error.
fn bias_and_error(scene: &Scene, mut options: TotalOptions) -> (f32, f32) {
    let estimates = total(scene, &options);
    options.algorithm = TotalAlgorithm::Exact;

    let exact = total(scene, &options);
    let mut errors: Vec<_> = estimates
        .iter()
        .zip(&exact)
        .map(|(estimate, exact)| (estimate / exact - 1.0).abs())
        .collect();

    errors.sort_by(f32::total_cmp);
    (
        estimates.iter().sum::<f32>() / exact.iter().sum::<f32>(),
        errors[errors.len() / 2],
    )
}

#[test]
fn an_eye_on_the_ground_is_hidden_by_the_gentlest_hills_at_any_altitude() {
    let mut options = TotalOptions::default();
    options.observer_height = 0.0;

    for relief in [0.02, 1.0] {
        let [low, high] = [0.0, 4000.0].map(|altitude| {
            total(&gentle_hills(altitude, relief), &options)
                .iter()
                .sum::<f32>()
        });

        let (bias, _) = bias_and_error(&gentle_hills(4000.0, relief), options.clone());
        assert!(
            (high / low - 1.0).abs() < 0.002 && (bias - 1.0).abs() < 0.1,
            "{low} and {high}, {bias} of the exact sum"
        );
    }
}

/// It runs about a tenth low here. With nothing hidden it would be three times too high.
#[test]
fn band_of_sight_is_near_the_exact_areas_among_hills() {
    let scene = gentle_hills(300.0, 3.0);
    let mut options = TotalOptions::default();
    options.algorithm = TotalAlgorithm::BandOfSight;

    let mean = total(&scene, &options).iter().sum::<f32>() / (70.0 * 80.0);
    let (bias, error) = bias_and_error(&scene, options);

    assert!(
        mean < 0.5 * 70.0 * 80.0 && (0.87..1.0).contains(&bias) && error < 0.12,
        "{mean}, {bias}, {error}"
    );
}

#[test]
fn without_a_radius_terrain_beyond_memory_is_an_error_that_suggests_one() {
    let result = try_total(
        &Scene::flat(300, 300, (0, 0)),
        &TotalOptions::default(),
        &budget(1 << 20),
    );
    assert!(matches!(result, Err(Error::Resources(message)) if message.contains("`max_distance`")));
}
