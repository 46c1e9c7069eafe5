//! All the files behind a dataset: its own, and those of its sources and of theirs.

use std::collections::HashSet;
use std::ffi::CString;
use std::io::Read;
use std::path::{Path, PathBuf};

use gdal::{Dataset, Metadata};

use super::drivers::extension;
use super::guard::{Messages, attempted, copied};
use crate::error::Result;
use crate::inputs::{Disk, Inputs, Storage};

/// Of a mosaic's GeoTIFFs, which refer to nothing else, this many are opened for their unit of heights.
const SAMPLED: usize = 64;
const VIRTUAL: [&str; 4] = ["VRT", "OGR_VRT", "GTI", "DERIVED"];

/// What a dataset is made of.
pub(crate) struct Members {
    pub files: Vec<PathBuf>,
    /// The unit of heights that each source of a virtual raster states.
    pub units: Vec<String>,
}

/// Adds the files of a dataset to `inputs`.
pub(crate) fn gather(dataset: &Dataset, inputs: &mut Inputs) -> Result<Members> {
    let (mut files, mut known) = (Vec::new(), HashSet::new());
    let units = visit(dataset, &mut files, &mut known);
    inputs
        .add(files.clone(), &Archives)
        .map(|()| Members { files, units })
}

fn visit(dataset: &Dataset, files: &mut Vec<PathBuf>, known: &mut HashSet<PathBuf>) -> Vec<String> {
    let own = listed(dataset);
    files.extend(own.iter().cloned());
    if !VIRTUAL.contains(&dataset.driver().short_name().as_str()) {
        return Vec::new();
    }
    let (_quiet, xml) = (
        Messages::catch(),
        dataset
            .metadata_domain("xml:VRT")
            .unwrap_or_default()
            .concat(),
    );
    let itself = PathBuf::from(dataset.description().unwrap_or_default());
    let parts = files_of_subdatasets(&xml, itself.parent().unwrap_or(&itself));
    files.extend(parts.iter().cloned());
    let (step, mut units) = (own.len().div_ceil(SAMPLED).max(1), Vec::new());
    for (i, name) in own
        .iter()
        .chain(&parts)
        .enumerate()
        .filter(|(_, name)| **name != itself && !is_remote(name))
    {
        let is_plain = ["tif", "tiff"].contains(&extension(name).as_str());
        if (!is_plain || i % step == 0) && known.insert(name.canonicalize().unwrap_or(name.clone()))
        {
            let Ok(source) = attempted(|| Dataset::open(name)) else {
                continue;
            };
            let inherited = visit(&source, files, known);
            let stated = (source.raster_count() > 0)
                .then(|| source.rasterband(1).ok())
                .flatten()
                .map(|band| band.unit());
            units.extend(
                stated
                    .filter(|unit| !unit.is_empty() || inherited.is_empty())
                    .map_or(inherited, |unit| vec![unit]),
            );
        }
    }
    // Values that it computes are in a unit of its own.
    if ["<ScaleRatio>", "<SrcMin>", "<LUT>", "<PixelFunctionType>"]
        .iter()
        .any(|tag| xml.contains(tag))
    {
        Vec::new()
    } else {
        units
    }
}

pub(super) fn listed(dataset: &Dataset) -> Vec<PathBuf> {
    // SAFETY: the dataset is alive. The list is ours, ends with a null pointer, and is freed once.
    unsafe {
        let list = gdal_sys::GDALGetFileList(dataset.c_dataset());
        let files = (0..gdal_sys::CSLCount(list.cast()) as usize)
            .map(|i| copied(*list.add(i)).into())
            .collect();
        gdal_sys::CSLDestroy(list);
        files
    }
}

/// The files in sources such as `NETCDF:"dem.nc":z`, which GDAL leaves out of its list.
fn files_of_subdatasets(xml: &str, folder: &Path) -> Vec<PathBuf> {
    let names = xml
        .split("<Source")
        .filter(|rest| rest.starts_with("Filename") || rest.starts_with("Dataset"));
    let names = names
        .filter_map(|rest| Some(rest.split_once('>')?.1.split_once('<')?.0))
        .filter(|name| name.contains(':'));
    let words = names.flat_map(|name| {
        let name = name
            .replace("&quot;", "\"")
            .replace("&amp;", "&")
            .replace("vrt://", "");
        name.split('"')
            .chain(name.split([':', '?']))
            .flat_map(|word| [folder.join(word), word.into()])
            .collect::<Vec<_>>()
    });
    words.filter(|path| path.is_file()).collect()
}

pub(super) fn is_remote(name: &Path) -> bool {
    let name = name.to_string_lossy();
    name.contains("://")
        || [
            "/vsicurl",
            "/vsis3",
            "/vsigs",
            "/vsiaz",
            "/vsiadls",
            "/vsioss",
            "/vsiswift",
        ]
        .iter()
        .any(|kind| name.contains(kind))
}

/// The disk, and the insides of the archives on it.
struct Archives;

fn in_archive(name: &Path) -> Option<CString> {
    CString::new(
        name.to_str()
            .filter(|text| text.starts_with("/vsi") && !is_remote(name))?,
    )
    .ok()
}

impl Storage for Archives {
    fn open(&self, name: &Path) -> Option<Box<dyn Read>> {
        match in_archive(name) {
            Some(name) => Some(Box::new(Member::open(&name)?)),
            None => Disk.open(name),
        }
    }

    fn length(&self, name: &Path) -> Option<u64> {
        let Some(member) = in_archive(name) else {
            return Disk.length(name);
        };
        let member = Member::open(&member)?;
        // SAFETY: the handle is open.
        unsafe {
            (gdal_sys::VSIFSeekL(member.0, 0, libc::SEEK_END) == 0)
                .then(|| gdal_sys::VSIFTellL(member.0))
        }
    }
}

struct Member(*mut gdal_sys::VSILFILE);

impl Member {
    fn open(name: &CString) -> Option<Self> {
        // SAFETY: both strings are terminated.
        let handle = unsafe { gdal_sys::VSIFOpenL(name.as_ptr(), c"rb".as_ptr()) };
        (!handle.is_null()).then(|| Self(handle))
    }
}

impl Read for Member {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        // SAFETY: the handle is open, and the buffer has that many bytes.
        Ok(unsafe { gdal_sys::VSIFReadL(bytes.as_mut_ptr().cast(), 1, bytes.len(), self.0) })
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is closed once.
        unsafe { gdal_sys::VSIFCloseL(self.0) };
    }
}
