//! `pile`, the single-pile methods.

use downdrag_engine::check_page;
use downdrag_input::Document;
use downdrag_input::text::figure;
use downdrag_pile_methods::{Answer, METHODS, Sheet};

use crate::arguments::Pile;
use crate::commands::{json, print, warn};
use crate::failure::Failure;
use crate::text;

pub fn pile(arguments: &Pile) -> Result<(), Failure> {
    let method = METHODS.iter().find(|method| method.name == arguments.method).expect("only these names are offered");
    let mut document = Document::open(&arguments.file)?;
    arguments.set.iter().try_for_each(|assignment| document.assign(assignment))?;
    arguments.plot.iter().try_for_each(|page| check_page(page, arguments.force))?;
    let answer = method.run(&document).map_err(downdrag_engine::Error::from)?;
    warn(&answer.warnings);
    if let Some(page) = &arguments.plot {
        std::fs::write(page, downdrag_report::method_page(&answer)?)?;
    }
    print(&if arguments.json { json(&answer.json()) } else { describe(&answer) })
}

fn describe(answer: &Answer) -> String {
    let findings: Vec<_> = answer
        .findings
        .iter()
        .map(|finding| (finding.label(), format!("{} {}", figure(finding.values[0]), finding.unit)))
        .collect();
    let verdict = answer.verdict.iter().map(|verdict| format!("{verdict}\n"));
    [text::table(&answer.title, &findings)]
        .into_iter()
        .chain(verdict)
        .chain(answer.sheets.iter().map(columns))
        .collect()
}

fn columns(sheet: &Sheet) -> String {
    let line = |cell: &dyn Fn(usize) -> String| {
        let cells =
            sheet.columns.iter().enumerate().map(|(n, column)| format!("  {:>1$}", cell(n), column.name.len().max(9)));
        cells.collect::<String>() + "\n"
    };
    let number =
        |value: f64| if value.is_finite() { figure(if value.abs() < 1e-7 { 0.0 } else { value }) } else { "-".into() };
    let rows = (0..sheet.columns[0].values.len())
        .step_by(sheet.stride)
        .map(|row| line(&|n| number(sheet.columns[n].values[row])));
    format!(
        "\n{}{}{}",
        line(&|n| sheet.columns[n].label()),
        line(&|n| sheet.columns[n].unit.clone()),
        rows.collect::<String>()
    )
}
