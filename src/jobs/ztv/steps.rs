//! The steps of a study, in their order.

use std::path::PathBuf;

use serde::Serialize;

use super::layers::Layer;
use super::maps::MapMaker;
use super::method::Record;
use super::reader::Reader;
use super::report::{self, Findings};
use super::request::ZtvJob;
use super::study::{Study, Tallied};
use super::subjects::Subjects;
use super::themes::{Legends, Theme};
use super::viewpoints::{self, Schedule};
use super::{contents, picture, tables};
use crate::analysis::{Analysis, Demand};
use crate::error::Result;
use crate::geometry::Window;
use crate::host::SharedHost;
use crate::jobs::files::Input;
use crate::jobs::prepare::with_index;
use crate::jobs::reading::dem::Dem;
use crate::jobs::wireline::LINE_BYTES;
use crate::jobs::writing::folder::StagedFolder;
use crate::messages::Transcript;
use crate::pictures::{Hillshade, rings};
use crate::runtime::{Job, Run};
use crate::terrain::Terrain;
use crate::wireline::{Scene, method_for};

/// The share of a study's progress that its maps take.
const MAPS_SHARE: f64 = 0.92;

/// A file of a study, with the title under which a GIS should show it.
#[derive(Serialize)]
pub(crate) struct Named {
    pub title: String,
    pub path: String,
}

pub(crate) struct ZtvSummary {
    pub structures: usize,
    /// The m² of the study area that have terrain.
    pub area: f64,
    /// The share of that which sees any tip on bare ground.
    pub visible_share: f64,
    pub report: PathBuf,
    pub maps: Vec<Named>,
    /// The layers that lie over the maps, with the top one first.
    pub layers: Vec<Named>,
}

impl ZtvJob<'_> {
    pub fn run(&self, host: &SharedHost, input: &Input, run: &Run) -> Result<ZtvSummary> {
        self.check()?;

        let transcript = &Transcript::start();
        with_index(input, |input| {
            self.attempt(&Dem::open(host, input)?, transcript, run)
        })
    }

    fn attempt(&self, dem: &Dem, transcript: &Transcript, run: &Run) -> Result<ZtvSummary> {
        let host = dem.frame().host;
        let mut reader = Reader::new(dem, run);
        let mut study = self.plan(dem, &mut reader)?;

        let window = study.subjects.window(&dem.grid)?;
        let run = &within_budget(&study, window, &study.folder.with_scratch(run))?;
        let job = &Job::new(run)?;

        // The hillshade takes much memory for a moment, so it comes before the terrain.
        let hillshade = hillshade(&study)?;
        let terrain = dem.load(window, run)?;
        study.subjects.stand_on(&terrain, &study.method)?;

        let scenes = viewpoints::scenes(&study, &dem.grid)?;
        let schedules = viewpoints::schedules(&study, &scenes, &terrain)?;
        let tallies = make_maps(&study, hillshade, &terrain, &job.stage(0.0, MAPS_SHARE))?;

        draw_wirelines(&study, &scenes, terrain, run, &job.stage(MAPS_SHARE, 0.98))?;
        write_tables(&study, &tallies, &schedules)?;

        for source in &mut reader.sources {
            source.measure(&job.stage(0.98, 0.98))?;
        }
        host.log_warnings();
        let record = &Record::new(&study, reader.sources, transcript);
        record.write(&study)?;

        let findings = Findings {
            tallies: &tallies,
            schedules: &schedules,
            record,
        };
        report::write(&study, &findings)?;

        let summary = summary(&study, &tallies[0]);
        let own = contents::files(&study.subjects, &study.themes);
        let outdated = contents::outdated(self.folder, &own);
        study.folder.commit(&outdated, host, &reader.inputs, job)?;
        Ok(summary)
    }

    /// Reads the layers, and refuses whatever can be refused before any height is read.
    fn plan<'a>(&'a self, dem: &'a Dem, reader: &mut Reader) -> Result<Study<'a>> {
        let grid = &dem.grid;
        let method = method_for(grid, &self.method)?;
        let subjects = Subjects::read(self, reader, grid, &method)?;

        let themes = Theme::of_study(self, &subjects, dem.input.has_cover());
        let files = contents::files(&subjects, &themes);
        let folder = StagedFolder::new(self.folder, files, self.overwrite, &reader.inputs)?;

        let structures = subjects.proposed.iter();
        let centres = Vec::from_iter(structures.map(|one| picture::place_of(grid, one.position)));

        Ok(Study {
            job: self,
            dem,
            method,
            legends: Legends::new(self, &subjects),
            rings: rings(grid, &centres, &self.ring_distances()),
            subjects,
            themes,
            folder,
        })
    }
}

