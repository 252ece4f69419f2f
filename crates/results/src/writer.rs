//! Writing a results file as the run goes.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hdf5::File;
use hdf5::plist::file_access::LibraryVersion;

use crate::datasets::{ByteStream, fixed, set_attribute, text, texts};
use crate::history::History;
use crate::placing::{is_held_open, is_locked_by_reader, open_to_sync, put_in_place, remove_if_present, target_of};
use crate::record::{Header, Record};
use crate::sharing::writing;
use crate::vtkhdf::Grid;
use crate::writeback::Writeback;
use crate::xdmf::Sidecar;
use crate::{Accuracy, FORMAT, PROGRAM, ResultsError};

/// Quick steps are written in batches, since each write costs more than the step.
const BATCH_TIME: Duration = Duration::from_secs(1);
const BATCH_VALUES: usize = 2_000_000;
const BATCH_RECORDS: usize = 256;

/// The sidecar is written whole, so it waits until it would grow by this part. Its cost then keeps in step with the run.
const SIDECAR_GROWTH: f64 = 0.25;

/// One with fewer times than this is always up to date.
const SHORT_SIDECAR: usize = 200;

type Attempt<T> = Result<T, Box<dyn Error>>;

pub struct Writer {
    path: PathBuf,
    /// The file stays here until it is revealed.
    draft: Option<PathBuf>,
    file: File,
    history: History,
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
    /// Windows cannot move a file that is open.
    pub const MAKES_DRAFTS: bool = !cfg!(windows);

    /// If it [makes drafts](Self::MAKES_DRAFTS), the file is made at `draft`, and any at `path` stays until `reveal`.
    /// Otherwise the old file goes at once.
    pub fn create(path: &Path, draft: &Path, header: &Header) -> Result<Self, ResultsError> {
        if is_held_open(path) {
            return Err(ResultsError::Held { path: path.to_owned() });
        }
        let draft = Some(draft).filter(|_| Self::MAKES_DRAFTS);
        Self::start(path, draft, header).map_err(failure(path))
    }

    fn start(path: &Path, draft: Option<&Path>, header: &Header) -> Attempt<Self> {
        let first_place = draft.map_or_else(|| target_of(path), Path::to_owned);
        remove_if_present(&first_place)?;
        // With old headers, no lock and no SWMR, both h5py and VTK can read the file while it grows.
        let file = File::with_options()
            .with_fapl(|access| {
                access.libver_bounds(LibraryVersion::Earliest, LibraryVersion::V110).file_locking(false)
            })
            .create(first_place)?;
        set_attribute(&file, "format", &FORMAT)?;
        set_attribute(&file, "complete", &0_i64)?;
        set_attribute(&file, "title", &text(&header.title))?;
        set_attribute(&file, "program", &text(PROGRAM))?;
        texts(&file, WARNINGS, &header.warnings)?;
        describe_model(&file, &header.model, &header.note, &header.sources)?;
        Ok(Self {
            path: path.to_owned(),
            draft: draft.map(Path::to_owned),
            grid: Grid::new(&file, &header.geometry)?,
            sidecar: Sidecar::new(&file, path, &header.geometry)?,
            history: History::new(&file, header)?,
            file,
            warnings: header.warnings.clone(),
            waiting: Vec::new(),
            waiting_values: 0,
            written: None,
            writeback: Writeback::default(),
        })
    }

    /// Tells whether a viewer keeps the file from being written just now.
    pub fn is_blocked(&self) -> bool {
        is_locked_by_reader(&self.path)
    }

    /// Tells whether it took the record. It takes none while it should write but is [blocked](Self::is_blocked).
    pub fn offer(&mut self, record: Record) -> Result<bool, ResultsError> {
        let values = self.waiting_values + record.values();
        let is_full = values > BATCH_VALUES || self.waiting.len() + 1 >= BATCH_RECORDS;
        let is_due = is_full || self.written.is_none_or(|time| time.elapsed() > BATCH_TIME);
        if is_due && self.is_blocked() {
            return Ok(false);
        }
        self.waiting_values = values;
        self.waiting.push(record);
        if is_due {
            let path = self.path.clone();
            writing(&path, || self.write_waiting()).map_err(failure(&path))?;
        }
        Ok(true)
    }

    pub fn append(&mut self, record: Record) -> Result<(), ResultsError> {
        if self.offer(record)? { Ok(()) } else { Err(ResultsError::Held { path: self.path.clone() }) }
    }

