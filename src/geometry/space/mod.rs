//! A grid placed in space, as one observer has it.
//!
//! A point's place is its foot on the ellipsoid plus its height along the normal there. Both are
//! smooth in its row and column, in any projection, so polynomials stand for them. Their horizontal
//! axes are the observer's own steps down a column and along a row, so that a point is near to its
//! offsets, and a sweep can follow the rows and columns.

mod bundle;
mod fit;
mod frame;
mod reach;

pub(crate) use self::bundle::{BundleAxes, LineBundle};
pub(crate) use self::fit::LinePolynomials;
use self::fit::{Polynomials, Values};
use self::frame::Frame;
pub(crate) use self::reach::Reach;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result};
use crate::geometry::{Grid, LocalGrid, MapUnit, Plane, Span, Window, last_true};
use crate::runtime::{Real, Vectors};

/// The cosine of the widest angle between the observer's vertical and a point's: 80°.
const FARTHEST: f64 = 0.17;

pub(crate) struct Space {
    polynomials: Polynomials,
    /// The cells within reach, if any.
    pub window: Option<Window>,
    /// The row and column offsets for which the polynomials hold. They span the window, the
    /// observer and a rim.
    pub domain: [Span; 2],
    /// The metres of the horizontal axes, from true north.
    pub plane: Plane,
    /// The rows and columns from the centre of its cell to the observer.
    pub fraction: (f64, f64),
    /// Refraction lifts a point by this times its squared horizontal distance. `None` on a plane.
    pub lift: Option<f64>,
    /// Curvature and refraction together lower a point by at least this times its squared
    /// horizontal distance.
    pub drop: f64,
    /// A straight line strays from the chord between two of its points, `n` cells apart, by at most
    /// this times `n²` cells. `None` where the grid is too bent for that, and so for a sweep.
    pub bend: Option<f64>,
    /// The area of a cell in the first, the middle and the last row of the domain.
    areas: [f64; 3],
}

/// The vertical through a grid point: its foot on the ellipsoid, and then the normal there. Each
/// has three parts: rows, columns, and metres up.
#[derive(Clone, Copy)]
pub(crate) struct Vertical(pub Values);

impl Vertical {
    #[inline(always)]
    pub fn raised(&self, height: f64) -> [f64; 3] {
        [0, 1, 2].map(|i| self.0[i] + height * self.0[i + 3])
    }

    #[inline(always)]
    pub fn normal(&self) -> [f64; 3] {
        [self.0[3], self.0[4], self.0[5]]
    }
}

impl Space {
    /// Whether a straight line bows in rows and columns, as it does everywhere but on a plane.
    pub fn bows(&self) -> bool {
        self.lift.is_some()
    }

