//! All the layers on one terrain, and how those of one kind are merged onto its grid.

use super::drawn;
use super::drawn::Drawn;
use super::kind::LayerKind;
use super::layer::{Content, CoverLayer, Raster};
use super::resample::Resampler;
use super::review;
use crate::error::{Result, fail};
use crate::geometry::{Focus, Grid, SampleType, Window};
use crate::runtime::Job;
use crate::storage::{Access, Budget, HeightField, HeightReader, StoredHeights};

/// About this many cells are merged at a time.
const MERGED: usize = 1 << 19;

/// The layers of a terrain, which are yet to be read. All of one kind become one field on the
/// terrain's grid.
pub(crate) struct Cover<'a> {
    grid: Grid,
    pub layers: Vec<CoverLayer<'a>>,
}

impl<'a> Cover<'a> {
    /// Checks the layers against the terrain's grid, and gives `None` if there are none. A layer
    /// that misses the terrain is an error.
    pub fn new(grid: &Grid, mut layers: Vec<CoverLayer<'a>>) -> Result<Option<Self>> {
        for CoverLayer {
            name,
            kind,
            content,
        } in &mut layers
        {
            let place = match content {
                Content::Raster(raster) => {
                    raster.grid.check()?;
                    raster.inherit_unit(grid, *kind);
                    if let (Some(range), LayerKind::Cover) = (grid.cover_range, *kind) {
                        raster.keep_only(range);
                    }
                    (!Resampler::new(grid, raster).meets()).then(|| raster.grid.describe())
                }
                Content::Shapes(shapes) => shapes.miss(name)?,
            };

            if let Some(place) = place {
                fail!(
                    Input,
                    "the {kind} {name} misses the terrain: it covers {place}, and the terrain {}; check the CRS of both",
                    grid.describe()
                );
            }
        }

        if layers.is_empty() {
            review::warn_of_idle_settings(grid);
        }

        Ok((!layers.is_empty()).then(|| Self {
            grid: grid.clone(),
            layers,
        }))
    }

    pub fn of_kind(&self, kind: LayerKind) -> impl Iterator<Item = &CoverLayer<'a>> {
        self.layers.iter().filter(move |layer| layer.kind == kind)
    }

    pub fn kinds(&self) -> impl Iterator<Item = LayerKind> {
        LayerKind::ALL
            .iter()
            .copied()
            .filter(|&kind| self.of_kind(kind).next().is_some())
    }

    /// The only layer of a kind, if it can be used as it is.
    fn direct(&self, kind: LayerKind) -> Option<&Raster<'a>> {
        let mut layers = self.of_kind(kind);
        let grid = &self.grid;

        let (
            Some(CoverLayer {
                content: Content::Raster(raster),
                ..
            }),
            None,
        ) = (layers.next(), layers.next())
        else {
            return None;
        };

        ((raster.grid.rows, raster.grid.cols) == (grid.rows, grid.cols)
            && raster.corner_in(grid) == Some((0, 0)))
        .then_some(raster)
    }

    /// The type that keeps every height of a kind as it is. Rounding would lift a surface off the
    /// ground that it equals.
    fn sample(&self, kind: LayerKind) -> SampleType {
        let merged = if self.of_kind(kind).all(CoverLayer::fits_f32) {
            SampleType::F32
        } else {
            SampleType::F64
        };
        self.direct(kind).map_or(merged, |raster| raster.sample)
    }

    /// The layers of a kind, if all are shapes.
    fn drawn(&self, kind: LayerKind) -> Option<Drawn> {
        let shapes = |layer: &CoverLayer| {
            if let Content::Shapes(shapes) = &layer.content {
                Some(shapes.clone())
            } else {
                None
            }
        };

        self.of_kind(kind)
            .map(shapes)
            .collect::<Option<_>>()
            .map(Drawn)
    }

    /// The ways to read each raster that is on the terrain's own grid, and so needs no resampling.
    pub(crate) fn accesses(&self) -> impl Iterator<Item = &Access> {
        self.kinds()
            .filter_map(|kind| self.direct(kind))
            .map(|raster| &raster.access)
    }

    /// Heights with its fields and shapes.
    pub fn added_to(&self, heights: StoredHeights) -> StoredHeights {
        let is_in_place = |kind| {
            self.direct(kind)
                .map_or(self.drawn(kind).is_some(), |raster| {
                    raster.access.windows.is_some()
                })
        };

        let stored = self.kinds().fold(heights, |stored, kind| {
            stored.with(self.sample(kind), is_in_place(kind))
        });

        StoredHeights {
            held: self.layers.iter().map(CoverLayer::held).sum(),
            ..stored
        }
    }

    pub fn load(
        &self,
        kind: LayerKind,
        ground: &HeightField,
        stored: StoredHeights,
        focus: Option<&Focus>,
        budget: Budget,
        job: &Job,
    ) -> Result<HeightField<'static>> {
        let sample = self.sample(kind);
        let budget = budget.share(self.sample(kind), stored);
        if let Some(raster) = self.direct(kind) {
            let read = &mut |window, bytes: &mut [u8], job: &Job| (raster.read)(window, bytes, job);
            let source = &mut HeightReader {
                access: raster.access.clone(),
                focus,
                ..HeightReader::new(&raster.grid, sample, read)
            };

            return HeightField::load(source, stored.window, budget, job);
        }

        let plain = &Grid::new(self.grid.rows, self.grid.cols, 1.0);
        if let Some(drawn) = self
            .drawn(kind)
            .filter(|_| ground.is_read_on_demand() || budget.height_cache.is_some())
        {
            return HeightField::made(
                std::sync::Arc::new(drawn),
                plain.encoding(sample),
                stored.window,
                budget,
                job,
            );
        }

        let read = &mut |window, bytes: &mut [u8], job: &Job| self.merge(kind, window, bytes, job);
        HeightField::load(
            &mut HeightReader::new(plain, sample, read),
            stored.window,
            budget,
            job,
        )
    }

    /// Fills `bytes` with the highest that the layers of a kind have at each cell of a window.
    fn merge(&self, kind: LayerKind, window: Window, bytes: &mut [u8], job: &Job) -> Result<()> {
        let rows = (MERGED / window.cols).max(1);
        let size = self.sample(kind).size();
        let mut heights = Vec::new();
        for (slice, bytes) in window
            .slices(rows)
            .zip(bytes.chunks_mut(rows * window.cols * size))
        {
            let done = (slice.row - window.row) as f64 / window.rows as f64;
            let job = &job.stage(done, done);
            job.report(0.0)?;
            heights.clear();
            heights.resize(slice.cells(), f64::NAN);

            for layer in self.of_kind(kind) {
                match &layer.content {
                    Content::Raster(raster) => {
                        Resampler::new(&self.grid, raster).raise(slice, &mut heights, job)?
                    }
                    Content::Shapes(shapes) => shapes.raise(slice, &mut heights),
                }
            }

            drawn::store(&heights, bytes);
        }
        Ok(())
    }
}
