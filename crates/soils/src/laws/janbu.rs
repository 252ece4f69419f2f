//! Janbu's (1963) tangent modulus, for sand and silt. It is a law for settlement, and has no strength.
//!
//! In an oedometer, at the vertical effective stress σ,
//!
//! ```text
//! M = dσ/dε = m σr (σ / σr)^(1 - a)
//! ```
//!
//! On first loading m is the modulus number. Below the yield stress it is the larger number for unloading.
//! In three dimensions the soil is isotropic, and σ chooses between the two moduli. The vertical stress follows the
//! oedometer's curve exactly. The stiffness in shear and in plan passes from one modulus to the other over a narrow band
//! below the yield stress. With no band, stress would jump where a sheared point turns from loading to unloading.

use std::sync::Arc;

use downdrag_input::keys::Shape::Number;
use downdrag_input::keys::{Keys, STRESS, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Profile, Result, Table};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;
use nalgebra::SVector;
use num_dual::{DualNum, DualSVec64, jacobian};

use crate::law::{
    AtRest, BrickColumn, Compressibilities, InSitu, Nature, Refusal, SoilLaw, StressStrain, TYPICAL_LOAD,
};
use crate::reading::{Context, poisson_ratio};
use crate::state::{Hint, Increment, SoilState, Tangent, Update, upright};
use crate::stress_history::{self, StressHistory};

pub const KEYS: Keys = Keys::new(&[
    required("modulus_number", Number, "Janbu's m on first loading: about 100 to 400 in sand, and 40 to 200 in silt."),
    required(
        "stress_exponent",
        Number,
        "Janbu's a, from 0 to 1. It is 0.5 in sand and silt, and 1 for a constant modulus.",
    ),
    required("unloading_modulus_number", Number, "His number for unloading and reloading; at least `modulus_number`."),
    required("poisson_ratio", Number, "Of the drained skeleton, usually 0.2 to 0.35."),
    optional("reference_stress", STRESS, "The stress on which the modulus numbers are based; 100 kPa by default."),
    stress_history::RATIO,
    stress_history::MARGIN,
    stress_history::YIELD_STRESS,
]);

const USUAL_REFERENCE_STRESS: f64 = 100.0;

/// Below this stress, in kPa, the modulus no longer falls. Otherwise the very surface would have none.
const LEAST_STRESS: f64 = 0.1;

/// The band is this part of the yield stress. A narrower one takes more iterations, and a wider one overstates the
/// rebound in shear.
const BAND: f64 = 0.05;

/// Over a smaller relative change of stress, a secant would be lost in rounding. The tangent at its middle serves.
const SMALL_CHANGE: f64 = 1e-4;

#[derive(Debug)]
struct Janbu {
    modulus_number: f64,
    unloading_number: f64,
    exponent: f64,
    reference_stress: f64,
    poisson_ratio: f64,
    /// Soil without one is normally consolidated.
    history: Option<StressHistory>,
    /// This elasticity has a constrained modulus of 1.
    unit: Elastic,
}

pub fn read(table: &Table, _: &mut Context) -> Result<Arc<dyn SoilLaw>> {
    let poisson_ratio = poisson_ratio(table)?;
    let modulus_number = table.required("modulus_number")?.number_in(1.0, 1e5)?;
    let unloading = table.required("unloading_modulus_number")?;
    let unloading_number = unloading.number_in(1.0, 1e6)?;
    unloading.ensure(
        (modulus_number..=50.0 * modulus_number).contains(&unloading_number),
        "is not from 1 to 50 times `modulus_number`",
        "Soil is stiffer on unloading. Give a number in that range, such as four times `modulus_number`.",
    )?;
    let reference_stress = table.maybe("reference_stress", |item| {
        let stress = item.positive(Kind::STRESS)?;
        item.ensure((10.0..=1000.0).contains(&stress), "is not from 10 to 1000 kPa", "Janbu's is \"100 kPa\".")?;
        Ok(stress)
    })?;
    let history = table.at_most_one_of(&stress_history::NAMES)?;
    let unit = Elastic::new(1.0, poisson_ratio);
    Ok(Arc::new(Janbu {
        modulus_number,
        unloading_number,
        exponent: table.required("stress_exponent")?.number_in(0.0, 1.0)?,
        reference_stress: reference_stress.unwrap_or(USUAL_REFERENCE_STRESS),
        poisson_ratio,
        history: history.map(|(key, item)| StressHistory::read(key, &item)).transpose()?,
        unit: unit.scaled(1.0 / unit.constrained_modulus()),
    }))
}

/// The state's first variable is the yield stress.
fn state(stress: Tensor, yield_stress: f64) -> SoilState {
    SoilState { stress, variables: [yield_stress.max(-stress[2]), 0.0] }
}

fn yield_stress(state: &SoilState) -> f64 {
    state.variables[0]
}

impl Janbu {
    /// Gives the tangent modulus for a modulus number of 1.
    fn modulus<T: DualNum<Primitive = f64> + Copy>(&self, stress: T) -> T {
        let stress = if stress.re() > LEAST_STRESS { stress } else { LEAST_STRESS.into() };
        ((stress / self.reference_stress).ln() * (1.0 - self.exponent)).exp() * self.reference_stress
    }

