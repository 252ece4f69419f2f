//! The command's allocator.

use std::ffi::c_long;

use downdrag_engine::Job;
use libmimalloc_sys::{mi_option_get, mi_option_set, mi_option_t};

/// Each step asks for many long vectors. The system's allocator would fetch fresh pages for every one of them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// This is `mi_option_purge_delay` of mimalloc.h, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// Freed memory goes back to the system after these milliseconds by default, and after these in a run.
const USUAL_DELAY: c_long = 10;
const DELAY: c_long = 1000;

/// A search for accuracy may need all the memory that there is. This spans a step of its small runs alone.
const DELAY_IN_SEARCH: c_long = 100;

/// With more unknowns than this, memory counts for more than time does.
const MOST_UNKNOWNS: f64 = 1.5e6;

/// Keeps freed memory until a later step of the `job` asks for it. That saves up to a tenth of the time, and takes up to
/// a tenth more memory.
///
/// Call it while the other threads are idle. A delay that the user has set in the environment stays.
#[expect(unsafe_code, reason = "mimalloc has no safe way to set an option")]
pub fn keep_freed_memory(job: &Job) {
    if job.size.unknowns > MOST_UNKNOWNS {
        return;
    }
    let delay = if job.model.mesh.accuracy.is_some() { DELAY_IN_SEARCH } else { DELAY };
    // SAFETY: Both calls take plain numbers, and only read or write one entry of a static table.
    unsafe {
        if mi_option_get(PURGE_DELAY) == USUAL_DELAY {
            mi_option_set(PURGE_DELAY, delay);
        }
    }
}
