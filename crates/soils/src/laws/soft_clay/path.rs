//! One increment of strain in soft clay. In the formulas of this file, compression is positive.
//!
//! Two terms, both stresses in plan, make an oedometer test follow the typed lines at any OCR:
//!
//! - Unloading leaves a horizontal stress that elasticity would carry past failure. The *relief* keeps it in bounds.
//!   It follows the volume strain, so undrained shear knows nothing of it.
//! - The surfaces of equal creep rate lie inside the yield surface. Each is *shifted*, so that it meets the oedometer's
//!   path as the yield surface meets the point of first loading. The yield surface itself has no shift.

use downdrag_mechanics::Tensor;
use nalgebra::{Matrix3, SMatrix, SVector, Vector3};
use num_dual::{DualNum, DualSVec64, jacobian};

use super::critical_state::{
    ClayState, Creep, CriticalState, LEAST_STRESS, LEAST_YIELD_SIZE, UPRIGHT, between, contract, split,
};
use crate::root::falling_root;
use crate::state::{Hint, Increment, SoilState, Tangent, Update};

/// Creep under e to the minus this, times its modulus, is lost in rounding.
const NEGLIGIBLE: f64 = 25.0;

/// Newton's method ends at this miss. Under the second, it keeps its slopes while each miss is this part of the last.
const SOLVED: f64 = 1e-10;
const NEAR: f64 = 3e-3;
const QUICK_FALL: f64 = 0.01;

/// The creep over one increment.
#[derive(Clone, Copy)]
struct CreepRate {
    /// The rate grows as e to the overstress times this.
    exponent: f64,
    /// The increment would give this strain on the compression line.
    reference_strain: f64,
}

/// A strain increment, through the few numbers that matter.
struct Drive<T> {
    volume: T,
    /// These are three products of its deviator: with the committed deviatoric stress, with itself, and with the vertical.
    with_stress: T,
    square: T,
    vertical: T,
    relief: T,
    /// An oedometer with this volume strain would unload to this part of the yield stress, and no further.
    unloaded: T,
    /// This is its logarithm, in clay that creeps.
    log_unloaded: T,
    /// The surface of creep through that state has this shift.
    unloaded_shift: T,
}

/// The horizontal stress that is added before the return to a surface, and that which is added after it.
#[derive(Clone, Copy)]
struct Sideways<T> {
    before: T,
    after: T,
}

/// One increment from a committed state.
struct Path<'a> {
    clay: &'a CriticalState,
    committed: ClayState,
    mean: f64,
    deviator: Tensor,
    yield_stress: f64,
    creep: Option<CreepRate>,
}

/// What three trial unknowns lead to. They are the growth of the logarithm of the vertical stress, that of Y, and the
/// plastic multiplier or, with creep, the overstress.
struct Outcome<T> {
    misses: [T; 3],
    /// The secant moduli are proportional to this vertical stress.
    secant: T,
    mean: T,
    retained: T,
    sideways: Sideways<T>,
}

/// Gives `(exp(x) - 1) / x`.
fn mean_exponential<T: DualNum<Primitive = f64> + Copy>(x: T) -> T {
    if x.re().abs() < 1e-4 { (x / 6.0 + 0.5) * x + 1.0 } else { (x.exp() - 1.0) / x }
}

impl CriticalState {
    /// Gives the state of clay at rest.
    pub fn state(&self, stress: Tensor, yield_stress: f64) -> SoilState {
        let state = self.enclosing(stress, yield_stress);
        let path = Path::new(self, state, 0.0);
        let (drive, _) = path.drive([0.0; 6]);
        ClayState { overstress: path.overstress(&drive, &stress, path.secant(0.0)), ..state }.into()
    }

