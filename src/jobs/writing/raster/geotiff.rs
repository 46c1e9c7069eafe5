//! Writes a GeoTIFF row by row.

use std::path::Path;

use super::layout::{Carrier, Layout};
use super::tiles::Tiles;
use crate::geometry::Window;
use crate::host::number::Number;
use crate::host::{NewBand, NewRaster, NumberType, Outcome, RasterSink, WindowRequest};
use crate::jobs::crs::Frame;
use crate::jobs::writing::formats::creation_options;
use crate::pictures::SEEN;
use crate::runtime::Job;

/// The colours of hidden and of seen cells.
const PALETTE: [[u8; 3]; 2] = [[70, 70, 80], SEEN];

/// The creation options with which we can still write the tiles ourselves.
const OWN_OPTIONS: [&str; 3] = ["COMPRESS=NONE", "COMPRESS=DEFLATE", "TILED=YES"];
const LOSSLESS_CODECS: [&str; 6] = ["NONE", "DEFLATE", "LZW", "ZSTD", "LZMA", "PACKBITS"];
const LOSSLESS_KEYS: [&str; 9] = [
    "TILED",
    "BLOCKXSIZE",
    "BLOCKYSIZE",
    "BIGTIFF",
    "PREDICTOR",
    "ZLEVEL",
    "ZSTD_LEVEL",
    "NUM_THREADS",
    "TFW",
];

pub(super) struct GeoTiff {
    target: Target,
    window: Window,
    cell: NumberType,
}

enum Target {
    /// The host has made the file empty, and we fill in its tiles.
    Tiles(Tiles),
    /// The host writes the cells, since only its GDAL knows the creation options.
    Host(Box<dyn RasterSink>),
}

/// Whether a creation option surely changes no cell.
pub(super) fn is_lossless(option: &str) -> bool {
    match option.to_uppercase().split_once('=').unwrap_or_default() {
        ("COMPRESS", codec) => LOSSLESS_CODECS.contains(&codec),
        (key, _) => LOSSLESS_KEYS.contains(&key),
    }
}

/// Our creation options, and then the `given` ones, which override them.
pub(super) fn options(given: &[String], layout: &Layout, carrier: Carrier) -> Vec<String> {
    let (tile_rows, tile_cols) = layout.tile();
    let padded_rows = layout.window.rows.next_multiple_of(tile_rows) as u64;
    let padded_cols = layout.window.cols.next_multiple_of(tile_cols) as u64;
    let is_big =
        padded_rows * padded_cols * (layout.bands() * carrier.cell.size()) as u64 > 4_000_000_000;

    let mut options = vec![
        format!("BIGTIFF={}", if is_big { "YES" } else { "NO" }),
        "COMPRESS=DEFLATE".into(),
    ];
    if layout.bands() > 1 {
        options.push("INTERLEAVE=BAND".into());
    }

    let asks_for_strips = |option: &String| {
        let option = option.to_uppercase();
        option.starts_with("TILED=") && option != "TILED=YES"
    };
    if !given.iter().any(asks_for_strips) {
        options.push("TILED=YES".into());
        options.push(format!("BLOCKYSIZE={tile_rows}"));
        options.push(format!("BLOCKXSIZE={tile_cols}"));
    }

    [&options, given].concat()
}

fn describe<'a>(
    path: &'a Path,
    options: Vec<String>,
    frame: Frame,
    layout: &Layout,
    carrier: Carrier,
) -> NewRaster<'a> {
    let software = concat!("terrasight ", env!("CARGO_PKG_VERSION"));
    let mut metadata = vec![("TIFFTAG_SOFTWARE".into(), software.into())];
    for (key, value) in &layout.parameters {
        metadata.push((key.to_string(), value.clone()));
    }

    let band = |index: usize| NewBand {
        description: layout
            .band_names
            .get(index)
            .map_or(layout.channel.name, String::as_str)
            .into(),
        unit: layout.channel.unit,
        nodata: Some(Number(carrier.nodata)),
        palette: if carrier.palette {
            PALETTE.into()
        } else {
            Vec::new()
        },
    };

    NewRaster {
        name: path,
        rows: layout.window.rows,
        cols: layout.window.cols,
        number_type: carrier.cell,
        bands: (0..layout.bands()).map(band).collect(),
        transform: Some(frame.grid.window_transform(layout.window)),
        crs: frame.output_crs(),
        metadata,
        options,
    }
}

impl GeoTiff {
    pub fn create(
        path: &Path,
        given: &[String],
        frame: Frame,
        layout: &Layout,
        carrier: Carrier,
        job: &Job,
    ) -> Outcome<Self> {
        let is_own = |option: &String| OWN_OPTIONS.contains(&option.to_uppercase().as_str());
        let writes_own_tiles = cfg!(target_endian = "little") && given.iter().all(is_own);
        let first = if writes_own_tiles {
            vec!["SPARSE_OK=TRUE".into(), "ENDIANNESS=LITTLE".into()]
        } else {
            vec![format!("NUM_THREADS={}", job.threads())]
        };
        let options = creation_options(first.iter().chain(&options(given, layout, carrier)))
            .map_err(|cause| cause.to_string())?;
        let is_deflated = options
            .iter()
            .any(|option| option.eq_ignore_ascii_case("COMPRESS=DEFLATE"));

        let raster = describe(path, options, frame, layout, carrier);
        let sink = frame.host.create_raster(&raster)?;

        let target = if writes_own_tiles {
            sink.finish()?;
            let cell_bytes = carrier.cell.size();
            let tiles = Tiles::open(
                path,
                layout.tile(),
                (raster.rows, raster.cols),
                cell_bytes,
                is_deflated,
            );
            Target::Tiles(tiles.map_err(|cause| cause.to_string())?)
        } else {
            Target::Host(sink)
        };

        Ok(Self {
            target,
            window: layout.window,
            cell: carrier.cell,
        })
    }

    /// Takes the next `1 << page_shift` rows of one band, or all that are left.
    pub fn write(&mut self, band: usize, slice: Window, bytes: &[u8], job: &Job) -> Outcome<()> {
        assert_eq!(slice.col_range(), self.window.col_range());
        assert_eq!(bytes.len(), slice.cells() * self.cell.size());

        match &mut self.target {
            Target::Tiles(tiles) => job
                .in_pool(|| tiles.write(band, slice.row - self.window.row, bytes))
                .map_err(|cause| cause.to_string()),
            Target::Host(sink) => {
                let in_file = Window {
                    row: slice.row - self.window.row,
                    col: 0,
                    ..slice
                };
                sink.write(&WindowRequest::new(band + 1, in_file, self.cell), bytes)
            }
        }
    }

    pub fn close(self) -> Outcome<()> {
        match self.target {
            Target::Tiles(_) => Ok(()),
            Target::Host(sink) => sink.finish(),
        }
    }
}
