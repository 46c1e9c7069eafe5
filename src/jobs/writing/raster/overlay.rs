//! A viewshed as a KMZ overlay for a virtual globe: a picture in degrees that is clear except for
//! the visible cells.

use std::path::{Path, PathBuf};

use crate::host::{Outcome, RasterCopy, RasterFacts, SharedHost};
use crate::jobs::writing::staging::Staged;
use crate::pictures::SEEN;

pub(super) const FORMAT: &str = "KMLSUPEROVERLAY";

const WARPED: &str = "warped.tif";
const OPACITY: u8 = 180;

/// Makes the picture of a viewshed among the intermediate files of `staged`, and gives its place.
pub(super) fn picture(host: &SharedHost, viewshed: &Path, staged: &Staged) -> Outcome<PathBuf> {
    let warped = staged.intermediate(WARPED);
    let warp = RasterCopy {
        from: viewshed,
        to: &warped,
        format: "GTiff",
        options: &["TILED=YES", "COMPRESS=PACKBITS", "BIGTIFF=IF_SAFER"].map(String::from),
        in_degrees: true,
    };

    host.copy_raster(&warp, &|_| true)?;

    let xml = in_colour(host.open_raster(&warped, &[])?.facts());
    let picture = staged.intermediate("picture.vrt");
    std::fs::write(&picture, xml.ok_or("it has no place on the globe")?)
        .map_err(|cause| cause.to_string())?;
    Ok(picture)
}

/// A virtual raster that looks the colour and the opacity of each cell up from its value.
fn in_colour(warped: &RasterFacts) -> Option<String> {
    let [red, green, blue] = SEEN.map(|level| format!("0:{level},255:{level}"));
    let alpha = format!("0:0,1:{OPACITY},2:0,255:0");

    let bands = [
        ("Red", red),
        ("Green", green),
        ("Blue", blue),
        ("Alpha", alpha),
    ];

    let mut xml = format!(
        "<VRTDataset rasterXSize='{}' rasterYSize='{}'>\
         <SRS dataAxisToSRSAxisMapping='2,1'>EPSG:4326</SRS><GeoTransform>{}</GeoTransform>",
        warped.cols,
        warped.rows,
        warped.transform?.map(|number| number.to_string()).join(",")
    );

    for (number, (colour, table)) in (1..).zip(bands) {
        xml += &format!(
            "<VRTRasterBand dataType='Byte' band='{number}'><ColorInterp>{colour}</ColorInterp>\
             <ComplexSource><SourceFilename relativeToVRT='1'>{WARPED}</SourceFilename>\
             <SourceBand>1</SourceBand><LUT>{table}</LUT></ComplexSource></VRTRasterBand>"
        );
    }
    Some(xml + "</VRTDataset>")
}
