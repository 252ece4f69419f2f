//! A building as it is drawn: footings, walls, slabs, turned grids and raked piles, against statics and beam theory.

use ndarray::Array1;

use crate::harness::{Solved, at_most, check, largest, meets, solve};

const PADS: &str = "format = 1
site = { x = [-20, 20], y = [-20, 20], water_table = 12 }
mesh.size = [4, 4, 4]
drainage = { top = 'drained', base = 'drained' }
time = { end = '1e7 day', scheme = 'backward_euler', step = '1e7 day' }
footing = [{ size = 3, thickness = 0.6 }]
load = [{ kind = 'floor', pressure = '10 kPa' }]
pile_type.bored = { diameter = 0.5, young_modulus = '30 GPa', length = 8, shaft = { law = 'bonded' }, tip = { law = 'bonded' } }
[frame]
x = [-6, 0, 6]
y = [-3, 3]
storey_heights = [3, 3]
young_modulus = '25 GPa'
shear_modulus = '10 GPa'
column = { width = 0.4, height = 0.6 }
beam = { width = 0.3, height = 0.5 }
[[layer]]
name = 'clay'
bottom = 12
unit_weight = '18 kN/m3'
permeability = '1e-8 m/s'
material = { model = 'elastic', young_modulus = '10 MPa', poisson_ratio = 0.3 }";

const ON_PILES: [&str; 2] = ["-footing", "pile_layout=[{ type = 'bored', under = 'columns' }]"];

fn columns(run: &Solved) -> Array1<f64> {
    run.by_item("frame/settlement").unwrap().row(run.last()).to_owned()
}

fn on_base(run: &Solved) -> f64 {
    run.by_time("balance/base_reaction").unwrap()[run.last()]
}

#[test]
fn pads_carry_the_frame_on_any_mesh_and_in_a_quarter() {
    let run = solve(PADS, &["-mesh"]);
    meets("on the pads, kN", run.of_raft("contact_force"), 1440.0, 1e-5);
    let quarter = [
        "site={ x = [0, 20], y = [0, 20], mirror = ['x_min', 'y_min'], water_table = 12 }",
        "frame.x=[0, 6]",
        "frame.y=[3]",
        "frame.spans_mirror=true",
    ];
    let fine = columns(&solve(PADS, &[&quarter[..], &["mesh={ refinement = 3 }"]].concat()));
    let against_fine = |run: &Solved| largest([columns(run)[1] / fine[0] - 1.0, columns(run)[2] / fine[1] - 1.0]);
    at_most("pads on the program's mesh", against_fine(&run), 0.04);
    at_most("pads on bricks of 4 m", against_fine(&solve(PADS, &[])), 0.08);
}

#[test]
fn a_frame_stands_on_any_mix_and_weighs_what_is_drawn() {
    let changes = [
        "footing=[{ size = 3, thickness = 0.6, columns = ['X0Y0'], depth = 1, unit_weight = '25 kN/m3' }, { name = 'strip', from = 'X2Y0', to = 'X2Y1', width = 2, thickness = 0.5 }, { name = 'cap', size = 2, thickness = 0.8, columns = ['X1Y0'] }]",
        "pile=[{ name = 'A', type = 'bored', at = [0, 3] }, { name = 'B', type = 'bored', at = [-6, 3] }, { name = 'C', type = 'bored', at = [0.5, -3] }]",
        "frame.unit_weight=25 kN/m3",
        "frame.slab_thickness=0.2",
        "frame.level=1",
        "wall=[{ from = 'X2Y0', to = 'X2Y1', thickness = 0.2, storeys = 1, unit_weight = '25 kN/m3' }]",
        "load=[{ kind = 'floor', pressure = '10 kPa', floors = [2] }, { kind = 'column', forces = [{ column = 'X0Y0', force = '70 kN' }] }, { kind = 'floor', pressure = '3 kPa', transient = true }]",
    ];
    let concrete = 9.0 * 0.6 + 6.0 * 6.0 * 0.24 + 2.0 * 42.0 * 0.15 + 2.0 * 72.0 * 0.2 + 6.0 * 3.0 * 0.2;
    let run = solve(PADS, &changes);
    let heads = run.pile_heads("piles/axial_force").unwrap();
    meets("on the base, kN", on_base(&run), 25.0 * concrete + 790.0, 1e-5);
    meets(
        "on the footings and the piles, kN",
        run.of_raft("contact_force") + heads.row(run.last()).sum(),
        25.0 * concrete + 790.0,
        1e-5,
    );
    meets("transient, kN", check(PADS, &changes).unwrap().transient_load.unwrap(), 3.0 * 144.0, 1e-9);
}

