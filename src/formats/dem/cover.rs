//! Opens the surface and the covers of a terrain.

use std::path::Path;

use gdal::spatial_ref::CoordTransform;
use gdal::vector::{Geometry, LayerAccess};

use super::{Dem, reader};
use crate::error::{Error, Result, fail};
use crate::formats::files::Input;
use crate::formats::guard::{attempted, checked};
use crate::formats::reprojection::{Origin, Reprojection};
use crate::formats::{crs, layers, members};
use crate::inputs::Inputs;
use crate::terrain::{Content, Layer, LayerKind, Raster, Shapes};
use crate::text::parse_length;

/// The layers of an input. Their files join those of `dem`.
pub(super) fn open(input: &Input, dem: &mut Dem) -> Result<Vec<Layer<'static>>> {
    let (mut inputs, mut layers) = (dem.inputs.clone(), Vec::new());
    if let Some(path) = &input.surface {
        layers.push(raster(
            &input.layer(path),
            LayerKind::Surface,
            dem,
            &mut inputs,
        )?);
    }
    for path in &input.cover {
        let is_raster = |path: &Path| reader::open(path).is_ok();
        let text = path
            .to_str()
            .filter(|_| !path.exists() && !is_raster(path))
            .unwrap_or_default();
        let split = text.rsplit_once(':').filter(|(file, height)| {
            file.len() > 1 && !height.contains('\\') && !height.starts_with('/')
        });
        layers.push(match split {
            Some((file, _)) if layers::open(without_layer(file).0, &[]).is_err() && is_raster(file.as_ref()) => {
                fail!(
                    Input,
                    "the cover {file} is a raster, whose cells are the heights; give it without a colon and a height"
                )
            }
            Some((file, height)) => shapes(file, Some(height), dem, &mut inputs)?,
            None if !is_raster(path) && layers::open(without_layer(&path.to_string_lossy()).0, &[]).is_ok() => {
                shapes(&path.to_string_lossy(), None, dem, &mut inputs)?
            }
            None => raster(&input.layer(path), LayerKind::Cover, dem, &mut inputs)?,
        });
    }
    dem.inputs = inputs;
    Ok(layers)
}

fn without_layer(file: &str) -> (&Path, Option<&str>) {
    file.split_once("|layername=")
        .map_or((file.as_ref(), None), |(path, layer)| {
            (path.as_ref(), Some(layer))
        })
}

fn raster(
    input: &Input,
    kind: LayerKind,
    dem: &Dem,
    inputs: &mut Inputs,
) -> Result<Layer<'static>> {
    let (own, name) = (
        Dem::raster(input, Some(kind))?,
        input.path.display().to_string(),
    );
    *inputs = inputs.with(&own.inputs);
    let change = match [dem, &own].map(|file| file.system.as_ref().map(crs::horizontal)) {
        [Some(from), Some(to)] if from != to => {
            Some(attempted(|| CoordTransform::new(&from, &to)).map_err(|cause| {
                Error::Input(format!(
                    "there is no way from the terrain's CRS to that of the {kind} {name}: {cause}; warp it first"
                ))
            })?)
        }
        [Some(_), None] => {
            log::info!("the {kind} {name} has no CRS, so it is taken to be in the terrain's");
            None
        }
        [None, Some(_)] => {
            log::warn!("the terrain has no CRS, so it is taken to be in that of the {kind} {name}; assign it one");
            None
        }
        _ => None,
    };
    let (grid, sample, access) = (own.grid.clone(), own.sample, own.access.clone());
    let mut raster = Raster::new(
        grid,
        sample,
        Box::new(move |window, bytes, job| own.read(window, bytes, job)),
    );
    raster.access = access;
    raster.from_terrain =
        change.map(|change| Box::new(move |x, y| crs::transform(&change, (x, y))) as _);
    Ok(Layer {
        kind,
        name,
        content: Content::Raster(Box::new(raster)),
    })
}

