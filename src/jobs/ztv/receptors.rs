//! Makes receptors of the features of some files.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::geometry::Grid;
use crate::host::Shape;
use crate::jobs::reading::points::Features;
use crate::messages::warning;
use crate::ztv::{CellAreas, Receptor, StudyArea, Unit};

/// The name of the first receptor.
const STUDY_AREA: &str = "study area";

/// The study area, and then the receptors of each file. The features of a file that have one name
/// and one kind of shape make one receptor, as the links of a road do.
pub(super) fn receptors(
    files: &[Features],
    name_column: Option<&str>,
    grid: &Grid,
    area: &StudyArea,
    areas: &CellAreas,
) -> Vec<Receptor> {
    let mut receptors = vec![Receptor::of_cells(STUDY_AREA, area.cells.clone())];

    for features in files {
        let taken = HashSet::<String>::from_iter(receptors.iter().map(|one| one.name.clone()));
        let mut own = of_file(features, name_column, grid, areas);

        // A name that an earlier file has too gets that of its own file after it.
        let stem = Path::new(&features.name).file_stem().unwrap_or_default();
        for receptor in own.iter_mut().filter(|one| taken.contains(&one.name)) {
            receptor.name += &format!(" ({})", stem.to_string_lossy());
        }
        receptors.append(&mut own);
    }
    receptors
}

fn of_file(
    features: &Features,
    name_column: Option<&str>,
    grid: &Grid,
    areas: &CellAreas,
) -> Vec<Receptor> {
    let mut receptors = Vec::new();
    let mut places = HashMap::new();
    let mut unplaced = Vec::new();

    for (feature, name, origin) in features.named(name_column) {
        if feature.parts.is_empty() || feature.parts.iter().any(Result::is_err) {
            unplaced.push(origin);
        }

        for part in feature.parts.iter().flatten() {
            let unit = match part.shape {
                Shape::Point => Unit::Points,
                Shape::Line => Unit::Metres,
                Shape::Polygon => Unit::SquareMetres,
            };
            let place = *places.entry((name.clone(), unit)).or_insert_with(|| {
                receptors.push(Receptor::new(name.clone(), unit));
                receptors.len() - 1
            });

            let receptor = &mut receptors[place];
            match part.shape {
                Shape::Point => receptor.add_point(grid, areas, part.rings[0][0]),
                Shape::Line => receptor.add_line(grid, areas, &part.rings[0]),
                Shape::Polygon => receptor.add_polygon(grid, areas, &part.rings),
            }
        }
    }

    if features.list.is_empty() {
        warning!("{} has no receptors", features.name);
    }
    if let Some(first) = unplaced.first() {
        let count = unplaced.len();
        warning!(
            "{count} receptors have no place on the map, and are left out; the first is {first}"
        );
    }
    receptors
}
