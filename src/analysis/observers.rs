//! A list of observers, of which those that cannot be placed are skipped with a warning.

use crate::error::{Error, Result, fail};
use crate::geometry::{Grid, Window};
use crate::messages::warning;
use crate::sight::{Method, Observer, Output, View, Viewpoint, warnings};
use crate::terrain::Terrain;

/// Warnings past this many are only counted.
const NAMED: usize = 20;
/// At most this many observers are checked for doubtful places, such as the sea bed.
const SAMPLED: usize = 64;
/// The search for seams may examine this many tiles and gaps, which takes about 0.2 s.
const SEAM_WORK: u64 = 100_000;
/// For every so many cells of a view, the search may examine one more tile or gap.
const CELLS_FOR_SEAM_WORK: u64 = 20_000;
/// The memory that one observer takes, with its name, its viewpoint and its results.
pub(crate) const OBSERVER_BYTES: u64 = 640;

/// The memory that one observer takes with a method. In the geodesic model each has its own
/// polynomials.
pub(super) fn observer_bytes(method: &Method) -> u64 {
    OBSERVER_BYTES + if method.is_in_space() { 2048 } else { 0 }
}

/// An observer that could be placed, with its index in the list.
#[derive(Clone)]
pub(crate) struct Placed<T = Viewpoint> {
    pub index: usize,
    pub place: T,
}

/// Observers, each with a name for messages and tables. Results refer to them by their index.
#[derive(Debug, Clone, Default)]
pub struct Observers {
    /// An observer that has no place holds the reason.
    pub(crate) list: Vec<(Option<String>, Result<Observer>)>,
    /// The group of each, through the last that has one.
    pub(super) groups: Vec<Option<String>>,
    /// The feature of each, through the last that has one.
    pub(super) features: Vec<Option<u64>>,
    /// Groups that take the first bits in this order, whether they have observers or not.
    pub(crate) first_groups: Vec<String>,
}

impl Observers {
    /// Adds an observer. Without a name, its index names it.
    pub fn push(&mut self, observer: Observer, name: Option<String>) {
        self.list.push((name, Ok(observer)));
    }

    /// The number of observers.
    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Whether any has another weight than 1.
    pub(crate) fn have_weights(&self) -> bool {
        let mut placed = self.list.iter().flat_map(|(_, observer)| observer);
        placed.any(|observer| observer.weight != 1.0)
    }

    /// The name of the group that an observer was put in.
    pub(crate) fn group(&self, index: usize) -> Option<&str> {
        self.groups.get(index)?.as_deref()
    }

    pub(crate) fn name(&self, index: usize) -> String {
        self.list[index]
            .0
            .clone()
            .unwrap_or_else(|| index.to_string())
    }

    /// The window that each observer reaches. An observer that reaches no terrain is left out.
    pub(crate) fn reaches(&self, grid: &Grid, method: &Method) -> Vec<Window> {
        let simplified = method.simplified(grid);

        // An observer that snaps may move by that radius.
        let reached = |observer: &Observer| {
            let observer = &mut observer.clone();
            if let (Some(radius), Some(snap)) =
                (&mut observer.limits.max_distance, method.snap_highest)
            {
                *radius += snap;
            }

            let viewpoint = Viewpoint::new(&simplified, observer, method).ok()?;
            let view = View::plan(&simplified, &viewpoint, Output::Visible).ok()?;
            Some(view.extent)
        };

        let observers = self.list.iter().flat_map(|(_, observer)| observer);
        observers.filter_map(reached).collect()
    }

    /// The least window that has all the terrain that they reach, or the whole grid if none reaches
    /// any.
    pub(crate) fn reach(&self, grid: &Grid, method: &Method) -> Window {
        let windows = self.reaches(grid, method).into_iter();
        let around = windows.reduce(|all, one| all.union(&one));
        around.unwrap_or(grid.window())
    }

    /// The cells of the observers that are on a grid.
    pub(super) fn cells_on(&self, grid: &Grid) -> Vec<(i64, i64)> {
        let cells = self
            .list
            .iter()
            .filter_map(|entry| entry.1.as_ref().ok()?.position.cell(grid).ok());

        cells
            .filter(|cell| grid.window().contains(cell.0, cell.1))
            .collect()
    }

    /// Calls `place` for each observer, and skips with a warning those that it cannot place.
    /// Messages call each a `role`.
    pub(super) fn sift<T>(
        &self,
        role: &str,
        place: impl Fn(&Observer) -> Result<T>,
    ) -> Result<Vec<Placed<T>>> {
        let mut placed = Vec::new();
        let mut skipped = Vec::new();
        for (index, (_, observer)) in self.list.iter().enumerate() {
            match observer.clone().and_then(|observer| place(&observer)) {
                Ok(place) => placed.push(Placed { index, place }),
                Err(Error::Observer(cause)) => {
                    skipped.extend((skipped.len() < NAMED).then_some((index, cause)))
                }
                Err(Error::Argument(cause)) => {
                    fail!(Argument, "{role} {}: {cause}", self.name(index))
                }
                Err(other) => return Err(other),
            }
        }

        if placed.is_empty() {
            let Some((index, cause)) = skipped.first() else {
                fail!(
                    Input,
                    "there is no {role}; give at least one point, line or polygon"
                )
            };

            fail!(
                Observer,
                "no {role} of the {} can be placed; for {role} {}, {cause}",
                self.len(),
                self.name(*index)
            );
        }

        for (index, cause) in skipped.iter() {
            warning!("{role} {} is skipped: {cause}", self.name(*index));
        }

        if self.len() > placed.len() + skipped.len() {
            warning!(
                "{} more are skipped",
                self.len() - placed.len() - skipped.len()
            );
        }
        Ok(placed)
    }

