//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// 3D consolidation of clay under buildings on piles.
#[derive(Parser)]
#[command(
    name = "downdrag",
    version,
    after_help = "Exit status: 0 done, 2 bad input, 1 any other failure, 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented starter model
    Init(Init),
    /// Validate a model, and print derived values, unknowns and memory
    Check(Check),
    /// Solve a model and write its results
    Run(Run),
    /// Print the histories of a results file as CSV
    Export(Export),
}

#[derive(Args)]
pub struct Init {
    #[arg(default_value = "building", value_parser = crate::examples::names())]
    pub example: String,
    /// Where to write it [default: EXAMPLE.toml]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct ModelFile {
    pub model: PathBuf,
    /// Change a key of the model, as in mesh.size=2 or "layer.clay.permeability=1e-9 m/s"
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub file: ModelFile,
    /// Print JSON, in kN, m and day
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub file: ModelFile,
    /// The results file [default: beside the model, ending in .vtkhdf]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Replace an existing results file
    #[arg(long)]
    pub force: bool,
    /// Print the summary as JSON, in kN, m and day
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    /// A results file
    pub file: PathBuf,
    #[arg(long, value_enum, default_value = "histories")]
    pub table: Table,
    /// Write to a file, marked as UTF-8 for Excel, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file
    #[arg(long)]
    pub force: bool,
    /// Give JSON rather than CSV
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Table {
    /// One row for each time
    Histories,
    /// One row for each time, pile and depth
    Piles,
}
