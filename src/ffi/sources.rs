//! Terrains, observers and areas from files, for a caller that keeps the results in memory.

use std::ffi::{CString, c_char, c_void};

use super::boundary::{
    Growing, boundary, buffer, c_string, check_pointer, count, terrasight_status, text,
};
use super::features::read_purpose;
use super::grid::{read_grid, terrasight_grid, terrasight_window};
use super::host::{read_host, terrasight_host};
use super::jobs::read_named_options;
use super::observer::terrasight_observer;
use super::open_terrain::terrasight_source;
use super::options::{terrasight_run, with_run};
use crate::analysis::{Observers, Purpose};
use crate::cover::CoverLayer;
use crate::error::{Result, check_length, fail};
use crate::geometry::{BLOCK_SIDE, Grid, Window};
use crate::host::SharedHost;
use crate::inputs::Inputs;
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::reading::area::Area;
use crate::jobs::reading::dem::{HeightFile, cover};
use crate::jobs::reading::points::{self, Placement};
use crate::jobs::reading::reprojection::Reprojection;
use crate::jobs::request::Command;
use crate::messages::warning;
use crate::runtime::{Job, Run};
use crate::sight::Position;

/// What a grid says about where it is.
struct Place {
    host: SharedHost,
    grid: Grid,
    crs: Option<Projjson>,
    is_drawn_downwards: bool,
}

impl Place {
    /// # Safety
    /// The header's rules hold for `grid`.
    unsafe fn of(grid: *const terrasight_grid) -> Result<Self> {
        // SAFETY: passed on from the caller.
        unsafe {
            let given = terrasight_grid::read(grid)?;
            let source = given.source.as_ref();

            Ok(Self {
                host: read_host(given.host)?,
                grid: read_grid(grid)?.0,
                crs: Projjson::stated(text(given.projjson, "projjson")?),
                is_drawn_downwards: source.is_some_and(|own| own.file.frame().is_drawn_downwards),
            })
        }
    }

    fn frame(&self) -> Frame<'_> {
        Frame {
            host: &self.host,
            grid: &self.grid,
            crs: self.crs.as_ref(),
            is_drawn_downwards: self.is_drawn_downwards,
        }
    }
}

/// Opens a terrain file by the command's rules. A call that then takes the grid with a NULL `read`
/// gets its heights from the file, and uses the file's index.
///
/// @param host Your own file primitives, which have to outlive the grid. It may be NULL in the
///   build with GDAL.
/// @param options A JSON object as for terrasight_run_job, with "dem" and any of "band", "nodata",
///   "z_unit" and "index".
/// @param is_layer Not 0 for a raster that is no terrain, such as a cover. Messages then name none
///   of those options.
/// @param grid Gets the description of the file. You own its `source`: free that with
///   terrasight_source_free.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
///   cannot be read.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_source_open(
    host: *const terrasight_host,
    options: *const c_char,
    is_layer: i32,
    grid: *mut terrasight_grid,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let size = terrasight_grid::size_at(grid)?;
        if size < std::mem::offset_of!(terrasight_grid, source) + size_of::<usize>() {
            fail!(Argument, "the grid is of a header that has no `source`");
        }

        let input = read_named_options(Command::Prepare, options)?.input()?;
        let kind = (is_layer != 0).then(Default::default);
        let file = HeightFile::open(&read_host(host)?, &input, kind)?;

        let source = Box::new(terrasight_source {
            projjson: file.frame().crs.map(|crs| c_string(crs.text())),
            crs_name: file.grid.crs.name.as_deref().map(c_string),
            file,
        });

        let pointer =
            |text: &Option<CString>| text.as_ref().map_or(std::ptr::null(), |own| own.as_ptr());

        let described = terrasight_grid {
            host,
            // Covers take a unit of heights from the terrain only if the user gave it.
            z_unit: input.z_unit.unwrap_or(0.0),
            vertical_unit: source.file.grid.stated_height_unit().unwrap_or(0.0),
            projjson: pointer(&source.projjson),
            crs_name: pointer(&source.crs_name),
            ..terrasight_grid::DEFAULT.describing(&source.file.grid, source.file.sample)
        };

        terrasight_grid {
            source: Box::into_raw(source),
            ..described
        }
        .write(grid, size)
    })
}

/// Reads the stored values of a window of an open terrain file.
///
/// @param source The `source` of a grid.
/// @param window The cells to read.
/// @param heights Gets the values row by row, in the grid's sample type. Cells that a mask marks
///   are NaN.
/// @param heights_size The bytes in `heights`.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
///   cannot be read.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_source_read(
    source: *const terrasight_source,
    window: *const terrasight_window,
    heights: *mut c_void,
    heights_size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(source, "source")?;
        check_pointer(window, "window")?;
        let file = &(*source).file;
        let window = Window {
            row: count((*window).row, "row")?,
            col: count((*window).col, "col")?,
            rows: count((*window).rows, "rows")?,
            cols: count((*window).cols, "cols")?,
        };

        let fits = |first: usize, count: usize, all: usize| {
            count > 0 && count <= all.saturating_sub(first)
        };
        if !fits(window.row, window.rows, file.grid.rows)
            || !fits(window.col, window.cols, file.grid.cols)
        {
            fail!(Argument, "the window is empty, or leaves the grid");
        }
        check_length(heights_size / file.sample.size(), window.cells())?;

        let bytes = buffer(heights, window.cells() * file.sample.size(), "heights")?;
        let run = Run {
            threads: Some(1),
            ..Run::default()
        };
        file.read(window, bytes, &Job::new(&run)?)
    })
}

