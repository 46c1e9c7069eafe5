//! Brings points into the terrain's CRS, and says so once.

use std::cell::Cell;

use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::geometry::Plane;
use crate::host::{Operation, Transformation};
use crate::jobs::crs::{Frame, Projjson};
use crate::jobs::files::Input;
use crate::messages::{self, warning};
use crate::sight::{Eye, Observer, Position, swapped_is_on};

/// Where the CRS of some points is known from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    User,
    File,
    /// A layer that the host holds, on which users can see and set it.
    Host,
    /// Longitudes and latitudes that state no datum.
    Guess,
}

pub(crate) struct Reprojection<'a> {
    frame: Frame<'a>,
    /// What messages call the points.
    source: String,
    origin: Origin,
    change: Option<Change>,
    said: Cell<bool>,
    said_swapped: Cell<bool>,
}

struct Change {
    from: Projjson,
    to: Projjson,
    transformation: Box<dyn Transformation>,
}

/// The names of two systems, with their datums and units where the names alone are the same.
fn names(systems: [&Projjson; 2]) -> [String; 2] {
    let systems = systems.map(Projjson::interpreted);
    let names = systems
        .each_ref()
        .map(|system| system.crs.name.clone().unwrap_or("an unnamed CRS".into()));

    if names[0].contains(&names[1]) || names[1].contains(&names[0]) {
        [0, 1].map(|i| format!("{} [{}, {}]", names[i], systems[i].datum, systems[i].unit))
    } else {
        names
    }
}

/// The steps of an operation that change the datum, if any do.
fn datum_shift(operation: Operation) -> Option<Operation> {
    let steps = operation
        .name
        .replace(" (with axis order normalized for visualization)", "");
    let shifts: Vec<_> = steps
        .split(" + ")
        .filter(|step| step.contains(" to ") && !step.starts_with("Null "))
        .collect();

    (!shifts.is_empty()).then(|| Operation {
        name: shifts.join(" + "),
        accuracy: operation.accuracy,
    })
}

/// The one observer of a job, in the terrain's CRS.
pub(crate) fn place_observer(frame: Frame, input: &Input, observer: &Observer) -> Result<Observer> {
    observer.position.check()?;
    let Position::Map(x, y) = observer.position else {
        return Ok(*observer);
    };

    let map_crs = input.map_crs.as_deref().filter(|_| frame.crs.is_some());
    let named = input.at_crs.as_deref().or(map_crs);
    let reprojection = Reprojection::with_named(frame, "the observer".into(), named, None)?;

    let may_be_off = matches!(observer.eye, Eye::Altitude(_));
    let (x, y) = reprojection.apply((x, y), may_be_off)?;
    Ok(Observer {
        position: Position::Map(x, y),
        ..*observer
    })
}

impl<'a> Reprojection<'a> {
    /// Takes points from the CRS that the user `named`, or else from their `own`.
    pub fn with_named(
        frame: Frame<'a>,
        source: String,
        named: Option<&str>,
        own: Option<(Projjson, Origin)>,
    ) -> Result<Self> {
        let from = match named {
            Some(name) => Some((Projjson::named(&**frame.host, name)?, Origin::User)),
            None => own,
        };
        Self::new(frame, source, from)
    }

    /// Points without a CRS of their own are in the terrain's.
    pub fn new(frame: Frame<'a>, source: String, from: Option<(Projjson, Origin)>) -> Result<Self> {
        let mut reprojection = Self {
            frame,
            source,
            origin: from.as_ref().map_or(Origin::File, |from| from.1),
            change: None,
            said: false.into(),
            said_swapped: false.into(),
        };

        let Some((from, origin)) = from else {
            return Ok(reprojection);
        };

        let from = from.horizontal();

        let Some(to) = frame.crs.map(Projjson::horizontal) else {
            let advice = remedies("", [Setting::TerrainCrs.set_to("EPSG:…")]);
            if origin != Origin::Host {
                let name = from.interpreted().crs.name.unwrap_or_default();
                fail!(
                    Input,
                    "the terrain has no CRS, so points in {name} cannot be placed on it{advice}"
                );
            }

            let source = &reprojection.source;
            warning!("the terrain has no CRS, so it is taken to be in that of {source}");
            return Ok(reprojection);
        };

        let Ok(transformation) = from.transformation(&**frame.host, &to) else {
            let [from, to] = names([&from, &to]);
            fail!(
                Input,
                "there is no way from {from} to the terrain's {to}; give points in the terrain's CRS"
            );
        };

        reprojection.change = transformation.map(|transformation| Change {
            from,
            to,
            transformation,
        });
        Ok(reprojection)
    }

