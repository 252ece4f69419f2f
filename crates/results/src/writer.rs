//! Writing a results file as the run goes.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hdf5::plist::file_access::LibraryVersion;
use hdf5::{File, Group};

use crate::datasets::{Growing, fixed, set_attribute, text};
use crate::sharing::writing;
use crate::vtkhdf::Grid;
use crate::writeback::Writeback;
use crate::xdmf::Sidecar;
use crate::{Array, FORMAT, Header, PROGRAM, Record, ResultsError};

/// Quick steps are written in batches, since each write costs more than the step.
const BATCH_TIME: Duration = Duration::from_secs(1);
const BATCH_VALUES: usize = 2_000_000;
const BATCH_RECORDS: usize = 256;

/// The sidecar is written whole, so a long one waits until it would grow by this part.
const SIDECAR_GROWTH: f64 = 0.01;

type Attempt<T> = Result<T, Box<dyn Error>>;

pub struct Writer {
    path: PathBuf,
    /// Where the file is until it is revealed.
    draft: Option<PathBuf>,
    file: File,
    history: Group,
    time: Growing,
    series: BTreeMap<String, Growing>,
    grid: Grid,
    sidecar: Sidecar,
    warnings: Vec<String>,
    waiting: Vec<Record>,
    waiting_values: usize,
    written: Option<Instant>,
    writeback: Writeback,
}

fn failure(path: &Path) -> impl FnOnce(Box<dyn Error>) -> ResultsError + use<> {
    let path = path.to_owned();
    move |cause| {
        // HDF5 buries the system's words in a page of its own.
        let cause = cause.to_string();
        let reason = cause.split("error message = '").nth(1).and_then(|rest| rest.split('\'').next());
        ResultsError::Write { path, cause: reason.unwrap_or(&cause).to_owned() }
    }
}

impl Writer {
    /// The file is made at `draft`, and any at `path` stays until `reveal`.
    pub fn create(path: &Path, draft: &Path, header: &Header) -> Result<Self, ResultsError> {
        Self::start(path, draft, header).map_err(failure(path))
    }

    fn start(path: &Path, draft: &Path, header: &Header) -> Attempt<Self> {
        if draft.is_file() {
            std::fs::remove_file(draft)?;
        }
        // With old headers, no lock and no SWMR, both h5py and VTK can read the file while it grows.
        let file = File::with_options()
            .with_fapl(|access| {
                access.libver_bounds(LibraryVersion::Earliest, LibraryVersion::V110).file_locking(false)
            })
            .create(draft)?;
        set_attribute(&file, "format", &FORMAT)?;
        set_attribute(&file, "complete", &0_i64)?;
        set_attribute(&file, "title", &text(&header.title))?;
        set_attribute(&file, "program", &text(PROGRAM))?;
        set_attribute(&file, "note", &text(&header.note))?;
        put_warnings(&file, &header.warnings)?;
        fixed(&file, "model/toml", &[], &[text(&header.model)])?;
        let (names, texts): (Vec<_>, Vec<_>) =
            header.sources.iter().map(|(name, content)| (text(name), text(content))).unzip();
        fixed(&file, "model/sources/name", &[names.len()], &names)?;
        fixed(&file, "model/sources/text", &[texts.len()], &texts)?;

        let history = file.create_group("history")?;
        for (name, values) in &header.names {
            let values: Vec<_> = values.iter().map(|value| text(value)).collect();
            set_attribute(&**fixed(&history, name, &[values.len()], &values)?, "units", &text("text"))?;
        }
        header.constants.iter().try_for_each(|array| put(&history, array))?;
        let time = Growing::new::<f64>(&history, "time", &[], 1)?;
        set_attribute(&time.dataset, "units", &text("day"))?;
        Ok(Self {
            path: path.to_owned(),
            draft: Some(draft.to_owned()),
            grid: Grid::new(&file, &header.geometry)?,
            sidecar: Sidecar::new(&file, path, &header.geometry)?,
            file,
            history,
            time,
            series: BTreeMap::new(),
            warnings: header.warnings.clone(),
            waiting: Vec::new(),
            waiting_values: 0,
            written: None,
            writeback: Writeback::default(),
        })
    }

