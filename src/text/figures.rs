//! Numbers as a picture or a report shows them.

/// A number with three significant digits, or all of its whole ones.
pub(crate) fn short(value: f64) -> String {
    let decimals = if value == 0.0 {
        0
    } else {
        (2 - value.abs().log10().floor() as i32).clamp(0, 5)
    };

    let text = format!("{value:.*}", decimals as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

/// A distance in the unit that suits it, such as "850 m" or "12.5 km".
pub(crate) fn distance_text(metres: f64) -> String {
    if metres < 1000.0 {
        format!("{} m", short(metres))
    } else {
        format!("{} km", short(metres / 1000.0))
    }
}

/// An area in the unit that suits it.
pub(crate) fn area_text(square_metres: f64) -> String {
    if square_metres < 1e5 {
        format!("{square_metres:.0} m²")
    } else {
        format!("{:.2} km²", square_metres / 1e6)
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `rough`.
pub(crate) fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());

    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|times| times * power)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power)
}
