//! Who sees whom, from file to file.

use std::collections::BTreeSet;

use super::files::{Destination, Input, Points};
use super::labels::labels;
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::preview;
use super::reading::dem::Dem;
use super::reading::points::{self, Loaded};
use super::writing::outputs::Outputs;
use super::writing::table::{self, Column, TableWriter};
use crate::analysis::{Analysis, Choice, Link, LinkOptions, Pairs, Purpose};
use crate::error::Result;
use crate::geometry::{VAST_CELLS, Window};
use crate::host::Value::{self, Real, Whole};
use crate::host::{Shape, SharedHost};
use crate::inputs::Inputs;
use crate::pictures::{Marks, SEEN, profile};
use crate::runtime::{Job, Run};
use crate::sight::Sight;
use crate::terrain::Terrain;

/// Pairs past this many are not drawn.
const DRAWN_LINKS: usize = 100_000;

/// The settings whose columns the targets take from the observers' choices, if they have them.
const SHARED_SETTINGS: [&str; 3] = ["target_height", "target_altitude", "id"];

/// Which links to check, and where their records go.
pub(crate) struct LinksJob<'a> {
    pub points: &'a Points,
    /// The file of targets. Without one, the observers look at each other.
    pub targets: Option<&'a Points>,
    pub destination: &'a Destination,
    pub options: &'a LinkOptions,
}

/// The two ends of the links.
struct Ends {
    observers: Loaded,
    targets: Option<Loaded>,
}

impl Ends {
    fn far(&self) -> &Loaded {
        self.targets.as_ref().unwrap_or(&self.observers)
    }
}

/// What the summary and the preview need to know of the links so far.
#[derive(Default)]
struct LinkCounts {
    records: u64,
    visible: u64,
    first: Option<Link>,
    /// The cells at the two ends of each visible link.
    lines: Vec<[(i64, i64); 2]>,
    /// The cells of all observers and targets.
    cells: BTreeSet<(i64, i64)>,
}

fn is_seen(sight: &Sight) -> bool {
    sight.visible && sight.within_limits
}

impl LinkCounts {
    fn add(&mut self, link: &Link, is_drawn: bool) {
        self.records += 1;
        self.visible += u64::from(is_seen(&link.sight));
        self.first.get_or_insert(*link);

        if is_drawn {
            self.cells.extend(link.cells);
            if is_seen(&link.sight) && self.lines.len() < DRAWN_LINKS {
                self.lines.push(link.cells);
            }
        }
    }
}

