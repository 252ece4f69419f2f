//! A table that moves, steady heads, wells, open drains, a vacuum and large strains, against closed forms.

use std::f64::consts::{PI, TAU};

use crate::harness::{at_most, check, largest, meets, refusal, solve};
use crate::terzaghi::degree;

const TABLE: &str = include_str!("../../meshes/water-table.toml");
const WELL: &str = include_str!("../../meshes/well.toml");
const COLUMN: &str = include_str!("../terzaghi/model.toml");
const ARTESIAN: &str = include_str!("../faults/ground/artesian-sand-heaves-at-rest.toml");
const WATER: f64 = 9.80665;

/// One long step reaches the steady state.
const STEADY: &str = "time={ end = '1e6 day', scheme = 'backward_euler', step = '1e6 day' }";

/// The clay gains (16.5 - 10.2) (2.9 - s) kPa, where s is the settlement of the sand at the new table.
#[test]
fn a_falling_table_loads_the_clay_and_a_recovery_unloads_it() {
    let run = solve(TABLE, &[]);
    meets("water-table.toml, mm", 1e3 * run.settlements()[(run.last(), 0)], 139.0, 0.02);
    meets(
        "the pressure in the lowest brick, kPa",
        run.final_field("pore_pressure")[(0, 0)],
        WATER * (23.5 - 3.9),
        1e-6,
    );
    let pumped = solve(TABLE, &["load=[{ kind = 'drawdown', layer = 'sand', head = '2.9 m' }]"]);
    meets("the same by a drawdown of the sand, mm", pumped.final_millimetres(), run.final_millimetres(), 1e-3);
    let from_surface = ["site.water_table=0"];
    let pumped = solve(TABLE, &[from_surface[0], "load=[{ kind = 'drawdown', layer = 'sand', head = '2.9 m' }]"]);
    meets(
        "the same from the surface, mm",
        pumped.final_millimetres(),
        solve(TABLE, &from_surface).final_millimetres(),
        1e-3,
    );
    let recovered = solve(TABLE, &["load.0.fall=[['0 day', 2.9], ['100 year', 2.9], ['101 year', 0]]"]);
    at_most("after a recovery, mm", recovered.final_millimetres().abs(), 0.01);
}

#[test]
fn a_held_head_does_not_follow_the_table_but_a_free_base_does() {
    let free = solve(TABLE, &["drainage.base=drained"]);
    meets("over a drained base, mm", 1e3 * free.settlements()[(free.last(), 0)], 139.0, 0.02);
    let loads = "load=[{ kind = 'water_table', fall = '2.9 m' }, { kind = 'drawdown', head = '1 m' }]";
    let held = solve(TABLE, &["drainage.base=drained", loads]);
    // The base is 1.9 m above the new table, and the clay has half of that on average.
    let settlement = (6.3 * 2.9 - 0.95 * WATER) * 8e-3 / (1.0 + 6.3 * 8e-3);
    meets("over a held base, m", held.settlements()[(held.last(), 0)], settlement, 0.01);
}

#[test]
fn a_drawdown_counts_from_an_initial_head() {
    let artesian = [
        "-layer.clay.excess_pore_pressure",
        "-layer.sand.excess_pore_pressure",
        "layer.sand.initial_head=3",
        "probe.d0_1_1.depth=5",
    ];
    let at_rest = solve(ARTESIAN, &[&artesian[..], &["load.0.head=0"]].concat());
    at_most("artesian, at rest, m", largest(at_rest.settlements()), 1e-12);
    meets("its pressure at mid-clay, kPa", at_rest.pressures()[(at_rest.last(), 0)], 1.5 * WATER, 1e-3);
    meets(
        "its stress in the lowest brick, kPa",
        at_rest.final_field("effective_stress")[(0, 2)],
        160.0 + 70.0 - 16.5 * WATER,
        1e-9,
    );
    let pumped = solve(ARTESIAN, &[&artesian[..], &["load.0.head=5 m", STEADY]].concat());
    meets("pumped by 5 m, mm", pumped.final_millimetres(), 5.0 * WATER * (5.0 + 0.2), 5e-3);
    meets("the pressure then, kPa", pumped.pressures()[(pumped.last(), 0)], -WATER, 5e-3);
    // Drains let the artesian pressure out of the clay that they reach.
    let drains = "drain=[{ depth = 5, spacing = 0.3, pattern = 'square', diameter = '60 mm' }]";
    let drained =
        solve(ARTESIAN, &[&artesian[..], &["load.0.head=0", drains, STEADY, "mesh.size=[2, 2, 0.05]"]].concat());
    meets("with drains, mm", drained.final_millimetres(), 3.0 * WATER * (5.0 - 2.5), 0.05);
    assert!(
        refusal(ARTESIAN, &[&artesian[..], &["layer.sand.initial_head=9"]].concat())
            .contains("lifted by the artesian head")
    );
}

