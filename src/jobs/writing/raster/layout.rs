//! What a raster output holds, and the types and nodata values in which a file could carry it.

use std::borrow::Cow;

use crate::geometry::Window;
use crate::host::NumberType::{self, Byte, Float32, Float64, Int16, Int32, UInt32};
use crate::sight::{CellType, Channel, Look};

#[derive(Clone)]
pub(crate) struct Layout {
    pub window: Window,
    pub channel: Channel,
    /// The name of each band. It is empty for one band with the name of the channel.
    pub band_names: Vec<String>,
    pub nodata: f64,
    /// Whether some cells are sure to be nodata.
    pub has_nodata: bool,
    pub parameters: Vec<(&'static str, String)>,
    /// Rows arrive `1 << page_shift` at a time. Tiles are no taller, so each is compressed once.
    pub page_shift: u32,
}

/// How a file stores an output.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    pub cell: NumberType,
    pub nodata: f64,
    pub palette: bool,
}

impl Layout {
    pub(super) fn bands(&self) -> usize {
        self.band_names.len().max(1)
    }

    /// The rows and columns of a tile.
    pub(super) fn tile(&self) -> (usize, usize) {
        let side = |most: usize, cells: usize| most.min(cells.next_multiple_of(16));
        (
            side(1 << self.page_shift, self.window.rows),
            side(256, self.window.cols),
        )
    }

    /// The output's own type and nodata, and then others that hold the same, for formats that lack
    /// those.
    pub(super) fn carriers(&self) -> Vec<Carrier> {
        let nodata = self.nodata;
        let choices: &[_] = match self.channel.cell {
            CellType::U8 => &[
                (Byte, nodata),
                (Byte, nodata),
                (Int16, nodata),
                (Float32, nodata),
            ],
            CellType::U32 => &[
                (UInt32, nodata),
                (Int32, -1.0),
                (Float32, -1.0),
                (Float64, -1.0),
            ],
            CellType::F32 => &[
                (Float32, nodata),
                (Float32, f32::MIN.into()),
                (Float32, -99999.0),
                (Float64, -99999.0),
            ],
        };

        let carrier = |(i, &(cell, nodata))| Carrier {
            cell,
            nodata,
            palette: i == 0 && self.channel.look == Look::Seen,
        };
        choices.iter().enumerate().map(carrier).collect()
    }

    /// Cells of the output as a carrier has them; `None` if one would change.
    pub(super) fn encode<'a>(&self, bytes: &'a [u8], carrier: Carrier) -> Option<Cow<'a, [u8]>> {
        let own = self.carriers()[0];
        if (carrier.cell, carrier.nodata.to_bits()) == (own.cell, own.nodata.to_bits()) {
            return Some(bytes.into());
        }

        let mut encoded = Vec::new();
        for cell in bytes.chunks(self.channel.cell.size()) {
            let value: f64 = match self.channel.cell {
                CellType::U8 => cell[0].into(),
                CellType::U32 => bytemuck::pod_read_unaligned::<u32>(cell).into(),
                CellType::F32 => bytemuck::pod_read_unaligned::<f32>(cell).into(),
            };

            let is_nodata = value.is_nan() || value == self.nodata;
            if !is_nodata
                && (value == carrier.nodata
                    || (carrier.cell == Float32 && f64::from(value as f32) != value))
            {
                return None;
            }

            let value = if is_nodata { carrier.nodata } else { value };
            match carrier.cell {
                Int16 => encoded.extend((value as i16).to_ne_bytes()),
                Int32 => encoded.extend((value as i32).to_ne_bytes()),
                Float32 => encoded.extend((value as f32).to_ne_bytes()),
                _ => encoded.extend(value.to_ne_bytes()),
            }
        }
        Some(encoded.into())
    }
}
