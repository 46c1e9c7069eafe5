//! Many observers against single viewsheds, skylines against brute force, and siting against
//! search.

use proptest::prelude::*;
use terrasight::{
    Candidates, CumulativeCell, CumulativeOutput, Eye, Goal, Link, LinkOptions, Model, NO_COUNT,
    Observer, Observers, Output, Pairs, Position, Run, Terrain, VISIBLE, VOID, Window,
};

use crate::scene::{Scene, assert_same, bits, seeded};
use crate::streaming::{budget, least_budget};

/// The same terrain seen by several observers, each with heights, limits and a weight of its own.
fn crowd(seed: u64, size: usize, count: u64) -> Vec<Scene> {
    let scene = Scene::random(seed, size);
    let rng = &mut fastrand::Rng::with_seed(seed);

    let place = |i: u64| {
        let mut own = scene.clone();
        let cell = (
            rng.i64(0..scene.grid.rows as i64),
            rng.i64(0..scene.grid.cols as i64),
        );

        own.observer.position = Position::Cell(cell.0, cell.1);
        own.observer.eye = if own.ground(cell).is_nan() {
            Eye::Altitude(90.0)
        } else {
            Eye::Height(rng.f64() * 9.0)
        };

        own.observer.target_height = rng.u8(..3).into();
        own.observer.weight = rng.f64() * 10.0 - 2.0;
        own.with_limits(seed ^ i)
    };
    (0..count).map(place).collect()
}

fn observers(scenes: &[Scene]) -> Observers {
    scenes.iter().map(|scene| scene.observer).collect()
}

fn cumulative<C: CumulativeCell>(
    scenes: &[Scene],
    output: CumulativeOutput,
    run: &Run,
) -> terrasight::Result<Vec<C>> {
    let scene = &scenes[0];
    let mut cells = vec![C::zeroed(); scenes[0].heights.len()];

    let read = |window: Window, heights: &mut [f64]| {
        heights.copy_from_slice(&scene.heights[window.row * window.cols..][..window.cells()]);
        Ok(())
    };

    Terrain::from_rows(&scene.grid, read, run)?.cumulative(
        &observers(scenes),
        &scene.options.method,
        output,
        &mut cells,
        run,
    )?;
    Ok(cells)
}

