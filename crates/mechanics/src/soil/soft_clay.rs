//! Critical-state clay with an inclined elliptical yield surface (Dafalias 1986) and isotache creep.
//!
//! Inside this file compression is positive. With the mean stress p, the deviator s and the fixed inclination A,
//!
//! ```text
//! f = 3/2 (s - p A):(s - p A) + (M² - α²) p (p - Y)
//! ```
//!
//! The flow is associated. Y is the yield size, times `exp(overstress)` when the clay creeps. The elastic moduli are
//! proportional to the vertical stress, so that an oedometer test is straight on the e-log p plot in both directions.

use std::f64::consts::LN_10;

use nalgebra::{Matrix3, SMatrix, SVector, Vector3};
use num_dual::{DualNum, DualSVec64, jacobian};

use super::root::falling_root;
use super::{State, Tangent, Update};
use crate::Tensor;
use crate::elastic::Elastic;

/// Below this part of the yield size, stiffness no longer falls with the stress.
const LEAST_STRESS: f64 = 0.01;

/// In kPa. Clay that has dilated stops softening here.
const LEAST_YIELD_SIZE: f64 = 0.01;

/// Creep under e to the minus this, times its modulus, is lost in rounding.
const NEGLIGIBLE: f64 = 25.0;

/// The shape of the inclination.
const UPRIGHT: Tensor = [-1.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0, 0.0, 0.0, 0.0];

#[derive(Clone, Copy, Debug)]
pub struct Creep {
    /// Cα, the fall in void ratio for a tenfold of time.
    pub index: f64,
    /// The age of the clay on the compression line.
    pub reference_days: f64,
}

#[derive(Clone, Debug)]
pub struct SoftClay {
    /// λ* and κ*: vertical strain for an e-fold of vertical stress in an oedometer.
    pub compression: f64,
    pub swelling: f64,
    /// M, the stress ratio at the critical state.
    pub critical_ratio: f64,
    /// α.
    pub inclination: f64,
    /// χ, the plastic volume strain for an e-fold of the yield size.
    pub hardening: f64,
    /// K0 on first loading, by Jaky.
    pub at_rest_ratio: f64,
    /// The moduli for a unit of vertical stress.
    pub unit: Elastic,
    /// μ*, the strain for an e-fold of time, and the reference age.
    pub creep: Option<(f64, f64)>,
    /// df/dp over Y in one-dimensional compression, which makes the multiplier the volume strain there.
    flow_scale: f64,
}

/// A strain increment, through the four numbers that matter.
struct Drive<T> {
    volume: T,
    /// Of its deviator: the product with the committed deviatoric stress, the square, and the vertical component.
    with_stress: T,
    square: T,
    vertical: T,
}

/// One increment from a committed state.
struct Increment<'a> {
    clay: &'a SoftClay,
    committed: &'a State,
    mean: f64,
    deviator: Tensor,
    days: f64,
}

/// What three trial unknowns lead to. They are the growth of the logarithm of the vertical stress, that of Y, and the
/// plastic multiplier or, with creep, the overstress.
struct Outcome<T> {
    misses: [T; 3],
    /// The vertical stress to which the secant moduli are proportional.
    secant: T,
    mean: T,
    retained: T,
}

fn split<T: DualNum<Primitive = f64> + Copy>(tensor: [T; 6], shear: f64) -> (T, [T; 6]) {
    let mean = -(tensor[0] + tensor[1] + tensor[2]) / 3.0;
    (mean, std::array::from_fn(|i| if i < 3 { -tensor[i] - mean } else { -tensor[i] * shear }))
}

fn contract<T: DualNum<Primitive = f64> + Copy>(product: impl Fn(usize) -> T) -> T {
    product(0) + product(1) + product(2) + (product(3) + product(4) + product(5)) * 2.0
}

