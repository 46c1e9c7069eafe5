//! The shapes of a turbine or a mast, as far as the land leaves them in sight.

use super::sheet::Sheet;
use crate::pictures::surface::Point;
use crate::wireline::Standing;

/// The steps along a limb at which it is tested against the land.
const STEPS: u32 = 48;

/// No part is drawn narrower than this many millimetres, or a far turbine would not print.
const THINNEST: f64 = 0.25;

/// The widths of a limb as shares of its length, each at a share of the way along it.
type Taper = &'static [(f64, f64)];

const TOWER: Taper = &[(0.0, 0.045), (1.0, 0.028)];
const MAST: Taper = &[(0.0, 0.04), (1.0, 0.008)];
const BLADE: Taper = &[(0.0, 0.045), (0.2, 0.07), (1.0, 0.006)];
const NACELLE: Taper = &[(0.0, 0.5), (0.2, 1.0), (0.8, 1.0), (1.0, 0.5)];

/// The height of a nacelle, as a share of a blade's length.
const NACELLE_SHARE: f64 = 0.08;

/// A straight part of a structure. Its ends are in metres to the right of the axis, and above the
/// foot.
struct Limb {
    start: (f64, f64),
    end: (f64, f64),
    taper: Taper,
}

/// A tower, a nacelle and three blades of which one points straight up, or else a mast.
fn limbs(tip: f64, hub: Option<f64>) -> Vec<Limb> {
    let upright = |from: f64, to: f64, taper| Limb {
        start: (0.0, from),
        end: (0.0, to),
        taper,
    };
    let Some(hub) = hub.filter(|&hub| hub < tip) else {
        return vec![upright(0.0, tip, MAST)];
    };

    let length = tip - hub;
    let blade = |degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Limb {
            start: (0.0, hub),
            end: (length * sin, hub + length * cos),
            taper: BLADE,
        }
    };

    let half = NACELLE_SHARE * length / 2.0;
    vec![
        upright(0.0, hub, TOWER),
        upright(hub - half, hub + half, NACELLE),
        blade(0.0),
        blade(120.0),
        blade(240.0),
    ]
}

/// The outline of each part that is in sight.
pub fn outlines(standing: &Standing, sheet: &Sheet) -> Vec<Vec<Point>> {
    let structure = &standing.structure;
    let limbs = limbs(structure.tip, structure.hub);

    let parts = |limb: &Limb| {
        let spans = limb.spans_in_sight(standing).into_iter();
        Vec::from_iter(spans.map(|span| limb.outline(span, standing, sheet)))
    };
    limbs.iter().flat_map(parts).collect()
}

impl Limb {
    /// The point of its middle line at a share of the way along it.
    fn at(&self, share: f64) -> (f64, f64) {
        (
            self.start.0 + share * (self.end.0 - self.start.0),
            self.start.1 + share * (self.end.1 - self.start.1),
        )
    }

    /// Its width at a share of the way, as a share of its length.
    fn width(&self, share: f64) -> f64 {
        let after = self.taper.partition_point(|knot| knot.0 < share);
        let after = after.clamp(1, self.taper.len() - 1);
        let (from, to) = (self.taper[after - 1], self.taper[after]);

        from.1 + (to.1 - from.1) * (share - from.0) / (to.0 - from.0)
    }

    /// The stretches of it that are above the land, each from one share of the way to another.
    fn spans_in_sight(&self, standing: &Standing) -> Vec<(f64, f64)> {
        let is_seen = |share: f64| {
            let (aside, height) = self.at(share);
            let direction = standing.direction(aside, height);
            direction.slope >= standing.hidden_up_to(direction.turn)
        };

        let mut ends = Vec::from_iter(is_seen(0.0).then_some(0.0));
        for step in 0..STEPS {
            let [from, to] = [step, step + 1].map(|step| f64::from(step) / f64::from(STEPS));
            if is_seen(from) != is_seen(to) {
                ends.push(change_between(from, to, is_seen));
            }
        }
        ends.extend(is_seen(1.0).then_some(1.0));

        ends.chunks_exact(2)
            .map(|pair| (pair[0], pair[1]))
            .collect()
    }

    fn outline(&self, (from, to): (f64, f64), standing: &Standing, sheet: &Sheet) -> Vec<Point> {
        let knots = self.taper.iter().map(|knot| knot.0);
        let within = knots.filter(|&share| from < share && share < to);
        let shares = Vec::from_iter([from].into_iter().chain(within).chain([to]));

        let way = (self.end.0 - self.start.0, self.end.1 - self.start.1);
        let metres_per_millimetre = standing.glimpse.distance / sheet.field.viewing_distance();
        let least = THINNEST * metres_per_millimetre / way.0.hypot(way.1);

        let corner = |share: f64, side: f64| {
            let half = side * self.width(share).max(least) / 2.0;
            let (aside, height) = self.at(share);
            sheet.point(standing.direction(aside + half * way.1, height - half * way.0))
        };

        let out = shares.iter().map(|&share| corner(share, 1.0));
        let back = shares.iter().rev().map(|&share| corner(share, -1.0));
        out.chain(back).collect()
    }
}

/// The place between two others at which a test changes its outcome.
fn change_between(mut from: f64, mut to: f64, test: impl Fn(f64) -> bool) -> f64 {
    let at_start = test(from);

    for _ in 0..12 {
        let middle = (from + to) / 2.0;
        if test(middle) == at_start {
            from = middle;
        } else {
            to = middle;
        }
    }
    (from + to) / 2.0
}
