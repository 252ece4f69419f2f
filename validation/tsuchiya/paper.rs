//! The statements of Tsuchiya (1986) with which we agree; docs/tsuchiya.md lists the others too.
//! The paper reads its numbers off plots, so days and ratios get 15%.

use std::collections::HashMap;
use std::path::Path;

use downdrag_input::Document;
use downdrag_model::Study;
use ndarray::{Array1, Array2};

use super::{LEVEL, MODEL};
use crate::harness::{Solved, at_most, largest, solve};

const TIPS: [&str; 5] = ["0", "25", "50", "250", "infinite"];
/// The piles of section Y0 at the centre and at the end.
const CENTRE: usize = 0;
const END: usize = 4;

fn study() -> HashMap<String, Solved> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../meshes/tsuchiya/study.toml");
    let scenarios = Study::read(&Document::open(&path).unwrap()).unwrap().scenarios;
    scenarios.into_iter().map(|scenario| (scenario.name, solve(&scenario.document.unwrap().text(), &[]))).collect()
}

/// End less centre, in mm: positive in hogging.
fn differential(run: &Solved) -> Array1<f64> {
    let settlements = run.by_item("frame/settlement").unwrap();
    (&settlements.column(END) - &settlements.column(CENTRE)) * 1e3
}

fn yield_days(run: &Solved) -> Array1<f64> {
    run.constant("piles/tip_yield_time").unwrap()
}

fn about(what: &str, found: f64, paper: f64) {
    at_most(&format!("{what}: {found:.3} against {paper}"), (found / paper - 1.0).abs(), 0.15);
}

#[test]
#[ignore = "long"]
fn the_eighteen_models_behave_as_the_paper_says() {
    let runs = study();
    assert_eq!(runs.len(), 18);
    let at_end = |name: &str| differential(&runs[name])[runs[name].last()];
    let peak = |name: &str| downdrag_assess::Peak::of(&runs[name], differential(&runs[name]).view());
    let moment = |name: &str| largest(runs[name].by_station("frame/members/end_moments").unwrap());
    for (name, run) in runs.iter().filter(|(name, _)| !name.ends_with("building")) {
        let (peak, days) = (peak(name), yield_days(run));
        println!(
            "{name}: differential {:.1} at the end, {:.1} on day {:.0}; moment {:.0}; tips {days:.0}",
            at_end(name),
            peak.value,
            peak.day,
            moment(name)
        );
    }

    let open = &runs["E-no building"];
    // Drained on both sides, 20 m from each, with cv = 0.2 m2/day.
    let errors = [100.0, 500.0, 2000.0, 50000.0]
        .map(|day| open.settlements()[(open.time(day), 0)] / 1.2 - crate::terzaghi::degree(day / 2.0));
    at_most("E without a building against Terzaghi, on 8 bricks", largest(errors), 0.03);

    assert!(TIPS.iter().all(|tip| peak(&format!("E-{tip}")).falls_again()));
    about("day of E-25's peak over that of its centre tip", peak("E-25").day / yield_days(&runs["E-25"])[CENTRE], 1.0);

    let ridge = &runs["H-25"];
    about("H-25 end tip yields on day", yield_days(ridge)[END], 80.0);
    assert_eq!(
        yield_days(ridge).iter().take(5).map(|day| day.is_finite()).collect::<Vec<_>>(),
        [false, false, true, true, true]
    );
    let tension = -ridge.pile_heads("piles/axial_force").unwrap()[(ridge.last(), END)] / 9.80665;
    println!("H-25 end pile's head tension: {tension:.1} tf");
    assert!(tension > 45.0);

    for tip in TIPS {
        let [level, ridge, valley] = ["E", "H", "S"].map(|layer| at_end(&format!("{layer}-{tip}")));
        assert!(ridge > level && level > 0.0 && (valley < 0.0 || tip == "0"), "{tip}");
    }
    assert!(at_end("E-25") > -at_end("S-25"));
    for layer in ["E", "H"] {
        let [friction, partly, stiffer, bearing] =
            ["0", "25", "50", "250"].map(|tip| at_end(&format!("{layer}-{tip}")));
        about(&format!("{layer}-25 over {layer}-0"), partly / friction, 2.0);
        assert!(partly > stiffer && stiffer > bearing && friction > bearing);
    }

    for (name, low, high) in [("E-0", 0.69, 0.76), ("E-25", 0.83, 0.90), ("E-infinite", 1.0, 1.0)] {
        let depths = runs[name].by_item("piles/equal_settlement_depth").unwrap();
        let parts: Vec<f64> =
            (CENTRE..=END).map(|pile| (depths[(runs[name].last(), pile)] / 40.0 * 100.0).round() / 100.0).collect();
        assert!(parts.iter().all(|part| (low..=high).contains(part)), "{name}: {parts:?}");
    }

    for layer in ["E", "H", "S"] {
        assert!(TIPS.iter().all(|tip| moment(&format!("{layer}-25")) >= moment(&format!("{layer}-{tip}"))));
    }
    for (name, run) in runs.iter().filter(|(name, _)| !name.ends_with("building")) {
        let (kinds, forces): (_, Array2<f64>) =
            (run.names("frame/members/kind").unwrap(), run.by_item("frame/members/axial_force").unwrap());
        let in_foundation = kinds.iter().zip(forces.row(run.last())).filter(|(kind, _)| *kind == "foundation_beam");
        assert!(in_foundation.map(|(_, &force)| force).fold(0.0, f64::min) < -100.0, "{name}");
    }
}

#[test]
fn on_coarser_bricks_the_tips_of_e_25_yield_on_the_papers_days() {
    let days = yield_days(&solve(MODEL, &[LEVEL, "mesh.size=[6, 6, 5]"]));
    about("E-25 end tip, 6 m bricks", days[END], 40.0);
    about("E-25 centre tip, 6 m bricks", days[CENTRE], 150.0);
}
