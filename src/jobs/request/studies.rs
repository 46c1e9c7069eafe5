//! Runs the jobs of a landscape study by their names, and words their results.

use std::path::Path;

use serde_json::json;

use super::options::Options;
use super::report::Report;
use crate::analysis::{Choice, CumulativeOutput};
use crate::error::{Result, fail};
use crate::host::{SharedHost, shown};
use crate::jobs::files::Points;
use crate::jobs::reading::structures::Chosen;
use crate::jobs::wireline::WirelineJob;
use crate::jobs::ztv::{MORE_MAPS, ZtvJob};
use crate::runtime::Run;
use crate::sight::{Eye, Observer};
use crate::text::area_text;
use crate::wireline::EYE_HEIGHT;

pub(super) fn ztv(host: &SharedHost, options: &Options, run: &Run) -> Result<Report> {
    let folder = options.path("out").unwrap_or(Path::new(""));
    let job = ZtvJob {
        folder,
        structures: options.structures().unwrap_or_else(|| Points::new("")),
        chosen: options.chosen()?,
        radius: options.number("radius").unwrap_or_default(),
        eye_height: options.eye_height(),
        others: options.paths("other"),
        group: options.text("group"),
        band: options.whole("bands"),
        more_maps: options.more_maps()?,
        receptors: options.paths("receptors"),
        viewpoints: options.path("viewpoints").map(Path::to_owned),
        field: options.choice("view")?.unwrap_or_default(),
        ring_spacing: options.number("rings"),
        method: options.method()?,
        overwrite: options.has("overwrite"),
        given: options.as_json(),
        command: options.as_command(),
    };
    let study = job.run(host, &options.input()?, run)?;

    let report = study.report.display().to_string();
    let text = format!(
        "{report}: {:.1}% of the study area of {} sees a tip on bare ground",
        100.0 * study.visible_share,
        area_text(study.area)
    );
    let summary = json!({
        "output": folder.display().to_string(),
        "report": report,
        "structures": study.structures,
        "study_area": study.area,
        "visible_share": study.visible_share,
        "maps": study.maps,
        "layers": study.layers,
    });

    Ok(Report {
        text,
        summary,
        ..Report::default()
    })
}

pub(super) fn wireline(host: &SharedHost, options: &Options, run: &Run) -> Result<Report> {
    let destination = &options.destination();
    let structures = options.structures();
    let job = WirelineJob {
        viewer: &Observer {
            eye: Eye::Height(options.eye_height()),
            ..options.observer()
        },
        structures: structures.as_ref(),
        chosen: &options.chosen()?,
        bearing: options.number("bearing"),
        field: options.choice("view")?.unwrap_or_default(),
        method: &options.method()?,
        destination,
    };
    let wireline = job.run(host, &options.input()?, run)?;

    let name = shown(&destination.path).display().to_string();
    let shown = wireline.structures.len();
    let structures = wireline.structures.iter();
    let seen = structures.filter(|one| one.glimpse.is_tip_visible).count();

    let text = format!(
        "{name}: {}° towards {:.1}°, with {seen} of its {shown} structures in sight",
        wireline.field, wireline.bearing
    );
    let summary = json!({
        "output": name,
        "bearing": wireline.bearing,
        "eye_altitude": wireline.eye,
        "structures": shown,
        "visible_structures": seen,
    });

    Ok(Report {
        text,
        summary,
        ..Report::default()
    })
}

impl Options {
    fn eye_height(&self) -> f64 {
        self.number("eye_height").unwrap_or(EYE_HEIGHT)
    }

    fn structures(&self) -> Option<Points> {
        Some(Points {
            fields: self.texts("field"),
            filter: self.text("where"),
            encoding: self.text("encoding"),
            ..Points::of_layer(self.path("structures")?, self.text("layer"))
        })
    }

    /// The columns of the structures. A field may stand in for the tip or the name, as it does for
    /// observers.
    fn chosen(&self) -> Result<Chosen> {
        let mut chosen = Chosen {
            tip: self.text("tip"),
            hub: self.text("hub"),
            name: self.text("name"),
        };

        for text in self.texts("field") {
            let Choice { setting, column } = Choice::parse(&text)?;
            match setting.as_str() {
                "x" | "y" | "lon" | "lat" => {}
                "observer_height" if chosen.tip.is_none() => chosen.tip = Some(column),
                "id" if chosen.name.is_none() => chosen.name = Some(column),
                _ => fail!(
                    Argument,
                    "a structure has no use for the field {text:?}; it has only a place, a name, a tip and a hub"
                ),
            }
        }
        Ok(chosen)
    }

    fn more_maps(&self) -> Result<Vec<CumulativeOutput>> {
        let lists = self.texts("maps");
        let names = lists.iter().flat_map(|list| list.split(',')).map(str::trim);

        let map = |name: &str| match MORE_MAPS.into_iter().find(|map| map.name() == name) {
            Some(map) => Ok(map),
            None => fail!(
                Argument,
                "the map {name:?} is unknown; use {}",
                MORE_MAPS.map(CumulativeOutput::name).join(", ")
            ),
        };
        names.map(map).collect()
    }
}
