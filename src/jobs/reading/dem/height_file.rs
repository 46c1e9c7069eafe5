//! One raster of heights: the ground, a surface or a cover.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reader::Reader;
use super::{index_file, storage};
use crate::advice::{Setting, remedies};
use crate::cover::{Cover, LayerKind};
use crate::error::{Error, Result, fail};
use crate::geometry::{BLOCK_SIDE, Description, Focus, Grid, MapUnit, SampleType, Window};
use crate::host::servers::SERVER_SETTINGS;
use crate::host::{BandFacts, Outcome, RasterFacts, RasterFile, SharedHost, is_remote, shown};
use crate::inputs::Inputs;
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::files::Input;
use crate::jobs::reading::served::Served;
use crate::jobs::reading::{archive, ascii_grid, members};
use crate::messages::warning;
use crate::runtime::Job;
use crate::storage::{Access, NewIndex, Origin, WindowReader, warn_of_index};
use crate::terrain::Source;

pub(crate) struct HeightFile {
    pub grid: Grid,
    pub sample: SampleType,
    /// The files that it is made of, and its index.
    pub inputs: Inputs,
    pub access: Access,
    host: SharedHost,
    crs: Option<Projjson>,
    reader: Arc<Reader>,
    /// The files whose stamps an index records.
    files: Vec<PathBuf>,
    /// A way to read windows, where that is cheap.
    windows: Option<Arc<dyn WindowReader>>,
}

/// Which cells of a raster are voids, as far as that is known without reading them.
pub(crate) struct KnownCells {
    /// Any cell of these windows may be ground or a void.
    pub doubtful: Vec<Window>,
    /// Whether all other cells are ground. If not, they are all voids.
    pub is_rest_ground: bool,
}

impl HeightFile {
    /// Opens the ground or, with a `kind`, a layer on it.
    pub fn open(host: &SharedHost, input: &Input, kind: Option<LayerKind>) -> Result<Self> {
        let role = kind.map_or("terrain", LayerKind::name);
        let mut served = Served::new(host, &by_ranges(&input.path))?;
        let raster = open_raster(host, &input.path, role)?;
        let facts = raster.facts();

        // The description refuses a band that is not there, and names those that are.
        let band_number = input.band.unwrap_or(1);
        let band = if (1..=facts.colours.len()).contains(&band_number) {
            let band = host.insisting(|| raster.band(band_number));
            band.map_err(|cause| cannot_open(role, &facts.name, &cause))?
        } else {
            BandFacts::default()
        };

        let mut crs = host
            .insisting(|| crs_of(&*raster))
            .map_err(|cause| cannot_open(role, &facts.name, &cause))?;

        let mut inputs = Inputs::default();
        let mut sources = members::of_raster(host, &*raster, &mut inputs)?;
        if let Some(file) = &facts.loaded_from {
            sources.units = members::source_units(host, file);
        }

        inputs.watch();
        served.add_members(&*raster, &sources.files)?;

        let served = Arc::new(served);
        let watched = served.clone();
        inputs
            .served
            .push(Arc::new(move || watched.check_unchanged()));

        warn_of_own_result(facts, role);
        let alpha = alpha_band(facts, band_number);
        let mut grid = grid_of(facts, &band, input);

        let description = Description {
            name: facts.name.clone(),
            has_transform: facts.transform.is_some(),
            projjson: crs.as_ref().map(|crs| crs.text().into()),
            data_type: band.data_type.clone(),
            colours: facts.colours.clone(),
            band: input.band,
            masked: band.has_mask() || alpha.is_some() || !band.void_ranges.is_empty(),
            metadata: [&facts.metadata[..], &band.metadata].concat(),
            source_units: sources.units,
            is_layer: kind.is_some(),
        };

        let sample = description.complete(&mut grid)?;
        if is_drawn_downwards(facts) {
            grid.transform[5] = -1.0;
        }
        if facts.is_computed && input.z_unit.is_none() {
            warn_of_second_conversion(&facts.name, &grid);
        }

        if crs.is_none() && matches!(grid.crs.unit, MapUnit::Degrees(_)) {
            crs = Some(Projjson::named(&**host, "EPSG:4326")?);
        }

        grid.crs.to_lon_lat = crs.as_ref().and_then(|crs| crs.inverse(&**host));

        let reader = Arc::new(Reader::new(
            host,
            raster,
            band_number,
            &band,
            alpha,
            sample,
            served,
        ));

        if let (Some(flat), Some(file)) = (&reader.flat, &reader.raster.facts().file) {
            inputs.watch_map(file, flat.failed.clone());
        }

        let windows = cheap_windows(host, &reader);

        let mut file = Self {
            access: access_without_index(&reader, &windows, &grid),
            grid,
            sample,
            inputs,
            host: host.clone(),
            crs,
            reader,
            files: sources.files,
            windows,
        };

        if !input.ignores_indexes {
            file.use_index(input);
        }
        Ok(file)
    }

