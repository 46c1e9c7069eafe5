//! What explains a map: its legend, its scale bar and its north arrow.

use super::canvas::{Canvas, Colour, INK, LETTER_WIDTH, Spot, WHITE, round_step, short};

const LINE: i32 = 20;
/// Longer labels are cut.
const LETTERS: usize = 70;

/// One item of a legend: text, a column of pixels for each colour, and more text. Without colours
/// it is a marker.
pub struct Item {
    pub before: String,
    pub swatch: Vec<Colour>,
    pub label: String,
}

impl Item {
    pub fn class(colour: Colour, label: &str) -> Self {
        let cut = if label.chars().count() > LETTERS {
            "..."
        } else {
            ""
        };

        Self {
            before: String::new(),
            swatch: vec![colour; 14],
            label: label
                .chars()
                .take(LETTERS - cut.len())
                .chain(cut.chars())
                .collect(),
        }
    }
}

/// Adds as many lines under a picture as its items take.
pub fn legend(canvas: &mut Canvas, items: &[Item]) {
    let mut left = i32::MAX / 2;
    let mut top = (canvas.pixels.len() / canvas.width) as i32 + 6 - LINE;
    for Item {
        before,
        swatch,
        label,
    } in items
    {
        let letters = (before.chars().count() + label.chars().count()) as i32;
        let wide = swatch.len().max(14) as i32;
        if left + wide + LETTER_WIDTH * (letters + 1) > canvas.width as i32 {
            left = LETTER_WIDTH;
            top += LINE;
            canvas
                .pixels
                .resize(canvas.width * (top + LINE) as usize, WHITE);
        }

        left = canvas.text((left, top), before);
        for (x, &colour) in (left..).zip(swatch) {
            canvas.block((x, top), (x, top + 13), colour);
        }
        if swatch.is_empty() {
            canvas.marker((left + 7, top + 6), 13);
        }

        left = canvas.text((left + wide + LETTER_WIDTH, top), label) + 3 * LETTER_WIDTH;
    }
}

/// Draws a bar of a round length, for pixels of `metres`. `corner` is its bottom left.
pub fn scale_bar(canvas: &mut Canvas, (left, bottom): Spot, metres: f64) {
    let length = round_step(80.0 * metres);
    let label = if length < 1000.0 {
        format!("{} m", short(length))
    } else {
        format!("{} km", short(length / 1000.0))
    };

    let start = left + 20;
    let pixels = (length / metres).round() as i32;

    canvas.block(
        (left, bottom - 22),
        (
            start + pixels + LETTER_WIDTH * (label.len() as i32 + 2),
            bottom,
        ),
        WHITE,
    );

    canvas.text((left + 6, bottom - 18), "0");
    canvas.block((start, bottom - 14), (start + pixels, bottom - 8), INK);

    canvas.block(
        (start + pixels / 2, bottom - 13),
        (start + pixels - 1, bottom - 9),
        WHITE,
    );

    canvas.text((start + pixels + LETTER_WIDTH, bottom - 18), &label);
}

/// The side of the square that a north arrow takes.
pub const ARROW: i32 = 44;

/// Draws an arrow along a vector to the right and down. `corner` is its top left.
pub fn north_arrow(canvas: &mut Canvas, (left, top): Spot, (x, y): (f64, f64)) {
    let at = |ahead: f64, aside: f64| {
        let [dx, dy] = [ahead * x - aside * y, ahead * y + aside * x]
            .map(|pixels| (pixels / x.hypot(y)).round() as i32);
        (left + ARROW / 2 + dx, top + ARROW / 2 + dy)
    };

    canvas.block((left, top), (left + ARROW, top + ARROW), WHITE);
    for aside in [-7.0, 7.0] {
        canvas.triangle([at(5.0, 0.0), at(-17.0, aside), at(-11.0, 0.0)], INK);
    }

    canvas.text((at(13.0, 0.0).0 - 3, at(13.0, 0.0).1 - 7), "N");
}
