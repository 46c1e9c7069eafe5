//! The description of a terrain.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use super::boundary::{Growing, choice, count, init, terrasight_status, text};
use super::host::{read_host, terrasight_host};
use super::open_terrain::terrasight_source;
use crate::error::Result;
use crate::geometry::{CoverCells, Crs, Ellipsoid, Grid, MapUnit, SampleType, ToLonLat, Window};
use crate::jobs::crs::Projjson;

/// The number type of heights.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_sample_type {
    /// int16_t.
    TERRASIGHT_INT16 = 0,
    /// uint16_t.
    TERRASIGHT_UINT16 = 1,
    /// int32_t.
    TERRASIGHT_INT32 = 2,
    /// float.
    TERRASIGHT_FLOAT32 = 3,
    /// double.
    TERRASIGHT_FLOAT64 = 4,
}

/// Turns map coordinates into longitude and latitude in degrees, in place. Returns 0 on success.
pub type terrasight_lon_lat_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, x: *mut f64, y: *mut f64) -> i32>;

/// Everything about a terrain except its heights. Set at least `rows`, `cols` and `transform`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_grid {
    pub size: usize,
    /// The numbers of rows and of columns, from 1 to 10,000,000 each.
    pub rows: u64,
    pub cols: u64,
    /// GDAL's geotransform: the corner of cell (row, col) is at x = t[0] + col*t[1] + row*t[2],
    /// y = t[3] + col*t[4] + row*t[5]. Default: north-up cells of one unit.
    pub transform: [f64; 6],
    /// A terrasight_sample_type. Default: TERRASIGHT_FLOAT32.
    pub sample_type: i32,
    /// Not 0 if x is longitude and y latitude.
    pub lat_lon: i32,
    /// The metres in a map unit, or the degrees if `lat_lon`. Default: 1.
    pub map_unit: f64,
    /// The ellipsoid's equatorial radius in metres. Default: 0, for no CRS, or WGS 84 if `lat_lon`.
    pub semi_major: f64,
    pub flattening: f64,
    /// The stored value that marks a void. Default: NaN, which is always one.
    pub nodata: f64,
    /// A height is the stored value * `scale` + `offset`. Default: 1 and 0.
    pub scale: f64,
    pub offset: f64,
    /// The metres in a unit of height. It comes before `band_unit`, and that before
    /// `vertical_unit`. Default: 0, for not given.
    pub z_unit: f64,
    /// The unit that the data names, such as "ft", or NULL.
    pub band_unit: *const c_char,
    /// The metres in a unit of the vertical CRS. Default: 0, for none.
    pub vertical_unit: f64,
    /// The name of the CRS for messages, or NULL.
    pub crs_name: *const c_char,
    /// The inverse of the projection, or NULL to take its scale as 1. Web Mercator and the
    /// geodesic model need it.
    /// It has to stay callable for as long as a terrain made from this grid.
    pub to_lon_lat: terrasight_lon_lat_callback,
    pub to_lon_lat_data: *mut c_void,
    /// The height in metres of ground that takes the place of every void. Default: NaN, for none.
    /// This and the next two are since API level 2.
    pub void_height: f64,
    /// Surfaces and covers, or NULL. They are read after the ground, one after another, by the call
    /// that prepares or streams the terrain, and are not used after it, unless they have `windows`.
    pub layers: *const terrasight_layer,
    pub layer_count: usize,
    /// Where any window of the heights can be read, or NULL. A call or a layer uses it if its own
    /// `read` is NULL.
    pub windows: *const terrasight_windows,
    /// How files are opened and points transformed for this grid, or NULL for GDAL in the build
    /// that has it. This and the next two are since API level 3.
    pub host: *const terrasight_host,
    /// Its CRS as PROJJSON, or NULL for none. Files of points and of cover are reprojected to it,
    /// and it stands in for a `to_lon_lat` that is NULL.
    pub projjson: *const c_char,
    /// The open terrain, which terrasight_source_open sets, or NULL. A call reads the heights from
    /// it if its own `read` is NULL.
    pub source: *mut terrasight_source,
    /// The height in metres to which all lower ground is raised. Default: NaN, for none. This and
    /// the rest are since API level 3.
    pub sea_level: f64,
    /// A cover or a surface counts only from the first to the second of these metres above the
    /// ground. Default: NaN for both, so that all of it counts.
    pub cover_range: [f64; 2],
    /// A terrasight_cover_cells.
    pub cover_cells: i64,
}

