//! Computes one map of a study, and writes its raster and its style.

use super::picture;
use super::study::{Study, Tallied};
use super::themes::{FARM_CLASSES, Theme, Topic};
use crate::analysis::{Cumulative, NO_COUNT, Observers};
use crate::error::Result;
use crate::geometry::Window;
use crate::jobs::files::Destination;
use crate::jobs::parameters::of_study;
use crate::jobs::writing::qml;
use crate::jobs::writing::raster::{Layout, RasterWriter, Written};
use crate::jobs::writing::staging::Staged;
use crate::jobs::writing::style::{Class, classes_of};
use crate::pictures::{Hillshade, Legend};
use crate::runtime::Job;
use crate::sight::CellType;
use crate::terrain::Terrain;
use crate::wireline::Structure;
use crate::ztv::{Classing, Tally};

/// The rows of a map that are written at a time if no viewshed decides that, as a power of two.
const USUAL_PAGE_SHIFT: u32 = 6;

/// The name of the proposal in the map of schemes.
const PROPOSED: &str = "proposed";

/// Makes the maps of a study one after another.
pub(super) struct MapMaker<'a> {
    study: &'a Study<'a>,
    hillshade: Hillshade,
    /// The map of tips on bare ground, once it is made. The map of schemes takes a bit from it.
    tips: Option<Written>,
}

impl<'a> MapMaker<'a> {
    pub fn new(study: &'a Study<'a>, hillshade: Hillshade) -> Self {
        Self {
            study,
            hillshade,
            tips: None,
        }
    }

    /// Writes the three files of a map, and gives its tally if it has one.
    pub fn make(&mut self, theme: Theme, terrain: &Terrain, job: &Job) -> Result<Option<Tallied>> {
        let study = self.study;
        let subjects = &study.subjects;
        let [raster, style, png] = theme.files().map(|file| study.folder.file(file));
        let raster = raster?;

        let tabled = study.legends.for_tables(theme);
        let mut tally = tabled.as_ref().map(|(classing, classes)| {
            Tally::new(
                &subjects.receptors,
                &subjects.cell_areas,
                *classing,
                classes.len(),
            )
        });
        let mut legend = (theme.topic == Topic::Farms).then(|| Legend::new(group_names(study)));
        let mut pixels = picture::Pixels::new(&self.hillshade, theme);

        let observe = &mut |slice: Window, cells: &[u32]| {
            pixels.add(slice, cells);
            if let Some(tally) = &mut tally {
                tally.add(slice, cells);
            }
            if let Some(legend) = &mut legend {
                legend.count(cells);
            }
        };
        let written = self.write_raster(theme, terrain, &raster, observe, job)?;
        self.tips.get_or_insert(written);

        let text = match &legend {
            Some(legend) => qml::listed_values(&raster.name, &classes_of_farms(legend)),
            None => qml::ranges(&raster.name, &study.legends.classes(theme)),
        };
        style?.write(text.as_bytes())?;
        png?.write(&picture::draw(study, theme, &self.hillshade, pixels)?)?;

        Ok(tabled.zip(tally).map(|((_, classes), tally)| Tallied {
            theme,
            classes,
            totals: tally.finish(),
        }))
    }

    /// Computes a map, and shows each slice of it to `observe` on its way to the file.
    fn write_raster(
        &self,
        theme: Theme,
        terrain: &Terrain,
        staged: &Staged,
        observe: &mut dyn FnMut(Window, &[u32]),
        job: &Job,
    ) -> Result<Written> {
        let study = self.study;
        let area = &study.subjects.area;
        let observers = observers(study, theme)?;

        let plan = || {
            let wanted = Some(area.window);
            Cumulative::of_part(
                terrain,
                wanted,
                &observers,
                &study.method,
                theme.output(),
                job,
            )
        };
        let cumulative = (!observers.is_empty()).then(plan).transpose()?;

        let page_shift = cumulative.as_ref().map(|one| one.budget.page_shift);
        let layout = layout(study, theme, page_shift.unwrap_or(USUAL_PAGE_SHIFT))?;
        let nodata = match layout.channel.cell {
            CellType::F32 => f32::NAN.to_bits(),
            _ => NO_COUNT,
        };

        let destination = &Destination::new(&staged.name);
        let mut writer = RasterWriter::new(staged, destination, study.dem.frame(), layout, job)?;
        let mut cells: Vec<u32> = Vec::new();

        let write = &mut |slice: Window, bytes: &[u8]| {
            cells.clear();
            cells.extend_from_slice(bytemuck::cast_slice(bytes));

            if theme.topic == Topic::Farms {
                self.finish_farms(slice, &mut cells, staged)?;
            }
            area.cells
                .change_outside(slice, &mut cells, |outside| outside.fill(nodata));

            observe(slice, &cells);
            writer.write(slice, bytemuck::cast_slice(&cells), job)
        };

        match cumulative {
            Some(cumulative) => drop(cumulative.run(write, job)?),
            None => {
                for slice in area.window.slices(1 << USUAL_PAGE_SHIFT) {
                    write(slice, bytemuck::cast_slice(&vec![0_u32; slice.cells()]))?;
                }
            }
        }
        writer.finish(job)
    }

