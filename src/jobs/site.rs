//! Tower sites from file to file.

use std::path::Path;

use super::files::{Destination, Input, Points};
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::preview;
use super::reading::area::Area;
use super::reading::dem::Dem;
use super::reading::points::{self, Loaded};
use super::writing::outputs::Outputs;
use super::writing::table::{self, Column, TableWriter};
use crate::analysis::{Analysis, Candidates, Goal, Purpose, Site, Siting};
use crate::error::Result;
use crate::host::Value::{Real, Text, Whole};
use crate::host::{Shape, SharedHost};
use crate::pictures::{Overlay, SEEN};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::terrain::Terrain;

const NOT_SEEN: [u8; 3] = [120, 150, 215];

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Places<'a> {
    /// At the points of a file.
    File(&'a Points),
    /// As [`Candidates::Best`].
    Best(&'a Observer),
}

/// Which towers to choose, and where their records go.
pub(crate) struct SitingJob<'a> {
    pub places: Places<'a>,
    /// The polygons to be seen, if not the whole terrain.
    pub area: Option<&'a Path>,
    pub destination: &'a Destination,
    pub goal: Goal,
    pub method: &'a Method,
}

/// The record of a tower. Without a `site` it only shows the columns and their types.
fn record(rank: i64, site: Option<&Site>, candidates: Option<&Loaded>) -> Vec<Column> {
    let real = |get: fn(&Site) -> f64| Real(site.map_or(0.0, get));
    let mut columns = vec![
        ("x", real(|site| site.point.0)),
        ("y", real(|site| site.point.1)),
        ("rank", Whole(rank)),
        ("gain", real(|site| site.gain)),
        ("coverage", real(|site| site.coverage)),
    ];

    if let Some(candidates) = candidates {
        let name = site.map(|site| candidates.observers.name(site.candidate));
        columns.push(("id", Text(name.unwrap_or_default())));
    }
    columns
}

impl SitingJob<'_> {
    pub fn run(&self, host: &SharedHost, input: &Input, run: &Run) -> Result<Siting> {
        self.method.check()?;
        with_index(input, |input| self.attempt(&Dem::open(host, input)?, run))
    }

    fn attempt(&self, dem: &Dem, run: &Run) -> Result<Siting> {
        let frame = dem.frame();
        let window = dem.grid.window();
        let mut inputs = dem.inputs.clone();

        let from_file;
        let (candidates, like, loaded) = match self.places {
            Places::Best(like) => (Candidates::Best(like), Some(like), None),
            Places::File(points) => {
                let purpose = Purpose::Viewsheds;
                from_file = points::read(points, purpose, dem.placement(), &mut inputs, run)?;
                (
                    Candidates::Given(&from_file.observers),
                    None,
                    Some(&from_file),
                )
            }
        };
        let area = match self.area {
            Some(path) => Some(Area::read(path, frame, &mut inputs)?),
            None => None,
        };
        let wanted = area.as_ref().map_or(window, |area| area.around(&dem.grid));

        let goal = self.goal;
        let load = Load {
            analysis: Analysis::Sites { goal, like, wanted },
            files: loaded.as_slice(),
            tables: self.held_bytes(dem)?,
        };
        let outputs = Outputs::of_table(frame.host, self.destination, &inputs)?;
        let run = &plan(
            dem,
            window,
            load,
            self.method,
            &outputs.main.with_scratch(run),
        )?;
        let columns = &record(0, None, loaded);
        let mut writer = TableWriter::new(
            &outputs.main,
            self.destination,
            frame,
            columns,
            Shape::Point,
        )?;

        let terrain = dem.load(window, run)?;
        let job = &Job::new(run)?;
        let mask = area.map(|area| area.mask(&dem.grid));
        let siting =
            terrain.choose_sites(candidates, goal, mask.as_deref(), wanted, self.method, job)?;

        for (rank, site) in (1..).zip(&siting.sites) {
            writer.write(&record(rank, Some(site), loaded), &[site.point])?;
        }
        writer.finish()?;
        if let Some(staged) = &outputs.preview {
            staged.write(&self.picture(dem, &terrain, &siting)?)?;
        }

        outputs.commit(job)?;
        Ok(siting)
    }

    /// The memory of the area's mask and of the table.
    fn held_bytes(&self, dem: &Dem) -> Result<u64> {
        let mask = self.area.map_or(0, |_| dem.grid.window().cells() as u64);
        let records = match self.goal {
            Goal::Towers(count) => count as u64,
            _ => 0,
        };
        Ok(mask + table::memory(dem.frame().host, self.destination, records)?)
    }

    fn picture(&self, dem: &Dem, terrain: &Terrain, siting: &Siting) -> Result<Vec<u8>> {
        let mut map = preview::base_map(dem, terrain, dem.grid.window())?;

        let value = |(row, col)| siting.sees(row, col).map_or(f64::NAN, f64::from);
        let values: Vec<_> = map.cells().map(value).collect();
        let mut classes = vec![(1, SEEN, "seen")];
        if self.area.is_some() {
            classes.push((0, NOT_SEEN, "not seen"));
        }
        map.overlay(&values, &Overlay::Classes(&classes));

        let towers: Vec<_> = siting.sites.iter().map(|site| site.cell).collect();
        map.png(&towers, "tower")
    }
}
