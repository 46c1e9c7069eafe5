//! The one font of all pictures, DejaVu Sans. It is part of the library, so a picture looks the same
//! on every machine.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// The fonts that an SVG asks for. Verdana has nearly the same widths.
pub const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// The glyph of a character. One that the font lacks is drawn as an empty box.
fn glyph(character: char) -> GlyphId {
    let shown = if character.is_control() {
        ' '
    } else {
        character
    };
    FACE.glyph_index(shown).unwrap_or_default()
}

/// The width of a character, as a share of the font's size.
fn advance(character: char) -> f64 {
    let units = FACE.glyph_hor_advance(glyph(character)).unwrap_or(0);
    f64::from(units) / f64::from(FACE.units_per_em())
}

pub fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

/// The text, or as much of it as fits into `room` with an ellipsis after it.
pub fn fitted(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }

    let mut left = room - width("…", size);
    let fits = |character: &char| {
        left -= size * advance(*character);
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The outlines of a text whose baseline starts at a point. It is `None` if nothing would show.
pub fn outline(text: &str, size: f64, (x, y): (f64, f64)) -> Option<Path> {
    let mut tracer = Tracer {
        path: PathBuilder::new(),
        origin: (x as f32, y as f32),
        scale: size as f32 / f32::from(FACE.units_per_em()),
    };

    for character in text.chars() {
        FACE.outline_glyph(glyph(character), &mut tracer);
        tracer.origin.0 += (size * advance(character)) as f32;
    }
    tracer.path.finish()
}

/// Adds the outline of a glyph to a path.
struct Tracer {
    path: PathBuilder,
    origin: (f32, f32),
    scale: f32,
}

impl Tracer {
    /// A font counts upwards, and a picture downwards.
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (
            self.origin.0 + self.scale * x,
            self.origin.1 - self.scale * y,
        )
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (x1, y1) = self.place(x1, y1);
        let (x, y) = self.place(x, y);
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (x1, y1) = self.place(x1, y1);
        let (x2, y2) = self.place(x2, y2);
        let (x, y) = self.place(x, y);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
