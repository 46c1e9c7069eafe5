//! How results should look on a map. A host that shows maps turns a [`Style`] into its own
//! renderer.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::pictures::{Legend, SEEN};
use crate::sight::{Look, VISIBLE};
use crate::text::escaped;

const RAMP_STOPS: usize = 5;
const CLASSES_OPACITY: f64 = 0.7;

type Colour = [u8; 3];

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Style {
    /// A raster in which only the listed values are drawn.
    Classes { classes: Vec<Class>, opacity: f64 },
    /// A raster whose range is spread over the colours. Values under `least` are not drawn.
    Ramp {
        colours: Vec<Colour>,
        least: Option<f64>,
        opacity: f64,
    },
    /// The style of polygons.
    Fill { colour: Colour, opacity: f64 },
    /// Points, with their size in millimetres.
    Markers { colour: Colour, size: f64 },
    /// Lines in classes, by the value in a column.
    Lines {
        column: &'static str,
        classes: Vec<LineClass>,
    },
}

#[derive(Serialize)]
pub(crate) struct Class {
    value: u32,
    colour: Colour,
    label: String,
}

#[derive(Serialize)]
pub(crate) struct LineClass {
    value: u32,
    colour: Colour,
    label: &'static str,
    /// The width of the line in millimetres.
    width: f64,
    is_shown: bool,
}

impl Style {
    /// The style of a raster. A map of groups needs its `legend`.
    pub fn of_raster(look: Look, legend: Option<&Legend>) -> Self {
        let classes = match look {
            Look::Ramp { from, .. } => return Self::ramp(from),
            Look::Counts => return Self::ramp(1.0),
            Look::Groups => legend.map(classes_of).unwrap_or_default(),
            Look::Seen => vec![Class {
                value: VISIBLE.into(),
                colour: SEEN,
                label: "visible".into(),
            }],
        };

        Self::Classes {
            classes,
            opacity: CLASSES_OPACITY,
        }
    }

    fn ramp(from: f64) -> Self {
        let stop = |i| colorous::VIRIDIS.eval_rational(i, RAMP_STOPS).into_array();
        Self::Ramp {
            colours: (0..RAMP_STOPS).map(stop).collect(),
            least: (from > 0.0).then_some(from.max(f32::MIN_POSITIVE.into())),
            opacity: 0.8,
        }
    }

    pub fn visible_area() -> Self {
        Self::Fill {
            colour: SEEN,
            opacity: 0.6,
        }
    }

    pub fn markers(size: f64) -> Self {
        Self::Markers {
            colour: [215, 25, 60],
            size,
        }
    }

    pub fn links() -> Self {
        let visible = LineClass {
            value: 1,
            colour: SEEN,
            label: "visible",
            width: 0.6,
            is_shown: true,
        };

        let hidden = LineClass {
            value: 0,
            colour: [128; 3],
            label: "hidden",
            width: 0.2,
            is_shown: false,
        };

        Self::Lines {
            column: "visible",
            classes: vec![visible, hidden],
        }
    }
}

fn classes_of(legend: &Legend) -> Vec<Class> {
    let entries = legend.entries().into_iter();
    entries
        .map(|entry| Class {
            value: entry.value,
            colour: entry.colour,
            label: entry.label,
        })
        .collect()
}

/// Where QGIS looks for the style of a raster.
pub(crate) fn file_of(raster: &Path) -> PathBuf {
    raster.with_extension("qml")
}

/// The first line of the style file of a raster, by which a later job knows the file as ours.
fn heading(raster: &Path) -> String {
    let name = raster.file_name().unwrap_or_default().to_string_lossy();
    format!(
        "<qgis version=\"3.22\" styleCategories=\"Symbology\" terrasight=\"{}\">",
        escaped(&name)
    )
}

/// Whether the style file beside a raster is the one that was written with it.
pub(super) fn has_own_style_file(raster: &Path) -> bool {
    std::fs::read_to_string(file_of(raster)).is_ok_and(|text| text.starts_with(&heading(raster)))
}

/// The text of the style file that shows a raster with a legend of groups.
pub(crate) fn legend_file(raster: &Path, legend: &Legend) -> String {
    let mut text = heading(raster);
    text += &format!(
        "\n<pipe><rasterrenderer type=\"paletted\" band=\"1\" opacity=\"{CLASSES_OPACITY}\" \
         alphaBand=\"-1\"><colorPalette>\n"
    );

    for class in classes_of(legend) {
        text += &format!(
            "<paletteEntry value=\"{}\" color=\"#{}\" alpha=\"255\" label=\"{}\"/>\n",
            class.value,
            hex::encode(class.colour),
            escaped(&class.label)
        );
    }

    text + "</colorPalette></rasterrenderer></pipe>\n</qgis>\n"
}
