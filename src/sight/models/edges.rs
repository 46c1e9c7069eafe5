//! The `gridlines` and `layers` models: the straight edges between neighbouring grid points are the
//! obstacles.

use std::ops::{ControlFlow, Range};

use crate::error::Result;
use crate::geometry::Window;
use crate::sight::search::{READ, Track, search};
use crate::sight::sighting::steps;
use crate::sight::{
    Algorithm, CellPoint, GRAZE, Obstacles, Offset, Passage, Rules, SightLine, View,
};
use crate::terrain::Terrain;

pub(super) struct Edges {
    /// Whether the edges that join one layer to the next are obstacles. The edges along a layer
    /// always are.
    pub joining: bool,
}

impl Rules for Edges {
    fn algorithms(&self) -> &'static [Algorithm] {
        use Algorithm::{Dac, Horizon, R2, R3};
        if self.joining {
            &[Horizon, Dac, R3, R2]
        } else {
            &[Horizon, Dac, R3]
        }
    }

    fn obstacles(&self) -> Obstacles {
        Obstacles::Edges {
            joining: self.joining,
        }
    }

    fn follow(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        let track = Straight {
            terrain,
            view,
            target,
        };
        track.follow(0, track.steps(), line)
    }

    fn search(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        search(
            &Straight {
                terrain,
                view,
                target,
            },
            line,
        )
    }

    fn passages(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &SightLine,
        visit: &mut dyn FnMut(Passage),
    ) -> Result<()> {
        walk_crossings(
            terrain,
            view,
            CellPoint::from(target).point(),
            0.0..1.0,
            |share, height| {
                visit(Passage {
                    share,
                    clearance: share * line.top() - height,
                });
                ControlFlow::Continue(())
            },
        )
    }
}

/// A way that is straight in rows and columns. A step is a layer.
struct Straight<'a> {
    terrain: &'a Terrain<'a>,
    view: &'a View,
    target: Offset,
}

impl Straight<'_> {
    fn shares(&self, from: i64, to: i64) -> [f64; 2] {
        [from.max(1), to].map(|step| step as f64 / self.steps() as f64)
    }

    /// The cells between two shares of the way.
    fn window(&self, near: f64, far: f64) -> Option<Window> {
        let span = |own: i64, offset: i64| {
            let a = near * offset as f64;
            let b = far * offset as f64;

            // Cutting off the fraction may round either way, so there is a cell to spare.
            (
                own + a.min(b) as i64 - i64::from(offset < 0),
                own + a.max(b) as i64 + i64::from(offset > 0),
            )
        };

        self.view.window.clip(
            span(self.view.cell.0, self.target.0),
            span(self.view.cell.1, self.target.1),
        )
    }
}

impl Track for Straight<'_> {
    fn steps(&self) -> i64 {
        self.target.0.abs().max(self.target.1.abs()).max(1)
    }

    fn ceiling(&self, from: i64, to: i64) -> f64 {
        let view = self.view;
        let [near, far] = self.shares(from, to);
        let Some(window) = self.window(near, far) else {
            return f64::NEG_INFINITY;
        };

        let (rows, cols) = window.offsets(view.cell);
        let top = view.rise(
            self.terrain.highest(window),
            view.distances.least_squared(rows, cols) * (1.0 - 1e-12),
        );
        top / if top > 0.0 { near } else { far }
    }

    fn follow(&self, from: i64, to: i64, line: &mut SightLine) -> Result<()> {
        let [near, far] = self.shares(from, to);

        // The rows of a short part lie far apart in memory, so ask for all before waiting for any.
        if to - from <= READ
            && let Some(window) = self.window(near, far)
        {
            self.terrain.prefetch(window);
        }

        let top = line.top();
        let end = (self.target.0 as f64, self.target.1 as f64);
        let shares = from as f64 / self.steps() as f64..to as f64 / self.steps() as f64;
        walk_crossings(self.terrain, self.view, end, shares, |share, height| {
            line.meet(share, height / share, height / share - top > GRAZE)
        })
    }
}

/// Visits the crossings strictly between the observer and the point `end`, within some `shares` of
/// the way.
///
/// The crossings with row lines come first and then those with column lines, each from near to far.
/// `visit` gets the share of the way, and the terrain's height there above the eye. A crossing
/// beside a void is left out.
pub(crate) fn walk_crossings(
    terrain: &Terrain,
    view: &View,
    end: (f64, f64),
    shares: Range<f64>,
    mut visit: impl FnMut(f64, f64) -> ControlFlow<()>,
) -> Result<()> {
    let (rows, cols) = view.window.offsets(view.cell);
    for (by_cols, along, across, span) in [(false, end.0, end.1, rows), (true, end.1, end.0, cols)]
    {
        if view.rules().obstacles() == (Obstacles::Edges { joining: false })
            && (end.1.abs() >= end.0.abs()) != by_cols
        {
            continue;
        }

        let sign = along.signum() as i64;
        let [first, past] =
            [shares.start, shares.end].map(|share| (share * along.abs()).ceil() as i64);
        let steps = steps(past, sign, span);

        for step in first.max(*steps.start())..=*steps.end() {
            let beside = step as f64 * across / along.abs();

            // Only rounding puts a crossing this near to a grid point and not on it.
            let beside = if (beside - beside.round()).abs() < 1e-9 {
                beside.round()
            } else {
                beside
            };

            let rise = |y: i64| {
                view.rise_at(
                    terrain,
                    if by_cols {
                        (y, sign * step)
                    } else {
                        (sign * step, y)
                    },
                )
            };

            let below = beside.floor();
            let part = beside - beside.floor();
            let mut height = rise(below as i64)?;
            if part > 0.0 {
                height += part * (rise(below as i64 + 1)? - height);
            }
            if !height.is_nan() && visit(step as f64 / along.abs(), height).is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}
