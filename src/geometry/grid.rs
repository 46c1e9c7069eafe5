//! The description of a terrain: its size, its place on the map, and how its numbers become metres.

use super::crs::{Crs, MapUnit};
use super::encoding::{ALL_HEIGHTS, Encoding, HEIGHT_LIMIT, SampleType};
use super::window::Window;
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_finite, check_range, fail};
use crate::messages::warning;
use crate::names::named_enum;
use crate::text::metres_per_unit;

/// The most rows, and the most columns, that a grid may have.
///
/// The sweep tells directions apart by the quotient of two offsets. Those of an observer up to this
/// far off the largest grid are under 2^25, so unequal quotients stay unequal in an `f64`.
pub const MAX_SIDE: usize = 10_000_000;

named_enum! {
    /// The cells that a polygon of a cover covers.
    CoverCells, "choice of cover cells" {
        /// The cells whose centres the polygon holds.
        Centres = "centres" as "The cells whose centres it holds",
        /// Every cell with which it shares some area.
        Touched = "touched" as "Every cell that it touches",
    }
}

/// Everything about a terrain except its heights.
#[derive(Clone)]
#[non_exhaustive]
pub struct Grid {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// GDAL's geotransform: the corner of cell (row, col) is at
    /// `x = t[0] + col·t[1] + row·t[2]`, `y = t[3] + col·t[4] + row·t[5]`.
    pub transform: [f64; 6],
    /// The system that `x` and `y` are in.
    pub crs: Crs,
    /// The stored value that marks a void.
    pub nodata: Option<f64>,
    /// A height is the stored value times this, plus `offset`.
    pub scale: f64,
    /// What is added to a stored value once it has been multiplied by `scale`.
    pub offset: f64,
    /// The unit of heights that the data states. It comes before the vertical CRS.
    pub band_unit: Option<String>,
    /// The metres in one unit of height, whatever the data states.
    pub z_unit: Option<f64>,
    /// The height in metres of ground that takes the place of every void, such as 0 for the sea.
    pub void_height: Option<f64>,
    /// The height in metres to which all lower ground is raised, for a terrain that has the sea
    /// bed.
    pub sea_level: Option<f64>,
    /// The cells that a polygon of a cover covers.
    pub cover_cells: CoverCells,
    /// The least and the greatest metres above the ground at which a cover or a surface counts.
    pub cover_range: Option<(f64, f64)>,
    /// The least and the greatest metres that are a height. A cell with any other value is a void.
    pub(crate) valid_heights: (f64, f64),
}

impl Grid {
    /// A north-up grid of square cells `cell_size` metres wide, with no CRS.
    pub fn new(rows: usize, cols: usize, cell_size: f64) -> Self {
        Self {
            rows,
            cols,
            transform: [
                0.0,
                cell_size,
                0.0,
                rows as f64 * cell_size,
                0.0,
                -cell_size,
            ],
            crs: Crs::default(),
            nodata: None,
            scale: 1.0,
            offset: 0.0,
            band_unit: None,
            z_unit: None,
            void_height: None,
            sea_level: None,
            cover_cells: CoverCells::default(),
            cover_range: None,
            valid_heights: ALL_HEIGHTS,
        }
    }

    /// The window that covers the whole grid.
    pub fn window(&self) -> Window {
        Window {
            row: 0,
            col: 0,
            rows: self.rows,
            cols: self.cols,
        }
    }

    /// A window that a caller gave, or else the whole grid.
    pub(crate) fn checked_window(&self, window: Option<Window>) -> Result<Window> {
        let window = window.unwrap_or(self.window());
        let fits = |first: usize, count: usize, side: usize| {
            count > 0 && first.checked_add(count).is_some_and(|end| end <= side)
        };

        if !fits(window.row, window.rows, self.rows) || !fits(window.col, window.cols, self.cols) {
            fail!(
                Argument,
                "{window:?} is empty or not inside the grid's {} rows and {} columns",
                self.rows,
                self.cols
            );
        }
        Ok(window)
    }

