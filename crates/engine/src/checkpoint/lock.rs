//! The sole right to write an output.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use downdrag_input::InputError;
use same_file::Handle;

use crate::Error;

const NAME: &str = "lock";

/// A lock on a file in a folder. The system lifts it however the process ends.
pub struct Lock {
    path: PathBuf,
    _file: Handle,
}

impl Lock {
    /// Makes the folder if need be. Messages name the `output` that it guards.
    pub fn take(folder: &Path, output: &Path) -> Result<Self, Error> {
        let name = output.display();
        match Self::attempt(folder) {
            Ok(lock) => Ok(lock),
            Err(error) if error.kind() == ErrorKind::WouldBlock => Err(InputError::new(
                format!("another run is writing {name}"),
                "Wait for it, stop it, or give another name with -o.",
            )
            .into()),
            Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
                Err(Error::System(format!("cannot write {name}: {error}")))
            }
            Err(error) => Err(InputError::new(
                format!("cannot write {name}: {error}"),
                "Check that its folder exists and can be written to, on a file system with locks.",
            )
            .into()),
        }
    }

    /// The folder is listed, since a network file system may remember that a name was missing.
    pub fn is_in(folder: &Path) -> bool {
        std::fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| entry.file_name() == NAME)
    }

    fn attempt(folder: &Path) -> io::Result<Self> {
        let path = folder.join(NAME);
        loop {
            match std::fs::create_dir(folder) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                _ => {}
            }
            let file = match File::options().append(true).create(true).open(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound && folder.symlink_metadata().is_err() => continue,
                file => file?,
            };
            file.try_lock().map_err(|error| match error {
                TryLockError::WouldBlock => ErrorKind::WouldBlock.into(),
                TryLockError::Error(error) => error,
            })?;
            // Its last holder may have removed the file between our opening and locking it.
            let file = Handle::from_file(file)?;
            if Handle::from_path(&path).is_ok_and(|current| current == file) {
                return Ok(Self { path, _file: file });
            }
        }
    }
}

impl Drop for Lock {
    /// The folder goes too, if nothing else is in it.
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
        let _ = self.path.parent().map(std::fs::remove_dir);
    }
}
