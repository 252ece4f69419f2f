//! An elastic pile on springs in ground whose settlement is given.

use downdrag_input::Profile;
use downdrag_mechanics::spring::{Conditions, Law, Response};
use downdrag_model::Pile;

use crate::{bisect, laws, solve_chain};

const ELEMENTS: usize = 400;

/// A bond, and a pile with no modulus, are this stiff in kN/m, which is far past any real one.
const RIGID: f64 = 1e12;

#[derive(Debug)]
pub struct NoEquilibrium;

struct Spring {
    node: usize,
    law: Law,
    conditions: Conditions,
    response: Response,
}

pub struct LoadTransfer {
    pub depths: Vec<f64>,
    pub settlements: Vec<f64>,
    head_load: f64,
    element_stiffness: f64,
    perimeter: f64,
    /// The tip's is the last.
    springs: Vec<Spring>,
}

/// The state when all friction and the tip are fully mobilised.
pub struct Limit {
    pub neutral_depth: f64,
    pub largest_force: f64,
}

/// The most friction, in kN, that a length of shaft can give.
pub fn shaft_capacity(pile: &Pile, effective_stress: &Profile, top: f64, bottom: f64) -> f64 {
    let capacity = |patch: laws::Patch| {
        let conditions = Conditions::under(effective_stress.mean(patch.top, patch.bottom));
        patch.law.respond(Default::default(), 0.0, conditions).strength
    };
    laws::shaft(pile, [top, bottom], top, RIGID).into_iter().map(capacity).sum()
}

/// Where load plus drag meets resistance (Fellenius). `None` if friction is unbounded or the pile cannot carry the load.
pub fn limit(pile: &Pile, effective_stress: &Profile, head_load: f64) -> Option<Limit> {
    let drag = |depth| shaft_capacity(pile, effective_stress, 0.0, depth);
    let all = drag(pile.length);
    (all.is_finite() && head_load < all + pile.tip.capacity()).then(|| {
        let largest_force = (head_load + all + pile.tip.capacity().min(head_load + all)) / 2.0;
        Limit {
            neutral_depth: bisect(0.0, pile.length, |depth| head_load + drag(depth) - largest_force),
            largest_force,
        }
    })
}

impl LoadTransfer {
    pub fn new(pile: &Pile, effective_stress: &Profile) -> Self {
        let step = pile.length / ELEMENTS as f64;
        let depths: Vec<f64> = (0..=ELEMENTS).map(|node| pile.length * node as f64 / ELEMENTS as f64).collect();
        let spring = |node, law, stress| Spring {
            node,
            law,
            conditions: Conditions::under(stress),
            response: Response::default(),
        };
        let mut springs = Vec::new();
        for (node, &depth) in depths.iter().enumerate() {
            let patches = laws::shaft(pile, [depth - step / 2.0, depth + step / 2.0], depth, RIGID);
            springs.extend(
                patches
                    .into_iter()
                    .map(|patch| spring(node, patch.law, effective_stress.mean(patch.top, patch.bottom))),
            );
        }
        springs.push(spring(ELEMENTS, laws::tip(&pile.tip, RIGID), 0.0));
        let element_stiffness = (pile.axial_stiffness() / step).min(RIGID);
        Self {
            settlements: vec![0.0; depths.len()],
            depths,
            head_load: 0.0,
            element_stiffness,
            perimeter: pile.section.perimeter(),
            springs,
        }
    }

