//! The corridors that lie side by side over a range of `x`.

use bytemuck::Zeroable;

use super::corridor::Corridor;
use super::edge::{Edge, SightRay, Slopes};
use super::lanes::{LINES, Packet};
use crate::runtime::Vectors;

/// The obstacles to all lines whose `x` is in a range. That range lies between 0 and 2.
pub(crate) struct Fan {
    slopes: Slopes,
    /// The corridors in a unit of `x`. It is a power of two, so that their sides are exact.
    density: f64,
    /// The number of the first corridor, counted from an `x` of 0.
    first: usize,
    corridors: Vec<Corridor>,
    /// Working memory: the indices of the lines in each corridor.
    members: Vec<Vec<u32>>,
}

impl Fan {
    /// One corridor without obstacles, for any `x` from 0 up to 2.
    pub fn new(slopes: Slopes) -> Self {
        Self {
            slopes,
            density: 0.5,
            first: 0,
            corridors: vec![Corridor::default()],
            members: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.corridors.iter().map(Corridor::bytes).sum()
    }

    /// The range of `x` of one of its corridors.
    #[inline(always)]
    fn span(&self, index: usize) -> (f64, f64) {
        let number = (self.first + index) as f64;
        (number / self.density, (number + 1.0) / self.density)
    }

    /// The index of the corridor that is nearest to a place.
    #[inline(always)]
    fn index(&self, x: f64) -> usize {
        let index = (x * self.density) as i64 - self.first as i64;
        index.max(0).min(self.corridors.len() as i64 - 1) as usize
    }

    /// Keeps only what lines within `span` need, in corridors that are at most `width` wide.
    pub fn narrow(&mut self, span: (f64, f64), width: f64) {
        self.keep(span);

        while self.density * width < 1.0 {
            let wider = std::mem::take(&mut self.corridors);
            self.density *= 2.0;
            self.first *= 2;

            self.corridors = Vec::from_iter(wider.into_iter().flat_map(Corridor::halves));
            self.keep(span);
        }
    }

    fn keep(&mut self, (from, to): (f64, f64)) {
        let first = self.index(from);

        self.corridors.truncate(self.index(to) + 1);
        self.corridors.drain(..first);
        self.first += first;
    }

    /// Gives away what lines from `x` on need, and keeps what the others need.
    pub fn split_off(&mut self, x: f64) -> Self {
        let shared = self.index(x);
        let corridors = self.corridors.split_off(shared);
        self.corridors.push(corridors[0].clone());

        Self {
            first: self.first + shared,
            corridors,
            members: Vec::new(),
            ..*self
        }
    }

    /// Takes an obstacle. Bounds are tightest if edges that follow each other are near each other.
    #[inline(always)]
    pub fn add(&mut self, edge: Edge) {
        let from = edge.start.x * self.density;
        let to = edge.end_x * self.density;
        if to < self.first as f64 || from >= (self.first + self.corridors.len()) as f64 {
            return;
        }

        let first = self.index(edge.start.x);
        let last = self.index(edge.end_x);
        for corridor in &mut self.corridors[first..last + 1] {
            corridor.add(edge);
        }
    }

    /// Sets the steepest slope of each line. Their `x` has to be in the fan's range.
    #[inline(always)]
    pub fn find_steepest<S: Vectors>(&mut self, simd: S, rays: &mut [SightRay]) {
        let mut members = std::mem::take(&mut self.members);
        members.resize_with(self.corridors.len(), Vec::new);
        for (index, ray) in (0..).zip(&*rays) {
            members[self.index(ray.origin.x)].push(index);
        }

        let mut packet = Packet::zeroed();
        for (index, members) in members.iter_mut().enumerate() {
            for lines in members.chunks(LINES) {
                self.follow(simd, index, &mut packet, lines, rays);
            }
            members.clear();
        }
        self.members = members;
    }

    /// Follows some of the `rays` through a corridor, as one packet.
    #[inline(always)]
    fn follow<S: Vectors>(
        &mut self,
        simd: S,
        index: usize,
        packet: &mut Packet,
        lines: &[u32],
        rays: &mut [SightRay],
    ) {
        let Slopes { least, most } = self.slopes;
        let span = self.span(index);
        let corridor = &mut self.corridors[index];
        corridor.update_bounds(span, self.slopes);

        packet.load(lines.iter().map(|&line| &rays[line as usize]), least);
        corridor.search(simd, packet);

        for (&line, &slope) in lines.iter().zip(packet.slopes()) {
            rays[line as usize].steepest = if slope < most { slope } else { most };
        }
    }
}
