use downdrag_pile_methods::sato::Sato;

use super::{LOAD_TRANSFER, SATO, method, near, number, numbers};
use crate::harness::{at_most, data_file, largest};

#[test]
fn table_1() {
    // In tf and m.
    let sato = Sato {
        length: 40.0,
        perimeter: 0.6 * std::f64::consts::PI,
        head_load: 50.0,
        strength_gradient: 0.3,
        slip_stiffness: 500.0,
    };
    near(sato.full_friction(), "452.4");
    for (settlement, tip, [neutral, ground, force]) in [
        (0.012, 0.0, ["0.5127", "0.0246", "110.22"]),
        (0.100, 0.0, ["0.6647", "0.2983", "235.01"]),
        (0.012, 125.0, ["0.7054", "0.0407", "191.64"]),
        (0.050, 250.0, ["0.8468", "0.3265", "352.22"]),
    ] {
        let stage = sato.stage(settlement, tip);
        near(stage.neutral, neutral);
        near(stage.ground_settlement, ground);
        near(stage.largest_force, force);
    }
    assert_eq!(sato.limit(1e9), (1.0, 50.0 + sato.full_friction()));
    near(number(&method("sato", SATO, &[]).unwrap(), "largest_force"), "352.2");
}

/// Two separate solutions of one problem. With no head load the springs barely unload, which the closed form ignores.
#[test]
fn load_transfer_on_a_rigid_pile_is_the_closed_form() {
    let tip = "pile.tip={ law = 'table', points = [['12 mm', '125 tf'], ['50 mm', '250 tf']] }";
    let pile = "pile={ diameter = 0.6, length = 40, young_modulus = '1e6 GPa', \
                shaft = { law = 'strength', strength = [[0, '0 kPa'], [40, '12 tf/m2']], stiffness = '0.5 kgf/cm3' } }";
    for settlement in [0.02, 0.1, 0.4] {
        let closed =
            method("sato", SATO, &["pile.head_load=0 kN", &format!("ground.settlement={settlement}")]).unwrap();
        let transfer = method(
            "load-transfer",
            LOAD_TRANSFER,
            &[pile, tip, &format!("ground.settlement=[[0, {settlement}], [40, 0]]")],
        )
        .unwrap();
        let (exact, found) = (numbers(&closed["profile"]["axial_force"]), numbers(&transfer["profile"]["axial_force"]));
        let along = exact
            .iter()
            .zip(found.iter().step_by(2))
            .map(|(exact, found)| (found - exact) / number(&closed, "largest_force"));
        let findings = ["neutral_depth", "pile_settlement", "limiting_force", "limiting_neutral_depth"]
            .map(|name| number(&transfer, name) / number(&closed, name) - 1.0);
        at_most("load transfer against Sato", largest(along.chain(findings)), 1e-3);
    }
}

#[test]
fn three_gauges_find_the_top_of_a_parabola() {
    let readings: Vec<String> = [3.0, 11.0, 24.0, 30.0]
        .iter()
        .map(|depth: &f64| format!("[{depth}, {}]", 9e-4 - 1e-6 * (depth - 19.5).powi(2)))
        .collect();
    let answer =
        method("gauges", &format!("format = 1\naxial_stiffness = '2000 MN'\nstrains = [{}]", readings.join(",")), &[])
            .unwrap();
    near(number(&answer, "neutral_depth"), "19.500000");
    near(number(&answer, "largest_force"), "1800.0000");
}

/// Greenfield and Filz (2009), CGPR 56, by Fellenius's method: 78.4 ft and 541 kip.
#[test]
fn the_worked_example_in_us_units() {
    let Some(path) = data_file("piles/cgpr56_downdrag_example.json") else { return };
    let example: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let profile = |name: &str, unit: &str| {
        let points =
            example[name].as_array().unwrap().iter().map(|point| format!("['{} ft', '{} {unit}']", point[0], point[1]));
        format!("[{}]", points.collect::<Vec<_>>().join(","))
    };
    let [width, length, modulus, load, toe] =
        ["square_width", "length", "E", "head_load", "toe_capacity"].map(|name| &example["pile"][name]);
    let file = format!(
        "format = 1\nunits = 'us'\n[pile]\nwidth = '{width} ft'\nlength = '{length} ft'\nyoung_modulus = '{modulus} ksf'\nhead_load = '{load} kip'\n\
         shaft = {{ law = 'strength', strength = {}, yield_slip = '0.1 in' }}\n\
         tip = {{ law = 'bilinear', strength = '{toe} ksf', yield_settlement = '0.1 in' }}\n[ground]\nsettlement = {}",
        profile("shaft_friction", "ksf"),
        profile("free_field_settlement", "ft"),
    );
    let answer = method("load-transfer", &file, &[]).unwrap();
    println!(
        "CGPR 56: {:?}",
        ["limiting_neutral_depth", "limiting_force", "neutral_depth", "largest_force"]
            .map(|name| number(&answer, name))
    );
    near(number(&answer, "limiting_neutral_depth"), "78.4");
    assert!((number(&answer, "limiting_force") - 541.0).abs() < 1.0);
    assert_eq!(
        (&answer["units"]["limiting_force"], &answer["units"]["limiting_neutral_depth"]),
        (&"kip".into(), &"ft".into())
    );
}
