//! The terrain of a job: its ground, and what stands on that.

pub(crate) mod cover;
mod height_file;
pub(crate) mod index_file;
mod reader;
pub(crate) mod storage;

use self::cover::CoverFile;
pub(crate) use self::height_file::{HeightFile, KnownCells};
use super::points::Placement;
use super::reprojection::place_observer;
use crate::cover::Cover;
use crate::error::Result;
use crate::geometry::{Focus, Grid, Window};
use crate::host::SharedHost;
use crate::inputs::Inputs;
use crate::jobs::crs::Frame;
use crate::jobs::files::Input;
use crate::runtime::{Job, Run};
use crate::sight::Observer;
use crate::storage::StoredHeights;
use crate::terrain::{Source, Terrain};

/// An open terrain.
pub(crate) struct Dem {
    pub input: Input,
    pub grid: Grid,
    /// The files of the ground and of the cover.
    pub inputs: Inputs,
    pub ground: HeightFile,
    cover: Option<Cover<'static>>,
    pub cover_files: Vec<CoverFile>,
}

impl Dem {
    pub fn open(host: &SharedHost, input: &Input) -> Result<Self> {
        let ground = HeightFile::open(host, input, None)?;
        let mut inputs = ground.inputs.clone();
        let opened = cover::open_all(input, ground.frame(), &mut inputs)?;
        let (layers, cover_files) = opened.into_iter().unzip();

        Ok(Self {
            input: input.clone(),
            grid: ground.grid.clone(),
            inputs,
            cover: Cover::new(&ground.grid, layers)?,
            cover_files,
            ground,
        })
    }

    pub fn frame(&self) -> Frame<'_> {
        self.ground.frame()
    }

    /// Where the points of a file are read onto.
    pub fn placement(&self) -> Placement<'_> {
        Placement {
            frame: self.frame(),
            named_crs: self.input.at_crs.as_deref(),
        }
    }

    /// An observer that the caller gave, in the terrain's CRS.
    pub fn place(&self, observer: &Observer) -> Result<Observer> {
        place_observer(self.frame(), &self.input, observer)
    }

    /// Runs `work` with the heights as a source.
    pub fn with_source<T>(&self, work: impl FnOnce(&mut Source) -> T) -> T {
        self.ground.with_source(self.cover.as_ref(), work)
    }

    /// The heights that loading a window takes.
    pub fn stored(&self, window: Window) -> StoredHeights {
        self.with_source(|source| source.stored(window))
    }

    /// Prepares a window within half of the run's memory.
    pub fn load(&self, window: Window, run: &Run) -> Result<Terrain<'static>> {
        self.load_focused(window, None, run)
    }

    /// Like [`Self::load`], without the cover.
    pub fn load_ground(&self, window: Window, run: &Run) -> Result<Terrain<'static>> {
        let job = &Job::new(run)?.stage(0.0, 0.0);
        let load = |source: &mut Source| Terrain::in_half_of_memory(source, window, job);
        self.ground.with_source(None, load)
    }

    /// Like [`Self::load`], but what is outside the `focus` is read only if it turns out to matter.
    pub fn load_focused(
        &self,
        window: Window,
        focus: Option<&Focus>,
        run: &Run,
    ) -> Result<Terrain<'static>> {
        let job = Job::new(run)?.stage(0.0, 0.0);

        self.with_source(|source| {
            let focused = &mut Source {
                focus,
                read: source.read,
                access: source.access.clone(),
                ..*source
            };
            Terrain::in_half_of_memory(focused, window, &job)
        })
    }
}
