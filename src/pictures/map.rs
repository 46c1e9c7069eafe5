//! A result over a hillshade, with its legend, scale and north arrow.

use super::canvas::{COVER, Canvas, Colour, SEEN, Spot, WHITE, short};
use super::key::{self, ARROW, Item};
use super::legend::Legend;
use crate::error::Result;
use crate::geometry::{Grid, Plane, Window};
use crate::sight::{Look, VISIBLE};
use crate::terrain::Terrain;

/// The longer side of the map in pixels.
const SIDE: f64 = 1000.0;
/// A map that is smaller than this many pixels has its scale and its arrow below it.
const AMPLE: usize = 300;
/// The combinations of groups that are told apart.
const COMBINATIONS: usize = 15;
/// Cover of this many metres or less is not drawn.
const LOW_COVER: f64 = 0.5;

/// How values become colours.
pub enum Overlay<'a> {
    /// A colour and a label for each of some values.
    Classes(&'a [(u32, Colour, &'a str)]),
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
    legend: Vec<Item>,
    /// The metres across a pixel, and the way north in pixels to the right and down.
    metres: f64,
    north: (f64, f64),
}

impl Map {
    /// Tints the cells on which a terrain has cover.
    pub fn show_cover(&mut self, terrain: &Terrain) -> Result<()> {
        if terrain.has_cover() {
            let cover = |(row, col): (usize, usize)| {
                Ok(terrain.top_at(row as i64, col as i64)? - terrain.at(row as i64, col as i64)?)
            };

            self.covered = self
                .cells()
                .map(|cell| cover(cell).map(|cover: f64| cover > LOW_COVER))
                .collect::<Result<_>>()?;

            let covered = self.covered.clone();
            self.tint(|i| covered[i].then_some(COVER));
            self.legend.push(Item::class(COVER, "cover"));
        }
        Ok(())
    }

    /// `resampled` gives the window's heights in so many rows and columns.
    pub fn shaded(
        grid: &Grid,
        window: Window,
        resampled: impl FnOnce((usize, usize)) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let middle = (
            (window.row + window.rows / 2) as i64,
            (window.col + window.cols / 2) as i64,
        );

        let plane = Plane::local(grid, middle);
        let extent = |rows: f64, cols: f64, cells: usize| {
            plane.squared(rows, cols).sqrt().max(1e-6) * cells as f64
        };
        let tall = extent(1.0, 0.0, window.rows);
        let wide = extent(0.0, 1.0, window.cols);
        let pixels = |metres: f64| (metres / tall.max(wide) * SIDE).round().max(1.0) as usize;
        let size = (pixels(tall), pixels(wide));

        let flipped = (grid.transform[5] > 0.0, grid.transform[1] < 0.0);

        // Slopes come from cells, not from pixels that repeat them.
        // Thinning by less than half would leave stripes.
        let kept = |cells: usize, pixels: usize| if cells < 2 * pixels { cells } else { pixels };
        let rows = kept(window.rows, size.0);
        let cols = kept(window.cols, size.1);
        let heights = resampled((rows, cols))?;
        let sign = |flip: bool| if flip { -1.0 } else { 1.0 };

        let light = (0..size.0 * size.1).map(|i| {
            let row = (2 * (i / size.1) + 1) * rows / (2 * size.0);
            let col = (2 * (i % size.1) + 1) * cols / (2 * size.1);
            let own = heights[row * cols + col];

            let at = |row: usize, col: usize| {
                Some(heights[row.min(rows - 1) * cols + col.min(cols - 1)])
                    .filter(|z| !z.is_nan())
                    .unwrap_or(own)
            };

            let east = (at(row, col + 1) - at(row, col.saturating_sub(1)))
                / (2.0 * wide / cols as f64)
                * sign(flipped.1);
            let south = (at(row + 1, col) - at(row.saturating_sub(1), col))
                / (2.0 * tall / rows as f64)
                * sign(flipped.0);

            // The sun is in the north-west, 45° up.
            let light = (0.5 * (east + south) + 0.5_f64.sqrt())
                / (1.0 + east * east + south * south).sqrt();
            if own.is_nan() { own } else { light.max(0.0) }
        });

        let canvas = Canvas::new(
            size.1.max(560),
            size.0
                + if size.0.min(size.1) < AMPLE {
                    ARROW as usize + 8
                } else {
                    0
                },
        );

        let (sin, cos) = grid
            .bearing_of_north(middle)
            .unwrap_or(0.0)
            .to_radians()
            .sin_cos();

        let (down, across) = plane.towards((-sin, cos));
        let north = (
            across * wide / window.cols as f64 * sign(flipped.1),
            down * tall / window.rows as f64 * sign(flipped.0),
        );

        let metres = tall.max(wide) / SIDE;
        let mut map = Self {
            canvas,
            window,
            size,
            flipped,
            light: light.collect(),
            covered: Vec::new(),
            legend: Vec::new(),
            metres,
            north,
        };

        map.tint(|_| Some([255; 3]));
        Ok(map)
    }

    /// Colours the pixels for which `colour` gives one, by their index in the grid's order.
    fn tint(&mut self, colour: impl Fn(usize) -> Option<Colour>) {
        let (rows, cols) = self.size;
        let flip =
            |flipped: bool, at: usize, count: usize| if flipped { count - 1 - at } else { at };
        for (i, light) in self.light.iter().enumerate() {
            let Some(colour) = colour(i).filter(|_| !light.is_nan()) else {
                continue;
            };

            // Cover shows through a result as dots.
            let is_dot =
                (i / cols) % 3 == 0 && (i % cols) % 3 == 0 && self.covered.get(i) == Some(&true);
            let colour = if is_dot { COVER } else { colour };

            let shade = if colour == WHITE {
                0.22 + 0.68 * light
            } else {
                0.55 + 0.55 * light
            };

            let at = flip(self.flipped.0, i / cols, rows) * self.canvas.width
                + flip(self.flipped.1, i % cols, cols);
            self.canvas.pixels[at] = colour.map(|channel| (f64::from(channel) * shade) as u8);
        }
    }

