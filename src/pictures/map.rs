//! A result over a hillshade, north up, with its legend.

use super::canvas::{Canvas, Colour, LETTER_WIDTH, Spot, WHITE, short};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::raster::{SEEN, Written};
use crate::formats::staging::Staged;
use crate::sight::{Look, VISIBLE};
use crate::terrain::{Plane, Terrain, Window};

/// The longer side of the map in pixels.
const SIDE: f64 = 1000.0;
const LEGEND_HEIGHT: usize = 26;
const COVER: Colour = [60, 135, 75];
/// Cover of this many metres or less is not drawn.
const LOW_COVER: f64 = 0.5;

/// How values become colours.
pub enum Overlay<'a> {
    /// A colour and a label for each of some values.
    Classes(&'a [(u8, Colour, &'a str)]),
    /// A ramp from the least value to the greatest. Values under `from` stay clear.
    Ramp { label: &'a str, from: f64 },
}

pub struct Map {
    canvas: Canvas,
    window: Window,
    /// The rows and columns of pixels of the map, and whether each runs against the grid's.
    size: (usize, usize),
    flipped: (bool, bool),
    /// The light on each pixel, from 0 to 1, in the grid's order; NaN on voids.
    light: Vec<f64>,
    /// Whether each has cover, if any has.
    covered: Vec<bool>,
    legend_end: i32,
}

impl Map {
    /// The ground, with the cover of a terrain on it.
    pub fn of(dem: &Dem, terrain: &Terrain, window: Window) -> Result<Self> {
        let mut map = Self::hillshade(dem, window)?;
        if terrain.has_cover() {
            let cover = |(row, col): (usize, usize)| {
                Ok(terrain.top_at(row as i64, col as i64)? - terrain.at(row as i64, col as i64)?)
            };
            map.covered =
                map.cells().map(|cell| cover(cell).map(|cover: f64| cover > LOW_COVER)).collect::<Result<_>>()?;
            let covered = map.covered.clone();
            map.tint(|i| covered[i].then_some(COVER));
            map.legend(&[COVER; 14], "cover");
        }
        Ok(map)
    }

    pub fn hillshade(dem: &Dem, window: Window) -> Result<Self> {
        let middle = ((window.row + window.rows / 2) as i64, (window.col + window.cols / 2) as i64);
        let plane = Plane::local(&dem.grid, middle);
        let extent = |rows: f64, cols: f64, cells: usize| plane.squared(rows, cols).sqrt().max(1e-6) * cells as f64;
        let (tall, wide) = (extent(1.0, 0.0, window.rows), extent(0.0, 1.0, window.cols));
        let pixels = |metres: f64| (metres / tall.max(wide) * SIDE).round().max(1.0) as usize;
        let (size, flipped) =
            ((pixels(tall), pixels(wide)), (dem.grid.transform[5] > 0.0, dem.grid.transform[1] < 0.0));
        // Slopes come from cells, not from pixels that repeat them.
        // Thinning by less than half would leave stripes.
        let kept = |cells: usize, pixels: usize| if cells < 2 * pixels { cells } else { pixels };
        let (rows, cols) = (kept(window.rows, size.0), kept(window.cols, size.1));
        let heights = dem.sketch(window, (rows, cols))?;
        let sign = |flip: bool| if flip { -1.0 } else { 1.0 };
        let light = (0..size.0 * size.1).map(|i| {
            let (row, col) =
                ((2 * (i / size.1) + 1) * rows / (2 * size.0), (2 * (i % size.1) + 1) * cols / (2 * size.1));
            let own = heights[row * cols + col];
            let at = |row: usize, col: usize| {
                Some(heights[row.min(rows - 1) * cols + col.min(cols - 1)]).filter(|z| !z.is_nan()).unwrap_or(own)
            };
            let east =
                (at(row, col + 1) - at(row, col.saturating_sub(1))) / (2.0 * wide / cols as f64) * sign(flipped.1);
            let south =
                (at(row + 1, col) - at(row.saturating_sub(1), col)) / (2.0 * tall / rows as f64) * sign(flipped.0);
            // The sun is in the north-west, 45° up.
            let light = (0.5 * (east + south) + 0.5_f64.sqrt()) / (1.0 + east * east + south * south).sqrt();
            if own.is_nan() { own } else { light.max(0.0) }
        });
        let canvas = Canvas::new(size.1.max(520), size.0 + LEGEND_HEIGHT);
        let mut map =
            Self { canvas, window, size, flipped, light: light.collect(), covered: Vec::new(), legend_end: 0 };
        map.tint(|_| Some([255; 3]));
        Ok(map)
    }

