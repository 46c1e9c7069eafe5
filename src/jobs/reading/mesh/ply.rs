//! The vertices and faces of a PLY file, as text or binary.

use std::io::BufRead;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::found::Found;
use crate::error::{Error, Result, fail};
use crate::host::Host;
use crate::jobs::crs::Projjson;
use crate::messages::warning;
use crate::runtime::Job;
use crate::tin::{Faces, MeshSize};

/// A vertex's x, y and z, or a triangle's corners. What it lacks is NaN.
struct Element([f64; 3]);

impl PropertyAccess for Element {
    fn new() -> Self {
        Self([f64::NAN; 3])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        if let Some(i) = ["x", "y", "z"]
            .iter()
            .position(|axis| axis.eq_ignore_ascii_case(name))
        {
            self.0[i] = match property {
                Property::Double(value) => value,
                Property::Int(value) => value.into(),
                Property::UInt(value) => value.into(),
                other => other.to_f32_lossy().map_or(f64::NAN, f64::from),
            };
        } else if name.starts_with("vertex_ind") {
            let corners = property
                .to_u32_list()
                .and_then(|list| <[u32; 3]>::try_from(list).ok());
            self.0 = corners.map_or(self.0, |corners| corners.map(f64::from));
        }
        PropertyAccessResult::Set
    }
}

pub(super) fn read(host: &dyn Host, file: Box<dyn BufRead>, job: &Job) -> Result<Found> {
    let damaged = |cause| {
        Error::Input(format!(
            "it is truncated or damaged: {}",
            format!("{cause}").replace(['\n', '\t'], " ")
        ))
    };

    let parser = Parser::<Element>::new();
    let reader = &mut Reader::new(file);
    let mut faces = Faces::default();
    let header = parser.read_header(reader).map_err(damaged)?;

    // Every element is held while it is read, also one that is of no use.
    let count = |name: &str| header.elements.get(name).map_or(0, |element| element.count);
    let others = header
        .elements
        .values()
        .filter(|element| element.name != "face");

    let most_held = others.map(|element| element.count).max().unwrap_or(0);
    MeshSize::new(count("face"), most_held).check(job)?;

    for element in header.elements.values() {
        job.report(0.0)?;
        let found = parser
            .read_payload_for_element(reader, element, &header)
            .map_err(damaged)?;
        let faulty = found
            .iter()
            .position(|own| own.0.iter().any(|value| value.is_nan()));

        match (element.name.as_str(), faulty) {
            ("vertex", Some(i)) => fail!(Input, "vertex {i} lacks its x, y or z"),
            ("face", Some(i)) => fail!(
                Input,
                "face {i} does not have three vertices; export the mesh as triangles"
            ),
            ("vertex", None) => faces.vertices = found.into_iter().map(|vertex| vertex.0).collect(),
            ("face", None) => {
                faces.corners = found
                    .into_iter()
                    .map(|face| face.0.map(|corner| corner as u32))
                    .collect()
            }
            ("tristrips", _) => fail!(
                Input,
                "it has strips of triangles; export the mesh as faces"
            ),
            _ => {}
        }
    }

    // QGIS notes the CRS in a comment.
    let mut comments = header.comments.iter();
    let stated = comments
        .find_map(|comment| comment.trim().strip_prefix("crs "))
        .map(str::trim);
    let crs = stated.and_then(|text| Projjson::from_code_or_wkt(host, text));

    if let (Some(text), None) = (stated, &crs) {
        warning!("the CRS {text:.60} is unknown, so the mesh has none");
    }

    Ok(Found {
        faces,
        crs,
        ..Found::default()
    })
}
