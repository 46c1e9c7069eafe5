//! The candidates' viewsheds: in memory while there is room, and then in scratch.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::cover::Seen;
use crate::error::Result;
use crate::runtime::Scratch;

pub(super) struct Shelf {
    room: AtomicU64,
    folder: PathBuf,
    scratch: OnceLock<Result<Scratch>>,
    stored: AtomicU64,
}

/// Where one viewshed is.
pub(super) enum Kept {
    Held(Box<[Seen]>),
    Stored { offset: u64, tiles: usize },
}

impl Shelf {
    pub fn new(room: u64, folder: PathBuf) -> Self {
        Self {
            room: room.into(),
            folder,
            scratch: OnceLock::new(),
            stored: 0.into(),
        }
    }

    fn scratch(&self) -> Result<&Scratch> {
        self.scratch
            .get_or_init(|| Scratch::new(&self.folder))
            .as_ref()
            .map_err(Clone::clone)
    }

    pub fn keep(&self, seen: Vec<Seen>) -> Result<Kept> {
        let bytes = size_of_val(&*seen) as u64;
        if self
            .room
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes))
            .is_ok()
        {
            return Ok(Kept::Held(seen.into()));
        }
        let offset = self.stored.fetch_add(bytes, Relaxed);
        self.scratch()?.write(offset, bytemuck::cast_slice(&seen))?;
        Ok(Kept::Stored {
            offset,
            tiles: seen.len(),
        })
    }

    pub fn get<'a>(&self, kept: &'a Kept) -> Result<Cow<'a, [Seen]>> {
        match *kept {
            Kept::Held(ref seen) => Ok(Cow::Borrowed(seen)),
            Kept::Stored { offset, tiles } => {
                let mut seen = vec![Seen::zeroed(); tiles];
                self.scratch()?
                    .read(offset, bytemuck::cast_slice_mut(&mut seen))
                    .map(|()| seen.into())
            }
        }
    }
}
