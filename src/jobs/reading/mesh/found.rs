//! What the reader of one kind of mesh found.

use crate::inputs::Inputs;
use crate::jobs::crs::Projjson;
use crate::sight::Observer;
use crate::tin::Faces;

#[derive(Default)]
pub(super) struct Found {
    /// The triangles. If there are no corners, the vertices are points to be triangulated.
    pub faces: Faces,
    pub crs: Option<Projjson>,
    /// The metres in a unit of x and y, where the file states that apart from its CRS.
    pub unit: Option<f64>,
    /// The metres in a unit of height, where the file states that apart from its CRS.
    pub z_unit: Option<f64>,
    pub inputs: Inputs,
    /// The observer, if the reader had to bring it into the mesh's CRS.
    pub placed: Option<Observer>,
}