impl LinksJob<'_> {
    /// Gives the number of records, and that of the visible ones.
    pub fn run(&self, host: &SharedHost, input: &Input, run: &Run) -> Result<(u64, u64)> {
        self.options.method.check()?;
        with_index(input, |input| self.attempt(&Dem::open(host, input)?, run))
    }

    fn attempt(&self, dem: &Dem, run: &Run) -> Result<(u64, u64)> {
        let frame = dem.frame();
        let mut inputs = dem.inputs.clone();
        let ends = self.read_ends(dem, &mut inputs, run)?;
        let window = self.window(dem, &ends);
        let focus = self
            .options
            .focus(&dem.grid, &ends.observers.observers, &ends.far().observers)
            .filter(|_| self.options.method.snap_highest.is_none());

        let files: Vec<_> = [&ends.observers].into_iter().chain(&ends.targets).collect();
        let load = Load {
            analysis: Analysis::Pairs,
            files: &files,
            tables: self.table_memory(dem, &ends)?,
        };
        let outputs = Outputs::of_table(frame.host, self.destination, &inputs)?;
        let run = &outputs.main.with_scratch(run);
        let run = &plan(dem, window, load, &self.options.method, run)?;

        let observer_label = labels(&ends.observers.observers);
        let target_label = labels(&ends.far().observers);
        let columns = &self.record(observer_label(0), target_label(0), None);
        let mut writer =
            TableWriter::new(&outputs.main, self.destination, frame, columns, Shape::Line)?;

        let mut counts = LinkCounts::default();
        let keep = |link: &Link| {
            counts.add(link, outputs.preview.is_some());
            let observer = observer_label(link.observer);
            let target = target_label(link.target);

            writer.write(
                &self.record(observer, target, Some(&link.sight)),
                &link.points,
            )
        };
        let terrain = dem.load_focused(window, focus.as_ref(), run)?;
        let targets = ends.targets.as_ref().map(|loaded| &loaded.observers);
        terrain.links(&ends.observers.observers, targets, self.options, keep, run)?;
        writer.finish()?;

        if let Some(staged) = &outputs.preview {
            staged.write(&self.picture(dem, &terrain, &ends, &counts)?)?;
        }
        outputs.commit(&Job::new(run)?)?;
        Ok((counts.records, counts.visible))
    }

    /// The part of the terrain that is loaded and drawn. A preview shows all of a terrain that is
    /// not vast.
    fn window(&self, dem: &Dem, ends: &Ends) -> Window {
        let whole = dem.grid.window();

        // Where observers snap to is known only once the heights are.
        let snaps = self.options.method.snap_highest.is_some();
        if snaps || (self.destination.preview.is_some() && whole.cells() < VAST_CELLS) {
            return whole;
        }

        self.options
            .window(&dem.grid, &ends.observers.observers, &ends.far().observers)
    }

    fn read_ends(&self, dem: &Dem, inputs: &mut Inputs, run: &Run) -> Result<Ends> {
        let mut read =
            |points: &Points, purpose| points::read(points, purpose, dem.placement(), inputs, run);
        let Some(targets) = self.targets else {
            return Ok(Ends {
                observers: read(self.points, Purpose::Network)?,
                targets: None,
            });
        };

        let is_shared = |text: &String| {
            Choice::parse(text).is_ok_and(|choice| SHARED_SETTINGS.contains(&&*choice.setting))
        };
        let mut targets = targets.clone();
        targets.height_is_given |= self.points.defaults.target_height > 0.0;
        let shares_choices = !targets.has_own_fields;
        if shares_choices {
            let offered = targets.fields.drain(..).chain(self.points.fields.clone());
            targets.offered_fields = offered.filter(is_shared).collect();
        }
        let targets = read(&targets, Purpose::Targets)?;

        // A height or an altitude that the targets have taken is theirs alone.
        let is_taken = |choice: Choice| {
            choice.setting.starts_with("target_") && !targets.unmatched.contains(&choice)
        };
        let mut observers = self.points.clone();
        if shares_choices {
            let fields = &mut observers.fields;
            fields.retain(|text| !Choice::parse(text).is_ok_and(is_taken));
        }

        Ok(Ends {
            observers: read(&observers, Purpose::Viewsheds)?,
            targets: Some(targets),
        })
    }

    fn table_memory(&self, dem: &Dem, ends: &Ends) -> Result<u64> {
        let memory = |records| table::memory(dem.frame().host, self.destination, records);
        let targets_of_each = ends.far().count as u64 - u64::from(ends.targets.is_none());
        let mut records = ends.observers.count as u64 * targets_of_each;

        // Counting the pairs in reach takes time, so it is done only where their number matters.
        if self.options.pairs != Pairs::All && memory(1)? > 0 {
            let near = &ends.observers.observers;
            let far = &ends.far().observers;
            records = records.min(self.options.most_records(&dem.grid, near, far));
        }
        memory(records)
    }

    /// The record of a link. Without a `sight` it only shows the columns and their types.
    fn record(&self, observer: Value, target: Value, sight: Option<&Sight>) -> Vec<Column> {
        let flag = |is_set: fn(&Sight) -> bool| Whole(sight.is_some_and(is_set).into());
        let real = |get: fn(&Sight) -> Option<f64>| Real(sight.and_then(get).unwrap_or(f64::NAN));

        let mut columns = vec![
            ("observer", observer),
            ("target", target),
            ("visible", flag(is_seen)),
            ("distance", real(|sight| Some(sight.distance))),
            ("height_needed", real(|sight| Some(sight.height_needed))),
            ("in_limits", flag(|sight| sight.within_limits)),
            ("blocked_x", real(|sight| Some(sight.obstruction?.0))),
            ("blocked_y", real(|sight| Some(sight.obstruction?.1))),
        ];

        if self.options.method.frequency.is_some() {
            columns.push(("clearance", real(|sight| sight.clearance)));
            columns.push(("fresnel", real(|sight| sight.fresnel)));
            columns.push(("height_for_fresnel", real(|sight| sight.height_for_fresnel)));
        }
        columns
    }

    /// The profile of a single radio link, or else a map of the visible links.
    fn picture(
        &self,
        dem: &Dem,
        terrain: &Terrain,
        ends: &Ends,
        counts: &LinkCounts,
    ) -> Result<Vec<u8>> {
        let method = &self.options.method;

        // Two masts that look at each other are one link.
        let most_records = 1 + u64::from(ends.targets.is_none());
        let is_single = counts.cells.len() == 2 && counts.records <= most_records;
        if let (true, Some(link), Some(wavelength)) = (is_single, counts.first, method.wavelength())
        {
            let observers = ends.observers.observers.snapped(terrain, method)?;
            let observer = observers.list[link.observer].1.clone()?;

            let names = [
                observers.name(link.observer),
                ends.far().observers.name(link.target),
            ];

            return profile(
                &terrain.profile(&observer, &link, method)?,
                wavelength,
                names,
            );
        }

        let mut map = preview::base_map(dem, terrain, self.window(dem, ends))?;
        map.lines(counts.lines.iter().copied(), SEEN, "visible");
        let cells: Vec<_> = counts.cells.iter().copied().collect();
        map.png(&[Marks::of_cells("observer or target", &cells)])
    }
}
