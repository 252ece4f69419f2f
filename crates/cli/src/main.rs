//! The `downdrag` command.

mod arguments;
mod boreholes;
mod commands;
mod comparing;
mod examples;
mod failure;
mod progress;
mod single_pile;
mod text;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Init(arguments) if !arguments.logs.boreholes.is_empty() => boreholes::draft(&arguments),
        Command::Boreholes(arguments) => boreholes::show(&arguments),
        Command::Init(arguments) => examples::init(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Run(arguments) => commands::run(&arguments),
        Command::Study(arguments) => comparing::study(&arguments),
        Command::Report(arguments) => comparing::report(&arguments),
        Command::Pile(arguments) => single_pile::pile(&arguments),
        Command::Export(arguments) => commands::export(&arguments),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
