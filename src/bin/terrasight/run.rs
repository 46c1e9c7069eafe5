//! Hands each command to the library and words its result.

use clap::CommandFactory;
use serde_json::json;
use terrasight::{
    Error, Errors, Extreme, Eye, Goal, LinkOptions, Observer, Output, Pairs, Position, Result,
    TotalAlgorithm, TotalOptions, TotalOutput, ViewshedOptions, io,
};

use crate::args::{self, Command};
use crate::console::{Report, area, attend, print};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Viewshed(args) => viewshed(args),
        Command::Total(args) => total(args),
        Command::Cumulative(args) => cumulative(args),
        Command::Intervisibility(args) => intervisibility(args),
        Command::Horizon(args) => horizon(args),
        Command::Site(args) => site(args),
        Command::Accuracy(args) => accuracy(args),
        Command::Prepare(args) => prepare(args),
        Command::Tin(args) => tin(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::Cli::command(), "terrasight", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Manual { folder } => clap_mangen::generate_to(args::Cli::command(), &folder)
            .map_err(|cause| {
                Error::Output(format!("cannot write to {}: {cause}", folder.display()))
            }),
    }
}

/// The end of a summary, where the model has put observers at the centres of their cells.
fn moved(who: &str, metres: f64) -> String {
    if metres < 0.05 {
        String::new()
    } else {
        format!("; {who} {metres:.1} m to a cell's centre, which --model geodesic avoids")
    }
}

fn viewshed(args: args::Viewshed) -> Result<()> {
    let mut options = ViewshedOptions::default();
    (options.method, options.output) = (
        args.input.method(args.method.method(&args.earth)),
        args.output,
    );
    (options.crop, options.outside_value) = (!args.full_extent, args.outside_value);
    let (input, observer) = (
        args.input.input(args.at.at_crs.as_ref()),
        args.looking.observer(args.at.position()),
    );
    let mut destination = args.destination.destination(&args.out);
    args.study.apply(&mut options.method, &mut destination);
    attend(args.resources, |run| {
        let summary = io::viewshed(&input, &destination, &observer, &options, run)?;
        let ((model, algorithm), window, out) =
            (options.method.pair()?, summary.window, args.out.display());
        let caveat = format!(
            "{}{}",
            if args.output == Output::Probability {
                " on average"
            } else {
                ""
            },
            algorithm.caveat()
        );
        Ok(Report {
            text: format!(
                "{out}: {} of {} cells visible{caveat}, {}{}",
                summary.visible_cells,
                window.cells(),
                area(summary.visible_area),
                moved("the observer is moved", summary.observer_moved)
            ),
            json: json!({
                "output": out.to_string(),
                "model": model.name(),
                "algorithm": algorithm.name(),
                "observer": {"row": summary.observer_cell.0, "col": summary.observer_cell.1, "eye_altitude": summary.eye_altitude,
                    "x": summary.observer_point.0, "y": summary.observer_point.1, "moved": summary.observer_moved},
                "window": {"row": window.row, "col": window.col, "rows": window.rows, "cols": window.cols},
                "visible_cells": summary.visible_cells,
                "visible_area": summary.visible_area,
            }),
        })
    })
}

fn prepare(args: args::Prepare) -> Result<()> {
    attend(args.resources, |run| {
        let index = io::prepare(&args.input.input(None), args.overwrite, run)?;
        let (bytes, name) = (
            index.metadata().map_or(0, |found| found.len()),
            index.display().to_string(),
        );
        Ok(Report {
            text: format!("{name}: an index of {} kB", bytes.div_ceil(1000)),
            json: json!({"output": name, "bytes": bytes}),
        })
    })
}

fn tin(args: args::Tin) -> Result<()> {
    let (mut input, mut observer) = (io::Input::new(&args.tin), Observer::at(args.at.position()));
    (input.band, input.nodata, input.z_unit, input.at_crs) =
        (args.band, args.nodata, args.z_unit, args.at.at_crs);
    (observer.eye, observer.target_height) =
        (Eye::Height(args.height.metres()), args.target.target_height);
    observer.limits.max_distance = args.radius.max_distance;
    attend(args.resources, |run| {
        let (destination, out) = (args.destination.destination(&args.out), args.out.display());
        let seen = io::tin(
            &input,
            args.layer.as_deref(),
            &destination,
            &observer,
            &args.earth.method(),
            run,
        )?;
        Ok(Report {
            text: format!(
                "{out}: {} visible in {} polygons, on {} triangles",
                area(seen.visible_area),
                seen.polygons,
                seen.triangles
            ),
            json: json!({"output": out.to_string(), "triangles": seen.triangles, "polygons": seen.polygons,
                "visible_area": seen.visible_area, "eye_altitude": seen.eye_altitude}),
        })
    })
}

