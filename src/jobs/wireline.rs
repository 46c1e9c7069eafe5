//! A wireline from file to file.

use super::files::{Destination, Input, Points};
use super::plan::{Load, plan};
use super::prepare::with_index;
use super::reading::dem::Dem;
use super::reading::points::read_features;
use super::reading::structures::{self, Chosen};
use super::writing::outputs::Outputs;
use crate::analysis::Analysis;
use crate::error::{Result, fail};
use crate::host::{SharedHost, extension};
use crate::inputs::Inputs;
use crate::pictures::wireline::{PRINT_SCALE, TITLE, png, svg};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::wireline::{Field, Scene, Structure, Wireline, method_for};

/// The memory that the lines of a wireline take while they are traced.
pub(super) const LINE_BYTES: u64 = 1 << 20;

pub(crate) struct WirelineJob<'a> {
    pub viewer: &'a Observer,
    pub structures: Option<&'a Points>,
    pub chosen: &'a Chosen,
    /// The degrees clockwise from north to face; by default the middle of the structures.
    pub bearing: Option<f64>,
    pub field: Field,
    pub method: &'a Method,
    pub destination: &'a Destination,
}

impl WirelineJob<'_> {
    pub fn run(&self, host: &SharedHost, input: &Input, run: &Run) -> Result<Wireline> {
        let path = &self.destination.path;
        if !["svg", "png"].contains(&extension(path).as_str()) {
            fail!(
                Argument,
                "a wireline is a drawing, so end the name {} in .svg or .png",
                path.display()
            );
        }

        with_index(input, |input| self.attempt(&Dem::open(host, input)?, run))
    }

    fn attempt(&self, dem: &Dem, run: &Run) -> Result<Wireline> {
        let method = &method_for(&dem.grid, self.method)?;
        let mut inputs = dem.inputs.clone();
        let structures = self.read_structures(dem, &mut inputs, run)?;

        let viewer = &dem.place(self.viewer)?;
        let scene = Scene::new(
            &dem.grid,
            viewer,
            &structures,
            self.bearing,
            self.field,
            method,
        )?;
        let outputs = Outputs::of_table(dem.frame().host, self.destination, &inputs)?;
        scene.warn_of_left_out("the wireline");

        let load = Load {
            analysis: Analysis::Skyline,
            files: &[],
            tables: LINE_BYTES,
        };
        let run = &plan(
            dem,
            scene.window,
            load,
            method,
            &outputs.main.with_scratch(run),
        )?;
        let job = &Job::new(run)?;
        let wireline = scene.draw(&dem.load(scene.window, run)?, job)?;

        let bytes = match extension(&self.destination.path).as_str() {
            "png" => png(&wireline, TITLE, PRINT_SCALE)?,
            _ => svg(&wireline, TITLE, &[]).into_bytes(),
        };
        outputs.main.write(&bytes)?;
        outputs.commit(job)?;
        Ok(wireline)
    }

    fn read_structures(&self, dem: &Dem, inputs: &mut Inputs, run: &Run) -> Result<Vec<Structure>> {
        let Some(points) = self.structures else {
            return Ok(Vec::new());
        };

        // A CRS that the user names is that of the viewpoint. The structures keep their own.
        let mut placement = dem.placement();
        placement.named_crs = None;

        let features = read_features(points, placement, inputs, run)?;
        structures::check_name(self.chosen, [&features])?;
        structures::proposed(&features, self.chosen)
    }
}
