//! The viewshed of a triangulated terrain from file to file.

use crate::error::Result;
use crate::formats::files::{Destination, Input};
use crate::formats::mesh::Tin;
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Whole};
use crate::formats::table::{self, Shape, TableWriter};
use crate::pictures;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::tin::{Stand, check, viewshed};

/// What was seen of a TIN.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TinSummary {
    /// The triangles of the mesh.
    pub triangles: usize,
    /// The visible polygons.
    pub polygons: usize,
    /// Their area in m².
    pub visible_area: f64,
    /// The eye's metres above the terrain's zero.
    pub eye_altitude: f64,
}

/// Writes the polygons that `observer` sees of LandXML, PLY, a layer of 3-D triangles or points, or a raster. `name` is that
/// of the surface or the layer, if the file has several. Of the limits it takes the maximum distance, and of the method
/// curvature and refraction.
pub fn tin(
    input: &Input,
    name: Option<&str>,
    destination: &Destination,
    observer: &Observer,
    method: &Method,
    run: &Run,
) -> Result<TinSummary> {
    check(observer, method).and(table::memory(destination, 0))?;
    let (job, record) = (&Job::new(run)?, |area: f64| {
        [("visible", Whole(1)), ("area", Real(area))]
    });
    let tin = Tin::open(input, name, observer, &job.stage(0.0, 0.2))?;
    let (stand, outputs) = (
        Stand::new(&tin.mesh, &tin.grid, &tin.observer, method)?,
        Outputs::of_table(destination, &tin.inputs)?,
    );
    let mut writer = TableWriter::new(
        &outputs.main,
        destination,
        tin.frame(),
        &record(0.0),
        Shape::Polygon,
    )?;
    let polygons = viewshed(&tin.mesh, &stand, &job.stage(0.2, 1.0))?;
    polygons
        .iter()
        .try_for_each(|polygon| writer.write_shape(&record(polygon.area), &polygon.rings))?;
    writer.finish()?;
    outputs
        .preview
        .iter()
        .try_for_each(|staged| pictures::mesh(&tin, &stand, &polygons, staged))?;
    let visible_area = polygons
        .iter()
        .fold(0.0, |area, polygon| area + polygon.area);
    outputs.commit(job)?;
    Ok(TinSummary {
        triangles: tin.mesh.faces.len(),
        polygons: polygons.len(),
        visible_area,
        eye_altitude: stand.eye,
    })
}
