//! The two arrays in which a little-endian TIFF or BigTIFF lists its strips or tiles. GDAL gives
//! their values only one by one, as text.

use std::fs::File;
use std::io;

use crate::runtime::system::{read_at, write_at};

/// The tags for strips and for tiles.
const OFFSETS: [u64; 2] = [273, 324];
const BYTE_COUNTS: [u64; 2] = [279, 325];

#[derive(Clone, Copy)]
pub(super) struct Array {
    start: u64,
    length: u64,
    /// The bytes in one value.
    size: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Blocks {
    pub offsets: Array,
    pub byte_counts: Array,
}

fn number(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Blocks {
    /// Finds the offsets and the byte counts of the first image's blocks. It is an error unless the
    /// image has exactly one array of each.
    pub fn find(file: &File) -> io::Result<Self> {
        let invalid = || io::Error::from(io::ErrorKind::InvalidData);
        let read = |at: u64, size: usize| {
            let mut bytes = vec![0; size];
            read_at(file, &mut bytes, at).map(|()| bytes)
        };

        let (word, count_size) = if number(&read(2, 2)?) == 43 {
            (8, 8)
        } else {
            (4, 2)
        };

        let directory = number(&read(word as u64, word)?);
        let entry_size = 4 + 2 * word;
        let count = u16::try_from(number(&read(directory, count_size)?)).map_err(|_| invalid())?;
        let first = directory + count_size as u64;
        let entries = read(first, usize::from(count) * entry_size)?;

        let array = |tags: [u64; 2]| {
            let placed = entries
                .chunks(entry_size)
                .zip((first..).step_by(entry_size));
            let mut found = placed.filter(|(entry, _)| tags.contains(&number(&entry[..2])));
            let (entry, at) = found.next().filter(|_| found.next().is_none())?;
            let (_, size) = [(3, 2), (4, 4), (16, 8)]
                .into_iter()
                .find(|&(kind, _)| kind == number(&entry[2..4]))?;
            let length = number(&entry[4..4 + word]);

            // A short array lies in the entry itself.
            let start = if length <= (word / size) as u64 {
                at + 4 + word as u64
            } else {
                number(&entry[4 + word..])
            };

            Some(Array {
                start,
                length,
                size,
            })
        };

        Ok(Self {
            offsets: array(OFFSETS).ok_or_else(invalid)?,
            byte_counts: array(BYTE_COUNTS).ok_or_else(invalid)?,
        })
    }
}

impl Array {
    /// Reads the array, or gives `None` unless it has `length` values.
    pub fn read(&self, file: &File, length: usize) -> Option<Vec<u64>> {
        let mut bytes = (self.length == length as u64).then(|| vec![0; length * self.size])?;
        read_at(file, &mut bytes, self.start).ok()?;
        Some(bytes.chunks(self.size).map(number).collect())
    }

    /// Writes values from the place `first` on.
    pub fn write(&self, file: &File, first: u64, values: &[u64]) -> io::Result<()> {
        let size = self.size;
        if values
            .iter()
            .any(|&value| size < 8 && value >> (8 * size) != 0)
        {
            return Err(io::ErrorKind::FileTooLarge.into());
        }

        let bytes: Vec<_> = values
            .iter()
            .flat_map(|value| value.to_le_bytes().into_iter().take(size))
            .collect();
        write_at(file, &bytes, self.start + first * size as u64)
    }
}
