//! The size of an analysis, found before anything large is allocated.

use downdrag_mesh::Plan;
use downdrag_model::{End, Model, Scheme, Solver};

use crate::nonlinear::{LARGE, Strategy};
use crate::time::{EXPLICIT_STORAGE_RATIO, Schedule};

/// With more entries than this in its factor, the direct solver is the slower one.
const LARGEST_FACTOR: f64 = 8e6;

#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// The count is slightly high, since supports are not taken off.
    pub unknowns: f64,
    /// This is the peak memory.
    pub bytes: f64,
    /// This is the model's choice, or else the quicker one.
    pub solver: Solver,
    /// This is the peak memory if the direct solver takes over. It is infinite if that solver may not.
    bytes_on_fallback: f64,
}

impl Size {
    pub fn estimate(model: &Model, plan: &Plan) -> Self {
        let cells = plan.cells().map(|count| count as f64);
        let (bricks, nodes): (f64, f64) = (cells.iter().product(), cells.iter().map(|count| count + 1.0).product());
        let slopes = model.has_sloping_bricks();
        // Sloping bricks have pressures on their faces too: three for each brick, of which a separator holds one.
        let (pressures, pressures_across) = if slopes { (4.0, 2.0) } else { (1.0, 1.0) };
        let frame_joints = model.frame.as_ref().map_or(0, |frame| frame.joints.len());
        let joints = model.piles.len() as f64 * (cells[2] + 1.0).max(20.0)
            + frame_joints as f64
            + downdrag_mesh::raft::likely_joints(model);
        let unknowns = 3.0 * nodes + pressures * bricks + 6.0 * joints;
        let (factor, fronts) = dissected(cells, [0.0; 3], 3.0 + pressures_across + joints / nodes);
        let inelastic = model.ground.is_inelastic();
        // Bytes, fitted to measured peaks. A linear model keeps more earlier solutions.
        let common = 40e6 + nodes * (if slopes { 5.7e3 } else { 3.9e3 } + if inelastic { 5e3 } else { 0.0 });
        let is_linear = !inelastic && model.piles.is_empty();
        let of_unknown = match is_linear {
            true if unknowns > LARGE as f64 => 450.0,
            true => 800.0,
            false => 600.0,
        };
        let iterative = common + unknowns * of_unknown + 90e3 * joints;
        let direct = common + nodes * if inelastic { 8e3 } else { 4e3 } + 20e3 * joints + 8.0 * (factor + fronts);
        // The explicit scheme takes a host of steps with one matrix.
        let is_large = factor > LARGEST_FACTOR && !matches!(model.time.scheme, Scheme::Explicit { .. });
        let solver = model.solver.unwrap_or(if is_large { Solver::Iterative } else { Solver::Direct });
        let bytes_on_fallback = if model.solver.is_none() && is_large { direct } else { f64::INFINITY };
        Self { unknowns, bytes: if solver == Solver::Direct { direct } else { iterative }, solver, bytes_on_fallback }
    }

    /// Gives the strategy for this many bytes of `memory`.
    pub fn strategy(&self, memory: f64) -> Strategy {
        Strategy { solver: self.solver, falls_back: self.bytes_on_fallback < memory }
    }
}

/// Tells of each step whether it ends on a requested day. It supposes that error control shortens none.
pub fn likely_steps(model: &Model) -> impl Iterator<Item = bool> {
    const MOST: usize = 10_000_000;
    let end = match (model.time.end, model.time.scheme) {
        (_, Scheme::Explicit { forced_removal: Some(day), .. }) | (End::Day(day), _) => day,
        (End::Degree(degree), _) => {
            model.stages.end() - 0.4 * (1.0 - degree).ln() * model.ground.drainage_time(f64::MAX)
        }
    };
    let mut schedule = Schedule::new(model);
    let mut day = 0.0;
    let mut stored = 0.0;
    let ratio = if matches!(model.time.scheme, Scheme::Explicit { .. }) { EXPLICIT_STORAGE_RATIO } else { 1.0 };
    let step = move || {
        let from = Some(day).filter(|&day| day < end)?;
        day = schedule.propose(from).day;
        Some((schedule.accept(from, day, 0.0) || day >= end, day))
    };
    let is_stored = move |&(is_requested, day): &(bool, f64)| {
        let is_stored = is_requested || day >= ratio * stored;
        stored = if is_stored { day } else { stored };
        is_stored
    };
    std::iter::from_fn(step).take(MOST).filter(is_stored).map(|(is_requested, _)| is_requested)
}

/// Gives the entries in the factor of a box of cells, and the most that its fronts hold at once. `cuts` is the mean
/// number of its faces across each axis that are separators.
fn dissected(mut cells: [f64; 3], mut cuts: [f64; 3], per_point: f64) -> (f64, f64) {
    let mut boxes = 1.0;
    let mut factor = 0.0;
    let mut fronts = 0.0_f64;
    while cells.iter().any(|&count| count > 1.5) {
        let section = |axis: usize| per_point * (cells[(axis + 1) % 3] + 0.5) * (cells[(axis + 2) % 3] + 0.5);
        let longest = (0..3).max_by(|&a, &b| cells[a].total_cmp(&cells[b])).unwrap_or(0);
        let own = section(longest);
        let boundary = (0..3).map(|axis| cuts[axis] * section(axis)).sum::<f64>();
        factor += boxes * own * (0.75 * own + boundary);
        fronts = fronts.max(2.0 * boundary * boundary);
        boxes *= 2.0;
        cells[longest] /= 2.0;
        cuts[longest] = 1.0 + cuts[longest] / 2.0;
    }
    (factor, fronts)
}
