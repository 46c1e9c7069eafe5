//! Triangles that are fit to be terrain, and their neighbours.

use rayon::prelude::*;

use super::budget::MeshSize;
use crate::error::{Error, Result, fail};
use crate::geometry::HEIGHT_LIMIT;
use crate::runtime::Job;

/// Beyond the boundary there is no edge.
pub(super) const NONE: u32 = u32::MAX;
/// Heights at one place that differ by less than this many of their unit are the same.
const LEVEL: f64 = 1e-6;

pub(super) type Point = [f64; 2];

/// Positive if `a`, `b` and `c` turn counter-clockwise, and 0 only if they are exactly in line.
#[inline]
pub(super) fn turn(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Quadrants count counter-clockwise from the x axis. A point on an axis is in the one that starts
/// there.
pub(super) fn quadrant_from(eye: Point, [x, y]: Point) -> u8 {
    if y > eye[1] || (y == eye[1] && x > eye[0]) {
        u8::from(x <= eye[0])
    } else {
        2 + u8::from(x >= eye[0])
    }
}

pub(super) fn overlap([x, y]: Point) -> Error {
    Error::Input(format!(
        "triangles overlap near {x},{y}; a terrain has one height at each place, so remove overhangs, bridges and doubled faces"
    ))
}

/// Triangles as they were read.
#[derive(Default)]
pub(crate) struct Faces {
    pub vertices: Vec<[f64; 3]>,
    pub corners: Vec<[u32; 3]>,
}

/// Edge `i` of face `f` has the number `3f + i`, and runs from its corner `i` to the next.
pub(crate) struct Mesh {
    pub vertices: Vec<[f64; 3]>,
    /// The three vertices of each face, counter-clockwise.
    pub faces: Vec<[u32; 3]>,
    /// For each edge, the number that the same edge has in the face beyond it.
    pub(super) twins: Vec<u32>,
    bounds: [Point; 2],
}

impl Mesh {
    pub fn new(Faces { vertices, corners }: Faces, job: &Job) -> Result<Self> {
        MeshSize::new(corners.len().max(1), vertices.len()).check(job)?;
        job.parallel(1, |meter| {
            let mut mesh = Self {
                vertices,
                faces: corners,
                twins: Vec::new(),
                bounds: [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]],
            };

            mesh.check_corners()?;
            mesh.orient()?;
            meter.check()?;
            mesh.weld()?;
            meter.check()?;
            mesh.link().map(|()| mesh)
        })
    }

    pub fn point(&self, vertex: u32) -> Point {
        let [x, y, _] = self.vertices[vertex as usize];
        [x, y]
    }

    /// The vertices that an edge runs from and to.
    pub(super) fn ends(&self, edge: u32) -> [u32; 2] {
        let face = self.faces[edge as usize / 3];
        let i = edge as usize % 3;
        [face[i], face[(i + 1) % 3]]
    }

    /// The least and the greatest x and y.
    pub fn bounds(&self) -> [Point; 2] {
        self.bounds
    }

    fn check_corners(&self) -> Result<()> {
        let count = self.vertices.len();
        for (face, corners) in self.faces.iter().enumerate() {
            for &vertex in corners {
                let Some(&[x, y, z]) = self.vertices.get(vertex as usize) else {
                    fail!(Input, {face: face}, "face {face} has vertex {vertex}, which is missing; there are {count}, and both count from 0");
                };
                if !(x.abs() <= 1e12 && y.abs() <= 1e12 && z.abs() <= HEIGHT_LIMIT) {
                    fail!(Input, {face: face}, "face {face} has a vertex at {x},{y} with the height {z}; give it a real place and height, or leave the face out");
                }
            }
        }
        Ok(())
    }

    /// Leaves out the faces that are only a line, which hide nothing.
    fn orient(&mut self) -> Result<()> {
        let vertices = &self.vertices;
        self.faces.par_iter_mut().map(|face| {
            let [a, b, c] = face.map(|vertex| vertices[vertex as usize]);
            let side = turn([a[0], a[1]], [b[0], b[1]], [c[0], c[1]]);
            if side < 0.0 {
                face.swap(1, 2);
            } else if side == 0.0 {
                let upright = |i: usize| turn([a[i], a[2]], [b[i], b[2]], [c[i], c[2]]).abs() > LEVEL * ((a[i] - b[i]).abs() + (a[i] - c[i]).abs());
                if upright(0) || upright(1) {
                    fail!(Input, "a triangle at {},{} is vertical; a terrain has one height at each place, so lean walls a little", a[0], a[1]);
                }
                *face = [NONE; 3];
            }
            Ok(())
        }).find_first(Result::is_err).unwrap_or(Ok(()))?;

        self.faces.retain(|face| face[0] != NONE);
        if self.faces.is_empty() {
            fail!(
                Input,
                "the mesh has no triangle with an area; give at least one"
            );
        }
        Ok(())
    }

    /// Merges the vertices that are at one place, and finds the bounds of the vertices that are in
    /// use.
    fn weld(&mut self) -> Result<()> {
        let mut first = vec![NONE; self.vertices.len()];
        for &vertex in self.faces.iter().flatten() {
            first[vertex as usize] = vertex;
        }

        let keyed = |&vertex: &u32| {
            (
                self.point(vertex).map(|value| (value + 0.0).to_bits()),
                vertex,
            )
        };

        let mut places = Vec::from_iter(first.iter().filter(|&&vertex| vertex != NONE).map(keyed));
        self.bounds = places.iter().map(|place| place.0.map(f64::from_bits)).fold(
            self.bounds,
            |[low, high], [x, y]| {
                [
                    [low[0].min(x), low[1].min(y)],
                    [high[0].max(x), high[1].max(y)],
                ]
            },
        );

        places.par_sort_unstable_by_key(|&([x, y], vertex)| (y, x, vertex));
        for same in places
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|same| same.len() > 1)
        {
            let [x, y, z] = self.vertices[same[0].1 as usize];
            for &(_, vertex) in same {
                let other = self.vertices[vertex as usize][2];
                if (other - z).abs() > LEVEL {
                    fail!(
                        Input,
                        "the mesh has the heights {z} and {other} at {x},{y}, so its triangles overlap or it has a vertical step; a terrain has one height at each place"
                    );
                }

                first[vertex as usize] = same[0].1;
            }
        }

        self.faces
            .par_iter_mut()
            .for_each(|face| *face = face.map(|vertex| first[vertex as usize]));
        Ok(())
    }

    fn link(&mut self) -> Result<()> {
        // The edges that leave each vertex, in the order of where they go.
        let edges = 0..3 * self.faces.len() as u32;
        let mut starts = vec![0; self.vertices.len() + 2];
        for &vertex in self.faces.iter().flatten() {
            starts[vertex as usize + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }

        let mut leaving = vec![(0, 0); edges.len()];
        for edge in edges.clone() {
            let [from, to] = self.ends(edge);
            let next: &mut u32 = &mut starts[from as usize + 1];
            (leaving[*next as usize], *next) = ((to, edge), *next + 1);
        }

        let of =
            |vertex: u32| starts[vertex as usize] as usize..starts[vertex as usize + 1] as usize;
        for vertex in 0..self.vertices.len() as u32 {
            let own = &mut leaving[of(vertex)];
            own.sort_unstable();
            if own.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(overlap(self.point(vertex)));
            }
        }

        let twin = |edge: u32| {
            let [from, to] = self.ends(edge);
            let back = &leaving[of(to)];
            back.binary_search_by_key(&from, |edge| edge.0)
                .map_or(NONE, |i| back[i].1)
        };

        self.twins = edges.into_par_iter().map(twin).collect();
        Ok(())
    }
}
