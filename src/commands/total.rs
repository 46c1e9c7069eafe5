//! A total viewshed from file to file.

use gdal::raster::GdalDataType;

use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::drivers;
use crate::formats::files::{Destination, Input};
use crate::formats::raster::{Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::pictures::{Map, Overlay};
use crate::runtime::{Job, Run};
use crate::total::{TotalAlgorithm, TotalOptions, TotalOutput, TotalStream, TotalSummary};

/// Writes how much an observer sees from every cell.
pub fn total_viewshed(
    input: &Input,
    destination: &Destination,
    options: &TotalOptions,
    run: &Run,
) -> Result<TotalSummary> {
    let dem = Dem::open_for(input, &options.method())?;
    drivers::driver(destination, true)?;
    let outputs = Outputs::new(destination, None, &dem.files)?;
    let run = &outputs.main.with_scratch(run);
    let job = Job::new(run)?;
    let (unit, label) = match options.output {
        TotalOutput::Area => ("m2", "visible area (m²)"),
        TotalOutput::Share => ("", "visible share"),
        TotalOutput::Farthest => ("m", "farthest (m)"),
    };
    let (summary, window, geotiff) = dem.with_source(|source| {
        let stream = TotalStream::new(source, options, &job)?;
        let mut parameters = super::viewshed::parameters(&dem.grid, &options.observer(0, 0), &options.method())?;
        parameters.push(("ALGORITHM", options.algorithm.to_string()));
        parameters
            .extend((options.algorithm != TotalAlgorithm::Exact).then(|| ("SECTORS", options.sectors.to_string())));
        let layout = Layout {
            window: stream.plan.window,
            cell: GdalDataType::Float32,
            nodata: f64::NAN,
            palette: &[],
            description: (options.output.name(), unit),
            parameters,
            page_shift: stream.budget.page_shift,
        };
        let mut writer = RasterWriter::new(&outputs.main, destination, &dem, &layout, &job)?;
        let summary = stream.run(source, &mut |slice, bytes| writer.write(slice, bytes, &job), &job)?;
        Ok((summary, layout.window, writer.finish()?))
    })?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::hillshade(&dem, window)?;
        map.overlay_file(&geotiff, &Overlay::Ramp { label, from: 0.0 }, staged)?;
        map.save(summary.most.map(|most| (most.cell.0 as i64, most.cell.1 as i64)).as_slice(), "sees most", staged)?;
    }
    job.report(1.0)?;
    outputs.commit().map(|()| summary)
}
