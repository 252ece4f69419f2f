//! The field test of Sato, Iwashita and Omori (1987), three ways. The measured peak stress at month 26 was 980 kgf/cm2.

use std::f64::consts::PI;

use crate::harness::{at_most, solve};
use crate::pile_methods::{LOAD_TRANSFER, SATO, method, near, number};

const AREA_IN_CM2: f64 = PI * 0.95 * (60.96 - 0.95);

fn rigid(settlement: &str) -> serde_json::Value {
    let pile = "pile={ diameter = 0.6096, wall = 0.0095, length = 42.2, tip = { law = 'bilinear', capacity = '86 tf', yield_settlement = 0.01 } }";
    let ground = format!(
        "ground={{ strength_gradient = '0.28 tf/m3', slip_stiffness = '0.4 kgf/cm3', settlement = '{settlement}' }}"
    );
    method("sato", SATO, &[pile, &ground]).unwrap()
}

fn in_kgf_per_cm2(tonnes: f64) -> f64 {
    tonnes * 1e3 / AREA_IN_CM2
}

#[test]
fn the_closed_form_gives_the_papers_figures() {
    let month_20 = rigid("11.1 cm");
    near(number(&month_20, "full_friction"), "477.5");
    near(number(&month_20, "fully_mobilised_to") / 42.2, "0.6");
    near(number(&month_20, "limiting_neutral_depth") / 42.2, "0.77");
    // The paper prints 1480; its own formula on the nominal section gives this.
    near(in_kgf_per_cm2(number(&month_20, "limiting_force")), "1573");
    assert!(
        number(&rigid("3 cm"), "tip_force") < 86.0 && number(&rigid("5 cm"), "tip_force") > 85.999,
        "the tip yields by about 5 cm"
    );
}

#[test]
fn an_elastic_pile_is_nearer_the_measurement_and_the_3d_model_agrees_with_it() {
    let closed_form = in_kgf_per_cm2(number(&rigid("14.1 cm"), "largest_force"));
    let transfer = in_kgf_per_cm2(number(&method("load-transfer", LOAD_TRANSFER, &[]).unwrap(), "largest_force"));
    let in_3d = |changes: &[&str]| {
        in_kgf_per_cm2(solve(include_str!("model.toml"), changes).largest_axial_forces().unwrap()[(1, 0)] / 9.80665)
    };
    // The paper's slip stiffness is measured against the free field, so it holds the ground's own shear already.
    let stiff = in_3d(&["layer.clay.material.young_modulus=3000 MPa", "load.0.pressure=10023.7 kPa"]);
    let real = in_3d(&[]);
    println!(
        "Koto, kgf/cm2: measured 980, closed form {closed_form:.0}, load transfer {transfer:.0}, 3D {real:.0}, 3D in stiff ground {stiff:.0}"
    );
    assert!((transfer - 980.0).abs() < (closed_form - 980.0).abs());
    at_most("Koto, 3D in stiff ground against load transfer", (stiff / transfer - 1.0).abs(), 0.005);
    // In real ground the 3D model adds that shear again. Load transfer gets it too, as Randolph and Wroth's 4 r / G.
    let softened = format!("pile.shaft.stiffness={} kN/m3", 1.0 / (1.0 / 3922.66 + 4.0 * 0.3048 / 15_000.0));
    let softened =
        in_kgf_per_cm2(number(&method("load-transfer", LOAD_TRANSFER, &[&softened]).unwrap(), "largest_force"));
    at_most(
        &format!("Koto, 3D against load transfer with the ground's shear, {softened:.0}"),
        (real / softened - 1.0).abs(),
        0.05,
    );
}
