//! Finds out whether a format holds a table, by writing two records and reading them back.

use std::path::Path;

use super::layer::{Column, Design, LayerWriter};
use crate::host::{Feature, Outcome, Shape, Value, VectorFile, VectorRequest};
use crate::jobs::crs::Projjson;
use crate::jobs::wkb;

/// Whether two records read back from the design's format. The first has a value in every column.
/// The second has no real numbers past its first column, and a geometry only if `all_are_placed`.
pub(super) fn reads_back(design: &Design, path: &Path, all_are_placed: bool) -> bool {
    let attempt = || -> Outcome<bool> {
        write_records(design, path, all_are_placed)?;

        let file = design.frame.host.open_vector(&VectorRequest::new(path))?;
        for layer in 0..file.facts().layers.len() {
            if has_records(&*file, layer, design, all_are_placed)? {
                return Ok(true);
            }
        }
        Ok(false)
    };
    attempt() == Ok(true)
}

/// A record with values that a format may be unable to keep.
fn record(design: &Design, has_gaps: bool) -> Vec<Column> {
    let value = |i: i64, kind: &Value| match kind {
        Value::Whole(_) => Value::Whole(70_000 + i),
        Value::Real(_) if has_gaps && i > 0 => Value::Real(f64::NAN),
        Value::Real(_) => Value::Real(4_987_654.125 + i as f64),
        _ => Value::Text(format!("Tür 高 {i}")),
    };

    let columns = (0..).zip(design.columns);
    columns
        .map(|(i, (name, kind))| (*name, value(i, kind)))
        .collect()
}

fn write_records(design: &Design, path: &Path, all_are_placed: bool) -> Outcome<()> {
    let grid = design.frame.grid;
    let first = grid.centre(0.0, 0.0);
    let second = grid.centre(1.0, 1.0);

    let points: &[_] = match design.shape {
        Shape::Point => &[first],
        Shape::Line => &[first, second],
        Shape::Polygon => &[first, second, (first.0, second.1), first],
    };

    let nowhere: &[_] = &[(f64::NAN, f64::NAN)];

    let mut writer = LayerWriter::create(design, path, path)?;
    writer.write(&record(design, false), &[points])?;

    writer.write(
        &record(design, true),
        &[if all_are_placed { points } else { nowhere }],
    )?;
    writer.finish().map(drop)
}

fn has_value(feature: &Feature, wanted: &Value) -> bool {
    let mut texts = feature.values.iter().map(Value::text);
    match *wanted {
        Value::Whole(number) => texts.any(|text| text.parse() == Ok(number as f64)),
        Value::Real(number) => texts.any(|text| text.parse() == Ok(number)),
        _ => texts.any(|text| text == wanted.text()),
    }
}

fn count_zeros(feature: &Feature) -> usize {
    let texts = feature.values.iter().map(Value::text);
    texts.filter(|text| text.parse() == Ok(0.0)).count()
}

fn is_placed(feature: &Feature) -> bool {
    wkb::parts(&feature.wkb).is_some_and(|parts| !parts.is_empty())
}

fn has_records(
    file: &dyn VectorFile,
    layer: usize,
    design: &Design,
    all_are_placed: bool,
) -> Outcome<bool> {
    let facts = file.layer(layer)?;
    let has_geometry = facts.has_geometry;
    let [full, with_gaps] = &file.features(layer, true, 3)?[..] else {
        return Ok(false);
    };

    let written = record(design, false);
    let keeps_values = written.iter().all(|(_, value)| has_value(full, value));
    // Some formats store 0 for no value.
    let keeps_gaps = count_zeros(with_gaps) <= count_zeros(full);
    // A sheet has no geometries. It can do without points and lines, but polygons are the result.
    let keeps_places = (has_geometry || design.shape != Shape::Polygon)
        && is_placed(full) == has_geometry
        && is_placed(with_gaps) == (has_geometry && all_are_placed);

    let keeps_crs = !has_geometry || is_where_written(full, facts.crs, design)?;

    Ok(keeps_values && keeps_gaps && keeps_places && keeps_crs)
}

/// Whether a record reads back at its place. A format that cannot store a CRS may claim another.
fn is_where_written(feature: &Feature, crs: Option<String>, design: &Design) -> Outcome<bool> {
    let frame = design.frame;
    let (Some(own), Some(claimed)) = (frame.crs, Projjson::stated(crs)) else {
        return Ok(frame.crs.is_none() || design.format != "GML");
    };
    let Some(way) = claimed.transformation(&**frame.host, own)? else {
        return Ok(true);
    };

    let parts = wkb::parts(&feature.wkb).unwrap_or_default();
    let vertices = parts.iter().flat_map(|part| part.rings.iter().flatten());
    let mut places = vertices.filter_map(|&[x, y, _]| way.moved((x, y)));
    Ok(places.any(|(x, y)| frame.grid.cell_at(x, y) == (0, 0)))
}
