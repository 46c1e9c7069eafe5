//! The continuous viewshed of a triangulated terrain.
//!
//! Around the observer, triangles may hide each other in a circle. Within one quadrant they cannot,
//! so each quadrant is put in order on its own, and swept from front to back against a horizon.
//! Every decision about the mesh's topology is made by exact predicates on the coordinates as they
//! were given.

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
use crate::geometry::Grid;
use crate::outline::Polygon;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};

/// Computes the exact polygons that an observer sees of a triangulated terrain (TIN).
///
/// `vertices` have x, y and z, and `faces` have three indices into them. Of `grid`, only the CRS
/// and the unit of heights count. The observer is at a [`Position::Map`](crate::Position::Map), and
/// may have a maximum distance. Of `method`, only curvature and refraction may be set.
///
/// ```
/// use terrasight::{Grid, Method, Observer, Position, Run, tin_viewshed};
///
/// let vertices = [[0.0, 0.0, 0.0], [100.0, 0.0, 0.0], [0.0, 100.0, 5.0]];
/// let walker = Observer::at(Position::Map(10.0, 10.0));
/// let metres = Grid::new(1, 1, 1.0);
///
/// let seen = tin_viewshed(&vertices, &[[0, 1, 2]], &metres, &walker, &Method::default(), &Run::default())?;
/// assert!((seen[0].area - 5000.0).abs() < 0.01);
/// # Ok::<(), terrasight::Error>(())
/// ```
pub fn tin_viewshed(
    vertices: &[[f64; 3]],
    faces: &[[u32; 3]],
    grid: &Grid,
    observer: &Observer,
    method: &Method,
    run: &Run,
) -> Result<Vec<Polygon>> {
    check(observer, method)?;
    let job = &Job::new(run)?;
    MeshSize::new(faces.len().max(1), vertices.len()).check(job)?;

    let faces = Faces {
        vertices: vertices.to_vec(),
        corners: faces.to_vec(),
    };
    let mesh = Mesh::new(faces, &job.stage(0.0, 0.2))?;
    let viewpoint = MeshViewpoint::new(&mesh, grid, observer, method)?;

    viewshed(&mesh, &viewpoint, &job.stage(0.2, 1.0))
}

/// Computes the polygons that are seen from a viewpoint on a mesh.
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
