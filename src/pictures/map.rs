//! A result over a hillshade, with its markers, rings, legend, scale and north arrow.

use super::canvas::Canvas;
use super::hillshade::Hillshade;
use super::key::{self, ARROW, Item, Swatch};
use super::key_plan;
use super::labels::{Bounds, Room};
use super::marks::{Drawn, MOST_LABELLED, Marks};
use super::overlay::Overlay;
use super::rings::{Ring, rings, usual_spacing};
use super::surface::{COVER, Colour, Pen, Point, Surface, WHITE};
use crate::error::Result;
use crate::terrain::Terrain;
use crate::text::distance_text;

/// A picture is at least this wide, so that its legend fits.
const LEAST_WIDTH: f64 = 560.0;

/// A map that is narrower or lower than this has its scale and its arrow below it.
const AMPLE: f64 = 300.0;

/// Cover of this many metres or less is not drawn.
const LOW_COVER: f64 = 0.5;

const RING: Pen = Pen::new([40, 40, 60], 0.7);

/// The grey of level ground on which nothing is drawn.
const PLAIN_GROUND: Colour = [179; 3];
const FADED_GROUND: Colour = [236; 3];

pub(crate) struct Map {
    hillshade: Hillshade,
    canvas: Canvas,
    /// Whether each pixel has cover, if any has.
    covered: Vec<bool>,
    title: Option<String>,
    legend: Vec<Item>,
    /// The points at which each ring could be labelled, and the label.
    ring_labels: Vec<(Vec<Point>, String)>,
}

impl Map {
    pub fn new(hillshade: Hillshade) -> Self {
        let (width, height) = hillshade.corner();
        let below = if width.min(height) < AMPLE {
            ARROW + 8.0
        } else {
            0.0
        };

        let mut map = Self {
            canvas: Canvas::new(width.max(LEAST_WIDTH), height + below, hillshade.scale),
            hillshade,
            covered: Vec::new(),
            title: None,
            legend: Vec::new(),
            ring_labels: Vec::new(),
        };

        map.paint(|_, light| Some(shaded(WHITE, 0.22 + 0.68 * light)));
        map
    }

    /// The rows and columns of its pixels.
    pub fn size(&self) -> (usize, usize) {
        self.hillshade.size()
    }

