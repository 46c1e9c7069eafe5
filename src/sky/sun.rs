//! When the sun is looked for, and where it then is, by NREL's Solar Position Algorithm.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use solar_positioning::time::JulianDate;
use solar_positioning::{Location, PreparedPositions, RefractionCorrection, SolarPositions};

use super::options::{SkyOptions, SkyOutput};
use crate::error::{Error, Result, fail};

/// The Julian date of the start of 1970.
const UNIX_EPOCH: f64 = 2_440_587.5;

/// The seconds by which uniform time is ahead of the Earth's turning. An error of an hour in it
/// moves the sun by 0.04°, which it takes a thousand years to reach.
const DELTA_T: f64 = 69.0;
const YEARS: std::ops::RangeInclusive<i32> = 1000..=2999;

/// A year, minute by minute, has fewer moments than this.
const MOST_MOMENTS: usize = 600_000;

pub(super) struct Sun {
    moments: Vec<PreparedPositions>,
    /// The moments in each day, unless there is only one moment. A day more than the dates have
    /// serves every longitude.
    daily: Option<usize>,
}

fn check_year(text: &str, year: i32) -> Result<()> {
    if !YEARS.contains(&year) {
        fail!(
            Argument,
            "{text:?} is in the year {year}; give one from {} to {}",
            YEARS.start(),
            YEARS.end()
        );
    }
    Ok(())
}

/// The days since the start of 1970.
fn parse_time(text: &str) -> Result<f64> {
    let joined = text.trim().replacen(' ', "T", 1);
    let parse = |text: &str| {
        let formats = ["%Y-%m-%dT%H:%M%#z", "%Y-%m-%dT%H:%M:%S%.f%#z"];
        formats
            .iter()
            .find_map(|format| DateTime::parse_from_str(text, format).ok())
    };

    match parse(&joined) {
        Some(time) => check_year(text, time.year()).map(|()| time.timestamp() as f64 / 86_400.0),
        None if parse(&format!("{joined}Z")).is_some() => {
            fail!(
                Argument,
                "the time {text:?} has no zone; add that, as in {joined}+02:00, or {joined}Z for UTC"
            )
        }
        None => fail!(
            Argument,
            "{text:?} is not a date and a time with its zone, such as 2026-06-21T09:30+02:00"
        ),
    }
}

/// The days since the start of 1970.
fn parse_date(text: &str) -> Result<i64> {
    let Ok(date) = NaiveDate::parse_from_str(text.trim(), "%Y-%m-%d") else {
        fail!(Argument, "{text:?} is not a date such as 2026-06-21");
    };

    check_year(text, date.year())?;
    Ok(date.and_time(NaiveTime::MIN).and_utc().timestamp() / 86_400)
}

fn prepare(days: f64) -> Result<PreparedPositions> {
    JulianDate::new(UNIX_EPOCH + days, DELTA_T)
        .and_then(|date| SolarPositions::new().for_time_from_julian(date))
        .map_err(|cause| Error::Argument(cause.to_string()))
}

impl Sun {
    /// The sun that an output needs, if any.
    pub fn of(options: &SkyOptions) -> Result<Option<Self>> {
        match (options.output, &options.time, &options.dates) {
            (SkyOutput::Sunlit, Some(time), _) => Ok(Some(Self {
                moments: vec![prepare(parse_time(time)?)?],
                daily: None,
            })),
            (SkyOutput::SunHours, _, Some(dates)) => {
                Self::on_dates(dates, options.time_step).map(Some)
            }
            (SkyOutput::Sunlit, ..) => fail!(
                Argument,
                "the output sunlit needs a time, such as 2026-06-21T09:30+02:00"
            ),
            (SkyOutput::SunHours, ..) => {
                fail!(
                    Argument,
                    "the output sun-hours needs dates, such as 2026-06-21 or 2026-06-01,2026-06-30"
                )
            }
            _ => Ok(None),
        }
    }

    fn on_dates(dates: &str, minutes: f64) -> Result<Self> {
        let (from, to) = dates.split_once(',').unwrap_or((dates, dates));
        let first = parse_date(from)?;
        let Ok(later_days) = usize::try_from(parse_date(to)? - first) else {
            fail!(Argument, "the dates {dates} end before they start");
        };

        if !(0.1..=240.0).contains(&minutes) {
            fail!(
                Argument,
                "the time step is {minutes}; give 0.1 to 240 minutes"
            );
        }

        // The step is shortened until an even number of them make a day.
        let daily = 2 * (720.0 / minutes).ceil() as usize;
        let count = (later_days + 2) * daily;
        if count > MOST_MOMENTS {
            fail!(
                Argument,
                "the dates have {count} time steps, and the limit is {MOST_MOMENTS}; give fewer dates or a longer step"
            );
        }

        let middle_of_step = |step: usize| first as f64 - 0.5 + (step as f64 + 0.5) / daily as f64;
        Ok(Self {
            moments: (0..count)
                .map(middle_of_step)
                .map(prepare)
                .collect::<Result<_>>()?,
            daily: Some(daily),
        })
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&*self.moments) as u64
    }

    /// The number of moments that each place has.
    pub fn count(&self) -> usize {
        self.moments.len() - self.daily.unwrap_or(0)
    }

    /// What the sun at one moment adds to a cell: hours, or else 1.
    pub fn worth(&self) -> f64 {
        self.daily.map_or(1.0, |daily| 24.0 / daily as f64)
    }

    /// The sun's azimuth and apparent elevation in degrees, at each moment of a place's own days.
    pub fn path(
        &self,
        (longitude, latitude): (f64, f64),
    ) -> impl Iterator<Item = Result<(f64, f64)>> {
        let place = Location {
            longitude: (longitude + 180.0).rem_euclid(360.0) - 180.0,
            latitude: latitude.clamp(-90.0, 90.0),
        };

        // The further east, the earlier midnight is.
        let first =
            (self.daily.unwrap_or(0) as f64 * (0.5 - place.longitude / 360.0)).round() as usize;

        self.moments[first..][..self.count()]
            .iter()
            .map(move |moment| {
                let position = moment
                    .at(place, 0.0, Some(RefractionCorrection::standard()))
                    .map_err(|cause| Error::Input(cause.to_string()))?;
                Ok((position.azimuth(), position.elevation_angle()))
            })
    }
}
