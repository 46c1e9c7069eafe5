//! Opens the surface and the covers of a terrain.

use std::path::{Path, PathBuf};

use super::HeightFile;
use crate::cover::{Content, CoverLayer, LayerKind, Raster, Shapes};
use crate::error::{Error, Result, fail};
use crate::geometry::Grid;
use crate::host::{Feature, Shape, SharedHost, VectorRequest, is_held, split_layer};
use crate::inputs::Inputs;
use crate::jobs::crs::Frame;
use crate::jobs::files::{CoverShapes, Input};
use crate::jobs::reading::layers::{LayerFile, VectorLayer};
use crate::jobs::reading::reprojection::Reprojection;
use crate::messages::{remark, warning};
use crate::text::parse_length;

/// Where one surface or cover was read from.
pub(crate) struct CoverFile {
    pub kind: LayerKind,
    pub name: String,
    pub files: Vec<PathBuf>,
    /// The name of its CRS.
    pub crs: Option<String>,
    /// It is `None` for shapes.
    pub grid: Option<Grid>,
}

pub(crate) type Opened = (CoverLayer<'static>, CoverFile);

/// Opens every layer of an input, and adds their files to `inputs`.
pub(crate) fn open_all(input: &Input, frame: Frame, inputs: &mut Inputs) -> Result<Vec<Opened>> {
    let mut layers = Vec::new();

    if let Some(path) = &input.surface {
        let surface = input.layer(path);
        layers.push(raster(&surface, LayerKind::Surface, frame, inputs)?);
    }
    for path in &input.cover {
        layers.push(match as_shapes(frame.host, path)? {
            Some(cover) => shapes(&cover, frame, inputs)?.0,
            None => raster(&input.layer(path), LayerKind::Cover, frame, inputs)?,
        });
    }

    let mut has_its_field = Vec::new();
    for cover in &input.cover_shapes {
        let (layer, uses_column) = shapes(cover, frame, inputs)?;
        layers.push(layer);
        has_its_field.extend(cover.field.as_ref().map(|field| (field, uses_column)));
    }

    for (field, _) in &has_its_field {
        if !has_its_field.contains(&(field, true)) {
            fail!(
                Input,
                "no cover has the field {field:?}; check its spelling, or leave it out"
            );
        }
    }
    Ok(layers)
}

/// Reads a cover as the user wrote it: `FILE:HEIGHT`, `FILE:FIELD` or `FILE`. It is `None` for a
/// raster.
fn as_shapes(host: &SharedHost, path: &Path) -> Result<Option<CoverShapes>> {
    let is_raster = |path: &Path| host.quietly(|| host.open_raster(path, &[]).is_ok());
    let has_layers = |file: &str| LayerFile::exists(host, split_layer(file).0);
    if is_held(path) || is_raster(path) {
        return Ok(None);
    }

    // The colon of a drive letter or of an address is followed by a slash.
    let text = path.to_string_lossy();
    let with_height = text.rsplit_once(':').filter(|(file, height)| {
        !path.exists() && file.len() > 1 && !height.contains('\\') && !height.starts_with('/')
    });
    let Some((file, height)) = with_height else {
        return Ok(has_layers(&text).then(|| CoverShapes::new(&text)));
    };

    if !has_layers(file) && is_raster(file.as_ref()) {
        fail!(
            Input,
            "the cover {file} is a raster, whose cells are the heights; give it without a colon and a height"
        );
    }
    Ok(Some(CoverShapes {
        field_or_height: Some(height.into()),
        ..CoverShapes::new(file)
    }))
}

fn raster(input: &Input, kind: LayerKind, frame: Frame, inputs: &mut Inputs) -> Result<Opened> {
    let file = HeightFile::open(frame.host, input, Some(kind))?;
    let name = file.facts().name.clone();
    *inputs = inputs.with(&file.inputs);

    let from_terrain = match (frame.crs, file.frame().crs) {
        (Some(from), Some(to)) => from.transformation(&**frame.host, to).map_err(|cause| {
            Error::Input(format!(
                "there is no way from the terrain's CRS to that of the {kind} {name}: {cause}; warp it first"
            ))
        })?,
        (Some(_), None) => {
            remark!("the {kind} {name} has no CRS, so it is taken to be in the terrain's");
            None
        }
        (None, Some(_)) => {
            warning!(
                "the terrain has no CRS, so it is taken to be in that of the {kind} {name}; assign it one"
            );
            None
        }
        (None, None) => None,
    };

    let origin = CoverFile {
        kind,
        name: name.clone(),
        files: file.inputs.files().into(),
        crs: file.grid.crs.name.clone(),
        grid: Some(file.grid.clone()),
    };

    let access = file.access.clone();
    let mut raster = Raster::new(
        file.grid.clone(),
        file.sample,
        Box::new(move |window, bytes, job| file.read(window, bytes, job)),
    );
    raster.access = access;
    raster.from_terrain = from_terrain.map(|way| Box::new(move |x, y| way.moved((x, y))) as _);

    let layer = CoverLayer {
        kind,
        name,
        content: Content::Raster(Box::new(raster)),
    };
    Ok((layer, origin))
}

/// Where the shapes of one layer get their heights from.
struct Heights {
    /// The place and the name of a column.
    column: Option<(usize, String)>,
    /// The metres of a shape that has no value in the column.
    otherwise: Option<f64>,
}

impl Heights {
    fn find(cover: &CoverShapes, layer: &VectorLayer, name: &str) -> Result<Self> {
        let fields: Vec<_> = layer.facts.columns.iter().map(|one| one.text()).collect();
        let wanted = cover.field.as_ref().or(cover.field_or_height.as_ref());

        let place = wanted.and_then(|wanted| {
            let is_alike = |field: &String| field.to_lowercase() == wanted.trim().to_lowercase();
            let exact = fields.iter().position(|field| field == wanted);
            exact.or_else(|| fields.iter().position(is_alike))
        });

        let typed = cover.field_or_height.as_deref().filter(|_| place.is_none());
        let otherwise = cover
            .height
            .or(typed.and_then(|text| parse_length(text).ok()));

        if place.is_some() || otherwise.is_some() {
            return Ok(Self {
                column: place.map(|place| (place, fields[place].clone())),
                otherwise,
            });
        }

        let cause = match wanted {
            Some(wanted) => format!("has no field {wanted:?}"),
            None => "has shapes, which need a height".into(),
        };

        let remedy = crate::advice::Setting::CoverHeight.set_to(name);
        let choices = if fields.is_empty() {
            String::new()
        } else {
            format!(", or with one of its fields: {}", fields.join(", "))
        };
        fail!(Input, "the cover {name} {cause}; {remedy}{choices}")
    }

    /// Says where the heights are from.
    fn report(&self, cover: &CoverShapes, name: &str) {
        match (&cover.field, &self.column, self.otherwise) {
            (Some(field), None, Some(metres)) => {
                warning!(
                    "the cover {name} has no field {field:?}, so all of it is {metres} m high"
                );
            }
            (_, column, metres) => {
                let source = column
                    .as_ref()
                    .map(|(_, column)| format!("its heights from the field {column}"));
                let source = source.or(metres.map(|metres| format!("the height {metres} m")));
                remark!("the cover {name} has {}", source.unwrap_or_default());
            }
        }
    }

    /// The metres of a feature, which are NaN if they are unknown.
    fn of(&self, feature: &Feature) -> std::result::Result<f64, String> {
        let own = match &self.column {
            Some((place, name)) => Shapes::height(&feature.values[*place].text(), name)?,
            None => f64::NAN,
        };

        Ok(if own.is_nan() {
            self.otherwise.unwrap_or(f64::NAN)
        } else {
            own
        })
    }
}

fn choose_layer<'a>(file: &'a LayerFile, wanted: Option<&str>) -> Result<VectorLayer<'a>> {
    let filled = file.filled_layers();
    let is_unclear = match wanted {
        Some(wanted) => !filled.contains(&wanted),
        None => filled.len() > 1,
    };

    if is_unclear {
        fail!(
            Input,
            "{0} has the layers {1}; give the cover as \"{0}|layername=NAME:HEIGHT\"",
            file.name(),
            filled.join(", ")
        );
    }

    file.choose(wanted, |_| true)
}

