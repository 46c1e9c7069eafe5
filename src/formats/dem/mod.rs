//! Opens a terrain: fetches what its file says, for the engine to interpret, and serves its heights.

mod archive;
mod cover;
pub(crate) mod index;
pub(crate) mod layout;
mod reader;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gdal::raster::RasterBand;
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, Metadata};

use self::reader::Reader;
use super::files::Input;
use super::guard::{Messages, SmallCache, checked, copied};
use super::reprojection::{Origin, Reprojection};
use super::{cells, crs, members};
use crate::error::{Error, Result, fail};
use crate::inputs::Inputs;
use crate::runtime::{Job, Run};
use crate::sight::{Eye, Observer, Position};
use crate::terrain::{
    Access, Cover, Description, Grid, LayerKind, MapUnit, NewIndex, SampleType, Source, Stored,
    Terrain, Window, Windows,
};

/// An open terrain. While it lives, GDAL is quiet and frugal.
pub(crate) struct Dem {
    pub grid: Grid,
    /// The files that it is made of.
    pub inputs: Inputs,
    pub(super) system: Option<SpatialRef>,
    sample: SampleType,
    dataset: Dataset,
    reader: Arc<Reader>,
    /// The files of its own raster.
    files: Vec<PathBuf>,
    access: Access,
    /// Where windows of it are cheap.
    windows: Option<Arc<dyn Windows>>,
    at_crs: Option<String>,
    cover: Option<Cover<'static>>,
    _guards: (SmallCache, Messages),
}

impl Dem {
    pub fn open(input: &Input) -> Result<Self> {
        let mut dem = Self::raster(input, None)?;
        let layers = cover::open(input, &mut dem)?;
        Ok(Self {
            cover: Cover::new(&dem.grid, layers)?,
            ..dem
        })
    }

    /// The terrain's own raster, or else that of a layer on it.
    fn raster(input: &Input, kind: Option<LayerKind>) -> Result<Self> {
        let guards = (SmallCache::new(), Messages::catch());
        let (path, dataset) = open(input, kind.map_or("terrain", LayerKind::name))?;
        let (mut inputs, (cols, rows)) = (Inputs::default(), dataset.raster_size());
        let (transform, mut system) = (
            dataset.geo_transform().ok(),
            crs::stated(dataset.spatial_ref().ok()),
        );
        let mut grid = Grid {
            transform: transform.unwrap_or_default(),
            z_unit: input.z_unit,
            void_height: input.void_height,
            ..Grid::new(rows, cols, 1.0)
        };
        let mut description = Description {
            name: path.display().to_string(),
            has_transform: transform.is_some(),
            projjson: system.as_ref().and_then(crs::projjson),
            colours: dataset
                .rasterbands()
                .flatten()
                .map(|band| colour(&band))
                .collect(),
            band: input.band,
            is_layer: kind.is_some(),
            metadata: dataset.metadata_domain("").unwrap_or_default(),
            ..Description::default()
        };
        let number = input.band.unwrap_or(1);
        if let Some(band) = (1..=description.colours.len())
            .contains(&number)
            .then(|| dataset.rasterband(number).ok())
            .flatten()
        {
            fetch(&band, &mut grid, &mut description);
        }
        grid.nodata = input.nodata.or(grid.nodata);
        Messages::warn();
        let members::Members { files, units } = members::gather(&dataset, &mut inputs)?;
        description.source_units = units;
        inputs.watch();
        let sample = description.complete(&mut grid)?;
        if system.is_none() && matches!(grid.crs.unit, MapUnit::Degrees(_)) {
            system = Some(crs::parse("EPSG:4326")?);
        }
        grid.crs.to_lon_lat = system.as_ref().and_then(crs::inverse);
        let flat = layout::flat(&dataset, &path, sample)
            .filter(|_| !description.masked)
            .map(Arc::new);
        flat.iter()
            .for_each(|flat| inputs.watch_map(&path, flat.failed.clone()));
        let is_shared = layout::is_shared(&dataset, &path);
        let reader = Arc::new(Reader::new(
            path,
            &dataset,
            number,
            sample,
            description.masked,
            is_shared,
        ));
        let tile = Some(reader.block).filter(|block| block.1 < grid.cols);
        let windows: Option<Arc<dyn Windows>> = match &flat {
            Some(flat) => Some(flat.clone()),
            None => {
                (is_shared && layout::has_cheap_windows(&dataset, 0)).then(|| reader.clone() as _)
            }
        };
        // Strips are decoded again for each page, which pays only where an index spares most of them.
        let access = Access {
            windows: windows.clone().filter(|_| flat.is_some() || tile.is_some()),
            flat,
            tile,
            index: None,
        };
        let mut dem = Self {
            grid,
            inputs,
            system,
            sample,
            dataset,
            reader,
            files,
            access,
            windows,
            at_crs: input.at_crs.clone(),
            cover: None,
            _guards: guards,
        };
        dem.find_index(input);
        Ok(dem)
    }

