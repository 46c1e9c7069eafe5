//! The features of a file as they are, for a job that makes other things of them than observers.

use super::builder::{Feed, Gathering, Request};
use super::filter::{Filter, Record};
use super::kinds;
use crate::analysis::Choice;
use crate::error::{Result, fail};
use crate::host::Shape;
use crate::jobs::crs::Projjson;
use crate::jobs::reading::reprojection::{Origin, Reprojection};
use crate::jobs::wkb::Part;
use crate::messages::remark;
use crate::text::Decimals;

/// A point, a line, or a polygon with its holes, in the terrain's CRS.
pub(crate) struct PlacedPart {
    pub shape: Shape,
    pub rings: Vec<Vec<(f64, f64)>>,
}

pub(crate) struct Feature {
    /// Where it is in its file, such as "line 4".
    pub place: String,
    values: Vec<String>,
    pub decimals: Decimals,
    /// A part that has no place in the terrain's CRS holds the reason.
    pub parts: Vec<Result<PlacedPart>>,
}

impl Feature {
    /// The text in a column, unless that is empty.
    pub fn value(&self, column: usize) -> Option<&str> {
        let text = self.values.get(column)?.trim();
        (!text.is_empty()).then_some(text)
    }
}

pub(crate) struct Features {
    /// What messages call the file.
    pub name: String,
    pub columns: Vec<String>,
    /// The name of the CRS that the file has or is taken to have, if that is not the terrain's.
    pub crs: Option<String>,
    pub list: Vec<Feature>,
}

impl Features {
    /// The place of the column that a user means by a name.
    pub fn column(&self, name: &str) -> Option<usize> {
        Choice::of_column(name).find(&self.columns)
    }

    /// The column that names the features: the `chosen` one, or else `name`, or else `id`.
    pub fn naming_column(&self, chosen: Option<&str>) -> Option<usize> {
        let mut names = chosen.into_iter().chain(["name", "id"]);
        names.find_map(|name| self.column(name))
    }

    /// Each feature with its name, and with the words by which a message points to it. One that has
    /// no name is called by its position.
    pub fn named(&self, chosen: Option<&str>) -> impl Iterator<Item = (&Feature, String, String)> {
        let column = self.naming_column(chosen);

        self.list
            .iter()
            .enumerate()
            .map(move |(position, feature)| {
                let origin = format!("{}: {}", self.name, feature.place);

                match column.and_then(|column| feature.value(column)) {
                    Some(name) => (feature, name.into(), format!("{origin} ({name})")),
                    None => (feature, position.to_string(), origin),
                }
            })
    }
}

fn placed(part: &Part, reprojection: &Reprojection) -> Result<PlacedPart> {
    let rings = if part.shape == Shape::Point {
        let [x, y, _] = part.rings[0][0];
        vec![vec![reprojection.apply((x, y), false)?]]
    } else {
        let Some(outline) = reprojection.outline(&part.rings) else {
            fail!(
                Observer,
                "it has no place in the terrain's CRS; check the CRS of its file"
            );
        };

        let rings = outline.split(|point| point[0].is_nan());
        let points = |ring: &[[f64; 2]]| ring.iter().map(|&point| point.into()).collect();
        rings.filter(|ring| !ring.is_empty()).map(points).collect()
    };

    Ok(PlacedPart {
        shape: part.shape,
        rings,
    })
}

impl Gathering for Features {
    fn gather(
        request: &Request,
        crs: Option<(Projjson, Origin)>,
        columns: Vec<String>,
        feed: Feed,
    ) -> Result<Self> {
        let name = request.name.clone();
        let own_crs = crs.as_ref().and_then(|(crs, _)| crs.interpreted().crs.name);
        let reprojection =
            Reprojection::with_named(request.frame, name.clone(), request.named_crs, crs)?;

        let filter = request.points.filter.as_deref();
        let filter = filter.map(|text| Filter::new(text, &columns)).transpose()?;

        let mut list: Vec<Feature> = Vec::new();
        let mut left_out = 0;

        feed(&mut |place, values, decimals, parts| {
            request.job.report(0.0)?;
            let place = place();

            let record = Record {
                values,
                decimals,
                geometry: kinds::name_of(parts),
            };
            let is_kept = filter
                .as_ref()
                .map_or(Ok(true), |filter| filter.keeps(&record));
            if !is_kept.map_err(|cause| request.failure(format!("{place}: {cause}")))? {
                left_out += 1;
                return Ok(());
            }

            // The parts of a 3-D feature come one by one.
            let parts = parts.iter().map(|part| placed(part, &reprojection));
            match list.last_mut().filter(|last| last.place == place) {
                Some(last) => last.parts.extend(parts),
                None => list.push(Feature {
                    place,
                    values: values.into(),
                    decimals,
                    parts: parts.collect(),
                }),
            }
            Ok(())
        })?;

        if list.is_empty() && left_out > 0 {
            fail!(
                Input,
                "the filter leaves out all {left_out} features of {name}; check it"
            );
        }
        if filter.is_some() {
            remark!("{name}: the filter leaves out {left_out} features");
        }

        Ok(Self {
            name,
            columns,
            crs: request.named_crs.map(String::from).or(own_crs),
            list,
        })
    }
}
