//! The `terrasight` command. It parses and prints; the library computes.

mod args;
mod console;
#[cfg(unix)]
mod libtiff;
mod options;
mod run;
mod signals;

use std::process::ExitCode;

use clap::Parser;
use clap::error::ErrorKind;

fn main() -> ExitCode {
    let command = match args::Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => return console::fail(&one_line(&error), 2),
    };
    terrasight::use_command_phrases();
    #[cfg(unix)]
    libtiff::report_through_gdal();
    match run::run(command) {
        // SAFETY: all files are closed and all lines are out. Only the slow teardown of GDAL is skipped.
        Ok(()) => unsafe { libc::_exit(0) },
        Err(error @ terrasight::Error::Argument(_)) => console::fail(&error.to_string(), 2),
        Err(error) => console::fail(&error.to_string(), 1),
    }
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
