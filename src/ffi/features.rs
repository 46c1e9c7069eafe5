//! From a host's features to observers: their fields, and points along their lines and in their
//! polygons.

use std::ffi::c_char;

use super::boundary::{
    Growing, array, boundary, buffer, check_pointer, choice, init, lossy, terrasight_status, texts,
};
use super::grid::{read_grid, terrasight_grid};
use super::observer::terrasight_observer;
use crate::analysis::{Choice, CumulativeOutput, Fields, Purpose};
use crate::error::{Result, fail};
use crate::geometry::Grid;
use crate::text::Decimals;

/// Sets one observer's heights, limits and weight from the attribute fields of a feature, by the
/// names that the manual lists. For a whole layer use terrasight_observers_set_fields, which also
/// tells the user what it assumes.
///
/// @param observer The observer to change.
/// @param grid The description of the terrain.
/// @param names The name of each field.
/// @param values The text of each field. NULL or "" leaves a setting as it is.
/// @param count The length of `names`, `values` and `used`.
/// @param used Gets 1 for each field that is recognised, and else 0. It may be NULL.
/// @return TERRASIGHT_OK, or an error that names the field if a value is bad.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observer_set_fields(
    observer: *mut terrasight_observer,
    grid: *const terrasight_grid,
    names: *const *const c_char,
    values: *const *const c_char,
    count: usize,
    used: *mut u8,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let strings = |list, name| {
            Ok::<Vec<_>, _>(
                array(list, count, name)?
                    .iter()
                    .map(|&item| lossy(item).into_owned())
                    .collect(),
            )
        };

        let own = terrasight_observer::read(observer)?;
        let mut fields = Fields::new(
            strings(names, "names")?,
            &[],
            Purpose::Any,
            &read_grid(grid)?.0,
        )?;

        if !used.is_null() {
            let flags = buffer::<u8>(used.cast(), count, "used")?;
            flags.fill(0);
            for index in fields.used() {
                flags[index] = 1;
            }
        }

        own.with(&fields.apply(&own.into(), &strings(values, "values")?, Decimals::Usual)?)
            .write(observer, own.size)
    })
}

/// What observers are for.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_purpose {
    /// One viewshed, or pairs with targets of their own.
    TERRASIGHT_PURPOSE_VIEWSHED = 0,
    /// A cumulative viewshed.
    TERRASIGHT_PURPOSE_CUMULATIVE = 1,
    /// Pairs in which the observers are each other's targets.
    TERRASIGHT_PURPOSE_NETWORK = 2,
    /// The targets of pairs.
    TERRASIGHT_PURPOSE_TARGETS = 3,
    /// A skyline.
    TERRASIGHT_PURPOSE_HORIZON = 4,
    /// The candidates for towers.
    TERRASIGHT_PURPOSE_SITE = 5,
}

/// The attribute table of a layer of features. Lists end with NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_table {
    pub size: usize,
    /// Its name for messages.
    pub name: *const c_char,
    /// The names of its columns. The z of 3-D points is the column "@z".
    pub columns: *const *const c_char,
    /// For each observer in turn, the text in each column. NULL or empty is no value.
    pub values: *const *const c_char,
    /// "SETTING=COLUMN" for each column that the user chose, or NULL.
    pub choices: *const *const c_char,
    /// A terrasight_purpose, and for a cumulative viewshed its terrasight_cumulative_output.
    pub purpose: i32,
    pub output: i32,
    /// Not 0 if the user asked for the height that the observers have, though it is the default.
    pub height_is_given: i64,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_table {
    const NAME: &str = "terrasight_table";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_table to its default.
///
/// @param table The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_table_init(
    table: *mut terrasight_table,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(table, size) }
}

/// Reads a terrasight_purpose and a terrasight_cumulative_output.
pub(super) fn read_purpose(purpose: i32, output: i32) -> Result<Purpose> {
    let purposes = [
        Purpose::Viewsheds,
        Purpose::Cumulative(choice(CumulativeOutput::ALL, output, 0, "output")?),
        Purpose::Network,
        Purpose::Targets,
        Purpose::Skyline,
        Purpose::Viewsheds,
    ];
    choice(&purposes, purpose, 0, "purpose")
}

