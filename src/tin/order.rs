//! The order of the triangles in one quadrant, from front to back.

use rayon::prelude::*;

use super::gaps;
use super::mesh::{Mesh, NONE, Point, overlap, quadrant_from, turn};
use crate::error::Result;

/// This bit of an edge says that sight lines leave their triangle by it. The four lower bits are
/// the quadrants that it passes through.
const BACK: u8 = 16;

/// How each edge lies to the observer. An edge that points right at the observer is in no quadrant.
pub(super) struct EdgeDirections {
    pub eye: Point,
    edges: Vec<[u8; 3]>,
}

impl EdgeDirections {
    pub fn new(mesh: &Mesh, eye: Point) -> Self {
        let of = |from: Point, to: Point| {
            let side = turn(eye, from, to);
            let (first, last) = if side > 0.0 { (from, to) } else { (to, from) };
            let first = quadrant_from(eye, first);
            let is_on_axis = last[0] == eye[0] || last[1] == eye[1];
            let more = (8 + quadrant_from(eye, last) - u8::from(is_on_axis) - first) % 4;
            let quadrants = (0..=more).fold(0, |bits, i| bits | 1 << ((first + i) % 4));

            if side == 0.0 {
                0
            } else {
                quadrants | if side > 0.0 { BACK } else { 0 }
            }
        };

        let edges = mesh.faces.par_iter().map(|face| {
            let [a, b, c] = face.map(|vertex| mesh.point(vertex));
            [of(a, b), of(b, c), of(c, a)]
        });

        Self {
            eye,
            edges: edges.collect(),
        }
    }

    /// The edges of a face that pass through a quadrant, each with whether it is at the back.
    #[inline]
    pub fn edges(&self, face: u32, quadrant: u8) -> impl Iterator<Item = (u32, bool)> + use<> {
        let own = (3 * face..).zip(self.edges[face as usize]);
        own.filter(move |(_, bits)| bits >> quadrant & 1 == 1)
            .map(|(edge, bits)| (edge, bits & BACK != 0))
    }

    /// Whether a face lies in one quadrant alone.
    #[inline]
    pub fn is_undivided(&self, face: u32) -> bool {
        let [a, b, c] = self.edges[face as usize];
        ((a | b | c) & !BACK).is_power_of_two()
    }

    /// Calls `visit` with each face in a quadrant, after all that are in front of it.
    pub fn in_order(
        &self,
        mesh: &Mesh,
        quadrant: u8,
        mut visit: impl FnMut(u32) -> Result<()>,
    ) -> Result<()> {
        let faces = || {
            (0..mesh.faces.len() as u32).filter(|&face| self.edges(face, quadrant).next().is_some())
        };
        let mut waiting = vec![0_u32; mesh.faces.len()];
        let mut boundary = Vec::new();

        for (edge, is_back) in faces().flat_map(|face| self.edges(face, quadrant)) {
            match mesh.twins[edge as usize] {
                NONE => boundary.push((edge, is_back)),
                _ => waiting[edge as usize / 3] += u32::from(!is_back),
            }
        }

        let across = gaps::links(mesh, self.eye, quadrant, &boundary)?;
        for link in across.iter() {
            waiting[link.far as usize / 3] += 1;
        }

        let mut ready = Vec::from_iter(faces().filter(|&face| waiting[face as usize] == 0));
        while let Some(face) = ready.pop() {
            visit(face)?;
            let mut release = |edge: u32| {
                waiting[edge as usize / 3] -= 1;
                ready.extend((waiting[edge as usize / 3] == 0).then_some(edge / 3));
            };

            for (edge, _) in self.edges(face, quadrant).filter(|edge| edge.1) {
                match mesh.twins[edge as usize] {
                    NONE => {
                        let own = across[across.partition_point(|link| link.near < edge)..].iter();
                        for link in own.take_while(|link| link.near == edge) {
                            release(link.far);
                        }
                    }
                    twin => release(twin),
                }
            }
        }

        waiting
            .iter()
            .position(|&count| count > 0)
            .map_or(Ok(()), |face| Err(overlap(mesh.point(mesh.faces[face][0]))))
    }
}
