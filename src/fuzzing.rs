//! What has to hold of our parsers for any bytes. `make fuzz` searches for bytes that break it, and
//! the tests try what that has found, and seeded changes to it.

use crate::geometry::{SampleType, Window};
use crate::host::WindowRequest;
use crate::jobs::reading::dem::storage::flat;
use crate::jobs::reading::encoding::Decoder;
use crate::jobs::reading::plain_text::tidy;
use crate::jobs::reading::points::csv::PointTable;
use crate::storage::WindowReader;
use crate::text::{Decimals, Heading, angle, number, parse_length, parse_point, parse_size};

/// Panics if a parser goes wrong on the bytes.
pub type Check = fn(&[u8]);

/// Each check, by the name of its folder in `fuzz/cases`.
pub const CHECKS: [(&str, Check); 4] = [
    ("csv", csv),
    ("numbers", numbers),
    ("sizes", sizes),
    ("geotiff", geotiff),
];

fn csv(bytes: &[u8]) {
    let text = tidy(&Decoder::new(bytes, None).decode(bytes));
    let Some(Ok(table)) = PointTable::find(&text, &[]) else {
        return;
    };

    let mut line = 0;
    for row in table.rows().flatten() {
        assert!(
            row.line > line && row.line <= text.lines().count(),
            "line {} follows {line}",
            row.line
        );

        assert!(
            row.point
                .is_none_or(|(x, y)| x.is_finite() && y.is_finite())
        );

        assert!(
            row.values
                .iter()
                .skip(table.headings.len())
                .all(String::is_empty)
        );

        line = row.line;
    }
}

/// Whatever Rust itself reads as a number is read as the same, and nothing becomes infinite.
fn numbers(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    let plain = text.parse::<f64>().ok().filter(|value| value.is_finite());

    assert!(
        plain.is_none() || number(text, Decimals::Point).ok() == plain,
        "{text:?}"
    );

    assert!(
        plain.is_none() || parse_length(text).ok() == plain,
        "{text:?}"
    );

    for decimals in [
        Decimals::Point,
        Decimals::Comma,
        Decimals::Usual,
        Decimals::Unknown,
    ] {
        let Ok(value) = number(text, decimals) else {
            continue;
        };

        assert!(
            value.is_finite() && text.contains(|c: char| c.is_ascii_digit()),
            "{text:?} is {value}"
        );

        assert!(
            value >= 0.0 || text.contains(['-', '−']),
            "{text:?} is {value}"
        );
    }

    assert!(
        angle(text).is_none_or(|angle| angle.degrees.abs() <= 360.0),
        "{text:?}"
    );

    assert!(
        parse_point(text)
            .ok()
            .is_none_or(|(x, y)| x.is_finite() && y.is_finite()),
        "{text:?}"
    );

    assert!(
        parse_length(text).ok().is_none_or(f64::is_finite),
        "{text:?}"
    );

    assert!(
        Heading::new(text).unit.is_none_or(|metres| metres > 0.0),
        "{text:?}"
    );
}

fn sizes(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    let (digits, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );

    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|own| own.eq_ignore_ascii_case(unit));
    let size = parse_size(text).ok();

    if let Some((whole, power)) = digits.parse::<u64>().ok().zip(power) {
        assert_eq!(size, whole.checked_mul(1 << (10 * power)), "{text:?}");
    }

    assert!(size.is_none() || !text.trim().starts_with('-'), "{text:?}");
}

/// A file that is read in place gives the very bytes that GDAL gives.
fn geotiff(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::with_suffix(".tif").expect("there is a temporary folder");
    std::fs::write(&file, bytes).expect("the file can be written");

    // Other drivers are GDAL's to fuzz.
    let is_tiff = bytes.starts_with(b"II") || bytes.starts_with(b"MM");
    let settings = [
        ("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR"),
        ("GTIFF_DIRECT_IO", "NO"),
    ];

    let open = || crate::gdal::host().open_raster(file.path(), &settings).ok();
    let Some(raster) = is_tiff.then(open).flatten() else {
        return;
    };
    let Ok(band) = raster.band(1) else { return };

    let whole = Window {
        rows: raster.facts().rows,
        cols: raster.facts().cols,
        ..Window::default()
    };

    for sample in [
        SampleType::I16,
        SampleType::U16,
        SampleType::I32,
        SampleType::F32,
        SampleType::F64,
    ] {
        let Some(flat) = flat(&*raster, &band, sample) else {
            continue;
        };
        let request = WindowRequest::new(1, whole, sample.into());

        let mut ours = vec![0; request.bytes()];
        flat.read(whole, &mut ours)
            .expect("the heights are all there");
        let mut theirs = vec![0; request.bytes()];
        let read = raster.read(&request, &mut theirs);

        assert!(
            read.is_ok(),
            "GDAL cannot read what is read in place: {bytes:?}"
        );
        assert!(ours == theirs, "GDAL reads other heights");
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn the_parsers_stand_the_kept_cases_and_seeded_changes_to_them() {
        for (name, check) in CHECKS {
            let folder = std::fs::read_dir(
                Path::new(env!("CARGO_MANIFEST_DIR"))
                    .join("fuzz/cases")
                    .join(name),
            )
            .unwrap();

            let mut cases: Vec<_> = folder
                .map(|file| std::fs::read(file.unwrap().path()).unwrap())
                .collect();
            cases.sort();

            for case in cases.iter() {
                check(case);
            }

            let rng = &mut fastrand::Rng::with_seed(1);
            for _ in 0..if name == "geotiff" { 2000 } else { 10_000 } {
                let mut bytes = rng.choice(&cases).unwrap().clone();
                for _ in 0..rng.u8(1..4) {
                    let other = rng.choice(&cases).unwrap();
                    let at = rng.usize(..=bytes.len());
                    let rest = &other[rng.usize(..other.len())..];
                    let end = bytes.len().min(at + rng.usize(..3));

                    if rng.bool() {
                        for byte in bytes[at..end].iter_mut() {
                            *byte ^= 1 << rng.u8(..8);
                        }
                    } else {
                        drop(bytes.splice(at..end, rest.iter().copied().take(rng.usize(..6))))
                    }
                }

                check(&bytes);
            }
        }
    }
}
