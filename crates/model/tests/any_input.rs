//! No edit of a model file makes the reader panic.

use downdrag_model::{Document, Model};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MODEL: &str = include_str!("../../../meshes/building.toml");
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
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_changed_value_is_read_or_refused_with_a_cure(line in 0..MODEL.lines().count(), value in prop::sample::select(VALUES)) {
        let edit = |(number, text): (usize, &str)| match text.rsplit_once(" = ") {
            Some((key, rest)) if number == line => format!("{key} = {value}{}\n", if rest.contains('}') { "}" } else { "" }),
            _ => format!("{text}\n"),
        };
        let text: String = MODEL.lines().enumerate().map(edit).collect();
        if let Err(error) = Document::parse("model", &text).and_then(|document| Model::read(&document)) {
            prop_assert!(error.to_string().starts_with("model:") && !error.cure.is_empty());
        }
    }
}
