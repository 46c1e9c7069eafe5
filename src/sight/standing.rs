//! Stands eyes and targets on the terrain.

use super::{Algorithm, CellPoint, Eye, Footing, GRAZE, Object, Obstacles, Output, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::terrain::Terrain;

/// The height that something stands on, and how far its cell's top is above that.
pub(crate) struct Base {
    pub base: f64,
    pub cover: f64,
}

/// The height at a `fraction` of rows and columns from a cell's centre. `at` gives the height of the
/// cell that is so many rows and columns from that one.
#[inline]
pub(super) fn between_centres(
    fraction: (f64, f64),
    at: impl Fn(i64, i64) -> Result<f64>,
) -> Result<f64> {
    let own = at(0, 0)?;
    if fraction == (0.0, 0.0) {
        return Ok(own);
    }

    let [(rows, down), (cols, across)] = [fraction.0, fraction.1]
        .map(|part| (part.signum() as i64 * i64::from(part != 0.0), part.abs()));
    let near = own + across * (at(0, cols)? - own);
    let far = at(rows, 0)? + across * (at(rows, cols)? - at(rows, 0)?);

    let between = near + down * (far - near);
    Ok(if between.is_nan() { own } else { between })
}

impl View {
    /// Finds what a point stands on. Between cell centres that is interpolated bilinearly, unless
    /// one of the four cells around is a void.
    pub(crate) fn stand(
        &self,
        terrain: &Terrain,
        CellPoint { offset, fraction }: CellPoint,
        on: Footing,
    ) -> Result<Base> {
        let at = |rows: i64, cols: i64| match (on, (offset.0 + rows, offset.1 + cols)) {
            (Footing::Top, cell) => self.top(terrain, cell),
            (Footing::Ground, cell) => self.ground(terrain, cell),
        };

        let own = at(0, 0)?;
        let cover = if terrain.has_cover() {
            (self.top(terrain, offset)? - own).max(0.0)
        } else {
            0.0
        };

        Ok(Base {
            base: between_centres(fraction, at)?,
            cover,
        })
    }

    /// Fails if its model or algorithm knows only one height for each cell.
    pub(crate) fn check_cover(&self) -> Result<()> {
        if !matches!(self.rules().obstacles(), Obstacles::Edges { .. }) {
            let advice = remedies("", [Setting::Model.set_to("gridlines")]);
            fail!(
                Argument,
                "the {} model cannot use a surface or a cover{advice}",
                self.model
            );
        }

        if !matches!(self.algorithm, Algorithm::Horizon | Algorithm::R3) {
            fail!(
                Argument,
                "the {} algorithm cannot use a surface or a cover; use horizon or r3",
                self.algorithm
            );
        }
        Ok(())
    }

    /// Sets the eye on the terrain.
    pub(crate) fn stand_on(&mut self, terrain: &Terrain) -> Result<()> {
        if terrain.has_cover() {
            self.check_cover()?;
        }

        let Base { base, cover } = self.stand(terrain, self.own(), self.observer_on)?;
        self.eye = self.rules().eye(self, base)?;

        if cover > 0.0 && base + cover - self.eye > GRAZE {
            fail!(
                Observer, {cover: cover},
                "the eye at {} is inside the cover, which is {} m high there{}",
                self.observer.position,
                (cover * 1e3).round() / 1e3,
                remedies("", ["raise it".into(), "move it".into(), Setting::ObserverOn.advice()])
            );
        }

        if self.output == Output::VisibleHeight {
            self.object = Some(self.as_object(terrain)?);
        }
        Ok(())
    }

    /// The observer as an object, once its eye is set.
    pub fn as_object(&self, terrain: &Terrain) -> Result<Object> {
        let stand = self.stand(terrain, self.own(), self.observer_on)?;
        let height = match self.observer.eye {
            Eye::Height(height) => height,
            Eye::Altitude(_) => self.eye - stand.base,
        };

        if height.is_nan() {
            fail!(
                Observer,
                "the object at {} stands on a void (nodata) or off the terrain, so it has no foot{}",
                self.observer.position,
                remedies("if that is sea, ", [Setting::VoidHeight.set_to(0)])
            );
        }

        Ok(Object {
            height,
            exposed: (height - stand.cover).max(0.0),
        })
    }
}
