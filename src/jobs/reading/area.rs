//! An area of the terrain, from polygons.

use std::path::Path;

use super::layers::{LayerFile, VectorLayer};
use super::reprojection::Reprojection;
use crate::cover::Shapes;
use crate::error::{Error, Result, fail};
use crate::geometry::{CellSpans, Grid, Window};
use crate::host::{Shape, VectorRequest, shown};
use crate::inputs::Inputs;
use crate::jobs::crs::Frame;

/// Polygons on a terrain's grid.
pub(crate) struct Area(Shapes);

fn has_polygons(layer: &VectorLayer) -> bool {
    let mut parts = layer.shapes().flatten();
    parts.any(|part| part.shape == Shape::Polygon)
}

impl Area {
    /// Reads the polygons of a file, and adds its files to `inputs`.
    pub fn read(path: &Path, frame: Frame, inputs: &mut Inputs) -> Result<Self> {
        let file = LayerFile::open(frame.host, &VectorRequest::new(path), inputs)?;
        let layer = file.choose(None, has_polygons)?;
        let name = file.name();
        let reprojection = Reprojection::new(frame, name.into(), layer.crs_with_origin())?;
        let failure = |cause: String| Error::Input(format!("cannot read the area {name}: {cause}"));

        let mut shapes = Shapes::new(frame.grid);
        let mut part_count = 0;
        for feature in layer.features() {
            let feature = feature?;
            for part in layer.parts(&feature)? {
                let outline = reprojection.outline(&part.rings).ok_or_else(|| {
                    let id = feature.id.text();
                    failure(format!("feature {id} has no place in the terrain's CRS"))
                })?;

                let is_polygon = part.shape == Shape::Polygon;
                shapes.push(&outline, is_polygon, 0.0).map_err(failure)?;
                part_count += 1;
            }
        }

        if part_count == 0 {
            fail!(Input, "the area {name} has no polygon; give at least one");
        }
        Ok(Self(shapes))
    }

    /// A window that holds every cell of it.
    pub fn around(&self, grid: &Grid) -> Window {
        self.0.extent().unwrap_or(grid.window())
    }

    /// The cells whose centres it holds.
    pub fn cells(&self) -> CellSpans {
        let mut cells = CellSpans::default();
        cells.add(self.0.runs());
        cells
    }

    /// A window around each polygon.
    pub fn windows(&self) -> impl Iterator<Item = Window> {
        self.0.windows()
    }

    /// Says of each cell of a window, row by row, whether its centre is in a polygon.
    pub fn holds(&self, window: Window) -> Vec<bool> {
        let mut drawn = vec![f64::NAN; window.cells()];
        self.0.raise(window, &mut drawn);
        drawn.iter().map(|value| !value.is_nan()).collect()
    }
}

/// The cells of the area in a file. It is an error if that has none on the terrain.
pub(crate) fn read_cells(path: &Path, frame: Frame, inputs: &mut Inputs) -> Result<CellSpans> {
    let cells = Area::read(path, frame, inputs)?.cells();

    if cells.extent().is_none() {
        fail!(
            Input,
            "the area {} holds the centre of no cell of the terrain; check its CRS",
            shown(path).display()
        );
    }
    Ok(cells)
}
