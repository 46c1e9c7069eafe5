//! A surface that becomes an SVG file, whose units are millimetres.

use super::font::FAMILY;
use super::surface::{Anchor, Attributes, Colour, Lettering, Pen, Point, Surface};
use crate::text::escaped;

pub struct Svg(String);

/// Millimetres to the nearest hundredth.
pub fn millimetres(value: f64) -> String {
    // Adding 0 turns -0 into 0.
    ((value * 100.0).round() / 100.0 + 0.0).to_string()
}

fn listed(attributes: Attributes) -> String {
    let one = |(name, value): &(&str, &str)| format!(" {name}=\"{}\"", escaped(value));
    attributes.iter().map(one).collect()
}

fn coordinates(points: &[Point]) -> String {
    let one = |&(x, y): &Point| format!("{},{}", millimetres(x), millimetres(y));
    Vec::from_iter(points.iter().map(one)).join(" ")
}

fn stroke(pen: Pen) -> String {
    let colour = hex::encode(pen.colour);
    format!("stroke=\"#{colour}\" stroke-width=\"{}\"", pen.width)
}

impl Svg {
    /// A white sheet that prints at the given size.
    pub fn new(width: f64, height: f64, title: &str, attributes: Attributes) -> Self {
        Self(format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}mm\" height=\"{height}mm\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FAMILY}\" \
             stroke-linejoin=\"round\"{}>\n\
             <title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n",
            listed(attributes),
            escaped(title)
        ))
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

impl Surface for Svg {
    fn line(&mut self, from: Point, to: Point, pen: Pen, attributes: Attributes) {
        let [x1, y1, x2, y2] = [from.0, from.1, to.0, to.1].map(millimetres);

        self.0 += &format!(
            "<line{} x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\" {}/>\n",
            listed(attributes),
            stroke(pen)
        );
    }

    fn polyline(&mut self, points: &[Point], pen: Pen, attributes: Attributes) {
        self.0 += &format!(
            "<polyline{} fill=\"none\" {} points=\"{}\"/>\n",
            listed(attributes),
            stroke(pen),
            coordinates(points)
        );
    }

    fn polygon(&mut self, points: &[Point], colour: Colour) {
        self.0 += &format!(
            "<polygon fill=\"#{}\" points=\"{}\"/>\n",
            hex::encode(colour),
            coordinates(points)
        );
    }

    fn text(&mut self, (x, y): Point, text: &str, lettering: Lettering) {
        let anchor = match lettering.anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };

        self.0 += &format!(
            "<text x=\"{}\" y=\"{}\" font-size=\"{}\" fill=\"#{}\" text-anchor=\"{anchor}\">{}</text>\n",
            millimetres(x),
            millimetres(y),
            lettering.size,
            hex::encode(lettering.colour),
            escaped(text)
        );
    }

    fn begin_group(&mut self, attributes: Attributes) {
        self.0 += &format!("<g{}>\n", listed(attributes));
    }

    fn end_group(&mut self) {
        self.0 += "</g>\n";
    }
}