/// `(exp(x) - 1) / x`.
fn mean_exponential<T: DualNum<Primitive = f64> + Copy>(x: T) -> T {
    if x.re().abs() < 1e-4 { (x / 6.0 + 0.5) * x + 1.0 } else { (x.exp() - 1.0) / x }
}

impl SoftClay {
    /// `None` when the swelling index is too near the compression index for any inclination to give Jaky's K0.
    pub fn new(
        indices: [f64; 2],
        void_ratio: f64,
        friction_angle: f64,
        poisson_ratio: f64,
        creep: Option<Creep>,
    ) -> Option<Self> {
        let per_fold = |index: f64| index / (LN_10 * (1.0 + void_ratio));
        let [compression, swelling] = indices.map(per_fold);
        let (sine, unit) = (friction_angle.sin(), Elastic::new(1.0, poisson_ratio));
        let (m, k0, unit) =
            (6.0 * sine / (3.0 - sine), 1.0 - sine, unit.scaled(1.0 / (swelling * unit.constrained_modulus())));
        let ratio = 3.0 * (1.0 - k0) / (1.0 + 2.0 * k0);
        // The plastic strains of an oedometer test are the total ones less the elastic.
        let hardening = compression - (1.0 + 2.0 * k0) / (3.0 * unit.bulk_modulus());
        let shear = 2.0 / 3.0 * compression - (1.0 - k0) / (3.0 * unit.shear_modulus);
        let inclination = ratio - (m * m - ratio * ratio) * shear / (2.0 * hardening);
        let size = 1.0 + (ratio - inclination).powi(2) / (m * m - inclination * inclination);
        (hardening > 0.25 * compression && inclination.abs() < 0.8 * m).then_some(Self {
            compression,
            swelling,
            critical_ratio: m,
            inclination,
            hardening,
            at_rest_ratio: k0,
            unit,
            creep: creep.map(|creep| (per_fold(creep.index), creep.reference_days)),
            flow_scale: (m * m - ratio * ratio) / size,
        })
    }

    fn shape(&self) -> f64 {
        self.critical_ratio.powi(2) - self.inclination.powi(2)
    }

    /// Y of the surface through a stress.
    pub fn size_through(&self, stress: &Tensor) -> f64 {
        let (mean, deviator) = split(*stress, 1.0);
        let off_axis = 1.5 * contract(|i| (deviator[i] - mean * self.inclination * UPRIGHT[i]).powi(2));
        if mean > 0.0 { mean + off_axis / (self.shape() * mean) } else { f64::INFINITY }
    }

    /// Y after one-dimensional loading to a vertical stress.
    fn size_after(&self, yield_stress: f64) -> f64 {
        yield_stress * self.size_through(&[-self.at_rest_ratio, -self.at_rest_ratio, -1.0, 0.0, 0.0, 0.0])
    }

    /// The vertical stress at which one-dimensional loading yields.
    pub fn yield_stress(&self, state: &State) -> f64 {
        state.yield_size / self.size_after(1.0)
    }

    /// K0 after unloading from an overconsolidation `ratio`, kept between active and passive failure.
    pub fn at_rest_after_unloading(&self, ratio: f64) -> f64 {
        let elastic = self.at_rest_ratio * ratio - self.unit.at_rest_ratio() * (ratio - 1.0);
        let passive = (2.0 - self.at_rest_ratio) / self.at_rest_ratio;
        elastic.clamp(1.0 / passive, passive)
    }

    /// A stress outside the surface that the `yield_stress` gives enlarges it.
    pub fn state(&self, stress: Tensor, yield_stress: f64) -> State {
        let through = Some(self.size_through(&stress)).filter(|size| size.is_finite());
        let yield_size = self.size_after(yield_stress).max(through.unwrap_or(0.0)).max(LEAST_YIELD_SIZE);
        State { stress, yield_size, overstress: through.map_or(0.0, |size| (size / yield_size).ln()) }
    }