    pub fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        let path = Path::new(self, increment.committed.into(), increment.days);
        let committed = path.committed;
        let (drive, distortion) = path.drive(increment.strain);
        let slowest = || {
            let rate = path.creep?;
            Some((-NEGLIGIBLE - (rate.reference_strain / self.compression).ln()) / rate.exponent)
        };
        // Clay that has just crept is likely to do so again, and then it needs no elastic trial.
        let crept = hint.filter(|_| path.creep.is_some()).and_then(|hint| path.solve(&drive, hint, 6));
        if let Some(solved) = crept.filter(|&([.., overstress], _)| Some(overstress) > slowest()) {
            return Some(path.flowed(&distortion, solved));
        }
        let (stress, secant) = path.elastic(&drive, &distortion);
        let overstress = (self.size_through(&stress) / committed.yield_size).ln();
        let is_elastic = match slowest() {
            Some(slowest) => path.outside(&drive, &stress, secant, slowest) < 0.0,
            None => overstress <= 1e-12,
        };
        if is_elastic {
            let overstress = if self.creep.is_some() { path.overstress(&drive, &stress, secant) } else { overstress };
            let state = ClayState { stress, overstress, ..committed }.into();
            return Some(Update { state, shear_modulus: self.unit.shear_modulus * secant, retained: 1.0, hint: None });
        }
        let trial = || if overstress < 0.0 { path.overstress(&drive, &stress, secant) } else { overstress };
        let estimate = || path.estimate(&drive, trial());
        let solved = hint.filter(|_| path.creep.is_none()).and_then(|hint| path.solve(&drive, hint, 6));
        let solved = solved.or_else(|| path.solve(&drive, estimate(), 20)).or_else(|| path.search(&drive))?;
        Some(path.flowed(&distortion, solved))
    }

    /// The tangent follows from the implicit function theorem: the unknowns move so that their three equations still hold.
    pub fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        let path = Path::new(self, increment.committed.into(), increment.days);
        let at = SVector::<f64, 9>::from_iterator(increment.strain.into_iter().chain(update.hint.unwrap_or_default()));
        let both = |at: SVector<DualSVec64<9>, 9>| {
            let (drive, distortion) = path.drive(std::array::from_fn(|i| at[i]));
            if update.hint.is_none() {
                let (stress, _) = path.elastic(&drive, &distortion);
                return SVector::<_, 9>::from_iterator(stress.into_iter().chain([at[6], at[7], at[8]]));
            }
            let outcome = path.outcome(&drive, [at[6], at[7], at[8]]);
            let stress = path.stress(&distortion, &outcome);
            SVector::from_iterator(stress.into_iter().chain(outcome.misses))
        };
        let slopes: SMatrix<f64, 9, 9> = jacobian(both, &at).1;
        let inverse = slopes.fixed_view::<3, 3>(6, 6).try_inverse().unwrap_or_default();
        let through_unknowns = slopes.fixed_view::<6, 3>(0, 6) * inverse * slopes.fixed_view::<3, 6>(6, 0);
        (slopes.fixed_view::<6, 6>(0, 0) - through_unknowns).transpose().into()
    }
}

impl<'a> Path<'a> {
    fn new(clay: &'a CriticalState, committed: ClayState, days: f64) -> Self {
        let (mean, deviator) = split(committed.stress, 1.0);
        let creep = clay.creep.filter(|_| days > 0.0).map(|Creep { exponent, reference_days, .. }| CreepRate {
            exponent,
            reference_strain: clay.hardening * days / (exponent * reference_days),
        });
        Self { clay, committed, mean, deviator, yield_stress: clay.yield_stress(&committed), creep }
    }

    /// Gives the update for the unknowns that solve an increment with plastic flow.
    fn flowed(&self, distortion: &Tensor, (unknowns, outcome): ([f64; 3], Outcome<f64>)) -> Update {
        let [_, swell, third] = unknowns;
        let overstress = if self.creep.is_some() { third } else { 0.0 };
        let state = ClayState {
            stress: self.stress(distortion, &outcome),
            yield_size: (self.committed.yield_size * (swell - overstress).exp()).max(LEAST_YIELD_SIZE),
            overstress,
        };
        let shear_modulus = self.clay.unit.shear_modulus * outcome.secant;
        Update { state: state.into(), shear_modulus, retained: outcome.retained, hint: Some(unknowns) }
    }

    fn drive<T: DualNum<Primitive = f64> + Copy>(&self, strain: [T; 6]) -> (Drive<T>, [T; 6]) {
        let clay = self.clay;
        let (third, distortion) = split(strain, 0.5);
        let volume = third * 3.0;
        let [xx, yy, zz, ..] = self.committed.stress.map(|stress| -stress / self.yield_stress);

        // An oedometer would go from one part of the yield stress to another.
        let growth = between(volume / clay.swelling, T::from(-50.0), T::from(50.0));
        let from = T::from(zz.clamp(0.0, 1.0));
        let to = between(self.secant(growth) * growth / self.yield_stress + zz, T::zero(), T::one());
        let relief = |vertical: T| clay.unloaded_stress(vertical) - clay.elastically_unloaded_stress(vertical);

        let unloaded = between(to, T::from(LEAST_STRESS), T::from(zz.clamp(LEAST_STRESS, 1.0)));
        let full_shift = |vertical: T| clay.unloaded_stress(vertical) - vertical * clay.at_rest_ratio;
        // Clay that has been sheared off the oedometer's path has less of the shift, or none.
        let shift = between(T::from((xx + yy) / 2.0 - clay.at_rest_ratio * zz), T::zero(), full_shift(from));
        let shift = between(shift + full_shift(unloaded) - full_shift(from), T::zero(), full_shift(unloaded));
        // Creep compresses the clay as reloading would. The relief of that must not move it off its surface.
        let shift = if to.re() > from.re() { shift + relief(to) - relief(from) } else { shift };
        let drive = Drive {
            volume,
            with_stress: contract(|i| distortion[i] * self.deviator[i]),
            square: contract(|i| distortion[i] * distortion[i]),
            vertical: distortion[2],
            relief: (relief(to) - relief(from)) * self.yield_stress,
            unloaded,
            log_unloaded: if clay.creep.is_some() { unloaded.ln() } else { T::zero() },
            unloaded_shift: shift * self.yield_stress,
        };
        (drive, distortion)
    }

