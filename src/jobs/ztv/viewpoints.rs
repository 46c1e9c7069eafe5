//! The schedule and the wireline of each viewpoint of a study.

use super::study::Study;
use super::subjects::Station;
use super::tables::NOWHERE;
use crate::error::{Error, Result};
use crate::geometry::Grid;
use crate::host::Shape;
use crate::host::Value::{self, Null, Real, Text, Whole};
use crate::jobs::writing::table::{Column, TableWriter};
use crate::messages::warning;
use crate::pictures::wireline::svg;
use crate::runtime::Job;
use crate::sight::Method;
use crate::terrain::Terrain;
use crate::wireline::{Glimpse, Scene, Structure, blamed_on};

pub(super) const SCHEDULE: &str = "viewpoints.csv";

/// The attribute by which a later study knows a wireline as one of its own.
pub(super) const PART_OF_STUDY: (&str, &str) = ("data-part-of", "terrasight study");

/// What one viewpoint sees of each proposed structure.
pub(super) struct Schedule {
    pub bare: Vec<Glimpse>,
    /// It is empty if the study has no cover.
    pub screened: Vec<Glimpse>,
}

/// Plans the view from each viewpoint.
pub(super) fn scenes<'a>(study: &'a Study, grid: &Grid) -> Result<Vec<Scene<'a>>> {
    // In the maps the structures are the observers, and here the viewers are.
    let method = &Method {
        observer_on: study.method.target_on,
        target_on: study.method.observer_on,
        ..study.method
    };

    let scene = |station: &Station| {
        let structures = &study.subjects.proposed;
        let scene = Scene::new(
            grid,
            &station.viewer,
            structures,
            None,
            study.job.field,
            method,
        )
        .map_err(|cause| blamed_on(&station.origin, cause))?;

        scene.warn_of_left_out(&format!("the wireline of the viewpoint {}", station.name));
        Ok(scene)
    };
    study.subjects.stations.iter().map(scene).collect()
}

fn glimpses(scene: &Scene, terrain: &Terrain, structures: &[Structure]) -> Result<Vec<Glimpse>> {
    let outlook = scene.outlook(terrain)?;
    let glimpse = |structure| outlook.glimpse(terrain, structure);
    structures.iter().map(glimpse).collect()
}

/// `terrain` has the cover, if there is any.
pub(super) fn schedules(
    study: &Study,
    scenes: &[Scene],
    terrain: &Terrain,
) -> Result<Vec<Schedule>> {
    let structures = &study.subjects.proposed;

    let schedule = |(scene, station): (&Scene, &Station)| {
        let bare = glimpses(scene, &terrain.uncovered(), structures)?;

        let screened = match terrain
            .has_cover()
            .then(|| glimpses(scene, terrain, structures))
        {
            None => Vec::new(),
            Some(Err(Error::Observer(_))) => {
                let origin = &station.origin;
                warning!(
                    "{origin}: the viewpoint is inside the cover, so with the cover it sees nothing"
                );
                bare.iter().map(Glimpse::hidden).collect()
            }
            Some(outcome) => outcome?,
        };
        Ok(Schedule { bare, screened })
    };
    scenes
        .iter()
        .zip(&study.subjects.stations)
        .map(schedule)
        .collect()
}

fn sight_columns(headings: [&'static str; 3], glimpse: &Glimpse) -> impl Iterator<Item = Column> {
    let flag = |is_seen: bool| Whole(is_seen.into());
    let values: [Value; 3] = [
        flag(glimpse.is_tip_visible),
        glimpse.is_hub_visible.map_or(Null, flag),
        Real(glimpse.visible_height),
    ];
    headings.into_iter().zip(values)
}

fn record(
    station: &Station,
    structure: &Structure,
    schedule: &Schedule,
    index: usize,
) -> Vec<Column> {
    const BARE: [&str; 3] = ["tip_visible", "hub_visible", "visible_height"];
    const SCREENED: [&str; 3] = [
        "tip_visible_screened",
        "hub_visible_screened",
        "visible_height_screened",
    ];

    let bare = &schedule.bare[index];
    let mut record = vec![
        ("viewpoint", Text(station.name.clone())),
        ("structure", Text(structure.name.clone())),
        ("distance", Real(bare.distance)),
        ("bearing", Real(bare.bearing)),
    ];

    record.extend(sight_columns(BARE, bare));
    if let Some(screened) = schedule.screened.get(index) {
        record.extend(sight_columns(SCREENED, screened));
    }
    record
}

/// There has to be at least one viewpoint.
pub(super) fn write_schedules(study: &Study, schedules: &[Schedule]) -> Result<()> {
    let subjects = &study.subjects;
    let staged = study.folder.file(SCHEDULE)?;

    let columns = record(
        &subjects.stations[0],
        &subjects.proposed[0],
        &schedules[0],
        0,
    );
    let mut table = TableWriter::by_extension(&staged, study.dem.frame(), &columns, Shape::Point)?;

    for (station, schedule) in subjects.stations.iter().zip(schedules) {
        for (index, structure) in subjects.proposed.iter().enumerate() {
            table.write(&record(station, structure, schedule, index), NOWHERE)?;
        }
    }
    table.finish()
}

/// `terrain` is bare, and has the window of every scene.
pub(super) fn write_wirelines(
    study: &Study,
    scenes: &[Scene],
    terrain: &Terrain,
    job: &Job,
) -> Result<()> {
    for (index, (scene, station)) in scenes.iter().zip(&study.subjects.stations).enumerate() {
        let wireline = scene.draw(terrain, &job.share(index, 1, scenes.len()))?;

        let title = format!("Wireline from {}", station.name);
        let text = svg(&wireline, &title, &[PART_OF_STUDY]);
        study.folder.file(&station.file)?.write(text.as_bytes())?;
    }
    Ok(())
}
