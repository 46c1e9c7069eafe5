//! Reads observers from a CSV file, a workbook or a vector layer.

mod builder;
pub(crate) mod csv;
pub(crate) mod encoding;
mod layer;

use std::io::{BufRead, BufReader};

use self::builder::{Builder, Gathered, Part, Request};
use self::csv::{PREAMBLE, PointTable};
use self::encoding::Decoder;
use self::layer::Columns;
use super::dem::Dem;
use super::drivers::extension;
use super::files::Points;
use super::guard::with_options;
use super::reprojection::Origin;
use super::{crs, layers, members};
use crate::advice::{Setting, remedies};
use crate::analysis::{Choice, Observers, Purpose};
use crate::error::{Error, Result};
use crate::inputs::{Disk, Inputs};
use crate::runtime::{Job, Run};

/// Sheets are read cell by cell, like any other table, since GDAL takes their first row for the headings.
const RAW_CELLS: [(&str, &str); 6] = [
    ("OGR_XLSX_HEADERS", "DISABLE"),
    ("OGR_XLSX_FIELD_TYPES", "STRING"),
    ("OGR_ODS_HEADERS", "DISABLE"),
    ("OGR_ODS_FIELD_TYPES", "STRING"),
    ("OGR_XLS_HEADERS", "DISABLE"),
    ("OGR_XLS_FIELD_TYPES", "STRING"),
];

/// The observers of a file. Unless the memory plan allows for `count` and `held`, not all of them may be here.
pub(crate) struct Loaded {
    pub observers: Observers,
    pub count: usize,
    /// The bytes that reading the file takes.
    pub held: u64,
    /// For targets, the choices of columns that they had no use for.
    pub unmatched: Vec<Choice>,
}

/// Reads `points`, and adds their files to `inputs`.
pub(crate) fn read(
    points: &Points,
    purpose: Purpose,
    dem: &Dem,
    inputs: &mut Inputs,
    run: &Run,
) -> Result<Loaded> {
    points.defaults.check(false)?;
    points
        .encoding
        .as_deref()
        .map(encoding::named)
        .transpose()?;
    let choices = points
        .fields
        .iter()
        .map(|text| Choice::parse(text))
        .collect::<Result<_>>()?;
    let (request, path) = (
        &Request {
            points,
            choices,
            purpose,
            dem,
            job: &Job::new(run)?.stage(0.0, 0.0),
        },
        &points.path,
    );
    let (kind, bytes) = (
        extension(path),
        path.metadata().map_or(0, |found| found.len()),
    );
    let is_text = ["csv", "tsv", "txt"].contains(&kind.as_str());
    // These formats are read whole, at about this many bytes of memory for each of theirs.
    let held = bytes
        * match kind.as_str() {
            _ if is_text => 3,
            "xlsx" | "xlsm" | "ods" | "kmz" => 20,
            "kml" | "xls" => 10,
            _ => 0,
        };
    if held > request.job.memory.bytes() {
        let lines = || {
            std::fs::File::open(path).map_or(0, |file| BufReader::new(file).split(b'\n').count())
        };
        let count = if is_text {
            lines()
        } else {
            bytes as usize / 10
        };
        return Ok(Loaded {
            observers: Observers::default(),
            count,
            held,
            unmatched: Vec::new(),
        });
    }
    let from_text = if is_text {
        read_text(request, inputs)?
    } else {
        None
    };
    let Gathered {
        observers,
        count,
        unmatched,
    } = match from_text {
        Some(gathered) => gathered,
        // GDAL also reads a text file with a column of geometries.
        None => with_options(&RAW_CELLS, || read_dataset(request, is_text, inputs))?,
    };
    Ok(Loaded {
        observers,
        count,
        held,
        unmatched,
    })
}

fn no_coordinates(request: &Request) -> Error {
    let advice = [
        "head them x and y, or lon and lat".into(),
        Setting::Field.set_to("x=COLUMN, and likewise y"),
    ];
    request.failure(format!(
        "no columns of coordinates were found{}",
        remedies("", advice)
    ))
}

/// `None` if it has no columns of coordinates.
fn read_text(request: &Request, inputs: &mut Inputs) -> Result<Option<Gathered>> {
    let (path, given) = (
        &request.points.path,
        request
            .points
            .encoding
            .as_deref()
            .map(encoding::named)
            .transpose()?,
    );
    let bytes = std::fs::read(path).map_err(|cause| request.failure(cause))?;
    let decoder = Decoder::new(&bytes, given);
    let text = csv::tidy(&decoder.decode(&bytes));
    drop(bytes);
    let Some(table) = PointTable::find(&text, &request.choices) else {
        return Ok(None);
    };
    inputs.add(vec![path.clone()], &Disk)?;
    decoder.report(&request.name());
    read_table(&table.map_err(|cause| request.failure(cause))?, request).map(Some)
}

fn read_dataset(request: &Request, is_text: bool, inputs: &mut Inputs) -> Result<Gathered> {
    let (points, path) = (request.points, &request.points.path);
    // A shapefile then gives its bytes as they are, whatever its code page says.
    let options: &[&str] = if points.encoding.is_some()
        && ["shp", "dbf", "zip", "shz"].contains(&extension(path).as_str())
    {
        &["ENCODING="]
    } else {
        &[]
    };
    let dataset = layers::open(path, options).map_err(|cause| {
        if is_text {
            no_coordinates(request)
        } else {
            cause
        }
    })?;
    members::gather(&dataset, inputs)?;
    let is_sheet = ["XLSX", "ODS", "XLS"].contains(&dataset.driver().short_name().as_str());
    let mut layer =
        layers::choose(
            &dataset,
            path,
            points.layer.as_deref(),
            |layer| match layer::is_spatial(layer) {
                true => layer::has_points_or_lines(layer),
                false => Columns::new(layer, request).is_ok_and(|columns| {
                    PointTable::find(
                        &layer::as_text(layer, &columns, is_sheet, PREAMBLE),
                        &request.choices,
                    )
                    .is_some()
                }),
            },
        )?;
    if layer::is_spatial(&layer) {
        return layer::read(&mut layer, request);
    }
    let columns = Columns::new(&mut layer, request)?;
    let text = layer::as_text(&mut layer, &columns, is_sheet, usize::MAX);
    let table = PointTable::find(&text, &request.choices).ok_or_else(|| no_coordinates(request))?;
    columns.decoder.report(&request.name());
    read_table(&table.map_err(|cause| request.failure(cause))?, request)
}

fn read_table(table: &PointTable, request: &Request) -> Result<Gathered> {
    let lon_lat = || match &request.dem.system {
        Some(system)
            if request
                .dem
                .grid
                .crs
                .body()
                .is_some_and(|body| !body.is_earth()) =>
        {
            Ok(crs::x_first(system.geog_cs().unwrap_or(system.clone())))
        }
        _ => crs::parse("EPSG:4326"),
    };
    let system = table
        .lon_lat
        .then(lon_lat)
        .transpose()?
        .map(|system| (system, Origin::Guess));
    let mut builder = Builder::new(request, system, table.headings.clone())?;
    for row in table.rows() {
        let row = row.map_err(|cause| request.failure(cause))?;
        builder.add(
            || format!("line {}", row.line),
            &row.values,
            table.decimals,
            row.point
                .iter()
                .map(|&point| Part {
                    rings: vec![vec![point]],
                    is_polygon: false,
                    z: None,
                })
                .collect(),
        )?;
    }
    builder.finish()
}