    /// Gives the shift of the surface of creep that has an `overstress`.
    fn shift<T: DualNum<Primitive = f64> + Copy>(&self, drive: &Drive<T>, secant: T, overstress: T) -> T {
        if self.clay.creep.is_none() || overstress.re() >= 0.0 {
            return T::zero();
        }
        let further = drive.log_unloaded - overstress;
        if further.re() >= 0.0 {
            // Clay that ages gains horizontal stress, as if it had been unloaded.
            return drive.unloaded_shift
                + further * secant * (self.clay.at_rest_ratio - self.clay.unit.at_rest_ratio());
        }
        drive.unloaded_shift * overstress.exp_m1() / (drive.unloaded - 1.0)
    }

    /// Gives a number that is positive if a `stress` lies outside the surface that has an `overstress`.
    fn outside(&self, drive: &Drive<f64>, stress: &Tensor, secant: f64, overstress: f64) -> f64 {
        let shift = self.shift(drive, secant, overstress);
        let shifted = std::array::from_fn(|i| stress[i] + if i < 2 { shift } else { 0.0 });
        (self.clay.size_through(&shifted) / self.committed.yield_size).ln().min(NEGLIGIBLE) - overstress
    }

    /// Gives the overstress of the surface through a `stress`. It is 0 for one that has no mean pressure.
    fn overstress(&self, drive: &Drive<f64>, stress: &Tensor, secant: f64) -> f64 {
        let outside = |overstress| Some(self.outside(drive, stress, secant, overstress));
        let has_pressure = self.clay.size_through(stress).is_finite();
        has_pressure.then(|| falling_root(drive.unloaded.ln(), outside)).flatten().unwrap_or(0.0)
    }

    /// Gives the stress if nothing flows, and the secant that leads to it.
    fn elastic<T: DualNum<Primitive = f64> + Copy>(&self, drive: &Drive<T>, distortion: &[T; 6]) -> ([T; 6], T) {
        let change = drive.volume * self.clay.unit.bulk_modulus();
        let growth = change + drive.vertical * (2.0 * self.clay.unit.shear_modulus);
        let secant = self.secant(if growth.re() < 50.0 { growth } else { T::from(50.0) });
        let outcome = Outcome {
            misses: [T::zero(); 3],
            secant,
            mean: secant * change + drive.relief * (2.0 / 3.0) + self.mean,
            retained: T::one(),
            sideways: Sideways { before: drive.relief, after: T::zero() },
        };
        (self.stress(distortion, &outcome), secant)
    }

    /// Gives the change of vertical stress over `growth`, which is the change of its logarithm, above the least stress.
    fn secant<T: DualNum<Primitive = f64> + Copy>(&self, growth: T) -> T {
        let from = -self.committed.stress[2];
        let least = LEAST_STRESS * self.committed.yield_size;
        if from >= least && (growth.re() > -1e-9 || from * growth.re().exp() >= least) {
            return mean_exponential(growth) * from;
        }
        let end = growth + if from >= least { (from / least).ln() } else { from / least - 1.0 };
        match (from >= least, end.re() > 1e-9) {
            (true, _) => ((end + 1.0) * least - from) / growth,
            (false, true) => (end.exp() * least - from) / growth,
            (false, false) => least.into(),
        }
    }

    /// The result is positive in tension, as everywhere outside this file.
    fn stress<T: DualNum<Primitive = f64> + Copy>(&self, distortion: &[T; 6], outcome: &Outcome<T>) -> [T; 6] {
        let &Outcome { secant, mean, retained, sideways, .. } = outcome;
        std::array::from_fn(|i| {
            let axis = mean * (self.clay.inclination * UPRIGHT[i]);
            let start = -sideways.before * UPRIGHT[i] + self.deviator[i];
            let trial = distortion[i] * secant * (2.0 * self.clay.unit.shear_modulus) + start;
            -(retained * (trial - axis) + axis + mean * f64::from(i < 3) + sideways.after * f64::from(i < 2))
        })
    }

    /// Gives the strain from creep, from the overstress at the end. A slowing rate is taken as inverse in time, which is exact
    /// under constant stress, and a growing one as exponential.
    fn multiplier<T: DualNum<Primitive = f64> + Copy>(&self, overstress: T, rate: CreepRate) -> T {
        let CreepRate { exponent, reference_strain } = rate;
        let rise = (overstress - self.committed.overstress) * exponent;
        let mean = if rise.re() > 0.0 { mean_exponential(-rise) } else { mean_exponential(rise).recip() };
        (overstress * exponent).exp() * mean * reference_strain
    }

