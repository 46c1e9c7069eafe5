//! Turns the features of one file into observers.

use gdal::spatial_ref::SpatialRef;

use crate::analysis::{Choice, Fields, OBSERVER_BYTES, Observers, Purpose};
use crate::error::{Error, Result, fail};
use crate::formats::dem::Dem;
use crate::formats::files::Points;
use crate::formats::reprojection::{Origin, Reprojection};
use crate::runtime::Job;
use crate::sight::{Eye, Observer, Position};
use crate::text::Decimals;

/// What a file of points is read for.
pub(super) struct Request<'a> {
    pub points: &'a Points,
    pub choices: Vec<Choice>,
    pub purpose: Purpose,
    pub dem: &'a Dem,
    pub job: &'a Job<'a>,
}

impl Request<'_> {
    pub fn name(&self) -> String {
        self.points.path.display().to_string()
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", self.name()))
    }
}

/// The observers of a file. Past those that the memory budget could hold, they are only counted.
pub(super) struct Gathered {
    pub observers: Observers,
    pub count: usize,
    /// The choices of columns that the file lacks, where it was allowed to.
    pub unmatched: Vec<Choice>,
}

/// A point, a line, or a polygon with its holes.
pub(super) struct Part {
    pub rings: Vec<Vec<(f64, f64)>>,
    pub is_polygon: bool,
    /// That of all its vertices, if they have the same.
    pub z: Option<f64>,
}

pub(super) struct Builder<'a> {
    request: &'a Request<'a>,
    reprojection: Reprojection<'a>,
    fields: Fields,
    gathered: Gathered,
    room: u64,
}

impl<'a> Builder<'a> {
    pub fn new(
        request: &'a Request,
        system: Option<(SpatialRef, Origin)>,
        columns: Vec<String>,
    ) -> Result<Self> {
        // Targets share the choices of their observers, and take those that they can.
        let suits = |choice: &Choice| {
            request.purpose != Purpose::Targets
                || (["target_height", "id"].contains(&choice.setting.as_str())
                    && choice.find(&columns).is_some())
        };
        let (choices, unmatched): (Vec<_>, _) = request.choices.iter().cloned().partition(suits);
        let fields = Fields::new(columns, &choices, request.purpose, &request.dem.grid);
        Ok(Self {
            request,
            fields: fields.map_err(|cause| {
                if let Error::Input(_) = cause {
                    request.failure(cause)
                } else {
                    cause
                }
            })?,
            reprojection: request.dem.reprojection(request.name(), system)?,
            gathered: Gathered {
                observers: Observers::default(),
                count: 0,
                unmatched,
            },
            room: request.job.memory.bytes() / 2 / OBSERVER_BYTES,
        })
    }

    /// `place` says where the feature is in the file.
    pub fn add(
        &mut self,
        place: impl Fn() -> String,
        values: &[String],
        decimals: Decimals,
        parts: Vec<Part>,
    ) -> Result<()> {
        let Self {
            request,
            reprojection,
            fields,
            gathered,
            room,
        } = self;
        request.job.report(0.0)?;
        let name = fields
            .id()
            .and_then(|id| values.get(id))
            .filter(|name| !name.is_empty());
        let own = fields
            .apply(&request.points.defaults, values, decimals)
            .map_err(|cause| {
                request.failure(format!(
                    "{}{}: {cause}",
                    place(),
                    name.map_or(String::new(), |name| format!(" (id {name})"))
                ))
            })?;
        let mut push = |observer: Result<Observer>| {
            gathered.count += 1;
            if gathered.count as u64 <= *room {
                gathered.observers.list.push((name.cloned(), observer));
                fields
                    .group()
                    .into_iter()
                    .for_each(|column| gathered.observers.set_group(values[column].clone()));
            }
        };
        if parts.is_empty() {
            push(Err(Error::Observer(format!(
                "{} has no coordinates",
                place()
            ))));
        }
        for Part {
            rings, is_polygon, ..
        } in parts
        {
            let may_be_off = rings[0].len() > 1 || matches!(own.eye, Eye::Altitude(_));
            let placed = |ring: Vec<_>| {
                ring.into_iter()
                    .map(|point| reprojection.apply(point, may_be_off))
                    .collect()
            };
            let (grid, spacing) = (&request.dem.grid, request.points.spacing);
            let visit = |(x, y)| {
                push(Ok(Observer {
                    position: Position::Map(x, y),
                    ..own
                }))
            };
            match rings
                .into_iter()
                .map(placed)
                .collect::<Result<Vec<Vec<_>>>>()
            {
                Ok(rings) if is_polygon => grid.walk_polygon(&rings, spacing, visit)?,
                Ok(line) => grid.walk_line(&line[0], spacing, visit)?,
                Err(cause) => push(Err(cause)),
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Gathered> {
        let (points, name) = (self.request.points, self.request.name());
        if self.gathered.count == 0 {
            let role = if self.request.purpose == Purpose::Targets {
                "target"
            } else {
                "observer"
            };
            fail!(
                Input,
                "{name} has no {role}; give at least one point, line or polygon"
            );
        }
        self.fields
            .report(&name, &points.defaults, points.height_is_given);
        Ok(self.gathered)
    }
}
