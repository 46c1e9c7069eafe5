//! Loads a terrain of any size: its ground, and then what stands on that.

use super::prepared::Terrain;
use crate::cover::Cover;
use crate::error::Result;
use crate::geometry::{Focus, Grid, Sample, SampleType, Window};
use crate::runtime::{Job, Run};
use crate::storage::{
    Access, Budget, HeightField, HeightReader, Needs, NewIndex, Origin, Read, StoredHeights,
    read_in_slices,
};

/// With a focus, tiles are at least `1 << FOCUSED_SHIFT` cells wide, since most stay unknown.
const FOCUSED_SHIFT: u32 = 6;

/// Heights that are yet to be read.
pub(crate) struct Source<'a> {
    pub grid: &'a Grid,
    pub sample: SampleType,
    pub read: &'a mut Read<'a>,
    pub access: Access,
    /// The surfaces and covers that stand on the ground.
    pub cover: Option<&'a Cover<'a>>,
    /// The only parts that are worth scanning, if windows of it can be read at any time.
    pub focus: Option<&'a Focus>,
}

impl<'a> Source<'a> {
    pub fn new(grid: &'a Grid, sample: SampleType, read: &'a mut Read<'a>) -> Self {
        Self {
            grid,
            sample,
            read,
            access: Access::default(),
            cover: None,
            focus: None,
        }
    }

    /// A reader of the ground alone.
    fn ground(&mut self) -> HeightReader<'_> {
        HeightReader {
            grid: self.grid,
            sample: self.sample,
            read: self.read,
            access: self.access.clone(),
            focus: self.focus,
        }
    }

    /// Reads all of the ground once, and makes its index.
    pub fn index(&mut self, origin: &Origin, job: &Job) -> Result<NewIndex> {
        self.ground().index(origin, job)
    }

    /// The heights to load for `window`.
    pub fn stored(&self, window: Window) -> StoredHeights {
        let accesses = self
            .cover
            .into_iter()
            .flat_map(Cover::accesses)
            .chain([&self.access]);

        let window = accesses.fold(window, |window, access| {
            access.widened(window, self.grid.window())
        });
        let ground = StoredHeights::of(window).with(self.sample, self.access.windows.is_some());
        self.cover.map_or(ground, |cover| cover.added_to(ground))
    }
}

impl Terrain<'static> {
    /// Prepares a terrain of any size. `read` fills a buffer with the heights of a window of whole
    /// rows, and is asked for each row once, top to bottom. What does not fit in half of the memory
    /// budget goes to scratch; the other half is left for the analyses.
    pub fn from_rows<T: Sample>(
        grid: &Grid,
        mut read: impl FnMut(Window, &mut [T]) -> Result<()>,
        run: &Run,
    ) -> Result<Self> {
        let read =
            &mut read_in_slices(|window, bytes| read(window, bytemuck::cast_slice_mut(bytes)));
        Self::from_source(&mut Source::new(grid, T::TYPE, read), run)
    }

    pub(crate) fn from_source(source: &mut Source, run: &Run) -> Result<Self> {
        source.grid.check()?;
        Self::in_half_of_memory(source, source.grid.window(), &Job::new(run)?)
    }

    pub(crate) fn in_half_of_memory(
        source: &mut Source,
        window: Window,
        job: &Job,
    ) -> Result<Self> {
        let needs = Needs {
            heights: Some(source.stored(window)),
            ..Needs::default()
        };

        Self::load(
            source,
            window,
            Budget::plan(needs, &job.with_memory_share(2))?,
            job,
        )
    }

    /// Loads a window of a checked grid.
    pub(crate) fn load(
        source: &mut Source,
        window: Window,
        budget: Budget,
        job: &Job,
    ) -> Result<Self> {
        let stored = source.stored(window);
        let mut budget = budget;
        if source.focus.is_some() && source.access.windows.is_some() {
            budget.maxima_shift = budget.maxima_shift.max(FOCUSED_SHIFT);
        }

        let ground_share = 1.0 / stored.fields as f64;
        let ground_budget = budget.share(source.sample, stored);
        let ground = HeightField::load(
            &mut source.ground(),
            stored.window,
            ground_budget,
            &job.stage(0.0, ground_share),
        )?;

        let mut terrain = Self::bare(source.grid, ground, job);
        if let Some(cover) = source.cover {
            terrain.put_on(
                cover,
                stored,
                source.focus,
                budget,
                &job.stage(ground_share, 1.0),
            )?;
        }
        Ok(terrain)
    }
}
