//! `run` and `resume`.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Instant;

use downdrag_engine::{Error, Found, Progress, Resumption, Run, Watch};
use downdrag_input::Document;
use downdrag_input::text::figure;

use crate::commands::{json, load, print, warn};
use crate::failure::Failure;
use crate::progress::Meter;
use crate::signals::watch_for_interruption;
use crate::{allocator, arguments, text};

fn use_threads(threads: usize) -> Result<(), Failure> {
    // The calling thread works too, which spares a hand-over for every small parallel loop.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|error| Failure::Other(format!("cannot start the threads: {error}")))
}

fn watched(first_message: &str, solve: impl FnOnce(Watch) -> Result<Run, Error>) -> Result<Run, Error> {
    let stop = watch_for_interruption();
    let mut meter = Meter::new(first_message);
    solve(&mut |progress: Progress| {
        meter.show(progress.fraction, progress.to_string());
        if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

fn show(run: &Run, output: &Path, started: Instant, as_json: bool) -> Result<(), Failure> {
    print(&if as_json { json(run) } else { text::run(run, output, started.elapsed()) })
}

pub fn run(arguments: &arguments::Run) -> Result<(), Failure> {
    let started = Instant::now();
    // A signal from here on leaves something to resume.
    watch_for_interruption();
    use_threads(arguments.threads.map_or(0, usize::from))?;
    let job = load(Document::open(&arguments.file.model)?, &arguments.file.set)?;
    allocator::keep_freed_memory(&job);
    let output = arguments.output.clone().unwrap_or_else(|| arguments.file.model.with_extension("vtkhdf"));
    let run = watched("Setting up the equations", |watch| job.run(&output, arguments.force, watch))?;
    warn(&run.summary.warnings[job.model.warnings.len()..]);
    show(&run, &output, started, arguments.json)
}

pub fn resume(arguments: &arguments::Resume) -> Result<(), Failure> {
    let (started, output) = (Instant::now(), &arguments.file);
    let resumption = match Resumption::find(output, arguments.end.as_deref())? {
        Found::Unfinished(resumption) => resumption,
        Found::Finished(summary) => {
            eprintln!("{} is finished. A later --end would carry it further.", output.display());
            warn(&summary.warnings);
            return print(&if arguments.json { json(&summary) } else { text::summary(&summary, None, output) });
        }
    };
    warn(&resumption.warnings);
    use_threads(arguments.threads.map_or(resumption.threads, usize::from))?;
    let run = watched(&format!("Resuming from day {}", figure(resumption.day())), |watch| resumption.run(watch))?;
    warn(&run.summary.warnings);
    show(&run, output, started, arguments.json)
}
