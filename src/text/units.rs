//! Lengths and sizes with their units.

use crate::error::{Result, fail};

/// The metres in a unit of height, by any of the names that files and people give it.
pub fn metres_per_unit(name: &str) -> Result<f64> {
    let letters: String = name
        .to_lowercase()
        .chars()
        .filter(|c| c.is_alphabetic())
        .collect();

    Ok(match letters.as_str() {
        "m" | "metre" | "metres" | "meter" | "meters" | "masl" | "mamsl" => 1.0,
        "ft" | "foot" | "feet" | "internationalfoot" | "internationalfeet"
        | "footinternational" => 0.3048,
        "usft" | "ftus" | "footus" | "usfoot" | "usfeet" | "ussurveyfoot" | "ussurveyfeet" => {
            1200.0 / 3937.0
        }
        "dm" | "decimetre" | "decimetres" | "decimeter" | "decimeters" => 0.1,
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => 0.01,
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => 0.001,
        "km" | "kilometre" | "kilometres" | "kilometer" | "kilometers" => 1000.0,
        "yd" | "yard" | "yards" => 0.9144,
        "mi" | "mile" | "miles" => 1609.344,
        "nmi" | "nauticalmile" | "nauticalmiles" => 1852.0,
        _ => fail!(
            Argument,
            "the height unit {name:?} is unknown; use m, ft or us-ft"
        ),
    })
}

/// The number of a length, and the metres in its unit if it has one.
pub(crate) fn split_length(text: &str) -> (&str, Option<f64>) {
    let (number, unit) = text.split_at(
        text.rfind(|c: char| c.is_ascii_digit())
            .map_or(0, |last| last + 1),
    );

    let is_word = unit.trim().starts_with(char::is_alphabetic)
        && unit
            .chars()
            .all(|c| c.is_alphabetic() || " -_.".contains(c));

    metres_per_unit(unit)
        .ok()
        .filter(|_| is_word)
        .map_or((text, None), |metres| (number, Some(metres)))
}

/// The metres in a length such as `45km` or `150 ft`. A bare number is metres.
pub fn parse_length(text: &str) -> Result<f64> {
    let (number, unit) = split_length(text);
    match number
        .trim()
        .parse::<f64>()
        .map(|number| number * unit.unwrap_or(1.0))
    {
        Ok(metres) if metres.is_finite() => Ok(metres),
        _ => fail!(
            Argument,
            "{text:?} is not a length; give metres, or a number with a unit such as 45km or 150ft"
        ),
    }
}

/// The megahertz in a frequency such as `2.4GHz`. A bare number is megahertz.
pub fn parse_frequency(text: &str) -> Result<f64> {
    let lower = text.trim().to_lowercase();
    let units = [
        ("ghz", 1e3),
        ("mhz", 1.0),
        ("khz", 1e-3),
        ("hz", 1e-6),
        ("", 1.0),
    ];

    match units.iter().find_map(|(unit, megahertz)| {
        Some(lower.strip_suffix(unit)?.trim().parse::<f64>().ok()? * megahertz)
    }) {
        Some(megahertz) if megahertz.is_finite() => Ok(megahertz),
        _ => fail!(
            Argument,
            "{text:?} is not a frequency; give megahertz, or a number with a unit such as 2.4GHz"
        ),
    }
}

/// The bytes in a size such as `256M`. A K is 1024 bytes.
pub fn parse_size(text: &str) -> Result<u64> {
    // The parser overflows as it rounds a number that has more digits than it keeps.
    let is_sane = text
        .bytes()
        .filter(u8::is_ascii_digit)
        .skip_while(|&digit| digit == b'0')
        .count()
        <= 20;

    match is_sane.then(|| {
        parse_size::Config::new()
            .with_binary()
            .parse_size(text.trim())
    }) {
        Some(Ok(bytes)) => Ok(bytes),
        _ => fail!(
            Argument,
            "{text:?} is not a size of memory; give a size such as 256M or 4G"
        ),
    }
}

/// A column's heading, in the form in which headings are compared.
pub(crate) struct Heading {
    /// The heading's letters and digits in lower case, without its unit.
    pub key: String,
    /// The metres in the unit of length that ends it, as in `Tip (ft)` or `radius_km`.
    pub unit: Option<f64>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = text.trim().to_lowercase();
        let bracketed = text
            .strip_suffix([')', ']'])
            .and_then(|text| text.rsplit_once(['(', '[']));
        let (name, suffix) = bracketed
            .or_else(|| text.rsplit_once(['_', ' ']))
            .unwrap_or((&text, ""));

        // A remark may follow the unit, as in "(m AGL)".
        let unit = metres_per_unit(suffix)
            .or_else(|_| metres_per_unit(suffix.split(' ').next().unwrap_or("")))
            .ok();
        let is_unit =
            unit.is_some() || ["deg", "degrees", "°", "dd", "dms"].contains(&suffix.trim());

        Self {
            key: if is_unit { name } else { &text }
                .chars()
                .filter(|c| c.is_alphanumeric())
                .collect(),
            unit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_may_carry_a_unit_and_sizes_are_binary() {
        let lengths = ["45km", "1e3", " 150 ft", "-2.5M", "1.5e1mi", "3937us-ft"]
            .map(|text| parse_length(text).unwrap());

        assert_eq!(
            lengths.map(|metres| metres as f32),
            [45e3, 1e3, 45.72, -2.5, 24_140.16, 1200.0]
        );

        assert!(
            [
                "",
                "km",
                "5 parsecs",
                "5m2",
                "1,5km",
                "inf",
                "1e308km",
                "5 m/m"
            ]
            .iter()
            .all(|text| parse_length(text).is_err())
        );

        assert_eq!(
            ["2.4GHz", "900 mhz", "433", "5e5kHz"].map(parse_frequency),
            [Ok(2400.0), Ok(900.0), Ok(433.0), Ok(500.0)]
        );

        assert!(
            ["", "GHz", "2,4GHz", "2.4G", "nan"]
                .iter()
                .all(|text| parse_frequency(text).is_err())
        );

        assert_eq!(
            ["256M", "1.5 GB", "4096"].map(parse_size),
            [Ok(256 << 20), Ok(3 << 29), Ok(4096)]
        );

        assert_eq!(parse_size("000000000000000000008"), Ok(8));
        assert!(
            ["-1M", "99999999999T", "", "184467440737095516155"]
                .iter()
                .all(|text| parse_size(text).is_err())
        );
    }

    #[test]
    fn a_heading_gives_up_its_unit() {
        let read = |text| {
            Some(Heading::new(text))
                .map(|heading| (heading.key, heading.unit))
                .unwrap()
        };

        assert_eq!(
            read(" Tip Height (ft AGL)"),
            ("tipheight".into(), Some(0.3048))
        );

        assert_eq!(
            read("max_distance_km"),
            ("maxdistance".into(), Some(1000.0))
        );

        assert_eq!(
            [read("radius_in"), read("Lat [°]")],
            [("radiusin".into(), None), ("lat".into(), None)]
        );
    }
}
