//! The iterative solver against the direct one, and under refinement.

use ndarray::{Array2, ArrayD, Ix1, IxDyn};

use crate::harness::{Solved, at_most, attempt, largest, solve};
use crate::random_sites::site;

const FOOTING: &str = include_str!("../../meshes/footing.toml");
const BUILDING: &str = include_str!("../../meshes/building.toml");
const STAGED: &str = include_str!("../../meshes/staged.toml");

const ITERATIVE: &str = "solver.method=iterative";

/// Each kind of result: its arrays, and a size below which it is nothing, in m, kPa or kN.
const KINDS: [(&[&str], f64); 3] = [
    (&["VTKHDF/PointData/displacement", "history/probes/settlement", "history/piles/settlement"], 1e-4),
    (&["VTKHDF/CellData/excess_pore_pressure", "VTKHDF/CellData/effective_stress"], 1e-3),
    (&["history/piles/axial_force", "history/frame/members/end_moments"], 1e-3),
];

/// The largest difference at any day that both runs stored, over the largest result of its kind.
pub fn difference(a: &Solved, b: &Solved) -> f64 {
    let by_day = |run: &Solved, path: &str| -> (Vec<f64>, Array2<f64>) {
        let stored = || run.dataset::<Ix1>("VTKHDF/Steps/Values").unwrap().to_vec();
        let days = if path.starts_with("history") { run.days.clone() } else { stored() };
        let values: ArrayD<f64> = run.dataset::<IxDyn>(path).unwrap();
        let rows = values.to_shape((days.len(), values.len() / days.len())).unwrap().to_owned();
        (days, rows)
    };
    let of_kind = |(paths, least): (&[&str], f64)| {
        let (mut size, mut gap) = (least, 0.0_f64);
        for path in paths {
            let [(days, rows), (other_days, other_rows)] = [a, b].map(|run| by_day(run, path));
            for (time, day) in days.iter().enumerate() {
                let same_day = other_days.iter().position(|other| (other - day).abs() <= 1e-9 * day);
                let Some(other) = same_day.or((time + 1 == days.len()).then_some(other_days.len() - 1)) else {
                    continue;
                };
                // Stations past a pile's tip are NaN.
                for (x, y) in rows.row(time).iter().zip(other_rows.row(other)).filter(|(x, _)| !x.is_nan()) {
                    (size, gap) = (size.max(x.abs()), largest([gap, x - y]));
                }
            }
        }
        gap / size
    };
    largest(KINDS.map(of_kind))
}

fn agree(what: &str, model: &str, changes: &[&str]) {
    let [direct, iterative] =
        ["solver.method=direct", ITERATIVE].map(|method| solve(model, &[changes, &[method]].concat()));
    assert!(work(&direct, "iterations") == 0.0 && work(&iterative, "iterations") > 0.0);
    at_most(what, difference(&direct, &iterative), 1e-4);
}

fn work(run: &Solved, name: &str) -> f64 {
    run.by_time(format!("solver/{name}")).unwrap()[run.last()]
}

const SLOPING: &str = "layer.clay.bottom={ x = [0, 40], y = [0, 40], depth = [[24, 32], [32, 40]] }";

/// Stiffnesses 1e3 apart and permeabilities 1e6 apart, with a layer that pinches out.
const CONTRASTS: &str = r#"layer=[
  { name = "crust", bottom = 4, submerged_unit_weight = "9 kN/m3", permeability = "1e-4 m/s", material = { model = "elastic", young_modulus = "1 GPa", poisson_ratio = 0.2 } },
  { name = "lens", bottom = { x = [0, 30], depth = [12, 4] }, submerged_unit_weight = "5 kN/m3", permeability = "1e-10 m/s", material = { model = "elastic", young_modulus = "1 MPa", poisson_ratio = 0.45 } },
  { name = "sand", bottom = 16, submerged_unit_weight = "9 kN/m3", permeability = "1e-4 m/s", material = { model = "elastic", young_modulus = "1 GPa", poisson_ratio = 0.3 } },
  { name = "clay", bottom = 24, submerged_unit_weight = "7 kN/m3", permeability = "1e-10 m/s", material = { model = "elastic", young_modulus = "1 MPa", poisson_ratio = 0.3 } },
]"#;

const FEW_STEPS: [&str; 2] = ["time.end=120 day", "-time.outputs"];

#[test]
fn the_solvers_agree_on_awkward_ground() {
    for (what, changes) in [
        ("sloping base", &["mesh.size=4", SLOPING][..]),
        ("stepped base", &["mesh.size=4", SLOPING, "mesh.layers=stepped"]),
        ("flat bricks", &["mesh.size=[5, 5, 0.1]", "layer.clay.bottom=2", "probe.below.depth=1"]),
        ("contrasts", &["mesh.size=[4, 4, 2]", CONTRASTS]),
        ("rigid plate", &["mesh.size=4", "load.0.rigid=true"]),
        ("undrained", &["mesh.size=4", "layer.clay.permeability=1e-15 m/s"]),
    ] {
        agree(what, FOOTING, &[&FEW_STEPS, changes].concat());
    }
}

#[test]
fn the_solvers_agree_on_piles_and_a_frame() {
    for coupling in ["perimeter", "node"] {
        let coupling = format!("pile_type.precast.coupling={coupling}");
        agree(&coupling, BUILDING, &["time.step=3 year", "-time.outputs", &coupling]);
    }
}

