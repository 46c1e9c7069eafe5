//! Opens a terrain and reads its heights, on all threads where the format allows.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use gdal::raster::{ColorInterpretation, GdalDataType, RasterBand};
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags, Metadata};
use rayon::prelude::*;

use crate::error::{Error, Result, fail};
use crate::formats::crs;
use crate::formats::files::Input;
use crate::formats::guard::{Messages, SmallCache, attempted, checked, status, with_options};
use crate::runtime::{Job, Meter};
use crate::sight::{Method, Position};
use crate::terrain::{Flat, Grid, MAX_SIDE, SampleType, Source, Terrain, Window};

/// About this many bytes are read at a time.
const PIECE_BYTES: usize = 512 << 10;

/// An open terrain. While it lives, GDAL is quiet and frugal.
pub(crate) struct Dem {
    pub grid: Grid,
    pub sample: SampleType,
    pub system: Option<SpatialRef>,
    /// The files that it is made of.
    pub files: Vec<PathBuf>,
    pub dataset: Dataset,
    pub reader: Reader,
    flat: Option<Arc<Flat>>,
    at_crs: Option<String>,
    _guards: (SmallCache, Messages),
}

/// What any thread needs to read heights.
pub(crate) struct Reader {
    pub path: PathBuf,
    band: usize,
    sample: SampleType,
    /// Voids are in a mask band. Then heights are read as floats, and those become NaN.
    masked: bool,
    block: (usize, usize),
    /// Further handles, where several can read the file at once.
    handles: Option<Mutex<Vec<Dataset>>>,
}

fn open(path: &Path) -> std::result::Result<Dataset, String> {
    // Uncompressed GeoTIFF goes straight to our buffer, and each handle of a mosaic opens its own tiles.
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_RASTER | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
        ..Default::default()
    };
    with_options(&[("GTIFF_DIRECT_IO", "YES"), ("VRT_SHARED_SOURCE", "0")], || {
        attempted(|| Dataset::open_ex(path, options))
    })
}

impl Dem {
    /// Opens the terrain on which `method` is to run.
    pub fn open_for(input: &Input, method: &Method) -> Result<Self> {
        let dem = method.check().and_then(|_| Self::open(input))?;
        if method.refraction.is_some() && method.curvature_on(&dem.grid.crs).is_none() {
            log::warn!(
                "refraction has no effect, since curvature is off; on terrain without a CRS, --curvature turns it on"
            );
        }
        Ok(dem)
    }

