//! The section of a report that says how the study was made.

use super::html::{Cells, Page};
use crate::jobs::ztv::method::Record;
use crate::jobs::ztv::sources::Source;
use crate::jobs::ztv::study::Study;
use crate::sight::{Footing, Model};
use crate::text::{distance_text, short};

pub fn add(page: &mut Page, study: &Study, record: &Record) {
    page.begin_section("method", "Method");

    let paragraphs = [
        sight(study),
        earth(study),
        area(study),
        cover(study),
        others(study),
    ];
    for paragraph in paragraphs.iter().filter(|text| !text.is_empty()) {
        page.paragraph(paragraph);
    }
    page.paragraph(
        "The maps show theoretical visibility. They take no account of weather, or of how faint a \
         far structure is, and they are no more accurate than the heights of the terrain. This \
         report claims compliance with no guidance.",
    );

    page.element("h3", "Inputs");
    let headings = ["Input", "File", "CRS", "Cells", "Bytes", "SHA-256"];
    page.table(
        Cells::Words,
        &headings,
        &Vec::from_iter(record.inputs.iter().map(input_row)),
    );

    if !record.notes.is_empty() {
        page.element("h3", "How the inputs were read");
        page.list(&record.notes);
    }

    page.element("h3", "To repeat the study");
    page.paragraph(&format!(
        "It was made with terrasight {}. The file method.json has every setting. This command makes \
         it again:",
        record.version
    ));
    page.element("pre", &record.command);
    page.end_section();
}

fn sight(study: &Study) -> String {
    let place = match study.method.model {
        Some(Model::Geodesic) => {
            "The model is geodesic: each structure stands at its exact coordinates, a sight line is \
             straight in space, and bearings are from true north."
        }
        _ => {
            "The model is gridlines: each structure and viewpoint stands at the centre of its cell, \
             a sight line is straight on the map, and bearings are from the map's north."
        }
    };

    format!(
        "A viewer stands at the centre of every cell, with an eye {} m above the ground. A tip or a \
         hub is seen if the line to it clears the terrain wherever it crosses a row or a column of \
         the grid. Every line is followed exactly, and none is estimated from its neighbours. {place}",
        study.job.eye_height
    )
}

fn earth(study: &Study) -> String {
    match study.method.curvature_on(&study.dem.grid.crs) {
        Some((refraction, radius)) => format!(
            "The curvature of the ground is allowed for, with an equatorial radius of {} km. So is \
             atmospheric refraction, with a coefficient of {}.",
            short(radius / 1000.0),
            short(refraction)
        ),
        None => {
            "The ground is taken to be flat: curvature and refraction are not allowed for.".into()
        }
    }
}

fn area(study: &Study) -> String {
    format!(
        "The study area is the land within {} of any proposed structure. Every proposed structure \
         counts everywhere in it, however far away that one is. Land outside it has no answer. An \
         area is counted by the cells whose centres it holds, and a route by its length in each \
         cell. A share is of the part of a receptor that has an answer.",
        distance_text(study.job.radius)
    )
}

fn cover(study: &Study) -> String {
    if !study.dem.input.has_cover() {
        return "No woods or buildings were added to the terrain, so the maps are of bare ground \
                unless the terrain itself has them."
            .into();
    }

    let viewers = match study.method.target_on {
        Footing::Top => "Viewers there stand on top of it.",
        _ => "A viewer whose eye is inside the cover sees nothing.",
    };
    let structures = match study.method.observer_on {
        Footing::Top => " The structures there stand on top of it.",
        _ => "",
    };

    format!(
        "The screened maps add the cover that is listed under Inputs, and take it to be solid. \
         {viewers}{structures} All other maps, and the wirelines, are of bare ground."
    )
}

fn others(study: &Study) -> String {
    let groups = &study.subjects.others;
    if groups.is_empty() {
        return String::new();
    }

    format!(
        "The other schemes are in these groups: {}. A group counts at a cell if that cell is within \
         {} of its nearest structure, and sees any of its tips on bare ground.",
        Vec::from_iter(groups.iter().map(|group| group.name.as_str())).join(", "),
        distance_text(study.job.radius)
    )
}

fn input_row(source: &Source) -> Vec<String> {
    let unit = source.cell_unit.unwrap_or_default();
    let cells = source
        .cell_size
        .map(|[width, height]| format!("{} × {} {unit}", short(width), short(height)));

    vec![
        source.role.into(),
        source.name.clone(),
        source.crs.clone().unwrap_or("none".into()),
        cells.unwrap_or_default(),
        source.size.map(|size| size.to_string()).unwrap_or_default(),
        source.sha256.clone().unwrap_or("not taken".into()),
    ]
}
