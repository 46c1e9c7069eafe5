//! The accuracy study of a file, and the score of another tool's viewshed.

use std::path::Path;

use super::viewshed::SEEN;
use crate::analysis::{Errors, Study};
use crate::error::{Result, fail};
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input};
use crate::formats::staging::Outputs;
use crate::pictures::{Map, Overlay};
use crate::runtime::{Buffer, Job, Run};
use crate::sight::{HIDDEN, Method, Observer, VISIBLE, VOID, ViewshedOptions};
use crate::terrain::Window;
use crate::viewshed::Plan;

/// Runs every method on a terrain, as [`crate::Terrain::accuracy`] does.
pub fn accuracy(input: &Input, count: usize, like: &Observer, method: &Method, run: &Run) -> Result<Study> {
    let dem = Dem::open_for(input, method)?;
    dem.load(dem.grid.window(), &Job::new(run)?.stage(0.0, 0.0))?.accuracy(count, like, method, run)
}

/// Scores a viewshed raster on the terrain's grid against the exact one. Its cells count as visible
/// unless they are 0 or nodata. `picture` names a PNG file for the difference map.
pub fn score(
    input: &Input,
    other: &Path,
    observer: &Observer,
    method: &Method,
    picture: Option<&Destination>,
    run: &Run,
) -> Result<Errors> {
    let (dem, job) = (Dem::open_for(input, method)?, Job::new(run)?);
    let theirs = Dem::open(&Input { band: Some(1), z_unit: Some(1.0), ..Input::new(other) })?;
    let (ours, t) = (&dem.grid, theirs.grid.transform);
    let (row, col) = ours.cells_in((t[0] - ours.transform[0], t[3] - ours.transform[3]));
    let (down, across) = (ours.cells_in((t[2], t[5])), ours.cells_in((t[1], t[4])));
    let side = theirs.grid.rows.max(theirs.grid.cols) as f64;
    let skews = [down.0 - 1.0, down.1, across.0, across.1 - 1.0].map(|skew| skew * side);
    let (top, left) = (row.round() as i64, col.round() as i64);
    let aligned = skews.into_iter().chain([row - row.round(), col - col.round()]).all(|off| off.abs() < 0.01);
    let observer = Observer { position: dem.place(observer.position)?, ..*observer };
    let plan = Plan::new(ours, &observer, &ViewshedOptions { method: *method, crop: true, ..Default::default() })?;
    let (window, cell) = (plan.window, plan.view.cell);
    let covered = aligned.then(|| {
        window.clip(
            (top, top.saturating_add(theirs.grid.rows as i64 - 1)),
            (left, left.saturating_add(theirs.grid.cols as i64 - 1)),
        )
    });
    let Some(shared) = covered.flatten() else {
        fail!(
            Input,
            "{} is not on the terrain's grid around the observer; give a viewshed that was made from this terrain",
            other.display()
        );
    };
    let inputs = [&dem.files[..], &theirs.files].concat();
    let outputs = picture
        .map(|picture| {
            crate::formats::staging::check_picture(&picture.path).and_then(|()| Outputs::new(picture, None, &inputs))
        })
        .transpose()?;
    let (mut exact, mut found) = (Buffer::<u8>::zeroed(window.cells())?, Buffer::<u8>::zeroed(window.cells())?);
    plan.fill(&dem.load(window, &job.stage(0.0, 0.3))?, &mut exact, &job.stage(0.3, 0.9))?;
    found.fill(VOID);
    for slice in shared.slices(((1 << 20) / shared.cols).max(1)) {
        let own = Window { row: (slice.row as i64 - top) as usize, col: (slice.col as i64 - left) as usize, ..slice };
        for (row, values) in slice.row_range().zip(theirs.sketch(own, (own.rows, own.cols))?.chunks(own.cols)) {
            let line = found[window.index(row, slice.col)..].iter_mut().zip(values);
            line.for_each(|(cell, value)| *cell = if value.abs() > 0.0 { VISIBLE } else { HIDDEN });
        }
    }
    let errors = Errors::of(exact.iter().copied().zip(found.iter().copied()).filter(|pair| pair.1 != VOID));
    if let Some(outputs) = outputs {
        let mut map = Map::hillshade(&dem, shared)?;
        let classes =
            [(3, SEEN, "visible in both"), (1, [0, 110, 255], "falsely visible"), (2, [200, 0, 150], "falsely hidden")];
        let class =
            |row, col| 2.0 * f64::from(exact[window.index(row, col)]) + f64::from(found[window.index(row, col)]);
        map.overlay_cells(class, &Overlay::Classes(&classes));
        map.save(&[cell], "observer", &outputs.main)?;
        outputs.commit()?;
    }
    Ok(errors)
}
