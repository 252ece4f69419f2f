//! `init`, with the starter models that are built into the binary.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use downdrag_engine::check_output;

use crate::arguments::Init;
use crate::commands::print;
use crate::failure::Failure;

struct Example {
    name: &'static str,
    about: &'static str,
    text: &'static str,
}

macro_rules! example {
    ($name:literal, $about:literal) => {
        Example { name: $name, about: $about, text: include_str!(concat!("../../../meshes/", $name, ".toml")) }
    };
}

const EXAMPLES: &[Example] = &[
    example!("building", "A small frame on piles under drawdown, with every key explained"),
    example!("h-25", "Tsuchiya's three-storey frame over a ridge in the bearing layer"),
    example!("footing", "A square load on a block of clay"),
    example!("slope", "Clay over a sloping bearing layer, with no building"),
];

pub fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(EXAMPLES.iter().map(|example| PossibleValue::new(example.name).help(example.about)))
}

pub fn init(arguments: &Init) -> Result<(), Failure> {
    let example =
        EXAMPLES.iter().find(|example| example.name == arguments.example).expect("clap admits only these names");
    let path = arguments.output.clone().unwrap_or_else(|| PathBuf::from(format!("{}.toml", example.name)));
    check_output(&path, arguments.force)?;
    std::fs::write(&path, example.text)?;
    print(&format!("Wrote {}. Edit it, then give it to `downdrag check` or `downdrag run`.\n", path.display()))
}
