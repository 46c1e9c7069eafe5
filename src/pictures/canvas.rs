//! A surface of pixels, which is saved as a PNG picture.

use tiny_skia::{Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use super::font;
use super::surface::{Attributes, Colour, Lettering, Pen, Point, Surface, WHITE};
use crate::error::{Error, Result};

pub struct Canvas {
    pixmap: Pixmap,
    /// The pixels in one unit.
    scale: f64,
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path_through(points: &[Point]) -> Option<Path> {
    let (first, rest) = points.split_first()?;

    let mut path = PathBuilder::new();
    path.move_to(first.0 as f32, first.1 as f32);
    for point in rest {
        path.line_to(point.0 as f32, point.1 as f32);
    }
    path.finish()
}

fn white_pixmap(width: u32, height: u32) -> Pixmap {
    let pixmap = Pixmap::new(width.max(1), height.max(1));
    let mut pixmap = pixmap.expect("a picture has at most some thousands of pixels on a side");
    pixmap.fill(Color::WHITE);
    pixmap
}

impl Canvas {
    /// A white canvas. Its size is in units of `scale` pixels.
    pub fn new(width: f64, height: f64, scale: f64) -> Self {
        let pixels = |units: f64| (units * scale).round() as u32;

        Self {
            pixmap: white_pixmap(pixels(width), pixels(height)),
            scale,
        }
    }

    pub fn width(&self) -> f64 {
        f64::from(self.pixmap.width()) / self.scale
    }

    pub fn height(&self) -> f64 {
        f64::from(self.pixmap.height()) / self.scale
    }

    /// Adds white space at the bottom.
    pub fn extend(&mut self, units: f64) {
        let height = self.pixmap.height() + (units * self.scale).round() as u32;
        let mut taller = white_pixmap(self.pixmap.width(), height);

        let drawn = self.pixmap.data();
        taller.data_mut()[..drawn.len()].copy_from_slice(drawn);
        self.pixmap = taller;
    }

    /// Colours one pixel, whatever the scale.
    pub fn set_pixel(&mut self, row: usize, col: usize, colour: Colour) {
        let index = row * self.pixmap.width() as usize + col;
        self.pixmap.data_mut()[4 * index..][..3].copy_from_slice(&colour);
    }

    fn transform(&self) -> Transform {
        Transform::from_scale(self.scale as f32, self.scale as f32)
    }

    fn fill(&mut self, path: &Path, colour: Colour) {
        let transform = self.transform();
        self.pixmap
            .fill_path(path, &paint(colour), FillRule::Winding, transform, None);
    }

    fn stroke(&mut self, path: &Path, pen: Pen) {
        let stroke = Stroke {
            width: pen.width as f32,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };

        let transform = self.transform();
        self.pixmap
            .stroke_path(path, &paint(pen.colour), &stroke, transform, None);
    }

    pub fn disc(&mut self, (x, y): Point, radius: f64, colour: Colour) {
        if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, radius as f32) {
            self.fill(&circle, colour);
        }
    }

    /// Writes a text with a white rim, so that it can be read on a map.
    pub fn text_with_halo(&mut self, at: Point, text: &str, lettering: Lettering) {
        if let Some(outline) = font::outline(text, lettering.size, lettering.start(at, text)) {
            self.stroke(&outline, Pen::new(WHITE, lettering.size / 4.0));
            self.fill(&outline, lettering.colour);
        }
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let pixels = self.pixmap.data().as_chunks::<4>().0.iter();
        let opaque = Vec::from_iter(pixels.map(|&[red, green, blue, _]| [red, green, blue]));

        self.encode(opaque.as_flattened())
            .map_err(|cause| Error::Output(format!("cannot draw the picture: {cause}")))
    }

    fn encode(&self, pixels: &[u8]) -> std::result::Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.pixmap.width(), self.pixmap.height());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        encoder.add_text_chunk("Software".into(), "terrasight".into())?;

        let mut writer = encoder.write_header()?;
        writer.write_image_data(pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

impl Surface for Canvas {
    fn line(&mut self, from: Point, to: Point, pen: Pen, attributes: Attributes) {
        self.polyline(&[from, to], pen, attributes);
    }

    fn polyline(&mut self, points: &[Point], pen: Pen, _: Attributes) {
        if let Some(path) = path_through(points) {
            self.stroke(&path, pen);
        }
    }

    fn polygon(&mut self, points: &[Point], colour: Colour) {
        if let Some(path) = path_through(points) {
            self.fill(&path, colour);
        }
    }

    fn text(&mut self, at: Point, text: &str, lettering: Lettering) {
        if let Some(outline) = font::outline(text, lettering.size, lettering.start(at, text)) {
            self.fill(&outline, lettering.colour);
        }
    }
}
