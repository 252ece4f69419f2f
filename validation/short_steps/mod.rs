//! Pore pressure must neither overshoot nor alternate, however short the step and however unlike the soils.

use ndarray::{Array3, ArrayView1, Axis};

use crate::harness::{Solved, at_most, largest, solve};

const MODEL: &str = include_str!("model.toml");

fn with_sand(bottom: &str) -> String {
    let sand = format!(
        "[[layer]]\nname = 'sand'\nbottom = {bottom}\nsubmerged_unit_weight = '9 kN/m3'\npermeability = '1e-3 m/s'\n\
         material = {{ model = 'elastic', young_modulus = '20 MPa', poisson_ratio = 0.3 }}\n[[layer]]"
    );
    MODEL.replace("[[layer]]", &sand)
}

/// The height of the largest zigzag, up then down then up or the reverse, along any grid line.
fn zigzag(field: ArrayView1<f64>, plan: usize) -> f64 {
    let field: Array3<f64> = field.to_shape((plan, plan, field.len() / plan / plan)).unwrap().to_owned();
    let height = |four: ArrayView1<f64>| {
        let [a, b, c] = [0, 1, 2].map(|n| four[n + 1] - four[n]);
        if a * b < 0.0 && b * c < 0.0 { a.abs().min(b.abs()).min(c.abs()) } else { 0.0 }
    };
    largest((0..3).map(|axis| {
        largest(field.lanes(Axis(axis)).into_iter().map(|line| largest(line.windows(4).into_iter().map(height))))
    }))
}

/// How far any stored pressure lies outside 0 to the load, as a part of the load.
fn overshoot(run: &Solved) -> f64 {
    largest(run.pressure_field().iter().map(|pressure| pressure - pressure.clamp(0.0, 100.0))) / 100.0
}

#[test]
fn a_wide_load_is_carried_by_the_water_exactly() {
    let sloping =
        ["layer.clay.bottom={ x = [2, 12], depth = [4, 12.4] }", "load.0={ kind = 'surcharge', pressure = '100 kPa' }"];
    for layering in ["mesh.layers=following", "mesh.layers=stepped"] {
        let run = solve(MODEL, &[sloping[0], sloping[1], layering]);
        at_most(
            "undrained pressure under a wide load",
            largest(run.pressure_field().row(1).iter().map(|p| p / 100.0 - 1.0)),
            1e-5,
        );
    }
}

/// A zigzag of 1% of the load would be barely visible in a plot. Zero is no bound here: over a rough base there is
/// a real, slight suction beside the load.
#[test]
fn a_square_load_gives_no_checkerboard() {
    for size in ["mesh.size=1", "mesh.size=[1, 1, 0.25]"] {
        let run = solve(MODEL, &[size]);
        at_most(&format!("highest pressure / load, {size}"), largest(run.pressure_field()) / 100.0, 1.0);
        at_most(&format!("zigzag, {size}"), zigzag(run.pressure_field().row(1), 16) / 100.0, 1e-2);
    }
}

/// Without shear there is no Mandel-Cryer rise, so the pressure must stay between 0 and the load at all times.
#[test]
fn level_sand_on_clay_never_overshoots() {
    let column = ["site={ x = [0, 2], y = [0, 2] }", "load.0={ kind = 'surcharge', pressure = '100 kPa' }"];
    for time in ["time={ end = '100 year' }", "time={ end = '100 year', first_step = '6e-7 day' }"] {
        at_most("overshoot, sand on clay", overshoot(&solve(&with_sand("3"), &[column[0], column[1], time])), 1e-3);
    }
}

/// In the longer step the sand drains and the clay does not. The sand then sinks and drags on the clay, whose pressure
/// truly rises past the load, so only its smoothness is asserted; a stepped boundary has real peaks at its corners.
#[test]
fn sand_beside_clay_gives_no_checkerboard() {
    let model = with_sand("{ x = [3, 10], depth = [7, 1.1] }");
    for (layering, step) in [("following", 6e-7), ("stepped", 6e-7), ("following", 1e-2)] {
        let time = format!("time={{ end = '{step} day', scheme = 'backward_euler', step = '{step} day' }}");
        let run = solve(
            &model,
            &[&format!("mesh.layers={layering}"), &time, "load.0={ kind = 'surcharge', pressure = '100 kPa' }"],
        );
        at_most(
            &format!("zigzag, sand beside clay, {layering}, {step} day"),
            zigzag(run.pressure_field().row(1), 16) / 100.0,
            1e-2,
        );
        if step < 1e-2 {
            at_most("overshoot there", overshoot(&run), 1e-2);
        }
    }
}
