//! The soil skeleton, entered as a laboratory reports it.

use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::soil::{Creep, Law, MohrCoulomb, SoftClay};

use crate::error::Result;
use crate::profile::Profile;
use crate::reader::{Item, Table};
use crate::schema;
use crate::units::Kind;

/// In kPa. Clay with less vertical stress, at the very surface, is given this much, or it would have no stiffness.
pub const LEAST_CLAY_STRESS: f64 = 0.1;

/// Profiles are against depth below the ground.
#[derive(Clone, Debug)]
pub enum Material {
    /// Elastic, up to a `strength` if it has one.
    Linear {
        young_modulus: Profile,
        poisson_ratio: f64,
        strength: Option<Strength>,
    },
    Clay(Box<Clay>),
}

#[derive(Clone, Debug)]
pub struct Strength {
    pub cohesion: f64,
    pub friction_angle: f64,
    pub law: MohrCoulomb,
}

#[derive(Clone, Debug)]
pub struct Clay {
    pub law: SoftClay,
    /// Cc and Cs.
    pub indices: [f64; 2],
    pub void_ratio: f64,
    pub friction_angle: f64,
    pub poisson_ratio: f64,
    pub creep: Option<Creep>,
    pub history: History,
    /// Ck, the fall in void ratio that makes the permeability ten times less.
    pub permeability_index: Option<f64>,
}

/// How the vertical yield stress is given.
#[derive(Clone, Debug)]
pub enum History {
    Ratio(Profile),
    Margin(Profile),
    YieldStress(Profile),
}

const HISTORY_KEYS: [&str; 3] = ["overconsolidation_ratio", "overconsolidation_margin", "yield_stress"];

impl Material {
    pub fn clay(&self) -> Option<&Clay> {
        if let Self::Clay(clay) = self { Some(clay) } else { None }
    }

    pub fn is_elastic(&self) -> bool {
        matches!(self, Self::Linear { strength: None, .. })
    }

    pub fn poisson_ratio(&self) -> f64 {
        match self {
            Self::Linear { poisson_ratio, .. } => *poisson_ratio,
            Self::Clay(clay) => clay.poisson_ratio,
        }
    }

    /// The stiffness on unloading, at a depth and a vertical effective stress.
    pub fn elasticity(&self, depth: f64, stress: f64) -> Elastic {
        match self {
            Self::Linear { young_modulus, poisson_ratio, .. } => Elastic::new(young_modulus.at(depth), *poisson_ratio),
            Self::Clay(clay) => clay.law.unit.scaled(stress.max(LEAST_CLAY_STRESS)),
        }
    }

    /// For a point with that `elasticity`.
    pub fn law(&self, elasticity: Elastic) -> Law<'_> {
        match self {
            Self::Linear { strength: None, .. } => Law::Elastic(elasticity),
            Self::Linear { strength: Some(strength), .. } => Law::MohrCoulomb(elasticity, &strength.law),
            Self::Clay(clay) => Law::SoftClay(&clay.law),
        }
    }

    /// mv, the strain per stress in one-dimensional compression; of clay, just past its yield stress.
    pub fn compressibility(&self, depth: f64, stress: f64) -> f64 {
        match self {
            Self::Clay(clay) => clay.law.compression / clay.yield_stress(depth, stress),
            _ => 1.0 / self.elasticity(depth, stress).constrained_modulus(),
        }
    }

    /// K0, unless the layer gives its own.
    pub fn at_rest_ratio(&self, depth: f64, stress: f64) -> f64 {
        match self {
            Self::Linear { strength: None, .. } => self.elasticity(depth, stress).at_rest_ratio(),
            Self::Linear { strength: Some(strength), .. } => 1.0 - strength.friction_angle.sin(),
            Self::Clay(clay) => {
                clay.law.at_rest_after_unloading(clay.yield_stress(depth, stress) / stress.max(LEAST_CLAY_STRESS))
            }
        }
    }

    pub(crate) fn read(item: &Item, warnings: &mut Vec<String>) -> Result<Self> {
        let (model, table) = item.variant_of(&schema::MATERIAL)?;
        let ratio = table.required("poisson_ratio")?;
        let poisson_ratio = ratio.number()?;
        ratio.ensure(
            (0.0..=0.4999).contains(&poisson_ratio),
            "must be at least 0 and below 0.5",
            "Give the drained ratio of the soil skeleton, usually 0.2 to 0.35 and at most 0.4999. \
             The pore water already makes the soil incompressible until it drains.",
        )?;
        if model == "soft_clay" {
            return Ok(Self::Clay(Box::new(Clay::read(&table, poisson_ratio, warnings)?)));
        }
        let young_modulus = match table.one_of(&["young_modulus", "compressibility"])? {
            ("young_modulus", modulus) => Profile::read(&modulus, |value| value.positive(Kind::STRESS))?,
            (_, mv) => {
                let modulus = Elastic::new(1.0, poisson_ratio).constrained_modulus();
                Profile::constant(1.0 / (modulus * mv.positive(Kind::COMPRESSIBILITY)?))
            }
        };
        let strength = (model == "mohr_coulomb").then(|| Strength::read(&table)).transpose()?;
        Ok(Self::Linear { young_modulus, poisson_ratio, strength })
    }
}

