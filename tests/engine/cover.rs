//! Surfaces and covers, against brute force on the tops, and the laws that follow from their
//! definition.

use proptest::prelude::*;
use terrasight::{
    Algorithm, Eye, Footing, HIDDEN, LayerKind, Model, Output, Position, Run, Terrain,
    TotalAlgorithm, TotalOptions, VISIBLE, VOID,
};

use crate::scene::{Scene, assert_same, bits, pick, seeded};

const METHODS: [(Model, Algorithm); 5] = [
    (Model::Gridlines, Algorithm::Horizon),
    (Model::Gridlines, Algorithm::R3),
    (Model::Layers, Algorithm::Horizon),
    (Model::Geodesic, Algorithm::Horizon),
    (Model::Geodesic, Algorithm::R3),
];

#[derive(Clone)]
struct Wooded {
    scene: Scene,
    surface: Vec<f64>,
    cover: Vec<f64>,
}

impl Wooded {
    /// Patches of trees, and of roofs that may be under the ground, with voids in both. The
    /// observer has a clearing.
    fn random(seed: u64, size: usize) -> Self {
        let scene = Scene::random(seed, size);
        let rng = &mut fastrand::Rng::with_seed(!seed);
        let side = rng.usize(1..12);
        let cols = scene.grid.cols;

        let mut layer = |salt: u64, base: &dyn Fn(usize) -> f64, heights: &[f64]| -> Vec<f64> {
            let patch = |i: usize| {
                fastrand::Rng::with_seed(
                    seed ^ salt ^ (i / cols / side * 1000 + i % cols / side) as u64,
                )
            };

            let own = |(i, offset): (usize, (i64, i64))| match offset {
                (0, 0) => f64::NAN,
                _ => base(i) + pick(&mut patch(i), heights) * if rng.bool() { 1.0 } else { 0.5 },
            };
            scene.offsets().enumerate().map(own).collect()
        };

        let surface = layer(
            1 << 40,
            &|i| scene.heights[i].max(-99.0),
            &[0.0, 0.0, 0.0, f64::NAN, -3.0, 8.0],
        );

        let cover = layer(
            2 << 40,
            &|_| 0.0,
            &[0.0, 0.0, 0.0, 0.0, f64::NAN, -1.0, 1.0, 15.0],
        );

        Self {
            scene,
            surface,
            cover,
        }
    }

    fn tops(&self) -> Vec<f64> {
        let top = |(i, &ground): (usize, &f64)| {
            if ground.is_nan() {
                ground
            } else {
                ground.max(self.surface[i]).max(ground + self.cover[i])
            }
        };
        self.scene.heights.iter().enumerate().map(top).collect()
    }

    fn terrain(&self) -> Terrain<'_> {
        let grid = &self.scene.grid;
        let run = &Run::default();

        let terrain = self
            .scene
            .terrain()
            .with_layer(LayerKind::Surface, grid, &self.surface, run)
            .unwrap();

