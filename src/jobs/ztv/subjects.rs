//! All that a study is about, as its files give it.

use super::reader::Reader;
use super::receptors::receptors;
use super::request::ZtvJob;
use super::schemes::{self, Group};
use crate::error::{Result, fail};
use crate::geometry::{Grid, Window};
use crate::jobs::reading::points::Features;
use crate::jobs::reading::structures::{self, points_of};
use crate::sight::{Eye, Method, Observer, Position, Viewpoint};
use crate::terrain::Terrain;
use crate::text::file_names;
use crate::wireline::{Structure, blamed_on, cell_on, check_ground};
use crate::ztv::{CellAreas, Receptor, StudyArea};

/// A place that gets a schedule and a wireline.
pub(super) struct Station {
    pub name: String,
    /// What a message calls it.
    pub origin: String,
    pub viewer: Observer,
    /// Its wireline, from the top of the study's folder.
    pub file: String,
}

pub(super) struct Subjects {
    pub proposed: Vec<Structure>,
    pub others: Vec<Group>,
    pub stations: Vec<Station>,
    pub receptors: Vec<Receptor>,
    pub area: StudyArea,
    pub cell_areas: CellAreas,
}

impl Subjects {
    pub fn read(job: &ZtvJob, reader: &mut Reader, grid: &Grid, method: &Method) -> Result<Self> {
        let proposal = reader.proposal(&job.structures)?;
        let proposed = structures::proposed(&proposal, &job.chosen)?;
        for structure in &proposed {
            structure.cell(grid)?;
        }

        let mut read_all = |role, files: &[std::path::PathBuf]| -> Result<Vec<Features>> {
            let read = |file: &std::path::PathBuf| reader.layer(role, &job.points_in(file));
            files.iter().map(read).collect()
        };
        let schemes = read_all("other schemes", &job.others)?;
        let viewpoints = read_all("viewpoints", job.viewpoints.as_slice())?;
        let places = read_all("receptors", &job.receptors)?;

        let all = [&proposal].into_iter().chain(&schemes).chain(&viewpoints);
        structures::check_name(&job.chosen, all.chain(&places))?;
        let stations = viewpoints.first().map(|file| stations(file, job, grid));
        let stations = stations.transpose()?.unwrap_or_default();

        let grid = &method.simplified(grid);
        let area = StudyArea::new(grid, &proposed, job.radius, method)?;
        let mut others = schemes::groups(&schemes, job, grid)?;
        for group in &mut others {
            group.settle(grid, &area, job.radius, method)?;
        }

        let grid = &grid.without_true_projection();
        let cell_areas = CellAreas::new(grid, area.window);
        let receptors = receptors(
            &places,
            job.chosen.name.as_deref(),
            grid,
            &area,
            &cell_areas,
        );

        Ok(Self {
            proposed,
            others,
            stations,
            receptors,
            area,
            cell_areas,
        })
    }

    pub fn other_structures(&self) -> impl Iterator<Item = &Structure> {
        self.others.iter().flat_map(|group| &group.structures)
    }

    pub fn has_hubs(&self) -> bool {
        self.proposed
            .iter()
            .any(|structure| structure.hub.is_some())
    }

    /// The terrain under every sight line of the maps and the schedules.
    pub fn window(&self, grid: &Grid) -> Result<Window> {
        let structures = self.proposed.iter().chain(self.other_structures());
        let positions = structures.map(|structure| structure.position);
        let viewers = self.stations.iter().map(|station| station.viewer.position);

        let mut window = self.area.window;
        for position in positions.chain(viewers) {
            window = window.union(&grid.under_lines(position.cell(grid)?, self.area.window));
        }
        Ok(window)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> u64 {
        let receptors = self.receptors.iter().map(Receptor::bytes);
        let reaches = self.others.iter().map(|group| group.reach.bytes());
        receptors.chain(reaches).sum()
    }

    /// Fails unless every proposed structure and every viewpoint can stand on the terrain. A
    /// structure of another scheme that cannot is left out with a warning.
    pub fn stand_on(&mut self, terrain: &Terrain, method: &Method) -> Result<()> {
        for structure in &self.proposed {
            structure.check_ground(terrain)?;

            // This refuses a hub or a tip that is inside the cover.
            let mut lowest = structure.as_observer(structure.hub.unwrap_or(structure.tip));
            lowest.limits.max_distance = Some(0.0);
            Viewpoint::new(&terrain.grid, &lowest, method)
                .and_then(|viewpoint| viewpoint.probe(terrain))
                .map_err(|cause| blamed_on(&structure.origin, cause))?;
        }

        for station in &self.stations {
            check_ground(terrain, station.viewer.position)
                .map_err(|cause| blamed_on(&station.origin, cause))?;
        }
        schemes::drop_those_on_voids(&mut self.others, terrain)
    }
}

fn stations(features: &Features, job: &ZtvJob, grid: &Grid) -> Result<Vec<Station>> {
    let mut found: Vec<(String, String, Position)> = Vec::new();

    for (feature, name, origin) in features.named(job.chosen.name.as_deref()) {
        for position in points_of(feature, &origin, "viewpoint")? {
            let position = position?;
            cell_on(grid, position).map_err(|cause| blamed_on(&origin, cause))?;
            found.push((name.clone(), origin.clone(), position));
        }
    }
    if found.is_empty() {
        fail!(
            Input,
            "{} has no viewpoints; add a row or a point for each",
            features.name
        );
    }

    let stems = file_names(found.iter().map(|(name, ..)| name.as_str()));
    let station = |((name, origin, position), stem)| Station {
        name,
        origin,
        viewer: Observer {
            eye: Eye::Height(job.eye_height),
            ..Observer::at(position)
        },
        file: format!("wirelines/{stem}.svg"),
    };
    Ok(found.into_iter().zip(stems).map(station).collect())
}
