//! The surface of a LandXML file, in any namespace. Entities are never expanded, and nothing that
//! it refers to is fetched.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Take};

use encoding_rs::Encoding;
use quick_xml::events::{BytesStart, Event};

use super::found::Found;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::host::Host;
use crate::jobs::crs::Projjson;
use crate::messages::warning;
use crate::runtime::Job;
use crate::text::metres_per_unit;
use crate::tin::{Faces, MeshSize};

/// The most bytes in one tag or text, such as the points of a breakline.
const LONGEST: u64 = 64 << 20;

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .flatten()
        .find(|found| found.key.local_name().as_ref() == name.as_bytes())?;

    // Only XML's own five entities and numbered characters are known to this.
    Some(
        found
            .unescape_value()
            .unwrap_or_else(|_| String::from_utf8_lossy(&found.value))
            .trim()
            .to_owned(),
    )
}

/// A face's or a point's text, which has to be three values.
fn three<'a>(text: &'a str, what: &str) -> Result<[&'a str; 3]> {
    let values = Vec::from_iter(text.split_ascii_whitespace().take(9));
    values[..].try_into().map_err(|_| {
        Error::Input(format!(
            "{what} has the values {:?}, and needs three",
            values.join(" ")
        ))
    })
}

#[derive(Default)]
struct Surface {
    found: Found,
    /// The names of all surfaces so far.
    names: Vec<String>,
    /// The vertex of each point's id. It is NaN until the point has been read.
    ids: HashMap<String, u32>,
    is_chosen: bool,
    /// The text of each `CgPoint` by its name.
    survey_points: HashMap<String, String>,
    /// The id of each point that refers to a `CgPoint`, and that one's name.
    references: Vec<(String, String)>,
}

/// An element whose text is being read.
enum Open {
    Point { id: String },
    SurveyPoint { name: String },
    Face,
}

impl Surface {
    fn vertex(&mut self, id: &str) -> u32 {
        self.ids.get(id).copied().unwrap_or_else(|| {
            self.found.faces.vertices.push([f64::NAN; 3]);
            *self
                .ids
                .entry(id.into())
                .or_insert(self.found.faces.vertices.len() as u32 - 1)
        })
    }

    fn point(&mut self, id: &str, text: &str) -> Result<()> {
        let values = three(text, &format!("point {id}"))?
            .map(|value| value.parse().ok().filter(|value: &f64| value.is_finite()));
        let [Some(north), Some(east), Some(height)] = values else {
            fail!(
                Input,
                "point {id} has {:?}, which are not three numbers",
                text.trim()
            );
        };

        let vertex = self.vertex(id) as usize;
        let point = [east, north, height];
        let old = std::mem::replace(&mut self.found.faces.vertices[vertex], point);
        if !old[0].is_nan() && old != point {
            fail!(Input, "two points have the id {id}; give each its own");
        }
        Ok(())
    }

