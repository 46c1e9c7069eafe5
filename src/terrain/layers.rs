//! Puts surfaces and covers on a prepared terrain.

use super::prepared::Terrain;
use crate::cover::review;
use crate::cover::{Content, Cover, CoverLayer, LayerKind, Raster};
use crate::error::{Result, check_length, fail};
use crate::geometry::{Focus, Grid, Sample, Window};
use crate::runtime::{Job, Run};
use crate::storage::{Budget, Needs, StoredHeights};

impl Terrain<'_> {
    /// The same terrain with a surface or a cover, whose `heights` hold `grid` row by row and are copied. It has the
    /// terrain's CRS, and may have other cells. A terrain takes one layer of each kind.
    pub fn with_layer<T: Sample>(
        self,
        kind: LayerKind,
        grid: &Grid,
        heights: &[T],
        run: &Run,
    ) -> Result<Self> {
        grid.check()?;
        check_length(heights.len(), grid.window().cells())?;
        if self.covering.has(kind) {
            fail!(
                Argument,
                "the terrain has a {kind} already; give the highest of both as one"
            );
        }
        let read = |window: Window, bytes: &mut [u8], _: &Job| {
            let lines = window
                .row_range()
                .zip(bytemuck::cast_slice_mut(bytes).chunks_mut(window.cols));
            for (row, line) in lines {
                line.copy_from_slice(&heights[row * grid.cols + window.col..][..window.cols]);
            }
            Ok(())
        };
        let content = Content::Raster(Box::new(Raster::new(grid.clone(), T::TYPE, Box::new(read))));
        let cover = Cover::new(
            &self.grid,
            vec![CoverLayer {
                kind,
                name: "array".into(),
                content,
            }],
        )?;
        self.with_cover(cover.as_ref(), run)
    }

    /// The same terrain with layers, which get half of the run's memory.
    pub(crate) fn with_cover(mut self, cover: Option<&Cover>, run: &Run) -> Result<Self> {
        let Some(cover) = cover else { return Ok(self) };
        let stored = cover.added_to(StoredHeights::of(self.window));
        let job = Job::new(run)?;
        let budget = Budget::plan(
            Needs {
                heights: Some(stored),
                ..Needs::default()
            },
            &job.with_memory_share(2),
        )?;
        self.put_on(cover, stored, None, budget, &job)?;
        Ok(self)
    }

    /// Reads the layers, and says what was assumed of them.
    pub(super) fn put_on(
        &mut self,
        cover: &Cover,
        stored: StoredHeights,
        focus: Option<&Focus>,
        budget: Budget,
        job: &Job,
    ) -> Result<()> {
        for layer in cover.layers.iter() {
            review::announce(layer, &self.grid);
        }
        for (i, kind) in cover.kinds().enumerate() {
            let field = cover.load(
                kind,
                &self.ground,
                stored,
                focus,
                budget,
                &job.share(i, 1, cover.kinds().count()),
            )?;
            let names: Vec<_> = cover
                .of_kind(kind)
                .map(|layer| layer.name.as_str())
                .collect();
            let is_raster = |layer: &CoverLayer| matches!(layer.content, Content::Raster(_));
            if cover.of_kind(kind).any(is_raster) && self.grid.cover_range.is_none() {
                review::warn_of_codes(kind, &names.join(", "), &field);
            }
            review::heights(kind, &names.join(", "), &field, &self.ground)?;
            self.covering.set(kind, field);
        }

        self.covering.surface_range = self.grid.cover_range;
        Ok(())
    }
}
