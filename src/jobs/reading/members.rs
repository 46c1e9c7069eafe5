//! All the files behind a dataset: its own, and those of its sources and of theirs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::archive::Archives;
use super::vrt::Vrt;
use crate::error::Result;
use crate::geometry::Window;
use crate::host::servers::SERVER_SETTINGS;
use crate::host::{
    Members, RasterFile, SharedHost, VectorFile, VectorRequest, extension, is_remote,
};
use crate::inputs::{Inputs, truncation};
use crate::storage::unreadable;

/// Of a mosaic's GeoTIFFs, which refer to nothing else, this many are opened for their unit of
/// heights.
const SAMPLED: usize = 64;
const VIRTUAL_RASTERS: [&str; 3] = ["VRT", "GTI", "DERIVED"];

/// What a raster is made of.
pub(super) struct Sources {
    pub files: Vec<PathBuf>,
    /// The unit of heights that each source of a virtual raster states.
    pub units: Vec<String>,
}

/// Finds the files of a raster, and adds them to `inputs`.
pub(super) fn of_raster(
    host: &SharedHost,
    raster: &dyn RasterFile,
    inputs: &mut Inputs,
) -> Result<Sources> {
    let mut search = Search::new(host);
    let units = search.raster(raster)?;

    inputs.add(search.files.clone(), &Archives(host))?;
    Ok(Sources {
        files: search.files,
        units,
    })
}

/// Adds the files of a vector dataset to `inputs`.
pub(super) fn of_vector(
    host: &SharedHost,
    vector: &dyn VectorFile,
    inputs: &mut Inputs,
) -> Result<()> {
    let mut search = Search::new(host);
    search.vector(vector)?;
    inputs.add(search.files, &Archives(host))
}

/// The units of the sources of the virtual raster that an array was loaded from.
pub(super) fn source_units(host: &SharedHost, file: &Path) -> Vec<String> {
    if extension(file) != "vrt" {
        return Vec::new();
    }

    match host.quietly(|| host.open_raster(file, &[])) {
        Ok(raster) => Search::new(host).raster(&*raster).unwrap_or_default(),
        Err(_) => Vec::new(),
    }
}

/// Windows that hold every cell that a mosaic's sources fill, if the mosaic says where they all
/// are.
pub(super) fn filled_windows(mosaic: &dyn RasterFile) -> Option<Vec<Window>> {
    let facts = mosaic.facts();
    if facts.format != "VRT" {
        return None;
    }

    let vrt = Vrt::parse(&mosaic.members().ok()?.xml);
    if vrt.placed.is_empty() || vrt.placed.len() < vrt.sources.len() || vrt.computes_values {
        return None;
    }

    // A source may start and end within a cell.
    let whole = Window {
        row: 0,
        col: 0,
        rows: facts.rows,
        cols: facts.cols,
    };
    let with_rim = |(_, place): &(String, Window)| {
        let ((top, bottom), (left, right)) = place.offsets((0, 0));
        whole.clip((top - 1, bottom + 1), (left - 1, right + 1))
    };
    Some(vrt.placed.iter().filter_map(with_rim).collect())
}

/// Says which source of a mosaic cannot be opened, among those in a window. GDAL does not always.
pub(super) fn missing_source(
    host: &SharedHost,
    mosaic: &dyn RasterFile,
    window: Window,
) -> Option<String> {
    let Members { files, xml } = mosaic.members().ok()?;
    let placed = Vrt::parse(&xml).placed;
    let in_window = placed
        .iter()
        .filter(|(_, place)| place.intersect(&window).is_some());

    let file_of = |(name, _): &(String, Window)| files.iter().find(|file| file.ends_with(name));
    in_window.filter_map(file_of).find_map(|file| {
        let cause = host
            .quietly(|| host.open_raster(file, SERVER_SETTINGS))
            .err()?;

        Some(format!(
            "its source {} cannot be opened: {cause}",
            file.display()
        ))
    })
}

struct Search<'a> {
    host: &'a SharedHost,
    files: Vec<PathBuf>,
    /// The sources that have been opened, so that a mosaic which contains itself ends.
    opened: HashSet<PathBuf>,
}

impl<'a> Search<'a> {
    fn new(host: &'a SharedHost) -> Self {
        Self {
            host,
            files: Vec::new(),
            opened: HashSet::new(),
        }
    }

