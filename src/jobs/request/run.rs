//! Runs a job by its name, and words its result.

use serde_json::{Value as Json, json};

use super::command::Command;
use super::options::Options;
use super::report::Report;
use super::studies;
use crate::analysis::{Errors, Pairs, Study};
use crate::error::{Result, fail};
use crate::host::{SharedHost, shown};
use crate::jobs::cumulative::CumulativeJob;
use crate::jobs::files::{Destination, Points};
use crate::jobs::intervisibility::LinksJob;
use crate::jobs::site::{Places, SitingJob};
use crate::jobs::writing::style::Style;
use crate::jobs::{self, accuracy};
use crate::runtime::Run;
use crate::sight::Output;
use crate::text::area_text;
use crate::total::{Extreme, TotalOutput};

const DEFAULT_STEP: f64 = 1.0;
const DEFAULT_VIEWPOINTS: usize = 20;

pub(crate) fn run(host: &SharedHost, options: &Options, run: &Run) -> Result<Report> {
    options.check_combination()?;
    let request = Request {
        host,
        options,
        destination: options.destination(),
        run: &options.resources(run),
    };

    match options.command {
        Command::Viewshed => request.viewshed(),
        Command::Total => request.total(),
        Command::Cumulative => request.cumulative(),
        Command::Intervisibility => request.intervisibility(),
        Command::Horizon => request.horizon(),
        Command::Site => request.site(),
        Command::Accuracy => request.accuracy(),
        Command::Prepare => request.prepare(),
        Command::Tin => request.tin(),
        Command::Sky => request.sky(),
        Command::Ztv => studies::ztv(host, options, request.run),
        Command::Wireline => studies::wireline(host, options, request.run),
    }
}

struct Request<'a> {
    host: &'a SharedHost,
    options: &'a Options,
    destination: Destination,
    run: &'a Run<'a>,
}

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// The end of a summary, where the model has put observers at the centres of their cells.
fn moved(who: &str, metres: f64) -> String {
    if metres < 0.05 {
        return String::new();
    }
    format!("; {who} {metres:.1} m to a cell's centre, which the geodesic model avoids")
}

