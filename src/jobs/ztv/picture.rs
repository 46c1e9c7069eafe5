//! The picture of one map of a study.

use super::study::Study;
use super::themes::{FARM_CLASSES, Theme, Topic};
use crate::analysis::NO_COUNT;
use crate::error::Result;
use crate::geometry::{Grid, Window};
use crate::pictures::{Hillshade, Map, Marks, Overlay, Place, Symbol};
use crate::sight::Position;
use crate::wireline::Structure;
use crate::ztv::Classing;

/// The pixels in a unit of drawing. A map is then sharp across an A4 page.
pub(super) const SCALE: f64 = 1.5;

/// The memory that the pixels of a map, its canvas and its PNG take together.
pub(super) const BYTES: u64 = 80 << 20;

/// The value under each pixel of a picture, picked from the rows of a map as they pass.
pub(super) struct Pixels {
    topic: Topic,
    cells: std::iter::Peekable<Box<dyn Iterator<Item = (usize, usize)>>>,
    values: Vec<f64>,
}

impl Pixels {
    pub fn new(hillshade: &Hillshade, theme: Theme) -> Self {
        let cells: Box<dyn Iterator<Item = _>> = Box::new(hillshade.cells());
        let (rows, cols) = hillshade.size();

        Self {
            topic: theme.topic,
            cells: cells.peekable(),
            values: Vec::with_capacity(rows * cols),
        }
    }

    pub fn add(&mut self, slice: Window, cells: &[u32]) {
        let end = slice.row_range().end;

        while let Some((row, col)) = self.cells.next_if(|&(row, _)| row < end) {
            self.values
                .push(match (self.topic, cells[slice.index(row, col)]) {
                    (Topic::Measure(_), bits) => f32::from_bits(bits).into(),
                    (_, NO_COUNT) => f64::NAN,
                    (Topic::Farms, groups) => Classing::Farms.class(groups) as f64,
                    (_, count) => count.into(),
                });
        }
    }
}

/// The rows and columns at which a position is drawn.
pub(super) fn place_of(grid: &Grid, position: Position) -> Place {
    match position {
        Position::Cell(row, col) => (row as f64, col as f64),
        Position::Map(x, y) => {
            let (row, col) = grid.place_at(x, y);
            (row - 0.5, col - 0.5)
        }
    }
}

pub(super) fn draw(
    study: &Study,
    theme: Theme,
    hillshade: &Hillshade,
    pixels: Pixels,
) -> Result<Vec<u8>> {
    let overlay = match theme.topic {
        Topic::Farms => {
            let seen = (0..).zip(FARM_CLASSES).skip(1);
            Overlay::listed(&Vec::from_iter(
                seen.map(|(value, (label, colour))| (value, colour, label)),
            ))
        }
        _ => Overlay::of_classes(study.legends.classes(theme)),
    };

    let mut map = Map::new(hillshade.clone());
    map.set_title(&theme.title());
    map.overlay(&pixels.values, overlay);
    map.fade_unanswered(&pixels.values, "outside the study area");
    drop(pixels);

    map.rings(&study.rings, "distance from the nearest structure");
    map.png(&marks(study, theme))
}

fn marks(study: &Study, theme: Theme) -> Vec<Marks> {
    let subjects = &study.subjects;
    let place = |position| place_of(&study.dem.grid, position);

    let named = |one: &Structure| (place(one.position), Some(one.name.clone()));
    let proposed = Marks {
        symbol: Symbol::Subject,
        kind: "proposed structure".into(),
        places: subjects.proposed.iter().map(named).collect(),
    };

    let stations = subjects.stations.iter();
    let viewpoints = Marks {
        symbol: Symbol::Viewpoint,
        kind: "viewpoint".into(),
        places: Vec::from_iter(
            stations.map(|one| (place(one.viewer.position), Some(one.name.clone()))),
        ),
    };

    // A scheme has its name once, at its first structure.
    let mut others = Marks {
        symbol: Symbol::Other,
        kind: "structure of another scheme".into(),
        places: Vec::new(),
    };
    for group in subjects
        .others
        .iter()
        .filter(|_| theme.topic == Topic::Farms)
    {
        let names = [Some(group.name.clone())]
            .into_iter()
            .chain(std::iter::repeat(None));
        let places = group.structures.iter().map(|one| place(one.position));
        others.places.extend(places.zip(names));
    }

    vec![proposed, viewpoints, others]
}