    /// The map coordinates of the centre of a cell, or of a point between centres.
    pub fn centre(&self, row: f64, col: f64) -> (f64, f64) {
        let t = &self.transform;
        let row = row + 0.5;
        let col = col + 0.5;

        (
            t[0] + col * t[1] + row * t[2],
            t[3] + col * t[4] + row * t[5],
        )
    }

    /// The geotransform of a window of the grid.
    pub fn window_transform(&self, window: Window) -> [f64; 6] {
        let (x, y) = self.centre(window.row as f64 - 0.5, window.col as f64 - 0.5);
        let t = &self.transform;
        [x, t[1], t[2], y, t[4], t[5]]
    }

    /// The row and column of the cell that contains a point, on the grid or off it.
    pub(crate) fn cell_at(&self, x: f64, y: f64) -> (i64, i64) {
        let (row, col) = self.place_at(x, y);
        (row.floor() as i64, col.floor() as i64)
    }

    /// The rows and columns from the grid's corner to a point.
    pub(crate) fn place_at(&self, x: f64, y: f64) -> (f64, f64) {
        let t = &self.transform;
        let place = |x: f64| self.cells_in((x - t[0], y - t[3]));
        let MapUnit::Degrees(degrees) = self.crs.unit else {
            return place(x);
        };

        // A longitude and the same plus 360° are one place; take the one nearest the grid.
        let turn = 360.0 / degrees;
        let middle = t[0] + t[1] * self.cols as f64 / 2.0;

        let turns = if (x - middle).abs() <= 1.5 * turn {
            ((middle - x) / turn).round()
        } else {
            0.0
        };

        let as_given = place(x);
        if (0.0..self.cols as f64).contains(&as_given.1) {
            as_given
        } else {
            place(x + turns * turn)
        }
    }

    /// The columns after which it repeats, if it spans 360°. It may have a few more, which repeat
    /// its first.
    pub(crate) fn period(&self) -> Option<usize> {
        let MapUnit::Degrees(degrees) = self.crs.unit else {
            return None;
        };

        let columns = 360.0 / (self.transform[1] * degrees).abs();

        // Files round their cell size, to as few as six digits.
        let fits = (columns - columns.round()).abs() <= (2e-5 * columns).clamp(0.01, 0.5);
        Some(columns.round() as usize)
            .filter(|&period| fits && period >= 4 && (period..2 * period).contains(&self.cols))
    }

    /// The part of the grid that has every cell of a window, which may lie past the last column if
    /// the grid repeats.
    pub(crate) fn extent_of(&self, window: Window) -> Window {
        let Some(period) = self.period() else {
            return window;
        };

        let col = window.col % period;
        let is_inside = col >= self.cols - period && col + window.cols <= period;
        if is_inside {
            Window { col, ..window }
        } else {
            Window {
                col: 0,
                cols: self.cols,
                ..window
            }
        }
    }

    /// A window that has all the terrain under the sight lines from a cell to some targets.
    pub(crate) fn under_lines(&self, (row, col): (i64, i64), targets: Window) -> Window {
        if self.period().is_some() {
            return self.window();
        }

        let ((top, bottom), (left, right)) = targets.offsets((0, 0));
        let rows = (top.min(row), bottom.max(row));
        let cols = (left.min(col), right.max(col));

        // An edge has an end on each side of a line, and a line that is straight in space bows on
        // the grid. Up to 200 km and 70° of latitude, it strays by about 1% of its length at most.
        let longest = (rows.1 - rows.0).max(cols.1 - cols.0);
        let rim = 3 + longest / 64;

        let widened = |(first, last): (i64, i64)| (first - rim, last + rim);
        let window = self.window().clip(widened(rows), widened(cols));
        window.unwrap_or(targets)
    }

    /// A difference of map coordinates, in rows and columns.
    pub(crate) fn cells_in(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let t = &self.transform;
        if t[2] == 0.0 && t[4] == 0.0 {
            return (y / t[5], x / t[1]);
        }

        (
            (y * t[1] - x * t[4]) / self.determinant(),
            (x * t[5] - y * t[2]) / self.determinant(),
        )
    }

