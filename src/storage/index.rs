//! The terrain index: a terrain's tile maxima, and a record of what they were made from. Hosts
//! store it as a GeoTIFF, whose format `docs/large-terrain.md` describes.

use serde_json::{Value, json};

use super::maxima::Maxima;
use super::scan::{Extremes, Tiles};
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::geometry::{Encoding, Grid, SampleType, Window};
use crate::messages::warning;

pub(crate) const VERSION_KEY: &str = "TERRASIGHT_INDEX_VERSION";
const VERSION: u32 = 1;
/// Tiles are from 32 to 256 cells wide: the least that leaves at most `MOST_TILES`.
const SHIFTS: std::ops::RangeInclusive<u32> = 5..=8;
const MOST_TILES: usize = 1 << 18;

/// The values of a tile: its greatest height, 1 if it has a void, and a check of both.
pub(crate) type Entry = [f32; 3];

/// The band and the files that heights are read from.
#[derive(Clone)]
pub(crate) struct Origin {
    pub band: usize,
    /// The name of each file without its folder, and what changes whenever the file does.
    pub stamps: Vec<(String, String)>,
}

/// Fills a buffer with the entries of a window of tiles.
type Read = dyn Fn(Window, &mut [Entry]) -> std::result::Result<(), String> + Send + Sync;

/// An index as it is stored.
pub(crate) struct StoredIndex {
    /// The name that messages call it by.
    pub name: String,
    /// `KEY=VALUE` for each item.
    pub metadata: Vec<String>,
    /// The numbers of rows and of columns of its tiles.
    pub size: (usize, usize),
    pub read: Box<Read>,
}

/// An index that has been checked against its terrain.
pub(crate) struct Index {
    stored: StoredIndex,
    shift: u32,
    seed: u64,
    extremes: Extremes,
}

/// The items that must be unchanged for an index to serve, each with the words that describe a
/// difference.
fn record(
    grid: &Grid,
    sample: SampleType,
    origin: &Origin,
) -> [(&'static str, String, &'static str); 5] {
    let Encoding {
        nodata,
        scale,
        offset,
        ..
    } = grid.encoding(sample);

    [
        (
            "SOURCES",
            json!(origin.stamps).to_string(),
            "was made before the terrain's files changed",
        ),
        ("BAND", origin.band.to_string(), "is of another band"),
        (
            "CELLS",
            format!("{} {} {sample:?}", grid.rows, grid.cols),
            "is of another size or number type",
        ),
        (
            "NODATA",
            format!("{nodata:?}"),
            "was made with another nodata value",
        ),
        (
            "TO_METRES",
            format!("{scale:?} {offset:?}"),
            "was made with another unit or scale of heights",
        ),
    ]
}

/// FNV-1a, on from a hash.
fn hash(before: u64, bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes.into_iter().fold(before, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// A hash of the record, which goes into the checksum of each entry. So entries cannot be mixed
/// with another record.
fn seed<'a>(values: impl IntoIterator<Item = &'a String>) -> u64 {
    values
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |seed, value| {
            hash(seed, value.bytes().chain([0]))
        })
}

fn entry(seed: u64, (row, col): (usize, usize), height: f32, has_void: bool) -> Entry {
    let words = [row as u32, col as u32, height.to_bits(), has_void.into()];
    let whole = hash(seed, words.into_iter().flat_map(u32::to_le_bytes));

    [
        height,
        has_void.into(),
        ((whole ^ whole >> 24 ^ whole >> 48) & 0xff_ffff) as f32,
    ]
}

/// Says that an index is not used.
pub(crate) fn warn_of_index(name: &str, fault: &str) {
    warning!(
        "the index {name} {fault}, so the job runs without it{}",
        remedies("", [Setting::Prepare.advice()])
    );
}

impl StoredIndex {
    /// The index, unless it does not fit the terrain. Then a warning says why.
    pub fn vet(self, grid: &Grid, sample: SampleType, origin: &Origin) -> Option<Index> {
        let name = self.name.clone();
        self.vetted(grid, sample, origin)
            .map_err(|fault| warn_of_index(&name, &fault))
            .ok()
    }