    fn outcome<T: DualNum<Primitive = f64> + Copy>(
        &self,
        drive: &Drive<T>,
        [growth, swell, third]: [T; 3],
    ) -> Outcome<T> {
        let clay = self.clay;
        let alpha = self.clay.inclination;
        let shape = self.clay.shape();
        let (multiplier, overstress) =
            self.creep.map_or((third * clay.hardening, T::zero()), |creep| (self.multiplier(third, creep), third));
        let secant = self.secant(growth);
        let size = swell.exp() * self.committed.yield_size;
        let bulk = secant * clay.unit.bulk_modulus();
        let twice_shear = secant * (2.0 * clay.unit.shear_modulus);
        let gamma = multiplier / (size * clay.flow_scale);
        let retained = (gamma * twice_shear * 3.0 + 1.0).recip();
        let shift = self.shift(drive, secant, overstress);
        let added = drive.relief - shift;
        let trial_vertical = twice_shear * drive.vertical - added * (2.0 / 3.0) + self.deviator[2];
        let trial_mean = bulk * drive.volume + added * (2.0 / 3.0) + self.mean;
        let flow = bulk * gamma;
        let mean = (trial_mean + flow * (size * shape + retained * trial_vertical * (3.0 * alpha)))
            / (flow * (retained * (2.0 * alpha * alpha) + 2.0 * shape) + 1.0);
        let axis = mean * (2.0 / 3.0 * alpha);
        let trial_square = twice_shear
            * (twice_shear * drive.square + (drive.with_stress - added * drive.vertical) * 2.0)
            + added * (added * (2.0 / 3.0) - 2.0 * self.deviator[2])
            + contract(|i| self.deviator[i].powi(2));
        let off_axis = retained * retained * (trial_square + axis * (axis * 1.5 - trial_vertical * 3.0)) * 1.5;
        let from_centre = mean - size * 0.5;
        let misses = [
            (retained * (trial_vertical - axis) + axis + mean + self.committed.stress[2]) / secant - growth,
            swell - overstress - (trial_mean - mean) / (bulk * clay.hardening),
            // This form of f is nearly linear in the multiplier.
            -size * 0.5 / (off_axis / shape + from_centre * from_centre).sqrt() + 1.0,
        ];
        Outcome { misses, secant, mean, retained, sideways: Sideways { before: added, after: shift } }
    }

    /// Finds the three unknowns by Newton's method with bounded steps.
    fn solve(&self, drive: &Drive<f64>, start: [f64; 3], iterations: usize) -> Option<([f64; 3], Outcome<f64>)> {
        let Drive { volume, with_stress, square, vertical, relief, unloaded, log_unloaded, unloaded_shift } = *drive;
        let dual = Drive {
            volume: volume.into(),
            with_stress: with_stress.into(),
            square: square.into(),
            vertical: vertical.into(),
            relief: relief.into(),
            unloaded: unloaded.into(),
            log_unloaded: log_unloaded.into(),
            unloaded_shift: unloaded_shift.into(),
        };
        let misses = |at: Vector3<DualSVec64<3>>| Vector3::from(self.outcome(&dual, at.into()).misses);
        let mut unknowns = Vector3::from(start);
        let exponent = self.creep.map(|rate| rate.exponent);
        for _ in 0..iterations {
            let (miss, slopes): (_, Matrix3<f64>) = jacobian(misses, &unknowns);
            let inverse = slopes.try_inverse()?;
            let step = inverse * -miss;
            let third =
                exponent.map_or(-step[2] / (0.9 * unknowns[2].max(1e-300)), |exponent| step[2].abs() * exponent / 2.0);
            let is_close = miss.amax() < NEAR && third < 1.0;
            unknowns += step / step[0].abs().max(step[1].abs()).max(third).max(1.0);
            // Near the end, the same slopes serve again. A miss alone costs a fraction of what its slopes do.
            let mut last = miss.amax();
            while is_close || last < SOLVED / 10.0 {
                let outcome = self.outcome(drive, unknowns.into());
                if outcome.misses.iter().all(|miss| miss.abs() < SOLVED) {
                    return Some((unknowns.into(), outcome));
                }
                let miss = Vector3::from(outcome.misses);
                let step = inverse * -miss;
                let is_falling = miss.iter().all(|miss| miss.abs() < QUICK_FALL * last);
                if !is_falling || (exponent.is_none() && unknowns[2] + step[2] <= 0.0) {
                    break;
                }
                (unknowns, last) = (unknowns + step, miss.amax());
            }
        }
        None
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
    fn search(&self, drive: &Drive<f64>) -> Option<([f64; 3], Outcome<f64>)> {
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
