//! The algorithms beside the horizon sweep, in memory and beyond it.

use proptest::prelude::*;
use terrasight::{
    Algorithm, Crs, Ellipsoid, Error, Eye, MapUnit, Method, Model, Output, Run, VISIBLE, VOID,
};

use crate::scene::{Scene, assert_same, pick, seeded};
use crate::streaming::{assert_streams_alike, budget, least_budget, stream};

const OTHERS: [(Model, Algorithm); 5] = [
    (Model::Gridlines, Algorithm::Dac),
    (Model::Layers, Algorithm::Dac),
    (Model::Cells, Algorithm::Radial),
    (Model::Cells, Algorithm::Funnel),
    (Model::Gridlines, Algorithm::R2),
];

proptest! {
    #![proptest_config(seeded(25))]

    /// At the least budget a run of the sort holds a few hundred records, and merges take two at a
    /// time.
    #[test]
    fn each_external_variant_equals_its_in_memory_one(seed: u64, generosity in 1..4_u64) {
        for (model, algorithm) in OTHERS {
            assert_streams_alike(&Scene::random(seed, 260).with_limits(seed).using(model, algorithm), generosity);
        }
    }

    #[test]
    fn the_exact_ones_equal_brute_force_on_larger_grids(seed: u64) {
        for (model, algorithm) in &OTHERS[..4] {
            let scene = Scene::random(seed, 170).using(*model, *algorithm);
            assert_same(&scene.visible(), &scene.expected(), (model, algorithm));
        }
    }

    #[test]
    fn r2_answers_every_cell_and_is_exact_along_the_axes_of_a_square(seed: u64) {
        let mut scene = Scene::flat(61, 61, (30, 30)).using(Model::Gridlines, Algorithm::R2);
        let rng = &mut fastrand::Rng::with_seed(seed);
        scene.set(|_, _| Some(rng.f64() * 3.0));
        let (found, exact) = (scene.visible(), scene.expected());
        prop_assert!((0..61).flat_map(|i| [30 * 61 + i, i * 61 + 30]).all(|i| found[i] >= exact[i]));
        let scene = Scene::random(seed, 90).using(Model::Gridlines, Algorithm::R2);
        prop_assert!(scene.floats(Output::HeightNeeded).iter().zip(&scene.heights).all(|(needed, ground)| needed.is_nan() == ground.is_nan()));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_exact_ones_equal_r3_on_the_whole_globe_with_extreme_heights(seed: u64) {
        let (mut scene, rng) = (Scene::random(seed, 30), &mut fastrand::Rng::with_seed(seed));
        let (rows, cols, scale) = (scene.grid.rows, scene.grid.cols, pick(rng, &[1.0, 1e3, 1e5]));
        // The first and the last row lie on the poles, or half a cell from them.
        let step = 180.0 / (rows - rng.usize(..2)).max(1) as f64;
        scene.grid.transform = [-180.0, 360.0 / cols as f64, 0.0, step * rows as f64 / 2.0, 0.0, -step];
        scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
        scene.heights.iter_mut().for_each(|height| *height *= scale);
        scene.observer.position = terrasight::Position::Cell(rng.i64(0..rows as i64), rng.i64(0..cols as i64));
        scene.observer.eye = Eye::Altitude(scene.ground(scene.cell()).max(0.0) + scale * pick(rng, &[0.0, 2.0, 300.0]));
        for (model, algorithm) in [OTHERS[2], OTHERS[3], (Model::Gridlines, Algorithm::Horizon)] {
            let expected = scene.clone().using(model, Algorithm::R3).visible();
            assert_same(&scene.clone().using(model, algorithm).visible(), &expected, (model, scene.observer));
        }
    }
}

/// The terrain and the result are the caller's, so all that can go to scratch is the algorithm's
/// own lists.
#[test]
fn the_radial_sweeps_sort_in_scratch_on_a_small_budget_and_give_the_same_cells() {
    [Algorithm::Radial, Algorithm::Funnel]
        .into_iter()
        .for_each(sorts_in_scratch);
}

fn sorts_in_scratch(algorithm: Algorithm) {
    let mut scene = Scene::flat(200, 260, (70, 90)).using(Model::Cells, algorithm);
    let rng = &mut fastrand::Rng::with_seed(1);
    scene.set(|row, col| {
        Some((row as f64 / 9.0).sin() * (col as f64 / 13.0).cos() * 9.0 + rng.f64())
    });

    let [mut small, mut large] = [budget(48 << 10), budget(1 << 30)];
    assert_same(
        &scene.try_output(Output::Visible, &small).unwrap(),
        &scene.clone().using(Model::Cells, Algorithm::R3).visible(),
        algorithm,
    );

    let needed = scene
        .try_output::<f32>(Output::HeightNeeded, &small)
        .unwrap();

    assert!(
        needed
            == scene
                .clone()
                .using(Model::Cells, Algorithm::R3)
                .floats(Output::HeightNeeded)
    );

    small.scratch = Some("/no/such/folder".into());
    large.scratch = Some("/no/such/folder".into());

    let refusal = scene.try_output::<u8>(Output::Visible, &small).err();
    assert!(
        matches!(refusal, Some(Error::Resources(message)) if message.contains("/no/such/folder"))
    );
    assert!(scene.try_output::<u8>(Output::Visible, &large).is_ok());
}

#[test]
fn r2_sees_all_of_a_plain_and_nothing_behind_a_wall() {
    let mut scene = Scene::flat(40, 70, (11, 9)).using(Model::Gridlines, Algorithm::R2);
    scene.set(|row, col| {
        if (row, col) == (3, 3) {
            Some(f64::NAN)
        } else {
            (col == 30).then_some(500.0)
        }
    });

    let expected: Vec<_> = (0..40 * 70)
        .map(|i| {
            if i == 3 * 70 + 3 {
                VOID
            } else {
                u8::from(i % 70 <= 29)
            }
        })
        .collect();

    let found: Vec<_> = scene
        .visible()
        .into_iter()
        .enumerate()
        .map(|(i, cell)| if i % 70 == 30 { 0 } else { cell })
        .collect();

    assert_same(&found, &expected, "r2");
    assert_eq!(scene.visible()[11 * 70 + 30], VISIBLE);
}

#[test]
fn a_long_thin_grid_whose_cells_share_a_direction_streams() {
    let mut scene = Scene::flat(2, 30_000, (0, 5));
    scene.set(|row, col| Some((col as f64 / 90.0).sin() * col as f64 / 99.0 + row as f64));
    for scene in OTHERS.map(|(model, algorithm)| scene.clone().using(model, algorithm)) {
        assert_streams_alike(&scene, 1);
    }
}

#[test]
fn at_the_least_budget_each_algorithm_keeps_its_terrain_in_scratch() {
    for scene in
        OTHERS.map(|(model, algorithm)| Scene::flat(300, 400, (9, 9)).using(model, algorithm))
    {
        let mut run = budget(least_budget(|run| {
            stream::<u8>(&scene, Output::Visible, run)
        }));
        run.scratch = Some("/no/such/folder".into());
        assert!(
            matches!(stream::<u8>(&scene, Output::Visible, &run), Err(Error::Resources(message)) if message.contains("/no/such"))
        );
    }
}

#[test]
fn a_pair_that_does_not_go_together_is_an_error_that_lists_those_that_do() {
    let mut method = Method::default();
    method.algorithm = Some(Algorithm::Radial);
    assert_eq!(method.pair(), Ok((Model::Cells, Algorithm::Radial)));
    method.model = Some(Model::Layers);

    let Err(Error::Argument(message)) = method.pair() else {
        panic!("the pair was accepted")
    };

    assert!(
        message.contains("gridlines with horizon, dac, r3, r2 (approximate)")
            && message.contains("cells with radial, r3"),
        "{message}"
    );
}

#[test]
fn the_study_picks_ridges_and_channels_and_finds_no_error_in_exact_methods() {
    let mut scene = Scene::flat(90, 120, (0, 0));
    scene.set(|row, col| {
        Some(
            40.0 * (col as f64 / 40.0 * std::f64::consts::TAU).cos()
                + 0.3 * row as f64
                + ((row * col) % 7) as f64 / 9.0,
        )
    });

    let study = scene
        .terrain()
        .accuracy(8, &scene.observer, &scene.options.method, &Run::default())
        .unwrap();

    let phases: Vec<_> = study
        .viewpoints
        .iter()
        .map(|(x, _)| ((x - 5.0) / 400.0 * std::f64::consts::TAU).cos())
        .collect();

    assert!(
        phases.len() == 8 && phases.chunks(2).all(|pair| pair[0] > 0.9 && pair[1] < -0.9),
        "{phases:?}"
    );

    for score in study.scores {
        let exact = score.model == Model::Gridlines && score.algorithm != Algorithm::R2;
        assert_eq!(
            score.errors.false_visible + score.errors.false_hidden == 0.0,
            exact,
            "{score:?}"
        );

        assert!(score.model != Model::Layers || score.errors.false_hidden == 0.0);
    }
}
