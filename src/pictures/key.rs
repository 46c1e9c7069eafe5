//! What explains a picture: its title, its legend, its scale bar and its north arrow.

use super::canvas::Canvas;
use super::labels::Bounds;
use super::marks::Symbol;
use super::surface::{Anchor, Colour, INK, Lettering, Pen, Point, Surface, WHITE};
use crate::text::{distance_text, round_step};

/// The white space at the sides of a legend.
pub const MARGIN: f64 = 8.0;

/// The side of the square that a north arrow takes.
pub const ARROW: f64 = 44.0;

const LETTERING: Lettering = Lettering::new(13.0);
const LINE: f64 = 22.0;
const SWATCH_HEIGHT: f64 = 14.0;

/// The space between a swatch and its label. Items are three times as far apart.
const GAP: f64 = 6.0;

/// A longer label is cut short.
const WIDEST_LABEL: f64 = 490.0;

#[derive(Clone)]
pub enum Swatch {
    Colour(Colour),
    /// Colours from left to right, each one unit wide.
    Ramp(Vec<Colour>),
    Marker(Symbol),
    Line(Pen),
}

/// One item of a legend: a swatch, with text after it and perhaps before it.
#[derive(Clone)]
pub struct Item {
    pub before: String,
    pub swatch: Swatch,
    pub label: String,
}

impl Item {
    pub fn new(swatch: Swatch, label: &str) -> Self {
        Self {
            before: String::new(),
            swatch,
            label: LETTERING.fitted(label, WIDEST_LABEL),
        }
    }

    pub fn class(colour: Colour, label: &str) -> Self {
        Self::new(Swatch::Colour(colour), label)
    }

    /// A ramp that runs from the value `low` to the value `high`.
    pub fn ramp(name: &str, low: &str, high: &str, colour: impl Fn(f64) -> Colour) -> Self {
        let colours = (0..120).map(|step| colour(f64::from(step) / 119.0));

        Self {
            before: format!("{name}: {low} "),
            ..Self::new(Swatch::Ramp(colours.collect()), high)
        }
    }

    fn swatch_width(&self) -> f64 {
        match &self.swatch {
            Swatch::Ramp(colours) => colours.len() as f64,
            Swatch::Marker(_) => SWATCH_HEIGHT,
            _ => 20.0,
        }
    }

    fn width(&self) -> f64 {
        LETTERING.width(&self.before) + self.swatch_width() + GAP + LETTERING.width(&self.label)
    }

    /// Draws it from the top left corner of its swatch's row.
    fn draw(&self, canvas: &mut Canvas, (start, top): Point) {
        let left = (start + LETTERING.width(&self.before)).round();
        let right = left + self.swatch_width();
        let bottom = top + SWATCH_HEIGHT;
        let middle = top + SWATCH_HEIGHT / 2.0;

        match &self.swatch {
            Swatch::Colour(colour) => {
                canvas.rectangle((left, top), (right, bottom), *colour);
                canvas.frame((left, top), (right, bottom), Pen::new(INK, 0.4));
            }
            Swatch::Ramp(colours) => {
                for (step, &colour) in colours.iter().enumerate() {
                    canvas.rectangle((left + step as f64, top), (right, bottom), colour);
                }
            }
            Swatch::Marker(symbol) => symbol.draw(canvas, ((left + right) / 2.0, middle), 6.0),
            Swatch::Line(pen) => canvas.line((left, middle), (right, middle), *pen, &[]),
        }

        canvas.text((start, bottom - 2.0), &self.before, LETTERING);
        canvas.text((right + GAP, bottom - 2.0), &self.label, LETTERING);
    }
}

/// Adds a title under a picture.
pub fn title(canvas: &mut Canvas, text: &str) {
    let lettering = Lettering::new(19.0);
    canvas.extend(32.0);

    let text = lettering.fitted(text, canvas.width() - 2.0 * MARGIN);
    canvas.text((MARGIN, canvas.height() - 5.0), &text, lettering);
}

/// Adds as many lines under a picture as the items take.
pub fn legend(canvas: &mut Canvas, items: &[Item]) {
    let mut corners = Vec::new();
    let mut left = MARGIN;
    let mut top = canvas.height() + GAP;

    for item in items {
        if left > MARGIN && left + item.width() > canvas.width() - MARGIN {
            left = MARGIN;
            top += LINE;
        }

        corners.push((left, top));
        left += item.width() + 3.0 * GAP;
    }

    canvas.extend(top + LINE - canvas.height());
    for (item, corner) in items.iter().zip(corners) {
        item.draw(canvas, corner);
    }
}

/// Draws a bar of a round length from its bottom left corner, for units of so many `metres`. Gives
/// the room that it takes.
pub(super) fn scale_bar(canvas: &mut Canvas, (left, bottom): Point, metres: f64) -> Bounds {
    let length = round_step(80.0 * metres);
    let label = distance_text(length);
    let start = left + 20.0;
    let end = start + length / metres;

    let bounds = Bounds {
        first: (left, bottom - 22.0),
        last: (end + LETTERING.width(&label) + 2.0 * GAP, bottom),
    };
    canvas.rectangle(bounds.first, bounds.last, WHITE);

    let middle = (start + end) / 2.0;
    canvas.rectangle((start, bottom - 14.0), (end, bottom - 8.0), INK);
    canvas.rectangle((middle, bottom - 13.0), (end - 1.0, bottom - 9.0), WHITE);

    canvas.text((left + GAP, bottom - 6.5), "0", LETTERING);
    canvas.text((end + GAP, bottom - 6.5), &label, LETTERING);
    bounds
}

/// Draws an arrow around a point, along a vector to the right and down. Gives the room that it
/// takes.
pub(super) fn north_arrow(canvas: &mut Canvas, middle: Point, (right, down): Point) -> Bounds {
    let length = right.hypot(down);
    let at = |ahead: f64, aside: f64| {
        (
            middle.0 + (ahead * right - aside * down) / length,
            middle.1 + (ahead * down + aside * right) / length,
        )
    };

    let bounds = Bounds::around(middle, ARROW / 2.0, ARROW / 2.0);
    canvas.rectangle(bounds.first, bounds.last, WHITE);

    let corners = [
        at(5.0, 0.0),
        at(-17.0, 7.0),
        at(-11.0, 0.0),
        at(-17.0, -7.0),
    ];
    canvas.polygon(&corners, INK);

    let (x, y) = at(13.0, 0.0);
    canvas.text((x, y + 5.0), "N", LETTERING.anchored(Anchor::Middle));
    bounds
}