/// The number of cells that any of the viewsheds sees.
fn covered(views: &[Vec<u8>], chosen: &[usize]) -> usize {
    (0..views[0].len())
        .filter(|&i| chosen.iter().any(|&view| views[view][i] == VISIBLE))
        .count()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_cumulative_map_is_made_of_the_single_viewsheds_at_any_budget(seed: u64, threads in 1..4_usize, tight: bool) {
        let (scenes, mut run) = (crowd(seed, 260, 6), budget(1 << 30));
        if tight {
            run = budget(least_budget(|run| cumulative::<u32>(&scenes, CumulativeOutput::Count, run)).max(400 << 10));
        }
        run.threads = Some(threads);
        let (views, cols) = (scenes.iter().map(Scene::visible).collect::<Vec<_>>(), scenes[0].grid.cols);
        let (cells, views) = (0..views[0].len(), &views);
        let seeing = |i: usize| (0..views.len()).filter(move |&k| views[k][i] == VISIBLE);
        let counts: Vec<_> = cells.clone().map(|i| if views[0][i] == VOID { NO_COUNT } else { seeing(i).count() as u32 }).collect();
        assert_same(&cumulative(&scenes, CumulativeOutput::Count, &run).unwrap(), &counts, "count");

        let needed: Vec<_> = scenes.iter().map(|scene| scene.floats(Output::HeightNeeded)).collect();
        let least: Vec<_> = cells.clone().map(|i| needed.iter().fold(f32::NAN, |least, view| least.min(view[i]))).collect();
        assert_same(&bits(&cumulative(&scenes, CumulativeOutput::HeightNeeded, &run).unwrap()), &bits(&least), "height");

        let weights = cumulative::<f32>(&scenes, CumulativeOutput::Weight, &run).unwrap();
        let (nearest, distance) = (cumulative::<u32>(&scenes, CumulativeOutput::Nearest, &run).unwrap(), scenes[0].reference().distance);
        for i in cells {
            let sum: f64 = seeing(i).map(|k| scenes[k].observer.weight).sum();
            prop_assert!((f64::from(weights[i]) - sum).abs() < 1e-5 || (weights[i].is_nan() && views[0][i] == VOID));
            let away = |k: usize| distance(((i / cols) as i64 - scenes[k].cell().0) as f64, ((i % cols) as i64 - scenes[k].cell().1) as f64);
            let found = seeing(i).find(|&k| k as u32 == nearest[i]).map(away);
            prop_assert!(seeing(i).all(|k| found.unwrap() <= away(k) * (1.0 + 1e-6)) && found.is_some() == (nearest[i] != NO_COUNT));
        }
    }

    #[test]
    fn pairs_agree_with_the_viewsheds(seed: u64) {
        let (scenes, mut links) = (crowd(seed, 80, 12), Vec::new());
        let on_ground = scenes.iter().filter(|scene| !scene.ground(scene.cell()).is_nan()).count();
        prop_assume!(on_ground > 0);
        let keep = |link: &Link| {
            links.push(*link);
            Ok(())
        };
        scenes[0].terrain().intervisibility(&observers(&scenes), None, &scenes[0].options.method, keep, &Run::default()).unwrap();
        prop_assert_eq!(links.len(), on_ground * 11);
        let views: Vec<_> = scenes.iter().map(|scene| (scene.visible(), scene.floats(Output::HeightNeeded))).collect();
        for link in links {
            let ((row, col), (seen, needed)) = (scenes[link.target].cell(), &views[link.observer]);
            let i = row as usize * scenes[0].grid.cols + col as usize;
            prop_assert_eq!((link.sight.visible && link.sight.within_limits, link.sight.within_limits), (seen[i] == VISIBLE, !needed[i].is_nan()));
            prop_assert!(needed[i].is_nan() || (link.sight.height_needed - f64::from(needed[i])).abs() < 1e-3);
        }
    }

    #[test]
    fn chosen_pairs_are_those_of_all_pairs_that_qualify(seed: u64) {
        let scenes = crowd(seed, 150, 40);
        let links = |pairs| {
            let (mut options, mut links) = (LinkOptions::default(), Vec::new());
            (options.method, options.pairs) = (scenes[0].options.method, pairs);
            let keep = |link: &Link| {
                links.push(*link);
                Ok(())
            };
            scenes[0].terrain().links(&observers(&scenes), None, &options, keep, &Run::default()).map(|()| links)
        };
        let Ok(mut all) = links(Pairs::All) else { return Ok(()) };
        all.retain(|link| link.sight.within_limits);
        assert_same(&links(Pairs::InLimits).unwrap(), &all, "in limits");
        all.retain(|link| link.sight.visible);
        assert_same(&links(Pairs::Visible).unwrap(), &all, "visible");
    }

    #[test]
    fn a_long_line_that_skips_tiles_needs_the_height_that_brute_force_needs(seed: u64) {
        let (scene, rng) = (Scene::random(seed, 600), &mut fastrand::Rng::with_seed(seed));
        let (terrain, reference, own) = (scene.terrain(), scene.reference(), scene.cell());
        for _ in 0..200 {
            let (row, col) = (rng.i64(0..reference.rows), rng.i64(0..reference.cols));
            let Ok(sight) = terrain.line_of_sight(&scene.observer, Position::Cell(row, col), &scene.options.method) else { continue };
            prop_assert_eq!(sight.visible, reference.sees(Model::Gridlines, row - own.0, col - own.1));
            let needed = reference.needed(Model::Gridlines, row - own.0, col - own.1).max(0.0);
            prop_assert!((sight.height_needed - needed).abs() < 2e-6, "{sight:?}, not {needed}");
        }
    }

    #[test]
    fn the_skyline_is_the_highest_crossing_in_each_direction(seed: u64) {
        let mut scene = Scene::random(seed, 60);
        scene.grid.transform = [0.0, 30.0, 0.0, 0.0, 0.0, -50.0];
        let reference = scene.reference();
        for point in scene.terrain().skyline(&scene.observer, 7.3, &scene.options.method, &Run::default()).unwrap().into_iter().skip(1) {
            let (east, north) = point.azimuth.to_radians().sin_cos();
            let slopes = (1..200).flat_map(|step| [f64::from(step) * 30.0 / east.abs(), f64::from(step) * 50.0 / north.abs()]).map(|metres| {
                let (r, c) = (-north * metres / 50.0, east * metres / 30.0);
                let at = |r: f64, c: f64| reference.above_eye(r as i64, c as i64);
                let between = |x: f64, at: &dyn Fn(f64) -> f64| at(x.floor()) + (x - x.floor()) * (at(x.floor() + 1.0) - at(x.floor()));
                let rise = if (r - r.round()).abs() < 1e-9 { between(c, &|c| at(r.round(), c)) } else { between(r, &|r| at(r, c.round())) };
                rise / metres
            });
            let expected = slopes.fold(f64::NAN, f64::max).atan().to_degrees();
            prop_assert!((point.angle - expected).abs() < 1e-6 || (point.angle.is_nan() && expected.is_nan()), "{point:?}, not {expected}");
        }
    }
}

