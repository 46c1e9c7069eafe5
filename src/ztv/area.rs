//! The study area: the land within a radius of any proposed structure.

use crate::error::{Result, check_range};
use crate::geometry::{CellSpans, Grid, Plane, Window, last_true};
use crate::messages::warning;
use crate::sight::{Method, Observer, Output, View, Viewpoint};
use crate::text::distance_text;
use crate::wireline::{Structure, blamed_on};

pub(crate) struct StudyArea {
    pub cells: CellSpans,
    /// The least window that holds the cells.
    pub window: Window,
    radius: f64,
    /// The cell of each proposed structure.
    centres: Vec<(i64, i64)>,
}

impl StudyArea {
    /// There has to be at least one structure. It warns if the terrain stops short of the area.
    pub fn new(grid: &Grid, proposed: &[Structure], radius: f64, method: &Method) -> Result<Self> {
        let cell_size = Plane::local(grid, proposed[0].cell(grid)?)
            .squared(1.0, 1.0)
            .sqrt();
        check_range("radius", radius, cell_size.ceil(), f64::INFINITY)?;

        let mut centres = Vec::new();
        let mut cells = CellSpans::default();
        let mut nearest_edge = f64::INFINITY;

        for structure in proposed {
            centres.push(structure.cell(grid)?);

            let view = view_within(grid, structure, radius, method)?;
            cells.add(rows_within(&view));
            nearest_edge = nearest_edge.min(distance_off_grid(&view));
        }

        if nearest_edge < radius {
            warning!(
                "the terrain stops short of the study area: it ends {} from a structure, and the \
                 radius is {}; the land beyond it has no answer, and hides nothing",
                distance_text(nearest_edge),
                distance_text(radius)
            );
        }

        Ok(Self {
            window: cells.extent().unwrap_or(grid.window()),
            cells,
            radius,
            centres,
        })
    }

    /// An observer so many metres up a structure, whose limit lets it see the whole area.
    pub fn observer(&self, grid: &Grid, structure: &Structure, height: f64) -> Result<Observer> {
        // A plane misjudges a long distance on a globe by a few parts in a hundred.
        const ALLOWANCE: f64 = 1.1;

        let own = structure.cell(grid)?;
        let plane = Plane::local(grid, own);
        let metres = |rows: i64, cols: i64| plane.squared(rows as f64, cols as f64).sqrt();

        let centres = self.centres.iter();
        let apart = centres.map(|&(row, col)| metres(row - own.0, col - own.1));
        let farthest = ALLOWANCE * apart.fold(0.0, f64::max) + metres(2, 2);

        let mut observer = structure.as_observer(height);
        observer.limits.max_distance = Some(self.radius + farthest);
        Ok(observer)
    }
}

/// The cells within a radius of any of some structures.
pub(crate) fn cells_within(
    grid: &Grid,
    structures: &[Structure],
    radius: f64,
    method: &Method,
) -> Result<CellSpans> {
    let mut cells = CellSpans::default();

    for structure in structures {
        cells.add(rows_within(&view_within(grid, structure, radius, method)?));
    }
    Ok(cells)
}

fn view_within(grid: &Grid, structure: &Structure, radius: f64, method: &Method) -> Result<View> {
    let mut observer = structure.as_observer(structure.tip);
    observer.limits.max_distance = Some(radius);

    Viewpoint::new(grid, &observer, method)
        .and_then(|viewpoint| View::plan(grid, &viewpoint, Output::Visible))
        .map_err(|cause| blamed_on(&structure.origin, cause))
}

/// The stretch of each row that is within a view's radius. These are the cells to which a viewshed
/// with that radius gives an answer.
fn rows_within(view: &View) -> Vec<Window> {
    let (rows, (first, last)) = view.window.offsets(view.cell);
    let limit = view.bounds.ring.1;

    let stretch = |row: i64| {
        let squared = |col: i64| view.distances.squared(row, col);
        let nearest = last_true(first, last, |col| squared(col) < squared(col - 1));

        let left = -last_true(-nearest, -first, |col| squared(-col) <= limit);
        let right = last_true(nearest, last, |col| squared(col) <= limit);
        (squared(nearest) <= limit).then(|| Window {
            row: (view.cell.0 + row) as usize,
            col: (view.cell.1 + left) as usize,
            rows: 1,
            cols: (right - left + 1) as usize,
        })
    };

    let stretches = (rows.0..=rows.1).filter_map(stretch);
    let parts = stretches.flat_map(|stretch| stretch.unwrapped(view.local_grid.period));
    parts.map(|(part, _)| part).collect()
}

/// The metres to the nearest cell that the grid lacks, or infinity if the view's window does not
/// reach the grid's rim.
fn distance_off_grid(view: &View) -> f64 {
    let (rows, cols) = view.window.offsets(view.cell);
    let (all_rows, all_cols) = view.local_grid.offsets();
    let has_sides = view.local_grid.period.is_none();

    let beyond = [
        (rows.0 == all_rows.0).then_some((rows.0 - 1, 0)),
        (rows.1 == all_rows.1).then_some((rows.1 + 1, 0)),
        (has_sides && cols.0 == all_cols.0).then_some((0, cols.0 - 1)),
        (has_sides && cols.1 == all_cols.1).then_some((0, cols.1 + 1)),
    ];

    let squared =
        |(rows, cols): (i64, i64)| view.distances.squared_to_point(rows as f64, cols as f64);
    let all = beyond.into_iter().flatten().map(squared);
    all.fold(f64::INFINITY, f64::min).sqrt()
}
