//! Reads the features of a vector layer, and the cells of a sheet.

use std::ffi::CStr;

use gdal::vector::{
    Feature, Geometry, Layer, LayerAccess, OGRwkbGeometryType as Kind, geometry_type_flatten,
    geometry_type_has_z,
};

use super::builder::{Builder, Gathered, Part, Request};
use super::encoding::{self, Decoder};
use crate::error::Result;
use crate::formats::guard::{checked, copied};
use crate::formats::reprojection::Origin;
use crate::formats::{crs, layers};
use crate::terrain::unreadable;
use crate::text::Decimals;

/// The columns of a layer, and how their text is read.
pub(super) struct Columns {
    pub names: Vec<String>,
    count: usize,
    /// The layer's key is a column too, as it is in QGIS.
    has_key: bool,
    pub decoder: Decoder,
}

/// The bytes of a field as the file has them.
fn raw<'a>(feature: &'a Feature, index: usize) -> &'a [u8] {
    // SAFETY: the feature is alive and has the field. The text is terminated, and callers use it before the next.
    unsafe {
        CStr::from_ptr(gdal_sys::OGR_F_GetFieldAsString(
            feature.c_feature(),
            index as i32,
        ))
        .to_bytes()
    }
}

impl Columns {
    pub fn new(layer: &mut Layer, request: &Request) -> Result<Self> {
        let count = layer.defn().fields().count();
        // SAFETY: the layer is alive and has that many fields, and GDAL owns the strings.
        let (names, key, is_utf8) = unsafe {
            let definition = gdal_sys::OGR_L_GetLayerDefn(layer.c_layer());
            let name = |i: usize| {
                CStr::from_ptr(gdal_sys::OGR_Fld_GetNameRef(gdal_sys::OGR_FD_GetFieldDefn(
                    definition, i as i32,
                )))
                .to_bytes()
                .to_vec()
            };
            let is_utf8 =
                gdal_sys::OGR_L_TestCapability(layer.c_layer(), c"StringsAsUTF8".as_ptr()) != 0;
            (
                (0..count).map(name).collect::<Vec<_>>(),
                copied(gdal_sys::OGR_L_GetFIDColumn(layer.c_layer())),
                is_utf8,
            )
        };
        let (mut sample, mut given) = (names.join(&b' '), None);
        if !is_utf8 {
            given = request
                .points
                .encoding
                .as_deref()
                .map(encoding::named)
                .transpose()?;
            for feature in layer.features() {
                request.job.report(0.0)?;
                for index in (0..count).filter(|&index| !raw(&feature, index).is_ascii()) {
                    sample.extend(raw(&feature, index).iter().chain(b" "));
                }
                if sample.len() > 1 << 18 {
                    break;
                }
            }
        }
        let decoder = Decoder::new(&sample, given);
        let mut names: Vec<_> = names
            .iter()
            .map(|name| decoder.decode(name).into_owned())
            .collect();
        let has_key = !key.is_empty() && !names.contains(&key);
        names.extend(has_key.then_some(key));
        Ok(Self {
            names,
            count,
            has_key,
            decoder,
        })
    }

    pub fn values(&self, feature: &Feature) -> Vec<String> {
        let fields =
            (0..self.count).map(|index| self.decoder.decode(raw(feature, index)).into_owned());
        fields
            .chain(
                feature
                    .fid()
                    .filter(|_| self.has_key)
                    .map(|key| key.to_string()),
            )
            .collect()
    }
}

pub(super) fn is_spatial(layer: &Layer) -> bool {
    layer.defn().geom_fields().next().is_some()
}

/// Whether its first geometry is points or lines.
pub(super) fn has_points_or_lines(layer: &mut Layer) -> bool {
    layer
        .features()
        .find_map(|feature| {
            layers::geometry(&feature).map(|shape| {
                parts(&layers::straightened(shape))
                    .iter()
                    .all(|part| !part.is_polygon)
            })
        })
        .unwrap_or(false)
}

