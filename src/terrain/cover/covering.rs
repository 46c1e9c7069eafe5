//! The surface and the cover of a prepared terrain, and the tops that they make of its ground.

use std::sync::Arc;

use super::LayerKind;
use crate::error::Result;
use crate::runtime::InstructionSet;
use crate::terrain::Window;
use crate::terrain::field::Field;

#[derive(Clone, Default)]
pub(in crate::terrain) struct Covering {
    surface: Option<Arc<Field<'static>>>,
    cover: Option<Arc<Field<'static>>>,
}

/// The higher of a height and one that adds nothing if it is NaN. A void stays a void.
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

    pub fn set(&mut self, kind: LayerKind, field: Field<'static>) {
        *if kind == LayerKind::Surface {
            &mut self.surface
        } else {
            &mut self.cover
        } = Some(field.into());
    }

    #[inline(always)]
    pub fn fields(&self) -> impl Iterator<Item = &Field<'static>> {
        self.surface.iter().chain(&self.cover).map(Arc::as_ref)
    }

    pub fn is_empty(&self) -> bool {
        self.fields().next().is_none()
    }

    /// The top of a cell that has the given ground.
    #[inline]
    pub fn top(&self, row: usize, col: usize, mut ground: f64) -> Result<f64> {
        if let Some(cover) = &self.cover {
            ground = higher(ground, ground + cover.at(row, col)?);
        }
        self.surface.as_ref().map_or(Ok(ground), |surface| {
            Ok(higher(ground, surface.at(row, col)?))
        })
    }

    /// Raises the ground of a window, in rows that start `stride` apart, to its tops.
    pub fn raise(
        &self,
        simd: InstructionSet,
        window: Window,
        heights: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        if let Some(cover) = &self.cover {
            combine(cover, simd, window, heights, stride, |ground, cover| {
                higher(ground, ground + cover)
            })?;
        }
        self.surface.as_ref().map_or(Ok(()), |surface| {
            combine(surface, simd, window, heights, stride, higher)
        })
    }

    /// A height that no top of a window exceeds, given one that its ground does not.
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

#[inline(always)]
fn combine(
    field: &Field,
    simd: InstructionSet,
    window: Window,
    heights: &mut [f64],
    stride: usize,
    top: impl Fn(f64, f64) -> f64,
) -> Result<()> {
    let mut own = [0.0; 512];
    for piece in window
        .pieces(own.len())
        .flat_map(|piece| piece.slices(512 / piece.cols))
    {
        field.read(simd, piece, &mut own, piece.cols)?;
        let lines = heights[(piece.row - window.row) * stride + (piece.col - window.col)..]
            .chunks_mut(stride);
        simd.run(
            #[inline(always)]
            || {
                for (line, own) in lines.zip(own[..piece.cells()].chunks(piece.cols)) {
                    line.iter_mut()
                        .zip(own)
                        .for_each(|(height, &own)| *height = top(*height, own));
                }
            },
        );
    }
    Ok(())
}
