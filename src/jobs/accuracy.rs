//! The accuracy study of a file, and the score of another tool's viewshed.

use std::path::Path;

use super::files::{Destination, Input};
use super::plan::{Load, plan};
use super::preview;
use super::reading::dem::Dem;
use super::writing::outputs::{Outputs, check_picture};
use crate::analysis::{Analysis, Differences, Errors, Study};
use crate::bands::Stream;
use crate::error::{Result, fail};
use crate::geometry::{Grid, Window};
use crate::host::SharedHost;
use crate::pictures::{Map, Marks, Overlay, SEEN};
use crate::runtime::{Job, Run};
use crate::sight::{HIDDEN, Method, Observer, VISIBLE, ViewshedOptions};
use crate::viewshed::Plan;

/// Runs every method on a terrain, as [`crate::Terrain::accuracy`] does.
pub(crate) fn accuracy(
    host: &SharedHost,
    input: &Input,
    count: usize,
    like: &Observer,
    method: &Method,
    run: &Run,
) -> Result<Study> {
    method.check()?;
    like.check(false)?;

    let dem = Dem::open(host, &input.without_indexes())?;
    let window = dem.grid.window();

    let load = Load {
        analysis: Analysis::Study(like),
        files: &[],
        tables: 0,
    };

    let run = &plan(&dem, window, load, method, run)?;
    dem.load(window, run)?.accuracy(count, like, method, run)
}

/// Scores a viewshed raster on the terrain's grid against the exact one. Its cells count as visible
/// unless they are 0 or nodata. `picture` names a PNG file for the difference map.
pub(crate) fn score(
    host: &SharedHost,
    input: &Input,
    other: &Path,
    observer: &Observer,
    method: &Method,
    picture: Option<&Destination>,
    run: &Run,
) -> Result<Errors> {
    method.check()?;
    let dem = Dem::open(host, &input.without_indexes())?;

    let theirs = Dem::open(
        host,
        &Input {
            band: Some(1),
            z_unit: Some(1.0),
            ..Input::new(other).without_indexes()
        },
    )?;

    let plan = Plan::announced(
        &dem.grid,
        &dem.place(observer)?,
        &ViewshedOptions {
            method: *method,
            crop: true,
            ..Default::default()
        },
    )?;

    let cell = plan.view.home;
    let last = |first: i64, count: usize| (first, first.saturating_add(count as i64 - 1));

    let overlap = |(top, left)| {
        Some((
            top,
            left,
            plan.window
                .clip(last(top, theirs.grid.rows), last(left, theirs.grid.cols))?,
        ))
    };

    let Some((top, left, shared)) = corner_on(&dem.grid, &theirs.grid).and_then(overlap) else {
        fail!(
            Input,
            "{} is not on the terrain's grid around the observer; give a viewshed that was made from this terrain",
            other.display()
        );
    };

    let inputs = dem.inputs.with(&theirs.inputs);
    let outputs = picture
        .map(|picture| {
            check_picture(&picture.path).and_then(|()| Outputs::of_table(host, picture, &inputs))
        })
        .transpose()?;

    let job = &Job::new(run)?;
    let map = outputs
        .as_ref()
        .map(|_| preview::hillshade(&dem, shared))
        .transpose()?;

    let mut differences = Differences::default();
    let mut classes = Vec::new();
    let mut pixels = map.iter().flat_map(Map::cells).peekable();

    let mut compare = |slice: Window, exact: &[u8]| {
        for part in slice
            .intersect(&shared)
            .into_iter()
            .flat_map(|part| part.slices(((1 << 19) / part.cols).max(1)))
        {
            let own = Window {
                row: (part.row as i64 - top) as usize,
                col: (part.col as i64 - left) as usize,
                ..part
            };

            let values = theirs.ground.resampled(own, (own.rows, own.cols))?;
            let found: Vec<_> = values
                .iter()
                .map(|value| if value.abs() > 0.0 { VISIBLE } else { HIDDEN })
                .collect();

            for (row, found) in part.row_range().zip(found.chunks(part.cols)) {
                differences.add(&exact[slice.index(row, part.col)..], found);
            }

            while let Some((row, col)) = pixels.next_if(|pixel| pixel.0 < part.row + part.rows) {
                classes.push(
                    2.0 * f64::from(exact[slice.index(row, col)])
                        + f64::from(found[part.index(row, col)]),
                );
            }
        }
        Ok(())
    };

    dem.with_source(|source| Stream::new(plan, source, job)?.run(source, &mut compare, job))?;
    if let Some((outputs, mut map)) = outputs.zip(map) {
        let legend = [
            (3, SEEN, "visible in both"),
            (1, [0, 110, 255], "falsely visible"),
            (2, [200, 0, 150], "falsely hidden"),
        ];

        map.overlay(&classes, Overlay::listed(&legend));
        let observer = Marks::of_cells("observer", &[cell]);
        outputs.main.write(&map.png(&[observer])?)?;
        outputs.commit(job)?;
    }
    Ok(differences.errors())
}

/// The row and column in `ours` of the first cell of `theirs`, if their cells coincide.
fn corner_on(ours: &Grid, theirs: &Grid) -> Option<(i64, i64)> {
    let t = theirs.transform;
    let side = theirs.rows.max(theirs.cols) as f64;
    let (row, col) = ours.cells_in((t[0] - ours.transform[0], t[3] - ours.transform[3]));
    let down = ours.cells_in((t[2], t[5]));
    let across = ours.cells_in((t[1], t[4]));
    let skews = [down.0 - 1.0, down.1, across.0, across.1 - 1.0].map(|skew| skew * side);

    let aligned = skews
        .into_iter()
        .chain([row - row.round(), col - col.round()])
        .all(|off| off.abs() < 0.01);
    aligned.then_some((row.round() as i64, col.round() as i64))
}