/// Gives each observer the settings in its row of an attribute table, as the command does for a
/// file. It logs which fields are used and which are ignored, and warns of a default height beside
/// columns that may hold heights.
///
/// @param observers The observers to change. One without a name gets its id, and with the choice
///   "group=COLUMN" each gets its group. Both then point into the values of `table`, so keep those.
/// @param count The length of `observers`.
/// @param grid The description of the terrain.
/// @param table The attributes, with a row for each observer.
/// @return TERRASIGHT_OK, or an error if a value is bad; the figure "observer" then has the index
///   of its row.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observers_set_fields(
    observers: *mut terrasight_observer,
    count: usize,
    grid: *const terrasight_grid,
    table: *const terrasight_table,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let table = terrasight_table::read(table)?;
        let first = terrasight_observer::read(observers)?;
        let purpose = read_purpose(table.purpose, table.output)?;

        let choices = texts(table.choices)
            .iter()
            .map(|choice| Choice::parse(choice))
            .collect::<Result<Vec<_>>>()?;

        let columns = texts(table.columns);
        let width = columns.len();
        let mut fields = Fields::new(columns, &choices, purpose, &read_grid(grid)?.0)?;

        let values = if width > 0 {
            array(table.values, count.saturating_mul(width), "values")?
        } else {
            &[]
        };

        let bytes = buffer::<u8>(
            observers.cast(),
            count.saturating_mul(first.size),
            "observers",
        )?;

        for (index, (item, row)) in bytes
            .chunks_mut(first.size)
            .zip(values.chunks(width.max(1)))
            .enumerate()
        {
            let pointer = item.as_mut_ptr().cast();
            let texts = row.iter().map(|&value| lossy(value)).collect::<Vec<_>>();

            if terrasight_observer::size_at(pointer)? != first.size {
                fail!(
                    Argument,
                    "the observers differ in size; call terrasight_observer_init on each"
                );
            }

            let mut own = terrasight_observer::read(pointer)?;
            let applied = fields.apply(&own.into(), &texts, Decimals::Usual);

            if let Some(id) = fields
                .id()
                .filter(|&id| own.name.is_null() && !texts[id].is_empty())
            {
                own.name = row[id];
                own.write(pointer, own.size)?;
            }

            own.group = fields.group().map_or(own.group, |column| row[column]);
            own.with(
                &applied.map_err(|cause| cause.with_figures(vec![("observer", index as f64)]))?,
            )
            .write(pointer, own.size)?;
        }

        fields.report(
            &lossy(table.name),
            &first.into(),
            table.height_is_given != 0,
        );
        Ok(())
    })
}

/// Places points along a line, such as a road: one at its start, and then one at every step.
///
/// @param grid The description of the terrain.
/// @param vertices The map x and y of each vertex.
/// @param vertex_count The number of pairs in `vertices`.
/// @param spacing The metres between points, or 0 for one cell.
/// @param points Gets the x and the y of as many points as fit. It may be NULL if `capacity` is 0.
/// @param capacity The number of pairs that `points` has room for.
/// @param count Gets the number of points, also of those that did not fit.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sample_line(
    grid: *const terrasight_grid,
    vertices: *const f64,
    vertex_count: usize,
    spacing: f64,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe {
        sample(
            grid,
            (vertices, vertex_count),
            spacing,
            (points, capacity),
            count,
            |grid, line, spacing, visit| grid.walk_line(&line, spacing, visit),
        )
    }
}

/// Places points within a polygon, on a lattice along the grid's rows and columns. A polygon that
/// holds no point of the lattice gets one point.
///
/// @param grid The description of the terrain.
/// @param vertices The map x and y of each vertex. A pair of NaN separates one ring from the next.
/// @param vertex_count The number of pairs in `vertices`.
/// @param spacing The metres between points, or 0 for the centres of the cells.
/// @param points Gets the x and the y of as many points as fit. It may be NULL if `capacity` is 0.
/// @param capacity The number of pairs that `points` has room for.
/// @param count Gets the number of points, also of those that did not fit.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sample_polygon(
    grid: *const terrasight_grid,
    vertices: *const f64,
    vertex_count: usize,
    spacing: f64,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe {
        sample(
            grid,
            (vertices, vertex_count),
            spacing,
            (points, capacity),
            count,
            |grid, all, spacing, visit| {
                grid.walk_polygon(
                    &Vec::from_iter(all.split(|point| point.0.is_nan()).map(<[_]>::to_vec)),
                    spacing,
                    visit,
                )
            },
        )
    }
}

/// # Safety
/// The header's rules hold for every pointer, of which two come with their numbers of pairs.
unsafe fn sample(
    grid: *const terrasight_grid,
    (vertices, vertex_count): (*const f64, usize),
    spacing: f64,
    (points, capacity): (*mut f64, usize),
    count: *mut usize,
    walk: impl FnOnce(&Grid, Vec<(f64, f64)>, Option<f64>, &mut dyn FnMut((f64, f64))) -> Result<()>,
) -> terrasight_status {
    // SAFETY: passed on from the caller.
    boundary(|| unsafe {
        check_pointer(count, "count")?;
        let shape = array(vertices.cast::<[f64; 2]>(), vertex_count, "vertices")?
            .iter()
            .map(|&pair| pair.into())
            .collect();

        let grid = read_grid(grid)?.0;
        let spacing = Some(spacing).filter(|&spacing| spacing != 0.0);
        let mut found = 0;

        if capacity > 0 {
            check_pointer(points, "points")?;
        }

        walk(&grid, shape, spacing, &mut |point| {
            if found < capacity {
                points.cast::<[f64; 2]>().add(found).write(point.into());
            }
            found += 1;
        })?;

        count.write(found);
        Ok(())
    })
}
