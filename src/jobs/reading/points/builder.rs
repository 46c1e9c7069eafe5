//! Turns the features of one file into observers.

use encoding_rs::Encoding;

use super::filter::{Filter, Record};
use super::kinds::{self, Kinds};
use crate::analysis::{Choice, Fields, OBSERVER_BYTES, Observers, Purpose};
use crate::error::{Error, Result, fail};
use crate::host::Shape;
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::files::Points;
use crate::jobs::reading::reprojection::{Origin, Reprojection};
use crate::jobs::wkb::Part;
use crate::messages::remark;
use crate::runtime::Job;
use crate::sight::{Eye, Observer, Position};
use crate::text::Decimals;

/// What a file of points is read for.
#[derive(Clone)]
pub(super) struct Request<'a> {
    /// What messages call the file.
    pub name: String,
    pub points: &'a Points,
    pub encoding: Option<&'static Encoding>,
    pub choices: Vec<Choice>,
    /// Choices that count only if the file has their columns.
    pub offered_choices: Vec<Choice>,
    pub purpose: Purpose,
    pub frame: Frame<'a>,
    pub named_crs: Option<&'a str>,
    pub job: &'a Job<'a>,
}

impl Request<'_> {
    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", self.name))
    }
}

/// Takes one feature: a function that says where it is in its file, its values, how those write
/// decimals, and its parts.
pub(super) type Take<'a> =
    dyn FnMut(&dyn Fn() -> String, &[String], Decimals, &[Part]) -> Result<()> + 'a;

/// Hands over every feature of a file.
pub(super) type Feed<'a> = &'a mut dyn FnMut(&mut Take) -> Result<()>;

/// What is made of the features of a file.
pub(super) trait Gathering: Sized {
    fn gather(
        request: &Request,
        crs: Option<(Projjson, Origin)>,
        columns: Vec<String>,
        feed: Feed,
    ) -> Result<Self>;
}

impl Gathering for Gathered {
    fn gather(
        request: &Request,
        crs: Option<(Projjson, Origin)>,
        columns: Vec<String>,
        feed: Feed,
    ) -> Result<Self> {
        let mut builder = Builder::new(request, crs, columns)?;

        feed(&mut |place, values, decimals, parts| builder.add(place, values, decimals, parts))?;
        builder.finish()
    }
}

/// The observers of a file. Past those that the memory budget could hold, they are only counted.
pub(super) struct Gathered {
    pub observers: Observers,
    pub count: usize,
    /// The offered choices whose columns the file lacks.
    pub unmatched: Vec<Choice>,
}

struct Builder<'a> {
    request: &'a Request<'a>,
    reprojection: Reprojection<'a>,
    fields: Fields,
    filter: Option<Filter>,
    /// The number of features that the filter has left out.
    left_out: usize,
    kinds: Kinds,
    /// The features so far, and where the last one is in the file.
    features: (u64, String),
    gathered: Gathered,
    /// The most observers that the memory budget could hold.
    most: usize,
}

/// What all the observers of one feature share.
struct Labels<'a> {
    name: Option<&'a String>,
    group: Option<&'a String>,
    /// The number of the feature in its file.
    feature: u64,
}

impl Gathered {
    fn push(&mut self, observer: Result<Observer>, labels: &Labels, most: usize) {
        self.count += 1;
        if self.count > most {
            return;
        }

        self.observers.list.push((labels.name.cloned(), observer));
        self.observers.set_feature(labels.feature);
        if let Some(group) = labels.group {
            self.observers.set_group(group.clone());
        }
    }
}

impl<'a> Builder<'a> {
    fn new(
        request: &'a Request,
        crs: Option<(Projjson, Origin)>,
        columns: Vec<String>,
    ) -> Result<Self> {
        let offered = request.offered_choices.iter().cloned();
        let (taken, unmatched): (Vec<_>, _) =
            offered.partition(|choice| choice.find(&columns).is_some());
        let choices = [&request.choices[..], &taken].concat();

        let filter = request.points.filter.as_deref();
        let filter = filter.map(|text| Filter::new(text, &columns)).transpose()?;

        let fields = match Fields::new(columns, &choices, request.purpose, request.frame.grid) {
            Err(cause @ Error::Input(_)) => return Err(request.failure(cause)),
            fields => fields?,
        };
        let name = request.name.clone();

        Ok(Self {
            request,
            fields,
            filter,
            left_out: 0,
            kinds: Kinds::default(),
            features: Default::default(),
            reprojection: Reprojection::with_named(request.frame, name, request.named_crs, crs)?,
            gathered: Gathered {
                observers: Observers::default(),
                count: 0,
                unmatched,
            },
            most: (request.job.memory.bytes() / 2 / OBSERVER_BYTES) as usize,
        })
    }

