//! A cumulative viewshed from file to file.

use std::path::Path;

use super::files::{Destination, Input, Points};
use super::labels::labels;
use super::parameters::{of_observers, of_series, of_sums};
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::preview;
use super::reading::area::read_cells;
use super::reading::dem::Dem;
use super::reading::points::{self, Loaded};
use super::writing::outputs::Outputs;
use super::writing::polygons::PolygonWriter;
use super::writing::qml;
use super::writing::raster::{self, Layout, RasterWriter, Written};
use super::writing::staging::Staged;
use super::writing::style::{self, Style};
use super::writing::table::{self, Column, TableWriter};
use crate::advice::{Setting, remedies};
use crate::analysis::{
    Analysis, Cumulative, CumulativeOutput, CumulativeSummary, Observers, Purpose,
};
use crate::error::Result;
use crate::geometry::{CellSpans, VAST_CELLS, Window};
use crate::host::Value::{self, Real, Whole};
use crate::host::{Shape, SharedHost};
use crate::inputs::Inputs;
use crate::messages::remark;
use crate::pictures::{Legend, Marks, Symbol};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Position};

/// What a cumulative viewshed is of, and where it goes.
pub(crate) struct CumulativeJob<'a> {
    pub points: &'a Points,
    pub destination: &'a Destination,
    /// Where to write a record for each observer.
    pub table: Option<&'a Path>,
    pub method: &'a Method,
    /// The value of each cell. By default it is the count, or the sum of the weights if the
    /// observers have any.
    pub output: Option<CumulativeOutput>,
    /// Whether the result covers only what the observers reach, and not the whole terrain.
    pub crop: bool,
    /// A file of polygons, outside which cells get no answer.
    pub area: Option<&'a Path>,
}

/// The observers of a job, and the choices that depend on them.
struct Request {
    loaded: Loaded,
    output: CumulativeOutput,
    area: Option<CellSpans>,
    /// The part of the terrain that is read and written.
    window: Window,
}

impl Request {
    /// An empty legend, if the output is a map of groups.
    fn legend(&self) -> Result<Option<Legend>> {
        if self.output != CumulativeOutput::Groups {
            return Ok(None);
        }
        Ok(Some(Legend::new(self.loaded.observers.group_names()?)))
    }
}

/// The observers that were placed, with the names that their file gives them.
fn marks(cumulative: &Cumulative, observers: &Observers) -> Marks {
    let placed = cumulative.viewpoints.iter();
    let places = placed.map(|one| (one.place.place(), observers.list[one.index].0.clone()));

    Marks {
        symbol: Symbol::Subject,
        kind: "observer".into(),
        places: places.collect(),
    }
}

