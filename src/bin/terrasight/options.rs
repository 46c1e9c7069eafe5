//! The groups of options that commands share, so that an option means the same in each.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use terrasight::io::{Destination, Input, Points};
use terrasight::{
    Algorithm, Eye, Footing, Method, Model, Observer, Position, metres_per_unit, parse_length,
    parse_point, parse_size,
};

/// Parses one of the library's named choices, and lists them in the help.
pub fn choice<T>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: FromStr<Err = terrasight::Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(|&value| name(value)).collect::<Vec<_>>())
        .try_map(|name| name.parse())
}

fn pair(text: &str) -> Result<(f64, f64), &'static str> {
    let number = |text: &str| text.trim().parse().ok();
    let pair = text
        .split_once(',')
        .and_then(|(first, second)| number(first).zip(number(second)));
    pair.ok_or("give two numbers with a comma between them, and points for decimals")
}

pub fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    number
        .trim()
        .parse()
        .map(|number: f64| number / whole)
        .map_err(|_| "give a share such as 0.9 or 90%")
}

#[derive(Args)]
pub struct InputArgs {
    /// The terrain, in any raster format that GDAL reads
    dem: PathBuf,
    /// The band that holds the heights [default: 1]
    #[arg(long, help_heading = "Input", value_name = "N")]
    band: Option<usize>,
    /// The stored value that marks voids, in place of the file's
    #[arg(
        long,
        help_heading = "Input",
        value_name = "VALUE",
        allow_hyphen_values = true
    )]
    nodata: Option<f64>,
    /// The unit of the stored heights, in place of the file's
    #[arg(long, help_heading = "Input", value_name = "m|ft|us-ft", value_parser = metres_per_unit)]
    z_unit: Option<f64>,
    /// Take every void as ground of this height, such as 0 for the sea
    #[arg(long, help_heading = "Input", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    void_height: Option<f64>,
    /// The terrain's index, which `prepare` writes [default: DEM.tsi, if it is there]
    #[arg(long, help_heading = "Input", value_name = "FILE")]
    index: Option<PathBuf>,
}

impl InputArgs {
    pub fn input(&self, at_crs: Option<&String>) -> Input {
        let mut input = Input::new(&self.dem);
        (input.band, input.nodata, input.z_unit, input.at_crs) =
            (self.band, self.nodata, self.z_unit, at_crs.cloned());
        (input.void_height, input.index) = (self.void_height, self.index.clone());
        input
    }
}

/// The terrain, and what stands on it.
#[derive(Args)]
pub struct Land {
    #[command(flatten)]
    ground: InputArgs,
    /// The absolute heights of woods and buildings, in any CRS and resolution
    #[arg(long, help_heading = "Cover", value_name = "RASTER")]
    surface: Option<PathBuf>,
    /// Their heights above the ground: a raster, or polygons or lines as LAYER:15 or LAYER:FIELD; may be repeated
    #[arg(long, help_heading = "Cover", value_name = "RASTER|LAYER:HEIGHT")]
    cover: Vec<PathBuf>,
    /// What the observer's height is measured from
    #[arg(long, help_heading = "Cover", default_value_t, value_parser = choice(Footing::ALL, Footing::name))]
    observer_on: Footing,
    /// What the targets' height is measured from
    #[arg(long, help_heading = "Cover", default_value_t, value_parser = choice(Footing::ALL, Footing::name))]
    target_on: Footing,
}

impl Land {
    pub fn input(&self, at_crs: Option<&String>) -> Input {
        let mut input = self.ground.input(at_crs);
        (input.surface, input.cover) = (self.surface.clone(), self.cover.clone());
        input
    }

    /// A method with its footings.
    pub fn method(&self, mut method: Method) -> Method {
        (method.observer_on, method.target_on) = (self.observer_on, self.target_on);
        method
    }
}

#[derive(Args)]
pub struct At {
    /// Where the observer stands, in the terrain's CRS
    #[arg(long, help_heading = "Observer", value_name = "X,Y", value_parser = parse_point, allow_hyphen_values = true)]
    at: (f64, f64),
    /// The CRS of --at, such as EPSG:4326; longitude always comes first
    #[arg(long, help_heading = "Observer", value_name = "CRS")]
    pub at_crs: Option<String>,
}

impl At {
    pub fn position(&self) -> Position {
        Position::Map(self.at.0, self.at.1)
    }
}

#[derive(Args)]
pub struct Height {
    /// The eye's height above the ground [default: 1.75]
    #[arg(long, help_heading = "Observer", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    observer_height: Option<f64>,
}

impl Height {
    pub fn metres(&self) -> f64 {
        self.observer_height.unwrap_or(Observer::DEFAULT_HEIGHT)
    }
}

