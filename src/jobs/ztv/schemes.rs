//! The other schemes of a study, in their groups.

use std::path::Path;

use super::request::ZtvJob;
use crate::advice::{Setting, remedies};
use crate::analysis::MOST_GROUPS;
use crate::error::{Error, Result, fail};
use crate::geometry::{CellSpans, Grid};
use crate::jobs::reading::points::Features;
use crate::jobs::reading::structures::{self, Owner};
use crate::messages::{remark, warning};
use crate::sight::Method;
use crate::terrain::Terrain;
use crate::wireline::Structure;
use crate::ztv::{StudyArea, cells_within};

/// Of the structures that are left out, this many get a warning of their own.
const NAMED: usize = 10;

pub(super) struct Group {
    pub name: String,
    /// Those of its structures that are on the terrain.
    pub structures: Vec<Structure>,
    /// The cells within the radius of its nearest structure.
    pub reach: CellSpans,
}

/// Puts the structures of some files in groups, in the order of their first appearance.
pub(super) fn groups(files: &[Features], job: &ZtvJob, grid: &Grid) -> Result<Vec<Group>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut left_out = Vec::new();

    for (features, column) in files.iter().zip(group_columns(files, job)?) {
        let of_file = name_of_file(features, &groups);

        for entry in structures::entries(features, &job.chosen, Owner::OtherScheme)? {
            let name = match column.map(|column| entry.feature.value(column)) {
                None => &of_file,
                Some(Some(name)) => name,
                Some(None) => fail!(
                    Input,
                    "{}: {} has no group; fill it in",
                    features.name,
                    entry.feature.place
                ),
            };

            let group = group_named(&mut groups, name)?;
            for structure in entry.structures {
                match structure.and_then(|one| one.cell(grid).map(|_| one)) {
                    Ok(structure) => group.structures.push(structure),
                    Err(cause) => left_out.push(cause),
                }
            }
        }
    }

    warn_of_left_out(&left_out);
    Ok(groups)
}

/// For each file, the column of its groups if it has that.
fn group_columns(files: &[Features], job: &ZtvJob) -> Result<Vec<Option<usize>>> {
    let Some(wanted) = &job.group else {
        return Ok(vec![None; files.len()]);
    };

    let columns = Vec::from_iter(files.iter().map(|file| file.column(wanted)));
    if columns.iter().all(Option::is_none) {
        fail!(
            Input,
            "no file of other schemes has the column {wanted:?}; choose one of {}",
            Vec::from_iter(files.iter().map(|file| file.columns.join(", "))).join(", ")
        );
    }

    for (file, _) in files
        .iter()
        .zip(&columns)
        .filter(|(_, column)| column.is_none())
    {
        remark!(
            "{} has no column {wanted:?}, so all of it is one group",
            file.name
        );
    }
    Ok(columns)
}

/// The stem of a file's name, or all of its name if an earlier group is called that.
fn name_of_file(features: &Features, groups: &[Group]) -> String {
    let stem = Path::new(&features.name).file_stem().unwrap_or_default();
    let stem = stem.to_string_lossy();
    let is_taken = |name: &String| groups.iter().any(|group| group.name == *name);

    let numbered = (2..).map(|number| format!("{stem} ({number})"));
    let mut names = [stem.to_string()].into_iter().chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

fn group_named<'a>(groups: &'a mut Vec<Group>, name: &str) -> Result<&'a mut Group> {
    if let Some(place) = groups.iter().position(|group| group.name == name) {
        return Ok(&mut groups[place]);
    }

    // The proposal takes one bit of a cell.
    let most = MOST_GROUPS - 1;
    if groups.len() == most {
        let advice = remedies(
            "for fewer, such as by their status, ",
            [Setting::Group.advice()],
        );
        fail!(
            Input, {most: most},
            "{name:?} would be one more than the {most} groups of other schemes that a map holds{advice}"
        );
    }

    groups.push(Group {
        name: name.into(),
        structures: Vec::new(),
        reach: CellSpans::default(),
    });
    Ok(groups.last_mut().expect("a group was just added"))
}

fn warn_of_left_out(causes: &[Error]) {
    for cause in causes.iter().take(NAMED) {
        warning!("a structure of another scheme is left out: {cause}");
    }
    if causes.len() > NAMED {
        warning!(
            "{} more structures of other schemes are left out",
            causes.len() - NAMED
        );
    }
}

impl Group {
    /// Finds its reach. A group that reaches no part of the study area loses its structures, so that
    /// the terrain out to them is not read.
    pub fn settle(
        &mut self,
        grid: &Grid,
        area: &StudyArea,
        radius: f64,
        method: &Method,
    ) -> Result<()> {
        self.reach = cells_within(grid, &self.structures, radius, method)?;

        if !self.reach.meets(&area.cells) {
            remark!(
                "the group {} is too far from the study area to count in it",
                self.name
            );
            self.structures.clear();
        }
        Ok(())
    }
}

/// Leaves out the structures that stand on voids.
pub(super) fn drop_those_on_voids(groups: &mut [Group], terrain: &Terrain) -> Result<()> {
    let mut left_out = Vec::new();

    for group in groups {
        for structure in std::mem::take(&mut group.structures) {
            match structure.check_ground(terrain) {
                Ok(()) => group.structures.push(structure),
                Err(cause @ Error::Observer(_)) => left_out.push(cause),
                Err(other) => return Err(other),
            }
        }
    }

    warn_of_left_out(&left_out);
    Ok(())
}
