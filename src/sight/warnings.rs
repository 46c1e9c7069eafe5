//! Warnings that depend on where an observer stands. Each gives whether it warned, so that among
//! many observers it is said once. They run on the calling thread.

use super::seams::SeamSearch;
use super::{CellPoint, Eye, Footing, GRAZE, Offset, Position, View};
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::geometry::{Grid, Plane};
use crate::messages::{remark, say, warning};
use crate::terrain::Terrain;

/// Azimuths are from the map's north. That is worth a warning where it is this many degrees from
/// true north.
const ASKEW: f64 = 10.0;
/// Little dry land lies more than this many metres below zero.
const DEEP: f64 = 10.0;
/// Cover that is lower than this many metres is more likely the noise of a survey.
const THIN: f64 = 0.5;
/// The rings, and the rays, along which the circle of a view is sampled.
const CIRCLE_SAMPLES: u32 = 48;
/// The lines that are followed to each side of a view's window.
const LINES: i64 = 32;
/// The steps along a line that are judged at once.
const STRIDE: i64 = 8;
/// The targets whose cover is looked at.
const TARGETS: usize = 1024;
/// Only this many targets are looked at where each may cost reading a tile of the file.
const FETCHED_TARGETS: usize = 32;

/// Warns if an observer is further from the grid than the grid is wide.
pub(crate) fn warn_of_distance(grid: &Grid, position: Position, (row, col): (i64, i64)) -> bool {
    let side = grid.rows.max(grid.cols) as i64;
    let is_far = grid
        .window()
        .clip((row - side, row + side), (col - side, col + side))
        .is_none();

    if is_far {
        warning!(
            "an observer is far away: {}",
            position.off_the_grid(grid, "check its CRS".into())
        );
    }
    is_far
}

/// Says which north the azimuths at `cell` are from, where the map's is not the true one.
pub(crate) fn tell_of_north(grid: &Grid, cell: (i64, i64), has_map_north: bool) -> bool {
    let bearing = grid.bearing_of_north(cell);
    let Some(bearing) = bearing.filter(|bearing| bearing.abs() >= 1.0) else {
        return false;
    };

    let apart = bearing.abs();
    let bearing = bearing.rem_euclid(360.0);

    if !has_map_north {
        remark!(
            "azimuths are clockwise from true north, which here is {apart:.0}° from the map's north"
        );
        return true;
    }

    let level = if apart > ASKEW {
        log::Level::Warn
    } else {
        log::Level::Info
    };

    let text = format!(
        "azimuths are clockwise from the map's north (its y axis), which here is {apart:.0}° from true north, \
         at a bearing of {bearing:.0}°{}",
        remedies(
            "allow for that, or for true north, ",
            [Setting::Model.set_to("geodesic")]
        )
    );
    say(level, module_path!(), text);
    true
}

/// Says so if an observer stands well below zero, where it may be on the sea bed.
pub(crate) fn tell_of_sea_bed(terrain: &Terrain, view: &View) -> Result<bool> {
    let stands = matches!(view.observer.eye, Eye::Height(_));
    let is_on_earth = terrain.grid.crs.body().is_none_or(|body| body.is_earth());
    if !stands
        || !is_on_earth
        || terrain.grid.sea_level.is_some()
        || !terrain.window.contains(view.cell.0, view.cell.1)
    {
        return Ok(false);
    }

    let ground = terrain.at(view.cell.0, view.cell.1)?;
    if ground < -DEEP {
        remark!(
            "the observer at {} stands on ground at {ground:.0} m{}",
            view.observer.position,
            remedies("if that is the sea bed, ", [Setting::SeaLevel.set_to(0)])
        );
    }
    Ok(ground < -DEEP)
}

/// Says what share of an observer's circle is beyond the terrain.
pub(crate) fn tell_of_missing_terrain(share: f64) {
    if share >= 0.005 {
        remark!(
            "{:.0}% of the circle within an observer's maximum distance has no terrain, so nothing is seen or hidden there",
            100.0 * share
        );
    }
}

/// The share of the area within a view's limits of distance and azimuth that is off the grid.
pub(crate) fn share_beyond(grid: &Grid, view: &View) -> f64 {
    let limits = view.observer.limits;
    let Some(radius) = limits.max_distance else {
        return 0.0;
    };

    let (from, to) = limits.azimuth.unwrap_or((0.0, 360.0));
    let width = Some((to - from).rem_euclid(360.0))
        .filter(|&width| width > 0.0)
        .unwrap_or(360.0);
    let plane = Plane::local(grid, view.home);

    // Each ring of the samples stands for the same area.
    let mut beyond = 0;
    for ring in 0..CIRCLE_SAMPLES {
        let share = (f64::from(ring) + 0.5) / f64::from(CIRCLE_SAMPLES);
        let inner = limits.min_distance.powi(2);
        let distance = (inner + share * (radius.powi(2) - inner)).sqrt();

        for ray in 0..CIRCLE_SAMPLES {
            let azimuth = from + width * (f64::from(ray) + share) / f64::from(CIRCLE_SAMPLES);
            let (east, north) = azimuth.to_radians().sin_cos();
            let (rows, cols) = plane.towards((east * distance, north * distance));
            let cell = |own: i64, offset: f64| own.saturating_add(offset.round() as i64);

            beyond += u32::from(
                !grid
                    .window()
                    .contains(cell(view.home.0, rows), cell(view.home.1, cols)),
            );
        }
    }
    f64::from(beyond) / f64::from(CIRCLE_SAMPLES.pow(2))
}

