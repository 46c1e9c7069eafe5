//! The command line, which is made from the library's declarations of its jobs and their options.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, value_parser};
use terrasight::io::command::{Command, Declaration, Given, Kind, Options, Role};

const ABOUT: &str = "\
Exact, fast visibility analysis on a terrain model (DEM, DTM or DSM): viewsheds, zones of \
theoretical visibility (ZTV) and line of sight, with screening by canopy and buildings, and Monte \
Carlo runs for the error of the heights.

Lengths are in metres, unless they carry a unit, as 45km and 150ft do.";

/// What a job does, and examples of its use.
fn description(job: Command) -> (&'static str, &'static [&'static str]) {
    match job {
        Command::Viewshed => (
            "Map what can be seen from one point",
            &["dem.tif seen.tif --at 636500,221500 --observer-height 30 --preview seen.png"],
        ),
        Command::Total => (
            "Map how much can be seen from every cell (the total viewshed)",
            &["dem.tif area.tif --max-distance 5000 --preview area.png"],
        ),
        Command::Sky => (
            "Map horizon angles, the sky-view factor, shadows or hours of sun",
            &[
                "dem.tif svf.tif --max-distance 1km --preview svf.png",
                "dem.tif hours.tif --output sun-hours --dates 2026-06-21",
            ],
        ),
        Command::Cumulative => (
            "Map how many observers see each cell, as in a zone of theoretical visibility (ZTV)",
            &["dem.tif turbines.csv count.tif --observer-height 150 --target-height 1.75"],
        ),
        Command::Intervisibility => (
            "List which observers have a line of sight to each other, or to which targets",
            &["dem.tif masts.gpkg links.gpkg --observer-height 30 --target-height 30"],
        ),
        Command::Horizon => (
            "Measure the skyline from one point",
            &["dem.tif skyline.csv --at 636500,221500 --preview skyline.png"],
        ),
        Command::Site => (
            "Choose where towers should stand to see the most",
            &["dem.tif towers.csv --towers 5 --observer-height 30 --max-distance 15000"],
        ),
        Command::Accuracy => (
            "Measure how far each method, or another tool's viewshed, is from the exact answer",
            &[
                "dem.tif --observers 40",
                "dem.tif --compare theirs.tif --at 636500,221500 --preview difference.png",
            ],
        ),
        Command::Prepare => (
            "Store an index of a terrain, with which later commands read only the tiles that they need",
            &["mosaic.vrt"],
        ),
        Command::Tin => (
            "Map what can be seen of a triangulated terrain (TIN), as exact polygons",
            &["survey.xml seen.gpkg --at 21531280,6783100 --preview seen.png"],
        ),
        Command::Ztv => (
            "Make a whole visibility study (ZTV) of a wind farm or a mast: maps, tables, wirelines and a report",
            &[
                "dem.tif turbines.xlsx study --radius 35km",
                "dem.tif turbines.csv study --radius 35km --cover woods.gpkg:15 --viewpoints views.csv",
            ],
        ),
        Command::Wireline => (
            "Draw the bare land from one point, with turbines or masts at their true size",
            &["dem.tif view.svg --at 636500,221500 --structures turbines.csv"],
        ),
        _ => ("", &[]),
    }
}

pub fn command_line() -> clap::Command {
    let shell = Arg::new("shell")
        .value_name("SHELL")
        .help("The shell that the completion script is for")
        .required(true)
        .value_parser(value_parser!(clap_complete::Shell));
    let completions = clap::Command::new("completions")
        .about("Print the completion script for a shell")
        .arg(shell);

    let folder = Arg::new("folder")
        .required(true)
        .value_parser(value_parser!(PathBuf));
    let manual = clap::Command::new("manual")
        .about("Write the manual pages into a folder")
        .hide(true)
        .arg(folder);

    let declarations = clap::Command::new("declarations")
        .about("Print the jobs and their options as JSON")
        .hide(true);

    clap::Command::new("terrasight")
        .about(ABOUT)
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(110)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Command::ALL.iter().copied().map(subcommand))
        .subcommands([completions, manual, declarations])
}

fn options_of(job: Command) -> impl Iterator<Item = &'static Declaration> {
    job.declarations()
        .filter(|option| option.role != Role::ForHosts)
}