    /// Gives the strain from the reference stress to this one, for a modulus number of 1.
    fn strain_at(&self, stress: f64) -> f64 {
        let logarithm = (stress.max(LEAST_STRESS) / self.reference_stress).ln();
        let curved =
            if self.exponent == 0.0 { logarithm } else { (self.exponent * logarithm).exp_m1() / self.exponent };
        curved + (stress - LEAST_STRESS).min(0.0) / self.modulus(LEAST_STRESS)
    }

    /// This is the inverse of [`Self::strain_at`].
    fn stress_at<T: DualNum<Primitive = f64> + Copy>(&self, strain: T) -> T {
        let least = self.strain_at(LEAST_STRESS);
        if strain.re() <= least {
            return (strain - least) * self.modulus(LEAST_STRESS) + LEAST_STRESS;
        }
        let logarithm = if self.exponent == 0.0 { strain } else { (strain * self.exponent).ln_1p() / self.exponent };
        logarithm.exp() * self.reference_stress
    }

    fn initial_yield_stress(&self, place: InSitu) -> f64 {
        self.history.as_ref().map_or(place.stress, |history| history.yield_stress(place))
    }

    /// Gives the modulus number for shear, on a path that starts `from` a value of [`Self::strain_at`] and moves `by` more.
    fn number_in_shear<T: DualNum<Primitive = f64> + Copy>(&self, yield_stress: f64, from: f64, by: T) -> T {
        let width = BAND * yield_stress.max(LEAST_STRESS) / self.modulus(yield_stress);
        // The share of first loading rises from 0 to 1 as a place on the path does.
        let first = T::from(1.0 + (from - self.strain_at(yield_stress)) / width);
        let last = first + by / width;
        let share = |place: T| if (0.0..1.0).contains(&place.re()) { place } else { place.re().clamp(0.0, 1.0).into() };
        let integral = |place: T| share(place) * (place - share(place) * 0.5);
        let mean_share = if (last - first).re().abs() < SMALL_CHANGE {
            share((first + last) * 0.5)
        } else {
            (integral(last) - integral(first)) / (last - first)
        };
        (mean_share / self.modulus_number + (-mean_share + 1.0) / self.unloading_number).recip()
    }

    /// Gives the stress after a `strain`, and the secant of the shear modulus on the way.
    fn follow<T: DualNum<Primitive = f64> + Copy>(&self, committed: &SoilState, strain: [T; 6]) -> ([T; 6], T) {
        let from = -committed.stress[2];
        let start = self.strain_at(from);
        let ratio = self.unit.at_rest_ratio();
        // An oedometer would need this strain to change the vertical stress as much.
        let compression = -(strain[2] + (strain[0] + strain[1]) * ratio);
        let to_yield = (self.strain_at(yield_stress(committed)) - start) / self.unloading_number;
        let path = if compression.re() > to_yield {
            (compression - to_yield) * self.modulus_number + to_yield * self.unloading_number
        } else {
            compression * self.unloading_number
        };
        let change = self.stress_at(path + start) - from;
        let secant = if change.re().abs() < SMALL_CHANGE * from.abs().max(LEAST_STRESS) {
            self.modulus(change * 0.5 + from)
        } else {
            change / path
        };
        let modulus = secant * self.number_in_shear(yield_stress(committed), start, path);
        let Elastic { lambda, shear_modulus } = self.unit;
        let from_volume = (strain[0] + strain[1] + strain[2]) * lambda;
        let stress = std::array::from_fn(|i| match i {
            // The part in brackets is what the oedometer's strain does not account for.
            0 | 1 => modulus * (from_volume + strain[i] * (2.0 * shear_modulus) + compression * ratio) - change * ratio,
            2 => -change,
            _ => modulus * strain[i] * shear_modulus,
        } + committed.stress[i]);
        (stress, modulus * shear_modulus)
    }
}

impl SoilLaw for Janbu {
    fn describe(&self) -> String {
        let [m, unloading, a, reference, nu] =
            [self.modulus_number, self.unloading_number, self.exponent, self.reference_stress, self.poisson_ratio]
                .map(figure);
        let history = self.history.as_ref().map_or("OCR 1".into(), StressHistory::describe);
        format!("Janbu's m {m}, {unloading} on unloading, a {a}, σr {reference} kPa, ν {nu}, {history}")
    }

    fn nature(&self) -> Nature {
        Nature {
            poisson_ratio: self.poisson_ratio,
            is_linear_elastic: false,
            creeps: false,
            is_clay: false,
            porosity: None,
            permeability_varies: false,
            uniform_stiffness: None,
            cohesionless_friction_angle: None,
            unfit_for_fill: self.history.is_some().then_some(Refusal {
                problem: "has a stress history, but a fill starts with none",
                cure: "Remove the overconsolidation or the yield stress. Give compacted fill a larger `modulus_number`.",
            }),
        }
    }

