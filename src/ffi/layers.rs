//! Surfaces and covers.

use std::ffi::{c_char, c_void};

use super::boundary::{
    Growing, array, boundary, check_pointer, choice, init, lossy, terrasight_status,
};
use super::grid::{read_grid, terrasight_grid, terrasight_layer, terrasight_shape};
use super::rows::reader;
use super::sources::open_layers;
use super::windows::{Supply, supply};
use crate::cover::{Content, Cover, CoverLayer, LayerKind, Raster, Shapes};
use crate::error::{Error, Result, fail};
use crate::geometry::Grid;
use crate::runtime::Job;

/// What the heights of a layer mean.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_layer_kind {
    /// Heights above the ground, such as those of trees.
    TERRASIGHT_LAYER_COVER = 0,
    /// Absolute heights, like the terrain's.
    TERRASIGHT_LAYER_SURFACE = 1,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_layer {
    const NAME: &str = "terrasight_layer";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, files);
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_layer to its default.
///
/// @param layer The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_layer_init(
    layer: *mut terrasight_layer,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(layer, size) }
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_shape {
    const NAME: &str = "terrasight_shape";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_shape to its default.
///
/// @param shape The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_shape_init(
    shape: *mut terrasight_shape,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(shape, size) }
}

/// Finds the cells whose centres lie in polygons, for the `area` of terrasight_options.
///
/// @param grid The grid, in whose coordinates the shapes are.
/// @param shapes The polygons. Their heights are not read, and lines are left out.
/// @param shape_count Their number.
/// @param cells Gets 1 for each cell of the area and 0 for each other, row by row.
/// @param cell_count The bytes in `cells`, which is the number of the grid's cells.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_area_of_shapes(
    grid: *const terrasight_grid,
    shapes: *const terrasight_shape,
    shape_count: usize,
    cells: *mut u8,
    cell_count: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let (grid, _) = read_grid(grid)?;
        let needed = grid.window().cells();
        check_pointer(cells, "cells")?;
        if cell_count != needed {
            fail!(
                Argument,
                "`cells` has {cell_count} bytes, and the grid {needed} cells"
            );
        }

        let mut area = Shapes::new(&grid);
        let given = terrasight_shape::read_all(shapes, shape_count)?;
        for (index, shape) in given
            .iter()
            .enumerate()
            .filter(|shape| shape.1.is_polygon != 0)
        {
            let points = array(shape.points.cast::<[f64; 2]>(), shape.point_count, "points")?;

            area.push(points, true, 1.0).map_err(|cause| {
                Error::Input(format!(
                    "the area, feature {}: {cause}",
                    label(shape.name, index)
                ))
            })?;
        }

        let cells = std::slice::from_raw_parts_mut(cells, cell_count);
        cells.fill(0);
        for run in area.runs() {
            cells[run.row * grid.cols + run.col..][..run.cols].fill(1);
        }
        Ok(())
    })
}

/// The layers of a grid, which is `terrain`.
///
/// # Safety
/// The header's rules hold for `grid`, for as long as the result lives.
pub(super) unsafe fn read_cover(
    grid: *const terrasight_grid,
    terrain: &Grid,
) -> Result<Option<Cover<'static>>> {
    // SAFETY: passed on from the caller.
    unsafe {
        let own = terrasight_grid::read(grid)?;

        let mut layers = Vec::new();
        let given = terrasight_layer::read_all(own.layers, own.layer_count)?;
        for (index, layer) in given.into_iter().enumerate() {
            if layer.files.is_null() {
                layers.push(read_layer(layer, index, grid, terrain)?);
            } else {
                layers.extend(open_layers(grid, layer.files)?);
            }
        }
        Cover::new(terrain, layers)
    }
}

/// # Safety
/// The header's rules hold for `layer` and for `grid`, which describes `terrain`.
unsafe fn read_layer(
    layer: terrasight_layer,
    index: usize,
    grid: *const terrasight_grid,
    terrain: &Grid,
) -> Result<CoverLayer<'static>> {
    let kind = choice(
        LayerKind::ALL,
        layer.kind.try_into().unwrap_or(-1),
        0,
        "kind",
    )?;

    // SAFETY: passed on from the caller.
    unsafe {
        let name = label(layer.name, index);
        let content = if layer.read.is_some() || !layer.grid.is_null() {
            Content::Raster(Box::new(raster(layer, grid)?))
        } else if kind == LayerKind::Cover {
            Content::Shapes(shapes(layer, &name, terrain)?.into())
        } else {
            fail!(
                Argument,
                "the surface {name} has no `read`; only a cover may be shapes"
            );
        };

        Ok(CoverLayer {
            kind,
            name,
            content,
        })
    }
}

/// # Safety
/// `name` is null or a terminated string.
unsafe fn label(name: *const c_char, index: usize) -> String {
    if name.is_null() {
        index.to_string()
    } else {
        // SAFETY: passed on from the caller.
        unsafe { lossy(name) }.into_owned()
    }
}

/// # Safety
/// The header's rules hold for both.
unsafe fn raster(
    layer: terrasight_layer,
    terrain: *const terrasight_grid,
) -> Result<Raster<'static>> {
    // SAFETY: passed on from the caller, who vouched for the callbacks and their data.
    unsafe {
        let described = if layer.grid.is_null() {
            terrain
        } else {
            layer.grid
        };

        let (mut grid, sample) = read_grid(described)?;

        // An offset is the altitude of the terrain's zero, and heights above the ground have none.
        if layer.grid.is_null()
            && layer.kind == terrasight_layer_kind::TERRASIGHT_LAYER_COVER as i64
        {
            grid.offset = 0.0;
        }

        let Supply { read, data, access } =
            supply(described, &grid, sample, layer.read, layer.data)?;
        let read =
            move |window, bytes: &mut [u8], job: &Job| reader(read, data)?(window, bytes, job);
        let mut raster = Raster::new(grid, sample, Box::new(read));
        raster.access = access;

        raster.from_terrain = layer.from_terrain.map(|convert| {
            let data: *mut c_void = layer.data;
            Box::new(move |mut x, mut y| (convert(data, &mut x, &mut y) == 0).then_some((x, y)))
                as _
        });
        Ok(raster)
    }
}

/// # Safety
/// The header's rules hold for `layer`.
unsafe fn shapes(layer: terrasight_layer, name: &str, terrain: &Grid) -> Result<Shapes> {
    let mut shapes = Shapes::of_cover(terrain);

    // SAFETY: passed on from the caller.
    unsafe {
        for (i, shape) in terrasight_shape::read_all(layer.shapes, layer.shape_count)?
            .into_iter()
            .enumerate()
        {
            check_pointer(shape.points, "points")?;
            let points = array(shape.points.cast::<[f64; 2]>(), shape.point_count, "points")?;

            let column = if layer.column.is_null() {
                "height".into()
            } else {
                lossy(layer.column)
            };

            let height = if shape.height_text.is_null() {
                Ok(shape.height)
            } else {
                Shapes::height(&lossy(shape.height_text), &column)
            };

            height
                .and_then(|height| shapes.push(points, shape.is_polygon != 0, height))
                .map_err(|cause| {
                    Error::Input(format!(
                        "the cover {name}, feature {}: {cause}",
                        label(shape.name, i)
                    ))
                })?;
        }
    }
    Ok(shapes)
}
