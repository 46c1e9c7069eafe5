//! The viewshed of a triangulated terrain.

use std::ffi::c_void;

use super::boundary::{Growing, array, boundary, terrasight_status};
use super::grid::{read_unchecked_grid, terrasight_grid};
use super::observer::{read_observer, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::polygons::{keeper, terrasight_polygon_callback};
use crate::error::fail;
use crate::geometry::Grid;
use crate::runtime::Job;
use crate::tin::{Faces, Mesh, MeshSize, MeshViewpoint, check, viewshed};

/// Gives `keep` the polygons that an observer at a map point sees of a mesh of at most 50,000,000 triangles. `vertices` has
/// x, y and z for each, and `faces` three indices from 0 for each, in either direction. Of `grid` only the CRS and the unit of
/// heights count; NULL is metres on flat ground. Of the limits it takes the maximum distance, and of the options curvature and
/// refraction. Since API level 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_tin_viewshed(
    grid: *const terrasight_grid,
    vertices: *const f64,
    vertex_count: usize,
    faces: *const u32,
    face_count: usize,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    run: *const terrasight_run,
    keep: terrasight_polygon_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let observer = read_observer(observer)?;
        let method = read_options(options)?.method;
        let keep = keeper(keep, data)?;
        check(&observer, &method)?;
        if terrasight_grid::read_or_default(grid)?.layer_count > 0 {
            fail!(
                Argument,
                "a TIN takes no surface and no cover; put what screens into the mesh"
            );
        }
        let grid = if grid.is_null() {
            Grid::new(1, 1, 1.0)
        } else {
            read_unchecked_grid(grid)?.0
        };
        with_run(run, |run| {
            let job = &Job::new(run)?;
            MeshSize::new(face_count.max(1), vertex_count).check(job)?;
            let vertices = array(vertices.cast::<[f64; 3]>(), vertex_count, "vertices")?.to_vec();
            let corners = array(faces.cast::<[u32; 3]>(), face_count, "faces")?.to_vec();
            let mesh = Mesh::new(Faces { vertices, corners }, &job.stage(0.0, 0.2))?;
            viewshed(
                &mesh,
                &MeshViewpoint::new(&mesh, &grid, &observer, &method)?,
                &job.stage(0.2, 1.0),
            )?
            .into_iter()
            .try_for_each(keep)
        })
    })
}