    fn at_rest(&self, place: InSitu) -> AtRest {
        let number = self.number_in_shear(self.initial_yield_stress(place), self.strain_at(place.stress), 0.0);
        AtRest {
            elasticity: self.unit.scaled(number * self.modulus(place.stress)),
            compressibility: 1.0 / (self.modulus_number * self.modulus(self.initial_yield_stress(place))),
            at_rest_ratio: self.unit.at_rest_ratio(),
            given_yield_stress: self.history.as_ref().map(|history| history.given_yield_stress(place)),
        }
    }

    fn profile(&self) -> Option<&Profile> {
        self.history.as_ref().map(StressHistory::profile)
    }

    fn brick_elasticity(&self, brick: &BrickColumn) -> Elastic {
        self.at_rest(brick.centre()).elasticity
    }

    /// A brick takes the stresses whose strains are the means over its height. That matters near the surface.
    fn initial_state(&self, brick: &BrickColumn) -> SoilState {
        let stress = self.stress_at(brick.mean(|place| self.strain_at(place.stress)));
        let yield_stress = self.stress_at(brick.mean(|place| self.strain_at(self.initial_yield_stress(place))));
        state(upright(stress, brick.given_at_rest_ratio.unwrap_or(self.unit.at_rest_ratio())), yield_stress)
    }

    fn state_on_slope(&self, depth: f64, level: &SoilState, stress: Tensor) -> SoilState {
        let typed =
            |stress: &Tensor| self.initial_yield_stress(InSitu { depth, stress: (-stress[2]).max(LEAST_STRESS) });
        state(stress, yield_stress(level) * typed(&stress) / typed(&level.stress))
    }

    fn oedometer_strain(&self, _: &Elastic, state: &SoilState, gain: f64) -> f64 {
        let [from, to, yielding] =
            [-state.stress[2], gain - state.stress[2], yield_stress(state)].map(|stress| self.strain_at(stress));
        let compaction = (to - yielding).max(0.0) * (1.0 / self.modulus_number - 1.0 / self.unloading_number);
        (to - from) / self.unloading_number + compaction
    }

    fn compressibilities(&self, at_rest: &Elastic, initial: &SoilState) -> Compressibilities {
        Compressibilities {
            typical: self.oedometer_strain(at_rest, initial, TYPICAL_LOAD) / TYPICAL_LOAD,
            for_permeability: 1.0 / (self.modulus_number * self.modulus(yield_stress(initial))),
        }
    }

    fn permeability_factor(&self, _: f64) -> f64 {
        1.0
    }

    fn creep_at_rest(&self, _: InSitu, _: f64) -> f64 {
        0.0
    }
}

impl StressStrain for Janbu {
    fn update(&self, increment: &Increment, _: Option<Hint>) -> Option<Update> {
        let (stress, shear_modulus) = self.follow(increment.committed, increment.strain);
        stress.iter().all(|component| component.is_finite()).then(|| Update {
            state: state(stress, yield_stress(increment.committed)),
            shear_modulus,
            retained: 1.0,
            hint: None,
        })
    }

    fn tangent(&self, increment: &Increment, _: &Update) -> Tangent {
        let stress = |strain: SVector<DualSVec64<6>, 6>| {
            let (stress, _) = self.follow(increment.committed, strain.into());
            SVector::from(stress)
        };
        let (_, slopes) = jacobian(stress, &SVector::from(increment.strain));
        slopes.transpose().into()
    }

    fn unloading_stiffness(&self, _: &Elastic, state: &SoilState) -> Elastic {
        self.unit.scaled(self.unloading_number * self.modulus(-state.stress[2]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Material;
    use crate::tests::{follow_random_paths, material, near, oedometer};

    fn soil(exponent: f64) -> Material {
        material(&format!(
            "model = 'janbu', modulus_number = 150, unloading_modulus_number = 600, stress_exponent = {exponent}, poisson_ratio = 0.3"
        ))
    }

    #[test]
    fn an_oedometer_test_meets_the_closed_form_in_steps_of_any_size() {
        for exponent in [0.0, 0.5, 1.0] {
            let strain = |number: f64, from: f64, to: f64| match exponent {
                0.0 => (to / from).ln() / number,
                _ => ((to / 100.0).powf(exponent) - (from / 100.0).powf(exponent)) / (number * exponent),
            };
            let law = &soil(exponent);
            let mut point = state(upright(20.0, 0.5), 50.0);
            let across_yield = strain(600.0, 20.0, 50.0) + strain(150.0, 50.0, 400.0);
            near("loading", oedometer(law, &mut point, 400.0, 0.0), across_yield, 1e-9);
            near("unloading", oedometer(law, &mut point, 10.0, 0.0), strain(600.0, 400.0, 10.0), 1e-9);
            let again = strain(600.0, 10.0, 400.0) + strain(150.0, 400.0, 900.0);
            near("reloading", oedometer(law, &mut point, 900.0, 0.0), again, 1e-9);
        }
    }

    #[test]
    fn the_tangent_matches_finite_differences_on_random_paths() {
        for exponent in [0.5, 1.0] {
            follow_random_paths(&soil(exponent), &mut 3, |stress, ratio| state(upright(stress, 0.5), ratio * stress));
        }
    }
}