/// While the piles slip, most steps are taken with one solve.
#[test]
fn the_usual_steps_follow_slipping_piles_as_much_shorter_ones_do() {
    let days = "time.outputs=['100 day', '1 year', '3 year', '10 year']";
    let [usual, short] = ["time.tolerance=0.004", "time.tolerance=0.0002"].map(|steps| solve(BUILDING, &[days, steps]));
    assert!(short.days.len() > 2 * usual.days.len());
    for name in ["probes/settlement", "piles/tip_force"] {
        let [found, exact] = [&usual, &short].map(|run| run.by_item(name).unwrap());
        let errors = [100.0, 365.25, 1095.75, 3652.5]
            .map(|day| largest(&found.row(usual.time(day)) - &exact.row(short.time(day))));
        at_most(name, largest(errors) / largest(exact.iter().copied()), 4e-3);
    }
}

#[test]
fn the_solvers_agree_through_stages_in_creeping_clay() {
    agree("staged site", STAGED, &["mesh.size=[9, 9, 4]", "mesh.size_near_piles=[6, 6, 4]", "time.step=1 year"]);
}

/// The contact of a sealed slab opens and closes on small changes of the water, which a loose solve leaves.
#[test]
fn the_solvers_agree_under_a_basement() {
    agree("basement", include_str!("../../meshes/basement.toml"), &["mesh.refinement=0.5"]);
}

/// What the iterations leave in the narrow columns at a well must not pass for an error of the steps.
#[test]
fn steps_grow_as_the_ground_comes_to_rest_round_a_well() {
    let run = solve(include_str!("stopped_well.toml"), &[ITERATIVE]);
    at_most("steps after day 330", run.days.iter().filter(|&&day| day > 330.0).count() as f64, 10.0);
}

/// The permeable crust must not set the damping of the smoother for the clay.
#[test]
fn few_iterations_solve_clay_with_drains_under_a_half_dry_crust() {
    let [direct, iterative] = ["solver.method=direct", ITERATIVE].map(|method| solve(&site::generate(3), &[method]));
    at_most("iterations for each direct solve", work(&iterative, "iterations") / work(&direct, "solves"), 4.0);
}

#[test]
#[ignore = "long"]
fn iterations_stay_level_under_refinement() {
    for (what, changes) in [("level", &[][..]), ("sloping", &[SLOPING]), ("contrasts", &[CONTRASTS])] {
        let [coarse, middle, fine] = [4, 2, 1].map(|size| {
            let size = format!("mesh.size={}", 1.25 * f64::from(size));
            work(&solve(FOOTING, &[&FEW_STEPS, changes, &[ITERATIVE, &size]].concat()), "iterations")
        });
        println!("{what}: {coarse}, {middle} and {fine} iterations");
        at_most("growth for eight times the unknowns", fine / middle, 1.25);
    }
}

#[test]
fn results_repeat_exactly() {
    let changes = [ITERATIVE, "mesh.size=3", "mesh.size_near_piles=1.5", "time.step=10 year", "-time.outputs"];
    let twice = || Ok(difference(&solve(BUILDING, &changes), &solve(BUILDING, &changes)));
    assert_eq!(downdrag_engine::on_threads(2, twice).unwrap(), 0.0);
}

#[test]
fn a_failure_to_converge_falls_back_or_is_an_error() {
    let changes = [&FEW_STEPS[..], &["mesh.size=[5, 5, 0.3]", "layer.clay.material.poisson_ratio=0.4999"]].concat();
    let [automatic, direct] = ["solver.method=automatic", "solver.method=direct"]
        .map(|method| solve(FOOTING, &[&changes[..], &[method]].concat()));
    at_most("after falling back", difference(&direct, &automatic), 1e-6);
    assert!(automatic.summary().warnings.concat().contains("direct one finished"));
    let refusal = attempt(FOOTING, &[&changes[..], &[ITERATIVE]].concat()).err().unwrap();
    assert!(refusal.to_string().contains("iterative solver did not converge"));
}

#[test]
fn a_pile_on_rock_may_leave_the_soil_at_rest() {
    let model = "format = 1
        site = { x = [-15, 15], y = [-15, 15] }
        mesh.size = [10, 10, 5]
        drainage = { top = 'drained', base = 'drained' }
        time.end = '10 year'
        layer = [{ name = 'clay', bottom = 20, submerged_unit_weight = '6 kN/m3', permeability = '1e-8 m/s', \
        material = { model = 'elastic', young_modulus = '10 MPa', poisson_ratio = 0.3 } }]
        pile = [{ name = 'P', at = [0, 0], type = 'sleeved', length = 'to_base' }]
        load = [{ kind = 'pile_head', pile = 'P', force = '50 kN' }]
        [pile_type.sleeved]
        diameter = 0.5
        young_modulus = '30 GPa'
        shaft = { law = 'none' }
        tip = { law = 'bilinear', capacity = '2000 kN', yield_settlement = '2 cm' }";
    let run = solve(model, &[ITERATIVE]);
    let exact = 50.0 * (0.02 / 2000.0 + 20.0 / (30e6 * std::f64::consts::PI * 0.0625));
    let settlement = run.pile_heads("piles/settlement").unwrap()[(run.last(), 0)];
    at_most("settlement of a sleeved pile", (settlement / exact - 1.0).abs(), 1e-5);
}

/// Once the loads are final, the iterative solver starts each step from the forces that it knows.
#[test]
fn a_linear_model_follows_a_load_that_rests_and_then_changes_again() {
    let late = "load=[{ kind = 'surcharge', pressure = '50 kPa', x = [0, 10], y = [0, 10] }, \
        { kind = 'surcharge', pressure = '20 kPa', x = [10, 20], ramp = ['610 day', '690 day'] }]";
    agree("a late load", FOOTING, &["mesh.size=5", late]);
}
