//! Plans a wireline before any height is read, and then computes it.

use rayon::prelude::*;

use super::columns::Columns;
use super::field::{Direction, Field};
use super::land_lines::{self, LandLine};
use super::outlook::Outlook;
use super::rays::{self, Ladder};
use super::skyline;
use super::standing::Standing;
use super::structure::{Structure, cell_on, check_ground};
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_range, fail};
use crate::geometry::{Grid, Plane, Window};
use crate::messages::warning;
use crate::runtime::{Job, Meter};
use crate::sight::{Method, Model, Observer, Output, View, Viewpoint};
use crate::terrain::Terrain;

/// The metres from the ground to a viewer's eye, unless another height is given.
pub(crate) const EYE_HEIGHT: f64 = 2.0;

/// The millimetres of picture between the columns of the skyline, and between rays.
const SKYLINE_SPACING: f64 = 0.1;
const RAY_SPACING: f64 = 0.7;

/// The columns of the skyline that one thread searches together.
const COLUMNS_TOGETHER: usize = 512;

/// No land on Earth shows from the ground beyond this many metres.
const FARTHEST: f64 = 600e3;

/// A structure within this many metres of the viewpoint lies in no direction.
const TOO_NEAR: f64 = 0.01;

/// The method of a study or a wireline, whose model is `geodesic` if the terrain has a CRS.
pub(crate) fn method_for(grid: &Grid, given: &Method) -> Result<Method> {
    let usual = match grid.crs.body() {
        Some(_) => Model::Geodesic,
        None => Model::Gridlines,
    };

    let model = given.model.unwrap_or(usual);
    if !matches!(model, Model::Gridlines | Model::Geodesic) {
        let advice = remedies("", [Setting::Model.set_to(usual)]);
        fail!(
            Argument,
            "a study or a wireline takes the geodesic or the gridlines model, and not {model}{advice}"
        );
    }

    let method = Method {
        model: Some(model),
        ..*given
    };
    method.check_on(&grid.crs)?;
    Ok(method)
}

/// A finished wireline, in angles.
pub(crate) struct Wireline {
    pub field: Field,
    /// The degrees clockwise from north at the middle of the picture.
    pub bearing: f64,
    /// Whether that is true north, and not the map's.
    pub has_true_north: bool,
    /// The map coordinates of the viewpoint.
    pub point: (f64, f64),
    /// The altitudes of its ground and of the eye.
    pub ground: f64,
    pub eye: f64,
    /// From one side of the picture to the other. A slope is minus infinity where there is no land.
    pub skyline: Vec<Direction>,
    pub ridges: Vec<LandLine>,
    pub across_slopes: Vec<LandLine>,
    /// The structures that are in the picture, in their order.
    pub structures: Vec<Standing>,
    /// The name of the nearest of all structures, and the metres to it.
    pub nearest: Option<(String, f64)>,
}

/// A viewpoint that faces a bearing, with the structures that its picture shows.
pub(crate) struct Scene<'a> {
    viewpoint: Viewpoint,
    field: Field,
    bearing: f64,
    shown: Vec<&'a Structure>,
    left_out: Vec<&'a Structure>,
    nearest: Option<(String, f64)>,
    /// The metres out to which land is drawn.
    reach: f64,
    /// The cells that the picture needs.
    pub window: Window,
}

impl<'a> Scene<'a> {
    /// Without a `bearing` it faces the middle of the structures.
    pub fn new(
        grid: &Grid,
        viewer: &Observer,
        structures: &'a [Structure],
        bearing: Option<f64>,
        field: Field,
        method: &Method,
    ) -> Result<Self> {
        cell_on(grid, viewer.position)?;
        let viewer = &reaching(grid, viewer, structures, method)?;
        let viewpoint = Viewpoint::new(grid, viewer, method)?;
        let mut outlook = Outlook::new(grid, View::plan(grid, &viewpoint, Output::Angle)?);

        let mut located = Vec::new();
        for structure in structures {
            located.push(Located {
                structure,
                bearing: outlook.bearing_of(grid, structure)?,
                distance: outlook.distance_to(grid, structure)?,
            });
        }

        let bearing = bearing_for(bearing, &located)?;
        outlook.face(bearing);
        let (shown, left_out): (Vec<_>, Vec<_>) =
            located.iter().partition(|one| one.is_in(field, bearing));

        let nearest = located
            .iter()
            .min_by(|a, b| a.distance.total_cmp(&b.distance));
        let reach = farthest_corner(&outlook).min(viewer.limits.reach().unwrap_or(f64::INFINITY));

        Ok(Self {
            window: window_of_sector(&outlook, field, reach),
            viewpoint,
            field,
            bearing,
            shown: shown.iter().map(|one| one.structure).collect(),
            left_out: left_out.iter().map(|one| one.structure).collect(),
            nearest: nearest.map(|one| (one.structure.name.clone(), one.distance)),
            reach,
        })
    }

