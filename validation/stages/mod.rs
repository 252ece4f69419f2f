//! Construction stages against superposition and statics.

use std::f64::consts::PI;

use crate::harness::{Solved, at_most, largest, solve};

const MODEL: &str = include_str!("model.toml");
const COLUMN: &str = include_str!("../terzaghi/model.toml");
const PORTAL: &str = include_str!("../frame/model.toml");
const TWO_STAGES: &str = "stage=[{ name = 'first', duration = '1 day' }, { name = 'second', duration = '1 day' }]";

fn at_end(run: &Solved, name: &str) -> Vec<f64> {
    run.by_item(name).unwrap().row(run.last()).to_vec()
}

#[test]
fn a_drained_stage_ends_consolidated_and_an_undrained_one_unmoved() {
    let run = solve(MODEL, &["stage.first.drainage=undrained", "-pile"]);
    let (first, second) = (run.time(1.0), run.time(2.0));
    let errors =
        [run.settlements()[(first, 0)], run.pressures()[(first, 1)] / 40.0 - 1.0, run.settlements()[(second, 0)] - 0.4];
    at_most("undrained, then drained", largest(errors.into_iter().chain([run.pressures()[(second, 1)] / 40.0])), 1e-5);
}

#[test]
fn a_pile_feels_only_what_happens_after_it_is_installed() {
    let run = solve(MODEL, &[]);
    at_most("pile in settled ground, kN", largest(run.by_station("piles/axial_force").unwrap()), 0.05);
    let later = solve(
        MODEL,
        &[
            "load=[{ kind = 'surcharge', stage = 'first', pressure = '40 kPa' }, { kind = 'surcharge', stage = 'second', pressure = '20 kPa' }]",
        ],
    );
    let alone = solve(MODEL, &["load=[{ kind = 'surcharge', stage = 'second', pressure = '20 kPa' }]"]);
    for name in ["piles/axial_force", "piles/settlement", "piles/ground_settlement"] {
        let [later, alone] =
            [&later, &alone].map(|run| run.by_station(name).unwrap().index_axis_move(ndarray::Axis(0), run.last()));
        at_most(name, largest(&later - &alone) / largest(alone), 1e-3);
    }
}

#[test]
fn piles_driven_later_raise_the_same_pressure_later() {
    let driven = [
        "pile_type.pile.driving={ undrained_strength = '20 kPa', stiffness_ratio = 200, skempton_a = 1, at_rest_ratio = 0.6 }",
        "stage=[{ name = 'first', duration = '70 day' }, { name = 'second', duration = '100 day' }]",
        "-load",
    ];
    let (later, at_once) = (
        solve(MODEL, &[&driven[..], &["time.datum=second"]].concat()),
        solve(MODEL, &[&driven[..], &["-pile_type.pile.stage", "time.end=100 day"]].concat()),
    );
    let ratio =
        |name| later.by_time(name).unwrap()[later.last()] / at_once.by_time(name).unwrap()[at_once.last()] - 1.0;
    at_most("later driving", largest(["ground/largest_settlement", "balance/water_expelled"].map(ratio)), 2e-3);
}

#[test]
fn displacements_start_again_at_the_datum() {
    let run = solve(COLUMN, &["time.datum=200 day"]);
    let whole = solve(COLUMN, &[]);
    let [then, end] = [200.0, 3000.0].map(|day| whole.settlements()[(whole.time(day), 0)]);
    let summary = run.summary();
    assert_eq!((summary.datum_day, run.settlements()[(run.time(200.0), 0)]), (200.0, then));
    at_most(
        "datum, m",
        largest(
            [run.settlements()[(run.last(), 0)], summary.largest_settlement.peak.value]
                .map(|found| found - (end - then)),
        ),
        1e-9,
    );
}

#[test]
fn fill_loads_the_ground_drags_on_piles_and_leaves_nothing_when_removed() {
    let sand = "unit_weight = '20 kN/m3', material = { model = 'mohr_coulomb', young_modulus = '20 MPa', poisson_ratio = 0.3, friction_angle = '35 deg' }";
    let fills = format!(
        "fill=[{{ name = 'kept', stage = 'first', thickness = 2, {sand} }}, {{ name = 'preload', stage = 'first', removed_in = 'second', top = {{ level = 5 }}, {sand} }}]"
    );
    let run = solve(MODEL, &[&fills, "-load", "-pile", "site.water_table=20"]);
    let settlements = run.settlements();
    at_most("fill, m", largest([settlements[(run.time(1.0), 0)] - 1.0, settlements[(run.last(), 0)] - 0.4]), 1e-4);

    // The pile is there first, and the whole of its shaft slips.
    let fill = format!("fill=[{{ name = 'kept', stage = 'second', thickness = 2, {sand} }}]");
    let run = solve(MODEL, &[&fill, "-load", "pile_type.pile.stage=first"]);
    let force = run.by_station("piles/axial_force").unwrap()[(run.last(), 0, 14)];
    let depth = run.constant::<ndarray::Ix2>("piles/depth").unwrap()[(0, 14)];
    assert!(depth > 3.0 && run.constant::<ndarray::Ix1>("piles/head_level").unwrap()[0] == 2.0);
    at_most("drag from fill", (force / (5.0 * PI * 0.4 * depth) - 1.0).abs(), 1e-3);
}

