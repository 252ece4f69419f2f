//! Refusing a mesh that would not fit.

use downdrag_consolidation::Size;
use downdrag_input::{Document, InputError};
use downdrag_model::{Model, Solver};
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// The libraries, the stacks of the threads and the allocator's reserve take addresses, but little memory.
const SPARE_ADDRESSES: u64 = 400_000_000;

/// Gives the free memory in bytes, within the limits of a container, of a batch job and of `ulimit -v`. It is `None` where
/// the system does not say.
pub fn available_memory() -> Option<f64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    let process = system.process(own);
    // A group's free memory leaves out the files that it has cached, though those give way.
    let groups = [system.cgroup_limits(), process.and_then(Process::cgroup_limits)];
    let in_groups = groups.into_iter().flatten().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let in_space =
        address_space().map(|limit| limit.saturating_sub(process.map_or(0, Process::memory) + SPARE_ADDRESSES));
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    in_groups.chain(in_space).chain(free).min().map(|bytes| bytes as f64)
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::As).current
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}

pub fn in_bytes(bytes: f64) -> String {
    match bytes {
        ..1e7 => format!("{:.1} MB", bytes / 1e6),
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        ..1e12 => format!("{:.1} GB", bytes / 1e9),
        _ => format!("{:.0} TB", bytes / 1e12),
    }
}

pub fn check(document: &Document, model: &Model, size: Size, available: Option<f64>) -> Result<(), InputError> {
    let Some(available) = available.filter(|&available| size.bytes > available) else { return Ok(()) };
    let needed = in_bytes(size.bytes);
    let free = in_bytes(available);
    // Memory grows as this power of the bricks along an edge.
    let power = if size.solver == Solver::Direct { 4.0 } else { 3.0 };
    let coarser = (1.1 * (size.bytes / available).powf(1.0 / power) * 10.0).ceil() / 10.0;
    let smaller = coarser.is_finite().then(|| match model.mesh.accuracy {
        Some(_) => "With `mesh.accuracy`, the program chooses the bricks. Remove it and give a large `mesh.size`, or halve the site with `site.mirror`.".into(),
        None => format!("Make `mesh.size` about {coarser} times larger, refine only with `size_near_piles`, or halve the site with `site.mirror`."),
    });
    let more = match address_space() {
        Some(limit) => format!(
            "`ulimit -v` allows {}, of which the program itself takes {}. Raise it if you can.",
            in_bytes(limit as f64),
            in_bytes(SPARE_ADDRESSES as f64)
        ),
        None => "Closing other programs may free some memory.".into(),
    };
    Err(document.error_at(
        if model.mesh.accuracy.is_some() { "mesh.accuracy" } else { "mesh.size" },
        format!(
            "the mesh has about {:.0} unknowns and needs about {needed} of memory, but {free} is available",
            size.unknowns
        ),
        smaller.into_iter().chain([more]).collect::<Vec<_>>().join(" "),
    ))
}
