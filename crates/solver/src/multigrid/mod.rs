//! Geometric multigrid for a positive definite stencil plus a sparse matrix that may reach loose unknowns.
//!
//! Grids are coarsened in plan alone and smoothed by whole vertical lines, so that flat bricks, slivers and contrasts
//! between layers cost nothing. The loose unknowns are solved directly with the coarsest grid, and on any other
//! whose lines they hold stiffly.

mod core;
mod hard_springs;
mod level;
mod lines;
mod sweep;

use self::hard_springs::HardSprings;
use self::level::Level;
use crate::interpolation::Interpolation;
use crate::interpolation::Stations;
use crate::lattice::Placement;
use crate::sparse::Sparse;
use crate::stencil::Stencil;
use crate::{Position, SolverError, parallel, vector};

/// A grid with no more lines than this is solved directly.
const FEW_LINES: usize = 32;

/// So is a coarse grid on which more than this part of the lines would be anyway.
const MOSTLY_BOUND: f64 = 0.4;

/// And one with fewer unknowns than this part of the loose ones, which cost as much on every grid.
const MOSTLY_LOOSE: f64 = 0.5;

/// On a grid with fewer unknowns than this many times the loose ones, those hold most lines back unless they follow.
/// So they are solved there too, if the finest grid has enough unknowns to make that cheap.
const CROWDED: usize = 6;

pub(crate) struct Multigrid<const B: usize> {
    stations: Stations,
    free: Vec<bool>,
    loose_positions: Vec<Position>,
    levels: Vec<Level<B>>,
    /// There is one below each level but the last.
    descents: Vec<Descent<B>>,
    /// The level that is solved directly.
    last: usize,
    hard_springs: HardSprings,
}

/// The way to a coarser level, with room for its residual and its solution, and for the step that it gives.
struct Descent<const B: usize> {
    interpolation: Interpolation<B>,
    residual: Vec<f64>,
    solution: Vec<f64>,
    step: Vec<f64>,
}

/// What is asked of one V-cycle.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    /// It always smooths on the way up. To do so on the way down too pays only where many digits are wanted.
    pub smooths_twice: bool,
    /// If it is true, the right side ends as the residual. Otherwise it is spoilt.
    pub keeps_residual: bool,
}

impl<const B: usize> Multigrid<B> {
    /// Positions count half intervals of the lattice.
    pub fn new(placement: &Placement<B>, coordinates: [Vec<f64>; 2], loose_positions: Vec<Position>) -> Self {
        let stations = coordinates.map(|coordinates| coordinates.into_iter().zip(0..).collect());
        let (free, hard_springs) = (placement.free(), HardSprings::default());
        Self { stations, free, loose_positions, levels: vec![], descents: vec![], last: 0, hard_springs }
    }

    /// `factor` must follow.
    pub fn set_stencil(&mut self, mut stencil: Stencil<B>) {
        let (mut stations, mut free, loose) = (self.stations.clone(), self.free.clone(), self.loose_positions.len());
        let mut old: Vec<_> = self.levels.drain(..).map(Level::into_core).rev().collect();
        self.descents.clear();
        loop {
            stencil.hold(&free);
            let mut level = Level::new(&stencil, stations, free, old.pop().unwrap_or_default());
            level.is_crowded = level.lattice.slots() < CROWDED * loose && CROWDED * loose < self.free.len();
            let is_small = level.lattice.lines() <= FEW_LINES
                || (!self.levels.is_empty() && (level.lattice.slots() as f64) < MOSTLY_LOOSE * loose as f64);
            let descent = Interpolation::new(level.lattice, &level.stations).filter(|_| !is_small);
            let Some(interpolation) = descent else {
                level.exact = Some(stencil);
                return self.levels.push(level);
            };
            let coarser = stencil.coarsened(&interpolation);
            let own = std::mem::replace(&mut stencil, coarser);
            level.exact = (loose > 0 && !self.levels.is_empty()).then_some(own);
            (stations, free) = (interpolation.stations.clone(), interpolation.free(&level.free));
            let room = || vec![0.0; free.len() + loose];
            self.descents.push(Descent { interpolation, residual: room(), solution: room(), step: Vec::new() });
            self.levels.push(level);
        }
    }