    pub fn open(input: &Input) -> Result<Self> {
        let guards = (SmallCache::new(), Messages::catch());
        let path = crate::formats::drivers::terrain_in_archive(&input.path)?;
        let name = path.display();
        let dataset = open(&path).map_err(|cause| {
            Error::Input(format!("cannot open the terrain {name}: {}", cause.replace(&format!("{name}: "), "")))
        })?;
        let (cols, rows) = dataset.raster_size();
        if rows > MAX_SIDE || cols > MAX_SIDE {
            fail!(Input, "{name} has {rows} rows and {cols} columns; the limit is {MAX_SIDE} of each");
        }
        let files = files(&dataset);
        crate::formats::truncation::check(&dataset, &files)?;
        let band = choose_band(&dataset, input)?;
        let masked = band.mask_flags().is_ok_and(|flags| !flags.is_all_valid() && !flags.is_nodata());
        let sample = sample_type(&band, masked, input)?;
        let system = crs::stated(dataset.spatial_ref().ok());
        let mut grid = Grid::new(rows, cols, 1.0);
        match dataset.geo_transform() {
            Ok(transform) => grid.transform = transform,
            Err(_) => {
                log::warn!("{name} has no position or cell size, so cells are 1 m wide, x counts columns and y rows");
                grid.transform = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
            }
        }
        grid.crs = system.as_ref().map(crs::describe).unwrap_or_default();
        (grid.nodata, grid.z_unit) = (input.nodata.or(band.no_data_value()), input.z_unit);
        (grid.scale, grid.offset, grid.band_unit) =
            (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0), Some(band.unit()));
        grid.check().map_err(|cause| Error::Input(format!("{name}: {cause}")))?;
        let shared = ["GTiff", "VRT", "HFA"].contains(&dataset.driver().short_name().as_str())
            && !name.to_string().starts_with("/vsi");
        let (block, band) = (band.block_size(), input.band.unwrap_or(1));
        let reader = Reader {
            path,
            band,
            sample,
            masked,
            block: (block.1.max(1), block.0.max(1)),
            handles: shared.then(Mutex::default),
        };
        let flat = crate::formats::drivers::flat(&dataset, &reader.path, sample).filter(|_| !masked).map(Arc::new);
        Messages::warn();
        Ok(Self { grid, sample, system, files, dataset, reader, flat, at_crs: input.at_crs.clone(), _guards: guards })
    }

    /// The CRS that the caller's coordinates are in, if it is not the terrain's.
    pub fn at_system(&self) -> Result<Option<SpatialRef>> {
        self.at_crs.as_deref().map(crs::parse).transpose()
    }

    /// A position that the caller gave, in the terrain's CRS.
    pub fn place(&self, position: Position) -> Result<Position> {
        position.check()?;
        let Position::Map(x, y) = position else { return Ok(position) };
        let (x, y) = crs::Reprojection::new(self.at_system()?.as_ref(), self.system.as_ref())?.apply((x, y))?;
        Ok(Position::Map(x, y))
    }

    /// Runs `work` with the heights as a source.
    pub fn with_source<T>(&self, work: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
        work(&mut Source {
            grid: &self.grid,
            sample: self.sample,
            read: &mut |window, bytes, job| self.read(window, bytes, job),
            flat: self.flat.as_ref(),
        })
    }

    /// Prepares a window within half of the job's memory.
    pub fn load(&self, window: Window, job: &Job) -> Result<Terrain<'static>> {
        self.with_source(|source| Terrain::in_half_of_memory(source, window, job))
    }

    fn read(&self, window: Window, bytes: &mut [u8], job: &Job) -> Result<()> {
        let reader = &self.reader;
        let pieces = reader.pieces(window, bytes);
        if reader.handles.is_some() && job.threads() > 1 && pieces.len() > 1 {
            let read =
                |meter: &Meter| pieces.into_par_iter().try_for_each(|piece| reader.read_on_any_thread(piece, meter));
            return job.parallel(window.cells() as u64, read);
        }
        let count = pieces.len();
        for (i, piece) in pieces.into_iter().enumerate() {
            job.report(i as f64 / count as f64)?;
            reader.read(&self.dataset, piece)?;
        }
        Ok(())
    }

    /// The heights of a window in metres, thinned or repeated to the given rows and columns.
    pub fn sketch(&self, window: Window, size: (usize, usize)) -> Result<Vec<f64>> {
        let (encoding, failure) = (self.grid.encoding(self.sample), |cause| self.reader.failure(cause));
        let band = checked(|| self.dataset.rasterband(self.reader.band)).map_err(failure)?;
        let mut heights = checked(|| crate::formats::raster::sketch(&band, window, size)).map_err(failure)?;
        heights.iter_mut().for_each(|height| *height = encoding.metres(*height));
        if self.reader.masked {
            let mask =
                checked(|| crate::formats::raster::sketch(&band.open_mask_band()?, window, size)).map_err(failure)?;
            heights.iter_mut().zip(mask).filter(|(_, valid)| *valid == 0.0).for_each(|(height, _)| *height = f64::NAN);
        }
        Ok(heights)
    }
}

