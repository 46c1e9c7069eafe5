//! Who sees whom: one line of sight for each ordered pair.

use rayon::prelude::*;

use super::neighbours::Neighbours;
use super::observers::{Observers, Placed, observer_bytes};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::{Grid, Window};
use crate::messages::warning;
use crate::names::named_enum;
use crate::runtime::{Job, Meter, Run};
use crate::sight::target::{Elevation, warn_of_idle_eyes};
use crate::sight::{
    Algorithm, Method, Observer, Output, Position, Sight, View, Viewpoint, warnings,
};
use crate::terrain::Terrain;

/// Pairs that are computed before they are handed over.
const BATCH: usize = 1 << 15;

named_enum! {
    /// The pairs that get a record.
    Pairs, "choice of pairs" {
        /// Every pair.
        All = "all" as "All",
        /// The pairs whose target is within the observer's limits. Pairs beyond its radius cost
        /// nothing.
        InLimits = "in-limits" as "Those within the limits",
        /// The pairs whose target is within the limits and is seen.
        Visible = "visible" as "Those that are visible",
    }
}

/// The options of [`Terrain::links`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct LinkOptions {
    /// How visibility is defined.
    pub method: Method,
    /// The pairs that get a record; by default all.
    pub pairs: Pairs,
    /// Whether each observer has the same height as a target that it has as an observer, so that
    /// both directions of a link agree. It takes no other targets.
    pub mutual: bool,
}

/// The line of sight from one observer to one target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The index of the observer.
    pub observer: usize,
    /// The index of the target.
    pub target: usize,
    /// The row and column of each.
    pub cells: [(i64, i64); 2],
    /// The map coordinates at which each stands.
    pub points: [(f64, f64); 2],
    /// What the observer sees of the target.
    pub sight: Sight,
    /// The height of the target above what it stands on.
    pub target_height: f64,
}

