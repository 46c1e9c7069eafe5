//! Finds places for labels at which they overlap nothing.

use super::canvas::Canvas;
use super::surface::{INK, Lettering, Pen, Point, Surface};

const LETTERING: Lettering = Lettering::new(12.0);

/// A longer label is cut short.
const WIDEST_LABEL: f64 = 150.0;

/// The directions from a marker in which its label may lie, with the best first.
const SIDES: [Point; 8] = [
    (1.0, 0.0),
    (-1.0, 0.0),
    (0.0, -1.0),
    (0.0, 1.0),
    (0.7, -0.7),
    (-0.7, -0.7),
    (0.7, 0.7),
    (-0.7, 0.7),
];

/// An upright rectangle.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub first: Point,
    pub last: Point,
}

impl Bounds {
    pub fn around((x, y): Point, half_width: f64, half_height: f64) -> Self {
        Self {
            first: (x - half_width, y - half_height),
            last: (x + half_width, y + half_height),
        }
    }

    fn meets(&self, other: &Self) -> bool {
        let across = self.first.0 < other.last.0 && other.first.0 < self.last.0;
        across && self.first.1 < other.last.1 && other.first.1 < self.last.1
    }

    fn holds(&self, other: &Self) -> bool {
        let across = self.first.0 <= other.first.0 && other.last.0 <= self.last.0;
        across && self.first.1 <= other.first.1 && other.last.1 <= self.last.1
    }
}

pub(super) struct Label {
    text: String,
    bounds: Bounds,
    /// The marker, if the label is so far from it that a line has to join them.
    leader: Option<Point>,
}

impl Label {
    pub fn draw(&self, canvas: &mut Canvas) {
        let Bounds { first, last } = self.bounds;

        if let Some((x, y)) = self.leader {
            let nearest = (x.clamp(first.0, last.0), y.clamp(first.1, last.1));
            canvas.line((x, y), nearest, Pen::new(INK, 0.5), &[]);
        }
        canvas.text_with_halo((first.0 + 1.0, last.1 - 2.5), &self.text, LETTERING);
    }
}

/// The part of a picture that is still free for labels.
#[derive(Clone)]
pub(super) struct Room {
    frame: Bounds,
    taken: Vec<Bounds>,
}

impl Room {
    pub fn new(frame: Bounds) -> Self {
        Self {
            frame,
            taken: Vec::new(),
        }
    }

    pub fn take(&mut self, bounds: Bounds) {
        self.taken.push(bounds);
    }

    /// Finds room for a label, at the first of the `gaps` from its marker that has any.
    pub fn label(&mut self, marker: Point, text: &str, gaps: &[f64]) -> Option<Label> {
        let text = LETTERING.fitted(text, WIDEST_LABEL);
        let half_width = LETTERING.width(&text) / 2.0 + 1.0;
        let half_height = LETTERING.size / 2.0 + 1.0;

        let beside = |gap: f64, (right, down): Point| {
            let reach = |way: f64, half: f64| gap * way + half * way.round();
            let middle = (
                marker.0 + reach(right, half_width),
                marker.1 + reach(down, half_height),
            );
            (gap, Bounds::around(middle, half_width, half_height))
        };

        let mut places = gaps
            .iter()
            .flat_map(|&gap| SIDES.map(|side| beside(gap, side)));
        let (gap, bounds) = places.find(|(_, bounds)| self.is_free(bounds))?;

        self.take(bounds);
        Some(Label {
            text,
            bounds,
            leader: (gap > gaps[0]).then_some(marker),
        })
    }

    fn is_free(&self, bounds: &Bounds) -> bool {
        self.frame.holds(bounds) && !self.taken.iter().any(|other| other.meets(bounds))
    }
}