/// The cells of a layer without geometry, as text with tabs. A sheet has its headings among its rows.
pub(super) fn as_text(layer: &mut Layer, columns: &Columns, is_sheet: bool, rows: usize) -> String {
    let mut text = csv::WriterBuilder::new()
        .delimiter(b'\t')
        .flexible(true)
        .from_writer(Vec::new());
    let records = layer
        .features()
        .take(rows)
        .map(|feature| columns.values(&feature));
    (!is_sheet)
        .then(|| columns.names.clone())
        .into_iter()
        .chain(records)
        .for_each(|row| _ = text.write_record(row));
    super::csv::tidy(&String::from_utf8_lossy(
        &text.into_inner().unwrap_or_default(),
    ))
}

pub(super) fn read(layer: &mut Layer, request: &Request) -> Result<Gathered> {
    let (columns, system) = (
        Columns::new(layer, request)?,
        crs::stated(layer.spatial_ref()),
    );
    let has_z = |shape: &Geometry| geometry_type_has_z(shape.geometry_type());
    let is_3d = layer
        .defn()
        .geom_fields()
        .any(|field| geometry_type_has_z(field.field_type()))
        || layer
            .features()
            .take(100)
            .any(|feature| layers::geometry(&feature).is_some_and(has_z));
    let z_unit = system
        .as_ref()
        .filter(|_| is_3d)
        .and_then(|system| crs::interpret(system).crs.vertical_unit)
        .unwrap_or(1.0);
    if system.is_none() && request.dem.system.is_some() && request.dem.is_in_own_crs() {
        log::info!(
            "{} has no CRS, so it is taken to be in the terrain's",
            request.name()
        );
    }
    let names = columns
        .names
        .iter()
        .cloned()
        .chain(is_3d.then(|| "@z".into()))
        .collect();
    let mut builder = Builder::new(request, system.map(|system| (system, Origin::File)), names)?;
    let mut add = |(position, feature): (usize, Feature)| {
        let (place, shape, mut values) = (
            || format!("feature {position}"),
            layers::geometry(&feature),
            columns.values(&feature),
        );
        let parts = shape.map_or(Vec::new(), |shape| parts(&layers::straightened(shape)));
        if !is_3d || !shape.is_some_and(has_z) {
            return builder.add(place, &values, Decimals::Usual, parts);
        }
        parts.into_iter().try_for_each(|part| {
            values.truncate(columns.names.len());
            values.push(
                part.z
                    .map_or("varies along the line".into(), |z| (z * z_unit).to_string()),
            );
            builder.add(place, &values, Decimals::Usual, vec![part])
        })
    };
    checked(|| Ok(layer.features().enumerate().try_for_each(&mut add)))
        .map_err(|cause| unreadable(request.name(), cause))??;
    columns.decoder.report(&request.name());
    builder.finish()
}

/// The points, lines and polygons of a geometry.
fn parts(geometry: &Geometry) -> Vec<Part> {
    let members = (0..geometry.geometry_count()).map(|i| geometry.get_geometry(i));
    let vertices =
        |line: &Geometry| Vec::from_iter((0..line.point_count() as i32).map(|i| line.get_point(i)));
    let part = |rings: Vec<Vec<(f64, f64, f64)>>, is_polygon| {
        let z = rings
            .iter()
            .flatten()
            .next()
            .map(|first| first.2)
            .filter(|&z| {
                rings
                    .iter()
                    .flatten()
                    .all(|vertex| vertex.2.to_bits() == z.to_bits())
            });
        vec![Part {
            rings: rings
                .iter()
                .map(|ring| ring.iter().map(|&(x, y, _)| (x, y)).collect())
                .collect(),
            is_polygon,
            z,
        }]
    };
    match geometry_type_flatten(geometry.geometry_type()) {
        _ if geometry.is_empty() => Vec::new(),
        Kind::wkbPoint | Kind::wkbLineString => part(vec![vertices(geometry)], false),
        Kind::wkbPolygon | Kind::wkbTriangle => {
            part(members.map(|ring| vertices(&ring)).collect(), true)
        }
        _ => members.flat_map(|member| parts(&member)).collect(),
    }
}
