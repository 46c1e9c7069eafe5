//! Visible heights, against brute force in which each viewer looks back at the object.

use proptest::prelude::*;
use terrasight::{Algorithm, Eye, InstructionSet, LayerKind, Model, Output, Run, Terrain, VISIBLE};

use crate::globe::placed;
use crate::reference::Reference;
use crate::scene::{Scene, assert_same, bits, pick, seeded};

/// A random scene whose observer stands on the terrain, perhaps at a great altitude.
fn with_object(seed: u64, size: usize) -> Option<(Scene, f64)> {
    let mut scene = Scene::random(seed, size);
    let rng = &mut fastrand::Rng::with_seed(seed ^ 9);

    let altitude = pick(rng, &[0.0, 8000.0]);
    for height in &mut scene.heights {
        *height += altitude;
    }

    let height = pick(rng, &[0.5, 30.0, 200.0, 10_000.0]);
    scene.observer.eye = Eye::Height(height);
    (!scene.ground(scene.cell()).is_nan()).then_some((scene, height))
}

/// Patches of trees, with a clearing for the observer.
fn woods(scene: &Scene, seed: u64) -> Vec<f64> {
    let height = |(rows, cols): (i64, i64)| {
        let patch = (rows / 4 * 1000 + cols / 4) as u64;
        let rng = &mut fastrand::Rng::with_seed(seed ^ patch);
        let is_wooded = patch != 0 && seed.is_multiple_of(2);

        if is_wooded {
            pick(rng, &[0.0, 0.0, 0.0, 0.0, 1.0, 15.0])
        } else {
            0.0
        }
    };
    scene.offsets().map(height).collect()
}

fn heights_shown(scene: &Scene, terrain: &Terrain, run: &Run) -> Vec<f32> {
    let mut options = scene.options;
    options.output = Output::VisibleHeight;

    let mut cells = vec![0.0; scene.heights.len()];
    terrain
        .viewshed(&scene.observer, &options, &mut cells, run)
        .unwrap();
    cells
}

/// The height that a viewer, as an observer, needs at the object's place.
fn hidden_metres(scene: &Scene, tops: &[f64], model: Model, (r, c): (i64, i64)) -> f64 {
    let (row, col) = scene.cell();
    let viewer = (row + r, col + c);

    let reference = Reference {
        heights: tops,
        observer: viewer,
        eye: scene.ground(viewer) + scene.observer.target_height,
        ..scene.reference()
    };
    reference.needed(model, -r, -c).max(0.0)
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_visible_height_is_at_most_a_centimetre_under_that_of_brute_force(seed: u64) {
        let Some((scene, height)) = with_object(seed, 200) else { return Ok(()) };
        let run = &Run::default();

        let cover = woods(&scene, seed);
        let tops = Vec::from_iter(scene.heights.iter().zip(&cover).map(|(ground, cover)| ground + cover));
        let terrain = scene.terrain().with_layer(LayerKind::Cover, &scene.grid, &cover, run).unwrap();

        for model in [Model::Gridlines, Model::Layers, Model::Geodesic] {
            let scene = scene.clone().using(model, Algorithm::Horizon);
            let shown = heights_shown(&scene, &terrain, run);

            let mut seen = vec![0_u8; shown.len()];
            terrain.viewshed(&scene.observer, &scene.options, &mut seen, run).unwrap();
            prop_assert!(shown.iter().zip(&seen).all(|(&shown, &seen)| (shown > 0.0) == (seen == VISIBLE)));

            let viewers = Vec::from_iter(scene.offsets().zip(shown).filter(|&(_, shown)| shown > 0.0));
            for &(offset, shown) in viewers.iter().step_by(viewers.len() / 25 + 1) {
                let exact = height - hidden_metres(&scene, &tops, model, offset);
                let rounding = 1e-5 + 1e-7 * height;
                let error = exact - f64::from(shown);
                prop_assert!((-rounding..0.01 + rounding).contains(&error), "{model} {offset:?}: {shown}, not {exact}");
            }
        }
    }

    #[test]
    fn the_packets_agree_with_single_lines_in_every_cell(seed: u64) {
        let on_grid = with_object(seed, 130).map(|(scene, _)| scene.using(Model::Gridlines, Algorithm::Horizon));
        let mut in_space = placed(seed, 70);
        in_space.observer.limits.pitch = None;

        for scene in [on_grid, Some(in_space)].into_iter().flatten() {
            // An observer on a void has no foot.
            let Ok(swept) = scene.try_output::<f32>(Output::VisibleHeight, &Run::default()) else {
                prop_assert!(scene.ground(scene_cell(&scene)).is_nan());
                continue;
            };

            let mut by_lines = scene.clone();
            by_lines.options.method.algorithm = Some(Algorithm::R3);
            for (i, (swept, single)) in swept.into_iter().zip(by_lines.floats(Output::VisibleHeight)).enumerate() {
                let is_close = (swept - single).abs() <= 0.0101 + 1e-6 * single;
                prop_assert!(is_close || (swept.is_nan() && single.is_nan()), "cell {i}: {swept}, not {single}");
            }
        }
    }
}

/// The cell that holds an observer, however it was placed.
fn scene_cell(scene: &Scene) -> (i64, i64) {
    let terrasight::Position::Map(x, y) = scene.observer.position else {
        return scene.cell();
    };
    let [left, width, skew, top, tilt, height] = scene.grid.transform;
    let area = width * height - skew * tilt;

    let row = (width * (y - top) - tilt * (x - left)) / area;
    let col = (height * (x - left) - skew * (y - top)) / area;
    (row.floor() as i64, col.floor() as i64)
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn threads_and_instruction_sets_change_no_visible_height(seed: u64, threads in 1..4_usize) {
        let Some((scene, _)) = with_object(seed, 350) else { return Ok(()) };
        let expected = bits(&scene.floats(Output::VisibleHeight));

        for set in InstructionSet::available() {
            let mut run = Run::default();
            run.threads = Some(threads);
            run.instruction_set = Some(set);
            assert_same(&bits(&scene.try_output(Output::VisibleHeight, &run).unwrap()), &expected, set);
        }
    }
}

/// Nearly every edge of the sea is the horizon of some part of an object. They outgrow a small
/// budget, so that wedges are swept anew in halves.
#[test]
fn a_turbine_sinks_into_the_sea_alike_in_any_memory() {
    let mut scene = Scene::flat(150, 3000, (0, 0));
    scene.observer.eye = Eye::Height(150.0);
    scene.observer.target_height = 2.0;
    scene.options.method.curvature = Some(true);

    let mut tight = Run::default();
    tight.memory = Some(4 << 20);

    for model in [Model::Gridlines, Model::Geodesic] {
        let scene = scene.clone().using(model, Algorithm::Horizon);
        let shown = scene.floats(Output::VisibleHeight);
        assert_same(
            &scene.try_output(Output::VisibleHeight, &tight).unwrap(),
            &shown,
            model,
        );

        // The viewer's horizon is where the sea has dropped by the viewer's height.
        let drop = (6.0 / 7.0) / (2.0 * 6_378_137.0);
        let beyond = 10.0 * 2999_f64.hypot(149.0) - (2.0_f64 / drop).sqrt();
        let exact = 150.0 - drop * beyond * beyond;
        assert!(
            (exact - f64::from(shown[shown.len() - 1])).abs() < 0.011,
            "{model}"
        );
    }
}
