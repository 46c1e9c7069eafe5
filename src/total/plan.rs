//! Checks a total viewshed, and finds the tiles that fit in memory.

use std::ops::Range;

use super::sectors::Sector;
use super::{TotalAlgorithm, TotalOptions};
use crate::advice::Setting;
use crate::error::{Result, fail};
use crate::geometry::{Distances, Grid, LocalGrid, MapUnit, Plane, Window};
use crate::messages::warning;
use crate::runtime::Job;
use crate::sight::{Output, View, Viewpoint, warnings};
use crate::terrain::Terrain;

const SECTORS: std::ops::RangeInclusive<usize> = 4..=36_000;

pub(crate) struct TotalPlan {
    pub options: TotalOptions,
    pub window: Window,
    /// The grid, without its projection if that is true to scale everywhere.
    pub(super) grid: Grid,
    pub(super) sectors: Vec<Sector>,
    /// The rows and columns that the radius reaches from any cell of the window.
    halo: (usize, usize),
    has_cover: bool,
}

/// The numbers of the sectors to compute.
fn checked_sectors(options: &TotalOptions) -> Result<Range<usize>> {
    let count = options.sectors;
    if !SECTORS.contains(&count) {
        fail!(
            Argument,
            "the number of sectors is {count}; give {} to {}",
            SECTORS.start(),
            SECTORS.end()
        );
    }

    let range = options.sector_range.clone().unwrap_or(0..count);
    let needs_all = options.algorithm != TotalAlgorithm::Lines;
    if range.is_empty() || range.end > count || (range.len() < count && needs_all) {
        fail!(
            Argument,
            "the sectors {range:?} are no part of the {count} of the lines algorithm; other algorithms take all"
        );
    }
    Ok(range)
}

/// The rows and columns that the radius reaches from any cell of a window.
fn halo(grid: &Grid, window: Window, options: &TotalOptions) -> Result<(usize, usize)> {
    let mut halo = (grid.rows, grid.cols);
    if options.algorithm == TotalAlgorithm::BandOfSight {
        return Ok(halo);
    }

    if let Some(radius) = options.max_distance {
        // Cells are smallest at an edge of the window, or nearest to the middle of the projection.
        let spread = |range: Range<usize>| {
            (0..=8).map(move |i| (range.start + (range.len() - 1) * i / 8) as i64)
        };
        let with_margin = |reach: f64| (reach * 1.02).min(1e9) as usize + 3;

        halo = (0, 0);
        for row in spread(window.row_range()) {
            for col in spread(window.col_range()).chain([grid.cols as i64 / 2]) {
                let (rows, cols) = reach_from(grid, (row, col), radius)?;
                halo = (halo.0.max(with_margin(rows)), halo.1.max(with_margin(cols)));
            }
        }
    }

    // On a grid that goes round the planet, no cell is more than half of the way round.
    if let Some(period) = grid.period() {
        halo.1 = halo.1.min(period / 2);
    }
    Ok(halo)
}

/// The rows and columns that a radius reaches from one cell.
fn reach_from(grid: &Grid, cell: (i64, i64), radius: f64) -> Result<(f64, f64)> {
    let (rows, cols) = Plane::local(grid, cell).reach(radius);

    // On a globe the circle bulges towards the pole. That is the same in every column.
    if !matches!(grid.crs.unit, MapUnit::Degrees(_)) || cell.1 != grid.cols as i64 / 2 {
        return Ok((rows, cols));
    }

    let local_grid = LocalGrid::new(grid, cell, false);
    let (_, reached) = Distances::around(grid, local_grid, Some(radius), None, 0)?;
    let (down, across) = reached.unwrap_or(grid.window()).offsets(cell);

    let reaches_all_columns = across.1 - across.0 + 1 >= grid.cols as i64;
    let widest = if reaches_all_columns {
        grid.cols as i64
    } else {
        across.1.max(-across.0)
    };
    Ok((
        rows.max(down.1.max(-down.0) as f64),
        cols.max(widest as f64),
    ))
}

impl TotalPlan {
    pub fn new(grid: &Grid, options: &TotalOptions) -> Result<Self> {
        grid.check()?;
        options.observer(0, 0).check(false)?;
        options.method().check()?;
        let sector_range = checked_sectors(options)?;
        let window = grid.checked_window(options.window)?;

        let grid = grid.without_true_projection();
        let middle = Plane::local(&grid, (grid.rows as i64 / 2, grid.cols as i64 / 2));
        let sectors = sector_range.map(|index| Sector::new(index, options.sectors, &middle));

        Ok(Self {
            options: options.clone(),
            window,
            sectors: sectors.collect(),
            halo: halo(&grid, window, options)?,
            grid,
            has_cover: false,
        })
    }

    /// The columns after which its lines come round again, if they do.
    pub(super) fn period(&self) -> Option<usize> {
        self.grid
            .period()
            .filter(|_| self.options.algorithm != TotalAlgorithm::BandOfSight)
    }

    /// A tile and its halo. On a grid that wraps, both are counted one turn on, so that the halo is
    /// all of a piece.
    pub(super) fn surrounded(&self, tile: Window) -> [Window; 2] {
        let mut whole = self.grid.window();
        let period = self.period().unwrap_or(0);

        let tile = Window {
            col: tile.col + period,
            ..tile
        };

        whole.cols += 2 * period;
        let (rows, cols) = tile.offsets((0, 0));
        let down = self.halo.0 as i64;
        let across = self.halo.1 as i64;

        [
            tile,
            whole
                .clip(
                    (rows.0 - down, rows.1 + down),
                    (cols.0 - across, cols.1 + across),
                )
                .unwrap_or(tile),
        ]
    }

