//! The models. Each has its [`Rules`] in a file of its own, and nothing else asks for a model by name.

pub(crate) mod cells;
pub(crate) mod edges;
mod geodesic;
pub(crate) mod grass;

use super::{Algorithm, Rules};
use crate::names::named_enum;

named_enum! {
    /// What hides a target.
    Model, "model" {
        /// The terrain wherever the sight line crosses a row line or a column line.
        Gridlines = "gridlines",
        /// The terrain where it crosses the square rings around the observer.
        Layers = "layers",
        /// Every cell that it passes through, at the slope of the cell's centre.
        Cells = "cells",
        /// What GRASS's `r.viewshed` computes.
        Grass = "grass",
        /// As `Gridlines`, but from the very point given, on the ellipsoid, and along lines that are straight in space.
        Geodesic = "geodesic",
    }
}

impl Model {
    pub(crate) fn rules(self) -> &'static dyn Rules {
        match self {
            Self::Gridlines => &edges::Edges { joining: true },
            Self::Layers => &edges::Edges { joining: false },
            Self::Cells => &cells::Cells,
            Self::Grass => &grass::Grass,
            Self::Geodesic => &geodesic::Geodesic,
        }
    }

    /// The algorithms for this model, the fastest exact one first.
    pub fn algorithms(self) -> &'static [Algorithm] {
        self.rules().algorithms()
    }
}
