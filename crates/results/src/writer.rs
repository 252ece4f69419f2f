//! Writing a results file as the run goes.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hdf5::plist::file_access::LibraryVersion;
use hdf5::{File, Group};

use crate::datasets::{Growing, fixed, set_attribute, text};
use crate::vtkhdf::Grid;
use crate::xdmf::Sidecar;
use crate::{Array, FORMAT, Header, PROGRAM, Record, ResultsError};

/// Quick steps are written in batches, since each write costs more than the step.
const BATCH_TIME: Duration = Duration::from_secs(1);
const BATCH_VALUES: usize = 2_000_000;

type Attempt<T> = Result<T, Box<dyn Error>>;

pub struct Writer {
    path: PathBuf,
    file: File,
    history: Group,
    time: Growing,
    series: Vec<Growing>,
    grid: Grid,
    sidecar: Sidecar,
    warnings: Vec<String>,
    waiting: Vec<Record>,
    waiting_values: usize,
    written: Option<Instant>,
}

fn failure(path: &Path) -> impl FnOnce(Box<dyn Error>) -> ResultsError + use<> {
    let path = path.to_owned();
    move |cause| ResultsError::Write { path, cause: cause.to_string() }
}

impl Writer {
    /// Replaces any file at `path`. A program that has the old one open keeps the old one.
    pub fn create(path: &Path, header: &Header) -> Result<Self, ResultsError> {
        Self::start(path, header).map_err(failure(path))
    }

    fn start(path: &Path, header: &Header) -> Attempt<Self> {
        if path.is_file() {
            std::fs::remove_file(path)?;
        }
        // With old headers, no lock and no SWMR, both h5py and VTK can read the file while it grows.
        let file = File::with_options()
            .with_fapl(|access| {
                access.libver_bounds(LibraryVersion::Earliest, LibraryVersion::V110).file_locking(false)
            })
            .create(path)?;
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
            grid: Grid::new(&file, &header.geometry)?,
            sidecar: Sidecar::new(&file, path, &header.geometry)?,
            file,
            history,
            time,
            series: Vec::new(),
            warnings: header.warnings.clone(),
            waiting: Vec::new(),
            waiting_values: 0,
            written: None,
        })
    }

    pub fn append(&mut self, record: Record) -> Result<(), ResultsError> {
        let fields = record.fields.iter().flat_map(|fields| fields.on_points.iter().chain(&fields.on_cells));
        self.waiting_values += record.histories.iter().chain(fields).map(|array| array.values.len()).sum::<usize>();
        self.waiting.push(record);
        if self.waiting_values > BATCH_VALUES || self.written.is_none_or(|time| time.elapsed() > BATCH_TIME) {
            self.write_waiting().map_err(failure(&self.path))?;
        }
        Ok(())
    }

    /// Adds to the warnings of the header.
    pub fn warn(&mut self, warnings: Vec<String>) -> Result<(), ResultsError> {
        self.warnings.extend(warnings);
        let written = self.file.unlink(WARNINGS).and_then(|()| put_warnings(&self.file, &self.warnings));
        written.map_err(|error| failure(&self.path)(error.into()))
    }

    /// Writes what is waiting. `complete` says whether the run reached its end.
    pub fn finish(mut self, complete: bool) -> Result<(), ResultsError> {
        let mut finish = || -> Attempt<()> {
            self.write_waiting()?;
            set_attribute(&self.file, "complete", &i64::from(complete))?;
            Ok(self.file.flush()?)
        };
        finish().map_err(failure(&self.path))
    }

    fn write_waiting(&mut self) -> Attempt<()> {
        let records = std::mem::take(&mut self.waiting);
        let Some(last) = records.last() else { return Ok(()) };
        for (number, array) in last.histories.iter().enumerate() {
            if number == self.series.len() {
                self.series.push(Growing::new::<f64>(&self.history, array.name, &array.shape, 1)?);
                set_attribute(&self.series[number].dataset, "units", &text(array.units))?;
            }
            let values: Vec<f64> =
                records.iter().flat_map(|record| &record.histories[number].values).copied().collect();
            self.series[number].append(records.len(), &values)?;
        }
        last.latest.iter().try_for_each(|array| put(&self.history, array))?;
        let fields: Vec<_> = records.iter().filter_map(|record| Some((record.day, record.fields.as_ref()?))).collect();
        self.grid.append(&fields)?;
        self.file.flush()?;
        // A reader that trusts the times finds data for each of them.
        self.time.append(records.len(), &records.iter().map(|record| record.day).collect::<Vec<_>>())?;
        self.grid.publish()?;
        self.file.flush()?;
        self.sidecar.write(&self.grid)?;
        (self.waiting_values, self.written) = (0, Some(Instant::now()));
        Ok(())
    }
}

const WARNINGS: &str = "model/warnings";

fn put_warnings(file: &File, warnings: &[String]) -> hdf5::Result<()> {
    fixed(file, WARNINGS, &[warnings.len()], &warnings.iter().map(|warning| text(warning)).collect::<Vec<_>>())
        .map(drop)
}

fn put(group: &Group, array: &Array) -> hdf5::Result<()> {
    match group.dataset(array.name) {
        Ok(_) if array.values.is_empty() => Ok(()),
        Ok(dataset) => dataset.write_raw(&array.values),
        Err(_) => set_attribute(&**fixed(group, array.name, &array.shape, &array.values)?, "units", &text(array.units)),
    }
}
