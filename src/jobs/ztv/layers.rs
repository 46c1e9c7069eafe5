//! The layers that a GIS shows over the maps of a study: its structures, viewpoints and rings.

use std::path::Path;

use super::picture::place_of;
use super::study::Study;
use super::subjects::Subjects;
use crate::error::Result;
use crate::host::Shape;
use crate::host::Value::{Real, Text};
use crate::jobs::writing::qml::{self, Drawn};
use crate::jobs::writing::table::{Column, TableWriter};
use crate::pictures::MARK;
use crate::sight::Position;
use crate::text::distance_text;
use crate::wireline::Structure;

/// The attributes and the points of one feature.
type Feature = (Vec<Column>, Vec<(f64, f64)>);

#[derive(Clone, Copy)]
pub(super) enum Layer {
    Structures,
    Viewpoints,
    Others,
    Rings,
}

impl Layer {
    /// Every layer, with the one that lies on top first.
    pub const ALL: [Self; 4] = [
        Self::Structures,
        Self::Viewpoints,
        Self::Others,
        Self::Rings,
    ];

    /// The layers of one study.
    pub fn of(subjects: &Subjects) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|layer| match layer {
            Self::Structures | Self::Rings => true,
            Self::Viewpoints => !subjects.stations.is_empty(),
            Self::Others => !subjects.others.is_empty(),
        })
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Structures => "Proposed structures",
            Self::Viewpoints => "Viewpoints",
            Self::Others => "Other schemes",
            Self::Rings => "Distance rings",
        }
    }

    /// Its GeoPackage and its style.
    pub fn files(self) -> [String; 2] {
        let stem = match self {
            Self::Structures => "structures",
            Self::Viewpoints => "viewpoints",
            Self::Others => "others",
            Self::Rings => "rings",
        };
        ["gpkg", "qml"].map(|extension| format!("layers/{stem}.{extension}"))
    }

    fn drawn(self) -> Drawn {
        match self {
            Self::Structures => Drawn::Circle(MARK, 2.2),
            Self::Viewpoints => Drawn::Triangle([0, 80, 190], 3.4),
            Self::Others => Drawn::Circle([30; 3], 1.8),
            Self::Rings => Drawn::Line([40, 40, 60], 0.2),
        }
    }

    /// The columns with a value of each one's type, and the features.
    fn content(self, study: &Study) -> (Vec<Column>, Vec<Feature>) {
        let grid = &study.dem.grid;
        let subjects = &study.subjects;
        let point = |position: Position| {
            let (row, col) = place_of(grid, position);
            vec![grid.centre(row, col)]
        };

        let of_structure = |scheme: &str, one: &Structure| {
            (
                structure_record(scheme, &one.name, one.tip, one.hub),
                point(one.position),
            )
        };
        let structure_columns = structure_record("", "", 0.0, None);

        match self {
            Self::Structures => {
                let features = subjects
                    .proposed
                    .iter()
                    .map(|one| of_structure("proposed", one));
                (structure_columns, features.collect())
            }
            Self::Others => {
                let groups = subjects.others.iter();
                let features = groups.flat_map(|group| {
                    group
                        .structures
                        .iter()
                        .map(|one| of_structure(&group.name, one))
                });
                (structure_columns, features.collect())
            }
            Self::Viewpoints => {
                let record = |name: &str| vec![("name", Text(name.into()))];
                let stations = subjects.stations.iter();
                let features = stations.map(|one| (record(&one.name), point(one.viewer.position)));
                (record(""), features.collect())
            }
            Self::Rings => (ring_record(0.0), ring_features(study)),
        }
    }

    pub fn write(self, study: &Study) -> Result<()> {
        let [file, style] = self.files();
        let staged = study.folder.file(&file)?;
        let (columns, features) = self.content(study);

        let shape = match self {
            Self::Rings => Shape::Line,
            _ => Shape::Point,
        };
        let mut table = TableWriter::by_extension(&staged, study.dem.frame(), &columns, shape)?;
        for (record, points) in features {
            table.write(&record, &points)?;
        }
        table.finish()?;

        let label = match self {
            Self::Others => "scheme",
            _ => "name",
        };
        let text = qml::labelled(Path::new(&file), self.drawn(), label);
        study.folder.file(style)?.write(text.as_bytes())
    }
}

fn structure_record(scheme: &str, name: &str, tip: f64, hub: Option<f64>) -> Vec<Column> {
    vec![
        ("name", Text(name.into())),
        ("scheme", Text(scheme.into())),
        ("tip", Real(tip)),
        ("hub", Real(hub.unwrap_or(f64::NAN))),
    ]
}

fn ring_record(distance: f64) -> Vec<Column> {
    vec![
        ("name", Text(distance_text(distance))),
        ("distance", Real(distance)),
    ]
}

fn ring_features(study: &Study) -> Vec<Feature> {
    let grid = &study.dem.grid;
    let mut features = Vec::new();

    for ring in &study.rings {
        for line in &ring.lines {
            let points = line.iter().map(|&(row, col)| grid.centre(row, col));
            features.push((ring_record(ring.distance), points.collect()));
        }
    }
    features
}
