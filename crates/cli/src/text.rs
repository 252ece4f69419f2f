//! Results as text for people.

use std::path::Path;
use std::time::Duration;

use downdrag_engine::{Overview, Run, in_bytes};
use downdrag_results::{Peak, Summary};

/// Four significant figures, or all the digits before the point.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-3..1e9 => {
            let text = format!("{value:.*}", (3 - value.abs().log10().floor() as i32).max(0) as usize);
            if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
        }
        _ => format!("{value:.3e}"),
    }
}

/// Users' text with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn table(title: &str, rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    let lines = rows.iter().map(|(label, value)| format!("  {label:width$}  {value}"));
    (!title.is_empty()).then(|| title.to_owned()).into_iter().chain(lines).map(|line| printable(&line) + "\n").collect()
}

pub fn overview(overview: &Overview) -> String {
    let layers = overview.layers.iter().map(|layer| {
        let (thickness, cv, per_year) = (figure(layer.greatest_thickness), figure(layer.cv), figure(layer.cv * 365.25));
        let values =
            format!("up to {thickness} m thick, mv {:.3e} 1/kPa, cv {cv} m2/day ({per_year} m2/year)", layer.mv);
        (format!("Layer {}", layer.name), values)
    });
    let (&Overview { bricks, piles, beams, .. }, [x, y, z]) = (overview, overview.grid);
    let mesh = [
        ("Mesh".into(), format!("{bricks} bricks on a {x} x {y} x {z} grid, {piles} piles, {beams} beam elements")),
        (
            "Size".into(),
            format!("{} unknowns, about {} of memory", overview.unknowns, in_bytes(overview.memory_bytes as f64)),
        ),
    ];
    table(&overview.title, &layers.chain(mesh).collect::<Vec<_>>()) + "The model is valid.\n"
}

fn millimetres(metres: f64) -> String {
    format!("{:.*} mm", if metres.abs() < 0.01 { 2 } else { 1 }, metres * 1e3)
}

fn one_in(ratio: f64) -> String {
    if ratio < 1e-6 { "none".into() } else { format!("1/{:.0}", 1.0 / ratio) }
}

/// When a peak comes, and what is left of it if it falls again.
fn when(peak: &Peak, show: fn(f64) -> String) -> String {
    let day = figure(peak.day);
    if peak.at_end < 0.99 * peak.value {
        format!("on day {day} ({} at the end)", show(peak.at_end))
    } else {
        format!("by day {day}")
    }
}

fn summary_rows(summary: &Summary) -> Vec<(&'static str, String)> {
    let settlement = |peak: &Peak, [x, y]: [f64; 2]| {
        format!("{} at x = {}, y = {} m {}", millimetres(peak.value), figure(x), figure(y), when(peak, millimetres))
    };
    let mut rows = vec![(
        "Largest settlement, ground",
        settlement(&summary.largest_settlement.peak, summary.largest_settlement.at),
    )];
    if let Some(foundation) = &summary.largest_foundation_settlement {
        rows.push(("Largest settlement, foundation", settlement(&foundation.peak, foundation.at)));
    }
    let (peak, between) =
        (&summary.largest_differential_settlement.peak, summary.largest_differential_settlement.between);
    rows.push((
        "Largest differential settlement",
        format!("{} between {between} {}", millimetres(peak.value), when(peak, millimetres)),
    ));
    if let Some(distortion) = &summary.largest_angular_distortion {
        let peak = &distortion.peak;
        let value = if peak.value < 1e-6 {
            one_in(0.0)
        } else {
            format!("{}, {}, {}", one_in(peak.value), distortion.shape, when(peak, one_in))
        };
        rows.push(("Largest angular distortion", value));
    }
    if let Some(pile) = &summary.most_loaded_pile {
        let kilonewtons = |force| format!("{force:.0} kN");
        let (force, day) = (kilonewtons(pile.force.value), when(&pile.force, kilonewtons));
        rows.push((
            "Most loaded pile",
            format!("{}: {force} {day}, neutral depth {:.1} m", pile.name, pile.neutral_depth),
        ));
        let first = |tip: &str, day| format!("{}, first {tip} on day {}", summary.yielded_tips.len(), figure(day));
        rows.push((
            "Pile tips that yield",
            summary.yielded_tips.first().map_or("none".into(), |tip| first(&tip.pile, tip.day)),
        ));
    }
    rows.push((
        "End",
        format!("day {}, {:.1}% consolidated", figure(summary.end_day), 100.0 * summary.degree_of_consolidation),
    ));
    rows.push((
        "Largest balance errors",
        format!("force {:.0e}, water {:.0e}", summary.force_error, summary.water_error),
    ));
    rows
}

pub fn run(run: &Run, output: &Path, elapsed: Duration) -> String {
    let mut rows = summary_rows(&run.summary);
    let Run { unknowns, steps, solves, factorisations, .. } = run;
    let seconds = elapsed.as_secs_f64();
    rows.push((
        "Work",
        format!("{unknowns} unknowns, {steps} steps, {solves} solves, {factorisations} factorisations, {seconds:.1} s"),
    ));
    rows.push(("Results", output.display().to_string()));
    table(&run.summary.title, &rows.into_iter().map(|(label, value)| (label.into(), value)).collect::<Vec<_>>())
}
