//! A total viewshed from file to file.

use super::parameters::parameters;
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input};
use crate::formats::polygons::PolygonWriter;
use crate::formats::raster::{self, Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::pictures::Map;
use crate::runtime::{Job, Run};
use crate::total::{TotalAlgorithm, TotalOptions, TotalStream, TotalSummary};

/// Writes how much an observer sees from every cell.
pub fn total_viewshed(
    input: &Input,
    destination: &Destination,
    options: &TotalOptions,
    run: &Run,
) -> Result<TotalSummary> {
    options.method().check()?;
    let (dem, channel) = (
        Dem::open(&input.without_indexes())?,
        options.output.channel(),
    );
    raster::check_format(destination)?;
    let outputs = Outputs::new(destination, None, &dem.inputs)?;
    PolygonWriter::new(outputs.polygons.as_ref(), &dem, channel)?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;
    let (summary, map, result) = dem.with_source(|source| {
        let stream = TotalStream::new(source, options, job)?;
        let (window, page_shift) = (stream.plan.window, stream.budget.page_shift);
        let mut parameters =
            parameters(input, &dem.grid, &options.observer(0, 0), &options.method())?;
        parameters.push(("ALGORITHM", options.algorithm.to_string()));
        parameters.extend(
            (options.algorithm != TotalAlgorithm::Exact)
                .then(|| ("SECTORS", options.sectors.to_string())),
        );
        let layout = Layout {
            window,
            channel,
            nodata: channel.cell.nodata(),
            has_nodata: false,
            parameters,
            page_shift,
        };
        let mut writer = RasterWriter::new(&outputs.main, destination, &dem, layout, job)?;
        let terrain = stream.load(source, job)?;
        let summary = stream.solve(
            &terrain,
            &mut |slice, bytes| writer.write(slice, bytes, job),
            job,
        )?;
        let map = outputs
            .preview
            .as_ref()
            .map(|_| Map::of(&dem, &terrain, window))
            .transpose()?;
        writer.finish(job).map(|result| (summary, map, result))
    })?;
    if let Some((staged, mut map)) = outputs.preview.as_ref().zip(map) {
        map.overlay_result(&result, channel.look, None, staged)?;
        map.save(
            summary
                .most
                .map(|most| (most.cell.0 as i64, most.cell.1 as i64))
                .as_slice(),
            "sees most",
            staged,
        )?;
    }
    outputs.commit(job).map(|()| summary)
}
