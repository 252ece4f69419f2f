//! No edit of a model file makes the reader panic, and no boreholes make its layers cross.

use downdrag_input::Document;
use downdrag_model::Model;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MODELS: [&str; 3] = [
    include_str!("../../../../meshes/building.toml"),
    include_str!("../../../../meshes/staged.toml"),
    include_str!("../../../../meshes/fukui/site.toml"),
];
const VALUES: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "nan",
    "[]",
    "[[]]",
    "[0]",
    "{}",
    "''",
    "'1e999 m'",
    "'5 /'",
    "'1 m^'",
    "true",
    "'五 ｍ'",
    "[1, 1]",
    "2020-02-30",
    "1999-12-31",
    "'?'",
    "'boreholes'",
    "{ file = 'piles.csv' }",
    "{ points = [] }",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_changed_value_is_read_or_refused_with_a_cure(model in prop::sample::select(&MODELS[..]), line: prop::sample::Index, value in prop::sample::select(VALUES)) {
        let line = line.index(model.lines().count());
        let edit = |(number, text): (usize, &str)| match text.rsplit_once(" = ") {
            Some((key, rest)) if number == line => format!("{key} = {value}{}\n", if rest.contains('}') { "}" } else { "" }),
            _ => format!("{text}\n"),
        };
        let text: String = model.lines().enumerate().map(edit).collect();
        let document = Document::parse_in("../../meshes/fukui".as_ref(), "model", &text).and_then(Model::with_files);
        if let Err(error) = document.and_then(|document| Model::read(&document)) {
            prop_assert!((error.to_string().starts_with("model:") || error.to_string().contains("piles.csv")) && !error.cure.is_empty());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    /// Each hole has a place, a ground level, thicknesses of which many are nil, and a number of bottoms that it reaches.
    #[test]
    fn layers_honour_each_log_and_never_cross(
        holes in prop::collection::btree_map((0..40, 0..40), (-3.0..3.0, prop::array::uniform4(-4.0..8.0_f64), 0..=4_usize), 1..12),
        places in prop::collection::vec([-30.0..70.0, -30.0..70.0], 50),
    ) {
        let soil = "unit_weight = '18 kN/m3', permeability = '1 m/day', material = { model = 'elastic', young_modulus = '9 MPa', poisson_ratio = 0.3 }";
        let layer = |n: usize| format!("{{ name = 'L{n}', bottom = {}, {soil} }}", if n < 4 { "'boreholes'" } else { "{ level = -60 }" });
        let mut text = format!(
            "format = 1\nsite = {{ x = [-30, 70], y = [-30, 70], ground_level = 'boreholes' }}\nmesh.size = 9\ntime.end = '1 day'\n\
             drainage = {{ top = 'drained', base = 'sealed' }}\nlayer = [{}]\n",
            (0..5).map(layer).collect::<Vec<_>>().join(", ")
        );
        for ((x, y), (level, thicknesses, reached)) in [(&(41, 41), &(0.0, [1.0; 4], 4))].into_iter().chain(&holes) {
            let depth = |layers: usize| thicknesses.iter().take(layers).map(|thickness| thickness.max(0.0)).sum::<f64>();
            let bottoms: Vec<String> = (0..*reached).map(|n| format!("L{n} = {}", depth(n + 1))).collect();
            text += &format!("[[borehole]]\nname = '{x} {y}'\nat = [{x}, {y}]\nground_level = {level}\ndepth = {}\nbottoms = {{ {} }}\n", depth(reached + 1), bottoms.join(", "));
        }
        let model = Model::read(&Document::parse("model", &text).unwrap()).unwrap();
        for hole in &model.ground.boreholes {
            let below = |layer: usize| model.ground.layers[layer].bottom.depth_at(hole.at) + hole.ground_level;
            prop_assert!(hole.bottoms.iter().enumerate().all(|(layer, bottom)| (below(layer) - bottom.unwrap()).abs() < 1e-6));
            prop_assert!(below(hole.bottoms.len()) > hole.depth - 1e-6);
        }
        for (layer, at) in model.ground.layers[..4].iter().flat_map(|layer| places.iter().map(move |&at| (layer, at))) {
            prop_assert!(layer.top.depth_at(at) <= layer.bottom.depth_at(at) + 1e-9 && (-3.0..35.0).contains(&layer.bottom.depth_at(at)));
        }
    }
}