/// The cells that a polygon of a cover covers.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_cover_cells {
    /// The cells whose centres the polygon holds.
    TERRASIGHT_COVER_CELLS_CENTRES = 0,
    /// Every cell with which the polygon shares some area.
    TERRASIGHT_COVER_CELLS_TOUCHED = 1,
}

/// A terrain's tile maxima, with a record of what they were made from. Store all of it: other
/// programs find it as a GeoTIFF of three bands with this metadata. Since API level 2.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_index {
    pub size: usize,
    /// Its name for messages, or NULL.
    pub name: *const c_char,
    /// The rows and columns of tiles.
    pub rows: u64,
    pub cols: u64,
    /// The cells along a tile. It is not read, since the metadata has it.
    pub side: u64,
    /// Three values for each tile, row by row.
    pub values: *const f32,
    /// "KEY=VALUE" strings, ended by NULL.
    pub metadata: *const *const c_char,
}

/// Heights that need no scratch, and with an index no first pass either. Since API level 2.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_windows {
    pub size: usize,
    /// Reads any window of the heights, in any order and perhaps again, on the thread of whichever
    /// call needs it. The callback and `data` have to stay usable, and the heights unchanged, for
    /// as long as a terrain that was made from them.
    pub read: terrasight_read_callback,
    pub data: *mut c_void,
    /// The name of the heights for messages, or NULL.
    pub name: *const c_char,
    /// The rows and columns of the blocks that they are decoded in. Default: 0, for none.
    pub block_rows: u64,
    pub block_cols: u64,
    /// The band that the heights are from, counted from 1. Default: 0, for the first. With `files`
    /// and `stamps`, it tells whether an index belongs to these heights.
    pub band: u64,
    /// The files that the heights are from, ended by NULL. Their sizes and times are looked up.
    pub files: *const *const c_char,
    /// NULL, or for each of those NULL or what stands in for its size and time, such as an ETag.
    pub stamps: *const *const c_char,
    /// From terrasight_prepare, or NULL. One that is stale or damaged is left out with a warning.
    /// If heights that are read contradict it, the call fails with the figure "stale_index".
    pub index: *const terrasight_index,
}

/// Fills `heights` with the cells of `window`, row by row without gaps, in the grid's sample type.
/// Returns 0 on success. Each row that is needed is asked for once, top to bottom.
pub type terrasight_read_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        window: *const terrasight_window,
        heights: *mut c_void,
    ) -> i32,
>;

/// A polygon with its holes, or lines, in the terrain's map coordinates. A polygon covers the cells
/// whose centres it holds, and a line every cell that it touches.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_shape {
    pub size: usize,
    /// The x and the y of each of `point_count` points. A point of NaN parts one ring or line from
    /// the next.
    pub points: *const f64,
    pub point_count: usize,
    /// Not 0 for a polygon.
    pub is_polygon: i64,
    /// Metres above the ground, unless `height_text` has them as a user typed them. NaN or "" is
    /// unknown.
    pub height: f64,
    pub height_text: *const c_char,
    /// Its name for messages, or NULL for its index.
    pub name: *const c_char,
}

