//! An observer placed on a grid. Placing may call the host, so it happens on the calling thread; the
//! rest of a view can then be made on any.

use super::limits::Bounds;
use super::{Algorithm, Eye, Method, Model, Observer, Output, View};
use crate::advice::Setting;
use crate::error::{Result, fail};
use crate::terrain::{Distances, Grid, MapUnit, Plane, Terrain};

#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub observer: Observer,
    pub model: Model,
    pub algorithm: Algorithm,
    pub cell: (i64, i64),
    /// Curvature lowers a point by this times its squared distance.
    pub drop: f64,
    /// The ground's measure, where the projection's scale may be off.
    pub plane: Option<Plane>,
}

impl Station {
    pub fn new(grid: &Grid, observer: &Observer, method: &Method) -> Result<Self> {
        let (model, algorithm) = method.check()?;
        let is_true = model.rules().is_true_to_ground();
        observer.check(!is_true)?;
        let cell = observer.position.cell(grid)?;
        if matches!(observer.eye, Eye::Height(_)) && !grid.window().contains(cell.0, cell.1) {
            fail!(Observer, "{}", observer.position.off_the_grid(grid, Setting::ObserverAltitude.advice()));
        }
        let plane = (matches!(grid.crs.unit, MapUnit::Metres(_)) && is_true).then(|| Plane::local(grid, cell));
        Ok(Self { observer: *observer, model, algorithm, cell, drop: method.drop_on(&grid.crs), plane })
    }

    /// The view from here, with the eye set.
    pub fn view_on(&self, terrain: &Terrain, output: Output) -> Result<View> {
        let mut view = View::plan(&terrain.grid, self, output)?;
        view.stand_on(terrain).map(|()| view)
    }
}

impl View {
    /// The view from a station, as far as that is known without heights.
    pub fn plan(grid: &Grid, station: &Station, output: Output) -> Result<Self> {
        let Station { ref observer, model, algorithm, cell, drop, plane } = *station;
        let measure = model.rules().measure(grid);
        let (distances, window) = Distances::around(grid, cell, observer.limits.reach(), plane, measure.rim)?;
        let Some(window) = window else {
            fail!(
                Observer,
                "{}",
                observer.position.off_the_grid(grid, "give a maximum distance that reaches it".into())
            );
        };
        let bounds = Bounds::new(&observer.limits);
        Ok(Self {
            observer: *observer,
            rules: model.rules(),
            algorithm,
            output,
            cell,
            window,
            eye: f64::NAN,
            target_height: observer.target_height.max(0.0),
            drop,
            distances,
            unlimited: bounds.are_none(),
            bounds,
            measure,
        })
    }
}
