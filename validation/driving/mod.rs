//! Nishida's pore pressure in the 3D model.

use std::f64::consts::PI;

use ndarray::{Array1, Array2};

use crate::harness::{at_most, largest, solve};
use crate::pile_methods::{NISHIDA, method, number};

const MODEL: &str = include_str!("../../meshes/single-pile.toml");
const DRIVEN: &str = "pile_type.bored.driving={ undrained_strength = '25 kPa', stiffness_ratio = 50, skempton_a = 1, at_rest_ratio = 0.65 }";

/// Equations 20 and 21 with R / a = 3.261, integrated here out to ten plastic radii.
#[test]
fn the_volume_integral_is_the_same_on_any_mesh() {
    let pressure = |radius: f64| match (3.261 / radius).ln() {
        l if l > 0.0 => 4.0 / 3.0 * l + 2.0 / 3.0 * (3.0 + 4.0 * l * l).sqrt(),
        _ => 2.0 / 3.0 * 3.0_f64.sqrt() * (3.261 / radius).powi(2),
    };
    let radii = (0..31_610).map(|slice| 1.0 + (slice as f64 + 0.5) / 1000.0);
    let whole = 25.0 * 20.0 * 0.09 * radii.map(|radius| pressure(radius) * 2.0 * PI * radius / 1000.0).sum::<f64>();
    let errors = [(2.0, "[0, 0]", 0.25), (8.0, "[0, 0]", 0.25), (8.0, "[1.1, 30.3]", 1.0)].map(|(size, at, share)| {
        let run = solve(
            MODEL,
            &[
                DRIVEN,
                "-load",
                &format!("mesh={{ size = [{size}, {size}, 10] }}"),
                &format!("pile.P1.at={at}"),
                crate::single_pile::DRAINED,
            ],
        );
        let (points, corners): (Array2<f64>, Array1<f64>) =
            (run.dataset("VTKHDF/Points").unwrap(), run.dataset("VTKHDF/Connectivity").unwrap());
        let heights = corners
            .as_slice()
            .unwrap()
            .chunks_exact(8)
            .map(|brick| points[(brick[4] as usize, 2)] - points[(brick[0] as usize, 2)]);
        let amounts =
            run.pressure_field().row(0).iter().zip(heights).map(|(pressure, height)| pressure * height).sum::<f64>();
        amounts * size * size / (share * whole) - 1.0
    });
    at_most("volume integral of the driving pressure", largest(errors), 1e-3);
}

#[test]
fn the_shaft_gains_strength_as_the_single_pile_method_says() {
    // With cu / effective stress = 1/3 at every depth; ch = 1e-9 m/s x 13.46 MPa / the weight of water.
    let clay = [
        "pile_type.bored.driving.undrained_strength=[[0, '0 kPa'], [30, '80 kPa']]",
        "layer.clay.permeability=1e-9 m/s",
    ];
    let laws = [
        "pile_type.bored.shaft={ law = 'strength', strength = '60 kPa', yield_slip = '1 mm' }",
        "pile_type.bored.tip={ law = 'free' }",
    ];
    let alone =
        method("nishida", NISHIDA, &["pile.diameter=0.6", "clay.consolidation_coefficient=1.37269e-6 m2/s"]).unwrap();
    let (half_time, initial) = (number(&alone, "time_to_half"), 1.0 / number(&alone, "capacity_gain"));
    let time = format!("time={{ end = '1e5 day', outputs = ['1e-5 day', '{half_time} day'] }}");
    let run = solve(MODEL, &[&[DRIVEN, "mesh={ size = 8 }", "load.0.force=600 kN", &time], &clay[..], &laws].concat());
    // The bearing ratio times the largest force is the strength below the neutral point.
    let (ratios, forces, neutral) = (
        run.by_item("piles/bearing_ratio").unwrap(),
        run.largest_axial_forces().unwrap(),
        run.by_item("piles/neutral_depth").unwrap(),
    );
    let strength = |day: f64| {
        let at = (run.time(day), 0);
        ratios[at] * forces[at] / (60.0 * PI * 0.6 * (20.0 - neutral[at]))
    };
    at_most(
        "set-up",
        largest([strength(1e-5) - initial, strength(half_time) - (1.0 + initial) / 2.0, strength(1e5) - 1.0]),
        0.01,
    );
}
