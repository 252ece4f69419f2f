//! The ground before any load: at rest, in equilibrium, and perhaps still consolidating.

use ndarray::Array2;

use crate::harness::{Solved, at_most, attempt, largest, solve};

const MODEL: &str = include_str!("model.toml");
const COLUMN: &str = include_str!("../terzaghi/model.toml");

/// At time 0, for each brick.
fn stresses(run: &Solved) -> Vec<([f64; 3], Vec<f64>)> {
    let all: Array2<f64> = run.dataset("VTKHDF/CellData/effective_stress").unwrap();
    run.centres().into_iter().zip(all.rows().into_iter().map(|row| row.to_vec())).collect()
}

#[test]
fn a_layered_sloping_site_stays_where_it_is() {
    // A load of nothing makes the solver take all its steps, and the outputs keep those short.
    let outputs = format!("time.outputs={:?}", (1..20).map(|n| format!("{} year", 5 * n)).collect::<Vec<_>>());
    let run = solve(MODEL, &["load=[{ kind = 'surcharge', pressure = '0 kPa' }]", &outputs]);
    let moved: Array2<f64> = run.dataset("VTKHDF/PointData/displacement").unwrap();
    assert!(run.days.len() > 20);
    at_most("movement in 100 years, m", largest(moved), 1e-4);
}

fn long_slope(fall: f64, water: &str) -> Vec<String> {
    vec![
        format!(
            "site={{ x = [0, 300], y = [0, 1], ground_level = {{ x = [0, 300], level = [{fall}, 0] }}, water_table = {water} }}"
        ),
        "mesh.size=[3, 1, 1]".into(),
        "layer=[{ name = 'sand', bottom = 5, unit_weight = '20 kN/m3', permeability = '1e-5 m/s', material = { \
         model = 'mohr_coulomb', young_modulus = '20 MPa', poisson_ratio = 0.3, friction_angle = '32 deg' } }]"
            .into(),
    ]
}

#[test]
fn a_long_slope_has_the_stresses_of_statics_dry_and_with_seepage() {
    let gradient = 0.2_f64;
    for (water, weight, push) in [("9", 20.0, 0.0), ("0", 20.0 - 9.80665, 9.80665 * gradient)] {
        let changes = long_slope(300.0 * gradient, water);
        let run = solve(MODEL, &changes.iter().map(String::as_str).collect::<Vec<_>>());
        let middle = stresses(&run).into_iter().filter(|(centre, _)| (centre[0] - 150.0).abs() < 2.0);
        // The traction on a plane along the slope carries the column above it.
        let errors = middle.flat_map(|([x, _, z], stress)| {
            let depth = (300.0 - x) * gradient - z;
            let traction = [stress[0] * gradient + stress[5], stress[5] * gradient + stress[2]];
            [traction[0] + push * depth, traction[1] - weight * depth].map(|error| error / (5.0 * weight))
        });
        at_most("stresses under a slope", largest(errors), 2e-3);
    }
}

#[test]
#[ignore = "long"]
fn a_slope_steeper_than_its_friction_is_an_error() {
    let changes = long_slope(300.0 * 36_f64.to_radians().tan(), "9");
    let error = attempt(MODEL, &changes.iter().map(String::as_str).collect::<Vec<_>>()).err().unwrap();
    assert!(error.to_string().contains("cannot stand"), "{error}");
}

#[test]
fn soil_above_the_water_table_weighs_in_full() {
    let changes = [
        "site.ground_level=7",
        "site.water_table=2",
        "layer.clay.unit_weight=15 kN/m3",
        "layer.clay.at_rest_ratio=0.7",
    ];
    let run = solve(COLUMN, &[&changes[..], &["layer.clay.bottom=12"]].concat());
    let errors = stresses(&run).into_iter().flat_map(|([.., z], stress)| {
        let vertical = 15.0 * (7.0 - z).min(2.0) + 7.0 * (5.0 - z).max(0.0);
        [stress[2] - vertical, stress[0] - 0.7 * vertical]
    });
    at_most("stress at rest, kPa", largest(errors), 1e-9);
}

#[test]
fn ground_that_is_still_consolidating_goes_on_as_if_just_loaded() {
    let heavy = "layer.clay.submerged_unit_weight=1e4 kN/m3";
    let (loaded, reclaimed) =
        (solve(COLUMN, &[heavy]), solve(COLUMN, &[heavy, "-load", "layer.clay.excess_pore_pressure=100 kPa"]));
    let difference =
        |day| loaded.settlements()[(loaded.time(day), 0)] - reclaimed.settlements()[(reclaimed.time(day), 0)];
    at_most("still consolidating, m", largest([50.0, 200.0, 800.0].map(difference)), 1e-6);

    // Half the weight of the clay is still on its water, so its stress doubles.
    let clay = include_str!("../../meshes/soft-clay.toml");
    let run = solve(clay, &["-load", "layer.clay.excess_pore_pressure=[[3, '13.5 kPa'], [18, '58.5 kPa']]"]);
    at_most("reclaimed clay", (run.settlements()[(run.last(), 0)] / (15.0 * 0.24 * 2_f64.log10()) - 1.0).abs(), 2e-3);
}
