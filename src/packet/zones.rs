//! Finds the obstacle that reaches farthest into the Fresnel zone of each of many neighbouring
//! lines.
//!
//! The lines meet at a mast. In the perspective from there, `along` is the reciprocal of the depth,
//! and the zone of a line reaches `width · √(along - the target's along)` below it. That is not
//! straight, so these lines have bounds of their own: the greatest `up` of some edges, with their
//! range of `along`.

use super::edge::{Edge, Point};

/// The lines that are followed together. It is the same for every instruction set, since a packet
/// meets a bound as a whole, and so its lines bear on each other's last digits.
const LINES: usize = 8;

/// The edges that share a bound, and the bounds that share one of the next level.
const LEAF: usize = 8;
const BRANCH_BITS: usize = 2;

type Lanes = [f64; LINES];

/// The line from a mast to one target.
#[derive(Clone, Copy)]
pub(crate) struct ZoneRay {
    pub target: Point,
    /// Obstacles at this `along` or before it do not count.
    pub clear_until: f64,
    pub width: f64,
    /// The result may be too low by this much.
    pub tolerance: f64,
}

/// What is asked of each line. The answer is the greatest over all its obstacles.
#[derive(Clone, Copy)]
pub(crate) enum ZoneQuestion {
    /// How many radii of the zone an obstacle is above the line.
    Intrusion,
    /// The `up` that the target needs for its whole zone to clear an obstacle.
    UpNeeded,
}

#[derive(Clone, Copy)]
struct Bound {
    up: f64,
    least_along: f64,
    most_along: f64,
}

impl Bound {
    const EMPTY: Self = Self {
        up: f64::NEG_INFINITY,
        least_along: f64::INFINITY,
        most_along: f64::NEG_INFINITY,
    };

    #[inline(always)]
    fn of_point(point: Point) -> Self {
        Self {
            up: point.up,
            least_along: point.along,
            most_along: point.along,
        }
    }

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        let lesser = |a: f64, b: f64| if a < b { a } else { b };

        Self {
            up: greater(self.up, other.up),
            least_along: lesser(self.least_along, other.least_along),
            most_along: greater(self.most_along, other.most_along),
        }
    }
}

/// The first of two numbers if it is the greater, in one instruction.
#[inline(always)]
fn greater(first: f64, second: f64) -> f64 {
    if first > second { first } else { second }
}

/// The edges that reach into a narrow range of `x`, in order from the mast outward.
#[derive(Default)]
pub(crate) struct ZoneCorridor {
    edges: Vec<Edge>,
    /// The bounds of the leaves, and then those of each further level.
    levels: Vec<Vec<Bound>>,
    /// The leaf that last raised an answer. The next packet is likely to need it too.
    last_useful_leaf: usize,
}

