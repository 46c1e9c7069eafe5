//! Hands each command to the library and words its result.

use serde_json::json;
use terrasight::{Algorithm, Extreme, Result, TotalAlgorithm, TotalOptions, TotalOutput, ViewshedOptions, io};

use crate::args::{self, Command};
use crate::console::{Report, area, attend};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Viewshed(args) => viewshed(args),
        Command::Total(args) => total(args),
    }
}

fn viewshed(args: args::Viewshed) -> Result<()> {
    let mut options = ViewshedOptions::default();
    (options.method, options.output) = (args.method.method(&args.earth), args.output);
    (options.crop, options.outside_value) = (!args.full_extent, args.outside_value);
    let (input, observer) =
        (args.input.input(args.at.at_crs.as_ref()), args.eyes.observer(args.at.position(), &args.limits));
    attend(args.resources, |run| {
        let summary = io::viewshed(&input, &args.destination.destination(&args.out), &observer, &options, run)?;
        let ((model, algorithm), window, out) = (options.method.pair()?, summary.window, args.out.display());
        let caveat = if algorithm == Algorithm::R2 { " (approximate)" } else { "" };
        Ok(Report {
            text: format!(
                "{out}: {} of {} cells visible{caveat}, {}",
                summary.visible_cells,
                window.cells(),
                area(summary.visible_area)
            ),
            json: json!({
                "output": out.to_string(),
                "model": model.name(),
                "algorithm": algorithm.name(),
                "observer": {"row": summary.observer_cell.0, "col": summary.observer_cell.1, "eye_altitude": summary.eye_altitude},
                "window": {"row": window.row, "col": window.col, "rows": window.rows, "cols": window.cols},
                "visible_cells": summary.visible_cells,
                "visible_area": summary.visible_area,
            }),
        })
    })
}

fn total(args: args::Total) -> Result<()> {
    let (mut options, method) = (TotalOptions::default(), args.earth.method());
    (options.observer_height, options.target_height) = (args.heights.observer_height, args.heights.target_height);
    (options.max_distance, options.curvature, options.refraction) =
        (args.radius.max_distance, method.curvature, method.refraction);
    (options.output, options.sectors) = (args.output, args.sectors);
    options.algorithm = if args.exact { TotalAlgorithm::Exact } else { args.algorithm };
    attend(args.resources, |run| {
        let summary =
            io::total_viewshed(&args.input.input(None), &args.destination.destination(&args.out), &options, run)?;
        let words = |extreme: Extreme| {
            let value = match options.output {
                TotalOutput::Area => area(extreme.value.into()),
                TotalOutput::Share => format!("{:.2}%", extreme.value * 100.0),
                _ => format!("{:.0} m", extreme.value),
            };
            format!("{value} at {},{}", (extreme.point.0 * 1e6).round() / 1e6, (extreme.point.1 * 1e6).round() / 1e6)
        };
        let fields = |Extreme { cell, point, value, .. }| json!({"x": point.0, "y": point.1, "row": cell.0, "col": cell.1, "value": value});
        let extremes = summary
            .most
            .zip(summary.least)
            .map(|(most, least)| format!("most {}; least {}", words(most), words(least)));
        Ok(Report {
            text: format!("{}: {}", args.out.display(), extremes.unwrap_or_else(|| "every cell is a void".into())),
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
