//! The 3-D triangles or points of a vector layer.

use std::path::Path;

use super::found::Found;
use crate::error::{Error, Result, fail};
use crate::host::{Shape, SharedHost, VectorRequest, extension};
use crate::jobs::reading::layers::LayerFile;
use crate::jobs::wkb::Part;
use crate::runtime::Job;
use crate::tin::{Faces, MeshSize};

/// The headings under which a CSV file has its coordinates.
const CSV_OPTIONS: [&str; 3] = [
    "X_POSSIBLE_NAMES=x,e,east*",
    "Y_POSSIBLE_NAMES=y,n,north*",
    "Z_POSSIBLE_NAMES=z,h,height*,elev*,level",
];

/// Adds the triangles and the points of a feature. An error says what else the feature is.
fn add(parts: &[Part], faces: &mut Faces) -> std::result::Result<(), &'static str> {
    if parts.is_empty() {
        return Err("has no place");
    }

    for part in parts {
        match (part.shape, &part.rings[..]) {
            _ if !part.has_z => return Err("has no heights"),
            (Shape::Line, _) => return Err("is a line"),
            (Shape::Point, rings) => faces.vertices.push(rings[0][0]),
            (Shape::Polygon, [ring]) if ring.len() == 4 => {
                let first = faces.vertices.len() as u32;
                faces.vertices.extend(&ring[..3]);
                faces.corners.push([first, first + 1, first + 2]);
            }
            (Shape::Polygon, _) => return Err("is a polygon, but no triangle"),
        }
    }
    Ok(())
}

pub(super) fn read(
    host: &SharedHost,
    path: &Path,
    wanted: Option<&str>,
    job: &Job,
) -> Result<Found> {
    let mut found = Found::default();
    let mut request = VectorRequest::new(path);
    if extension(path) == "csv" {
        request.options = &CSV_OPTIONS;
    }
    let file = LayerFile::open(host, &request, &mut found.inputs).map_err(|cause| {
        Error::Input(format!(
            "{cause}; give LandXML, PLY, a layer of 3-D triangles or points, or a raster"
        ))
    })?;
    let name = file.name();

    let layer = file.choose(wanted, |layer| layer.facts.has_geometry)?;
    MeshSize::new(layer.count().unwrap_or(0) as usize, 0).check_limit()?;
    found.crs = layer.crs();

    // What does not fit is counted and dropped, so that the error can name a budget for all of it.
    let mut dropped_triangles = 0;
    let mut dropped_vertices = 0;

    for (count, feature) in layer.features().enumerate() {
        let feature = feature?;
        if let Err(fault) = add(&layer.parts(&feature)?, &mut found.faces) {
            fail!(
                Input,
                "feature {} of {name} {fault}; a TIN is made of 3-D triangles or of 3-D points, \
                 as x, y and z in a CSV file",
                feature.id.text()
            );
        }

        if count % 4096 == 0 {
            job.report(0.0)?;
        }

        let faces = &mut found.faces;
        let size = MeshSize::new(
            dropped_triangles + faces.corners.len(),
            dropped_vertices + faces.vertices.len(),
        );

        size.check_limit()?;
        if !size.fits(job) {
            dropped_triangles += faces.corners.drain(..).len();
            dropped_vertices += faces.vertices.drain(..).len();
        }
    }
    MeshSize::new(dropped_triangles, dropped_vertices).check(job)?;

    let triangle_vertices = 3 * found.faces.corners.len();
    if triangle_vertices > 0 && triangle_vertices < found.faces.vertices.len() {
        fail!(
            Input,
            "{name} has both triangles and points; give a layer with one kind"
        );
    }
    Ok(found)
}
