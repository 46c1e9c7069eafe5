//! Reads observers from a CSV file, a workbook or a vector layer.

mod builder;
pub(crate) mod csv;
mod features;
mod filter;
mod kinds;
mod layer;

use std::io::{BufRead, BufReader};
use std::path::Path;

use self::builder::{Gathered, Gathering, Request, Take};
use self::csv::PointTable;
pub(crate) use self::features::{Feature, Features};
use self::layer::Columns;
use super::encoding;
use super::geometry_table::is_text;
use super::layers::{LayerFile, VectorLayer};
use super::plain_text::{PREAMBLE, tidy};
use super::reprojection::Origin;
use crate::advice::{Setting, remedies};
use crate::analysis::{Choice, OBSERVER_BYTES, Observers, Purpose};
use crate::error::{Error, Result};
use crate::host::{Settings, VectorRequest, extension, shown};
use crate::inputs::{Disk, Inputs};
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::files::Points;
use crate::jobs::reading::encoding::Decoder;
use crate::jobs::wkb::Part;
use crate::runtime::{Job, Run};

/// Sheets are read cell by cell like any other table, since GDAL would take their first row for the
/// headings. Text in GeoJSON that looks like a date or a time stays as it was written.
const RAW_CELLS: &Settings = &[
    ("OGR_GEOJSON_DATE_AS_STRING", "YES"),
    ("OGR_XLSX_HEADERS", "DISABLE"),
    ("OGR_XLSX_FIELD_TYPES", "STRING"),
    ("OGR_ODS_HEADERS", "DISABLE"),
    ("OGR_ODS_FIELD_TYPES", "STRING"),
    ("OGR_XLS_HEADERS", "DISABLE"),
    ("OGR_XLS_FIELD_TYPES", "STRING"),
];

/// The observers of a file. Unless the memory plan allows for `count` and `held`, some may be
/// missing.
pub(crate) struct Loaded {
    pub observers: Observers,
    pub count: usize,
    /// The bytes that reading the file takes.
    pub held: u64,
    /// For targets, the observers' choices of columns that they had no use for.
    pub unmatched: Vec<Choice>,
}

impl Loaded {
    /// The observers, or an error that names the least budget in which all of them would be kept.
    pub fn all_observers(self, job: &Job) -> Result<Observers> {
        let observer_bytes = 2 * OBSERVER_BYTES * self.count as u64;
        job.memory.require(observer_bytes.max(self.held))?;
        Ok(self.observers)
    }
}

/// Where points are read onto.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'a> {
    pub frame: Frame<'a>,
    /// The CRS that the user named for the points, in place of their own.
    pub named_crs: Option<&'a str>,
}

/// The bytes of memory that a format which is read whole takes for each byte of its file.
fn expansion(path: &Path) -> u64 {
    match extension(path).as_str() {
        _ if is_text(path) => 3,
        "xlsx" | "xlsm" | "ods" | "kmz" => 20,
        "kml" | "xls" => 10,
        _ => 0,
    }
}

/// About how many points a file has that is too large to read.
fn estimated_count(path: &Path, bytes: u64) -> usize {
    match std::fs::File::open(path) {
        Ok(file) if is_text(path) => BufReader::new(file).split(b'\n').count(),
        _ => bytes as usize / 10,
    }
}

fn parse_choices(texts: &[String]) -> Result<Vec<Choice>> {
    texts.iter().map(|text| Choice::parse(text)).collect()
}

fn request<'a>(
    points: &'a Points,
    purpose: Purpose,
    placement: Placement<'a>,
    job: &'a Job,
) -> Result<Request<'a>> {
    let encoding = points.encoding.as_deref().map(encoding::named);

    Ok(Request {
        name: shown(&points.path).display().to_string(),
        points,
        encoding: encoding.transpose()?,
        choices: parse_choices(&points.fields)?,
        offered_choices: parse_choices(&points.offered_fields)?,
        purpose,
        frame: placement.frame,
        named_crs: placement.named_crs,
        job,
    })
}

fn file_bytes(path: &Path) -> u64 {
    path.metadata().map_or(0, |found| found.len())
}

/// Reads `points`, and adds their files to `inputs`.
pub(crate) fn read(
    points: &Points,
    purpose: Purpose,
    placement: Placement,
    inputs: &mut Inputs,
    run: &Run,
) -> Result<Loaded> {
    points.defaults.check(false)?;
    let job = &Job::new(run)?.stage(0.0, 0.0);
    let request = &request(points, purpose, placement, job)?;

    let path = &points.path;
    let held = file_bytes(path) * expansion(path);
    if held > job.memory.bytes() {
        return Ok(Loaded {
            observers: Observers::default(),
            count: estimated_count(path, file_bytes(path)),
            held,
            unmatched: Vec::new(),
        });
    }

    let gathered: Gathered = gather(request, inputs)?;
    Ok(Loaded {
        observers: gathered.observers,
        count: gathered.count,
        held,
        unmatched: gathered.unmatched,
    })
}

