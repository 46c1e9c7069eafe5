//! The commands and what each takes.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrasight::Output;

use crate::options::{At, Earth, Eyes, InputArgs, LimitArgs, MethodArgs, OutputArgs, Resources, choice};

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
