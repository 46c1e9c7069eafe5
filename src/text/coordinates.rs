//! Coordinates: plain numbers, or degrees with minutes, seconds and a hemisphere.

use crate::error::{Result, fail};

/// Whether an angle is a longitude or a latitude, as the letter of its hemisphere tells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    Longitude,
    Latitude,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Angle {
    pub degrees: f64,
    pub axis: Option<Axis>,
}

/// The marks that may follow the degrees, the minutes and the seconds.
const MARKS: [&[&str]; 3] = [
    &["°", "º", "˚", "deg", "d", ":"],
    &["'", "′", "’", "´", "m", ":"],
    &["\"", "″", "”", "''", "′′", "’’", "´´", "s"],
];

/// An angle such as `1°31'10"E`, `S 33 52.5` or `-70:30:00`. A number with no mark or letter is
/// none.
pub(crate) fn angle(text: &str) -> Option<Angle> {
    let text = text
        .trim()
        .trim_start_matches('\'')
        .replace('\u{2212}', "-");

    // In 1d31m10s the last letter is seconds, not south.
    let ends_in_seconds = text.ends_with('s') && text.contains('m');
    let letter = |c: char| "NSEWnsew".contains(c);

    let (hemisphere, body) = match (
        text.strip_prefix(letter),
        text.strip_suffix(letter).filter(|_| !ends_in_seconds),
    ) {
        (Some(body), None) => (text.chars().next(), body),
        (None, Some(body)) => (text.chars().next_back(), body),
        (None, None) => (None, text.as_str()),
        (Some(_), Some(_)) => return None,
    };

    let hemisphere = hemisphere.map(|letter| letter.to_ascii_uppercase());
    let body = body.trim();
    let mut marked = hemisphere.is_some();
    let negative = body.starts_with('-');
    let mut rest = body.strip_prefix(['-', '+']).unwrap_or(body);

    let mut degrees = 0.0;
    for (marks, per_degree) in MARKS.iter().zip([1.0, 60.0, 3600.0]) {
        let (digits, after) = rest.split_at(
            rest.find(|c: char| !c.is_ascii_digit() && !".,".contains(c))
                .unwrap_or(rest.len()),
        );

        let part = digits
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|&part| per_degree == 1.0 || part < 60.0)?;

        degrees += part / per_degree;
        let unmarked = marks
            .iter()
            .find_map(|mark| after.trim_start().strip_prefix(mark));
        marked = marked || unmarked.is_some();
        rest = unmarked.unwrap_or(after).trim_start();

        // Only the last part may have decimals.
        if rest.is_empty() || digits.contains(['.', ',']) {
            break;
        }
    }

    let axis = hemisphere.map(|letter| {
        if "NS".contains(letter) {
            Axis::Latitude
        } else {
            Axis::Longitude
        }
    });

    let most = if axis == Some(Axis::Latitude) {
        90.0
    } else {
        360.0
    };

    let sign = if negative || matches!(hemisphere, Some('S' | 'W')) {
        -1.0
    } else {
        1.0
    };

    (marked && rest.is_empty() && degrees <= most && !(negative && axis.is_some())).then_some(
        Angle {
            degrees: sign * degrees,
            axis,
        },
    )
}

/// The x and y of a point such as `636500,221500` or `42°30'N,1°31'10"E`. Hemispheres say which is
/// which.
pub fn parse_point(text: &str) -> Result<(f64, f64)> {
    let read = |part: &str| {
        part.trim()
            .parse()
            .ok()
            .map(|degrees| Angle {
                degrees,
                axis: None,
            })
            .or_else(|| angle(part))
    };

    let parts = text.split_once(',').filter(|parts| !parts.1.contains(','));
    match parts.and_then(|(first, second)| read(first).zip(read(second))) {
        Some((a, b)) if !(a.degrees.is_finite() && b.degrees.is_finite()) => {
            fail!(
                Argument,
                "the point is {},{}; give finite numbers",
                a.degrees,
                b.degrees
            )
        }
        Some((a, b)) if a.axis.is_some() && a.axis == b.axis => {
            fail!(Argument, "give one longitude and one latitude")
        }
        Some((a, b)) if a.axis == Some(Axis::Latitude) || b.axis == Some(Axis::Longitude) => {
            Ok((b.degrees, a.degrees))
        }
        Some((a, b)) => Ok((a.degrees, b.degrees)),
        None => fail!(
            Argument,
            "give two numbers with a comma between them, and points for decimals"
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_minutes_and_seconds_are_read_as_people_write_them_or_not_at_all() {
        for text in [
            "1°30'36\"W",
            "W 1° 30′ 36″",
            "-1:30:36",
            "1 30 36 w",
            "1º30,6'W",
            "−1.51°",
            "-1d30m36s",
            "1d30m36sW",
            "1°30'36''W",
        ] {
            assert!(
                angle(text).is_some_and(|angle| (angle.degrees + 1.51).abs() < 1e-12),
                "{text}"
            );
        }

        for text in [
            "",
            "12",
            "12 30",
            "1°60'",
            "91N",
            "-1°W",
            "N1°S",
            "1.5°30'",
            "1°2'3\"4",
            "5°O",
            "361°",
            "1e3°",
        ] {
            assert_eq!(angle(text), None, "{text}");
        }

        assert_eq!(
            ["42°30'N, 1°15'E", "1.25E,42.5", "1.25,42.5"].map(parse_point),
            [const { Ok((1.25, 42.5)) }; 3]
        );

        for text in ["42°N,1°S", "1,5,2°", "nan,1", "1,-inf", "1e999,1"] {
            assert!(parse_point(text).is_err(), "{text}");
        }
    }
}