impl Request<'_> {
    /// A report that begins with the name of the output.
    fn report(&self, text: String, figures: Json, style: Style) -> Result<Report> {
        let name = shown(&self.destination.path).display().to_string();
        let mut summary = json!({"output": name});
        for (key, value) in figures.as_object().into_iter().flatten() {
            summary[key] = value.clone();
        }

        Ok(Report {
            text: format!("{name}: {text}"),
            summary,
            listing: String::new(),
            style: Some(style),
        })
    }

    /// The observers, which are a required argument wherever this is called.
    fn observers(&self) -> Points {
        let points = self.options.points("observers");
        points.unwrap_or_else(|| Points::new(""))
    }

    fn viewshed(&self) -> Result<Report> {
        let options = self.options.viewshed_options()?;
        let seen = jobs::viewshed::viewshed(
            self.host,
            &self.options.input()?,
            &self.destination,
            &self.options.observer(),
            &options,
            self.run,
        )?;

        let (model, algorithm) = options.method.pair()?;
        let window = seen.window;

        let state = match options.output {
            Output::Probability => "visible on average",
            output if output.is_of_zone() => "with a clear enough Fresnel zone",
            _ => "visible",
        };

        let text = format!(
            "{} of {} cells {state}{}, {}{}",
            seen.visible_cells,
            window.cells(),
            algorithm.caveat(),
            area_text(seen.visible_area),
            moved("the observer is moved", seen.observer_moved)
        );

        let figures = json!({
            "model": model.name(),
            "algorithm": algorithm.name(),
            "observer": {
                "row": seen.observer_cell.0,
                "col": seen.observer_cell.1,
                "eye_altitude": seen.eye_altitude,
                "x": seen.observer_point.0,
                "y": seen.observer_point.1,
                "moved": seen.observer_moved,
            },
            "window": {
                "row": window.row,
                "col": window.col,
                "rows": window.rows,
                "cols": window.cols,
            },
            "visible_cells": seen.visible_cells,
            "visible_area": seen.visible_area,
        });

        let style = Style::of_raster(options.output.channel().look, None);
        self.report(text, figures, style)
    }

    fn sky(&self) -> Result<Report> {
        let options = self.options.sky_options()?;
        let output = options.output;
        let bands = options.bands();

        let input = self.options.input()?;
        let area = self.options.path("area");
        let summary = jobs::sky::sky(
            self.host,
            &input,
            area,
            &self.destination,
            options,
            self.run,
        )?;

        let in_bands = if bands > 1 {
            format!(", in {bands} bands")
        } else {
            String::new()
        };
        let text = format!("{output} of {} cells{in_bands}", summary.cells);
        let figures = json!({
            "cells": summary.cells,
            "bands": bands,
            "rays_cut_short": summary.rays_cut_short,
        });
        self.report(text, figures, Style::of_raster(output.channel().look, None))
    }

    fn total(&self) -> Result<Report> {
        let options = self.options.total_options()?;
        let input = self.options.input()?;
        let summary =
            jobs::total::total_viewshed(self.host, &input, &self.destination, &options, self.run)?;

        let words = |extreme: Extreme| {
            let value = match options.output {
                TotalOutput::Area => area_text(extreme.value.into()),
                TotalOutput::Share => percent(extreme.value.into()),
                TotalOutput::Farthest => format!("{:.0} m", extreme.value),
            };

            let rounded = |coordinate: f64| (coordinate * 1e6).round() / 1e6;
            let (x, y) = extreme.point;
            format!("{value} at {},{}", rounded(x), rounded(y))
        };

        let fields = |extreme: Extreme| {
            json!({
                "x": extreme.point.0,
                "y": extreme.point.1,
                "row": extreme.cell.0,
                "col": extreme.cell.1,
                "value": extreme.value,
            })
        };

        let text = match summary.most.zip(summary.least) {
            Some((most, least)) => format!("most {}; least {}", words(most), words(least)),
            None => "every cell is a void".into(),
        };

        let figures = json!({
            "algorithm": options.algorithm.name(),
            "cells": summary.cells,
            "most": summary.most.map(fields),
            "least": summary.least.map(fields),
        });

        let style = Style::of_raster(options.output.channel().look, None);
        self.report(text, figures, style)
    }

    fn cumulative(&self) -> Result<Report> {
        let job = CumulativeJob {
            points: &self.observers(),
            destination: &self.destination,
            table: self.options.path("table"),
            method: &self.options.method()?,
            output: self.options.choice("output")?,
            crop: self.options.has("crop"),
            area: self.options.path("area"),
        };

        let (summary, style) = job.run(self.host, &self.options.input()?, self.run)?;

        let areas = summary.visible_areas.iter().flatten();
        let placed = areas.clone().count();
        let skipped = summary.visible_areas.len() - placed;
        let mean = areas.sum::<f64>() / placed as f64;

        let text = format!(
            "{placed} observers see {} each on average{}; {skipped} skipped{}",
            area_text(mean),
            job.method.pair()?.1.caveat(),
            moved("they are moved up to", summary.observer_moved)
        );

        let figures = json!({
            "observers": placed,
            "skipped": skipped,
            "mean_visible_area": mean,
            "moved": summary.observer_moved,
        });
        self.report(text, figures, style)
    }

    fn intervisibility(&self) -> Result<Report> {
        let targets = self.options.targets();
        let job = LinksJob {
            points: &self.observers(),
            targets: targets.as_ref(),
            destination: &self.destination,
            options: &self.options.link_options()?,
        };

        let (pairs, visible) = job.run(self.host, &self.options.input()?, self.run)?;

        let text = match job.options.pairs {
            Pairs::All => format!("{visible} of {pairs} pairs visible"),
            Pairs::InLimits => format!("{visible} of {pairs} pairs within the limits visible"),
            Pairs::Visible => format!("{visible} pairs visible"),
        };

        let figures = json!({"pairs": pairs, "visible_pairs": visible});
        self.report(text, figures, Style::links())
    }

    fn horizon(&self) -> Result<Report> {
        let points = jobs::horizon::skyline(
            self.host,
            &self.options.input()?,
            &self.destination,
            &self.options.observer(),
            self.options.number("step").unwrap_or(DEFAULT_STEP),
            &self.options.method()?,
            self.run,
        )?;

        let found = points.iter().filter(|point| !point.angle.is_nan());
        let highest = found.max_by(|a, b| a.angle.total_cmp(&b.angle));
        let words = match highest {
            Some(one) => format!(
                "the highest is {:.2}° at azimuth {}",
                one.angle, one.azimuth
            ),
            None => "none has terrain".into(),
        };

        let text = format!("{} directions; {words}", points.len());
        let figures = json!({
            "directions": points.len(),
            "highest": highest.map(|one| json!({"azimuth": one.azimuth, "angle": one.angle})),
        });
        self.report(text, figures, Style::markers(1.5))
    }

    fn site(&self) -> Result<Report> {
        let candidates = self.options.points("candidates");
        if candidates.is_none() && self.options.has("where") {
            fail!(
                Argument,
                "a filter picks among candidates; give a file of them"
            );
        }

        let like = self.options.observer();
        let job = SitingJob {
            places: candidates
                .as_ref()
                .map_or(Places::Best(&like), Places::File),
            area: self.options.path("area"),
            destination: &self.destination,
            goal: self.options.goal()?,
            method: &self.options.method()?,
        };

        let siting = job.run(self.host, &self.options.input()?, self.run)?;

        let towers = siting.sites.len();
        let coverage = siting.sites.last().map_or(0.0, |site| site.coverage);

        let text = format!(
            "{towers} of {} candidates see {}{}",
            siting.candidates,
            percent(coverage),
            job.method.pair()?.1.caveat()
        );

        let figures = json!({
            "towers": towers,
            "candidates": siting.candidates,
            "coverage": coverage,
            "reached": siting.reached,
        });
        self.report(text, figures, Style::markers(3.5))
    }

    fn tin(&self) -> Result<Report> {
        let seen = jobs::tin::tin(
            self.host,
            &self.options.input()?,
            self.options.text("layer").as_deref(),
            &self.destination,
            &self.options.observer(),
            &self.options.method()?,
            self.run,
        )?;

        let text = format!(
            "{} visible in {} polygons, on {} triangles",
            area_text(seen.visible_area),
            seen.polygons,
            seen.triangles
        );

        let figures = json!({
            "triangles": seen.triangles,
            "polygons": seen.polygons,
            "visible_area": seen.visible_area,
            "eye_altitude": seen.eye_altitude,
        });
        self.report(text, figures, Style::visible_area())
    }

    fn prepare(&self) -> Result<Report> {
        let overwrite = self.options.has("overwrite");
        let index = jobs::prepare::prepare(self.host, &self.options.input()?, overwrite, self.run)?;

        let name = index.display().to_string();
        let bytes = index.metadata().map_or(0, |found| found.len());
        Ok(Report {
            text: format!("{name}: an index of {} kB", bytes.div_ceil(1000)),
            summary: json!({"output": name, "bytes": bytes}),
            ..Report::default()
        })
    }

    fn accuracy(&self) -> Result<Report> {
        let input = &self.options.input()?;
        let observer = &self.options.observer();
        let method = &self.options.method()?;

        let Some(other) = self.options.path("compare") else {
            let count = self
                .options
                .count("observers")
                .unwrap_or(DEFAULT_VIEWPOINTS);
            let study = accuracy::accuracy(self.host, input, count, observer, method, self.run)?;
            return Ok(report_of_study(&study));
        };

        let picture = self.destination.preview.as_ref().map(|path| Destination {
            overwrite: self.destination.overwrite,
            ..Destination::new(path)
        });
        let picture = picture.as_ref();
        let errors = accuracy::score(self.host, input, other, observer, method, picture, self.run)?;

        Ok(Report {
            text: format!(
                "{}: {} falsely visible and {} falsely hidden, as shares of the exact viewshed",
                shown(other).display(),
                percent(errors.false_visible),
                percent(errors.false_hidden)
            ),
            summary: json!({
                "false_visible": errors.false_visible,
                "false_hidden": errors.false_hidden,
            }),
            ..Report::default()
        })
    }
}

fn report_of_study(study: &Study) -> Report {
    let mut listing = format!(
        "{:10} {:17} {:>15} {:>15} {:>10}\n",
        "model", "algorithm", "falsely visible", "falsely hidden", "time"
    );

    let mut scores = Vec::new();

    for score in &study.scores {
        let Errors {
            false_visible,
            false_hidden,
            ..
        } = score.errors;

        listing += &format!(
            "{:10} {:17} {:>15} {:>15} {:>7.1} ms\n",
            score.model,
            format!("{}{}", score.algorithm, score.algorithm.caveat()),
            percent(false_visible),
            percent(false_hidden),
            1000.0 * score.seconds
        );

        scores.push(json!({
            "model": score.model.name(),
            "algorithm": score.algorithm.name(),
            "false_visible": false_visible,
            "false_hidden": false_hidden,
            "seconds": score.seconds,
        }));
    }

    let count = study.viewpoints.len();
    Report {
        text: format!("means over {count} viewpoints, as shares of the exact viewshed"),
        summary: json!({"viewpoints": study.viewpoints, "scores": scores}),
        listing,
        style: None,
    }
}
