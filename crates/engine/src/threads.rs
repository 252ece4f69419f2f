//! Pools of threads.

use crate::error::Error;

/// Does some `work` on a pool of its own. Zero `threads` means one for each core.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::System(format!("cannot start the threads: {error}")))?.install(work)
}
