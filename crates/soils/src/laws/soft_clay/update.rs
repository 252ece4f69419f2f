//! The stress of soft clay after an increment, and its tangent, at one point.

use downdrag_mechanics::Tensor;
use nalgebra::{SMatrix, SVector};
use num_dual::{DualSVec64, jacobian};

use super::critical_state::{ClayState, CriticalState};
use super::newton::{STEPS_FROM_ESTIMATE, STEPS_FROM_HINT};
use super::path::{CreepRate, Drive, NEGLIGIBLE, Outcome, Path};
use crate::root::falling_root;
use crate::state::{Hint, Increment, SoilState, Tangent, Update};

/// Clay that does not creep is elastic up to this overstress, which is a rounding error.
pub const ON_SURFACE: f64 = 1e-12;

/// The three unknowns, with what they lead to.
type Solved = ([f64; 3], Outcome<f64>);

impl CriticalState {
    /// Gives the state of clay at rest.
    pub fn state(&self, stress: Tensor, yield_stress: f64) -> SoilState {
        let state = self.enclosing(stress, yield_stress);
        let path = Path::new(self, state, 0.0);
        ClayState { overstress: path.overstress(&path.drive([0.0; 6]), &stress, path.secant(0.0)), ..state }.into()
    }

    pub fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        let path = Path::new(self, ClayState::from(increment.committed), increment.days);
        let drive = path.drive(increment.strain);
        let flowed = |(unknowns, outcome): Solved| Update {
            state: path.flowed(&drive, unknowns, &outcome).into(),
            shear_modulus: self.unit.shear_modulus * outcome.factors.secant,
            retained: outcome.retained,
            hint: Some(unknowns),
        };
        let from_hint = |hint| path.solved(&drive, hint, STEPS_FROM_HINT);
        // Clay that has just crept is likely to do so again, and then it needs no elastic trial.
        let crept = hint.filter(|_| path.creep.is_some()).and_then(from_hint);
        if let Some(solved) = crept.filter(|&([.., overstress], _)| Some(overstress) > path.slowest()) {
            return Some(flowed(solved));
        }
        let (stress, secant) = path.elastic(&drive);
        let overstress = (self.size_through(&stress) / path.committed.yield_size).ln();
        let is_elastic = match path.slowest() {
            Some(slowest) => path.outside(&drive, &stress, secant, slowest) < 0.0,
            None => overstress <= ON_SURFACE,
        };
        if is_elastic {
            let overstress = if self.creep.is_some() { path.overstress(&drive, &stress, secant) } else { overstress };
            let state = ClayState { stress, overstress, ..path.committed }.into();
            return Some(Update { state, shear_modulus: self.unit.shear_modulus * secant, retained: 1.0, hint: None });
        }
        let trial = || if overstress < 0.0 { path.overstress(&drive, &stress, secant) } else { overstress };
        let from_estimate = || path.solved(&drive, path.estimate(&drive, trial()), STEPS_FROM_ESTIMATE);
        let solved = hint.filter(|_| path.creep.is_none()).and_then(from_hint);
        solved.or_else(from_estimate).or_else(|| path.search(&drive)).map(flowed)
    }

    /// The tangent follows from the implicit function theorem: the unknowns move so that their three equations still hold.
    pub fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        let ClayState { stress, yield_size, overstress } = increment.committed.into();
        let committed =
            ClayState { stress: stress.map(Into::into), yield_size: yield_size.into(), overstress: overstress.into() };
        let path = Path::<DualSVec64<9>>::new(self, committed, increment.days);
        let at = SVector::<f64, 9>::from_iterator(increment.strain.into_iter().chain(update.hint.unwrap_or_default()));
        let both = |at: SVector<DualSVec64<9>, 9>| {
            let (drive, unknowns) = (path.drive(std::array::from_fn(|i| at[i])), [at[6], at[7], at[8]]);
            if update.hint.is_none() {
                return SVector::<_, 9>::from_iterator(path.elastic(&drive).0.into_iter().chain(unknowns));
            }
            let outcome = path.outcome(&drive, unknowns);
            SVector::from_iterator(path.stress_after(&drive, &outcome).into_iter().chain(outcome.misses))
        };
        let slopes: SMatrix<f64, 9, 9> = jacobian(both, &at).1;
        let inverse = slopes.fixed_view::<3, 3>(6, 6).try_inverse().unwrap_or_default();
        let through_unknowns = slopes.fixed_view::<6, 3>(0, 6) * inverse * slopes.fixed_view::<3, 6>(6, 0);
        (slopes.fixed_view::<6, 6>(0, 0) - through_unknowns).transpose().into()
    }
}

impl Path<'_, f64> {
    fn solved(&self, drive: &Drive<f64>, start: [f64; 3], steps: usize) -> Option<Solved> {
        let solution = self.solve(drive, start, true, steps);
        solution.is_found.then_some((solution.unknowns, solution.outcome))
    }

    /// Gives a number that is positive if a `stress` lies outside the surface that has an `overstress`.
    fn outside(&self, drive: &Drive<f64>, stress: &Tensor, secant: f64, overstress: f64) -> f64 {
        let [shift, per_secant] = self.shift(drive, overstress);
        let shifted: Tensor =
            std::array::from_fn(|i| stress[i] + if i < 2 { shift + per_secant * secant } else { 0.0 });
        (self.clay.size_through(&shifted) / self.committed.yield_size).ln().min(NEGLIGIBLE) - overstress
    }

    /// Gives the overstress of the surface through a `stress`. It is 0 for one that has no mean pressure.
    fn overstress(&self, drive: &Drive<f64>, stress: &Tensor, secant: f64) -> f64 {
        let outside = |overstress| Some(self.outside(drive, stress, secant, overstress));
        let has_pressure = self.clay.size_through(stress).is_finite();
        has_pressure.then(|| falling_root(drive.unloaded.ln(), outside)).flatten().unwrap_or(0.0)
    }

    /// Gives a start for Newton's method. `trial` is the elastic overstress.
    fn estimate(&self, drive: &Drive<f64>, trial: f64) -> [f64; 3] {
        let size = drive.volume.abs().max(drive.square.sqrt());
        let swell = (drive.volume / self.clay.compression + self.committed.overstress.min(0.0)).max(0.0);
        let Some(CreepRate { exponent, reference_strain }) = self.creep else {
            return [swell, swell, (size / self.clay.hardening).min(trial)];
        };
        let resting =
            1.0 / ((-exponent * self.committed.overstress).exp() + reference_strain * exponent / self.clay.hardening);
        let overstress = trial.min((size / reference_strain + resting).ln() / exponent);
        [swell, swell + overstress, overstress]
    }

    /// Finds one unknown inside another, each within a bracket. That is slow, but sure.
    fn search(&self, drive: &Drive<f64>) -> Option<Solved> {
        let misses = |unknowns| self.outcome(drive, unknowns).misses;
        let swell = |growth, third| falling_root(0.0, |swell| Some(-misses([growth, swell, third])[1]));
        let rest = |growth| {
            let outside = |third| Some(misses([growth, swell(growth, third)?, third])[2]);
            let is_inside = self.creep.is_none() && outside(0.0)? <= 0.0;
            let third = if is_inside { 0.0 } else { falling_root(0.0, outside)? };
            Some([growth, swell(growth, third)?, third])
        };
        let unknowns = rest(falling_root(0.0, |growth| Some(misses(rest(growth)?)[0]))?)?;
        Some((unknowns, self.outcome(drive, unknowns)))
    }
}
