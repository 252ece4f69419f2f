//! Critical-state clay with an inclined elliptical yield surface (Dafalias 1986) and isotache creep.
//!
//! In the formulas of this file, compression is positive. With the mean stress p, the deviator s and the fixed inclination A,
//!
//! ```text
//! f = 3/2 (s - p A):(s - p A) + (M² - α²) p (p - Y)
//! ```
//!
//! The flow is associated. Y is the yield size, times `exp(overstress)` when the clay creeps. The elastic moduli are
//! proportional to the vertical stress, so that an oedometer test is straight on the e-log p plot in both directions.

use std::f64::consts::LN_10;
use std::sync::Arc;

use downdrag_input::keys::Shape::Number;
use downdrag_input::keys::{ANGLE, Keys, TIME_SPAN, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;
use nalgebra::{Matrix3, SMatrix, SVector, Vector3};
use num_dual::{DualNum, DualSVec64, jacobian};

use crate::law::{
    AtRest, BrickColumn, Compressibilities, InSitu, Nature, Refusal, SoilLaw, StressStrain, TYPICAL_LOAD,
};
use crate::reading::{Context, angle, poisson_ratio};
use crate::root::falling_root;
use crate::state::{Hint, Increment, SoilState, Tangent, Update, upright};
use crate::stress_history::{self, StressHistory};

pub const KEYS: Keys = Keys::new(&[
    required("compression_index", Number, "Cc, the slope of the e-log p line on first loading."),
    required("swelling_index", Number, "Cs, the slope of the e-log p line on unloading."),
    required("void_ratio", Number, "e0. Strain is the change of void ratio over 1 + e0."),
    required("friction_angle", ANGLE, "At the critical state in triaxial compression."),
    required("poisson_ratio", Number, "On unloading, usually 0.15 to 0.3."),
    optional("creep_index", Number, "Cα, the fall in void ratio for a tenfold of time; no creep by default."),
    optional("creep_reference_time", TIME_SPAN, "How long each load of the oedometer test stood; 1 day by default."),
    optional(
        "permeability_index",
        Number,
        "Ck, the fall in void ratio that makes k ten times less. By default k is constant, or Ck is Cc if cv is given.",
    ),
    stress_history::RATIO,
    stress_history::MARGIN,
    stress_history::YIELD_STRESS,
]);

/// Clay at the very surface starts with this vertical stress, in kPa. With less, it would have no stiffness.
const LEAST_INITIAL_STRESS: f64 = 0.1;

/// Below this part of the yield size, stiffness no longer falls with the stress.
const LEAST_STRESS: f64 = 0.01;

/// Clay that has dilated stops softening at this yield size, in kPa.
const LEAST_YIELD_SIZE: f64 = 0.01;

/// Creep under e to the minus this, times its modulus, is lost in rounding.
const NEGLIGIBLE: f64 = 25.0;

/// The void ratio of a stray guess changes the permeability by no more than e to this.
const LARGEST_PERMEABILITY_CHANGE: f64 = 10.0;

/// The inclination is α times this tensor.
const UPRIGHT: Tensor = [-1.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0, 0.0, 0.0, 0.0];

/// What an oedometer test gives.
#[derive(Clone, Copy, Debug)]
pub struct OedometerLines {
    pub compression_index: f64,
    pub swelling_index: f64,
    pub void_ratio: f64,
    /// This is Cα. It is 0 for clay that does not creep.
    pub creep_index: f64,
    /// Clay on the compression line has this age.
    pub reference_days: f64,
}

/// The clay of a layer, as it was typed.
#[derive(Debug)]
struct SoftClay {
    lines: OedometerLines,
    friction_angle: f64,
    poisson_ratio: f64,
    history: StressHistory,
    /// This is Ck, the fall in void ratio that makes the permeability ten times less.
    permeability_index: Option<f64>,
    constants: CriticalState,
}

/// The constants of the three-dimensional law that gives those lines.
#[derive(Clone, Debug)]
pub struct CriticalState {
    /// λ* and κ* are the vertical strains for an e-fold of vertical stress in an oedometer.
    compression: f64,
    swelling: f64,
    /// M is the stress ratio at the critical state.
    pub critical_ratio: f64,
    /// α tilts the yield surface.
    pub inclination: f64,
    /// χ is the plastic volume strain for an e-fold of the yield size.
    pub hardening: f64,
    /// K0 on first loading follows Jaky's formula.
    at_rest_ratio: f64,
    /// These are the moduli for a unit of vertical stress.
    pub unit: Elastic,
    creep: Option<Creep>,
    /// This is df/dp over Y in one-dimensional compression, which makes the multiplier the volume strain there.
    flow_scale: f64,
}

#[derive(Clone, Copy, Debug)]
struct Creep {
    /// μ* is the strain for an e-fold of time.
    modulus: f64,
    reference_days: f64,
}

/// The creep over one increment.
#[derive(Clone, Copy)]
struct CreepRate {
    /// The rate grows as e to the overstress times this.
    exponent: f64,
    /// The increment would give this strain on the compression line.
    reference_strain: f64,
}

/// A [`SoilState`], with names for its variables.
#[derive(Clone, Copy)]
pub struct ClayState {
    pub stress: Tensor,
    /// This is the mean stress at the tip of the yield surface.
    pub yield_size: f64,
    /// For clay that creeps, this is the logarithm of the size of the surface through the stress over `yield_size`.
    pub overstress: f64,
}

impl From<&SoilState> for ClayState {
    fn from(&SoilState { stress, variables: [yield_size, overstress] }: &SoilState) -> Self {
        Self { stress, yield_size, overstress }
    }
}

impl From<ClayState> for SoilState {
    fn from(ClayState { stress, yield_size, overstress }: ClayState) -> Self {
        Self { stress, variables: [yield_size, overstress] }
    }
}

pub fn read(table: &Table, context: &mut Context) -> Result<Arc<dyn SoilLaw>> {
    let poisson_ratio = poisson_ratio(table)?;
    let compression = table.required("compression_index")?;
    let swelling = table.required("swelling_index")?;
    let compression_index = compression.number_in(1e-3, 20.0)?;
    let swelling_index = swelling.number_in(1e-5, 20.0)?;
    let void_ratio = table.required("void_ratio")?.number_in(0.1, 30.0)?;
    let friction_angle = angle(&table.required("friction_angle")?, 10.0, 50.0)?;
    let reference_days = table.maybe("creep_reference_time", |item| {
        table.required("creep_index")?;
        item.positive(Kind::TIME)
    })?;
    let creep_index = table.maybe("creep_index", |item| {
        let index = item.number()?;
        let part = index / compression_index;
        let cure = "Give the fall in void ratio for a tenfold of time: usually 0.03 to 0.05 of Cc.";
        item.ensure(index == 0.0 || (1e-3..=0.2).contains(&part), "is not from 0.001 to 0.2 of Cc", cure)?;
        if index > 0.0 && !(0.01..=0.08).contains(&part) {
            context.warnings.push(item.warning(format!("is {part:.3} of Cc, which is unusual"), cure));
        }
        Ok(index)
    })?;
    let lines = OedometerLines {
        compression_index,
        swelling_index,
        void_ratio,
        creep_index: creep_index.unwrap_or(0.0),
        reference_days: reference_days.unwrap_or(1.0),
    };
    let constants = CriticalState::new(&lines, friction_angle, poisson_ratio).ok_or_else(|| {
        swelling.error(
            "is too near `compression_index` for this `poisson_ratio`: no critical-state clay has such a K0",
            "Cs is usually 0.1 to 0.2 of Cc, and the ratio 0.15 to 0.3. For stiffer clay use model = \"elastic\".",
        )
    })?;
    let (key, given) = table.one_of(&stress_history::NAMES)?;
    let history = StressHistory::read(key, &given)?;
    let permeability_index =
        table.maybe("permeability_index", |item| item.number_in(0.1 * compression_index, 100.0))?;
    // With Ck equal to Cc, cv stays as it was given while the clay compresses.
    let permeability_index = permeability_index.or(context.is_cv_given.then_some(compression_index));
    Ok(Arc::new(SoftClay { lines, friction_angle, poisson_ratio, history, permeability_index, constants }))
}

impl SoftClay {
    fn yield_stress(&self, place: InSitu) -> f64 {
        self.history.yield_stress(InSitu { stress: place.stress.max(LEAST_INITIAL_STRESS), ..place })
    }

    fn overconsolidation_ratio(&self, place: InSitu) -> f64 {
        self.yield_stress(place) / place.stress.max(LEAST_INITIAL_STRESS)
    }
}

impl SoilLaw for SoftClay {
    fn describe(&self) -> String {
        let OedometerLines { compression_index, swelling_index, void_ratio, creep_index, .. } = self.lines;
        let [cc, cs, e0, angle, nu] =
            [compression_index, swelling_index, void_ratio, self.friction_angle.to_degrees(), self.poisson_ratio]
                .map(figure);
        let mut words = format!("Cc {cc}, Cs {cs}, e0 {e0}, φ {angle}°, ν {nu}, {}", self.history.describe());
        words.extend((creep_index > 0.0).then(|| format!(", Cα {}", figure(creep_index))));
        words.extend(self.permeability_index.map(|index| format!(", Ck {}", figure(index))));
        words
    }

    fn nature(&self) -> Nature {
        Nature {
            poisson_ratio: self.poisson_ratio,
            is_linear_elastic: false,
            creeps: self.constants.creep.is_some(),
            permeability_varies: self.permeability_index.is_some(),
            uniform_stiffness: None,
            cohesionless_friction_angle: Some(self.friction_angle),
            unfit_for_fill: Some(Refusal {
                problem: "is clay, but a fill drains freely",
                cure: "Use \"mohr_coulomb\" or \"elastic\". Clay that is there from the start is a [[layer]].",
            }),
        }
    }

    fn at_rest(&self, place: InSitu) -> AtRest {
        AtRest {
            elasticity: self.constants.unit.scaled(place.stress.max(LEAST_INITIAL_STRESS)),
            compressibility: self.constants.compression / self.yield_stress(place),
            at_rest_ratio: self.constants.at_rest_after_unloading(self.overconsolidation_ratio(place)),
            given_yield_stress: Some(self.history.given_yield_stress(place)),
        }
    }

    /// Clay strains with the logarithm of its stress, so a brick takes the geometric means of stress and yield stress
    /// over its height. That matters near the surface.
    fn initial_state(&self, brick: &BrickColumn) -> SoilState {
        let stress = brick.mean(|place| place.stress.max(LEAST_INITIAL_STRESS).ln()).exp();
        let yield_stress = brick.mean(|place| self.yield_stress(place).ln()).exp();
        let usual_ratio = || self.constants.at_rest_after_unloading(yield_stress / stress);
        self.constants.state(upright(stress, brick.given_at_rest_ratio.unwrap_or_else(usual_ratio)), yield_stress)
    }

    fn state_on_slope(&self, depth: f64, level: &SoilState, stress: Tensor) -> SoilState {
        let typed = |stress: &Tensor| self.yield_stress(InSitu { depth, stress: -stress[2] });
        self.constants.state(stress, self.constants.yield_stress(&level.into()) * typed(&stress) / typed(&level.stress))
    }

    fn oedometer_strain(&self, _: &Elastic, state: &SoilState, gain: f64) -> f64 {
        let CriticalState { compression, swelling, .. } = self.constants;
        let state = ClayState::from(state);
        let least = LEAST_STRESS * state.yield_size;
        let from = (-state.stress[2]).max(least);
        let to = (gain - state.stress[2]).max(least);
        let virgin = (to / self.constants.yield_stress(&state).max(from)).ln().max(0.0);
        swelling * (to / from).ln() + (compression - swelling) * virgin
    }

    fn compressibilities(&self, at_rest: &Elastic, initial: &SoilState) -> Compressibilities {
        let yield_stress = self.constants.yield_stress(&initial.into());
        // A given cv holds at the yield stress, where the clay will be a little denser than it is now.
        let exponent = self.lines.swelling_index / self.permeability_index.unwrap_or(f64::INFINITY);
        let looser = (yield_stress / -initial.stress[2]).powf(exponent);
        Compressibilities {
            typical: self.oedometer_strain(at_rest, initial, TYPICAL_LOAD) / TYPICAL_LOAD,
            for_permeability: looser * self.constants.compression / yield_stress,
        }
    }

    fn permeability_factor(&self, volume_strain: f64) -> f64 {
        let Some(index) = self.permeability_index else { return 1.0 };
        let void_change = (1.0 + self.lines.void_ratio) * volume_strain;
        (LN_10 * void_change / index).clamp(-LARGEST_PERMEABILITY_CHANGE, LARGEST_PERMEABILITY_CHANGE).exp()
    }

    fn creep_at_rest(&self, place: InSitu, days: f64) -> f64 {
        let Some(Creep { modulus, reference_days }) = self.constants.creep else { return 0.0 };
        let age = reference_days * self.overconsolidation_ratio(place).powf(self.constants.hardening / modulus);
        modulus * (days / age).ln_1p()
    }
}

impl StressStrain for SoftClay {
    fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        self.constants.update(increment, hint)
    }

    fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        self.constants.tangent(increment, update)
    }

    fn unloading_stiffness(&self, _: &Elastic, state: &SoilState) -> Elastic {
        let state = ClayState::from(state);
        self.constants.unit.scaled((-state.stress[2]).max(LEAST_STRESS * state.yield_size))
    }
}