        terrain
            .with_layer(LayerKind::Cover, grid, &self.cover, run)
            .unwrap()
    }

    fn output<C: terrasight::Cell>(&self, output: Output) -> terrasight::Result<Vec<C>> {
        let mut options = self.scene.options;
        let mut cells = vec![C::zeroed(); self.cover.len()];
        options.output = output;
        self.terrain()
            .viewshed(&self.scene.observer, &options, &mut cells, &Run::default())
            .map(|_| cells)
    }

    fn visible(&self) -> Vec<u8> {
        self.output(Output::Visible).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn tops_hide_and_targets_stand_on_the_ground(seed: u64) {
        let mut wooded = Wooded::random(seed, 100);
        let tops = Scene { heights: wooded.tops(), ..wooded.scene.clone() };
        let reference = tops.reference();
        for (model, algorithm) in METHODS {
            wooded.scene = wooded.scene.using(model, algorithm);
            let (seen, found) = (wooded.visible(), wooded.output::<f32>(Output::HeightNeeded).unwrap());
            for (i, (r, c)) in tops.offsets().enumerate() {
                let needed = tops.heights[i] - wooded.scene.heights[i] + reference.needed(model, r, c).max(0.0);
                let expected = if needed.is_nan() { VOID } else { u8::from(needed - tops.observer.target_height <= 1e-6) };
                prop_assert_eq!(seen[i], expected, "{} {} ({}, {})", model, algorithm, r, c);
                prop_assert!(expected == VOID || (f64::from(found[i]) - needed).abs() <= 2e-6 + 2e-7 * needed);
            }
        }
    }

    #[test]
    fn standing_on_top_is_standing_on_a_terrain_of_tops(seed: u64, method in 0..METHODS.len()) {
        let mut wooded = Wooded::random(seed, 120);
        wooded.cover.iter_mut().for_each(|cover| *cover = cover.max(0.25));
        wooded.scene = wooded.scene.with_limits(seed).using(METHODS[method].0, METHODS[method].1);
        (wooded.scene.options.method.observer_on, wooded.scene.options.method.target_on) = (Footing::Top, Footing::Top);
        let tops = Scene { heights: wooded.tops(), ..wooded.scene.clone() };
        assert_same(&wooded.visible(), &tops.visible(), "visible");
        assert_same(&bits(&wooded.output(Output::AltitudeNeeded).unwrap()), &bits(&tops.floats(Output::AltitudeNeeded)), "altitude");
    }

    #[test]
    fn no_cover_is_the_ground_alone_and_more_cover_reveals_nothing(seed: u64, method in 0..METHODS.len()) {
        let mut wooded = Wooded::random(seed, 150);
        wooded.scene = wooded.scene.using(METHODS[method].0, METHODS[method].1);
        let most = wooded.visible();
        wooded.cover.fill(0.0);
        let some = wooded.visible();
        wooded.surface.clone_from(&wooded.scene.heights);
        assert_same(&wooded.visible(), &wooded.scene.visible(), "bare");
        for (more, less) in [(&most, &some), (&some, &wooded.visible())] {
            prop_assert!(more.iter().zip(less).all(|(&more, &less)| more == less || (more, less) == (HIDDEN, VISIBLE)));
        }
    }

    #[test]
    fn sight_stays_mutual(seed: u64) {
        let mut wooded = Wooded::random(seed, 14);
        wooded.scene.options.method.curvature = None;
        let (terrain, cols) = (wooded.terrain(), wooded.scene.grid.cols);
        let sees = |from: usize, eye: f64, to: usize, target: f64| {
            let place = |i: usize| Position::Cell((i / cols) as i64, (i % cols) as i64);
            let mut observer = terrasight::Observer::at(place(from));
            (observer.eye, observer.target_height) = (Eye::Height(eye), target);
            terrain.line_of_sight(&observer, place(to), &wooded.scene.options.method).is_ok_and(|sight| sight.visible)
        };
        for (a, b) in (0..wooded.cover.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            prop_assert_eq!(sees(a, 2.0, b, 9.0), sees(b, 9.0, a, 2.0));
        }
    }

    #[test]
    fn the_exact_total_is_each_cell_s_viewshed_and_nodata_inside_cover(seed: u64) {
        let (mut wooded, mut options) = (Wooded::random(seed, 9), TotalOptions::default());
        (options.algorithm, options.target_height) = (TotalAlgorithm::Exact, wooded.scene.observer.target_height);
        (wooded.scene.observer.eye, wooded.scene.options.method.curvature) = (Eye::Height(1.75), None);
        let (mut areas, t, cols) = (vec![0.0; wooded.cover.len()], wooded.scene.grid.transform, wooded.scene.grid.cols);
        wooded.terrain().total_viewshed(&options, &mut areas, &Run::default()).unwrap();
        for (i, area) in areas.into_iter().enumerate() {
            wooded.scene.observer.position = Position::Cell((i / cols) as i64, (i % cols) as i64);
            let seen = wooded.output::<u8>(Output::Visible).ok().map(|cells| cells.iter().filter(|&&cell| cell == VISIBLE).count());
            let cells = (f64::from(area) / (t[1] * t[5] - t[2] * t[4]).abs()).round();
            prop_assert_eq!(seen, (!cells.is_nan()).then_some(cells as usize));
        }
    }
}

