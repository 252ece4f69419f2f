//! `meshes/h-25.toml` and its relatives against a separate implementation on the same mesh.
//! The limits are 3% on the ground, and 10% on the rest, or 1 mm or 30 kN where that is more.

mod explicit;
mod paper;

use crate::harness::{Solved, at_most, largest, solve};

const MODEL: &str = include_str!("../../meshes/h-25.toml");
const LEVEL: &str = "layer.clay.bottom=40";
const RIDGE: &str = "title=H";

fn compare_ground(name: &str, run: &Solved, millimetres: [f64; 3]) {
    let errors = (0..3).map(|probe| run.settlements()[(run.last(), probe)] * 1e3 / millimetres[probe] - 1.0);
    at_most(&format!("{name} ground"), largest(errors), 0.03);
}

#[test]
fn without_a_building() {
    for (name, base, ground) in [("E", LEVEL, [1200.0; 3]), ("H", RIDGE, [707.0, 980.0, 1159.0])] {
        compare_ground(name, &solve(MODEL, &[base, "-frame", "-pile"]), ground);
    }
}

#[test]
fn with_a_building() {
    // The ground at A, E and far; the heads at A and E; the largest forces there; the top element at E; yielded tips.
    let expected = [
        ("E", LEVEL, 0, [704.0, 932.0, 1194.0], [454.0, 475.0], [706.0, 990.0, -98.0], ""),
        ("E", LEVEL, 25, [519.0, 830.0, 1172.0], [163.0, 202.0], [1255.0, 1285.0, -275.0], "01234"),
        ("E", LEVEL, 250, [438.0, 783.0, 1160.0], [14.4, 17.5], [1334.0, 2010.0, -59.0], ""),
        ("H", RIDGE, 0, [499.0, 803.0, 1147.0], [308.0, 342.0], [294.0, 824.0, -245.0], ""),
        ("H", RIDGE, 25, [365.0, 735.0, 1137.0], [21.2, 82.9], [677.0, 1216.0, -461.0], "234"),
        ("H", RIDGE, 250, [358.0, 726.0, 1135.0], [4.1, 16.0], [598.0, 1853.0, -118.0], ""),
    ];
    for (layer, base, modulus, ground, heads, forces, yielded) in expected {
        let name = format!("{layer}-{modulus}");
        let run = solve(MODEL, &[base, &format!("pile_type.precast.tip.modulus={modulus} kgf/cm3")]);
        compare_ground(&name, &run, ground);
        let (end, settlement, peak) =
            (run.last(), run.pile_heads("piles/settlement").unwrap(), run.largest_axial_forces().unwrap());
        let error = |found: f64, expected: f64, floor: f64| (found - expected) / expected.abs().max(10.0 * floor);
        let errors = [
            error(settlement[(end, 0)] * 1e3, heads[0], 1.0),
            error(settlement[(end, 4)] * 1e3, heads[1], 1.0),
            error(peak[(end, 0)], forces[0], 30.0),
            error(peak[(end, 4)], forces[1], 30.0),
            error(run.by_station("piles/axial_force").unwrap()[(end, 4, 1)], forces[2], 30.0),
        ];
        at_most(&format!("{name} piles"), largest(errors), 0.1);
        let days: ndarray::Array1<f64> = run.constant("piles/tip_yield_time").unwrap();
        assert_eq!(
            (0..5).filter(|&pile| days[pile].is_finite()).map(|pile| pile.to_string()).collect::<String>(),
            yielded,
            "{name}"
        );
    }
}
