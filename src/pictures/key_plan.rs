//! A closer view under a map, for markers that are too near each other there to be labelled.

use super::canvas::Canvas;
use super::key::{self, MARGIN};
use super::labels::{Bounds, Room};
use super::marks::Symbol;
use super::surface::{GRID, Lettering, Pen, Point, Surface};

const HEIGHT: f64 = 300.0;

/// The room for labels around the outermost markers.
const RIM: f64 = 30.0;

const MARKER_RADIUS: f64 = 4.5;

/// The distances from a marker at which its label may lie.
const GAPS: [f64; 4] = [6.0, 16.0, 28.0, 42.0];

/// Adds a plan of named points. They are given as the map has them, with so many `metres` in a
/// unit.
pub(super) fn add(canvas: &mut Canvas, title: &str, points: &[(Point, &str)], metres: f64) {
    let top = canvas.height();
    canvas.extend(HEIGHT + MARGIN);

    let frame = Bounds {
        first: (MARGIN, top),
        last: (canvas.width() - MARGIN, top + HEIGHT),
    };
    canvas.frame(frame.first, frame.last, Pen::new(GRID, 1.0));

    let (zoom, placed) = fit(points, frame);
    let mut room = Room::new(frame);
    room.take(key::scale_bar(
        canvas,
        (frame.first.0 + 2.0, frame.last.1 - 2.0),
        metres / zoom,
    ));

    let lettering = Lettering::new(13.0);
    let start = (frame.first.0 + 8.0, top + 18.0);
    canvas.text(start, title, lettering);
    room.take(Bounds::around(start, lettering.width(title), 14.0));

    for &point in &placed {
        room.take(Bounds::around(point, MARKER_RADIUS, MARKER_RADIUS));
    }
    for (&point, (_, name)) in placed.iter().zip(points) {
        if let Some(label) = room.label(point, name, &GAPS) {
            label.draw(canvas);
        }
    }
    for &point in &placed {
        Symbol::Subject.draw(canvas, point, MARKER_RADIUS);
    }
}

/// Enlarges the points to fill a frame. Gives how many times, and their new places.
fn fit(points: &[(Point, &str)], frame: Bounds) -> (f64, Vec<Point>) {
    let span = |part: fn(&Point) -> f64| {
        let values = points.iter().map(|(point, _)| part(point));
        let least = values.clone().fold(f64::INFINITY, f64::min);
        let most = values.fold(least, f64::max);
        ((least + most) / 2.0, (most - least).max(1e-3))
    };
    let (middle_x, width) = span(|point| point.0);
    let (middle_y, height) = span(|point| point.1);

    let frame_width = frame.last.0 - frame.first.0;
    let zoom = ((frame_width - 8.0 * RIM) / width).min((HEIGHT - 2.0 * RIM) / height);

    let place = |((x, y), _): &(Point, &str)| {
        (
            frame.first.0 + frame_width / 2.0 + zoom * (x - middle_x),
            frame.first.1 + HEIGHT / 2.0 + zoom * (y - middle_y),
        )
    };
    (zoom, points.iter().map(place).collect())
}
