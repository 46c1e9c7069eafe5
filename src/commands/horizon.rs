//! A skyline from file to file.

use super::plan::{Load, plan};
use super::prepare::with_index;
use crate::analysis::{Analysis, SkylinePoint, skyline_window};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input};
use crate::formats::staging::Outputs;
use crate::formats::table::Value::Real;
use crate::formats::table::{self, Column, Shape, TableWriter};
use crate::pictures::panorama;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};

/// Writes the skyline every `step` degrees. The preview is a panorama.
pub fn skyline(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    step: f64,
    method: &Method,
    run: &Run,
) -> Result<Vec<SkylinePoint>> {
    with_index(input, |input| {
        attempt(input, destination, observer, step, method, run)
    })
}

fn attempt(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    step: f64,
    method: &Method,
    run: &Run,
) -> Result<Vec<SkylinePoint>> {
    let directions = method.check().and(observer.azimuths(step))?.len() as u64;
    let dem = Dem::open(input)?;
    let observer = &dem.place(observer)?;
    let (window, tables) = (
        skyline_window(&dem.grid, observer, method)?,
        table::memory(destination, directions)?,
    );
    let load = Load {
        analysis: Analysis::Skyline,
        files: &[],
        tables: tables + directions * size_of::<SkylinePoint>() as u64,
    };
    let outputs = Outputs::of_table(destination, &dem.inputs)?;
    let run = &plan(&dem, window, load, method, &outputs.main.with_scratch(run))?;
    let record = |values: [f64; 5]| -> Vec<Column> {
        ["azimuth", "angle", "distance", "x", "y"]
            .into_iter()
            .zip(values.map(Real))
            .collect()
    };
    let mut writer = TableWriter::new(
        &outputs.main,
        destination,
        dem.frame(),
        &record([0.0; 5]),
        Shape::Point,
    )?;
    let points = dem
        .load(window, run)?
        .skyline(observer, step, method, run)?;
    for &SkylinePoint {
        azimuth,
        angle,
        distance,
        point,
    } in &points
    {
        writer.write(
            &record([azimuth, angle, distance, point.0, point.1]),
            &[point],
        )?;
    }
    writer.finish()?;
    outputs
        .preview
        .iter()
        .try_for_each(|staged| panorama(&points, step, staged))?;
    outputs.commit(&Job::new(run)?).map(|()| points)
}