fn shapes(
    file: &str,
    height: Option<&str>,
    dem: &Dem,
    inputs: &mut Inputs,
) -> Result<Layer<'static>> {
    let (path, wanted) = without_layer(file);
    let dataset = layers::open(path, &[])?;
    members::gather(&dataset, inputs)?;
    let filled: Vec<_> = dataset
        .layers()
        .filter(|layer| layer.feature_count() > 0)
        .map(|layer| layer.name())
        .collect();
    if wanted.map_or(filled.len() > 1, |wanted| {
        !filled.iter().any(|name| name == wanted)
    }) {
        fail!(
            Input,
            "{} has the layers {}; give the cover as \"{0}|layername=NAME:HEIGHT\"",
            path.display(),
            filled.join(", ")
        );
    }
    let mut layer = layers::choose(&dataset, path, wanted, |_| true)?;
    let fields: Vec<_> = layer.defn().fields().map(|field| field.name()).collect();
    let column = height.and_then(|height| {
        let exact = fields.iter().position(|field| field == height);
        exact.or_else(|| {
            fields
                .iter()
                .position(|field| field.to_lowercase() == height.trim().to_lowercase())
        })
    });
    let fixed = height.and_then(|height| parse_length(height).ok());
    if column.is_none() && fixed.is_none() {
        let cause = height.map_or("has shapes, which need a height".into(), |height| {
            format!("has no field {height:?}")
        });
        let choices = if fields.is_empty() {
            String::new()
        } else {
            format!(", or with one of its fields: {}", fields.join(", "))
        };
        fail!(
            Input,
            "the cover {file} {cause}; give it with metres after a colon, as in {file}:15{choices}"
        );
    }
    let system = crs::stated(layer.spatial_ref()).map(|system| (system, Origin::File));
    let reprojection = Reprojection::new(file.into(), system, &dem.grid, dem.system.as_ref())?;
    let (mut shapes, mut skipped) = (Shapes::new(&dem.grid), 0);
    let unreadable = |cause| Error::Input(format!("cannot read the cover {file}: {cause}"));
    let mut features = layer.features();
    while let Some(feature) = checked(|| Ok(features.next())).map_err(unreadable)? {
        let failure = |cause| {
            Error::Input(format!(
                "the cover {file}, feature {}: {cause}",
                feature.fid().unwrap_or(0)
            ))
        };
        let metres = match column {
            Some(i) => Shapes::height(
                &feature
                    .field_as_string(i)
                    .ok()
                    .flatten()
                    .unwrap_or_default(),
                &fields[i],
            )
            .map_err(failure)?,
            None => fixed.unwrap_or(f64::NAN),
        };
        let placed = layers::geometry(&feature).and_then(|shape| {
            attempted(|| reprojection.apply_to(&layers::straightened(shape))).ok()
        });
        let added = placed
            .map_or(Ok(0), |shape| add(&mut shapes, &shape, metres))
            .map_err(failure)?;
        skipped += usize::from(added == 0);
    }
    if skipped > 0 {
        log::warn!(
            "{skipped} features of the cover {file} are points or have no place, so they hide nothing; give points a buffer"
        );
    }
    Ok(Layer {
        kind: LayerKind::Cover,
        name: file.into(),
        content: Content::Shapes(shapes.into()),
    })
}

/// Adds the polygons and lines of a shape, and gives their number.
fn add(shapes: &mut Shapes, shape: &Geometry, height: f64) -> std::result::Result<usize, String> {
    let vertices = |line: &Geometry| {
        (0..line.point_count() as i32)
            .map(|i| line.get_point(i))
            .map(|(x, y, _)| [x, y])
            .collect::<Vec<_>>()
    };
    let parts = (0..shape.geometry_count()).map(|i| shape.get_geometry(i));
    match shape.geometry_name().as_str() {
        "POLYGON" | "TRIANGLE" => {
            let rings: Vec<_> = parts
                .flat_map(|ring| vertices(&ring).into_iter().chain([[f64::NAN; 2]]))
                .collect();
            shapes.push(&rings, true, height).map(|()| 1)
        }
        "LINESTRING" | "LINEARRING" => shapes.push(&vertices(shape), false, height).map(|()| 1),
        _ => parts.map(|part| add(shapes, &part, height)).sum(),
    }
}