fn choose_band<'a>(dataset: &'a Dataset, input: &Input) -> Result<RasterBand<'a>> {
    let (name, count, number) = (input.path.display(), dataset.raster_count(), input.band.unwrap_or(1));
    if count == 0 {
        let parts = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
        let choices: Vec<_> =
            parts.iter().filter_map(|entry| entry.split_once("_NAME=")).map(|(_, choice)| choice).collect();
        if choices.is_empty() {
            fail!(Input, "{name} has no raster band; give an elevation raster");
        }
        fail!(Input, "{name} holds several variables; give one of them as the terrain: {}", choices.join(", "));
    }
    let Some(band) = (1..=count).contains(&number).then(|| dataset.rasterband(number).ok()).flatten() else {
        fail!(Input, "{name} has no band {number}; choose one from 1 to {count}");
    };
    let colours =
        matches!(band.color_interpretation(), ColorInterpretation::RedBand | ColorInterpretation::PaletteIndex);
    if input.band.is_none() && band.band_type() == GdalDataType::UInt8 && (colours || count == 3) {
        fail!(
            Input,
            "{name} is a colour picture (RGB or palette), not heights; give the elevation raster, or --band 1 to use it anyway"
        );
    }
    if input.band.is_none()
        && count > 1
        && dataset.rasterband(2).is_ok_and(|band| band.color_interpretation() != ColorInterpretation::AlphaBand)
    {
        log::warn!("{name} has {count} bands and the first is taken as heights; --band chooses another");
    }
    Ok(band)
}

/// The narrowest of the engine's types that holds the band's values.
fn sample_type(band: &RasterBand, masked: bool, input: &Input) -> Result<SampleType> {
    use gdal_sys::GDALDataType::{GDT_Byte, GDT_Float32, GDT_Int16, GDT_Int32, GDT_UInt16};
    // SAFETY: the band is alive, and both calls only look a value up.
    let (stored, complex) = unsafe {
        let stored = gdal_sys::GDALGetRasterDataType(band.c_rasterband());
        (stored, gdal_sys::GDALDataTypeIsComplex(stored) != 0)
    };
    if complex || band.metadata_item("PIXELTYPE", "IMAGE_STRUCTURE").is_some_and(|kind| kind == "SIGNEDBYTE") {
        fail!(
            Input,
            "{} holds complex numbers or signed bytes; convert its heights to Float32 or Int16",
            input.path.display()
        );
    }
    #[allow(non_upper_case_globals)]
    Ok(match stored {
        GDT_Byte | GDT_Int16 if !masked => SampleType::I16,
        GDT_UInt16 if !masked => SampleType::U16,
        GDT_Int32 if !masked => SampleType::I32,
        GDT_Byte | GDT_Int16 | GDT_UInt16 | GDT_Float32 => SampleType::F32,
        _ => SampleType::F64,
    })
}

pub(crate) fn files(dataset: &Dataset) -> Vec<PathBuf> {
    // SAFETY: the dataset is alive. The list is ours, ends with a null pointer, and is freed once.
    unsafe {
        let list = gdal_sys::GDALGetFileList(dataset.c_dataset());
        let names = (0..gdal_sys::CSLCount(list.cast()) as usize).map(|i| std::ffi::CStr::from_ptr(*list.add(i)));
        let files = names.map(|name| name.to_string_lossy().into_owned().into()).collect();
        gdal_sys::CSLDestroy(list);
        files
    }
}

/// A part of a buffer of heights: a window, and the bytes of each of its rows.
struct Piece<'a> {
    window: Window,
    first: *mut u8,
    row_bytes: usize,
    buffer: std::marker::PhantomData<&'a mut [u8]>,
}

// SAFETY: the pieces of a buffer borrow it and do not overlap.
unsafe impl Send for Piece<'_> {}

impl Reader {
    fn failure(&self, cause: String) -> Error {
        Error::Input(format!("cannot read {}: {cause}; the file may be truncated or damaged", self.path.display()))
    }

