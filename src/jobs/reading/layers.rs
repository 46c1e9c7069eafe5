//! Opens a file of layers, chooses the one to read, and goes through its features.

use std::path::Path;

use super::geometry_table::{TidyCopy, is_text};
use super::members;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::host::{
    Feature, LayerFacts, Outcome, SharedHost, VectorFile, VectorRequest, is_held, shown,
};
use crate::inputs::{Disk, Inputs};
use crate::jobs::crs::Projjson;
use crate::jobs::reading::reprojection::Origin;
use crate::jobs::wkb::{self, Part};
use crate::storage::unreadable;

/// The features that are fetched at a time. The first batch is small, since it often settles a
/// choice.
const FIRST_BATCH: usize = 64;
const BATCH: usize = 1024;

pub(super) struct LayerFile {
    file: Box<dyn VectorFile>,
    /// Its name for messages.
    name: String,
    is_held: bool,
    /// The file that is open, if that stands in for the user's. It is removed after `file` is
    /// closed.
    _copy: Option<TidyCopy>,
}

impl LayerFile {
    /// Opens a file, or a tidy copy of a CSV file of geometries, and adds what it is made of to
    /// `inputs`.
    pub fn open(host: &SharedHost, request: &VectorRequest, inputs: &mut Inputs) -> Result<Self> {
        let name = shown(request.name).display().to_string();
        let copy = TidyCopy::of(request.name, &name).map_err(|cause| unreadable(&name, cause))?;
        let Some(copy) = copy else {
            return Self::open_as_it_is(host, request, inputs);
        };

        inputs.add(vec![request.name.into()], &Disk)?;
        let of_copy = VectorRequest {
            name: &copy.path(),
            ..*request
        };
        let file = host
            .open_vector(&of_copy)
            .map_err(|cause| unreadable(&name, cause))?;

        Ok(Self {
            file,
            name,
            is_held: false,
            _copy: Some(copy),
        })
    }

    pub fn open_as_it_is(
        host: &SharedHost,
        request: &VectorRequest,
        inputs: &mut Inputs,
    ) -> Result<Self> {
        let file = host.open_vector(request).map_err(|cause| {
            let name = shown(request.name);
            Error::Input(format!(
                "cannot open {} as a vector layer: {cause}",
                name.display()
            ))
        })?;

        members::of_vector(host, &*file, inputs)?;

        Ok(Self {
            name: file.facts().name.clone(),
            file,
            is_held: is_held(request.name),
            _copy: None,
        })
    }

    pub fn exists(host: &SharedHost, path: &Path) -> bool {
        (is_text(path) && path.is_file())
            || host.quietly(|| host.open_vector(&VectorRequest::new(path)).is_ok())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn format(&self) -> &str {
        &self.file.facts().format
    }

    fn layer_names(&self) -> &[String] {
        &self.file.facts().layers
    }

    fn has_features(&self, index: usize) -> bool {
        self.file.count(index) != Ok(0)
    }

    /// The names of the layers that have features.
    pub fn filled_layers(&self) -> Vec<&str> {
        let names = self.layer_names().iter().enumerate();
        names
            .filter(|(index, _)| self.has_features(*index))
            .map(|(_, name)| name.as_str())
            .collect()
    }

    fn layer(&self, index: usize) -> Result<VectorLayer<'_>> {
        let facts = self.file.layer(index);
        Ok(VectorLayer {
            file: self,
            index,
            facts: facts.map_err(|cause| unreadable(self.name(), cause))?,
        })
    }

    /// The layer with the given name, or else the only one that has features, or else the only one
    /// of those that `suits`.
    pub fn choose(
        &self,
        name: Option<&str>,
        suits: impl Fn(&VectorLayer) -> bool,
    ) -> Result<VectorLayer<'_>> {
        let names = self.layer_names();
        let mut choices: Vec<_> = (0..names.len())
            .filter(|&index| name.is_none_or(|name| names[index] == name))
            .collect();

        if choices.len() > 1 {
            choices.retain(|&index| self.has_features(index));
        }
        if choices.len() > 1 {
            choices.retain(|&index| self.layer(index).is_ok_and(|layer| suits(&layer)));
        }
        if let [only] = choices[..] {
            return self.layer(only);
        }

        if self.filled_layers().is_empty() {
            fail!(
                Input,
                "{} has no features; give a file that has at least one",
                self.name()
            );
        }

        let advice = remedies("", [Setting::Layer.advice(), "give a file with one".into()]);
        fail!(
            Input,
            "{} has the layers {}{advice}",
            self.name(),
            names.join(", ")
        )
    }
}

pub(super) struct VectorLayer<'a> {
    file: &'a LayerFile,
    index: usize,
    pub facts: LayerFacts,
}

impl VectorLayer<'_> {
    pub fn count(&self) -> Outcome<u64> {
        self.file.file.count(self.index)
    }

    pub fn crs(&self) -> Option<Projjson> {
        Projjson::stated(self.facts.crs.clone())
    }

    /// Its CRS, and where that is known from.
    pub fn crs_with_origin(&self) -> Option<(Projjson, Origin)> {
        let origin = if self.file.is_held {
            Origin::Host
        } else {
            Origin::File
        };
        self.crs().map(|crs| (crs, origin))
    }

    /// Its features from the first on. Only one such iterator may be in use at a time.
    pub fn features(&self) -> impl Iterator<Item = Result<Feature>> {
        let mut batch = Vec::new().into_iter();
        let mut is_first = true;
        let mut is_last = false;
        let mut count = 0;

        std::iter::from_fn(move || {
            if batch.len() == 0 && !is_last {
                let most = if is_first { FIRST_BATCH } else { BATCH };
                let read = self.file.file.features(self.index, is_first, most);
                is_first = false;
                is_last = !read.as_ref().is_ok_and(|features| features.len() == most);

                count += read.as_ref().map_or(0, Vec::len) as u64;
                let checked = read.and_then(|features| {
                    if is_last {
                        self.check_complete(count)?;
                    }
                    Ok(features)
                });

                match checked {
                    Ok(features) => batch = features.into_iter(),
                    Err(cause) => return Some(Err(unreadable(self.file.name(), cause))),
                }
            }
            batch.next().map(Ok)
        })
    }

    /// Fails if the header of a file counts more features than were `read` from it.
    fn check_complete(&self, read: u64) -> Outcome<()> {
        // A shapefile is left out, since its count includes the features that were deleted.
        if !["FlatGeobuf", "GML"].contains(&self.file.format()) {
            return Ok(());
        }

        match self.count()? {
            stated if stated > read => Err(format!("it has {read} of its {stated} features")),
            _ => Ok(()),
        }
    }

    /// The points, lines and polygons of a feature.
    pub fn parts(&self, feature: &Feature) -> Result<Vec<Part>> {
        wkb::parts(&feature.wkb).ok_or_else(|| {
            let cause = format!("feature {} has an unknown geometry", feature.id.text());
            unreadable(self.file.name(), cause)
        })
    }

    /// The parts of each feature that can be read, for a look at what the layer holds.
    pub fn shapes(&self) -> impl Iterator<Item = Vec<Part>> {
        self.features()
            .filter_map(|feature| self.parts(&feature.ok()?).ok())
    }
}
