//! One viewshed from file to file.

use gdal::raster::GdalDataType;

use crate::bands::Stream;
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::drivers;
use crate::formats::files::{Destination, Input};
use crate::formats::raster::{Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::pictures::{Map, Overlay};
use crate::runtime::{Job, Run};
use crate::sight::{Algorithm, Eye, Method, Observer, Output, VISIBLE, VOID, ViewshedOptions};
use crate::terrain::Grid;
use crate::viewshed::{Plan, Summary};

pub(super) const SEEN: [u8; 3] = [255, 176, 32];
const PALETTE: &[[i16; 4]] = &[[70, 70, 80, 255], [SEEN[0] as i16, SEEN[1] as i16, SEEN[2] as i16, 255]];

/// Writes what `observer` sees. Cells outside the limits are nodata, unless the options give a value.
pub fn viewshed(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    observer.check(options.method.check()?.0 == crate::sight::Model::Grass)?;
    let dem = Dem::open_for(input, &options.method)?;
    drivers::driver(destination, true)?;
    let visible = options.output == Output::Visible;
    let nodata = options.void_value.unwrap_or(if visible { VOID.into() } else { f64::NAN });
    let options = &ViewshedOptions { outside_value: options.outside_value.or(Some(nodata)), ..*options };
    let plan = Plan::new(&dem.grid, &Observer { position: dem.place(observer.position)?, ..*observer }, options)?;
    let outputs = Outputs::new(destination, None, &dem.files)?;
    let run = &outputs.main.with_scratch(run);
    let job = Job::new(run)?;
    let unit = match options.output {
        Output::Visible => "",
        Output::Angle => "degree",
        _ => "m",
    };
    let (summary, geotiff) = dem.with_source(|source| {
        let stream = Stream::new(plan, source, &job)?;
        let (x, y) = dem.grid.centre(stream.plan.view.cell.0 as f64, stream.plan.view.cell.1 as f64);
        let layout = Layout {
            window: stream.plan.window,
            cell: if visible { GdalDataType::UInt8 } else { GdalDataType::Float32 },
            nodata,
            palette: if visible { PALETTE } else { &[] },
            description: (options.output.name(), unit),
            parameters: [vec![("OBSERVER", format!("{x},{y}"))], parameters(&dem.grid, observer, &options.method)?]
                .concat(),
            page_shift: stream.budget.page_shift,
        };
        let mut writer = RasterWriter::new(&outputs.main, destination, &dem, &layout, &job)?;
        let summary = stream.run(source, &mut |slice, bytes| writer.write(slice, bytes, &job), &job)?;
        Ok((summary, writer.finish()?))
    })?;
    if let Some(staged) = &outputs.preview {
        let (mut map, label) = (Map::hillshade(&dem, summary.window)?, format!("{} ({unit})", options.output));
        let ramp = Overlay::Ramp { label: &label, from: f64::NEG_INFINITY };
        map.overlay_file(
            &geotiff,
            &if visible { Overlay::Classes(&[(VISIBLE, SEEN, "visible")]) } else { ramp },
            staged,
        )?;
        map.save(&[summary.observer_cell], "observer", staged)?;
    }
    job.report(1.0)?;
    outputs.commit()?;
    Ok(summary)
}

/// What an output was computed with, for its metadata.
pub(super) fn parameters(grid: &Grid, observer: &Observer, method: &Method) -> Result<Vec<(&'static str, String)>> {
    let ((model, algorithm), limits, curvature) = (method.pair()?, observer.limits, method.curvature_on(&grid.crs));
    let pair = |(first, second): (f64, f64)| format!("{first},{second}");
    let all = [
        ("MODEL", Some(model.to_string())),
        ("ALGORITHM", Some(format!("{algorithm}{}", if algorithm == Algorithm::R2 { " (approximate)" } else { "" }))),
        match observer.eye {
            Eye::Height(height) => ("OBSERVER_HEIGHT", Some(height.to_string())),
            Eye::Altitude(altitude) => ("OBSERVER_ALTITUDE", Some(altitude.to_string())),
        },
        ("TARGET_HEIGHT", Some(observer.target_height.to_string())),
        ("MIN_DISTANCE", (limits.min_distance > 0.0).then(|| limits.min_distance.to_string())),
        ("MAX_DISTANCE", limits.max_distance.map(|radius| radius.to_string())),
        ("AZIMUTH", limits.azimuth.map(pair)),
        ("PITCH", limits.pitch.map(pair)),
        ("CURVATURE", Some(if curvature.is_some() { "yes" } else { "no" }.into())),
        ("REFRACTION", curvature.map(|(refraction, _)| refraction.to_string())),
    ];
    Ok(all.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
}