fn total(args: args::Total) -> Result<()> {
    let (mut options, method) = (
        TotalOptions::default(),
        args.input.method(args.earth.method()),
    );
    (options.observer_on, options.target_on) = (method.observer_on, method.target_on);
    (options.observer_height, options.target_height) =
        (args.height.metres(), args.target.target_height);
    (options.max_distance, options.curvature, options.refraction) = (
        args.radius.max_distance,
        method.curvature,
        method.refraction,
    );
    (options.output, options.sectors) = (args.output, args.sectors);
    options.algorithm = if args.exact {
        TotalAlgorithm::Exact
    } else {
        args.algorithm
    };
    attend(args.resources, |run| {
        let summary = io::total_viewshed(
            &args.input.input(None),
            &args.destination.destination(&args.out),
            &options,
            run,
        )?;
        let words = |extreme: Extreme| {
            let value = match options.output {
                TotalOutput::Area => area(extreme.value.into()),
                TotalOutput::Share => format!("{:.2}%", extreme.value * 100.0),
                _ => format!("{:.0} m", extreme.value),
            };
            format!(
                "{value} at {},{}",
                (extreme.point.0 * 1e6).round() / 1e6,
                (extreme.point.1 * 1e6).round() / 1e6
            )
        };
        let fields = |Extreme {
                          cell, point, value, ..
                      }| json!({"x": point.0, "y": point.1, "row": cell.0, "col": cell.1, "value": value});
        let extremes = summary
            .most
            .zip(summary.least)
            .map(|(most, least)| format!("most {}; least {}", words(most), words(least)));
        Ok(Report {
            text: format!(
                "{}: {}",
                args.out.display(),
                extremes.unwrap_or_else(|| "every cell is a void".into())
            ),
            json: json!({
                "output": args.out.display().to_string(),
                "algorithm": options.algorithm.name(),
                "cells": summary.cells,
                "most": summary.most.map(fields),
                "least": summary.least.map(fields),
            }),
        })
    })
}

fn cumulative(args: args::Cumulative) -> Result<()> {
    let (input, mut points) = (
        args.input.input(args.crowd.at_crs.as_ref()),
        args.crowd.points(&args.observers),
    );
    let (mut destination, mut method) = (
        args.destination.destination(&args.out),
        args.input.method(args.method.method(&args.earth)),
    );
    args.study.apply(&mut method, &mut destination);
    points
        .fields
        .extend(args.group.map(|column| format!("group={column}")));
    attend(args.resources, |run| {
        let summary = io::cumulative(
            &input,
            &points,
            &destination,
            args.table.as_deref(),
            &method,
            args.output,
            run,
        )?;
        let areas = &summary.visible_areas;
        let (placed, out) = (areas.iter().flatten().count(), args.out.display());
        let (mean, skipped) = (
            areas.iter().flatten().sum::<f64>() / placed as f64,
            areas.len() - placed,
        );
        Ok(Report {
            text: format!(
                "{out}: {placed} observers see {} each on average{}; {skipped} skipped{}",
                area(mean),
                method.pair()?.1.caveat(),
                moved("they are moved up to", summary.observer_moved)
            ),
            json: json!({"output": out.to_string(), "observers": placed, "skipped": skipped, "mean_visible_area": mean, "moved": summary.observer_moved}),
        })
    })
}

fn intervisibility(args: args::Intervisibility) -> Result<()> {
    let (input, points) = (
        args.input.input(args.crowd.at_crs.as_ref()),
        args.crowd.points(&args.observers),
    );
    let (mut options, mut targets) = (LinkOptions::default(), args.targets.map(io::Points::new));
    (options.method, options.pairs) = (args.input.method(args.earth.method()), args.pairs);
    (options.method.model, options.method.frequency) = (args.model.model, args.frequency);
    targets.iter_mut().for_each(|targets| {
        (targets.spacing, targets.encoding) = (points.spacing, points.encoding.clone())
    });
    attend(args.resources, |run| {
        let (pairs, visible) = io::links(
            &input,
            &points,
            targets.as_ref(),
            &args.destination.destination(&args.out),
            &options,
            run,
        )?;
        let out = args.out.display();
        Ok(Report {
            text: match options.pairs {
                Pairs::InLimits => {
                    format!("{out}: {visible} of {pairs} pairs within the limits visible")
                }
                Pairs::Visible => format!("{out}: {visible} pairs visible"),
                _ => format!("{out}: {visible} of {pairs} pairs visible"),
            },
            json: json!({"output": args.out.display().to_string(), "pairs": pairs, "visible_pairs": visible}),
        })
    })
}

