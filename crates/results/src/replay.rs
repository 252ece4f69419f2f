//! A results file read back as it was written, whatever it holds.

use downdrag_catalogue::HISTORIES;
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Group};
use ndarray::{Array1, ArrayViewD, Axis};
use serde::Serialize;

use crate::reader::{TIMES_AT_ONCE, lossy};
use crate::record::{Array, Fields, Record};
use crate::writer::CHECKPOINT;
use crate::{Results, ResultsError};

/// One dataset.
#[derive(Serialize)]
pub struct Entry {
    /// This is the path below the group that was listed.
    pub name: String,
    pub units: String,
    pub shape: Vec<usize>,
    pub varies_with_time: bool,
}

impl Entry {
    fn array(&self, values: ArrayViewD<f64>) -> Array {
        let name = self.name.clone().into();
        let units = self.units.clone().into();
        Array { name, units, shape: values.shape().to_vec(), values: values.iter().copied().collect() }
    }
}

fn datasets(group: &Group) -> hdf5::Result<Vec<Dataset>> {
    let inner: Vec<_> = group.groups()?.iter().map(datasets).collect::<hdf5::Result<_>>()?;
    Ok([group.datasets()?, inner.concat()].concat())
}

impl Results {
    /// Gives all that lies below a group.
    pub fn entries(&self, group: &str) -> Result<Vec<Entry>, ResultsError> {
        let entry = |dataset: &Dataset| {
            let units = dataset.attr("units").and_then(|units| units.read_scalar::<VarLenUnicode>());
            Entry {
                name: dataset.name().chars().skip(group.len() + 2).collect(),
                units: units.as_ref().map(lossy).unwrap_or_default(),
                shape: dataset.shape(),
                varies_with_time: dataset.is_resizable(),
            }
        };
        let found = self.file.group(group).and_then(|group| datasets(&group));
        Ok(found.map_err(|error| self.damaged(group, error))?.iter().map(entry).collect())
    }

    /// Gives the name and text of each file that the model came from.
    pub fn sources(&self) -> Result<Vec<(String, String)>, ResultsError> {
        Ok(self.texts("model/sources/name")?.into_iter().zip(self.texts("model/sources/text")?).collect())
    }

    /// Gives the last state of a complete run.
    pub fn checkpoint(&self) -> Result<Vec<u8>, ResultsError> {
        self.file
            .dataset(CHECKPOINT)
            .and_then(|bytes| bytes.read_raw())
            .map_err(|error| self.damaged(CHECKPOINT, error))
    }

    /// Hands over each record in turn, without its `latest` arrays.
    pub fn replay<E: From<ResultsError>>(&self, mut take: impl FnMut(Record) -> Result<(), E>) -> Result<(), E> {
        let mut series = self.entries("history")?;
        series.retain(|entry| HISTORIES.iter().any(|known| known.path == entry.name && known.varies_with_time()));
        let field_days: Array1<f64> = self.dataset("VTKHDF/Steps/Values")?;
        let mut stored = 0;
        for (batch, days) in self.days.chunks(TIMES_AT_ONCE).enumerate() {
            let rows = batch * TIMES_AT_ONCE..batch * TIMES_AT_ONCE + days.len();
            let read = |entry: &Entry| self.rows(&format!("history/{}", entry.name), rows.clone());
            let blocks: Vec<_> = series.iter().map(read).collect::<Result<_, _>>()?;
            for (row, &day) in days.iter().enumerate() {
                let histories =
                    series.iter().zip(&blocks).map(|(entry, block)| entry.array(block.index_axis(Axis(0), row)));
                let fields = (field_days.get(stored) == Some(&day)).then(|| self.fields(stored, field_days.len()));
                stored += usize::from(fields.is_some());
                take(Record { day, histories: histories.collect(), latest: Vec::new(), fields: fields.transpose()? })?;
            }
        }
        Ok(())
    }

    fn fields(&self, time: usize, times: usize) -> Result<Fields, ResultsError> {
        let arrays = |group: &str| -> Result<Vec<Array>, ResultsError> {
            let read = |entry: &Entry| {
                let rows = entry.shape[0] / times;
                let values = self.rows(&format!("{group}/{}", entry.name), time * rows..(time + 1) * rows)?;
                Ok(entry.array(values.view()))
            };
            self.entries(group)?.iter().filter(|entry| entry.varies_with_time).map(read).collect()
        };
        Ok(Fields { on_points: arrays("VTKHDF/PointData")?, on_cells: arrays("VTKHDF/CellData")? })
    }
}
