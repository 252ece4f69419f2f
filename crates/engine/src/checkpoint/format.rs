//! The envelope of every file in a run's folder but the journal: a format number, and then sections.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use downdrag_checkpoint::{SectionError, SectionWriter, frames};
use downdrag_input::InputError;

const FORMAT: u32 = 2;

pub enum Format {
    /// Format 1 has fixed frames with no names.
    Frames,
    Sections,
}

impl Format {
    /// Gives `None` for a damaged frame.
    pub fn read(input: &mut dyn Read) -> Result<Option<Self>, InputError> {
        match frames::read::<u32>(input) {
            None | Some(0) => Ok(None),
            Some(1) => Ok(Some(Self::Frames)),
            Some(FORMAT) => Ok(Some(Self::Sections)),
            Some(newer) => {
                Err(InputError::new(format!("the checkpoint has format {newer}"), "It needs a newer downdrag."))
            }
        }
    }
}

pub fn write_sections(
    output: &mut dyn Write,
    put: impl FnOnce(&mut SectionWriter) -> io::Result<()>,
) -> io::Result<()> {
    frames::write(output, &FORMAT)?;
    let mut sections = SectionWriter::new(output);
    put(&mut sections)?;
    sections.finish()
}

pub fn refusal(error: SectionError) -> InputError {
    let cure = match error {
        SectionError::TooNew(_) => "Update downdrag, or run the model again with --force.",
        SectionError::Unfit(_) => "Run the model again, with --force.",
    };
    InputError::new(error.to_string(), cure)
}

/// Whatever happens meanwhile, the path holds either its old content or all that `write` gives.
pub fn store(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let draft = path.with_file_name("draft");
    let written = File::create(&draft).and_then(|file| {
        let mut output = BufWriter::new(file);
        write(&mut output)?;
        output.into_inner()?.sync_all()
    });
    if written.is_err() {
        let _ = std::fs::remove_file(&draft);
    }
    written.and_then(|()| std::fs::rename(&draft, path))?;
    // Not every file system can sync a folder.
    let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(())
}