    /// Colours the pixels for which `colour` gives one, by their index in the grid's order.
    fn tint(&mut self, colour: impl Fn(usize) -> Option<Colour>) {
        let ((rows, cols), flip) =
            (self.size, |flipped: bool, at: usize, count: usize| if flipped { count - 1 - at } else { at });
        for (i, light) in self.light.iter().enumerate() {
            let Some(colour) = colour(i).filter(|_| !light.is_nan()) else { continue };
            // Cover shows through a result as dots.
            let is_dot = (i / cols) % 3 == 0 && (i % cols) % 3 == 0 && self.covered.get(i) == Some(&true);
            let colour = if is_dot { COVER } else { colour };
            let shade = if colour == WHITE { 0.22 + 0.68 * light } else { 0.55 + 0.55 * light };
            let at = flip(self.flipped.0, i / cols, rows) * self.canvas.width + flip(self.flipped.1, i % cols, cols);
            self.canvas.pixels[at] = colour.map(|channel| (f64::from(channel) * shade) as u8);
        }
    }

    /// Draws a result that covers the map's window.
    pub fn overlay_result(&mut self, result: &Written, look: Look, staged: &Staged) -> Result<()> {
        let overlay = match look {
            Look::Seen => Overlay::Classes(&[(VISIBLE, SEEN, "visible")]),
            Look::Ramp { label, from } => Overlay::Ramp { label, from },
        };
        self.overlay(&result.sketch(self.size).map_err(|cause| staged.failure(cause))?, &overlay);
        Ok(())
    }

    /// The cell that each pixel shows, row by row. Rows never decrease.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (window, (rows, cols)) = (self.window, self.size);
        let cell = |pixel: usize, pixels: usize, cells: usize| (2 * pixel + 1) * cells / (2 * pixels);
        (0..rows * cols).map(move |i| {
            (window.row + cell(i / cols, rows, window.rows), window.col + cell(i % cols, cols, window.cols))
        })
    }

    /// Draws the value of each of [`Self::cells`].
    pub fn overlay(&mut self, values: &[f64], overlay: &Overlay) {
        match *overlay {
            Overlay::Classes(classes) => {
                self.tint(|i| classes.iter().find(|class| f64::from(class.0) == values[i]).map(|class| class.1));
                classes.iter().for_each(|&(_, colour, label)| self.legend(&[colour; 14], label));
            }
            Overlay::Ramp { label, from } => {
                let mut shown: Vec<_> = values.iter().copied().filter(|&value| value >= from).collect();
                shown.sort_by(f64::total_cmp);
                // A few extreme cells would otherwise take up most of the ramp.
                let (Some(&low), Some(&high)) = (shown.first(), shown.get(shown.len() * 995 / 1000)) else { return };
                let ramp =
                    |share: f64| colorous::VIRIDIS.eval_continuous(if high > low { share } else { 1.0 }).into_array();
                self.tint(|i| (values[i] >= from).then(|| ramp((values[i] - low) / (high - low))));
                self.legend(&[], &format!("{label}: {}", short(low)));
                self.legend_end -= 2 * LETTER_WIDTH;
                let more = if shown.last() > Some(&high) { "+" } else { "" };
                self.legend(
                    &(0..120).map(|i| ramp(f64::from(i) / 119.0)).collect::<Vec<_>>(),
                    &format!("{}{more}", short(high)),
                );
            }
        }
    }

    /// Adds a swatch, with a column of pixels for each colour, and its label.
    fn legend(&mut self, swatch: &[Colour], label: &str) {
        let (left, top) = (self.legend_end + LETTER_WIDTH, self.size.0 as i32 + 6);
        (left..).zip(swatch).for_each(|(x, &colour)| self.canvas.block((x, top), (x, top + 13), colour));
        self.legend_end = self.canvas.text((left + swatch.len() as i32 + LETTER_WIDTH, top), label) + 2 * LETTER_WIDTH;
    }

    fn spot(&self, (row, col): (i64, i64)) -> Option<Spot> {
        let place = |at: i64, first: usize, cells: usize, pixels: usize, flipped: bool| {
            let share = ((at - first as i64) as f64 + 0.5) / cells as f64;
            ((if flipped { 1.0 - share } else { share }) * pixels as f64) as i32
        };
        let Window { row: top, col: left, rows, cols } = self.window;
        self.window.contains(row, col).then(|| {
            (place(col, left, cols, self.size.1, self.flipped.1), place(row, top, rows, self.size.0, self.flipped.0))
        })
    }

    /// Joins pairs of cells.
    pub fn lines(&mut self, pairs: impl Iterator<Item = [(i64, i64); 2]>, colour: Colour, label: &str) {
        for (from, to) in pairs.filter_map(|[from, to]| self.spot(from).zip(self.spot(to))).collect::<Vec<_>>() {
            self.canvas.line(from, to, colour, 2);
        }
        self.legend(&[colour; 14], label);
    }

    /// Marks the cells, and saves the picture.
    pub fn save(mut self, cells: &[(i64, i64)], label: &str, staged: &Staged) -> Result<()> {
        for spot in cells.iter().filter_map(|&cell| self.spot(cell)).collect::<Vec<_>>() {
            self.canvas.marker(spot, if cells.len() > 100 { 6 } else { 13 });
        }
        self.canvas.marker((self.legend_end + 2 * LETTER_WIDTH, self.size.0 as i32 + 12), 13);
        self.legend(&[], &format!("  {label}"));
        self.canvas.save(staged)
    }
}
