//! One step through time, by backward Euler or by Alexander's two-stage L-stable scheme.

use downdrag_model::Flow;
use downdrag_solver::vector::PIECE;
use rayon::prelude::*;

use crate::equations::Equations;
use crate::transfer::{Balanced, Effort, Failure, Stage, Transfer, relative};

/// The part of a second-order step that each of its two stages treats implicitly.
pub const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// Differential settlement under this part of the settlement needs no more than absolute accuracy.
const EVEN_SETTLEMENT: f64 = 0.05;

/// In kPa. Where the ground bears less, its pressures are rounding errors, which no step would make accurate.
const LEAST_PRESSURE: f64 = 1e-2;

/// Over a drained stage, water flows for this many times the drainage time of the slowest layer.
const DRAINED_TIMES: f64 = 1e6;

/// In a step of an undrained stage it flows for this many days, which only keeps the pressures on faces defined.
const UNDRAINED_DAYS: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    BackwardEuler,
    SecondOrder,
    Explicit,
}

#[derive(Clone)]
pub struct State {
    pub day: f64,
    pub now: Balanced,
    /// The rate of change of the values. It is zero after a step that holds a jump in the load.
    pub rate: Vec<f64>,
    /// The water that has left through the boundary.
    pub expelled: f64,
}

impl State {
    pub fn initial(now: Balanced) -> Self {
        Self { day: 0.0, rate: vec![0.0; now.values.len()], now, expelled: 0.0 }
    }

    /// The state at `day`, and the step's estimated relative error, which only the second-order scheme gives.
    pub fn step_to(
        &self,
        day: f64,
        method: Method,
        equations: &Equations,
        transfer: &mut Transfer,
    ) -> Result<(Self, f64), Failure> {
        if method == Method::Explicit {
            return Ok((self.explicit_step_to(day, equations, transfer)?, 0.0));
        }
        let step = day - self.day;
        let span = if method == Method::SecondOrder { GAMMA * step } else { step };
        let is_shock = self.day == 0.0 || crate::schedule::shocks(equations.model).any(|day| day == self.day);
        // After a shock the old rate foretells nothing.
        let guess = combine(&self.now.values, 1.0, &self.rate, if is_shock { 0.0 } else { span });
        // Exactly `day` at the end of a step, where a load may be about to jump.
        let first_day = if method == Method::SecondOrder { self.day + span } else { day };
        let effort = if method == Method::SecondOrder { Effort::Inner } else { Effort::Full };
        let stage = Stage { days: [self.day, first_day], span, ..Stage::instant(day, &self.now, effort) };
        let per_day = if is_shock { 0.0 } else { 1.0 / span };
        if let Some(special) = equations.model.stages.after(self.day).filter(|stage| stage.flow != Flow::Timed) {
            let now = self.untimed(special, stage, &guess, equations, transfer)?;
            let expelled = self.expelled + self.now.water.iter().sum::<f64>() - now.water.iter().sum::<f64>();
            return Ok((
                Self { day, expelled, rate: combine(&now.values, per_day, &self.now.values, -per_day), now },
                0.0,
            ));
        }
        let first = transfer.solve(equations, &stage, &guess)?;
        let first_rate = combine(&first.values, per_day, &self.now.values, -per_day);
        if method == Method::BackwardEuler {
            return Ok((
                Self { day, expelled: self.expelled + step * first.discharge(equations), now: first, rate: first_rate },
                0.0,
            ));
        }

        let explicit = (1.0 - GAMMA) / GAMMA;
        let water = combine(&self.now.water, 1.0 - explicit, &first.water, explicit);
        let guess = combine(&self.now.values, 1.0, &first_rate, step);
        let now = transfer.solve(
            equations,
            &Stage { days: [first_day, day], span, water: &water, ..Stage::instant(day, &first, Effort::Full) },
            &guess,
        )?;
        let rate = combine(&combine(&now.values, 1.0 / span, &guess, -1.0 / span), 1.0, &first_rate, 1.0);
        // The second difference of the three rates, scaled to the scheme's leading error on a decaying mode.
        let curvature = combine(&combine(&self.rate, 1.0 - GAMMA, &rate, GAMMA), 1.0, &first_rate, -1.0);
        let error = 2.0 / 3.0 * step * relative_size(&curvature, &now, equations);
        let expelled =
            self.expelled + step * ((1.0 - GAMMA) * first.discharge(equations) + GAMMA * now.discharge(equations));
        Ok((Self { day, now, rate, expelled }, error))
    }

    /// A step of a drained or undrained stage.
    fn untimed(
        &self,
        special: &downdrag_model::Stage,
        stage: Stage,
        guess: &[f64],
        equations: &Equations,
        transfer: &mut Transfer,
    ) -> Result<Balanced, Failure> {
        if special.flow == Flow::Undrained {
            return transfer.solve(equations, &Stage { span: UNDRAINED_DAYS, ..stage }, guess);
        }
        let [start, end] = special.days;
        let span = DRAINED_TIMES * equations.model.drainage_time(&[]) * stage.span / (end - start);
        // Flow that is left from earlier dies away evenly over the stage, so that the soil follows a gentle path.
        let mut outflow = vec![0.0; guess.len()];
        equations.outflow(
            transfer.residual.flow(equations),
            &self.now.values,
            &equations.acting(self.day),
            &mut outflow,
        );
        let water = combine(stage.water, 1.0, &outflow, span * (end - stage.days[1]) / (end - self.day));
        transfer.solve(equations, &Stage { span, water: &water, effort: Effort::Drained, ..stage }, guess)
    }
}

pub fn combine(a: &[f64], a_weight: f64, b: &[f64], b_weight: f64) -> Vec<f64> {
    a.par_iter().zip(b).with_min_len(PIECE).map(|(a, b)| a * a_weight + b * b_weight).collect()
}

/// The largest of three measures of a change: on settlement, on the differential settlement of the pile heads, which
/// peaks sharply when a tip yields, and on the water that its pressures stand for.
fn relative_size(change: &[f64], now: &Balanced, equations: &Equations) -> f64 {
    let numbering = &equations.numbering;
    let vertical = || numbering.nodes.iter().map(|node| node[2]).chain(numbering.joints.iter().map(|joint| joint[2]));
    let largest = |values: &[f64]| vertical().map(|index| values[index].abs()).fold(0.0, f64::max);
    let volume = |values: &[f64]| {
        numbering.pressures.clone().map(|index| equations.compliance[index] * values[index].abs()).sum::<f64>()
    };
    let water = now.water_scale.max(LEAST_PRESSURE * equations.compliance.iter().sum::<f64>());
    // Confined ground does not settle at first, so the settlement still to come counts too.
    let [[west, east], [south, north]] = equations.model.site.extent;
    let settlement = largest(&now.values).max(water / ((east - west) * (north - south)));
    let spread = |values: &[f64]| {
        let heads = equations.mesh.structure.piles.iter().map(|pile| values[numbering.joints[pile.nodes[0].joint][2]]);
        (heads.clone().fold(f64::MIN, f64::max) - heads.fold(f64::MAX, f64::min)).max(0.0)
    };
    let differential = relative(spread(change), spread(&now.values).max(EVEN_SETTLEMENT * settlement));
    relative(largest(change), settlement).max(differential).max(relative(volume(change), water))
}
