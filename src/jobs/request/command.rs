//! The jobs that can be asked for by name.

use crate::names::named_enum;

named_enum! {
    /// A job from file to file.
    Command, "job" {
        /// What can be seen from one point.
        Viewshed = "viewshed" as "Viewshed",
        /// How much can be seen from every cell.
        Total = "total" as "Total viewshed",
        /// How many observers see each cell.
        Cumulative = "cumulative" as "Cumulative viewshed",
        /// Which observers see each other, or which targets.
        Intervisibility = "intervisibility" as "Intervisibility",
        /// The skyline from one point.
        Horizon = "horizon" as "Horizon",
        /// Where towers should stand to see the most.
        Site = "site" as "Tower sites",
        /// How far each method is from the exact answer.
        Accuracy = "accuracy" as "Accuracy",
        /// The index of a terrain.
        Prepare = "prepare" as "Prepare terrain",
        /// What can be seen of a triangulated terrain.
        Tin = "tin" as "Viewshed of a mesh (TIN)",
        /// A whole visibility study, with its maps, tables, wirelines and report.
        Ztv = "ztv" as "Visibility study (ZTV)",
        /// A line drawing of the land and the structures from one point.
        Wireline = "wireline" as "Wireline",
        /// Horizons, the sky view, shadows and hours of sun.
        Sky = "sky" as "Sky and sun",
    }
}
