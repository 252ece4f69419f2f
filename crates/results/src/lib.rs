//! The results file: one HDF5 file with the mesh and its fields for ParaView, and plain histories for scripts.

mod datasets;
mod export;
mod reader;
mod records;
mod sharing;
mod summary;
mod vtkhdf;
pub mod words;
mod writeback;
mod writer;
mod xdmf;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use export::{Cell, Sheet};
pub use reader::Results;
pub use records::Entry;
pub use sharing::patiently;
pub use summary::{Peak, Summary};
pub use writer::Writer;

/// The version of the layout, stored as the root's `format` attribute.
pub const FORMAT: i64 = 1;

/// The root's `program` attribute.
pub const PROGRAM: &str = concat!("downdrag ", env!("CARGO_PKG_VERSION"));

#[derive(Debug, thiserror::Error)]
pub enum ResultsError {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: String },
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: String },
}

impl ResultsError {
    pub fn cure(&self) -> &'static str {
        match self {
            Self::Read { path, .. } if resume_folder(path).exists() => {
                "Its run is unfinished. If that has stopped, `downdrag resume` rebuilds the file and finishes it."
            }
            Self::Read { .. } => "Give a .vtkhdf file that `downdrag run` wrote.",
            Self::Write { .. } => "If the disk is full, make room; `downdrag resume` then finishes the run.",
        }
    }
}

/// The XDMF file that goes with a results file.
pub fn sidecar_path(results: &Path) -> PathBuf {
    results.with_extension("xmf2")
}

/// The file whose presence in a `resume_folder` shows that a run has begun.
pub const RESUME_START: &str = "start";

/// The folder that an unfinished run keeps beside its results file.
pub fn resume_folder(results: &Path) -> PathBuf {
    results.with_added_extension("resume")
}

/// Numbers in row-major order, with their name in the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Array {
    pub name: Cow<'static, str>,
    pub units: Cow<'static, str>,
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Array {
    pub fn scalar(name: &'static str, units: &'static str, value: f64) -> Self {
        Self { name: name.into(), units: units.into(), shape: vec![], values: vec![value] }
    }

    pub fn list(name: &'static str, units: &'static str, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        Self { name: name.into(), units: units.into(), shape: vec![values.len()], values }
    }

    pub fn rows<const N: usize>(
        name: &'static str,
        units: &'static str,
        rows: impl IntoIterator<Item = [f64; N]>,
    ) -> Self {
        let values = rows.into_iter().collect::<Vec<_>>().into_flattened();
        Self { name: name.into(), units: units.into(), shape: vec![values.len() / N, N], values }
    }

    /// Short rows are filled out with NaN.
    pub fn ragged(name: &'static str, units: &'static str, rows: Vec<Vec<f64>>) -> Self {
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        let shape = vec![rows.len(), width];
        let values = rows.into_iter().flat_map(|row| row.into_iter().chain(std::iter::repeat(f64::NAN)).take(width));
        Self { name: name.into(), units: units.into(), shape, values: values.collect() }
    }
}

/// The mesh that ParaView shows: its cells are the bricks and then the lines.
pub struct Geometry {
    pub points: Vec<[f64; 3]>,
    /// In VTK's corner order.
    pub bricks: Vec<[usize; 8]>,
    pub lines: Vec<[usize; 2]>,
    /// Whole numbers for each cell that do not change with time.
    pub labels: Vec<(&'static str, Vec<i32>)>,
}

/// What is known before the first step. Names are paths below `/history`.
pub struct Header {
    pub title: String,
    pub note: String,
    pub warnings: Vec<String>,
    /// The model as it was solved, and the files that it came from, by name.
    pub model: String,
    pub sources: Vec<(String, String)>,
    pub geometry: Geometry,
    pub names: Vec<(&'static str, Vec<String>)>,
    pub constants: Vec<Array>,
}

#[derive(Serialize, Deserialize)]
pub struct Fields {
    pub on_points: Vec<Array>,
    pub on_cells: Vec<Array>,
}

impl Fields {
    /// Each with the name of its group.
    fn arrays(&self) -> impl Iterator<Item = (&'static str, &Array)> {
        let on_points = self.on_points.iter().map(|array| ("PointData", array));
        on_points.chain(self.on_cells.iter().map(|array| ("CellData", array)))
    }
}

/// One stored time. Every record of a run has the same arrays. Checkpoints hold them, so the layout is a file format.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub day: f64,
    pub histories: Vec<Array>,
    /// Arrays of which only the newest value is kept.
    pub latest: Vec<Array>,
    pub fields: Option<Fields>,
}
