//! The streaming viewshed gives the same bytes as the one in memory, at any budget.

use std::cell::Cell as Counter;

use proptest::prelude::*;
use terrasight::{
    Cell, Error, Eye, Grid, MAX_SIDE, Model, Output, Position, Run, Window, viewshed_stream,
};

use crate::scene::{Scene, assert_same, bits, pick, seeded};

/// Streams a scene, checking that rows come and go once each, top to bottom.
pub fn stream<C: Cell>(scene: &Scene, output: Output, run: &Run) -> terrasight::Result<Vec<C>> {
    let mut cells = Vec::new();
    let mut options = scene.options;
    let mut next_in = None;
    let mut next_out = None;
    options.output = output;

    let read = |window: Window, heights: &mut [f64]| {
        assert_eq!(
            next_in
                .replace(window.row + window.rows)
                .unwrap_or(window.row),
            window.row
        );

        for (i, line) in heights.chunks_mut(window.cols).enumerate() {
            line.copy_from_slice(
                &scene.heights[(window.row + i) * scene.grid.cols + window.col..][..window.cols],
            );
        }
        Ok(())
    };

    let write = |window: Window, rows: &[C]| {
        assert_eq!(
            next_out
                .replace(window.row + window.rows)
                .unwrap_or(window.row),
            window.row
        );

        cells.extend_from_slice(rows);
        Ok(())
    };

    viewshed_stream(&scene.grid, &scene.observer, &options, read, write, run)?;
    Ok(cells)
}

pub fn budget(bytes: u64) -> Run<'static> {
    let mut run = Run::default();
    run.memory = Some(bytes);
    run
}

/// The least budget that works, as the error for a budget of one byte gives it.
pub fn least_budget<T>(attempt: impl Fn(&Run) -> terrasight::Result<T>) -> u64 {
    let Err(Error::Resources(message)) = attempt(&budget(1)) else {
        panic!("one byte was enough")
    };
    let size = message.rsplit(' ').next().unwrap();
    size[..size.len() - 1].parse::<u64>().unwrap() << if size.ends_with('K') { 10 } else { 20 }
}

