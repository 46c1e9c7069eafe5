//! The path profile of one radio link.

use super::canvas::Canvas;
use super::key::{self, Item};
use super::surface::{Anchor, COVER, Colour, GRID, INK};
use crate::analysis::Profile;
use crate::error::Result;
use crate::sight::zone;
use crate::text::{round_step, short};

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

/// Draws a link's profile as a PNG picture. `names` has the names of the link's two ends.
pub fn profile(path: &Profile, wavelength: f64, names: [String; 2]) -> Result<Vec<u8>> {
    let mut canvas = Canvas::for_chart(LEFT + WIDTH + 40, TOP + HEIGHT + 26);
    let chart = Chart::new(path, wavelength);

    chart.draw_height_axis(&mut canvas);
    chart.draw_distance_axis(&mut canvas);
    for column in 0..=WIDTH {
        chart.draw_column(&mut canvas, f64::from(column) / f64::from(WIDTH));
    }
    chart.draw_link(&mut canvas);

    canvas.caption((LEFT, 17), &title(path, &names), Anchor::Start);
    draw_legend(&mut canvas, path);
    canvas.png()
}

/// A profile with its scales. A `share` is a part of the way from one end of the link to the other.
struct Chart<'a> {
    path: &'a Profile,
    wavelength: f64,
    /// The metres between two marks of the height axis.
    tick: f64,
    /// The heights of the chart's bottom and top, in ticks.
    bottom: f64,
    top: f64,
}

impl<'a> Chart<'a> {
    fn new(path: &'a Profile, wavelength: f64) -> Self {
        let mut chart = Self {
            path,
            wavelength,
            tick: 1.0,
            bottom: 0.0,
            top: 1.0,
        };

        let terrain = path.ground.iter().chain(&path.tops).map(|point| point.1);
        let zone = [-1.0, 1.0].map(|radii| chart.beside_line(0.5, radii));
        let heights = terrain.chain(path.ends).chain(zone);
        let low = heights.clone().fold(f64::MAX, f64::min);
        let high = heights.fold(f64::MIN, f64::max);

        chart.tick = round_step((high - low + path.bulge).max(1.0) / 7.0);
        chart.bottom = ((low - path.bulge) / chart.tick - 0.3).floor();
        chart.top = (high / chart.tick + 0.3).ceil();
        chart
    }

    /// The height that is so many radii of the Fresnel zone above the sight line.
    fn beside_line(&self, share: f64, radii: f64) -> f64 {
        let [start, end] = self.path.ends;
        let radius = zone(self.wavelength, self.path.link.sight.distance, share);

        start + share * (end - start) + radii * radius
    }

    fn x(&self, share: f64) -> i32 {
        LEFT + (f64::from(WIDTH) * share).round() as i32
    }

    fn y(&self, height: f64) -> i32 {
        let from_top = (self.top - height / self.tick) / (self.top - self.bottom);
        TOP + (f64::from(HEIGHT) * from_top.clamp(0.0, 1.0)) as i32
    }

    fn draw_height_axis(&self, canvas: &mut Canvas) {
        for mark in self.bottom as i64..=self.top as i64 {
            let height = mark as f64 * self.tick;
            let label = format!("{} m", short(height));
            let y = self.y(height);

            canvas.rule((LEFT, y), (LEFT + WIDTH, y), GRID, 1);
            canvas.caption((LEFT - 7, y), &label, Anchor::End);
        }
    }

    fn draw_distance_axis(&self, canvas: &mut Canvas) {
        let distance = self.path.link.sight.distance;
        let step = round_step(distance.max(1.0) / 10.0);

        for mark in 0..=(distance / step) as i32 {
            let metres = f64::from(mark) * step;
            let label = format!("{} km", short(metres / 1000.0));
            let x = self.x(metres / distance.max(1.0));

            canvas.rule((x, TOP), (x, TOP + HEIGHT + 4), GRID, 1);
            canvas.caption((x, TOP + HEIGHT + 14), &label, Anchor::Middle);
        }
    }

    /// Draws one column of pixels: the Fresnel zone, the terrain over it, and then the zone's
    /// edges.
    fn draw_column(&self, canvas: &mut Canvas, share: f64) {
        let x = self.x(share);
        let beside_line = |radii: f64| (x, self.y(self.beside_line(share, radii)));
        canvas.block(beside_line(1.0), beside_line(-1.0), ZONE);

        let next = share + 1.0 / f64::from(WIDTH);
        let bulge = self.bottom * self.tick + 4.0 * self.path.bulge * share * (1.0 - share);
        let layers = [
            (highest(&self.path.tops, share, next), COVER),
            (highest(&self.path.ground, share, next), GROUND),
            (bulge, BULGE),
        ];
        for (height, colour) in layers.into_iter().filter(|layer| !layer.0.is_nan()) {
            canvas.block((x, self.y(height)), (x, TOP + HEIGHT), colour);
        }

        let dash = (x / 4 % 2 == 0).then_some(-PASS);
        for pixel in [1.0, -1.0].into_iter().chain(dash).map(beside_line) {
            canvas.block(pixel, pixel, EDGE);
        }
    }

    /// Draws the sight line and its two masts.
    fn draw_link(&self, canvas: &mut Canvas) {
        let [start, end] = self.path.ends;
        canvas.rule(
            (self.x(0.0), self.y(start)),
            (self.x(1.0), self.y(end)),
            LINE,
            2,
        );

        for (share, top) in [(0.0, start), (1.0, end)] {
            let ground = self.path.ground.iter().find(|point| point.0 == share);
            let foot = ground.map_or(top, |point| point.1);

            let x = self.x(share);
            canvas.rule((x, self.y(foot)), (x, self.y(top)), INK, 3);
        }
    }
}

fn title(path: &Profile, [from, to]: &[String; 2]) -> String {
    let sight = path.link.sight;
    let mut title = format!("{from} to {to}: {:.2} km", sight.distance / 1000.0);

    if let Some((metres, ratio)) = sight.clearance.zip(sight.fresnel) {
        title += &format!("; clearance {metres:.1} m, {ratio:.2} of the first Fresnel zone");
    }
    title
}

fn draw_legend(canvas: &mut Canvas, path: &Profile) {
    let bulge = format!("the Earth's bulge ({} m)", short(path.bulge));
    let items = [
        (GROUND, "ground"),
        (COVER, "cover"),
        (BULGE, &bulge),
        (LINE, "sight line"),
        (ZONE, "first Fresnel zone, dashed at 0.6"),
    ];

    key::legend(
        canvas,
        &items.map(|(colour, label)| Item::class(colour, label)),
    );
}
