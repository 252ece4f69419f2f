//! Linear stiffness that enters unstressed, on the day of its stage.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use downdrag_solver::{Packed, by_rows};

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
    members: Matrix,
    /// The springs act in two products, from the values to the stretches and from those to the forces. That reads far
    /// fewer entries than their own matrix has.
    stretches: Matrix,
    stiffnesses: Vec<f64>,
    spread: Matrix,
    /// These are the same three, for products.
    packed: [Packed; 3],
}

impl Part {
    fn new(size: usize, enters: f64, Entering { entries, stretches, stiffnesses }: Entering) -> Self {
        let stretches = sparse::from_entries([stiffnesses.len(), size], stretches);
        let members = sparse::from_entries([size; 2], entries);
        let spread = stretches.transpose();
        Self {
            enters,
            packed: [&members, &stretches, &spread].map(Packed::new),
            members,
            stretches,
            stiffnesses,
            spread,
        }
    }

    /// Adds a multiple of the forces with which it resists some `values`.
    fn add_forces(&self, forces: &mut [f64], weight: f64, values: &[f64]) {
        let [members, stretches, spread] = &self.packed;
        members.add_product(forces, weight, values);
        let mut in_springs = vec![0.0; self.stiffnesses.len()];
        stretches.add_product(&mut in_springs, 1.0, values);
        in_springs.iter_mut().zip(&self.stiffnesses).for_each(|(force, stiffness)| *force *= stiffness);
        spread.add_product(forces, weight, &in_springs);
    }
}

pub struct StagedStiffness {
    parts: Vec<Part>,
    /// Each freedom of a joint has the day on which it is first needed.
    joints: BTreeMap<usize, f64>,
    /// All that is due by this day has entered.
    day: f64,
    /// These are the freedoms of the joints that have not.
    absent: Vec<usize>,
    /// It sums all that has entered, once it is asked for. What has not keeps its place in the pattern.
    matrix: OnceLock<Matrix>,
    size: usize,
    /// The parts that entered late would carry these forces, at these indices, if they had been there from the start.
    unstrained: Vec<(usize, f64)>,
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
        Self {
            parts: entries
                .0
                .into_iter()
                .map(|(day, entering)| Part::new(size, f64::from_bits(day), entering))
                .collect(),
            day: f64::NEG_INFINITY,
            absent: joints.keys().copied().collect(),
            joints,
            matrix: OnceLock::new(),
            size,
            unstrained: Vec::new(),
        }
    }

    pub fn matrix(&self) -> &Matrix {
        self.matrix.get_or_init(|| {
            by_rows([self.size; 2], |row, entries| {
                for part in &self.parts {
                    let weight = f64::from(part.enters <= self.day);
                    entries.extend(sparse::row(&part.members, row).map(|(column, value)| (column, weight * value)));
                    for (spring, left) in sparse::row(&part.spread, row) {
                        let left = weight * part.stiffnesses[spring] * left;
                        entries
                            .extend(sparse::row(&part.stretches, spring).map(|(column, right)| (column, left * right)));
                    }
                }
                entries.extend(self.joints.get(&row).map(|&enters| (row, ABSENT * f64::from(enters > self.day))));
            })
        })
    }

    pub fn enter(&mut self, origin: &Origin) {
        for part in self.parts.iter().filter(|part| part.enters == origin.day) {
            let mut forces = vec![0.0; self.size];
            part.add_forces(&mut forces, 1.0, &origin.values);
            self.unstrained.extend(forces.into_iter().enumerate().filter(|&(_, force)| force != 0.0));
        }
        let is_new = |day: f64| self.day < day && day <= origin.day;
        if self.parts.iter().map(|part| part.enters).chain(self.joints.values().copied()).any(is_new) {
            self.matrix.take();
        }
        self.day = origin.day;
        self.absent.retain(|index| self.joints[index] > origin.day);
    }

    /// Takes the forces with which it resists some `values` off the `forces`.
    pub fn resist(&self, values: &[f64], forces: &mut [f64]) {
        self.parts.iter().filter(|part| part.enters <= self.day).for_each(|part| part.add_forces(forces, -1.0, values));
        self.absent.iter().for_each(|&index| forces[index] -= ABSENT * values[index]);
        self.unstrained.iter().for_each(|&(index, force)| forces[index] += force);
    }
}
