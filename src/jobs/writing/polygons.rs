//! Writes a result as polygons: the visible area, or each count or group.

use super::raster::Written;
use super::staging::Staged;
use super::table::{Column, TableWriter};
use crate::error::{Result, fail};
use crate::geometry::{Grid, Window};
use crate::host::Shape;
use crate::host::Value::{Real, Text, Whole};
use crate::jobs::crs::Frame;
use crate::outline::{Polygon, trace};
use crate::runtime::Job;
use crate::sight::{Channel, Look, VISIBLE};

pub(crate) struct PolygonWriter<'a> {
    staged: &'a Staged,
    table: TableWriter<'a>,
    grid: &'a Grid,
    channel: Channel,
}

fn record(channel: Channel, value: u32, group: &str, area: f64) -> [Column; 2] {
    let class = match channel.look {
        Look::Groups => ("group", Text(group.into())),
        _ => (channel.name, Whole(value.into())),
    };
    [class, ("area", Real(area))]
}

impl<'a> PolygonWriter<'a> {
    /// Starts the polygons, or gives `None` if none are asked for. It refuses an output that has no
    /// polygons, and a format that cannot hold them.
    pub fn new(
        staged: Option<&'a Staged>,
        frame: Frame<'a>,
        channel: Channel,
    ) -> Result<Option<Self>> {
        let Some(staged) = staged else {
            return Ok(None);
        };

        if !channel.has_polygons {
            fail!(
                Argument,
                "the {} output has no polygons; they are of the outputs visible, count and groups",
                channel.name
            );
        }

        let columns = record(channel, 0, "", 0.0);
        Ok(Some(Self {
            staged,
            table: TableWriter::by_extension(staged, frame, &columns, Shape::Polygon)?,
            grid: frame.grid,
            channel,
        }))
    }

    /// Outlines a result, which holds a `window` of the terrain's grid.
    pub fn write(
        mut self,
        result: &Written,
        window: Window,
        groups: &[String],
        job: &Job,
    ) -> Result<()> {
        let look = self.channel.look;
        let failure = |cause| self.staged.failure(cause);
        let rows = result.open().map_err(failure)?;

        let read = &mut |slice: Window, cells: &mut [u32]| {
            rows.read(slice.row - window.row, cells).map_err(failure)?;
            if look == Look::Seen {
                for cell in cells {
                    *cell = u32::from(*cell == u32::from(VISIBLE));
                }
            }
            Ok(())
        };
        let keep = &mut |Polygon { value, area, rings }| {
            let group = groups.get(value as usize).map_or("", String::as_str);
            let record = record(self.channel, value, group, area);
            self.table.write_shape(&record, &rings)
        };

        let by_bit = look == Look::Groups;
        trace(self.grid, window, by_bit, read, keep, &job.stage(1.0, 1.0))?;
        self.table.finish()
    }
}
