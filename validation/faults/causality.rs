//! What comes later in a programme changes nothing before it.

use super::LIMIT;
use crate::harness::{at_most, check, largest, meets, refusal, solve};

const PLATE: &str = include_str!("ground/rigid-plate-before-its-stage.toml");
const PUMPING: &str = include_str!("ground/later-pumping-drains-the-past.toml");
const TOP_UP: &str = include_str!("ground/top-up-ignores-settlement.toml");
const EMBANKMENT: &str = include_str!("ground/embankment-false-tension.toml");
const FILL: &str =
    "unit_weight = '19 kN/m3', material = { model = 'elastic', young_modulus = '30 MPa', poisson_ratio = 0.3 }";

#[test]
fn a_plate_ties_the_ground_only_while_it_is_there() {
    let run = solve(PLATE, &[]);
    meets("before the plate, mm", run.millimetres(1.0, 0), 388.0, LIMIT);
    at_most("beside that load, mm", (run.millimetres(1.0, 1) + 1.0).abs(), 0.5);
    let alone = solve(PLATE, &["-load.0", "-load.0.stage"]);
    at_most(
        "a later plate against a first one",
        largest([0, 1].map(|probe| run.millimetres(3.0, probe) / alone.millimetres(3.0, probe) - 1.0)),
        1e-3,
    );
    let first = ["load.1.stage=preload", "load.1.removed_in=strip", "load.0.stage=raft", "-load.0.removed_in"];
    meets("after a plate has left, mm", solve(PLATE, &first).millimetres(3.0, 0), run.millimetres(1.0, 0), 1e-4);
}

#[test]
fn a_layer_drains_only_once_it_is_pumped() {
    meets("before pumping, mm", solve(PUMPING, &[]).millimetres(365.25, 0), 79.8, LIMIT);
    let run = solve(PUMPING, &["stage.service.duration=200 year", "load.1.head=4 m", "load.1.ramp=['0 day', '1 day']"]);
    meets("after pumping, mm", run.final_millimetres(), 8.0 * (50.0 + 2.0 * 9.80665), 1e-3);
}

#[test]
fn drains_may_reach_a_layer_that_is_pumped_later() {
    let drains = "drain=[{ depth = 8.5, spacing = 3, pattern = 'square', diameter = '60 mm' }]";
    let run = solve(
        PUMPING,
        &[drains, "stage.service.duration=50 year", "load.1.head=4 m", "load.1.ramp=['0 day', '1 day']"],
    );
    let unpumped = solve(PUMPING, &[drains, "-load.1"]);
    meets("drains before pumping, mm", run.millimetres(365.25, 0), unpumped.millimetres(365.25, 0), 1e-6);
    meets("drains after pumping, mm", run.final_millimetres(), 8.0 * (50.0 + 2.0 * 9.80665), 1e-3);
}

#[test]
fn fill_to_a_level_makes_up_for_the_settlement() {
    meets("top-up, mm", solve(TOP_UP, &[]).final_millimetres(), 715.0, LIMIT);
    meets(
        "top-up to the same level, mm",
        solve(TOP_UP, &["fill.top-up.top.level=2"]).final_millimetres(),
        240.0 * 2.48,
        1e-3,
    );
}

#[test]
fn fills_that_do_not_overlap_come_and_go_independently() {
    let stages = "stage=[{ name = 'a', drainage = 'drained' }, { name = 'b', drainage = 'drained' }, { name = 'c', drainage = 'drained' }]";
    let near = format!("{{ name = 'near', stage = 'b', thickness = {{ x = [6, 12], thickness = [3, 0] }}, {FILL} }}");
    let far = format!(
        "{{ name = 'far', stage = 'a', removed_in = 'c', thickness = {{ x = [12, 18], thickness = [0, 2] }}, {FILL} }}"
    );
    let both = |fills: String| solve(EMBANKMENT, &[stages, &fills, "probe.t.at=[30, 0]"]);
    let [one_way, other_way] = [format!("fill=[{near}, {far}]"), format!("fill=[{far}, {near}]")].map(both);
    let gaps = (0..6).map(|n| {
        one_way.millimetres(f64::from(n / 2 + 1), n as usize % 2)
            - other_way.millimetres(f64::from(n / 2 + 1), n as usize % 2)
    });
    at_most("fills in either order", largest(gaps) / one_way.final_millimetres(), 0.01);
    meets(
        "after the other fill has gone, mm",
        one_way.millimetres(3.0, 0),
        both(format!("fill=[{near}]")).millimetres(3.0, 0),
        0.01,
    );
    let overlapping = format!("fill=[{}, {far}]", near.replace("[6, 12]", "[6, 14]"));
    assert!(refusal(EMBANKMENT, &[stages, &overlapping]).contains("before \"near\""));
}

#[test]
fn a_load_acts_on_fill_that_is_removed_later() {
    let stages = "stage=[{ name = 'a', drainage = 'drained' }, { name = 'b', drainage = 'drained' }, { name = 'c', drainage = 'drained' }]";
    let load = "load=[{ kind = 'surcharge', stage = 'b', pressure = '50 kPa', x = [0, 2] }]";
    let [stays, goes] =
        [&[stages, load][..], &[stages, load, "fill.f.removed_in=c"]].map(|changes| solve(EMBANKMENT, changes));
    meets("before the fill goes, mm", goes.millimetres(2.0, 0), stays.millimetres(2.0, 0), 1e-6);
    let reactions = goes.by_time("balance/base_reaction").unwrap();
    meets("the load on the bare ground, kN", reactions[goes.last()], 200.0, 1e-3);
}

#[test]
fn check_gives_a_fill_its_own_compressibility() {
    let overview = check(include_str!("ground/check-prints-clay-mv-for-fill.toml"), &[]).unwrap();
    meets("mv of the fill", overview.layers[0].mv, 3.7e-5, LIMIT);
    assert_eq!(overview.layers[0].cv, None);
}

#[test]
fn fill_to_a_level_ends_where_it_meets_the_ground() {
    let fill = |height: &str| format!("fill=[{{ name = 'bank', stage = 'preload', {height}, {FILL} }}]");
    let settlement = |height: &str| {
        let site = ["site.x=[0, 600]", "site.water_table=9", "mesh.size=[50, 2, 3]", "probe.0.at=[300, 1]", "-load"];
        solve(PUMPING, &[&site[..], &[&fill(height)]].concat()).millimetres(365.25, 0)
    };
    let drawn = settlement("thickness = { x = [0, 400], thickness = [2, 0] }");
    meets("under its toe, mm", settlement("top = { x = [0, 600], level = [2, -1] }"), drawn, 1e-6);
}