    /// Takes the index that is named or lies beside it, if that fits.
    fn find_index(&mut self, input: &Input) {
        let Some(path) = input
            .index
            .clone()
            .or_else(|| index::beside(&input.path))
            .filter(|_| !input.ignores_indexes)
        else {
            return;
        };
        self.inputs.protect(&path);
        let Some(stored) = index::open(&path, input.index.is_some()) else {
            return;
        };
        match stored.vet(
            &self.grid,
            self.sample,
            &index::origin(self.reader.band, &self.files),
        ) {
            Some(_) if self.windows.is_none() => self.warn_of_dear_windows(),
            Some(index) => {
                (self.access.index, self.access.windows) =
                    (Some(index.into()), self.windows.clone())
            }
            None => {}
        }
    }

    fn warn_of_dear_windows(&self) {
        log::warn!(
            "{} cannot be read a tile at a time, so an index spares no reading; convert it with gdal_translate -of COG",
            self.reader.path.display()
        );
    }

    /// Reads all heights for an index.
    pub fn index(&self, job: &Job) -> Result<NewIndex> {
        if self.windows.is_none() {
            self.warn_of_dear_windows();
        }
        let origin = index::origin(self.reader.band, &self.files);
        self.with_source(|source| source.index(&origin, job))
    }

    pub fn write_index(&self, index: &NewIndex, path: &Path) -> std::result::Result<(), String> {
        index::write(index, path, &self.dataset)
    }