    /// Puts the file in its place. A program that has the old one open keeps the old one.
    pub fn reveal(&mut self) -> Result<(), ResultsError> {
        let path = self.path.clone();
        if self.is_blocked() {
            return Err(ResultsError::Held { path });
        }
        let reveal = || -> Attempt<()> {
            self.write_waiting()?;
            self.draft.take().map_or(Ok(()), |draft| std::fs::rename(draft, target_of(&self.path)))?;
            Ok(self.sidecar.write(&self.grid)?)
        };
        writing(&path, reveal).map_err(failure(&path))
    }

    /// Writes what is waiting, for a run that has stopped early.
    pub fn close(mut self) -> Result<(), ResultsError> {
        self.reveal()
    }

    /// Ends the file of a run that has reached its end. The `warnings` add to those of the header.
    /// `checkpoint` writes the last state, from which the run can go further.
    pub fn complete(
        mut self,
        warnings: &[String],
        accuracy: Option<&Accuracy>,
        checkpoint: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), ResultsError> {
        self.reveal()?;
        self.writeback.wait().map_err(|error| failure(&self.path)(error.into()))?;
        let complete = || -> Attempt<()> {
            self.file.unlink(WARNINGS)?;
            texts(&self.file, WARNINGS, &[&self.warnings, warnings].concat())?;
            accuracy.map_or(Ok(()), |accuracy| accuracy.write(&self.file))?;
            let mut stream = BufWriter::with_capacity(ByteStream::CHUNK, ByteStream::new(&self.file, CHECKPOINT)?);
            checkpoint(&mut stream)?;
            stream.flush()?;
            drop(stream);
            // All else is on the disk before the file says that it is.
            let store = || -> Attempt<()> {
                self.file.flush()?;
                Ok(open_to_sync(&self.path)?.sync_all()?)
            };
            store()?;
            set_attribute(&self.file, "complete", &1_i64)?;
            store()
        };
        writing(&self.path, complete).map_err(failure(&self.path))
    }

    fn write_waiting(&mut self) -> Attempt<()> {
        let records = std::mem::take(&mut self.waiting);
        if records.is_empty() {
            return Ok(());
        }
        self.history.append(&records)?;
        let fields: Vec<_> = records.iter().filter_map(|record| Some((record.day, record.fields.as_ref()?))).collect();
        self.grid.append(&fields)?;
        self.file.flush()?;
        self.history.publish(&records)?;
        self.grid.publish()?;
        self.file.flush()?;
        let growth = if self.sidecar.times < SHORT_SIDECAR { 0.0 } else { SIDECAR_GROWTH };
        if self.draft.is_none() && self.grid.days.len() as f64 > (1.0 + growth) * self.sidecar.times as f64 {
            self.sidecar.write(&self.grid)?;
        }
        self.writeback.note(self.draft.as_ref().unwrap_or(&self.path), self.waiting_values)?;
        (self.waiting_values, self.written) = (0, Some(Instant::now()));
        Ok(())
    }
}

pub(crate) const CHECKPOINT: &str = "checkpoint";
const WARNINGS: &str = "model/warnings";

/// Gives a finished file another wording of its model, for a change that cannot alter its results. The work is done on
/// a copy at `draft`, so that the file is never half changed.
pub fn restate_model(
    path: &Path,
    draft: &Path,
    model: &str,
    note: &str,
    sources: &[(String, String)],
) -> Result<(), ResultsError> {
    let restate = || -> Attempt<()> {
        std::fs::copy(path, draft)?;
        let file = File::with_options()
            .with_fapl(|access| {
                access.libver_bounds(LibraryVersion::Earliest, LibraryVersion::V110).file_locking(false)
            })
            .open_rw(draft)?;
        ["model/toml", "model/sources"].into_iter().try_for_each(|name| file.unlink(name))?;
        describe_model(&file, model, note, sources)?;
        file.close()?;
        open_to_sync(draft)?.sync_all()?;
        Ok(put_in_place(draft, path)?)
    };
    writing(path, restate).map_err(failure(path))
}

fn describe_model(file: &File, model: &str, note: &str, sources: &[(String, String)]) -> Attempt<()> {
    set_attribute(file, "note", &text(note))?;
    fixed(file, "model/toml", &[], &[text(model)])?;
    let (names, contents): (Vec<_>, Vec<_>) = sources.iter().map(|(name, content)| (name, content)).unzip();
    texts(file, "model/sources/name", &names)?;
    texts(file, "model/sources/text", &contents)?;
    Ok(())
}