    fn describe(&mut self, host: &dyn Host, tag: &BytesStart, wanted: Option<&str>) -> Result<()> {
        let unit = |name| {
            attribute(tag, name)
                .map(|unit| {
                    metres_per_unit(&unit).or_else(|cause| match unit.as_str() {
                        "inch" => Ok(0.0254),
                        _ => Err(Error::Input(cause.to_string().replace("height ", ""))),
                    })
                })
                .transpose()
        };

        match tag.local_name().as_ref() {
            b"Metric" | b"Imperial" => {
                self.found.unit = unit("linearUnit")?;
                self.found.z_unit = unit("elevationUnit")?.or(self.found.unit);
            }
            b"CoordinateSystem" => {
                let code =
                    attribute(tag, "epsgCode").filter(|code| !["", "0"].contains(&code.as_str()));
                let code = code.map(|code| format!("EPSG:{}", code.trim_start_matches("EPSG:")));

                let stated = [
                    code,
                    attribute(tag, "ogcWktCode").filter(|text| !text.is_empty()),
                ];

                self.found.crs = stated
                    .iter()
                    .flatten()
                    .find_map(|text| Projjson::from_code_or_wkt(host, text));

                if let (None, Some(text)) = (&self.found.crs, stated.iter().flatten().next()) {
                    warning!(
                        "the CRS {text:.60} is unknown, so the mesh has none{}",
                        remedies("for curvature, ", [Setting::Curvature.advice()])
                    );
                }
            }
            b"P" if self.is_chosen => {
                let reference = attribute(tag, "id").zip(attribute(tag, "pntRef"));
                self.references.extend(reference);
            }
            b"Surface" => {
                self.names.push(attribute(tag, "name").unwrap_or_default());
                self.is_chosen = wanted.map_or(self.names.len() == 1, |wanted| {
                    self.names.last().is_some_and(|name| name == wanted)
                });
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the points that have no coordinates of their own those that they refer to.
    fn follow_references(&mut self) -> Result<()> {
        for (id, name) in std::mem::take(&mut self.references) {
            let vertex = self.vertex(&id) as usize;
            if !self.found.faces.vertices[vertex][0].is_nan() {
                continue;
            }

            let Some(text) = self.survey_points.get(&name).cloned() else {
                fail!(
                    Input,
                    "point {id} refers to {name}, which is missing; export the surface again"
                );
            };
            self.point(&id, &text)?;
        }
        Ok(())
    }

    fn finish(mut self, wanted: Option<&str>) -> Result<Found> {
        self.follow_references()?;

        if self.names.is_empty() {
            fail!(Input, "it has no Surface; export the terrain model as one");
        }

        if self
            .names
            .iter()
            .filter(|name| wanted.is_none_or(|wanted| *name == wanted))
            .count()
            != 1
        {
            let advice = remedies("", [Setting::Layer.advice(), "give a file with one".into()]);
            fail!(
                Input,
                "it has the surfaces {}{advice}",
                self.names.join(", ")
            );
        }

        let is_missing = |(_, vertex): &(&String, &u32)| {
            self.found.faces.vertices[**vertex as usize][0].is_nan()
        };
        if let Some((id, _)) = self
            .ids
            .iter()
            .filter(is_missing)
            .min_by_key(|(_, vertex)| **vertex)
        {
            fail!(
                Input,
                "a face has the point {id}, which is missing; export the surface again"
            );
        }

        if self.found.faces.corners.is_empty() {
            fail!(
                Input,
                "its surface has no visible faces; export it with points and faces"
            );
        }
        Ok(self.found)
    }
}

/// `start` is how the file begins.
/// The size that a mesh has at most, with every point and face in the rest of the file.
fn size_with_the_rest(
    faces: &Faces,
    xml: &mut quick_xml::Reader<Take<impl BufRead>>,
    job: &Job,
) -> Result<MeshSize> {
    let mut triangles = faces.corners.len();
    let mut vertices = faces.vertices.len();
    let mut buffer = Vec::new();

    for count in 0_u64.. {
        if count % (1 << 16) == 0 {
            job.report(0.0)?;
            MeshSize::new(triangles, vertices).check_limit()?;
        }

        buffer.clear();
        xml.get_mut().set_limit(LONGEST);

        match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => match tag.local_name().as_ref() {
                b"P" => vertices += 1,
                b"F" => triangles += 1,
                _ => {}
            },
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }

    // Points alone get two triangles each, and the size so far may have been found that way.
    Ok(MeshSize::new(triangles.max(2 * vertices), vertices))
}

/// Reads the surface of a LandXML file that begins with the text `start`. `wanted` picks one of
/// several.
pub(super) fn read(
    host: &dyn Host,
    file: Box<dyn BufRead>,
    start: &str,
    wanted: Option<&str>,
    job: &Job,
) -> Result<Found> {
    let decoded = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .encoding(Some(declared_encoding(start)))
        .bom_override(true)
        .build(file);

    let mut xml = quick_xml::Reader::from_reader(BufReader::new(decoded).take(LONGEST));

    let mut parser = Parser::default();
    let mut buffer = Vec::new();
    for count in 0_u64.. {
        if count % (1 << 16) == 0 {
            check_size_so_far(&parser.surface.found.faces, &mut xml, job)?;
        }

        match next_event(&mut xml, &mut buffer, parser.text.len())? {
            Event::Eof if parser.depth > 0 => {
                fail!(Input, "it is truncated; copy or export it again")
            }
            Event::Eof => break,
            event => parser.take(event, host, wanted)?,
        }
    }
    parser.surface.finish(wanted)
}

/// The encoding that the XML declaration names. A file that really is UTF-16 says so in its first
/// bytes.
fn declared_encoding(start: &str) -> &'static Encoding {
    let declaration = start.split("?>").next().unwrap_or_default();
    let label = declaration
        .split_once("encoding")
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));

