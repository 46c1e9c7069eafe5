//! What the XML of a virtual raster or layer says about its sources.

use quick_xml::events::{BytesStart, Event};

use crate::geometry::{MAX_SIDE, Window};

/// Elements by which a virtual raster computes its values, which are then in a unit of its own.
const COMPUTING: [&[u8]; 4] = [b"ScaleRatio", b"SrcMin", b"LUT", b"PixelFunctionType"];

#[derive(Debug, Default, PartialEq)]
pub(super) struct Vrt {
    /// The name of each source, as it is written.
    pub sources: Vec<String>,
    /// The sources that state their place, each with the cells of the virtual raster that it fills.
    pub placed: Vec<(String, Window)>,
    pub computes_values: bool,
    /// Whether it warps or resamples a source, so that its values depend on the window asked for.
    pub resamples: bool,
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(found.unescape_value().ok()?.into_owned())
}

fn rectangle_size(tag: &BytesStart) -> [f64; 2] {
    let side = |name| attribute(tag, name).and_then(|text| text.trim().parse().ok());
    ["xSize", "ySize"].map(|name| side(name).unwrap_or(f64::NAN))
}

fn rectangle(tag: &BytesStart) -> Window {
    let number = |name| attribute(tag, name).and_then(|text| text.trim().parse::<f64>().ok());
    let cells = |name| number(name).unwrap_or(0.0).min(MAX_SIDE as f64).ceil() as usize;

    Window {
        row: cells("yOff"),
        col: cells("xOff"),
        rows: cells("ySize"),
        cols: cells("xSize"),
    }
}

impl Vrt {
    /// Reads as much as is well-formed. GDAL has opened the raster, so that is all of it.
    pub fn parse(xml: &str) -> Self {
        let mut vrt = Self::default();
        let mut reader = quick_xml::Reader::from_str(xml);
        let mut source_size = None;

        loop {
            let tag = match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
                Ok(Event::Eof) | Err(_) => return vrt,
                Ok(_) => continue,
            };

            match tag.name().as_ref() {
                b"SourceFilename" | b"SourceDataset" | b"SrcDataSource" => {
                    let text = reader.read_text(tag.name()).unwrap_or_default();
                    let name = quick_xml::escape::unescape(&text).unwrap_or_default();
                    vrt.sources.push(name.into_owned());
                    source_size = None;
                }
                b"SrcRect" => source_size = Some(rectangle_size(&tag)),
                b"DstRect" => {
                    let source = vrt.sources.last().cloned();
                    vrt.placed
                        .extend(source.map(|name| (name, rectangle(&tag))));

                    let sizes = source_size.into_iter().flatten().zip(rectangle_size(&tag));
                    vrt.resamples |= sizes.into_iter().any(|(from, to)| (from - to).abs() > 1e-3);
                }
                b"VRTDataset" => {
                    vrt.resamples |= attribute(&tag, "subClass")
                        .is_some_and(|class| class.starts_with("VRTWarped"));
                }
                name => vrt.computes_values |= COMPUTING.contains(&name),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_entities_comments_and_the_order_of_attributes_do_not_matter() {
        let xml = r#"<VRTDataset><!-- <LUT>0:0</LUT> --><VRTRasterBand><SimpleSource>
            <SourceFilename relativeToVRT='1'>NETCDF:&quot;R&amp;D &lt;1&gt;.nc&quot;:z</SourceFilename>
            <SrcRect ySize='20' xSize='10'/><DstRect xSize="10" ySize="20"/>
            </SimpleSource></VRTRasterBand></VRTDataset>"#;

        let source = r#"NETCDF:"R&D <1>.nc":z"#;
        let place = Window {
            row: 0,
            col: 0,
            rows: 20,
            cols: 10,
        };

        let expected = Vrt {
            sources: vec![source.into()],
            placed: vec![(source.into(), place)],
            ..Vrt::default()
        };

        assert_eq!(Vrt::parse(xml), expected);
        assert!(Vrt::parse(&xml.replace("'20'", "'40'")).resamples);
        assert!(Vrt::parse(&xml.replace("<!--", "").replace("-->", "")).computes_values);
    }
}
