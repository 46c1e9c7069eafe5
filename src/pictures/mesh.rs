//! The visible polygons of a mesh, over its hillshade.

use super::hillshade::Hillshade;
use super::map::Map;
use super::marks::Marks;
use super::overlay::Overlay;
use super::surface::SEEN;
use crate::error::Result;
use crate::geometry::Grid;
use crate::outline::Polygon;
use crate::tin::{Mesh, MeshViewpoint};

/// Calls `visit` with each cell whose centre is in some rings, by the rule of odd crossings.
fn fill(grid: &Grid, rings: &[impl AsRef<[(f64, f64)]>], mut visit: impl FnMut(usize, usize)) {
    let from = |place: f64, cells: usize| ((place - 0.5).ceil().max(0.0) as usize).min(cells);
    let mut crossings = Vec::new();
    for side in rings.iter().flat_map(|ring| ring.as_ref().windows(2)) {
        let [a, b] = [side[0], side[1]].map(|(x, y)| grid.place_at(x, y));
        let (a, b) = if a.0 < b.0 { (a, b) } else { (b, a) };

        let col = |row: usize| {
            from(
                a.1 + (b.1 - a.1) * (row as f64 + 0.5 - a.0) / (b.0 - a.0),
                grid.cols,
            )
        };

        crossings.extend((from(a.0, grid.rows)..from(b.0, grid.rows)).map(|row| (row, col(row))));
    }

    crossings.sort_unstable();
    for pair in crossings.chunks_exact(2) {
        for col in pair[0].1..pair[1].1 {
            visit(pair[0].0, col);
        }
    }
}

fn heights(mesh: &Mesh, grid: &Grid) -> Vec<f64> {
    let mut heights = vec![f64::NAN; grid.rows * grid.cols];
    for face in &mesh.faces {
        let [a, b, c] = face.map(|vertex| mesh.vertices[vertex as usize]);
        fill(grid, &[[a, b, c, a].map(|[x, y, _]| (x, y))], |row, col| {
            let (x, y) = grid.centre(row as f64, col as f64);
            let weights = [(b, c), (c, a), (a, b)]
                .map(|(p, q)| (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x));
            let height = (weights[0] * a[2] + weights[1] * b[2] + weights[2] * c[2])
                / weights.iter().sum::<f64>();
            heights[row * grid.cols + col] = height * grid.height_unit();
        });
    }
    heights
}

/// `cells` lie over the whole mesh, and `radius` is that of the observer.
pub(crate) fn mesh(
    mesh: &Mesh,
    cells: &Grid,
    radius: Option<f64>,
    viewpoint: &MeshViewpoint,
    polygons: &[Polygon],
) -> Result<Vec<u8>> {
    let [low, high] = mesh.bounds();
    let reach = viewpoint.reach(1.05 * radius.unwrap_or(f64::INFINITY).max(1.0));

    let [low, high] = [
        [0, 1].map(|i| low[i].max(viewpoint.point[i] - reach[i])),
        [0, 1].map(|i| high[i].min(viewpoint.point[i] + reach[i])),
    ];

    let size = (high[0] - low[0]).max(high[1] - low[1]) / cells.rows.max(cells.cols) as f64;
    let [cols, rows] = [0, 1].map(|i| ((high[i] - low[i]) / size).round().max(1.0) as usize);

    let grid = &Grid {
        rows,
        cols,
        transform: [low[0], size, 0.0, high[1], 0.0, -size],
        ..cells.clone()
    };

    let hillshade = Hillshade::new(grid, grid.window(), 1.0, |(own_rows, own_cols)| {
        let transform = [
            low[0],
            size * cols as f64 / own_cols as f64,
            0.0,
            high[1],
            0.0,
            -size * rows as f64 / own_rows as f64,
        ];

        Ok(heights(
            mesh,
            &Grid {
                rows: own_rows,
                cols: own_cols,
                transform,
                ..grid.clone()
            },
        ))
    })?;

    let mut map = Map::new(hillshade);

    let mut seen = vec![0.0; rows * cols];
    for polygon in polygons.iter() {
        fill(grid, &polygon.rings, |row, col| {
            seen[row * cols + col] = 1.0
        });
    }

    let values = Vec::from_iter(map.cells().map(|(row, col)| seen[row * cols + col]));
    map.overlay(&values, Overlay::listed(&[(1, SEEN, "visible")]));

    let cell = grid.cell_at(viewpoint.point[0], viewpoint.point[1]);
    map.png(&[Marks::of_cells("observer", &[cell])])
}
