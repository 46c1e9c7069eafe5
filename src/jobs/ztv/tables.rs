//! The table of a study's receptors, and the layer of its routes.

use std::path::Path;

use super::study::{Study, Tallied};
use super::subjects::Subjects;
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::host::Shape;
use crate::host::Value::{Real, Text};
use crate::jobs::writing::qml::{self, Drawn};
use crate::jobs::writing::table::{Column, TableWriter};
use crate::messages::{remark, warning};
use crate::text::area_text;
use crate::ztv::{Receptor, Stretch, Unit};

pub(super) const RECEPTORS: &str = "receptors.csv";
pub(super) const ROUTES: [&str; 2] = ["routes.gpkg", "routes.qml"];

/// A row of a CSV file has no place.
pub(super) const NOWHERE: &[(f64, f64)] = &[(f64::NAN, f64::NAN)];

pub(super) fn has_routes(subjects: &Subjects) -> bool {
    let mut receptors = subjects.receptors.iter();
    receptors.any(|receptor| receptor.unit == Unit::Metres)
}

fn receptor_record(texts: [&str; 4], amount: f64, share: f64) -> [Column; 6] {
    let [receptor, map, class, unit] = texts.map(|text| Text(text.into()));

    [
        ("receptor", receptor),
        ("map", map),
        ("class", class),
        ("amount", Real(amount)),
        ("share", Real(share)),
        ("unit", unit),
    ]
}

/// Writes a row for each receptor, each map and each class.
pub(super) fn write_receptors(study: &Study, tallies: &[Tallied]) -> Result<()> {
    let staged = study.folder.file(RECEPTORS)?;
    let columns = receptor_record([""; 4], 0.0, 0.0);
    let mut table = TableWriter::by_extension(&staged, study.dem.frame(), &columns, Shape::Point)?;

    for (index, receptor) in study.subjects.receptors.iter().enumerate() {
        for tallied in tallies {
            let map = tallied.theme.stem();
            let answered = tallied.answered(index);

            for ((class, _), &amount) in tallied.classes.iter().zip(&tallied.totals.amounts[index])
            {
                let texts = [&receptor.name, &map, class, receptor.unit.name()];
                table.write(&receptor_record(texts, amount, amount / answered), NOWHERE)?;
            }
        }
    }
    table.finish()
}

/// Says how much of the study area has no terrain, and how many receptors have no answer.
pub(super) fn tell_of_gaps(study: &Study, tips: &Tallied) {
    let void = tips.totals.unanswered[0];
    if void > 0.0 {
        warning!(
            "the terrain has voids (nodata) in {} of the study area, which have no answer and hide nothing{}",
            area_text(void),
            remedies("if they are sea, ", [Setting::VoidHeight.set_to(0)])
        );
    }

    let receptors = &study.subjects.receptors;
    let outside = (1..receptors.len()).filter(|&index| tips.answered(index) == 0.0);
    match outside.count() {
        0 => {}
        count if count == receptors.len() - 1 => {
            warning!("no receptor lies in the study area; check the CRS of their files");
        }
        count => remark!("{count} receptors lie outside the study area, so their shares are empty"),
    }
}

/// The classes of one stretch of a route, each in the column of its map.
fn route_record(name: &str, (start, end): (f64, f64), classes: Vec<Column>) -> Vec<Column> {
    let own = vec![
        ("receptor", Text(name.into())),
        ("start", Real(start)),
        ("end", Real(end)),
        ("length", Real(end - start)),
    ];
    [own, classes].concat()
}

/// Writes each route, cut wherever its class changes in any map. What has no answer is left out.
pub(super) fn write_routes(study: &Study, tallies: &[Tallied]) -> Result<()> {
    let staged = study.folder.file(ROUTES[0])?;
    let column = |tallied: &Tallied, label: &str| {
        (
            tallied.theme.column().unwrap_or_default(),
            Text(label.into()),
        )
    };

    let blank = tallies.iter().map(|tallied| column(tallied, ""));
    let columns = route_record("", (0.0, 0.0), blank.collect());
    let mut table = TableWriter::by_extension(&staged, study.dem.frame(), &columns, Shape::Line)?;

    for (index, receptor) in study.subjects.receptors.iter().enumerate() {
        for stretch in stretches(receptor, index, tallies) {
            let classed = |tallied: &Tallied| {
                let class = tallied.totals.classes_of_probes[index][stretch.first_piece]?;
                Some(column(tallied, &tallied.classes[class as usize].0))
            };

            if let Some(classes) = tallies.iter().map(classed).collect() {
                let record = route_record(&receptor.name, (stretch.start, stretch.end), classes);
                table.write(&record, &stretch.points)?;
            }
        }
    }
    table.finish()?;

    write_style_of_routes(study, &tallies[0])
}

fn stretches(receptor: &Receptor, index: usize, tallies: &[Tallied]) -> Vec<Stretch> {
    receptor.stretches(|first, second| {
        tallies.iter().all(|tallied| {
            let classes = &tallied.totals.classes_of_probes[index];
            classes[first] == classes[second]
        })
    })
}

/// Colours the routes by the tips that they see on bare ground.
fn write_style_of_routes(study: &Study, tips: &Tallied) -> Result<()> {
    let classes = tips.classes.iter();
    let classes =
        Vec::from_iter(classes.map(|(label, colour)| (label.as_str(), Drawn::Line(*colour, 0.9))));

    let column = tips.theme.column().unwrap_or_default();
    let text = qml::categories(Path::new(ROUTES[0]), column, &classes);
    study.folder.file(ROUTES[1])?.write(text.as_bytes())
}
