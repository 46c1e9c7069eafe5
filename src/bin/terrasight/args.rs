//! The commands and what each takes.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrasight::{CumulativeOutput, Output, Pairs, TotalAlgorithm, TotalOptions, TotalOutput};

use crate::options::{
    At, Crowd, Earth, EyeArgs, Height, InputArgs, Land, Looking, MethodArgs, ModelArg, OutputArgs,
    Radius, Resources, Sector, StudyArgs, Target, choice, share,
};

/// Exact, fast visibility analysis on elevation grids. Lengths are metres, or carry a unit: 45km, 150ft.
#[derive(Parser)]
#[command(name = "terrasight", version, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// What can be seen from one point
    #[command(
        after_help = "Example:\n  terrasight viewshed dem.tif seen.tif --at 636500,221500 --observer-height 30 --preview seen.png"
    )]
    Viewshed(Viewshed),
    /// How much can be seen from every cell
    #[command(
        after_help = "Example:\n  terrasight total dem.tif area.tif --max-distance 5000 --preview area.png"
    )]
    Total(Total),
    /// How many observers see each cell
    #[command(
        after_help = "Example:\n  terrasight cumulative dem.tif turbines.csv count.tif --observer-height 150 --target-height 1.75"
    )]
    Cumulative(Cumulative),
    /// Which observers see each other, or which targets
    #[command(
        after_help = "Example:\n  terrasight intervisibility dem.tif masts.gpkg links.gpkg --observer-height 30 --target-height 30"
    )]
    Intervisibility(Intervisibility),
    /// The skyline from one point
    #[command(
        after_help = "Example:\n  terrasight horizon dem.tif skyline.csv --at 636500,221500 --preview skyline.png"
    )]
    Horizon(Horizon),
    /// Where towers should stand to see the most
    #[command(
        after_help = "Example:\n  terrasight site dem.tif towers.csv --towers 5 --observer-height 30 --max-distance 15000"
    )]
    Site(Site),
    /// How far each method, or another tool's viewshed, is from the exact answer
    #[command(
        after_help = "Examples:\n  terrasight accuracy dem.tif --observers 40\n  terrasight accuracy dem.tif --compare theirs.tif --at 636500,221500 --preview difference.png"
    )]
    Accuracy(Accuracy),
    /// Store an index, with which later commands read only the tiles that they need
    #[command(after_help = "Example:\n  terrasight prepare mosaic.vrt")]
    Prepare(Prepare),
    /// What can be seen of a triangulated terrain, as exact polygons
    #[command(
        after_help = "Example:\n  terrasight tin survey.xml seen.gpkg --at 21531280,6783100 --preview seen.png"
    )]
    Tin(Tin),
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages
    #[command(hide = true)]
    Manual {
        /// The folder to put them in
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct Viewshed {
    #[command(flatten)]
    pub input: Land,
    /// The raster to write; its extension picks the format
    pub out: PathBuf,
    #[command(flatten)]
    pub at: At,
    #[command(flatten)]
    pub looking: Looking,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub study: StudyArgs,
    /// The value of each cell
    #[arg(long, help_heading = "Output", default_value_t, value_parser = choice(Output::ALL, Output::name))]
    pub output: Output,
    /// The value of cells outside the limits [default: nodata]
    #[arg(
        long,
        help_heading = "Output",
        value_name = "V",
        allow_hyphen_values = true
    )]
    pub outside_value: Option<f64>,
    /// Cover the whole terrain, not only what the radius reaches
    #[arg(long, help_heading = "Output")]
    pub full_extent: bool,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Prepare {
    #[command(flatten)]
    pub input: InputArgs,
    /// Replace the file at --index even if it is no index
    #[arg(long, help_heading = "Output")]
    pub overwrite: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Tin {
    /// LandXML, PLY, a vector layer of 3-D triangles or points, or a raster
    pub tin: PathBuf,
    /// The polygons to write, in any vector format
    pub out: PathBuf,
    /// The surface or the layer, if the file has several
    #[arg(long, help_heading = "Input", value_name = "NAME")]
    pub layer: Option<String>,
    /// The band of a raster that holds the heights [default: 1]
    #[arg(long, help_heading = "Input", value_name = "N")]
    pub band: Option<usize>,
    /// The value that marks a raster's voids, in place of the file's
    #[arg(
        long,
        help_heading = "Input",
        value_name = "VALUE",
        allow_hyphen_values = true
    )]
    pub nodata: Option<f64>,
    /// The unit of the stored heights, in place of the file's
    #[arg(long, help_heading = "Input", value_name = "m|ft|us-ft", value_parser = terrasight::metres_per_unit)]
    pub z_unit: Option<f64>,
    #[command(flatten)]
    pub at: At,
    #[command(flatten)]
    pub height: Height,
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub radius: Radius,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Total {
    #[command(flatten)]
    pub input: Land,
    /// The raster to write; its extension picks the format
    pub out: PathBuf,
    #[command(flatten)]
    pub height: Height,
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub radius: Radius,
    #[command(flatten)]
    pub earth: Earth,
    /// The number of directions of the estimate
    #[arg(long, help_heading = "Method", value_name = "N", default_value_t = TotalOptions::DEFAULT_SECTORS)]
    pub sectors: usize,
    /// Compute the exact viewshed of every cell, in place of an estimate
    #[arg(long, help_heading = "Method", conflicts_with_all = ["sectors", "algorithm"])]
    pub exact: bool,
    /// How the estimate is made
    #[arg(long, help_heading = "Method", default_value_t, value_parser = choice(&TotalAlgorithm::ALL[..2], TotalAlgorithm::name))]
    pub algorithm: TotalAlgorithm,
    /// The value of each cell: m² seen, their share of the area in reach, or metres to the farthest point
    #[arg(long, help_heading = "Output", default_value_t, value_parser = choice(TotalOutput::ALL, TotalOutput::name))]
    pub output: TotalOutput,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Cumulative {
    #[command(flatten)]
    pub input: Land,
    /// Points, lines or polygons in any vector format, or a CSV file with x/y or lon/lat columns
    pub observers: PathBuf,
    /// The raster to write; its extension picks the format
    pub out: PathBuf,
    #[command(flatten)]
    pub crowd: Crowd,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub study: StudyArgs,
    /// The column that names each observer's group, for --output groups
    #[arg(long, help_heading = "Study", value_name = "COLUMN")]
    pub group: Option<String>,
    /// The value of each cell [default: count, or weight if the observers have weights]
    #[arg(long, help_heading = "Output", value_parser = choice(CumulativeOutput::ALL, CumulativeOutput::name))]
    pub output: Option<CumulativeOutput>,
    /// Also write the area that each observer sees, as CSV or any vector format
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    pub table: Option<PathBuf>,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Intervisibility {
    #[command(flatten)]
    pub input: Land,
    /// Points, lines or polygons in any vector format, or a CSV file with x/y or lon/lat columns
    pub observers: PathBuf,
    /// The table to write: CSV, or any vector format
    pub out: PathBuf,
    /// The points to look at [default: the other observers]
    #[arg(long, help_heading = "Observer", value_name = "FILE")]
    pub targets: Option<PathBuf>,
    /// The pairs that get a record; with a maximum distance, all but `all` skip the pairs beyond it
    #[arg(long, help_heading = "Output", value_parser = choice(Pairs::ALL, Pairs::name), default_value_t)]
    pub pairs: Pairs,
    /// Add each link's clearance and Fresnel ratio at this frequency, such as 2.4GHz; MHz if bare. The default refraction
    /// is then 0.25, and the preview of one link is its profile
    #[arg(long, help_heading = "Radio", value_parser = terrasight::parse_frequency, allow_hyphen_values = true)]
    pub frequency: Option<f64>,
    #[command(flatten)]
    pub crowd: Crowd,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub model: ModelArg,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Horizon {
    #[command(flatten)]
    pub input: Land,
    /// The table to write: CSV, or any vector format
    pub out: PathBuf,
    #[command(flatten)]
    pub at: At,
    #[command(flatten)]
    pub eye: EyeArgs,
    #[command(flatten)]
    pub radius: Radius,
    #[command(flatten)]
    pub sector: Sector,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub model: ModelArg,
    /// The angle between directions
    #[arg(
        long,
        help_heading = "Method",
        value_name = "DEGREES",
        default_value_t = 1.0,
        allow_hyphen_values = true
    )]
    pub step: f64,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("goal").required(true))]
