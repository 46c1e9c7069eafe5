//! Where wedges lie when they are straight in space. They bend in rows and columns, and may stray
//! out of their octant, but still pass through its layers one after another.

use super::screen_points::ScreenEdge;
use super::strip::Block;
use super::wedge::Wedge;
use super::wedge_shape::WedgeShape;
use crate::error::Result;
use crate::geometry::{LinePolynomials, Space, Span, Vertical};
use crate::packet::Point;
use crate::sight::{AT_END, NEIGHBOURS, STUB, View};
use crate::viewshed::horizon::{Horizon, after};
use crate::viewshed::octant::Octant;
use crate::viewshed::task::Task;

pub(super) struct BentWedges;

pub(super) fn space(view: &View) -> &Space {
    view.space().expect("only views in space are bent")
}

/// A place as an octant has it.
#[derive(Clone, Copy)]
pub(super) struct OctantPoint {
    pub depth: f64,
    pub across: f64,
    pub up: f64,
}

impl OctantPoint {
    #[inline(always)]
    pub fn new(octant: &Octant, place: [f64; 3]) -> Self {
        let (depth, across) = if octant.by_cols {
            (place[1], place[0])
        } else {
            (place[0], place[1])
        };

        Self {
            depth: depth * octant.layer_sign as f64,
            across: across * octant.across_sign as f64,
            up: place[2],
        }
    }

    /// Where it is drawn, if `up` is counted from the eye.
    fn on_screen(&self) -> Point {
        Point {
            x: self.across / self.depth,
            along: 1.0 / self.depth,
            up: self.up / self.depth,
        }
    }
}

/// The points of one layer.
struct LayerInSpace<'a> {
    octant: &'a Octant,
    line: LinePolynomials,
}

impl<'a> LayerInSpace<'a> {
    #[inline(always)]
    fn new(space: &Space, octant: &'a Octant, l: i64) -> Self {
        Self {
            octant,
            line: space.line(octant.by_cols, l * octant.layer_sign),
        }
    }

    #[inline(always)]
    fn at(&self, y: f64, height: f64) -> OctantPoint {
        OctantPoint::new(
            self.octant,
            Vertical(self.line.at(y * self.octant.across_sign as f64)).raised(height),
        )
    }

    /// The offset across at which a direction passes this layer. Off the window it is rough, but on
    /// the right side.
    fn passing(&self, direction: f64, l: i64) -> f64 {
        let first = self.octant.across.0 as f64 - 1.0;
        let last = self.octant.across.1 as f64 + 1.0;
        let mut y = direction * l as f64;

        // A step across is within a half of 1 on the space's own axis, so each round at least
        // halves the error.
        for _ in 0..40 {
            let known = y.clamp(first, last);
            let before = y;
            let OctantPoint { depth, across, .. } = self.at(known, 0.0);
            y = known - (across - direction * depth);

            if (y - before).abs() < SLACK / 2.0 {
                break;
            }
        }
        y
    }
}

/// More than the error of [`LayerInSpace::passing`], in cells.
const SLACK: f64 = 0.05;

/// The depths that the points of a block lie between when they are `height` high, and a value that
/// none of their squared horizontal distances is under.
fn extent(
    space: &Space,
    octant: &Octant,
    (layers, across): (Span, Span),
    height: f64,
) -> ((f64, f64), f64) {
    let size = (layers.1 - layers.0).max(across.1 - across.0) as f64;
    let mut low = [f64::MAX; 2];
    let mut high = [f64::MIN; 2];

    for l in [layers.0, layers.1] {
        let layer = LayerInSpace::new(space, octant, l);
        for y in [across.0, across.1] {
            let OctantPoint { depth, across, .. } = layer.at(y as f64, height);
            low = [low[0].min(depth), low[1].min(across)];
            high = [high[0].max(depth), high[1].max(across)];
        }
    }

    let bulge = space.bend.unwrap_or(0.0) * size * size + 1e-9;
    let [depths, sides] = [0, 1].map(|i| (low[i] - bulge, high[i] + bulge));

    let signed = |(first, last): (f64, f64), sign: i64| {
        if sign > 0 {
            (first, last)
        } else {
            (-last, -first)
        }
    };

    let out = signed(depths, octant.layer_sign);
    let aside = signed(sides, octant.across_sign);

    (
        depths,
        if octant.by_cols {
            space.plane.least_squared(aside, out)
        } else {
            space.plane.least_squared(out, aside)
        },
    )
}

/// A height on the screen that no point of a block exceeds, if none is above the altitude
/// `highest`.
pub(super) fn highest_on_screen(view: &View, wedge: &Wedge, block: &Block, highest: f64) -> f64 {
    let space = space(view);

    // A point rises on the screen as it is raised, so the highest that any can be decides.
    let ((near, far), nearest) =
        extent(space, &wedge.octant, (block.layers, block.across), highest);
    if near <= 0.0 || space.drop < 0.0 {
        return f64::INFINITY;
    }

    // The polynomials follow the ellipsoid to within this many metres.
    let error = if space.bows() { 1e-3 } else { 0.0 };
    let top = highest - view.eye - space.drop * nearest + error;
    top / if top > 0.0 { near } else { far }
}

impl WedgeShape for BentWedges {
    fn first_wedges(view: &View, position: fn(f64) -> f64) -> Vec<Wedge> {
        let octants = Octant::eight(view).filter(|octant| octant.layers.1 >= 1);
        octants
            .map(|octant| Wedge::overlapping(octant, position))
            .collect()
    }

    fn add_first_obstacles(task: &Task, wedge: &mut Wedge) -> Result<()> {
        add_nearest_edges(task, wedge)
    }