    fn vetted(
        self,
        grid: &Grid,
        sample: SampleType,
        origin: &Origin,
    ) -> std::result::Result<Index, String> {
        let item = |key: &str| {
            self.metadata
                .iter()
                .find_map(|item| item.strip_prefix(key)?.strip_prefix('='))
        };

        let damaged = || "is damaged".to_owned();
        match item(VERSION_KEY)
            .ok_or("is no terrain index")?
            .parse()
            .map_err(|_| damaged())?
        {
            VERSION => {}
            0 => return Err(damaged()),
            later => {
                return Err(format!(
                    "has format {later}, from a later version of terrasight"
                ));
            }
        }

        let record = record(grid, sample, origin);
        for (key, value, words) in &record {
            let found = item(key).ok_or_else(damaged)?;
            if found != value {
                let known: Vec<Value> = serde_json::from_str(found).unwrap_or_default();
                let changed = origin
                    .stamps
                    .iter()
                    .find(|stamp| *key == "SOURCES" && !known.contains(&json!(stamp)));

                return Err(changed.map_or((*words).into(), |(file, _)| {
                    format!("was made before {file} changed")
                }));
            }
        }

        let number = |key: &str| {
            item(key)
                .and_then(|value| value.parse::<f64>().ok())
                .ok_or_else(damaged)
        };

        let side = number("TILE")?;
        let extremes = Extremes(number("LOWEST")?, number("HIGHEST")?);
        let shift = SHIFTS
            .into_iter()
            .find(|shift| f64::from(1 << shift) == side);
        let shift = shift
            .filter(|&shift| self.size == tile_count(grid, shift))
            .ok_or_else(damaged)?;

        Ok(Index {
            seed: seed(record.iter().map(|item| &item.1)),
            stored: self,
            shift,
            extremes,
        })
    }
}

fn tile_count(grid: &Grid, shift: u32) -> (usize, usize) {
    (
        grid.rows.div_ceil(1 << shift),
        grid.cols.div_ceil(1 << shift),
    )
}

impl Index {
    pub fn name(&self) -> &str {
        &self.stored.name
    }

    /// The maxima of a window of whole tiles, which are at least `1 << shift` wide. If the entries
    /// are damaged, there are none, and a warning says so.
    pub(crate) fn maxima(&self, window: Window, shift: u32) -> Result<Option<Maxima>> {
        let mut maxima = Maxima::new(window, shift.max(self.shift))?;
        let own = 1 << self.shift;
        let side = maxima.side();
        let mut entries = Vec::new();

        for slice in window.slices(16 * side) {
            let rows = slice.rows.div_ceil(own);
            let cols = slice.cols.div_ceil(own);

            let part = Window {
                row: slice.row / own,
                col: slice.col / own,
                rows,
                cols,
            };

            let mut tiles = Tiles::all_void(slice, side);
            entries.resize(part.cells(), Entry::default());

            if let Err(cause) = (self.stored.read)(part, &mut entries) {
                warn_of_index(self.name(), &format!("is damaged ({cause})"));
                return Ok(None);
            }

            tiles.voids.fill(0);
            for (row, line) in entries.chunks(cols).enumerate() {
                for (col, &found) in line.iter().enumerate() {
                    if found
                        != entry(
                            self.seed,
                            (part.row + row, part.col + col),
                            found[0],
                            found[1] != 0.0,
                        )
                    {
                        warn_of_index(self.name(), "is damaged");
                        return Ok(None);
                    }

                    let at = row * own / side * slice.cols.div_ceil(side) + col * own / side;
                    (tiles.heights[at], tiles.voids[at]) = (
                        tiles.heights[at].max(found[0]),
                        tiles.voids[at] | found[1] as u8,
                    );
                }
            }

            maxima.add(&Tiles {
                extremes: self.extremes,
                ..tiles
            });
        }
        Ok(Some(maxima))
    }
}

/// An index that is yet to be stored.
pub(crate) struct NewIndex {
    pub metadata: Vec<String>,
    pub size: (usize, usize),
    /// The cells along a tile.
    pub side: usize,
    maxima: Maxima,
    seed: u64,
}

impl NewIndex {
    pub(crate) fn shift(grid: &Grid) -> u32 {
        let is_enough =
            |&shift: &u32| tile_count(grid, shift).0 * tile_count(grid, shift).1 <= MOST_TILES;
        SHIFTS.into_iter().find(is_enough).unwrap_or(*SHIFTS.end())
    }

    /// `maxima` are of the whole grid, with its voids as they are.
    pub(crate) fn new(grid: &Grid, sample: SampleType, origin: &Origin, maxima: Maxima) -> Self {
        let record = record(grid, sample, origin);
        let side = maxima.side();
        let Extremes(low, high) = maxima.extremes;

        let own = [
            format!("{VERSION_KEY}={VERSION}"),
            format!("TILE={side}"),
            format!("LOWEST={low:?}"),
            format!("HIGHEST={high:?}"),
        ];

        let metadata = own
            .into_iter()
            .chain(
                record
                    .iter()
                    .map(|(key, value, _)| format!("{key}={value}")),
            )
            .collect();

        Self {
            metadata,
            size: tile_count(grid, side.ilog2()),
            side,
            maxima,
            seed: seed(record.iter().map(|item| &item.1)),
        }
    }

    /// The entries of some rows of tiles.
    pub fn entries(&self, rows: std::ops::Range<usize>) -> impl Iterator<Item = Entry> {
        let tiles = self.maxima.finest(Window {
            row: rows.start * self.side,
            rows: rows.len() * self.side,
            ..self.maxima.window
        });

        let places = rows.flat_map(|row| (0..self.size.1).map(move |col| (row, col)));
        places
            .zip(tiles)
            .map(|(place, (height, has_void))| entry(self.seed, place, height, has_void))
    }
}