fn subcommand(job: Command) -> clap::Command {
    let (about, examples) = description(job);
    let mut after_help = String::from(if examples.len() > 1 {
        "Examples:"
    } else {
        "Example:"
    });
    for example in examples {
        after_help += &format!("\n  terrasight {job} {example}");
    }

    let switch = |name: &'static str| {
        let flag = Arg::new(name).long(name).action(ArgAction::SetTrue);
        flag.help_heading("Output")
    };
    let json = switch("json").help("Print the summary as JSON on standard output");
    let quiet = switch("quiet")
        .short('q')
        .help("Print no progress bar and no summary line; warnings and errors remain");

    let command = clap::Command::new(job.name())
        .about(about)
        .after_help(after_help)
        .args(options_of(job).map(|option| argument(job, option)))
        .args([json, quiet]);

    if job == Command::Site {
        let goal = ArgGroup::new("goal").args(["towers", "coverage"]);
        return command.group(goal.required(true));
    }
    command
}

fn argument(job: Command, option: &'static Declaration) -> Arg {
    let help = match option.default {
        Some(default) => format!("{} [default: {default}]", option.help),
        None => option.help.into(),
    };
    let is_in_job = |name: &&str| options_of(job).any(|other| other.name == *name);

    let mut arg = Arg::new(option.name)
        .help(help)
        .required(option.required_by.contains(&job))
        .conflicts_with_all(option.conflicts.iter().copied().filter(is_in_job))
        .requires_all(option.needs.iter().copied().filter(is_in_job));
    if option.role == Role::Flag {
        arg = arg
            .long(option.name.replace('_', "-"))
            .help_heading(option.section);
    }

    let kind = option.kind;
    if kind == Kind::Flag {
        return arg.action(ArgAction::SetTrue);
    }
    arg = arg
        .value_name(option.value_name)
        .allow_hyphen_values(!kind.is_text());
    if kind.is_list() {
        arg = arg.action(ArgAction::Append);
    }

    if kind == Kind::Choices {
        arg = arg.value_delimiter(',');
    }

    let parse = move |text: &str| kind.parse(text);
    match kind {
        Kind::Choice | Kind::Choices => {
            let names = PossibleValuesParser::new(option.choice_names());
            arg.value_parser(names.try_map(move |name| parse(&name)))
        }
        _ if kind.is_path() => arg.value_parser(PathBufValueParser::new().map(Given::path)),
        _ => arg.value_parser(parse),
    }
}

/// The options that were given to a job.
pub fn given_options(job: Command, matches: &ArgMatches) -> Options {
    let mut options = Options::new(job);

    for option in options_of(job) {
        let name = option.name;
        let value = match option.kind {
            Kind::Flag => matches.get_flag(name).then(Given::on),
            kind if kind.is_list() => {
                let items = matches.get_many::<Given>(name);
                items.map(|items| Given::list(items.cloned()))
            }
            _ => matches.get_one::<Given>(name).cloned(),
        };

        if let Some(value) = value {
            options.set(option, value);
        }
    }
    options
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const OPTIONS: [&str; 6] = [
        "--azimuth",
        "--memory",
        "--coverage",
        "--z-unit",
        "--threads",
        "--max-distance",
    ];

    #[test]
    fn every_job_is_described() {
        for &job in Command::ALL {
            let (about, examples) = description(job);
            assert!(!about.is_empty() && !examples.is_empty(), "{job}");
        }
    }

    proptest! {
        #![proptest_config(Config {
            cases: 1000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn any_value_of_an_option_parses_or_is_named_in_one_line(
            option in prop::sample::select(&OPTIONS[..]),
            value in "[-+0-9.,eMGk% ]{1,8}|\\PC{1,5}",
        ) {
            let goal = if option == "--coverage" { "--quiet" } else { "--towers=1" };
            let words = ["terrasight", "site", "dem", "out", goal, &format!("{option}={value}")];

            if let Err(error) = command_line().try_get_matches_from(words) {
                let line = crate::one_line(&error);
                prop_assert!(line.contains(option) && !line.contains('\n'), "{line}");
            }
        }
    }
}