/// Closes a terrain file. Terrains that were prepared from it stay valid.
///
/// @param source A source that no call is using, or NULL.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_source_free(source: *mut terrasight_source) {
    if !source.is_null() {
        // SAFETY: the handle came from `terrasight_source_open`, and the caller frees it once.
        drop(unsafe { Box::from_raw(source) });
    }
}

/// Opens the surface and the covers that a layer's `files` name.
///
/// # Safety
/// The header's rules hold for `grid`, and `files` is a terminated string.
pub(super) unsafe fn open_layers(
    grid: *const terrasight_grid,
    files: *const c_char,
) -> Result<Vec<CoverLayer<'static>>> {
    // SAFETY: passed on from the caller.
    let (place, options) =
        unsafe { (Place::of(grid)?, read_named_options(Command::Total, files)?) };
    let opened = cover::open_all(&options.input()?, place.frame(), &mut Inputs::default())?;
    Ok(opened.into_iter().map(|(layer, _)| layer).collect())
}

/// Takes one observer, which is valid during the call. Returns 0 to go on. Since API level 3.
pub type terrasight_observer_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, observer: *const terrasight_observer) -> i32>;

/// Reads a file of observers as the command does. An observer that has no place in the grid's CRS
/// is skipped with a warning.
///
/// @param grid The description of the terrain.
/// @param options A JSON object as for the job "cumulative", with "observers" and the options that
///   say how to read them. For TERRASIGHT_PURPOSE_TARGETS it is as for "intervisibility", with
///   "targets".
/// @param purpose What the observers are for, as a terrasight_purpose.
/// @param output For a cumulative viewshed its terrasight_cumulative_output, and else 0.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes each observer, in the grid's CRS and with the settings of its fields.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
///   cannot be read.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observers_read(
    grid: *const terrasight_grid,
    options: *const c_char,
    purpose: i32,
    output: i32,
    run: *const terrasight_run,
    keep: terrasight_observer_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let place = Place::of(grid)?;
        let purpose = read_purpose(purpose, output)?;
        let Some(keep) = keep else {
            fail!(Argument, "`keep` is a null pointer")
        };

        let command = match purpose {
            Purpose::Targets => Command::Intervisibility,
            _ => Command::Cumulative,
        };
        let options = read_named_options(command, options)?;
        let Some(points) = options.targets().or(options.points("observers")) else {
            fail!(Argument, "the options name no file of points")
        };
        let named_crs = options.input()?.at_crs;
        let placement = Placement {
            frame: place.frame(),
            named_crs: named_crs.as_deref(),
        };

        let observers = with_run(run, |run| {
            let loaded = points::read(&points, purpose, placement, &mut Inputs::default(), run)?;
            loaded.all_observers(&Job::new(run)?)
        })?;
        hand_over(&observers, |observer| keep(data, observer))
    })
}

fn hand_over(observers: &Observers, keep: impl Fn(&terrasight_observer) -> i32) -> Result<()> {
    for (index, (name, observer)) in observers.list.iter().enumerate() {
        let observer = match observer {
            Ok(observer) => observer,
            Err(cause) => {
                warning!("observer {} is skipped: {cause}", observers.name(index));
                continue;
            }
        };

        let name = name.as_deref().map(c_string);
        let group = observers.group(index).map(c_string);
        let mut own = terrasight_observer::DEFAULT.with(observer);
        own.size = size_of::<terrasight_observer>();
        own.feature = observers.feature(index).unwrap_or(0);
        own.name = name.as_ref().map_or(own.name, |name| name.as_ptr());
        own.group = group.as_ref().map_or(own.group, |group| group.as_ptr());
        if let Position::Map(x, y) = observer.position {
            own.x = x;
            own.y = y;
        }

        let code = keep(&own);
        if code != 0 {
            fail!(Output, "the observer callback returned {code}");
        }
    }
    Ok(())
}

/// Reads the polygons of a file as an area, for terrasight_site.
///
/// @param grid The description of the terrain.
/// @param file A vector file in any CRS.
/// @param cells Gets a byte for each cell of the grid, which is 1 where the cell's centre is in a
///   polygon.
/// @param cell_count The number of cells of the grid.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
///   cannot be read.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_area_read(
    grid: *const terrasight_grid,
    file: *const c_char,
    cells: *mut u8,
    cell_count: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let place = Place::of(grid)?;
        check_pointer(file, "file")?;
        check_length(cell_count, place.grid.window().cells())?;

        let cells = buffer::<u8>(cells.cast(), cell_count, "cells")?;

        let path = text(file, "file")?.unwrap_or_default();
        let area = Area::read(path.as_ref(), place.frame(), &mut Inputs::default())?;
        let slices = place.grid.window().slices(BLOCK_SIDE);
        for (slice, cells) in slices.zip(cells.chunks_mut(BLOCK_SIDE * place.grid.cols)) {
            for (cell, is_in_area) in cells.iter_mut().zip(area.holds(slice)) {
                *cell = is_in_area.into();
            }
        }
        Ok(())
    })
}

/// Moves points into the grid's CRS, and logs the operation as the command does.
///
/// @param grid The description of the terrain.
/// @param crs The CRS that they are in, such as "EPSG:4326".
/// @param points The x and the y of each point, longitude first. They are changed in place.
/// @param point_count The number of pairs in `points`.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_reproject(
    grid: *const terrasight_grid,
    crs: *const c_char,
    points: *mut f64,
    point_count: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let place = Place::of(grid)?;
        let named = text(crs, "crs")?;
        let bytes = point_count.saturating_mul(size_of::<[f64; 2]>());
        let points = buffer::<[f64; 2]>(points.cast(), bytes, "points")?;

        let source = "the observer".into();
        let reprojection = Reprojection::with_named(place.frame(), source, named.as_deref(), None)?;
        for point in points {
            *point = reprojection.apply((*point).into(), true)?.into();
        }
        Ok(())
    })
}
