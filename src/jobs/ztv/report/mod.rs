//! The report of a study: one page of HTML that has its maps, tables, wirelines and method.

mod html;
mod method_in_words;

use self::html::{Cells, Page};
use super::method::{Record, coordinates};
use super::study::{Study, Tallied};
use super::subjects::Station;
use super::tables::RECEPTORS;
use super::themes::Theme;
use super::viewpoints::Schedule;
use crate::error::Result;
use crate::geometry::MapUnit;
use crate::text::{area_text, distance_text};
use crate::wireline::Glimpse;
use crate::ztv::Unit;

pub(super) const FILE: &str = "report.html";

/// A table in the report lists at most this many receptors.
const MOST_RECEPTORS: usize = 200;

/// A table with more classes than this is too wide for a page, so it only says what sees any.
const MOST_CLASSES: usize = 8;

pub(super) struct Findings<'a> {
    pub tallies: &'a [Tallied],
    pub schedules: &'a [Schedule],
    pub record: &'a Record,
}

/// Writes the report. The pictures and the wirelines have to be in the folder.
pub(super) fn write(study: &Study, findings: &Findings) -> Result<()> {
    let mut page = Page::new("Zone of theoretical visibility (ZTV)");
    add_summary(&mut page, study, findings);
    add_structures(&mut page, study);

    for &theme in &study.themes {
        add_map(&mut page, study, theme, findings.tallies)?;
    }
    for (station, schedule) in study.subjects.stations.iter().zip(findings.schedules) {
        add_viewpoint(&mut page, study, station, schedule)?;
    }

    method_in_words::add(&mut page, study, findings.record);
    study.folder.file(FILE)?.write(page.finish().as_bytes())
}

fn bytes_of(study: &Study, file: &str) -> Result<Vec<u8>> {
    let staged = study.folder.file(file)?;
    std::fs::read(staged.path()).map_err(|cause| staged.failure(cause))
}

/// A share as a percentage. Only none is 0%, and only all is 100%.
fn percent(share: f64) -> String {
    match 100.0 * share {
        value if value < 1e-9 => "0%".into(),
        value if value < 0.05 => "<0.1%".into(),
        value if value > 100.0 - 1e-9 => "100%".into(),
        value if value >= 99.95 => ">99.9%".into(),
        value => format!("{value:.1}%"),
    }
}

fn amount_text(amount: f64, unit: Unit) -> String {
    match unit {
        Unit::SquareMetres => area_text(amount),
        Unit::Metres => distance_text(amount),
        Unit::Points if amount == 1.0 => "1 point".into(),
        Unit::Points => format!("{amount} points"),
    }
}

fn add_summary(page: &mut Page, study: &Study, findings: &Findings) {
    let count = study.subjects.proposed.len();
    let structures = if count == 1 {
        "the proposed structure".into()
    } else {
        format!("the {count} proposed structures")
    };

    page.paragraph(&format!(
        "This study shows where {structures} could be seen from, by a viewer whose eye is {} m above \
         the ground. The study area reaches {} from the proposal, and {} of it has terrain.",
        study.job.eye_height,
        distance_text(study.job.radius),
        area_text(findings.tallies[0].answered(0))
    ));

    let row = |tallied: &Tallied| {
        let share = tallied.share_seeing(0);
        vec![
            tallied.theme.title(),
            area_text(share * tallied.answered(0)),
            percent(share),
        ]
    };
    let headings = ["Map", "Area that sees any", "Share of the study area"];
    page.table(
        Cells::Figures,
        &headings,
        &Vec::from_iter(findings.tallies.iter().map(row)),
    );

    if !findings.record.warnings.is_empty() {
        page.begin_section("warnings", "Warnings");
        page.list(&findings.record.warnings);
        page.end_section();
    }
}

