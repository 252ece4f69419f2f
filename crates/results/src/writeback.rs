//! Sending a file to the disk while the run goes on, so that little is left to wait for at its end.

use std::io;
use std::path::Path;
use std::thread::JoinHandle;

use crate::placing::open_to_sync;

/// Fewer values than this are not worth a thread.
const LEAST_VALUES: usize = 1_000_000;

#[derive(Default)]
pub struct Writeback {
    values: usize,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Writeback {
    /// After this many more `values` have been written to the file.
    pub fn note(&mut self, path: &Path, values: usize) -> io::Result<()> {
        self.values += values;
        if self.values >= LEAST_VALUES && self.thread.as_ref().is_none_or(JoinHandle::is_finished) {
            self.wait()?;
            let file = open_to_sync(path)?;
            (self.values, self.thread) = (0, Some(std::thread::Builder::new().spawn(move || file.sync_data())?));
        }
        Ok(())
    }

    /// The system tells of a failed write only once, so the thread's error must not be lost.
    pub fn wait(&mut self) -> io::Result<()> {
        self.thread.take().map_or(Ok(()), |thread| thread.join().expect("a sync does not panic"))
    }
}
