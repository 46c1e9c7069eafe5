//! The models by name.

use crate::names::named_enum;

named_enum! {
    /// The rule for what hides a target.
    Model, "model" {
        /// The terrain wherever the sight line crosses a row line or a column line.
        Gridlines = "gridlines",
        /// The terrain where it crosses the square rings around the observer.
        Layers = "layers",
        /// Every cell that it passes through, at the slope of the cell's centre.
        Cells = "cells",
        /// What GRASS's `r.viewshed` computes.
        Grass = "grass",
        /// As `Gridlines`, but from the very point given, on the ellipsoid, and along lines that
        /// are straight in space.
        Geodesic = "geodesic",
    }
}