/// What stands on the ground: a raster if it has `read` or a `grid`, or else shapes. A cell's top
/// is the highest of its ground, each surface, and its ground plus each cover. Tops hide.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_layer {
    pub size: usize,
    /// A terrasight_layer_kind.
    pub kind: i64,
    /// Its name for messages, or NULL for its index.
    pub name: *const c_char,
    /// Its own cells and numbers, or NULL for the terrain's, of which a cover takes all but the
    /// offset. A finer raster gives each cell of the terrain its highest value there, and any other
    /// its nearest.
    pub grid: *const terrasight_grid,
    /// Gives the layer's heights. If its cells are not the terrain's, it is asked for windows in
    /// any order.
    pub read: terrasight_read_callback,
    /// Turns the terrain's map coordinates into its own, in place, or NULL if they are the same.
    pub from_terrain: terrasight_lon_lat_callback,
    /// Passed to `read` and to `from_terrain` as it is.
    pub data: *mut c_void,
    pub shapes: *const terrasight_shape,
    pub shape_count: usize,
    /// The heading of the column that the shapes' `height_text` is from, which may name a unit, or
    /// NULL.
    pub column: *const c_char,
    /// NULL, or files to open in place of all the above: a JSON object with "surface" and "cover"
    /// as for terrasight_run_job. Since API level 3.
    pub files: *const c_char,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers.
unsafe impl Growing for terrasight_grid {
    const NAME: &str = "terrasight_grid";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, void_height);
    const DEFAULT: Self = Self {
        transform: [0.0, 1.0, 0.0, 0.0, 0.0, -1.0],
        sample_type: terrasight_sample_type::TERRASIGHT_FLOAT32 as i32,
        map_unit: 1.0,
        nodata: f64::NAN,
        void_height: f64::NAN,
        sea_level: f64::NAN,
        cover_range: [f64::NAN; 2],
        scale: 1.0,
        // SAFETY: zeros are a valid value.
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_grid to its default.
///
/// @param grid The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_grid_init(
    grid: *mut terrasight_grid,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(grid, size) }
}

/// # Safety
/// The header's rules hold for `grid`.
pub(super) unsafe fn read_grid(grid: *const terrasight_grid) -> Result<(Grid, SampleType)> {
    // SAFETY: passed on from the caller.
    unsafe { read_unchecked_grid(grid) }.and_then(|read| read.0.check().map(|()| read))
}

/// The sample types, in the order of their numbers.
pub(super) const SAMPLE_TYPES: [SampleType; 5] = [
    SampleType::I16,
    SampleType::U16,
    SampleType::I32,
    SampleType::F32,
    SampleType::F64,
];

/// # Safety
/// The header's rules hold for `grid`.
pub(super) unsafe fn read_unchecked_grid(
    grid: *const terrasight_grid,
) -> Result<(Grid, SampleType)> {
    // SAFETY: passed on from the caller.
    let (grid, band_unit, name) = unsafe {
        let grid = terrasight_grid::read(grid)?;
        (
            grid,
            text(grid.band_unit, "band_unit")?,
            text(grid.crs_name, "crs_name")?,
        )
    };

    let given = |value: f64| (value != 0.0).then_some(value);
    // SAFETY: passed on from the caller.
    let projjson = unsafe { text(grid.projjson, "projjson") }?;
    let system = projjson.and_then(|text| crate::geometry::System::parse(&text).ok());
    let prime_meridian = system.map_or(0.0, |system| system.crs.prime_meridian);

    let data = grid.to_lon_lat_data as usize;

    let to_lon_lat = grid.to_lon_lat.map(|callback| {
        Arc::new(move |mut x, mut y| {
            // SAFETY: the host vouched for the callback and its data.
            (unsafe { callback(data as *mut c_void, &mut x, &mut y) } == 0).then_some((x, y))
        }) as ToLonLat
    });

    let to_lon_lat = match to_lon_lat {
        Some(given) => Some(given),
        // SAFETY: passed on from the caller.
        None => unsafe { inverse_of_crs(&grid) }?,
    };

    let converted = Grid {
        rows: count(grid.rows, "rows")?,
        cols: count(grid.cols, "cols")?,
        transform: grid.transform,
        crs: Crs {
            unit: if grid.lat_lon != 0 {
                MapUnit::Degrees(grid.map_unit)
            } else {
                MapUnit::Metres(grid.map_unit)
            },
            ellipsoid: given(grid.semi_major).map(|semi_major| Ellipsoid {
                semi_major,
                flattening: grid.flattening,
            }),
            vertical_unit: given(grid.vertical_unit),
            to_lon_lat,
            prime_meridian,
            name,
        },
        nodata: Some(grid.nodata),
        scale: grid.scale,
        offset: grid.offset,
        band_unit,
        z_unit: given(grid.z_unit),
        void_height: Some(grid.void_height).filter(|height| !height.is_nan()),
        sea_level: Some(grid.sea_level).filter(|height| !height.is_nan()),
        cover_range: Some(grid.cover_range)
            .filter(|ends| !ends.iter().all(|end| end.is_nan()))
            .map(Into::into),
        cover_cells: choice(
            CoverCells::ALL,
            grid.cover_cells.try_into().unwrap_or(-1),
            0,
            "cover_cells",
        )?,
        ..Grid::new(0, 0, 1.0)
    };

    Ok((
        converted,
        choice(&SAMPLE_TYPES, grid.sample_type, 0, "sample_type")?,
    ))
}

