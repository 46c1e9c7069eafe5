//! Observers along a line, and over a polygon.

use crate::error::{Result, check_range, fail};
use crate::geometry::{Grid, Plane};
use crate::sight::Position;

const MOST_POINTS: usize = 10_000_000;

impl Grid {
    /// Points along a line of map coordinates: its start, and then one every `spacing` metres.
    /// By default they are a cell apart.
    pub fn sample_line(
        &self,
        vertices: &[(f64, f64)],
        spacing: Option<f64>,
    ) -> Result<Vec<(f64, f64)>> {
        let mut points = Vec::new();
        self.walk_line(vertices, spacing, |point| points.push(point))?;
        Ok(points)
    }

    /// Gives `visit` the points along a line, one by one.
    pub(crate) fn walk_line(
        &self,
        vertices: &[(f64, f64)],
        spacing: Option<f64>,
        mut visit: impl FnMut((f64, f64)),
    ) -> Result<()> {
        self.check()?;
        check_range("spacing", spacing.unwrap_or(1.0), 1e-6, f64::INFINITY)?;
        vertices
            .iter()
            .try_for_each(|&(x, y)| Position::Map(x, y).check())?;

        for &start in vertices.iter().take(1) {
            visit(start);
        }
        if vertices.len() < 2 {
            return Ok(());
        }

        let middle = || Plane::local(self, (self.rows as i64 / 2, self.cols as i64 / 2));
        let spacing = spacing.unwrap_or_else(|| middle().cell_area().sqrt());
        let mut count = 1.0;
        let mut ahead = spacing;

        for pair in vertices.windows(2) {
            let from = pair[0];
            let to = pair[1];
            let (rows, cols) = self.cells_in((to.0 - from.0, to.1 - from.1));
            let (row, col) = self.cell_at((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);

            let length = Plane::local(
                self,
                (
                    row.clamp(0, self.rows as i64),
                    col.clamp(0, self.cols as i64),
                ),
            )
            .squared(rows, cols)
            .sqrt();

            count += length / spacing;
            if !(0.0..=MOST_POINTS as f64).contains(&count) {
                fail!(
                    Argument,
                    {spacing: spacing, most: MOST_POINTS},
                    "a spacing of {spacing} m puts more than {MOST_POINTS} points on a line; give a wider one"
                );
            }

            while ahead <= length + 1e-9 * spacing {
                let share = (ahead / length).min(1.0);
                visit((
                    from.0 + share * (to.0 - from.0),
                    from.1 + share * (to.1 - from.1),
                ));
                ahead += spacing;
            }

            ahead -= length;
        }
        Ok(())
    }
}

impl Grid {
    /// Points in a polygon, `spacing` metres apart on a lattice along the grid's rows and columns,
    /// and by default at its cell centres. A polygon that holds none gets one point. `rings` are
    /// its outline and its holes, in map coordinates.
    pub fn sample_polygon(
        &self,
        rings: &[Vec<(f64, f64)>],
        spacing: Option<f64>,
    ) -> Result<Vec<(f64, f64)>> {
        let mut points = Vec::new();
        self.walk_polygon(rings, spacing, |point| points.push(point))?;
        Ok(points)
    }

    /// Gives `visit` the points within a polygon, one by one.
    pub(crate) fn walk_polygon(
        &self,
        rings: &[Vec<(f64, f64)>],
        spacing: Option<f64>,
        mut visit: impl FnMut((f64, f64)),
    ) -> Result<()> {
        self.check()?;
        check_range("spacing", spacing.unwrap_or(1.0), 1e-6, f64::INFINITY)?;

        rings
            .iter()
            .flatten()
            .try_for_each(|&(x, y)| Position::Map(x, y).check())?;

        let Some(&first) = rings.iter().flatten().next() else {
            return Ok(());
        };

        let (row, col) = self.cell_at(first.0, first.1);
        let plane = Plane::local(
            self,
            (
                row.clamp(0, self.rows as i64 - 1),
                col.clamp(0, self.cols as i64 - 1),
            ),
        );

        let [down, across] = [plane.squared(1.0, 0.0), plane.squared(0.0, 1.0)]
            .map(|side| spacing.map_or(1.0, |spacing| spacing / side.sqrt()));

        let on_lattice = |&(x, y): &(f64, f64)| {
            let (row, col) = self.cells_in((x - self.transform[0], y - self.transform[3]));
            ((row - 0.5) / down, (col - 0.5) / across)
        };

        let edges = rings.iter().flat_map(|ring| {
            ring.iter()
                .map(on_lattice)
                .zip(ring.iter().cycle().skip(1).map(on_lattice))
        });

        let edges: Vec<_> = edges
            .map(|(a, b)| if a.0 <= b.0 { (a, b) } else { (b, a) })
            .collect();

        let too_many = |count: f64| {
            if count > MOST_POINTS as f64 {
                fail!(Argument, {most: MOST_POINTS}, "the spacing puts more than {MOST_POINTS} points in a polygon; give a wider one");
            }
            Ok(())
        };

        too_many(
            edges
                .iter()
                .map(|(top, bottom)| (bottom.0 - top.0) / 2.0)
                .sum(),
        )?;

        let inside = spans(edges.iter().flat_map(|&(top, bottom)| {
            (top.0.ceil() as i64..bottom.0.ceil() as i64)
                .map(move |row| (row as f64, (top, bottom)))
        }));

        let count: f64 = inside
            .iter()
            .map(|span| span.to.ceil() - span.from.ceil())
            .sum();

        too_many(count)?;
        let mut put = |row: f64, col: f64| visit(self.centre(row * down, col * across));
        for span in inside.iter() {
            for col in span.from.ceil() as i64..span.to.ceil() as i64 {
                put(span.row, col as f64);
            }
        }

        if count == 0.0 {
            let (low, high) = edges
                .iter()
                .fold((f64::MAX, f64::MIN), |(low, high), edge| {
                    (low.min(edge.0.0), high.max(edge.1.0))
                });

            let middle = (low + high) / 2.0;
            let cut = spans(
                edges
                    .iter()
                    .filter(|(top, bottom)| (top.0..bottom.0).contains(&middle))
                    .map(|&edge| (middle, edge)),
            );

            let widest = cut
                .iter()
                .max_by(|a, b| (a.to - a.from).total_cmp(&(b.to - b.from)));

            put(
                middle,
                widest.map_or(on_lattice(&first).1, |span| (span.from + span.to) / 2.0),
            );
        }
        Ok(())
    }
}

/// The upper and the lower end of a polygon's edge.
type Edge = ((f64, f64), (f64, f64));

/// A part of a row that is inside a polygon.
struct Span {
    row: f64,
    from: f64,
    to: f64,
}

/// Turns the crossings of rows with a polygon's edges into the spans that lie inside it.
fn spans(crossings: impl Iterator<Item = (f64, Edge)>) -> Vec<Span> {
    let place = |(row, (top, bottom)): (f64, Edge)| {
        (
            row,
            top.1 + (bottom.1 - top.1) * ((row - top.0) / (bottom.0 - top.0)),
        )
    };

    let mut places: Vec<_> = crossings.map(place).collect();
    places.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));

    places
        .chunks_exact(2)
        .map(|pair| Span {
            row: pair[0].0,
            from: pair[0].1,
            to: pair[1].1,
        })
        .collect()
}
