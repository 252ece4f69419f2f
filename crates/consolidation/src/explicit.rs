//! The scheme of Tsuchiya (1986): each step's volume change comes from the pressures at its start, and is imposed.

use downdrag_model::{Load, Solver};
use nalgebra::DMatrix;

use crate::equations::Equations;
use crate::stepping::{State, combine};
use crate::transfer::{Effort, Failure, Stage, Strategy, Transfer};

/// The number of steps in which the last pressure is removed.
const REMOVAL_STEPS: usize = 100;

const LANCZOS_STEPS: usize = 120;

impl State {
    pub fn explicit_step_to(&self, day: f64, equations: &Equations, transfer: &mut Transfer) -> Result<Self, Failure> {
        let undrained;
        let start = if self.day == 0.0 {
            let stage = Stage::instant(0.0, &self.now, Effort::Full);
            undrained = transfer.solve(equations, &stage, &self.now.values)?;
            &undrained
        } else {
            &self.now
        };
        let step = day - self.day;
        let water = combine(&start.water, 1.0, &start.outflow, -step);
        let stage = Stage { water: &water, ..Stage::instant(day, start, Effort::OneCorrection) };
        let now = transfer.solve(equations, &stage, &combine(&start.values, 1.0, &self.rate, step))?;
        let rate = combine(&now.values, 1.0 / step, &start.values, -1.0 / step);
        Ok(Self { day, rate, expelled: self.expelled + step * start.discharge(equations), now })
    }

    /// Takes the pressures straight to `steady` in equal parts, which `visit` sees as if they took equal times.
    pub fn remove_pressure(
        &self,
        day: f64,
        steady: &[f64],
        equations: &Equations,
        strategy: Strategy,
        mut visit: impl FnMut(&Self, &Self),
    ) -> Result<Self, Failure> {
        let mut transfer = Transfer::with_given_pressures(equations, strategy);
        let (mut state, step) = (self.clone(), (day - self.day) / REMOVAL_STEPS as f64);
        state.rate.fill(0.0);
        for remaining in (1..=REMOVAL_STEPS).rev() {
            let mut guess = combine(&state.now.values, 1.0, &state.rate, step);
            for index in equations.numbering.pressures.clone() {
                guess[index] = state.now.values[index] + (steady[index] - state.now.values[index]) / remaining as f64;
            }
            let stage = Stage::instant(day, &state.now, Effort::Full);
            let now = transfer.solve(equations, &stage, &guess)?;
            let next = Self {
                day: day - (remaining - 1) as f64 * step,
                rate: combine(&now.values, 1.0 / step, &state.now.values, -1.0 / step),
                expelled: state.expelled + state.now.water.iter().sum::<f64>() - now.water.iter().sum::<f64>(),
                now,
            };
            visit(&state, &next);
            state = next;
        }
        Ok(state)
    }
}

/// The longest stable step: 2 over the largest eigenvalue of H against `Q' inv(K) Q`, by Lanczos in the inner product
/// of H. The springs are taken at their stiffest, elastic and under all the load.
pub fn stability_limit(equations: &Equations, solver: Solver) -> Result<f64, downdrag_solver::SolverError> {
    let surcharge = |load: &Load| if let Load::Surcharge { pressure, .. } = load { pressure.abs() } else { 0.0 };
    let drawdown = equations.acting(0.0).held.iter().fold(0.0, |most: f64, pressure| most.max(pressure.abs()));
    let mut solve = Transfer::undrained_solver(
        equations,
        solver,
        drawdown + equations.model.loads.iter().map(surcharge).sum::<f64>(),
    )?;
    let (total, pressures) = (equations.numbering.total, equations.numbering.pressures.clone());
    let only_pressures = |vector: Vec<f64>| -> Vec<f64> {
        (0..total).map(|index| if pressures.contains(&index) { vector[index] } else { 0.0 }).collect()
    };
    let outflow = |vector: &[f64]| {
        let mut product = vec![0.0; total];
        downdrag_solver::add_product(&mut product, 1.0, &equations.flow, vector);
        only_pressures(product)
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Any start with no pattern to it will do.
    let mut next = only_pressures((0..total).map(|index| (index as f64).powi(2).sin()).collect());
    let (mut last, mut diagonal, mut beside) = (vec![0.0; total], Vec::new(), Vec::new());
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
