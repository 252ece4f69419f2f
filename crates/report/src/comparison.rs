//! The ranking of scenarios against the limits.

use std::path::{Path, PathBuf};

use downdrag_model::Limits;
use downdrag_results::words::{figure, millimetres, one_in};
use downdrag_results::{Results, Summary};
use serde::Serialize;

use crate::Result;
use crate::page::{Cell, Table};
use crate::piles::ratio_cell;
use crate::plot::{COLOURS, FAINT, Figure, Plot, Shape, Width};
use crate::scale::Spacing;

/// From the least to the most worrying.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
pub enum Verdict {
    /// There is no building, or no limit applies to what there is.
    NotJudged,
    Within,
    PastServiceability,
    Incomplete,
    PastUltimate,
}

impl Verdict {
    pub fn of(summary: &Summary, limits: &Limits) -> Self {
        let distortion = severity(summary);
        let differential =
            differential(summary).zip(limits.differential_settlement).map(|(value, limit)| value > limit);
        let overloaded = force(summary).zip(limits.pile_force).map(|(value, limit)| value > limit);
        let passes = |limit: f64| distortion.is_some_and(|value| value > limit);
        if passes(limits.ultimate) || overloaded == Some(true) {
            Self::PastUltimate
        } else if !summary.complete {
            Self::Incomplete
        } else if passes(limits.serviceability) || summary.largest_tilt > limits.tilt || differential == Some(true) {
            Self::PastServiceability
        } else if distortion.is_some() || differential.or(overloaded).is_some() {
            Self::Within
        } else {
            Self::NotJudged
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Incomplete => "Run incomplete",
            Self::NotJudged => "No frame to judge",
            Self::Within => "Within limits",
            Self::PastServiceability => "Past serviceability limit",
            Self::PastUltimate => "Past ultimate limit",
        }
    }
}

fn severity(summary: &Summary) -> Option<f64> {
    summary.largest_angular_distortion.as_ref().map(|distortion| distortion.severity())
}

/// Of the foundation: open ground is not ranked against a building.
fn differential(summary: &Summary) -> Option<f64> {
    let differential = &summary.largest_differential_settlement;
    differential.is_of_foundation().then_some(differential.peak.value)
}

fn force(summary: &Summary) -> Option<f64> {
    summary.most_loaded_pile.as_ref().map(|pile| pile.force.value)
}

/// The little that is kept of every run.
pub struct Outline {
    pub path: PathBuf,
    pub name: String,
    pub summary: Summary,
    verdict: Verdict,
    days: Vec<f64>,
    /// Differential settlement in mm, and the largest pile force.
    histories: [Vec<f64>; 2],
}

impl Outline {
    pub fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let results = Results::open(path)?;
        let summary = results.summary()?;
        let forces = results.largest_axial_forces()?;
        let forces =
            forces.rows().into_iter().map(|piles| piles.fold(f64::NAN, |most, &force| most.max(force))).collect();
        let histories = [results.differential_settlement()?.1.iter().map(|metres| metres * 1e3).collect(), forces];
        let verdict = Verdict::of(&summary, limits);
        Ok(Self { path: path.to_owned(), name: summary.title.clone(), verdict, summary, days: results.days, histories })
    }
}

/// Worst first, each with a name of its own.
pub fn rank(mut outlines: Vec<Outline>) -> Vec<Outline> {
    let titles: Vec<String> = outlines.iter().map(|outline| outline.name.clone()).collect();
    let names: Vec<_> = outlines.iter().map(|outline| outline.path.file_name().map(ToOwned::to_owned)).collect();
    for outline in &mut outlines {
        if outline.name.trim().is_empty() || titles.iter().filter(|title| **title == outline.name).count() > 1 {
            let is_unique = names.iter().filter(|name| name.as_deref() == outline.path.file_name()).count() == 1;
            let shown = if is_unique { outline.path.file_stem().unwrap_or_default() } else { outline.path.as_os_str() };
            outline.name = shown.to_string_lossy().into_owned();
        }
    }
    let key = |outline: &Outline| {
        let summary = &outline.summary;
        // Distortion at the level of rounding must not decide the order.
        let distortion = severity(summary).map(|value| (value * 1e7).round());
        (
            outline.verdict,
            distortion,
            differential(summary),
            force(summary),
            summary.largest_differential_settlement.peak.value,
        )
    };
    outlines.sort_by(|a, b| key(b).partial_cmp(&key(a)).unwrap_or(std::cmp::Ordering::Equal));
    outlines
}

pub fn finding(outlines: &[Outline]) -> String {
    let describe = |outline: &Outline| {
        let summary = &outline.summary;
        let spread = &summary.largest_differential_settlement;
        let mut parts =
            vec![format!("differential settlement {} between {}", millimetres(spread.peak.value), spread.between)];
        parts.extend(
            summary
                .largest_angular_distortion
                .as_ref()
                .map(|distortion| format!("angular distortion {}", distortion.words())),
        );
        parts.extend((summary.largest_tilt > 1e-4).then(|| format!("tilt {}", one_in(summary.largest_tilt))));
        parts.extend(force(summary).map(|force| format!("pile force up to {force:.0} kN")));
        parts.join(", ")
    };
    let count = |verdict| outlines.iter().filter(|outline| outline.verdict == verdict).count();
    let (ultimate, within) = (count(Verdict::PastUltimate), count(Verdict::Within));
    let judged = ultimate + within + count(Verdict::PastServiceability);
    let finding = match (outlines, outlines.iter().find(|outline| outline.verdict != Verdict::Incomplete)) {
        ([], _) => return "No scenario has results.".into(),
        ([only], _) => return format!("{}: {}.", only.verdict.words(), describe(only)),
        (_, None) => return "No run has reached its end, so none is judged.".into(),
        (_, Some(worst)) if judged == 0 => format!("The worst scenario is {}: {}.", worst.name, describe(worst)),
        (_, Some(worst)) => format!(
            "The worst scenario is {}: {}. Of the {judged} judged, {within} stay within the limits, {} go past a serviceability limit \
             only, and {ultimate} past an ultimate limit.",
            worst.name,
            describe(worst),
            judged - within - ultimate
        ),
    };
    match count(Verdict::Incomplete) {
        0 => finding,
        left_out => format!("{finding} That leaves out {left_out} incomplete run(s), which may prove worse."),
    }
}

