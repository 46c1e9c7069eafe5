//! The `geodesic` model: `gridlines` for the real place. Observers stand where they were put, grid
//! points are placed in space, and sight lines are straight there.

use std::ops::ControlFlow;

use crate::error::Result;
use crate::sight::ground_track::{AT_END, GroundTrack};
use crate::sight::search::{Track, search};
use crate::sight::{Algorithm, GRAZE, Obstacles, Offset, Passage, Rules, SightLine, View};
use crate::terrain::Terrain;

pub(super) struct Geodesic;

impl Rules for Geodesic {
    fn algorithms(&self) -> &'static [Algorithm] {
        &[Algorithm::Horizon, Algorithm::R3]
    }

    fn obstacles(&self) -> Obstacles {
        Obstacles::Edges { joining: true }
    }

    fn is_in_space(&self) -> bool {
        true
    }

    /// Placing a point costs so much more than a bound that even brute force leaves out what cannot
    /// matter.
    fn follow(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        let space = view.space().expect("this model's views are in space");
        let end = (
            target.0 as f64 + line.fraction.0,
            target.1 as f64 + line.fraction.1,
        );

        let vertical = space.vertical(end);
        let [rows, cols, up] = vertical.raised(line.found.ground);
        let normal = vertical.normal();

        if rows.hypot(cols) <= AT_END {
            return Ok(());
        }

        line.found.rise =
            view.apparent_rise(space, vertical, line.found.ground + line.target_height)
                - line.target_height;

        let ground_track = GroundTrack::to(view, space, end, (rows, cols));
        let outward = ground_track.out((normal[0], normal[1]));
        let upward = normal[2];

        search(
            &Curved {
                terrain,
                ground_track,
                rise: up - view.eye,
                outward,
                upward,
                apparent: line.found.rise,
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
        let space = view.space().expect("this model's views are in space");
        let end = (
            target.0 as f64 + line.fraction.0,
            target.1 as f64 + line.fraction.1,
        );

        let [rows, cols, up] = space
            .vertical(end)
            .raised(line.found.ground + line.target_height);
        if rows.hypot(cols) <= AT_END {
            return Ok(());
        }

        let ground_track = GroundTrack::to(view, space, end, (rows, cols));
        ground_track.cross(terrain, 0, ground_track.steps(), |crossing| {
            if crossing.along < 1.0 {
                visit(Passage {
                    share: crossing.along,
                    clearance: crossing.along * (up - view.eye) - crossing.rise,
                });
            }
            ControlFlow::Continue(())
        })
    }
}

/// The way to a target, whose ground is one length of the heading out.
struct Curved<'a> {
    terrain: &'a Terrain<'a>,
    ground_track: GroundTrack<'a>,
    /// How far the target's ground is above the eye. The next fields say how a metre along its
    /// normal moves it.
    rise: f64,
    outward: f64,
    upward: f64,
    /// The rise that the sight line reckons with.
    apparent: f64,
}

impl Curved<'_> {
    /// The height above the eye at which a line from the eye with this slope meets the target's
    /// normal.
    fn shadow(&self, slope: f64) -> f64 {
        match self.upward - slope * self.outward {
            _ if slope.is_infinite() => slope,
            closing if closing > 0.0 => self.apparent + (slope - self.rise) / closing,
            _ => f64::INFINITY.copysign(slope),
        }
    }
}

impl Track for Curved<'_> {
    fn steps(&self) -> i64 {
        self.ground_track.steps()
    }

    fn ceiling(&self, from: i64, to: i64) -> f64 {
        self.shadow(self.ground_track.steepest(self.terrain, from, to))
    }

    fn follow(&self, from: i64, to: i64, line: &mut SightLine) -> Result<()> {
        let top = line.top();
        let steps = self.steps() as f64;

        self.ground_track.cross(self.terrain, from, to, |crossing| {
            let shadow = self.shadow(crossing.rise / crossing.along);
            let share = crossing.step / steps;
            let flow = line.meet(share, shadow, shadow - top > GRAZE);

            if line.blocked_at == Some(share) {
                line.obstruction = Some(crossing.point);
            }
            flow
        })
    }
}
