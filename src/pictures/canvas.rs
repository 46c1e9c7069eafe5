//! A picture to draw on.

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_1::FONT_7X14};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{
    Circle, Line, PrimitiveStyle, PrimitiveStyleBuilder, Rectangle, Triangle,
};
use embedded_graphics::text::{Baseline, Text};

use crate::error::{Error, Result};

pub type Colour = [u8; 3];
/// Pixels from the left and from the top.
pub type Spot = (i32, i32);

/// The colour of what is seen.
pub const SEEN: Colour = [255, 176, 32];
pub const WHITE: Colour = [255; 3];
pub const INK: Colour = [30; 3];
pub const GRID: Colour = [215; 3];
pub const COVER: Colour = [60, 135, 75];
pub const LETTER_WIDTH: i32 = 7;

pub struct Canvas {
    pub width: usize,
    pub pixels: Vec<Colour>,
}

fn rgb([r, g, b]: Colour) -> Rgb888 {
    Rgb888::new(r, g, b)
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            pixels: vec![WHITE; width * height],
        }
    }

    /// Writes from the top left corner `at`, and gives the x at which the text ends.
    pub fn text(&mut self, at: Spot, text: &str) -> i32 {
        let Ok(end) = Text::with_baseline(
            text,
            at.into(),
            MonoTextStyle::new(&FONT_7X14, rgb(INK)),
            Baseline::Top,
        )
        .draw(self);
        end.x
    }

    pub fn line(&mut self, from: Spot, to: Spot, colour: Colour, width: u32) {
        let Ok(()) = Line::new(from.into(), to.into())
            .into_styled(PrimitiveStyle::with_stroke(rgb(colour), width))
            .draw(self);
    }

    pub fn block(&mut self, from: Spot, to: Spot, colour: Colour) {
        let Ok(()) = Rectangle::with_corners(from.into(), to.into())
            .into_styled(PrimitiveStyle::with_fill(rgb(colour)))
            .draw(self);
    }

    pub fn triangle(&mut self, [a, b, c]: [Spot; 3], colour: Colour) {
        let Ok(()) = Triangle::new(a.into(), b.into(), c.into())
            .into_styled(PrimitiveStyle::with_fill(rgb(colour)))
            .draw(self);
    }

    pub fn marker(&mut self, at: Spot, diameter: u32) {
        let style = PrimitiveStyleBuilder::new()
            .fill_color(rgb([215, 25, 60]))
            .stroke_color(rgb(WHITE))
            .stroke_width(diameter / 6)
            .build();

        let Ok(()) = Circle::with_center(at.into(), diameter)
            .into_styled(style)
            .draw(self);
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size().width, self.size().height);
        encoder.set_color(png::ColorType::Rgb);
        let encoded = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()));

        match encoded {
            Ok(()) => Ok(bytes),
            Err(cause) => Err(Error::Output(format!("cannot draw the preview: {cause}"))),
        }
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.width as u32, (self.pixels.len() / self.width) as u32)
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = std::convert::Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        pixels: I,
    ) -> std::result::Result<(), Self::Error> {
        let bounds = self.bounding_box();
        for Pixel(at, colour) in pixels.into_iter().filter(|pixel| bounds.contains(pixel.0)) {
            self.pixels[at.y as usize * self.width + at.x as usize] =
                [colour.r(), colour.g(), colour.b()];
        }
        Ok(())
    }
}

/// A number with three significant digits, or all of its whole ones.
pub fn short(value: f64) -> String {
    let decimals = if value == 0.0 {
        0
    } else {
        (2 - value.abs().log10().floor() as i32).clamp(0, 5)
    };

    let text = format!("{value:.*}", decimals as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `rough`.
pub fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|times| times * power)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power)
}
