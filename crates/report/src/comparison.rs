//! The table and the plots that compare scenarios.

use downdrag_assess::words::one_in;
use downdrag_assess::{Assessment, Summary, Verdict};
use downdrag_input::text::figure;
use downdrag_model::Limits;

use crate::Result;
use crate::page::{Cell, Table};
use crate::piles::ratio_cell;
use crate::plot::{COLOURS, FAINT, Figure, Plot, Shape, Width};
use crate::scale::Spacing;

pub fn ranking_table(runs: &[Assessment], limits: &Limits, details: usize) -> Table {
    let measure =
        |of: fn(&Summary) -> Option<f64>, run: &Assessment, text: &dyn Fn(f64) -> String, limit: Option<f64>| {
            let Some(value) = of(&run.summary) else { return Cell::from("–") };
            let all = || runs.iter().filter_map(|run| of(&run.summary));
            let several = runs.len() > 1;
            Cell {
                text: text(value),
                remark: if several {
                    format!("#{}", 1 + all().filter(|&other| other > value).count())
                } else {
                    String::new()
                },
                tone: if limit.is_some_and(|limit| value > limit) { "warn" } else { "" },
                bar: several.then(|| (100.0 * value / all().fold(1e-6, f64::max)).round() as u32),
                link: None,
            }
        };
    let row = |(rank, run): (usize, &Assessment)| {
        let summary = &run.summary;
        let share = |value: f64| format!("{:.0}%", 100.0 * value / limits.serviceability);
        let tone = match run.verdict {
            Verdict::NotJudged => "",
            Verdict::Within => "fine",
            Verdict::PastServiceability => "warn",
            Verdict::PastUltimate | Verdict::Incomplete => "bad",
        };
        let unfinished = !summary.complete && run.verdict != Verdict::Incomplete;
        vec![
            (rank + 1).to_string().into(),
            Cell { link: (rank < details && runs.len() > 1).then_some(rank), ..run.name.as_str().into() },
            Cell {
                tone,
                remark: if unfinished { "run incomplete".into() } else { String::new() },
                ..run.verdict.words().into()
            },
            Cell {
                remark: if summary.largest_tilt > 1e-4 {
                    format!("tilt {}", one_in(summary.largest_tilt))
                } else {
                    String::new()
                },
                ..summary.largest_angular_distortion.as_ref().map_or("–".into(), |distortion| distortion.words()).into()
            },
            Cell { remark: String::new(), ..measure(Summary::severity, run, &share, None) },
            measure(
                Summary::foundation_differential,
                run,
                &|metres| format!("{:.1}", metres * 1e3),
                limits.differential_settlement,
            ),
            measure(Summary::largest_pile_force, run, &|force| format!("{force:.0}"), limits.pile_force),
            ratio_cell(
                [&summary.least_bearing_ratio, &summary.least_stress_ratio]
                    .map(|ratio| ratio.as_ref().map_or(f64::NAN, |ratio| ratio.value)),
            ),
            figure(summary.largest_settlement.peak.value * 1e3).into(),
        ]
    };
    Table {
        caption: String::new(),
        headings: vec![
            "Rank",
            "Scenario",
            "Verdict",
            "Angular distortion",
            "Share of limit",
            "Differential settlement (mm)",
            "Pile force (kN)",
            "Bearing, stress ratio",
            "Ground settlement (mm)",
        ],
        rows: runs.iter().enumerate().map(row).collect(),
    }
}

/// A history that is drawn for every run.
struct Compared {
    title: &'static str,
    axis: &'static str,
    history: fn(&Assessment) -> Vec<f64>,
}

/// Draws the worst few in colour over the rest in grey.
pub fn comparison_figures(runs: &[Assessment]) -> Result<Vec<Figure>> {
    let founded: Vec<&Assessment> = runs.iter().filter(|run| run.summary.foundation_differential().is_some()).collect();
    let shown = if founded.is_empty() { runs.iter().collect() } else { founded };
    let quantities = [
        Compared {
            title: "Differential settlement through time",
            axis: "Differential settlement (mm)",
            history: |run| run.differential_settlements.iter().map(|metres| metres * 1e3).collect(),
        },
        Compared {
            title: "Largest pile force through time",
            axis: "Axial force (kN)",
            history: |run| run.pile_forces.clone(),
        },
    ];
    let mut figures = Vec::new();
    for Compared { title, axis, history } in quantities {
        if runs.len() < 2 || shown.iter().all(|run| history(run)[0].is_nan()) {
            continue;
        }
        let mut plot = Plot::new(title, Width::Half, ("Time (day)", Spacing::Logarithmic), (axis, Spacing::FromZero));
        let points = |run: &Assessment| run.days.iter().copied().zip(history(run)).collect::<Vec<_>>();
        for run in shown.iter().skip(COLOURS.len()) {
            plot.add(Shape::Solid, FAINT, "the others", points(run));
        }
        for (rank, (run, colour)) in shown.iter().zip(COLOURS).enumerate() {
            plot.add(if rank < 3 { Shape::Solid } else { Shape::Dashed }, colour, &run.name, points(run));
        }
        figures.push(plot.draw()?);
    }
    Ok(figures)
}
