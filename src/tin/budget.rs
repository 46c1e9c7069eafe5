//! The memory that the viewshed of a mesh takes.
//!
//! The mesh's own share is known from its size. The share of the visible pieces is known only after
//! the sweep, so a sweep that runs out of memory goes on counting, and its error names a budget
//! that is enough.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Result, fail, size_text};
use crate::runtime::{Job, Memory};

pub(crate) const MOST_TRIANGLES: usize = 50_000_000;

/// The most sides that the visible pieces of all triangles may have.
const MOST_SIDES: u64 = 500_000_000;

/// The bytes that a side of a visible piece takes until it has cancelled or joined the outline.
const SIDE_BYTES: u64 = 150;

/// The bytes that an edge of the outline takes until the polygons are made.
const EDGE_BYTES: u64 = 400;

/// The bytes that the overlay takes for each further copy of an edge.
const COPY_BYTES: u64 = 256;

/// The counts that decide the memory of a mesh.
#[derive(Clone, Copy)]
pub(crate) struct MeshSize {
    pub triangles: usize,
    pub vertices: usize,
}

impl MeshSize {
    /// A mesh without triangles is a set of points, which will get about two triangles each.
    pub fn new(triangles: usize, vertices: usize) -> Self {
        let triangles = match triangles {
            0 => vertices.saturating_mul(2),
            given => given,
        };

        Self {
            triangles,
            vertices,
        }
    }

    fn bytes(self) -> u64 {
        let triangles = (self.triangles as u64).saturating_mul(72);
        triangles.saturating_add((self.vertices as u64).saturating_mul(56))
    }

    /// Refuses more triangles than the limit.
    pub fn check_limit(self) -> Result<()> {
        let triangles = self.triangles.max(self.vertices / 3);
        if triangles > MOST_TRIANGLES {
            fail!(
                Input, {triangles: triangles, most: MOST_TRIANGLES},
                "the mesh has {triangles} triangles or more, and the limit is {MOST_TRIANGLES}; cut it down"
            );
        }
        Ok(())
    }

    pub fn fits(self, job: &Job) -> bool {
        self.bytes() <= job.memory.bytes()
    }

    /// Refuses more triangles than the limit, or than memory holds. The budget that the error names
    /// is enough even if every edge of the mesh becomes an edge of the result.
    pub fn check(self, job: &Job) -> Result<()> {
        self.check_limit()?;
        if self.fits(job) {
            return Ok(());
        }

        let usual = format!(
            "try {}, which is enough for most terrain",
            size_text(2 * self.bytes())
        );
        let ample = self.bytes() + 3 * self.triangles as u64 * EDGE_BYTES;
        Err(job.memory.refusal(ample, usual))
    }
}

/// Counts the sides that the sweeps of all quadrants find, against the memory beside the mesh.
pub(super) struct SideBudget {
    memory: Memory,
    sides: AtomicU64,
}

impl SideBudget {
    pub fn beside(mesh: MeshSize, job: &Job) -> Self {
        Self {
            memory: job.memory.less(mesh.bytes()),
            sides: AtomicU64::new(0),
        }
    }

    /// Counts more sides, and says whether all so far fit.
    pub fn add(&self, count: usize) -> Result<bool> {
        let sides = self.sides.fetch_add(count as u64, Relaxed) + count as u64;
        if sides > MOST_SIDES {
            fail!(
                Input,
                "the visible parts of the mesh have over {MOST_SIDES} sides, which is the limit; give a maximum distance"
            );
        }
        Ok(sides * SIDE_BYTES <= self.memory.bytes())
    }

    /// Whether so many edges fit, with so many copies of them.
    pub fn holds_copies(&self, edges: usize, copies: u64) -> bool {
        let copied = copies.saturating_mul(COPY_BYTES);
        copied.saturating_add(edges as u64 * EDGE_BYTES) <= self.memory.bytes()
    }

    /// Fails unless the sides fit, and an outline of so many edges.
    pub fn require(&self, edges: usize) -> Result<()> {
        let sides = self.sides.load(Relaxed);
        let needed = (sides * SIDE_BYTES).max(edges as u64 * EDGE_BYTES);
        if needed <= self.memory.bytes() {
            return Ok(());
        }

        // Before the outline is made, any side may turn out to be one of its edges.
        let enough = if edges == 0 {
            sides * EDGE_BYTES
        } else {
            needed
        };
        Err(self.memory.refusal(enough, String::new()))
    }
}
