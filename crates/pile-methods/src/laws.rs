//! From the laws in a file to springs.

use downdrag_mechanics::spring::{Curve, Elasticity, Law};
use downdrag_model::{Pile, Rise, Shaft, Tip};

/// A power law is infinitely stiff at the origin. Unless an unloading stiffness is given, it is straight up to this slip.
const STRAIGHT_SLIP: f64 = 1e-6;

/// A length of shaft with one law, whose friction acts at one node.
pub struct Patch {
    pub top: f64,
    pub bottom: f64,
    /// Where its effective stress is taken.
    pub depth: f64,
    pub law: Law,
}

/// The springs for the shaft from `top` to `bottom` round a node at `depth`. `bond` is a bond's stiffness per length.
pub fn shaft(pile: &Pile, [top, bottom]: [f64; 2], depth: f64, bond: f64) -> Vec<Patch> {
    let zones = pile.shaft.iter().filter(|zone| zone.bottom.min(bottom) - zone.top.max(top) > 1e-9);
    let is_whole = zones.clone().count() == 1;
    let patch = |zone: &downdrag_model::Zone| {
        let (top, bottom) = (zone.top.max(top), zone.bottom.min(bottom));
        let area = zone.factor * pile.section.perimeter() * (bottom - top) * pile.stretch();
        let (curve, elasticity) = match &zone.law {
            Shaft::None => (Curve::Unlimited, Elasticity::Stiffness(0.0)),
            Shaft::Bonded => (Curve::Unlimited, Elasticity::Stiffness(bond * (bottom - top))),
            Shaft::Friction { beta, strength, rise } => (
                Curve::Strength { fixed: area * strength.mean(top, bottom), per_stress: area * beta },
                match *rise {
                    Rise::YieldSlip(slip) => Elasticity::YieldSlip(slip),
                    Rise::Stiffness(stiffness) => Elasticity::Stiffness(area * stiffness),
                },
            ),
            Shaft::Power { coefficient, exponent, depth_exponent, cap, unloading_stiffness } => {
                let power = depth_exponent + 1.0;
                let coefficient = area * coefficient.mean(top, bottom) * (bottom.powf(power) - top.powf(power))
                    / (power * (bottom - top));
                let cap = cap.as_ref().map_or(f64::INFINITY, |cap| area * cap.mean(top, bottom));
                let stiffness = unloading_stiffness
                    .map_or(coefficient * STRAIGHT_SLIP.powf(exponent - 1.0), |stiffness| area * stiffness);
                (Curve::Power { coefficient, exponent: *exponent, cap }, Elasticity::Stiffness(stiffness))
            }
        };
        Patch {
            top,
            bottom,
            depth: if is_whole { depth } else { (top + bottom) / 2.0 },
            law: Law { curve, elasticity, ..Law::linear(0.0) },
        }
    };
    zones.map(patch).collect()
}

/// `bond` is the stiffness of a bonded tip.
pub fn tip(tip: &Tip, bond: f64) -> Law {
    match tip {
        Tip::Free => Law::linear(0.0),
        Tip::Bonded => Law::linear(bond),
        Tip::Curve(points) => {
            let steepest =
                points.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])).fold(0.0, f64::max);
            Law { curve: Curve::Points(points.clone()), opens: true, ..Law::linear(steepest) }
        }
    }
}

/// The settlement at which a tip reaches its capacity.
pub fn yield_settlement(tip: &Tip) -> Option<f64> {
    let Tip::Curve(points) = tip else { return None };
    points.iter().find(|point| point[1] == tip.capacity()).map(|point| point[0])
}
