//! The primitives for vector layers, sheets and meshes.

use std::borrow::Cow;
use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};

use super::number::Number;
use super::{Members, Outcome, Settings};

/// A file of layers or sheets to open.
#[derive(Serialize)]
pub(crate) struct VectorRequest<'a> {
    pub name: &'a Path,
    /// GDAL's open options, each as `KEY=VALUE`.
    pub options: &'a [&'a str],
    pub settings: &'static Settings,
}

impl<'a> VectorRequest<'a> {
    pub fn new(name: &'a Path) -> Self {
        Self {
            name,
            options: &[],
            settings: &[],
        }
    }
}

/// An open file of layers, which count from 0.
pub(crate) trait VectorFile {
    fn facts(&self) -> &VectorFacts;

    fn members(&self) -> Outcome<Members>;

    fn layer(&self, layer: usize) -> Outcome<LayerFacts>;

    /// The number of features in a layer.
    fn count(&self, layer: usize) -> Outcome<u64>;

    /// Reads the next `most` features, or with `restart` the first. It gives fewer only at the end.
    fn features(&self, layer: usize, restart: bool, most: usize) -> Outcome<Vec<Feature>>;
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct VectorFacts {
    /// Its name for messages.
    pub name: String,
    /// The GDAL driver, or nothing for a layer that the host holds.
    pub format: String,
    pub layers: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct LayerFacts {
    pub columns: Vec<Value>,
    /// The name of the column of the features' ids, if the format has one.
    pub key: String,
    /// Whether its text is in an encoding that the format does not state.
    pub has_raw_text: bool,
    pub has_geometry: bool,
    /// Whether it declares 3-D geometries.
    pub has_z: bool,
    /// Its CRS as PROJJSON.
    pub crs: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct Feature {
    pub id: Value,
    pub values: Vec<Value>,
    /// Its geometry as WKB with lines in place of arcs, or nothing.
    #[serde(with = "hex")]
    pub wkb: Vec<u8>,
}

/// One value of a record.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Null,
    Whole(i64),
    /// A NaN is written as no value.
    #[serde(serialize_with = "serialize_real")]
    Real(f64),
    Text(String),
    /// Text that is not UTF-8.
    Bytes(Vec<u8>),
}

fn serialize_real<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    Number(*number).serialize(serializer)
}

impl Value {
    /// The value as text in the encoding of its layer.
    pub fn bytes(&self) -> Cow<'_, [u8]> {
        match self {
            Self::Null => Cow::Borrowed(&[]),
            Self::Whole(number) => number.to_string().into_bytes().into(),
            Self::Real(number) => number.to_string().into_bytes().into(),
            Self::Text(text) => text.as_bytes().into(),
            Self::Bytes(bytes) => bytes.into(),
        }
    }

    /// The value as text, taken as UTF-8.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }
}

/// The geometry of each record of a table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Shape {
    Point,
    #[serde(rename = "LineString")]
    Line,
    Polygon,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FieldType {
    Text,
    Whole,
    Real,
}

/// A layer to create, in a new file or in a place that the host holds.
#[derive(Serialize)]
pub(crate) struct NewTable<'a> {
    pub name: &'a Path,
    pub format: &'a str,
    pub layer: String,
    /// Its CRS as PROJJSON.
    pub crs: Option<String>,
    pub shape: Shape,
    pub columns: Vec<(&'static str, FieldType)>,
    /// GDAL's creation options for the file and for the layer, each as `KEY=VALUE`.
    pub options: Vec<String>,
    pub layer_options: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Record {
    pub values: Vec<Value>,
    /// Its geometry as WKB, or nothing.
    #[serde(with = "hex")]
    pub wkb: Vec<u8>,
}

/// A layer that is being written.
pub(crate) trait TableSink {
    /// The GDAL driver that stores it, if any does.
    fn format(&self) -> String;

    fn write(&mut self, records: &[Record]) -> Outcome<()>;

    fn finish(self: Box<Self>) -> Outcome<()>;
}

/// A mesh whose faces may have any number of corners.
#[derive(Deserialize)]
pub(crate) struct HeldMesh {
    pub vertices: Vec<[f64; 3]>,
    pub faces: Vec<Vec<u32>>,
    /// Its CRS as PROJJSON.
    pub crs: Option<String>,
}
