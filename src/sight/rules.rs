//! The interface between a model and the algorithms.

use super::{Algorithm, Eye, Measure, Offset, Passage, SightLine, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::Grid;
use crate::terrain::Terrain;

/// The rules of a model.
pub(crate) trait Rules: Sync {
    /// The algorithms that compute the model, with the fastest exact one first.
    fn algorithms(&self) -> &'static [Algorithm];

    fn obstacles(&self) -> Obstacles;

    /// Gives a line to `target` its obstacles. This is the model's definition as code.
    fn follow(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()>;

    /// Like [`Self::follow`], but it may skip obstacles that change neither the answer nor a height
    /// needed above 0.
    fn search(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        self.follow(terrain, view, target, line)
    }

    /// Visits the crossings of a line, if its obstacles are edges.
    fn passages(
        &self,
        _: &Terrain,
        _: &View,
        _: Offset,
        _: &SightLine,
        _: &mut dyn FnMut(Passage),
    ) -> Result<()> {
        Ok(())
    }

    /// Whether the model describes the real ground. A model that does not takes the map as it is:
    /// it corrects no projection's scale, allows heights under the ground, and gets no warnings
    /// about the difference.
    fn is_true_to_ground(&self) -> bool {
        true
    }

    /// Whether points stand where they were put, and the grid is placed in space.
    fn is_in_space(&self) -> bool {
        false
    }

    /// Whether its azimuths are from the map's north, where a user may expect true north.
    fn has_map_north(&self) -> bool {
        self.is_true_to_ground() && !self.is_in_space()
    }

    fn measure(&self, _: &Grid) -> Measure {
        Measure {
            single_unit: None,
            map_unit: 1.0,
            compass: None,
            rim: 0,
            overhang: 0.0,
        }
    }

    /// The altitude of the eye, from the ground under it.
    fn eye(&self, view: &View, ground: f64) -> Result<f64> {
        let position = view.observer.position;
        match view.observer.eye {
            Eye::Height(_) if ground.is_nan() => {
                fail!(
                    Observer,
                    "the observer at {position} is on a void (nodata){}",
                    remedies("", ["move it".into(), Setting::ObserverAltitude.advice()])
                )
            }
            Eye::Height(height) => Ok(ground + height),
            // Heights stored as `f32` miss the decimal altitude of the same ground by this much.
            Eye::Altitude(altitude)
                if altitude < ground - ground.abs() * f64::from(f32::EPSILON) =>
            {
                fail!(
                    Observer, {altitude: altitude, ground: ground},
                    "the observer altitude {altitude} is below the ground at {position}, which is at {ground} m; raise it"
                )
            }
            Eye::Altitude(altitude) => Ok(altitude.max(ground)),
        }
    }

    /// How far above the eye a target's ground is.
    fn rise(&self, view: &View, ground: f64, squared: f64) -> f64 {
        view.rise(ground, squared)
    }
}

/// What a model's obstacles are, which tells an algorithm how to keep them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Obstacles {
    /// The straight edges along each layer, and perhaps those that join two layers.
    Edges { joining: bool },
    /// Whole cells, at the slope of their centres.
    Centres,
    /// A screen across each cell, which is straight in azimuth and vertical angle.
    CellSpans,
}