    /// The part of the grid that has a tile's halo.
    pub fn with_halo(&self, tile: Window) -> Window {
        let halo = self.surrounded(tile)[1];
        if self.period().is_some() {
            self.grid.extent_of(halo)
        } else {
            halo
        }
    }

    /// Adapts the plan to a terrain with or without a surface or a cover.
    pub fn covered(self, has_cover: bool) -> Result<Self> {
        if has_cover && self.options.algorithm == TotalAlgorithm::BandOfSight {
            fail!(
                Argument,
                "band-of-sight cannot use a surface or a cover; use the lines algorithm"
            );
        }
        Ok(Self { has_cover, ..self })
    }

    fn is_tiled(&self) -> bool {
        self.options.max_distance.is_some() && self.options.algorithm != TotalAlgorithm::BandOfSight
    }

    /// The memory that work on a tile takes.
    fn tile_bytes(&self, side: usize, job: &Job) -> u64 {
        let rows = side.min(self.window.rows);
        let cols = side.min(self.window.cols);
        let threads = job.threads() as u64;
        let halo_rows = (rows + 2 * self.halo.0).min(self.grid.rows);
        let halo_cols = (cols + 2 * self.halo.1).min(self.grid.cols + self.period().unwrap_or(0));

        let for_each = match self.options.algorithm {
            TotalAlgorithm::BandOfSight => 8 + 16 * threads,
            _ if self.options.is_grazing() => 8,
            _ => 4,
        } + 4 * u64::from(self.has_cover);

        let bands =
            (200 + 80 * u64::from(self.has_cover)) * threads * halo_rows.max(halo_cols) as u64;
        12 * (rows * cols) as u64 + for_each * (halo_rows * halo_cols) as u64 + bands
    }

    fn least_side(&self) -> usize {
        let whole = self.window.rows.max(self.window.cols);
        if self.is_tiled() {
            whole.min(32)
        } else {
            whole
        }
    }

    /// The memory that the smallest tiles take.
    pub fn least_memory(&self, job: &Job) -> u64 {
        self.tile_bytes(self.least_side(), job)
    }

    /// Fails unless the job has `bytes` of memory, and says how the total viewshed could do with
    /// less.
    pub fn require(&self, bytes: u64, job: &Job) -> Result<()> {
        let otherwise = || match self.options.algorithm {
            _ if self.is_tiled() => "give a smaller maximum distance".into(),
            TotalAlgorithm::BandOfSight => "use the lines algorithm with a maximum distance".into(),
            _ => format!(
                "{}, so that it is done in tiles",
                Setting::MaxDistance.advice()
            ),
        };

        if job.memory.bytes() >= bytes {
            Ok(())
        } else {
            Err(job.memory.refusal(bytes, otherwise()))
        }
    }

    /// The side of the largest tiles that fit in `memory`, or else of the smallest.
    pub fn tile_side(&self, memory: u64, job: &Job) -> usize {
        let whole = self.window.rows.max(self.window.cols);
        let least = self.least_side();

        // Tiles that stay in the processor's cache are faster, unless their halos outweigh them.
        let most = if self.is_tiled() {
            640.max(8 * self.halo.0.max(self.halo.1))
        } else {
            whole
        };

        let sides = (whole.div_ceil(most)..=whole).map(|parts| whole.div_ceil(parts));
        sides
            .take_while(|&side| side >= least)
            .find(|&side| self.tile_bytes(side, job) <= memory)
            .unwrap_or(least)
    }

    /// The view of one observer; `None` on a void or inside cover.
    pub(super) fn view(&self, terrain: &Terrain, viewpoint: &Viewpoint) -> Result<Option<View>> {
        let (row, col) = viewpoint.cell;
        let cover = terrain.top_at(row, col)? - terrain.at(row, col)?;
        self.options
            .can_stand(cover)
            .then(|| viewpoint.view_on(terrain, Output::Visible))
            .transpose()
    }

    /// Warns of a setting without effect, and of what is doubtful about the views of a lattice of
    /// observers.
    pub fn warn(&self, terrain: &Terrain) -> Result<()> {
        self.options.method().check_on(&self.grid.crs)?;
        if self.period() != self.grid.period() {
            warning!(
                "band-of-sight does not look across the edge of a grid that spans 360°; the lines algorithm does"
            );
        }

        let places = |first: usize, count: usize| (0..8).map(move |i| first + (count - 1) * i / 7);
        let Window {
            row,
            col,
            rows,
            cols,
        } = self.window;

        let mut views = Vec::new();
        let lattice =
            places(row, rows).flat_map(|row| places(col, cols).map(move |col| (row, col)));
        for (row, col) in lattice.filter(|_| terrain.has_gaps || terrain.has_cover()) {
            views.extend(self.view(
                terrain,
                &Viewpoint::new(
                    &self.grid,
                    &self.options.observer(row, col),
                    &self.options.method(),
                )?,
            )?);
        }

        for view in &views {
            if warnings::warn_of_voids(terrain, view)? {
                break;
            }
        }
        warnings::warn_of_buried_targets(terrain, &Vec::from_iter(&views))
    }
}