    pub(super) fn elasticity(&self, state: &State) -> Elastic {
        self.unit.scaled((-state.stress[2]).max(LEAST_STRESS * state.yield_size))
    }

    /// The vertical strain in an oedometer for a `gain` in stress, with no creep.
    pub fn strain_after(&self, state: &State, gain: f64) -> f64 {
        let least = LEAST_STRESS * state.yield_size;
        let (from, to) = ((-state.stress[2]).max(least), (gain - state.stress[2]).max(least));
        let virgin = (to / self.yield_stress(state).max(from)).ln().max(0.0);
        self.swelling * (to / from).ln() + (self.compression - self.swelling) * virgin
    }

    pub(super) fn update(
        &self,
        committed: &State,
        strain: &Tensor,
        days: f64,
        hint: Option<[f64; 3]>,
    ) -> Option<Update> {
        let increment = Increment::new(self, committed, days);
        let (drive, distortion) = increment.drive(*strain);
        let growth = self.unit.bulk_modulus() * drive.volume + 2.0 * self.unit.shear_modulus * drive.vertical;
        let secant = increment.secant(growth.min(50.0));
        let stress = increment.stress(
            &distortion,
            secant,
            increment.mean + self.unit.bulk_modulus() * secant * drive.volume,
            1.0,
        );
        let overstress = (self.size_through(&stress) / committed.yield_size).ln();
        let is_elastic = match increment.creep() {
            Some((exponent, amount)) => exponent * overstress + (amount / self.compression).ln() < -NEGLIGIBLE,
            None => overstress <= 1e-12,
        };
        if is_elastic {
            let state = State { stress, overstress, ..*committed };
            return Some(Update { state, shear_modulus: self.unit.shear_modulus * secant, retained: 1.0, hint: None });
        }
        let solved = hint.and_then(|hint| increment.solve(&drive, hint, 6));
        let (unknowns, outcome) = solved
            .or_else(|| increment.solve(&drive, increment.estimate(&drive, overstress), 20))
            .or_else(|| increment.search(&drive))?;
        let overstress = if increment.creep().is_some() { unknowns[2] } else { 0.0 };
        let state = State {
            stress: increment.stress(&distortion, outcome.secant, outcome.mean, outcome.retained),
            yield_size: (committed.yield_size * (unknowns[1] - overstress).exp()).max(LEAST_YIELD_SIZE),
            overstress,
        };
        let shear_modulus = self.unit.shear_modulus * outcome.secant;
        Some(Update { state, shear_modulus, retained: outcome.retained, hint: Some(unknowns) })
    }

    /// By the implicit function theorem: the unknowns move so that their three equations still hold.
    pub(super) fn tangent(&self, committed: &State, strain: &Tensor, days: f64, update: &Update) -> Tangent {
        let increment = Increment::new(self, committed, days);
        let at = SVector::<f64, 9>::from_iterator(strain.iter().copied().chain(update.hint.unwrap_or_default()));
        let both = |at: SVector<DualSVec64<9>, 9>| {
            let (drive, distortion) = increment.drive(std::array::from_fn(|i| at[i]));
            if update.hint.is_none() {
                let change = drive.volume * self.unit.bulk_modulus();
                let secant = increment.secant(change + drive.vertical * (2.0 * self.unit.shear_modulus));
                let stress = increment.stress(&distortion, secant, secant * change + increment.mean, 1.0.into());
                return SVector::<_, 9>::from_iterator(stress.into_iter().chain([at[6], at[7], at[8]]));
            }
            let outcome = increment.outcome(&drive, [at[6], at[7], at[8]]);
            let stress = increment.stress(&distortion, outcome.secant, outcome.mean, outcome.retained);
            SVector::from_iterator(stress.into_iter().chain(outcome.misses))
        };
        let slopes: SMatrix<f64, 9, 9> = jacobian(both, &at).1;
        let inverse = slopes.fixed_view::<3, 3>(6, 6).try_inverse().unwrap_or_default();
        let through_unknowns = slopes.fixed_view::<6, 3>(0, 6) * inverse * slopes.fixed_view::<3, 6>(6, 0);
        (slopes.fixed_view::<6, 6>(0, 0) - through_unknowns).transpose().into()
    }
}