    /// Warns of the structures that fall off the sheet. `picture` says which wireline this is.
    pub fn warn_of_left_out(&self, picture: &str) {
        const NAMED: usize = 10;

        if self.left_out.is_empty() {
            return;
        }

        let named = self.left_out.iter().take(NAMED);
        let mut names = Vec::from_iter(named.map(|structure| structure.name.clone()));
        if self.left_out.len() > NAMED {
            names.push(format!("{} more", self.left_out.len() - NAMED));
        }

        warning!(
            "{picture} leaves out {}, off the sheet of its {}° view{}",
            names.join(", "),
            self.field,
            remedies("", [Setting::View.set_to("90 or 360")])
        );
    }

    /// Stands the viewer on a terrain.
    pub fn outlook(&self, terrain: &Terrain) -> Result<Outlook> {
        check_ground(terrain, self.viewpoint.observer.position)?;

        let view = self.viewpoint.view_on(terrain, Output::HeightNeeded)?;
        let mut outlook = Outlook::new(&terrain.grid, view);
        outlook.face(self.bearing);
        Ok(outlook)
    }

    /// Computes it on a bare terrain that has its window.
    pub fn draw(&self, terrain: &Terrain, job: &Job) -> Result<Wireline> {
        let outlook = &self.outlook(terrain)?;
        let view = &outlook.view;

        // Placing a structure may make a message, whose words belong to the calling thread.
        for structure in &self.shown {
            structure.check_ground(terrain)?;
        }

        let (skyline, (ridges, across_slopes), structures) = job.parallel(3, |meter| {
            let stand = |structure: &&Structure| Standing::new(terrain, outlook, structure, meter);
            let structures = self.shown.par_iter().map(stand).collect::<Result<_>>()?;
            meter.add(1)?;

            let skyline = self.trace_skyline(terrain, outlook, meter)?;
            meter.add(1)?;

            Ok((
                skyline,
                self.trace_land(terrain, outlook, meter)?,
                structures,
            ))
        })?;

        Ok(Wireline {
            field: self.field,
            bearing: self.bearing,
            has_true_north: view.space().is_some() && terrain.grid.crs.is_placed(),
            point: self.viewpoint.point(&terrain.grid),
            ground: view.stand(terrain, view.own(), view.observer_on)?.base,
            eye: view.eye,
            skyline,
            ridges,
            across_slopes,
            structures,
            nearest: self.nearest.clone(),
        })
    }

    /// Columns across the whole picture, about so many millimetres apart.
    fn columns(&self, spacing: f64) -> Columns {
        let half = self.field.half_angle();
        Columns::between(-half, half, spacing / self.field.viewing_distance())
    }

    fn trace_skyline(
        &self,
        terrain: &Terrain,
        outlook: &Outlook,
        meter: &Meter,
    ) -> Result<Vec<Direction>> {
        let columns = self.columns(SKYLINE_SPACING);
        let trace = |part| skyline::trace(terrain, outlook, part, self.reach, meter);

        let parts = columns.parts(COLUMNS_TOGETHER).into_par_iter();
        let slopes: Vec<_> = parts.map(trace).collect::<Result<_>>()?;
        Ok(columns.with_slopes(slopes.concat()))
    }

    /// Gives the ridges, and the lines across the slopes.
    fn trace_land(
        &self,
        terrain: &Terrain,
        outlook: &Outlook,
        meter: &Meter,
    ) -> Result<(Vec<LandLine>, Vec<LandLine>)> {
        let columns = self.columns(RAY_SPACING);
        let ladder = &Ladder::new(outlook.cell_size(), self.reach);

        let follow = |index| {
            meter.check()?;
            rays::follow(terrain, outlook, ladder, columns.turn(index))
        };
        let rays = (0..columns.count).into_par_iter().map(follow);
        let rays: Vec<_> = rays.collect::<Result<_>>()?;

        Ok(rayon::join(
            || land_lines::ridges(&rays, columns),
            || land_lines::across_slopes(&rays, columns, ladder),
        ))
    }
}

