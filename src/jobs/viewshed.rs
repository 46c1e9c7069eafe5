//! One viewshed from file to file.

use super::files::{Destination, Input};
use super::parameters::{of_series, with_algorithm};
use super::prepare::with_index;
use super::preview;
use super::reading::dem::Dem;
use super::writing::outputs::Outputs;
use super::writing::polygons::PolygonWriter;
use super::writing::raster::{self, Layout, RasterWriter};
use crate::bands::Stream;
use crate::error::Result;
use crate::host::SharedHost;
use crate::pictures::Marks;
use crate::runtime::{Job, Run};
use crate::sight::{Observer, ViewshedOptions};
use crate::viewshed::{Plan, Summary};

pub(crate) fn viewshed(
    host: &SharedHost,
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    let (model, _) = options.method.check()?;
    observer.check(!model.rules().is_true_to_ground())?;

    with_index(input, |input| {
        let dem = Dem::open(host, input)?;
        attempt(&dem, destination, observer, options, run)
    })
}

fn attempt(
    dem: &Dem,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    let frame = dem.frame();
    let channel = options.output.channel();
    raster::check_format(frame.host, destination)?;

    // In a file, the cells outside the limits are nodata unless the user gave them a value.
    let for_file = ViewshedOptions {
        outside_value: options.outside_value.or(Some(nodata(options))),
        ..*options
    };
    let plan = Plan::announced(&dem.grid, &dem.place(observer)?, &for_file)?;

    let outputs = Outputs::new(frame.host, destination, None, &dem.inputs)?;
    let polygons = PolygonWriter::new(outputs.polygons.as_ref(), frame, channel)?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;

    let (summary, result, map) = dem.with_source(|source| {
        let mut stream = Stream::new(plan, source, job)?;
        let layout = layout(dem, &stream, observer, options)?;
        let mut writer = RasterWriter::new(&outputs.main, destination, frame, layout, job)?;

        let terrain = stream.load(source, job)?;
        let write = &mut |slice, bytes: &[u8]| writer.write(slice, bytes, job);
        let summary = stream.solve(&terrain, write, job)?;
        let result = writer.finish(job)?;

        let base_map = |_| preview::base_map(dem, &terrain, summary.window);
        let map = outputs.preview.as_ref().map(base_map).transpose()?;
        stream.plan.review(&terrain)?;
        Result::Ok((summary, result, map))
    })?;

    if let Some(polygons) = polygons {
        polygons.write(&result, summary.window, &[], job)?;
    }
    if let Some((staged, mut map)) = outputs.preview.as_ref().zip(map) {
        preview::draw_result(&mut map, &result, channel.look, None, staged)?;

        let observer = Marks::of_cells("observer", &[summary.observer_cell]);
        map.rings_around(&observer);
        staged.write(&map.png(&[observer])?)?;
    }

    outputs.commit(job)?;
    Ok(summary)
}

fn nodata(options: &ViewshedOptions) -> f64 {
    let usual = options.output.channel().cell.nodata();
    options.void_value.unwrap_or(usual)
}

fn layout(
    dem: &Dem,
    stream: &Stream,
    observer: &Observer,
    options: &ViewshedOptions,
) -> Result<Layout> {
    let plan = &stream.plan;
    let (x, y) = plan.viewpoint.point(&dem.grid);

    let mut parameters = vec![("OBSERVER", format!("{x},{y}"))];
    let series = options.output.series();
    parameters.extend(with_algorithm(dem, observer, &options.method, series)?);
    parameters.extend(of_series(series, &options.method));

    Ok(Layout {
        window: plan.window,
        band_names: Vec::new(),
        channel: options.output.channel(),
        nodata: nodata(options),
        has_nodata: options.outside_value.is_none() && plan.view.leaves_out_a_corner(plan.window),
        parameters,
        page_shift: stream.budget.page_shift,
    })
}
