//! The file primitives through GDAL, for the command, for Rust and for C. No other code calls GDAL.

mod crs;
mod formats;
mod guard;
mod operation;
mod raster;
mod raster_output;
mod vector;
mod vector_output;
mod virtual_files;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use self::guard::tune_process;
use crate::host::{
    Format, FormatQuery, HeldMesh, Host, NewRaster, NewTable, Outcome, RasterCopy, RasterFile,
    RasterSink, Settings, SharedHost, Stamp, TableSink, Transformation, VectorFile, VectorRequest,
};

struct Gdal {
    systems: crs::Systems,
}

/// A host for one job.
pub(crate) fn host() -> SharedHost {
    // An earlier job of this thread may have failed before it passed its warnings on.
    guard::take_warnings();

    Arc::new(Gdal {
        systems: crs::Systems::default(),
    })
}

impl Host for Gdal {
    fn open_raster(&self, name: &Path, settings: &Settings) -> Outcome<Box<dyn RasterFile>> {
        let raster = raster::Raster::open(name, settings, self.systems.clone())?;
        Ok(Box::new(raster))
    }

    fn open_vector(&self, request: &VectorRequest) -> Outcome<Box<dyn VectorFile>> {
        let vector = vector::Vector::open(request, self.systems.clone())?;
        Ok(Box::new(vector))
    }

    fn read_mesh(&self, _: &Path) -> Outcome<HeldMesh> {
        Err("there is no such file".into())
    }

    fn list_archive(&self, name: &Path) -> Outcome<Vec<PathBuf>> {
        guard::attempted(|| ::gdal::vsi::read_dir(name, true))
    }

    fn read_bytes(&self, name: &Path, offset: u64, bytes: &mut [u8]) -> Outcome<usize> {
        virtual_files::read(name, offset, bytes)
    }

    fn stamp(&self, name: &Path) -> Outcome<Stamp> {
        virtual_files::stamp(name)
    }

    fn forget(&self, name: &Path) -> Outcome<()> {
        virtual_files::forget(name)
    }

    fn setting(&self, key: &str) -> Option<String> {
        guard::setting(key)
    }

    fn describe_crs(&self, definition: &str) -> Outcome<String> {
        let system = self.systems.parse(definition)?;
        self.systems.describe(system)
    }

    fn transformation(&self, from: &str, to: &str) -> Outcome<Option<Box<dyn Transformation>>> {
        self.systems.transformation(from, to)
    }

    fn find_formats(&self, query: &FormatQuery) -> Outcome<Vec<Format>> {
        Ok(formats::find(query))
    }

    fn create_raster(&self, raster: &NewRaster) -> Outcome<Box<dyn RasterSink>> {
        let system = raster.crs.as_deref().map(|crs| self.systems.parse(crs));
        raster_output::create(raster, system.transpose()?)
    }

    fn copy_raster(&self, copy: &RasterCopy, go_on: &dyn Fn(f64) -> bool) -> Outcome<()> {
        raster_output::copy(copy, go_on)
    }

    fn create_table(&self, table: &NewTable) -> Outcome<Box<dyn TableSink>> {
        let system = table.crs.as_deref().map(|crs| self.systems.parse(crs));
        vector_output::create(table, system.transpose()?)
    }

    fn take_warnings(&self) -> Vec<String> {
        guard::take_warnings()
    }
}