/// The run in which to load `window` and make every map, or an error that names the least budget
/// that works.
fn within_budget<'a>(study: &Study, window: Window, run: &Run<'a>) -> Result<Run<'a>> {
    let subjects = &study.subjects;
    let points = subjects
        .proposed
        .len()
        .max(subjects.other_structures().count());

    let outputs = study.themes.iter().map(|theme| theme.output());
    let widest = outputs.max_by_key(|output| output.bits(points, &study.method));

    let demand = Demand {
        grid: &study.dem.grid,
        heights: study.dem.stored(window),
        analysis: Analysis::Cumulative(widest.unwrap_or_default()),
        method: &study.method,
        points,
        held: subjects.bytes() + LINE_BYTES,
    };

    // A budget that is too small to spare the pictures' share still gets its maps.
    let job = &Job::new(run)?;
    let all = demand.check(job)?;
    let without_pictures = demand.check(&job.with_memory_less(picture::BYTES));

    Ok(Run {
        memory: Some(without_pictures.unwrap_or(all)),
        ..run.clone()
    })
}

fn hillshade(study: &Study) -> Result<Hillshade> {
    let dem = study.dem;
    let window = study.subjects.area.window;

    let heights = |size| dem.ground.resampled(window, size);
    Hillshade::new(&dem.grid, window, picture::SCALE, heights)
}

fn make_maps(
    study: &Study,
    hillshade: Hillshade,
    terrain: &Terrain,
    job: &Job,
) -> Result<Vec<Tallied>> {
    let bare = &terrain.uncovered();
    let mut maker = MapMaker::new(study, hillshade);
    let mut tallies = Vec::new();

    for (index, &theme) in study.themes.iter().enumerate() {
        let terrain = if theme.is_screened { terrain } else { bare };
        let job = &job.share(index, 1, study.themes.len());
        tallies.extend(maker.make(theme, terrain, job)?);
    }

    tables::tell_of_gaps(study, &tallies[0]);
    Ok(tallies)
}

/// A skyline may lie beyond the study area, and then more terrain takes the place of that of the
/// maps.
fn draw_wirelines(
    study: &Study,
    scenes: &[Scene],
    of_maps: Terrain,
    run: &Run,
    job: &Job,
) -> Result<()> {
    let windows = scenes.iter().map(|scene| scene.window);
    let Some(needed) = windows.reduce(|all, one| all.union(&one)) else {
        return Ok(());
    };

    let terrain = if of_maps.window.intersect(&needed) == Some(needed) {
        of_maps.uncovered()
    } else {
        drop(of_maps);

        // Loading reports no progress of its own, which would take the whole back to its start.
        let go_on = |_| job.report(0.0).is_ok();
        let quiet = Run {
            progress: Some(&go_on),
            ..run.clone()
        };
        study.dem.load_ground(needed, &quiet)?
    };
    viewpoints::write_wirelines(study, scenes, &terrain, job)
}

fn write_tables(study: &Study, tallies: &[Tallied], schedules: &[Schedule]) -> Result<()> {
    tables::write_receptors(study, tallies)?;

    if tables::has_routes(&study.subjects) {
        tables::write_routes(study, tallies)?;
    }
    if !schedules.is_empty() {
        viewpoints::write_schedules(study, schedules)?;
    }
    Layer::of(&study.subjects).try_for_each(|layer| layer.write(study))
}

fn summary(study: &Study, tips: &Tallied) -> ZtvSummary {
    let folder = study.job.folder;
    let named = |title: &str, file: &str| Named {
        title: title.into(),
        path: folder.join(file).display().to_string(),
    };

    let layers = Layer::of(&study.subjects);
    let mut layers = Vec::from_iter(layers.map(|layer| named(layer.title(), &layer.files()[0])));
    if tables::has_routes(&study.subjects) {
        layers.push(named("Routes, by tips seen", tables::ROUTES[0]));
    }

    let themes = study.themes.iter();
    ZtvSummary {
        structures: study.subjects.proposed.len(),
        area: tips.answered(0),
        visible_share: tips.share_seeing(0),
        report: folder.join(report::FILE),
        maps: themes
            .map(|theme| named(&theme.title(), &theme.files()[0]))
            .collect(),
        layers,
    }
}
