//! An area of the terrain, from polygons.

use std::path::Path;

use gdal::DriverManager;
use gdal::vector::{Geometry, Layer, LayerAccess};

use super::dem::Dem;
use super::guard::checked;
use super::reprojection::{Origin, Reprojection};
use super::{crs, layers, members};
use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::terrain::{Grid, Window};

/// Polygons in the terrain's CRS.
pub(crate) struct Area {
    name: String,
    shapes: Vec<Geometry>,
}

fn failure(name: &str, cause: String) -> Error {
    Error::Input(format!("cannot read the area {name}: {cause}"))
}

impl Area {
    /// Reads the polygons of a file, and adds its files to `inputs`.
    pub fn read(path: &Path, dem: &Dem, inputs: &mut Inputs) -> Result<Self> {
        let (dataset, name) = (layers::open(path, &[])?, path.display().to_string());
        members::gather(&dataset, inputs)?;
        let has_surfaces = |layer: &mut Layer| {
            layer.features().any(|feature| {
                layers::geometry(&feature).is_some_and(|shape| {
                    shape.geometry_name().contains("POLYGON")
                        || shape.geometry_name().contains("SURFACE")
                })
            })
        };
        let mut layer = layers::choose(&dataset, path, None, has_surfaces)?;
        let system = crs::stated(layer.spatial_ref()).map(|system| (system, Origin::File));
        let reprojection = Reprojection::new(name.clone(), system, &dem.grid, dem.system.as_ref())?;
        let read = || {
            layer
                .features()
                .filter_map(|feature| {
                    layers::geometry(&feature).map(|shape| reprojection.apply_to(shape))
                })
                .collect()
        };
        Ok(Self {
            shapes: checked(read).map_err(|cause| failure(&name, cause))?,
            name,
        })
    }

    /// A window that holds every cell of it.
    pub fn around(&self, grid: &Grid) -> Window {
        let corners = self.shapes.iter().map(Geometry::envelope).flat_map(|e| {
            [
                (e.MinX, e.MinY),
                (e.MinX, e.MaxY),
                (e.MaxX, e.MinY),
                (e.MaxX, e.MaxY),
            ]
        });
        let cells =
            corners.map(|(x, y)| grid.cells_in((x - grid.transform[0], y - grid.transform[3])));
        let widen = |(first, last): (i64, i64), at: f64| {
            (first.min(at as i64), last.max((at as i64).min(1 << 40)))
        };
        let (rows, cols) = cells.fold(
            ((i64::MAX, -1), (i64::MAX, -1)),
            |(rows, cols), (row, col)| (widen(rows, row), widen(cols, col)),
        );
        grid.window().clip(rows, cols).unwrap_or(grid.window())
    }

    /// A byte for each cell of the grid, 1 where its centre is in a polygon.
    pub fn burn(&self, grid: &Grid) -> Result<Vec<u8>> {
        let burn = || {
            let (driver, mut cells) = (
                DriverManager::get_driver_by_name("MEM")?,
                Vec::with_capacity(grid.window().cells()),
            );
            for slice in grid.window().slices(((4 << 20) / grid.cols).max(1)) {
                let mut raster = driver.create("", slice.cols, slice.rows, 1)?;
                raster.set_geo_transform(&grid.window_transform(slice))?;
                gdal::raster::rasterize(
                    &mut raster,
                    &[1],
                    &self.shapes,
                    &vec![1.0; self.shapes.len()],
                    None,
                )?;
                cells.extend_from_slice(raster.rasterband(1)?.read_band_as::<u8>()?.data());
            }
            Ok(cells)
        };
        checked(burn).map_err(|cause| failure(&self.name, cause))
    }
}