    /// The rows and columns of its pixels.
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// Draws a result, which has one of the `values` for each pixel.
    pub fn overlay_result(&mut self, mut values: Vec<f64>, look: Look, groups: Option<&Legend>) {
        let mut entries = groups.map_or(Vec::new(), Legend::entries);
        let mut sizes: Vec<_> = entries.iter().map(|entry| entry.cells).collect();
        sizes.sort_unstable_by_key(|&cells| std::cmp::Reverse(cells));

        entries.retain(|entry| {
            sizes
                .get(COMBINATIONS)
                .is_none_or(|&least| entry.cells > least)
        });

        let mut classes: Vec<_> = entries
            .iter()
            .map(|entry| (entry.value, entry.colour, entry.label.as_str()))
            .collect();

        if entries.len() < sizes.len() {
            let is_other = |value: &&mut f64| {
                **value > 0.0 && classes.iter().all(|class| f64::from(class.0) != **value)
            };
            for value in values.iter_mut().filter(is_other) {
                *value = u32::MAX.into();
            }

            classes.push((u32::MAX, [90, 90, 110], "other combinations"));
        }

        let overlay = match look {
            Look::Seen => Overlay::Classes(&[(VISIBLE as u32, SEEN, "visible")]),
            Look::Groups => Overlay::Classes(&classes),
            Look::Ramp { label, from } => Overlay::Ramp { label, from },
        };

        self.overlay(&values, &overlay);
    }

    /// The cell that each pixel shows, row by row. Rows never decrease.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let window = self.window;
        let (rows, cols) = self.size;
        let cell =
            |pixel: usize, pixels: usize, cells: usize| (2 * pixel + 1) * cells / (2 * pixels);

        (0..rows * cols).map(move |i| {
            (
                window.row + cell(i / cols, rows, window.rows),
                window.col + cell(i % cols, cols, window.cols),
            )
        })
    }

    /// Draws the value of each of [`Self::cells`].
    pub fn overlay(&mut self, values: &[f64], overlay: &Overlay) {
        match *overlay {
            Overlay::Classes(classes) => {
                self.tint(|i| {
                    classes
                        .iter()
                        .find(|class| f64::from(class.0) == values[i])
                        .map(|class| class.1)
                });

                self.legend.extend(
                    classes
                        .iter()
                        .map(|&(_, colour, label)| Item::class(colour, label)),
                );
            }
            Overlay::Ramp { label, from } => {
                let mut shown: Vec<_> = values
                    .iter()
                    .copied()
                    .filter(|&value| value >= from)
                    .collect();

                shown.sort_by(f64::total_cmp);

                // A few extreme cells would otherwise take up most of the ramp.
                let (Some(&low), Some(&high)) =
                    (shown.first(), shown.get(shown.len() * 995 / 1000))
                else {
                    return;
                };

                let ramp = |share: f64| {
                    colorous::VIRIDIS
                        .eval_continuous(if high > low { share } else { 1.0 })
                        .into_array()
                };

                self.tint(|i| (values[i] >= from).then(|| ramp((values[i] - low) / (high - low))));
                let more = if shown.last() > Some(&high) { "+" } else { "" };

                self.legend.push(Item {
                    before: format!("{label}: {} ", short(low)),
                    swatch: (0..120).map(|i| ramp(f64::from(i) / 119.0)).collect(),
                    label: format!("{}{more}", short(high)),
                });
            }
        }
    }

    fn spot(&self, (row, col): (i64, i64)) -> Option<Spot> {
        let place = |at: i64, first: usize, cells: usize, pixels: usize, flipped: bool| {
            let share = ((at - first as i64) as f64 + 0.5) / cells as f64;
            ((if flipped { 1.0 - share } else { share }) * pixels as f64) as i32
        };

        let Window {
            row: top,
            col: left,
            rows,
            cols,
        } = self.window;

        self.window.contains(row, col).then(|| {
            (
                place(col, left, cols, self.size.1, self.flipped.1),
                place(row, top, rows, self.size.0, self.flipped.0),
            )
        })
    }

    /// Joins pairs of cells.
    pub fn lines(
        &mut self,
        pairs: impl Iterator<Item = [(i64, i64); 2]>,
        colour: Colour,
        label: &str,
    ) {
        for (from, to) in pairs
            .filter_map(|[from, to]| self.spot(from).zip(self.spot(to)))
            .collect::<Vec<_>>()
        {
            self.canvas.line(from, to, colour, 2);
        }

        self.legend.push(Item::class(colour, label));
    }

    /// Marks the cells, and saves the picture.
    pub fn png(mut self, cells: &[(i64, i64)], label: &str) -> Result<Vec<u8>> {
        for spot in cells
            .iter()
            .filter_map(|&cell| self.spot(cell))
            .collect::<Vec<_>>()
        {
            self.canvas
                .marker(spot, if cells.len() > 100 { 6 } else { 13 });
        }

        let right = self.canvas.width as i32;
        let bottom = (self.canvas.pixels.len() / self.canvas.width) as i32;
        key::scale_bar(&mut self.canvas, (4, bottom - 5), self.metres);

        key::north_arrow(
            &mut self.canvas,
            (right - ARROW - 5, bottom - ARROW - 5),
            self.north,
        );

        self.legend.push(Item {
            swatch: Vec::new(),
            ..Item::class(WHITE, label)
        });

        key::legend(&mut self.canvas, &self.legend);
        self.canvas.png()
    }
}
