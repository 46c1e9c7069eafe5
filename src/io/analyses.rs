//! The analyses of many observers, and the skyline, from file to file.

use std::path::Path;

use gdal::raster::GdalDataType;

use super::dem::Dem;
use super::features::{Loaded, read_area, read_observers};
use super::preview::{Map, Overlay, panorama};
use super::raster::{Layout, RasterWriter};
use super::staging::Outputs;
use super::table::Value::{Real, Text, Whole};
use super::table::{Column, TableWriter};
use super::viewshed::{SEEN, parameters};
use super::{Destination, Input, Points, formats};
use crate::analysis::{Cumulative, skyline_window};
use crate::runtime::Job;
use crate::{
    Candidates, CumulativeOutput, CumulativeSummary, Goal, Link, Method, NO_COUNT, Observer, Observers, Position,
    Result, Run, Siting, SkylinePoint,
};

/// Pairs past this many are not drawn.
const DRAWN_LINKS: usize = 100_000;

/// An observer's id if the file has any, else its position.
fn label(observers: &Observers, index: usize, named: bool) -> super::table::Value {
    if named { Text(observers.name(index)) } else { Whole(index as i64) }
}

fn has_names(observers: &Observers) -> bool {
    observers.list.iter().any(|(name, _)| name.is_some())
}

/// Writes what many observers see, and a record for each in `table`. The default output is the count,
/// or the sum of the weights if the observers have any.
pub fn cumulative(
    input: &Input,
    points: &Points,
    destination: &Destination,
    table: Option<&Path>,
    method: &Method,
    output: Option<CumulativeOutput>,
    run: &Run,
) -> Result<CumulativeSummary> {
    let dem = Dem::open_for(input, method)?;
    formats::driver(destination, true)?;
    table.map(|table| formats::driver(&Destination::new(table), false)).transpose()?;
    let Loaded { observers, files } = read_observers(points, &dem)?;
    let weighted =
        observers.list.iter().any(|(_, observer)| observer.as_ref().is_ok_and(|observer| observer.weight != 1.0));
    let output = output.unwrap_or(if weighted { CumulativeOutput::Weight } else { CumulativeOutput::Count });
    let outputs = Outputs::new(destination, table, &[files, dem.files.clone()].concat())?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;
    let terrain = dem.load(dem.grid.window(), &job.stage(0.0, 0.0))?;
    let cumulative = Cumulative::new(&terrain, &observers, method, output, job)?;
    let unit = if output == CumulativeOutput::HeightNeeded { "m" } else { "" };
    let layout = Layout {
        window: terrain.window,
        cell: if output.is_float() { GdalDataType::Float32 } else { GdalDataType::UInt32 },
        nodata: if output.is_float() { f64::NAN } else { NO_COUNT.into() },
        palette: &[],
        description: (output.name(), unit),
        parameters: [
            vec![("OBSERVERS", cumulative.stations.len().to_string())],
            parameters(&dem.grid, &points.defaults, method)?,
        ]
        .concat(),
        page_shift: cumulative.budget.page_shift,
    };
    let mut writer = RasterWriter::new(&outputs.main, destination, &dem, &layout, job)?;
    let summary = cumulative.run(&mut |slice, bytes| writer.write(slice, bytes, job), job)?;
    let geotiff = writer.finish()?;
    if let Some(staged) = &outputs.table {
        let named = has_names(&observers);
        let record = |index: usize, (x, y): (f64, f64)| -> [Column; 5] {
            let area = Real(summary.visible_areas[index].unwrap_or(f64::NAN));
            [
                ("index", Whole(index as i64)),
                ("observer", label(&observers, index, named)),
                ("x", Real(x)),
                ("y", Real(y)),
                ("area", area),
            ]
        };
        let mut writer =
            TableWriter::new(staged, &Destination::new(&staged.name), &dem, &record(0, (0.0, 0.0)), false)?;
        for (index, (_, observer)) in observers.list.iter().enumerate() {
            let point = if let Ok(Observer { position: Position::Map(x, y), .. }) = *observer {
                (x, y)
            } else {
                (f64::NAN, f64::NAN)
            };
            writer.write(&record(index, point), &[point])?;
        }
        writer.finish()?;
    }
    if let Some(staged) = &outputs.preview {
        let (label, from) = match output {
            CumulativeOutput::Count => ("seen by", 1.0),
            CumulativeOutput::Weight => ("weight", f64::MIN_POSITIVE),
            CumulativeOutput::HeightNeeded => ("height needed (m)", 0.0),
            CumulativeOutput::Nearest => ("nearest observer", 0.0),
        };
        let mut map = Map::hillshade(&dem, terrain.window)?;
        map.overlay_file(&geotiff, &Overlay::Ramp { label, from }, staged)?;
        map.save(&cumulative.stations.iter().map(|(_, station)| station.cell).collect::<Vec<_>>(), "observer", staged)?;
    }
    job.report(1.0).and_then(|()| outputs.commit()).map(|()| summary)
}

