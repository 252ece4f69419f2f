//! Linear stiffness that enters unstressed, on the day of its stage.

use std::collections::BTreeMap;

use downdrag_solver::{add_product, by_rows};

use crate::domain::Domain;
use crate::sparse::{self, Entry, Matrix};
use crate::state::Origin;

/// This stiffness holds at zero a joint that is not yet there. Nothing acts on the joint, so any value serves.
const ABSENT: f64 = 1e3;

/// Entries of a matrix, by the day on which they enter.
#[derive(Default)]
pub struct StagedEntries(BTreeMap<u64, Entering>);

#[derive(Default)]
struct Entering {
    entries: Vec<Entry>,
    /// Each row gives the stretch of one spring. That takes far less room than the spring's entries would.
    stretches: Vec<Entry>,
    stiffnesses: Vec<f64>,
}

impl StagedEntries {
    fn entering(&mut self, day: f64) -> &mut Entering {
        // The bits of days that are not negative are in the order of the days.
        self.0.entry((day + 0.0).to_bits()).or_default()
    }

    pub fn on(&mut self, day: f64) -> &mut Vec<Entry> {
        &mut self.entering(day).entries
    }

    /// The `stretch` has the index and the weight of each value that strains the spring.
    pub fn add_spring(&mut self, day: f64, stiffness: f64, stretch: Vec<(usize, f64)>) {
        let Entering { stretches, stiffnesses, .. } = self.entering(day);
        stretches.extend(stretch.into_iter().map(|(index, weight)| (stiffnesses.len(), index, weight)));
        stiffnesses.push(stiffness);
    }
}

struct Part {
    enters: f64,
    matrix: Matrix,
}

pub struct StagedStiffness {
    parts: Vec<Part>,
    /// Each freedom of a joint has the day on which it is first needed.
    joints: BTreeMap<usize, f64>,
    /// It sums all that has entered. What has not keeps its place in the pattern.
    pub matrix: Matrix,
    /// The parts that entered late would carry these forces if they had been there from the start.
    unstrained: Vec<f64>,
}

impl StagedStiffness {
    pub fn new(domain: &Domain, entries: StagedEntries) -> Self {
        let numbering = &domain.numbering;
        let mut joints: BTreeMap<usize, f64> = BTreeMap::new();
        for (freedoms, &day) in numbering.joints.iter().zip(&domain.mesh.structure.joint_days) {
            for &index in freedoms.iter().filter(|&&index| index < numbering.unknowns()) {
                joints.entry(index).and_modify(|first| *first = first.min(day)).or_insert(day);
            }
        }
        let size = numbering.total;
        let parts = entries.0.into_iter().flat_map(|(day, Entering { entries, stretches, stiffnesses })| {
            let stretches = sparse::from_entries([stiffnesses.len(), size], stretches);
            let springs = sparse::weighted_square(&stretches, |spring| stiffnesses[spring]);
            [sparse::from_entries([size; 2], entries), springs]
                .map(|matrix| Part { enters: f64::from_bits(day), matrix })
        });
        let parts = parts.filter(|part| part.matrix.nnz() > 0).collect();
        let mut staged = Self { parts, joints, matrix: Matrix::zeros(size, size), unstrained: vec![0.0; size] };
        staged.sum_parts(|_| false);
        staged
    }

    /// `has_come` tells whether what enters on a day is there.
    fn sum_parts(&mut self, has_come: impl Fn(f64) -> bool) {
        let absent = self.joints.iter().map(|(&index, &enters)| (index, index, ABSENT * f64::from(!has_come(enters))));
        let size = self.matrix.nrows();
        let absent = sparse::from_entries([size; 2], absent);
        let parts = self.parts.iter().map(|part| (f64::from(has_come(part.enters)), &part.matrix));
        let terms: Vec<_> = parts.chain([(1.0, &absent)]).collect();
        self.matrix = by_rows([size; 2], |row, entries| {
            for &(weight, matrix) in &terms {
                entries.extend(sparse::row(matrix, row).map(|(column, value)| (column, weight * value)));
            }
        });
    }

    pub fn enter(&mut self, origin: &Origin) {
        for part in self.parts.iter().filter(|part| part.enters == origin.day) {
            add_product(&mut self.unstrained, 1.0, &part.matrix, &origin.values);
        }
        self.sum_parts(|day| day <= origin.day);
    }

    /// Takes the forces with which it resists some `values` off the `forces`.
    pub fn resist(&self, values: &[f64], forces: &mut [f64]) {
        if self.matrix.nnz() > 0 {
            add_product(forces, -1.0, &self.matrix, values);
            downdrag_solver::vector::add_multiples(forces, &[1.0], &[&self.unstrained]);
        }
    }
}
