//! Who sees whom, from file to file.

use super::labels::{has_names, label};
use super::viewshed::SEEN;
use crate::analysis::{Link, Observers};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::points::read_observers;
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Text, Whole};
use crate::formats::table::{Column, TableWriter};
use crate::pictures::Map;
use crate::runtime::{Job, Run};
use crate::sight::Method;

/// Pairs past this many are not drawn.
const DRAWN_LINKS: usize = 100_000;

/// Writes a record for each pair, and gives the number of pairs and of visible ones.
pub fn intervisibility(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    method: &Method,
    run: &Run,
) -> Result<(u64, u64)> {
    let dem = Dem::open_for(input, method)?;
    let (from, to) = (read_observers(points, &dem)?, targets.map(|targets| read_observers(targets, &dem)).transpose()?);
    let inputs = [dem.files.clone(), from.files, to.iter().flat_map(|to| to.files.clone()).collect()].concat();
    let (outputs, observers, targets) =
        (Outputs::new(destination, None, &inputs)?, &from.observers, to.as_ref().map(|to| &to.observers));
    let (run, ends) = (&outputs.main.with_scratch(run), targets.unwrap_or(observers));
    let named = (has_names(observers), has_names(ends));
    let record = |link: Option<&Link>| -> [Column; 8] {
        let (observer, target) = link.map_or((0, 0), |link| (link.observer, link.target));
        let name = |observers: &Observers, index, named| {
            if link.is_none() && named { Text(String::new()) } else { label(observers, index, named) }
        };
        let sight = link.map(|link| link.sight);
        let (x, y) = sight.and_then(|sight| sight.obstruction).unwrap_or((f64::NAN, f64::NAN));
        [
            ("observer", name(observers, observer, named.0)),
            ("target", name(ends, target, named.1)),
            ("visible", Whole(sight.is_some_and(|sight| sight.visible && sight.within_limits).into())),
            ("distance", Real(sight.map_or(0.0, |sight| sight.distance))),
            ("height_needed", Real(sight.map_or(0.0, |sight| sight.height_needed))),
            ("in_limits", Whole(sight.is_some_and(|sight| sight.within_limits).into())),
            ("blocked_x", Real(x)),
            ("blocked_y", Real(y)),
        ]
    };
    let mut writer = TableWriter::new(&outputs.main, destination, &dem, &record(None), true)?;
    let terrain = dem.load(dem.grid.window(), &Job::new(run)?.stage(0.0, 0.0))?;
    let (mut counts, mut drawn, mut cells) = ((0, 0), Vec::new(), std::collections::BTreeSet::new());
    let keep = |link: &Link| {
        let visible = link.sight.visible && link.sight.within_limits;
        counts = (counts.0 + 1, counts.1 + u64::from(visible));
        drawn.extend((visible && drawn.len() < DRAWN_LINKS).then_some(link.cells));
        cells.extend(link.cells);
        writer.write(&record(Some(link)), &link.cells.map(|(row, col)| dem.grid.centre(row as f64, col as f64)))
    };
    terrain.intervisibility(observers, targets, method, keep, run)?;
    writer.finish()?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::hillshade(&dem, terrain.window)?;
        map.lines(drawn.into_iter(), SEEN, "visible");
        map.save(&Vec::from_iter(cells), "observer or target", staged)?;
    }
    Job::new(run)?.report(1.0).and_then(|()| outputs.commit()).map(|()| counts)
}
