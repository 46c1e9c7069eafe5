//! The candidates' viewsheds: in memory while there is room, and then in scratch.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::cell_sets::SeenTile;
use crate::error::Result;
use crate::runtime::Scratch;

pub(super) struct ViewshedStore {
    needs: AtomicU64,
    folder: PathBuf,
    scratch: OnceLock<Result<Scratch>>,
    stored: AtomicU64,
}

/// A candidate's viewshed, in memory or in scratch.
pub(super) enum StoredViewshed {
    Held(Box<[SeenTile]>),
    StoredHeights { offset: u64, tiles: usize },
}

impl ViewshedStore {
    pub fn new(needs: u64, folder: PathBuf) -> Self {
        Self {
            needs: needs.into(),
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

    pub fn keep(&self, seen: Vec<SeenTile>) -> Result<StoredViewshed> {
        let bytes = size_of_val(&*seen) as u64;
        if self
            .needs
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes))
            .is_ok()
        {
            return Ok(StoredViewshed::Held(seen.into()));
        }

        let offset = self.stored.fetch_add(bytes, Relaxed);
        self.scratch()?.write(offset, bytemuck::cast_slice(&seen))?;

        Ok(StoredViewshed::StoredHeights {
            offset,
            tiles: seen.len(),
        })
    }

    pub fn get<'a>(&self, kept: &'a StoredViewshed) -> Result<Cow<'a, [SeenTile]>> {
        match *kept {
            StoredViewshed::Held(ref seen) => Ok(Cow::Borrowed(seen)),
            StoredViewshed::StoredHeights { offset, tiles } => {
                let mut seen = vec![SeenTile::zeroed(); tiles];
                self.scratch()?
                    .read(offset, bytemuck::cast_slice_mut(&mut seen))
                    .map(|()| seen.into())
            }
        }
    }
}
