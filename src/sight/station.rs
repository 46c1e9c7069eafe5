//! An observer placed on a grid. Placing may call the host, so it happens on the calling thread; the
//! rest of a view can then be made on any.

use super::{Algorithm, Eye, Method, Model, Observer, Output, View};
use crate::advice::Setting;
use crate::error::{Result, fail};
use crate::terrain::{Grid, MapUnit, Plane, Terrain};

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
        observer.check(model == Model::Grass)?;
        let cell = observer.position.cell(grid)?;
        if matches!(observer.eye, Eye::Height(_)) && !grid.window().contains(cell.0, cell.1) {
            fail!(Observer, "{}", observer.position.off_the_grid(grid, Setting::ObserverAltitude.advice()));
        }
        // The grass model takes the map as it is.
        let plane =
            (matches!(grid.crs.unit, MapUnit::Metres(_)) && model != Model::Grass).then(|| Plane::local(grid, cell));
        Ok(Self { observer: *observer, model, algorithm, cell, drop: method.drop_on(&grid.crs), plane })
    }

    /// The view from here, with the eye set.
    pub fn view_on(&self, terrain: &Terrain, output: Output) -> Result<View> {
        let mut view = View::plan(&terrain.grid, self, output)?;
        view.stand_on(terrain).map(|()| view)
    }
}
