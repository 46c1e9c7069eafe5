//! The legend of a map of groups, and the style file from which QGIS shows it.

use std::collections::BTreeMap;
use std::path::Path;

use super::staging::Staged;
use crate::error::Result;
use crate::viewshed::ones;

/// The most combinations of groups that get an entry.
const MOST: usize = 4096;

/// The names of the groups, and the cells that each combination of them has.
pub(crate) struct Legend {
    pub names: Vec<String>,
    cells: BTreeMap<u32, u64>,
    is_cut_short: bool,
}

pub(crate) struct Entry {
    pub value: u32,
    pub colour: [u8; 3],
    pub label: String,
    pub cells: u64,
}

fn escaped(text: &str) -> String {
    let plain = text.replace(char::is_control, " ");
    plain
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// The first line of the style of a raster.
fn heading(raster: &Path) -> String {
    format!(
        "<qgis version=\"3.22\" styleCategories=\"Symbology\" terrasight=\"{}\">",
        escaped(&raster.file_name().unwrap_or_default().to_string_lossy())
    )
}

/// Whether a file is the style that was written with a raster.
pub(super) fn is_of(file: &Path, raster: &Path) -> bool {
    std::fs::read_to_string(file).is_ok_and(|text| text.starts_with(&heading(raster)))
}

impl Legend {
    pub fn new(names: Vec<String>) -> Self {
        Self {
            names,
            cells: BTreeMap::new(),
            is_cut_short: false,
        }
    }

    pub fn count(&mut self, cells: &[u32]) {
        for same in cells
            .chunk_by(|a, b| a == b)
            .filter(|same| ![0, u32::MAX].contains(&same[0]))
        {
            match self.cells.len() < MOST || self.cells.contains_key(&same[0]) {
                true => *self.cells.entry(same[0]).or_default() += same.len() as u64,
                false => self.is_cut_short = true,
            }
        }
    }

    /// The combinations that occur: single groups first, then pairs, and so on.
    pub fn entries(&self) -> Vec<Entry> {
        let mut values: Vec<_> = self.cells.iter().collect();
        values.sort_by_key(|(value, _)| value.count_ones());
        let entry = |(i, (&value, &cells)): (usize, _)| Entry {
            value,
            // Steps of the golden ratio keep neighbours in the list far apart in hue.
            colour: colorous::CATEGORY10
                .get(i)
                .filter(|_| i < 7)
                .copied()
                .unwrap_or_else(|| {
                    colorous::SINEBOW.eval_continuous((i as f64 * 0.618_034).fract())
                })
                .into_array(),
            label: Vec::from_iter(ones(value.into()).map(|bit| self.names[bit].as_str()))
                .join(" + "),
            cells,
        };
        values.into_iter().enumerate().map(entry).collect()
    }

    /// Writes it beside a raster, where QGIS looks for a layer's style.
    pub fn save(&self, raster: &Staged) -> Result<()> {
        if self.is_cut_short {
            log::warn!(
                "more than {MOST} combinations of groups occur, and the legend leaves the rest out; give fewer groups"
            );
        }
        let entry = |Entry {
                         value,
                         colour: [r, g, b],
                         label,
                         ..
                     }| {
            format!(
                "<paletteEntry value=\"{value}\" color=\"#{r:02x}{g:02x}{b:02x}\" alpha=\"255\" label=\"{}\"/>\n",
                escaped(&label)
            )
        };
        let style = format!(
            "{}\n<pipe><rasterrenderer type=\"paletted\" band=\"1\" opacity=\"0.7\" alphaBand=\"-1\"><colorPalette>\n{}</colorPalette></rasterrenderer></pipe>\n</qgis>\n",
            heading(&raster.path()),
            self.entries().into_iter().map(entry).collect::<String>()
        );
        std::fs::write(raster.path().with_extension("qml"), style)
            .map_err(|cause| raster.failure(cause))
    }
}
