//! Numbers as people and spreadsheets write them.

/// What a file's lone comma or point means in a number such as `1,500`, where it could also mark
/// thousands.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decimals {
    Point,
    Comma,
    /// A point marks decimals, but a comma might too.
    Usual,
    Unknown,
}

/// Whether a text is one of the ways in which a table says that it has no value.
pub(crate) fn is_blank(text: &str) -> bool {
    let blanks = ["", "null", "none", "nan", "na", "n/a", "#n/a"];
    blanks.iter().any(|blank| text.eq_ignore_ascii_case(blank))
}

/// A number as people write it: with a decimal point or comma, and any usual mark between
/// thousands.
pub(crate) fn number(text: &str, decimals: Decimals) -> Result<f64, &'static str> {
    let text = text
        .trim()
        .trim_start_matches('\'')
        .replace('\u{2212}', "-");

    let mark = match (text.rfind(','), text.rfind('.')) {
        (Some(mark), None) | (None, Some(mark)) if text.find([',', '.']) == Some(mark) => {
            let whole = text[..mark].trim_start_matches(['-', '+']);
            let rest = &text[mark + 1..];
            let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());

            let either = rest.len() == 3
                && (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && digits(rest);

            match (decimals, &text[mark..=mark]) {
                (Decimals::Point, ",") | (Decimals::Comma, ".") if either => None,
                (Decimals::Usual, ",") | (Decimals::Unknown, _) if either => {
                    return Err(
                        "it may have thousands or three decimals; write no mark for thousands, or another number of decimals",
                    );
                }
                _ => Some(mark),
            }
        }
        (Some(comma), Some(point)) => Some(comma.max(point)),
        _ => None,
    };

    let (whole, rest) = mark.map_or((text.as_str(), ""), |mark| {
        (&text[..mark], &text[mark + 1..])
    });
    let mut groups = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let first = groups.next().filter(|first| {
        first.len() == whole.len() || (1..=3).contains(&first.trim_start_matches(['-', '+']).len())
    });
    let digits = first
        .filter(|_| groups.clone().all(|group| group.len() == 3))
        .map(|first| first.to_owned() + &groups.collect::<String>());

    let plain = digits.map(|digits| {
        if mark.is_some() {
            format!("{digits}.{rest}")
        } else {
            digits
        }
    });

    plain
        .and_then(|plain| plain.parse().ok())
        .filter(|value: &f64| value.is_finite())
        .ok_or("it is not a number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_write_them_or_not_at_all() {
        for text in [
            "1234.5",
            " 1234,5 ",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u{a0}234,50",
            "1'234.5",
            "'1234.5",
            "+1.2345e3",
            "1,2345E+03",
        ] {
            assert_eq!(number(text, Decimals::Usual), Ok(1234.5), "{text}");
        }

        assert_eq!(
            (
                number("−0,125", Decimals::Usual),
                number("45,123", Decimals::Comma),
                number("4,982,950", Decimals::Usual)
            ),
            (Ok(-0.125), Ok(45.123), Ok(4_982_950.0))
        );

        let read = |text| {
            [
                Decimals::Point,
                Decimals::Comma,
                Decimals::Usual,
                Decimals::Unknown,
            ]
            .map(|decimals| number(text, decimals).ok())
        };

        assert_eq!(read("1.500"), [Some(1.5), Some(1500.0), Some(1.5), None]);
        assert_eq!(read("1,500"), [Some(1500.0), Some(1.5), None, None]);

        for text in [
            "1,234", "", "12 5", "1.2.3", "1,2,3", "10 m", "nan", "inf", "1e999", "1234 567",
            "45°30'",
        ] {
            assert!(number(text, Decimals::Usual).is_err(), "{text}");
        }
    }
}
