//! A skyline as a plot of angle against azimuth, coloured by distance.

use super::canvas::{Canvas, GRID, INK, LETTER_WIDTH, round_step, short};
use crate::analysis::SkylinePoint;
use crate::error::Result;

const LEFT: i32 = 56;
const TOP: i32 = 14;
const WIDTH: i32 = 1080;
const HEIGHT: i32 = 300;

/// `points` are `step` degrees apart.
pub fn panorama(points: &[SkylinePoint], step: f64) -> Result<Vec<u8>> {
    let mut canvas = Canvas::new((LEFT + WIDTH + 24) as usize, (TOP + HEIGHT + 52) as usize);
    let (low, high) = points
        .iter()
        .fold((0.0_f64, 0.0_f64), |(low, high), point| {
            (low.min(point.angle), high.max(point.angle))
        });
    let tick = round_step((high - low).max(0.1) / 6.0);
    let first = (low / tick).floor() as i32 - i32::from(low < 0.0 || high == 0.0);
    let last = (high / tick).floor() as i32 + 1;
    let y = |angle: f64| {
        TOP + (f64::from(HEIGHT) * (f64::from(last) - angle / tick) / f64::from(last - first))
            as i32
    };
    for angle in (first..=last).map(|i| f64::from(i) * tick) {
        let label = format!("{}°", short(angle));
        canvas.line((LEFT, y(angle)), (LEFT + WIDTH, y(angle)), GRID, 1);
        canvas.text(
            (
                LEFT - LETTER_WIDTH * (label.chars().count() as i32 + 1),
                y(angle) - 7,
            ),
            &label,
        );
    }
    let from = points[0].azimuth;
    let span = (step * (points.len() - 1) as f64).max(step);
    let turn = [1.0, 5.0, 15.0, 45.0]
        .into_iter()
        .find(|turn| span / turn <= 16.0)
        .unwrap_or(45.0);
    for azimuth in
        ((from / turn).ceil() as i32..=((from + span) / turn) as i32).map(|i| f64::from(i) * turn)
    {
        let compass = ["N ", "E ", "S ", "W "].get(if azimuth % 90.0 == 0.0 {
            azimuth as usize / 90 % 4
        } else {
            4
        });
        let x = LEFT + (f64::from(WIDTH) * (azimuth - from) / span) as i32;
        let label = format!("{}{}°", compass.unwrap_or(&""), azimuth % 360.0);
        canvas.line((x, TOP), (x, TOP + HEIGHT + 4), GRID, 1);
        canvas.text(
            (
                x - LETTER_WIDTH * label.chars().count() as i32 / 2,
                TOP + HEIGHT + 6,
            ),
            &label,
        );
    }
    let farthest = points
        .iter()
        .fold(1e-9_f64, |far, point| far.max(point.distance));
    let colour = |share: f64| colorous::VIRIDIS.eval_continuous(share).into_array();
    let mut previous = None;
    for x in 0..=WIDTH {
        let at = f64::from(x) / f64::from(WIDTH) * (points.len() - 1) as f64;
        let before = points[at.floor() as usize];
        let after = points[at.ceil() as usize];
        let angle = before.angle + at.fract() * (after.angle - before.angle);
        let distance = points[at.round() as usize].distance;
        let top = (!angle.is_nan()).then(|| (LEFT + x, y(angle)));
        if let Some(top) = top {
            canvas.block(top, (LEFT + x, TOP + HEIGHT), colour(distance / farthest));
            canvas.line(previous.unwrap_or(top), top, INK, 2);
        }
        previous = top;
    }
    let line = TOP + HEIGHT + 30;
    let label = "angle above level by azimuth; distance to the skyline: 0 ";
    let start = canvas.text((LEFT, line), label);
    for i in 0..120 {
        canvas.block(
            (start + i, line),
            (start + i, line + 13),
            colour(f64::from(i) / 119.0),
        );
    }
    canvas.text((start + 127, line), &format!("{} m", short(farthest)));
    canvas.png()
}
