//! What a picture is drawn with, whether it becomes pixels or an SVG.

use super::font;

pub type Colour = [u8; 3];

/// A place from the left and from the top, in the units of its surface.
pub type Point = (f64, f64);

/// The colour of what is seen.
pub const SEEN: Colour = [255, 176, 32];
pub const WHITE: Colour = [255; 3];
pub const INK: Colour = [30; 3];
pub const GRID: Colour = [215; 3];
pub const COVER: Colour = [60, 135, 75];

/// The colour of observers and of proposed structures.
pub const MARK: Colour = [215, 25, 60];

/// Names and values by which a script finds a part of an SVG. Pixels have no use for them.
pub type Attributes<'a> = &'a [(&'a str, &'a str)];

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
}

impl Pen {
    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width }
    }
}

/// The part of a text that lies at the point that is given for it.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Lettering {
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
}

impl Lettering {
    pub const fn new(size: f64) -> Self {
        Self {
            size,
            colour: INK,
            anchor: Anchor::Start,
        }
    }

    pub const fn anchored(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub const fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn width(&self, text: &str) -> f64 {
        font::width(text, self.size)
    }

    /// The text, cut short if it is wider than `room`.
    pub fn fitted(&self, text: &str, room: f64) -> String {
        font::fitted(text, self.size, room)
    }

    /// Where the baseline starts of a text that is anchored at a point.
    pub fn start(&self, (x, y): Point, text: &str) -> Point {
        let share = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        (x - share * self.width(text), y)
    }
}

pub trait Surface {
    fn line(&mut self, from: Point, to: Point, pen: Pen, attributes: Attributes);

    fn polyline(&mut self, points: &[Point], pen: Pen, attributes: Attributes);

    fn polygon(&mut self, points: &[Point], colour: Colour);

    /// Writes a text with its baseline through a point.
    fn text(&mut self, at: Point, text: &str, lettering: Lettering);

    /// Gathers all that is drawn up to [`Self::end_group`].
    fn begin_group(&mut self, _: Attributes) {}

    fn end_group(&mut self) {}

    fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        self.polygon(&corners, colour);
    }

    fn frame(&mut self, (left, top): Point, (right, bottom): Point, pen: Pen) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        self.polyline(&[&corners[..], &corners[..1]].concat(), pen, &[]);
    }
}