pub fn describe_limits(limits: &Limits) -> String {
    let [service, ultimate] = [limits.serviceability, limits.ultimate]
        .map(|limit| format!("{} ({} hogging)", one_in(limit), one_in(limit / 2.0)));
    let mut text = format!(
        "Angular distortion is the slope between neighbouring columns less the tilt. Its limits are {service} for serviceability \
         and {ultimate} for the ultimate state; the halving for hogging follows Eurocode 7, Annex H. Scenarios are ranked by verdict, then by the \
         share of the serviceability limit that they use; # gives the rank by the other two measures. All values are the largest \
         at any time. The serviceability limit on tilt is {}. Sugimura's ratios, which should be at least 1.2 for bearing and 1 \
         for stress, are the least in any pile and are not part of the verdict.",
        one_in(limits.tilt)
    );
    text.extend(
        limits
            .differential_settlement
            .map(|limit| format!(" The serviceability limit on differential settlement is {}.", millimetres(limit))),
    );
    text.extend(limits.pile_force.map(|limit| format!(" The ultimate limit on pile force is {limit:.0} kN.")));
    text
}

pub fn ranking_table(outlines: &[Outline], limits: &Limits, details: usize) -> Table {
    let measure =
        |of: fn(&Summary) -> Option<f64>, outline: &Outline, text: &dyn Fn(f64) -> String, limit: Option<f64>| {
            let Some(value) = of(&outline.summary) else { return Cell::from("–") };
            let all = || outlines.iter().filter_map(|outline| of(&outline.summary));
            let several = outlines.len() > 1;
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
    let row = |(rank, outline): (usize, &Outline)| {
        let summary = &outline.summary;
        let share = |value: f64| format!("{:.0}%", 100.0 * value / limits.serviceability);
        let tone = match outline.verdict {
            Verdict::NotJudged => "",
            Verdict::Within => "fine",
            Verdict::PastServiceability => "warn",
            Verdict::PastUltimate | Verdict::Incomplete => "bad",
        };
        let unfinished = !summary.complete && outline.verdict != Verdict::Incomplete;
        vec![
            (rank + 1).to_string().into(),
            Cell { link: (rank < details && outlines.len() > 1).then_some(rank), ..outline.name.as_str().into() },
            Cell {
                tone,
                remark: if unfinished { "run incomplete".into() } else { String::new() },
                ..outline.verdict.words().into()
            },
            Cell {
                remark: if summary.largest_tilt > 1e-4 {
                    format!("tilt {}", one_in(summary.largest_tilt))
                } else {
                    String::new()
                },
                ..summary.largest_angular_distortion.as_ref().map_or("–".into(), |distortion| distortion.words()).into()
            },
            Cell { remark: String::new(), ..measure(severity, outline, &share, None) },
            measure(differential, outline, &|metres| format!("{:.1}", metres * 1e3), limits.differential_settlement),
            measure(force, outline, &|force| format!("{force:.0}"), limits.pile_force),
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
        rows: outlines.iter().enumerate().map(row).collect(),
    }
}

/// The worst few in colour over the rest in grey.
pub fn comparison_figures(outlines: &[Outline]) -> Result<Vec<Figure>> {
    let founded: Vec<&Outline> = outlines.iter().filter(|outline| differential(&outline.summary).is_some()).collect();
    let shown = if founded.is_empty() { outlines.iter().collect() } else { founded };
    let quantities = [
        ("Differential settlement through time", "Differential settlement (mm)"),
        ("Largest pile force through time", "Axial force (kN)"),
    ];
    let mut figures = Vec::new();
    for (quantity, (title, axis)) in quantities.into_iter().enumerate() {
        if outlines.len() < 2 || shown.iter().all(|outline| outline.histories[quantity][0].is_nan()) {
            continue;
        }
        let mut plot = Plot::new(title, Width::Half, ("Time (day)", Spacing::Logarithmic), (axis, Spacing::FromZero));
        let points = |outline: &Outline| {
            outline.days.iter().copied().zip(outline.histories[quantity].clone()).collect::<Vec<_>>()
        };
        for outline in shown.iter().skip(COLOURS.len()) {
            plot.add(Shape::Solid, FAINT, "the others", points(outline));
        }
        for (rank, (outline, colour)) in shown.iter().zip(COLOURS).enumerate() {
            plot.add(if rank < 3 { Shape::Solid } else { Shape::Dashed }, colour, &outline.name, points(outline));
        }
        figures.push(plot.draw()?);
    }
    Ok(figures)
}
