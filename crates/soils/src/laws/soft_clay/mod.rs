//! Soft clay, from the values of an oedometer test. This file has its keys and its state in the ground.
//! `critical_state` has the constants of the three-dimensional law, and `path` the equations for an increment of strain.
//! `newton` solves those. `update` chooses between flow and elasticity at one point, and `four_points` at four.

mod critical_state;
#[cfg(target_arch = "x86_64")]
mod four_points;
mod newton;
mod path;
mod update;

use std::f64::consts::LN_10;
use std::sync::Arc;

use downdrag_input::keys::Shape::Number;
use downdrag_input::keys::{ANGLE, Keys, TIME_SPAN, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Profile, Result, Table};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;

pub use self::critical_state::{ClayState, CriticalState, OedometerLines};
use self::critical_state::{Creep, LEAST_STRESS};
use crate::law::{
    AtRest, BrickColumn, Compressibilities, InSitu, Nature, Refusal, SoilLaw, StressStrain, TYPICAL_LOAD,
};
use crate::reading::{Context, angle, poisson_ratio};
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

/// The void ratio of a stray guess changes the permeability by no more than e to this.
const LARGEST_PERMEABILITY_CHANGE: f64 = 10.0;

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
            nearest_that_works(&lines, friction_angle, poisson_ratio),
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

/// Gives the cure for a swelling index that is too large.
fn nearest_that_works(lines: &OedometerLines, friction_angle: f64, poisson_ratio: f64) -> String {
    let works = |swelling_index: f64, ratio: f64| {
        CriticalState::new(&OedometerLines { swelling_index, ..*lines }, friction_angle, ratio).is_some()
    };
    // The values are tried as they will be printed, so that the one which is named does work.
    let as_printed = |value: f64| figure(value).parse().unwrap_or(value);
    let mut indices = (1..100).rev().map(|percent| as_printed(lines.compression_index * f64::from(percent) / 100.0));
    let index = indices.find(|&index| index < lines.swelling_index && works(index, poisson_ratio));
    let ratios = (0..50).map(|hundredths| f64::from(hundredths) / 100.0);
    let ratio = ratios
        .filter(|&ratio| works(lines.swelling_index, ratio))
        .min_by(|a, b| (a - poisson_ratio).abs().total_cmp(&(b - poisson_ratio).abs()));
    let changes =
        [index.map(|index| format!("swelling_index = {index}")), ratio.map(|ratio| format!("poisson_ratio = {ratio}"))];
    let changes: Vec<String> = changes.into_iter().flatten().collect();
    let nearest = if changes.is_empty() { "a smaller `friction_angle`".into() } else { changes.join(", or ") };
    format!(
        "The nearest that works is {nearest}. Cs is usually 0.1 to 0.2 of Cc. For stiffer clay use model = \"elastic\"."
    )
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
            is_clay: true,
            porosity: Some(self.lines.void_ratio / (1.0 + self.lines.void_ratio)),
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

    fn profile(&self) -> Option<&Profile> {
        Some(self.history.profile())
    }

    fn brick_elasticity(&self, brick: &BrickColumn) -> Elastic {
        self.at_rest(brick.centre()).elasticity
    }

    /// Clay strains with the logarithm of its stress, so a brick takes the geometric means of stress and yield stress
    /// over its height. That matters near the surface.
    ///
    /// The law always starts from its own K0, since another would put the stress off the oedometer's path. What a typed
    /// K0 adds to that stays in the ground as a constant stress, which carries the yield surface with it.
    fn initial_state(&self, brick: &BrickColumn) -> SoilState {
        let stress = brick.mean(|place| place.stress.max(LEAST_INITIAL_STRESS).ln()).exp();
        let yield_stress = brick.mean(|place| self.yield_stress(place).ln()).exp();
        self.constants
            .state(upright(stress, self.constants.at_rest_after_unloading(yield_stress / stress)), yield_stress)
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
        let Some(Creep { modulus, exponent, reference_days }) = self.constants.creep else { return 0.0 };
        let age = reference_days * self.overconsolidation_ratio(place).powf(exponent);
        modulus * (days / age).ln_1p()
    }
}

impl StressStrain for SoftClay {
    fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        self.constants.update(increment, hint)
    }

    #[cfg(target_arch = "x86_64")]
    fn update_several(&self, increments: &[Increment], hints: &[Option<Hint>], updates: &mut [Option<Update>]) {
        self.constants.update_several(increments, hints, updates);
    }

    fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        self.constants.tangent(increment, update)
    }

    fn unloading_stiffness(&self, _: &Elastic, state: &SoilState) -> Elastic {
        let state = ClayState::from(state);
        self.constants.unit.scaled((-state.stress[2]).max(LEAST_STRESS * state.yield_size))
    }
}
