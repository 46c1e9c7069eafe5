//! What eyes and targets stand on.

use crate::names::named_enum;

named_enum! {
    /// What a height is measured from, where a surface or a cover stands on the ground.
    Footing, "footing" {
        /// The ground.
        Ground = "ground" as "The ground",
        /// The top of what stands there.
        Top = "top" as "The top of the cover",
    }
}