impl Terrain<'_> {
    /// Gives `keep` each pair of an observer and a target, in order. Without `targets`, the
    /// observers look at each other. A target is raised by the observer's target height, unless it
    /// has a target altitude, or is one of `targets` and has an altitude or a target height above 0
    /// itself.
    ///
    /// ```
    /// use terrasight::{Grid, Link, Method, Observer, Observers, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let heights = [0_i16, 0, 9, 0, 0];
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    /// let ends = Observers::from_iter([0, 4].map(|col| Observer::at(Position::Cell(0, col))));
    ///
    /// let mut seen = Vec::new();
    /// let keep = |link: &Link| {
    ///     seen.push(link.sight.visible);
    ///     Ok(())
    /// };
    /// terrain.intervisibility(&ends, None, &Method::default(), keep, &run)?;
    /// assert_eq!(seen, [false, false]);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn intervisibility(
        &self,
        observers: &Observers,
        targets: Option<&Observers>,
        method: &Method,
        keep: impl FnMut(&Link) -> Result<()>,
        run: &Run,
    ) -> Result<()> {
        self.links(
            observers,
            targets,
            &LinkOptions {
                method: *method,
                ..LinkOptions::default()
            },
            keep,
            run,
        )
    }

    /// [`Self::intervisibility`] with more options.
    pub fn links(
        &self,
        observers: &Observers,
        targets: Option<&Observers>,
        options: &LinkOptions,
        keep: impl FnMut(&Link) -> Result<()>,
        run: &Run,
    ) -> Result<()> {
        let method = &options.method;
        options.check(targets.is_some())?;
        let observers = &*observers.snapped(self, method)?;

        let job = Job::new(run)?;
        let points = observers.len() + targets.map_or(0, Observers::len);
        job.memory.share(2).require(least_memory(points, method))?;

        let target_cells = targets.unwrap_or(observers).cells_on(&self.grid);
        let place =
            |grid: &Grid, observer: &Observer| options.viewpoint(grid, observer, &target_cells);
        let viewpoints = observers.place_by("observer", self, method, place)?;
        let ends = match targets {
            Some(targets) => self.place_targets(targets)?,
            None => self.each_as_target(observers, &viewpoints, options.mutual)?,
        };
        self.tell_of_assumptions(&viewpoints, &ends, method);

        let reach = |placed: &Placed| options.pairs.reach(&self.grid, &placed.place);
        let windows = viewpoints.iter().map(reach).collect::<Result<Vec<_>>>()?;
        let neighbours = Neighbours::new(
            ends.iter().map(|end| end.place.cell),
            middle_height(&windows),
        );

        let network = Network {
            terrain: self,
            ends,
            neighbours,
            are_mutual: targets.is_none(),
            pairs: options.pairs,
        };
        network.deliver(&viewpoints, &windows, keep, &job)
    }

    fn tell_of_assumptions(&self, viewpoints: &[Placed], ends: &[Placed<End>], method: &Method) {
        let moves = viewpoints.iter().map(|placed| placed.place.moved);
        warnings::tell_of_move(moves.fold(0.0, f64::max));

        let takes_observers_height = ends
            .iter()
            .any(|end| end.place.elevation == Elevation::AsAsked);
        let asks_for_no_height = viewpoints
            .iter()
            .any(|placed| placed.place.observer.target_height == 0.0);
        method.tell_of_radio(&self.grid.crs, takes_observers_height && asks_for_no_height);
    }

    fn place_targets(&self, targets: &Observers) -> Result<Vec<Placed<End>>> {
        warn_of_idle_eyes(targets.list.iter().flat_map(|(_, target)| target));

        targets.sift("target", |target| {
            target.check(false)?;
            self.end(target.position, Elevation::of_target(target))
        })
    }

    /// The observers that were placed, as targets.
    fn each_as_target(
        &self,
        observers: &Observers,
        viewpoints: &[Placed],
        is_mutual: bool,
    ) -> Result<Vec<Placed<End>>> {
        let mut named = Observers::default();
        for Placed { index, place } in viewpoints {
            let mut target = place.observer;
            if is_mutual {
                target.target_altitude = Some(place.probe(self)?.eye);
            }
            named.push(target, Some(observers.name(*index)));
        }

        review_heights(viewpoints, is_mutual);

        let ends = named.sift("target", |target| {
            let elevation = match target.target_altitude {
                Some(altitude) => Elevation::Altitude(altitude),
                None => Elevation::AsAsked,
            };

            // An eye has been placed already, and between cell centres it may be lower than its
            // cell.
            if is_mutual {
                self.unchecked_end(target.position, elevation)
            } else {
                self.end(target.position, elevation)
            }
        })?;

        let with_own_index = |end: &Placed<End>| Placed {
            index: viewpoints[end.index].index,
            place: end.place,
        };
        Ok(ends.iter().map(with_own_index).collect())
    }

    fn end(&self, position: Position, elevation: Elevation) -> Result<End> {
        elevation.check(self, position)?;
        self.unchecked_end(position, elevation)
    }

    fn unchecked_end(&self, position: Position, elevation: Elevation) -> Result<End> {
        Ok(End {
            cell: self.target_cell(position)?,
            fraction: position.fraction(&self.grid),
            elevation,
        })
    }

    /// Warns if a visible link crosses a wide void or passes through a seam, and says whether it
    /// did.
    fn warn_of_voids_on(&self, links: &[Link], view: &View) -> Result<bool> {
        let is_seen = |link: &&Link| link.sight.visible && link.sight.within_limits;

        for link in links.iter().filter(is_seen) {
            let target = view.local_grid.offset(link.cells[1]);
            if (self.has_gaps && warnings::warn_of_void_before(self, view, target))
                || warnings::warn_of_seam_before(self, view, target.into(), link.target_height)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Warns where observers that look at each other have heights that go unused.
fn review_heights(viewpoints: &[Placed], is_mutual: bool) {
    let mut observers = viewpoints.iter().map(|placed| &placed.place.observer);
    let first = &viewpoints[0].place.observer;

    if is_mutual {
        if observers.any(|one| one.target_height > 0.0 || one.target_altitude.is_some()) {
            warning!("target heights and altitudes are ignored, since the heights are mutual");
        }
    } else if observers.any(|one| one.eye != first.eye && one.target_altitude.is_none()) {
        warning!(
            "the points have different heights, but none has its own as a target, so the two directions of a link may differ{}",
            remedies("for the same height at both, ", [Setting::Mutual.advice()])
        );
    }
}

impl Pairs {
    /// The window that has every target that could get a record.
    fn reach(self, grid: &Grid, viewpoint: &Viewpoint) -> Result<Window> {
        Ok(if self == Self::All {
            grid.window()
        } else {
            View::plan(grid, viewpoint, Output::HeightNeeded)?.extent
        })
    }

    fn view(self, terrain: &Terrain, viewpoint: &Viewpoint) -> Result<View> {
        if self == Self::All {
            View::unbounded(terrain, viewpoint)
        } else {
            viewpoint.view_on(terrain, Output::HeightNeeded)
        }
    }
}

impl LinkOptions {
    fn check(&self, has_targets: bool) -> Result<()> {
        if let Some(algorithm) = self.method.algorithm
            && algorithm != Algorithm::R3
        {
            fail!(
                Argument,
                "pairs are single lines of sight, which the {algorithm} algorithm does not compute; choose only a model"
            );
        }

        if self.mutual && has_targets {
            fail!(
                Argument,
                "mutual heights are for observers that look at each other; leave the targets out"
            );
        }
        Ok(())
    }

    /// Places an observer so that it reaches each of the `targets` that could get a record.
    pub(super) fn viewpoint(
        &self,
        grid: &Grid,
        observer: &Observer,
        targets: &[(i64, i64)],
    ) -> Result<Viewpoint> {
        if self.pairs == Pairs::All || observer.limits.max_distance.is_none() {
            Viewpoint::towards(grid, observer, &self.method, targets)
        } else {
            Viewpoint::new(grid, observer, &self.method)
        }
    }

    /// A number that the records do not exceed, as far as that is known without heights.
    pub(crate) fn most_records(
        &self,
        grid: &Grid,
        observers: &Observers,
        targets: &Observers,
    ) -> u64 {
        let cells = targets.cells_on(grid);
        let grid = &self.method.simplified(grid);

        let reach = |observer| {
            self.pairs
                .reach(grid, &self.viewpoint(grid, observer, &cells).ok()?)
                .ok()
        };

        let windows: Vec<_> = observers
            .list
            .iter()
            .filter_map(|entry| reach(entry.1.as_ref().ok()?))
            .collect();

        let neighbours = Neighbours::new(cells.iter().copied(), middle_height(&windows));
        windows
            .iter()
            .map(|&window| neighbours.count(window) as u64)
            .sum()
    }
}

/// The median of the rows of some windows.
fn middle_height(windows: &[Window]) -> usize {
    let mut rows: Vec<_> = windows
        .iter()
        .map(|window| window.rows)
        .chain([0])
        .collect();
    *rows.select_nth_unstable(windows.len().div_ceil(2)).1
}

/// The targets, and which pairs with them are wanted.
struct Network<'a> {
    terrain: &'a Terrain<'a>,
    ends: Vec<Placed<End>>,
    neighbours: Neighbours,
    /// The targets are the observers themselves.
    are_mutual: bool,
    pairs: Pairs,
}

impl Network<'_> {
    /// Computes the links in batches on all threads, and gives them to `keep` in order. `windows`
    /// has the reach of each viewpoint.
    fn deliver(
        &self,
        viewpoints: &[Placed],
        windows: &[Window],
        mut keep: impl FnMut(&Link) -> Result<()>,
        job: &Job,
    ) -> Result<()> {
        let mut may_warn = self.terrain.has_voids;
        let mut first = 0;

        while first < viewpoints.len() {
            let (count, pairs) = self.next_batch(&windows[first..]);
            let batch = &viewpoints[first..][..count];

            let links =
                job.share(first, count, viewpoints.len())
                    .parallel(pairs as u64, |meter| {
                        let with_windows = batch.par_iter().zip(&windows[first..]);
                        with_windows
                            .map(|(placed, &window)| self.links_from(placed, window, meter))
                            .collect::<Result<Vec<_>>>()
                    })?;

            for (placed, links) in batch.iter().zip(&links) {
                if may_warn {
                    let view = self.pairs.view(self.terrain, &placed.place)?;
                    may_warn = !self.terrain.warn_of_voids_on(links, &view)?;
                }
                links.iter().try_for_each(&mut keep)?;
            }
            first += count;
        }
        Ok(())
    }

    /// How many of the next observers make a batch, and about how many pairs they have.
    fn next_batch(&self, windows: &[Window]) -> (usize, usize) {
        let mut count = 0;
        let mut pairs = 0;

        while count < windows.len() && pairs < BATCH {
            pairs += 1 + self.neighbours.count(windows[count]);
            count += 1;
        }
        (count, pairs)
    }

    /// The records of one observer, whose targets lie in `window`.
    fn links_from(&self, observer: &Placed, window: Window, meter: &Meter) -> Result<Vec<Link>> {
        let terrain = self.terrain;
        let view = &self.pairs.view(self.terrain, &observer.place)?;

        let link = |end: usize| {
            let Placed {
                index: target,
                place,
            } = self.ends[end];

            let cell = place.cell;
            let mark = view.mark(cell, place.fraction);

            meter.add(1)?;
            if (self.are_mutual && target == observer.index)
                || !view
                    .window
                    .contains(view.cell.0 + mark.offset.0, view.cell.1 + mark.offset.1)
            {
                return Ok(None);
            }

            let height = place.elevation.height(terrain, view, mark)?;
            if (self.pairs != Pairs::All && !view.has_within(terrain, mark, height)?)
                || (self.pairs == Pairs::Visible
                    && !view.look(terrain, mark, height, false)?.found.visible)
            {
                return Ok(None);
            }

            let sight = view.sight(terrain, mark, height)?;
            let points = [
                observer.place.point(&terrain.grid),
                terrain.grid.centre(
                    cell.0 as f64 + mark.fraction.0,
                    cell.1 as f64 + mark.fraction.1,
                ),
            ];

            Ok(Some(Link {
                observer: observer.index,
                target,
                cells: [view.home, cell],
                points,
                sight,
                target_height: height,
            }))
        };

        self.neighbours
            .near(window)
            .into_par_iter()
            .with_min_len(64)
            .filter_map(|end| link(end).transpose())
            .collect()
    }
}

/// A target that has been placed on the grid.
#[derive(Clone, Copy)]
struct End {
    cell: (i64, i64),
    fraction: (f64, f64),
    elevation: Elevation,
}

/// The memory that this many observers and targets take, each with a link to one other.
pub(super) fn least_memory(points: usize, method: &Method) -> u64 {
    (points as u64).saturating_mul(observer_bytes(method) + 2 * size_of::<Link>() as u64)
}
