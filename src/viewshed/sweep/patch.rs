//! The answers for a strip, which are found by layer and handed on by row.

use bytemuck::Zeroable;

use super::strip::Block;
use crate::sight::View;
use crate::viewshed::answers::Answers;
use crate::viewshed::batch::{Stretch, ones};
use crate::viewshed::octant::Octant;

/// A bit for each lane of each layer of a block.
type Bits = [u64; 16];

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Patch {
    /// The values of the points that have an answer, unless the output is a flag.
    pub values: [[f32; 64]; 16],
    pub given: Bits,
    pub visible: Bits,
}

impl Patch {
    /// Hands the answers on, and is then empty.
    #[inline(always)]
    pub fn hand_on(&mut self, view: &View, octant: &Octant, block: &Block, answers: &mut Answers) {
        let mut given = std::mem::take(&mut self.given);
        let mut visible = std::mem::take(&mut self.visible);
        let lanes = given.iter().fold(0, |any, bits| any | bits);
        let has_values = !view.output.is_flag();
        if lanes == 0 {
            return;
        }
        let cell = |layer: usize, lane: usize| {
            let (rows, cols) =
                octant.offset(block.layers.0 + layer as i64, block.across.0 + lane as i64);
            ((view.cell.0 + rows) as usize, (view.cell.1 + cols) as usize)
        };
        if !octant.by_cols {
            let mut reversed = [0.0; 64];
            for layer in (0..16).filter(|&layer| given[layer] != 0) {
                let mut bits = given[layer];
                let mut values = &self.values[layer];
                if octant.across_sign < 0 {
                    bits = bits.reverse_bits();
                    if has_values {
                        reversed = std::array::from_fn(|i| values[63 - i]);
                    }
                    values = &reversed;
                }
                let first = bits.trailing_zeros() as usize;
                let (row, col) = cell(
                    layer,
                    if octant.across_sign < 0 {
                        63 - first
                    } else {
                        first
                    },
                );
                let values = if has_values { &values[first..] } else { &[] };
                answers.add_stretch(
                    Stretch {
                        row,
                        col,
                        given: bits >> first,
                        values,
                    },
                    visible[layer].count_ones(),
                );
            }
            return;
        }
        // Layers are columns. With these in the map's order, the bits of a lane are a stretch.
        let layer = |place: usize| {
            if octant.layer_sign < 0 {
                15 - place
            } else {
                place
            }
        };
        if octant.layer_sign < 0 {
            given.reverse();
            visible.reverse();
        }
        transpose(&mut given);
        if view.output.is_dense() {
            transpose(&mut visible)
        } else {
            visible = given
        }
        for lane in ones(lanes) {
            let [bits, seen] =
                [&given, &visible].map(|bits| bits[lane % 16] >> (lane / 16 * 16) & 0xffff);
            let first = bits.trailing_zeros() as usize;
            let values: [f32; 16] = if has_values {
                std::array::from_fn(|place| self.values[layer(place)][lane])
            } else {
                [0.0; 16]
            };
            let (row, col) = cell(layer(first), lane);
            let values = if has_values { &values[first..] } else { &[] };
            answers.add_stretch(
                Stretch {
                    row,
                    col,
                    given: bits >> first,
                    values,
                },
                seen.count_ones(),
            );
        }
    }
}

/// Transposes each of the four squares of 16 by 16 bits, by swapping ever smaller corners.
#[inline(always)]
fn transpose(bits: &mut Bits) {
    const KEPT: [(usize, u64); 4] = [
        (8, 0x00ff_00ff_00ff_00ff),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    for (side, kept) in KEPT {
        for pair in 0..8 {
            let i = pair / side * 2 * side + pair % side;
            let swapped = (bits[i] >> side ^ bits[i + side]) & kept;
            bits[i] ^= swapped << side;
            bits[i + side] ^= swapped;
        }
    }
}
