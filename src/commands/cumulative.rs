//! A cumulative viewshed from file to file.

use std::path::Path;

use super::labels::labels;
use super::parameters::{of_series, with_algorithm};
use super::plan::{Load, plan};
use super::prepare::with_index;
use crate::analysis::{
    Analysis, Cumulative, CumulativeOutput, CumulativeSummary, Observers, Purpose,
};
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::files::{Destination, Input, Points};
use crate::formats::legend::Legend;
use crate::formats::points;
use crate::formats::polygons::PolygonWriter;
use crate::formats::raster::{self, Layout, RasterWriter};
use crate::formats::staging::Outputs;
use crate::formats::table::Value::{Real, Whole};
use crate::formats::table::{self, Column, Shape, TableWriter};
use crate::pictures::Map;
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
    with_index(input, |input| {
        attempt(input, points, destination, table, method, output, run)
    })
}

fn attempt(
    input: &Input,
    points: &Points,
    destination: &Destination,
    table: Option<&Path>,
    method: &Method,
    output: Option<CumulativeOutput>,
    run: &Run,
) -> Result<CumulativeSummary> {
    output
        .unwrap_or_default()
        .series()
        .check(output.unwrap_or_default().name(), method)?;
    let dem = Dem::open(input)?;
    raster::check_format(destination)?;
    let (mut inputs, purpose) = (
        dem.inputs.clone(),
        Purpose::Cumulative(output.unwrap_or(CumulativeOutput::Weight)),
    );
    let loaded = &points::read(points, purpose, &dem, &mut inputs, run)?;
    let (observers, areas) = (&loaded.observers, table.map(Destination::new));
    let weighted = observers.list.iter().any(|(_, observer)| {
        observer
            .as_ref()
            .is_ok_and(|observer| observer.weight != 1.0)
    });
    // Where not all observers were kept, the plan that refuses them allows for weights.
    let by_default = if weighted || observers.len() < loaded.count {
        CumulativeOutput::Weight
    } else {
        CumulativeOutput::Count
    };
    let (output, window) = (output.unwrap_or(by_default), dem.grid.window());
    Cumulative::check(observers, method, output)?;
    let mut legend = (output == CumulativeOutput::Groups)
        .then(|| observers.group_names().map(Legend::new))
        .transpose()?;
    let tables = areas
        .as_ref()
        .map_or(Ok(0), |areas| table::memory(areas, loaded.count as u64))?;
    let outputs = Outputs::new(destination, table, &inputs)?;
    let load = Load {
        analysis: Analysis::Cumulative(output),
        files: &[loaded],
        tables,
    };
    let run = &plan(&dem, window, load, method, &outputs.main.with_scratch(run))?;
    let (record, channel) = (recorder(observers), output.channel());
    let table = outputs.table.as_ref().zip(areas).map(|(staged, areas)| {
        TableWriter::new(
            staged,
            &areas,
            dem.frame(),
            &record(0, None).0,
            Shape::Point,
        )
    });
    let polygons = PolygonWriter::new(outputs.polygons.as_ref(), &dem, channel)?;
    let (mut table, terrain, job) = (table.transpose()?, dem.load(window, run)?, &Job::new(run)?);
    let cumulative = Cumulative::new(&terrain, observers, method, output, job)?;
    let layout = Layout {
        window,
        channel,
        nodata: channel.cell.nodata(),
        has_nodata: false,
        parameters: [
            vec![("OBSERVERS", cumulative.stations.len().to_string())],
            with_algorithm(input, &dem.grid, &points.defaults, method)?,
            of_series(output.series(), method),
            Vec::from_iter(
                legend
                    .as_ref()
                    .map(|legend| ("GROUPS", serde_json::json!(legend.names).to_string())),
            ),
        ]
        .concat(),
        page_shift: cumulative.budget.page_shift,
    };
    let mut writer = RasterWriter::new(&outputs.main, destination, &dem, layout, job)?;
    let write = &mut |slice, bytes: &[u8]| {
        legend
            .iter_mut()
            .for_each(|legend| legend.count(bytemuck::cast_slice(bytes)));
        writer.write(slice, bytes, job)
    };
    let summary = cumulative.run(write, job)?;
    let result = writer.finish(job)?;
    legend
        .iter()
        .try_for_each(|legend| legend.save(&outputs.main))?;
    let groups = legend.as_ref().map_or(&[][..], |legend| &legend.names);
    polygons.map_or(Ok(()), |polygons| {
        polygons.write(&result, &dem, window, groups, job)
    })?;
    if let Some(table) = &mut table {
        for (columns, point) in summary
            .visible_areas
            .iter()
            .enumerate()
            .map(|(index, &area)| record(index, area))
        {
            table.write(&columns, &[point])?;
        }
    }
    table.map_or(Ok(()), TableWriter::finish)?;
    if let Some(staged) = &outputs.preview {
        let mut map = Map::of(&dem, &terrain, window)?;
        map.overlay_result(&result, channel.look, legend.as_ref(), staged)?;
        map.save(
            &cumulative
                .stations
                .iter()
                .map(|placed| placed.place.cell)
                .collect::<Vec<_>>(),
            "observer",
            staged,
        )?;
    }
    outputs.commit(job).map(|()| summary)
}

/// Gives the record and the point of an observer that sees an area.
fn recorder(observers: &Observers) -> impl Fn(usize, Option<f64>) -> ([Column; 5], (f64, f64)) {
    let label = labels(observers);
    move |index, area| {
        let (x, y) = match observers.list[index].1 {
            Ok(Observer {
                position: Position::Map(x, y),
                ..
            }) => (x, y),
            _ => (f64::NAN, f64::NAN),
        };
        let area = Real(area.unwrap_or(f64::NAN));
        (
            [
                ("index", Whole(index as i64)),
                ("observer", label(index)),
                ("x", Real(x)),
                ("y", Real(y)),
                ("area", area),
            ],
            (x, y),
        )
    }
}
