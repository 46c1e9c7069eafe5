//! A terrain made ready for observers: its ground, and what stands on that.

use std::sync::Arc;

use super::covering::Covering;
use super::gaps;
use super::noise::Noise;
use crate::error::Result;
use crate::geometry::{Grid, Sample, SampleType, Window};
use crate::runtime::{InstructionSet, Job, Run};
use crate::storage::{FINEST_SHIFT, HeightField, Heights, Maxima, Pages, Store};

/// A prepared terrain: heights and their tile maxima.
///
/// It is immutable, so it serves any number of observers and threads.
pub struct Terrain<'a> {
    pub(crate) grid: Grid,
    /// The part of the grid whose heights are here. The rest counts as void.
    pub(crate) window: Window,
    pub(super) ground: Arc<HeightField<'a>>,
    pub(super) covering: Covering,
    /// Errors that are added to the ground. What stands there rides on them.
    noise: Option<Noise>,
    /// The columns after which it repeats, if it spans 360°. Windows and cells may then lie past
    /// its last column.
    period: Option<usize>,
    pub(crate) simd: InstructionSet,
    /// The cells across a wide void, and whether one lies between two parts of the ground.
    pub(crate) wide_void: usize,
    pub(crate) has_gaps: bool,
    pub(crate) has_voids: bool,
}

impl<'a> Terrain<'a> {
    /// Prepares `heights`, which hold the grid row by row and stay where they are.
    pub fn new<T: Sample>(grid: &Grid, heights: &'a [T], run: &Run) -> Result<Self> {
        Self::with_stride(grid, heights, grid.cols, run)
    }

    /// Prepares `heights` whose rows start `stride` values apart.
    pub fn with_stride<T: Sample>(
        grid: &Grid,
        heights: &'a [T],
        stride: usize,
        run: &Run,
    ) -> Result<Self> {
        Self::from_bytes(grid, bytemuck::cast_slice(heights), T::TYPE, stride, run)
    }

    pub(crate) fn from_bytes(
        grid: &Grid,
        bytes: &'a [u8],
        sample: SampleType,
        stride: usize,
        run: &Run,
    ) -> Result<Self> {
        grid.check()?;
        let window = grid.window();
        let encoding = grid.encoding(sample);
        let job = Job::new(run)?;
        let heights = Heights::strided(bytes, stride, window, encoding)?;

        let mut maxima = Maxima::new(window, FINEST_SHIFT)?;
        job.parallel(window.rows as u64, |meter| maxima.scan(&heights, meter))?;

        Ok(Self::bare(
            grid,
            HeightField::new(encoding, Store::Borrowed(heights), maxima),
            &job,
        ))
    }

    /// The ground alone. It warns of what looks wrong in the data.
    pub(super) fn bare(grid: &Grid, ground: HeightField<'a>, job: &Job) -> Self {
        grid.warn_of_guessed_unit();
        grid.warn_of_degrees();
        ground.maxima.warn_of_undeclared_nodata();

        let wide_void = gaps::wide(grid);
        let window = ground.maxima.window;
        let period = grid.period();
        let has_gaps = gaps::any(&ground.maxima, wide_void);
        let covering = Covering::default();

        let has_voids = ground.maxima.has_voids();
        let grid = grid.clone();
        let ground = ground.into();

        Self {
            grid,
            window,
            ground,
            covering,
            noise: None,
            period,
            simd: job.simd,
            wide_void,
            has_gaps,
            has_voids,
        }
    }

    /// A copy of the terrain that shares its ground, and has no cover.
    pub(crate) fn uncovered(&self) -> Self {
        let grid = self.grid.clone();
        let ground = self.ground.clone();

        Self {
            grid,
            ground,
            covering: Covering::default(),
            noise: None,
            ..*self
        }
    }

    /// A copy of the terrain that shares its heights, and adds random errors to them.
    pub(crate) fn with_noise(&self, noise: Option<Noise>) -> Self {
        Self {
            covering: self.covering.clone(),
            noise,
            ..self.uncovered()
        }
    }

    /// The grid that the terrain was prepared with.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The pages of a terrain that is beyond memory.
    pub(crate) fn pages(&self) -> Option<&Pages<Vec<u8>>> {
        self.ground.pages()
    }

    /// Whether heights are read only when they are needed, so that a sample of them costs far more
    /// than its size.
    pub(crate) fn is_read_on_demand(&self) -> bool {
        self.ground.is_read_on_demand()
            || self.covering.fields().any(HeightField::is_read_on_demand)
    }

    pub(crate) fn has_cover(&self) -> bool {
        !self.covering.is_empty()
    }

    /// The parts of a window that are here, each with its place in a buffer of that window.
    #[inline(always)]
    fn parts(&self, window: Window) -> impl Iterator<Item = (Window, usize)> {
        window
            .unwrapped(self.period)
            .filter_map(move |(part, across)| {
                let known = self.window.intersect(&part)?;
                Some((
                    known,
                    (known.row - part.row) * window.cols + across + (known.col - part.col),
                ))
            })
    }

