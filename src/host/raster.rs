//! The primitives for rasters.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};

use super::number::Number;
use super::{Members, Outcome};
use crate::geometry::{SampleType, Window};

/// An open raster.
pub(crate) trait RasterFile: Send + Sync {
    fn facts(&self) -> &RasterFacts;

    /// Its CRS as PROJJSON.
    fn crs(&self) -> Outcome<Option<String>>;

    /// Describes a band, counted from 1.
    fn band(&self, number: usize) -> Outcome<BandFacts>;

    fn members(&self) -> Outcome<Members>;

    /// The offset and the length in bytes of a strip of a TIFF file.
    fn strip(&self, index: usize) -> Option<(u64, u64)>;

    /// Fills `bytes` with cells, row by row without gaps.
    fn read(&self, request: &WindowRequest, bytes: &mut [u8]) -> Outcome<()>;

    /// Whether every read is passed to the thread that called the library, one after another.
    fn needs_calling_thread(&self) -> bool;
}

/// What a raster says of itself.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct RasterFacts {
    /// Its name for messages.
    pub name: String,
    /// The GDAL driver, or nothing for an array in memory.
    pub format: String,
    /// The name under which GDAL opens exactly these cells, if there is one.
    pub file: Option<PathBuf>,
    pub rows: usize,
    pub cols: usize,
    pub transform: Option<[f64; 6]>,
    /// The colour interpretation of each band, such as "Gray".
    pub colours: Vec<String>,
    /// The `KEY=VALUE` items of the dataset.
    pub metadata: Vec<String>,
    /// The names of its variables or tables, if it has several.
    pub subdatasets: Vec<String>,
    /// Whether the host draws a raster that has no transform downwards from 0,0, as QGIS does.
    pub is_drawn_downwards: bool,
    /// The CRS in the file, where the user has assigned another in the host.
    pub file_crs: Option<String>,
    /// For an array, the file that it was loaded from.
    pub loaded_from: Option<PathBuf>,
    /// Whether it is an array that was computed from another, whose attributes it may have kept.
    pub is_computed: bool,
}

/// What a band says of itself.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct BandFacts {
    /// GDAL's name of its number type, such as "Int16".
    pub data_type: String,
    /// The rows and columns of the blocks that it is decoded in.
    pub block: (usize, usize),
    pub nodata: Option<Number>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub unit: String,
    /// GDAL's mask flags.
    pub mask_flags: u32,
    /// Ranges of stored values that the user has marked as voids in the host.
    pub void_ranges: Vec<(Number, Number)>,
    /// The `KEY=VALUE` items of the band, and of its and the dataset's image structure.
    pub metadata: Vec<String>,
}

impl BandFacts {
    const ALL_VALID: u32 = 1;
    const NODATA: u32 = 8;

    /// Whether a mask marks voids that the band's nodata value does not.
    pub fn has_mask(&self) -> bool {
        ![0, Self::ALL_VALID, Self::NODATA].contains(&self.mask_flags)
    }

    pub fn is_all_valid(&self) -> bool {
        self.mask_flags == Self::ALL_VALID
    }
}

/// The number types in which cells are read and written, by GDAL's names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum NumberType {
    Byte,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Float32,
    Float64,
}

impl NumberType {
    pub fn size(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Int16 | Self::UInt16 => 2,
            Self::Int32 | Self::UInt32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}")
    }
}

impl From<SampleType> for NumberType {
    fn from(sample: SampleType) -> Self {
        match sample {
            SampleType::I16 => Self::Int16,
            SampleType::U16 => Self::UInt16,
            SampleType::I32 => Self::Int32,
            SampleType::F32 => Self::Float32,
            SampleType::F64 => Self::Float64,
        }
    }
}

/// Cells to read or to write.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct WindowRequest {
    pub band: usize,
    /// Whether it is about the band's mask, which is 0 on voids.
    pub mask: bool,
    #[serde(serialize_with = "serialize_window")]
    pub window: Window,
    /// The rows and columns of the buffer. Where they are not the window's, the nearest cells are
    /// taken.
    pub size: (usize, usize),
    #[serde(rename = "type")]
    pub number_type: NumberType,
    /// Whether the blocks that were decoded for it are done with, so that a cache can drop them.
    pub is_final: bool,
}

fn serialize_window<S: Serializer>(window: &Window, serializer: S) -> Result<S::Ok, S::Error> {
    [window.row, window.col, window.rows, window.cols].serialize(serializer)
}

impl WindowRequest {
    /// Every cell of a window.
    pub fn new(band: usize, window: Window, number_type: NumberType) -> Self {
        Self {
            band,
            mask: false,
            window,
            size: (window.rows, window.cols),
            number_type,
            is_final: false,
        }
    }

    /// The length of its buffer.
    pub fn bytes(&self) -> usize {
        self.size.0 * self.size.1 * self.number_type.size()
    }
}

impl dyn RasterFile {
    /// The values of a window as they are stored, thinned or repeated to `size` rows and columns.
    pub fn values(&self, band: usize, window: Window, size: (usize, usize)) -> Outcome<Vec<f64>> {
        let request = WindowRequest {
            size,
            ..WindowRequest::new(band, window, NumberType::Float64)
        };

        let mut values = vec![0.0; size.0 * size.1];
        self.read(&request, bytemuck::cast_slice_mut(&mut values))?;
        Ok(values)
    }

    /// The mask of a window, thinned or repeated to `size` rows and columns. It is 0 on voids.
    pub fn mask(&self, band: usize, window: Window, size: (usize, usize)) -> Outcome<Vec<u8>> {
        let request = WindowRequest {
            mask: true,
            size,
            ..WindowRequest::new(band, window, NumberType::Byte)
        };

        let mut mask = vec![0; request.bytes()];
        self.read(&request, &mut mask)?;
        Ok(mask)
    }
}

/// A GeoTIFF to create.
#[derive(Serialize)]
pub(crate) struct NewRaster<'a> {
    pub name: &'a Path,
    pub rows: usize,
    pub cols: usize,
    #[serde(rename = "type")]
    pub number_type: NumberType,
    pub bands: Vec<NewBand>,
    pub transform: Option<[f64; 6]>,
    /// Its CRS as PROJJSON.
    pub crs: Option<String>,
    pub metadata: Vec<(String, String)>,
    /// GDAL's creation options, each as `KEY=VALUE`.
    pub options: Vec<String>,
}

#[derive(Default, Serialize)]
pub(crate) struct NewBand {
    pub description: String,
    pub unit: &'static str,
    pub nodata: Option<Number>,
    /// The red, green and blue of each value from 0. It is empty for a band without a palette.
    pub palette: Vec<[u8; 3]>,
}

/// A GeoTIFF that is being written.
pub(crate) trait RasterSink {
    fn write(&mut self, request: &WindowRequest, bytes: &[u8]) -> Outcome<()>;

    fn finish(self: Box<Self>) -> Outcome<()>;
}

/// A raster to copy into another format.
#[derive(Serialize)]
pub(crate) struct RasterCopy<'a> {
    pub from: &'a Path,
    pub to: &'a Path,
    pub format: &'a str,
    pub options: &'a [String],
    /// Whether to warp it to WGS 84 by the nearest cell. The cells around it are then 0.
    pub in_degrees: bool,
}
