//! The continuous viewshed of a triangulated terrain.
//!
//! Around the observer, triangles may hide each other in a circle. Within one quadrant they cannot, so each quadrant is
//! put in order on its own, and swept from front to back against a horizon. Every decision about the mesh's topology is
//! made by exact predicates on the coordinates as they were given.

mod budget;
mod clip;
pub(crate) mod delaunay;
mod gaps;
mod horizon;
mod mesh;
mod order;
mod sweep;
mod union;
mod viewpoint;

use rayon::prelude::*;

use self::budget::SideBudget;
pub(crate) use self::budget::{MOST_TRIANGLES, MeshSize};
pub(crate) use self::mesh::{Faces, Mesh};
use self::order::EdgeDirections;
pub(crate) use self::viewpoint::{MeshViewpoint, check};
use crate::error::Result;
use crate::outline::Polygon;
use crate::runtime::Job;

/// What an observer sees of a mesh.
pub(crate) fn viewshed(mesh: &Mesh, viewpoint: &MeshViewpoint, job: &Job) -> Result<Vec<Polygon>> {
    let budget = &SideBudget::beside(MeshSize::new(mesh.faces.len(), mesh.vertices.len()), job);

    job.parallel(mesh.faces.len() as u64 * 5 / 4, |meter| {
        let directions = EdgeDirections::new(mesh, viewpoint.point);
        let sweep =
            |quadrant| sweep::quadrant(mesh, viewpoint, &directions, quadrant, budget, meter);
        let seen = (0..4)
            .into_par_iter()
            .map(sweep)
            .collect::<Result<Vec<_>>>()?;
        union::polygons(mesh, viewpoint, seen, budget, meter)
    })
}