    /// The cell that each pixel shows, row by row. Rows never decrease.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.hillshade.cells()
    }

    pub fn set_title(&mut self, title: &str) {
        self.title = Some(title.into());
    }

    /// Colours each pixel for which `colour` gives one, from its index and its light.
    fn paint(&mut self, colour: impl Fn(usize, f64) -> Option<Colour>) {
        let (rows, cols) = self.size();

        for pixel in 0..rows * cols {
            let light = self.hillshade.light(pixel);
            if let Some(colour) = light.and_then(|light| colour(pixel, light)) {
                let (row, col) = self.hillshade.in_picture(pixel);
                self.canvas.set_pixel(row, col, colour);
            }
        }
    }

    /// Tints the cells on which a terrain has cover.
    pub fn show_cover(&mut self, terrain: &Terrain) -> Result<()> {
        if !terrain.has_cover() {
            return Ok(());
        }

        let has_cover = |(row, col): (usize, usize)| {
            let (row, col) = (row as i64, col as i64);
            Ok(terrain.top_at(row, col)? - terrain.at(row, col)? > LOW_COVER)
        };
        let covered: Vec<bool> = self.cells().map(has_cover).collect::<Result<_>>()?;

        self.paint(|pixel, light| covered[pixel].then(|| tinted(COVER, light)));
        self.covered = covered;
        self.legend.push(Item::class(COVER, "cover"));
        Ok(())
    }

    /// Draws the value of each of [`Self::cells`].
    pub fn overlay(&mut self, values: &[f64], overlay: Overlay) {
        let covered = std::mem::take(&mut self.covered);
        let cols = self.size().1;

        // Cover shows through a result as dots.
        let is_dot = |pixel: usize| {
            let is_on_lattice =
                (pixel / cols).is_multiple_of(3) && (pixel % cols).is_multiple_of(3);
            is_on_lattice && covered.get(pixel) == Some(&true)
        };

        self.paint(|pixel, light| {
            let colour = (overlay.colour)(values[pixel])?;
            let colour = if is_dot(pixel) { COVER } else { colour };
            Some(if overlay.is_shaded {
                tinted(colour, light)
            } else {
                colour
            })
        });
        self.legend.splice(0..0, overlay.items);
    }

    /// Fades the pixels whose value is NaN, so that land with no answer does not look like land
    /// that sees nothing.
    pub fn fade_unanswered(&mut self, values: &[f64], label: &str) {
        let faded = |light: f64| shaded(WHITE, 0.8 + 0.18 * light);
        self.paint(|pixel, light| values[pixel].is_nan().then(|| faded(light)));

        self.legend.push(Item::class(PLAIN_GROUND, "not seen"));
        self.legend.push(Item::class(FADED_GROUND, label));
    }

    /// Joins pairs of cells.
    pub fn lines(
        &mut self,
        pairs: impl Iterator<Item = [(i64, i64); 2]>,
        colour: Colour,
        label: &str,
    ) {
        let pen = Pen::new(colour, 2.0);

        for cells in pairs {
            let [from, to] = cells.map(|(row, col)| self.hillshade.point((row as f64, col as f64)));
            if self.hillshade.holds(from) && self.hillshade.holds(to) {
                self.canvas.line(from, to, pen, &[]);
            }
        }
        self.legend.push(Item::new(Swatch::Line(pen), label));
    }

    pub fn rings(&mut self, rings: &[Ring], label: &str) {
        let is_on_map = |point: &Point| self.hillshade.holds(*point);

        for ring in rings {
            let mut drawn = Vec::new();

            for line in &ring.lines {
                let points = Vec::from_iter(line.iter().map(|&place| self.hillshade.point(place)));
                for part in points.split(|point| !is_on_map(point)) {
                    self.canvas.polyline(part, RING, &[]);
                    drawn.extend(part);
                }
            }

            // Labels line up towards the top right, where a round study area leaves room.
            drawn.sort_by(|a: &Point, b: &Point| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
            self.ring_labels.push((drawn, distance_text(ring.distance)));
        }
        self.legend.push(Item::new(Swatch::Line(RING), label));
    }

    /// Draws rings at a round spacing around a few observers, as far as the map reaches.
    pub fn rings_around(&mut self, observers: &Marks) {
        if observers.places.len() > MOST_LABELLED {
            return;
        }

        let reach = self.hillshade.span() / 2.0;
        let spacing = usual_spacing(1.5 * reach);
        let steps = 1..=(reach / spacing) as u32;
        let distances = Vec::from_iter(steps.map(|step| f64::from(step) * spacing));

        let places = Vec::from_iter(observers.places.iter().map(|mark| mark.0));
        let rings = rings(&self.hillshade.grid, &places, &distances);
        self.rings(&rings, "distance from the nearest");
    }

    /// Draws the markers and all that explains the map, and saves the picture. The first kind of
    /// marker lies on top.
    pub fn png(mut self, kinds: &[Marks]) -> Result<Vec<u8>> {
        let mut room = self.draw_scale_and_arrow();
        let kinds = Vec::from_iter(kinds.iter().map(|marks| Drawn::new(marks, &self.hillshade)));

        for drawn in &kinds {
            drawn.take_room(&mut room);
        }
        let mut crowded = Vec::new();
        let mut labels = Vec::new();
        for drawn in &kinds {
            match drawn.labels(&mut room) {
                Some(own) => labels.extend(own),
                None => crowded.push(drawn),
            }
        }
        labels.extend(self.ring_labels.iter().filter_map(|(points, text)| {
            let mut points = points.iter();
            points.find_map(|&point| room.label(point, text, &[1.0]))
        }));

        for label in &labels {
            label.draw(&mut self.canvas);
        }
        for drawn in kinds.iter().rev() {
            drawn.draw(&mut self.canvas);
        }

        self.explain(&kinds);
        for drawn in crowded {
            let title = format!("Each {}, closer", drawn.marks.kind);
            key_plan::add(
                &mut self.canvas,
                &title,
                &drawn.named,
                self.hillshade.metres(),
            );
        }
        self.canvas.png()
    }

    /// Gives the room that they leave for labels.
    fn draw_scale_and_arrow(&mut self) -> Room {
        let mut room = Room::new(Bounds {
            first: (0.0, 0.0),
            last: self.hillshade.corner(),
        });

        let canvas = &mut self.canvas;
        let bottom = canvas.height() - 4.0;
        let arrow = (canvas.width() - 4.0 - ARROW / 2.0, bottom - ARROW / 2.0);

        room.take(key::scale_bar(
            canvas,
            (4.0, bottom),
            self.hillshade.metres(),
        ));
        room.take(key::north_arrow(canvas, arrow, self.hillshade.north()));
        room
    }

    fn explain(&mut self, kinds: &[Drawn]) {
        if let Some(title) = &self.title {
            key::title(&mut self.canvas, title);
        }

        for Drawn { marks, .. } in kinds.iter().filter(|drawn| !drawn.points.is_empty()) {
            let item = Item::new(Swatch::Marker(marks.symbol), &marks.kind);
            self.legend.push(item);
        }
        key::legend(&mut self.canvas, &self.legend);
    }
}

fn shaded(colour: Colour, shade: f64) -> Colour {
    colour.map(|channel| (f64::from(channel) * shade) as u8)
}

/// A colour through which the hillshade shows.
fn tinted(colour: Colour, light: f64) -> Colour {
    shaded(colour, 0.55 + 0.55 * light)
}