    /// Cuts `window` along the file's blocks, so that no block is decoded twice.
    fn pieces<'a>(&self, window: Window, bytes: &'a mut [u8]) -> Vec<Piece<'a>> {
        let (size, (block_rows, block_cols)) = (self.sample.size(), self.block);
        assert_eq!(bytes.len(), window.cells() * size);
        let cols = (PIECE_BYTES / size / block_rows.min(window.rows)).max(1).next_multiple_of(block_cols);
        let rows = (PIECE_BYTES / size / cols.min(window.cols)).max(1).next_multiple_of(block_rows);
        let starts = |range: std::ops::Range<usize>, step: usize| (range.start / step * step..range.end).step_by(step);
        let whole = starts(window.row_range(), rows)
            .flat_map(|row| starts(window.col_range(), cols).map(move |col| Window { row, col, rows, cols }));
        let start = bytes.as_mut_ptr();
        let piece = |part: Window| Piece {
            window: part,
            first: start.wrapping_add(window.index(part.row, part.col) * size),
            row_bytes: window.cols * size,
            buffer: std::marker::PhantomData,
        };
        whole.filter_map(|part| part.intersect(&window)).map(piece).collect()
    }

    fn read_on_any_thread(&self, piece: Piece, meter: &Meter) -> Result<()> {
        let (_messages, cells) = (Messages::catch(), piece.window.cells());
        let handles = || self.handles.as_ref().map(|handles| handles.lock().unwrap_or_else(PoisonError::into_inner));
        let idle = handles().and_then(|mut handles| handles.pop());
        let dataset = idle.map_or_else(|| open(&self.path), Ok).map_err(|cause| self.failure(cause))?;
        self.read(&dataset, piece)?;
        handles().iter_mut().zip([dataset]).for_each(|(handles, dataset)| handles.push(dataset));
        meter.add(cells as u64)
    }

    fn read(&self, dataset: &Dataset, piece: Piece) -> Result<()> {
        use gdal_sys::GDALDataType::{GDT_Float32, GDT_Float64, GDT_Int16, GDT_Int32, GDT_UInt16};
        let (Window { row, col, rows, cols }, size) = (piece.window, self.sample.size());
        let kind = match self.sample {
            SampleType::I16 => GDT_Int16,
            SampleType::U16 => GDT_UInt16,
            SampleType::I32 => GDT_Int32,
            SampleType::F32 => GDT_Float32,
            SampleType::F64 => GDT_Float64,
        };
        let read = || {
            let band = dataset.rasterband(self.band)?;
            let [x, y, width, height] = [col, row, cols, rows].map(|value| value as i32);
            // SAFETY: the piece owns `rows` lines of `cols` values of this type, `row_bytes` apart.
            status(unsafe {
                let (to, line, flag) = (piece.first.cast(), piece.row_bytes as i64, gdal_sys::GDALRWFlag::GF_Read);
                gdal_sys::GDALRasterIOEx(
                    band.c_rasterband(),
                    flag,
                    x,
                    y,
                    width,
                    height,
                    to,
                    width,
                    height,
                    kind,
                    size as i64,
                    line,
                    std::ptr::null_mut(),
                )
            })?;
            if (row + rows) % self.block.0 == 0 && dataset.driver().short_name() == "GTiff" {
                // SAFETY: the band is alive. These blocks are done with, and the next can use their memory.
                status(unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) })?;
            }
            if self.masked {
                let mask = band.open_mask_band()?.read_as::<u8>(
                    (col as isize, row as isize),
                    (cols, rows),
                    (cols, rows),
                    None,
                )?;
                for (i, _) in mask.data().iter().enumerate().filter(|(_, valid)| **valid == 0) {
                    // SAFETY: the cell lies in the piece. A float with every bit set is NaN.
                    unsafe { piece.first.add(i / cols * piece.row_bytes + i % cols * size).write_bytes(0xff, size) };
                }
            }
            Ok(())
        };
        with_options(&[("VRT_SHARED_SOURCE", "0")], || checked(read)).map_err(|cause| self.failure(cause))
    }
}
