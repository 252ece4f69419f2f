//! Reading a file while a run writes it.

use std::path::Path;
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use crate::resume_folder;

/// Within one process HDF5 shares an open file, so a dataset could outgrow the buffer that a reader has made for it.
/// Writers, which each have their own file, hold this together. A reader holds it alone.
static TURN: RwLock<()> = RwLock::new(());

pub(crate) fn writing<T>(write: impl FnOnce() -> T) -> T {
    let _turn = TURN.read().unwrap_or_else(PoisonError::into_inner);
    write()
}

/// A reader may meet another process's write, so a `read` of files that are still being written gets several tries.
/// It must close the files again.
pub fn patiently<T, E>(files: &[impl AsRef<Path>], mut read: impl FnMut() -> Result<T, E>) -> Result<T, E> {
    let mut alone = || {
        let _turn = TURN.write().unwrap_or_else(PoisonError::into_inner);
        read()
    };
    for wait in [10, 50, 150, 400] {
        let may_change = files.iter().any(|file| resume_folder(file.as_ref()).exists());
        match alone() {
            Err(_) if may_change => std::thread::sleep(Duration::from_millis(wait)),
            outcome => return outcome,
        }
    }
    alone()
}