/// Reads the features of a file with their values, and adds its files to `inputs`.
pub(crate) fn read_features(
    points: &Points,
    placement: Placement,
    inputs: &mut Inputs,
    run: &Run,
) -> Result<Features> {
    let job = &Job::new(run)?.stage(0.0, 0.0);
    job.memory
        .require(file_bytes(&points.path) * expansion(&points.path))?;

    gather(&request(points, Purpose::Any, placement, job)?, inputs)
}

fn gather<G: Gathering>(request: &Request, inputs: &mut Inputs) -> Result<G> {
    if is_text(&request.points.path)
        && let Some(gathered) = read_text(request, inputs)?
    {
        return Ok(gathered);
    }

    // The host also reads a text file that has a column of geometries.
    read_layers(request, inputs)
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

/// Reads a text file, unless it has no columns of coordinates.
fn read_text<G: Gathering>(request: &Request, inputs: &mut Inputs) -> Result<Option<G>> {
    let path = &request.points.path;
    let bytes = std::fs::read(path).map_err(|cause| request.failure(cause))?;
    let decoder = Decoder::new(&bytes, request.encoding);
    let text = tidy(&decoder.decode(&bytes));
    drop(bytes);

    let Some(table) = PointTable::find(&text, &request.choices) else {
        return Ok(None);
    };
    inputs.add(vec![path.clone()], &Disk)?;
    decoder.report(&request.name);

    let table = table.map_err(|cause| request.failure(cause))?;
    read_table(&table, request).map(Some)
}

fn read_layers<G: Gathering>(request: &Request, inputs: &mut Inputs) -> Result<G> {
    let path = &request.points.path;

    // With this option a shapefile gives its bytes as they are, whatever its code page says.
    let may_be_shapefile = ["shp", "dbf", "zip", "shz"].contains(&extension(path).as_str());
    let options: &[&str] = if request.encoding.is_some() && may_be_shapefile {
        &["ENCODING="]
    } else {
        &[]
    };
    let opening = VectorRequest {
        name: path,
        options,
        settings: RAW_CELLS,
    };
    // A tidy copy would have lost the bytes that the user's encoding is for.
    let open = match request.encoding {
        Some(_) => LayerFile::open_as_it_is,
        None => LayerFile::open,
    };
    let file = match open(request.frame.host, &opening, inputs) {
        Err(_) if is_text(path) => return Err(no_coordinates(request)),
        opened => opened?,
    };
    let request = &Request {
        name: file.name().into(),
        ..request.clone()
    };

    let is_sheet = ["XLSX", "ODS", "XLS"].contains(&file.format());
    let wanted = request.points.layer.as_deref();
    let layer = file.choose(wanted, |layer| holds_observers(layer, is_sheet, request))?;
    if layer.facts.has_geometry {
        return layer::read(&layer, request);
    }

    let columns = Columns::new(&layer, request)?;
    let text = layer::as_text(&layer, &columns, is_sheet, usize::MAX)?;
    let table = PointTable::find(&text, &request.choices).ok_or_else(|| no_coordinates(request))?;
    columns.decoder.report(&request.name);

    let table = table.map_err(|cause| request.failure(cause))?;
    read_table(&table, request)
}

fn holds_observers(layer: &VectorLayer, is_sheet: bool, request: &Request) -> bool {
    if layer.facts.has_geometry {
        return layer::has_points_or_lines(layer);
    }

    let start = Columns::new(layer, request)
        .and_then(|columns| layer::as_text(layer, &columns, is_sheet, PREAMBLE));
    start.is_ok_and(|text| PointTable::find(&text, &request.choices).is_some())
}

/// The system of longitudes and latitudes that state none: WGS 84, or that of another body.
fn assumed_lon_lat(frame: Frame) -> Result<Projjson> {
    let is_elsewhere = frame.grid.crs.body().is_some_and(|body| !body.is_earth());
    match frame.crs {
        Some(crs) if is_elsewhere => Ok(crs.geographic()),
        _ => Projjson::named(&**frame.host, "EPSG:4326"),
    }
}

fn read_table<G: Gathering>(table: &PointTable, request: &Request) -> Result<G> {
    let crs = if table.lon_lat {
        Some((assumed_lon_lat(request.frame)?, Origin::Guess))
    } else {
        None
    };

    let feed = &mut |take: &mut Take| {
        for row in table.rows() {
            let row = row.map_err(|cause| request.failure(cause))?;
            let point = row.point.map(|(x, y)| Part::point(x, y));
            let place = || format!("line {}", row.line);
            take(&place, &row.values, table.decimals, point.as_slice())?;
        }
        Ok(())
    };
    G::gather(request, crs, table.headings.clone(), feed)
}
