//! The models. Each has its [`Rules`] in a file of its own, and nothing else asks for a model by
//! name.

pub(crate) mod cells;
pub(crate) mod edges;
mod geodesic;
pub(crate) mod grass;

use super::{Algorithm, Model, Rules, View};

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

impl View {
    #[inline]
    pub fn rules(&self) -> &'static dyn Rules {
        self.model.rules()
    }
}