    pub fn append(&mut self, record: Record) -> Result<(), ResultsError> {
        let fields = record.fields.iter().flat_map(|fields| fields.arrays().map(|(_, array)| array));
        self.waiting_values += record.histories.iter().chain(fields).map(|array| array.values.len()).sum::<usize>();
        self.waiting.push(record);
        let is_full = self.waiting_values > BATCH_VALUES || self.waiting.len() >= BATCH_RECORDS;
        if is_full || self.written.is_none_or(|time| time.elapsed() > BATCH_TIME) {
            let path = self.path.clone();
            writing(&path, || self.write_waiting()).map_err(failure(&path))?;
        }
        Ok(())
    }

    /// Puts the file in its place. A program that has the old one open keeps the old one.
    pub fn reveal(&mut self) -> Result<(), ResultsError> {
        let path = self.path.clone();
        let reveal = || -> Attempt<()> {
            self.write_waiting()?;
            self.draft.take().map_or(Ok(()), |draft| std::fs::rename(draft, &self.path))?;
            Ok(self.sidecar.write(&self.grid)?)
        };
        writing(&path, reveal).map_err(failure(&path))
    }

    /// Writes what is waiting, for a run that has stopped early.
    pub fn close(mut self) -> Result<(), ResultsError> {
        self.reveal()
    }

    /// For a run that has reached its end. The `warnings` add to those of the header, and the `checkpoint` lets it go further.
    pub fn complete(mut self, warnings: &[String], checkpoint: &[u8]) -> Result<(), ResultsError> {
        self.reveal()?;
        self.writeback.wait().map_err(|error| failure(&self.path)(error.into()))?;
        let complete = || -> Attempt<()> {
            self.file.unlink(WARNINGS)?;
            put_warnings(&self.file, &[&self.warnings, warnings].concat())?;
            fixed(&self.file, CHECKPOINT, &[checkpoint.len()], checkpoint)?;
            // All else is on the disk before the file says that it is.
            let store = || -> Attempt<()> {
                self.file.flush()?;
                Ok(std::fs::File::open(&self.path)?.sync_all()?)
            };
            store()?;
            set_attribute(&self.file, "complete", &1_i64)?;
            store()
        };
        writing(&self.path, complete).map_err(failure(&self.path))
    }

    fn write_waiting(&mut self) -> Attempt<()> {
        let records = std::mem::take(&mut self.waiting);
        let Some(last) = records.last() else { return Ok(()) };
        let mut rows: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        for array in records.iter().flat_map(|record| &record.histories) {
            rows.entry(&array.name).or_default().extend(&array.values);
        }
        for array in &last.histories {
            let series = match self.series.entry(array.name.to_string()) {
                Entry::Occupied(series) => series.into_mut(),
                Entry::Vacant(place) => {
                    let series = place.insert(Growing::new::<f64>(&self.history, &array.name, &array.shape, 1)?);
                    set_attribute(&series.dataset, "units", &text(&array.units))?;
                    series
                }
            };
            series.append(records.len(), &rows[&*array.name])?;
        }
        last.latest.iter().try_for_each(|array| put(&self.history, array))?;
        let fields: Vec<_> = records.iter().filter_map(|record| Some((record.day, record.fields.as_ref()?))).collect();
        self.grid.append(&fields)?;
        self.file.flush()?;
        // A reader that trusts the times finds data for each of them.
        self.time.append(records.len(), &records.iter().map(|record| record.day).collect::<Vec<_>>())?;
        self.grid.publish()?;
        self.file.flush()?;
        if self.draft.is_none() && self.grid.days.len() as f64 > (1.0 + SIDECAR_GROWTH) * self.sidecar.times as f64 {
            self.sidecar.write(&self.grid)?;
        }
        self.writeback.note(self.draft.as_ref().unwrap_or(&self.path), self.waiting_values)?;
        (self.waiting_values, self.written) = (0, Some(Instant::now()));
        Ok(())
    }
}

pub(crate) const CHECKPOINT: &str = "checkpoint";
const WARNINGS: &str = "model/warnings";

fn put_warnings(file: &File, warnings: &[String]) -> hdf5::Result<()> {
    fixed(file, WARNINGS, &[warnings.len()], &warnings.iter().map(|warning| text(warning)).collect::<Vec<_>>())
        .map(drop)
}

fn put(group: &Group, array: &Array) -> hdf5::Result<()> {
    match group.dataset(&array.name) {
        Ok(_) if array.values.is_empty() => Ok(()),
        Ok(dataset) => dataset.write_raw(&array.values),
        Err(_) => {
            set_attribute(&**fixed(group, &array.name, &array.shape, &array.values)?, "units", &text(&array.units))
        }
    }
}