    fn trim(view: &View, wedge: &mut Wedge) -> bool {
        let [low, high] = wedge
            .sides()
            .map(|(rows, cols)| space(view).plane.direction(rows as f64, cols as f64));

        wedge.layer <= wedge.octant.layers.1
            && view
                .bounds
                .sector
                .as_ref()
                .is_none_or(|sector| sector.meets(low, high))
    }

    fn block(view: &View, wedge: &Wedge, last: i64) -> Option<Block> {
        let space = space(view);
        let octant = &wedge.octant;
        let (low, high) = wedge.directions();

        let [near, far] = [(wedge.layer - 1).max(1), last].map(|l| {
            let layer = LayerInSpace::new(space, octant, l);
            [layer.passing(low, l), layer.passing(high, l)]
        });

        let stray = space.bend.unwrap_or(0.0) * ((last + 1 - wedge.layer) as f64).powi(2) + SLACK;
        let left = (near[0].min(far[0]) - stray).floor() as i64;
        let right = (near[1].max(far[1]) + stray).ceil() as i64;
        let layers = (wedge.layer - 1, last);

        let across = (
            left.max(octant.across.0 - 1),
            right.min(octant.across.1 + 1),
        );

        let window = octant.window(view, layers, across)?;
        let is_beyond = view.bounds.ring.1.is_finite()
            && extent(space, octant, (layers, across), 0.0).1 > view.bounds.ring.1;

        (!is_beyond).then_some(Block {
            layers,
            across,
            window,
        })
    }

    fn is_too_wide(_: &Wedge, block: &Block, _: i64) -> bool {
        block.lanes() > 62
    }
}

/// Gives a wedge the edges before its first layer. The observer is among them, so some pass behind
/// it.
fn add_nearest_edges(task: &Task, wedge: &mut Wedge) -> Result<()> {
    let view = task.view;
    let octant = wedge.octant;
    let mut spare = Horizon::default();

    let point = |l: i64, y: i64| -> Result<OctantPoint> {
        let offset = octant.offset(l, y);
        let top = view.top(task.terrain, octant.offset(l, y))?;

        let point_seen = OctantPoint::new(
            &octant,
            space(view)
                .vertical((offset.0 as f64, offset.1 as f64))
                .raised(top),
        );

        Ok(OctantPoint {
            up: point_seen.up - view.eye,
            ..point_seen
        })
    };

    for (l, y) in (-1..=0).flat_map(|l| (-2..=2).map(move |y| (l, y))) {
        let own = point(l, y)?;
        let edges = [
            in_front(own, point(l + 1, y)?),
            in_front(own, point(l, y + 1)?),
            post(own),
        ];
        wedge.raise_to_edges(&Vec::from_iter(edges.into_iter().flatten()), &mut spare);

        let top = view.top(task.terrain, octant.offset(l, y))?;
        for (layers, across) in NEIGHBOURS {
            let other = (l + layers, y + across);
            if space(view).bows() && !top.is_nan() && point(other.0, other.1)?.up.is_nan() {
                let stub = stub(view, &octant, (l, y), other, top);
                wedge.raise_to_edges(stub.as_slice(), &mut spare);
            }
        }
    }

    wedge.floor = wedge.horizon.floor();
    Ok(())
}

/// An obstacle that blocks only the direction of one point, if that is in front of the eye.
fn post(point: OctantPoint) -> Option<ScreenEdge> {
    let start = point.on_screen();
    let end = Point {
        x: after(start.x),
        ..start
    };

    (point.depth > AT_END && end.x > start.x).then_some([start, end])
}

/// The stub of the edge from a point that is `top` high towards a void. Each is a layer and a place
/// across it.
pub(super) fn stub(
    view: &View,
    octant: &Octant,
    from: (i64, i64),
    void: (i64, i64),
    top: f64,
) -> Option<ScreenEdge> {
    let [own, other] = [from, void].map(|(l, y)| {
        let (rows, cols) = octant.offset(l, y);
        let point_seen = OctantPoint::new(
            octant,
            space(view).vertical((rows as f64, cols as f64)).raised(top),
        );

        OctantPoint {
            up: point_seen.up - view.eye,
            ..point_seen
        }
    });

    let part = |from: f64, to: f64| from + STUB * (to - from);
    let end = OctantPoint {
        depth: part(own.depth, other.depth),
        across: part(own.across, other.across),
        up: part(own.up, other.up),
    };
    in_front(own, end)
}

/// The part of an edge that is in front of the eye and near the octant, unless it is seen end on.
fn in_front(a: OctantPoint, b: OctantPoint) -> Option<ScreenEdge> {
    let mut from = 0.0_f64;
    let mut to = 1.0_f64;

    let limits: [fn(OctantPoint) -> f64; 3] = [
        |at| at.depth - AT_END,
        |at| at.across + at.depth,
        |at| 2.0 * at.depth - at.across,
    ];

    for (first, last) in limits.map(|limit| (limit(a), limit(b))) {
        match (first >= 0.0, last >= 0.0) {
            (true, true) => {}
            (false, true) => from = from.max(first / (first - last)),
            (true, false) => to = to.min(first / (first - last)),
            (false, false) => return None,
        }
    }

    let on_screen = |share: f64| {
        let between = |a: f64, b: f64| if share == 1.0 { b } else { a + share * (b - a) };
        let point = OctantPoint {
            depth: between(a.depth, b.depth),
            across: between(a.across, b.across),
            up: between(a.up, b.up),
        };
        point.on_screen()
    };

    let ends = [on_screen(from), on_screen(to)];
    let [left, right] = if ends[0].x < ends[1].x {
        ends
    } else {
        [ends[1], ends[0]]
    };

    let is_edge = from < to && right.x - left.x > 1e-9 && !(left.up + right.up).is_nan();
    is_edge.then_some([left, right])
}
