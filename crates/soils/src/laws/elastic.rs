//! Linear elastic soil, which never yields.

use std::sync::Arc;

use downdrag_input::keys::Keys;
use downdrag_input::{Profile, Result, Table};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;

use crate::law::{AtRest, BrickColumn, Compressibilities, InSitu, Nature, SoilLaw, StressStrain};
use crate::linear::{self, Hooke, LinearStiffness};
use crate::reading::Context;
use crate::state::{Hint, Increment, SoilState, Tangent, Update};

pub const KEYS: Keys = linear::STIFFNESS_KEYS;

#[derive(Debug)]
struct ElasticSoil {
    stiffness: LinearStiffness,
}

pub fn read(table: &Table, context: &mut Context) -> Result<Arc<dyn SoilLaw>> {
    Ok(Arc::new(ElasticSoil { stiffness: LinearStiffness::read(table, context)? }))
}

impl SoilLaw for ElasticSoil {
    fn describe(&self) -> String {
        self.stiffness.describe()
    }

    fn nature(&self) -> Nature {
        Nature {
            poisson_ratio: self.stiffness.poisson_ratio,
            is_linear_elastic: true,
            creeps: false,
            is_clay: false,
            porosity: None,
            permeability_varies: false,
            uniform_stiffness: self.stiffness.uniform(),
            cohesionless_friction_angle: None,
            unfit_for_fill: None,
        }
    }

    fn at_rest(&self, place: InSitu) -> AtRest {
        self.stiffness.at_rest(place.depth)
    }

    fn profile(&self) -> Option<&Profile> {
        Some(&self.stiffness.young_modulus)
    }

    fn brick_elasticity(&self, brick: &BrickColumn) -> Elastic {
        self.stiffness.of_brick(brick)
    }

    fn initial_state(&self, brick: &BrickColumn) -> SoilState {
        SoilState { stress: brick.stress, ..SoilState::default() }
    }

    fn state_on_slope(&self, _: f64, level: &SoilState, stress: Tensor) -> SoilState {
        SoilState { stress, ..*level }
    }

    fn oedometer_strain(&self, at_rest: &Elastic, _: &SoilState, gain: f64) -> f64 {
        gain / at_rest.constrained_modulus()
    }

    fn compressibilities(&self, at_rest: &Elastic, _: &SoilState) -> Compressibilities {
        linear::compressibilities(at_rest)
    }

    fn permeability_factor(&self, _: f64) -> f64 {
        1.0
    }

    fn creep_at_rest(&self, _: InSitu, _: f64) -> f64 {
        0.0
    }
}

impl StressStrain for ElasticSoil {
    fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update> {
        Hooke.update(increment, hint)
    }

    fn tangent(&self, increment: &Increment, update: &Update) -> Tangent {
        Hooke.tangent(increment, update)
    }

    fn unloading_stiffness(&self, at_rest: &Elastic, _: &SoilState) -> Elastic {
        *at_rest
    }
}
