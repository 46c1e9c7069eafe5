//! The answers for one strip. They are found layer by layer, and handed on by rows of the grid.

use bytemuck::Zeroable;

use super::strip::Block;
use crate::sight::View;
use crate::viewshed::answers::Answers;
use crate::viewshed::batch::{Stretch, ones};
use crate::viewshed::octant::Octant;

/// A word for each row of a strip, with a bit for each lane.
type Bits = [u64; 16];

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct StripAnswers {
    /// The value of each point that has an answer. An output that is only a flag has no values.
    pub values: [[f32; 64]; 16],
    /// The points that have an answer.
    pub given: Bits,
    /// The points that are seen, which are all among those.
    pub visible: Bits,
}

/// A strip's place on the grid.
#[derive(Clone, Copy)]
struct Place<'a> {
    view: &'a View,
    octant: &'a Octant,
    block: &'a Block,
}

impl Place<'_> {
    /// The row and the column of the grid at a point of the strip.
    #[inline(always)]
    fn cell(&self, row: usize, lane: usize) -> (usize, usize) {
        let l = self.block.layers.0 + row as i64;
        let y = self.block.across.0 + lane as i64;
        let (rows, cols) = self.octant.offset(l, y);

        (
            (self.view.cell.0 + rows) as usize,
            (self.view.cell.1 + cols) as usize,
        )
    }
}

impl StripAnswers {
    pub fn forget(&mut self) {
        self.given = Bits::default();
        self.visible = Bits::default();
    }

    /// Hands the answers on, and is then empty.
    #[inline(always)]
    pub fn hand_on(&mut self, view: &View, octant: &Octant, block: &Block, answers: &mut Answers) {
        let given = std::mem::take(&mut self.given);
        let visible = std::mem::take(&mut self.visible);

        let used_lanes = given.iter().fold(0, |any, bits| any | bits);
        if used_lanes == 0 {
            return;
        }

        let place = Place {
            view,
            octant,
            block,
        };
        if octant.by_cols {
            self.hand_on_lanes(place, used_lanes, given, visible, answers);
        } else {
            self.hand_on_layers(place, given, visible, answers);
        }
    }

    /// Hands on a strip whose layers are rows of the grid.
    #[inline(always)]
    fn hand_on_layers(&self, place: Place, given: Bits, visible: Bits, answers: &mut Answers) {
        let has_values = !place.view.output.is_flag();
        let is_mirrored = place.octant.across_sign < 0;
        let mut mirrored_values = [0.0; 64];

        for layer in (0..16).filter(|&layer| given[layer] != 0) {
            let mut bits = given[layer];
            let mut values = &self.values[layer];
            if is_mirrored {
                bits = bits.reverse_bits();
                if has_values {
                    mirrored_values = std::array::from_fn(|i| values[63 - i]);
                }
                values = &mirrored_values;
            }

            let first = bits.trailing_zeros() as usize;
            let (row, col) = place.cell(layer, if is_mirrored { 63 - first } else { first });

            let stretch = Stretch {
                row,
                col,
                given: bits >> first,
                values: if has_values { &values[first..] } else { &[] },
            };

            answers.add_stretch(stretch, visible[layer].count_ones());
        }
    }

    /// Hands on a strip whose layers are columns of the grid, so that each lane is in one row.
    #[inline(always)]
    fn hand_on_lanes(
        &self,
        place: Place,
        used_lanes: u64,
        mut given: Bits,
        mut visible: Bits,
        answers: &mut Answers,
    ) {
        let has_values = !place.view.output.is_flag();

        // The layers are put into the order of the grid's columns.
        let is_mirrored = place.octant.layer_sign < 0;
        let layer = |column: usize| if is_mirrored { 15 - column } else { column };
        if is_mirrored {
            given.reverse();
            visible.reverse();
        }

        transpose(&mut given);
        if place.view.output.is_dense() {
            transpose(&mut visible);
        } else {
            visible = given;
        }

        for lane in ones(used_lanes) {
            let of_lane = |bits: &Bits| bits[lane % 16] >> (lane / 16 * 16) & 0xffff;
            let bits = of_lane(&given);
            let first = bits.trailing_zeros() as usize;

            let values: [f32; 16] = if has_values {
                std::array::from_fn(|column| self.values[layer(column)][lane])
            } else {
                [0.0; 16]
            };

            let (row, col) = place.cell(layer(first), lane);
            let stretch = Stretch {
                row,
                col,
                given: bits >> first,
                values: if has_values { &values[first..] } else { &[] },
            };
            answers.add_stretch(stretch, of_lane(&visible).count_ones());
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
