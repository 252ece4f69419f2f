//! A run, judged against the limits.

use downdrag_model::Limits;
use serde::Serialize;

use crate::summary::Summary;
use crate::words::{millimetres, one_in};

/// The order is from the least worrying to the most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
pub enum Verdict {
    /// There is no building, or no limit applies to what there is.
    NotJudged,
    Within,
    PastServiceability,
    Incomplete,
    PastUltimate,
}

impl Verdict {
    pub fn of(summary: &Summary, limits: &Limits) -> Self {
        let distortion = summary.severity();
        let differential =
            summary.foundation_differential().zip(limits.differential_settlement).map(|(value, limit)| value > limit);
        let overloaded = summary.largest_pile_force().zip(limits.pile_force).map(|(value, limit)| value > limit);
        let passes = |limit: f64| distortion.is_some_and(|value| value > limit);
        if passes(limits.ultimate) || overloaded == Some(true) {
            Self::PastUltimate
        } else if !summary.complete {
            Self::Incomplete
        } else if passes(limits.serviceability) || summary.largest_tilt > limits.tilt || differential == Some(true) {
            Self::PastServiceability
        } else if distortion.is_some() || differential.or(overloaded).is_some() {
            Self::Within
        } else {
            Self::NotJudged
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Incomplete => "Run incomplete",
            Self::NotJudged => "No frame to judge",
            Self::Within => "Within limits",
            Self::PastServiceability => "Past serviceability limit",
            Self::PastUltimate => "Past ultimate limit",
        }
    }
}

/// Says how runs are judged and ranked.
pub fn describe_limits(limits: &Limits) -> String {
    let [service, ultimate] = [limits.serviceability, limits.ultimate]
        .map(|limit| format!("{} ({} hogging)", one_in(limit), one_in(limit / 2.0)));
    let mut text = format!(
        "Angular distortion is the slope between neighbouring columns less the tilt. Its limits are {service} for serviceability \
         and {ultimate} for the ultimate state; the halving for hogging follows Eurocode 7, Annex H. Scenarios are ranked by verdict, then by the \
         share of the serviceability limit that they use; # gives the rank by the other two measures. All values are the largest \
         at any time. The serviceability limit on tilt is {}. Sugimura's ratios, which should be at least 1.2 for bearing and 1 \
         for stress, are the least in any pile and are not part of the verdict.",
        one_in(limits.tilt)
    );
    text.extend(
        limits
            .differential_settlement
            .map(|limit| format!(" The serviceability limit on differential settlement is {}.", millimetres(limit))),
    );
    text.extend(limits.pile_force.map(|limit| format!(" The ultimate limit on pile force is {limit:.0} kN.")));
    text
}