fn angle(item: &Item, low: f64, high: f64) -> Result<f64> {
    let angle = item.quantity(Kind::ANGLE)?;
    let cure = format!("Give from {low:.0} to {high:.0} deg.");
    item.ensure((low - 1e-9..high + 1e-9).contains(&angle.to_degrees()), "is out of range", &cure)?;
    Ok(angle)
}

impl Strength {
    fn read(table: &Table) -> Result<Self> {
        let friction_angle = angle(&table.required("friction_angle")?, 0.0, 60.0)?;
        let cohesion = table.maybe("cohesion", |item| item.not_negative(Kind::STRESS))?.unwrap_or(0.0);
        table.item.ensure(cohesion + friction_angle > 0.0, "has no strength", "Give it friction or `cohesion`.")?;
        let dilation = table.maybe("dilation_angle", |item| angle(item, 0.0, friction_angle.to_degrees()))?;
        Ok(Self { cohesion, friction_angle, law: MohrCoulomb::new(cohesion, friction_angle, dilation.unwrap_or(0.0)) })
    }
}

impl Clay {
    /// As it was typed, which may be less than the present `stress`.
    pub fn given_yield_stress(&self, depth: f64, stress: f64) -> f64 {
        match &self.history {
            History::Ratio(ratio) => ratio.at(depth) * stress,
            History::Margin(margin) => margin.at(depth) + stress,
            History::YieldStress(profile) => profile.at(depth),
        }
    }

    pub fn yield_stress(&self, depth: f64, stress: f64) -> f64 {
        let stress = stress.max(LEAST_CLAY_STRESS);
        self.given_yield_stress(depth, stress).max(stress)
    }

    fn read(table: &Table, poisson_ratio: f64, warnings: &mut Vec<String>) -> Result<Self> {
        let (compression, swelling) = (table.required("compression_index")?, table.required("swelling_index")?);
        let indices = [compression.number_in(1e-3, 20.0)?, swelling.number_in(1e-5, 20.0)?];
        let void_ratio = table.required("void_ratio")?.number_in(0.1, 30.0)?;
        let friction_angle = angle(&table.required("friction_angle")?, 10.0, 50.0)?;
        let reference = table.maybe("creep_reference_time", |item| {
            table.required("creep_index")?;
            item.positive(Kind::TIME)
        })?;
        let index = table.maybe("creep_index", |item| {
            let (index, cure) =
                (item.number()?, "Give the fall in void ratio for a tenfold of time: usually 0.03 to 0.05 of Cc.");
            item.ensure(
                index == 0.0 || (1e-3..=0.2).contains(&(index / indices[0])),
                "is not from 0.001 to 0.2 of Cc",
                cure,
            )?;
            if index > 0.0 && !(0.01..=0.08).contains(&(index / indices[0])) {
                warnings.push(item.warning(format!("is {:.3} of Cc, which is unusual", index / indices[0]), cure));
            }
            Ok(index)
        })?;
        let creep =
            index.filter(|&index| index > 0.0).map(|index| Creep { index, reference_days: reference.unwrap_or(1.0) });
        let law = SoftClay::new(indices, void_ratio, friction_angle, poisson_ratio, creep).ok_or_else(|| {
            swelling.error(
                "is too near `compression_index` for this `poisson_ratio`: no critical-state clay has such a K0",
                "Cs is usually 0.1 to 0.2 of Cc, and the ratio 0.15 to 0.3. For stiffer clay use model = \"elastic\".",
            )
        })?;
        let history = match table.one_of(&HISTORY_KEYS)? {
            ("overconsolidation_ratio", item) => History::Ratio(Profile::read(&item, |ratio| {
                let cure =
                    "For ground that is still consolidating, write 1 and give the layer's `excess_pore_pressure`.";
                ratio.ensure(ratio.number()? >= 1.0, "is below 1", cure)?;
                ratio.number_in(1.0, 100.0)
            })?),
            ("overconsolidation_margin", item) => History::Margin(Profile::of_stress(&item)?),
            (_, item) => History::YieldStress(Profile::of_stress(&item)?),
        };
        let permeability_index = table.maybe("permeability_index", |item| item.number_in(0.1 * indices[0], 100.0))?;
        Ok(Self { law, indices, void_ratio, friction_angle, poisson_ratio, creep, history, permeability_index })
    }
}
