//! Sato, Iwashita and Omori (1987): a rigid pile in ground whose settlement falls linearly to nothing at the tip.
//! Friction is `Cs * slip`, up to `a * depth`. Equation numbers are the paper's.

use crate::bisect;

pub struct Sato {
    pub length: f64,
    pub perimeter: f64,
    pub head_load: f64,
    /// a, the gain of strength with depth.
    pub strength_gradient: f64,
    /// Cs.
    pub slip_stiffness: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub ground_settlement: f64,
    pub pile_settlement: f64,
    pub tip_force: f64,
    /// mu, the neutral depth over the length.
    pub neutral: f64,
    /// mu1, down to which the drag is fully mobilised.
    pub plastic: f64,
    pub largest_force: f64,
}

impl Sato {
    /// Fu.
    pub fn full_friction(&self) -> f64 {
        self.strength_gradient * self.perimeter * self.length.powi(2) / 2.0
    }

    /// The state at one point of the tip's curve. `neutral` is not in 0..1 where the ground cannot bring it about.
    pub fn stage(&self, pile_settlement: f64, tip_force: f64) -> Stage {
        let m = pile_settlement * self.slip_stiffness / (self.strength_gradient * self.length);
        let r = (tip_force - self.head_load) / self.full_friction();
        let t2 = (1.0 + r) / 2.0;
        let neutral = match m {
            _ if r <= -m.min(1.0) => 0.0,
            ..=1.0 => (1.0 + m) * (m + r) / (m * (2.0 + m) + r), // (12)
            _ => (t2 + m * (t2 * (m * m + t2 - 1.0)).sqrt()) / (m * m + t2), // (20)
        };
        let plastic = m * neutral / (1.0 - neutral + m); // (9)
        Stage {
            ground_settlement: if r < 1.0 { pile_settlement / (1.0 - neutral) } else { f64::INFINITY }, // (6)
            largest_force: self.head_load + self.full_friction() * plastic * neutral,                   // (16)
            pile_settlement,
            tip_force,
            neutral,
            plastic,
        }
    }

    /// `None` until the ground has caught up with the pile's own settlement, which the method does not cover.
    pub fn at(&self, ground_settlement: f64, tip_force: impl Fn(f64) -> f64) -> Option<Stage> {
        let stage = |settlement| self.stage(settlement, tip_force(settlement));
        let found =
            stage(bisect(0.0, ground_settlement, |settlement| stage(settlement).ground_settlement - ground_settlement));
        (found.neutral > 1e-9).then_some(found)
    }

    /// The neutral depth over the length, and the largest force, after endless settlement: (21) and (23).
    pub fn limit(&self, tip_capacity: f64) -> (f64, f64) {
        let (load, full) = (self.head_load, self.full_friction());
        let tip = tip_capacity.min(load + full);
        (((1.0 + (tip - load) / full) / 2.0).sqrt(), (load + full + tip) / 2.0)
    }

    /// Positive when it holds the pile up.
    pub fn friction(&self, stage: &Stage, depth: f64) -> f64 {
        let slip = stage.pile_settlement - stage.ground_settlement * (1.0 - depth / self.length);
        (self.slip_stiffness * slip).clamp(-self.strength_gradient * depth, self.strength_gradient * depth)
    }

    pub fn axial_force(&self, stage: &Stage, depth: f64) -> f64 {
        let (mu, full, &Stage { neutral, plastic, .. }) = (depth / self.length, self.full_friction(), stage);
        if mu <= plastic {
            self.head_load + full * mu * mu // (14)
        } else if mu * (2.0 * plastic - neutral) <= plastic * neutral {
            self.head_load + full * plastic * (neutral * (2.0 * mu - plastic) - mu * mu) / (neutral - plastic) // (15)
        } else {
            stage.tip_force + full * (1.0 - mu * mu) // (22)
        }
    }
}

/// The neutral depth and peak from three gauges, each a depth and a force, of which the middle reads most: (27), (30).
pub fn between_gauges([[upper, above], [depth, force], [lower, below]]: [[f64; 2]; 3]) -> (f64, f64) {
    let (h1, h2) = (depth - upper, lower - depth);
    let (a, b) = (h2 * (force - above), h1 * (force - below));
    let shift = (a * h2 - b * h1) / (2.0 * (a + b));
    (depth + shift, force + (a + b) * shift * shift / (h1 * h2 * (h1 + h2)))
}
