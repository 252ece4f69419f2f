//! Records as frames of the journal.
//!
//! A record holds every field, so its encoding must be compiled here, in a crate that is optimised.

use std::fs::File;
use std::io::{self, Read};

use downdrag_checkpoint::frames;
use downdrag_results::Record;

/// Gives the number of bytes that it wrote.
#[inline(never)]
pub fn write(file: &mut File, record: &Record) -> io::Result<u64> {
    /// The names and shapes of the arrays take less than this.
    const LABELS: usize = 1 << 16;
    frames::write_counted(file, record, size_of::<f64>() * record.values() + LABELS)
}

/// Gives `None` if the frame is damaged.
#[inline(never)]
pub fn read(mut input: &mut dyn Read) -> Option<Record> {
    frames::read(&mut input)
}
