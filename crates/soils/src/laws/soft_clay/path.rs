//! The equations of one increment in soft clay. In the formulas of this file, compression is positive.
//!
//! Two terms, both stresses in plan, make an oedometer test follow the typed lines at any OCR:
//!
//! - Unloading leaves a horizontal stress that elasticity would carry past failure. The *relief* keeps it in bounds.
//!   It follows the volume strain, so undrained shear knows nothing of it.
//! - The surfaces of equal creep rate lie inside the yield surface. Each is *shifted*, so that it meets the oedometer's
//!   path as the yield surface meets the point of first loading. The yield surface itself has no shift.

use downdrag_mechanics::real::{Real, Truth};

use super::critical_state::{
    ClayState, Creep, CriticalState, LEAST_STRESS, LEAST_YIELD_SIZE, UPRIGHT, contract, split,
};

/// Creep under e to the minus this, times its modulus, is lost in rounding.
pub const NEGLIGIBLE: f64 = 25.0;

/// The creep over one increment.
#[derive(Clone, Copy)]
pub struct CreepRate {
    /// The rate grows as e to the overstress times this.
    pub exponent: f64,
    /// The increment would give this strain on the compression line.
    pub reference_strain: f64,
}

/// A strain increment, through the few numbers that matter.
pub struct Drive<T> {
    pub volume: T,
    distortion: [T; 6],
    /// These are two products of the distortion: with the committed deviatoric stress, and with itself.
    with_stress: T,
    pub square: T,
    relief: T,
    /// An oedometer with this volume strain would unload to this part of the yield stress, and no further.
    pub unloaded: T,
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
pub struct Path<'a, T> {
    pub clay: &'a CriticalState,
    pub committed: ClayState<T>,
    mean: T,
    deviator: [T; 6],
    deviator_square: T,
    pub creep: Option<CreepRate>,
}

/// The costly functions of the three unknowns. Each depends on one alone.
#[derive(Clone, Copy)]
pub struct Factors<T> {
    /// This follows from the first. The secant moduli are proportional to this vertical stress.
    pub secant: T,
    /// Y follows from the second.
    pub size: T,
    /// These follow from the third: the plastic multiplier, and the shift, which is a line in the secant.
    pub flow: Flow<T>,
}

#[derive(Clone, Copy)]
pub struct Flow<T> {
    multiplier: T,
    overstress: T,
    shift: T,
    shift_per_secant: T,
}

/// What three trial unknowns lead to. They are the growth of the logarithm of the vertical stress, that of Y, and the
/// plastic multiplier or, with creep, the overstress.
pub struct Outcome<T> {
    pub misses: [T; 3],
    pub factors: Factors<T>,
    mean: T,
    pub retained: T,
    sideways: Sideways<T>,
}

impl<'a, T: Real> Path<'a, T> {
    #[inline(always)]
    pub fn new(clay: &'a CriticalState, committed: ClayState<T>, days: f64) -> Self {
        let (mean, deviator) = split(committed.stress, 1.0);
        let creep = clay.creep.filter(|_| days > 0.0).map(|Creep { exponent, reference_days, .. }| CreepRate {
            exponent,
            reference_strain: clay.hardening * days / (exponent * reference_days),
        });
        Self { clay, committed, mean, deviator, deviator_square: contract(&deviator, &deviator), creep }
    }

    /// Gives the overstress under which creep is negligible.
    pub fn slowest(&self) -> Option<f64> {
        let rate = self.creep?;
        Some((-NEGLIGIBLE - (rate.reference_strain / self.clay.compression).ln()) / rate.exponent)
    }

    /// Gives the state at the end of an increment with plastic flow.
    #[inline(always)]
    pub fn flowed(&self, drive: &Drive<T>, [_, swell, _]: [T; 3], outcome: &Outcome<T>) -> ClayState<T> {
        let overstress = outcome.factors.flow.overstress;
        let yield_size = self.committed.yield_size * (swell - overstress).exp();
        let yield_size = yield_size.larger(yield_size.constant(LEAST_YIELD_SIZE));
        ClayState { stress: self.stress_after(drive, outcome), yield_size, overstress }
    }