    /// The viewpoints from which a view can be made.
    pub(super) fn place(
        &self,
        role: &str,
        terrain: &Terrain,
        method: &Method,
    ) -> Result<Vec<Placed>> {
        self.place_by(role, terrain, method, |grid, observer| {
            Viewpoint::new(grid, observer, method)
        })
    }

    pub(super) fn place_by(
        &self,
        role: &str,
        terrain: &Terrain,
        method: &Method,
        viewpoint: impl Fn(&Grid, &Observer) -> Result<Viewpoint>,
    ) -> Result<Vec<Placed>> {
        method.check_on(&terrain.grid.crs)?;
        if u32::try_from(self.len() + 1).is_err() {
            fail!(
                Argument,
                "there are {} observers; the limit is {}",
                self.len(),
                u32::MAX - 1
            );
        }

        let grid = method.simplified(&terrain.grid);
        let viewpoints = self.sift(role, |observer| {
            let viewpoint = viewpoint(&grid, observer)?;
            if viewpoint.probe(terrain)?.eye.is_nan() {
                fail!(
                    Observer,
                    "the point {} is on a void (nodata); move it",
                    observer.position
                );
            }
            Ok(viewpoint)
        })?;

        _ = viewpoints.iter().any(|Placed { place, .. }| {
            warnings::warn_of_distance(&grid, place.observer.position, place.cell)
        });

        let places = viewpoints.iter().map(|placed| &placed.place);
        let aimed = places
            .clone()
            .filter(|place| place.observer.limits.azimuth.is_some());

        _ = aimed.take(SAMPLED).any(|place| {
            warnings::tell_of_north(
                &terrain.grid,
                place.cell,
                place.model.rules().has_map_north(),
            )
        });

        for place in places.step_by(viewpoints.len().div_ceil(SAMPLED)) {
            if warnings::tell_of_sea_bed(terrain, &place.probe(terrain)?)? {
                break;
            }
        }
        Ok(viewpoints)
    }
}

/// Warns once if any of a sample of the viewpoints sees across a wide void, and if most of their
/// targets are under cover. It says whether it warned of a void.
pub(super) fn review(terrain: &Terrain, viewpoints: &[Placed]) -> Result<bool> {
    let few = viewpoints
        .iter()
        .step_by(viewpoints.len().div_ceil(16).max(1))
        .filter(|_| terrain.has_cover());

    let views = few
        .map(|placed| placed.place.view_on(terrain, Output::Visible))
        .collect::<Result<Vec<_>>>()?;
    warnings::warn_of_buried_targets(terrain, &Vec::from_iter(&views))?;

    let sample = viewpoints
        .iter()
        .step_by(viewpoints.len().div_ceil(SAMPLED).max(1));
    let mut most_missing = 0.0_f64;
    let mut has_warned = false;

    for Placed { place, .. } in sample {
        let view = place.view_on(terrain, Output::Visible)?;
        if place.wanted.is_none() {
            most_missing = most_missing.max(warnings::share_beyond(&terrain.grid, &view));
        }
        has_warned = has_warned || warnings::warn_of_wide_void(terrain, &view)?;
    }

    warnings::tell_of_missing_terrain(most_missing);
    Ok(has_warned)
}

/// Warns once if any viewpoint sees through a seam. Where many observers face many voids, some are
/// passed over, so that the search stays a small part of the job. It runs after their viewsheds.
pub(super) fn warn_of_seams(terrain: &Terrain, viewpoints: &[Placed]) -> Result<()> {
    if !terrain.has_voids {
        return Ok(());
    }

    let mut allowed = SEAM_WORK;
    let mut work = 0;

    for Placed { place, .. } in viewpoints {
        let view = place.view_on(terrain, Output::Visible)?;
        allowed += view.window.cells() as u64 / CELLS_FOR_SEAM_WORK;

        if work < allowed && warnings::warn_of_seam(terrain, &view, &mut work)? {
            break;
        }
    }
    Ok(())
}

impl FromIterator<Observer> for Observers {
    fn from_iter<I: IntoIterator<Item = Observer>>(observers: I) -> Self {
        Self {
            list: observers
                .into_iter()
                .map(|observer| (None, Ok(observer)))
                .collect(),
            ..Self::default()
        }
    }
}
