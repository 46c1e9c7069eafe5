//! Who sees whom, from file to file.

use std::collections::BTreeSet;

use super::labels::labels;
use super::plan::{Load, plan};
use super::prepare::with_index;
use crate::analysis::{Analysis, Choice, Link, LinkOptions, Pairs, Purpose};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::points::{self, Loaded};
use crate::formats::raster::SEEN;
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Whole};
use crate::formats::table::{self, Column, Shape, TableWriter};
use crate::inputs::Inputs;
use crate::pictures::{Map, profile};
use crate::runtime::{Job, Run};
use crate::sight::Method;

/// Pairs past this many are not drawn.
const DRAWN_LINKS: usize = 100_000;

/// Writes a record for each pair, and gives the number of pairs and of visible ones.
///
/// A column that `points` choose for `target_height` or `id` is taken from the targets if they have it.
pub fn intervisibility(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    method: &Method,
    run: &Run,
) -> Result<(u64, u64)> {
    links(
        input,
        points,
        targets,
        destination,
        &LinkOptions {
            method: *method,
            ..LinkOptions::default()
        },
        run,
    )
}

/// [`intervisibility`] with more options. The first number is that of the records. With a frequency, the preview of a
/// single link is its profile.
pub fn links(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    options: &LinkOptions,
    run: &Run,
) -> Result<(u64, u64)> {
    with_index(input, |input| {
        attempt(input, points, targets, destination, options, run)
    })
}

fn attempt(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    options: &LinkOptions,
    run: &Run,
) -> Result<(u64, u64)> {
    let method = &options.method;
    method.check()?;
    let dem = Dem::open(input)?;
    let (mut inputs, window) = (dem.inputs.clone(), dem.grid.window());
    let (from, to) = read(points, targets, &dem, &mut inputs, run)?;
    let (files, ends) = (
        &Vec::from_iter([&from].into_iter().chain(&to)),
        to.as_ref().unwrap_or(&from),
    );
    let mut pairs = from.count as u64 * (ends.count as u64 - u64::from(to.is_none()));
    if options.pairs != Pairs::All && table::memory(destination, 1)? > 0 {
        pairs = pairs.min(options.most_records(&dem.grid, &from.observers, &ends.observers));
    }
    let (tables, outputs) = (
        table::memory(destination, pairs)?,
        Outputs::of_table(destination, &inputs)?,
    );
    let run = &plan(
        &dem,
        window,
        Load {
            analysis: Analysis::Pairs,
            files,
            tables,
        },
        method,
        &outputs.main.with_scratch(run),
    )?;
    let (observer, target) = (labels(&from.observers), labels(&ends.observers));
    let columns = |link: [usize; 2],
                   flags: [bool; 2],
                   [distance, needed, x, y, clearance, fresnel]: [f64; 6]| {
        let mut all: Vec<Column> = vec![
            ("observer", observer(link[0])),
            ("target", target(link[1])),
            ("visible", Whole(flags[0].into())),
            ("distance", Real(distance)),
            ("height_needed", Real(needed)),
            ("in_limits", Whole(flags[1].into())),
            ("blocked_x", Real(x)),
            ("blocked_y", Real(y)),
        ];
        all.extend(
            [("clearance", Real(clearance)), ("fresnel", Real(fresnel))]
                .into_iter()
                .filter(|_| method.frequency.is_some()),
        );
        all
    };
    let mut writer = TableWriter::new(
        &outputs.main,
        destination,
        dem.frame(),
        &columns([0; 2], [false; 2], [0.0; 6]),
        Shape::Line,
    )?;
    let (mut counts, mut drawn, mut cells) = ((0, 0), Vec::new(), BTreeSet::new());
    let mut first = None;
    let keep = |&link: &Link| {
        let Link {
            observer,
            target,
            cells: ends,
            points,
            sight,
            ..
        } = link;
        first.get_or_insert(link);
        let (visible, (x, y)) = (
            sight.visible && sight.within_limits,
            sight.obstruction.unwrap_or((f64::NAN, f64::NAN)),
        );
        counts = (counts.0 + 1, counts.1 + u64::from(visible));
        if outputs.preview.is_some() {
            drawn.extend((visible && drawn.len() < DRAWN_LINKS).then_some(ends));
            cells.extend(ends);
        }
        let [clearance, fresnel] =
            [sight.clearance, sight.fresnel].map(|figure| figure.unwrap_or(f64::NAN));
        let figures = [
            sight.distance,
            sight.height_needed,
            x,
            y,
            clearance,
            fresnel,
        ];
        let record = columns([observer, target], [visible, sight.within_limits], figures);
        writer.write(&record, &points)
    };
    let terrain = dem.load(window, run)?;
    terrain.links(
        &from.observers,
        to.as_ref().map(|to| &to.observers),
        options,
        keep,
        run,
    )?;
    writer.finish()?;
    // Two masts that look at each other are one link.
    let only = first
        .filter(|_| cells.len() == 2 && counts.0 <= 1 + u64::from(to.is_none()))
        .zip(method.wavelength());
    if let Some((staged, (link, wavelength))) = outputs.preview.as_ref().zip(only) {
        let path = terrain.profile(
            &from.observers.list[link.observer].1.clone()?,
            &link,
            method,
        )?;
        profile(
            &path,
            wavelength,
            [
                from.observers.name(link.observer),
                ends.observers.name(link.target),
            ],
            staged,
        )?;
    } else if let Some(staged) = &outputs.preview {
        let mut map = Map::of(&dem, &terrain, window)?;
        map.lines(drawn.into_iter(), SEEN, "visible");
        map.save(&Vec::from_iter(cells), "observer or target", staged)?;
    }
    outputs.commit(&Job::new(run)?).map(|()| counts)
}

/// The observers and the targets, which share the columns that were chosen.
fn read(
    points: &Points,
    targets: Option<&Points>,
    dem: &Dem,
    inputs: &mut Inputs,
    run: &Run,
) -> Result<(Loaded, Option<Loaded>)> {
    let Some(targets) = targets else {
        return Ok((
            points::read(points, Purpose::Network, dem, inputs, run)?,
            None,
        ));
    };
    let is_shared = |text: &&String| {
        Choice::parse(text)
            .is_ok_and(|choice| ["target_height", "id"].contains(&choice.setting.as_str()))
    };
    let targets = Points {
        fields: targets
            .fields
            .iter()
            .chain(points.fields.iter().filter(is_shared))
            .cloned()
            .collect(),
        height_is_given: targets.height_is_given || points.defaults.target_height > 0.0,
        ..targets.clone()
    };
    let to = points::read(&targets, Purpose::Targets, dem, inputs, run)?;
    let is_left = |text: &&String| {
        Choice::parse(text).map_or(true, |choice| {
            choice.setting != "target_height" || to.unmatched.contains(&choice)
        })
    };
    let points = Points {
        fields: points.fields.iter().filter(is_left).cloned().collect(),
        ..points.clone()
    };
    Ok((
        points::read(&points, Purpose::Viewsheds, dem, inputs, run)?,
        Some(to),
    ))
}
