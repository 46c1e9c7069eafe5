//! What stands above and below the picture of a wireline: its title, its bearings and its caption.

use super::sheet::Sheet;
use crate::pictures::surface::{Anchor, INK, Lettering, Pen, Surface, WHITE};
use crate::text::distance_text;
use crate::wireline::{Direction, Wireline};

/// The space between the sides of the sheet and any text.
const INDENT: f64 = 4.0;

const RULE: Pen = Pen::new(INK, 0.25);
const SMALL: Lettering = Lettering::new(3.6);

/// The names of the points of the compass, every 45° from north.
const COMPASS: [&str; 8] = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/// Covers whatever reaches past the picture, and writes on the margins.
pub fn draw(surface: &mut impl Surface, wireline: &Wireline, title: &str, sheet: &Sheet) {
    surface.rectangle((0.0, 0.0), (sheet.width, sheet.top), WHITE);
    surface.rectangle((0.0, sheet.bottom), (sheet.width, sheet.height), WHITE);
    surface.frame((0.0, sheet.top), (sheet.width, sheet.bottom), RULE);

    let large = Lettering::new(6.0);
    let title = large.fitted(title, sheet.width - 2.0 * INDENT);
    surface.text((INDENT, 8.5), &title, large);

    draw_bearings(surface, wireline.bearing, sheet);

    let room = sheet.width - 2.0 * INDENT;
    for (line, down) in [(facts(wireline), 6.0), (advice(wireline), 11.5)] {
        surface.text(
            (INDENT, sheet.bottom + down),
            &SMALL.fitted(&line, room),
            SMALL,
        );
    }
}

/// Marks each whole degree, and names every fifth.
fn draw_bearings(surface: &mut impl Surface, bearing: f64, sheet: &Sheet) {
    let half = sheet.field.half_angle().to_degrees();
    let lettering = SMALL.anchored(Anchor::Middle);

    for mark in (bearing - half).ceil() as i32..=(bearing + half).floor() as i32 {
        let turn = (f64::from(mark) - bearing).to_radians();
        let (x, _) = sheet.point(Direction { turn, slope: 0.0 });

        let is_named = mark % 5 == 0;
        let length = if is_named { 3.0 } else { 1.5 };
        surface.line((x, sheet.top - length), (x, sheet.top), RULE, &[]);

        let degrees = mark.rem_euclid(360);
        let name = match degrees % 45 {
            0 => format!("{degrees}° {}", COMPASS[degrees as usize / 45]),
            _ => format!("{degrees}°"),
        };

        let half_width = lettering.width(&name) / 2.0;
        if is_named && (half_width..sheet.width - half_width).contains(&x) {
            surface.text((x, sheet.top - 4.2), &name, lettering);
        }
    }
}

fn facts(wireline: &Wireline) -> String {
    let (x, y) = wireline.point;
    let decimals = if x.abs().max(y.abs()) <= 360.0 { 6 } else { 1 };
    let north = if wireline.has_true_north {
        "true north"
    } else {
        "the map's north"
    };

    let eye_height = ((wireline.eye - wireline.ground) * 100.0).round() / 100.0;
    let mut facts = vec![
        format!("Viewpoint: {x:.decimals$}, {y:.decimals$}"),
        format!("Ground height: {:.1} m", wireline.ground),
        format!("Eye height: {eye_height} m"),
        format!("Bearing: {:.1}° from {north}", wireline.bearing),
        format!("Field of view: {}", wireline.field.label()),
        format!(
            "Viewing distance: {:.1} mm",
            wireline.field.viewing_distance()
        ),
    ];

    if let Some((name, metres)) = &wireline.nearest {
        let name = SMALL.fitted(name, 100.0);
        facts.push(format!(
            "Nearest structure: {name}, {}",
            distance_text(*metres)
        ));
    }
    facts.join("  |  ")
}

fn advice(wireline: &Wireline) -> String {
    let (width, height) = wireline.field.size();
    let held = if wireline.field.is_planar() {
        "flat"
    } else {
        "curved"
    };

    format!(
        "The picture is true to scale when it is printed at {width} × {height} mm and held {held} \
         at the viewing distance. It shows the bare land, without woods or buildings. A grey name \
         belongs to a structure that the land hides."
    )
}