/// A strain increment, through the four numbers that matter.
struct Drive<T> {
    volume: T,
    /// These are three products of its deviator: with the committed deviatoric stress, with itself, and with the vertical.
    with_stress: T,
    square: T,
    vertical: T,
}

/// One increment from a committed state.
struct Path<'a> {
    clay: &'a CriticalState,
    committed: ClayState,
    mean: f64,
    deviator: Tensor,
    days: f64,
}

/// What three trial unknowns lead to. They are the growth of the logarithm of the vertical stress, that of Y, and the
/// plastic multiplier or, with creep, the overstress.
struct Outcome<T> {
    misses: [T; 3],
    /// The secant moduli are proportional to this vertical stress.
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

/// Gives `(exp(x) - 1) / x`.
fn mean_exponential<T: DualNum<Primitive = f64> + Copy>(x: T) -> T {
    if x.re().abs() < 1e-4 { (x / 6.0 + 0.5) * x + 1.0 } else { (x.exp() - 1.0) / x }
}

impl CriticalState {
    /// Gives `None` when the swelling index is too near the compression index for any inclination to give Jaky's K0.
    pub fn new(lines: &OedometerLines, friction_angle: f64, poisson_ratio: f64) -> Option<Self> {
        let per_fold = |index: f64| index / (LN_10 * (1.0 + lines.void_ratio));
        let compression = per_fold(lines.compression_index);
        let swelling = per_fold(lines.swelling_index);
        let sine = friction_angle.sin();
        let m = 6.0 * sine / (3.0 - sine);
        let k0 = 1.0 - sine;
        let unit = Elastic::new(1.0, poisson_ratio);
        let unit = unit.scaled(1.0 / (swelling * unit.constrained_modulus()));
        let creep = Creep { modulus: per_fold(lines.creep_index), reference_days: lines.reference_days };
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
            creep: (lines.creep_index > 0.0).then_some(creep),
            flow_scale: (m * m - ratio * ratio) / size,
        })
    }

    fn shape(&self) -> f64 {
        self.critical_ratio.powi(2) - self.inclination.powi(2)
    }

    /// Gives Y of the surface through a stress.
    fn size_through(&self, stress: &Tensor) -> f64 {
        let (mean, deviator) = split(*stress, 1.0);
        let off_axis = 1.5 * contract(|i| (deviator[i] - mean * self.inclination * UPRIGHT[i]).powi(2));
        if mean > 0.0 { mean + off_axis / (self.shape() * mean) } else { f64::INFINITY }
    }

    /// Gives Y after one-dimensional loading to a vertical stress.
    fn size_after(&self, yield_stress: f64) -> f64 {
        yield_stress * self.size_through(&[-self.at_rest_ratio, -self.at_rest_ratio, -1.0, 0.0, 0.0, 0.0])
    }

    /// Gives the vertical stress at which one-dimensional loading yields.
    fn yield_stress(&self, state: &ClayState) -> f64 {
        state.yield_size / self.size_after(1.0)
    }

    /// Gives K0 after unloading from an overconsolidation `ratio`, kept between active and passive failure.
    pub fn at_rest_after_unloading(&self, ratio: f64) -> f64 {
        let elastic = self.at_rest_ratio * ratio - self.unit.at_rest_ratio() * (ratio - 1.0);
        let passive = (2.0 - self.at_rest_ratio) / self.at_rest_ratio;
        elastic.clamp(1.0 / passive, passive)
    }

    /// A stress outside the surface that the `yield_stress` gives enlarges it.
    pub fn state(&self, stress: Tensor, yield_stress: f64) -> SoilState {
        let through = Some(self.size_through(&stress)).filter(|size| size.is_finite());
        let yield_size = self.size_after(yield_stress).max(through.unwrap_or(0.0)).max(LEAST_YIELD_SIZE);
        ClayState { stress, yield_size, overstress: through.map_or(0.0, |size| (size / yield_size).ln()) }.into()
    }

    fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        let path = Path::new(self, increment);
        let committed = path.committed;
        let (drive, distortion) = path.drive(increment.strain);
        let growth = self.unit.bulk_modulus() * drive.volume + 2.0 * self.unit.shear_modulus * drive.vertical;
        let secant = path.secant(growth.min(50.0));
        let stress =
            path.stress(&distortion, secant, path.mean + self.unit.bulk_modulus() * secant * drive.volume, 1.0);
        let overstress = (self.size_through(&stress) / committed.yield_size).ln();
        let is_elastic = match path.creep() {
            Some(rate) => rate.exponent * overstress + (rate.reference_strain / self.compression).ln() < -NEGLIGIBLE,
            None => overstress <= 1e-12,
        };
        if is_elastic {
            let state = ClayState { stress, overstress, ..committed }.into();
            return Some(Update { state, shear_modulus: self.unit.shear_modulus * secant, retained: 1.0, hint: None });
        }
        let solved = hint.and_then(|hint| path.solve(&drive, hint, 6));
        let (unknowns, outcome) = solved
            .or_else(|| path.solve(&drive, path.estimate(&drive, overstress), 20))
            .or_else(|| path.search(&drive))?;
        let [_, swell, third] = unknowns;
        let overstress = if path.creep().is_some() { third } else { 0.0 };
        let state = ClayState {
            stress: path.stress(&distortion, outcome.secant, outcome.mean, outcome.retained),
            yield_size: (committed.yield_size * (swell - overstress).exp()).max(LEAST_YIELD_SIZE),
            overstress,
        };
        let shear_modulus = self.unit.shear_modulus * outcome.secant;
        Some(Update { state: state.into(), shear_modulus, retained: outcome.retained, hint: Some(unknowns) })
    }

    /// The tangent follows from the implicit function theorem: the unknowns move so that their three equations still hold.
    fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        let path = Path::new(self, increment);
        let at = SVector::<f64, 9>::from_iterator(increment.strain.into_iter().chain(update.hint.unwrap_or_default()));
        let both = |at: SVector<DualSVec64<9>, 9>| {
            let (drive, distortion) = path.drive(std::array::from_fn(|i| at[i]));
            if update.hint.is_none() {
                let change = drive.volume * self.unit.bulk_modulus();
                let secant = path.secant(change + drive.vertical * (2.0 * self.unit.shear_modulus));
                let stress = path.stress(&distortion, secant, secant * change + path.mean, 1.0.into());
                return SVector::<_, 9>::from_iterator(stress.into_iter().chain([at[6], at[7], at[8]]));
            }
            let outcome = path.outcome(&drive, [at[6], at[7], at[8]]);
            let stress = path.stress(&distortion, outcome.secant, outcome.mean, outcome.retained);
            SVector::from_iterator(stress.into_iter().chain(outcome.misses))
        };
        let slopes: SMatrix<f64, 9, 9> = jacobian(both, &at).1;
        let inverse = slopes.fixed_view::<3, 3>(6, 6).try_inverse().unwrap_or_default();
        let through_unknowns = slopes.fixed_view::<6, 3>(0, 6) * inverse * slopes.fixed_view::<3, 6>(6, 0);
        (slopes.fixed_view::<6, 6>(0, 0) - through_unknowns).transpose().into()
    }
}

