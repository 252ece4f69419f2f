//! What a run hands to the writer.

use std::borrow::Cow;
use std::collections::BTreeMap;

use downdrag_catalogue::{Axis, Field, Quantity};
use serde::{Deserialize, Serialize};

/// The values of a quantity or a field at one time, in row-major order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Array {
    pub(crate) name: Cow<'static, str>,
    pub(crate) units: Cow<'static, str>,
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl Array {
    fn new(quantity: &Quantity, shape: Vec<usize>, values: Vec<f64>) -> Self {
        Self { name: quantity.path.into(), units: quantity.units.into(), shape, values }
    }

    pub fn scalar(quantity: &Quantity, value: f64) -> Self {
        Self::new(quantity, vec![], vec![value])
    }

    pub fn list(quantity: &Quantity, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        Self::new(quantity, vec![values.len()], values)
    }

    pub fn rows<const N: usize>(quantity: &Quantity, rows: impl IntoIterator<Item = [f64; N]>) -> Self {
        let values = rows.into_iter().collect::<Vec<_>>().into_flattened();
        Self::new(quantity, vec![values.len() / N, N], values)
    }

    /// Short rows are filled out with NaN.
    pub fn ragged(quantity: &Quantity, rows: Vec<Vec<f64>>) -> Self {
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        let shape = vec![rows.len(), width];
        let values = rows.into_iter().flat_map(|row| row.into_iter().chain(std::iter::repeat(f64::NAN)).take(width));
        Self::new(quantity, shape, values.collect())
    }

    /// The `values` hold all the components of each point or cell in turn.
    pub fn field(field: &Field, values: Vec<f64>) -> Self {
        let rows = values.len() / field.components;
        let shape = if field.components == 1 { vec![rows] } else { vec![rows, field.components] };
        Self { name: field.name.into(), units: field.units.into(), shape, values }
    }
}

/// The mesh that ParaView shows. Its cells are the bricks, then the lines, and then the faces.
pub struct Geometry {
    pub points: Vec<[f64; 3]>,
    /// The corners are in VTK's order.
    pub bricks: Vec<[usize; 8]>,
    pub lines: Vec<[usize; 2]>,
    /// Each is a flat polygon.
    pub faces: Vec<Vec<usize>>,
    /// Each is a name, and a whole number for each cell that does not change with time.
    pub labels: Vec<(&'static str, Vec<i32>)>,
}

impl Geometry {
    pub(crate) fn cell_count(&self) -> usize {
        self.bricks.len() + self.lines.len() + self.faces.len()
    }
}

/// What is known before the first step.
pub struct Header {
    pub title: String,
    pub note: String,
    pub warnings: Vec<String>,
    /// This is the model as it was solved.
    pub model: String,
    /// Each is the name and the text of a file that the model came from.
    pub sources: Vec<(String, String)>,
    pub geometry: Geometry,
    /// It has the length of every axis but time.
    pub lengths: BTreeMap<Axis, usize>,
    pub texts: Vec<(&'static Quantity, Vec<String>)>,
    pub constants: Vec<Array>,
}

#[derive(Serialize, Deserialize)]
pub struct Fields {
    pub on_points: Vec<Array>,
    pub on_cells: Vec<Array>,
}

impl Fields {
    /// Gives each array with the name of its group.
    pub(crate) fn arrays(&self) -> impl Iterator<Item = (&'static str, &Array)> {
        let on_points = self.on_points.iter().map(|array| ("PointData", array));
        on_points.chain(self.on_cells.iter().map(|array| ("CellData", array)))
    }
}

/// One stored time. The journal of an unfinished run holds these, so the layout is a file format.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub day: f64,
    /// A record from an older version may lack a quantity, which is then NaN at that time.
    pub histories: Vec<Array>,
    /// Only the newest value of these is kept.
    pub latest: Vec<Array>,
    pub fields: Option<Fields>,
}

impl Record {
    /// Gives the number of values in its histories and its fields.
    pub fn values(&self) -> usize {
        let fields = self.fields.iter().flat_map(|fields| fields.arrays().map(|(_, array)| array));
        self.histories.iter().chain(fields).map(|array| array.values.len()).sum()
    }
}
