//! The scheme of Tsuchiya (1986): each step's volume change comes from the pressures at its start, and is imposed.

use downdrag_model::{Period, Solver};
use downdrag_solver::SolverError;
use nalgebra::DMatrix;

use downdrag_solver::vector::combine;

use super::stepping::TimeLevel;
use crate::nonlinear::{Effort, Failure, Request, Strategy, System, Transfer};

/// Explicit steps are many and tiny, so one is stored only when time has grown by this factor.
pub const EXPLICIT_STORAGE_RATIO: f64 = 1.02;

/// The last pressure is removed in this many steps.
const REMOVAL_STEPS: usize = 100;

const LANCZOS_STEPS: usize = 120;

impl TimeLevel {
    pub(super) fn explicit_step_to(
        &self,
        day: f64,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Self, Failure> {
        let undrained;
        let start = if self.day == 0.0 {
            undrained =
                transfer.solve(system, &Request::instant(0.0, &self.state, Effort::Full), &self.state.values)?;
            &undrained
        } else {
            &self.state
        };
        let step = day - self.day;
        let water = combine(&start.water, 1.0, &start.outflow, -step);
        let request = Request { water: &water, ..Request::instant(day, start, Effort::OneCorrection) };
        let state = transfer.solve(system, &request, &combine(&start.values, 1.0, &self.rate, step))?;
        let rate = combine(&state.values, 1.0 / step, &start.values, -1.0 / step);
        Ok(Self {
            day,
            rate,
            expelled: self.expelled + step * system.domain.numbering.discharge(&start.outflow),
            state,
            surplus: Vec::new(),
            last_step: None,
        })
    }
}

/// It takes the pressures straight to the steady ones in equal parts, as if those took equal times.
pub struct PressureRemoval {
    transfer: Transfer,
    days: Period,
    steady: Vec<f64>,
    remaining: usize,
}

impl PressureRemoval {
    pub fn new(system: &System, strategy: Strategy, days: Period, steady: Vec<f64>) -> Self {
        Self { transfer: Transfer::with_given_pressures(system, strategy), days, steady, remaining: REMOVAL_STEPS }
    }

    pub fn is_done(&self) -> bool {
        self.remaining == 0
    }

    /// Removes one more part.
    pub fn step(&mut self, from: &TimeLevel, system: &mut System) -> Result<TimeLevel, Failure> {
        let step = self.days.length() / REMOVAL_STEPS as f64;
        let values = &from.state.values;
        let mut guess = combine(values, 1.0, &from.rate, step);
        for index in system.domain.numbering.pressures.clone() {
            guess[index] = values[index] + (self.steady[index] - values[index]) / self.remaining as f64;
        }
        let state = self.transfer.solve(system, &Request::instant(self.days.end, &from.state, Effort::Full), &guess)?;
        self.remaining -= 1;
        Ok(TimeLevel {
            surplus: Vec::new(),
            last_step: None,
            day: self.days.end - self.remaining as f64 * step,
            rate: combine(&state.values, 1.0 / step, values, -1.0 / step),
            expelled: from.expelled + from.state.stored_water() - state.stored_water(),
            state,
        })
    }
}

/// Gives the longest stable step, which is 2 over the largest eigenvalue of H against `Q' inv(K) Q`, by Lanczos in the inner product
/// of H. The springs are taken at their stiffest, elastic and under all the load.
pub fn stability_limit(system: &System, solver: Solver) -> Result<f64, SolverError> {
    let surcharge: f64 = system.domain.model.tractions().map(|(traction, _)| traction.pressure.abs()).sum();
    let drawdown = system.loading.acting(0.0).held.iter().fold(0.0, |most: f64, pressure| most.max(pressure.abs()));
    let mut solve = Transfer::undrained_solver(system, solver, drawdown + surcharge)?;
    let total = system.domain.numbering.total;
    let pressures = system.domain.numbering.pressures.clone();
    let only_pressures = |vector: Vec<f64>| -> Vec<f64> {
        (0..total).map(|index| if pressures.contains(&index) { vector[index] } else { 0.0 }).collect()
    };
    let outflow = |vector: &[f64]| {
        let mut product = vec![0.0; total];
        downdrag_solver::add_product(&mut product, 1.0, system.pore_water().flow, vector);
        only_pressures(product)
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Any start with no pattern to it will do.
    let mut next = only_pressures((0..total).map(|index| (index as f64).powi(2).sin()).collect());
    let mut last = vec![0.0; total];
    let mut diagonal = Vec::new();
    let mut beside = Vec::new();
    for _ in 0..LANCZOS_STEPS.min(pressures.len()) {
        let length = dot(&next, &outflow(&next)).sqrt();
        if length.is_nan() || length <= 1e-10 * diagonal.last().unwrap_or(&0.0) {
            break;
        }
        let vector = combine(&next, 1.0 / length, &last, 0.0);
        let flow = outflow(&vector);
        let mut response = flow.clone();
        solve(&mut response)?;
        let fall = only_pressures(combine(&response, -1.0, &last, -length));
        let rate = -dot(&response, &flow);
        next = combine(&fall, 1.0, &vector, -rate);
        last = vector;
        diagonal.push(rate);
        beside.push(length);
    }
    if diagonal.is_empty() {
        return Ok(f64::INFINITY);
    }
    let entry = |i: usize, j: usize| match i.abs_diff(j) {
        0 => diagonal[i],
        1 => beside[i.max(j)],
        _ => 0.0,
    };
    Ok(2.0 / DMatrix::from_fn(diagonal.len(), diagonal.len(), entry).symmetric_eigenvalues().max())
}