    #[inline(always)]
    pub fn drive(&self, strain: [T; 6]) -> Drive<T> {
        let clay = self.clay;
        let (third, distortion) = split(strain, 0.5);
        let (volume, zero) = (third * 3.0, third.constant(0.0));
        let yield_stress = clay.yield_stress(&self.committed);
        let [xx, yy, zz, ..] = self.committed.stress;
        let (horizontal, vertical) = ((xx + yy) * -0.5 / yield_stress, -zz / yield_stress);

        // An oedometer would go from one part of the yield stress to another.
        let growth = (volume / clay.swelling).within(-50.0, 50.0);
        let from = vertical.within(0.0, 1.0);
        let to = (self.secant(growth) * growth / yield_stress + vertical).within(0.0, 1.0);
        let relief = self.relief(to) - self.relief(from);

        let unloaded = to.between(zero + LEAST_STRESS, vertical.within(LEAST_STRESS, 1.0));
        // Clay that has been sheared off the oedometer's path has less of the shift, or none.
        let shift = (horizontal - vertical * clay.at_rest_ratio).between(zero, self.full_shift(from));
        let shift =
            (shift + self.full_shift(unloaded) - self.full_shift(from)).between(zero, self.full_shift(unloaded));
        // Creep compresses the clay as reloading would. The relief of that must not move it off its surface.
        let shift = T::select(from.is_less(to), shift + relief, shift);
        Drive {
            volume,
            distortion,
            with_stress: contract(&distortion, &self.deviator),
            square: contract(&distortion, &distortion),
            relief: relief * yield_stress,
            unloaded,
            log_unloaded: if clay.creep.is_some() { unloaded.ln() } else { zero },
            unloaded_shift: shift * yield_stress,
        }
    }

    /// This and the next take a `vertical` stress in an oedometer, and give a horizontal one. Both are parts of the yield stress.
    #[inline(always)]
    fn relief(&self, vertical: T) -> T {
        self.clay.unloaded_stress(vertical) - self.clay.elastically_unloaded_stress(vertical)
    }

    #[inline(always)]
    fn full_shift(&self, vertical: T) -> T {
        self.clay.unloaded_stress(vertical) - vertical * self.clay.at_rest_ratio
    }

    /// Gives the shift of the surface of creep that has an `overstress`. The second part is for each unit of the secant.
    #[inline(always)]
    pub fn shift(&self, drive: &Drive<T>, overstress: T) -> [T; 2] {
        let (zero, is_inside) = (overstress.constant(0.0), overstress.is_under(0.0));
        if self.clay.creep.is_none() || !is_inside.any() {
            return [zero; 2];
        }
        let further = drive.log_unloaded - overstress;
        let has_aged = is_inside & !further.is_under(0.0);
        let partial = drive.unloaded_shift * overstress * overstress.mean_exponential() / (drive.unloaded - 1.0);
        // Clay that ages gains horizontal stress, as if it had been unloaded.
        let gained = further * (self.clay.at_rest_ratio - self.clay.unit.at_rest_ratio());
        [
            T::select(has_aged, drive.unloaded_shift, T::select(is_inside, partial, zero)),
            T::select(has_aged, gained, zero),
        ]
    }

    /// Gives the stress if nothing flows, and the secant that leads to it.
    #[inline(always)]
    pub fn elastic(&self, drive: &Drive<T>) -> ([T; 6], T) {
        let change = drive.volume * self.clay.unit.bulk_modulus();
        let growth = change + drive.distortion[2] * (2.0 * self.clay.unit.shear_modulus);
        let secant = self.secant(growth.smaller(growth.constant(50.0)));
        let mean = secant * change + drive.relief * (2.0 / 3.0) + self.mean;
        let sideways = Sideways { before: drive.relief, after: secant.constant(0.0) };
        (self.stress(drive, [secant, mean, secant.constant(1.0)], sideways), secant)
    }

    /// Gives the change of vertical stress over `growth`, which is the change of its logarithm, above the least stress.
    #[inline(always)]
    pub fn secant(&self, growth: T) -> T {
        let (from, least) = (-self.committed.stress[2], self.committed.yield_size * LEAST_STRESS);
        let usual = growth.mean_exponential() * from;
        let starts_low = from.is_less(least);
        let is_low = starts_low | (growth.is_under(-1e-9) & (from + usual * growth).is_less(least));
        if !is_low.any() {
            return usual;
        }
        let end = growth + T::select(starts_low, from / least - 1.0, (from / least).ln());
        let from_low = T::select(end.is_over(1e-9), (end.exp() * least - from) / growth, least);
        T::select(starts_low, from_low, T::select(is_low, ((end + 1.0) * least - from) / growth, usual))
    }

    #[inline(always)]
    pub fn stress_after(&self, drive: &Drive<T>, outcome: &Outcome<T>) -> [T; 6] {
        self.stress(drive, [outcome.factors.secant, outcome.mean, outcome.retained], outcome.sideways)
    }

