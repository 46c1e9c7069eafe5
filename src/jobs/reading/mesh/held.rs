//! A mesh that the host holds, such as a mesh layer of QGIS.

use std::path::Path;

use super::found::Found;
use crate::error::{Error, Result};
use crate::host::{SharedHost, shown};
use crate::jobs::crs::Projjson;
use crate::messages::{remark, warning};
use crate::runtime::Job;
use crate::tin::MeshSize;

pub(super) fn read(host: &SharedHost, path: &Path, job: &Job) -> Result<Found> {
    let source = shown(path);
    let name = source.display();
    let mesh = host
        .read_mesh(path)
        .map_err(|cause| Error::Input(format!("cannot read the mesh {name}: {cause}")))?;
    let triangles = mesh.faces.iter().map(|face| face.len().saturating_sub(2));
    MeshSize::new(triangles.sum(), mesh.vertices.len()).check(job)?;

    let mut found = Found::default();
    for face in &mesh.faces {
        let fan = (2..face.len()).map(|i| [face[0], face[i - 1], face[i]]);
        found.faces.corners.extend(fan);
    }
    if found.faces.corners.len() > mesh.faces.len() {
        remark!("the faces of {name} are cut into triangles from their first corner");
    }
    if mesh.vertices.iter().all(|vertex| vertex[2] == 0.0) {
        warning!("every vertex of {name} has the height 0; those of its datasets are not used");
    }

    found.faces.vertices = mesh.vertices;
    found.crs = Projjson::stated(mesh.crs);
    found.inputs.protect(&source);
    Ok(found)
}