fn horizon(args: args::Horizon) -> Result<()> {
    let (input, mut observer) = (
        args.input.input(args.at.at_crs.as_ref()),
        args.eye.observer(args.at.position()),
    );
    (observer.limits.max_distance, observer.limits.azimuth) =
        (args.radius.max_distance, args.sector.azimuth);
    let mut method = args.input.method(args.earth.method());
    method.model = args.model.model;
    attend(args.resources, |run| {
        let points = io::skyline(
            &input,
            &args.destination.destination(&args.out),
            &observer,
            args.step,
            &method,
            run,
        )?;
        let highest = points
            .iter()
            .filter(|point| !point.angle.is_nan())
            .max_by(|a, b| a.angle.total_cmp(&b.angle));
        let words = highest.map(|point| {
            format!(
                "the highest is {:.2}° at azimuth {}",
                point.angle, point.azimuth
            )
        });
        Ok(Report {
            text: format!(
                "{}: {} directions; {}",
                args.out.display(),
                points.len(),
                words.unwrap_or_else(|| "none has terrain".into())
            ),
            json: json!({
                "output": args.out.display().to_string(),
                "directions": points.len(),
                "highest": highest.map(|point| json!({"azimuth": point.azimuth, "angle": point.angle})),
            }),
        })
    })
}

fn site(args: args::Site) -> Result<()> {
    let (input, points) = (
        args.input.input(args.crowd.at_crs.as_ref()),
        args.crowd
            .points(args.candidates.as_deref().unwrap_or("".as_ref())),
    );
    let places = if args.candidates.is_some() {
        io::Places::File(&points)
    } else {
        io::Places::Best(&points.defaults)
    };
    let (goal, method) = (
        args.coverage
            .map_or(Goal::Towers(args.towers.unwrap_or(0)), Goal::Coverage),
        args.input.method(args.method.method(&args.earth)),
    );
    attend(args.resources, |run| {
        let siting = io::site(
            &input,
            places,
            args.area.as_deref(),
            &args.destination.destination(&args.out),
            goal,
            &method,
            run,
        )?;
        let (towers, coverage, out) = (
            siting.sites.len(),
            siting.sites.last().map_or(0.0, |site| site.coverage),
            args.out.display(),
        );
        Ok(Report {
            text: format!(
                "{out}: {towers} of {} candidates see {:.2}%{}",
                siting.candidates,
                100.0 * coverage,
                method.pair()?.1.caveat()
            ),
            json: json!({"output": out.to_string(), "towers": towers, "candidates": siting.candidates, "coverage": coverage, "reached": siting.reached}),
        })
    })
}

fn accuracy(args: args::Accuracy) -> Result<()> {
    let (input, method, tabular) = (
        args.input.input(args.at_crs.as_ref()),
        args.earth.method(),
        !args.resources.json,
    );
    let observer = args.looking.observer(
        args.at
            .map_or(Position::Cell(0, 0), |(x, y)| Position::Map(x, y)),
    );
    let percent = |errors: Errors| {
        [errors.false_visible, errors.false_hidden].map(|share| format!("{:.2}%", 100.0 * share))
    };
    let mut picture = args.preview.map(io::Destination::new);
    picture
        .iter_mut()
        .for_each(|picture| picture.overwrite = args.overwrite);
    attend(args.resources, |run| {
        if let Some(other) = &args.compare {
            let errors = io::score(&input, other, &observer, &method, picture.as_ref(), run)?;
            let [visible, hidden] = percent(errors);
            return Ok(Report {
                text: format!(
                    "{}: {visible} falsely visible and {hidden} falsely hidden, as shares of the exact viewshed",
                    other.display()
                ),
                json: json!({"false_visible": errors.false_visible, "false_hidden": errors.false_hidden}),
            });
        }
        let study = io::accuracy(&input, args.observers, &observer, &method, run)?;
        let mut table = format!(
            "{:10} {:17} {:>15} {:>15} {:>10}\n",
            "model", "algorithm", "falsely visible", "falsely hidden", "time"
        );
        let mut scores = Vec::new();
        for &terrasight::Score {
            model,
            algorithm,
            errors,
            seconds,
            ..
        } in &study.scores
        {
            let ([visible, hidden], label) = (
                percent(errors),
                format!("{algorithm}{}", algorithm.caveat()),
            );
            table += &format!(
                "{model:10} {label:17} {visible:>15} {hidden:>15} {:>7.1} ms\n",
                1000.0 * seconds
            );
            scores.push(json!({
                "model": model.name(),
                "algorithm": algorithm.name(),
                "false_visible": errors.false_visible,
                "false_hidden": errors.false_hidden,
                "seconds": seconds,
            }));
        }
        print(if tabular { &table } else { "" })?;
        Ok(Report {
            text: format!(
                "means over {} viewpoints, as shares of the exact viewshed",
                study.viewpoints.len()
            ),
            json: json!({"viewpoints": study.viewpoints, "scores": scores}),
        })
    })
}
