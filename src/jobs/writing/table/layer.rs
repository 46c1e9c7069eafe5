//! Writes records to a vector layer of the host, a batch at a time.

use std::path::Path;

use crate::host::{FieldType, NewTable, Outcome, Record, Shape, TableSink, Value};
use crate::jobs::crs::Frame;
use crate::jobs::wkb;
use crate::jobs::writing::formats::creation_options;
use crate::text::inert;

/// A batch is handed over once it takes about this much memory.
const BATCH_BYTES: usize = 256 << 10;

/// The name of a column, and a value of its type.
pub(crate) type Column = (&'static str, Value);

/// All that is needed to start a layer.
pub(super) struct Design<'a> {
    pub frame: Frame<'a>,
    pub format: String,
    pub options: &'a [String],
    pub columns: &'a [Column],
    pub shape: Shape,
}

pub(super) struct LayerWriter {
    sink: Box<dyn TableSink>,
    format: String,
    shape: Shape,
    batch: Vec<Record>,
    batch_bytes: usize,
    count: u64,
}

/// Whether a record has a geometry. One that has none has NaN for its first point.
pub(super) fn is_placed(rings: &[impl AsRef<[(f64, f64)]>]) -> bool {
    !rings[0].as_ref()[0].0.is_nan()
}

fn field_type(value: &Value) -> FieldType {
    match value {
        Value::Whole(_) => FieldType::Whole,
        Value::Real(_) => FieldType::Real,
        _ => FieldType::Text,
    }
}

impl LayerWriter {
    /// Creates a file at `path`, with a layer that is called after the stem of `name`.
    pub fn create(design: &Design, path: &Path, name: &Path) -> Outcome<Self> {
        // These drivers need an option to keep every field, every record or their order.
        let (for_file, for_layer) = match design.format.as_str() {
            "ESRI Shapefile" => (None, Some("ENCODING=UTF-8".into())),
            "FlatGeobuf" => (None, Some("SPATIAL_INDEX=NO".into())),
            "GPX" => (Some("GPX_USE_EXTENSIONS=YES".into()), None),
            _ => (None, None),
        };

        let options = creation_options(for_file.iter().chain(design.options));
        let columns = design.columns.iter();

        let sink = design.frame.host.create_table(&NewTable {
            name: path,
            format: &design.format,
            layer: name
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            crs: design.frame.output_crs(),
            shape: design.shape,
            columns: columns
                .map(|(name, value)| (*name, field_type(value)))
                .collect(),
            options: options.map_err(|cause| cause.to_string())?,
            layer_options: for_layer.into_iter().collect(),
        })?;

        Ok(Self {
            format: sink.format(),
            sink,
            shape: design.shape,
            batch: Vec::new(),
            batch_bytes: 0,
            count: 0,
        })
    }

    pub fn write(&mut self, record: &[Column], rings: &[impl AsRef<[(f64, f64)]>]) -> Outcome<()> {
        let stored = |(_, value): &Column| match value {
            Value::Text(text) => Value::Text(inert(text, &self.format).into()),
            other => other.clone(),
        };

        let record = Record {
            values: record.iter().map(stored).collect(),
            wkb: if is_placed(rings) {
                wkb::encode(self.shape, rings)
            } else {
                Vec::new()
            },
        };

        self.batch_bytes += size_of_val(&*record.values) + record.wkb.len();
        self.batch.push(record);
        self.count += 1;

        if self.batch_bytes >= BATCH_BYTES {
            self.hand_over()?;
        }
        Ok(())
    }

    fn hand_over(&mut self) -> Outcome<()> {
        self.sink.write(&self.batch)?;
        self.batch.clear();
        self.batch_bytes = 0;
        Ok(())
    }

    /// Closes the layer, and gives the number of its records.
    pub fn finish(mut self) -> Outcome<u64> {
        self.hand_over()?;
        self.sink.finish()?;
        Ok(self.count)
    }
}