/// Says how far observers are moved at most, where no summary does.
pub(crate) fn tell_of_move(metres: f64) {
    if metres >= 0.05 {
        let advice = remedies(
            "to keep the place given, ",
            [Setting::Model.set_to("geodesic")],
        );
        remark!("the model moves an observer {metres:.1} m to the centre of its cell{advice}");
    }
}

/// Warns if a large view in space has to do without a sweep.
pub(crate) fn warn_of_no_sweep(view: &View) {
    if view.space().is_some_and(|space| space.bend.is_none()) && view.window.cells() > 1 << 22 {
        warning!(
            "the grid is so bent within this view that each cell needs a line of its own, which is slow{}",
            remedies(
                "",
                [
                    Setting::MaxDistance.advice(),
                    "reproject the terrain".into()
                ]
            )
        );
    }
}

/// Warns if most targets of some views are under their own cell's top.
pub(crate) fn warn_of_buried_targets(terrain: &Terrain, views: &[&View]) -> Result<()> {
    let mut targets = 0;
    let mut buried = 0;

    let most = if terrain.is_read_on_demand() {
        FETCHED_TARGETS
    } else {
        TARGETS
    };

    let mut thinly_buried = 0;
    let views = &views[..views.len().min(most)];
    for view in views
        .iter()
        .filter(|view| terrain.has_cover() && view.target_on == Footing::Ground)
    {
        for (row, col) in view.window.sample(most / views.len()) {
            let offset = (row - view.cell.0, col - view.cell.1);
            if view.is_in_range(offset, view.distances.squared(offset.0, offset.1)) {
                let cell = view.window.clip((row, row), (col, col)).unwrap_or_default();
                if terrain.is_read_on_demand() && !terrain.may_have_cover(cell) {
                    targets += usize::from(terrain.highest(cell).is_finite());
                    continue;
                }

                let stand = view.stand(terrain, offset.into(), Footing::Ground)?;
                targets += usize::from(!stand.base.is_nan());

                let is_buried = stand.cover - view.target_height > GRAZE;
                buried += usize::from(is_buried && stand.cover >= THIN);
                thinly_buried += usize::from(is_buried && stand.cover < THIN);
            }
        }
    }

    if 10 * thinly_buried > targets {
        warning!(
            "about {}% of the targets in reach are hidden by their own cell's cover of under {THIN} m{}",
            100 * thinly_buried / targets,
            remedies(
                "if that is noise, ",
                [Setting::CoverRange.set_to("0.5,200")]
            )
        );
    } else {
        buried += thinly_buried;
    }

    if 2 * buried > targets {
        warning!(
            "about {}% of the targets in reach are under the cover of their own cell, and so hidden{}",
            100 * buried / targets,
            remedies(
                "",
                [
                    "give them a greater target height".into(),
                    Setting::TargetOn.advice()
                ]
            )
        );
    }
    Ok(())
}

/// Warns if a view reaches ground across a wide void, or through a narrow one.
pub(crate) fn warn_of_voids(terrain: &Terrain, view: &View) -> Result<bool> {
    Ok(warn_of_wide_void(terrain, view)? || warn_of_seam(terrain, view, &mut 0)?)
}

/// Warns if a view reaches ground through a narrow void. It adds the tiles and the gaps that it
/// examines to `work`.
pub(crate) fn warn_of_seam(terrain: &Terrain, view: &View, work: &mut u64) -> Result<bool> {
    if !view.rules().is_true_to_ground() {
        return Ok(false);
    }

    let mut search = SeamSearch::new(terrain, view);
    let found = search.run()?;
    *work += search.work;
    let Some(target) = found else {
        return Ok(false);
    };

    say_seen_through_void(terrain, view, target);
    Ok(true)
}

fn say_seen_through_void(terrain: &Terrain, view: &View, target: Offset) {
    let (x, y) = view.on_map(&terrain.grid, CellPoint::from(target).point());
    warning!(
        "ground such as {x},{y} is seen through a void (nodata) in higher ground, and a void hides nothing; \
         fill the voids, as with gdal_fillnodata"
    );
}

/// Warns if a view reaches ground across a wide void. It follows a sample of lines, and only where
/// a wide void could be.
pub(crate) fn warn_of_wide_void(terrain: &Terrain, view: &View) -> Result<bool> {
    if !view.rules().is_true_to_ground() || !(terrain.has_gaps || is_on_void(terrain, view)?) {
        return Ok(false);
    }

    let (rows, cols) = view.window.offsets(view.cell);
    let along = |(first, last): (i64, i64)| {
        (0..=LINES)
            .map(move |i| first + (last - first) * i / LINES)
            .chain([0.clamp(first, last)])
    };

    let ends = along(rows).flat_map(|row| [(row, cols.0), (row, cols.1)]);
    for end in ends.chain(along(cols).flat_map(|col| [(rows.0, col), (rows.1, col)])) {
        if let Some(target) = Line::new(terrain, view, end).seen_across_void()? {
            return Ok(warn_of_void_before(terrain, view, target));
        }
    }
    Ok(false)
}

