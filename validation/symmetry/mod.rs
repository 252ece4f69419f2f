//! A quarter model must equal the whole one. The limit allows for the tolerance of the iterations.

use crate::harness::{at_most, largest, solve};

#[test]
fn a_quarter_equals_the_whole() {
    // On both planes under no beam, on one plane under a column, on one under a foundation beam, and on neither.
    let quarter_piles = [[0, 0], [0, 3], [6, 0], [6, 3]];
    let images = [[0, -3], [-6, 0], [-6, 3], [6, -3], [-6, -3]];
    let model = |piles: &[[i32; 2]]| {
        let pile = |[x, y]: &[i32; 2]| {
            format!("[[pile]]\nname = '{x} {y}'\ntype = 'precast'\nat = [{x}, {y}]\nlength = 'to_base'\n")
        };
        let load = "[[load]]\nkind = 'pile_head'\npile = '0 0'\nforce = '300 kN'\n";
        include_str!("model.toml").to_owned() + load + &piles.iter().map(pile).collect::<String>()
    };
    for layering in ["mesh.layers=following", "mesh.layers=stepped"] {
        let whole = solve(&model(&[&quarter_piles[..], &images].concat()), &[layering]);
        let site = "site={ x = [0, 18], y = [0, 12], mirror = ['x_min', 'y_min'] }";
        let cut = [
            layering,
            site,
            "frame.x=[0, 6]",
            "frame.y=[3]",
            "frame.spans_mirror=true",
            "load.1.x=[0, 9]",
            "load.1.y=[0, 6]",
        ];
        let quarter = solve(&model(&quarter_piles), &cut);
        let histories = [
            "probes/settlement",
            "probes/excess_pore_pressure",
            "piles/settlement",
            "piles/axial_force",
            "piles/shaft_friction",
            "piles/tip_force",
            "frame/differential_settlement",
            "frame/angular_distortion",
            "degree_of_consolidation",
        ];
        let errors = histories.map(|name| {
            let [whole, quarter] = [&whole, &quarter].map(|run| run.constant::<ndarray::IxDyn>(name).unwrap());
            let pairs = || {
                quarter.indexed_iter().map(|(index, &value)| (value, whole[index])).filter(|(value, _)| !value.is_nan())
            };
            largest(pairs().map(|(quarter, whole)| quarter - whole)) / largest(pairs().map(|(_, whole)| whole))
        });
        at_most(&format!("quarter against whole, {layering}"), largest(errors), 1e-4);
    }
}