/// A structure as it lies from the viewpoint.
struct Located<'a> {
    structure: &'a Structure,
    bearing: f64,
    distance: f64,
}

impl Located<'_> {
    fn is_in(&self, field: Field, bearing: f64) -> bool {
        let turn = (self.bearing - bearing + 180.0).rem_euclid(360.0) - 180.0;
        self.distance > TOO_NEAR && turn.to_radians().abs() <= field.half_angle() + 1e-12
    }
}

/// The bearing that was `given`, or else the middle of the narrowest sector that has all the
/// structures.
fn bearing_for(given: Option<f64>, structures: &[Located]) -> Result<f64> {
    if let Some(bearing) = given {
        check_range("bearing", bearing, -360.0, 360.0)?;
        return Ok(bearing.rem_euclid(360.0));
    }

    let mut bearings = Vec::from_iter(structures.iter().map(|one| one.bearing));
    bearings.sort_by(f64::total_cmp);
    let Some(&first) = bearings.first() else {
        return Ok(0.0);
    };
    bearings.push(first + 360.0);

    let gaps = bearings.windows(2).map(|pair| (pair[1] - pair[0], pair[0]));
    let widest = gaps.max_by(|a, b| a.0.total_cmp(&b.0));
    Ok(widest.map_or(first, |(width, start)| {
        (start + width / 2.0 + 180.0).rem_euclid(360.0)
    }))
}

/// The viewer with a radius that reaches all structures. On a terrain that goes on past all that
/// could show, it gets a radius even if it had none.
fn reaching(
    grid: &Grid,
    viewer: &Observer,
    structures: &[Structure],
    method: &Method,
) -> Result<Observer> {
    let own = viewer.position.cell(grid)?;
    let plane = Plane::local(grid, own);
    let metres = |rows: i64, cols: i64| plane.squared(rows as f64, cols as f64).sqrt();

    let is_on_earth = grid.crs.body().is_some_and(|body| body.is_earth());
    let is_vast = metres(grid.rows as i64, grid.cols as i64) > 2.0 * FARTHEST;
    let has_horizon = is_on_earth && method.drop_on(&grid.crs) > 0.0;

    let mut viewer = *viewer;
    let radius = &mut viewer.limits.max_distance;
    *radius = radius.or((is_vast && has_horizon).then_some(FARTHEST));

    if let Some(radius) = radius {
        for structure in structures {
            let (row, col) = structure.cell(grid)?;
            *radius = radius.max(1.05 * metres(row - own.0, col - own.1) + metres(2, 2));
        }
    }
    Ok(viewer)
}

/// The metres to the farthest corner of the view's window.
fn farthest_corner(outlook: &Outlook) -> f64 {
    let (rows, cols) = outlook.view.window.offsets(outlook.view.cell);
    let distance = |(rows, cols): (i64, i64)| {
        let corner = outlook.spot((rows as f64, cols as f64), 0.0);
        corner.distance()
    };

    let corners = [rows.0, rows.1].map(|row| [(row, cols.0), (row, cols.1)]);
    let distances = corners.as_flattened().iter().copied().map(distance);

    // High ground leans outward with the Earth's curve.
    1.01 * distances.fold(0.0, f64::max)
}

/// The part of the grid that holds the sector of a picture.
fn window_of_sector(outlook: &Outlook, field: Field, reach: f64) -> Window {
    // These allow for rays that bend on the grid, and for the cells around the viewer.
    const SPARE_ANGLE: f64 = 0.15;
    const SPARE_CELLS: i64 = 3;

    let view = &outlook.view;
    if view.local_grid.period.is_some() {
        return view.extent;
    }

    let half = field.half_angle() + SPARE_ANGLE;
    let rim = Columns::between(-half, half, 0.1);
    let mut rows = (0, 0);
    let mut cols = (0, 0);

    for index in 0..rim.count {
        let (sin, cos) = rim.turn(index).sin_cos();
        let (down, across) = outlook.offsets_in(1.2 * reach * sin, 1.2 * reach * cos);

        rows = (rows.0.min(down as i64), rows.1.max(down as i64));
        cols = (cols.0.min(across as i64), cols.1.max(across as i64));
    }

    let sector = view.local_grid.window((rows, cols), SPARE_CELLS);
    let needed = sector.and_then(|sector| sector.intersect(&view.window));
    needed.unwrap_or(view.window)
}