fn add_structures(page: &mut Page, study: &Study) {
    let crs = &study.dem.grid.crs;
    let decimals = match crs.unit {
        MapUnit::Degrees(_) => 6,
        MapUnit::Metres(_) => 1,
    };

    let rows = study.subjects.proposed.iter().map(|one| {
        let (x, y) = coordinates(study, one.position);
        vec![
            one.name.clone(),
            format!("{x:.decimals$}"),
            format!("{y:.decimals$}"),
            format!("{:.1}", one.tip),
            one.hub.map_or("none".into(), |hub| format!("{hub:.1}")),
        ]
    });

    page.begin_section("structures", "Proposed structures");
    page.table(
        Cells::Figures,
        &["Structure", "x", "y", "Tip (m)", "Hub (m)"],
        &Vec::from_iter(rows),
    );
    if let Some(name) = &crs.name {
        page.aside(&format!(
            "Coordinates are in {name}. Heights are above the ground."
        ));
    }
    page.end_section();
}

fn add_map(page: &mut Page, study: &Study, theme: Theme, tallies: &[Tallied]) -> Result<()> {
    let [raster, _, picture] = theme.files();

    page.begin_section("map", &theme.title());
    page.picture("image/png", &bytes_of(study, &picture)?, &theme.title());
    page.aside(&format!(
        "Each pixel shows one cell of {raster}, which has them all."
    ));

    if let Some(tallied) = tallies.iter().find(|one| one.theme.stem() == theme.stem()) {
        add_receptors(page, study, tallied);
    }
    page.end_section();
    Ok(())
}

/// A table of the share of each receptor in each class.
fn add_receptors(page: &mut Page, study: &Study, tallied: &Tallied) {
    let receptors = &study.subjects.receptors;
    let shown_classes = match tallied.classes.len() {
        count if count <= MOST_CLASSES => count,
        _ => 0,
    };

    let mut headings = vec!["Receptor", "In the study area", "Sees any"];
    headings.extend(
        tallied.classes[..shown_classes]
            .iter()
            .map(|class| class.0.as_str()),
    );

    let row = |index: usize| {
        let whole = tallied.answered(index);
        let amounts = &tallied.totals.amounts[index][..shown_classes];

        let mut row = vec![
            receptors[index].name.clone(),
            amount_text(whole, receptors[index].unit),
            percent(tallied.share_seeing(index)),
        ];
        row.extend(amounts.iter().map(|amount| percent(amount / whole)));
        row
    };

    let inside = (0..receptors.len()).filter(|&index| tallied.answered(index) > 0.0);
    let rows = Vec::from_iter(inside.take(MOST_RECEPTORS).map(row));
    page.table(Cells::Figures, &headings, &rows);

    if rows.len() < receptors.len() {
        let more = receptors.len() - rows.len();
        page.aside(&format!(
            "{RECEPTORS} has {more} more, which lie outside the study area or have no room here."
        ));
    }
}

fn add_viewpoint(
    page: &mut Page,
    study: &Study,
    station: &Station,
    schedule: &Schedule,
) -> Result<()> {
    let title = format!("Viewpoint: {}", station.name);

    page.begin_section("viewpoint", &title);
    page.picture("image/svg+xml", &bytes_of(study, &station.file)?, &title);
    page.aside(&format!(
        "This wireline is reduced to fit the page. For one that is true to scale, print {} at its own size.",
        station.file
    ));

    let mut headings = vec![
        "Structure",
        "Distance",
        "Bearing",
        "Tip seen",
        "Hub seen",
        "Visible height",
    ];
    if !schedule.screened.is_empty() {
        headings.extend([
            "Tip seen, screened",
            "Hub seen, screened",
            "Visible height, screened",
        ]);
    }

    let rows = study
        .subjects
        .proposed
        .iter()
        .enumerate()
        .map(|(index, structure)| {
            let bare = &schedule.bare[index];
            let mut row = vec![
                structure.name.clone(),
                distance_text(bare.distance),
                format!("{:.1}°", bare.bearing),
            ];

            row.extend(sight_cells(bare));
            row.extend(
                schedule
                    .screened
                    .get(index)
                    .into_iter()
                    .flat_map(sight_cells),
            );
            row
        });

    page.table(Cells::Figures, &headings, &Vec::from_iter(rows));
    page.end_section();
    Ok(())
}

fn sight_cells(glimpse: &Glimpse) -> [String; 3] {
    let word = |is_seen: bool| if is_seen { "yes" } else { "no" };

    [
        word(glimpse.is_tip_visible).into(),
        glimpse.is_hub_visible.map_or("", word).into(),
        format!("{:.1} m", glimpse.visible_height),
    ]
}