    /// Clears the bit of each group beyond its reach, and sets that of the proposal.
    fn finish_farms(&self, slice: Window, cells: &mut [u32], staged: &Staged) -> Result<()> {
        let subjects = &self.study.subjects;

        for (bit, group) in (1..).zip(&subjects.others) {
            group.reach.change_outside(slice, cells, |outside| {
                outside.iter_mut().for_each(|cell| *cell &= !(1 << bit));
            });
        }

        let tips = self.tips.as_ref().expect("the map of tips is made first");
        let mut counts = vec![0; cells.len()];
        tips.open()
            .and_then(|rows| rows.read(slice.row - subjects.area.window.row, &mut counts))
            .map_err(|cause| staged.failure(cause))?;

        for (cell, count) in cells.iter_mut().zip(counts) {
            *cell = match count {
                NO_COUNT => NO_COUNT,
                _ => *cell | u32::from(count > 0),
            };
        }
        Ok(())
    }
}

/// The name of each bit of the map of schemes.
fn group_names(study: &Study) -> Vec<String> {
    let others = study.subjects.others.iter().map(|group| group.name.clone());
    [PROPOSED.into()].into_iter().chain(others).collect()
}

/// Each combination of schemes that occurs, in the colour of its class.
fn classes_of_farms(legend: &Legend) -> Vec<Class> {
    legend.review();
    let class_of = |class: &Class| Classing::Farms.class(class.value);

    let mut classes = classes_of(legend);
    for class in &mut classes {
        class.colour = FARM_CLASSES[class_of(class)].1;
    }

    classes.sort_by_key(class_of);
    classes
}

/// The eyes from which a map is computed. Sight is mutual, so the viewers are their targets.
fn observers(study: &Study, theme: Theme) -> Result<Observers> {
    let subjects = &study.subjects;
    let mut observers = Observers::default();

    let add = |observers: &mut Observers, structure: &Structure, height: f64| {
        let mut observer = subjects.area.observer(&study.dem.grid, structure, height)?;
        observer.target_height = study.job.eye_height;
        observers.push(observer, Some(structure.name.clone()));
        Result::Ok(())
    };

    if theme.topic == Topic::Farms {
        // Groups go by their bits here, since one could have the name of the proposal.
        observers.first_groups =
            Vec::from_iter((0..=subjects.others.len()).map(|bit| bit.to_string()));

        for (bit, group) in (1_usize..).zip(&subjects.others) {
            for structure in &group.structures {
                add(&mut observers, structure, structure.tip)?;
                observers.set_group(bit.to_string());
            }
        }
        return Ok(observers);
    }

    for structure in &subjects.proposed {
        let height = match theme.topic {
            Topic::Hubs => structure.hub,
            _ => Some(structure.tip),
        };
        if let Some(height) = height {
            add(&mut observers, structure, height)?;
        }
    }
    Ok(observers)
}

fn layout(study: &Study, theme: Theme, page_shift: u32) -> Result<Layout> {
    let job = study.job;
    let mut parameters = vec![
        ("TITLE", theme.title()),
        ("RADIUS", job.radius.to_string()),
        ("EYE_HEIGHT", job.eye_height.to_string()),
    ];
    parameters.extend(of_study(study.dem, &study.method, theme.is_screened)?);

    if theme.topic == Topic::Farms {
        parameters.push(("GROUPS", serde_json::json!(group_names(study)).to_string()));
    }

    let channel = theme.output().channel();
    Ok(Layout {
        window: study.subjects.area.window,
        band_names: Vec::new(),
        channel,
        nodata: channel.cell.nodata(),
        has_nodata: true,
        parameters,
        page_shift,
    })
}
