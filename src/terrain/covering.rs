//! The surface and the cover of a prepared terrain, and the tops that they make of its ground.

use std::sync::Arc;

use crate::cover::LayerKind;
use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::InstructionSet;
use crate::storage::HeightField;

/// The cells of a layer that are read at a time.
const PIECE: usize = 512;

#[derive(Clone, Default)]
pub(crate) struct Covering {
    surface: Option<Arc<HeightField<'static>>>,
    cover: Option<Arc<HeightField<'static>>>,
    /// The least and the greatest metres above the ground at which the surface counts. A cover has
    /// lost its other heights when it was read.
    pub surface_range: Option<(f64, f64)>,
}

/// Raises a height to `other`, unless `other` is NaN. A void stays a void.
#[inline(always)]
fn higher(height: f64, other: f64) -> f64 {
    if other > height { other } else { height }
}

impl Covering {
    pub fn has(&self, kind: LayerKind) -> bool {
        if kind == LayerKind::Surface {
            &self.surface
        } else {
            &self.cover
        }
        .is_some()
    }

    pub fn set(&mut self, kind: LayerKind, field: HeightField<'static>) {
        *if kind == LayerKind::Surface {
            &mut self.surface
        } else {
            &mut self.cover
        } = Some(field.into());
    }

    #[inline(always)]
    pub fn fields(&self) -> impl Iterator<Item = &HeightField<'static>> {
        self.surface.iter().chain(&self.cover).map(Arc::as_ref)
    }

    pub fn is_empty(&self) -> bool {
        self.fields().next().is_none()
    }

    /// The height of the surface, or NaN if it is out of range above the given ground.
    #[inline(always)]
    fn counted(&self, surface: f64, ground: f64) -> f64 {
        match self.surface_range {
            Some((low, high)) if !(low..=high).contains(&(surface - ground)) => f64::NAN,
            _ => surface,
        }
    }

    /// The top of a cell that has the given ground.
    #[inline]
    pub fn top(&self, row: usize, col: usize, ground: f64) -> Result<f64> {
        let mut top = ground;

        if let Some(cover) = &self.cover {
            top = higher(top, ground + cover.at(row, col)?);
        }
        if let Some(surface) = &self.surface {
            top = higher(top, self.counted(surface.at(row, col)?, ground));
        }
        Ok(top)
    }

    /// Raises the ground of a window, in rows that start `stride` apart, to its tops.
    pub fn raise(
        &self,
        simd: InstructionSet,
        window: Window,
        heights: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        if let (Some(surface), Some(_)) = (&self.surface, self.surface_range) {
            return self.raise_within_range(surface, simd, window, heights, stride);
        }

        if let Some(cover) = &self.cover {
            combine(cover, simd, window, heights, stride, |ground, cover| {
                higher(ground, ground + cover)
            })?;
        }
        self.surface.as_ref().map_or(Ok(()), |surface| {
            combine(surface, simd, window, heights, stride, higher)
        })
    }

    /// Raises heights to a surface that counts only within a range above the bare ground.
    fn raise_within_range(
        &self,
        surface: &HeightField,
        simd: InstructionSet,
        window: Window,
        heights: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        let mut surfaces = [0.0; PIECE];
        let mut covers = [f64::NAN; PIECE];

        for piece in pieces(window) {
            surface.read(simd, piece, &mut surfaces, piece.cols)?;
            if let Some(cover) = &self.cover {
                cover.read(simd, piece, &mut covers, piece.cols)?;
            }

            let start = (piece.row - window.row) * stride + (piece.col - window.col);
            let lines = heights[start..].chunks_mut(stride).take(piece.rows);
            let cells = lines.flat_map(|line| &mut line[..piece.cols]);
            for (i, height) in cells.enumerate() {
                let covered = higher(*height, *height + covers[i]);
                *height = higher(covered, self.counted(surfaces[i], *height));
            }
        }
        Ok(())
    }

    /// A height that no top of a window exceeds, given a height that its ground does not exceed.
    #[inline]
    pub fn bound(&self, window: Window, mut ground: f64) -> f64 {
        if let Some(cover) = &self.cover {
            ground = higher(ground, ground + cover.maxima.bound(window));
        }

        let surface = self.surface.as_ref().filter(|_| ground > f64::NEG_INFINITY);
        surface.map_or(ground, |surface| {
            higher(ground, surface.maxima.bound(window))
        })
    }

    pub fn may_be_in(&self, window: Window) -> bool {
        self.cover
            .as_ref()
            .is_some_and(|cover| cover.maxima.bound(window) > 0.0)
            || self
                .surface
                .as_ref()
                .is_some_and(|surface| surface.maxima.bound(window).is_finite())
    }
}

/// The parts of a window that have at most `PIECE` cells.
#[inline(always)]
fn pieces(window: Window) -> impl Iterator<Item = Window> {
    let columns = window.pieces(PIECE);
    columns.flat_map(|piece| piece.slices(PIECE / piece.cols))
}

#[inline(always)]
fn combine(
    field: &HeightField,
    simd: InstructionSet,
    window: Window,
    heights: &mut [f64],
    stride: usize,
    top: impl Fn(f64, f64) -> f64,
) -> Result<()> {
    let mut own = [0.0; PIECE];
    for piece in pieces(window) {
        field.read(simd, piece, &mut own, piece.cols)?;
        let lines = heights[(piece.row - window.row) * stride + (piece.col - window.col)..]
            .chunks_mut(stride);

        simd.run(
            #[inline(always)]
            || {
                for (line, own) in lines.zip(own[..piece.cells()].chunks(piece.cols)) {
                    for (height, &own) in line.iter_mut().zip(own) {
                        *height = top(*height, own);
                    }
                }
            },
        );
    }
    Ok(())
}
