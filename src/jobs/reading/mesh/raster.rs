//! A raster as a mesh: its cells' centres are the vertices, and each square between four is two
//! triangles.

use super::found::Found;
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::Plane;
use crate::host::SharedHost;
use crate::jobs::files::Input;
use crate::jobs::reading::dem::Dem;
use crate::runtime::Job;
use crate::sight::Observer;
use crate::tin::{Faces, MOST_TRIANGLES, MeshSize};

pub(super) fn read(
    host: &SharedHost,
    input: &Input,
    observer: &Observer,
    job: &Job,
) -> Result<Found> {
    let dem = Dem::open(host, &input.without_indexes())?;
    let grid = &dem.grid;
    let placed = dem.place(observer)?;
    let (row, col) = placed.position.cell(grid)?;

    if !grid.window().contains(row, col) {
        fail!(
            Observer,
            "{}",
            placed.position.off_the_grid(grid, String::new())
        );
    }

    let (rows, cols) =
        Plane::local(grid, (row, col)).reach(placed.limits.max_distance.unwrap_or(f64::INFINITY));

    let span = |at: i64, reach: f64| {
        (
            at - reach.min(1e9) as i64 - 3,
            at + reach.min(1e9) as i64 + 3,
        )
    };

    let window = grid
        .window()
        .clip(span(row, rows), span(col, cols))
        .unwrap_or_default();

    let most = 2 * (window.rows - 1) * (window.cols - 1);
    if most > MOST_TRIANGLES {
        let advice = remedies(
            "",
            [
                Setting::MaxDistance.advice(),
                "compute the viewshed of its cells".into(),
            ],
        );

        fail!(Input, {triangles: most, most: MOST_TRIANGLES}, "{} makes {most} triangles, and the limit is {MOST_TRIANGLES}{advice}", input.path.display());
    }

    MeshSize::new(most, window.cells()).check(job)?;
    grid.warn_of_guessed_unit();

    let heights = dem.ground.resampled(window, (window.rows, window.cols))?;
    let cells = window.row_range().flat_map(|row| {
        window
            .col_range()
            .map(move |col| grid.centre(row as f64, col as f64))
    });

    let mut faces = Faces {
        vertices: cells.zip(&heights).map(|((x, y), &z)| [x, y, z]).collect(),
        corners: Vec::with_capacity(most),
    };

    let cols = window.cols as u32;
    let is_void = |vertex: &u32| heights[*vertex as usize].is_nan();
    for first in (0..window.rows as u32 - 1).flat_map(|row| row * cols..(row + 1) * cols - 1) {
        let [a, b, c, d] = [first, first + 1, first + cols + 1, first + cols];

        // The diagonal runs from the first corner, unless it would end in a void.
        let halves = if is_void(&a) || is_void(&c) {
            [[a, b, d], [b, c, d]]
        } else {
            [[a, b, c], [a, c, d]]
        };

        faces
            .corners
            .extend(halves.into_iter().filter(|half| !half.iter().any(is_void)));
    }

    if faces.corners.is_empty() {
        fail!(
            Input,
            "{} has no three neighbouring cells with heights, so it makes no triangle",
            input.path.display()
        );
    }

    Ok(Found {
        faces,
        crs: dem.frame().crs.cloned(),
        unit: None,
        z_unit: Some(1.0),
        inputs: dem.inputs.clone(),
        placed: Some(placed),
    })
}
