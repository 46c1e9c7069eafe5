//! Files in archives: the terrain in a ZIP or gzip file, and the bytes of any member.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Result, fail};
use crate::host::{SharedHost, extension, is_remote};
use crate::inputs::{Disk, Storage};

/// Members with these extensions are rasters, but hold no terrain.
const NO_TERRAIN: [&str; 5] = ["ovr", "msk", "png", "jpg", "pdf"];
const MOST_MEMBERS_TRIED: usize = 1000;

/// The name of the one raster in a ZIP or gzip file. Other paths stay as they are.
pub(super) fn terrain_in(host: &SharedHost, path: &Path) -> Result<PathBuf> {
    let prefix = match extension(path).as_str() {
        "zip" => "/vsizip/",
        "gz" => "/vsigzip/",
        _ => return Ok(path.into()),
    };

    let open = |name: &Path| host.quietly(|| host.open_raster(name, &[]));
    if !path.is_file() || open(path).is_ok() {
        return Ok(path.into());
    }

    let inside = PathBuf::from(format!("{prefix}{}", path.display()));
    let members = host.list_archive(&inside).unwrap_or_default();

    let rasters: Vec<_> = members
        .iter()
        .filter(|member| !NO_TERRAIN.contains(&extension(member).as_str()))
        .take(MOST_MEMBERS_TRIED)
        .map(|member| inside.join(member))
        .filter(|member| open(member).is_ok_and(|raster| !raster.facts().colours.is_empty()))
        .collect();

    match &rasters[..] {
        [] => Ok(inside),
        [only] => Ok(only.clone()),
        several => {
            let names = several.iter().take(10).map(|name| name.to_string_lossy());
            fail!(
                Input,
                "{} holds several rasters; give one of them as the terrain: {}",
                path.display(),
                Vec::from_iter(names).join(", ")
            )
        }
    }
}

/// The disk, and the insides of the archives on it.
pub(super) struct Archives<'a>(pub &'a SharedHost);

fn is_in_archive(name: &Path) -> bool {
    name.to_string_lossy().starts_with("/vsi") && !is_remote(name)
}

impl Storage for Archives<'_> {
    fn open(&self, name: &Path) -> Option<Box<dyn Read>> {
        if !is_in_archive(name) {
            return Disk.open(name);
        }

        Some(Box::new(Member {
            host: self.0.clone(),
            name: name.into(),
            offset: 0,
        }))
    }

    fn length(&self, name: &Path) -> Option<u64> {
        if is_in_archive(name) {
            self.0.stamp(name).ok()?.length
        } else {
            Disk.length(name)
        }
    }
}

struct Member {
    host: SharedHost,
    name: PathBuf,
    offset: u64,
}

impl Read for Member {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self
            .host
            .read_bytes(&self.name, self.offset, bytes)
            .map_err(io::Error::other)?;
        self.offset += count as u64;
        Ok(count)
    }
}
