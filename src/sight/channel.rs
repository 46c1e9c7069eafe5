//! What an output declares of its cells, so that files, pictures and answer pages need not know it
//! by name.

/// The number type of an output's cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum CellType {
    U8,
    U32,
    F32,
}

impl CellType {
    pub fn size(self) -> usize {
        if self == Self::U8 { 1 } else { 4 }
    }

    /// The value of a cell without an answer.
    pub fn nodata(self) -> f64 {
        match self {
            Self::U8 => u8::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::F32 => f64::NAN,
        }
    }

    /// The name of the Rust type.
    pub fn name(self) -> &'static str {
        match self {
            Self::U8 => "u8",
            Self::U32 => "u32",
            Self::F32 => "f32",
        }
    }
}

/// The cells of one output.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub name: &'static str,
    pub cell: CellType,
    /// The unit that a file states.
    pub unit: &'static str,
    pub look: Look,
    /// Whether its values part the map into areas worth an outline.
    pub has_polygons: bool,
}

/// How an output is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Look {
    /// 1 is seen and 0 hidden.
    Seen,
    /// A ramp with a label. Values under `from` stay clear.
    Ramp { label: &'static str, from: f64 },
    /// A ramp from dark to bright with a label, in which every value is drawn.
    Light { label: &'static str },
    /// 1 is in the sun and 0 in shadow.
    Sunlit,
    /// A number of observers, which is shown in classes. 0 stays clear.
    Counts,
    /// Each bit of a cell stands for a group of observers.
    Groups,
}

impl Look {
    pub const fn above_zero(label: &'static str) -> Self {
        Self::Ramp {
            label,
            from: f64::MIN_POSITIVE,
        }
    }
}
