//! Replaces several files so that either all are new, or all are as they were.

use std::io;
use std::path::{Path, PathBuf};

use crate::messages::warning;

/// The changes that have been made so far. Dropping this undoes them, unless they are kept.
#[derive(Default)]
pub(super) struct Changes(Vec<Change>);

struct Change {
    place: PathBuf,
    /// Where the file that was at the place is now, if there was one.
    backup: Option<PathBuf>,
}

impl Changes {
    /// Takes a file away to `backup`, which is on the same disk.
    pub fn remove(&mut self, place: &Path, backup: PathBuf) -> io::Result<()> {
        std::fs::rename(place, &backup)?;
        self.0.push(Change {
            place: place.into(),
            backup: Some(backup),
        });
        Ok(())
    }

    /// Moves `new` to a place, and keeps what was there as `backup`.
    pub fn put(&mut self, new: &Path, place: &Path, backup: PathBuf) -> io::Result<()> {
        // With a second link to the old file, its place is never empty, even if the power fails.
        let is_linked = place.is_file() && std::fs::hard_link(place, &backup).is_ok();
        if !is_linked && place.exists() {
            self.remove(place, backup.clone())?;
        }

        std::fs::rename(new, place)?;
        self.0.push(Change {
            place: place.into(),
            backup: is_linked.then_some(backup),
        });
        Ok(())
    }

    pub fn keep(mut self) {
        self.0.clear();
    }
}

impl Drop for Changes {
    fn drop(&mut self) {
        for Change { place, backup } in self.0.iter().rev() {
            let undone = match backup {
                Some(backup) => std::fs::rename(backup, place),
                None if place.is_dir() => std::fs::remove_dir_all(place),
                None => std::fs::remove_file(place),
            };

            if let Err(cause) = undone {
                warning!("{} could not be put back: {cause}", place.display());
            }
        }
    }
}
