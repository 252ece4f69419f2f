//! The three ways to give the vertical yield stress σ'p of a soil that has carried more than it does now.

use downdrag_input::keys::Shape::{self, Number};
use downdrag_input::keys::{Key, STRESS, optional};
use downdrag_input::{Item, Profile, Result};

use crate::law::InSitu;

pub const RATIO: Key = optional(
    "overconsolidation_ratio",
    Shape::Profile(&Number),
    "The vertical yield stress over the present stress. Give this, `overconsolidation_margin` or `yield_stress`.",
);

pub const MARGIN: Key =
    optional("overconsolidation_margin", Shape::Profile(&STRESS), "The vertical yield stress less the present stress.");

pub const YIELD_STRESS: Key = optional("yield_stress", Shape::Profile(&STRESS), "The vertical yield stress itself.");

/// A law takes at most one of these keys.
pub const NAMES: [&str; 3] = [RATIO.name, MARGIN.name, YIELD_STRESS.name];

#[derive(Clone, Debug)]
pub enum StressHistory {
    /// This is OCR = σ'p / σ'v0.
    Ratio(Profile),
    /// The margin is σ'p - σ'v0.
    Margin(Profile),
    YieldStress(Profile),
}

impl StressHistory {
    /// The `key` is one of the [`NAMES`].
    pub fn read(key: &str, item: &Item) -> Result<Self> {
        if key == MARGIN.name {
            return Profile::of_stress(item).map(Self::Margin);
        }
        if key == YIELD_STRESS.name {
            return Profile::of_stress(item).map(Self::YieldStress);
        }
        let ratio = |ratio: &Item| {
            let cure = "For ground that is still consolidating, write 1 and give the layer's `excess_pore_pressure`.";
            ratio.ensure(ratio.number()? >= 1.0, "is below 1", cure)?;
            ratio.number_in(1.0, 100.0)
        };
        Profile::read(item, ratio).map(Self::Ratio)
    }

    /// Gives the yield stress as it was typed, which may be less than the present stress.
    pub fn given_yield_stress(&self, InSitu { depth, stress }: InSitu) -> f64 {
        match self {
            Self::Ratio(ratio) => ratio.at(depth) * stress,
            Self::Margin(margin) => margin.at(depth) + stress,
            Self::YieldStress(profile) => profile.at(depth),
        }
    }

    /// The yield stress is never less than the present stress.
    pub fn yield_stress(&self, place: InSitu) -> f64 {
        self.given_yield_stress(place).max(place.stress)
    }

    pub fn profile(&self) -> &Profile {
        let (Self::Ratio(profile) | Self::Margin(profile) | Self::YieldStress(profile)) = self;
        profile
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Ratio(ratio) => format!("OCR {}", ratio.describe()),
            Self::Margin(margin) => format!("margin {} kPa", margin.describe()),
            Self::YieldStress(stress) => format!("yield stress {} kPa", stress.describe()),
        }
    }
}
