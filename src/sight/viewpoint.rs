//! An observer placed on a grid. Placing may call the host, so it happens on the calling thread;
//! the rest of a view can then be made on any.

use std::sync::Arc;

use super::limits::Bounds;
use super::{Algorithm, Eye, Footing, Method, Model, Observer, Output, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::{Distances, Grid, LocalGrid, MapUnit, Plane, Reach, Space, Window};
use crate::terrain::Terrain;

#[derive(Clone)]
pub(crate) struct Viewpoint {
    pub observer: Observer,
    pub model: Model,
    pub algorithm: Algorithm,
    pub cell: (i64, i64),
    /// The metres from the point that was given to where the model puts it.
    pub moved: f64,
    /// Curvature lowers a point by this times its squared distance.
    drop: f64,
    wavelength: Option<f64>,
    fresnel_share: f64,
    footings: [Footing; 2],
    /// The ground's measure, where the projection's scale may be off.
    plane: Option<Plane>,
    space: Option<Arc<Space>>,
    /// The only targets that matter, if not all within its limits do.
    pub wanted: Option<Window>,
}

impl Viewpoint {
    pub fn new(grid: &Grid, observer: &Observer, method: &Method) -> Result<Self> {
        Self::reaching(grid, observer, method, |_| {
            Reach::Radius(observer.limits.reach())
        })
    }

    /// A viewpoint that reaches the given cells, whatever its radius.
    pub fn towards(
        grid: &Grid,
        observer: &Observer,
        method: &Method,
        targets: &[(i64, i64)],
    ) -> Result<Self> {
        Self::reaching(grid, observer, method, |local_grid| {
            let widen = |(first, last): (i64, i64), at: i64| (first.min(at), last.max(at));
            let offsets = targets.iter().map(|&target| local_grid.offset(target));
            let (rows, cols) = offsets.fold(((0, 0), (0, 0)), |(rows, cols), at| {
                (widen(rows, at.0), widen(cols, at.1))
            });
            Reach::Targets(rows, cols)
        })
    }

    fn reaching(
        grid: &Grid,
        observer: &Observer,
        method: &Method,
        reach: impl FnOnce(LocalGrid) -> Reach,
    ) -> Result<Self> {
        let (model, algorithm) = method.check()?;
        let is_true = model.rules().is_true_to_ground();
        observer.check(!is_true)?;

        let cell = observer.position.cell(grid)?;
        let fraction = observer.position.fraction(grid);

        if matches!(observer.eye, Eye::Height(_)) && !grid.window().contains(cell.0, cell.1) {
            fail!(
                Observer,
                "{}",
                observer
                    .position
                    .off_the_grid(grid, Setting::ObserverAltitude.advice())
            );
        }

        let drop = method.drop_on(&grid.crs);
        let footings = [method.observer_on, method.target_on];

        let mut viewpoint = Self {
            observer: *observer,
            model,
            algorithm,
            cell,
            moved: 0.0,
            drop,
            wavelength: method.wavelength(),
            fresnel_share: method
                .fresnel_share
                .unwrap_or(Method::DEFAULT_FRESNEL_SHARE),
            footings,
            plane: None,
            space: None,
            wanted: None,
        };

        if model.rules().is_in_space() {
            let curvature = method.curvature_on(&grid.crs);
            let local_grid = viewpoint.local_grid(grid);

            if curvature.is_none() && grid.crs.body().is_some() {
                let advice = remedies(
                    "",
                    [
                        Setting::Curvature.advice(),
                        Setting::Model.set_to("gridlines"),
                    ],
                );

                fail!(
                    Argument,
                    "the {model} model needs curvature where the terrain has a CRS{advice}"
                );
            }

            viewpoint.space = Some(Arc::new(Space::new(
                grid,
                local_grid,
                fraction,
                reach(local_grid),
                curvature,
            )?));
        } else if is_true || fraction != (0.0, 0.0) {
            let plane = Plane::local(grid, cell);
            viewpoint.plane =
                (is_true && matches!(grid.crs.unit, MapUnit::Metres(_))).then_some(plane);
            viewpoint.moved = plane.squared(fraction.0, fraction.1).sqrt();
        }
        Ok(viewpoint)
    }

    fn local_grid(&self, grid: &Grid) -> LocalGrid {
        LocalGrid::new(grid, self.cell, self.model.rules().is_true_to_ground())
    }

    /// The row and the column at which it stands.
    pub fn place(&self) -> (f64, f64) {
        let (down, across) = self
            .space
            .as_ref()
            .map_or((0.0, 0.0), |space| space.fraction);
        (self.cell.0 as f64 + down, self.cell.1 as f64 + across)
    }

    /// The map coordinates at which it stands.
    pub fn point(&self, grid: &Grid) -> (f64, f64) {
        grid.centre(self.place().0, self.place().1)
    }

    /// A view from here that has its eye set, and on the grid reaches no further than it has to for
    /// that.
    pub fn probe(&self, terrain: &Terrain) -> Result<View> {
        let mut probe = self.clone();
        if terrain.grid.window().contains(self.cell.0, self.cell.1) {
            probe.observer.limits.max_distance = Some(0.0);
        }
        probe.view_on(terrain, Output::Visible)
    }

    /// The view from here, with the eye set.
    pub fn view_on(&self, terrain: &Terrain, output: Output) -> Result<View> {
        let mut view = View::plan(&terrain.grid, self, output)?;
        view.stand_on(terrain)?;
        Ok(view)
    }
}

impl View {
    /// The view from a viewpoint, as far as that is known without heights.
    pub fn plan(grid: &Grid, viewpoint: &Viewpoint, output: Output) -> Result<Self> {
        let Viewpoint {
            ref observer,
            model,
            algorithm,
            cell: home,
            drop,
            plane,
            footings: [observer_on, target_on],
            ..
        } = *viewpoint;

        let measure = model.rules().measure(grid);
        let local_grid = viewpoint.local_grid(grid);

        let (distances, window) = match &viewpoint.space {
            Some(space) => (Distances::Space(space.clone()), space.window),
            None => Distances::around(
                grid,
                local_grid,
                observer.limits.reach(),
                plane,
                measure.rim,
            )?,
        };

        let window = match viewpoint.wanted.filter(|_| local_grid.period.is_none()) {
            Some(wanted) => window.and_then(|all| all.intersect(&grid.under_lines(home, wanted))),
            None => window,
        };
        let Some(window) = window else {
            fail!(
                Observer,
                "{}",
                observer
                    .position
                    .off_the_grid(grid, "give a maximum distance that reaches it".into())
            );
        };

        let bounds = Bounds::new(&observer.limits);
        Ok(Self {
            observer: *observer,
            algorithm,
            output,
            model,
            cell: local_grid.cell,
            window,
            local_grid,
            home,
            extent: if local_grid.period.is_some() {
                grid.extent_of(window)
            } else {
                window
            },
            cols: grid.cols,
            observer_on,
            target_on,
            eye: f64::NAN,
            object: None,
            target_height: observer.target_height.max(0.0),
            drop,
            wavelength: viewpoint.wavelength,
            fresnel_share: viewpoint.fresnel_share,
            distances,
            unlimited: bounds.are_none(),
            bounds,
            measure,
        })
    }

    /// The part of the grid that its radius reaches.
    pub fn reached(&self, grid: &Grid) -> Window {
        let space = self.space().filter(|_| self.bounds.ring.1.is_finite());
        let window = space.and_then(|space| {
            self.local_grid
                .window(space.within(self.bounds.ring.1), 0)?
                .intersect(&self.window)
        });
        window.map_or(self.extent, |window| grid.extent_of(window))
    }
}