#[test]
fn foundation_beams_that_bear_are_strip_footings() {
    let line = [
        "frame.y=[0]",
        "frame.foundation_beam={ width = 1, height = 0.8 }",
        "load=[{ kind = 'column', force = '200 kN' }]",
        "-mesh",
    ];
    let beams = solve(PADS, &[&line[..], &["-footing", "frame.beams_bear=true"]].concat());
    let strip =
        "footing=[{ name = 'strip', at = [0, 0], size = [12, 1], thickness = 0.8, depth = 0.4, poisson_ratio = 0 }]";
    let strip = solve(PADS, &[&line[..], &[strip, "-frame.foundation_beam"]].concat());
    meets("on the beams, kN", beams.of_raft("contact_force"), 600.0, 1e-5);
    at_most("beams against a strip", largest(columns(&beams) / columns(&strip) - 1.0), 0.08);
}

#[test]
fn a_grid_with_an_origin_and_a_bearing_is_the_same_building() {
    let uneven = [
        &ON_PILES[..],
        &[
            "load=[{ kind = 'column', column = 'X0Y0', force = '900 kN' }]",
            "frame.slab_thickness=0.2",
            "mesh.size=[2, 2, 4]",
        ],
    ]
    .concat();
    let moved = ["site.x=[300980, 301020]", "site.y=[354480, 354520]", "frame.origin=[301000, 354500]"];
    let plain = solve(PADS, &uneven);
    for (bearing, limit) in [(0, 1e-6), (90, 1e-4), (30, 0.03)] {
        let run = solve(PADS, &[&uneven[..], &moved, &[&format!("frame.bearing={bearing} deg")]].concat());
        at_most(
            &format!("settlement at {bearing} degrees"),
            largest(columns(&run) - columns(&plain)) / columns(&plain)[0],
            limit,
        );
        let [moments, right] = [&run, &plain].map(|run| run.by_station("frame/members/end_moments").unwrap());
        at_most("its moments", largest(&moments - &right) / largest(right), 2.0 * limit);
    }
}

/// The wall spans between two piles as a deep beam with a load in the middle.
#[test]
fn a_wall_bends_and_shears_as_a_deep_beam() {
    let changes = [
        "-footing",
        "frame.x=[-12, 0, 12]",
        "frame.y=[0]",
        "frame.storey_heights=[3]",
        "frame.column={ width = 0.02, height = 0.02 }",
        "frame.beam={ width = 0.02, height = 0.02 }",
        "pile_layout=[{ type = 'bored', x = [-12, 12], y = [0] }]",
        "pile_type.bored={ diameter = 0.1, axial_stiffness = '1e5 kN', length = 'to_base', shaft = { law = 'none' }, tip = { law = 'bonded' } }",
        "layer.clay.material.young_modulus=0.01 MPa",
        "wall=[{ from = 'X0Y0', to = 'X2Y0', thickness = 0.2 }]",
        "load=[{ kind = 'column', column = 'X1Y0', force = '100 kN' }]",
    ];
    let settlements = columns(&solve(PADS, &changes));
    let right = 100.0 * 24_f64.powi(3) / (48.0 * 25e6 * 0.45) + 100.0 * 24.0 / (4.0 * 25e6 / 2.4 * 0.5);
    meets("a wall's sag, m", settlements[1] - settlements[0], right, 0.03);
}

#[test]
fn level_cut_offs_stand_free_above_sloping_ground() {
    let changes = [
        "site.ground_level={ x = [-20, 20], level = [-2, 2] }",
        "pile_type.bored.head_level=0.3",
        "-pile_type.bored.length",
        "pile_type.bored.tip_level=-8",
    ];
    let run = solve(PADS, &[&ON_PILES[..], &changes].concat());
    let levels: ndarray::Array2<f64> = run.constant("frame/members/start").unwrap();
    assert!(levels.column(2).iter().all(|level| [0.3, 3.3, 6.3].iter().any(|right| (level - right).abs() < 1e-9)));
    let forces = run.by_station("piles/axial_force").unwrap();
    meets("the free length carries no friction, kN", forces[(run.last(), 0, 1)], forces[(run.last(), 0, 0)], 1e-6);
    meets("on the base, kN", on_base(&run), 1440.0, 1e-5);
}