#[derive(Args)]
pub struct Target {
    /// The targets' height above the ground
    #[arg(long, help_heading = "Observer", value_name = "M", value_parser = parse_length, default_value_t = 0.0, allow_hyphen_values = true)]
    pub target_height: f64,
}

#[derive(Args)]
pub struct EyeArgs {
    #[command(flatten)]
    height: Height,
    /// The eye's altitude, in place of a height; needed on a void or beside the terrain
    #[arg(
        long,
        help_heading = "Observer",
        value_name = "M", value_parser = parse_length,
        conflicts_with = "observer_height",
        allow_hyphen_values = true
    )]
    observer_altitude: Option<f64>,
}

impl EyeArgs {
    pub fn observer(&self, position: Position) -> Observer {
        let mut observer = Observer::at(position);
        observer.eye = self
            .observer_altitude
            .map_or(Eye::Height(self.height.metres()), Eye::Altitude);
        observer
    }
}

/// All of an observer but its position.
#[derive(Args)]
pub struct Looking {
    #[command(flatten)]
    eye: EyeArgs,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Looking {
    pub fn observer(&self, position: Position) -> Observer {
        let (mut observer, limits) = (self.eye.observer(position), &self.limits);
        observer.target_height = self.target.target_height;
        let own = &mut observer.limits;
        (own.min_distance, own.max_distance) = (limits.min_distance, limits.radius.max_distance);
        (own.azimuth, own.pitch) = (limits.sector.azimuth, limits.pitch);
        observer
    }
}

#[derive(Args)]
pub struct Radius {
    /// Answer only for targets within this distance
    #[arg(long, help_heading = "Limits", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    pub max_distance: Option<f64>,
}

#[derive(Args)]
pub struct Sector {
    /// Answer only within this sector, in degrees clockwise from north; it may wrap
    #[arg(long, help_heading = "Limits", value_name = "FROM,TO", value_parser = pair, allow_hyphen_values = true)]
    pub azimuth: Option<(f64, f64)>,
}

/// How a file of observers is read. Its fields override the heights and limits.
#[derive(Args)]
pub struct Crowd {
    #[command(flatten)]
    pub looking: Looking,
    /// The CRS of the points, in place of their file's or the terrain's
    #[arg(long, help_heading = "Observer", value_name = "CRS")]
    pub at_crs: Option<String>,
    /// The distance between observers along a line or in a polygon [default: one cell]
    #[arg(long, help_heading = "Observer", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    spacing: Option<f64>,
    /// The layer of observers, if the file has several
    #[arg(long, help_heading = "Observer", value_name = "NAME")]
    layer: Option<String>,
    /// Take a setting from a column, such as observer_height=Tip; @z is a 3-D point's z; may be repeated
    #[arg(long, help_heading = "Observer", value_name = "SETTING=COLUMN")]
    field: Vec<String>,
    /// The encoding of the files' text, such as windows-1251 [default: detected]
    #[arg(long, help_heading = "Observer", value_name = "NAME")]
    encoding: Option<String>,
}

impl Crowd {
    pub fn points(&self, path: &Path) -> Points {
        let mut points = Points::new(path);
        (points.layer, points.spacing) = (self.layer.clone(), self.spacing);
        (points.fields, points.encoding) = (self.field.clone(), self.encoding.clone());
        points.height_is_given = self.looking.eye.height.observer_height.is_some();
        points.defaults = self.looking.observer(points.defaults.position);
        points
    }
}

#[derive(Args)]
struct LimitArgs {
    #[command(flatten)]
    radius: Radius,
    /// Answer only for targets at least this far away
    #[arg(long, help_heading = "Limits", value_name = "M", value_parser = parse_length, default_value_t = 0.0, allow_hyphen_values = true)]
    min_distance: f64,
    #[command(flatten)]
    sector: Sector,
    /// Answer only within these angles, in degrees above level
    #[arg(long, help_heading = "Limits", value_name = "LOW,HIGH", value_parser = pair, allow_hyphen_values = true)]
    pitch: Option<(f64, f64)>,
}

#[derive(Args)]
pub struct Earth {
    /// Let the planet curve away [default: whenever the CRS is known]
    #[arg(long, help_heading = "Earth")]
    curvature: bool,
    /// Take the ground as flat
    #[arg(long, help_heading = "Earth", conflicts_with_all = ["curvature", "refraction"])]
    no_curvature: bool,
    /// The refraction coefficient [default: 1/7 on Earth, 0 elsewhere]
    #[arg(
        long,
        help_heading = "Earth",
        value_name = "K",
        allow_hyphen_values = true
    )]
    refraction: Option<f64>,
}

impl Earth {
    pub fn method(&self) -> Method {
        let mut method = Method::default();
        (method.curvature, method.refraction) = (
            (self.curvature || self.no_curvature).then_some(self.curvature),
            self.refraction,
        );
        method
    }
}

