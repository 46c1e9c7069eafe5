//! Checks a map of the sky, and finds the heights and the memory that it needs.

use super::options::SkyOptions;
use super::sun::Sun;
use super::surroundings::Surroundings;
use super::zones::{LARGEST, Zones};
use crate::advice::Setting;
use crate::error::{Result, fail};
use crate::geometry::{Grid, Plane, Window};
use crate::packet::parallel::Search;
use crate::runtime::Job;
use crate::storage::{Budget, Needs};
use crate::terrain::{Source, Terrain};

/// The fewest rows in a stripe, and the fewest columns whose surroundings are loaded at a time.
const LEAST_SIDE: usize = 16;

/// The bytes that a patch takes for each of its cells: eyes, slopes, gradients and sums.
const PATCH_BYTES: usize = 64;

/// The share of a job's progress that loading its heights takes.
pub(super) const LOADING: f64 = 0.02;

pub(crate) struct SkyPlan<'a> {
    pub options: &'a SkyOptions,
    /// The cells of the result.
    pub window: Window,
    /// The part of that which holds every cell of the area.
    pub(super) needed: Window,
    /// The grid, without its projection if that is true to scale everywhere.
    pub(super) grid: Grid,
    pub(super) zones: Zones,
    pub(super) sun: Option<Sun>,
    /// The rows and columns that the radius reaches from any cell.
    halo: (usize, usize),
}

fn check_has_sun(grid: &Grid) -> Result<()> {
    match grid.crs.body() {
        Some(body) if !body.is_earth() => {
            fail!(
                Input,
                "the terrain is not on Earth, and the sun's position is known only there; the other outputs work on any body"
            )
        }
        Some(_) if grid.crs.is_placed() => Ok(()),
        _ => fail!(
            Input,
            "the terrain has no CRS that places it on Earth, so the sun's position is not known; give it its CRS"
        ),
    }
}

/// The rows and columns that a radius reaches from any cell of a window, with one to spare.
fn halo(grid: &Grid, window: Window, radius: Option<f64>) -> (usize, usize) {
    let Some(radius) = radius else {
        return (grid.rows, grid.cols);
    };

    // Cells are smallest at an edge of the window, or where a ray gets nearest to a pole.
    let mut reach = (0.0_f64, 0.0_f64);
    for i in 0..25 {
        let row = (window.row + (window.rows - 1) * (i / 5) / 4) as i64;
        let col = (window.col + (window.cols - 1) * (i % 5) / 4) as i64;
        let rows = Plane::local(grid, (row, col))
            .reach(radius)
            .0
            .min(grid.rows as f64) as i64;

        for row in [row - rows, row, row + rows] {
            let own = Plane::local(grid, (row.clamp(0, grid.rows as i64 - 1), col)).reach(radius);
            reach = (reach.0.max(own.0), reach.1.max(own.1));
        }
    }

    let with_margin = |reach: f64, side: usize| ((reach * 1.02).min(1e9) as usize + 2).min(side);
    (
        with_margin(reach.0, grid.rows),
        with_margin(reach.1, grid.cols),
    )
}

impl<'a> SkyPlan<'a> {
    pub fn new(grid: &Grid, options: &'a SkyOptions) -> Result<Self> {
        grid.check()?;
        options.check()?;
        if options.output.is_of_sun() {
            check_has_sun(grid)?;
        }

        let window = grid.checked_window(options.window)?;
        let in_area = options
            .area
            .as_ref()
            .map(|area| area.extent()?.intersect(&window));
        let needed = match in_area {
            None => window,
            Some(part) => part.unwrap_or(Window {
                rows: 1,
                cols: 1,
                ..window
            }),
        };

        let needs_places =
            options.output.is_of_sun() || (options.true_north && grid.crs.is_placed());
        let measured = grid.without_true_projection();

        Ok(Self {
            options,
            window,
            needed,
            zones: Zones::new(&measured, needs_places.then_some(grid)),
            sun: Sun::of(options)?,
            halo: halo(&measured, needed, options.max_distance),
            grid: measured,
        })
    }

    /// A part of the grid, with all that its rays cross.
    pub(super) fn with_halo(&self, part: Window) -> Window {
        let (rows, cols) = part.offsets((0, 0));
        let (down, across) = (self.halo.0 as i64, self.halo.1 as i64);

        let grown = self.grid.window().clip(
            (rows.0 - down, rows.1 + down),
            (cols.0 - across, cols.1 + across),
        );
        grown.unwrap_or(part)
    }

    /// The cells whose heights the result needs.
    pub fn heights(&self) -> Window {
        self.with_halo(self.needed)
    }