impl ZoneCorridor {
    #[inline(always)]
    pub fn add(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// Sets the answer of each line, and empties the corridor. A line that meets nothing gets minus
    /// infinity. The `x` of all lines is within `span`.
    #[inline(always)]
    pub fn answer(
        &mut self,
        span: (f64, f64),
        question: ZoneQuestion,
        rays: &[ZoneRay],
        answers: &mut Vec<f64>,
    ) {
        self.make_bounds(span);
        answers.clear();

        for rays in rays.chunks(LINES) {
            let mut packet = Packet::new(rays);
            match question {
                ZoneQuestion::Intrusion => self.search::<true>(&mut packet),
                ZoneQuestion::UpNeeded => self.search::<false>(&mut packet),
            }
            answers.extend(&packet.best[..rays.len()]);
        }

        self.edges.clear();
        self.last_useful_leaf = 0;
    }

    #[inline(always)]
    fn make_bounds(&mut self, (from, to): (f64, f64)) {
        let mut leaves = Vec::with_capacity(self.edges.len().div_ceil(LEAF));
        for leaf in self.edges.chunks(LEAF) {
            let mut bound = Bound::EMPTY;
            for edge in leaf {
                bound = bound.with(Bound::of_point(edge.nearest(from)));
                bound = bound.with(Bound::of_point(edge.nearest(to)));
            }
            leaves.push(bound);
        }

        self.levels = vec![leaves];
        while let Some(lower) = self.levels.last().filter(|lower| lower.len() > 1) {
            let of_run = |run: &[Bound]| run.iter().copied().fold(Bound::EMPTY, Bound::with);
            let upper = lower.chunks(1 << BRANCH_BITS).map(of_run).collect();
            self.levels.push(upper);
        }
    }

    #[inline(always)]
    fn leaf(&self, index: usize) -> &[Edge] {
        &self.edges[index * LEAF..self.edges.len().min((index + 1) * LEAF)]
    }

    /// Lets a packet meet every edge that could raise one of its answers.
    #[inline(always)]
    fn search<const IS_INTRUSION: bool>(&mut self, packet: &mut Packet) {
        let leaves = self.levels[0].len();
        let top = self.levels.len() - 1;
        let guess = self.last_useful_leaf;
        if leaves == 0 {
            return;
        }
        packet.meet::<IS_INTRUSION>(self.leaf(guess));

        // The leaves before `end` are left. Each round looks at the bound of the last few of them.
        let mut end = leaves;
        let mut level = top;
        while end > 0 {
            let index = (end - 1) >> (BRANCH_BITS * level);

            if packet.is_threatened_by::<IS_INTRUSION>(&self.levels[level][index]) {
                if level > 0 {
                    level -= 1;
                    continue;
                }
                if index != guess && packet.meet::<IS_INTRUSION>(self.leaf(index)) {
                    self.last_useful_leaf = index;
                }
            }

            end = index << (BRANCH_BITS * level);
            level = (end.trailing_zeros() as usize / BRANCH_BITS).min(top);
        }
    }
}

/// Neighbouring lines, with one in each lane. Its loops are plain enough to become vectors.
#[repr(C, align(64))]
struct Packet {
    x: Lanes,
    along: Lanes,
    up: Lanes,
    clear_until: Lanes,
    width: Lanes,
    tolerance: Lanes,
    best: Lanes,
}

impl Packet {
    /// Spare lanes repeat the last line.
    #[inline(always)]
    fn new(rays: &[ZoneRay]) -> Self {
        let lanes = |part: fn(&ZoneRay) -> f64| {
            std::array::from_fn(|lane| part(&rays[lane.min(rays.len() - 1)]))
        };

        Self {
            x: lanes(|ray| ray.target.x),
            along: lanes(|ray| ray.target.along),
            up: lanes(|ray| ray.target.up),
            clear_until: lanes(|ray| ray.clear_until),
            width: lanes(|ray| ray.width),
            tolerance: lanes(|ray| ray.tolerance),
            best: [f64::NEG_INFINITY; LINES],
        }
    }

    #[inline(always)]
    fn is_threatened_by<const IS_INTRUSION: bool>(&self, bound: &Bound) -> bool {
        let mut threats = 0;

        for lane in 0..LINES {
            let limit = self.best[lane] + self.tolerance[lane];
            let nearest = greater(bound.least_along, self.clear_until[lane]);

            // An obstacle above the line intrudes most where the zone is thinnest.
            let is_above = IS_INTRUSION && limit > 0.0;
            let along = if is_above { nearest } else { bound.most_along };
            let radius = self.width[lane] * greater(along - self.along[lane], 0.0).sqrt();

            let could_raise = if IS_INTRUSION {
                bound.up - self.up[lane] > limit * radius
            } else {
                bound.up + radius > limit
            };
            threats += u64::from(could_raise & (bound.most_along > self.clear_until[lane]));
        }
        threats != 0
    }

    /// Raises the answers to the edges that their lines cross, and says whether any rose.
    #[inline(always)]
    fn meet<const IS_INTRUSION: bool>(&mut self, edges: &[Edge]) -> bool {
        let mut best = self.best;

        for edge in edges {
            for (lane, best) in best.iter_mut().enumerate() {
                let x = self.x[lane];
                let offset = x - edge.start.x;
                let along = offset * edge.along_rate + edge.start.along;
                let up = offset * edge.up_rate + edge.start.up;

                let radius = self.width[lane] * (along - self.along[lane]).sqrt();
                let answer = if IS_INTRUSION {
                    (up - self.up[lane]) / radius
                } else {
                    up + radius
                };

                let is_crossed =
                    (offset >= 0.0) & (x <= edge.end_x) & (along > self.clear_until[lane]);
                *best = if is_crossed & (answer > *best) {
                    answer
                } else {
                    *best
                };
            }
        }

        let has_risen = best != self.best;
        self.best = best;
        has_risen
    }
}
