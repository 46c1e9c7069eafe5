//! Observers and targets.

use std::ffi::c_char;

use super::boundary::{Growing, init, lossy, terrasight_status};
use crate::analysis::Observers;
use crate::error::Result;
use crate::messages::warning;
use crate::sight::{Eye, Limits, Observer, Position};

/// One observer, or one target. Lengths are metres.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_observer {
    pub size: usize,
    /// Where it stands, in map coordinates, unless `by_cell` is not 0. Then `row` and `col` say.
    pub x: f64,
    pub y: f64,
    pub row: i64,
    pub col: i64,
    pub by_cell: i32,
    /// Not 0 to put the eye at `altitude`, as an observer on a void or off the grid has to.
    pub use_altitude: i32,
    /// The eye above the ground. Default: 1.75.
    pub height: f64,
    pub altitude: f64,
    /// Its targets above the ground. Default: 0.
    pub target_height: f64,
    /// Limits choose which targets get an answer, and include their ends. Default: 0 and INFINITY.
    pub min_distance: f64,
    pub max_distance: f64,
    /// Degrees clockwise from north; the sector may wrap. Default: 0 and 360.
    pub azimuth_from: f64,
    pub azimuth_to: f64,
    /// Degrees above level. Default: -90 and 90.
    pub pitch_low: f64,
    pub pitch_high: f64,
    /// What it adds to a weighted cumulative viewshed. Default: 1.
    pub weight: f64,
    /// Its name for messages, or NULL for its index.
    pub name: *const c_char,
    /// The name of its group, or NULL for a group of its own. Since API level 2.
    pub group: *const c_char,
    /// The altitude at which it stands when it is a target. Default: NaN, for none. Since API level
    /// 3.
    pub target_altitude: f64,
    /// The number of the line, polygon or multipoint that it is a point of, for `by_feature` in the
    /// options. Default: 0, for a feature of its own.
    pub feature: u64,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers.
unsafe impl Growing for terrasight_observer {
    const NAME: &str = "terrasight_observer";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, group);
    const DEFAULT: Self = Self {
        height: Observer::DEFAULT_HEIGHT,
        max_distance: f64::INFINITY,
        azimuth_to: 360.0,
        pitch_low: -90.0,
        pitch_high: 90.0,
        weight: 1.0,
        target_altitude: f64::NAN,
        // SAFETY: zeros are a valid value.
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_observer to its default.
///
/// @param observer The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observer_init(
    observer: *mut terrasight_observer,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(observer, size) }
}

impl From<terrasight_observer> for Observer {
    fn from(own: terrasight_observer) -> Self {
        Self {
            position: if own.by_cell != 0 {
                Position::Cell(own.row, own.col)
            } else {
                Position::Map(own.x, own.y)
            },
            eye: if own.use_altitude != 0 {
                Eye::Altitude(own.altitude)
            } else {
                Eye::Height(own.height)
            },
            target_height: own.target_height,
            target_altitude: Some(own.target_altitude).filter(|altitude| !altitude.is_nan()),
            limits: Limits {
                min_distance: own.min_distance,
                max_distance: Some(own.max_distance).filter(|&radius| radius != f64::INFINITY),
                azimuth: Some((own.azimuth_from, own.azimuth_to))
                    .filter(|&sector| sector != (0.0, 360.0)),
                pitch: Some((own.pitch_low, own.pitch_high))
                    .filter(|&pitch| pitch != (-90.0, 90.0)),
            },
            weight: own.weight,
        }
    }
}

/// # Safety
/// The header's rules hold for `observer`.
pub(super) unsafe fn read_observer(observer: *const terrasight_observer) -> Result<Observer> {
    // SAFETY: passed on from the caller.
    let own = unsafe { terrasight_observer::read(observer) }?;

    warn_of_idle_altitude(&[own]);
    Ok(own.into())
}

fn warn_of_idle_altitude(observers: &[terrasight_observer]) {
    if observers
        .iter()
        .any(|own| own.use_altitude == 0 && own.altitude != 0.0)
    {
        warning!("an observer's `altitude` is ignored, since its `use_altitude` is 0");
    }
}

/// # Safety
/// The header's rules hold for `count` observers from `first` on.
pub(super) unsafe fn read_observers(
    first: *const terrasight_observer,
    count: usize,
) -> Result<Observers> {
    let mut observers = Observers::default();

    // SAFETY: passed on from the caller.
    unsafe {
        let all = Vec::from_iter(terrasight_observer::read_all(first, count)?);
        warn_of_idle_altitude(&all);

        for own in all {
            observers.push(
                own.into(),
                (!own.name.is_null()).then(|| lossy(own.name).into_owned()),
            );

            if own.feature != 0 {
                observers.set_feature(own.feature);
            }
            if !own.group.is_null() {
                observers.set_group(lossy(own.group).into_owned());
            }
        }
    }
    Ok(observers)
}

impl terrasight_observer {
    /// A copy of the struct with the heights, limits and weight of `observer`.
    pub(super) fn with(mut self, observer: &Observer) -> Self {
        match observer.eye {
            Eye::Height(height) => {
                self.use_altitude = 0;
                self.height = height;
                self.altitude = 0.0;
            }
            Eye::Altitude(altitude) => (self.use_altitude, self.altitude) = (1, altitude),
        }

        let limits = observer.limits;
        self.min_distance = limits.min_distance;
        self.max_distance = limits.max_distance.unwrap_or(f64::INFINITY);
        (self.azimuth_from, self.azimuth_to) = limits.azimuth.unwrap_or((0.0, 360.0));
        (self.pitch_low, self.pitch_high) = limits.pitch.unwrap_or((-90.0, 90.0));

        Self {
            target_height: observer.target_height,
            target_altitude: observer.target_altitude.unwrap_or(f64::NAN),
            weight: observer.weight,
            ..self
        }
    }
}
