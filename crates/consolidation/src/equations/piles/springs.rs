//! The vertical springs that join piles to the ground.

use std::ops::Range;
use std::sync::Arc;

use downdrag_mechanics::spring::{Conditions, Law, Response};
use downdrag_model::Profile;

use crate::equations::sparse::{self, Matrix, add_square};

/// How the shaft of a driven pile gains strength. It follows radial consolidation round one pile, which no practical
/// mesh resolves.
pub struct SetUp {
    /// The day.
    pub driven: f64,
    /// The part of the wall pressure that is left, against the time factor.
    pub dissipation: Arc<Profile>,
    pub time_factor_per_day: f64,
    pub initial_strength: f64,
    /// The effective stress that the bricks gain as the driving pressure leaves them. The gain in strength counts it already.
    pub stress_from_driving: f64,
}

pub struct Spring {
    pub law: Law,
    /// The node of its pile, and the depths between which it acts.
    pub node: usize,
    pub reach: [f64; 2],
    pub multiplicity: f64,
    pub initial_stress: f64,
    /// The day on which it enters, and the slip that it then takes as none.
    pub enters: f64,
    pub origin: Option<f64>,
    /// Keeps the matrix regular when the spring has no stiffness of its own.
    pub least_stiffness: f64,
    pub set_up: Option<SetUp>,
}

/// For each pile, those of the shaft from the head down and then that of the tip.
pub struct Springs {
    pub all: Vec<Spring>,
    /// From the state to each spring's slip.
    pub(super) slip: Matrix,
    /// From the state to the gain in vertical effective stress round each spring.
    pub(super) stress: Matrix,
    /// The same from the gain in each inelastic brick.
    pub(super) inelastic: Matrix,
    /// The first spring of each pile, and then the number of springs.
    pub(super) starts: Vec<usize>,
}

impl Springs {
    pub fn shaft(&self, pile: usize) -> Range<usize> {
        self.starts[pile]..self.tip(pile)
    }

    pub fn tip(&self, pile: usize) -> usize {
        self.starts[pile + 1] - 1
    }

    pub fn pile_of(&self, spring: usize) -> usize {
        self.starts.partition_point(|&start| start <= spring) - 1
    }

    /// The response before any slip, after a `gain` in effective stress and with any set-up complete.
    pub fn unslipped(&self, spring: usize, gain: f64) -> Response {
        self.all[spring].law.respond(Default::default(), 0.0, Conditions::under(self.all[spring].initial_stress + gain))
    }

    pub fn is_linear(&self) -> bool {
        self.all.iter().all(|spring| spring.law.is_linear())
    }

    pub fn enter(&mut self, day: f64, values: &[f64]) {
        for spring in 0..self.all.len() {
            if self.all[spring].enters == day {
                self.all[spring].origin = Some(self.slip(spring, values));
            }
        }
    }

    /// The pile's settlement less that of the mesh, both since time 0.
    pub fn slip(&self, spring: usize, values: &[f64]) -> f64 {
        row(&self.slip, spring).map(|(index, weight)| weight * values[index]).sum()
    }

    /// Finds each spring's response from its `committed` one, and takes its force off `residual`.
    pub fn respond(
        &self,
        day: f64,
        committed: &[Response],
        values: &[f64],
        stress_gain: impl Fn(usize) -> f64,
        responses: &mut [Response],
        residual: &mut [f64],
    ) {
        for (number, spring) in self.all.iter().enumerate() {
            let Some(origin) = spring.origin else { continue };
            let elastic = row(&self.stress, number).map(|(index, weight)| weight * values[index]);
            let gain: f64 =
                elastic.chain(row(&self.inelastic, number).map(|(slot, weight)| weight * stress_gain(slot))).sum();
            let mut conditions = Conditions::under(spring.initial_stress + gain);
            if let Some(set_up) = &spring.set_up {
                let left = set_up.dissipation.at(set_up.time_factor_per_day * (day - set_up.driven));
                conditions.set_up = 1.0 - (1.0 - set_up.initial_strength) * left;
                conditions.effective_stress -= set_up.stress_from_driving * (1.0 - left);
            }
            responses[number] =
                spring.law.respond(committed[number].state, self.slip(number, values) - origin, conditions);
            for (index, weight) in row(&self.slip, number) {
                residual[index] -= weight * spring.multiplicity * responses[number].force;
            }
        }
    }

    /// The springs' part of the matrix, given the stiffness of each.
    pub fn matrix(&self, stiffness: impl Fn(usize) -> f64 + Sync) -> Matrix {
        sparse::assemble(
            self.slip.ncols(),
            &self.all.iter().enumerate().collect::<Vec<_>>(),
            |&(number, spring), entries| {
                add_square(
                    entries,
                    spring.origin.map_or(0.0, |_| spring.multiplicity * stiffness(number).max(spring.least_stiffness)),
                    row(&self.slip, number),
                );
            },
        )
    }
}

fn row(matrix: &Matrix, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let (offsets, columns, values) = matrix.csr_data();
    (offsets[row]..offsets[row + 1]).map(move |entry| (columns[entry], values[entry]))
}