#[test]
fn siting_is_never_worse_than_greedy_and_near_the_optimum() {
    let mut shares = Vec::new();
    for seed in 0..120 {
        let scenes = crowd(seed, 40, 14);
        let views = scenes.iter().map(Scene::visible).collect::<Vec<_>>();
        let terrain = scenes[0].terrain();
        let given = observers(&scenes);

        let site = |goal| {
            terrain.site(
                Candidates::Given(&given),
                goal,
                None,
                &scenes[0].options.method,
                &Run::default(),
            )
        };

        let Ok(siting) = site(Goal::Towers(3)) else {
            continue;
        };

        let mut greedy = Vec::new();
        for _ in 0..14 {
            greedy.push(
                (0..14)
                    .rev()
                    .max_by_key(|&next| covered(&views, &[&greedy[..], &[next]].concat()))
                    .unwrap(),
            );
        }

        let chosen = |siting: &terrasight::Siting| {
            siting
                .sites
                .iter()
                .map(|site| site.candidate)
                .collect::<Vec<_>>()
        };

        let found = covered(&views, &chosen(&siting));
        let valid = views[0].iter().filter(|&&cell| cell != VOID).count();

        let best = (0..14 * 14 * 14)
            .filter(|i| i / 196 < i / 14 % 14 && i / 14 % 14 < i % 14)
            .map(|i| covered(&views, &[i / 196, i / 14 % 14, i % 14]))
            .max()
            .unwrap();

        assert!(found >= covered(&views, &greedy[..3]), "seed {seed}");
        assert_eq!(
            siting.sites.last().map_or(0.0, |site| site.coverage),
            found as f64 / valid as f64
        );

        assert!(
            siting
                .sites
                .windows(2)
                .all(|pair| pair[0].gain >= pair[1].gain)
        );

        shares.push(found.max(1) as f64 / best.max(1) as f64);

        let goal = covered(&views, &greedy[..5]).max(1);
        let few = site(Goal::Coverage(goal as f64 / valid as f64)).unwrap();

        assert!(
            found == 0
                || (few.reached && few.sites.len() <= 5 && covered(&views, &chosen(&few)) >= goal),
            "seed {seed}"
        );

        assert_eq!(
            site(Goal::Coverage(1.0)).unwrap().reached,
            covered(&views, &greedy) == valid
        );
    }

    let optimal = shares.iter().filter(|&&share| share == 1.0).count();
    let worst = shares.iter().copied().fold(1.0, f64::min);

    println!(
        "optimal in {optimal} of {} cases; at worst {:.1}% of the optimum",
        shares.len(),
        100.0 * worst
    );

    assert!(shares.len() > 100 && worst > 0.9);
}

#[test]
fn a_swap_beats_greedy_where_the_largest_view_is_a_trap() {
    let scene = Scene::flat(1, 20, (0, 0));
    let tower = |col: i64, radius: f64| {
        let mut observer = Observer::at(Position::Cell(0, col));
        observer.limits.max_distance = Some(radius);
        observer
    };

    let given: Observers = [tower(10, 60.0), tower(4, 50.0), tower(15, 50.0)]
        .into_iter()
        .collect();
    for goal in [Goal::Towers(2), Goal::Coverage(1.0)] {
        let siting = scene
            .terrain()
            .site(
                Candidates::Given(&given),
                goal,
                None,
                &scene.options.method,
                &Run::default(),
            )
            .unwrap();

        assert_eq!(
            siting
                .sites
                .iter()
                .map(|site| (site.candidate, site.coverage))
                .collect::<Vec<_>>(),
            [(1, 0.5), (2, 1.0)]
        );
    }
}

#[test]
fn lines_are_sampled_at_their_spacing_round_corners() {
    let points = Scene::flat(9, 9, (0, 0))
        .grid
        .sample_line(
            &[(0.0, 0.0), (50.0, 0.0), (50.0, 0.0), (50.0, 30.0)],
            Some(20.0),
        )
        .unwrap();

    assert_eq!(
        points,
        [
            (0.0, 0.0),
            (20.0, 0.0),
            (40.0, 0.0),
            (50.0, 10.0),
            (50.0, 30.0)
        ]
    );
}

#[test]
fn a_model_without_crossings_has_no_skyline() {
    let scene = Scene::flat(9, 9, (4, 4)).using(Model::Cells, terrasight::Algorithm::R3);
    assert!(
        scene
            .terrain()
            .skyline(&scene.observer, 1.0, &scene.options.method, &Run::default())
            .is_err()
    );
}
