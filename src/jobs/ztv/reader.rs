//! Opens the layers of a study, and keeps the record of every input.

use std::path::Path;

use super::sources::Source;
use crate::error::Result;
use crate::inputs::Inputs;
use crate::jobs::files::Points;
use crate::jobs::reading::dem::Dem;
use crate::jobs::reading::points::{Features, read_features};
use crate::runtime::Run;

pub(super) struct Reader<'a> {
    dem: &'a Dem,
    run: &'a Run<'a>,
    pub inputs: Inputs,
    pub sources: Vec<Source>,
}

impl<'a> Reader<'a> {
    pub fn new(dem: &'a Dem, run: &'a Run<'a>) -> Self {
        let ground = dem.ground.inputs.files();
        let mut sources = vec![Source::of_raster(
            "terrain",
            &dem.input.path,
            ground,
            &dem.grid,
        )];

        for cover in &dem.cover_files {
            let (role, name) = (cover.kind.name(), Path::new(&cover.name));
            sources.push(match &cover.grid {
                Some(grid) => Source::of_raster(role, name, &cover.files, grid),
                None => Source::new(role, name, &cover.files, cover.crs.clone()),
            });
        }

        Self {
            dem,
            run,
            inputs: dem.inputs.clone(),
            sources,
        }
    }

    /// Reads the proposal. A CRS that the user names is for its file alone.
    pub fn proposal(&mut self, points: &Points) -> Result<Features> {
        self.read("structures", points, self.dem.input.at_crs.as_deref())
    }

    pub fn layer(&mut self, role: &'static str, points: &Points) -> Result<Features> {
        self.read(role, points, None)
    }

    fn read(&mut self, role: &'static str, points: &Points, crs: Option<&str>) -> Result<Features> {
        let mut placement = self.dem.placement();
        placement.named_crs = crs;

        let earlier = self.inputs.files().len();
        let features = read_features(points, placement, &mut self.inputs, self.run)?;

        let files = &self.inputs.files()[earlier..];
        let crs = features.crs.clone().or(self.dem.grid.crs.name.clone());
        self.sources
            .push(Source::new(role, &points.path, files, crs));
        Ok(features)
    }
}
