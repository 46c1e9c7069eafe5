//! What the command says.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Write;
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use terrasight::io::command::Report;
use terrasight::{Result, Run};

use crate::signals;

const STEPS: u64 = 10_000;
/// Work that ends sooner shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(400);

static BAR: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden()));

/// Prints one line on standard error, whatever control characters a name in it has.
fn say(line: &str) {
    let line: String = line
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    BAR.suspend(|| writeln!(std::io::stderr(), "{line}").ok());
}

/// Prints on standard output. A reader that has gone away is no failure.
pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout();
    match BAR.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(terrasight::Error::Output(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn fail(message: &str, code: u8) -> ExitCode {
    say(&format!("terrasight: error: {message}"));
    code.into()
}

/// The hashes of the lines so far, and whether the job has started again. It then says nothing
/// twice.
struct Logger(Mutex<(BTreeSet<u64>, bool)>);

static LOGGER: Logger = Logger(Mutex::new((BTreeSet::new(), false)));

impl Logger {
    fn is_news(&self, record: &log::Record) -> bool {
        let (said, has_restarted) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *has_restarted |= record.target() == terrasight::io::RESTART;
        said.insert(BuildHasherDefault::<DefaultHasher>::new().hash_one(record.args().to_string()))
            || !*has_restarted
    }
}

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("terrasight")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) && self.is_news(record) {
            say(&format!(
                "terrasight: {}{}",
                if record.level() <= log::Level::Warn {
                    "warning: "
                } else {
                    ""
                },
                record.args()
            ));
        }
    }

    fn flush(&self) {}
}

/// How much the command says.
pub struct Manner {
    pub json: bool,
    pub quiet: bool,
}

/// Runs a command with a progress bar and a way to stop it, and prints its report.
pub fn attend(manner: Manner, work: impl FnOnce(&Run) -> Result<Report>) -> Result<()> {
    log::set_logger(&LOGGER).ok();
    log::set_max_level(if manner.quiet {
        log::LevelFilter::Warn
    } else {
        log::LevelFilter::Info
    });

    signals::listen(|| _ = fail(&terrasight::Error::Cancelled.to_string(), 1));
    let start = Instant::now();
    let shown = std::cell::Cell::new(manner.quiet);

    let progress = |share: f64| {
        if start.elapsed() > BAR_AFTER && !shown.replace(true) {
            BAR.set_style(
                ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }

        BAR.set_position((share * STEPS as f64) as u64);
        !signals::is_interrupted()
    };

    let mut run = Run::default();
    run.progress = Some(&progress);

    let report = work(&run);
    BAR.finish_and_clear();

    let mut report = report?;
    let seconds = start.elapsed().as_secs_f64();
    if manner.json {
        report.summary["seconds"] = seconds.into();
        return print(&format!("{}\n", report.summary));
    }

    print(&report.listing)?;
    if !manner.quiet {
        say(&format!("{} ({seconds:.2} s)", report.text));
    }
    Ok(())
}