impl CumulativeJob<'_> {
    /// Gives the summary, and the style of the raster.
    pub fn run(
        &self,
        host: &SharedHost,
        input: &Input,
        run: &Run,
    ) -> Result<(CumulativeSummary, Style)> {
        self.output
            .unwrap_or(CumulativeOutput::Weight)
            .check(self.method)?;

        with_index(input, |input| self.attempt(&Dem::open(host, input)?, run))
    }

    fn attempt(&self, dem: &Dem, run: &Run) -> Result<(CumulativeSummary, Style)> {
        let frame = dem.frame();
        raster::check_format(frame.host, self.destination)?;

        let mut inputs = dem.inputs.clone();
        let request = self.read_request(dem, &mut inputs, run)?;
        let observers = &request.loaded.observers;
        let channel = request.output.channel();
        let mut legend = request.legend()?;

        // Whatever can be refused is refused before the terrain is read.
        let outputs = Outputs::new(frame.host, self.destination, self.table, &inputs)?;
        let run = &self.plan_memory(dem, &request, &outputs.main.with_scratch(run))?;
        let table = outputs
            .table
            .as_ref()
            .map(|staged| start_table(staged, dem, observers))
            .transpose()?;
        let polygons = PolygonWriter::new(outputs.polygons.as_ref(), frame, channel)?;

        let terrain = dem.load(request.window, run)?;
        let job = &Job::new(run)?;

        // A terrain that is read by tiles may hold more than the window that was asked for.
        let wanted = (terrain.window != request.window).then_some(request.window);
        let mut cumulative = Cumulative::of_part(
            &terrain,
            wanted,
            observers,
            self.method,
            request.output,
            job,
        )?;
        cumulative.area = request.area.as_ref();
        let (summary, result) =
            self.write_raster(dem, &request, &cumulative, &mut legend, &outputs.main, job)?;

        if let Some(polygons) = polygons {
            let groups = legend.as_ref().map_or(&[][..], |legend| &legend.names);
            polygons.write(&result, request.window, groups, job)?;
        }
        if let Some(table) = table {
            write_areas(
                table,
                &*observers.snapped(&terrain, self.method)?,
                &summary.visible_areas,
                self.method,
            )?;
        }
        if let Some(staged) = &outputs.preview {
            let mut map = preview::base_map(dem, &terrain, request.window)?;
            preview::draw_result(&mut map, &result, channel.look, legend.as_ref(), staged)?;

            let marks = marks(&cumulative, observers);
            map.rings_around(&marks);
            staged.write(&map.png(&[marks])?)?;
        }

        outputs.commit(job)?;
        Ok((summary, Style::of_raster(channel.look, legend.as_ref())))
    }

    /// Reads the observers, and settles what depends on them.
    fn read_request(&self, dem: &Dem, inputs: &mut Inputs, run: &Run) -> Result<Request> {
        let purpose = Purpose::Cumulative(self.output.unwrap_or(CumulativeOutput::Weight));
        let loaded = points::read(self.points, purpose, dem.placement(), inputs, run)?;

        let output = self
            .output
            .unwrap_or_else(|| default_output(&loaded, self.method));
        Cumulative::check(&loaded.observers, self.method, output)?;

        let window = self.window(dem, &loaded.observers);
        let area = self.area.map(|file| read_cells(file, dem.frame(), inputs));
        Ok(Request {
            area: area.transpose()?,
            loaded,
            output,
            window,
        })
    }

    fn plan_memory<'r>(&self, dem: &Dem, request: &Request, run: &Run<'r>) -> Result<Run<'r>> {
        let load = Load {
            analysis: Analysis::Cumulative(request.output),
            files: &[&request.loaded],
            tables: self.table_memory(dem.frame().host, &request.loaded)?,
        };
        plan(dem, request.window, load, self.method, run)
    }

    /// Computes the viewsheds, and writes their raster with its legend.
    fn write_raster(
        &self,
        dem: &Dem,
        request: &Request,
        cumulative: &Cumulative,
        legend: &mut Option<Legend>,
        staged: &Staged,
        job: &Job,
    ) -> Result<(CumulativeSummary, Written)> {
        let layout = self.layout(
            dem,
            request.window,
            cumulative,
            request.output,
            legend.as_ref(),
        )?;
        let mut writer = RasterWriter::new(staged, self.destination, dem.frame(), layout, job)?;

        let write = &mut |slice, bytes: &[u8]| {
            if let Some(legend) = legend {
                legend.count(bytemuck::cast_slice(bytes));
            }
            writer.write(slice, bytes, job)
        };
        let summary = cumulative.run(write, job)?;
        let result = writer.finish(job)?;

        if let Some(legend) = legend {
            write_legend(legend, staged)?;
        }
        Ok((summary, result))
    }

    /// The part of the terrain that is read and written.
    fn window(&self, dem: &Dem, observers: &Observers) -> Window {
        let whole = dem.grid.window();
        if !self.crop && whole.cells() < VAST_CELLS {
            return whole;
        }

        let reach = observers.reach(&dem.grid, self.method);
        if self.crop {
            return reach;
        }

        let advice = remedies("to read and write only that, ", [Setting::Crop.advice()]);
        if reach.cells() < whole.cells() / 4 && !advice.is_empty() {
            let share = 100.0 * reach.cells() as f64 / whole.cells() as f64;
            remark!(
                "the observers reach under {}% of the terrain{advice}",
                share.ceil()
            );
        }
        whole
    }

    fn table_memory(&self, host: &SharedHost, loaded: &Loaded) -> Result<u64> {
        match self.table {
            Some(path) => table::memory(host, &Destination::new(path), loaded.count as u64),
            None => Ok(0),
        }
    }

    fn layout(
        &self,
        dem: &Dem,
        window: Window,
        cumulative: &Cumulative,
        output: CumulativeOutput,
        legend: Option<&Legend>,
    ) -> Result<Layout> {
        let observers = cumulative
            .viewpoints
            .iter()
            .map(|placed| &placed.place.observer);

        let mut parameters = vec![("OBSERVERS", cumulative.viewpoints.len().to_string())];
        let series = output.series();
        parameters.extend(of_observers(
            dem,
            self.points,
            observers,
            self.method,
            series,
        )?);
        parameters.extend(of_series(series, self.method));
        parameters.extend(of_sums(self.method, self.area));

        if let Some(legend) = legend {
            parameters.push(("GROUPS", serde_json::json!(legend.names).to_string()));
        }

        let channel = output.channel();
        Ok(Layout {
            window,
            band_names: Vec::new(),
            channel,
            nodata: channel.cell.nodata(),
            has_nodata: self.area.is_some(),
            parameters,
            page_shift: cumulative.budget.page_shift,
        })
    }
}

