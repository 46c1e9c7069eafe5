//! A skyline from file to file.

use crate::analysis::{SkylinePoint, skyline_window};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input};
use crate::formats::staging::Outputs;
use crate::formats::table::Value::Real;
use crate::formats::table::{Column, TableWriter};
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
    observer.azimuths(step)?;
    let dem = Dem::open_for(input, method)?;
    let observer = &Observer { position: dem.place(observer.position)?, ..*observer };
    let (window, outputs) =
        (skyline_window(&dem.grid, observer, method)?, Outputs::new(destination, None, &dem.files)?);
    let run = &outputs.main.with_scratch(run);
    let record = |values: [f64; 5]| -> Vec<Column> {
        ["azimuth", "angle", "distance", "x", "y"].into_iter().zip(values.map(Real)).collect()
    };
    let mut writer = TableWriter::new(&outputs.main, destination, &dem, &record([0.0; 5]), false)?;
    let points = dem.load(window, &Job::new(run)?.stage(0.0, 0.0))?.skyline(observer, step, method, run)?;
    for &SkylinePoint { azimuth, angle, distance, point } in &points {
        writer.write(&record([azimuth, angle, distance, point.0, point.1]), &[point])?;
    }
    writer.finish()?;
    outputs.preview.iter().try_for_each(|staged| panorama(&points, step, staged))?;
    Job::new(run)?.report(1.0).and_then(|()| outputs.commit()).map(|()| points)
}
