//! The command's allocator.

use std::ffi::c_long;

use libmimalloc_sys::{mi_option_get, mi_option_set, mi_option_t};

/// Each step asks for many long vectors. The system's allocator would fetch fresh pages for every one of them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// This is `mi_option_purge_delay` of mimalloc.h, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// Freed memory goes back to the system after these milliseconds by default, and after these in a run.
const USUAL_DELAY: c_long = 10;
const DELAY: c_long = 100;

/// Keeps freed memory until the next step asks for it. That saves a tenth of the time of a large run.
///
/// Call it before any thread starts. A delay that the user has set in the environment stays.
#[expect(unsafe_code, reason = "mimalloc has no safe way to set an option")]
pub fn keep_freed_memory() {
    // SAFETY: Both calls take plain numbers, and only read or write one entry of a static table.
    unsafe {
        if mi_option_get(PURGE_DELAY) == USUAL_DELAY {
            mi_option_set(PURGE_DELAY, DELAY);
        }
    }
}