    fn determinant(&self) -> f64 {
        let t = &self.transform;
        t[1] * t[5] - t[2] * t[4]
    }

    fn corners(&self) -> [(f64, f64); 4] {
        let rows = self.rows as f64 - 0.5;
        let cols = self.cols as f64 - 0.5;
        [(-0.5, -0.5), (-0.5, cols), (rows, -0.5), (rows, cols)].map(|(r, c)| self.centre(r, c))
    }

    /// Whether a point of the map is on the grid.
    pub(crate) fn holds(&self, (x, y): (f64, f64)) -> bool {
        let (row, col) = self.cell_at(x, y);
        (0..self.rows as i64).contains(&row) && (0..self.cols as i64).contains(&col)
    }

    /// The extent and the CRS, for messages.
    pub(crate) fn describe(&self) -> String {
        let corners = self.corners();
        let range = |values: [f64; 4]| {
            let round = |value: f64| (value * 1e6).round() / 1e6;
            let low = values.into_iter().fold(f64::INFINITY, f64::min);

            format!(
                "{} to {}",
                round(low),
                round(values.into_iter().fold(low, f64::max))
            )
        };

        let crs = self
            .crs
            .name
            .as_ref()
            .map_or(String::new(), |name| format!(" in {name}"));

        format!(
            "x {}, y {}{crs}",
            range(corners.map(|p| p.0)),
            range(corners.map(|p| p.1))
        )
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.check_size()?;
        self.crs.check()?;
        self.check_cells()?;
        self.check_latitudes()?;
        self.check_heights()
    }

    fn check_size(&self) -> Result<()> {
        let Self { rows, cols, .. } = *self;

        if !(1..=MAX_SIDE).contains(&rows) || !(1..=MAX_SIDE).contains(&cols) {
            fail!(
                Argument, {rows: rows, cols: cols, most: MAX_SIDE},
                "the grid has {rows} rows and {cols} columns; the limit is 1 to {MAX_SIDE} of each"
            );
        }

        let bytes = rows
            .checked_mul(cols)
            .and_then(|cells| cells.checked_mul(8));
        if bytes.is_none() {
            fail!(
                Argument,
                "a grid of {rows} rows and {cols} columns needs a 64-bit build"
            );
        }
        Ok(())
    }

    fn check_cells(&self) -> Result<()> {
        let t = &self.transform;
        for &value in t {
            check_range("geotransform value", value, -1e15, 1e15)?;
        }

        let width = t[1].hypot(t[4]);
        let height = t[2].hypot(t[5]);
        if width.min(height) < 1e-12 || self.determinant().abs() < 1e-6 * width * height {
            fail!(
                Argument,
                "the cells have no area (the geotransform is {t:?}); give a cell size above 0"
            );
        }
        Ok(())
    }

    fn check_latitudes(&self) -> Result<()> {
        let MapUnit::Degrees(degrees) = self.crs.unit else {
            return Ok(());
        };

        if self.transform[2] != 0.0 || self.transform[4] != 0.0 {
            fail!(
                Argument,
                "the latitude/longitude grid is rotated; warp it to north-up first"
            );
        }

        for row in [0, self.rows - 1] {
            let latitude = self.centre(row as f64, 0.0).1 * degrees;
            if latitude.abs() > 90.0 + 1e-6 {
                fail!(
                    Argument,
                    "the grid reaches latitude {latitude}; its CRS says degrees, so correct the CRS"
                );
            }
        }
        Ok(())
    }

    fn check_heights(&self) -> Result<()> {
        for (name, height) in [
            ("void height", self.void_height),
            ("sea level", self.sea_level),
        ] {
            check_range(name, height.unwrap_or(0.0), -HEIGHT_LIMIT, HEIGHT_LIMIT)?;
        }

        if let Some((low, high)) = self.cover_range {
            check_range("low end of the cover range", low, 0.0, HEIGHT_LIMIT)?;
            check_range("high end of the cover range", high, low, HEIGHT_LIMIT)?;
        }

        check_finite("height offset", self.offset)?;
        check_finite("height scale", self.scale)?;
        if self.scale == 0.0 {
            fail!(
                Argument,
                "the height scale is 0; give 1 for heights that are stored as they are"
            );
        }

        check_range(
            "size of the height unit",
            self.z_unit.unwrap_or(1.0),
            1e-9,
            1e9,
        )
    }