    pub fn factor(&mut self, mut loose: Sparse) -> Result<(), SolverError> {
        for number in 0..self.levels.len() {
            let (level, coarser) = self.levels[number..].split_first_mut().expect("it is in range");
            let binding = level.binding(&loose);
            let bound = binding.is_bound.iter().filter(|&&is_bound| is_bound).count() as f64;
            if coarser.is_empty() || (level.exact.is_some() && bound > MOSTLY_BOUND * level.lattice.lines() as f64) {
                self.last = number;
                return level.factor(&loose, None, &self.loose_positions);
            }
            let (factored, coarsened) = parallel::join(
                || level.factor(&loose, Some(binding), &self.loose_positions),
                || self.descents[number].interpolation.coarsen(&loose, self.loose_positions.len(), &coarser[0].free),
            );
            factored?;
            loose = coarsened;
        }
        Ok(())
    }

    /// Makes some springs stiffer by an `excess`, with no new hierarchy. It must follow each `factor`, if there are any.
    pub fn harden(&mut self, stretches: &Sparse, excess: &[f64]) -> Result<(), SolverError> {
        self.hard_springs.factor(&self.levels[0], stretches, excess)
    }

    /// Makes one V-cycle from zero.
    pub fn cycle(&mut self, right_side: &mut [f64], solution: &mut [f64], cycle: Cycle) {
        let cycle = Cycle { keeps_residual: cycle.keeps_residual || !self.hard_springs.is_empty(), ..cycle };
        descend(&mut self.levels[..=self.last], &mut self.descents, right_side, solution, cycle);
        self.hard_springs.correct(&self.levels[0], right_side, solution);
    }
}