pub struct Site {
    #[command(flatten)]
    pub input: Land,
    /// The table to write: CSV, or any vector format
    pub out: PathBuf,
    /// Choose this many towers
    #[arg(long, help_heading = "Siting", value_name = "N", group = "goal")]
    pub towers: Option<usize>,
    /// Choose as few as see this share, such as 0.9 or 90%
    #[arg(long, help_heading = "Siting", value_name = "SHARE", group = "goal", value_parser = share, allow_hyphen_values = true)]
    pub coverage: Option<f64>,
    /// Where towers may stand [default: the best well-spread cells of the total viewshed]
    #[arg(long, help_heading = "Siting", value_name = "FILE")]
    pub candidates: Option<PathBuf>,
    /// Polygons of the area to be seen [default: the whole terrain]
    #[arg(long, help_heading = "Siting", value_name = "FILE")]
    pub area: Option<PathBuf>,
    #[command(flatten)]
    pub crowd: Crowd,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub destination: OutputArgs,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Accuracy {
    #[command(flatten)]
    pub input: InputArgs,
    /// The number of viewpoints, half on ridges and half in channels
    #[arg(long, help_heading = "Observer", value_name = "N", default_value_t = 20, conflicts_with_all = ["compare", "at"])]
    pub observers: usize,
    /// Score this viewshed instead; its cells count as visible unless they are 0 or nodata
    #[arg(
        long,
        help_heading = "Another tool",
        value_name = "RASTER",
        requires = "at"
    )]
    pub compare: Option<PathBuf>,
    /// Where its observer stands, in the terrain's CRS
    #[arg(long, help_heading = "Another tool", value_name = "X,Y", value_parser = terrasight::parse_point, allow_hyphen_values = true, requires = "compare")]
    pub at: Option<(f64, f64)>,
    /// The CRS of --at, such as EPSG:4326; longitude always comes first
    #[arg(
        long,
        help_heading = "Another tool",
        value_name = "CRS",
        requires = "at"
    )]
    pub at_crs: Option<String>,
    /// Draw where it differs from the exact viewshed
    #[arg(
        long,
        help_heading = "Another tool",
        value_name = "PNG",
        requires = "compare"
    )]
    pub preview: Option<PathBuf>,
    /// Replace an existing picture
    #[arg(long, help_heading = "Another tool")]
    pub overwrite: bool,
    #[command(flatten)]
    pub looking: Looking,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub resources: Resources,
}
