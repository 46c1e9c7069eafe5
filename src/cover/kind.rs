//! The two kinds of layer on the ground.

use crate::names::named_enum;

named_enum! {
    /// What the heights of a layer on the ground mean.
    LayerKind, "kind of layer" {
        /// Heights above the ground, such as those of trees.
        Cover = "cover",
        /// Absolute heights, like the terrain's.
        Surface = "surface",
    }
}
