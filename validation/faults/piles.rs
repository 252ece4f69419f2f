//! Piles obey statics, on any mesh.

use std::f64::consts::PI;

use super::LIMIT;
use crate::harness::{Solved, at_most, attempt, check, largest, meets, solve};

const SAND: &str = include_str!("piles/pile-in-sand-mesh.toml");
const LATER_FILL: &str = include_str!("piles/later-fill-lifts-the-pile.toml");
const ELASTIC: &str = "layer.sand.material={ model = 'elastic', young_modulus = '40 MPa', poisson_ratio = 0.3 }";

fn head_millimetres(run: &Solved) -> f64 {
    1e3 * run.pile_heads("piles/settlement").unwrap()[(run.last(), 0)]
}

#[test]
fn driving_leaves_no_force_behind() {
    let run = solve(include_str!("piles/driven-group-cell.toml"), &[]);
    let stresses = run.final_field("effective_stress");
    assert!(largest(stresses.column(2).to_owned()) <= 124.0);
    // The cell is cut at the middle of its lowest brick, through the soil and through the pile.
    let points = run.dataset::<ndarray::Ix2>("VTKHDF/Points").unwrap();
    let depth = -(points[(0, 2)] + points[(1, 2)]) / 2.0;
    let forces = run.by_station("piles/axial_force").unwrap();
    let in_pile = forces[(run.last(), 0, forces.dim().2 - 2)];
    let area = 1.75 * 1.75;
    meets("the weight of the cell, kN", stresses[(0, 2)] * area + in_pile, (16.0 - 9.80665) * depth * area, 1e-3);
    let pressures = run.pressure_field();
    assert!(largest(pressures.row(0).to_owned()) < 124.0);
}

fn on_four_meshes(changes: &[&str]) -> [f64; 4] {
    let near = |size: f64| format!("mesh.size_near_piles=[{size}, {size}, 1]");
    [3.0, 1.2, 0.6, 0.3].map(|size| head_millimetres(&solve(SAND, &[changes, &[&near(size)]].concat())))
}

/// Level ground has no stress but its own weight, so the law must act as the fixed strength β σ'v0 does. That has no
/// drift with the mesh.
#[test]
fn settlement_in_sand_does_not_depend_on_the_mesh() {
    let fixed = "pile_type.p.shaft={ law = 'strength', strength = [[0, '0 kPa'], [2, '19 kPa'], [12, '64.967 kPa']], yield_slip = '1 cm' }";
    let right = head_millimetres(&solve(SAND, &[ELASTIC, fixed]));
    for (what, changes) in [("elastic", &[ELASTIC][..]), ("Mohr-Coulomb", &[])] {
        let found = on_four_meshes(changes);
        println!("a pile in {what} sand: {found:.2?} mm, against {right:.2} with a fixed strength");
        at_most("against the fixed strength", largest(found.map(|found| found / right - 1.0)), 0.05);
        at_most("between meshes", largest(found) * largest(found.map(f64::recip)) - 1.0, LIMIT);
    }
}

#[test]
fn settlement_in_soft_clay_does_not_depend_on_the_mesh() {
    let clay = "layer.sand.material={ model = 'soft_clay', compression_index = 0.3, swelling_index = 0.03, void_ratio = 1, \
                friction_angle = '28 deg', poisson_ratio = 0.2, overconsolidation_ratio = 1.2 }";
    let found =
        on_four_meshes(&[clay, "pile_type.p.shaft.beta=0.3", "pile_type.p.tip.strength=1 MPa", "load.0.force=600 kN"]);
    at_most("a pile in soft clay, between meshes", largest(found) * largest(found.map(f64::recip)) - 1.0, 0.08);
}

#[test]
fn a_plate_rests_on_the_pile_under_it() {
    let run = solve(include_str!("piles/rigid-raft-passes-through-pile.toml"), &[]);
    meets("a plate on a pile, mm", run.final_millimetres(), 0.91, LIMIT);
    meets("the force in that pile, kN", run.pile_heads("piles/axial_force").unwrap()[(run.last(), 0)], 449.0, LIMIT);
}

#[test]
fn a_head_on_later_fill_is_warned_of_and_a_level_cures_it() {
    let overview = check(LATER_FILL, &[]).unwrap();
    assert!(overview.warnings[0].contains("fill that comes later"));
    assert_eq!((overview.each_pile[0].tip_level, overview.each_pile[0].tip_layer.as_deref()), (-11.0, Some("clay")));
    for changes in [&["pile.P.head_level=0"][..], &["-pile.P.length", "pile.P.tip_level=-14"]] {
        let overview = check(LATER_FILL, changes).unwrap();
        assert!(overview.warnings.is_empty());
        assert_eq!(
            (overview.each_pile[0].tip_level, overview.each_pile[0].tip_layer.as_deref()),
            (-14.0, Some("sand"))
        );
    }
    meets("a pile that reaches the sand, mm", head_millimetres(&solve(LATER_FILL, &["pile.P.length=17"])), 11.7, 0.1);
}

#[test]
fn columns_a_little_off_their_lines_are_still_in_rows() {
    let run = solve(include_str!("piles/tilt-columns-off-line.toml"), &[]);
    meets("tilt", run.by_time("frame/tilt").unwrap()[run.last()], 1.0 / 382.0, LIMIT);
}

#[test]
fn check_gives_the_load_of_the_building() {
    let overview = check(include_str!("piles/floor-load-count.toml"), &[]).unwrap();
    meets("three floors, kN", overview.building_load.unwrap(), 3240.0, 1e-12);
    assert!(overview.warnings.is_empty());
}

#[test]
fn overloaded_piles_are_warned_of_and_stop_the_run() {
    let model = include_str!("piles/overloaded-piles.toml");
    let overview = check(model, &[]).unwrap();
    meets("the capacity of four piles, kN", 4.0 * overview.each_pile[0].capacity.unwrap(), 3400.0, LIMIT);
    assert!(overview.warnings[0].contains("overloaded"));
    assert!(attempt(model, &[]).err().unwrap().to_string().contains("can hold only"));
    assert!(solve(model, &["load.0.pressure=20 kPa"]).summary().warnings.is_empty());
}

#[test]
fn a_pile_carries_its_own_weight() {
    let bare = ["pile_type.p.unit_weight=25 kN/m3", "pile_type.p.shaft={ law = 'none' }", ELASTIC];
    let run = solve(SAND, &bare);
    let weight = PI * 0.09 * (25.0 * 12.0 - 9.80665 * 10.0);
    let forces = run.by_station("piles/axial_force").unwrap();
    meets("at the head, kN", forces[(run.last(), 0, 0)], 1200.0, 1e-5);
    meets("just above the tip, kN", forces[(run.last(), 0, forces.dim().2 - 1)], 1200.0 + weight, 1e-5);
    // A little of the sand sinks below the water table, and is lighter.
    meets("on the base, kN", run.by_time("balance/base_reaction").unwrap()[run.last()], (1200.0 + weight) / 4.0, 3e-3);
}