    /// `curvature` is the refraction coefficient and the planet's radius. It may call the host's
    /// projection.
    pub fn new(
        grid: &Grid,
        local_grid: LocalGrid,
        fraction: (f64, f64),
        reach: Reach,
        curvature: Option<(f64, f64)>,
    ) -> Result<Self> {
        let (refraction, radius) = curvature.unwrap_or((1.0, 1.0));
        let Some(mut ellipsoid) = grid.crs.body() else {
            let (MapUnit::Metres(metres) | MapUnit::Degrees(metres)) = grid.crs.unit;
            let drop = (1.0 - refraction) / (2.0 * radius);

            return Self::flat(
                grid,
                local_grid,
                fraction,
                reach,
                Plane::of_map(grid, metres),
                drop,
            );
        };

        // Without a latitude, a sphere has to stand for the ellipsoid.
        if !grid.crs.is_placed() {
            ellipsoid.flattening = 0.0;
        }

        let no_place = || {
            Error::Observer(
                "the terrain's projection has no place for the observer; move it".into(),
            )
        };
        let frame = Frame::new(grid, ellipsoid, local_grid.cell, fraction).ok_or_else(no_place)?;
        let plane = level_plane(&frame, fraction).ok_or_else(no_place)?;

        let window = reach::window(grid, local_grid, Some(&frame), &plane, reach)?;
        let domain = domain(local_grid, window);
        let lift = refraction / (2.0 * radius);

        let mut polynomials = fit(&frame, &plane, domain, lift)?;
        polynomials.anchor(fraction, [0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);

        // The ellipsoid is flattest at the poles, and a point may be 10 km above it.
        let greatest_radius = 1.002 * ellipsoid.radii(std::f64::consts::FRAC_PI_2).0 + 1e4;
        let row_at = |share: f64| domain[0].0 as f64 + share * (domain[0].1 - domain[0].0) as f64;
        let area =
            |share: f64| cell_area(&frame, row_at(share), fraction.1).unwrap_or(plane.cell_area());

        Ok(Self {
            bend: bend(&polynomials, domain),
            polynomials,
            window,
            domain,
            plane,
            fraction,
            lift: Some(lift),
            drop: 0.5 / greatest_radius - lift,
            areas: [0.0, 0.5, 1.0].map(area),
        })
    }

    /// A plane that is lowered by `drop` times the squared distance.
    fn flat(
        grid: &Grid,
        local_grid: LocalGrid,
        fraction: (f64, f64),
        reach: Reach,
        plane: Plane,
        drop: f64,
    ) -> Result<Self> {
        let window = reach::window(grid, local_grid, None, &plane, reach)?;
        let (down, across) = fraction;
        let rows = plane.squared(1.0, 0.0);
        let cols = plane.squared(0.0, 1.0);
        let both = plane.squared(1.0, 1.0) - rows - cols;

        let term = |p: f64, q: f64, squared: f64| [p, q, -drop * squared, 0.0, 0.0, 0.0];
        let mut terms = [
            [
                term(-down, -across, plane.squared(down, across)),
                term(0.0, 1.0, -2.0 * cols * across - both * down),
                term(0.0, 0.0, cols),
            ],
            [
                term(1.0, 0.0, -2.0 * rows * down - both * across),
                term(0.0, 0.0, both),
                [0.0; 6],
            ],
            [term(0.0, 0.0, rows), [0.0; 6], [0.0; 6]],
        ];

        terms[0][0][5] = 1.0;
        let polynomials = Polynomials::quadratic(terms);
        let domain = domain(local_grid, window);
        let areas = [plane.cell_area(); 3];

        Ok(Self {
            polynomials,
            window,
            domain,
            plane,
            fraction,
            lift: None,
            drop,
            bend: Some(0.0),
            areas,
        })
    }

    pub fn bytes(&self) -> u64 {
        self.polynomials.bytes()
    }

    /// The point some rows and columns from the centre of the observer's cell.
    #[inline]
    pub fn vertical(&self, (rows, cols): (f64, f64)) -> Vertical {
        Vertical(self.polynomials.at(rows, cols))
    }

    /// The points of a column, or else of a row.
    #[inline(always)]
    pub fn line(&self, is_column: bool, offset: i64) -> LinePolynomials {
        self.polynomials.line(is_column, offset as f64)
    }

    /// Fills a bundle with the points of neighbouring columns or rows.
    #[inline(always)]
    pub fn bundle<S: Vectors>(&self, simd: S, axes: &BundleAxes, bundle: &mut LineBundle) {
        bundle.fill(simd, &self.polynomials, axes);
    }

    /// The squared geodesic distance to a foot, or to each of a vector of feet.
    #[inline(always)]
    pub fn squared<T: Real>(&self, [rows, cols, up]: [T; 3]) -> T {
        let Plane {
            row_row,
            row_col,
            col_col,
            ..
        } = self.plane;

        let level = rows * rows * row_row + cols * cols * col_col + rows * (2.0 * row_col) * cols;
        let Some(lift) = self.lift else { return level };

        // The arc of the circle through the foot that touches the ground at the observer.
        let sunk = (up - level * lift) * (up - level * lift);
        let x = sunk * 4.0 / (level + sunk + 1e-9);
        let mut series = x * (1.0 / 84084.0);
        for term in [16632.0, 3150.0, 560.0, 90.0, 12.0] {
            series = (series + 1.0 / term) * x;
        }
        (level + sunk) * (series + 1.0)
    }

    /// The squared geodesic distance to a cell. The observer's own cell is at 0.
    #[inline]
    pub fn squared_to_cell(&self, rows: i64, cols: i64) -> f64 {
        if (rows, cols) == (0, 0) {
            0.0
        } else {
            self.squared(self.vertical((rows as f64, cols as f64)).raised(0.0))
        }
    }

    /// A vector (east, north) that points towards a point.
    pub fn direction(&self, point: (f64, f64)) -> (f64, f64) {
        let [rows, cols, _] = self.vertical(point).raised(0.0);
        self.plane.direction(rows, cols)
    }

    /// The area of a cell that is `rows` rows from the observer.
    pub fn cell_area(&self, rows: i64) -> f64 {
        let (first, last) = self.domain[0];
        let [top, middle, bottom] = self.areas;
        let t = (2 * rows - first - last) as f64 / (last - first) as f64;
        middle + t * (bottom - top) / 2.0 + t * t * ((top + bottom) / 2.0 - middle)
    }

    /// The offsets in rows and in columns of the cells within a squared distance.
    pub fn within(&self, squared: f64) -> (Span, Span) {
        let span = |axis: usize| {
            let own = self.domain[axis];
            let (first, last) = self.domain[1 - axis];

            let reaches = |line: i64| {
                let cut = self.line(axis == 1, line);
                let distance =
                    |other: i64| self.squared(Vertical(cut.at(other as f64)).raised(0.0));
                distance(last_true(first, last, |other| {
                    distance(other) < distance(other - 1)
                })) <= squared
            };

            (
                -last_true(0, -own.0, |line| reaches(-line)),
                last_true(0, own.1, reaches),
            )
        };
        (span(0), span(1))
    }
}

/// The level plane at the observer, with the steps of the grid there as its axes.
fn level_plane(frame: &Frame, fraction: (f64, f64)) -> Option<Plane> {
    let steps = frame.steps(fraction.0, fraction.1)?;
    let plane = Plane::of_steps(steps.map(|[east, north, _]| (east, north)));

    (plane.cell_area() > 0.0).then_some(plane)
}

/// The area in m² of a cell at some rows and columns from the observer's.
fn cell_area(frame: &Frame, rows: f64, cols: f64) -> Option<f64> {
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|i| a[i] * b[i]).sum::<f64>();
    let [a, b] = frame.steps(rows, cols)?;