impl<'a> Increment<'a> {
    fn new(clay: &'a SoftClay, committed: &'a State, days: f64) -> Self {
        let (mean, deviator) = split(committed.stress, 1.0);
        Self { clay, committed, mean, deviator, days }
    }

    /// The exponent of the overstress, and the strain that this much time would give on the compression line.
    fn creep(&self) -> Option<(f64, f64)> {
        let (modulus, reference) = self.clay.creep.filter(|_| self.days > 0.0)?;
        Some((self.clay.hardening / modulus, modulus * self.days / reference))
    }

    fn drive<T: DualNum<Primitive = f64> + Copy>(&self, strain: [T; 6]) -> (Drive<T>, [T; 6]) {
        let (third, distortion) = split(strain, 0.5);
        let (with_stress, square) =
            (contract(|i| distortion[i] * self.deviator[i]), contract(|i| distortion[i] * distortion[i]));
        (Drive { volume: third * 3.0, with_stress, square, vertical: distortion[2] }, distortion)
    }

    /// The change of vertical stress over `growth`. That is the change of its logarithm, above the least stress.
    fn secant<T: DualNum<Primitive = f64> + Copy>(&self, growth: T) -> T {
        let (from, least) = (-self.committed.stress[2], LEAST_STRESS * self.committed.yield_size);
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

    /// Positive in tension, as everywhere outside this file.
    fn stress<T: DualNum<Primitive = f64> + Copy>(
        &self,
        distortion: &[T; 6],
        secant: T,
        mean: T,
        retained: T,
    ) -> [T; 6] {
        std::array::from_fn(|i| {
            let axis = mean * (self.clay.inclination * UPRIGHT[i]);
            let trial = distortion[i] * secant * (2.0 * self.clay.unit.shear_modulus) + self.deviator[i];
            -(retained * (trial - axis) + axis + mean * f64::from(i < 3))
        })
    }

    /// The strain from creep, given the overstress at the end. A slowing rate is taken as inverse in time, which is exact
    /// under constant stress, and a growing one as exponential.
    fn multiplier<T: DualNum<Primitive = f64> + Copy>(&self, overstress: T, (exponent, amount): (f64, f64)) -> T {
        let rise = (overstress - self.committed.overstress) * exponent;
        let mean = if rise.re() > 0.0 { mean_exponential(-rise) } else { mean_exponential(rise).recip() };
        (overstress * exponent).exp() * mean * amount
    }

    fn outcome<T: DualNum<Primitive = f64> + Copy>(
        &self,
        drive: &Drive<T>,
        [growth, swell, third]: [T; 3],
    ) -> Outcome<T> {
        let (clay, alpha, shape) = (self.clay, self.clay.inclination, self.clay.shape());
        let (multiplier, overstress) =
            self.creep().map_or((third * clay.hardening, T::zero()), |creep| (self.multiplier(third, creep), third));
        let (secant, size) = (self.secant(growth), swell.exp() * self.committed.yield_size);
        let (bulk, twice_shear) = (secant * clay.unit.bulk_modulus(), secant * (2.0 * clay.unit.shear_modulus));
        let gamma = multiplier / (size * clay.flow_scale);
        let retained = (gamma * twice_shear * 3.0 + 1.0).recip();
        let trial_vertical = twice_shear * drive.vertical + self.deviator[2];
        let (trial_mean, flow) = (bulk * drive.volume + self.mean, bulk * gamma);
        let mean = (trial_mean + flow * (size * shape + retained * trial_vertical * (3.0 * alpha)))
            / (flow * (retained * (2.0 * alpha * alpha) + 2.0 * shape) + 1.0);
        let axis = mean * (2.0 / 3.0 * alpha);
        let trial_square = twice_shear * (twice_shear * drive.square + drive.with_stress * 2.0)
            + contract(|i| self.deviator[i].powi(2));
        let off_axis = retained * retained * (trial_square + axis * (axis * 1.5 - trial_vertical * 3.0)) * 1.5;
        let from_centre = mean - size * 0.5;
        let misses = [
            (retained * (trial_vertical - axis) + axis + mean + self.committed.stress[2]) / secant - growth,
            swell - overstress - (trial_mean - mean) / (bulk * clay.hardening),
            // This form of f is nearly linear in the multiplier.
            -size * 0.5 / (off_axis / shape + from_centre * from_centre).sqrt() + 1.0,
        ];
        Outcome { misses, secant, mean, retained }
    }

    /// Newton's method with bounded steps.
    fn solve(&self, drive: &Drive<f64>, start: [f64; 3], iterations: usize) -> Option<([f64; 3], Outcome<f64>)> {
        let Drive { volume, with_stress, square, vertical } = *drive;
        let dual = Drive {
            volume: volume.into(),
            with_stress: with_stress.into(),
            square: square.into(),
            vertical: vertical.into(),
        };
        let misses = |at: Vector3<DualSVec64<3>>| Vector3::from(self.outcome(&dual, at.into()).misses);
        let (mut unknowns, exponent) = (Vector3::from(start), self.creep().map(|creep| creep.0));
        for _ in 0..iterations {
            let (miss, slopes): (_, Matrix3<f64>) = jacobian(misses, &unknowns);
            let step = slopes.try_inverse()? * -miss;
            let third =
                exponent.map_or(-step[2] / (0.9 * unknowns[2].max(1e-300)), |exponent| step[2].abs() * exponent / 2.0);
            let is_close = miss.amax() < 1e-7 && third < 1.0;
            unknowns += step / step[0].abs().max(step[1].abs()).max(third).max(1.0);
            if is_close || miss.amax() < 1e-11 {
                let outcome = self.outcome(drive, unknowns.into());
                if outcome.misses.iter().all(|miss| miss.abs() < 1e-10) {
                    return Some((unknowns.into(), outcome));
                }
            }
        }
        None
    }

    /// A start for Newton's method. `trial` is the elastic overstress.
    fn estimate(&self, drive: &Drive<f64>, trial: f64) -> [f64; 3] {
        let size = drive.volume.abs().max(drive.square.sqrt());
        let swell = (drive.volume / self.clay.compression + self.committed.overstress.min(0.0)).max(0.0);
        let Some((exponent, amount)) = self.creep() else {
            return [swell, swell, (size / self.clay.hardening).min(trial)];
        };
        let resting = 1.0 / ((-exponent * self.committed.overstress).exp() + amount * exponent / self.clay.hardening);
        let overstress = trial.min((size / amount + resting).ln() / exponent);
        [swell, swell + overstress, overstress]
    }

    /// Slow and sure: one unknown inside another, each within a bracket.
    fn search(&self, drive: &Drive<f64>) -> Option<([f64; 3], Outcome<f64>)> {
        let misses = |unknowns| self.outcome(drive, unknowns).misses;
        let swell = |growth, third| falling_root(0.0, |swell| Some(-misses([growth, swell, third])[1]));
        let rest = |growth| {
            let outside = |third| Some(misses([growth, swell(growth, third)?, third])[2]);
            let is_inside = self.creep().is_none() && outside(0.0)? <= 0.0;
            let third = if is_inside { 0.0 } else { falling_root(0.0, outside)? };
            Some([growth, swell(growth, third)?, third])
        };
        let unknowns = rest(falling_root(0.0, |growth| Some(misses(rest(growth)?)[0]))?)?;
        Some((unknowns, self.outcome(drive, unknowns)))
    }
}
