//! Where the picture of a wireline lies on its sheet. All lengths are millimetres.

use crate::pictures::surface::Point;
use crate::wireline::{Direction, Field, Wireline};

/// The room above the picture for its title and its bearings, and below it for its caption.
const ABOVE: f64 = 22.0;
const BELOW: f64 = 15.0;

/// The usual share of the picture that lies above the level of the eye.
const USUAL_SKY: f64 = 0.6;

/// The sky that is wanted above the highest tip, for labels.
const HEADROOM: f64 = 28.0;

/// The land that is wanted under the lowest point of the skyline.
const FOOTROOM: f64 = 25.0;

/// The level of the eye stays this far within the picture.
const LEVEL_MARGIN: f64 = 8.0;

/// A line is drawn to within this of its points.
const TOLERANCE: f64 = 0.02;

#[derive(Clone, Copy)]
pub struct Sheet {
    pub field: Field,
    pub width: f64,
    pub height: f64,
    /// The top and the bottom of the picture, from the top of the sheet.
    pub top: f64,
    pub bottom: f64,
    /// The level of the eye, from the top of the sheet.
    pub level: f64,
}

impl Sheet {
    /// A sheet whose level is where the skyline and the tips fit best.
    pub fn of(wireline: &Wireline) -> Self {
        let field = wireline.field;
        let (width, picture) = field.size();

        let structures = wireline.structures.iter();
        let tips = structures.map(|one| one.direction(0.0, one.structure.tip));
        let rises = wireline.skyline.iter().copied().chain(tips);
        let rises = rises.map(|point| field.project(point).1);
        let rises = rises.filter(|rise| rise.is_finite());

        let highest = rises.clone().fold(0.0, f64::max);
        let lowest = rises.fold(0.0, f64::min);
        let sky = (USUAL_SKY * picture)
            .min(picture + lowest - FOOTROOM)
            .max(highest + HEADROOM)
            .clamp(LEVEL_MARGIN, picture - LEVEL_MARGIN);

        Self {
            field,
            width,
            height: ABOVE + picture + BELOW,
            top: ABOVE,
            bottom: ABOVE + picture,
            level: ABOVE + sky.round(),
        }
    }

    /// Where a direction is drawn. One in which there is no land lies on the bottom of the picture.
    pub fn point(&self, direction: Direction) -> Point {
        let (x, rise) = self.field.project(direction);
        let y = self.level - rise;
        (x, if y.is_finite() { y } else { self.bottom })
    }

    /// The points of a line that runs from left to right, without those that it does not need.
    pub fn line(&self, directions: &[Direction]) -> Vec<Point> {
        let mut points = directions.iter().map(|&direction| self.point(direction));
        let Some(mut anchor) = points.next() else {
            return Vec::new();
        };

        let mut kept = vec![anchor];
        let mut previous = anchor;

        // A piece from the anchor passes near all points since if its gradient is in this range.
        let mut gradients = (f64::NEG_INFINITY, f64::INFINITY);

        for point in points {
            let gradient = |from: Point, lift: f64| (point.1 + lift - from.1) / (point.0 - from.0);

            if !(gradients.0..=gradients.1).contains(&gradient(anchor, 0.0)) {
                anchor = previous;
                kept.push(anchor);
                gradients = (f64::NEG_INFINITY, f64::INFINITY);
            }

            gradients.0 = gradients.0.max(gradient(anchor, -TOLERANCE));
            gradients.1 = gradients.1.min(gradient(anchor, TOLERANCE));
            previous = point;
        }

        kept.push(previous);
        kept
    }
}
