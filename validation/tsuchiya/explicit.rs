//! The paper's explicit scheme against the default one. The limit is 2%.

use downdrag_engine::Job;
use downdrag_input::Document;

use super::{LEVEL, MODEL, RIDGE};
use crate::harness::{at_most, largest, solve};

#[test]
fn agrees_with_the_default_scheme_at_the_papers_step() {
    for (name, base) in [("E-25", LEVEL), ("H-25", RIDGE)] {
        let coarse = [base, "mesh.size=[6, 6, 5]"];
        let default = solve(MODEL, &coarse);
        let explicit = solve(
            MODEL,
            &[&coarse[..], &["time.scheme=explicit", "time.step=16 h", "time.forced_removal=2000 day"]].concat(),
        );
        let mut errors = Vec::new();
        for history in ["probes/settlement", "frame/settlement"] {
            for day in [100.0, 500.0, 2000.0, 50000.0] {
                let [found, expected] =
                    [&explicit, &default].map(|run| run.by_item(history).unwrap().row(run.time(day)).to_owned());
                errors.extend(found / expected - 1.0);
            }
        }
        at_most(&format!("{name}, explicit against default"), largest(errors), 0.02);
    }
}

/// A separate implementation finds 0.055 day on these bricks.
#[test]
fn refuses_a_step_above_its_stability_limit_and_is_stable_just_below() {
    let mut document = Document::parse("model", MODEL).unwrap();
    document.assign("time={ end = '100 day', scheme = 'explicit', step = '16 h' }").unwrap();
    let message = Job::new(document).err().unwrap().to_string();
    let limit: f64 = message.split("stability limit, ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((limit / 0.055 - 1.0).abs() < 0.05, "{message}");

    let explicit =
        solve(MODEL, &[&format!("time={{ end = '30 day', scheme = 'explicit', step = '{} day' }}", 0.99 * limit)]);
    let default = solve(MODEL, &["time={ end = '30 day' }"]);
    let [found, expected] = [&explicit, &default].map(|run| run.settlements()[(run.last(), 2)]);
    at_most("explicit at 99% of its limit", (found / expected - 1.0).abs(), 0.02);
}
