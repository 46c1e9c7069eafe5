//! A cumulative viewshed from file to file.

use std::path::Path;

use gdal::raster::GdalDataType;

use super::labels::{has_names, label};
use super::viewshed::parameters;
use crate::analysis::{Cumulative, CumulativeOutput, CumulativeSummary, NO_COUNT};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::drivers;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::points::{Loaded, read_observers};
use crate::formats::raster::{Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Whole};
use crate::formats::table::{Column, TableWriter};
use crate::pictures::{Map, Overlay};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer, Position};

/// Writes what many observers see, and a record for each in `table`. The default output is the count,
/// or the sum of the weights if the observers have any.
pub fn cumulative(
    input: &Input,
    points: &Points,
    destination: &Destination,
    table: Option<&Path>,
    method: &Method,
    output: Option<CumulativeOutput>,
    run: &Run,
) -> Result<CumulativeSummary> {
    let dem = Dem::open_for(input, method)?;
    drivers::driver(destination, true)?;
    table.map(|table| drivers::driver(&Destination::new(table), false)).transpose()?;
    let Loaded { observers, files } = read_observers(points, &dem)?;
    let weighted =
        observers.list.iter().any(|(_, observer)| observer.as_ref().is_ok_and(|observer| observer.weight != 1.0));
    let output = output.unwrap_or(if weighted { CumulativeOutput::Weight } else { CumulativeOutput::Count });
    let outputs = Outputs::new(destination, table, &[files, dem.files.clone()].concat())?;
    let run = &outputs.main.with_scratch(run);
    let job = &Job::new(run)?;
    let terrain = dem.load(dem.grid.window(), &job.stage(0.0, 0.0))?;
    let cumulative = Cumulative::new(&terrain, &observers, method, output, job)?;
    let unit = if output == CumulativeOutput::HeightNeeded { "m" } else { "" };
    let layout = Layout {
        window: terrain.window,
        cell: if output.is_float() { GdalDataType::Float32 } else { GdalDataType::UInt32 },
        nodata: if output.is_float() { f64::NAN } else { NO_COUNT.into() },
        palette: &[],
        description: (output.name(), unit),
        parameters: [
            vec![("OBSERVERS", cumulative.stations.len().to_string())],
            parameters(&dem.grid, &points.defaults, method)?,
        ]
        .concat(),
        page_shift: cumulative.budget.page_shift,
    };
    let mut writer = RasterWriter::new(&outputs.main, destination, &dem, &layout, job)?;
    let summary = cumulative.run(&mut |slice, bytes| writer.write(slice, bytes, job), job)?;
    let geotiff = writer.finish()?;
    if let Some(staged) = &outputs.table {
        let named = has_names(&observers);
        let record = |index: usize, (x, y): (f64, f64)| -> [Column; 5] {
            let area = Real(summary.visible_areas[index].unwrap_or(f64::NAN));
            [
                ("index", Whole(index as i64)),
                ("observer", label(&observers, index, named)),
                ("x", Real(x)),
                ("y", Real(y)),
                ("area", area),
            ]
        };
        let mut writer =
            TableWriter::new(staged, &Destination::new(&staged.name), &dem, &record(0, (0.0, 0.0)), false)?;
        for (index, (_, observer)) in observers.list.iter().enumerate() {
            let point = if let Ok(Observer { position: Position::Map(x, y), .. }) = *observer {
                (x, y)
            } else {
                (f64::NAN, f64::NAN)
            };
            writer.write(&record(index, point), &[point])?;
        }
        writer.finish()?;
    }
    if let Some(staged) = &outputs.preview {
        let (label, from) = match output {
            CumulativeOutput::Count => ("seen by", 1.0),
            CumulativeOutput::Weight => ("weight", f64::MIN_POSITIVE),
            CumulativeOutput::HeightNeeded => ("height needed (m)", 0.0),
            CumulativeOutput::Nearest => ("nearest observer", 0.0),
        };
        let mut map = Map::hillshade(&dem, terrain.window)?;
        map.overlay_file(&geotiff, &Overlay::Ramp { label, from }, staged)?;
        map.save(&cumulative.stations.iter().map(|(_, station)| station.cell).collect::<Vec<_>>(), "observer", staged)?;
    }
    job.report(1.0).and_then(|()| outputs.commit()).map(|()| summary)
}
