//! Triangles from points.

use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::budget::MeshSize;
use super::mesh::Faces;
use crate::error::{Error, Result, fail};
use crate::messages::warning;
use crate::runtime::Job;

struct Vertex([f64; 3]);

impl HasPosition for Vertex {
    type Scalar = f64;
    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.0[0], self.0[1]))
    }
}

/// The Delaunay triangulation. Of points at one place, the highest counts.
pub(crate) fn triangulate(mut points: Vec<[f64; 3]>, job: &Job) -> Result<Faces> {
    MeshSize::new(0, points.len()).check(job)?;
    if let Some([x, y, z]) = points
        .iter()
        .find(|point| !point.iter().all(|value| value.abs() <= 1e12))
    {
        fail!(
            Input,
            "a point is at {x},{y} with the height {z}; give it a real place and height, or leave it out"
        );
    }

    let key = |point: &[f64; 3]| [point[0], point[1], -point[2]];
    points.sort_unstable_by(|a, b| {
        key(a)
            .partial_cmp(&key(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });

    let mut lower = 0;
    points.dedup_by(|later, first| {
        lower += usize::from(later[..2] == first[..2] && later[2] != first[2]);
        later[..2] == first[..2]
    });

    if lower > 0 {
        warning!(
            "{lower} points lie right under others, and only the highest at each place counts"
        );
    }

    let made = job.parallel(1, |_| {
        DelaunayTriangulation::<Vertex>::bulk_load(points.into_iter().map(Vertex).collect())
            .map_err(|cause| Error::Input(format!("the points cannot be triangulated: {cause}")))
    })?;

    Ok(Faces {
        vertices: made.vertices().map(|vertex| vertex.data().0).collect(),
        corners: made
            .inner_faces()
            .map(|face| face.vertices().map(|vertex| vertex.index() as u32))
            .collect(),
    })
}
