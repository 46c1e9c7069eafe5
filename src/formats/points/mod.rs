//! Reads observers from a vector layer or a CSV file, and an area from polygons.

mod csv;

use std::path::{Path, PathBuf};

use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Geometry, Layer, LayerAccess, OGRwkbGeometryType as Kind, geometry_type_flatten};
use gdal::{Dataset, DatasetOptions, DriverManager, GdalOpenFlags};

use crate::analysis::{Decimals, Fields, Observers, key};
use crate::error::{Error, Result, fail};
use crate::formats::crs::{self, Reprojection};
use crate::formats::dem::{self, Dem};
use crate::formats::drivers;
use crate::formats::files::Points;
use crate::formats::guard::{attempted, checked};
use crate::runtime::Job;
use crate::sight::{Observer, Position};

/// Observers, and the files that they came from.
pub(crate) struct Loaded {
    pub observers: Observers,
    pub files: Vec<PathBuf>,
}

/// Turns the features of one file into observers.
struct Builder<'a> {
    points: &'a Points,
    dem: &'a Dem,
    reprojection: Reprojection,
    fields: Fields,
    id: Option<usize>,
    observers: Observers,
}

impl<'a> Builder<'a> {
    fn new(points: &'a Points, dem: &'a Dem, system: Option<SpatialRef>, names: &[String]) -> Result<Self> {
        let fields = Fields::new(names, &dem.grid);
        let (reprojection, id) =
            (Reprojection::new(system.as_ref(), dem.system.as_ref())?, names.iter().position(|name| key(name) == "id"));
        Ok(Self { points, dem, reprojection, fields, id, observers: Observers::default() })
    }

    fn finish(self) -> Observers {
        let used: Vec<_> = self.fields.used().map(|(_, name)| name).collect();
        if !used.is_empty() {
            log::info!("{}: using the fields {}", self.points.path.display(), used.join(", "));
        }
        self.observers
    }

    /// `parts` are lines, or single points. `place` says where the feature is in the file.
    fn add(&mut self, place: String, values: &[String], decimals: Decimals, parts: Vec<Vec<(f64, f64)>>) -> Result<()> {
        let name = self.id.and_then(|id| values.get(id)).filter(|name| !name.is_empty()).cloned();
        let called = name.as_ref().map_or(String::new(), |name| format!(" (id {name})"));
        let own = self.fields.apply(&self.points.defaults, values, decimals);
        let own =
            own.map_err(|cause| Error::Input(format!("{}, {place}{called}: {cause}", self.points.path.display())))?;
        if parts.is_empty() {
            self.observers.list.push((name.clone(), Err(Error::Observer(format!("{place} has no coordinates")))));
        }
        for part in parts {
            match part.into_iter().map(|point| self.reprojection.apply(point)).collect::<Result<Vec<_>>>() {
                Ok(line) => {
                    let points =
                        if line.len() > 1 { self.dem.grid.sample_line(&line, self.points.spacing)? } else { line };
                    points.into_iter().for_each(|(x, y)| {
                        self.observers.push(Observer { position: Position::Map(x, y), ..own }, name.clone())
                    });
                }
                Err(cause) => self.observers.list.push((name.clone(), Err(cause))),
            }
        }
        Ok(())
    }
}

pub(crate) fn read_observers(points: &Points, dem: &Dem) -> Result<Loaded> {
    points.defaults.check(false)?;
    let (path, is_text) = (&points.path, ["csv", "tsv", "txt"].contains(&drivers::extension(&points.path).as_str()));
    let failure = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
    let bytes = is_text.then(|| std::fs::read(path)).transpose().map_err(|cause| failure(cause.to_string()))?;
    if let Some(table) = bytes.as_deref().and_then(self::csv::parse).transpose().map_err(failure)? {
        return Ok(Loaded { observers: from_table(points, dem, table)?, files: vec![path.clone()] });
    }
    let no_columns = || failure("no columns of coordinates were found; head them x and y, or lon and lat".into());
    let dataset = open(path).map_err(|cause| if is_text { no_columns() } else { cause })?;
    let mut layer = choose_layer(&dataset, path, points.layer.as_deref())?;
    let names: Vec<_> = layer.defn().fields().map(|field| field.name()).collect();
    let values_of = |feature: &gdal::vector::Feature| {
        (0..names.len()).map(|i| feature.field_as_string(i).ok().flatten().unwrap_or_default()).collect::<Vec<_>>()
    };
    if layer.defn().geom_fields().next().is_none() {
        // A spreadsheet: its cells are read as those of a CSV file are.
        let mut text = ::csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
        std::iter::once(names.clone())
            .chain(layer.features().map(|feature| values_of(&feature)))
            .for_each(|row| _ = text.write_record(row));
        let table =
            self::csv::parse(&text.into_inner().unwrap_or_default()).ok_or_else(no_columns)?.map_err(failure)?;
        return Ok(Loaded { observers: from_table(points, dem, table)?, files: dem::files(&dataset) });
    }
    let mut builder = Builder::new(points, dem, dem.at_system()?.or(crs::stated(layer.spatial_ref())), &names)?;
    let read = || {
        Ok(layer.features().enumerate().try_for_each(|(position, feature)| {
            let mut parts = Vec::new();
            if feature.geometry().is_some_and(|geometry| !collect_parts(geometry, &mut parts)) {
                return Err(failure(format!("feature {position} is a polygon; give points or lines")));
            }
            builder.add(format!("feature {position}"), &values_of(&feature), Decimals::Usual, parts)
        }))
    };
    checked(read).map_err(|cause| failure(format!("{cause}; the file may be truncated or damaged")))??;
    Ok(Loaded { observers: builder.finish(), files: dem::files(&dataset) })
}

