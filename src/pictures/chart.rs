//! Draws the parts of a chart on whole pixels, so that its rules and columns stay sharp.

use super::canvas::Canvas;
use super::surface::{Anchor, Colour, Lettering, Pen, Point, Surface};

/// A pixel, counted from the left and from the top.
pub type Pixel = (i32, i32);

const LETTERING: Lettering = Lettering::new(12.0);

fn middle((x, y): Pixel) -> Point {
    (f64::from(x) + 0.5, f64::from(y) + 0.5)
}

impl Canvas {
    pub(super) fn for_chart(width: i32, height: i32) -> Self {
        Self::new(width.into(), height.into(), 1.0)
    }

    /// Writes a text whose letters are centred on the row of a pixel.
    pub(super) fn caption(&mut self, at: Pixel, text: &str, anchor: Anchor) {
        let (x, y) = middle(at);
        let text = LETTERING.fitted(text, self.width() - 2.0 * x.min(40.0) - 40.0);
        self.text((x, y + 4.5), &text, LETTERING.anchored(anchor));
    }

    pub(super) fn rule(&mut self, from: Pixel, to: Pixel, colour: Colour, width: u32) {
        let pen = Pen::new(colour, width.into());
        self.line(middle(from), middle(to), pen, &[]);
    }

    /// Fills the pixels from one corner through another.
    pub(super) fn block(&mut self, from: Pixel, to: Pixel, colour: Colour) {
        let first = (from.0.min(to.0), from.1.min(to.1));
        let end = (from.0.max(to.0) + 1, from.1.max(to.1) + 1);

        let corner = |(x, y): Pixel| (x.into(), y.into());
        self.rectangle(corner(first), corner(end), colour);
    }
}
