//! Fills in the tiles of a GeoTIFF that GDAL has made empty, with all its tags and georeferencing.
//!
//! GDAL would copy and compress each tile in turn, though most of a viewshed is one value. Here tiles are
//! compressed on all threads, a uniform one only once, and a plain tile of zeros is left as a hole.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use crate::runtime::system::{read_at, write_at};

const TILE_OFFSETS: u64 = 324;
const TILE_BYTE_COUNTS: u64 = 325;

/// An array of the TIFF directory: where it starts, and the bytes in one value.
#[derive(Clone, Copy)]
struct Table(u64, usize);

pub(crate) struct Tiles {
    file: File,
    offsets: Table,
    byte_counts: Table,
    /// The rows of a tile, and the bytes in one of its rows, in a row of the raster, and in a cell.
    rows: usize,
    tile_row: usize,
    raster_row: usize,
    cell: usize,
    deflate: bool,
    written: u64,
    end: u64,
    /// The bytes of each tile that has one value, by that value.
    uniform: Mutex<HashMap<Vec<u8>, Arc<Vec<u8>>>>,
}

/// Finds the two arrays in a little-endian TIFF or BigTIFF.
fn tables(file: &File) -> io::Result<[Table; 2]> {
    let number = |at: u64, size: usize| {
        let mut bytes = [0; 8];
        read_at(file, &mut bytes[..size], at).map(|()| u64::from_le_bytes(bytes))
    };
    let (word, count_size) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let directory = number(word as u64, word)?;
    let entries =
        (0..number(directory, count_size)?).map(|i| directory + count_size as u64 + i * (4 + 2 * word as u64));
    let table = |tag: u64| {
        let entry = entries
            .clone()
            .find(|&entry| number(entry, 2).is_ok_and(|found| found == tag))
            .ok_or(io::ErrorKind::InvalidData)?;
        let size = match number(entry + 2, 2)? {
            3 => 2,
            4 => 4,
            _ => 8,
        };
        // A short array lies in the entry itself.
        let (length, value) = (number(entry + 4, word)?, entry + 4 + word as u64);
        Ok::<_, io::Error>(Table(if length * size as u64 <= word as u64 { value } else { number(value, word)? }, size))
    };
    Ok([table(TILE_OFFSETS)?, table(TILE_BYTE_COUNTS)?])
}

impl Tiles {
    /// Opens a file of `cols` columns whose tiles have the given rows and columns.
    pub fn open(
        path: &Path,
        (rows, tile_cols): (usize, usize),
        cols: usize,
        cell: usize,
        deflate: bool,
    ) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        let ([offsets, byte_counts], end) = (tables(&file)?, file.metadata()?.len().next_multiple_of(4096));
        let (tile_row, raster_row, uniform) = (tile_cols * cell, cols * cell, Mutex::default());
        Ok(Self { file, offsets, byte_counts, rows, tile_row, raster_row, cell, deflate, written: 0, end, uniform })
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
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(2));
            encoder.write_all(&plain).and_then(|()| encoder.finish()).map(Arc::new)
        };
        if first[self.cell..] != first[..first.len() - self.cell] || lines.clone().any(|line| line != first) {
            let mut plain = vec![0; self.rows * self.tile_row];
            plain.chunks_mut(self.tile_row).zip(lines).for_each(|(to, line)| to[..line.len()].copy_from_slice(line));
            return pack(plain).map(Some);
        }
        let (value, mut known) = (&first[..self.cell], self.uniform.lock().unwrap_or_else(PoisonError::into_inner));
        if !self.deflate && value.iter().all(|&byte| byte == 0) {
            return Ok(None);
        }
        let stored =
            known.get(value).cloned().map_or_else(|| pack(value.repeat(self.rows * self.tile_row / self.cell)), Ok)?;
        if known.len() < 8 {
            known.insert(value.into(), stored.clone());
        }
        Ok(Some(stored))
    }

    /// Takes the next row of tiles, as whole rows of the raster. Call it in the pool.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        /// Tiles in memory at a time.
        const GROUP: usize = 64;
        let across = self.raster_row.div_ceil(self.tile_row);
        for first in (0..across).step_by(GROUP) {
            let tiles = (first..across.min(first + GROUP)).into_par_iter().map(|tile| self.encode(bytes, tile));
            let (mut offsets, mut byte_counts) = (Vec::new(), Vec::new());
            for tile in tiles.collect::<io::Result<Vec<_>>>()? {
                let length = tile.as_ref().map_or(self.rows * self.tile_row, |stored| stored.len()) as u64;
                tile.map_or(Ok(()), |stored| write_at(&self.file, &stored, self.end))?;
                offsets.push(self.end);
                byte_counts.push(length);
                self.end += length;
            }
            self.enter(self.offsets, &offsets).and_then(|()| self.enter(self.byte_counts, &byte_counts))?;
            self.written += offsets.len() as u64;
        }
        self.file.set_len(self.end)
    }

    fn enter(&self, Table(start, size): Table, values: &[u64]) -> io::Result<()> {
        if values.iter().any(|&value| size < 8 && value >> (8 * size) != 0) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)).collect();
        write_at(&self.file, &bytes, start + self.written * size as u64)
    }
}
