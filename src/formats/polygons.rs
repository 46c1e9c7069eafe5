//! Writes a result as polygons: the visible area, or each count or group.

use super::dem::Dem;
use super::files::Destination;
use super::raster::Written;
use super::staging::Staged;
use super::table::Value::{Real, Text, Whole};
use super::table::{Column, Shape, TableWriter};
use crate::error::{Result, fail};
use crate::outline::{Polygon, trace};
use crate::runtime::Job;
use crate::sight::{Channel, Look, VISIBLE};
use crate::terrain::Window;

pub(crate) struct PolygonWriter<'a> {
    staged: &'a Staged,
    table: TableWriter<'a>,
    channel: Channel,
}

fn record(channel: Channel, value: u32, group: &str, area: f64) -> [Column; 2] {
    let class = if channel.look == Look::Groups {
        ("group", Text(group.into()))
    } else {
        (channel.name, Whole(value.into()))
    };
    [class, ("area", Real(area))]
}

impl<'a> PolygonWriter<'a> {
    /// `None` if no polygons are asked for. Refuses an output that has none, and a format that cannot hold them.
    pub fn new(staged: Option<&'a Staged>, dem: &Dem, channel: Channel) -> Result<Option<Self>> {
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
        let table = TableWriter::new(
            staged,
            &Destination::new(&staged.name),
            dem.frame(),
            &record(channel, 0, "", 0.0),
            Shape::Polygon,
        )?;
        Ok(Some(Self {
            staged,
            table,
            channel,
        }))
    }

    /// `result` holds a window of the terrain's grid.
    pub fn write(
        mut self,
        result: &Written,
        dem: &Dem,
        window: Window,
        groups: &[String],
        job: &Job,
    ) -> Result<()> {
        let (look, mut rows) = (
            self.channel.look,
            result.rows().map_err(|cause| self.staged.failure(cause))?,
        );
        let read = &mut |slice: Window, cells: &mut [u32]| {
            rows(slice.row - window.row, cells).map_err(|cause| self.staged.failure(cause))?;
            cells
                .iter_mut()
                .filter(|cell| look == Look::Seen && **cell != u32::from(VISIBLE))
                .for_each(|cell| *cell = 0);
            Ok(())
        };
        let keep = &mut |Polygon { value, area, rings }| {
            let group = groups.get(value as usize).map_or("", String::as_str);
            self.table
                .write_shape(&record(self.channel, value, group, area), &rings)
        };
        trace(
            &dem.grid,
            window,
            look == Look::Groups,
            read,
            keep,
            &job.stage(1.0, 1.0),
        )?;
        self.table.finish()
    }
}