fn descend<const B: usize>(
    levels: &mut [Level<B>],
    descents: &mut [Descent<B>],
    right_side: &mut [f64],
    solution: &mut [f64],
    cycle: Cycle,
) {
    let [level, coarser @ ..] = levels else { return };
    level.clear_held(right_side);
    let ([descent, deeper @ ..], false) = (descents, coarser.is_empty()) else {
        vector::clear(solution);
        return level.solve_core(right_side, solution, cycle.keeps_residual);
    };
    if cycle.smooths_twice {
        level.smooth_from_zero(right_side, solution);
        descent.step.resize(solution.len(), 0.0);
    }
    descent.interpolation.restrict(right_side, &mut descent.residual);
    descend(coarser, deeper, &mut descent.residual, &mut descent.solution, Cycle { keeps_residual: false, ..cycle });
    let step = if cycle.smooths_twice { &mut descent.step[..] } else { &mut *solution };
    descent.interpolation.prolong(&descent.solution, step);
    level.clear_held(step);
    level.smooth(right_side, step, cycle.keeps_residual);
    if cycle.smooths_twice {
        vector::add_multiples(solution, &[1.0], &[&descent.step]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinds::Kinds;
    use crate::lattice::Lattice;

    const CELLS: [usize; 3] = [21, 18, 13];

    /// It joins each two corners by a spring that couples the components. Every third column is stiffer.
    fn springs([i, _, k]: [usize; 3]) -> Option<impl Fn(usize, usize) -> [[f64; 3]; 3]> {
        let stiffness = (1.0 + f64::from(i % 3 == 0)) * if k == 5 { 1e3 } else { 1.0 } / 7.0;
        let block = [[2.0, 0.3, 0.1], [0.3, 1.0, -0.2], [0.1, -0.2, 3.0]];
        Some(move |a, b| block.map(|row| row.map(|entry| entry * stiffness * if a == b { 7.0 } else { -1.0 })))
    }

    fn lattice() -> Lattice<3> {
        Lattice { plan: [CELLS[0] + 1, CELLS[1] + 1], levels: CELLS[2] + 1 }
    }

    fn shared_stencil() -> Stencil<3> {
        let columns = Kinds::by(CELLS[0] * CELLS[1], &|column, key| key.number(column % CELLS[0] % 3));
        Stencil::of_columns(lattice(), &columns, springs)
    }

    /// The lowest level is held.
    fn placement() -> Placement<3> {
        let (lattice, count) = (lattice(), 3 * lattice().lines() * CELLS[2]);
        Placement::new(lattice, 0..count, 0..count, |[i, j, k]| {
            [0, 1, 2].map(|axis| if k == 0 { count } else { 3 * (lattice.line([i, j]) * CELLS[2] + k - 1) + axis })
        })
    }

    fn scattered(free: &[bool]) -> Vec<f64> {
        free.iter().zip(0..).map(|(&is_free, n)| f64::from(is_free) * (0.3 + f64::from(n).powi(2).sin())).collect()
    }

    fn length(vector: &[f64]) -> f64 {
        vector.iter().map(|value| value * value).sum::<f64>().sqrt()
    }

    #[test]
    fn lines_that_share_their_entries_act_as_their_own_would() {
        let mut plain = Stencil::zero(lattice());
        plain.add_cells(springs);
        let shared = shared_stencil();
        assert!(10 * shared.bytes() < plain.bytes());
        let values = scattered(&placement().free());
        let mut rest = vec![0.0; values.len()];
        plain.subtract_product(&mut rest, &values);
        let whole = length(&rest);
        shared.subtract_product(&mut rest, &values.iter().map(|value| -value).collect::<Vec<_>>());
        assert!(length(&rest) < 1e-14 * whole);
    }

    #[test]
    fn springs_that_the_hierarchy_takes_as_soft_leave_the_true_residual_and_a_small_one() {
        let (placement, mut stencil, lattice) = (placement(), shared_stencil(), lattice());
        let top = |line: usize| lattice.slot(line, 2, CELLS[2]);
        let stretch = |spring: usize| [(top(2 * spring), 0.7), (top(2 * spring + 1), 0.3)];
        let (count, soft, hard) = (lattice.lines() / 4, 200.0, 20_000.0);
        let matrix = |stiffness: f64| {
            let pairs =
                (0..count).flat_map(|spring| (0..4).map(move |n| [stretch(spring)[n / 2], stretch(spring)[n % 2]]));
            Sparse::from_entries(pairs.map(|[left, right]| (left.0, right.0, stiffness * left.1 * right.1)).collect())
        };
        let coordinates = lattice.plan.map(|lines| (0..lines).map(|line| line as f64).collect());
        let mut multigrid = Multigrid::new(&placement, coordinates, Vec::new());
        multigrid.set_stencil(stencil.clone());
        multigrid.factor(matrix(soft)).unwrap();
        let stretches = Sparse::by_rows(count, |spring, entries| entries.extend(stretch(spring)));
        multigrid.harden(&stretches, &vec![hard - soft; count]).unwrap();
        stencil.hold(&placement.free());
        let loads = scattered(&placement.free());
        let [mut residual, mut left] = [loads.clone(), loads.clone()];
        let mut step = vec![0.0; loads.len()];
        for _ in 0..10 {
            multigrid.cycle(&mut residual, &mut step, Cycle { smooths_twice: true, keeps_residual: true });
            stencil.subtract_product(&mut left, &step);
            matrix(hard).add_product(&mut left, -1.0, &step);
        }
        assert!(length(&left) < 0.01 * length(&loads));
        left.iter_mut().zip(&residual).for_each(|(left, kept)| *left -= kept);
        assert!(length(&left) < 1e-4 * length(&loads));
    }

    #[test]
    fn a_cycle_leaves_the_true_residual_and_a_small_one_on_any_number_of_threads() {
        for (threads, smooths_twice) in [(1, false), (1, true), (2, false), (5, true)] {
            let placement = placement();
            let mut stencil = shared_stencil();
            let coordinates = lattice().plan.map(|lines| (0..lines).map(|line| line as f64).collect());
            let mut multigrid = Multigrid::new(&placement, coordinates, Vec::new());
            multigrid.set_stencil(stencil.clone());
            multigrid.factor(Sparse::default()).unwrap();
            stencil.hold(&placement.free());
            let mut residual = scattered(&placement.free());
            let (first, mut solution) = (length(&residual), vec![0.0; residual.len()]);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for _ in 0..6 {
                let mut error = residual.clone();
                let before = length(&residual);
                let cycle = Cycle { smooths_twice, keeps_residual: true };
                pool.install(|| multigrid.cycle(&mut residual, &mut solution, cycle));
                stencil.subtract_product(&mut error, &solution);
                error.iter_mut().zip(&residual).for_each(|(error, kept)| *error -= kept);
                assert!(length(&error) < 1e-4 * before, "{threads} threads");
            }
            assert!(length(&residual) < 0.01 * first, "{threads} threads leave {}", length(&residual) / first);
        }
    }
}
