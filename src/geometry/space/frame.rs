//! The exact places of points of a grid, as east, north and up from an observer on the ellipsoid.

use crate::geometry::{Ellipsoid, Grid, MapUnit};

pub(super) struct Frame<'a> {
    grid: &'a Grid,
    ellipsoid: Ellipsoid,
    /// The observer's cell, and its map coordinates.
    cell: (f64, f64),
    point: (f64, f64),
    /// The observer's place in earth-centred coordinates. `axes` has its east, north and up in the
    /// same coordinates.
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
}

/// A point on the ellipsoid, and the normal there.
pub(super) struct Foot {
    pub place: [f64; 3],
    pub normal: [f64; 3],
}

impl<'a> Frame<'a> {
    /// The observer is `fraction` from the centre of `cell`. `None` if the projection has no place
    /// for it.
    pub fn new(
        grid: &'a Grid,
        ellipsoid: Ellipsoid,
        cell: (i64, i64),
        fraction: (f64, f64),
    ) -> Option<Self> {
        let cell = (cell.0 as f64, cell.1 as f64);
        let point = grid.centre(cell.0 + fraction.0, cell.1 + fraction.1);

        let mut frame = Self {
            grid,
            ellipsoid,
            cell,
            point,
            origin: [0.0; 3],
            axes: [[0.0; 3]; 3],
        };

        let (lon, lat) = frame.radians(point)?;
        let (sin_lon, cos_lon) = lon.sin_cos();
        let (sin_lat, cos_lat) = lat.sin_cos();
        let own = frame.in_planet(lon, lat);
        frame.origin = own.place;

        frame.axes = [
            [-sin_lon, cos_lon, 0.0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            own.normal,
        ];
        Some(frame)
    }

    /// The longitude and latitude of a point of the map.
    fn radians(&self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let (lon, lat) = match (self.grid.crs.unit, &self.grid.crs.to_lon_lat) {
            (MapUnit::Degrees(degrees), _) => (x * degrees, y * degrees),
            (_, Some(to_lon_lat)) => to_lon_lat(x, y)?,
            // An unknown projection is taken as true in distance and direction from an observer on
            // the equator.
            (MapUnit::Metres(metres), None) => {
                let [east, north] = [x - self.point.0, y - self.point.1]
                    .map(|way| way * metres / self.ellipsoid.semi_major);
                let angle = east.hypot(north);

                let shrink = if angle > 0.0 {
                    angle.sin() / angle
                } else {
                    1.0
                };

                return Some(((east * shrink).atan2(angle.cos()), (north * shrink).asin()));
            }
        };

        (lon + lat)
            .is_finite()
            .then(|| (lon.to_radians(), lat.to_radians()))
    }

    fn in_planet(&self, lon: f64, lat: f64) -> Foot {
        let (sin_lon, cos_lon) = lon.sin_cos();
        let (from_axis, z) = self.ellipsoid.meridian_point(lat);
        Foot {
            place: [from_axis * cos_lon, from_axis * sin_lon, z],
            normal: [lat.cos() * cos_lon, lat.cos() * sin_lon, lat.sin()],
        }
    }

    /// The point some rows and columns from the centre of the observer's cell.
    pub fn foot(&self, rows: f64, cols: f64) -> Option<Foot> {
        let (lon, lat) = self.radians(self.grid.centre(self.cell.0 + rows, self.cell.1 + cols))?;
        let Foot { place, normal } = self.in_planet(lon, lat);

        let turned = |vector: [f64; 3]| {
            self.axes
                .map(|axis| (0..3).map(|i| axis[i] * vector[i]).sum())
        };

        Some(Foot {
            place: turned([0, 1, 2].map(|i| place[i] - self.origin[i])),
            normal: turned(normal),
        })
    }

    /// One step along a row and one down a column at a point, as vectors.
    pub fn steps(&self, rows: f64, cols: f64) -> Option<[[f64; 3]; 2]> {
        let step = |down: f64, across: f64| {
            let ahead = self.foot(rows + down, cols + across)?;
            let behind = self.foot(rows - down, cols - across)?;
            Some([0, 1, 2].map(|i| ahead.place[i] - behind.place[i]))
        };
        Some([step(0.0, 0.5)?, step(0.5, 0.0)?])
    }
}
