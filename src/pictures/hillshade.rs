//! The light on each pixel of a map, and where each cell of the terrain lies on that map.

use super::surface::Point;
use crate::error::Result;
use crate::geometry::{Grid, Plane, Window};

/// The longer side of a map, in the units that it is drawn in.
const SIDE: f64 = 1000.0;

/// The light of a void. All other light runs from 0 up to this.
const NO_LIGHT: u8 = u8::MAX;

/// A place on a grid in rows and columns, of which whole ones are the centres of cells.
pub type Place = (f64, f64);

/// Pixels are counted in the order of the grid's cells, which need not be that of the picture.
#[derive(Clone)]
pub(crate) struct Hillshade {
    pub(super) grid: Grid,
    window: Window,
    /// The pixels in one unit of drawing.
    pub(super) scale: f64,
    /// The rows and columns of pixels.
    size: (usize, usize),
    /// Whether the picture's rows, and its columns, run against the grid's.
    flipped: (bool, bool),
    light: Vec<u8>,
    /// The metres from top to bottom, and from side to side.
    extent: (f64, f64),
}

impl Hillshade {
    /// `resampled` gives the window's heights in so many rows and columns.
    pub fn new(
        grid: &Grid,
        window: Window,
        scale: f64,
        resampled: impl FnOnce((usize, usize)) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let plane = Plane::local(grid, middle(window));
        let step = |rows: f64, cols: f64| plane.squared(rows, cols).sqrt().max(1e-6);
        let tall = step(1.0, 0.0) * window.rows as f64;
        let wide = step(0.0, 1.0) * window.cols as f64;

        let pixels = |metres: f64| (metres / tall.max(wide) * SIDE * scale).round().max(1.0);
        let mut hillshade = Self {
            grid: grid.clone(),
            window,
            scale,
            size: (pixels(tall) as usize, pixels(wide) as usize),
            flipped: (grid.transform[5] > 0.0, grid.transform[1] < 0.0),
            light: Vec::new(),
            extent: (tall, wide),
        };

        // Slopes come from cells, not from pixels that repeat them. Thinning by less than half
        // would leave stripes.
        let kept = |cells: usize, pixels: usize| if cells < 2 * pixels { cells } else { pixels };
        let shape = (
            kept(window.rows, hillshade.size.0),
            kept(window.cols, hillshade.size.1),
        );

        hillshade.light = hillshade.shine_on(&resampled(shape)?, shape);
        Ok(hillshade)
    }

    /// The light of each pixel, from heights in so many rows and columns.
    fn shine_on(&self, heights: &[f64], (rows, cols): (usize, usize)) -> Vec<u8> {
        let (down, across) = self.signs();
        let row_step = down * self.extent.0 / rows as f64;
        let col_step = across * self.extent.1 / cols as f64;

        let light = |(row, col): (usize, usize)| {
            let own = heights[row * cols + col];
            if own.is_nan() {
                return NO_LIGHT;
            }

            let at = |row: usize, col: usize| {
                let height = heights[row.min(rows - 1) * cols + col.min(cols - 1)];
                if height.is_nan() { own } else { height }
            };
            let east = (at(row, col + 1) - at(row, col.saturating_sub(1))) / (2.0 * col_step);
            let south = (at(row + 1, col) - at(row.saturating_sub(1), col)) / (2.0 * row_step);

            // The sun is in the north-west, 45° up.
            let facing = 0.5 * (east + south) + 0.5_f64.sqrt();
            let share = facing / (1.0 + east * east + south * south).sqrt();
            (share.clamp(0.0, 1.0) * f64::from(NO_LIGHT - 1)) as u8
        };

        spread(self.size, (rows, cols)).map(light).collect()
    }

    /// 1 where the picture's rows, or its columns, run with the grid's, and else -1.
    fn signs(&self) -> (f64, f64) {
        let sign = |is_flipped: bool| if is_flipped { -1.0 } else { 1.0 };
        (sign(self.flipped.0), sign(self.flipped.1))
    }

    /// The rows and columns of its pixels.
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// The cell that each pixel shows, row by row. Rows never decrease.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let window = self.window;
        let within = spread(self.size, (window.rows, window.cols));
        within.map(move |(row, col)| (window.row + row, window.col + col))
    }

    /// The light on a pixel, from 0 to 1. A void has none.
    pub(super) fn light(&self, pixel: usize) -> Option<f64> {
        let light = self.light[pixel];
        (light != NO_LIGHT).then(|| f64::from(light) / f64::from(NO_LIGHT - 1))
    }

    /// The row and the column of the picture in which a pixel lies.
    pub(super) fn in_picture(&self, pixel: usize) -> (usize, usize) {
        let (rows, cols) = self.size;
        let turned = |is_flipped: bool, at: usize, count: usize| {
            if is_flipped { count - 1 - at } else { at }
        };

        (
            turned(self.flipped.0, pixel / cols, rows),
            turned(self.flipped.1, pixel % cols, cols),
        )
    }

    /// The bottom right corner of the map.
    pub(super) fn corner(&self) -> Point {
        let (rows, cols) = self.size;
        (cols as f64 / self.scale, rows as f64 / self.scale)
    }

    /// Where a place of the grid is drawn, which may be off the map.
    pub(super) fn point(&self, (row, col): Place) -> Point {
        let share = |at: f64, first: usize, cells: usize, is_flipped: bool| {
            let share = (at - first as f64 + 0.5) / cells as f64;
            if is_flipped { 1.0 - share } else { share }
        };

        let window = self.window;
        let (width, height) = self.corner();
        (
            width * share(col, window.col, window.cols, self.flipped.1),
            height * share(row, window.row, window.rows, self.flipped.0),
        )
    }

    pub(super) fn holds(&self, (x, y): Point) -> bool {
        let (width, height) = self.corner();
        (0.0..=width).contains(&x) && (0.0..=height).contains(&y)
    }

    /// The metres along the longer side of the map.
    pub(super) fn span(&self) -> f64 {
        self.extent.0.max(self.extent.1)
    }

    /// The metres in one unit of drawing.
    pub(super) fn metres(&self) -> f64 {
        self.span() / SIDE
    }

    /// A vector to the right and down that points to true north.
    pub(super) fn north(&self) -> Point {
        let cell = middle(self.window);
        let map_north = self.grid.bearing_of_north(cell).unwrap_or(0.0);
        let (sin, cos) = map_north.to_radians().sin_cos();
        let (rows, cols) = Plane::local(&self.grid, cell).towards((-sin, cos));

        let (down, across) = self.signs();
        (
            across * cols * self.extent.1 / self.window.cols as f64,
            down * rows * self.extent.0 / self.window.rows as f64,
        )
    }
}

fn middle(window: Window) -> (i64, i64) {
    (
        (window.row + window.rows / 2) as i64,
        (window.col + window.cols / 2) as i64,
    )
}

/// The cell under the middle of each of some `pixels` that are spread over some `cells`.
fn spread(pixels: (usize, usize), cells: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let along = |pixels: usize, cells: usize| {
        (0..pixels).map(move |pixel| (2 * pixel + 1) * cells / (2 * pixels))
    };

    along(pixels.0, cells.0)
        .flat_map(move |row| along(pixels.1, cells.1).map(move |col| (row, col)))
}
