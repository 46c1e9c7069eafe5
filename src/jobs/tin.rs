//! The viewshed of a triangulated terrain from file to file.

use super::files::{Destination, Input};
use super::reading::mesh::Tin;
use super::writing::outputs::Outputs;
use super::writing::table::{self, Column, TableWriter};
use crate::error::Result;
use crate::host::Value::{Real, Whole};
use crate::host::{Shape, SharedHost};
use crate::pictures;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::tin::{MeshViewpoint, check, viewshed};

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

fn record(area: f64) -> [Column; 2] {
    [("visible", Whole(1)), ("area", Real(area))]
}

/// `wanted` is the name of the surface or the layer, if the file has several.
pub(crate) fn tin(
    host: &SharedHost,
    input: &Input,
    wanted: Option<&str>,
    destination: &Destination,
    observer: &Observer,
    method: &Method,
    run: &Run,
) -> Result<TinSummary> {
    check(observer, method)?;
    table::memory(host, destination, 0)?;

    let job = &Job::new(run)?;
    let tin = Tin::open(host, input, wanted, observer, &job.stage(0.0, 0.2))?;
    let viewpoint = MeshViewpoint::new(&tin.mesh, &tin.grid, &tin.observer, method)?;

    let outputs = Outputs::of_table(host, destination, &tin.inputs)?;
    let columns = &record(0.0);
    let mut writer = TableWriter::new(
        &outputs.main,
        destination,
        tin.frame(),
        columns,
        Shape::Polygon,
    )?;

    let polygons = viewshed(&tin.mesh, &viewpoint, &job.stage(0.2, 1.0))?;
    for polygon in &polygons {
        writer.write_shape(&record(polygon.area), &polygon.rings)?;
    }
    writer.finish()?;

    if let Some(staged) = &outputs.preview {
        let radius = observer.limits.max_distance;
        staged.write(&pictures::mesh(
            &tin.mesh, &tin.grid, radius, &viewpoint, &polygons,
        )?)?;
    }
    outputs.commit(job)?;

    Ok(TinSummary {
        triangles: tin.mesh.faces.len(),
        polygons: polygons.len(),
        visible_area: polygons.iter().fold(0.0, |sum, polygon| sum + polygon.area),
        eye_altitude: viewpoint.eye,
    })
}
