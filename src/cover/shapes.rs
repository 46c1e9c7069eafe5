//! Cover as polygons and lines on a grid.

use std::ops::{Range, RangeInclusive};

use super::scan_lines;
use super::scan_lines::{Place, Run};
use crate::error::{Result, fail};
use crate::geometry::{CoverCells, Grid, HEIGHT_LIMIT, MapUnit, Window};
use crate::text::{Decimals, Heading, number, split_length};

const BAND: usize = 256;

/// The shapes of one layer that lie on a grid.
pub(crate) struct Shapes {
    grid: Grid,
    /// The vertices of all shapes. A NaN ends each ring or line.
    vertices: Vec<Place>,
    shapes: Vec<Shape>,
    /// The shapes in each `BAND` of rows.
    bands: Vec<Vec<usize>>,
    /// The least and the greatest map coordinates of all that were given.
    bounds: [[f64; 2]; 2],
    /// The number that were given without a height.
    pub(super) unknown: usize,
    /// The cells that a polygon covers. A line covers every cell that it touches.
    cells: CoverCells,
    /// The heights of the shapes that count.
    range: RangeInclusive<f64>,
}

struct Shape {
    vertices: Range<usize>,
    /// The cells that it may cover.
    cells: Window,
    is_polygon: bool,
    height: f64,
}

impl Shapes {
    pub fn new(grid: &Grid) -> Self {
        let bounds = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
        Self {
            grid: grid.clone(),
            vertices: Vec::new(),
            shapes: Vec::new(),
            bands: vec![Vec::new(); grid.rows.div_ceil(BAND)],
            bounds,
            unknown: 0,
            cells: CoverCells::Centres,
            range: 0.0..=HEIGHT_LIMIT,
        }
    }

    /// Shapes that follow the grid's settings for cover.
    pub fn of_cover(grid: &Grid) -> Self {
        let (low, high) = grid.cover_range.unwrap_or((0.0, HEIGHT_LIMIT));
        Self {
            cells: grid.cover_cells,
            range: low..=high,
            ..Self::new(grid)
        }
    }

    /// The metres in the text of a feature's `column`; NaN if it is empty.
    pub fn height(text: &str, column: &str) -> std::result::Result<f64, String> {
        if text.trim().is_empty() {
            return Ok(f64::NAN);
        }

        let (digits, unit) = split_length(text);
        let metres = number(digits, Decimals::Usual)
            .map(|value| value * unit.or(Heading::new(column).unit).unwrap_or(1.0));
        metres.map_err(|cause| {
            format!("its {column} is {text:?}: {cause}; give a height above the ground, or leave it empty")
        })
    }

    /// Adds a polygon with its holes, or lines, in map coordinates. NaN parts one ring or line from
    /// the next. A height of NaN is unknown.
    pub fn push(
        &mut self,
        points: &[[f64; 2]],
        is_polygon: bool,
        height: f64,
    ) -> std::result::Result<(), String> {
        if height.is_nan() {
            self.unknown += 1;
            return Ok(());
        }

        if !(0.0..=HEIGHT_LIMIT).contains(&height) {
            return Err(format!(
                "its height is {height}; give 0 or more metres above the ground"
            ));
        }

        // A longitude and the same plus 360° are one place.
        let turn = if let MapUnit::Degrees(degrees) = self.grid.crs.unit {
            360.0 / degrees
        } else {
            0.0
        };

        for shift in [0.0, turn, -turn]
            .into_iter()
            .take(if turn > 0.0 { 3 } else { 1 })
        {
            let start = self.vertices.len();
            let t = self.grid.transform;
            let mut ends = [(i64::MAX, -1); 2];
            for part in points
                .split(|point| !(point[0] + point[1]).is_finite())
                .filter(|part| !part.is_empty())
            {
                for point in part
                    .iter()
                    .chain(&part[..usize::from(is_polygon || part.len() == 1)])
                {
                    let place: Place = self
                        .grid
                        .cells_in((point[0] + shift - t[0], point[1] - t[3]))
                        .into();

                    for i in 0..2 {
                        let cell = place[i].clamp(-1.0, 1e15).floor() as i64;
                        ends[i] = (ends[i].0.min(cell), ends[i].1.max(cell));
                        (self.bounds[0][i], self.bounds[1][i]) = (
                            self.bounds[0][i].min(point[i]),
                            self.bounds[1][i].max(point[i]),
                        );
                    }

                    self.vertices.push(place);
                }

                self.vertices.push([f64::NAN; 2]);
            }

            match self.grid.window().clip(ends[0], ends[1]) {
                Some(cells) => {
                    for band in cells.tiles(BAND, usize::MAX) {
                        self.bands[band.row / BAND].push(self.shapes.len());
                    }

                    self.shapes.push(Shape {
                        vertices: start..self.vertices.len(),
                        cells,
                        is_polygon,
                        height,
                    })
                }
                None => self.vertices.truncate(start),
            }
        }
        Ok(())
    }

