//! A structure in a picture, with the land that stands before it.

use super::columns::Columns;
use super::field::Direction;
use super::outlook::{Glimpse, Outlook, Spot};
use super::skyline;
use super::structure::Structure;
use crate::error::Result;
use crate::runtime::Meter;
use crate::terrain::Terrain;

/// The land before a structure is traced in this many steps across its width.
const SCREEN_STEPS: f64 = 64.0;

/// A structure is taken to be at least this wide, as a share of its height.
const LEAST_HALF_WIDTH: f64 = 0.03;

pub(crate) struct Standing {
    pub structure: Structure,
    pub glimpse: Glimpse,
    foot: Spot,
    tip: Spot,
    /// The skyline of the land that is nearer than the structure, from left to right.
    screen: Vec<Direction>,
}

impl Standing {
    pub(super) fn new(
        terrain: &Terrain,
        outlook: &Outlook,
        structure: &Structure,
        meter: &Meter,
    ) -> Result<Self> {
        let glimpse = outlook.glimpse(terrain, structure)?;
        let mark = outlook.mark(&terrain.grid, structure)?;
        let view = &outlook.view;
        let ground = view.stand(terrain, mark, view.target_on)?.base;

        let foot = outlook.spot(mark.point(), ground);
        let blade = structure.hub.map_or(0.0, |hub| structure.tip - hub);
        let half_width = blade.max(LEAST_HALF_WIDTH * structure.tip);
        let half_angle = half_width.atan2(foot.distance());

        let turn = foot.turn();
        let step = 2.0 * half_angle / SCREEN_STEPS;
        let columns = Columns::between(turn - half_angle, turn + half_angle, step);
        let slopes = skyline::trace(terrain, outlook, columns, foot.distance(), meter)?;

        Ok(Self {
            structure: structure.clone(),
            glimpse,
            foot,
            tip: outlook.spot(mark.point(), ground + structure.tip),
            screen: columns.with_slopes(slopes),
        })
    }

    /// The way to a point of it that is some metres to the right of its axis, and some above its
    /// foot.
    pub fn direction(&self, aside: f64, height: f64) -> Direction {
        let share = height / self.structure.tip;
        let between = |foot: f64, tip: f64| foot + share * (tip - foot);

        let distance = between(self.foot.distance(), self.tip.distance());
        let axis = Spot {
            right: between(self.foot.right, self.tip.right),
            ahead: between(self.foot.ahead, self.tip.ahead),
            up: between(self.foot.up, self.tip.up),
        }
        .direction();

        Direction {
            turn: axis.turn + aside.atan2(distance),
            slope: axis.slope * distance / distance.hypot(aside),
        }
    }

    /// The slope up to which the land hides it at a turn.
    pub fn hidden_up_to(&self, turn: f64) -> f64 {
        let after = self.screen.partition_point(|point| point.turn < turn);
        let after = after.clamp(1, self.screen.len() - 1);
        let (left, right) = (self.screen[after - 1], self.screen[after]);

        let share = ((turn - left.turn) / (right.turn - left.turn)).clamp(0.0, 1.0);
        let slope = left.slope + share * (right.slope - left.slope);
        if slope.is_nan() {
            f64::NEG_INFINITY
        } else {
            slope
        }
    }
}