/// Warns if the line to a visible target passes through a narrow void in higher ground.
pub(crate) fn warn_of_seam_before(
    terrain: &Terrain,
    view: &View,
    target: CellPoint,
    height: f64,
) -> Result<bool> {
    let is_through_gap = SeamSearch::new(terrain, view).is_through_gap(target, height)?;
    if is_through_gap {
        say_seen_through_void(terrain, view, target.offset);
    }
    Ok(is_through_gap)
}

/// Warns if the line to a visible target crosses a wide void.
pub(crate) fn warn_of_void_before(terrain: &Terrain, view: &View, target: Offset) -> bool {
    let crosses = Line::new(terrain, view, target).past_void().is_some();
    if crosses {
        let (x, y) = view.on_map(&terrain.grid, CellPoint::from(target).point());
        warning!(
            "ground such as {x},{y} is seen across a wide void (nodata), and a void hides nothing; if a tile is missing, add it{}",
            remedies("if it is sea, ", [Setting::VoidHeight.set_to(0)])
        );
    }
    crosses
}

fn is_on_void(terrain: &Terrain, view: &View) -> Result<bool> {
    Ok(terrain.window.contains(view.home.0, view.home.1)
        && terrain.at(view.cell.0, view.cell.1)?.is_nan())
}

/// The cells nearest to a line from the observer, one for each step.
struct Line<'a> {
    terrain: &'a Terrain<'a>,
    view: &'a View,
    end: Offset,
    steps: i64,
}

/// Some steps of a line, and a height that none of their cells exceeds.
struct Stride {
    first: i64,
    last: i64,
    highest: f64,
}

impl<'a> Line<'a> {
    fn new(terrain: &'a Terrain, view: &'a View, end: Offset) -> Self {
        Self {
            terrain,
            view,
            end,
            steps: end.0.abs().max(end.1.abs()).max(1),
        }
    }

    fn at(&self, step: i64) -> Offset {
        let nearest = |offset: i64| (2 * offset * step + self.steps).div_euclid(2 * self.steps);
        (nearest(self.end.0), nearest(self.end.1))
    }

    /// The strides of the line that are on the terrain.
    fn strides(&self) -> impl Iterator<Item = Stride> {
        let cell = self.view.cell;
        let window = self.view.window;

        (1..=self.steps)
            .step_by(STRIDE as usize)
            .filter_map(move |first| {
                let last = self.steps.min(first + STRIDE - 1);
                let span = |own: i64, a: i64, b: i64| (own + a.min(b), own + a.max(b));
                let b = self.at(last);
                let a = self.at(first);
                let block = window.clip(span(cell.0, a.0, b.0), span(cell.1, a.1, b.1))?;

                Some(Stride {
                    first,
                    last,
                    highest: self.terrain.highest(block),
                })
            })
    }

    /// The step at which ground follows a wide void.
    fn past_void(&self) -> Option<i64> {
        // A stride beside a shore shares a tile with it.
        let mut void = 0;
        let wide = (self.terrain.wide_void as i64 - 2 * STRIDE).max(STRIDE);

        self.strides().find_map(|Stride { first, highest, .. }| {
            let before = void;
            void = if highest.is_finite() {
                0
            } else {
                void + STRIDE
            };
            (void == 0 && before >= wide).then_some(first)
        })
    }

    /// Finds a visible target beyond a wide void. The cells nearest to the line suggest a target,
    /// and that target's own sight line decides.
    fn seen_across_void(&self) -> Result<Option<Offset>> {
        let (view, Some(shore)) = (self.view, self.past_void()) else {
            return Ok(None);
        };

        let squared =
            |(rows, cols): Offset| view.distances.squared_to_point(rows as f64, cols as f64);
        let mut horizon = f64::NEG_INFINITY;
        let mut tries = 0;

        for Stride {
            first,
            last,
            highest,
        } in self.strides()
        {
            let near = squared(self.at(first));
            let far = squared(self.at(last));
            let top = view.rise(highest, near) + view.target_height;
            if !highest.is_finite() || top < horizon * if top > 0.0 { near } else { far }.sqrt() {
                continue;
            }

            for (step, target) in (first..=last).map(|step| (step, self.at(step))) {
                let ground = view.ground(self.terrain, target)?;
                let squared = squared(target);
                let rise = view.rise(ground, squared);
                let distance = squared.sqrt();

                if step >= shore
                    && rise + view.target_height >= horizon * distance
                    && view.is_within(target, squared, ground)
                {
                    if view
                        .look(self.terrain, target.into(), view.target_height, false)?
                        .found
                        .visible
                    {
                        return Ok(Some(target));
                    }

                    tries += 1;
                }

                if tries == 3 {
                    return Ok(None);
                }

                horizon = horizon.max(rise / distance);
            }
        }
        Ok(None)
    }
}
