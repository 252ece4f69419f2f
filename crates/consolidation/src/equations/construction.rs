//! Members that enter unstressed, on the day of their stage.

use std::collections::BTreeMap;

use downdrag_solver::add_product;

use super::numbering::Numbering;
use super::sparse::{self, Entry, Matrix};
use super::{Equations, water};
use crate::transfer::Balanced;

/// Holds a joint that is not yet there at zero. Nothing acts on it, so any value serves.
const ABSENT: f64 = 1e3;

/// Stiffness, by the day on which it enters.
#[derive(Default)]
pub struct Parts(BTreeMap<u64, Vec<Entry>>);

impl Parts {
    pub fn on(&mut self, day: f64) -> &mut Vec<Entry> {
        // The bits of days that are not negative are in the order of the days.
        self.0.entry((day + 0.0).to_bits()).or_default()
    }
}

/// The state on a day from which displacements or strains are measured.
#[derive(Clone, Debug)]
pub struct Origin {
    pub day: f64,
    pub values: Vec<f64>,
    pub slips: Vec<f64>,
}

pub struct Construction {
    parts: Vec<(f64, Matrix)>,
    /// Each freedom of a joint, with the day on which it is first needed.
    joints: Vec<(usize, f64)>,
    /// Those that have come, in order.
    pub origins: Vec<Origin>,
    /// What the members that entered late would carry if they had been there from the start.
    pub unstrained: Vec<f64>,
}

impl Construction {
    pub fn new(numbering: &Numbering, joint_days: &[f64], parts: Parts) -> Self {
        let mut joints: BTreeMap<usize, f64> = BTreeMap::new();
        for (freedoms, &day) in numbering.joints.iter().zip(joint_days) {
            for &index in freedoms.iter().filter(|&&index| index < numbering.unknowns()) {
                joints.entry(index).and_modify(|first| *first = first.min(day)).or_insert(day);
            }
        }
        let matrix = |entries| sparse::from_entries([numbering.total; 2], entries);
        Self {
            parts: parts.0.into_iter().map(|(day, entries)| (f64::from_bits(day), matrix(entries))).collect(),
            joints: joints.into_iter().collect(),
            origins: Vec::new(),
            unstrained: vec![0.0; numbering.total],
        }
    }

    /// Of all that has entered by a day. What has not keeps its place in the pattern.
    pub fn stiffness(&self, day: f64) -> Matrix {
        let absent = self.joints.iter().map(|&(index, enters)| (index, index, ABSENT * f64::from(day < enters)));
        let start = sparse::from_entries([self.unstrained.len(); 2], absent);
        self.parts.iter().fold(start, |sum, (enters, part)| sum + part * f64::from(day >= *enters))
    }

    /// `None` until that day has passed.
    pub fn origin(&self, day: f64) -> Option<&Origin> {
        self.origins.iter().find(|origin| origin.day == day)
    }
}

impl Equations<'_> {
    /// Whether anything enters on a day that a step is about to leave, or displacements start from it.
    pub fn is_due(&self, day: f64) -> bool {
        let starts = day == 0.0 || self.model.stages.0.iter().any(|stage| stage.days[0] == day);
        (starts || day == self.model.time.datum) && self.construction.origin(day).is_none()
    }

    pub fn origin_of(&self, day: f64, now: &Balanced) -> Origin {
        let values = now.values[..self.numbering.displacements().end].iter().copied().chain(std::iter::repeat(0.0));
        let slips = now.springs.iter().map(|spring| spring.slip).collect();
        Origin { day, values: values.take(self.numbering.total).collect(), slips }
    }

    pub fn enter(&mut self, origin: Origin) {
        let construction = &mut self.construction;
        for (_, part) in construction.parts.iter().filter(|(day, _)| *day == origin.day) {
            add_product(&mut construction.unstrained, 1.0, part, &origin.values);
        }
        self.structure_stiffness = construction.stiffness(origin.day);
        self.springs.enter(origin.day, &origin.values);
        if self.model.drains.iter().any(|drains| drains.enters == origin.day && origin.day > 0.0) {
            self.flow = water::Network::of(self).flow(origin.day);
        }
        self.construction.origins.push(origin);
    }
}