#[test]
fn drains_act_from_their_stage() {
    let drains = "drain=[{ depth = 10, spacing = 1.5, pattern = 'square', diameter = '60 mm' }]";
    let sealed = ["drainage.top=sealed", "layer.clay.permeability=1e-4 m/day", drains];
    let at_once = solve(COLUMN, &sealed);
    let stages = "stage=[{ name = 'wait', duration = '150 day' }, { name = 'drains', duration = '50 day' }]";
    let later = solve(COLUMN, &[&sealed[..], &[stages, "drain.0.stage=drains"]].concat());
    let settled = |run: &Solved, day| run.settlements()[(run.time(day), 0)];
    at_most(
        "later drains, m",
        largest([settled(&later, 150.0), settled(&later, 200.0) - settled(&at_once, 50.0)]),
        1e-3,
    );
}

#[test]
fn a_frame_enters_unstressed_on_piles_that_have_moved_and_its_floors_reach_them() {
    let staged = [TWO_STAGES, "-time", "frame.stage=second"];
    let run = solve(PORTAL, &staged);
    assert!(run.pile_heads("piles/settlement").unwrap()[(run.last(), 1)] > 0.01);
    at_most("frame on moved piles, kN m", largest(run.by_station("frame/members/end_moments").unwrap()), 0.05);
    at_most("its settlement over the piles'", largest(at_end(&run, "frame/settlement")) / 0.01, 1e-5);

    let building = include_str!("../../meshes/building.toml");
    let loads = "load=[{ kind = 'floor', pressure = '10 kPa' }, { kind = 'column', force = '50 kN' }, { kind = 'column', column = 'X1Y1', force = '7 kN' }]";
    let run = solve(
        building,
        &[
            loads,
            "mesh.size=12",
            "mesh.size_near_piles=6",
            "time={ end = '1 day', step = '1 day', scheme = 'backward_euler' }",
        ],
    );
    let heads = run.pile_heads("piles/axial_force").unwrap().row(run.last()).to_vec();
    // Three floors of 18 by 12 m and twelve columns, with the mirror image.
    let total = heads[..4].iter().sum::<f64>() + 2.0 * heads[4..].iter().sum::<f64>();
    at_most("weight of the building", (total / (3.0 * 216.0 * 10.0 + 12.0 * 50.0 + 14.0) - 1.0).abs(), 1e-4);
}

#[test]
fn a_table_gives_the_frame_of_its_grid_and_may_turn_it() {
    let grid = solve(PORTAL, &[]);
    let members = [("A", "B"), ("B", "C"), ("A", "a"), ("B", "b"), ("C", "c"), ("a", "b"), ("b", "c")]
        .map(|(from, to)| format!("{{ from = '{from}', to = '{to}' }}"));
    let table = |[dx, dy]: [f64; 2], column: &str| {
        let joint = |(n, name): (usize, char)| {
            format!(
                "{{ name = '{name}', at = [{}, {}], height = {} }}",
                (n % 3) as f64 * dx - dx,
                (n % 3) as f64 * dy - dy,
                n / 3 * 4
            )
        };
        let joints: Vec<String> = "ABCabc".chars().enumerate().map(joint).collect();
        let changes = [
            format!("frame.joint=[{}]", joints.join(", ")),
            format!("frame.member=[{}]", members.join(", ")),
            format!("pile.left.at=[{}, {}]", -dx, -dy),
            format!("pile.right.at=[{dx}, {dy}]"),
        ];
        let rest = ["-frame.x", "-frame.y", "-frame.storey_heights", "site.y=[-9, 9]", column];
        solve(PORTAL, &changes.iter().map(String::as_str).chain(rest).collect::<Vec<_>>())
    };
    let differ = |a: &Solved, b: &Solved| {
        largest(
            ["frame/differential_settlement", "frame/sagging"]
                .map(|name| a.by_time(name).unwrap()[1] / b.by_time(name).unwrap()[1] - 1.0),
        )
    };
    at_most("table against grid", differ(&table([6.0, 0.0], "frame.column.height=0.7"), &grid), 1e-5);
    let square = "frame.column.height=0.5";
    at_most("turned frame", differ(&table([4.8, 3.6], square), &table([6.0, 0.0], square)), 1e-5);
}

#[test]
fn a_rigid_cap_shares_a_column_by_the_rule_of_the_lever() {
    let places = [[-1.0, -1.0], [2.0, -1.0], [-1.0, 1.0], [2.0, 1.0]];
    let piles = places.iter().enumerate().map(|(n, at)| {
        format!("{{ name = 'P{n}', type = 'rigid', at = {at:?}, length = 'to_base', head = 'pinned' }}")
    });
    let piles = format!("pile=[{}]", piles.collect::<Vec<_>>().join(", "));
    for cap in ["frame.cap_radius=2.5", "frame.cap=[{ column = 'X0Y0', piles = ['P0', 'P1', 'P2', 'P3'] }]"] {
        let run = solve(PORTAL, &[&piles, "frame.x=[0]", cap, "load=[{ kind = 'column', force = '600 kN' }]"]);
        let errors = at_end(&run, "piles/tip_force")
            .into_iter()
            .zip([200.0, 100.0, 200.0, 100.0])
            .map(|(found, exact)| found / exact - 1.0);
        let under_column = (2.0 * 200.0 + 100.0) / 3.0 / (1e5 * PI / 4.0);
        at_most("cap", largest(errors.chain([at_end(&run, "frame/settlement")[0] / under_column - 1.0])), 1e-4);
    }
}
