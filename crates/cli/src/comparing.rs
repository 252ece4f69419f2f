//! `study` and `report`.

use std::path::Path;
use std::sync::Mutex;

use downdrag_engine::{Outcome, Status, StudyEvent, StudyOptions, available_memory, check_output, run_study};
use downdrag_model::{Document, InputError, Limits, Study};
use downdrag_report::Report;
use downdrag_results::words::millimetres;

use crate::arguments;
use crate::commands::{json, print, use_threads};
use crate::failure::Failure;
use crate::progress::{Meter, watch_for_interruption};
use crate::text;

/// The part of the free memory that a study takes unless told otherwise.
const MEMORY_SHARE: f64 = 0.9;

pub fn study(arguments: &arguments::Study) -> Result<(), Failure> {
    use_threads(arguments.threads)?;
    let mut study = Study::read(&Document::open(&arguments.study)?)?;
    study.limits = study.limits.with_arguments(&arguments.page.limit)?;
    let options = StudyOptions {
        folder: arguments.output.clone(),
        threads: rayon::current_num_threads(),
        memory: arguments.memory.or(available_memory().map(|free| MEMORY_SHARE * free)).unwrap_or(f64::INFINITY),
        force: arguments.force,
        details: arguments.page.details,
    };
    let count = study.scenarios.len();
    let progress = Mutex::new((Meter::new(&format!("{count} scenario(s)")), vec![0.0; count], 0));
    let outcomes = run_study(&study, &options, watch_for_interruption(), &|event| {
        let (meter, fractions, finished) = &mut *progress.lock().expect("nothing panics under the lock");
        match event {
            StudyEvent::Advanced(number, fraction) => fractions[number] = fraction,
            StudyEvent::Finished(number, outcome) => {
                (fractions[number], *finished) = (1.0, *finished + 1);
                announce(meter, outcome);
            }
        }
        meter.show(fractions.iter().sum::<f64>() / count as f64, format!("{finished} of {count} scenarios finished"));
    });
    drop(progress);
    let outcomes = outcomes?;
    print(&if arguments.json { json(&outcomes) } else { describe(&study, &outcomes, &options) })?;
    let failed: Vec<Status> =
        outcomes.iter().filter(|outcome| outcome.error.is_some()).map(|outcome| outcome.status).collect();
    let problem = format!("{} of {count} scenarios failed", failed.len());
    match failed.iter().all(|&status| status == Status::BadInput) {
        _ if failed.is_empty() => Ok(()),
        true => Err(InputError::new(
            problem,
            "Correct them and run the study again: it repeats only what changed or failed.",
        )
        .into()),
        false => Err(Failure::Other(problem)),
    }
}

fn announce(meter: &Meter, outcome: &Outcome) {
    let warnings = outcome.summary.iter().flat_map(|summary| &summary.warnings).map(|warning| ("warning", warning));
    for (kind, message) in warnings.chain(outcome.error.iter().map(|error| ("error", error))) {
        meter.say(&text::printable(&format!("{kind}: {}: {message}", outcome.scenario)));
    }
}

fn describe(study: &Study, outcomes: &[Outcome], options: &StudyOptions) -> String {
    let row = |outcome: &Outcome| {
        let Some(summary) = &outcome.summary else { return (outcome.scenario.clone(), "failed".into()) };
        let spread = &summary.largest_differential_settlement;
        let mut parts = vec![format!(
            "{} {}",
            if spread.is_of_foundation() { "differential" } else { "ground differential" },
            millimetres(spread.peak.value)
        )];
        parts.extend(
            summary.largest_angular_distortion.as_ref().map(|distortion| format!("distortion {}", distortion.words())),
        );
        parts.extend(summary.most_loaded_pile.as_ref().map(|pile| format!("pile force {:.0} kN", pile.force.value)));
        (
            outcome.scenario.clone(),
            parts.join(", ") + if outcome.status == Status::Unchanged { " (unchanged)" } else { "" },
        )
    };
    let rows: Vec<_> = outcomes.iter().map(row).collect();
    let [report, table] = ["report.html", "summary.csv"].map(|name| options.folder.join(name));
    text::table(study.title.as_deref().unwrap_or_default(), &rows)
        + &format!("Open {} or {}.\n", report.display(), table.display())
}

/// A page of ours can be made again at any time; any other file needs `force`.
pub fn check_page(path: &Path, force: bool) -> Result<(), InputError> {
    if !path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm"))
    {
        return Err(InputError::new(
            format!("{} cannot hold a page", path.display()),
            "Give a name that ends in .html.",
        ));
    }
    check_output(path, force || downdrag_report::is_report(path))
}

pub fn report(arguments: &arguments::Report) -> Result<(), Failure> {
    let output = &arguments.output;
    check_page(output, arguments.force)?;
    let report = Report {
        title: arguments.title.clone(),
        files: arguments.files.clone(),
        failures: Vec::new(),
        limits: Limits::default().with_arguments(&arguments.page.limit)?,
        details: arguments.page.details,
    };
    std::fs::write(output, report.html()?)?;
    print(&format!("Wrote {}.\n", output.display()))
}
