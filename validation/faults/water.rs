//! Buoyancy, suction and heads.

use super::LIMIT;
use crate::harness::{at_most, check, largest, meets, solve};

#[test]
fn fill_that_sinks_below_the_water_becomes_buoyant() {
    meets(
        "sunken fill, mm",
        solve(include_str!("ground/fill-sinks-below-water.toml"), &[]).final_millimetres(),
        1091.0,
        LIMIT,
    );
}

#[test]
fn the_pressure_on_a_drained_aquifer_stops_at_zero() {
    let model = include_str!("ground/base-drawn-below-the-clay.toml");
    let run = solve(model, &[]);
    meets("base drawn below the clay, mm", run.final_millimetres(), 94.0, LIMIT);
    assert!(run.warns(&["\"clay\"", "stops at zero"]));
    at_most(
        "its suction, kPa",
        largest(run.final_field("pore_pressure").iter().map(|pressure| pressure.min(0.0))),
        0.01,
    );

    // The same aquifer as a layer, whose head is held or is drawn down through the base.
    let sand = "\n[[layer]]\nname = 'sand'\nbottom = 30\nunit_weight = '20 kN/m3'\npermeability = '1e-4 m/s'\n\
                material = { model = 'elastic', compressibility = '0.01 m2/MN', poisson_ratio = 0.3 }";
    let own = 0.01 * 9.80665 * (17.0 * 16.5 + 5.0 * 25.0);
    for changes in [&["load.0.layer=sand"][..], &[]] {
        let run = solve(&(model.to_owned() + sand), changes);
        meets("sand drawn below the clay, mm", run.final_millimetres(), 94.1 + own, 0.01);
    }
}

#[test]
fn artesian_sand_stays_at_rest() {
    let model = include_str!("ground/artesian-sand-heaves-at-rest.toml");
    let run = solve(model, &[]);
    at_most("artesian sand, m", largest(run.settlements()), 1e-9);
    assert!(run.summary().warnings.is_empty());
    assert!(check(model, &["load.0.head=2 m"]).unwrap().warnings[0].contains("initial_head"));
}

#[test]
fn clay_above_the_water_table_consolidates() {
    let run = solve(include_str!("ground/clay-above-water-table-is-instant.toml"), &[]);
    at_most("clay above the table on day 1, mm", (run.millimetres(1.0, 0) - 4.0).abs(), 1.0);
    meets("after a year, mm", run.millimetres(365.25, 0), 80.0, 0.05);
}

/// The head falls on the top of the clay alone, so Terzaghi's early settlement is `2 mv Δu sqrt(cv t / π)`.
#[test]
fn a_drawdown_of_clay_points_to_the_water_table() {
    let model = include_str!("ground/drawdown-of-clay-is-instant.toml");
    assert!(check(model, &[]).unwrap().warnings[0].contains("kind = \"water_table\""));
    let run = solve(model, &["load=[{ kind = 'water_table', fall = '2 m' }]", "mesh.size=[2, 2, 0.025]"]);
    let exact = 2.0 * 19.6133 * (2.0 / 365.25 / std::f64::consts::PI).sqrt();
    meets("a table that falls in clay, mm", run.millimetres(1.0, 0), exact, LIMIT);
}

#[test]
fn sand_drains_in_an_undrained_stage() {
    let model = include_str!("ground/undrained-stage-sand.toml");
    let run = solve(model, &[]);
    meets("after an undrained stage, mm", run.final_millimetres(), 45.0, LIMIT);
    let timed = solve(
        model,
        &[
            "stage.f={ name = 'f', duration = '1 day' }",
            "layer.clay.permeability=1e-14 m/s",
            "layer.sand.permeability=1e-2 m/s",
        ],
    );
    let on_day_1 = |run: &crate::harness::Solved| run.by_time("ground/largest_settlement").unwrap()[run.time(1.0)];
    meets("against a timed stage with tight clay", on_day_1(&run), on_day_1(&timed), 0.01);
}

#[test]
fn the_degree_is_the_part_of_the_final_settlement() {
    let model = include_str!("ground/degree-leaves-out-dry-soil.toml");
    let dry_sand = "layer=[{ name = 'sand', bottom = 3, unit_weight = '18 kN/m3', permeability = '1e-4 m/s', \
                    material = { model = 'elastic', compressibility = '0.4 m2/MN', poisson_ratio = 0.3 } }, \
                    { name = 'clay', bottom = 10, unit_weight = '16 kN/m3', permeability = '1e-9 m/s', \
                    material = { model = 'elastic', compressibility = '1 m2/MN', poisson_ratio = 0.3 } }]";
    for changes in [&[][..], &[dry_sand]] {
        let whole = solve(model, &[changes, &["time.end=1000 year"]].concat());
        meets("half consolidated", solve(model, changes).final_millimetres() / whole.final_millimetres(), 0.5, 0.01);
    }
}

/// The head recovers over the eleventh year, and 90% of a sudden change takes 2.45 years.
#[test]
fn a_degree_is_reached_after_a_recovery() {
    let run = solve(include_str!("ground/degree-after-recovery.toml"), &[]);
    meets("the year of 90% rebound", run.days[run.last()] / 365.25, 10.5 + 2.45, 0.01);
}