fn from_table(points: &Points, dem: &Dem, table: self::csv::PointTable) -> Result<Observers> {
    if table.guessed_encoding {
        log::warn!(
            "{} is not Unicode, so it is read as Windows-1252; if names look wrong, save it as UTF-8",
            points.path.display()
        );
    }
    let lon_lat = || match &dem.system {
        Some(system) if dem.grid.crs.body().is_some_and(|body| !body.is_earth()) => {
            Ok(crs::x_first(system.geog_cs().unwrap_or(system.clone())))
        }
        _ => crs::parse("EPSG:4326"),
    };
    let system = dem.at_system()?.map(Ok).or_else(|| table.lon_lat.then(lon_lat)).transpose()?;
    let mut builder = Builder::new(points, dem, system, &table.headings)?;
    for row in table.rows {
        builder.add(
            format!("line {}", row.line),
            &row.values,
            table.decimals,
            row.point.iter().map(|&point| vec![point]).collect(),
        )?;
    }
    Ok(builder.finish())
}

fn open(path: &Path) -> Result<Dataset> {
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
        ..Default::default()
    };
    attempted(|| Dataset::open_ex(path, options))
        .map_err(|cause| Error::Input(format!("cannot open {} as a vector layer: {cause}", path.display())))
}

/// The layer with the given name, or the only one that has features.
fn choose_layer<'a>(dataset: &'a Dataset, path: &Path, name: Option<&str>) -> Result<Layer<'a>> {
    let fits = |layer: &Layer| {
        name.map_or(dataset.layer_count() == 1 || layer.feature_count() > 0, |name| layer.name() == name)
    };
    let mut fitting = dataset.layers().filter(fits);
    if let (Some(layer), None) = (fitting.next(), fitting.next()) {
        return Ok(layer);
    }
    let names: Vec<_> = dataset.layers().map(|layer| layer.name()).collect();
    fail!(
        Input,
        "{} has the layers {}; choose one with --layer, or give a file with one",
        path.display(),
        names.join(", ")
    )
}

/// Gathers the points and lines of a geometry. False if it has a surface.
fn collect_parts(geometry: &Geometry, parts: &mut Vec<Vec<(f64, f64)>>) -> bool {
    match geometry_type_flatten(geometry.geometry_type()) {
        _ if geometry.is_empty() => true,
        Kind::wkbPoint | Kind::wkbLineString => {
            parts.push(
                (0..geometry.point_count() as i32).map(|i| geometry.get_point(i)).map(|(x, y, _)| (x, y)).collect(),
            );
            true
        }
        Kind::wkbCircularString | Kind::wkbCompoundCurve => {
            // SAFETY: the geometry is alive. The straight copy is ours, is read, and is destroyed once.
            unsafe {
                let line = gdal_sys::OGR_G_GetLinearGeometry(geometry.c_geometry(), 0.0, std::ptr::null_mut());
                parts.push(
                    (0..gdal_sys::OGR_G_GetPointCount(line))
                        .map(|i| (gdal_sys::OGR_G_GetX(line, i), gdal_sys::OGR_G_GetY(line, i)))
                        .collect(),
                );
                gdal_sys::OGR_G_DestroyGeometry(line);
            }
            true
        }
        Kind::wkbMultiPoint | Kind::wkbMultiLineString | Kind::wkbMultiCurve | Kind::wkbGeometryCollection => {
            (0..geometry.geometry_count()).all(|i| collect_parts(&geometry.get_geometry(i), parts))
        }
        _ => false,
    }
}

/// A byte for each cell of the terrain, 1 where its centre is in a polygon; and the files read.
pub(crate) fn read_area(path: &Path, dem: &Dem, job: &Job) -> Result<(Vec<u8>, Vec<PathBuf>)> {
    let (dataset, grid) = (open(path)?, &dem.grid);
    if 2 * grid.window().cells() as u64 > job.memory() {
        fail!(
            Resources,
            "an area on this grid does not fit in memory; allow at least {}",
            job.budget_text(2 * grid.window().cells() as u64)
        );
    }
    let mut layer = choose_layer(&dataset, path, None)?;
    let reprojection = Reprojection::new(crs::stated(layer.spatial_ref()).as_ref(), dem.system.as_ref())?;
    let burn = || {
        let shapes =
            layer.features().filter_map(|feature| feature.geometry().map(|shape| reprojection.apply_to(shape)));
        let (shapes, driver) =
            (shapes.collect::<gdal::errors::Result<Vec<_>>>()?, DriverManager::get_driver_by_name("MEM")?);
        let mut cells = Vec::with_capacity(grid.window().cells());
        for slice in grid.window().slices(((16 << 20) / grid.cols).max(1)) {
            let mut raster = driver.create("", slice.cols, slice.rows, 1)?;
            raster.set_geo_transform(&grid.window_transform(slice))?;
            gdal::raster::rasterize(&mut raster, &[1], &shapes, &[1.0], None)?;
            cells.extend_from_slice(raster.rasterband(1)?.read_band_as::<u8>()?.data());
        }
        Ok(cells)
    };
    Ok((
        checked(burn).map_err(|cause| Error::Input(format!("cannot read the area {}: {cause}", path.display())))?,
        dem::files(&dataset),
    ))
}