    /// Brings the points of `source` onto the terrain from the CRS that the user named, or else from their `own`.
    pub(super) fn reprojection(
        &self,
        source: String,
        own: Option<(SpatialRef, Origin)>,
    ) -> Result<Reprojection<'_>> {
        let named = self
            .at_crs
            .as_deref()
            .map(crs::parse)
            .transpose()?
            .map(|system| (system, Origin::User));
        Reprojection::new(source, named.or(own), &self.grid, self.system.as_ref())
    }

    pub fn frame(&self) -> crs::Frame<'_> {
        crs::Frame {
            grid: &self.grid,
            system: self.system.as_ref(),
        }
    }

    /// Whether the user named no other CRS for points.
    pub(super) fn is_in_own_crs(&self) -> bool {
        self.at_crs.is_none()
    }

    /// An observer that the caller gave, in the terrain's CRS.
    pub fn place(&self, observer: &Observer) -> Result<Observer> {
        observer.position.check()?;
        let Position::Map(x, y) = observer.position else {
            return Ok(*observer);
        };
        let may_be_off = matches!(observer.eye, Eye::Altitude(_));
        let (x, y) = self
            .reprojection("the observer".into(), None)?
            .apply((x, y), may_be_off)?;
        Ok(Observer {
            position: Position::Map(x, y),
            ..*observer
        })
    }

    /// Runs `work` with the heights as a source.
    pub fn with_source<T>(&self, work: impl FnOnce(&mut Source) -> T) -> T {
        work(&mut Source {
            grid: &self.grid,
            sample: self.sample,
            read: &mut |window, bytes, job| self.read(window, bytes, job),
            access: self.access.clone(),
            cover: self.cover.as_ref(),
        })
    }

    fn read(&self, window: Window, bytes: &mut [u8], job: &Job) -> Result<()> {
        self.reader.read_window(&self.dataset, window, bytes, job)
    }

    /// The heights that loading a window takes.
    pub fn stored(&self, window: Window) -> Stored {
        self.with_source(|source| source.stored(window))
    }

    /// Prepares a window within half of the run's memory.
    pub fn load(&self, window: Window, run: &Run) -> Result<Terrain<'static>> {
        self.with_source(|source| {
            Terrain::in_half_of_memory(source, window, &Job::new(run)?.stage(0.0, 0.0))
        })
    }

    /// The heights of a window in metres, thinned or repeated to the given rows and columns.
    pub fn sketch(&self, window: Window, size: (usize, usize)) -> Result<Vec<f64>> {
        let read = || {
            let band = self.dataset.rasterband(self.reader.band)?;
            if self.reader.masked {
                cells::valid(&band, window, size)
            } else {
                cells::sketch(&band, window, size)
            }
        };
        let (encoding, mut heights) = (
            self.grid.encoding(self.sample),
            checked(read).map_err(|cause| self.reader.failure(cause))?,
        );
        heights
            .iter_mut()
            .for_each(|height| *height = encoding.metres(*height));
        Ok(heights)
    }
}

/// The name under which GDAL opens an input, and the raster.
fn open(input: &Input, role: &str) -> Result<(PathBuf, Dataset)> {
    let path = archive::terrain_in_archive(&input.path)?;
    let name = path.display();
    let dataset = reader::open(&path).map_err(|cause| {
        Error::Input(format!(
            "cannot open the {role} {name}: {}",
            cause.replace(&format!("{name}: "), "")
        ))
    })?;
    if dataset.raster_count() > 0 {
        return Ok((path, dataset));
    }
    let parts = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
    let choices: Vec<_> = parts
        .iter()
        .filter_map(|entry| entry.split_once("_NAME="))
        .map(|(_, choice)| choice)
        .collect();
    if choices.is_empty() {
        fail!(Input, "{name} has no raster band; give an elevation raster");
    }
    fail!(
        Input,
        "{name} holds several variables; give one of them as the {role}: {}",
        choices.join(", ")
    )
}

/// By name, since each GDAL knows more than the one before.
fn colour(band: &RasterBand) -> String {
    // SAFETY: the band is alive, and GDAL owns the name.
    unsafe {
        copied(gdal_sys::GDALGetColorInterpretationName(
            gdal_sys::GDALGetRasterColorInterpretation(band.c_rasterband()),
        ))
    }
}

fn fetch(band: &RasterBand, grid: &mut Grid, description: &mut Description) {
    (grid.nodata, grid.band_unit) = (band.no_data_value(), Some(band.unit()));
    (grid.scale, grid.offset) = (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0));
    // SAFETY: the band is alive, and GDAL owns the name.
    description.data_type = unsafe {
        copied(gdal_sys::GDALGetDataTypeName(
            gdal_sys::GDALGetRasterDataType(band.c_rasterband()),
        ))
    };
    // A mask of nodata that holds for the whole dataset comes from NODATA_VALUES, not from the band's value.
    description.masked = band
        .mask_flags()
        .is_ok_and(|flags| !flags.is_all_valid() && (!flags.is_nodata() || flags.is_per_dataset()));
    description.metadata.extend(
        ["", "IMAGE_STRUCTURE"]
            .iter()
            .filter_map(|domain| band.metadata_domain(domain))
            .flatten(),
    );
}