    /// Adds the observers of one feature. `place` says where the feature is in the file.
    fn add(
        &mut self,
        place: impl Fn() -> String,
        values: &[String],
        decimals: Decimals,
        parts: &[Part],
    ) -> Result<()> {
        let request = self.request;
        request.job.report(0.0)?;

        if let Some(filter) = &self.filter {
            let record = Record {
                values,
                decimals,
                geometry: kinds::name_of(parts),
            };

            let is_kept = filter
                .keeps(&record)
                .map_err(|cause| request.failure(format!("{}: {cause}", place())))?;
            if !is_kept {
                self.left_out += 1;
                return Ok(());
            }
        }
        self.kinds.add(parts);

        // The parts of a 3-D feature come one by one, each with the same place.
        let own_place = parts.iter().any(|part| part.has_z).then(&place);
        if own_place.as_ref() != Some(&self.features.1) {
            self.features = (self.features.0 + 1, own_place.unwrap_or_default());
        }

        let value = |column: Option<usize>| values.get(column?);
        let labels = Labels {
            name: value(self.fields.id()).filter(|name| !name.is_empty()),
            group: value(self.fields.group()),
            feature: self.features.0,
        };
        let settings = self
            .fields
            .apply(&request.points.defaults, values, decimals)
            .map_err(|cause| match labels.name {
                Some(name) => request.failure(format!("{} (id {name}): {cause}", place())),
                None => request.failure(format!("{}: {cause}", place())),
            })?;

        if parts.is_empty() {
            let cause = Error::Observer(format!("{} has no coordinates", place()));
            self.gathered.push(Err(cause), &labels, self.most);
        }
        parts
            .iter()
            .try_for_each(|part| self.add_part(part, settings, &labels))
    }

    /// Adds one observer for a point, or many along a line or in a polygon.
    fn add_part(&mut self, part: &Part, settings: Observer, labels: &Labels) -> Result<()> {
        let may_be_off = part.rings[0].len() > 1 || matches!(settings.eye, Eye::Altitude(_));
        let place_vertex = |&[x, y, _]: &[f64; 3]| self.reprojection.apply((x, y), may_be_off);

        let placed: Result<Vec<Vec<_>>> = part
            .rings
            .iter()
            .map(|ring| ring.iter().map(place_vertex).collect())
            .collect();

        let rings = match placed {
            Ok(rings) => rings,
            Err(cause) => {
                self.gathered.push(Err(cause), labels, self.most);
                return Ok(());
            }
        };

        let grid = self.request.frame.grid;
        let spacing = self.request.points.spacing;

        let add_observer = |(x, y)| {
            let observer = Observer {
                position: Position::Map(x, y),
                ..settings
            };
            self.gathered.push(Ok(observer), labels, self.most);
        };

        match part.shape {
            Shape::Polygon => grid.walk_polygon(&rings, spacing, add_observer),
            Shape::Point | Shape::Line => grid.walk_line(&rings[0], spacing, add_observer),
        }
    }

    fn finish(self) -> Result<Gathered> {
        let Request { name, points, .. } = self.request;
        if self.gathered.count == 0 && self.left_out > 0 {
            fail!(
                Input,
                "the filter leaves out all {} features of {name}; check it",
                self.left_out
            );
        }

        if self.gathered.count == 0 {
            let role = match self.request.purpose {
                Purpose::Targets => "target",
                _ => "observer",
            };

            fail!(
                Input,
                "{name} has no {role}; add at least one point, line or polygon"
            );
        }

        if self.filter.is_some() {
            remark!("{name}: the filter leaves out {} features", self.left_out);
        }

        self.kinds.report(name, self.gathered.count);
        self.fields
            .report(name, &points.defaults, points.height_is_given);
        Ok(self.gathered)
    }
}
