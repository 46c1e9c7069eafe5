//! The path profile of one radio link.

use super::canvas::{COVER, Canvas, Colour, GRID, INK, LETTER_WIDTH, round_step, short};
use super::key::{self, Item};
use crate::analysis::Profile;
use crate::error::Result;
use crate::sight::zone;

const LEFT: i32 = 70;
const TOP: i32 = 34;
const WIDTH: i32 = 900;
const HEIGHT: i32 = 360;
const GROUND: Colour = [196, 170, 130];
const BULGE: Colour = [135, 112, 85];
const ZONE: Colour = [205, 225, 250];
const EDGE: Colour = [70, 130, 210];
const LINE: Colour = [215, 25, 60];
/// The share of the zone that is usually wanted clear.
const PASS: f64 = 0.6;

/// The greatest height of a line of points between two shares of the way; NaN past its ends.
fn highest(points: &[(f64, f64)], from: f64, to: f64) -> f64 {
    let first = points.partition_point(|point| point.0 < from).max(1);
    let Some(&[a, b]) = points.get(first - 1..=first) else {
        return f64::NAN;
    };
    let start = a.1 + (b.1 - a.1) * (from - a.0) / (b.0 - a.0);
    points[first..]
        .iter()
        .take_while(|point| point.0 <= to)
        .fold(start, |highest, point| highest.max(point.1))
}

/// `names` are those of the two ends.
pub fn profile(path: &Profile, wavelength: f64, names: [String; 2]) -> Result<Vec<u8>> {
    let sight = path.link.sight;
    let mut canvas = Canvas::new((LEFT + WIDTH + 40) as usize, (TOP + HEIGHT + 26) as usize);
    let line = |share: f64| path.ends[0] + share * (path.ends[1] - path.ends[0]);
    let radius = |share: f64| zone(wavelength, sight.distance, share);
    let heights = path
        .ground
        .iter()
        .chain(&path.tops)
        .map(|point| point.1)
        .chain(path.ends)
        .chain([-1.0, 1.0].map(|side| line(0.5) + side * radius(0.5)));
    let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), height| {
        (low.min(height), high.max(height))
    });
    let tick = round_step((high - low + path.bulge).max(1.0) / 7.0);
    let first = ((low - path.bulge) / tick - 0.3).floor();
    let last = (high / tick + 0.3).ceil();
    let x = |share: f64| LEFT + (f64::from(WIDTH) * share).round() as i32;
    let y = |height: f64| {
        TOP + (f64::from(HEIGHT) * ((last - height / tick) / (last - first)).clamp(0.0, 1.0)) as i32
    };
    for height in (first as i64..=last as i64).map(|i| i as f64 * tick) {
        let label = format!("{} m", short(height));
        canvas.line((LEFT, y(height)), (LEFT + WIDTH, y(height)), GRID, 1);
        canvas.text(
            (
                LEFT - LETTER_WIDTH * (label.len() as i32 + 1),
                y(height) - 7,
            ),
            &label,
        );
    }
    let step = round_step(sight.distance.max(1.0) / 10.0);
    for metres in (0..=(sight.distance / step) as i32).map(|i| f64::from(i) * step) {
        let at = x(metres / sight.distance.max(1.0));
        let label = format!("{} km", short(metres / 1000.0));
        canvas.line((at, TOP), (at, TOP + HEIGHT + 4), GRID, 1);
        canvas.text(
            (at - LETTER_WIDTH * label.len() as i32 / 2, TOP + HEIGHT + 8),
            &label,
        );
    }
    for share in (0..=WIDTH).map(|i| f64::from(i) / f64::from(WIDTH)) {
        let at = x(share);
        let next = share + 1.0 / f64::from(WIDTH);
        canvas.block(
            (at, y(line(share) + radius(share))),
            (at, y(line(share) - radius(share))),
            ZONE,
        );
        let layers = [
            highest(&path.tops, share, next),
            highest(&path.ground, share, next),
            first * tick + 4.0 * path.bulge * share * (1.0 - share),
        ];
        for (height, colour) in layers
            .into_iter()
            .zip([COVER, GROUND, BULGE])
            .filter(|layer| !layer.0.is_nan())
        {
            canvas.block((at, y(height)), (at, TOP + HEIGHT), colour);
        }
        let edges = [1.0, -1.0]
            .into_iter()
            .chain((at / 4 % 2 == 0).then_some(-PASS));
        for spot in edges.map(|side| (at, y(line(share) + side * radius(share)))) {
            canvas.block(spot, spot, EDGE);
        }
    }
    canvas.line(
        (x(0.0), y(path.ends[0])),
        (x(1.0), y(path.ends[1])),
        LINE,
        2,
    );
    for (share, top) in [0.0, 1.0].into_iter().zip(path.ends) {
        let foot = path
            .ground
            .iter()
            .find(|point| point.0 == share)
            .map_or(top, |point| point.1);
        canvas.line((x(share), y(foot)), (x(share), y(top)), INK, 3);
    }
    let figures = sight.clearance.zip(sight.fresnel).map(|(metres, ratio)| {
        format!("; clearance {metres:.1} m, {ratio:.2} of the first Fresnel zone")
    });
    canvas.text(
        (LEFT, 10),
        &format!(
            "{} to {}: {:.2} km{}",
            names[0],
            names[1],
            sight.distance / 1000.0,
            figures.unwrap_or_default()
        ),
    );
    let bulge = format!("the Earth's bulge ({} m)", short(path.bulge));
    let items = [
        (GROUND, "ground"),
        (COVER, "cover"),
        (BULGE, &bulge),
        (LINE, "sight line"),
        (ZONE, "first Fresnel zone, dashed at 0.6"),
    ];
    key::legend(
        &mut canvas,
        &items.map(|(colour, label)| Item::class(colour, label)),
    );
    canvas.png()
}
