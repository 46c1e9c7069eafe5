//! A map of the sky or the sun, from file to file.

use std::path::Path;

use super::files::{Destination, Input};
use super::parameters;
use super::preview;
use super::reading::area::read_cells;
use super::reading::dem::Dem;
use super::writing::outputs::Outputs;
use super::writing::raster::{self, Layout, RasterWriter};
use crate::error::Result;
use crate::host::SharedHost;
use crate::runtime::{Job, Run};
use crate::sight::CellType;
use crate::sky::{SkyOptions, SkyOutput, SkyPlan, SkySummary};

/// The bytes that a float takes in a compressed file at least, unless the terrain is a plain.
const PACKED_FLOAT: u64 = 2;

pub(crate) fn sky(
    host: &SharedHost,
    input: &Input,
    area: Option<&Path>,
    destination: &Destination,
    mut options: SkyOptions,
    run: &Run,
) -> Result<SkySummary> {
    options.check()?;
    let dem = &Dem::open(host, &input.without_indexes())?;

    let mut inputs = dem.inputs.clone();
    options.area = area
        .map(|path| read_cells(path, dem.frame(), &mut inputs))
        .transpose()?;
    let plan = SkyPlan::new(&dem.grid, &options)?;
    let channel = options.output.channel();

    raster::check_format(host, destination)?;
    let outputs = Outputs::new(host, destination, None, &inputs)?;
    if channel.cell == CellType::F32 && options.output != SkyOutput::SunHours {
        outputs.main.check_space(PACKED_FLOAT * plan.values())?;
    }

    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;

    let (summary, result, map) = dem.with_source(|source| {
        let (budget, stripes) = plan.budget(source, job)?;
        let layout = layout(dem, &plan, area, stripes.rows)?;
        let mut writer = RasterWriter::new(&outputs.main, destination, dem.frame(), layout, job)?;

        let write = &mut |band, slice, cells: &[f32]| match channel.cell {
            CellType::F32 => writer.write_band(band, slice, bytemuck::cast_slice(cells), job),
            _ => writer.write(slice, &as_bytes(cells), job),
        };
        let terrain = plan.load(source, budget, job)?;
        let summary = plan.solve(&terrain, stripes, write, job)?;

        let map = outputs
            .preview
            .as_ref()
            .map(|_| preview::hillshade(dem, plan.window));
        Result::Ok((summary, writer.finish(job)?, map.transpose()?))
    })?;

    if let Some((staged, mut map)) = outputs.preview.as_ref().zip(map) {
        preview::draw_result(&mut map, &result, channel.look, None, staged)?;
        staged.write(&map.png(&[])?)?;
    }

    outputs.commit(job)?;
    Ok(summary)
}

fn as_bytes(cells: &[f32]) -> Vec<u8> {
    let byte = |cell: &f32| if cell.is_nan() { u8::MAX } else { *cell as u8 };
    cells.iter().map(byte).collect()
}

fn layout(dem: &Dem, plan: &SkyPlan, area: Option<&Path>, stripe_rows: usize) -> Result<Layout> {
    let options = plan.options;
    let channel = options.output.channel();

    let mut items = parameters::parameters(dem, &options.observer(), &options.method)?;
    items.retain(|(key, _)| !key.starts_with("TARGET_"));
    items.extend(parameters::of_sums(&options.method, area));

    let azimuths = Vec::from_iter(options.azimuths().iter().map(f64::to_string));
    let given = |text: &Option<String>| text.clone().unwrap_or_default();
    items.extend(match options.output {
        SkyOutput::Horizon => vec![("AZIMUTHS", azimuths.join(","))],
        SkyOutput::Sunlit => vec![("TIME", given(&options.time))],
        SkyOutput::SunHours => vec![
            ("DATES", given(&options.dates)),
            ("TIME_STEP", options.time_step.to_string()),
        ],
        _ => vec![("DIRECTIONS", options.directions.to_string())],
    });

    let band_names = azimuths
        .iter()
        .filter(|_| options.output == SkyOutput::Horizon);
    Ok(Layout {
        window: plan.window,
        channel,
        band_names: band_names
            .map(|azimuth| format!("horizon at azimuth {azimuth}"))
            .collect(),
        nodata: channel.cell.nodata(),
        has_nodata: area.is_some(),
        parameters: items,
        page_shift: stripe_rows.ilog2(),
    })
}
