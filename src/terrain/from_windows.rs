//! A terrain whose heights stay with the caller, who can read any window of them.

use std::marker::PhantomData;
use std::sync::Arc;

use super::load::Source;
use super::prepared::Terrain;
use crate::error::Result;
use crate::geometry::{Grid, Sample, Window};
use crate::runtime::{Job, Run};
use crate::storage::WindowReader;

/// A caller's function that reads heights of the type `T`.
struct Callback<T, F>(F, PhantomData<fn() -> T>);

impl<T, F> WindowReader for Callback<T, F>
where
    T: Sample,
    F: Fn(Window, &mut [T]) -> Result<()> + Send + Sync,
{
    fn name(&self) -> String {
        "the terrain".into()
    }

    fn block(&self) -> (usize, usize) {
        (1, 1)
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        // The bytes need not be aligned for `T`.
        let mut heights = vec![T::zeroed(); window.cells()];
        (self.0)(window, &mut heights)?;

        bytes.copy_from_slice(bytemuck::cast_slice(&heights));
        Ok(())
    }
}

impl Terrain<'static> {
    /// Prepares a terrain of any size without scratch space.
    ///
    /// `read` fills a buffer with the heights of any window, row by row. What does not fit in half
    /// of the memory budget is read again when it is needed, on any thread, so the heights must not
    /// change while the terrain lives.
    ///
    /// ```
    /// use terrasight::{Grid, Method, Observer, Position, Run, Terrain, Window};
    ///
    /// // A plain with a wall in column 500.
    /// let read = |window: Window, heights: &mut [i16]| {
    ///     for (i, height) in heights.iter_mut().enumerate() {
    ///         let col = window.col + i % window.cols;
    ///         *height = if col == 500 { 50 } else { 0 };
    ///     }
    ///     Ok(())
    /// };
    ///
    /// let mut run = Run::default();
    /// run.memory = Some(1 << 20);
    /// let terrain = Terrain::from_windows(&Grid::new(1000, 1000, 10.0), read, &run)?;
    ///
    /// let walker = Observer::at(Position::Cell(10, 10));
    /// let look = |col| terrain.line_of_sight(&walker, Position::Cell(900, col), &Method::default());
    /// assert!(look(400)?.visible && !look(600)?.visible);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn from_windows<T: Sample>(
        grid: &Grid,
        read: impl Fn(Window, &mut [T]) -> Result<()> + Send + Sync + 'static,
        run: &Run,
    ) -> Result<Self> {
        let windows: Arc<dyn WindowReader> = Arc::new(Callback(read, PhantomData));
        let read_rows = &mut |window, bytes: &mut [u8], _: &Job| windows.read(window, bytes);

        let mut source = Source::new(grid, T::TYPE, read_rows);
        source.access.windows = Some(windows.clone());
        Self::from_source(&mut source, run)
    }
}
