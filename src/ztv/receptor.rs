//! A place, a route or an area that a study reports on.

use super::route::{Piece, Route, Stretch};
use crate::cover::Shapes;
use crate::geometry::{CellSpans, Grid, Plane, Window};

/// Map coordinates.
type Point = (f64, f64);

/// What a receptor is measured in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Points,
    Metres,
    SquareMetres,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Metres => "m",
            Self::SquareMetres => "m2",
        }
    }
}

/// The m² of a cell in each row of a window.
pub(crate) struct CellAreas {
    pub(super) window: Window,
    areas: Vec<f64>,
}

impl CellAreas {
    pub fn new(grid: &Grid, window: Window) -> Self {
        let col = (window.col + window.cols / 2) as i64;
        let area = |row: usize| Plane::local(grid, (row as i64, col)).cell_area();

        Self {
            window,
            areas: window.row_range().map(area).collect(),
        }
    }

    pub(super) fn in_row(&self, row: usize) -> f64 {
        self.areas[row - self.window.row]
    }
}

/// A part of a receptor that lies in one cell.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub cell: (usize, usize),
    pub amount: f64,
}

pub(crate) struct Receptor {
    pub name: String,
    pub unit: Unit,
    /// The cells whose centres its polygons hold.
    pub(super) cells: CellSpans,
    /// Its points, and those of its polygons that hold the centre of no cell.
    spots: Vec<Probe>,
    route: Route,
}

impl Receptor {
    pub fn new(name: String, unit: Unit) -> Self {
        Self {
            name,
            unit,
            cells: CellSpans::default(),
            spots: Vec::new(),
            route: Route::default(),
        }
    }

    pub fn of_cells(name: &str, cells: CellSpans) -> Self {
        Self {
            cells,
            ..Self::new(name.into(), Unit::SquareMetres)
        }
    }

    pub fn add_point(&mut self, grid: &Grid, areas: &CellAreas, point: Point) {
        self.add_spot(grid, areas, point, |_| 1.0);
    }

    /// `amount` is given the area of the spot's cell.
    fn add_spot(&mut self, grid: &Grid, areas: &CellAreas, at: Point, amount: impl Fn(f64) -> f64) {
        let (row, col) = grid.cell_at(at.0, at.1);

        if areas.window.contains(row, col) {
            self.spots.push(Probe {
                cell: (row as usize, col as usize),
                amount: amount(areas.in_row(row as usize)),
            });
        }
    }

    pub fn add_line(&mut self, grid: &Grid, areas: &CellAreas, vertices: &[Point]) {
        self.route.add(grid, areas.window, vertices);
    }

    /// Adds a polygon from its outline and its holes. One that holds the centre of no cell, such as
    /// a house on a coarse grid, lies with its whole area in the cell of its middle.
    pub fn add_polygon(&mut self, grid: &Grid, areas: &CellAreas, rings: &[Vec<Point>]) {
        let runs = Shapes::cells_of_polygon(grid, rings);

        if runs.is_empty() {
            let outline = &rings[0];
            let mean = |part: fn(&Point) -> f64| {
                outline.iter().map(part).sum::<f64>() / outline.len() as f64
            };

            let holes: f64 = rings[1..]
                .iter()
                .map(|hole| cells_in_ring(grid, hole))
                .sum();
            let cells = cells_in_ring(grid, outline) - holes;
            let middle = (mean(|point| point.0), mean(|point| point.1));
            self.add_spot(grid, areas, middle, |cell_area| cells * cell_area);
        }

        let within = runs.iter().filter_map(|run| run.intersect(&areas.window));
        self.cells.add(within);
    }

    /// The parts of it that each lie in one cell. Those of a route are its pieces, in their order.
    pub(super) fn probes(&self) -> impl Iterator<Item = Probe> {
        let of_piece = |piece: &Piece| Probe {
            cell: piece.cell,
            amount: piece.length,
        };
        let pieces = self.route.pieces.iter().map(of_piece);
        pieces.chain(self.spots.iter().copied())
    }

    /// Its route, cut wherever two neighbouring probes are not alike.
    pub fn stretches(&self, are_alike: impl Fn(usize, usize) -> bool) -> Vec<Stretch> {
        self.route.stretches(are_alike)
    }

    /// About the memory that it takes, with its tallies.
    pub fn bytes(&self) -> u64 {
        const OWN: usize = 1024;
        const PROBE: usize = 2 * size_of::<Piece>();

        (OWN + PROBE * self.probes().count()) as u64 + self.cells.bytes()
    }
}

/// The area within a ring, in cells.
fn cells_in_ring(grid: &Grid, ring: &[Point]) -> f64 {
    let from_first = |point: &Point| grid.cells_in((point.0 - ring[0].0, point.1 - ring[0].1));
    let corners = Vec::from_iter(ring.iter().map(from_first));

    let sides = corners.windows(2);
    let twice: f64 = sides
        .map(|side| side[0].0 * side[1].1 - side[1].0 * side[0].1)
        .sum();
    twice.abs() / 2.0
}