/// The inverse of the projection that a grid's source or its PROJJSON states.
///
/// # Safety
/// The header's rules hold for `grid`.
unsafe fn inverse_of_crs(grid: &terrasight_grid) -> Result<Option<ToLonLat>> {
    // SAFETY: passed on from the caller.
    unsafe {
        if let Some(source) = grid.source.as_ref() {
            return Ok(source.file.grid.crs.to_lon_lat.clone());
        }

        match Projjson::stated(text(grid.projjson, "projjson")?) {
            Some(crs) => Ok(crs.inverse(&*read_host(grid.host)?)),
            None => Ok(None),
        }
    }
}

impl terrasight_grid {
    /// A copy of the struct with the numbers of `grid`. Its pointers stay as they are.
    pub(super) fn describing(self, grid: &Grid, sample: SampleType) -> Self {
        let (MapUnit::Metres(map_unit) | MapUnit::Degrees(map_unit)) = grid.crs.unit;
        let ellipsoid = grid.crs.ellipsoid;
        let earlier_types = SAMPLE_TYPES.iter().take_while(|&&other| other != sample);

        Self {
            rows: grid.rows as u64,
            cols: grid.cols as u64,
            transform: grid.transform,
            sample_type: earlier_types.count() as i32,
            lat_lon: matches!(grid.crs.unit, MapUnit::Degrees(_)).into(),
            map_unit,
            semi_major: ellipsoid.map_or(0.0, |shape| shape.semi_major),
            flattening: ellipsoid.map_or(0.0, |shape| shape.flattening),
            nodata: grid.nodata.unwrap_or(f64::NAN),
            scale: grid.scale,
            offset: grid.offset,
            z_unit: grid.stated_height_unit().unwrap_or(0.0),
            void_height: grid.void_height.unwrap_or(f64::NAN),
            ..self
        }
    }
}

/// A rectangle of cells.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_window {
    pub row: u64,
    pub col: u64,
    pub rows: u64,
    pub cols: u64,
}

impl terrasight_window {
    /// The window, unless it has no rows.
    pub(super) fn unless_empty(self) -> Result<Option<Window>> {
        let window = Window {
            row: count(self.row, "row")?,
            col: count(self.col, "col")?,
            rows: count(self.rows, "rows")?,
            cols: count(self.cols, "cols")?,
        };
        Ok((window.rows > 0).then_some(window))
    }
}

impl From<Window> for terrasight_window {
    fn from(window: Window) -> Self {
        Self {
            row: window.row as u64,
            col: window.col as u64,
            rows: window.rows as u64,
            cols: window.cols as u64,
        }
    }
}
