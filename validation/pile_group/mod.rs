//! Groups of piles must not depend on the mesh. The limits are 5%.

use crate::harness::{Solved, at_most, largest, solve};
use crate::single_pile::DRAINED;

fn pile(name: &str, kind: &str, [x, y]: [f64; 2], length: &str) -> String {
    format!("[[pile]]\nname = '{name}'\ntype = '{kind}'\nat = [{x}, {y}]\nlength = {length}\n")
}

/// A quarter of a 3 x 3 group at three diameters: centre, two edge piles and a corner.
fn group(size: f64, changes: &[&str]) -> Solved {
    let mut model = include_str!("../../meshes/single-pile.toml").to_owned();
    for (name, at) in [("east", [1.8, 0.0]), ("north", [0.0, 1.8]), ("corner", [1.8, 1.8])] {
        model += &(pile(name, "bored", at, "20")
            + &format!("[[load]]\nkind = 'pile_head'\npile = '{name}'\nforce = '1 MN'\n"));
    }
    solve(&model, &[&[format!("mesh.size_near_piles=[{size}, {size}, 2]").as_str(), "mesh.size=8"], changes].concat())
}

#[test]
fn a_loaded_group_settles_alike_on_two_meshes() {
    let [fine, coarse] =
        [0.6, 2.4].map(|size| group(size, &[DRAINED]).pile_heads("piles/settlement").unwrap().row(1).to_owned());
    at_most("3 x 3 group, settlement, 0.6 against 2.4 m", largest(coarse / fine - 1.0), 0.05);
}

#[test]
fn under_drawdown_the_centre_pile_is_shielded() {
    let dragged = [
        "load=[{ kind = 'drawdown', head = 10 }]",
        "pile_type.bored.shaft={ law = 'effective_stress', beta = 0.25, yield_slip = '5 mm' }",
        "layer.clay.bottom=20",
        "layer.clay.material.young_modulus=3 MPa",
        "time={ end = '1000 day', scheme = 'backward_euler', step = '200 day' }",
    ];
    let [fine, coarse] = [0.6, 1.2].map(|size| group(size, &dragged).largest_axial_forces().unwrap().row(5).to_owned());
    println!("3 x 3 group, drag on centre, edges and corner: {fine:.0} and {coarse:.0}");
    assert!([&fine, &coarse].iter().all(|drag| drag[0] < drag[1] && drag[1] < drag[3]));
    at_most("3 x 3 group, drag, 0.6 against 1.2 m", largest(coarse / fine - 1.0), 0.05);
}

/// H-25 with each `count` spread into real piles 0.6 m from their column, under the foundation beams.
#[test]
#[ignore = "long"]
fn h_25_on_separate_piles_is_the_same_when_the_bricks_are_halved() {
    let model = include_str!("../../meshes/h-25.toml");
    let (before, after) = (model.find("[[pile]]").unwrap(), model.find("[time]").unwrap());
    let mut places = vec![[24.0, 0.6], [24.0, 6.0]];
    for x in [0.0, 6.0, 12.0, 18.0] {
        places.extend(
            [[x, 0.6], [x - 0.6, 0.0], [x + 0.6, 0.0], [x - 0.6, 6.0], [x + 0.6, 6.0]]
                .into_iter()
                .filter(|at| at[0] >= 0.0),
        );
    }
    let piles: String = places.iter().map(|&at| pile(&format!("{at:?}"), "precast", at, "'to_base'")).collect();
    let model = [&model[..before], &piles, &model[after..]].concat();
    let [coarse, fine] = ["mesh.size=[3, 3, 5]", "mesh.size=[1.5, 1.5, 2.5]"].map(|size| {
        let run = solve(
            &model,
            &[size, "-mesh.layers", "-pile_type.precast.coupling", "time={ end = '10000 day', tolerance = 0.02 }"],
        );
        let peaks = run.largest_axial_forces().unwrap().fold_axis(ndarray::Axis(0), 0.0, |&a: &f64, &b| a.max(b));
        (peaks, largest(run.by_time("frame/differential_settlement").unwrap()))
    });
    println!(
        "H-25 on separate piles: {:.0} against {:.0} kN; {:.4} against {:.4} m",
        coarse.0, fine.0, coarse.1, fine.1
    );
    at_most("H-25 on separate piles, peak force of each pile", largest(coarse.0 / fine.0 - 1.0), 0.05);
    at_most("H-25 on separate piles, differential settlement", (coarse.1 / fine.1 - 1.0).abs(), 0.05);
}
