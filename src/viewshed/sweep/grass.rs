//! Sweeps layers of the `grass` model, whose screen is azimuth against vertical angle.
//!
//! A cell overlaps its neighbours in the layer on that screen, but not theirs. So the even and the
//! odd cells of a layer each form a polyline, and both are merged into the horizon.

use super::screen::{Screen, StripTask};
use super::strip::Block;
use super::wedge::Wedge;
use super::wedge_shape::StraightWedges;
use crate::sight::models::grass::{TIE, corner_height, is_obstacle, lowered};
use crate::sight::{Sighting, View};
use crate::viewshed::horizon::{Horizon, Line, after};

#[derive(Default)]
pub(super) struct AngleScreen {
    spare: Horizon,
}

impl Screen for AngleScreen {
    // A cell reaches sideways into the wedge from further off, and its corners further still.
    type Shape = StraightWedges<1, 2>;

    fn position(direction: f64) -> f64 {
        direction.atan()
    }

    fn is_under_horizon(
        view: &View,
        wedge: &Wedge,
        block: &Block,
        highest: f64,
        nearest: f64,
    ) -> bool {
        ceiling(view, block, highest, nearest) < wedge.floor
    }

    fn sweep(&mut self, task: StripTask, wedge: &mut Wedge) {
        task.strip
            .arrange_by_layer(task.view, &wedge.octant, task.block);
        sweep(task, wedge, &mut self.spare);
        wedge.floor = wedge.horizon.floor();
    }
}

/// An angle that no target or obstacle of a block exceeds, given its greatest height and its least
/// squared distance.
fn ceiling(view: &View, block: &Block, highest: f64, nearest: f64) -> f64 {
    let (rows, cols) = block.window.offsets(view.cell);
    let height = view.measure.height(highest);
    let drop = view.drop * nearest;
    let rounding = (height.abs() + drop) * 4.0 * f64::from(f32::EPSILON);
    let top = height - drop + rounding + view.target_height - view.eye;

    // At the edge of the window there is no rim, and corners lie half a cell outside.
    let half_diagonal = view.measure.overhang / view.measure.map_unit;
    let corners = [
        (rows.0, cols.0),
        (rows.0, cols.1),
        (rows.1, cols.0),
        (rows.1, cols.1),
    ];

    let farthest = corners
        .iter()
        .map(|&(row, col)| view.distances.squared(row, col))
        .fold(0.0, f64::max);

    let slack = view.drop * 2.0 * nearest.sqrt() * half_diagonal * view.measure.map_unit;
    let distance = if top + slack > 0.0 {
        (view.measure.distance(nearest) - half_diagonal).max(0.0)
    } else {
        view.measure.distance(farthest) + 2.0 * half_diagonal
    };
    (top + slack).atan2(distance) + 2.0 * TIE
}

fn sweep(
    StripTask {
        view,
        block,
        strip,
        answers,
        ..
    }: StripTask,
    wedge: &mut Wedge,
    spare: &mut Horizon,
) {
    let ground =
        |l: i64, y: i64| strip.ground[(l - block.layers.0) as usize][(y - block.across.0) as usize];
    let at = |l: i64, y: i64| view.measure.height(ground(l, y));
    let mut cells = [Horizon::default(), Horizon::default()];

    // Points flatter than this can be dismissed without an arctangent.
    let floor = if wedge.floor.is_finite() {
        (wedge.floor - 1e-9).max(-std::f64::consts::FRAC_PI_2).tan()
    } else {
        f64::NEG_INFINITY
    };

    for l in wedge.layer..block.layers.1 {
        let around = wedge.around(l);
        let targets = wedge.points(l);
        let mut piece = 0;

        for cells in cells.iter_mut() {
            cells.pieces.clear();
        }

        for y in (around.0 - 1).max(0)..=(around.1 + 1).min(l) {
            let own = at(l, y);
            let offset = wedge.octant.offset(l, y);

            if own.is_nan() {
                continue;
            }

            let squared = view.distances.squared(offset.0, offset.1);
            let rise = lowered(view, own, squared);
            let distance = view.measure.distance(squared);
            let azimuth = || (y as f64 / l as f64).atan();
            let slope = (rise + view.target_height) / distance;

            if targets.contains(&y) && (slope >= floor || view.output.is_dense()) {
                let sky = wedge.horizon.height(&mut piece, azimuth());
                let needed = if view.output.is_dense() && sky.is_finite() {
                    sky.tan() * distance - rise
                } else {
                    0.0
                };

                answers.add(
                    offset,
                    Sighting {
                        ground: ground(l, y),
                        rise,
                        needed,
                        visible: sky <= slope.atan() + TIE,
                    },
                );
            }

            if !is_obstacle(view, offset, squared) {
                continue;
            }

            // The outermost corner on one side, as the tangents of its azimuth and of its vertical
            // angle.
            let corner = |side: i64| {
                let out = if y == 0 { -1 } else { -side };
                let height = corner_height(
                    own,
                    [own, at(l + out, y), at(l, y + side), at(l + out, y + side)],
                );

                let (rows, cols) = wedge.octant.offset(2 * l + out, 2 * y + side);
                let squared = view
                    .distances
                    .squared_to_point(rows as f64 / 2.0, cols as f64 / 2.0);

                (
                    (2 * y + side) as f64 / (2 * l + out) as f64,
                    lowered(view, height, squared) / view.measure.distance(squared),
                )
            };

            let entry = corner(-1);
            let exit = corner(1);
            if entry.1.max(exit.1).max(rise / distance) < floor {
                continue;
            }

            let [entry, exit] = [entry, exit].map(|(across, up)| (across.atan(), up.atan()));
            let centre = (azimuth(), (rise / distance).atan());
            let cells = &mut cells[y as usize % 2];

            // A cell's span is open: it blocks neither corner's own direction.
            cells.push(after(entry.0), Line::through(centre, entry));
            cells.push(centre.0, Line::through(centre, exit));
            cells.close(exit.0);
        }

        for cells in cells.iter().filter(|cells| !cells.pieces.is_empty()) {
            spare.merge(&wedge.horizon, cells, 0.0);
            std::mem::swap(&mut wedge.horizon, spare);
        }
    }
}
