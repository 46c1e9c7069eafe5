//! Opens a triangulated terrain: LandXML, PLY, a layer of 3-D triangles or points, or a raster.

mod found;
mod held;
mod landxml;
mod layer;
mod ply;
mod raster;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use self::found::Found;
use super::reprojection::place_observer;
use crate::error::{Error, Result, fail};
use crate::geometry::{Crs, Grid, MapUnit};
use crate::host::{SharedHost, extension, is_held, shown};
use crate::inputs::Disk;
use crate::inputs::Inputs;
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::files::Input;
use crate::messages::remark;
use crate::runtime::Job;
use crate::sight::Observer;
use crate::tin::{Mesh, delaunay};

/// The cells along the longer side of [`Tin::grid`].
const CELLS: f64 = 1000.0;
/// The format of a file is told from this many bytes at its start.
const START_BYTES: usize = 1 << 16;

pub(crate) struct Tin {
    pub mesh: Mesh,
    /// Cells over the mesh, with its CRS and its unit of heights.
    pub grid: Grid,
    pub inputs: Inputs,
    /// The observer in the mesh's CRS.
    pub observer: Observer,
    crs: Option<Projjson>,
    host: SharedHost,
}

/// The bytes of a file, unpacked if it is gzip.
fn unpacked(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut file = BufReader::with_capacity(START_BYTES, File::open(path)?);
    if !file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        return Ok(Box::new(file));
    }

    let decoder = MultiGzDecoder::new(file);
    Ok(Box::new(BufReader::with_capacity(START_BYTES, decoder)))
}

/// The start of a file as text. Without its zeros, UTF-16 reads like ASCII.
fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    if let Ok(file) = unpacked(path) {
        file.take(START_BYTES as u64).read_to_end(&mut start).ok();
    }
    String::from_utf8_lossy(&start).replace('\0', "")
}

fn is_landxml(start: &str) -> bool {
    let first_mark = start.trim_start_matches(|c: char| !c.is_ascii_graphic());
    first_mark.starts_with('<') && (start.contains("<LandXML") || start.contains(":LandXML"))
}

fn is_raster(host: &SharedHost, path: &Path) -> bool {
    let open = || host.quietly(|| host.open_raster(path, &[]));
    extension(path) != "csv" && open().is_ok_and(|raster| !raster.facts().colours.is_empty())
}

fn read(
    host: &SharedHost,
    input: &Input,
    wanted: Option<&str>,
    observer: &Observer,
    job: &Job,
) -> Result<Found> {
    let path = &input.path;
    if is_held(path) {
        return held::read(host, path, job);
    }

    let start = start_of(path);
    let is_ply = start.starts_with("ply");
    let is_own_format = is_ply || is_landxml(&start);
    if !is_own_format && wanted.is_none() && is_raster(host, path) {
        return raster::read(host, input, observer, job);
    }
    if input.band.is_some() || input.nodata.is_some() || input.void_height.is_some() {
        fail!(
            Argument,
            "{} is no raster, so it has no bands and no voids; leave those settings out",
            path.display()
        );
    }
    if !is_own_format {
        return layer::read(host, path, wanted, job);
    }

    let mut inputs = Inputs::default();
    inputs.add(vec![path.clone()], &Disk)?;
    let found = match unpacked(path) {
        Ok(file) if is_ply => ply::read(&**host, file, job),
        Ok(file) => landxml::read(&**host, file, &start, wanted, job),
        Err(cause) => Err(Error::Input(cause.to_string())),
    };

    match found {
        Err(Error::Input(cause)) => fail!(Input, "{}: {cause}", path.display()),
        found => Ok(Found { inputs, ..found? }),
    }
}

/// The CRS of a mesh for the engine. Its coordinates are converted if they are in another unit.
fn reconcile_units(host: &SharedHost, found: &mut Found, name: &Path) -> Result<Crs> {
    let name = name.display();
    let Some(stated) = &found.crs else {
        return Ok(Crs {
            unit: MapUnit::Metres(found.unit.unwrap_or(1.0)),
            ..Crs::default()
        });
    };

    let crs = Crs {
        to_lon_lat: stated.inverse(&**host),
        ..stated.interpreted().crs
    };

    match (found.unit, crs.unit) {
        // Programs write "foot" for either of the two feet.
        (Some(metres), MapUnit::Metres(own)) if (metres / own - 1.0).abs() > 1e-5 => {
            remark!(
                "{name} has coordinates in units of {metres} m, and they are converted to those of its CRS"
            );

            for [x, y, _] in &mut found.faces.vertices {
                *x = *x * metres / own;
                *y = *y * metres / own;
            }
        }
        (Some(_), MapUnit::Degrees(_)) => fail!(
            Input,
            "{name} has coordinates that are lengths, but a CRS in degrees; correct its CRS"
        ),
        _ => {}
    }
    Ok(crs)
}

/// Square cells over a mesh.
fn grid_over(mesh: &Mesh) -> Grid {
    let [low, high] = mesh.bounds();
    let size = (high[0] - low[0]).max(high[1] - low[1]) / CELLS;
    let [cols, rows] = [0, 1].map(|i| ((high[i] - low[i]) / size).ceil().max(1.0) as usize);

    Grid {
        transform: [low[0], size, 0.0, high[1], 0.0, -size],
        ..Grid::new(rows, cols, 1.0)
    }
}

impl Tin {
    /// `wanted` is the name of the surface or the layer, if the file has several.
    pub fn open(
        host: &SharedHost,
        input: &Input,
        wanted: Option<&str>,
        observer: &Observer,
        job: &Job,
    ) -> Result<Self> {
        if input.sea_level.is_some() {
            fail!(
                Argument,
                "a TIN takes no sea level; put the sea into the mesh"
            );
        }

        if input.has_cover() {
            fail!(
                Argument,
                "a TIN takes no surface and no cover; put what screens into the mesh"
            );
        }

        let mut found = read(host, input, wanted, observer, job)?;
        let crs = reconcile_units(host, &mut found, &shown(&input.path))?;

        // The reader of a raster has turned depths into heights itself.
        let has_depths = found
            .crs
            .as_ref()
            .is_some_and(|crs| crs.interpreted().depths);

        if has_depths && found.placed.is_none() {
            remark!(
                "{} holds depths, so they count as negative heights",
                shown(&input.path).display()
            );

            for [.., z] in &mut found.faces.vertices {
                *z = -*z;
            }
        }

        if found.faces.corners.is_empty() {
            found.faces = delaunay::triangulate(found.faces.vertices, job)?;
        }

        let mesh = Mesh::new(found.faces, job)?;

        // The reader of a raster has applied the user's unit of heights, and placed the observer.
        let z_unit = match found.placed {
            Some(_) => found.z_unit,
            None => input.z_unit.or(found.z_unit),
        };

        let grid = Grid {
            crs,
            z_unit,
            ..grid_over(&mesh)
        };

        // A site that is under two units wide is seldom in metres.
        if found.unit.is_none() && grid.transform[1] * CELLS < 2.0 {
            grid.warn_of_degrees();
        }

        let mut tin = Self {
            mesh,
            grid,
            inputs: found.inputs,
            observer: *observer,
            crs: found.crs,
            host: host.clone(),
        };

        tin.observer = match found.placed {
            Some(placed) => placed,
            None => place_observer(tin.frame(), input, observer)?,
        };
        Ok(tin)
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            host: &self.host,
            grid: &self.grid,
            crs: self.crs.as_ref(),
            is_drawn_downwards: false,
        }
    }
}
