//! The 3-D triangles or points of a vector layer.

use std::path::Path;

use gdal::vector::{Geometry, LayerAccess};

use super::Found;
use crate::error::{Error, Result, fail};
use crate::formats::drivers::extension;
use crate::formats::{crs, layers, members};
use crate::runtime::Job;
use crate::tin::{Faces, check_size};

const CSV: [&str; 3] = [
    "X_POSSIBLE_NAMES=x,e,east*",
    "Y_POSSIBLE_NAMES=y,n,north*",
    "Z_POSSIBLE_NAMES=z,h,height*,elev*,level",
];

/// Adds the triangles and the points of a shape. An error says what else it is.
fn add(shape: &Geometry, faces: &mut Faces) -> std::result::Result<(), String> {
    // SAFETY: the shape is alive.
    let (dimension, has_z) = unsafe {
        (
            gdal_sys::OGR_G_GetDimension(shape.c_geometry()),
            gdal_sys::OGR_G_Is3D(shape.c_geometry()),
        )
    };
    let point = |shape: &Geometry, i: usize| shape.get_point(i as i32).into();
    match shape.geometry_name().as_str() {
        _ if shape.is_empty() => {}
        _ if has_z == 0 => return Err("has no heights".into()),
        _ if dimension == 1 => return Err("is a line".into()),
        "POINT" => faces.vertices.push(point(shape, 0)),
        "POLYGON" | "TRIANGLE" => {
            let (ring, first) = (shape.get_geometry(0), faces.vertices.len() as u32);
            if shape.geometry_count() > 1 || ring.point_count() != 4 {
                return Err("is a polygon, but no triangle".into());
            }
            faces.vertices.extend((0..3).map(|i| point(&ring, i)));
            faces.corners.push([first, first + 1, first + 2]);
        }
        "CURVEPOLYGON" => return Err("has arcs".into()),
        _ => (0..shape.geometry_count()).try_for_each(|i| add(&shape.get_geometry(i), faces))?,
    }
    Ok(())
}

pub(super) fn read(path: &Path, name: Option<&str>, job: &Job) -> Result<Found> {
    let (shown, mut found) = (path.display(), Found::default());
    let dataset =
        layers::open(path, if extension(path) == "csv" { &CSV } else { &[] }).map_err(|cause| {
            Error::Input(format!(
                "{cause}; give LandXML, PLY, a layer of 3-D triangles or points, or a raster"
            ))
        })?;
    members::gather(&dataset, &mut found.inputs)?;
    let mut layer = layers::choose(&dataset, path, name, |layer| {
        layer.defn().geom_fields().next().is_some()
    })?;
    check_size(layer.try_feature_count().unwrap_or(0) as usize, job)?;
    found.system = crs::stated(layer.spatial_ref());
    for (count, feature) in layer.features().enumerate() {
        let added = layers::geometry(&feature).map_or(Err("has no place".into()), |shape| {
            add(shape, &mut found.faces)
        });
        if let Err(fault) = added {
            let id = feature.fid().unwrap_or(count as u64);
            fail!(
                Input,
                "feature {id} of {shown} {fault}; a TIN is made of 3-D triangles or of 3-D points, as x, y and z in a CSV file"
            );
        }
        if count % 4096 == 0 {
            job.report(0.0)
                .and(check_size(found.faces.vertices.len() / 3, job))?;
        }
    }
    if ![0, found.faces.vertices.len()].contains(&(3 * found.faces.corners.len())) {
        fail!(
            Input,
            "{shown} has both triangles and points; give a layer with one kind"
        );
    }
    Ok(found)
}