    fn is_new(&mut self, name: &Path) -> bool {
        let real = name.canonicalize().unwrap_or_else(|_| name.into());
        !is_remote(name) && self.opened.insert(real)
    }

    /// Adds the files of a raster, and gives the units of its sources.
    fn raster(&mut self, raster: &dyn RasterFile) -> Result<Vec<String>> {
        let members = raster.members();
        let Members { files, xml } =
            members.map_err(|cause| unreadable(&raster.facts().name, cause))?;
        self.files.extend(files.iter().cloned());
        if let Some(file) = files.iter().find(|file| extension(file) == "ige") {
            truncation::check_spill_file(file, least_cell_bytes(raster), &Archives(self.host))?;
        }
        if !VIRTUAL_RASTERS.contains(&raster.facts().format.as_str()) {
            return Ok(Vec::new());
        }

        let vrt = Vrt::parse(&xml);
        let itself = raster.facts().file.clone().unwrap_or_default();
        let unlisted = files_of_subdatasets(&vrt, itself.parent().unwrap_or(&itself));
        self.files.extend(unlisted.iter().cloned());

        let step = files.len().div_ceil(SAMPLED).max(1);
        let mut units = Vec::new();
        for (i, name) in files.iter().chain(&unlisted).enumerate() {
            let is_geotiff = ["tif", "tiff"].contains(&extension(name).as_str());
            let is_sampled = !is_geotiff || i % step == 0;
            if is_sampled && *name != itself && self.is_new(name) {
                let host = self.host;
                units.extend(host.quietly(|| self.source(name))?);
            }
        }

        if vrt.computes_values {
            units.clear();
        }
        Ok(units)
    }

    /// Adds the files of one source. It gives the unit that the source states, or else its
    /// sources'.
    fn source(&mut self, name: &Path) -> Result<Vec<String>> {
        // The list also has headers and sidecars, which are no rasters.
        let Ok(source) = self.host.open_raster(name, &[]) else {
            return Ok(Vec::new());
        };
        let inherited = self.raster(&*source)?;

        match source.band(1) {
            Ok(band) if !band.unit.is_empty() || inherited.is_empty() => Ok(vec![band.unit]),
            _ => Ok(inherited),
        }
    }

    fn vector(&mut self, vector: &dyn VectorFile) -> Result<()> {
        let members = vector.members();
        let mut files = members
            .map_err(|cause| unreadable(&vector.facts().name, cause))?
            .files;
        self.files.extend(files.iter().cloned());
        if vector.facts().format != "OGR_VRT" {
            return Ok(());
        }

        // Not every host can list the sources of a virtual layer.
        let sources = files.first().map(|file| sources_of_virtual_layer(file));
        for source in sources.unwrap_or_default() {
            if !files.contains(&source) {
                self.files.push(source.clone());
                files.push(source);
            }
        }

        let host = self.host;
        for name in &files {
            if self.is_new(name)
                && let Ok(source) = host.quietly(|| host.open_vector(&VectorRequest::new(name)))
            {
                self.vector(&*source)?;
            }
        }
        Ok(())
    }
}

/// The files in sources such as `NETCDF:"dem.nc":z`, which GDAL leaves out of its list.
fn files_of_subdatasets(vrt: &Vrt, folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();

    for source in vrt.sources.iter().filter(|source| source.contains(':')) {
        let source = source.replace("vrt://", "");
        for word in source.split('"').chain(source.split([':', '?'])) {
            let places = [folder.join(word), word.into()];
            files.extend(places.into_iter().filter(|path| path.is_file()));
        }
    }
    files
}

fn sources_of_virtual_layer(file: &Path) -> Vec<PathBuf> {
    let xml = std::fs::read_to_string(file).unwrap_or_default();
    let folder = file.parent().unwrap_or(file);

    let sources = Vrt::parse(&xml).sources.into_iter();
    sources
        .flat_map(|source| [folder.join(&source), source.into()])
        .filter(|path| path.is_file())
        .collect()
}

/// The bytes that a cell surely takes. It is 0 for a band of bytes, whose cells may be packed into
/// bits.
fn least_cell_bytes(raster: &dyn RasterFile) -> u64 {
    let name = raster
        .band(1)
        .map(|band| band.data_type)
        .unwrap_or_default();
    let bits = name.trim_start_matches(char::is_alphabetic).parse();
    bits.unwrap_or(0) / 8
}