    pub fn facts(&self) -> &RasterFacts {
        self.reader.raster.facts()
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            host: &self.host,
            grid: &self.grid,
            crs: self.crs.as_ref(),
            is_drawn_downwards: is_drawn_downwards(self.facts()),
        }
    }

    pub fn known_cells(&self) -> Result<KnownCells> {
        let whole = self.grid.window();
        let is_small_integer = matches!(self.sample, SampleType::I16 | SampleType::U16);
        if self.grid.void_height.is_some() || (is_small_integer && self.grid.nodata.is_none()) {
            return Ok(KnownCells {
                doubtful: Vec::new(),
                is_rest_ground: true,
            });
        }

        // The cells of a mosaic that no source fills are all alike, so one of them tells.
        let doubtful = members::filled_windows(&*self.reader.raster).unwrap_or(vec![whole]);
        let filled = Focus::on(&self.grid, doubtful.iter().copied());
        let mut blocks = whole.tiles(BLOCK_SIDE, BLOCK_SIDE);
        let unfilled = filled.and_then(|filled| blocks.find(|&block| !filled.meets(block)));

        Ok(match unfilled {
            Some(block) => KnownCells {
                doubtful,
                is_rest_ground: !self.resampled(block, (1, 1))?[0].is_nan(),
            },
            None => KnownCells {
                doubtful: vec![whole],
                is_rest_ground: false,
            },
        })
    }

    /// The usual place of its index. That of a file in an archive is beside the archive.
    pub fn usual_index(&self, input: &Input) -> Option<PathBuf> {
        index_file::beside(&input.path).or_else(|| index_file::beside(self.facts().file.as_ref()?))
    }

    /// Takes the index that is named or lies beside the file, if that index fits.
    fn use_index(&mut self, input: &Input) {
        let Some(path) = input.index.clone().or_else(|| self.usual_index(input)) else {
            return;
        };
        self.inputs.protect(&path);
        let Some(stored) = index_file::open(&self.host, &path, input.index.is_some()) else {
            return;
        };

        if let Some(doubt) = index_file::doubt(&path, self.facts(), &self.files) {
            return warn_of_index(&stored.name, &doubt);
        }

        let origin = self.origin();
        let is_remote = self.files.iter().any(|file| is_remote(file));
        let unstamped = origin.stamps.iter().find(|(_, stamp)| stamp == " ");
        if let Some((file, _)) = unstamped.filter(|_| is_remote) {
            let fault = format!("cannot be checked, since the server gives no version of {file}");
            return warn_of_index(&stored.name, &fault);
        }

        match stored.vet(&self.grid, self.sample, &origin) {
            Some(_) if self.windows.is_none() => self.warn_of_dear_windows(),
            Some(index) => {
                self.access.index = Some(index.into());
                self.access.windows = self.windows.clone();
            }
            None => {}
        }
    }

    fn origin(&self) -> Origin {
        index_file::origin(&self.host, &self.reader, &self.files)
    }

    fn warn_of_dear_windows(&self) {
        warning!(
            "{} cannot be read a tile at a time, so an index spares no reading; \
             convert it with gdal_translate -of COG",
            self.facts().name
        );
    }

    /// Reads all heights for an index.
    pub fn make_index(&self, job: &Job) -> Result<NewIndex> {
        if self.windows.is_none() {
            self.warn_of_dear_windows();
        }
        let origin = self.origin();
        self.with_source(None, |source| source.index(&origin, job))
    }

    /// Runs `work` with the heights as a source.
    pub fn with_source<T>(&self, cover: Option<&Cover>, work: impl FnOnce(&mut Source) -> T) -> T {
        work(&mut Source {
            grid: &self.grid,
            sample: self.sample,
            read: &mut |window, bytes, job| self.read(window, bytes, job),
            access: self.access.clone(),
            cover,
            focus: None,
        })
    }

    /// Fills `bytes` with the stored heights of a window.
    pub fn read(&self, window: Window, bytes: &mut [u8], job: &Job) -> Result<()> {
        self.reader.read_window(window, bytes, job)
    }

    /// The heights of a window in metres, thinned or repeated to the given rows and columns.
    pub fn resampled(&self, window: Window, size: (usize, usize)) -> Result<Vec<f64>> {
        let encoding = self.grid.encoding(self.sample);
        let mut heights = self.reader.resampled(window, size)?;

        for height in &mut heights {
            *height = encoding.metres(*height);
        }
        Ok(heights)
    }
}

fn cannot_open(role: &str, name: &str, cause: &str) -> Error {
    let cause = cause.replace(&format!("{name}: "), "");
    Error::Input(format!("cannot open the {role} {name}: {cause}"))
}

/// The name under which GDAL reads ranges of a file. It would download all of one at a plain
/// address.
fn by_ranges(path: &Path) -> PathBuf {
    let text = path.to_string_lossy();

    if text.starts_with("http://") || text.starts_with("https://") {
        format!("/vsicurl/{text}").into()
    } else {
        path.into()
    }
}