    /// The cells that may have a value, in all bands together.
    pub fn values(&self) -> u64 {
        self.needed.cells() as u64 * self.options.bands() as u64
    }

    /// The memory of one row of the result, and of a band of it on its way out.
    fn row_bytes(&self) -> u64 {
        4 * self.window.cols as u64 * (self.options.bands() as u64 + 1)
    }

    /// The memory of work on so many rows and columns at a time, without the result.
    pub(super) fn work_bytes(&self, rows: usize, cols: usize, job: &Job) -> u64 {
        let all = self.heights();
        let around = Surroundings::bytes(
            (rows + 2 * self.halo.0).min(all.rows),
            (cols + 2 * self.halo.1).min(all.cols),
        );

        let patch = PATCH_BYTES * rows.min(LARGEST) * cols.min(LARGEST);
        let search = Search::bytes(rows.max(cols).min(LARGEST), self.halo.0.max(self.halo.1));
        around
            + job.threads() as u64 * (patch as u64 + search)
            + self.sun.as_ref().map_or(0, Sun::bytes)
    }

    /// Fails unless the job has the memory for the least work, and `bytes` more. It gives what is
    /// then to spare.
    fn require(&self, bytes: u64, job: &Job) -> Result<u64> {
        let work = self.work_bytes(LEAST_SIDE, LEAST_SIDE, job);
        if job.memory.bytes() >= work + bytes {
            return Ok(job.memory.bytes() - work - bytes);
        }

        let otherwise = match self.options.max_distance {
            Some(_) => "give a smaller maximum distance".into(),
            None => format!(
                "{}, so that it is done in tiles",
                Setting::MaxDistance.advice()
            ),
        };
        Err(job.memory.refusal(work + bytes, otherwise))
    }

    /// The rows in a stripe, as a power of two. They take at most half of the `spare` memory.
    fn stripe_rows(&self, spare: u64, job: &Job) -> usize {
        let cost = |rows: usize| self.row_bytes() * rows as u64 + self.work_bytes(rows, rows, job);
        let sizes = std::iter::successors(Some(LARGEST), |rows| Some(rows / 2));

        let mut larger = sizes.take_while(|&rows| rows > LEAST_SIDE);
        larger
            .find(|&rows| cost(rows) - cost(LEAST_SIDE) <= spare / 2)
            .unwrap_or(LEAST_SIDE)
    }

    /// Divides the job's memory, for a terrain that is loaded already.
    pub fn stripes(&self, job: &Job) -> Result<Stripes> {
        let spare = self.require(self.row_bytes() * LEAST_SIDE as u64, job)?;
        let rows = self.stripe_rows(spare, job);
        let memory = job.memory.bytes() - self.row_bytes() * rows as u64;

        let widths = std::iter::successors(Some(self.needed.cols), |&cols| Some(cols.div_ceil(2)));
        let mut wider = widths.take_while(|&cols| cols > LEAST_SIDE);

        Ok(Stripes {
            rows,
            cols: wider
                .find(|&cols| self.work_bytes(rows, cols, job) <= memory)
                .unwrap_or(LEAST_SIDE),
            holds_all: self.work_bytes(self.needed.rows, self.needed.cols, job) <= memory,
        })
    }

    /// Divides the job's memory, for heights that are yet to be loaded.
    pub fn budget(&self, source: &Source, job: &Job) -> Result<(Budget, Stripes)> {
        let needs = Needs {
            heights: Some(source.stored(self.heights())),
            ..Needs::default()
        };

        // The heights get the least that they need, and a third of what is to spare.
        let least = needs.least();
        let for_heights =
            least + self.require(least + self.row_bytes() * LEAST_SIDE as u64, job)? / 3;

        let budget = Budget::plan(
            needs,
            &job.with_memory_less(job.memory.bytes() - for_heights),
        )?;
        Ok((budget, self.stripes(&job.with_memory_less(for_heights))?))
    }

    /// Loads the heights that the result needs, as the start of a job.
    pub fn load(&self, source: &mut Source, budget: Budget, job: &Job) -> Result<Terrain<'static>> {
        Terrain::load(source, self.heights(), budget, &job.stage(0.0, LOADING))
    }
}

/// How much is worked on at a time.
#[derive(Clone, Copy)]
pub(crate) struct Stripes {
    /// The rows of a stripe, which are a power of two.
    pub rows: usize,
    /// The columns of it whose surroundings are in memory together.
    pub(super) cols: usize,
    /// Whether the surroundings of the whole result fit in memory, so that they are loaded once.
    pub(super) holds_all: bool,
}
