//! The estimated error of a second-order step, relative to what the engineer reads.

use downdrag_solver::vector;

use super::schedule::GAMMA;
use crate::domain::Domain;
use crate::state::{State, relative};

/// Differential settlement under this part of the settlement needs no more than absolute accuracy.
const EVEN_SETTLEMENT: f64 = 0.05;

/// Where the ground bears less than this, in kPa, its pressures are rounding errors that no step would make accurate.
const LEAST_PRESSURE: f64 = 1e-2;

/// In a nonlinear model, a bend in the movement counts for this part of its size. Most such bends come from soil or
/// springs that yield, which each solve follows whatever its step is. Only the flow is integrated through time.
const BEND_IN_MOVEMENT: f64 = 0.25;

/// In a brick that drains at once, water that the inner stage leaves out of balance flows back in the second stage.
/// That looks like a bend of this many times the water, however short the step is.
const BEND_OF_LEFTOVER: f64 = 2.0 / 3.0 * (2.0 - GAMMA) / GAMMA;

/// A difference of rates that stands for the error of a step of one day.
pub struct Bend<'a> {
    rates: [&'a [f64]; 3],
    weights: [f64; 3],
}

impl<'a> Bend<'a> {
    /// Takes the `rates` at the start, the inner stage and the end. Their second difference is scaled to the two-stage
    /// scheme's leading error on a decaying mode.
    pub fn of_stages(rates: [&'a [f64]; 3]) -> Self {
        Self { rates, weights: [1.0 - GAMMA, -1.0, GAMMA].map(|weight| 2.0 / 3.0 * weight) }
    }

    /// Takes the rate at the start, the one-solve scheme's mean and the rate at the end. For smooth rates, it is as large
    /// as the bend of the stages would be.
    pub fn of_mean(rates: [&'a [f64]; 3]) -> Self {
        Self { rates, weights: [0.5, -1.0, 0.5].map(|weight| 4.0 / 3.0 * GAMMA * (1.0 - GAMMA) * weight) }
    }

    /// Takes the rate at the `start` and the `mean` one. Where a movement turns because something yields, it is as large as
    /// the bend of the stages would be.
    pub fn of_turn(start: &'a [f64], mean: &'a [f64]) -> Self {
        Self { rates: [start, mean, mean], weights: [-2.0 / 3.0, 2.0 / 3.0, 0.0] }
    }

    fn at(&self, index: usize) -> f64 {
        (0..3).map(|number| self.weights[number] * self.rates[number][index]).sum()
    }
}

/// The sizes against which errors are measured, at the end of a step.
pub struct StepError<'a> {
    domain: &'a Domain<'a>,
    step: f64,
    water: f64,
    settlement: f64,
    differential: f64,
}

impl<'a> StepError<'a> {
    pub fn new(domain: &'a Domain, state: &State, step: f64) -> Self {
        let water = state.water_scale.max(LEAST_PRESSURE * domain.compliance.iter().sum::<f64>());
        // Confined ground does not settle at first, so the settlement still to come counts too.
        let [[west, east], [south, north]] = domain.model.ground.site.extent;
        let value = |index: usize| state.values[index];
        let settlement = largest_vertical(domain, value).max(water / ((east - west) * (north - south)));
        let differential = spread_of_heads(domain, value).max(EVEN_SETTLEMENT * settlement);
        Self { domain, step, water, settlement, differential }
    }

    /// In a linear model, the rates of the `values` tell all.
    pub fn of_linear(&self, values: &Bend) -> f64 {
        let Domain { numbering, compliance, .. } = self.domain;
        let [volume] = vector::sums(numbering.pressures.clone(), |index| [compliance[index] * values.at(index).abs()]);
        self.in_movement(values).max(relative(self.step * volume, self.water))
    }

    /// In a nonlinear one, the error is the larger of this and [`Self::of_yielding`].
    pub fn of_flow(&self, outflows: &Bend) -> f64 {
        self.in_water(|index| self.step * outflows.at(index))
    }

    pub fn of_yielding(&self, values: &Bend) -> f64 {
        BEND_IN_MOVEMENT * self.in_movement(values)
    }

    /// Gives the error that the estimate may show only because a solve has `left` some water out of balance.
    pub fn of_leftover(&self, left: impl Fn(usize) -> f64) -> f64 {
        self.in_water(|index| BEND_OF_LEFTOVER * left(index))
    }

    /// Measures the `water` by which each brick is wrong, in all and in each column.
    fn in_water(&self, water: impl Fn(usize) -> f64) -> f64 {
        let domain = self.domain;
        let grid = domain.grid();
        let mut volume = 0.0;
        let mut in_columns = vec![0.0; grid.cells[0] * grid.cells[1]];
        for cell @ [i, j, _] in domain.bricks.iter().map(|brick| brick.cell) {
            let index = domain.pressure_index(cell);
            if index < domain.numbering.unknowns() {
                let water = water(index);
                volume += water.abs();
                in_columns[grid.column_number([i, j])] += water;
            }
        }
        let sinking = |column| in_columns[grid.column_number(column)].abs() / grid.column_area(column);
        relative(volume, self.water).max(relative(grid.columns().map(sinking).fold(0.0, f64::max), self.settlement))
    }

    /// The differential settlement of the pile heads peaks sharply when a tip yields.
    fn in_movement(&self, values: &Bend) -> f64 {
        let error = |index: usize| self.step * values.at(index);
        relative(largest_vertical(self.domain, error), self.settlement)
            .max(relative(spread_of_heads(self.domain, error), self.differential))
    }
}

fn largest_vertical(domain: &Domain, value: impl Fn(usize) -> f64) -> f64 {
    let numbering = &domain.numbering;
    let vertical = numbering.nodes.iter().map(|node| node[2]).chain(numbering.joints.iter().map(|joint| joint[2]));
    vertical.map(|index| value(index).abs()).fold(0.0, f64::max)
}

fn spread_of_heads(domain: &Domain, value: impl Fn(usize) -> f64) -> f64 {
    let heads = domain.mesh.structure.piles.iter().map(|pile| value(domain.numbering.joints[pile.head()][2]));
    (heads.clone().fold(f64::MIN, f64::max) - heads.fold(f64::MAX, f64::min)).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_schemes_find_the_same_bend_in_a_smooth_rate() {
        let rate = |day: f64| 3.0 - 0.7 * day + 0.2 * day * day;
        // With even steps, each mean is two thirds of the rate at its end and a third of the mean before.
        let mean = (-40..=1).fold(0.0, |mean, day| (mean + 2.0 * rate(f64::from(day))) / 3.0);
        let [start, inner, end] = [0.0, GAMMA, 1.0].map(|day| [rate(day)]);
        let of_stages = Bend::of_stages([&start, &inner, &end]).at(0);
        assert!((Bend::of_mean([&start, &[mean], &end]).at(0).abs() / of_stages - 1.0).abs() < 1e-9);
    }
}
