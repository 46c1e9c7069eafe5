//! Fills in the tiles of a GeoTIFF that the host has made empty, with all its tags and
//! georeferencing.
//!
//! GDAL would copy and compress each tile in turn, though most of a viewshed is one value. Here
//! tiles are compressed on all threads, a uniform one only once, and a plain tile of zeros is left
//! as a hole.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::deflate;
use crate::jobs::tiff::Blocks;
use crate::runtime::system::write_at;

pub(crate) struct Tiles {
    file: File,
    blocks: Blocks,
    /// The rows of a tile, and the bytes in one of its rows, in a row of the raster, and in a cell.
    rows: usize,
    tile_row: usize,
    raster_row: usize,
    cell: usize,
    deflate: bool,
    /// The rows of tiles in a band.
    down: usize,
    end: u64,
    /// The bytes of each tile that has one value, by that value.
    uniform: Mutex<HashMap<Vec<u8>, Arc<Vec<u8>>>>,
}

impl Tiles {
    /// Opens a file, given the rows and columns of its tiles and of itself.
    pub fn open(
        path: &Path,
        (rows, tile_cols): (usize, usize),
        (raster_rows, cols): (usize, usize),
        cell: usize,
        deflate: bool,
    ) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        let blocks = Blocks::find(&file)?;
        let end = file.metadata()?.len().next_multiple_of(4096);
        let tile_row = tile_cols * cell;
        let raster_row = cols * cell;

        let uniform = Mutex::default();
        Ok(Self {
            file,
            blocks,
            rows,
            tile_row,
            raster_row,
            cell,
            deflate,
            down: raster_rows.div_ceil(rows),
            end,
            uniform,
        })
    }

    /// The stored bytes of one tile of a row of tiles; `None` for a hole.
    fn encode(&self, bytes: &[u8], tile: usize) -> io::Result<Option<Arc<Vec<u8>>>> {
        let lines = bytes
            .chunks(self.raster_row)
            .map(|line| &line[tile * self.tile_row..line.len().min((tile + 1) * self.tile_row)]);
        let first = lines.clone().next().unwrap_or_default();

        let pack = |plain: Vec<u8>| {
            if !self.deflate {
                return Ok(Arc::new(plain));
            }

            deflate::compress(&plain, self.cell).map(Arc::new)
        };

        if first[self.cell..] != first[..first.len() - self.cell]
            || lines.clone().any(|line| line != first)
        {
            let mut plain = vec![0; self.rows * self.tile_row];
            for (to, line) in plain.chunks_mut(self.tile_row).zip(lines) {
                to[..line.len()].copy_from_slice(line);
            }
            return pack(plain).map(Some);
        }

        let value = &first[..self.cell];
        let mut known = self.uniform.lock().unwrap_or_else(PoisonError::into_inner);

        if !self.deflate && value.iter().all(|&byte| byte == 0) {
            return Ok(None);
        }

        let stored = known.get(value).cloned().map_or_else(
            || pack(value.repeat(self.rows * self.tile_row / self.cell)),
            Ok,
        )?;

        if known.len() < 8 {
            known.insert(value.into(), stored.clone());
        }
        Ok(Some(stored))
    }

    /// Takes the row of tiles that starts at a row of a band, as whole rows. Call it in the pool.
    pub fn write(&mut self, band: usize, row: usize, bytes: &[u8]) -> io::Result<()> {
        /// Tiles in memory at a time.
        const GROUP: usize = 64;

        let across = self.raster_row.div_ceil(self.tile_row);
        for first in (0..across).step_by(GROUP) {
            let tiles = (first..across.min(first + GROUP))
                .into_par_iter()
                .map(|tile| self.encode(bytes, tile));
            let mut offsets = Vec::new();
            let mut byte_counts = Vec::new();

            for tile in tiles.collect::<io::Result<Vec<_>>>()? {
                let length = tile
                    .as_ref()
                    .map_or(self.rows * self.tile_row, |stored| stored.len())
                    as u64;

                tile.map_or(Ok(()), |stored| write_at(&self.file, &stored, self.end))?;
                offsets.push(self.end);
                byte_counts.push(length);
                self.end += length;
            }

            let index = ((band * self.down + row / self.rows) * across + first) as u64;
            self.blocks.offsets.write(&self.file, index, &offsets)?;
            self.blocks
                .byte_counts
                .write(&self.file, index, &byte_counts)?;
        }
        self.file.set_len(self.end)
    }
}
