//! The error that `mesh.accuracy` states, against closed forms and against much finer runs.

mod site;

use std::f64::consts::PI;

use downdrag_assess::headline::Headline;
use downdrag_results::Accuracy;

use crate::harness::{Solved, at_most, keep, refusal, solve};

/// Ten metres of clay that drains at the top, with mv = 1/1000 m2/kN and cv = 0.1 m2/day, under 100 kPa.
const COLUMN: &str = "format = 1
site = { x = [0, 1], y = [0, 1] }
drainage = { top = 'drained', base = 'sealed' }
load = [{ kind = 'surcharge', pressure = '100 kPa' }]
time = { end = '500 day', outputs = ['5 day'] }
[[layer]]
name = 'clay'
bottom = 10
submerged_unit_weight = '7 kN/m3'
consolidation_coefficient = '0.1 m2/day'
material = { model = 'elastic', young_modulus = '1000 kPa', poisson_ratio = 0 }
";

const FOOTING: &str = include_str!("../../meshes/footing.toml");

fn accuracy(run: &Solved) -> Accuracy {
    run.summary().accuracy.expect("it has an estimate")
}

fn terzaghi(day: f64) -> f64 {
    let roots = (0..200).map(|n| PI * (f64::from(n) + 0.5));
    1.0 - roots.map(|root| 2.0 / (root * root) * (-root * root * day / 1000.0).exp()).sum::<f64>()
}

#[test]
fn early_settlement_meets_the_closed_form_within_the_stated_error() {
    for (request, percent) in [("mesh.accuracy=5 %", 5.0), ("mesh.accuracy=0.3 %", 0.3)] {
        let found = accuracy(&solve(COLUMN, &[request]));
        assert!(found.is_met() && found.change_if_wider.is_none());
        let settlements: Vec<_> = found.figures.iter().filter(|figure| figure.name == "ground_settlement").collect();
        assert_eq!(settlements.len(), 2);
        for figure in settlements {
            let right = terzaghi(figure.day.unwrap_or(500.0));
            at_most("error against Terzaghi", (figure.value / right - 1.0).abs(), percent / 100.0);
            at_most("true error over the estimate", (figure.value - right).abs() / figure.error, 2.0);
        }
    }
}

#[test]
fn the_last_run_of_a_search_stores_its_fields_at_every_step() {
    let run = solve(COLUMN, &["mesh.accuracy=1 %"]);
    assert!(accuracy(&run).runs > 3);
    assert_eq!(run.dataset::<ndarray::Ix1>("VTKHDF/Steps/Values").unwrap().to_vec(), run.days);
}

#[test]
fn a_run_without_an_estimate_says_so() {
    let summary = solve(COLUMN, &[]).summary();
    let says_none = |(label, words): &(&str, String)| *label == "Estimated error" && words.starts_with("none");
    assert!(summary.accuracy.is_none() && summary.statements(Default::default(), None).iter().any(says_none));
}

#[test]
fn a_narrow_site_is_told_from_a_wide_one() {
    let strip = ["-mesh.size", "mesh.accuracy=5 %", "-load.0.y", "site.y=[0, 1]", "-time.step", "-time.scheme"];
    let [narrow, wide] =
        ["site.x=[0, 20]", "site.x=[0, 200]"].map(|site| solve(FOOTING, &[&strip[..], &[site]].concat()));
    assert!(narrow.warns(&["too narrow"]) && !wide.warns(&["too narrow"]));
    let [narrow_settlement, wide_settlement] = [&narrow, &wide].map(|run| accuracy(run).figures[0].value);
    let foreseen = accuracy(&narrow).figures[0].change_if_wider.unwrap();
    at_most("change on a wider site", (foreseen / (wide_settlement - narrow_settlement) - 1.0).abs(), 0.2);
}

#[test]
fn a_side_that_cannot_move_is_named_and_the_site_is_not_called_wide_enough() {
    let site = "site.x=[0, 60]";
    let load = "load.0.x=[40, 60]";
    let run = solve(COLUMN, &[site, load, "mesh.accuracy=20 %", "-time.outputs"]);
    assert_eq!(accuracy(&run).untested_sides, ["x_max"]);
    assert!(accuracy(&run).change_if_wider.is_some() && run.warns(&["not tested at x_max"]));
}

#[test]
fn a_request_that_cannot_be_understood_or_met_is_refused() {
    assert!(refusal(COLUMN, &["mesh.accuracy=0.02"]).contains("\"2 %\""));
    let explicit = ["mesh.accuracy=2 %", "time.scheme=explicit", "time.step=0.01 day"];
    assert!(refusal(COLUMN, &explicit).contains("explicit scheme"));
    assert!(refusal(COLUMN, &["mesh.accuracy=2 %", "time.step=100 day"]).contains("fixed `time.step`"));
}

/// Gives the largest true error of any figure over its estimate, and the largest true error over the request.
fn check_against_finer_run(seed: u64) -> [f64; 2] {
    const REQUEST: f64 = 0.03;
    let model = site::generate(seed);
    keep(&format!("accuracy-{seed}.toml"), model.as_bytes());
    let run = solve(&model, &["mesh.accuracy=3 %"]);
    let found = accuracy(&run);
    let bricks = |run: &Solved| run.dataset::<ndarray::Ix1>("VTKHDF/Types").unwrap().len();
    // The finer run comes from the ordinary mesher, and has at least eight times the cells in space or four in a plane.
    let usual = crate::harness::check(&model, &[]).unwrap();
    let dimensions = usual.grid.iter().filter(|&&cells| cells > 1).count() as f64;
    let refinement = (2.0 * (bricks(&run) as f64 / usual.bricks as f64).powf(1.0 / dimensions)).max(1.5);
    let finer =
        solve(&model, &[&format!("mesh.refinement={refinement}"), "time.tolerance=0.001", "output.every=outputs"]);
    let outputs: Vec<f64> = found.figures.iter().filter_map(|figure| figure.day).collect();
    let mut worst = [0.0_f64; 2];
    for (figure, right) in found.figures.iter().zip(Headline::all(&finer, &outputs).unwrap()) {
        let [error, estimate] = [(figure.value - right.value).abs(), figure.error].map(|error| error / right.scale);
        let Headline { name, value, scale, .. } = right;
        println!("  {name} of {value:e} in {scale:e}: error {:.2}%, estimate {:.2}%", 100.0 * error, 100.0 * estimate);
        worst = [worst[0].max(error / estimate), worst[1].max(error / REQUEST)];
    }
    println!("site {seed}: {} runs, {} and {} cells, worst {worst:.2?}", found.runs, bricks(&run), bricks(&finer));
    worst
}

#[test]
#[ignore = "long"]
fn the_true_error_is_within_twice_the_estimate_on_thirty_sites() {
    let worst: Vec<[f64; 2]> = crate::harness::chosen_seeds(0..30).into_iter().map(check_against_finer_run).collect();
    println!("sites over the request: {}", worst.iter().filter(|[_, of_request]| *of_request > 1.0).count());
    at_most("sites beyond twice the estimate", worst.iter().filter(|[ratio, _]| *ratio > 2.0).count() as f64, 2.0);
}
