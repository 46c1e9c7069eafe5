//! Every option of every job, declared once.
//!
//! To add an option, declare it here, read it in `arguments.rs`, and run `make generated`. The
//! command, Python's `run`, `terrasight_run_job` and QGIS then all have it.

use serde_json::{Value as Json, json};

use super::command::Command::{
    self, Accuracy, Cumulative, Horizon, Intervisibility, Prepare, Site, Sky, Tin, Total, Viewshed,
    Wireline, Ztv,
};
use super::declaration::{Choice, Declaration};
use super::value::Kind::{self, *};
use crate::analysis::{CumulativeOutput, Pairs};
use crate::geometry::CoverCells;
use crate::jobs::ztv::MORE_MAPS;
use crate::sight::{Algorithm, Footing, Model, Output};
use crate::sky::SkyOutput;
use crate::total::{TotalAlgorithm, TotalOutput};
use crate::wireline::Field;

type Jobs = &'static [Command];

const ALL: Jobs = Command::ALL;
const ON_RASTER: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Accuracy,
    Prepare,
    Ztv,
    Wireline,
    Sky,
];
const WITH_TARGETS_IN_COVER: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Ztv,
];
const WITH_COVER: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Ztv,
    Sky,
];
const WITH_EYE: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Accuracy,
    Tin,
];
const WITH_TARGETS: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Site,
    Accuracy,
    Tin,
];
const WITH_PLACES: Jobs = &[
    Viewshed,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Accuracy,
    Tin,
];
const WITH_SECTOR: Jobs = &[
    Viewshed,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Accuracy,
];
const WITH_LIMITS: Jobs = &[Viewshed, Cumulative, Intervisibility, Site, Accuracy];
const WITH_MODEL: Jobs = &[Viewshed, Cumulative, Intervisibility, Horizon, Site];
const WITH_OUT: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Tin,
    Sky,
];
const FROM_ONE_POINT: Jobs = &[Viewshed, Horizon, Tin, Wireline];
const FROM_MANY_POINTS: Jobs = &[Cumulative, Intervisibility, Site];
const WITH_EARTH: Jobs = &[
    Viewshed,
    Total,
    Cumulative,
    Intervisibility,
    Horizon,
    Site,
    Accuracy,
    Tin,
    Ztv,
    Wireline,
    Sky,
];
const WITH_STRUCTURES: Jobs = &[Ztv, Wireline];
const STUDIES: Jobs = &[Viewshed, Cumulative];

