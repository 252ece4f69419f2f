//! `check`, `run` and `export`.

use std::io::{Write, stdout};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::Instant;

use downdrag_engine::{Job, Progress, check_output};
use downdrag_model::{Document, InputError, Study};
use downdrag_results::Results;
use downdrag_results::words::figure;
use serde::Serialize;

use crate::arguments::{Check, Export, ModelFile, Run, Table};
use crate::failure::Failure;
use crate::progress::{Meter, watch_for_interruption};
use crate::text;

fn load(mut document: Document, changes: &[String]) -> Result<Job, Failure> {
    changes.iter().try_for_each(|assignment| document.assign(assignment))?;
    let job = Job::new(document)?;
    warn(&job.model.warnings);
    Ok(job)
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("warning: {}", text::printable(warning)));
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only text keys") + "\n"
}

pub fn print(text: &str) -> Result<(), Failure> {
    Ok(stdout().write_all(text.as_bytes())?)
}

pub fn use_threads(threads: Option<u16>) -> Result<(), Failure> {
    // The calling thread works too, which spares a hand-over for every small parallel loop.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).use_current_thread();
    pool.build_global().map_err(|error| Failure::Other(format!("cannot start the threads: {error}")))
}

pub fn check(arguments: &Check) -> Result<(), Failure> {
    let ModelFile { model: path, set } = &arguments.file;
    let document = Document::open(path)?;
    if !Study::is_study(&document) {
        let overview = load(document, set)?.overview()?;
        return print(&if arguments.json {
            json(&overview)
        } else {
            text::overview(&overview) + "The model is valid.\n"
        });
    }
    let mut overviews = Vec::new();
    for scenario in Study::read(&document)?.scenarios {
        let job = scenario.document.map_err(Failure::from).and_then(|document| load(document, set));
        overviews.push(job.inspect_err(|_| eprintln!("In scenario {}:", text::printable(&scenario.name)))?.overview()?);
    }
    print(&if arguments.json {
        json(&overviews)
    } else {
        overviews.iter().map(text::overview).collect::<String>() + "The study is valid.\n"
    })
}

pub fn run(arguments: &Run) -> Result<(), Failure> {
    let started = Instant::now();
    use_threads(arguments.threads)?;
    let job = load(Document::open(&arguments.file.model)?, &arguments.file.set)?;
    let output = arguments.output.clone().unwrap_or_else(|| arguments.file.model.with_extension("vtkhdf"));
    check_output(&output, arguments.force)?;
    let stop = watch_for_interruption();
    let mut meter = Meter::new("Setting up the equations");
    let run = job.run(&output, arguments.force, &mut |Progress { day, steps, degree_of_consolidation, fraction }| {
        meter.show(
            fraction,
            format!("step {steps}, day {}, {:.1}% consolidated", figure(day), 100.0 * degree_of_consolidation),
        );
        if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    drop(meter);
    let run = run?;
    warn(&run.summary.warnings[job.model.warnings.len()..]);
    print(&if arguments.json { json(&run) } else { text::run(&run, &output, started.elapsed()) })
}

pub fn export(arguments: &Export) -> Result<(), Failure> {
    let results = Results::open(&arguments.file)?;
    if !results.complete {
        let last_day = figure(results.days[results.days.len() - 1]);
        eprintln!("warning: {} is incomplete: it stops at day {last_day}", arguments.file.display());
    }
    let sheet = match arguments.table {
        Table::Histories => results.histories()?,
        Table::Piles => results.pile_profiles()?,
    };
    let Some(path) = &arguments.output else {
        return if arguments.json { print(&json(&sheet)) } else { Ok(sheet.write_csv(stdout())?) };
    };
    if path.canonicalize().ok() == arguments.file.canonicalize().ok() {
        return Err(InputError::new(
            format!("{} is the results file itself", path.display()),
            "Give another name with -o.",
        )
        .into());
    }
    check_output(path, arguments.force)?;
    Ok(std::fs::write(path, if arguments.json { json(&sheet).into_bytes() } else { sheet.csv_for_excel() })?)
}
