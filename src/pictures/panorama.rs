//! A skyline as a plot of angle against azimuth, coloured by distance.

use super::canvas::Canvas;
use super::key::{self, Item};
use super::surface::{Anchor, GRID, INK};
use crate::analysis::SkylinePoint;
use crate::error::Result;
use crate::text::{distance_text, round_step, short};

const LEFT: i32 = 56;
const TOP: i32 = 14;
const WIDTH: i32 = 1080;
const HEIGHT: i32 = 300;

/// `points` are `step` degrees apart.
pub fn panorama(points: &[SkylinePoint], step: f64) -> Result<Vec<u8>> {
    let mut canvas = Canvas::for_chart(LEFT + WIDTH + 24, TOP + HEIGHT + 24);
    let angles = AngleAxis::around(points);
    let farthest = points
        .iter()
        .map(|point| point.distance)
        .fold(1e-9, f64::max);

    angles.draw(&mut canvas);
    draw_azimuth_axis(&mut canvas, points, step);
    draw_skyline(&mut canvas, points, &angles, farthest);
    draw_key(&mut canvas, farthest);
    canvas.png()
}

/// The vertical axis, in degrees above level.
struct AngleAxis {
    /// The degrees between two marks.
    tick: f64,
    /// The angles of the chart's bottom and top, in ticks.
    bottom: i32,
    top: i32,
}

impl AngleAxis {
    /// An axis that holds all points, and the level.
    fn around(points: &[SkylinePoint]) -> Self {
        let angles = points.iter().map(|point| point.angle);
        let low = angles.clone().fold(0.0, f64::min);
        let high = angles.fold(0.0, f64::max);
        let tick = round_step((high - low).max(0.1) / 6.0);

        Self {
            tick,
            bottom: (low / tick).floor() as i32 - i32::from(low < 0.0 || high == 0.0),
            top: (high / tick).floor() as i32 + 1,
        }
    }

    fn y(&self, angle: f64) -> i32 {
        let ticks_from_top = f64::from(self.top) - angle / self.tick;
        TOP + (f64::from(HEIGHT) * ticks_from_top / f64::from(self.top - self.bottom)) as i32
    }

    fn draw(&self, canvas: &mut Canvas) {
        for mark in self.bottom..=self.top {
            let angle = f64::from(mark) * self.tick;
            let label = format!("{}°", short(angle));
            let y = self.y(angle);

            canvas.rule((LEFT, y), (LEFT + WIDTH, y), GRID, 1);
            canvas.caption((LEFT - 7, y), &label, Anchor::End);
        }
    }
}

fn draw_azimuth_axis(canvas: &mut Canvas, points: &[SkylinePoint], step: f64) {
    let from = points[0].azimuth;
    let span = (step * (points.len() - 1) as f64).max(step);

    let tick = [1.0, 5.0, 15.0]
        .into_iter()
        .find(|tick| span / tick <= 16.0)
        .unwrap_or(45.0);

    for mark in (from / tick).ceil() as i32..=((from + span) / tick) as i32 {
        let azimuth = f64::from(mark) * tick;
        let compass = if azimuth % 90.0 == 0.0 {
            ["N ", "E ", "S ", "W "][azimuth as usize / 90 % 4]
        } else {
            ""
        };

        let label = format!("{compass}{}°", azimuth % 360.0);
        let x = LEFT + (f64::from(WIDTH) * (azimuth - from) / span) as i32;

        canvas.rule((x, TOP), (x, TOP + HEIGHT + 4), GRID, 1);
        canvas.caption((x, TOP + HEIGHT + 14), &label, Anchor::Middle);
    }
}

/// The colour of a distance that is a share of the farthest.
fn distance_colour(share: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(share).into_array()
}

fn draw_skyline(canvas: &mut Canvas, points: &[SkylinePoint], angles: &AngleAxis, farthest: f64) {
    let mut previous = None;

    for x in 0..=WIDTH {
        let index = f64::from(x) / f64::from(WIDTH) * (points.len() - 1) as f64;
        let before = points[index.floor() as usize];
        let after = points[index.ceil() as usize];
        let angle = before.angle + index.fract() * (after.angle - before.angle);
        let distance = points[index.round() as usize].distance;

        let top = (!angle.is_nan()).then(|| (LEFT + x, angles.y(angle)));
        if let Some(top) = top {
            canvas.block(
                top,
                (LEFT + x, TOP + HEIGHT),
                distance_colour(distance / farthest),
            );
            canvas.rule(previous.unwrap_or(top), top, INK, 2);
        }

        previous = top;
    }
}

fn draw_key(canvas: &mut Canvas, farthest: f64) {
    let name = "angle above level by azimuth; distance to the skyline";
    let item = Item::ramp(name, "0", &distance_text(farthest), distance_colour);
    key::legend(canvas, &[item]);
}
