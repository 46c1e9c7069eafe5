//! How results should look on a map. A host that shows maps turns a [`Style`] into its own
//! renderer.

use serde::Serialize;

use crate::pictures::{LIGHT, Legend, SEEN, SUNLIT};
use crate::sight::{Look, VISIBLE};

const RAMP_STOPS: usize = 5;
pub(super) const CLASSES_OPACITY: f64 = 0.7;

pub(super) type Colour = [u8; 3];

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Style {
    /// A raster in which only the listed values are drawn.
    Classes { classes: Vec<Class>, opacity: f64 },
    /// A raster whose range is spread over the colours. Values under `least` are not drawn.
    Ramp {
        colours: Vec<Colour>,
        least: Option<f64>,
        opacity: f64,
    },
    /// The style of polygons.
    Fill { colour: Colour, opacity: f64 },
    /// Points, with their size in millimetres.
    Markers { colour: Colour, size: f64 },
    /// Lines in classes, by the value in a column.
    Lines {
        column: &'static str,
        classes: Vec<LineClass>,
    },
}

#[derive(Serialize)]
pub(crate) struct Class {
    pub value: u32,
    pub colour: Colour,
    pub label: String,
}

#[derive(Serialize)]
pub(crate) struct LineClass {
    value: u32,
    colour: Colour,
    label: &'static str,
    /// The width of the line in millimetres.
    width: f64,
    is_shown: bool,
}

impl Style {
    /// The style of a raster. A map of groups needs its `legend`.
    pub fn of_raster(look: Look, legend: Option<&Legend>) -> Self {
        let classes = match look {
            Look::Ramp { from, .. } => return Self::ramp(from, colorous::VIRIDIS),
            Look::Light { .. } => return Self::ramp(0.0, LIGHT),
            Look::Counts => return Self::ramp(1.0, colorous::VIRIDIS),
            Look::Sunlit => Vec::from(SUNLIT.map(|(value, colour, label)| Class {
                value,
                colour,
                label: label.into(),
            })),
            Look::Groups => legend.map(classes_of).unwrap_or_default(),
            Look::Seen => vec![Class {
                value: VISIBLE.into(),
                colour: SEEN,
                label: "visible".into(),
            }],
        };

        Self::Classes {
            classes,
            opacity: CLASSES_OPACITY,
        }
    }

    fn ramp(from: f64, colours: colorous::Gradient) -> Self {
        let stop = |i| colours.eval_rational(i, RAMP_STOPS).into_array();
        Self::Ramp {
            colours: (0..RAMP_STOPS).map(stop).collect(),
            least: (from > 0.0).then_some(from.max(f32::MIN_POSITIVE.into())),
            opacity: 0.8,
        }
    }

    pub fn visible_area() -> Self {
        Self::Fill {
            colour: SEEN,
            opacity: 0.6,
        }
    }

    pub fn markers(size: f64) -> Self {
        Self::Markers {
            colour: [215, 25, 60],
            size,
        }
    }

    pub fn links() -> Self {
        let visible = LineClass {
            value: 1,
            colour: SEEN,
            label: "visible",
            width: 0.6,
            is_shown: true,
        };

        let hidden = LineClass {
            value: 0,
            colour: [128; 3],
            label: "hidden",
            width: 0.2,
            is_shown: false,
        };

        Self::Lines {
            column: "visible",
            classes: vec![visible, hidden],
        }
    }
}

pub(crate) fn classes_of(legend: &Legend) -> Vec<Class> {
    let entries = legend.entries().into_iter();
    entries
        .map(|entry| Class {
            value: entry.value,
            colour: entry.colour,
            label: entry.label,
        })
        .collect()
}
