//! A total viewshed from file to file.

use super::files::{Destination, Input};
use super::parameters::parameters;
use super::preview;
use super::reading::dem::Dem;
use super::writing::outputs::Outputs;
use super::writing::polygons::PolygonWriter;
use super::writing::raster::{self, Layout, RasterWriter};
use crate::error::Result;
use crate::host::SharedHost;
use crate::pictures::Marks;
use crate::runtime::{Job, Run};
use crate::total::{TotalAlgorithm, TotalOptions, TotalStream, TotalSummary};

pub(crate) fn total_viewshed(
    host: &SharedHost,
    input: &Input,
    destination: &Destination,
    options: &TotalOptions,
    run: &Run,
) -> Result<TotalSummary> {
    options.method().check()?;
    let dem = &Dem::open(host, &input.without_indexes())?;
    let channel = options.output.channel();
    raster::check_format(host, destination)?;

    let outputs = Outputs::new(host, destination, None, &dem.inputs)?;
    // No output of a total viewshed has polygons, so this refuses them if they are asked for.
    PolygonWriter::new(outputs.polygons.as_ref(), dem.frame(), channel)?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;

    let (summary, result, map) = dem.with_source(|source| {
        let stream = TotalStream::new(source, options, job)?;
        let layout = layout(dem, &stream, options)?;
        let mut writer = RasterWriter::new(&outputs.main, destination, dem.frame(), layout, job)?;

        let terrain = stream.load(source, job)?;
        let write = &mut |slice, bytes: &[u8]| writer.write(slice, bytes, job);
        let summary = stream.solve(&terrain, write, job)?;

        let base_map = |_| preview::base_map(dem, &terrain, stream.plan.window);
        let map = outputs.preview.as_ref().map(base_map).transpose()?;
        Result::Ok((summary, writer.finish(job)?, map))
    })?;

    if let Some((staged, mut map)) = outputs.preview.as_ref().zip(map) {
        let best = summary
            .most
            .map(|most| (most.cell.0 as i64, most.cell.1 as i64));
        preview::draw_result(&mut map, &result, channel.look, None, staged)?;
        staged.write(&map.png(&[Marks::of_cells("sees most", best.as_slice())])?)?;
    }

    outputs.commit(job)?;
    Ok(summary)
}

fn layout(dem: &Dem, stream: &TotalStream, options: &TotalOptions) -> Result<Layout> {
    let channel = options.output.channel();

    let mut parameters = parameters(dem, &options.observer(0, 0), &options.method())?;
    parameters.push(("ALGORITHM", options.algorithm.to_string()));
    if options.algorithm != TotalAlgorithm::Exact {
        parameters.push(("SECTORS", options.sectors.to_string()));
    }

    Ok(Layout {
        window: stream.plan.window,
        band_names: Vec::new(),
        channel,
        nodata: channel.cell.nodata(),
        has_nodata: false,
        parameters,
        page_shift: stream.budget.page_shift,
    })
}