    let encoding = label.and_then(|label| Encoding::for_label(label.as_bytes()));
    encoding.map_or(encoding_rs::UTF_8, Encoding::output_encoding)
}

fn check_size_so_far(
    faces: &Faces,
    xml: &mut quick_xml::Reader<Take<impl BufRead>>,
    job: &Job,
) -> Result<()> {
    job.report(0.0)?;

    let so_far = MeshSize::new(faces.corners.len(), faces.vertices.len());
    so_far.check_limit()?;
    if so_far.fits(job) {
        return Ok(());
    }
    size_with_the_rest(faces, xml, job)?.check(job)
}

/// Reads one event of the XML. The element that is open has `text_bytes` of text so far.
fn next_event<'a>(
    xml: &mut quick_xml::Reader<Take<impl BufRead>>,
    buffer: &'a mut Vec<u8>,
    text_bytes: usize,
) -> Result<Event<'a>> {
    buffer.clear();
    xml.get_mut().set_limit(LONGEST);

    let event = xml.read_event_into(buffer);

    if xml.get_ref().limit() == 0 || text_bytes as u64 > LONGEST {
        fail!(
            Input,
            "one of its texts is longer than {} MB, which is the limit",
            LONGEST >> 20
        );
    }

    event.map_err(|cause| {
        Error::Input(format!(
            "it is damaged near byte {}: {cause}",
            xml.buffer_position()
        ))
    })
}

/// Follows the elements of the file, and gives their points and faces to a surface.
#[derive(Default)]
struct Parser {
    surface: Surface,
    /// The number of elements that are open.
    depth: i64,
    /// The innermost of them, if its text is wanted.
    open: Option<Open>,
    text: String,
}

impl Parser {
    fn take(&mut self, event: Event, host: &dyn Host, wanted: Option<&str>) -> Result<()> {
        let wants_text = self.open.is_some();

        match event {
            Event::Empty(tag) => self.surface.describe(host, &tag, wanted)?,
            Event::Start(tag) => {
                self.surface.describe(host, &tag, wanted)?;
                self.start(&tag);
            }
            Event::Text(part) if wants_text => self.text += &String::from_utf8_lossy(&part),
            Event::CData(part) if wants_text => self.text += &String::from_utf8_lossy(&part),
            Event::GeneralRef(name) if wants_text => match name.resolve_char_ref() {
                Ok(Some(character)) => self.text.push(character),
                _ => fail!(
                    Input,
                    "a point or a face uses the entity &{};, and entities are never expanded; write its value out",
                    String::from_utf8_lossy(&name)
                ),
            },
            Event::End(tag) => self.end(tag.local_name().as_ref())?,
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart) {
        let is_hole_flag =
            |flags: String| flags == "true" || flags.parse().is_ok_and(|flags: u32| flags & 1 == 1);
        let is_hole = || attribute(tag, "i").is_some_and(is_hole_flag);

        self.depth += 1;
        self.text.clear();
        self.open = match tag.local_name().as_ref() {
            b"P" if self.surface.is_chosen => attribute(tag, "id").map(|id| Open::Point { id }),
            b"CgPoint" => attribute(tag, "name").map(|name| Open::SurveyPoint { name }),
            b"F" if self.surface.is_chosen && !is_hole() => Some(Open::Face),
            _ => None,
        };
    }

    fn end(&mut self, name: &[u8]) -> Result<()> {
        let Self { surface, text, .. } = self;
        let is_blank = text.trim().is_empty();

        self.depth -= 1;
        surface.is_chosen &= name != b"Surface";

        match self.open.take() {
            Some(Open::Point { id }) => {
                let is_reference = surface.references.last().is_some_and(|last| last.0 == id);
                if !is_reference || !is_blank {
                    surface.point(&id, text)?;
                }
            }
            Some(Open::SurveyPoint { name }) if !is_blank => {
                surface.survey_points.insert(name, text.clone());
            }
            Some(Open::Face) => {
                let corners = three(text, "a face")?.map(|id| surface.vertex(id));
                surface.found.faces.corners.push(corners);
            }
            _ => {}
        }
        Ok(())
    }
}
