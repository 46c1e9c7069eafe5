//! One viewshed from file to file.

use super::parameters::{of_series, with_algorithm};
use super::prepare::with_index;
use crate::bands::Stream;
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input};
use crate::formats::polygons::PolygonWriter;
use crate::formats::raster::{self, Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::pictures::Map;
use crate::runtime::{Job, Run};
use crate::sight::{Observer, ViewshedOptions};
use crate::viewshed::{Plan, Summary};

/// Writes what `observer` sees. Cells outside the limits are nodata, unless the options give a value.
pub fn viewshed(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    with_index(input, |input| {
        attempt(input, destination, observer, options, run)
    })
}

fn attempt(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    observer.check(!options.method.check()?.0.rules().is_true_to_ground())?;
    let (dem, channel) = (Dem::open(input)?, options.output.channel());
    raster::check_format(destination)?;
    let (nodata, marks_outside) = (
        options.void_value.unwrap_or(channel.cell.nodata()),
        options.outside_value.is_some(),
    );
    let options = &ViewshedOptions {
        outside_value: options.outside_value.or(Some(nodata)),
        ..*options
    };
    let plan = Plan::announced(&dem.grid, &dem.place(observer)?, options)?;
    let outputs = Outputs::new(destination, None, &dem.inputs)?;
    let polygons = PolygonWriter::new(outputs.polygons.as_ref(), &dem, channel)?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;
    let (summary, result, map) = dem.with_source(|source| {
        let mut stream = Stream::new(plan, source, job)?;
        let (view, window) = (&stream.plan.view, stream.plan.window);
        let (x, y) = stream.plan.station.point(&dem.grid);
        let layout = Layout {
            window,
            channel,
            nodata,
            has_nodata: !marks_outside && view.leaves_out_a_corner(window),
            parameters: [
                vec![("OBSERVER", format!("{x},{y}"))],
                with_algorithm(input, &dem.grid, observer, &options.method)?,
                of_series(options.output.series(), &options.method),
            ]
            .concat(),
            page_shift: stream.budget.page_shift,
        };
        let mut writer = RasterWriter::new(&outputs.main, destination, &dem, layout, job)?;
        let terrain = stream.load(source, job)?;
        let summary = stream.solve(
            &terrain,
            &mut |slice, bytes| writer.write(slice, bytes, job),
            job,
        )?;
        let result = writer.finish(job)?;
        let map = outputs
            .preview
            .as_ref()
            .map(|_| Map::of(&dem, &terrain, window))
            .transpose()?;
        stream
            .plan
            .review(&terrain)
            .map(|()| (summary, result, map))
    })?;
    polygons.map_or(Ok(()), |polygons| {
        polygons.write(&result, &dem, summary.window, &[], job)
    })?;
    if let Some((staged, mut map)) = outputs.preview.as_ref().zip(map) {
        map.overlay_result(&result, channel.look, None, staged)?;
        map.save(&[summary.observer_cell], "observer", staged)?;
    }
    outputs.commit(job).map(|()| summary)
}
