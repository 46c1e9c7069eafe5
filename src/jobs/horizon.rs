//! A skyline from file to file.

use super::files::{Destination, Input};
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::reading::dem::Dem;
use super::writing::outputs::Outputs;
use super::writing::table::{self, Column, TableWriter};
use crate::analysis::{Analysis, SkylinePoint, skyline_window};
use crate::error::Result;
use crate::host::Value::Real;
use crate::host::{Shape, SharedHost};
use crate::pictures::panorama;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};

const COLUMNS: [&str; 5] = ["azimuth", "angle", "distance", "x", "y"];

fn record(values: [f64; 5]) -> Vec<Column> {
    COLUMNS.into_iter().zip(values.map(Real)).collect()
}

pub(crate) fn skyline(
    host: &SharedHost,
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    step: f64,
    method: &Method,
    run: &Run,
) -> Result<Vec<SkylinePoint>> {
    method.check()?;
    let directions = observer.azimuths(step)?.len() as u64;

    with_index(input, |input| {
        let dem = Dem::open(host, input)?;
        let observer = &dem.place(observer)?;
        let window = skyline_window(&dem.grid, observer, method)?;

        let points_bytes = directions * size_of::<SkylinePoint>() as u64;
        let load = Load {
            analysis: Analysis::Skyline,
            files: &[],
            tables: table::memory(host, destination, directions)? + points_bytes,
        };
        let outputs = Outputs::of_table(host, destination, &dem.inputs)?;
        let run = &plan(&dem, window, load, method, &outputs.main.with_scratch(run))?;
        let columns = &record([0.0; 5]);
        let mut writer = TableWriter::new(
            &outputs.main,
            destination,
            dem.frame(),
            columns,
            Shape::Point,
        )?;

        let terrain = dem.load(window, run)?;
        let points = terrain.skyline(observer, step, method, run)?;

        for one in &points {
            let (x, y) = one.point;
            let record = record([one.azimuth, one.angle, one.distance, x, y]);
            writer.write(&record, &[one.point])?;
        }
        writer.finish()?;
        if let Some(staged) = &outputs.preview {
            staged.write(&panorama(&points, step)?)?;
        }

        outputs.commit(&Job::new(run)?)?;
        Ok(points)
    })
}