#[test]
fn the_estimated_total_follows_the_exact_one_among_woods() {
    let mut scene = Scene::flat(70, 70, (0, 0));
    scene.set(|row, col| Some(20.0 * (row as f64 / 9.0).sin() * (col as f64 / 13.0).cos()));

    let cover: Vec<_> = (0..70 * 70)
        .map(|i| {
            if (i / 70 / 8 * 3 + i % 70 / 8) % 5 == 0 {
                12.0
            } else {
                0.0
            }
        })
        .collect();

    let wooded = Wooded {
        surface: vec![f64::NAN; cover.len()],
        cover,
        scene,
    };

    for (observer_on, target_on) in [
        (Footing::Ground, Footing::Ground),
        (Footing::Top, Footing::Ground),
        (Footing::Ground, Footing::Top),
    ] {
        let [estimate, exact] = [TotalAlgorithm::Lines, TotalAlgorithm::Exact].map(|algorithm| {
            let mut options = TotalOptions::default();
            let mut areas = vec![0.0; 70 * 70];
            options.algorithm = algorithm;
            options.target_height = 1.5;
            options.observer_on = observer_on;

            options.target_on = target_on;
            wooded
                .terrain()
                .total_viewshed(&options, &mut areas, &Run::default())
                .unwrap();
            areas
        });

        assert!(
            estimate
                .iter()
                .zip(&exact)
                .all(|(a, b)| a.is_nan() == b.is_nan())
        );

        assert_eq!(
            exact.iter().any(|area| area.is_nan()),
            observer_on == Footing::Ground
        );

        let [estimate, exact] =
            [estimate, exact].map(|areas| areas.iter().filter(|area| !area.is_nan()).sum::<f32>());

        assert!(
            (estimate / exact - 1.0).abs() < 0.04,
            "{observer_on} {target_on}: {estimate} against {exact}"
        );
    }
}

#[test]
fn an_eye_inside_cover_and_a_method_without_cover_are_refused() {
    let mut wooded = Wooded {
        scene: Scene::flat(5, 5, (2, 2)),
        surface: vec![0.0; 25],
        cover: vec![15.0; 25],
    };

    assert!(
        wooded
            .output::<u8>(Output::Visible)
            .unwrap_err()
            .to_string()
            .contains("15 m high")
    );

    wooded.scene.options.method.observer_on = Footing::Top;
    assert_eq!(wooded.visible(), [HIDDEN; 25]);

    for (model, algorithm) in [
        (Model::Grass, Algorithm::Horizon),
        (Model::Cells, Algorithm::R3),
        (Model::Gridlines, Algorithm::Dac),
    ] {
        wooded.scene = wooded.scene.using(model, algorithm);
        assert!(
            wooded
                .output::<u8>(Output::Visible)
                .unwrap_err()
                .to_string()
                .contains("cannot use a surface")
        );
    }
}

#[test]
fn a_void_height_makes_ground_of_every_void() {
    for seed in 0..40 {
        let mut scene = Scene::random(seed, 90);
        scene.observer.eye = Eye::Altitude(150.0);

        let filled = Scene {
            heights: scene
                .heights
                .iter()
                .map(|&height| if height.is_nan() { 70.0 } else { height })
                .collect(),
            ..scene.clone()
        };

        scene.grid.void_height = Some(70.0);
        assert_same(&scene.visible(), &filled.visible(), seed);
    }
}