    /// Decodes the ground of a part of the terrain's window into `out`, row by row: metres, and NaN
    /// for voids.
    pub(crate) fn read(&self, window: Window, out: &mut [f64]) -> Result<()> {
        self.parts(window).try_for_each(|(part, at)| {
            self.ground
                .read(self.simd, part, &mut out[at..], window.cols)?;
            for noise in self.noise.iter() {
                noise.add(part, &mut out[at..], window.cols);
            }
            Ok(())
        })
    }

    /// Raises the ground of a window to its tops.
    pub(crate) fn raise(&self, window: Window, heights: &mut [f64]) -> Result<()> {
        if self.noise.is_some() && self.has_cover() {
            return self.raise_noisy(window, heights);
        }

        self.parts(window).try_for_each(|(part, at)| {
            self.covering
                .raise(self.simd, part, &mut heights[at..], window.cols)
        })
    }

    /// Fills `tops` for a window that has the given `ground`. It may give false in place of that if
    /// the tops are the same as the ground.
    pub(crate) fn read_tops(
        &self,
        window: Window,
        ground: &[f64],
        tops: &mut [f64],
    ) -> Result<bool> {
        if !self.may_have_cover(window) {
            return Ok(false);
        }

        let ground = &ground[..window.cells()];
        let tops = &mut tops[..window.cells()];
        tops.copy_from_slice(ground);
        self.raise(window, tops)?;

        Ok(bytemuck::cast_slice::<_, u64>(ground) != bytemuck::cast_slice::<_, u64>(tops))
    }

    /// A surface has absolute heights, so how far it is above the ground has to be taken without
    /// the errors.
    fn raise_noisy(&self, window: Window, heights: &mut [f64]) -> Result<()> {
        for (part, at) in self.parts(window) {
            let mut ground = vec![0.0; part.cells()];
            self.ground.read(self.simd, part, &mut ground, part.cols)?;

            let mut tops = ground.clone();
            self.covering.raise(self.simd, part, &mut tops, part.cols)?;

            let mut covers = tops.iter().zip(&ground).map(|(top, ground)| top - ground);
            for line in heights[at..].chunks_mut(window.cols).take(part.rows) {
                for (height, cover) in line[..part.cols].iter_mut().zip(&mut covers) {
                    *height += cover;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn with_error(&self, cell: Window, height: f64) -> f64 {
        self.noise
            .as_ref()
            .map_or(height, |noise| height + noise.at(cell.row, cell.col))
    }

    #[inline(always)]
    fn known(&self, row: i64, col: i64) -> Option<Window> {
        let col = self
            .period
            .map_or(col, |period| col.rem_euclid(period as i64));
        self.window.clip((row, row), (col, col))
    }

    /// The ground of a cell in metres; NaN on a void or off the grid.
    #[inline]
    pub(crate) fn at(&self, row: i64, col: i64) -> Result<f64> {
        self.known(row, col).map_or(Ok(f64::NAN), |cell| {
            Ok(self.with_error(cell, self.ground.at(cell.row, cell.col)?))
        })
    }

    /// The top of a cell in metres; NaN on a void or off the grid.
    #[inline]
    pub(crate) fn top_at(&self, row: i64, col: i64) -> Result<f64> {
        let Some(cell @ Window { row, col, .. }) = self.known(row, col) else {
            return Ok(f64::NAN);
        };

        Ok(self.with_error(
            cell,
            self.covering.top(row, col, self.ground.at(row, col)?)?,
        ))
    }

    /// A height that no top of a window exceeds; minus infinity if it surely has only voids.
    #[inline]
    pub(crate) fn highest(&self, window: Window) -> f64 {
        let bounds = self
            .parts(window)
            .map(|(part, _)| self.covering.bound(part, self.ground.maxima.bound(part)));
        let highest = bounds.fold(f64::NEG_INFINITY, |highest, bound| {
            if bound > highest { bound } else { highest }
        });
        self.noise
            .as_ref()
            .map_or(highest, |noise| highest + noise.bound())
    }

    /// Whether a window may have a void. It surely has none if this is false.
    pub(crate) fn may_have_voids(&self, window: Window) -> bool {
        self.parts(window)
            .any(|(part, _)| self.ground.maxima.may_have_voids(part))
    }

    /// The tiles of a window in which a void may lie beside ground. Where heights are read on
    /// demand, it leaves out the tiles that nothing has needed so far.
    pub(crate) fn tiles_at_void_edges(&self, window: Window) -> impl Iterator<Item = Window> {
        let known = self.window.intersect(&window).filter(|_| self.has_voids);
        let tiles = known
            .into_iter()
            .flat_map(|known| self.ground.maxima.void_edges(known));
        tiles.filter(|&tile| self.ground.has_read(tile))
    }

    /// Whether a window may have cover. It surely has none if this is false.
    pub(crate) fn may_have_cover(&self, window: Window) -> bool {
        self.has_cover()
            && self
                .parts(window)
                .any(|(part, _)| self.covering.may_be_in(part))
    }

    /// Hints that a window will soon be read.
    pub(crate) fn prefetch(&self, window: Window) {
        for (part, _) in self.parts(window) {
            self.ground.expect(part);
            for field in self.covering.fields() {
                field.expect(part);
            }
        }
    }
}