/// Writes a record for each pair, and gives the number of pairs and of visible ones.
pub fn intervisibility(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    method: &Method,
    run: &Run,
) -> Result<(u64, u64)> {
    let dem = Dem::open_for(input, method)?;
    let (from, to) = (read_observers(points, &dem)?, targets.map(|targets| read_observers(targets, &dem)).transpose()?);
    let inputs = [dem.files.clone(), from.files, to.iter().flat_map(|to| to.files.clone()).collect()].concat();
    let (outputs, observers, targets) =
        (Outputs::new(destination, None, &inputs)?, &from.observers, to.as_ref().map(|to| &to.observers));
    let (run, ends) = (&outputs.main.with_scratch(run), targets.unwrap_or(observers));
    let named = (has_names(observers), has_names(ends));
    let record = |link: Option<&Link>| -> [Column; 8] {
        let (observer, target) = link.map_or((0, 0), |link| (link.observer, link.target));
        let name = |observers: &Observers, index, named| {
            if link.is_none() && named { Text(String::new()) } else { label(observers, index, named) }
        };
        let sight = link.map(|link| link.sight);
        let (x, y) = sight.and_then(|sight| sight.obstruction).unwrap_or((f64::NAN, f64::NAN));
        [
            ("observer", name(observers, observer, named.0)),
            ("target", name(ends, target, named.1)),
            ("visible", Whole(sight.is_some_and(|sight| sight.visible && sight.within_limits).into())),
            ("distance", Real(sight.map_or(0.0, |sight| sight.distance))),
            ("height_needed", Real(sight.map_or(0.0, |sight| sight.height_needed))),
            ("in_limits", Whole(sight.is_some_and(|sight| sight.within_limits).into())),
            ("blocked_x", Real(x)),
            ("blocked_y", Real(y)),
        ]
    };
    let mut writer = TableWriter::new(&outputs.main, destination, &dem, &record(None), true)?;
    let terrain = dem.load(dem.grid.window(), &Job::new(run)?.stage(0.0, 0.0))?;
    let (mut counts, mut drawn, mut cells) = ((0, 0), Vec::new(), std::collections::BTreeSet::new());
    let keep = |link: &Link| {
        let visible = link.sight.visible && link.sight.within_limits;
        counts = (counts.0 + 1, counts.1 + u64::from(visible));
        drawn.extend((visible && drawn.len() < DRAWN_LINKS).then_some(link.cells));
        cells.extend(link.cells);
        writer.write(&record(Some(link)), &link.cells.map(|(row, col)| dem.grid.centre(row as f64, col as f64)))
    };
    terrain.intervisibility(observers, targets, method, keep, run)?;
    writer.finish()?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::hillshade(&dem, terrain.window)?;
        map.lines(drawn.into_iter(), SEEN, "visible");
        map.save(&Vec::from_iter(cells), "observer or target", staged)?;
    }
    Job::new(run)?.report(1.0).and_then(|()| outputs.commit()).map(|()| counts)
}