pub fn assert_streams_alike(scene: &Scene, generosity: u64) {
    let run = budget(generosity * least_budget(|run| stream::<u8>(scene, Output::Visible, run)));
    assert_same(
        &stream(scene, Output::Visible, &run).unwrap(),
        &scene.visible(),
        scene.observer,
    );

    for output in [Output::Angle, Output::HeightNeeded, Output::AltitudeNeeded] {
        let run = budget(generosity * least_budget(|run| stream::<f32>(scene, output, run)));
        assert_same(
            &bits(&stream(scene, output, &run).unwrap()),
            &bits(&scene.floats(output)),
            (output, scene.observer),
        );
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn streaming_gives_the_same_bytes_for_every_output(seed: u64, generosity in 1..6_u64, crop: bool) {
        let mut scene = Scene::random(seed, 400).with_limits(seed);
        scene.options.crop = crop;
        scene.options.method.model = Some(pick(&mut fastrand::Rng::with_seed(seed), &[Model::Gridlines, Model::Layers, Model::Grass]));
        assert_streams_alike(&scene, generosity);
    }
}

fn rough(rows: usize, cols: usize, cell: (i64, i64)) -> Scene {
    let mut scene = Scene::flat(rows, cols, cell);
    let rng = &mut fastrand::Rng::with_seed(3);
    scene.set(|row, col| {
        Some(((row + col) as f64 / 300.0).sin() * (row + col) as f64 / 50.0 + rng.f64())
    });
    scene.observer.eye = Eye::Altitude(2000.0);
    scene
}

#[test]
fn grids_one_row_tall_or_over_65535_cells_long_stream_exactly() {
    for (rows, cols, cell) in [
        (1, 70_000, (0, 69_999)),
        (70_000, 1, (9, 0)),
        (3, 66_000, (-2, 100)),
        (66_000, 18, (65_990, 17)),
    ] {
        let scene = rough(rows, cols, cell);
        assert_streams_alike(&scene, 1);

        let seen = scene.visible();
        let reference = scene.reference();
        for (i, (r, c)) in scene.offsets().enumerate().step_by(rows * cols / 150) {
            assert_eq!(
                seen[i] == 1,
                reference.sees(Model::Gridlines, r, c),
                "({r}, {c})"
            );
        }
    }
}

#[test]
fn the_least_budget_is_the_least_that_works() {
    let scene = rough(300, 400, (0, 0));
    let least = least_budget(|run| stream::<u8>(&scene, Output::Visible, run));
    assert!(least < 300 * 400 * 8 / 4);
    assert!(stream::<u8>(&scene, Output::Visible, &budget(least)).is_ok());

    assert!(matches!(
        stream::<u8>(&scene, Output::Visible, &budget(least - 1024)),
        Err(Error::Resources(_))
    ));
}

#[test]
fn scratch_is_used_only_beyond_the_budget() {
    let scene = rough(300, 400, (5, 5));
    let mut run = budget(8 << 20);
    run.scratch = Some("/no/such/folder".into());
    assert!(stream::<u8>(&scene, Output::Visible, &run).is_ok());
    run.memory = Some(400 << 10);

    assert!(
        matches!(stream::<u8>(&scene, Output::Visible, &run), Err(Error::Resources(message)) if message.contains("/no/such/folder"))
    );
}

#[test]
fn a_failing_callback_or_a_cancel_at_any_point_ends_the_call_and_leaves_no_scratch() {
    let scene = rough(300, 400, (150, 150));
    let folder = tempfile::tempdir().unwrap();

    // Scratch files have no name, so only the handles of the process show them.
    let handles = || {
        let links = std::fs::read_dir("/proc/self/fd")
            .into_iter()
            .flatten()
            .flatten();

        links
            .filter(|link| {
                link.path()
                    .read_link()
                    .is_ok_and(|file| file.starts_with(folder.path()))
            })
            .count()
    };

    let most_handles = Counter::new(0);
    let attempt = |stop: usize| {
        let calls = Counter::new(0);
        let reported = Counter::new(0.0);
        let go_on = || calls.replace(calls.get() + 1) != stop;

        let step = || {
            most_handles.set(most_handles.get().max(handles()));
            if go_on() {
                Ok(())
            } else {
                Err(Error::Input("the host failed".into()))
            }
        };

        let progress = |share: f64| {
            assert!((reported.replace(share)..=1.0).contains(&share));
            go_on()
        };

        let mut run: Run = budget(400 << 10);
        run.scratch = Some(folder.path().into());
        run.progress = Some(&progress);

        let result = viewshed_stream(
            &scene.grid,
            &scene.observer,
            &scene.options,
            |_, _: &mut [f64]| step(),
            |_, _: &[u8]| step(),
            &run,
        );

        assert_eq!(
            (std::fs::read_dir(folder.path()).unwrap().count(), handles()),
            (0, 0)
        );

        assert_eq!(result.is_ok(), calls.get() <= stop);
        assert!(result.is_ok() || calls.get() == stop + 1);
        result.err()
    };

    let errors: Vec<_> = (0..).map_while(attempt).collect();
    assert!(most_handles.get() > 0 || !cfg!(target_os = "linux"));

    assert!(
        errors.contains(&Error::Cancelled)
            && errors.contains(&Error::Input("the host failed".into()))
    );
}

#[test]
fn a_grid_past_the_limit_is_refused_before_any_row_is_read() {
    let observer = terrasight::Observer::at(Position::Cell(0, 0));
    let read = |_, _: &mut [i16]| panic!("a row was read");

    let result = viewshed_stream(
        &Grid::new(2, MAX_SIDE + 1, 1.0),
        &observer,
        &Default::default(),
        read,
        |_, _: &[u8]| Ok(()),
        &Run::default(),
    );

    assert!(matches!(result, Err(Error::Argument(message)) if message.contains("10000000")));
}