    /// Moves to a new head load and ground settlement. The springs remember the path.
    pub fn advance(&mut self, head_load: f64, ground: impl Fn(f64) -> f64) -> Result<(), NoEquilibrium> {
        self.head_load = head_load;
        let ground: Vec<f64> = self.depths.iter().map(|&depth| ground(depth)).collect();
        for _ in 0..200 {
            let (residual, responses) = self.residual(&self.settlements, &ground);
            let scale = head_load.abs() + responses.iter().map(|response| response.force.abs()).sum::<f64>();
            let rounding = 16.0
                * f64::EPSILON
                * self.element_stiffness
                * self.settlements[0].abs().max(self.settlements[ELEMENTS].abs());
            let unbalanced: f64 = residual.iter().map(|force| (force.abs() - rounding).max(0.0)).sum();
            if unbalanced.max(residual.iter().sum::<f64>().abs()) <= 1e-7 * scale + 1e-9 {
                self.springs.iter_mut().zip(responses).for_each(|(spring, response)| spring.response = response);
                return Ok(());
            }
            let mut tangents = vec![0.0; self.depths.len()];
            for (spring, response) in self.springs.iter().zip(responses) {
                tangents[spring.node] += response.tangent.max(1e-6 * response.elastic_stiffness);
            }
            let mut direction = residual.clone();
            solve_chain(&tangents, &[self.element_stiffness; ELEMENTS], &mut direction);
            // The energy is convex, so halving until it stops rising along the direction always gains.
            let moved = |part: f64| -> Vec<f64> {
                self.settlements.iter().zip(&direction).map(|(at, change)| at + part * change).collect()
            };
            let work =
                |forces: &[f64]| forces.iter().zip(&direction).map(|(force, change)| force * change).sum::<f64>();
            let gains = |&part: &f64| work(&self.residual(&moved(part), &ground).0) >= -0.1 * work(&residual);
            self.settlements = moved((0..50).map(|halvings| 0.5_f64.powi(halvings)).find(gains).ok_or(NoEquilibrium)?);
        }
        Err(NoEquilibrium)
    }

    /// The downward force left at each node.
    fn residual(&self, settlements: &[f64], ground: &[f64]) -> (Vec<f64>, Vec<Response>) {
        let mut residual = vec![0.0; settlements.len()];
        residual[0] = self.head_load;
        for (upper, pair) in settlements.windows(2).enumerate() {
            let force = self.element_stiffness * (pair[0] - pair[1]);
            residual[upper] -= force;
            residual[upper + 1] += force;
        }
        let respond = |spring: &Spring| {
            let response = spring.law.respond(
                spring.response.state,
                settlements[spring.node] - ground[spring.node],
                spring.conditions,
            );
            residual[spring.node] -= response.force;
            response
        };
        let responses = self.springs.iter().map(respond).collect();
        (residual, responses)
    }

    pub fn tip_force(&self) -> f64 {
        self.springs[self.springs.len() - 1].response.force
    }

    /// At each node, in kPa, positive when it holds the pile up.
    pub fn friction(&self) -> Vec<f64> {
        let mut friction = vec![0.0; self.depths.len()];
        for spring in &self.springs[..self.springs.len() - 1] {
            let length = self.depths[1] * if spring.node % ELEMENTS == 0 { 0.5 } else { 1.0 };
            friction[spring.node] += spring.response.force / (self.perimeter * length);
        }
        friction
    }

    /// At each node.
    pub fn axial_forces(&self) -> Vec<f64> {
        let mut forces = vec![self.head_load];
        for pair in self.friction().windows(2) {
            forces.push(forces[forces.len() - 1] - self.perimeter * self.depths[1] * (pair[0] + pair[1]) / 2.0);
        }
        forces
    }

    /// The neutral depth and the force there.
    pub fn peak(&self) -> (f64, f64) {
        let (forces, friction) = (self.axial_forces(), self.friction());
        let node = (0..forces.len()).fold(0, |best, node| if forces[node] > forces[best] { node } else { best });
        let crosses = |&upper: &usize| upper < ELEMENTS && friction[upper] < 0.0 && friction[upper + 1] > 0.0;
        let crossing = [node.saturating_sub(1), node].into_iter().find(crosses);
        let depth = crossing.map(|upper| {
            self.depths[upper] + self.depths[1] * friction[upper] / (friction[upper] - friction[upper + 1])
        });
        (depth.unwrap_or(self.depths[node]), forces[node])
    }
}
