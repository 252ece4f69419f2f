//! Soil follows what was typed.

use super::LIMIT;
use crate::harness::{at_most, check, largest, meets, refusal, solve};

const CREEP: &str = include_str!("ground/drained-stage-creep.toml");

#[test]
fn any_at_rest_ratio_gives_the_typed_line() {
    for ratio in [0.4, 0.8, 1.0, 1.5] {
        let run =
            solve(include_str!("ground/k0-raises-yield-stress.toml"), &[&format!("layer.clay.at_rest_ratio={ratio}")]);
        meets(&format!("K0 of {ratio}, mm"), run.final_millimetres(), 303.0, 5e-3);
    }
}

#[test]
fn a_refusal_names_the_nearest_value_that_works() {
    let large = "layer.clay.material.swelling_index=0.45";
    let cure = refusal(CREEP, &[large]);
    for key in ["swelling_index", "poisson_ratio"] {
        let (_, after) = cure.split_once(&format!("{key} = ")).unwrap();
        let value = after.split([',', ' ']).next().unwrap().trim_end_matches('.');
        check(CREEP, &[large, &format!("layer.clay.material.{key}={value}")]).unwrap();
    }
}

#[test]
fn overconsolidated_clay_creeps_by_its_isotache() {
    at_most(
        "creep at an OCR of 6, m",
        largest(solve(include_str!("ground/creep-heaves.toml"), &[]).settlements()),
        1e-6,
    );
    meets(
        "creep at an OCR of 2, mm",
        solve(include_str!("ground/creep-too-fast.toml"), &[]).final_millimetres(),
        8.8,
        LIMIT,
    );
}

#[test]
fn clay_creeps_through_the_whole_of_a_drained_stage() {
    meets("a drained stage of 50 years, mm", solve(CREEP, &[]).final_millimetres(), 530.0, 5e-3);
}

#[test]
fn a_soft_band_counts_on_any_mesh() {
    let model = include_str!("ground/profile-band-missed.toml");
    for size in [15.0, 3.0, 1.5] {
        meets(
            "a soft band, mm",
            solve(model, &[&format!("mesh.size=[1, 1, {size}]")]).final_millimetres(),
            157.5,
            1e-3,
        );
    }
    let clay = "layer.clay.material={ model = 'soft_clay', compression_index = 0.6, swelling_index = 0.06, void_ratio = 1.5, \
                friction_angle = '28 deg', poisson_ratio = 0.2, overconsolidation_margin = \
                [[5.4, '80 kPa'], [5.4, '0 kPa'], [6.6, '0 kPa'], [6.6, '80 kPa']] }";
    let [coarse, fine] =
        [3.0, 0.1].map(|size| solve(model, &[clay, &format!("mesh.size=[1, 1, {size}]")]).final_millimetres());
    meets("a band of young clay, mm", coarse, fine, LIMIT);
}

#[test]
fn confined_mud_does_not_fail() {
    let model = include_str!("ground/confined-mud-fails-on-fine-mesh.toml");
    let run = solve(model, &[]);
    assert!((2340.0..2380.0).contains(&run.final_millimetres()));
    assert!(run.warns(&["\"mud\"", "strain = \"large\""]) && !run.warns(&["failing"]));
    let large = solve(model, &["site.strain=large"]);
    meets("the same with large strains, mm", large.final_millimetres(), run.final_millimetres(), 5e-3);
    assert!(large.warns(&["more volume than its pores have"]) && !large.warns(&["small-strain"]));
}

#[test]
fn only_ground_that_lifts_is_warned_of() {
    assert_eq!(solve(include_str!("ground/embankment-false-tension.toml"), &[]).summary().warnings, [""; 0]);
    let lifted = solve(include_str!("ground/base-drawn-below-the-clay.toml"), &["load.0.head=-6 m"]);
    assert!(lifted.warns(&["below zero", "\"clay\""]));
}

#[test]
fn absurd_values_and_idle_loads_are_caught() {
    let model = include_str!("ground/permeability-minus-sign-lost.toml");
    assert!(refusal(model, &[]).contains("sign of the exponent"));
    assert!(refusal(model, &["layer.clay.permeability=2 m2/year"]).contains("`consolidation_coefficient`"));
    let sound = "layer.clay.permeability=1e-9 m/s";
    assert_eq!(check(model, &[sound]).unwrap().warnings, [""; 0]);
    for (change, words) in [
        ("layer.clay.material.compressibility=1 m2/kN", "softer than any"),
        ("layer.clay.unit_weight=16 tf/m3", "heavier than any"),
        ("load.0.pressure=50 MPa", "Check the unit"),
        ("load.0.pressure=0 kPa", "never acts"),
        ("load.0.ramp=['2 year', '3 year']", "never acts"),
    ] {
        let warnings = check(model, &[sound, change]).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{change}: {warnings:?}");
    }
}
