//! The markers on a map.

use super::canvas::Canvas;
use super::hillshade::{Hillshade, Place};
use super::labels::{Bounds, Label, Room};
use super::surface::{INK, MARK, Point, Surface, WHITE};

/// More markers of one kind than this are drawn small, and get no labels.
pub(super) const MOST_LABELLED: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symbol {
    /// An observer, or a structure that a study is about.
    Subject,
    /// A structure of another scheme.
    Other,
    Viewpoint,
}

impl Symbol {
    pub(super) fn draw(self, canvas: &mut Canvas, (x, y): Point, radius: f64) {
        let triangle = |size: f64| {
            let corners = [(0.0, -1.3), (1.15, 0.7), (-1.15, 0.7)];
            corners.map(|(right, down)| (x + size * right, y + size * down))
        };

        if self == Self::Viewpoint {
            canvas.polygon(&triangle(1.4 * radius), WHITE);
            canvas.polygon(&triangle(radius), [0, 80, 190]);
        } else {
            let colour = if self == Self::Subject { MARK } else { INK };
            canvas.disc((x, y), radius + 0.6, INK);
            canvas.disc((x, y), radius, WHITE);
            canvas.disc((x, y), 0.75 * radius, colour);
        }
    }
}

/// Markers of one kind.
#[derive(Clone)]
pub(crate) struct Marks {
    pub symbol: Symbol,
    /// What the legend calls one of them.
    pub kind: String,
    /// Each has a place, and a name if it is to be labelled.
    pub places: Vec<(Place, Option<String>)>,
}

impl Marks {
    /// Observers that have no names.
    pub fn of_cells(kind: &str, cells: &[(i64, i64)]) -> Self {
        let place = |&(row, col): &(i64, i64)| ((row as f64, col as f64), None);

        Self {
            symbol: Symbol::Subject,
            kind: kind.into(),
            places: cells.iter().map(place).collect(),
        }
    }
}

/// Those markers of one kind that are on the map.
pub(super) struct Drawn<'a> {
    pub marks: &'a Marks,
    pub points: Vec<Point>,
    pub named: Vec<(Point, &'a str)>,
    radius: f64,
}

impl<'a> Drawn<'a> {
    pub fn new(marks: &'a Marks, hillshade: &Hillshade) -> Self {
        let placed = marks.places.iter();
        let on_map = placed
            .map(|(place, name)| (hillshade.point(*place), name.as_deref()))
            .filter(|(point, _)| hillshade.holds(*point));

        let is_many = marks.places.len() > MOST_LABELLED;
        let named = on_map.clone().filter(|_| !is_many);

        Self {
            marks,
            points: on_map.map(|(point, _)| point).collect(),
            named: Vec::from_iter(named.filter_map(|(point, name)| Some((point, name?)))),
            radius: match marks.places.len() {
                _ if is_many => 3.0,
                1 => 6.5,
                _ => 4.5,
            },
        }
    }

    pub fn take_room(&self, room: &mut Room) {
        if self.points.len() <= MOST_LABELLED {
            for &point in &self.points {
                room.take(Bounds::around(point, self.radius, self.radius));
            }
        }
    }

    /// Labels its markers. Observers and structures get either all their labels or none, since a
    /// closer plan can show them.
    pub fn labels(&self, room: &mut Room) -> Option<Vec<Label>> {
        let beside = self.radius + 2.0;

        if self.marks.symbol != Symbol::Subject {
            let gaps = [beside, 20.0, 36.0, 54.0];
            let label = |&(point, name): &(Point, &str)| room.label(point, name, &gaps);
            return Some(self.named.iter().filter_map(label).collect());
        }

        let mut trial = room.clone();
        let label = |&(point, name): &(Point, &str)| trial.label(point, name, &[beside]);
        let labels = self.named.iter().map(label).collect::<Option<_>>()?;

        *room = trial;
        Some(labels)
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        for &point in &self.points {
            self.marks.symbol.draw(canvas, point, self.radius);
        }
    }
}