/// De Glee's leaky aquifer has a transmissivity of 4.32 m2/day and a resistance of 1157 days.
#[test]
fn a_well_gives_de_glees_cone() {
    let by_rate = solve(WELL, &[STEADY]);
    // K0(x) is -ln(x / 2) - 0.5772 at the small x of the well's face.
    let in_well = 20.0 / (TAU * 4.32) * (-(0.15 / (4.32_f64 * 1157.4).sqrt() / 2.0).ln() - 0.5772);
    let by_head = solve(WELL, &[STEADY, "-load.0.rate", &format!("load.0.head={in_well}")]);
    for (what, run) in [("well.toml", &by_rate), ("the same by its head", &by_head)] {
        let errors = [-15.08, -7.68, -1.73]
            .into_iter()
            .enumerate()
            .map(|(probe, exact)| run.pressures()[(run.last(), probe)] / exact - 1.0);
        at_most(what, largest(errors), 0.04);
        assert!(run.summary().warnings.is_empty());
    }
    assert!(solve(WELL, &[STEADY, "load.0.rate=200 m3/day"]).warns(&["runs dry", "\"sand\""]));
}

/// Dupuit's formula holds between any two radii: `h2² - h1² = Q ln(r2 / r1) / (π k)`.
#[test]
#[ignore = "long"]
fn a_well_under_a_sealed_top_draws_down_the_water_table() {
    let open = [
        "-layer.silt",
        "site.water_table=2",
        "site.x=[0, 160]",
        "site.y=[0, 160]",
        "mesh.size=[40, 40, 1]",
        "load.0.rate=60 m3/day",
    ];
    assert!(check(WELL, &open).unwrap().warnings[0].contains("top = \"sealed\""));
    let run = solve(
        WELL,
        &[&open[..], &["drainage={ top = 'sealed', base = 'sealed', sides = 'drained' }", "time.end=1000 day"]]
            .concat(),
    );
    let [near, far] = [0, 1].map(|probe| 13.0 + run.pressures()[(run.last(), probe)] / WATER);
    meets("Dupuit", far * far - near * near, 60.0 * 3_f64.ln() / (PI * 0.864), 0.04);
}

/// By symmetry, drains that are open at both ends act as closed ones of half the length.
#[test]
fn drains_may_be_open_at_both_ends() {
    let drains = |depth: f64, end: &str| {
        format!(
            "drain=[{{ depth = {depth}, lower_end = '{end}', spacing = 1, pattern = 'square', diameter = 0.05, discharge_capacity = '0.02 m3/day' }}]"
        )
    };
    let common = ["layer.clay.permeability=9.80665e-4 m/day", "time={ end = '10 day', tolerance = 1e-4 }"];
    let half = solve(COLUMN, &[&common[..], &[&drains(10.0, "closed")]].concat()).final_millimetres();
    let sand = "\n[[layer]]\nname = 'sand'\nbottom = 22\nunit_weight = '20 kN/m3'\npermeability = '1e-3 m/s'\n\
                material = { model = 'elastic', young_modulus = '100 GPa', poisson_ratio = 0.3 }";
    for (model, depth) in [(COLUMN.to_owned(), 20.0), (COLUMN.to_owned() + sand, 21.0)] {
        for solver in ["solver.method=direct", "solver.method=iterative"] {
            let whole = solve(
                &model,
                &[&common[..], &[&drains(depth, "open"), "layer.clay.bottom=20", "drainage.base=drained", solver]]
                    .concat(),
            );
            meets("open drains, mm", whole.final_millimetres(), 2.0 * half, 1e-3);
        }
    }
    assert!(refusal(COLUMN, &[&drains(5.0, "open")]).contains("reaches neither sand nor"));
}

#[test]
fn a_vacuum_consolidates_a_column_as_the_same_surcharge_does() {
    let drains = [
        "drain=[{ depth = 6, spacing = 3, pattern = 'square', diameter = 0.05 }]",
        "layer.clay.permeability=9.80665e-4 m/day",
    ];
    let [surcharge, vacuum] = ["surcharge", "vacuum"].map(|kind| {
        solve(COLUMN, &[&drains[..], &[&format!("load.0={{ kind = '{kind}', pressure = '80 kPa' }}")]].concat())
    });
    at_most(
        "a vacuum",
        largest([50.0, 200.0, 3000.0].map(|day| vacuum.millimetres(day, 0) / surcharge.millimetres(day, 0) - 1.0)),
        2e-3,
    );
    assert!(surcharge.millimetres(50.0, 0) > 1.5 * 800.0 * degree(50.0));
    meets("its pressure at the end, kPa", vacuum.pressures()[(vacuum.last(), 2)], -80.0, 1e-3);
}

/// The references are fine one-dimensional solutions of Gibson's equation, and of the small-strain one.
#[test]
fn large_strains_follow_gibson() {
    for (strain, exact) in [("large", [639.0, 1393.0, 1614.0]), ("small", [593.0, 1317.0, 1614.0])] {
        let run = solve(include_str!("../../meshes/large-strain.toml"), &[&format!("site.strain={strain}")]);
        let errors =
            [365.0, 1825.0, 1e5].into_iter().zip(exact).map(|(day, exact)| run.millimetres(day, 0) / exact - 1.0);
        at_most(&format!("large-strain.toml with {strain} strains"), largest(errors), 0.015);
    }
}
