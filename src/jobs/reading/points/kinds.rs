//! Counts the points, lines and polygons that observers were made from.

use super::filter::GEOMETRY;
use crate::advice::{Setting, remedies};
use crate::host::Shape;
use crate::jobs::wkb::Part;
use crate::messages::{remark, warning};

/// Each kind with its name in a filter and in a message.
const KINDS: [(Shape, &str, &str); 3] = [
    (Shape::Point, "POINT", "point"),
    (Shape::Line, "LINESTRING", "line"),
    (Shape::Polygon, "POLYGON", "polygon"),
];

/// The number of parts of each kind.
#[derive(Default)]
pub(super) struct Kinds([usize; KINDS.len()]);

/// The kind of a feature as a filter names it.
pub(super) fn name_of(parts: &[Part]) -> &'static str {
    let kind = parts
        .first()
        .and_then(|part| KINDS.iter().find(|kind| kind.0 == part.shape));
    kind.map_or("", |kind| kind.1)
}

impl Kinds {
    pub fn add(&mut self, parts: &[Part]) {
        for (count, (shape, ..)) in self.0.iter_mut().zip(KINDS) {
            *count += parts.iter().filter(|part| part.shape == shape).count();
        }
    }

    /// Says what was read, where the number of points is not that of the features.
    pub fn report(&self, source: &str, points: usize) {
        let found = self.0.iter().zip(KINDS).filter(|(count, _)| **count > 0);
        let counted = |(count, (.., noun)): (&usize, (_, _, &str))| {
            format!("{count} {noun}{}", if *count == 1 { "" } else { "s" })
        };
        let kinds = Vec::from_iter(found.map(counted));

        let read = format!(
            "{source}: read {} as {points} points in all",
            kinds.join(" and ")
        );

        if kinds.len() > 1 {
            let advice = Setting::Where.set_to(format!("{GEOMETRY} = 'POINT'"));
            warning!(
                "{read}, since lines and polygons are sampled{}",
                remedies("for one kind, ", [advice])
            );
        } else if self.0[0] == 0 && !kinds.is_empty() {
            remark!("{read}");
        }
    }
}
