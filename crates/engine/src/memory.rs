//! Refusing a mesh that would not fit.

use downdrag_consolidation::Size;
use downdrag_input::{Document, InputError};
use downdrag_model::Solver;

/// Gives the free memory in bytes, within any container's limit. It is `None` where the system does not say.
pub fn available_memory() -> Option<f64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(limit) as f64).filter(|&bytes| bytes > 0.0)
}

pub fn in_bytes(bytes: f64) -> String {
    match bytes {
        ..1e7 => format!("{:.1} MB", bytes / 1e6),
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        ..1e12 => format!("{:.1} GB", bytes / 1e9),
        _ => format!("{:.0} TB", bytes / 1e12),
    }
}

pub fn check(document: &Document, size: Size, available: Option<f64>) -> Result<(), InputError> {
    let Some(available) = available.filter(|&available| size.bytes > available) else { return Ok(()) };
    let needed = in_bytes(size.bytes);
    let free = in_bytes(available);
    // Memory grows as this power of the bricks along an edge.
    let power = if size.solver == Solver::Direct { 4.0 } else { 3.0 };
    let coarser = (1.1 * (size.bytes / available).powf(1.0 / power) * 10.0).ceil() / 10.0;
    Err(document.error_at(
        "mesh.size",
        format!("the mesh has about {:.0} unknowns and needs about {needed} of memory, but {free} is available", size.unknowns),
        format!("Make `mesh.size` about {coarser} times larger, refine only with `size_near_piles`, or halve the site with `site.mirror`."),
    ))
}
