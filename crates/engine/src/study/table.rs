//! `summary.csv`. Slopes are plain numbers, since a spreadsheet may take 1/500 for a date.

use std::path::Path;

use downdrag_model::{InputError, Study};
use downdrag_report::Verdict;
use downdrag_results::{Cell, Sheet, Summary};

use super::Outcome;

type Column = (&'static str, fn(&Summary) -> Option<Cell>);

const COLUMNS: &[Column] = &[
    ("angular_distortion (-)", |s| Some(s.largest_angular_distortion.as_ref()?.peak.value.into())),
    ("hogging (-)", |s| Some(s.largest_angular_distortion.as_ref()?.hogging.into())),
    ("sagging (-)", |s| Some(s.largest_angular_distortion.as_ref()?.sagging.into())),
    ("tilt (-)", |s| s.largest_angular_distortion.as_ref().map(|_| s.largest_tilt.into())),
    ("differential_settlement (m)", |s| Some(s.largest_differential_settlement.peak.value.into())),
    ("differential_settlement_time (day)", |s| Some(s.largest_differential_settlement.peak.day.into())),
    ("differential_settlement_at_end (m)", |s| Some(s.largest_differential_settlement.peak.at_end.into())),
    ("differential_settlement_between", |s| Some(s.largest_differential_settlement.between.into())),
    ("foundation_settlement (m)", |s| Some(s.largest_foundation_settlement.as_ref()?.peak.value.into())),
    ("ground_settlement (m)", |s| Some(s.largest_settlement.peak.value.into())),
    ("most_loaded_pile", |s| Some(s.most_loaded_pile.as_ref()?.name.as_str().into())),
    ("pile_force (kN)", |s| Some(s.most_loaded_pile.as_ref()?.force.value.into())),
    ("neutral_depth (m)", |s| Some(s.most_loaded_pile.as_ref()?.neutral_depth.into())),
    ("pile_tension (kN)", |s| Some(s.most_stretched_pile.as_ref()?.force.value.into())),
    ("bearing_ratio (-)", |s| Some(s.least_bearing_ratio.as_ref()?.value.into())),
    ("stress_ratio (-)", |s| Some(s.least_stress_ratio.as_ref()?.value.into())),
    ("yielded_tips", |s| s.most_loaded_pile.as_ref().map(|_| (s.yielded_tips.len() as f64).into())),
    ("first_tip_yield (day)", |s| Some(s.yielded_tips.first()?.day.into())),
    ("end (day)", |s| Some(s.end_day.into())),
    ("degree_of_consolidation (-)", |s| Some(s.degree_of_consolidation.into())),
    ("force_error (-)", |s| Some(s.force_error.into())),
    ("water_error (-)", |s| Some(s.water_error.into())),
];

pub fn summary(study: &Study, outcomes: &[Outcome]) -> Sheet {
    let axes = study.axes.iter().map(String::as_str);
    let columns =
        ["scenario"].into_iter().chain(axes).chain(["status", "verdict"]).chain(COLUMNS.iter().map(|column| column.0));
    let row = |(outcome, choices): (&Outcome, &Vec<String>)| {
        let summary = outcome.summary.as_ref();
        let names = [&outcome.scenario].into_iter().chain(choices).map(|name| Some(name.as_str().into()));
        let status = [
            Some(if summary.is_some() { "done" } else { "failed" }),
            summary.map(|summary| Verdict::of(summary, &study.limits).words()),
        ];
        let values = COLUMNS.iter().map(|(_, of)| summary.and_then(of));
        let file = outcome.file.as_ref().and_then(|path| path.file_name()?.to_str());
        let remarks = [file, outcome.error.as_deref().or(summary.map(|summary| summary.note.as_str()))];
        let text = |text: Option<&str>| text.map(Cell::from);
        names
            .chain(status.map(text))
            .chain(values)
            .chain(remarks.map(text))
            .map(|cell| cell.unwrap_or(Cell::Empty))
            .collect()
    };
    Sheet {
        columns: columns.chain(["file", "message"]).map(String::from).collect(),
        rows: outcomes.iter().zip(study.scenarios.iter().map(|scenario| &scenario.choices)).map(row).collect(),
    }
}

/// The results files that a stored table names; empty for a scenario that failed.
pub fn files(path: &Path) -> Result<Vec<String>, InputError> {
    let read = || -> Option<Vec<String>> {
        let mut reader = csv::Reader::from_path(path).ok()?;
        // An axis may have the same name, and comes earlier.
        let column = reader.headers().ok()?.iter().collect::<Vec<_>>().iter().rposition(|&name| name == "file")?;
        reader.records().map(|row| Some(row.ok()?.get(column)?.to_owned())).collect()
    };
    read().ok_or_else(|| {
        InputError::new(format!("{} is not the table of a study", path.display()), "Run `downdrag study` again.")
    })
}
