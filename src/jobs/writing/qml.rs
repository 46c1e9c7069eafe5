//! Style files for QGIS, which it finds beside the layer of the same name.

use std::path::{Path, PathBuf};

use super::style::{CLASSES_OPACITY, Class, Colour};
use crate::pictures::Classes;
use crate::text::escaped;

/// Where QGIS looks for the style of a layer.
pub(crate) fn file_of(layer: &Path) -> PathBuf {
    layer.with_extension("qml")
}

/// The attribute by which a later job knows the style file of a layer as ours. The QGIS plugin
/// gives it to the styles that it saves too.
fn signature(layer: &Path) -> String {
    let name = layer.file_name().unwrap_or_default().to_string_lossy();
    format!(" terrasight=\"{}\"", escaped(&name))
}

/// The start of the style file of a layer.
fn heading(layer: &Path) -> String {
    format!(
        "<qgis version=\"3.22\" styleCategories=\"Symbology\"{}>",
        signature(layer)
    )
}

/// The like of [`heading`] for a layer that has labels.
fn labelled_heading(layer: &Path) -> String {
    heading(layer).replace(
        "\"Symbology\"",
        "\"Symbology|Labeling\" labelsEnabled=\"1\"",
    )
}

/// Whether the style file beside a layer is the one that was written with it.
pub(crate) fn has_own_style_file(layer: &Path) -> bool {
    let text = std::fs::read_to_string(file_of(layer)).unwrap_or_default();
    text.lines()
        .any(|line| line.starts_with("<qgis ") && line.contains(&signature(layer)))
}

fn raster(file: &Path, kind: &str, body: &str) -> String {
    format!(
        "{}\n<pipe><rasterrenderer type=\"{kind}\" band=\"1\" opacity=\"{CLASSES_OPACITY}\" \
         alphaBand=\"-1\">{body}</rasterrenderer></pipe>\n</qgis>\n",
        heading(file)
    )
}

/// Shows only the listed values of a raster.
pub(crate) fn listed_values(file: &Path, classes: &[Class]) -> String {
    let entry = |class: &Class| {
        format!(
            "<paletteEntry value=\"{}\" color=\"#{}\" alpha=\"255\" label=\"{}\"/>\n",
            class.value,
            hex::encode(class.colour),
            escaped(&class.label)
        )
    };

    let entries = String::from_iter(classes.iter().map(entry));
    let body = format!("<colorPalette>\n{entries}</colorPalette>");
    raster(file, "paletted", &body)
}

/// Shows a raster in classes, and leaves its zeros clear.
pub(crate) fn ranges(file: &Path, classes: &Classes) -> String {
    let item = |most: f64, colour: Colour, alpha: u8, label: &str| {
        format!(
            "<item value=\"{most}\" color=\"#{}\" alpha=\"{alpha}\" label=\"{}\"/>\n",
            hex::encode(colour),
            escaped(label)
        )
    };

    let mut items = item(0.0, [255; 3], 0, "not seen");
    for class in &classes.0 {
        items += &item(class.most, class.colour, u8::MAX, &class.label);
    }

    let body = format!(
        "<rastershader><colorrampshader colorRampType=\"DISCRETE\" classificationMode=\"2\" \
         clip=\"0\">\n{items}</colorrampshader></rastershader>"
    );
    raster(file, "singlebandpseudocolor", &body)
}

/// How the features of one class are drawn. Sizes are millimetres.
#[derive(Clone, Copy)]
pub(crate) enum Drawn {
    Circle(Colour, f64),
    Triangle(Colour, f64),
    Line(Colour, f64),
}

impl Drawn {
    fn symbol(self, name: usize) -> String {
        let rgba = |[red, green, blue]: Colour| format!("{red},{green},{blue},255");
        let marker = |shape: &str, colour: Colour, size: f64| {
            vec![
                ("name", shape.into()),
                ("color", rgba(colour)),
                ("outline_color", rgba([255; 3])),
                ("size", size.to_string()),
            ]
        };

        let (kind, class, options) = match self {
            Self::Circle(colour, size) => {
                ("marker", "SimpleMarker", marker("circle", colour, size))
            }
            Self::Triangle(colour, size) => {
                ("marker", "SimpleMarker", marker("triangle", colour, size))
            }
            Self::Line(colour, width) => {
                let options = vec![
                    ("line_color", rgba(colour)),
                    ("line_width", width.to_string()),
                ];
                ("line", "SimpleLine", options)
            }
        };

        let option = |(name, value): &(&str, String)| {
            format!("<Option name=\"{name}\" type=\"QString\" value=\"{value}\"/>")
        };
        format!(
            "<symbol name=\"{name}\" type=\"{kind}\" alpha=\"1\"><layer class=\"{class}\" \
             enabled=\"1\"><Option type=\"Map\">{}</Option></layer></symbol>\n",
            String::from_iter(options.iter().map(option))
        )
    }

    /// QGIS's number for placing a label around a point, or along a line.
    fn label_placement(self) -> u8 {
        match self {
            Self::Line(..) => 2,
            _ => 6,
        }
    }
}

/// Draws all features alike, and labels each from a column.
pub(crate) fn labelled(file: &Path, drawn: Drawn, column: &str) -> String {
    format!(
        "{}\n<renderer-v2 type=\"singleSymbol\"><symbols>\n{}</symbols></renderer-v2>\n\
         <labeling type=\"simple\"><settings>\n\
         <text-style fieldName=\"{column}\" isExpression=\"0\" fontSize=\"8\" \
         fontSizeUnit=\"Point\" textColor=\"30,30,30,255\" textOpacity=\"1\" allowHtml=\"0\">\
         <text-buffer bufferDraw=\"1\" bufferSize=\"0.7\" bufferSizeUnits=\"MM\" \
         bufferColor=\"255,255,255,255\" bufferOpacity=\"1\"/></text-style>\n\
         <placement placement=\"{}\" placementFlags=\"9\" dist=\"1\" distUnits=\"MM\" \
         priority=\"5\"/>\n\
         <rendering drawLabels=\"1\" mergeLines=\"1\"/>\n\
         </settings></labeling>\n</qgis>\n",
        labelled_heading(file),
        drawn.symbol(0),
        drawn.label_placement()
    )
}

/// Draws each feature as the class that it has in a column.
pub(crate) fn categories(file: &Path, column: &str, classes: &[(&str, Drawn)]) -> String {
    let mut categories = String::new();
    let mut symbols = String::new();

    for (index, (value, drawn)) in classes.iter().enumerate() {
        let value = escaped(value);
        categories += &format!(
            "<category value=\"{value}\" label=\"{value}\" symbol=\"{index}\" render=\"true\"/>\n"
        );
        symbols += &drawn.symbol(index);
    }

    format!(
        "{}\n<renderer-v2 type=\"categorizedSymbol\" attr=\"{column}\">\n\
         <categories>\n{categories}</categories>\n<symbols>\n{symbols}</symbols>\n\
         </renderer-v2>\n</qgis>\n",
        heading(file)
    )
}
