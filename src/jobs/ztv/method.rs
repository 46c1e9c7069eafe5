//! The record of how a study was made, from which `method.json` and the end of the report come.

use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use super::sources::Source;
use super::study::Study;
use crate::error::Result;
use crate::messages::Transcript;
use crate::sight::Position;

pub(super) const FILE: &str = "method.json";

#[derive(Serialize)]
pub(super) struct Record {
    software: &'static str,
    pub version: &'static str,
    /// The command that repeats the study.
    pub command: String,
    pub inputs: Vec<Source>,
    settings: Map<String, Json>,
    structures: Vec<Json>,
    /// The name of each bit of the map of schemes after the first.
    other_groups: Vec<String>,
    pub warnings: Vec<String>,
    /// How the inputs were understood.
    pub notes: Vec<String>,
}

impl Record {
    pub fn new(study: &Study, inputs: Vec<Source>, transcript: &Transcript) -> Self {
        let subjects = &study.subjects;

        let structures = subjects.proposed.iter().map(|one| {
            let (x, y) = coordinates(study, one.position);
            json!({"name": one.name, "x": x, "y": y, "tip": one.tip, "hub": one.hub})
        });

        Self {
            software: env!("CARGO_PKG_NAME"),
            version: env!("CARGO_PKG_VERSION"),
            command: study.job.command.clone(),
            inputs,
            settings: settings(study),
            structures: structures.collect(),
            other_groups: subjects
                .others
                .iter()
                .map(|group| group.name.clone())
                .collect(),
            warnings: transcript.warnings(),
            notes: transcript.remarks(),
        }
    }

    pub fn write(&self, study: &Study) -> Result<()> {
        let staged = study.folder.file(FILE)?;
        let text = serde_json::to_string_pretty(self).map_err(|cause| staged.failure(cause))?;
        staged.write((text + "\n").as_bytes())
    }
}

/// The map coordinates of a position.
pub(super) fn coordinates(study: &Study, position: Position) -> (f64, f64) {
    match position {
        Position::Map(x, y) => (x, y),
        Position::Cell(row, col) => study.dem.grid.centre(row as f64, col as f64),
    }
}

/// Every option, with the value that it really had in place of a default. Lengths are metres.
fn settings(study: &Study) -> Map<String, Json> {
    let Study {
        job, dem, method, ..
    } = study;
    let curvature = method.curvature_on(&dem.grid.crs);

    let settled = json!({
        "model": method.model.unwrap_or_default().name(),
        "curvature": curvature.is_some(),
        "refraction": curvature.map(|(refraction, _)| refraction),
        "earth_radius": curvature.map(|(_, radius)| radius),
        "radius": job.radius,
        "eye_height": job.eye_height,
        "bands": study.legends.band,
        "rings": job.spacing_of_rings(),
        "view": job.field.name(),
        "band": dem.input.band.unwrap_or(1),
        "z_unit": dem.grid.height_unit(),
        "cover_cells": dem.input.cover_cells.name(),
        "observer_on": method.observer_on.name(),
        "target_on": method.target_on.name(),
    });

    let mut settings = job.given.clone();
    settings.extend(settled.as_object().cloned().unwrap_or_default());
    settings
}