/// Opens a raster, by ranges if its server allows.
fn open_by_ranges(host: &SharedHost, path: &Path) -> Outcome<Box<dyn RasterFile>> {
    let open = |name: &Path| host.open_raster(name, SERVER_SETTINGS);
    let ranged = by_ranges(path);

    match open(&ranged) {
        Err(_) if ranged != path => open(path),
        outcome => outcome,
    }
}

/// Opens a raster that has at least one band.
fn open_raster(host: &SharedHost, path: &Path, role: &str) -> Result<Box<dyn RasterFile>> {
    let path = archive::terrain_in(host, path)?;
    let raster = host
        .insisting(|| open_by_ranges(host, &path))
        .map_err(|cause| cannot_open(role, &shown(&path).to_string_lossy(), &cause))?;

    let RasterFacts {
        name,
        colours,
        subdatasets,
        ..
    } = raster.facts();

    if colours.is_empty() && subdatasets.is_empty() {
        fail!(Input, "{name} has no raster band; give an elevation raster");
    }

    if colours.is_empty() {
        fail!(
            Input,
            "{name} holds several variables; give one of them as the {role}: {}",
            subdatasets.join(", ")
        );
    }
    ascii_grid::with_its_voids(host, &path, raster)
}

/// A CRS that the user assigned in the host keeps the vertical part of the file's own.
fn crs_of(raster: &dyn RasterFile) -> Outcome<Option<Projjson>> {
    let crs = Projjson::stated(raster.crs()?);
    let in_file = Projjson::stated(raster.facts().file_crs.clone());

    Ok(match (crs, in_file) {
        (Some(assigned), Some(in_file)) => Some(assigned.with_vertical_of(&in_file)),
        (crs, _) => crs,
    })
}

/// The band whose zeros mark the voids of another. GDAL makes a mask of it only for some number
/// types.
fn alpha_band(facts: &RasterFacts, heights: usize) -> Option<usize> {
    let place = facts.colours.iter().position(|colour| colour == "Alpha")?;
    Some(place + 1).filter(|&alpha| alpha != heights)
}

/// Warns of a raster that has the metadata of our outputs, which hold no terrain.
fn warn_of_own_result(facts: &RasterFacts, role: &str) {
    let has = |key: &&str| facts.metadata.iter().any(|item| item.starts_with(key));

    if ["MODEL=", "TARGET_HEIGHT=", "CURVATURE="].iter().all(has) {
        warning!(
            "the {role} {} is a result of terrasight, and its values are taken as heights; check that it is the right raster",
            facts.name
        );
    }
}

fn is_drawn_downwards(facts: &RasterFacts) -> bool {
    facts.is_drawn_downwards && facts.transform.is_none()
}

/// The grid as the file states it, with the user's settings in place of the file's.
fn grid_of(facts: &RasterFacts, band: &BandFacts, input: &Input) -> Grid {
    Grid {
        transform: facts.transform.unwrap_or_default(),
        nodata: input.nodata.or(band.nodata.map(|nodata| nodata.0)),
        scale: input.scale.or(band.scale).unwrap_or(1.0),
        offset: input.offset.or(band.offset).unwrap_or(0.0),
        band_unit: Some(band.unit.clone()),
        z_unit: input.z_unit,
        void_height: input.void_height,
        sea_level: input.sea_level,
        cover_cells: input.cover_cells,
        cover_range: input.cover_range,
        ..Grid::new(facts.rows, facts.cols, 1.0)
    }
}

/// Arithmetic on an array keeps its unit and its scale, also where it has just applied them.
fn warn_of_second_conversion(name: &str, grid: &Grid) {
    let factor = grid.scale.abs() * grid.height_unit();
    if factor == 1.0 && grid.offset == 0.0 {
        return;
    }

    let advice = if grid.height_unit() == 1.0 {
        "remove its scale and offset".into()
    } else {
        Setting::ZUnit.set_to("m")
    };

    warning!(
        "{name} was not read straight from a file, and its attributes still make each value {} m{}",
        factor as f32,
        remedies("if the values are metres already, ", [advice])
    );
}

fn cheap_windows(host: &SharedHost, reader: &Arc<Reader>) -> Option<Arc<dyn WindowReader>> {
    if let Some(flat) = &reader.flat {
        return Some(flat.clone());
    }

    let is_cheap = reader.allows_any_order && storage::has_cheap_windows(host, &*reader.raster);
    is_cheap.then(|| reader.clone() as _)
}

fn access_without_index(
    reader: &Reader,
    windows: &Option<Arc<dyn WindowReader>>,
    grid: &Grid,
) -> Access {
    let tile = Some(reader.block).filter(|block| block.1 < grid.cols);

    // Strips are decoded again for each page, which pays only where an index spares most of them.
    let has_small_blocks = reader.flat.is_some() || tile.is_some();
    Access {
        flat: reader.flat.clone(),
        tile,
        windows: windows.clone().filter(|_| has_small_blocks),
        index: None,
    }
}