#[derive(Args)]
pub struct ModelArg {
    /// What hides a target; geodesic keeps the very point given, and true north [default: gridlines]
    #[arg(long, help_heading = "Method", value_parser = choice(Model::ALL, Model::name))]
    pub model: Option<Model>,
}

#[derive(Args)]
pub struct MethodArgs {
    #[command(flatten)]
    model: ModelArg,
    /// How it is computed; r2 is approximate [default: the model's fastest exact one]
    #[arg(long, help_heading = "Method", value_parser = choice(Algorithm::ALL, Algorithm::name))]
    algorithm: Option<Algorithm>,
}

impl MethodArgs {
    pub fn method(&self, earth: &Earth) -> Method {
        let mut method = earth.method();
        (method.model, method.algorithm) = (self.model.model, self.algorithm);
        method
    }
}

/// What a viewshed and a cumulative one can be made into.
#[derive(Args)]
pub struct StudyArgs {
    /// The most by which the visible part of an object may come out too low [default: 10]
    #[arg(long, help_heading = "Study", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    height_step: Option<f64>,
    /// The standard deviation of the terrain's heights, for --output probability
    #[arg(long, help_heading = "Study", value_name = "SIGMA", value_parser = parse_length, allow_hyphen_values = true)]
    height_error: Option<f64>,
    /// The distance over which those errors are alike [default: four cells]
    #[arg(long, help_heading = "Study", value_name = "M", value_parser = parse_length, allow_hyphen_values = true)]
    error_range: Option<f64>,
    /// The number of terrains with such errors [default: 100]
    #[arg(
        long,
        help_heading = "Study",
        value_name = "N",
        allow_hyphen_values = true
    )]
    runs: Option<u64>,
    /// What they are made from; the same seed gives the same map
    #[arg(
        long,
        help_heading = "Study",
        value_name = "N",
        default_value_t = 0,
        allow_hyphen_values = true
    )]
    seed: u64,
    /// Also write the visible area, or each count or group, as polygons in any vector format
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    polygons: Option<PathBuf>,
}

impl StudyArgs {
    pub fn apply(self, method: &mut Method, destination: &mut Destination) {
        (method.height_step, method.height_error, method.error_range) =
            (self.height_step, self.height_error, self.error_range);
        (method.runs, method.seed, destination.polygons) = (self.runs, self.seed, self.polygons);
    }
}

#[derive(Args)]
pub struct OutputArgs {
    /// The GDAL driver to write with, in place of the extension's
    #[arg(long, help_heading = "Output", value_name = "DRIVER")]
    format: Option<String>,
    /// A creation option of the driver; may be repeated
    #[arg(long, help_heading = "Output", value_name = "KEY=VALUE")]
    co: Vec<String>,
    /// Replace existing files
    #[arg(long, help_heading = "Output")]
    overwrite: bool,
    /// Also draw the result as a picture
    #[arg(long, help_heading = "Output", value_name = "PNG")]
    preview: Option<PathBuf>,
}

impl OutputArgs {
    pub fn destination(self, path: &Path) -> Destination {
        let mut destination = Destination::new(path);
        (destination.format, destination.creation_options) = (self.format, self.co);
        (destination.overwrite, destination.preview) = (self.overwrite, self.preview);
        destination
    }
}

#[derive(Args)]
pub struct Resources {
    /// Print the summary as JSON on standard output
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Print no progress bar and no summary line; warnings and errors remain
    #[arg(long, short, help_heading = "Output")]
    pub quiet: bool,
    /// The memory to use, such as 256M [default: half of what is available]
    #[arg(long, help_heading = "Resources", value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,
    /// Where scratch files go if memory is short [default: beside OUT]
    #[arg(long, help_heading = "Resources", value_name = "DIR")]
    pub scratch: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, help_heading = "Resources", value_name = "N")]
    pub threads: Option<usize>,
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::{pair, share};

    #[test]
    fn shares_may_be_percentages() {
        assert_eq!([share("0.9"), share("90 %")], [Ok(0.9); 2]);
    }

    proptest! {
        #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_pair_reads_back_as_it_was_written(x: f64, y: f64) {
            prop_assert_eq!(pair(&format!("{x}, {y:e}")), Ok((x, y)));
        }

        #[test]
        fn any_value_of_an_option_parses_or_is_named_in_one_line(option in 0..6_usize, value in "[-+0-9.,eMGk% ]{1,8}|\\PC{1,5}") {
            let option = ["--azimuth", "--memory", "--coverage", "--z-unit", "--threads", "--max-distance"][option];
            let goal = if option == "--coverage" { "--quiet" } else { "--towers=1" };
            if let Err(error) = crate::args::Cli::try_parse_from(["terrasight", "site", "dem", "out", goal, &format!("{option}={value}")]) {
                let line = crate::one_line(&error);
                prop_assert!(line.contains(option) && !line.contains('\n'), "{line}");
            }
        }
    }
}