/// Writes the skyline every `step` degrees. The preview is a panorama.
pub fn skyline(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    step: f64,
    method: &Method,
    run: &Run,
) -> Result<Vec<SkylinePoint>> {
    observer.azimuths(step)?;
    let dem = Dem::open_for(input, method)?;
    let observer = &Observer { position: dem.place(observer.position)?, ..*observer };
    let (window, outputs) =
        (skyline_window(&dem.grid, observer, method)?, Outputs::new(destination, None, &dem.files)?);
    let run = &outputs.main.with_scratch(run);
    let record = |values: [f64; 5]| -> Vec<Column> {
        ["azimuth", "angle", "distance", "x", "y"].into_iter().zip(values.map(Real)).collect()
    };
    let mut writer = TableWriter::new(&outputs.main, destination, &dem, &record([0.0; 5]), false)?;
    let points = dem.load(window, &Job::new(run)?.stage(0.0, 0.0))?.skyline(observer, step, method, run)?;
    for &SkylinePoint { azimuth, angle, distance, point } in &points {
        writer.write(&record([azimuth, angle, distance, point.0, point.1]), &[point])?;
    }
    writer.finish()?;
    outputs.preview.iter().try_for_each(|staged| panorama(&points, step, staged))?;
    Job::new(run)?.report(1.0).and_then(|()| outputs.commit()).map(|()| points)
}

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Places<'a> {
    /// At the points of a file.
    File(&'a Points),
    /// As [`Candidates::Best`].
    Best(&'a Observer),
}

/// Writes the towers that see the most of the terrain, or of the polygons in `area`.
pub fn site(
    input: &Input,
    places: Places,
    area: Option<&Path>,
    destination: &Destination,
    goal: Goal,
    method: &Method,
    run: &Run,
) -> Result<Siting> {
    let dem = Dem::open_for(input, method)?;
    let given = if let Places::File(points) = places { Some(read_observers(points, &dem)?) } else { None };
    let area = area.map(|path| read_area(path, &dem, &Job::new(run)?)).transpose()?;
    let others = given.iter().flat_map(|given| given.files.clone()).chain(area.iter().flat_map(|area| area.1.clone()));
    let outputs = Outputs::new(destination, None, &others.chain(dem.files.clone()).collect::<Vec<_>>())?;
    let run = &outputs.main.with_scratch(run);
    let record = |(x, y): (f64, f64), rank: usize, gain: f64, coverage: f64, candidate: Option<usize>| -> Vec<Column> {
        let id = given
            .as_ref()
            .map(|given| ("id", Text(candidate.map_or(String::new(), |index| given.observers.name(index)))));
        [
            ("x", Real(x)),
            ("y", Real(y)),
            ("rank", Whole(rank as i64)),
            ("gain", Real(gain)),
            ("coverage", Real(coverage)),
        ]
        .into_iter()
        .chain(id)
        .collect()
    };
    let mut writer = TableWriter::new(&outputs.main, destination, &dem, &record((0.0, 0.0), 0, 0.0, 0.0, None), false)?;
    let terrain = dem.load(dem.grid.window(), &Job::new(run)?.stage(0.0, 0.0))?;
    let none = Observers::default();
    let candidates = match places {
        Places::Best(like) => Candidates::Best(like),
        Places::File(_) => Candidates::Given(given.as_ref().map_or(&none, |given| &given.observers)),
    };
    let siting = terrain.site(candidates, goal, area.as_ref().map(|area| &area.0[..]), method, run)?;
    for (rank, site) in (1..).zip(&siting.sites) {
        writer.write(&record(site.point, rank, site.gain, site.coverage, Some(site.candidate)), &[site.point])?;
    }
    writer.finish()?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::hillshade(&dem, terrain.window)?;
        let classes = [(1, SEEN, "seen"), (0, [120, 150, 215], "not seen")];
        let value = |row, col| siting.sees(row, col).map_or(f64::NAN, f64::from);
        map.overlay_cells(value, &Overlay::Classes(&classes[..if area.is_some() { 2 } else { 1 }]));
        map.save(&siting.sites.iter().map(|site| site.cell).collect::<Vec<_>>(), "tower", staged)?;
    }
    Job::new(run)?.report(1.0).and_then(|()| outputs.commit()).map(|()| siting)
}
