//! Tower sites from file to file.

use std::path::Path;

use super::viewshed::SEEN;
use crate::analysis::{Candidates, Goal, Observers, Siting};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::points::{read_area, read_observers};
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Text, Whole};
use crate::formats::table::{Column, TableWriter};
use crate::pictures::{Map, Overlay};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};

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
