//! The commands and what each takes.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrasight::{Output, TotalAlgorithm, TotalOptions, TotalOutput};

use crate::options::{
    At, Earth, Eyes, Heights, InputArgs, LimitArgs, MethodArgs, OutputArgs, Radius, Resources, choice,
};

/// Exact, fast visibility analysis on elevation grids. Lengths are metres.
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
    #[command(after_help = "Example:\n  terrasight total dem.tif area.tif --max-distance 5000 --preview area.png")]
    Total(Total),
}

#[derive(Args)]
pub struct Viewshed {
    #[command(flatten)]
    pub input: InputArgs,
    /// The raster to write; its extension picks the format
    pub out: PathBuf,
    #[command(flatten)]
    pub at: At,
    #[command(flatten)]
    pub eyes: Eyes,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub earth: Earth,
    #[command(flatten)]
    pub method: MethodArgs,
    /// The value of each cell
    #[arg(long, help_heading = "Output", default_value_t, value_parser = choice(Output::ALL, Output::name))]
    pub output: Output,
    /// The value of cells outside the limits [default: nodata]
    #[arg(long, help_heading = "Output", value_name = "V", allow_hyphen_values = true)]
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
pub struct Total {
    #[command(flatten)]
    pub input: InputArgs,
    /// The raster to write; its extension picks the format
    pub out: PathBuf,
    #[command(flatten)]
    pub heights: Heights,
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