    /// A point in the terrain's CRS. If it is on the terrain only when its coordinates are swapped,
    /// that is an error, or just a warning if it `may_be_off`.
    pub fn apply(&self, (x, y): (f64, f64), may_be_off: bool) -> Result<(f64, f64)> {
        let Some(change) = &self.change else {
            return Ok((x, self.as_drawn(y)));
        };
        let is_on = |point: Option<(f64, f64)>| point.is_some_and(|at| self.frame.grid.holds(at));
        let moved = change.transformation.moved((x, y));

        if !is_on(moved) && is_on(change.transformation.moved((y, x))) {
            let hint = swapped_is_on((x, y));
            let message = format!("the point {x},{y} is off the terrain, but {hint}");
            if !may_be_off || moved.is_none() {
                return Err(Error::Observer(message));
            }
            if !self.said_swapped.replace(true) {
                warning!("{message}");
            }
        }

        let Some(moved) = moved else {
            fail!(
                Observer,
                "the point {x},{y} has no place in the terrain's CRS; give x, or the longitude, first"
            );
        };
        if self.frame.grid.holds(moved) || may_be_off {
            self.say(change, (x, y), moved);
        }
        Ok(moved)
    }

    fn as_drawn(&self, y: f64) -> f64 {
        if self.frame.is_drawn_downwards {
            -y.abs()
        } else {
            y
        }
    }

    /// The rings or lines of one part in the terrain's CRS, with a point of NaN after each. It is
    /// `None` if any vertex has no place there.
    pub fn outline(&self, rings: &[Vec<[f64; 3]>]) -> Option<Vec<[f64; 2]>> {
        let mut vertices: Vec<_> = rings.iter().flatten().map(|&[x, y, _]| [x, y]).collect();
        let first = *vertices.first()?;

        match &self.change {
            Some(change) => change.transformation.apply(&mut vertices),
            None => vertices
                .iter_mut()
                .for_each(|[_, y]| *y = self.as_drawn(*y)),
        }
        if !vertices.iter().all(|[x, y]| (x + y).is_finite()) {
            return None;
        }
        if let Some(change) = &self.change {
            self.say(change, first.into(), vertices[0].into());
        }

        let mut outline = Vec::with_capacity(vertices.len() + rings.len());
        let mut vertices = vertices.into_iter();
        for ring in rings {
            outline.extend(vertices.by_ref().take(ring.len()));
            outline.push([f64::NAN; 2]);
        }
        Some(outline)
    }

    /// Names both systems and any datum shift. It is a warning if the shift may be off by half a
    /// cell.
    fn say(&self, change: &Change, point: (f64, f64), moved: (f64, f64)) {
        if self.said.replace(true) {
            return;
        }
        let grid = self.frame.grid;

        let datum = |crs: &Projjson| crs.interpreted().datum.replace(" ensemble", "");
        let is_as_asked = self.origin == Origin::User && datum(&change.from) == datum(&change.to);
        if is_as_asked {
            return;
        }

        let operation = change.transformation.operation(point.into());
        let shift = operation.and_then(datum_shift);
        let cell = Plane::local(grid, grid.cell_at(moved.0, moved.1))
            .cell_area()
            .sqrt();
        let is_rough = shift
            .as_ref()
            .is_some_and(|shift| shift.accuracy.is_none_or(|metres| metres > cell / 2.0));

        let (rows, cols) = grid.cells_in((moved.0 - point.0, moved.1 - point.1));
        if !is_rough && rows.hypot(cols) * cell < 1e-3 {
            return;
        }

        let how = shift.map(|Operation { name, accuracy }| match accuracy {
            Some(metres) => format!(" by the operation {name}, good to {metres} m"),
            None => format!(" by the operation {name}, of unknown accuracy"),
        });
        let advice = match (self.origin, &how) {
            (Origin::Guess, _) => remedies(
                "they state no datum, so if that is not theirs, ",
                [Setting::PointsCrs.advice()],
            ),
            (_, Some(_)) => remedies("for another operation, ", [Setting::Operation.advice()]),
            (_, None) => String::new(),
        };
        let level = if is_rough {
            log::Level::Warn
        } else {
            log::Level::Info
        };

        let [from, to] = names([&change.from, &change.to]);
        let text = format!(
            "{}: coordinates are reprojected from {from} to the terrain's {to}{}{advice}",
            self.source,
            how.unwrap_or_default()
        );
        messages::say(level, module_path!(), text);
    }
}
