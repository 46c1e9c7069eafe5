//! Draws a wireline on a sheet, as an SVG or as pixels.

mod margins;
mod names;
mod sheet;
mod turbine;

use self::names::Name;
use self::sheet::Sheet;
use super::canvas::Canvas;
use super::surface::{Attributes, Colour, INK, Pen, Point, Surface};
use super::svg::{Svg, millimetres};
use crate::error::Result;
use crate::wireline::{LandLine, Standing, Wireline};

/// The pixels in a millimetre of a picture that is saved.
pub(crate) const PRINT_SCALE: f64 = 4.0;

/// The title of a wireline whose viewpoint has no name.
pub(crate) const TITLE: &str = "Wireline";

const LAND: Colour = [246, 244, 236];
const STRUCTURE: Colour = [20, 70, 170];
const HIDDEN: Colour = [140; 3];

const SKYLINE: Pen = Pen::new(INK, 0.45);
const LEVEL: Pen = Pen::new([120, 160, 210], 0.15);

/// The wireline as an SVG file, whose root has the given attributes.
pub(crate) fn svg(wireline: &Wireline, title: &str, attributes: Attributes) -> String {
    let sheet = Sheet::of(wireline);

    let mut svg = Svg::new(sheet.width, sheet.height, title, attributes);
    draw(&mut svg, wireline, title, &sheet);
    svg.finish()
}

/// The wireline as a PNG file, with `scale` pixels in a millimetre.
pub(crate) fn png(wireline: &Wireline, title: &str, scale: f64) -> Result<Vec<u8>> {
    let sheet = Sheet::of(wireline);

    let mut canvas = Canvas::new(sheet.width, sheet.height, scale);
    draw(&mut canvas, wireline, title, &sheet);
    canvas.png()
}

fn draw(surface: &mut impl Surface, wireline: &Wireline, title: &str, sheet: &Sheet) {
    let skyline = sheet.line(&wireline.skyline);
    let corners = [(sheet.width, sheet.bottom), (0.0, sheet.bottom)];
    surface.polygon(&[&skyline[..], &corners].concat(), LAND);

    let level = sheet.level;
    surface.line(
        (0.0, level),
        (sheet.width, level),
        LEVEL,
        &[("id", "level")],
    );

    draw_land(surface, "slopes", &wireline.across_slopes, slope_pen, sheet);
    draw_land(surface, "ridges", &wireline.ridges, ridge_pen, sheet);
    surface.polyline(&skyline, SKYLINE, &[("id", "skyline")]);

    let tip = |one: &Standing| sheet.point(one.direction(0.0, one.structure.tip));
    let structures = wireline.structures.iter();
    let tips = Vec::from_iter(structures.map(|one| (tip(one), one.structure.name.as_str())));
    let names = names::place(&tips, &skyline, sheet);

    for ((standing, (tip, _)), name) in wireline.structures.iter().zip(tips).zip(&names) {
        draw_structure(surface, standing, tip, name, sheet);
    }
    margins::draw(surface, wireline, title, sheet);
}

/// From 0 for land at the viewer's feet to 1 for land in the far distance. Far lines are paler, as
/// far hills are.
fn haze(distance: f64) -> f64 {
    ((distance / 300.0).log10() / 2.0).clamp(0.0, 1.0)
}

fn slope_pen(distance: f64) -> Pen {
    let grey = (140.0 + 45.0 * haze(distance)) as u8;
    Pen::new([grey, grey, grey - 12], 0.15)
}

fn ridge_pen(distance: f64) -> Pen {
    let grey = (45.0 + 75.0 * haze(distance)) as u8;
    Pen::new([grey; 3], 0.3)
}

fn draw_land(
    surface: &mut impl Surface,
    id: &str,
    lines: &[LandLine],
    pen: fn(f64) -> Pen,
    sheet: &Sheet,
) {
    surface.begin_group(&[("id", id)]);

    for line in lines {
        let points = sheet.line(&line.points);
        let is_in_picture = |point: &Point| (sheet.top..=sheet.bottom).contains(&point.1);

        if points.iter().any(is_in_picture) {
            surface.polyline(&points, pen(line.distance), &[]);
        }
    }
    surface.end_group();
}

fn draw_structure(
    surface: &mut impl Surface,
    standing: &Standing,
    tip: Point,
    name: &Name,
    sheet: &Sheet,
) {
    surface.begin_group(&[
        ("class", "structure"),
        ("data-name", &standing.structure.name),
        ("data-x", &millimetres(tip.0)),
        ("data-y", &millimetres(tip.1)),
    ]);

    let outlines = turbine::outlines(standing, sheet);
    for outline in &outlines {
        surface.polygon(outline, STRUCTURE);
    }

    // The line from the name stops short of the tip, or of the land that hides the tip.
    let mut above = standing.direction(0.0, standing.structure.tip);
    above.slope = above.slope.max(standing.hidden_up_to(above.turn));
    let start = (name.at.0, name.at.1 + 1.2);
    let end = (tip.0, sheet.point(above).1 - 1.5);

    if end.1 > start.1 {
        let knee = (end.0, (start.1 + 9.0).min(end.1));
        surface.polyline(&[start, knee, end], Pen::new(HIDDEN, 0.12), &[]);
    }

    let colour = if outlines.is_empty() {
        HIDDEN
    } else {
        STRUCTURE
    };
    surface.text(name.at, &name.text, names::LETTERING.coloured(colour));
    surface.end_group();
}