/// Gives the layer, and whether a column gave its heights.
fn shapes(cover: &CoverShapes, frame: Frame, inputs: &mut Inputs) -> Result<(Opened, bool)> {
    let earlier = inputs.files().len();
    let (path, wanted) = split_layer(&cover.file);
    let file = LayerFile::open(frame.host, &VectorRequest::new(path), inputs)?;
    let layer = choose_layer(&file, wanted)?;
    let name = wanted.map_or(file.name(), |_| &cover.file);

    let heights = Heights::find(cover, &layer, name)?;
    if is_held(path) || cover.field.is_some() {
        heights.report(cover, name);
    }
    let reprojection = Reprojection::new(frame, name.into(), layer.crs_with_origin())?;

    let mut shapes = Shapes::of_cover(frame.grid);
    let mut skipped = 0;
    for feature in layer.features() {
        let feature = feature?;
        let id = feature.id.text();
        let failure = |cause| Error::Input(format!("the cover {name}, feature {id}: {cause}"));
        let metres = heights.of(&feature).map_err(failure)?;

        let mut is_drawn = false;
        for part in layer.parts(&feature)? {
            if part.shape != Shape::Point
                && let Some(outline) = reprojection.outline(&part.rings)
            {
                let is_polygon = part.shape == Shape::Polygon;
                shapes.push(&outline, is_polygon, metres).map_err(failure)?;
                is_drawn = true;
            }
        }

        skipped += usize::from(!is_drawn);
    }

    if skipped > 0 {
        warning!(
            "{skipped} features of the cover {name} are points or have no place, so they hide nothing; \
             give points a buffer"
        );
    }

    let origin = CoverFile {
        kind: LayerKind::Cover,
        name: name.into(),
        files: inputs.files()[earlier..].into(),
        crs: layer.crs().and_then(|crs| crs.interpreted().crs.name),
        grid: None,
    };
    let layer = CoverLayer {
        kind: LayerKind::Cover,
        name: name.into(),
        content: Content::Shapes(shapes.into()),
    };
    Ok(((layer, origin), heights.column.is_some()))
}
