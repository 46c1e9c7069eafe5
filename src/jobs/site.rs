//! Tower sites from file to file.

use std::path::Path;

use super::files::{Destination, Input, Points};
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::preview;
use super::reading::area::Area;
use super::reading::dem::{Dem, KnownCells};
use super::reading::points::{self, Loaded};
use super::writing::outputs::Outputs;
use super::writing::table::{self, Column, TableWriter};
use crate::analysis::{Analysis, AreaTest, Candidates, Goal, Purpose, Site, Siting, Wanted};
use crate::error::Result;
use crate::geometry::{Focus, Grid, MAX_SIDE, Plane, VAST_CELLS, Window};
use crate::host::Value::{Real, Text, Whole};
use crate::host::{Shape, SharedHost};
use crate::messages::remark;
use crate::pictures::{Marks, Overlay, SEEN};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::terrain::Terrain;

const NOT_SEEN: [u8; 3] = [120, 150, 215];

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Places<'a> {
    /// At the points of a file.
    File(&'a Points),
    /// At the best well-spread cells, as with [`Candidates::Best`].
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

/// A window with the cells around it that a tower within `radius` of it may see. Those rank the
/// places for towers, which stand no further from the window than it is wide.
fn widened(grid: &Grid, window: Window, radius: f64) -> Window {
    let ((top, bottom), (left, right)) = window.offsets((0, 0));
    let (rows, cols) = Plane::local(grid, (top, left)).reach(radius);

    let reach = rows.max(cols).min(MAX_SIDE as f64) as i64;
    let rim = reach + reach.min(window.rows.max(window.cols) as i64);
    let around = grid
        .window()
        .clip((top - rim, bottom + rim), (left - rim, right + rim));
    around.unwrap_or(window)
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
        let known = dem.ground.known_cells()?;
        let focus = self.focus(dem, candidates, area.as_ref(), &known);
        let in_area = area.as_ref().map(|area| |window| area.holds(window));
        let wanted = Wanted {
            around: area.as_ref().map_or(window, |area| area.around(&dem.grid)),
            area: in_area.as_ref().map(|in_area| in_area as &AreaTest),
            focus: focus.as_ref(),
            is_all_ground_beyond_focus: focus.is_some() && area.is_none() && known.is_rest_ground,
        };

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

        let terrain = dem.load_focused(window, wanted.focus, run)?;
        let job = &Job::new(run)?;
        let siting = terrain.choose_sites(candidates, goal, &wanted, self.method, job)?;

        for (rank, site) in (1..).zip(&siting.sites) {
            writer.write(&record(rank, Some(site), loaded), &[site.point])?;
        }
        writer.finish()?;
        if let Some(staged) = &outputs.preview {
            staged.write(&self.picture(dem, &terrain, wanted.focus, &siting)?)?;
        }

        outputs.commit(job)?;
        Ok(siting)
    }

    /// The parts of a vast terrain that have to be read, unless those are much of it.
    fn focus(
        &self,
        dem: &Dem,
        candidates: Candidates,
        area: Option<&Area>,
        known: &KnownCells,
    ) -> Option<Focus> {
        let grid = &dem.grid;
        if grid.window().cells() < VAST_CELLS {
            return None;
        }

        // Without an area, the coverage is a share of all ground, so every void has to be found.
        let mut windows = match area {
            Some(area) => area.windows().collect(),
            None => known.doubtful.clone(),
        };

        match candidates {
            Candidates::Given(observers) => {
                let reaches = observers.reaches(grid, self.method);
                let is_little_in_reach = Focus::on(grid, reaches.iter().copied()).is_some();
                windows.extend(reaches);

                let focus = Focus::on(grid, windows);
                if focus.is_none() && is_little_in_reach && area.is_none() {
                    remark!(
                        "the candidates reach little of the terrain, but all of it is read, since the coverage \
                         is a share of all ground; to read less, give the area to be seen"
                    );
                }
                focus
            }
            // Then a tower may stand anywhere.
            Candidates::Best(_) if area.is_none() && known.is_rest_ground => None,
            Candidates::Best(like) => {
                let radius = like.limits.max_distance.unwrap_or(f64::INFINITY);
                Focus::on(
                    grid,
                    windows
                        .into_iter()
                        .map(|window| widened(grid, window, radius)),
                )
            }
        }
    }

    /// The memory of the table.
    fn held_bytes(&self, dem: &Dem) -> Result<u64> {
        let records = match self.goal {
            Goal::Towers(count) => count as u64,
            _ => 0,
        };
        table::memory(dem.frame().host, self.destination, records)
    }

    fn picture(
        &self,
        dem: &Dem,
        terrain: &Terrain,
        focus: Option<&Focus>,
        siting: &Siting,
    ) -> Result<Vec<u8>> {
        let in_focus = focus.and_then(|focus| focus.windows().reduce(|all, one| all.union(&one)));
        let mut map = preview::base_map(dem, terrain, in_focus.unwrap_or(dem.grid.window()))?;

        let value = |(row, col)| siting.sees(row, col).map_or(f64::NAN, f64::from);
        let values: Vec<_> = map.cells().map(value).collect();
        let mut classes = vec![(1, SEEN, "seen")];
        if self.area.is_some() {
            classes.push((0, NOT_SEEN, "not seen"));
        }
        map.overlay(&values, Overlay::listed(&classes));

        let towers: Vec<_> = siting.sites.iter().map(|site| site.cell).collect();
        map.png(&[Marks::of_cells("tower", &towers)])
    }
}
