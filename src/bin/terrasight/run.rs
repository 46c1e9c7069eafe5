//! Hands each command to the library and words its result.

use serde_json::json;
use terrasight::{Algorithm, Result, ViewshedOptions, io};

use crate::args::{self, Command};
use crate::console::{Report, area, attend};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Viewshed(args) => viewshed(args),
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