/// The choices of one of the engine's named enums.
macro_rules! choices_of {
    ($type:ty) => {
        choices_of!($type, |_| None)
    };
    ($type:ty, $cell:expr) => {
        || {
            let choice = |one: &$type| Choice {
                name: one.name(),
                label: one.label(),
                cell: ($cell as fn($type) -> Option<&'static str>)(*one),
            };
            <$type>::ALL.iter().map(choice).collect()
        }
    };
}

/// The choices of an enum of outputs, each with the type of its cells.
macro_rules! outputs_of {
    ($type:ty) => {
        choices_of!($type, |output| Some(output.channel().cell.name()))
    };
}

fn models_of_a_study() -> Vec<Choice> {
    let choice = |model: Model| Choice::new(model.name(), model.label());
    [Model::Geodesic, Model::Gridlines].map(choice).into()
}

fn more_maps() -> Vec<Choice> {
    let choice = |map: CumulativeOutput| Choice::new(map.name(), map.label());
    MORE_MAPS.map(choice).into()
}

/// Defines a function for each heading, which starts the declaration of an option under it.
macro_rules! sections {
    ($($function:ident: $heading:literal,)*) => {
        $(const fn $function(name: &'static str, kind: Kind, jobs: Jobs) -> Declaration {
            Declaration::new($heading, name, kind, jobs)
        })*
    };
}

sections! {
    input: "Input",
    cover: "Cover",
    observer: "Observer",
    structures: "Structures",
    limits: "Limits",
    siting: "Siting",
    another_tool: "Another tool",
    earth: "Earth",
    method: "Method",
    study: "Study",
    radio: "Radio",
    sky: "Sky and sun",
    output: "Output",
    resources: "Resources",
}

const DECLARATIONS: &[Declaration] = &[
    input("dem", Raster, ON_RASTER)
        .argument("DEM")
        .label("Terrain")
        .help("The terrain (a DEM, DTM or DSM), in any raster format that GDAL reads"),
    input("tin", File, &[Tin])
        .argument("TIN")
        .label("Mesh")
        .help("The triangulated terrain (TIN): LandXML, PLY, a vector layer of 3-D triangles or points, or a raster"),
    observer("observers", Layer, &[Cumulative, Intervisibility])
        .argument("OBSERVERS")
        .label("Observers (points, or lines and polygons to sample)")
        .help("The observers: points, lines or polygons in any vector format, or a CSV file with x/y or lon/lat columns"),
    structures("structures", Layer, &[Ztv])
        .argument("STRUCTURES")
        .label("Proposed structures (a layer, a workbook or a CSV file)")
        .help("The proposed turbines or masts: points in any vector format, or a workbook or CSV file with x/y or lon/lat columns"),
    output("out", NewFolder, &[Ztv])
        .argument("FOLDER")
        .label("Folder of the study")
        .help("The folder to write the maps, tables, wirelines and report into"),
    output("out", NewPicture, &[Wireline])
        .argument("OUT")
        .help("The drawing to write, as SVG or PNG"),
    output("out", NewRaster, &[Viewshed, Total, Cumulative, Sky])
        .argument("OUT")
        .help("The raster to write; its extension picks the format"),
    output("out", NewTable, &[Intervisibility, Horizon, Site])
        .argument("OUT")
        .help("The table to write: CSV, or any vector format"),
    output("out", NewTable, &[Tin])
        .argument("OUT")
        .label("Visible area")
        .help("The polygons to write, in any vector format"),
    input("band", Whole, ALL)
        .default("1")
        .label("Band")
        .help("The band of the terrain's raster that holds the heights"),
    input("nodata", Number, ALL)
        .label("Nodata value, if not the layer's")
        .help("The stored value that marks the terrain's voids (nodata), in place of the one that its file declares"),
    input("z_unit", HeightUnit, ALL)
        .value_name("m|ft|us-ft")
        .label("Unit of heights")
        .help("The unit of the terrain's heights, in place of the one that its file declares"),
    input("void_height", Altitude, ON_RASTER)
        .label("Height of voids, if they are ground such as the sea")
        .help("Take every void (nodata cell) as ground of this altitude, such as 0 for the sea"),
    input("sea_level", Altitude, ON_RASTER)
        .label("Sea level, if the terrain has the sea bed")
        .help("Raise all lower ground to this altitude, for a terrain that has the sea bed (bathymetry)"),
    input("index", File, ON_RASTER)
        .default("DEM.tsi, if it is there")
        .label("Index, if not beside the terrain")
        .help("The file of the terrain's index, which `prepare` writes and other commands read"),
    input("layer", Text, &[Cumulative, Intervisibility, Site, Tin])
        .help("The layer of observers, or the surface of a TIN, if the file has several"),
    input("no_index", Flag, ON_RASTER)
        .for_hosts()
        .help("Use no index, even if one lies beside the terrain"),
    input("scale", Number, ON_RASTER)
        .for_hosts()
        .help("What each stored value is multiplied by, in place of the file's scale"),
    input("offset", Number, ON_RASTER)
        .for_hosts()
        .help("What is added to each scaled value, in place of the file's offset"),
    observer("at", Point, &[Viewshed, Horizon, Accuracy, Tin, Wireline])
        .required_by(FROM_ONE_POINT)
        .needs(&["compare"])
        .value_name("X,Y")
        .basic()
        .label("Observer")
        .help("Where the observer stands, in the terrain's CRS"),
    observer("at_crs", Text, WITH_PLACES)
        .needs(&["at"])
        .value_name("CRS")
        .help("The CRS of the observers, such as EPSG:4326, in place of their file's or the terrain's; longitude always comes first"),
    observer("at_crs", Text, &[Wireline])
        .value_name("CRS")
        .help("The CRS of the viewpoint, such as EPSG:4326, in place of the terrain's; longitude always comes first"),
    observer("map_crs", Text, FROM_ONE_POINT)
        .for_hosts()
        .help("The CRS of the map that the observer was picked on; it counts only if the terrain has a CRS"),
    observer("observers", Whole, &[Accuracy])
        .conflicts(&["compare", "at"])
        .default("20")
        .help("The number of viewpoints to test the methods at, half on ridges and half in channels"),
    observer("targets", Layer, &[Intervisibility])
        .default("the other observers")
        .basic()
        .label("Targets, if not the other observers")
        .help("The file of points that each observer looks at"),
    observer("mutual", Flag, &[Intervisibility])
        .label("Each point is as high as a target as it is as an observer")
        .help("Give each point the same height as a target that it has as an observer, so that both directions agree"),
    siting("towers", Whole, &[Site])
        .conflicts(&["coverage"])
        .basic()
        .label("Number of towers")
        .help("Choose the sites of this many towers, so that together they see the most"),
    siting("coverage", Share, &[Site])
        .value_name("SHARE")
        .basic()
        .label("Or the share to be seen (0 to 1)")
        .help("Choose the fewest towers that together see this share of the area, such as 0.9 or 90%"),
    siting("candidates", Layer, &[Site])
        .default("the best well-spread cells of the total viewshed")
        .basic()
        .label("Candidates, if not the best cells of the terrain")
        .help("The file of points, lines or polygons where towers may stand"),
    siting("area", Layer, &[Site])
        .default("the whole terrain")
        .basic()
        .label("Area to be seen, if not all")
        .help("The file of polygons around the area that the towers should see"),
    output("output", Kind::Choice, &[Sky])
        .choices(outputs_of!(SkyOutput))
        .label("Result")
        .help("What each cell holds")
        .default("sky-view")
        .basic(),
    sky("directions", Whole, &[Sky])
        .label("Number of directions")
        .help("The number of evenly spaced azimuths, starting at the map's north")
        .default("16")
        .basic(),
    sky("bearing", Text, &[Sky])
        .value_name("A,B,…")
        .label("Azimuths of a horizon, such as 90,180")
        .help("For `horizon`, the azimuths of its bands, in degrees clockwise from the map's north"),
    sky("time", Text, &[Sky])
        .value_name("TIME")
        .label("Time for sunlit, such as 2026-06-21T09:30+02:00")
        .help("For `sunlit`, the date and the time with its zone, such as 2026-06-21T09:30+02:00")
        .basic(),
    sky("dates", Text, &[Sky])
        .value_name("FROM[,TO]")
        .label("Dates for hours of sun, such as 2026-06-01,2026-06-30")
        .help("For `sun-hours`, a day of local solar time such as 2026-06-21, or the first and the last")
        .basic(),
    sky("time_step", Number, &[Sky])
        .value_name("MINUTES")
        .label("Time step in minutes")
        .help("For `sun-hours`, the minutes between two looks at the sun")
        .default("10"),
    observer("observer_height", Length, &[Sky])
        .label("Height of the eye")
        .help("The height of the eye above each cell")
        .default("0"),
    limits("max_distance", Length, &[Sky])
        .label("Maximum distance")
        .help("Look for the horizon only within this distance (radius); a terrain beyond memory needs it")
        .basic(),
    output("preview", File, &[Sky])
        .value_name("PNG")
        .label("Preview")
        .help("Also draw the result, or its first band, as a PNG picture with a legend"),
    observer("observer_height", Length, WITH_EYE)
        .default("1.75")
        .basic()
        .label("Observer height")
        .help("The height of the observer's eye above the ground"),
    observer("observer_altitude", Altitude, WITH_SECTOR)
        .conflicts(&["observer_height"])
        .label("Observer altitude, in place of the height")
        .help("The altitude of the observer's eye, in place of a height above the ground; needed on a void or beside the terrain"),
    observer("target_height", Length, WITH_TARGETS)
        .default("0")
        .basic()
        .label("Target height")
        .help("The height above the ground of each point that is looked at"),
    observer("spacing", Length, FROM_MANY_POINTS)
        .default("one cell")
        .label("Spacing along lines and in polygons, if not one cell")
        .help("The distance between the observers that are placed along a line or in a polygon"),
    observer("field", Texts, FROM_MANY_POINTS)
        .value_name("SETTING=COLUMN")
        .help("Take a setting of each observer from a column of its file, such as observer_height=Tip; @z is a 3-D point's z; may be repeated"),
    observer("target_field", Texts, &[Intervisibility])
        .value_name("SETTING=COLUMN")
        .help("Take a setting of the targets from a column of their file, such as id=Name; may be repeated"),
    observer("where", Text, FROM_MANY_POINTS)
        .value_name("SQL")
        .label("Filter of the observers, such as status = 'built'")
        .help("Use only the observers that meet this attribute filter, such as \"status = 'built'\""),
    observer("encoding", Text, FROM_MANY_POINTS)
        .default("detected")
        .help("The encoding of the text in the files of points, such as windows-1251"),
    study("radius", Length, &[Ztv])
        .required_by(&[Ztv])
        .basic()
        .label("Radius of the study area")
        .help("The study area is the land within this distance of any proposed structure, such as 35km"),
    structures("structures", Layer, &[Wireline])
        .basic()
        .label("Structures (a layer, a workbook or a CSV file)")
        .help("The turbines or masts to draw: points in any vector format, or a workbook or CSV file"),
    structures("tip", ColumnOrLength, WITH_STRUCTURES)
        .needs(&["structures"])
        .default("the one column whose heading has the word tip")
        .basic()
        .label("Tip height")
        .help("The height of each structure's highest point above the ground"),
    structures("hub", ColumnOrLength, WITH_STRUCTURES)
        .needs(&["structures"])
        .default("the one column whose heading has the word hub")
        .basic()
        .label("Hub height")
        .help("The height of each turbine's hub above the ground; a structure without one is a mast"),
    structures("name", Column, WITH_STRUCTURES)
        .needs(&["structures"])
        .default("name or id, else the position")
        .label("Column of names")
        .help("The column that names the structures, viewpoints and receptors that have it"),
    structures("layer", Text, WITH_STRUCTURES)
        .needs(&["structures"])
        .help("The layer or sheet of the structures, if their file has several; for any file, FILE|layername=NAME picks one"),
    structures("at_crs", Text, &[Ztv])
        .value_name("CRS")
        .label("CRS of the structures, if not their own or the terrain's")
        .help("The CRS of the proposed structures, such as EPSG:27700, in place of their file's or the terrain's"),
    structures("field", Texts, WITH_STRUCTURES)
        .needs(&["structures"])
        .value_name("SETTING=COLUMN")
        .help("Take a coordinate of each structure from a column, such as x=East; may be repeated"),
    structures("where", Text, WITH_STRUCTURES)
        .needs(&["structures"])
        .value_name("SQL")
        .label("Filter of the structures, such as layout = 'B'")
        .help("Use only the structures that meet this attribute filter, such as \"layout = 'B'\""),
    structures("encoding", Text, WITH_STRUCTURES)
        .default("detected")
        .help("The encoding of the text in the files, such as windows-1251"),
    study("eye_height", Length, WITH_STRUCTURES)
        .default("2")
        .basic()
        .label("Eye height")
        .help("The height of the viewer's eye above the ground"),
    study("other", Layers, &[Ztv])
        .label("Other schemes, built or planned")
        .help("The structures of other schemes, for a cumulative map; each file is a group; may be repeated"),
    study("group", Column, &[Ztv])
        .needs(&["other"])
        .label("Column of group, in the other schemes")
        .help("The column that puts the other schemes' structures in groups, such as by wind farm or status"),
    study("receptors", Layers, &[Ztv])
        .basic()
        .label("Receptors (places, routes and areas)")
        .help("Points, lines and polygons to report on, such as houses, roads and parks; may be repeated"),
    study("viewpoints", Layer, &[Ztv])
        .basic()
        .label("Viewpoints, for wirelines")
        .help("Points that each get a schedule of what they see, and a wireline"),
    study("bands", Whole, &[Ztv])
        .default("enough for at most six classes")
        .label("Counts in one class of the legend")
        .help("The counts in one class of the legend: 3 gives 1 to 3, 4 to 6 and so on"),
    study("maps", Choices, &[Ztv])
        .choices(more_maps)
        .value_name("LIST")
        .label("More maps")
        .help("More maps to make, with commas between them"),
    study("rings", Length, &[Ztv])
        .default("a round step")
        .label("Spacing of the distance rings, if not a round step")
        .help("The spacing of the distance rings, such as 5km"),
    study("bearing", Number, &[Wireline])
        .value_name("DEGREES")
        .default("the middle of the structures, or north")
        .basic()
        .label("Bearing (degrees), if not the middle of the structures")
        .help("The direction to face, in degrees clockwise from north"),
    study("view", Kind::Choice, &[Wireline])
        .choices(choices_of!(Field))
        .default("53.5")
        .basic()
        .label("Field of view")
        .help("The degrees that the picture spans; 53.5 is planar, and the others are cylindrical"),
    study("view", Kind::Choice, &[Ztv])
        .choices(choices_of!(Field))
        .default("53.5")
        .label("Field of view of the wirelines")
        .help("The degrees that each wireline spans; 53.5 is planar, and the others are cylindrical"),
    limits("max_distance", Length, &[Wireline])
        .label("Maximum distance")
        .help("Draw only the land within this distance, or out to the farthest structure if that is farther"),
    limits("max_distance", Length, WITH_EYE)
        .basic()
        .label("Maximum distance")
        .help("Answer only for targets within this distance (radius) of the observer"),
    limits("min_distance", Length, WITH_LIMITS)
        .default("0")
        .label("Minimum distance")
        .help("Answer only for targets at least this far from the observer"),
    limits("azimuth", Range, WITH_SECTOR)
        .value_name("FROM,TO")
        .help("Answer only for targets in this sector, in degrees clockwise from north; it may cross north, as 350,10 does"),
    limits("pitch", Range, WITH_LIMITS)
        .help("Answer only for targets between these vertical angles, in degrees above the horizontal"),
    cover("surface", Raster, WITH_COVER)
        .basic()
        .label("Surface (absolute heights of woods and buildings)")
        .help("A surface model (DSM) with the absolute heights of woods and buildings, in any CRS and resolution"),
    cover("cover", Covers, WITH_COVER)
        .value_name("RASTER|LAYER:HEIGHT")
        .basic()
        .label("Cover (rasters of heights above the ground, polygons or lines)")
        .help("Heights of canopy and buildings above the ground: a raster, or polygons or lines as LAYER:15 or LAYER:FIELD; may be repeated"),
    cover("cover_cells", Kind::Choice, WITH_COVER)
        .choices(choices_of!(CoverCells))
        .default("centres")
        .label("A polygon of cover covers")
        .help("Which cells a polygon of cover fills: those whose centres it holds, or all that it touches"),
    cover("cover_range", LengthRange, WITH_COVER)
        .label("Heights of cover that count (LOW,HIGH), if not all")
        .help("Ignore cover that is lower than LOW or higher than HIGH above the ground, such as noise and codes for missing data"),
    cover("observer_on", Kind::Choice, WITH_COVER)
        .choices(choices_of!(Footing))
        .default("ground")
        .label("Observer stands on")
        .help("Measure the observer's height from the bare ground, or from the top of the canopy and buildings"),
    cover("target_on", Kind::Choice, WITH_TARGETS_IN_COVER)
        .choices(choices_of!(Footing))
        .default("ground")
        .label("Targets stand on")
        .help("Measure the targets' height from the bare ground, or from the top of the canopy and buildings"),
    another_tool("compare", Raster, &[Accuracy])
        .needs(&["at"])
        .help("Compare this viewshed from another tool with the exact one; its cells count as visible unless they are 0 or nodata"),
    earth("curvature", Flag, WITH_EARTH)
        .default("whenever the CRS is known")
        .label("Curvature")
        .help("Allow for the curvature of the Earth, or of the planet of the terrain's CRS"),
    earth("no_curvature", Flag, WITH_EARTH)
        .conflicts(&["curvature", "refraction"])
        .help("Ignore the curvature of the Earth, and atmospheric refraction"),
    earth("refraction", Number, WITH_EARTH)
        .value_name("K")
        .default("1/7 on Earth, 0 elsewhere")
        .label("Refraction coefficient, if not 1/7 on Earth")
        .help("The coefficient of atmospheric refraction, which bends lines of sight towards the ground"),
    method("model", Kind::Choice, WITH_MODEL)
        .choices(choices_of!(Model))
        .open_choice("Default (gridlines)")
        .default("gridlines")
        .label("Model")
        .help("The rule for what hides a target: gridlines works between cell centres, geodesic from the exact coordinates on the round Earth, and grass as r.viewshed does"),
    method("model", Kind::Choice, WITH_STRUCTURES)
        .choices(models_of_a_study)
        .open_choice("Default (geodesic if the terrain has a CRS)")
        .default("geodesic if the terrain has a CRS, else gridlines")
        .label("Model")
        .help("The rule for what hides a structure: geodesic works from the exact coordinates on the round Earth, and gridlines between cell centres"),
    method("algorithm", Kind::Choice, &[Viewshed, Cumulative, Site])
        .choices(choices_of!(Algorithm))
        .open_choice("The fastest exact one")
        .default("the model's fastest exact one")
        .label("Algorithm")
        .help("The algorithm that computes the viewshed; r2 is approximate and the others are exact"),
    method("algorithm", Kind::Choice, &[Total])
        .choices(choices_of!(TotalAlgorithm))
        .default("lines")
        .label("Method")
        .help("The algorithm that estimates the total viewshed"),
    method("sectors", Whole, &[Total])
        .default("360")
        .label("Sectors")
        .help("The number of directions in which each cell looks, to estimate its viewshed"),
    method("exact", Flag, &[Total])
        .conflicts(&["sectors", "algorithm"])
        .help("Compute the exact viewshed of every cell, in place of an estimate"),
    method("step", Number, &[Horizon])
        .value_name("DEGREES")
        .default("1")
        .basic()
        .label("Step (degrees)")
        .help("The angle between neighbouring directions in which the skyline is measured"),
    study("group", Column, &[Cumulative])
        .basic()
        .label("Column of group, such as the wind farm")
        .help("The column that names each observer's group, such as its wind farm, for the output `groups`"),
    study("height_step", Length, STUDIES)
        .default("10")
        .label("Height step (has no effect)")
        .help("Has no effect, since visible heights are exact to a centimetre; it is accepted so that older scripts run"),
    study("height_error", Length, STUDIES)
        .value_name("SIGMA")
        .basic()
        .label("Height error (standard deviation), for a probability")
        .help("The standard deviation (RMSE) of the error in the terrain's heights, for a Monte Carlo viewshed with the output `probability`"),
    study("error_range", Length, STUDIES)
        .default("four cells")
        .label("Range of the height error, if not four cells")
        .help("The distance over which the terrain's height errors are correlated, in a Monte Carlo viewshed"),
    study("runs", Whole, STUDIES)
        .default("100")
        .label("Runs of a probability")
        .help("The number of Monte Carlo runs, each on the terrain with other random height errors"),
    study("seed", Whole, STUDIES)
        .default("0")
        .label("Seed of the height error")
        .help("Seed for the random height errors; the same seed gives the same map"),
    radio("frequency", Frequency, &[Intervisibility])
        .value_name("FREQUENCY")
        .basic()
        .label("Frequency of a radio link (MHz, or such as 2.4GHz)")
        .help("Add each link's clearance and Fresnel ratio at this frequency, such as 2.4GHz (MHz if bare); the default refraction is then 0.25, and the preview of one link is its profile"),
    radio("frequency", Frequency, &[Viewshed])
        .value_name("FREQUENCY")
        .label("Frequency, for a Fresnel zone (MHz, or such as 2.4GHz)")
        .help("The frequency of the links for the outputs `fresnel` and `height-for-fresnel`, such as 2.4GHz (MHz if bare); the default refraction is then 0.25"),
    radio("fresnel_share", Share, &[Viewshed, Intervisibility])
        .needs(&["frequency"])
        .value_name("SHARE")
        .default("0.6")
        .label("Share of the Fresnel zone that has to be clear")
        .help("The share of the first Fresnel zone's radius that has to be clear of the terrain"),
    observer("by_feature", Flag, &[Cumulative])
        .label("Count each line, polygon or multipoint once")
        .help("Count a line, a polygon or a multipoint once at a cell, if any of its points sees that cell"),
    observer("snap_highest", Length, &[Cumulative, Intervisibility])
        .value_name("R")
        .label("Move each observer to the highest cell within")
        .help("Move each observer to the highest cell centre within this distance first"),
    study("area", Layer, &[Cumulative, Sky])
        .label("Area to answer for, if not all")
        .help("The file of polygons outside which cells are nodata; terrain and observers outside them still take part"),
    study("falloff", Text, &[Cumulative])
        .value_name("inverse-square|fuzzy:NEAR,HALF")
        .label("Falloff (inverse-square, or fuzzy:NEAR,HALF)")
        .help("Let each observer's weight fall with distance: as the inverse square, or from 1 at NEAR to a half at NEAR + HALF; the default output is then `weight`"),
    output("output", Kind::Choice, &[Viewshed])
        .choices(outputs_of!(Output))
        .default("visible")
        .basic()
        .label("Result")
        .help("What each cell of the viewshed holds"),
    output("output", Kind::Choice, &[Total])
        .choices(outputs_of!(TotalOutput))
        .default("area")
        .basic()
        .label("Result")
        .help("What each cell holds: the area that it sees in m², that area's share of the area in reach, or the distance to the farthest point that it sees"),
    output("output", Kind::Choice, &[Cumulative])
        .choices(outputs_of!(CumulativeOutput))
        .default("count, or weight if the observers have weights")
        .basic()
        .label("Result")
        .help("What each cell holds about the observers that see it"),
    output("pairs", Kind::Choice, &[Intervisibility])
        .choices(choices_of!(Pairs))
        .default("all")
        .basic()
        .label("Pairs to keep")
        .help("Which pairs of observer and target are written; every choice but `all` skips the pairs beyond the maximum distance"),
    output("outside_value", Number, &[Viewshed])
        .value_name("V")
        .default("nodata")
        .label("Value outside the limits, if not nodata")
        .help("The value to write in cells outside the limits of distance, azimuth and pitch"),
    output("full_extent", Flag, &[Viewshed])
        .label("Cover the whole terrain despite a maximum distance")
        .help("Give the output the whole terrain's extent, and not only the part within the maximum distance"),
    output("crop", Flag, &[Cumulative])
        .label("Crop to what the observers reach")
        .help("Crop the output to the part of the terrain within the observers' maximum distances"),
    output("table", NewTable, &[Cumulative])
        .label("Area that each observer sees")
        .help("Also write the area that each observer sees, as CSV or any vector format"),
    output("polygons", NewTable, STUDIES)
        .label("Polygons")
        .help("Also write the visible area, or each count or group, as polygons in any vector format"),
    output("preview", File, WITH_EYE)
        .needs(&["compare"])
        .value_name("PNG")
        .help("Also draw the result as a PNG picture with a legend"),
    output("format", Text, WITH_OUT)
        .value_name("DRIVER")
        .help("The GDAL driver to write the output with, such as COG, in place of the one that its extension picks"),
    output("co", Texts, WITH_OUT)
        .value_name("KEY=VALUE")
        .label("Creation options (KEY=VALUE|…)")
        .help("A creation option of the output's GDAL driver; may be repeated"),
    output("overwrite", Flag, ALL).help("Replace output files that already exist"),
    resources("memory", Size, ALL)
        .value_name("SIZE")
        .default("half of what is available")
        .label("Memory (MB), if not half of what is available")
        .help("The most memory to use, such as 256M; a larger job uses scratch files"),
    resources("scratch", Folder, ALL)
        .default("beside OUT")
        .label("Scratch folder")
        .help("The folder for scratch files, which are written only if memory is short"),
    resources("threads", Whole, ALL)
        .default("one for each core")
        .label("Threads, if not one for each core")
        .help("The number of threads to compute with"),
];

impl Command {
    /// The options that it takes, with its arguments first and in their order.
    pub fn declarations(self) -> impl Iterator<Item = &'static Declaration> {
        let all = DECLARATIONS.iter();
        all.filter(move |option| option.jobs.contains(&self))
    }
}

/// The jobs and their options, for the hosts that make their own lists from them.
pub fn declarations_as_json() -> Json {
    let job = |job: &Command| json!({"name": job.name(), "label": job.label()});

    json!({
        "jobs": Vec::from_iter(Command::ALL.iter().map(job)),
        "options": Vec::from_iter(DECLARATIONS.iter().map(|option| option.to_json())),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_job_has_two_options_of_one_name() {
        for job in Command::ALL {
            let mut names: Vec<_> = job.declarations().map(|option| option.name).collect();
            let count = names.len();
            names.sort();
            names.dedup();
            assert_eq!(names.len(), count, "{job}");
        }
    }

    #[test]
    fn every_option_that_another_names_is_declared() {
        for option in DECLARATIONS {
            for name in option.conflicts.iter().chain(option.needs) {
                assert!(DECLARATIONS.iter().any(|other| other.name == *name));
            }
        }
    }
}
