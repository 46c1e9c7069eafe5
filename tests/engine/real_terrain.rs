//! No wrong cell on real terrain, which lies in `../shared/data`. Without it these tests skip,
//! except in CI.

use std::io::Write;
use std::path::Path;

use geographiclib_rs::{Geodesic, InverseGeodesic};
use rayon::prelude::*;
use terrasight::{
    Crs, Ellipsoid, Eye, MapUnit, Model, Observer, Position, Run, TotalAlgorithm, TotalOptions,
    VOID,
};

use crate::scene::Scene;

/// The terrain with its observer in a corner, or `None` if the file is missing.
pub fn load(name: &str) -> Option<Scene> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/data")
        .join(name);
    if !path.exists() {
        assert!(
            std::env::var_os("CI").is_none(),
            "CI needs {}",
            path.display()
        );

        // Straight to the stream, since the test harness hides what a passing test prints.
        writeln!(std::io::stderr(), "SKIPPED: {} is missing", path.display()).ok();
        return None;
    }

    let dataset = gdal::Dataset::open(path).unwrap();
    let band = dataset.rasterband(1).unwrap();
    let (cols, rows) = dataset.raster_size();
    let mut scene = Scene::flat(rows, cols, (0, 0));
    let stored = band.read_band_as::<f64>().unwrap();

    scene.heights = stored
        .data()
        .iter()
        .map(|&z| {
            if Some(z) == band.no_data_value() {
                f64::NAN
            } else {
                z
            }
        })
        .collect();

    scene.grid.transform = dataset.geo_transform().unwrap();
    scene.options.method.curvature = Some(dataset.spatial_ref().is_ok());

    if dataset.spatial_ref().is_ok_and(|crs| crs.is_geographic()) {
        scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
    }
    Some(scene)
}

/// Compares every `step`th cell, and every `step / 8`th visible one, with brute force.
fn check(name: &str, step: usize) {
    let Some(mut scene) = load(name) else { return };

    let rows = scene.grid.rows;
    let cols = scene.grid.cols;

    let valid = |from: usize| {
        (from..rows * cols)
            .chain((0..from).rev())
            .find(|&i| !scene.heights[i].is_nan())
            .unwrap()
    };

    let summit = (0..rows * cols).fold(valid(0), |best, i| {
        if scene.heights[i] > scene.heights[best] {
            i
        } else {
            best
        }
    });

    let middle = valid(rows / 2 * cols + cols / 2);
    let edge = valid(rows / 3 * cols);

    let places = [
        (middle, 1.75),
        (valid(rows / 4 * cols + cols / 3), 0.0),
        (summit, 1.75),
        (edge, 10.0),
        (valid(rows * cols - 1), 1.75),
        (valid(rows / 2 * cols + cols / 3), 5000.0),
    ];

    for (index, height) in places {
        let cell = ((index / cols) as i64, (index % cols) as i64);
        scene.observer.position = Position::Cell(cell.0, cell.1);
        scene.observer.eye = Eye::Height(height);

        let geodesics =
            matches!(scene.grid.crs.unit, MapUnit::Degrees(_)).then(|| geodesics(&scene));
        for model in [Model::Gridlines, Model::Layers] {
            scene.options.method.model = Some(model);
            let seen = scene.visible();
            let mut reference = scene.reference();
            if let Some(table) = &geodesics {
                reference.distance = Box::new(move |r, c| {
                    table[((cell.0 as f64 + r) * cols as f64 + cell.1 as f64 + c) as usize
                        % table.len()]
                });
            }

            let sample = (0..rows * cols)
                .into_par_iter()
                .filter(|&i| i % step == 0 || (seen[i] == 1 && i % step.div_ceil(8) == 0));

            let wrong = sample.filter(|&i| {
                let r = (i / cols) as i64 - cell.0;
                let c = (i % cols) as i64 - cell.1;

                seen[i]
                    != if scene.heights[i].is_nan() {
                        VOID
                    } else {
                        reference.sees(model, r, c).into()
                    }
            });

            assert_eq!(wrong.count(), 0, "{name}, {model}, {:?}", scene.observer);
        }
    }
}

fn geodesics(scene: &Scene) -> Vec<f64> {
    let grid = &scene.grid;
    let earth = Geodesic::wgs84();
    let from = grid.centre(scene.cell().0 as f64, scene.cell().1 as f64);
    let to = (0..grid.rows * grid.cols)
        .into_par_iter()
        .map(|i| grid.centre((i / grid.cols) as f64, (i % grid.cols) as f64));
    to.map(|to| earth.inverse(from.1, from.0, to.1, to.0))
        .collect()
}

#[test]
fn no_wrong_cell_on_himalaya() {
    check("himalaya_90m.tif", 2003);
}

#[test]
fn no_wrong_cell_on_tujunga() {
    check("tujunga_30m.tif", 1);
}

#[test]
fn no_wrong_cell_on_carolina() {
    check("carolina_30m.tif", 1);
}

#[test]
fn no_wrong_cell_on_the_saxony_plain() {
    check("saxony_plain_90m.tif", 1);
}

#[test]
fn no_wrong_cell_on_the_pyrenees() {
    check("N42E001.hgt", 1);
}

#[test]
fn no_wrong_cell_on_london() {
    check("london_lidar_2m.asc", 1);
}

/// The bias, the median error and the 90th percentile of an estimate at 300 cells, in percent.
fn total_errors(scene: &Scene, algorithm: TotalAlgorithm) -> [f64; 3] {
    let mut options = TotalOptions::default();
    let rng = &mut fastrand::Rng::with_seed(1);
    let cols = scene.grid.cols;
    options.algorithm = algorithm;
    options.curvature = scene.options.method.curvature;

    let terrain = scene.terrain();
    let estimates = crate::total::total(scene, &options);
    let run = Run::default();
    let cells = std::iter::repeat_with(|| rng.usize(..estimates.len()))
        .filter(|&i| !scene.heights[i].is_nan());
    let mut seen = vec![0_u8; estimates.len()];

    let mut exact = |i: usize| {
        terrain.viewshed(
            &Observer::at(Position::Cell((i / cols) as i64, (i % cols) as i64)),
            &scene.options,
            &mut seen,
            &run,
        )
    };

    let pairs: Vec<_> = cells
        .take(300)
        .map(|i| (f64::from(estimates[i]), exact(i).unwrap().visible_area))
        .collect();

    let mut errors: Vec<_> = pairs
        .iter()
        .map(|(estimate, exact)| (estimate / exact - 1.0).abs())
        .collect();

    errors.sort_by(f64::total_cmp);
    let bias = pairs.iter().map(|pair| pair.0).sum::<f64>()
        / pairs.iter().map(|pair| pair.1).sum::<f64>()
        - 1.0;
    [bias, errors[150], errors[270]].map(|share| 100.0 * share)
}

#[test]
fn the_total_viewshed_has_a_bias_within_1_percent_and_a_median_error_within_3() {
    for name in ["tujunga_30m.tif", "carolina_30m.tif", "london_lidar_2m.asc"] {
        let Some(scene) = load(name) else { return };
        let [bias, median, tail] = total_errors(&scene, TotalAlgorithm::Lines);
        println!("{name}: bias {bias:.2}%, median error {median:.2}%, 90th percentile {tail:.2}%");
        assert!(bias.abs() <= 1.0 && median <= 3.0);
    }
}
