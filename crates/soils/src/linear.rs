//! Linear elasticity, which several laws have as a part.

use downdrag_input::keys::Shape::{self, Number, Quantity};
use downdrag_input::keys::{Keys, STRESS, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Profile, Result, Table};
use downdrag_mechanics::elastic::Elastic;

use crate::law::{AtRest, BrickColumn, Compressibilities, StressStrain};
use crate::reading::{Context, poisson_ratio};
use crate::state::{Hint, Increment, SoilState, Tangent, Update};

pub const STIFFNESS_KEYS: Keys = Keys::new(&[
    optional("young_modulus", Shape::Profile(&STRESS), "E, drained. Give this or `compressibility`."),
    optional("compressibility", Quantity(Kind::COMPRESSIBILITY), "mv, in place of `young_modulus`."),
    required("poisson_ratio", Number, "Of the drained skeleton, usually 0.2 to 0.35."),
]);

/// Even peat has a larger Young's modulus than this, in kPa.
const SOFTEST_SOIL: f64 = 60.0;

/// A stiffness that may vary with depth, but not with stress.
#[derive(Debug)]
pub struct LinearStiffness {
    pub young_modulus: Profile,
    pub poisson_ratio: f64,
}

impl LinearStiffness {
    pub fn read(table: &Table, context: &mut Context) -> Result<Self> {
        let poisson_ratio = poisson_ratio(table)?;
        let given = table.one_of(&["young_modulus", "compressibility"])?;
        let young_modulus = match &given {
            ("young_modulus", modulus) => Profile::read(modulus, |value| value.positive(Kind::STRESS))?,
            (_, mv) => {
                let modulus = Elastic::new(1.0, poisson_ratio).constrained_modulus();
                Profile::constant(1.0 / (modulus * mv.positive(Kind::COMPRESSIBILITY)?))
            }
        };
        if young_modulus.largest() < SOFTEST_SOIL {
            let cure = "Check the unit: E is usually given in MPa, and mv in m2/MN.";
            context.warnings.push(given.1.warning("is softer than any real soil", cure));
        }
        Ok(Self { young_modulus, poisson_ratio })
    }

    pub fn describe(&self) -> String {
        format!("E {} kPa, ν {}", self.young_modulus.describe(), figure(self.poisson_ratio))
    }

    pub fn at_rest(&self, depth: f64) -> AtRest {
        let elasticity = Elastic::new(self.young_modulus.at(depth), self.poisson_ratio);
        AtRest {
            elasticity,
            compressibility: 1.0 / elasticity.constrained_modulus(),
            at_rest_ratio: elasticity.at_rest_ratio(),
            given_yield_stress: None,
        }
    }

    /// The slices of a brick compress in series, so it takes the harmonic mean of their moduli.
    pub fn of_brick(&self, brick: &BrickColumn) -> Elastic {
        let in_series = || 1.0 / brick.mean(|place| 1.0 / self.young_modulus.at(place.depth));
        self.uniform().unwrap_or_else(|| Elastic::new(in_series(), self.poisson_ratio))
    }

    pub fn uniform(&self) -> Option<Elastic> {
        self.young_modulus.is_constant().then(|| self.at_rest(0.0).elasticity)
    }
}

pub fn compressibilities(elasticity: &Elastic) -> Compressibilities {
    let compressibility = 1.0 / elasticity.constrained_modulus();
    Compressibilities { typical: compressibility, for_permeability: compressibility }
}

pub fn elastic_update(increment: &Increment) -> Update {
    let Increment { at_rest, committed, .. } = increment;
    let change = at_rest.stress(&increment.strain);
    let stress = std::array::from_fn(|i| committed.stress[i] + change[i]);
    Update {
        state: SoilState { stress, ..**committed },
        shear_modulus: at_rest.shear_modulus,
        retained: 1.0,
        hint: None,
    }
}

/// A stress point that keeps the elasticity which it had at rest.
pub struct Hooke;

impl StressStrain for Hooke {
    fn update(&self, increment: &Increment, _: Option<Hint>) -> Option<Update> {
        Some(elastic_update(increment))
    }

    fn tangent(&self, increment: &Increment, _: &Update) -> Tangent {
        increment.at_rest.matrix()
    }

    fn unloading_stiffness(&self, at_rest: &Elastic, _: &SoilState) -> Elastic {
        *at_rest
    }
}