impl<'a> Path<'a> {
    fn new(clay: &'a CriticalState, increment: &Increment) -> Self {
        let committed = ClayState::from(increment.committed);
        let (mean, deviator) = split(committed.stress, 1.0);
        Self { clay, committed, mean, deviator, days: increment.days }
    }

    fn creep(&self) -> Option<CreepRate> {
        let Creep { modulus, reference_days } = self.clay.creep.filter(|_| self.days > 0.0)?;
        Some(CreepRate {
            exponent: self.clay.hardening / modulus,
            reference_strain: modulus * self.days / reference_days,
        })
    }

    fn drive<T: DualNum<Primitive = f64> + Copy>(&self, strain: [T; 6]) -> (Drive<T>, [T; 6]) {
        let (third, distortion) = split(strain, 0.5);
        let with_stress = contract(|i| distortion[i] * self.deviator[i]);
        let square = contract(|i| distortion[i] * distortion[i]);
        (Drive { volume: third * 3.0, with_stress, square, vertical: distortion[2] }, distortion)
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
            self.creep().map_or((third * clay.hardening, T::zero()), |creep| (self.multiplier(third, creep), third));
        let secant = self.secant(growth);
        let size = swell.exp() * self.committed.yield_size;
        let bulk = secant * clay.unit.bulk_modulus();
        let twice_shear = secant * (2.0 * clay.unit.shear_modulus);
        let gamma = multiplier / (size * clay.flow_scale);
        let retained = (gamma * twice_shear * 3.0 + 1.0).recip();
        let trial_vertical = twice_shear * drive.vertical + self.deviator[2];
        let trial_mean = bulk * drive.volume + self.mean;
        let flow = bulk * gamma;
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

    /// Finds the three unknowns by Newton's method with bounded steps.
    fn solve(&self, drive: &Drive<f64>, start: [f64; 3], iterations: usize) -> Option<([f64; 3], Outcome<f64>)> {
        let Drive { volume, with_stress, square, vertical } = *drive;
        let dual = Drive {
            volume: volume.into(),
            with_stress: with_stress.into(),
            square: square.into(),
            vertical: vertical.into(),
        };
        let misses = |at: Vector3<DualSVec64<3>>| Vector3::from(self.outcome(&dual, at.into()).misses);
        let mut unknowns = Vector3::from(start);
        let exponent = self.creep().map(|rate| rate.exponent);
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

    /// Gives a start for Newton's method. `trial` is the elastic overstress.
    fn estimate(&self, drive: &Drive<f64>, trial: f64) -> [f64; 3] {
        let size = drive.volume.abs().max(drive.square.sqrt());
        let swell = (drive.volume / self.clay.compression + self.committed.overstress.min(0.0)).max(0.0);
        let Some(CreepRate { exponent, reference_strain }) = self.creep() else {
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
            let is_inside = self.creep().is_none() && outside(0.0)? <= 0.0;
            let third = if is_inside { 0.0 } else { falling_root(0.0, outside)? };
            Some([growth, swell(growth, third)?, third])
        };
        let unknowns = rest(falling_root(0.0, |growth| Some(misses(rest(growth)?)[0]))?)?;
        Some((unknowns, self.outcome(drive, unknowns)))
    }
}
