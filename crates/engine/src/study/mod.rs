//! Running every scenario of a study, and writing its table and report.

mod names;
mod queue;
mod table;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use downdrag_model::{InputError, Scenario, Study};
use downdrag_report::Report;
use downdrag_results::{PROGRAM, Results, Summary};
use serde::Serialize;

use self::queue::Queue;
use crate::{Error, Job};

pub struct StudyOptions {
    pub folder: PathBuf,
    pub threads: usize,
    /// The bytes that running scenarios may use together.
    pub memory: f64,
    /// Run every scenario again, and replace files that no study wrote.
    pub force: bool,
    /// How many scenarios the report shows in full.
    pub details: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Solved,
    /// Its results from an earlier run still hold.
    Unchanged,
    BadInput,
    Failed,
}

#[derive(Debug, Serialize)]
pub struct Outcome {
    pub scenario: String,
    pub status: Status,
    pub file: Option<PathBuf>,
    pub error: Option<String>,
    pub summary: Option<Summary>,
}

pub enum StudyEvent<'a> {
    /// A scenario, by its position, is this far done.
    Advanced(usize, f64),
    Finished(usize, &'a Outcome),
}

/// Returns one outcome for each scenario. A scenario that fails does not stop the others; `stop` does.
pub fn run_study(
    study: &Study,
    options: &StudyOptions,
    stop: &AtomicBool,
    watch: &(dyn Fn(StudyEvent) + Sync),
) -> Result<Vec<Outcome>, Error> {
    prepare_folder(options)?;
    let paths: Vec<PathBuf> = names::file_names(study).iter().map(|name| options.folder.join(name)).collect();
    let finish = |number: usize, result: Result<(Status, Summary), Error>| {
        let outcome = Outcome::new(&study.scenarios[number], &paths[number], result);
        if !stop.load(Ordering::Relaxed) {
            watch(StudyEvent::Finished(number, &outcome));
        }
        (number, outcome)
    };
    let (mut outcomes, mut waiting) = (Vec::new(), Vec::new());
    for (number, scenario) in study.scenarios.iter().enumerate() {
        match plan(scenario, &paths[number], options) {
            Ok(ControlFlow::Continue(bytes)) => waiting.push((number, bytes)),
            Ok(ControlFlow::Break(summary)) => outcomes.push(finish(number, Ok((Status::Unchanged, summary)))),
            Err(error) => outcomes.push(finish(number, Err(error))),
        }
    }
    outcomes.extend(Queue::new(waiting, options.threads, options.memory).work(stop, |number, threads| {
        let mut report = |progress: crate::Progress| {
            watch(StudyEvent::Advanced(number, progress.fraction));
            if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let solve =
            || Job::within(study.scenarios[number].document.clone()?, None)?.run(&paths[number], true, &mut report);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| Error::System(error.to_string()));
        finish(number, pool.and_then(|pool| pool.install(solve)).map(|run| (Status::Solved, run.summary)))
    }));
    if stop.load(Ordering::Relaxed) {
        return Err(Error::Interrupted);
    }
    outcomes.sort_by_key(|(number, _)| *number);
    let outcomes: Vec<Outcome> = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
    write_answers(study, options, &outcomes)?;
    Ok(outcomes)
}

impl Outcome {
    fn new(scenario: &Scenario, path: &Path, result: Result<(Status, Summary), Error>) -> Self {
        let scenario = scenario.name.clone();
        let (status, mut message) = match result {
            Ok((status, summary)) => {
                return Self { scenario, status, file: Some(path.to_owned()), error: None, summary: Some(summary) };
            }
            Err(Error::Input(error)) => (Status::BadInput, error.in_full()),
            Err(error) => (Status::Failed, format!("{error}.")),
        };
        if Results::open(path).is_ok_and(|results| results.complete) {
            message += &format!(" {} is left from an earlier model.", path.display());
        }
        Self { scenario, status, file: None, error: Some(message), summary: None }
    }
}

const TABLE: &str = "summary.csv";
const REPORT: &str = "report.html";

fn prepare_folder(options: &StudyOptions) -> Result<(), InputError> {
    std::fs::create_dir_all(&options.folder).map_err(|error| {
        InputError::new(
            format!("cannot make the folder {}: {error}", options.folder.display()),
            "Give another folder with -o.",
        )
    })?;
    let (table, report) = (options.folder.join(TABLE), options.folder.join(REPORT));
    let is_our_table = std::fs::read_to_string(&table).is_ok_and(|text| text.starts_with("\u{feff}scenario,"));
    crate::check_output(&table, options.force || is_our_table)?;
    crate::check_output(&report, options.force || downdrag_report::is_report(&report))
}

/// The summary if stored results still hold, or else the memory that a run needs.
fn plan(scenario: &Scenario, path: &Path, options: &StudyOptions) -> Result<ControlFlow<Summary, f64>, Error> {
    let document = scenario.document.clone()?.with_files()?;
    if let (Ok(stored), false) = (Results::open(path), options.force) {
        let is_same =
            stored.complete && stored.program == PROGRAM && stored.model().is_ok_and(|model| model == document.text());
        if let (true, Ok(summary)) = (is_same, stored.summary()) {
            return Ok(ControlFlow::Break(summary));
        }
        crate::check_output(path, stored.title == scenario.name)?;
    }
    Ok(ControlFlow::Continue(Job::within(document, Some(options.memory))?.size.bytes))
}

fn write_answers(study: &Study, options: &StudyOptions, outcomes: &[Outcome]) -> Result<(), Error> {
    let write = |name: &str, bytes: &[u8]| {
        let path = options.folder.join(name);
        std::fs::write(&path, bytes).map_err(|error| Error::System(format!("cannot write {}: {error}", path.display())))
    };
    write(TABLE, &table::summary(study, outcomes).csv_for_excel())?;
    let report = Report {
        title: study.title.clone(),
        files: outcomes.iter().filter_map(|outcome| outcome.file.clone()).collect(),
        failures: outcomes
            .iter()
            .filter_map(|outcome| Some((outcome.scenario.clone(), outcome.error.clone()?)))
            .collect(),
        limits: study.limits,
        details: options.details,
    };
    write(REPORT, report.html()?.as_bytes())
}