#[test]
fn raked_piles_act_as_the_legs_of_a_trestle() {
    let changes = [
        "-frame",
        "footing=[{ name = 'cap', at = [0, 0], size = 2, thickness = 1.5, young_modulus = '3000 GPa', contact = 'none' }]",
        "pile_type.bored={ diameter = 0.1, axial_stiffness = '1e5 kN', length = 'to_base', shaft = { law = 'none' }, tip = { law = 'bonded' } }",
        "pile=[{ name = 'east', type = 'bored', at = [0.5, 0], rake = '20 deg', rake_bearing = '90 deg' }, { name = 'west', type = 'bored', at = [-0.5, 0], rake = '20 deg', rake_bearing = '270 deg' }]",
        "layer.clay.material.young_modulus=0.01 MPa",
        "load=[{ kind = 'point', on = 'cap', at = [0, 0], force = '100 kN' }]",
    ];
    let run = solve(PADS, &changes);
    let cosine = 20_f64.to_radians().cos();
    meets("along a raked pile, kN", run.pile_heads("piles/axial_force").unwrap()[(run.last(), 0)], 50.0 / cosine, 0.02);
    meets("its settlement, m", run.of_raft("largest_settlement"), 50.0 * 12.0 / (1e5 * cosine.powi(3)), 0.02);
    let friction = [
        "pile_type.bored.length=10",
        "pile_type.bored.shaft={ law = 'strength', strength = '40 kPa', yield_slip = '1 cm' }",
    ];
    let capacity = check(PADS, &[&changes[..], &friction].concat()).unwrap().each_pile[0].shaft_capacity.unwrap();
    meets("its shaft, kN", capacity, 40.0 * std::f64::consts::PI, 1e-9);
}

#[test]
fn a_cap_under_an_embankment_draws_load_from_the_fill() {
    let changes = [
        "site={ x = [0, 1.25], y = [0, 1.25], mirror = ['x_min', 'x_max', 'y_min', 'y_max'], water_table = 12 }",
        "mesh.size=[0.42, 0.42, 0.7]",
        "-frame",
        "-footing",
        "-load",
        "-time",
        "stage=[{ name = 'filling', drainage = 'drained' }]",
        "layer.clay.material.young_modulus=1 MPa",
        "fill=[{ name = 'bank', stage = 'filling', thickness = 4, unit_weight = '20 kN/m3', material = { model = 'elastic', young_modulus = '40 MPa', poisson_ratio = 0.3 } }]",
        "pile_type.bored={ diameter = 0.3, young_modulus = '30 GPa', length = 'to_base', cap_width = 1, shaft = { law = 'none' }, tip = { law = 'bonded' } }",
        "pile=[{ name = 'P', type = 'bored', at = [0, 0], head_level = 0 }]",
    ];
    let run = solve(PADS, &changes);
    let head = run.pile_heads("piles/axial_force").unwrap()[(run.last(), 0)];
    // The 500 kN are shared between 1 m2 of cap and 5.25 m2 of clay, at stresses of 9 to 1.
    meets("on a cap, kN", head, 500.0 * 9.0 / 14.25, 0.02);
    let fine = solve(PADS, &[&changes[..], &["mesh.size=[0.25, 0.25, 0.3]"]].concat());
    meets("on finer bricks, kN", fine.pile_heads("piles/axial_force").unwrap()[(fine.last(), 0)], head, 0.01);
    meets(
        "the clay carries the rest, mm",
        1e3 * run.by_time("ground/largest_settlement").unwrap()[run.last()],
        (500.0 - head) / 6.25 * 12.0 / 1.346,
        0.02,
    );
}

#[test]
fn springs_give_the_settlement_back() {
    let run = solve(PADS, &["pile=[{ name = 'A', type = 'bored', at = [0, 3] }]"]);
    let sheet = run.springs(1e7).unwrap();
    let number = |row: usize, column: usize| serde_json::to_value(&sheet.rows[row][column]).unwrap().as_f64().unwrap();
    assert_eq!(sheet.rows.len(), 7);
    meets("all the springs, kN", (0..7).map(|row| number(row, 7) * number(row, 6)).sum(), 1440.0, 1e-5);
    meets("a pad's settlement, m", number(1, 6), columns(&run)[0], 0.01);
}
