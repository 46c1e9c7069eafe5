//! Reads the features of a vector layer, and the cells of a sheet.

use super::builder::{Gathering, Request, Take};
use crate::error::Result;
use crate::host::{Feature, Shape, Value};
use crate::jobs::reading::encoding::Decoder;
use crate::jobs::reading::layers::VectorLayer;
use crate::jobs::reading::plain_text::tidy;
use crate::messages::remark;
use crate::text::Decimals;

/// The encoding of a layer is detected from about this many bytes of its text.
const SAMPLE_BYTES: usize = 1 << 18;
/// A layer that declares no 3-D geometries has them if one of its first features is 3-D.
const FEATURES_TRIED_FOR_Z: usize = 100;

/// The columns of a layer, and how their text is read.
pub(super) struct Columns {
    pub names: Vec<String>,
    /// Whether the last column is the layer's key, which QGIS shows as one too.
    has_key: bool,
    pub decoder: Decoder,
}

impl Columns {
    pub fn new(layer: &VectorLayer, request: &Request) -> Result<Self> {
        let headings: Vec<_> = layer.facts.columns.iter().map(Value::bytes).collect();
        let mut sample = headings.join(&b' ');

        let decoder = if layer.facts.has_raw_text {
            add_sample_of_text(layer, &mut sample, request)?;
            Decoder::new(&sample, request.encoding)
        } else {
            Decoder::new(&sample, None)
        };

        let decoded = headings.iter().map(|heading| decoder.decode(heading));
        let mut names: Vec<_> = decoded.map(String::from).collect();
        let key = &layer.facts.key;
        let has_key = !key.is_empty() && !names.contains(key);
        if has_key {
            names.push(key.clone());
        }

        Ok(Self {
            names,
            has_key,
            decoder,
        })
    }

    pub fn values(&self, feature: &Feature) -> Vec<String> {
        let key = self.has_key.then_some(&feature.id);
        let values = feature.values.iter().chain(key);
        values
            .map(|value| self.decoder.decode(&value.bytes()).into_owned())
            .collect()
    }
}

/// Adds values that are not ASCII, from which the encoding can be told.
fn add_sample_of_text(layer: &VectorLayer, sample: &mut Vec<u8>, request: &Request) -> Result<()> {
    for feature in layer.features() {
        request.job.report(0.0)?;

        for value in &feature?.values {
            let bytes = value.bytes();
            if !bytes.is_ascii() {
                sample.extend(bytes.iter().chain(b" "));
            }
        }
        if sample.len() > SAMPLE_BYTES {
            break;
        }
    }
    Ok(())
}

/// Whether a layer has any points or lines.
pub(super) fn has_points_or_lines(layer: &VectorLayer) -> bool {
    let mut parts = layer.shapes().flatten();
    parts.any(|part| part.shape != Shape::Polygon)
}

/// The first `rows` of a layer without geometry, as text with tabs. A sheet has its headings among
/// its rows.
pub(super) fn as_text(
    layer: &VectorLayer,
    columns: &Columns,
    is_sheet: bool,
    rows: usize,
) -> Result<String> {
    let mut text = csv::WriterBuilder::new()
        .delimiter(b'\t')
        .flexible(true)
        .from_writer(Vec::new());

    // Writing to memory cannot fail.
    if !is_sheet {
        text.write_record(&columns.names).ok();
    }
    for feature in layer.features().take(rows) {
        text.write_record(columns.values(&feature?)).ok();
    }

    let bytes = text.into_inner().unwrap_or_default();
    Ok(tidy(&String::from_utf8_lossy(&bytes)))
}

fn is_3d(layer: &VectorLayer) -> bool {
    let mut first_parts = layer.shapes().take(FEATURES_TRIED_FOR_Z).flatten();
    layer.facts.has_z || first_parts.any(|part| part.has_z)
}

/// Reads a layer that has geometries. The z of a 3-D part is the value of the column `@z`.
pub(super) fn read<G: Gathering>(layer: &VectorLayer, request: &Request) -> Result<G> {
    let columns = Columns::new(layer, request)?;
    let is_3d = is_3d(layer);
    let crs = layer.crs();
    if crs.is_none() && request.frame.crs.is_some() && request.named_crs.is_none() {
        let name = &request.name;
        remark!("{name} has no CRS, so it is taken to be in the terrain's");
    }
    let z_unit = crs.and_then(|crs| crs.interpreted().crs.vertical_unit);

    let mut names = columns.names.clone();
    if is_3d {
        names.push("@z".into());
    }
    let feed = &mut |take: &mut Take| {
        for (position, feature) in layer.features().enumerate() {
            let feature = feature?;
            let place = || format!("feature {position}");
            let parts = layer.parts(&feature)?;
            let mut values = columns.values(&feature);

            if !is_3d || !parts.iter().any(|part| part.has_z) {
                take(&place, &values, Decimals::Usual, &parts)?;
                continue;
            }

            for part in parts {
                values.truncate(columns.names.len());
                values.push(match part.level() {
                    Some(z) => (z * z_unit.unwrap_or(1.0)).to_string(),
                    None => "varies along the line".into(),
                });
                take(&place, &values, Decimals::Usual, &[part])?;
            }
        }

        columns.decoder.report(&request.name);
        Ok(())
    };
    G::gather(request, layer.crs_with_origin(), names, feed)
}
