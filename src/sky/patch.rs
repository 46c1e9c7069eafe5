//! The horizons of the cells of one zone, a direction at a time.

use super::plan::SkyPlan;
use super::surroundings::{BothWays, Surroundings};
use super::zones::Zone;
use crate::error::Result;
use crate::geometry::{MapUnit, Plane, Window};
use crate::packet::parallel::{Course, Eyes, Heading, Layers, Question, Search};
use crate::runtime::InstructionSet;
use crate::sight::{Footing, GRAZE};
use crate::terrain::Terrain;

pub(super) struct Patch<'a> {
    plan: &'a SkyPlan<'a>,
    pub zone: Zone,
    around: &'a Surroundings,
    eyes: BothWays,
    lowest_eye: f64,
    /// Whether each cell has an eye. A void, a cell under cover and one outside the area have none.
    pub has_eye: Vec<bool>,
    search: Search,
    slopes: Vec<f32>,
}

/// The heights of a window that eyes stand on, and its tops.
fn footing_and_tops(terrain: &Terrain, window: Window, footing: Footing) -> Result<[Vec<f64>; 2]> {
    let mut ground = vec![0.0; window.cells()];
    terrain.read(window, &mut ground)?;

    let mut tops = ground.clone();
    terrain.raise(window, &mut tops)?;
    if footing == Footing::Top {
        ground.copy_from_slice(&tops);
    }
    Ok([ground, tops])
}

impl<'a> Patch<'a> {
    pub fn new(
        plan: &'a SkyPlan,
        zone: Zone,
        terrain: &Terrain,
        around: &'a Surroundings,
    ) -> Result<Self> {
        let options = plan.options;
        let window = zone.window;
        let [mut heights, tops] = footing_and_tops(terrain, window, options.method.observer_on)?;

        for (height, top) in heights.iter_mut().zip(tops) {
            let eye = *height + options.observer_height;
            *height = if top - eye <= GRAZE { eye } else { f64::NAN };
        }
        if let Some(area) = &options.area {
            area.change_outside(window, &mut heights, |outside| outside.fill(f64::NAN));
        }

        let mut eyes = Layers::of_voids(window.rows, window.cols);
        for (row, line) in heights.chunks(window.cols).enumerate() {
            eyes.set(row, line);
        }

        Ok(Self {
            plan,
            zone,
            around,
            lowest_eye: eyes.range().0.into(),
            eyes: BothWays::new(eyes),
            has_eye: heights.iter().map(|eye| !eye.is_nan()).collect(),
            search: Search::default(),
            slopes: vec![0.0; window.cells()],
        })
    }

    /// The rows and the columns that a ray at an azimuth moves in one metre.
    pub fn way(&self, azimuth: f64) -> (f64, f64) {
        let (east, north) = libm::sincos(azimuth.to_radians());
        let compass = self
            .zone
            .place
            .map_or(self.zone.plane, |place| place.compass);

        let (rows, cols) = compass.towards((east, north));
        let metres = self.zone.plane.squared(rows, cols).sqrt();
        (rows / metres, cols / metres)
    }

    /// The answer for each cell, row by row, of the ray that goes one `way`.
    pub fn look(&mut self, way: (f64, f64), question: Question, simd: InstructionSet) -> &[f32] {
        let window = self.zone.window;
        let by_rows = way.0.abs() >= way.1.abs();
        let tops = self.around.tops.layers(by_rows);
        let course = self.course(way, by_rows, question, tops);

        let (row, col) = (
            window.row - self.around.window.row,
            window.col - self.around.window.col,
        );
        let (layer, place) = if by_rows { (row, col) } else { (col, row) };
        let eyes = Eyes {
            heights: self.eyes.layers(by_rows),
            layer,
            place,
        };
        self.search.run(simd, tops, eyes, &course, question);

        if by_rows {
            for (row, line) in self.slopes.chunks_mut(window.cols).enumerate() {
                line.copy_from_slice(&self.search.answers(row)[..window.cols]);
            }
        } else {
            self.search.transpose_answers(&mut self.slopes, window.cols);
        }
        &self.slopes
    }

    fn course(&self, way: (f64, f64), by_rows: bool, question: Question, tops: &Layers) -> Course {
        let SkyPlan { grid, options, .. } = self.plan;
        let plane = self.zone.plane;
        let drop = options.method.drop_on(&grid.crs);
        let (onward, aside) = if by_rows { way } else { (way.1, way.0) };

        // The sun is hidden only by what is near enough to reach up to it.
        let mut radius = options.max_distance.unwrap_or(f64::INFINITY);
        if let (Question::AnyOver(slope), 0.0..) = (question, drop) {
            radius = radius.min((self.around.highest - self.lowest_eye + 1.0) / f64::from(slope));
        }

        // On a latitude/longitude grid, the cells half way along a ray give its length.
        let distance = |layers: f64| {
            let metres = layers / onward.abs();
            let (rows, cols) = (metres * way.0, metres * way.1);

            match grid.crs.unit {
                MapUnit::Metres(_) => metres,
                MapUnit::Degrees(_) => {
                    let half_way = (self.zone.middle.0 + (rows / 2.0).round() as i64, 0);
                    Plane::local(grid, half_way).squared(rows, cols).sqrt()
                }
            }
        };

        let heading = Heading {
            is_forward: onward > 0.0,
            drift: aside / onward.abs(),
            distance,
            radius,
            drop,
            squared_edges: if by_rows {
                [plane.col_col, plane.row_row]
            } else {
                [plane.row_row, plane.col_col]
            },
        };
        Course::new(&heading, tops)
    }

    /// How much the ground under each eye rises in one row and in one column. These are central
    /// differences, or one-sided ones beside a void or an edge.
    pub fn gradients(&self, terrain: &Terrain) -> Result<[Vec<f32>; 2]> {
        let window = self.zone.window;
        let (rows, cols) = window.offsets((0, 0));
        let wider = self
            .around
            .window
            .clip((rows.0 - 1, rows.1 + 1), (cols.0 - 1, cols.1 + 1));
        let wider = wider.unwrap_or(window);
        let [heights, _] = footing_and_tops(terrain, wider, self.plan.options.method.observer_on)?;

        let at = |row: i64, col: i64| {
            let height = wider
                .contains(row, col)
                .then(|| heights[wider.index(row as usize, col as usize)]);
            height.filter(|height| !height.is_nan())
        };

        Ok([(1, 0), (0, 1)].map(|(down, across)| {
            let rise = |(row, col)| match (
                at(row - down, col - across),
                at(row, col),
                at(row + down, col + across),
            ) {
                (Some(before), _, Some(after)) => (after - before) / 2.0,
                (Some(before), Some(after), None) | (None, Some(before), Some(after)) => {
                    after - before
                }
                _ => 0.0,
            };

            let cells =
                (rows.0..=rows.1).flat_map(|row| (cols.0..=cols.1).map(move |col| (row, col)));
            cells.map(|cell| rise(cell) as f32).collect()
        }))
    }
}