    /// The result is positive in tension, as everywhere outside this file.
    #[inline(always)]
    fn stress(&self, drive: &Drive<T>, [secant, mean, retained]: [T; 3], sideways: Sideways<T>) -> [T; 6] {
        let (twice_shear, mut stress) = (secant * (2.0 * self.clay.unit.shear_modulus), [mean; 6]);
        for i in 0..6 {
            let axis = mean * (self.clay.inclination * UPRIGHT[i]);
            let trial = drive.distortion[i] * twice_shear + self.deviator[i] - sideways.before * UPRIGHT[i];
            stress[i] =
                -(retained * (trial - axis) + axis + mean * f64::from(i < 3) + sideways.after * f64::from(i < 2));
        }
        stress
    }

    /// Gives the strain from creep, from the overstress at the end. A slowing rate is taken as inverse in time, which is exact
    /// under constant stress, and a growing one as exponential.
    #[inline(always)]
    fn crept(&self, overstress: T, rate: CreepRate) -> T {
        let CreepRate { exponent, reference_strain } = rate;
        let rise = (overstress - self.committed.overstress) * exponent;
        let is_rising = rise.is_over(0.0);
        let mean = T::select(is_rising, -rise, rise).mean_exponential();
        (overstress * exponent).exp() * T::select(is_rising, mean, mean.recip()) * reference_strain
    }

    #[inline(always)]
    pub fn factors(&self, drive: &Drive<T>, [growth, swell, third]: [T; 3]) -> Factors<T> {
        let (multiplier, overstress) = match self.creep {
            Some(rate) => (self.crept(third, rate), third),
            None => (third * self.clay.hardening, third.constant(0.0)),
        };
        let [shift, shift_per_secant] = self.shift(drive, overstress);
        Factors {
            secant: self.secant(growth),
            size: swell.exp() * self.committed.yield_size,
            flow: Flow { multiplier, overstress, shift, shift_per_secant },
        }
    }

    #[inline(always)]
    pub fn outcome(&self, drive: &Drive<T>, unknowns: [T; 3]) -> Outcome<T> {
        self.outcome_with(drive, unknowns, self.factors(drive, unknowns))
    }

    /// The `factors` are those of the unknowns.
    #[inline(always)]
    pub fn outcome_with(&self, drive: &Drive<T>, [growth, swell, _]: [T; 3], factors: Factors<T>) -> Outcome<T> {
        let Factors { secant, size, flow: Flow { multiplier, overstress, shift, shift_per_secant } } = factors;
        let (clay, alpha, shape) = (self.clay, self.clay.inclination, self.clay.shape());
        let bulk = secant * clay.unit.bulk_modulus();
        let twice_shear = secant * (2.0 * clay.unit.shear_modulus);
        let gamma = multiplier / (size * clay.flow_scale);
        let retained = (gamma * twice_shear * 3.0 + 1.0).recip();
        let shift = shift + shift_per_secant * secant;
        let added = drive.relief - shift;
        let trial_vertical = twice_shear * drive.distortion[2] - added * (2.0 / 3.0) + self.deviator[2];
        let trial_mean = bulk * drive.volume + added * (2.0 / 3.0) + self.mean;
        let flow = bulk * gamma;
        let mean = (trial_mean + flow * (size * shape + retained * trial_vertical * (3.0 * alpha)))
            / (flow * (retained * (2.0 * alpha * alpha) + 2.0 * shape) + 1.0);
        let axis = mean * (2.0 / 3.0 * alpha);
        let trial_square = twice_shear
            * (twice_shear * drive.square + (drive.with_stress - added * drive.distortion[2]) * 2.0)
            + added * (added * (2.0 / 3.0) - self.deviator[2] * 2.0)
            + self.deviator_square;
        let off_axis = retained * retained * (trial_square + axis * (axis * 1.5 - trial_vertical * 3.0));
        let (from_centre, per_secant) = (mean - size * 0.5, secant.recip());
        let misses = [
            (retained * (trial_vertical - axis) + axis + mean + self.committed.stress[2]) * per_secant - growth,
            swell
                - overstress
                - (trial_mean - mean) * (per_secant * (1.0 / (clay.unit.bulk_modulus() * clay.hardening))),
            // This form of f is nearly linear in the multiplier.
            size * -0.5 / (off_axis * (1.5 / shape) + from_centre * from_centre).sqrt() + 1.0,
        ];
        Outcome { misses, factors, mean, retained, sideways: Sideways { before: added, after: shift } }
    }
}
