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
    /// The example that a study takes as its model.
    model: Option<&'static str>,
}

macro_rules! example {
    ($name:literal, $about:literal) => {
        Example {
            name: $name,
            about: $about,
            text: include_str!(concat!("../../../meshes/", $name, ".toml")),
            model: None,
        }
    };
}

const EXAMPLES: &[Example] = &[
    example!("building", "A small frame on piles under drawdown, with every key explained"),
    example!("h-25", "Tsuchiya's three-storey frame over a ridge in the bearing layer"),
    example!("footing", "A square load on a block of clay"),
    example!("slope", "Clay over a sloping bearing layer, with no building"),
    Example {
        name: "tsuchiya",
        about: "A study of 18 scenarios on h-25: three bearing layers and five pile tips",
        text: include_str!("../../../meshes/tsuchiya/study.toml"),
        model: Some("h-25"),
    },
];

fn find(name: &str) -> &'static Example {
    EXAMPLES.iter().find(|example| example.name == name).expect("only these names are offered")
}

pub fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(EXAMPLES.iter().map(|example| PossibleValue::new(example.name).help(example.about)))
}

pub fn init(arguments: &Init) -> Result<(), Failure> {
    let example = find(&arguments.example);
    let path = arguments.output.clone().unwrap_or_else(|| PathBuf::from(format!("{}.toml", example.name)));
    // A study's model is written beside it.
    let mut files = vec![(path.clone(), example.text.replace("model = \"../", "model = \""))];
    files.extend(example.model.map(|name| (path.with_file_name(format!("{name}.toml")), find(name).text.to_owned())));
    for (path, text) in &files {
        check_output(path, arguments.force || std::fs::read_to_string(path).is_ok_and(|old| old == *text))?;
    }
    files.iter().try_for_each(|(path, text)| std::fs::write(path, text))?;
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    let command = if example.model.is_some() { "study" } else { "run" };
    print(&format!(
        "Wrote {}. Edit {}, then give it to `downdrag check` or `downdrag {command}`.\n",
        names.join(" and "),
        names[0]
    ))
}
