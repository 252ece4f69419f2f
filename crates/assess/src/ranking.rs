//! The ranking of several runs, and what it shows.

use std::path::{Path, PathBuf};

use downdrag_model::Limits;
use downdrag_results::Results;

use crate::Result;
use crate::foundation::differential_settlement;
use crate::summary::Summary;
use crate::verdict::Verdict;
use crate::words::{millimetres, one_in};

/// The little that is kept of every run in a comparison.
pub struct Assessment {
    pub path: PathBuf,
    pub name: String,
    pub summary: Summary,
    pub verdict: Verdict,
    pub days: Vec<f64>,
    pub differential_settlements: Vec<f64>,
    /// This is the largest in any pile on each day. It is NaN if there are no piles.
    pub pile_forces: Vec<f64>,
}

impl Assessment {
    pub fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let results = Results::open(path)?;
        let summary = Summary::of(&results)?;
        let forces = results.largest_axial_forces()?;
        let largest = forces.rows().into_iter().map(|piles| piles.fold(f64::NAN, |most, &force| most.max(force)));
        let (_, differential) = differential_settlement(&results)?;
        Ok(Self {
            path: path.to_owned(),
            name: summary.title.clone(),
            verdict: Verdict::of(&summary, limits),
            summary,
            differential_settlements: differential.to_vec(),
            pile_forces: largest.collect(),
            days: results.days,
        })
    }
}

/// Puts the worst first, and gives each a name of its own.
pub fn rank(mut runs: Vec<Assessment>) -> Vec<Assessment> {
    let titles: Vec<String> = runs.iter().map(|run| run.name.clone()).collect();
    let names: Vec<_> = runs.iter().map(|run| run.path.file_name().map(ToOwned::to_owned)).collect();
    for run in &mut runs {
        if run.name.trim().is_empty() || titles.iter().filter(|title| **title == run.name).count() > 1 {
            let is_unique = names.iter().filter(|name| name.as_deref() == run.path.file_name()).count() == 1;
            let shown = if is_unique { run.path.file_stem().unwrap_or_default() } else { run.path.as_os_str() };
            run.name = shown.to_string_lossy().into_owned();
        }
    }
    let key = |run: &Assessment| {
        let summary = &run.summary;
        // Distortion at the level of rounding must not decide the order.
        let distortion = summary.severity().map(|value| (value * 1e7).round());
        (
            run.verdict,
            distortion,
            summary.foundation_differential(),
            summary.largest_pile_force(),
            summary.largest_differential_settlement.peak.value,
        )
    };
    runs.sort_by(|a, b| key(b).partial_cmp(&key(a)).unwrap_or(std::cmp::Ordering::Equal));
    runs
}

/// Says in a few sentences what the ranked runs show.
pub fn finding(runs: &[Assessment]) -> String {
    let describe = |run: &Assessment| {
        let summary = &run.summary;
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
        parts.extend(summary.largest_pile_force().map(|force| format!("pile force up to {force:.0} kN")));
        parts.join(", ")
    };
    let count = |verdict| runs.iter().filter(|run| run.verdict == verdict).count();
    let ultimate = count(Verdict::PastUltimate);
    let within = count(Verdict::Within);
    let judged = ultimate + within + count(Verdict::PastServiceability);
    let finding = match (runs, runs.iter().find(|run| run.verdict != Verdict::Incomplete)) {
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
