//! Opens a triangulated terrain: LandXML, PLY, a layer of 3-D triangles or points, or a raster.

mod landxml;
mod layer;
mod ply;
mod raster;

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::crs::{self, Frame};
use super::drivers::extension;
use super::files::Input;
use super::guard::{Messages, attempted};
use super::reprojection::{Origin, Reprojection};
use crate::error::{Error, Result, fail};
use crate::inputs::{Disk, Inputs};
use crate::runtime::Job;
use crate::sight::{Observer, Position};
use crate::terrain::{Crs, Grid, MapUnit};
use crate::tin::{Faces, Mesh, delaunay};

/// The pixels along the longer side of [`Tin::grid`].
const PIXELS: f64 = 1000.0;

/// What a reader found.
#[derive(Default)]
struct Found {
    /// Without corners, its vertices are points to be triangulated.
    faces: Faces,
    system: Option<SpatialRef>,
    /// The metres in a unit of x and y, and in one of heights, where the file states them apart from its CRS.
    unit: Option<f64>,
    z_unit: Option<f64>,
    inputs: Inputs,
    /// The observer, if the reader had to bring it into its CRS.
    placed: Option<Observer>,
}

pub(crate) struct Tin {
    pub mesh: Mesh,
    /// Cells over the mesh, with its CRS and its unit of heights.
    pub grid: Grid,
    pub inputs: Inputs,
    /// In the mesh's CRS.
    pub observer: Observer,
    system: Option<SpatialRef>,
    _quiet: Messages,
}

/// The bytes of a file, unpacked if it is gzip.
fn unpacked(path: &Path) -> std::io::Result<Box<dyn BufRead>> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    Ok(match file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        true => Box::new(BufReader::with_capacity(
            1 << 16,
            flate2::bufread::MultiGzDecoder::new(file),
        )),
        false => Box::new(file),
    })
}

fn read(input: &Input, name: Option<&str>, observer: &Observer, job: &Job) -> Result<Found> {
    let (path, mut start) = (&input.path, Vec::new());
    unpacked(path)
        .and_then(|file| file.take(1 << 16).read_to_end(&mut start))
        .ok();
    // Without its zeros, UTF-16 reads like ASCII.
    let text = String::from_utf8_lossy(&start).replace('\0', "");
    let is_xml = text
        .trim_start_matches(|c: char| !c.is_ascii_graphic())
        .starts_with('<');
    let (is_landxml, is_ply) = (
        is_xml && (text.contains("<LandXML") || text.contains(":LandXML")),
        start.starts_with(b"ply"),
    );
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_RASTER,
        ..Default::default()
    };
    let is_raster = || {
        extension(path) != "csv"
            && attempted(|| Dataset::open_ex(path, options))
                .is_ok_and(|found| found.raster_count() > 0)
    };
    if !is_landxml && !is_ply && name.is_none() && is_raster() {
        return raster::read(input, observer, job);
    }
    if input.band.is_some() || input.nodata.is_some() || input.void_height.is_some() {
        fail!(
            Argument,
            "{} is no raster, so it has no bands and no voids; leave those settings out",
            path.display()
        );
    }
    if !is_landxml && !is_ply {
        return layer::read(path, name, job);
    }
    let mut inputs = Inputs::default();
    inputs.add(vec![path.clone()], &Disk)?;
    let file = unpacked(path).map_err(|cause| Error::Input(cause.to_string()));
    match file.and_then(|file| {
        if is_ply {
            ply::read(file, job)
        } else {
            landxml::read(file, &text, name, job)
        }
    }) {
        Err(Error::Input(cause)) => fail!(Input, "{}: {cause}", path.display()),
        found => Ok(Found { inputs, ..found? }),
    }
}

impl Tin {
    /// `name` is that of the surface or the layer, if the file has several.
    pub fn open(input: &Input, name: Option<&str>, observer: &Observer, job: &Job) -> Result<Self> {
        if input.surface.is_some() || !input.cover.is_empty() {
            fail!(
                Argument,
                "a TIN takes no surface and no cover; put what screens into the mesh"
            );
        }
        let (quiet, shown) = (Messages::catch(), input.path.display());
        let Found {
            mut faces,
            system,
            unit,
            z_unit,
            inputs,
            placed,
        } = read(input, name, observer, job)?;
        let mut crs = system.as_ref().map_or_else(Crs::default, |system| Crs {
            to_lon_lat: crs::inverse(system),
            ..crs::interpret(system).crs
        });
        match (unit, crs.unit) {
            (Some(metres), _) if system.is_none() => crs.unit = MapUnit::Metres(metres),
            // Programs write "foot" for either of the two feet.
            (Some(metres), MapUnit::Metres(own)) if (metres / own - 1.0).abs() > 1e-5 => {
                log::info!(
                    "{shown} has coordinates in units of {metres} m, and they are converted to those of its CRS"
                );
                faces
                    .vertices
                    .iter_mut()
                    .for_each(|[x, y, _]| (*x, *y) = (*x * metres / own, *y * metres / own));
            }
            (Some(_), MapUnit::Degrees(_)) => {
                fail!(
                    Input,
                    "{shown} has coordinates that are lengths, but a CRS in degrees; correct its CRS"
                )
            }
            _ => {}
        }
        if faces.corners.is_empty() {
            faces = delaunay::triangulate(faces.vertices, job)?;
        }
        let mesh = Mesh::new(faces, job)?;
        let [low, high] = mesh.bounds();
        let size = (high[0] - low[0]).max(high[1] - low[1]) / PIXELS;
        let [cols, rows] = [0, 1].map(|i| ((high[i] - low[i]) / size).ceil().max(1.0) as usize);
        let transform = [low[0], size, 0.0, high[1], 0.0, -size];
        let z_unit = if placed.is_some() {
            z_unit
        } else {
            input.z_unit.or(z_unit)
        };
        let grid = Grid {
            transform,
            crs,
            z_unit,
            ..Grid::new(rows, cols, 1.0)
        };
        // A site that is under two units wide is seldom in metres.
        if unit.is_none() && size * PIXELS < 2.0 {
            grid.warn_of_degrees();
        }
        let mut observer = placed.unwrap_or(*observer);
        if let (None, Position::Map(x, y)) = (placed, observer.position) {
            let named = input
                .at_crs
                .as_deref()
                .map(crs::parse)
                .transpose()?
                .map(|system| (system, Origin::User));
            let (x, y) = Reprojection::new("the observer".into(), named, &grid, system.as_ref())?
                .apply((x, y), false)?;
            observer.position = Position::Map(x, y);
        }
        Ok(Self {
            mesh,
            grid,
            inputs,
            observer,
            system,
            _quiet: quiet,
        })
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            grid: &self.grid,
            system: self.system.as_ref(),
        }
    }
}
