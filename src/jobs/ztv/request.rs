//! What a user asks of a study.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value as Json};

use crate::analysis::CumulativeOutput;
use crate::error::{Result, check_range, fail};
use crate::geometry::HEIGHT_LIMIT;
use crate::jobs::files::Points;
use crate::jobs::reading::structures::Chosen;
use crate::pictures::usual_spacing;
use crate::sight::Method;
use crate::wireline::Field;

/// More rings than this would hide the map.
const MOST_RINGS: f64 = 100.0;

/// The maps that a study can have beside its counts.
pub(crate) const MORE_MAPS: [CumulativeOutput; 3] = [
    CumulativeOutput::VisibleHeight,
    CumulativeOutput::VerticalAngle,
    CumulativeOutput::HorizontalAngle,
];

pub(crate) struct ZtvJob<'a> {
    pub folder: &'a Path,
    pub structures: Points,
    pub chosen: Chosen,
    pub radius: f64,
    pub eye_height: f64,
    /// The files of other schemes, and the column that puts their structures in groups.
    pub others: Vec<PathBuf>,
    pub group: Option<String>,
    /// The counts in one class of the legend.
    pub band: Option<u64>,
    pub more_maps: Vec<CumulativeOutput>,
    pub receptors: Vec<PathBuf>,
    pub viewpoints: Option<PathBuf>,
    pub field: Field,
    pub ring_spacing: Option<f64>,
    pub method: Method,
    pub overwrite: bool,
    /// The options as they were given, and as a command, for the record of the method.
    pub given: Map<String, Json>,
    pub command: String,
}

impl ZtvJob<'_> {
    /// Checks all that can be checked without a file.
    pub(super) fn check(&self) -> Result<()> {
        check_range("radius", self.radius, 0.0, f64::INFINITY)?;
        check_range("eye height", self.eye_height, 0.0, HEIGHT_LIMIT)?;

        if self.band == Some(0) {
            fail!(
                Argument,
                "a class of 0 counts holds nothing; give bands of 1 or more"
            );
        }
        if let Some(spacing) = self.ring_spacing {
            check_range(
                "spacing of the rings",
                spacing,
                self.radius / MOST_RINGS,
                f64::INFINITY,
            )?;
        }
        self.method.check().map(drop)
    }

    pub(super) fn spacing_of_rings(&self) -> f64 {
        self.ring_spacing.unwrap_or(usual_spacing(self.radius))
    }

    /// The distances of the rings. The last is the rim of the study area.
    pub(super) fn ring_distances(&self) -> Vec<f64> {
        let spacing = self.spacing_of_rings();

        // A ring that nearly lies on the rim would only blur it.
        let all = (1..).map(|step| f64::from(step) * spacing);
        let inner = all.take_while(|&distance| distance < self.radius - spacing / 20.0);
        inner.chain([self.radius]).collect()
    }

    /// How to read any of its files but that of the proposal.
    pub(super) fn points_in(&self, file: &Path) -> Points {
        Points {
            encoding: self.structures.encoding.clone(),
            ..Points::of_layer(file, None)
        }
    }
}