fn default_output(loaded: &Loaded, method: &Method) -> CumulativeOutput {
    // If some observers were not kept, the plan will refuse the job. It has to allow for weights
    // then.
    let is_incomplete = loaded.observers.len() < loaded.count;

    if is_incomplete || method.falloff.is_some() || loaded.observers.have_weights() {
        CumulativeOutput::Weight
    } else {
        CumulativeOutput::Count
    }
}

/// Writes the legend of a map of groups beside it, where QGIS looks for a layer's style.
fn write_legend(legend: &Legend, raster: &Staged) -> Result<()> {
    legend.review();

    let path = raster.path();
    let text = qml::listed_values(&path, &style::classes_of(legend));
    std::fs::write(qml::file_of(&path), text).map_err(|cause| raster.failure(cause))
}

fn record(index: usize, label: Value, (x, y): (f64, f64), area: f64) -> [Column; 5] {
    [
        ("index", Whole(index as i64)),
        ("observer", label),
        ("x", Real(x)),
        ("y", Real(y)),
        ("area", Real(area)),
    ]
}

fn start_table<'a>(
    staged: &'a Staged,
    dem: &'a Dem,
    observers: &Observers,
) -> Result<TableWriter<'a>> {
    let columns = record(0, labels(observers)(0), (0.0, 0.0), 0.0);
    TableWriter::by_extension(staged, dem.frame(), &columns, Shape::Point)
}

/// Writes the area that each observer sees. One that was skipped has none. A feature that
/// counts once has one record, at the first of its points that has a place.
fn write_areas(
    mut table: TableWriter,
    observers: &Observers,
    areas: &[Option<f64>],
    method: &Method,
) -> Result<()> {
    let label = labels(observers);

    let is_same_feature =
        |&a: &usize, &b: &usize| method.by_feature && observers.feature(a) == observers.feature(b);

    for points in Vec::from_iter(0..areas.len()).chunk_by(is_same_feature) {
        let placed = points.iter().find(|&&index| areas[index].is_some());
        let index = *placed.unwrap_or(&points[0]);
        let area = areas[index];

        let position = observers.list[index].1.as_ref().map(|one| one.position);
        let point = match position {
            Ok(Position::Map(x, y)) => (x, y),
            _ => (f64::NAN, f64::NAN),
        };

        let record = record(index, label(index), point, area.unwrap_or(f64::NAN));
        table.write(&record, &[point])?;
    }
    table.finish()
}
