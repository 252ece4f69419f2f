//! The `downdrag` command, which the binary and the Python package both offer.

mod allocator;
mod arguments;
mod boreholes;
mod commands;
mod comparing;
mod editing;
mod examples;
mod failure;
mod progress;
mod running;
mod signals;
mod single_pile;
mod survey_arguments;
mod survey_text;
mod text;
mod uncertain;
mod viewing;
mod wildcards;

use std::ffi::OsString;
use std::io::Write;

use clap::Parser;

use crate::arguments::{Arguments, Command};

/// The first word is the program's name. Gives the exit status.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let mut command = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    if let Err(error) = wildcards::expand(&mut command) {
        return failure::Failure::Input(error).report();
    }
    let outcome = match command {
        Command::Init(arguments) if !arguments.logs.boreholes.is_empty() => boreholes::draft(&arguments),
        Command::Boreholes(arguments) => boreholes::show(&arguments),
        Command::Init(arguments) => examples::init(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Run(arguments) => running::run(&arguments),
        Command::Resume(arguments) if arguments.file.is_dir() => {
            uncertain::resume(&arguments).unwrap_or_else(|| comparing::resume(&arguments))
        }
        Command::Resume(arguments) => running::resume(&arguments),
        Command::Study(arguments) => comparing::study(&arguments),
        Command::Risk(arguments) => uncertain::risk(&arguments),
        Command::Fit(arguments) => uncertain::fit(&arguments),
        Command::Report(arguments) => comparing::report(&arguments),
        Command::View(arguments) => viewing::view(&arguments),
        Command::Pile(arguments) => single_pile::pile(&arguments),
        Command::Export(arguments) => commands::export(&arguments),
        Command::Schema { file } => editing::schema(file),
        Command::Completions { shell } => editing::completions(shell),
    };
    outcome.and_then(|()| Ok(std::io::stdout().flush()?)).map_or_else(failure::Failure::report, |()| 0)
}
