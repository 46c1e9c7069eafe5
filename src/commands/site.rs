//! Tower sites from file to file.

use std::path::Path;

use super::plan::{Load, plan};
use super::prepare::with_index;
use crate::analysis::{Analysis, Candidates, Goal, Purpose, Siting};
use crate::error::Result;
use crate::formats::area::Area;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::points;
use crate::formats::raster::SEEN;
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Text, Whole};
use crate::formats::table::{self, Column, Shape, TableWriter};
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
    with_index(input, |input| {
        attempt(input, places, area, destination, goal, method, run)
    })
}

fn attempt(
    input: &Input,
    places: Places,
    area: Option<&Path>,
    destination: &Destination,
    goal: Goal,
    method: &Method,
    run: &Run,
) -> Result<Siting> {
    method.check()?;
    let dem = Dem::open(input)?;
    let (mut inputs, window) = (dem.inputs.clone(), dem.grid.window());
    let mut given = None;
    let (candidates, like, loaded) = match places {
        Places::Best(like) => (Candidates::Best(like), Some(like), None),
        Places::File(points) => {
            let loaded = &*given.insert(points::read(
                points,
                Purpose::Viewsheds,
                &dem,
                &mut inputs,
                run,
            )?);
            (Candidates::Given(&loaded.observers), None, Some(loaded))
        }
    };
    let area = area
        .map(|path| Area::read(path, &dem, &mut inputs))
        .transpose()?;
    let (wanted, mask_bytes) = area.as_ref().map_or((window, 0), |area| {
        (area.around(&dem.grid), window.cells() as u64)
    });
    let tables = mask_bytes
        + table::memory(
            destination,
            if let Goal::Towers(count) = goal {
                count as u64
            } else {
                0
            },
        )?;
    let outputs = Outputs::of_table(destination, &inputs)?;
    let load = Load {
        analysis: Analysis::Sites { goal, like, wanted },
        files: loaded.as_slice(),
        tables,
    };
    let run = &plan(&dem, window, load, method, &outputs.main.with_scratch(run))?;
    let record = |(x, y): (f64, f64),
                  rank: i64,
                  [gain, coverage]: [f64; 2],
                  candidate: usize|
     -> Vec<Column> {
        let columns = [
            ("x", Real(x)),
            ("y", Real(y)),
            ("rank", Whole(rank)),
            ("gain", Real(gain)),
            ("coverage", Real(coverage)),
        ];
        columns
            .into_iter()
            .chain(loaded.map(|loaded| ("id", Text(loaded.observers.name(candidate)))))
            .collect()
    };
    let mut writer = TableWriter::new(
        &outputs.main,
        destination,
        dem.frame(),
        &record((0.0, 0.0), 0, [0.0; 2], 0),
        Shape::Point,
    )?;
    let (terrain, job) = (dem.load(window, run)?, &Job::new(run)?);
    let mask = area.as_ref().map(|area| area.burn(&dem.grid)).transpose()?;
    let siting = terrain.choose_sites(candidates, goal, mask.as_deref(), wanted, method, job)?;
    for (rank, site) in (1..).zip(&siting.sites) {
        writer.write(
            &record(site.point, rank, [site.gain, site.coverage], site.candidate),
            &[site.point],
        )?;
    }
    writer.finish()?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::of(&dem, &terrain, window)?;
        let classes = [(1, SEEN, "seen"), (0, [120, 150, 215], "not seen")];
        let values: Vec<_> = map
            .cells()
            .map(|(row, col)| siting.sees(row, col).map_or(f64::NAN, f64::from))
            .collect();
        map.overlay(
            &values,
            &Overlay::Classes(&classes[..if area.is_some() { 2 } else { 1 }]),
        );
        map.save(
            &siting
                .sites
                .iter()
                .map(|site| site.cell)
                .collect::<Vec<_>>(),
            "tower",
            staged,
        )?;
    }
    outputs.commit(job).map(|()| siting)
}