    Some((dot(a, a) * dot(b, b) - dot(a, b).powi(2)).sqrt())
}

/// The six values of a grid point's [`Vertical`], from the projection itself.
fn exact_vertical(frame: &Frame, plane: &Plane, lift: f64, rows: f64, cols: f64) -> Option<Values> {
    let frame::Foot { place, normal } = frame
        .foot(rows, cols)
        .filter(|foot| foot.normal[2] > FARTHEST)?;
    let [east, north, up] = place;
    let foot = plane.towards((east, north));
    let tilt = plane.towards((normal[0], normal[1]));

    // A point that is raised moves outward, where refraction lifts it more.
    let foot_lift = lift * (east * east + north * north);
    let normal_lift = 2.0 * lift * (east * normal[0] + north * normal[1]);

    Some([
        foot.0,
        foot.1,
        up + foot_lift,
        tilt.0,
        tilt.1,
        normal[2] + normal_lift,
    ])
}

/// Fits the polynomials to the exact verticals.
fn fit(frame: &Frame, plane: &Plane, domain: [Span; 2], lift: f64) -> Result<Polynomials> {
    // These are in cells and in metres. The tolerances of the normal allow for heights of 10 km.
    let across = 1e-4;
    let up = 1e-5_f64.max(1e-7 * plane.cell_area().sqrt());
    let tolerance = [across, across, up, across / 1e4, across / 1e4, up / 1e4];

    let exact = |rows: f64, cols: f64| exact_vertical(frame, plane, lift, rows, cols);
    Polynomials::fit(domain, tolerance, exact).ok_or_else(|| {
        let advice = remedies("", [Setting::MaxDistance.advice(), Setting::Model.set_to("gridlines")]);
        Error::Argument(format!(
            "the view reaches nearly a quarter of the way round the planet, or past the edge of its projection, where the geodesic model cannot follow it{advice}"
        ))
    })
}

fn domain(local_grid: LocalGrid, window: Option<Window>) -> [Span; 2] {
    let spans: [Span; 2] = window
        .map_or(((0, 0), (0, 0)), |window| window.offsets(local_grid.cell))
        .into();
    spans.map(|(first, last)| (first.min(0) - reach::RIM - 1, last.max(0) + reach::RIM + 1))
}

fn bend(polynomials: &Polynomials, domain: [Span; 2]) -> Option<f64> {
    let most = |derivatives: &[[usize; 2]]| {
        let bound = |k: usize, orders: [usize; 2]| {
            polynomials.steepest(
                domain,
                k,
                orders,
                f64::from(orders[k] == 1 && orders[1 - k] == 0),
            )
        };

        derivatives
            .iter()
            .flat_map(|&orders| [bound(0, orders), bound(1, orders)])
            .fold(0.0, f64::max)
    };

    // With first derivatives this near to a plane's, a line crosses at most 3 cells of each layer
    // of its octant.
    let skew = most(&[[1, 0], [0, 1]]);
    let second = most(&[[2, 0], [1, 1], [0, 2]]);
    let slope = (1.0 + 2.0 * skew) / (1.0 - 2.0 * skew);
    Some(second * (1.0 + slope).powi(2) / (4.0 * (1.0 - 2.0 * skew)))
        .filter(|&bend| skew <= 0.24 && bend <= 0.015)
}
