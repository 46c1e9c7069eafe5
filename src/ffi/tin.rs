//! The viewshed of a triangulated terrain.

use std::ffi::c_void;

use super::boundary::{Growing, array, boundary, terrasight_status};
use super::grid::{read_unchecked_grid, terrasight_grid};
use super::observer::{read_observer, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::polygons::{keeper, terrasight_polygon_callback};
use crate::error::fail;
use crate::geometry::Grid;
use crate::tin::{MeshSize, check, tin_viewshed};

/// Computes the exact polygons that one observer sees of a triangulated terrain (TIN).
///
/// @param grid Gives only the CRS and the unit of heights. NULL means metres on flat ground.
/// @param vertices The x, y and z of each vertex.
/// @param vertex_count The number of vertices.
/// @param faces Three indices into `vertices` for each triangle, from 0 and in either direction.
/// @param face_count The number of triangles, at most 50,000,000.
/// @param observer An observer at a map point. Of its limits only `max_distance` may be set.
/// @param options Gives only curvature and refraction, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes each visible polygon.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if triangles
///   overlap.
/// @since API level 2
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

        // The counts are checked before they are trusted.
        MeshSize::new(face_count.max(1), vertex_count).check_limit()?;
        let vertices = array(vertices.cast::<[f64; 3]>(), vertex_count, "vertices")?;
        let faces = array(faces.cast::<[u32; 3]>(), face_count, "faces")?;

        with_run(run, |run| {
            let polygons = tin_viewshed(vertices, faces, &grid, &observer, &method, run)?;
            polygons.into_iter().try_for_each(keep)
        })
    })
}