    pub(crate) fn stated_height_unit(&self) -> Option<f64> {
        let of_band = || metres_per_unit(self.band_unit.as_deref()?).ok();
        self.z_unit.or_else(of_band).or(self.crs.vertical_unit)
    }

    /// The metres in one unit of height.
    pub(crate) fn height_unit(&self) -> f64 {
        self.stated_height_unit().unwrap_or(1.0)
    }

    /// Warns where taking heights as metres is a guess that may well be wrong.
    pub(crate) fn warn_of_guessed_unit(&self) {
        if self.stated_height_unit().is_some() {
            return;
        }

        if let Some(unit) = self
            .band_unit
            .as_deref()
            .filter(|unit| !unit.trim().is_empty())
        {
            warning!(
                "the height unit {unit:?} is unknown, so heights are taken as metres{}",
                remedies("if they are feet, ", [Setting::ZUnit.set_to("ft")])
            );
        } else if matches!(self.crs.unit, MapUnit::Metres(metres) if (metres - 0.3048).abs() < 1e-3)
        {
            warning!(
                "the map is in feet but heights state no unit, so they are taken as metres{}",
                remedies("if they are feet, ", [Setting::ZUnit.set_to("ft")])
            );
        }
    }

    /// Warns if a grid without a CRS looks like latitude and longitude.
    pub(crate) fn warn_of_degrees(&self) {
        let t = &self.transform;
        let corners = self.corners();
        let on_globe = corners
            .iter()
            .all(|(x, y)| (-181.0..=361.0).contains(x) && y.abs() <= 91.0);

        // A local grid starts at its own origin, and a whole globe has cells of up to a degree.
        let is_local = corners.contains(&(0.0, 0.0));
        let fine = t[1].abs() < 0.1
            || (t[1].abs() <= 1.0 && (t[1].abs() * self.cols as f64 - 360.0).abs() <= 1.0);
        if self.crs.body().is_none() && self.crs.name.is_none() && on_globe && fine && !is_local {
            warning!(
                "the terrain has no CRS, so its cells are taken as {} m wide, but {} look like degrees{}",
                t[1].abs() as f32,
                self.describe(),
                remedies("if they are, ", [Setting::TerrainCrs.set_to("EPSG:4326")])
            );
        }
    }

    /// The true bearing in degrees of the map's north at a cell, if the projection is known.
    pub(crate) fn bearing_of_north(&self, (row, col): (i64, i64)) -> Option<f64> {
        let to_lon_lat = self.crs.to_lon_lat.as_ref()?;
        let (x, y) = self.centre(row as f64, col as f64);
        let from = to_lon_lat(x, y)?;
        let to = to_lon_lat(x, y + self.determinant().abs().sqrt() / 2.0)?;
        let east = ((to.0 - from.0 + 540.0).rem_euclid(360.0) - 180.0) * from.1.to_radians().cos();
        Some(east.atan2(to.1 - from.1).to_degrees()).filter(|bearing| bearing.is_finite())
    }

    pub(crate) fn encoding(&self, sample: SampleType) -> Encoding {
        let nodata = self.nodata.unwrap_or(f64::NAN);
        let floor = self.sea_level.unwrap_or(f64::NEG_INFINITY);

        Encoding {
            sample,
            nodata: if sample == SampleType::F32 {
                f64::from(nodata as f32)
            } else {
                nodata
            },
            scale: self.scale * self.height_unit(),
            offset: self.offset * self.height_unit(),
            valid: self.valid_heights,
            floor,
            void: self
                .void_height
                .map_or(f64::NAN, |height| height.max(floor)),
        }
    }
}
