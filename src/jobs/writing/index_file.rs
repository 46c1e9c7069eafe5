//! Writes the index of a terrain, as a GeoTIFF that lies over the terrain.

use std::path::Path;

use crate::geometry::Window;
use crate::host::{NewBand, NewRaster, NumberType, Outcome, WindowRequest};
use crate::jobs::reading::dem::HeightFile;
use crate::storage::NewIndex;

const BANDS: [&str; 3] = ["greatest height (m)", "has a void", "check"];
const BLOCK: usize = 128;
const OPTIONS: [&str; 5] = [
    "TILED=YES",
    "COMPRESS=DEFLATE",
    "ZLEVEL=1",
    "INTERLEAVE=BAND",
    "BIGTIFF=IF_SAFER",
];

pub(crate) fn write(index: &NewIndex, path: &Path, terrain: &HeightFile) -> Outcome<()> {
    let (rows, cols) = index.size;
    let mut sink = terrain
        .frame()
        .host
        .create_raster(&describe(index, path, terrain))?;

    let whole = Window {
        rows,
        cols,
        ..Window::default()
    };

    for slice in whole.slices(BLOCK) {
        let entries: Vec<_> = index.entries(slice.row_range()).collect();
        for band in 0..BANDS.len() {
            let values: Vec<f32> = entries.iter().map(|entry| entry[band]).collect();
            let request = WindowRequest::new(band + 1, slice, NumberType::Float32);
            sink.write(&request, bytemuck::cast_slice(&values))?;
        }
    }
    sink.finish()
}

fn describe<'a>(index: &NewIndex, path: &'a Path, terrain: &HeightFile) -> NewRaster<'a> {
    // The first and the fourth number place the corner, and the others are the size of a cell.
    let side = index.side as f64;
    let transform = terrain
        .facts()
        .transform
        .map(|[x, a, b, y, c, d]| [x, a * side, b * side, y, c * side, d * side]);

    let band = |description: &str| NewBand {
        description: description.into(),
        ..NewBand::default()
    };

    let items = index
        .metadata
        .iter()
        .filter_map(|item| item.split_once('='));

    let blocks = ["X", "Y"].map(|axis| format!("BLOCK{axis}SIZE={BLOCK}"));

    NewRaster {
        name: path,
        rows: index.size.0,
        cols: index.size.1,
        number_type: NumberType::Float32,
        bands: BANDS.map(band).into(),
        transform,
        crs: terrain.frame().output_crs(),
        metadata: items
            .map(|(key, value)| (key.into(), value.into()))
            .collect(),
        options: OPTIONS
            .map(String::from)
            .into_iter()
            .chain(blocks)
            .collect(),
    }
}
