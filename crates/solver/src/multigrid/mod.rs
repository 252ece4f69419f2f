//! Geometric multigrid for a positive definite stencil plus a sparse matrix that may reach loose unknowns.
//!
//! Grids are coarsened in plan alone and smoothed by whole vertical lines, so that flat bricks, slivers and contrasts
//! between layers cost nothing. The loose unknowns stay on every grid, and are solved directly there.

mod core;
mod level;
mod lines;

use self::level::Level;
use crate::interpolation::Interpolation;
use crate::interpolation::Stations;
use crate::lattice::Placement;
use crate::sparse::Sparse;
use crate::stencil::Stencil;
use crate::{Position, SolverError, vector};

/// A grid with no more lines than this is solved directly.
const FEW_LINES: usize = 32;

/// So is a coarse grid on which more than this part of the lines would be anyway.
const MOSTLY_BOUND: f64 = 0.4;

/// And one with fewer unknowns than this part of the loose ones, which cost as much on every grid.
const MOSTLY_LOOSE: f64 = 0.5;

pub(crate) struct Multigrid<const B: usize> {
    stations: Stations,
    free: Vec<bool>,
    loose_positions: Vec<Position>,
    levels: Vec<Level<B>>,
    /// Below each level but the last: the way there, and room for a residual and a solution.
    descents: Vec<(Interpolation<B>, [Vec<f64>; 2])>,
    /// The level that is solved directly.
    last: usize,
}

impl<const B: usize> Multigrid<B> {
    /// Positions count half intervals of the lattice.
    pub fn new(placement: &Placement<B>, coordinates: [Vec<f64>; 2], loose_positions: Vec<Position>) -> Self {
        let stations = coordinates.map(|coordinates| coordinates.into_iter().zip(0..).collect());
        Self { stations, free: placement.free(), loose_positions, levels: vec![], descents: vec![], last: 0 }
    }

    /// `factor` must follow.
    pub fn set_stencil(&mut self, mut stencil: Stencil<f64, B>) {
        let (mut stations, mut free, loose) = (self.stations.clone(), self.free.clone(), self.loose_positions.len());
        let mut old: Vec<_> = self.levels.drain(..).map(Level::into_core).rev().collect();
        self.descents.clear();
        loop {
            stencil.hold(&free);
            let mut level = Level::new(&stencil, stations, free, loose, old.pop().unwrap_or_default());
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
            self.descents.push((interpolation, [(); 2].map(|()| vec![0.0; free.len() + loose])));
            self.levels.push(level);
        }
    }

    pub fn factor(&mut self, mut loose: Sparse) -> Result<(), SolverError> {
        for number in 0..self.levels.len() {
            let (level, coarser) = self.levels[number..].split_first_mut().expect("it is in range");
            level.loose = loose;
            let binding = level.binding();
            let bound = binding.is_bound.iter().filter(|&&is_bound| is_bound).count() as f64;
            if coarser.is_empty() || (level.exact.is_some() && bound > MOSTLY_BOUND * level.lattice.lines() as f64) {
                self.last = number;
                return level.factor(None, &self.loose_positions);
            }
            level.factor(Some(binding), &self.loose_positions)?;
            loose = self.descents[number].0.coarsen(&level.loose, self.loose_positions.len(), &coarser[0].free);
        }
        Ok(())
    }

    /// One V-cycle from zero. With `keeps_residual`, the `residual` ends as that of the `solution`; else it is spoilt.
    pub fn cycle(&mut self, residual: &mut [f64], solution: &mut [f64], keeps_residual: bool) {
        cycle(&mut self.levels[..=self.last], &mut self.descents, residual, solution, keeps_residual);
    }
}

fn cycle<const B: usize>(
    levels: &mut [Level<B>],
    descents: &mut [(Interpolation<B>, [Vec<f64>; 2])],
    residual: &mut [f64],
    solution: &mut [f64],
    keeps_residual: bool,
) {
    let [level, coarser @ ..] = levels else { return };
    level.clear_held(residual);
    if let ([(interpolation, [coarse_residual, coarse_solution]), deeper @ ..], false) = (descents, coarser.is_empty())
    {
        level.smooth_lines(residual);
        vector::copy(solution, &level.step);
        level.take_step_off(residual);
        interpolation.restrict(residual, coarse_residual);
        cycle(coarser, deeper, coarse_residual, coarse_solution, false);
        let mut step = std::mem::take(&mut level.step);
        interpolation.prolong(coarse_solution, &mut step);
        level.clear_held(&mut step);
        level.step = step;
        vector::add_multiples(solution, &[1.0], &[&level.step]);
        level.take_step_off(residual);
        level.smooth(residual);
        vector::add_multiples(solution, &[1.0], &[&level.step]);
    } else {
        level.solve_exactly(residual);
        vector::copy(solution, &level.step);
    }
    if keeps_residual {
        level.take_step_off(residual);
    }
}
