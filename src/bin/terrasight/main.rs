//! The `terrasight` command. It parses and prints; the library computes.

mod args;
mod console;
#[cfg(unix)]
mod libtiff;
mod signals;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ArgMatches;
use clap::error::ErrorKind;
use terrasight::io::command;
use terrasight::{Error, Result};

fn main() -> ExitCode {
    let matches = match args::command_line().try_get_matches() {
        Ok(matches) => matches,
        Err(error) if is_help(&error) => error.exit(),
        Err(error) => return console::fail(&one_line(&error), 2),
    };

    let Some((name, matches)) = matches.subcommand() else {
        return console::fail("give a command; see --help", 2);
    };

    match run(name, matches) {
        // SAFETY: all files are closed and all lines are out. Only the slow teardown of GDAL is
        // skipped.
        Ok(()) => unsafe { libc::_exit(0) },
        Err(error @ Error::Argument(_)) => console::fail(&error.to_string(), 2),
        Err(error) => console::fail(&error.to_string(), 1),
    }
}

fn is_help(error: &clap::Error) -> bool {
    !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

fn run(name: &str, matches: &ArgMatches) -> Result<()> {
    match name {
        "completions" => print_completions(matches),
        "manual" => write_manual(matches),
        "declarations" => console::print(&format!("{:#}\n", command::declarations_as_json())),
        job => run_job(job.parse()?, matches),
    }
}

fn run_job(job: command::Command, matches: &ArgMatches) -> Result<()> {
    // This process is ours, so the library may change what belongs to all of it.
    terrasight::io::tune_process();
    command::use_command_phrases();
    #[cfg(unix)]
    libtiff::report_through_gdal();

    let options = args::given_options(job, matches);
    let manner = console::Manner {
        json: matches.get_flag("json"),
        quiet: matches.get_flag("quiet"),
    };
    console::attend(manner, |run| command::run(&options, run))
}

fn print_completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("shell") {
        clap_complete::generate(shell, &mut args::command_line(), "terrasight", &mut script);
    }
    console::print(&String::from_utf8_lossy(&script))
}

fn write_manual(matches: &ArgMatches) -> Result<()> {
    let folder = matches
        .get_one::<PathBuf>("folder")
        .cloned()
        .unwrap_or_default();
    clap_mangen::generate_to(args::command_line(), &folder)
        .map_err(|cause| Error::Output(format!("cannot write to {}: {cause}", folder.display())))
}

/// The parser's message and tips, without its usage text.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let parts = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));

    let parts: Vec<_> = parts
        .map(|part| part.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    format!("{}; see --help", parts.join("; "))
}
