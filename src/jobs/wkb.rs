//! Geometries in the well-known binary format, in which hosts hand them over and take them back.

use crate::host::Shape;

/// Collections that are nested deeper than this are damaged.
const DEEPEST: usize = 32;

/// A point, a line, or a polygon with its holes.
#[derive(Debug, PartialEq)]
pub(crate) struct Part {
    pub shape: Shape,
    /// The x, y and z of each vertex. A point or a line has one ring.
    pub rings: Vec<Vec<[f64; 3]>>,
    pub has_z: bool,
}

impl Part {
    pub fn point(x: f64, y: f64) -> Self {
        Self {
            shape: Shape::Point,
            rings: vec![vec![[x, y, 0.0]]],
            has_z: false,
        }
    }

    /// The z of its vertices, if all have the same.
    pub fn level(&self) -> Option<f64> {
        let mut heights = self.rings.iter().flatten().map(|vertex| vertex[2]);
        let first = heights.next()?;
        heights
            .all(|z| z.to_bits() == first.to_bits())
            .then_some(first)
    }
}

/// The parts of a geometry that are not empty. It is `None` if the bytes are damaged.
pub(crate) fn parts(wkb: &[u8]) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    if !wkb.is_empty() {
        let mut reader = Reader {
            rest: wkb,
            is_little_endian: true,
        };
        reader.geometry(&mut parts, 0)?;
    }
    Some(parts)
}

struct Reader<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
}

#[derive(Clone, Copy)]
struct Dimensions {
    has_z: bool,
    has_m: bool,
}

impl Reader<'_> {
    /// The next bytes, with the least significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;

        let mut bytes = *first;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn count(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn number(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn vertex(&mut self, dimensions: Dimensions) -> Option<[f64; 3]> {
        let x = self.number()?;
        let y = self.number()?;

        let z = if dimensions.has_z {
            self.number()?
        } else {
            0.0
        };

        if dimensions.has_m {
            self.number()?;
        }
        Some([x, y, z])
    }

    fn ring(&mut self, dimensions: Dimensions) -> Option<Vec<[f64; 3]>> {
        let count = self.count()?;
        (0..count).map(|_| self.vertex(dimensions)).collect()
    }

    fn geometry(&mut self, parts: &mut Vec<Part>, depth: usize) -> Option<()> {
        self.is_little_endian = self.take()? == [1];

        // ISO marks z and m by thousands, and the older dialect by the two highest bits.
        let code = self.count()?;
        let iso_code = code & 0x0fff_ffff;
        let dimensions = Dimensions {
            has_z: code & 0x8000_0000 != 0 || matches!(iso_code / 1000, 1 | 3),
            has_m: code & 0x4000_0000 != 0 || matches!(iso_code / 1000, 2 | 3),
        };

        let (shape, rings) = match iso_code % 1000 {
            1 => (Shape::Point, vec![vec![self.vertex(dimensions)?]]),
            2 => (Shape::Line, vec![self.ring(dimensions)?]),
            // A polygon or a triangle.
            3 | 17 => {
                let count = self.count()?;
                let rings: Option<_> = (0..count).map(|_| self.ring(dimensions)).collect();
                (Shape::Polygon, rings?)
            }
            // The multiple geometries, a collection, a polyhedral surface or a TIN.
            4..=7 | 15 | 16 if depth < DEEPEST => {
                let count = self.count()?;
                return (0..count).try_for_each(|_| self.geometry(parts, depth + 1));
            }
            _ => return None,
        };

        // An empty point has NaN for its coordinates.
        let first = rings.first().and_then(|ring| ring.first());
        if first.is_some_and(|vertex| !vertex[0].is_nan()) {
            parts.push(Part {
                shape,
                rings,
                has_z: dimensions.has_z,
            });
        }
        Some(())
    }
}

/// Encodes a point, a line, or the rings of a polygon.
pub(crate) fn encode(shape: Shape, rings: &[impl AsRef<[(f64, f64)]>]) -> Vec<u8> {
    let code: u32 = match shape {
        Shape::Point => 1,
        Shape::Line => 2,
        Shape::Polygon => 3,
    };

    let mut wkb = vec![1];
    wkb.extend(code.to_le_bytes());

    if shape == Shape::Polygon {
        wkb.extend((rings.len() as u32).to_le_bytes());
    }

    for ring in rings.iter().map(AsRef::as_ref) {
        if shape != Shape::Point {
            wkb.extend((ring.len() as u32).to_le_bytes());
        }

        for (x, y) in ring {
            wkb.extend(x.to_le_bytes());
            wkb.extend(y.to_le_bytes());
        }
    }
    wkb
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_big_endian_multipoint_with_z_and_m_gives_its_points() {
        let mut wkb = hex::decode("0000000bbc00000001" /* MultiPoint ZM of one */).unwrap();
        wkb.extend(hex::decode("0000000bb9" /* Point ZM */).unwrap());
        for number in [1.0_f64, 2.0, 3.0, 4.0] {
            wkb.extend(number.to_be_bytes());
        }

        let point = Part {
            shape: Shape::Point,
            rings: vec![vec![[1.0, 2.0, 3.0]]],
            has_z: true,
        };
        assert_eq!(parts(&wkb), Some(vec![point]));
    }

    #[test]
    fn a_polygon_reads_back_and_every_cut_of_it_is_damaged() {
        let ring = [(0.0, 0.0), (4.0, 0.0), (0.0, 3.0), (0.0, 0.0)];
        let wkb = encode(Shape::Polygon, &[ring]);

        let read = parts(&wkb).unwrap();
        assert_eq!(read[0].rings, [ring.map(|(x, y)| [x, y, 0.0])]);
        for length in 1..wkb.len() {
            assert_eq!(parts(&wkb[..length]), None);
        }
    }
}
