//! Terrains and observers for the tests, made by hand or from a seed.

use proptest::test_runner::{Config, RngSeed};
use terrasight::{
    Algorithm, Cell, Eye, Grid, Model, Observer, Output, Position, Run, Terrain, VOID,
    ViewshedOptions,
};

use crate::reference::Reference;

/// An emulator is slow, and so runs one in `TERRASIGHT_THINNING` of the cases.
pub fn seeded(cases: u32) -> Config {
    let cases = cases
        .div_ceil(std::env::var("TERRASIGHT_THINNING").map_or(1, |step| step.parse().unwrap()));

    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

#[derive(Clone)]
pub struct Scene {
    pub grid: Grid,
    pub heights: Vec<f64>,
    pub observer: Observer,
    pub options: ViewshedOptions,
}

impl Scene {
    /// Level ground at 0 with 10 m cells, seen from 2 m above `cell`.
    pub fn flat(rows: usize, cols: usize, cell: (i64, i64)) -> Self {
        let mut observer = Observer::at(Position::Cell(cell.0, cell.1));
        observer.eye = Eye::Height(2.0);

        Self {
            grid: Grid::new(rows, cols, 10.0),
            heights: vec![0.0; rows * cols],
            observer,
            options: ViewshedOptions::default(),
        }
    }

    /// Up to `size` cells a side: noise full of ties, or hills; voids; an observer anywhere near.
    pub fn random(seed: u64, size: usize) -> Self {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let rows = rng.usize(1..=size);
        let cols = rng.usize(1..=size);

        let place = |rng: &mut fastrand::Rng, side: usize| match rng.u8(..10) {
            0 => 0,
            1 => side as i64 - 1,
            2 => rng.i64(-(side as i64) - 3..2 * side as i64 + 3),
            _ => rng.i64(0..side as i64),
        };

        let cell = (place(rng, rows), place(rng, cols));
        let mut scene = Self::flat(rows, cols, cell);

        let waves: Vec<_> = (0..5)
            .map(|i| {
                [rng.f64() - 0.5, rng.f64() - 0.5, rng.f64() * 7.0]
                    .map(|v| v * (0.1 + 0.25 * f64::from(i)))
            })
            .collect();

        let relief = pick(rng, &[0.0, 4.0, 60.0]);
        let noise = pick(rng, &[0.0, 1.9, 4.0]);
        let voids = pick(rng, &[0.0, 0.0, 0.02, 0.3]);
        let whole = rng.bool();

        let lake = (
            rng.usize(..2 * rows),
            rng.usize(..2 * cols),
            rng.usize(..size / 3 + 1),
        );

        scene.set(|row, col| {
            let hills: f64 = waves
                .iter()
                .zip(1..)
                .map(|(w, i)| (w[0] * row as f64 + w[1] * col as f64 + w[2]).sin() / f64::from(i))
                .sum();

            let height = relief * hills + noise * rng.f64();
            let void = rng.f64() < voids
                || (row.abs_diff(lake.0) < lake.2 && col.abs_diff(lake.1) < lake.2);

            Some(if void {
                f64::NAN
            } else if whole {
                height.floor()
            } else {
                height
            })
        });

        let height = pick(rng, &[0.0, 1.0, 2.0, 30.0, 500.0]);
        let ground = scene.ground(cell);

        scene.observer.eye = if ground.is_nan() {
            Eye::Altitude(height + relief)
        } else {
            Eye::Height(height)
        };

        scene.observer.target_height = pick(rng, &[0.0, 0.0, 1.0, 12.5]);
        scene.options.method.curvature = Some(rng.u8(..3) == 0);

        scene.grid.transform = pick(
            rng,
            &[
                [0.0, 10.0, 0.0, 0.0, 0.0, -10.0],
                [5.0, 300.0, 0.0, 0.0, 0.0, 70.0],
                [0.0, 90.0, 40.0, 0.0, 20.0, -80.0],
            ],
        );
        scene
    }

    /// Adds limits of each kind at random.
    pub fn with_limits(mut self, seed: u64) -> Self {
        let rng = &mut fastrand::Rng::with_seed(!seed);
        let limits = &mut self.observer.limits;
        let t = self.grid.transform;
        let radius = rng.f64() * t[1] * (self.grid.rows + self.grid.cols) as f64 / 2.0;
        limits.max_distance = rng.bool().then_some(radius);

        limits.min_distance = if rng.u8(..4) == 0 {
            radius * rng.f64()
        } else {
            0.0
        };

        limits.azimuth = (rng.u8(..3) == 0).then(|| (rng.f64() * 360.0, rng.f64() * 360.0));
        limits.pitch = (rng.u8(..4) == 0).then(|| (-rng.f64() * 20.0, rng.f64() * 10.0));

        if self
            .grid
            .viewshed_window(&self.observer, &self.options)
            .is_err()
        {
            self.observer.limits.max_distance = None;
        }
        self
    }

    pub fn using(mut self, model: Model, algorithm: Algorithm) -> Self {
        self.options.method.model = Some(model);
        self.options.method.algorithm = Some(algorithm);
        self
    }

    pub fn set(&mut self, mut height: impl FnMut(usize, usize) -> Option<f64>) {
        let cols = self.grid.cols;
        for (i, cell) in self.heights.iter_mut().enumerate() {
            *cell = height(i / cols, i % cols).unwrap_or(*cell);
        }
    }

    pub fn cell(&self) -> (i64, i64) {
        let Position::Cell(row, col) = self.observer.position else {
            panic!("the observer is not placed by cell")
        };
        (row, col)
    }

    pub fn ground(&self, (row, col): (i64, i64)) -> f64 {
        let inside =
            (0..self.grid.rows as i64).contains(&row) && (0..self.grid.cols as i64).contains(&col);
        if inside {
            self.heights[row as usize * self.grid.cols + col as usize]
        } else {
            f64::NAN
        }
    }

    pub fn terrain(&self) -> Terrain<'_> {
        Terrain::new(&self.grid, &self.heights, &Run::default()).unwrap()
    }

    pub fn try_output<C: Cell>(&self, output: Output, run: &Run) -> terrasight::Result<Vec<C>> {
        let mut options = self.options;
        options.output = output;

        let mut cells =
            vec![C::zeroed(); self.grid.viewshed_window(&self.observer, &options)?.cells()];

        Terrain::new(&self.grid, &self.heights, run)?.viewshed(
            &self.observer,
            &options,
            &mut cells,
            run,
        )?;
        Ok(cells)
    }

    pub fn visible(&self) -> Vec<u8> {
        self.try_output(Output::Visible, &Run::default()).unwrap()
    }

    pub fn floats(&self, output: Output) -> Vec<f32> {
        self.try_output(output, &Run::default()).unwrap()
    }

    /// The offset of each cell from the observer, row by row.
    pub fn offsets(&self) -> impl Iterator<Item = (i64, i64)> + use<> {
        let (row, col) = self.cell();
        let cols = self.grid.cols as i64;
        (0..self.heights.len() as i64).map(move |i| (i / cols - row, i % cols - col))
    }

    /// For a projected grid in metres, on Earth.
    pub fn reference(&self) -> Reference<'_> {
        let t = self.grid.transform;
        Reference {
            heights: &self.heights,
            lowered: Default::default(),
            rows: self.grid.rows as i64,
            cols: self.grid.cols as i64,
            observer: self.cell(),
            eye: match self.observer.eye {
                Eye::Height(height) => self.ground(self.cell()) + height,
                Eye::Altitude(altitude) => altitude,
            },
            target_height: self.observer.target_height,
            drop: if self.options.method.curvature == Some(true) {
                (6.0 / 7.0) / (2.0 * 6_378_137.0)
            } else {
                0.0
            },
            distance: Box::new(move |r, c| {
                ((c * t[1] + r * t[2]).powi(2) + (c * t[4] + r * t[5]).powi(2)).sqrt()
            }),
        }
    }

    /// The `visible` output by brute force, without limits.
    pub fn expected(&self) -> Vec<u8> {
        let reference = self.reference();
        let model = self.options.method.pair().unwrap().0;

        self.offsets()
            .map(|(r, c)| {
                if reference.ground(r, c).is_nan() {
                    VOID
                } else {
                    reference.sees(model, r, c).into()
                }
            })
            .collect()
    }
}

pub fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Every model with each of its exact algorithms. From a cell's centre on a plane, `geodesic` is
/// `gridlines`.
pub fn exact_methods() -> impl Iterator<Item = (Model, Algorithm)> {
    let pairs = Model::ALL.iter().flat_map(|&model| {
        model
            .algorithms()
            .iter()
            .map(move |&algorithm| (model, algorithm))
    });
    pairs.filter(|&(_, algorithm)| algorithm != Algorithm::R2)
}

/// Fails with the first cell that differs, not with two whole grids.
#[track_caller]
pub fn assert_same<T: PartialEq + std::fmt::Debug>(
    found: &[T],
    expected: &[T],
    context: impl std::fmt::Debug,
) {
    assert_eq!(found.len(), expected.len(), "{context:?}");
    let wrong: Vec<_> = (0..found.len())
        .filter(|&i| found[i] != expected[i])
        .collect();

    if let Some(&i) = wrong.first() {
        panic!(
            "{} cells differ; cell {i} is {:?}, not {:?}; {context:?}",
            wrong.len(),
            found[i],
            expected[i]
        );
    }
}

pub fn bits(values: &[f32]) -> Vec<u32> {
    values.iter().map(|value| value.to_bits()).collect()
}
