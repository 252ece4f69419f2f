//! One HTML page for one run, or comparing many. It is made from results files alone.

mod boreholes;
mod comparison;
mod inputs;
mod measured;
mod method;
mod moments;
mod page;
mod piles;
mod plot;
mod rafts;
mod scale;
mod scenario;
mod section;
mod settlement;

use std::path::PathBuf;

use downdrag_assess::{Assessment, describe_limits, finding, rank};
use downdrag_input::InputError;
use downdrag_model::Limits;
use downdrag_results::ResultsError;

use crate::comparison::{comparison_figures, ranking_table};
pub use crate::method::method_page;
use crate::page::Page;
use crate::scenario::Scenario;

/// How many scenarios are shown in full unless the user asks for more. The ranking always has them all.
pub const USUAL_DETAILS: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Results(#[from] ResultsError),
    #[error("the model stored in a results file cannot be read: {0}")]
    Model(#[from] InputError),
    #[error("cannot draw the report: {0}")]
    Drawing(String),
}

type Result<T> = std::result::Result<T, ReportError>;

/// Whether a file is a page that this program wrote.
pub fn is_report(path: &std::path::Path) -> bool {
    std::fs::read_to_string(path).is_ok_and(|page| page.contains("<footer>Made by downdrag"))
}

pub struct Report {
    /// `None` takes the title from the runs.
    pub title: Option<String>,
    pub files: Vec<PathBuf>,
    /// Scenarios that have no results, each with the reason.
    pub failures: Vec<(String, String)>,
    pub limits: Limits,
    /// How many scenarios to show in full, worst first.
    pub details: usize,
}

impl Report {
    pub fn html(&self) -> Result<String> {
        let runs = rank(
            self.files
                .iter()
                .map(|path| Assessment::read(path, &self.limits))
                .collect::<std::result::Result<_, _>>()?,
        );
        let mut notes: Vec<String> = Vec::new();
        for run in &runs {
            if !run.summary.note.is_empty() && !notes.contains(&run.summary.note) {
                notes.push(run.summary.note.clone());
            }
        }
        let shown = runs.iter().enumerate().take(self.details);
        let page = Page {
            title: self.title.clone().unwrap_or_else(|| match &runs[..] {
                [only] => only.name.clone(),
                _ => format!("Comparison of {} scenarios", runs.len()),
            }),
            finding: finding(&runs),
            limits: describe_limits(&self.limits),
            notes,
            failures: self.failures.clone(),
            ranking: ranking_table(&runs, &self.limits, self.details),
            comparison: comparison_figures(&runs)?,
            scenarios: shown.map(|(rank, run)| Scenario::open(run)?.details(rank)).collect::<Result<_>>()?,
            count: runs.len(),
            version: env!("CARGO_PKG_VERSION"),
        };
        page::render("report.html", &page)
    }
}