    /// Describes where the shapes are, if none of them is on the grid.
    pub(super) fn miss(&self, name: &str) -> Result<Option<String>> {
        let [low, high] = self.bounds;
        if low[0] > high[0] {
            fail!(
                Input,
                "the cover {name} has no polygon or line that has a height; give one that has"
            );
        }

        Ok(self.shapes.is_empty().then(|| {
            format!(
                "x {} to {}, y {} to {} in the terrain's CRS",
                low[0], high[0], low[1], high[1]
            )
        }))
    }

    /// The window around all cells that they may cover, unless they miss the grid.
    pub fn extent(&self) -> Option<Window> {
        self.windows().reduce(|all, one| all.union(&one))
    }

    /// A window around each shape.
    pub fn windows(&self) -> impl Iterator<Item = Window> {
        self.shapes.iter().map(|shape| shape.cells)
    }

    pub(super) fn fit_f32(&self) -> bool {
        self.shapes
            .iter()
            .all(|shape| f64::from(shape.height as f32) == shape.height)
    }

    pub(super) fn bytes(&self) -> u64 {
        (size_of_val(&*self.vertices)
            + size_of_val(&*self.shapes)
            + self
                .bands
                .iter()
                .map(|band| size_of_val(&**band))
                .sum::<usize>()) as u64
    }

    /// The shapes that may cover a part of a window, each with that part. A shape may come several
    /// times.
    fn meeting(&self, window: Window) -> impl Iterator<Item = (&Shape, Window)> {
        window.tiles(BAND, usize::MAX).flat_map(move |band| {
            let shapes = self
                .bands
                .get(band.row / BAND)
                .into_iter()
                .flatten()
                .map(|&i| &self.shapes[i]);
            shapes.filter_map(move |shape| Some((shape, shape.cells.intersect(&band)?)))
        })
    }

    pub(super) fn meet(&self, window: Window) -> bool {
        self.meeting(window).next().is_some()
    }

    /// Gives `cover` the runs of cells that a shape covers in a part of the grid. They may overlap.
    fn draw(&self, shape: &Shape, part: Window, mut cover: impl FnMut(Window)) {
        let outline = &self.vertices[shape.vertices.clone()];
        let mut clipped = |Run { row, first, last }| {
            let [first, last] = [first, last].map(|col| col.clamp(-1.0, 1e15) as i64);
            if let Some(run) = part.clip((row, row), (first, last)) {
                cover(run);
            }
        };

        if !shape.is_polygon {
            return scan_lines::along(outline, part, &mut clipped);
        }

        scan_lines::inside(outline, part, &mut clipped);
        if self.cells == CoverCells::Touched {
            scan_lines::cut_by(outline, part, &mut clipped);
        }
    }

    /// Counts the polygons that cover no cell, and all polygons whose height is in range.
    pub(super) fn count_vanished(&self) -> (usize, usize) {
        let counts = |shape: &&Shape| shape.is_polygon && self.range.contains(&shape.height);
        let has_vanished = |shape: &&Shape| {
            let mut is_drawn = false;
            self.draw(shape, shape.cells, |_| is_drawn = true);
            !is_drawn
        };

        let polygons = self.shapes.iter().filter(counts);
        (
            polygons.clone().filter(has_vanished).count(),
            polygons.count(),
        )
    }

    /// The stretches of rows that the shapes cover. They may overlap.
    pub fn runs(&self) -> Vec<Window> {
        let mut runs = Vec::new();

        for shape in &self.shapes {
            self.draw(shape, shape.cells, |run| runs.push(run));
        }
        runs
    }

    /// The stretches of rows whose centres a polygon holds. `rings` are its outline and its holes.
    pub fn cells_of_polygon(grid: &Grid, rings: &[Vec<(f64, f64)>]) -> Vec<Window> {
        let closed = |ring: &Vec<(f64, f64)>| {
            let points = ring.iter().map(|&point| point.into());
            Vec::from_iter(points.chain([[f64::NAN; 2]]))
        };
        let outline = Vec::from_iter(rings.iter().flat_map(closed));

        let mut shapes = Self::new(grid);
        match shapes.push(&outline, true, 0.0) {
            Ok(()) => shapes.runs(),
            Err(_) => unreachable!("only a height is refused, and 0 is one"),
        }
    }

    /// Raises the `heights` of a window to the heights of the shapes there. NaN counts as lower
    /// than any height.
    pub fn raise(&self, window: Window, heights: &mut [f64]) {
        let met = self.meeting(window);

        for (shape, part) in met.filter(|(shape, _)| self.range.contains(&shape.height)) {
            self.draw(shape, part, |run| {
                for height in &mut heights[window.index(run.row, run.col)..][..run.cols] {
                    *height = height.max(shape.height);
                }
            });
        }
    }
}
