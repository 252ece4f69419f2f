//! What is out of balance in a state, and how much that matters.

use downdrag_solver::vector;

use super::request::{Effort, Request};
use super::system::System;
use super::tolerance::Slack;
use crate::component::{Balance, Scales};
use crate::domain::Domain;
use crate::sparse;
use crate::state::{Acting, State, relative};

/// An untimed stage gives water far more time than it needs. A brick may then leave up to this many times more of it.
const DRAINED_SLACK: f64 = 1e5;

/// A structure that carries less than this part of the site's forces is taken to carry that much.
const STRUCTURE_SHARE: f64 = 1e-3;

/// A pile on rock can carry its load and leave the soil at rest. The water in play is then this part of what the forces
/// would move in the soil.
const WATER_SHARE: f64 = 1e-6;

/// This part of a term may be lost to rounding.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

pub struct Residual {
    /// The forces come first, and then the water.
    pub values: Vec<f64>,
    /// This is the latest error with no slack, and with the water also measured against what its own step moves.
    pub strict_error: f64,
    /// This is the weighted square of the latest values.
    pub energy: f64,
    pub acting: Acting,
    /// This is the norm of the loads' forces.
    load_scale: f64,
    /// This is room for the displacements on the lattice of the nodes.
    at_nodes: Vec<f64>,
    scratch: Vec<f64>,
    pub slack: Slack,
    /// They turn squared residuals into energies, so that force and water can be compared.
    pub weights: Vec<f64>,
    /// This is the weight of every force.
    flexibility: f64,
    flow_diagonal: Vec<f64>,
    /// This is the compliance of a small brick, in m3/kPa. It scales the water residual on faces.
    least_compliance: f64,
    /// The diagonal of the sparse stiffness bounds its rounding error. It is empty if there is none.
    stiff_diagonal: Vec<f64>,
    /// So many of the leading values are solved for.
    unknowns: usize,
    /// These are the force and the water in play now.
    scales: Scales,
    structure_scale: f64,
    /// These are the largest that they have been. After unloading, errors are still measured against them.
    pub peak_scales: Scales,
}

impl Residual {
    pub fn new(system: &System, unknowns: usize) -> Self {
        let domain = system.domain;
        let least = system.components.iter().map(|component| component.least_scales(domain));
        let larger = |a: Scales, b: Scales| Scales { force: a.force.max(b.force), water: a.water.max(b.water) };
        let on_lattice = || vec![0.0; domain.layout.nodes.lattice.slots()];
        let flexibility = domain.typical_flexibility();
        let mut residual = Self {
            values: vec![0.0; domain.numbering.total],
            strict_error: 0.0,
            energy: 0.0,
            acting: system.loading.acting(0.0),
            load_scale: 0.0,
            at_nodes: on_lattice(),
            scratch: on_lattice(),
            slack: Slack { force: 1.0, water: 1.0 },
            weights: vec![flexibility; unknowns],
            flexibility,
            flow_diagonal: Vec::new(),
            least_compliance: domain.least_compliance(),
            stiff_diagonal: Vec::new(),
            unknowns,
            scales: Scales::default(),
            structure_scale: 0.0,
            peak_scales: least.fold(Scales::default(), larger),
        };
        residual.renew(system);
        residual
    }

    /// Takes the diagonals again, after something has entered.
    pub fn renew(&mut self, system: &System) {
        self.stiff_diagonal = Vec::new();
        for matrix in
            system.sparse_stiffnesses(&system.stiffest_tangents(0.0), None).iter().filter(|matrix| matrix.nnz() > 0)
        {
            self.stiff_diagonal.resize(self.values.len(), 0.0);
            vector::add_multiples(&mut self.stiff_diagonal, &[1.0], &[&sparse::diagonal(matrix)]);
        }
        self.flow_diagonal = sparse::diagonal(system.pore_water().flow);
    }

    /// Fixes all that stays as it is through one solve.
    pub fn prepare(&mut self, system: &mut System, request: &Request, guess: &[f64]) {
        let domain = system.domain;
        system.loading.set_acting(request.days.end, &mut self.acting);
        if let Some(forces) = request.forces {
            self.acting.forces.copy_from_slice(forces);
            self.acting.held.fill(0.0);
            self.acting.is_before_start = true;
        }
        let [squares] = vector::sums(domain.numbering.displacements(), |index| [self.acting.forces[index].powi(2)]);
        self.load_scale = squares.sqrt();
        system.prepare(guess);
        let water = system.pore_water();
        if water.flow_varies {
            self.flow_diagonal = sparse::diagonal(water.flow);
        }
        self.weigh(domain, request.span);
    }

    pub fn weigh(&mut self, domain: &Domain, span: f64) {
        let first = domain.numbering.pressures.start;
        vector::each_piece(&mut self.weights[first..], |weights, range| {
            for (weight, index) in weights.iter_mut().zip(first + range.start..) {
                let give = domain.compliance[index] + span * self.flow_diagonal[index];
                // A face stores nothing. In a short step its water is next to none, but its pressure still counts.
                let on_face = if index < domain.numbering.first_face { 0.0 } else { self.least_compliance / give };
                *weight = on_face.max(1.0) / give;
            }
        });
    }

    /// This is only for a state that is in balance, since a stray iterate could have any size.
    pub fn keep_scales(&mut self) {
        self.peak_scales = self.scales;
    }

    /// Completes the `state` from its values, leaves its residual in `self`, and gives the relative error.
    pub fn evaluate(&mut self, system: &mut System, request: &Request, state: &mut State) -> f64 {
        let domain = system.domain;
        let pressures = domain.numbering.pressures.clone();
        vector::copy(&mut self.values, &self.acting.forces);
        vector::copy(&mut state.water[pressures.clone()], &self.acting.water[pressures.clone()]);
        vector::clear(&mut state.outflow[pressures.start..]);
        domain.layout.nodes.spread(&state.values, &mut self.at_nodes);
        let mut balance = Balance {
            acting: &self.acting,
            at_nodes: &self.at_nodes,
            scratch: &mut self.scratch,
            forces: &mut self.values,
            water: &mut state.water[..pressures.end],
            outflow: &mut state.outflow,
            weight: 0.0,
            force_scale: self.load_scale.max(self.peak_scales.force),
            structure_scale: 0.0,
        };
        system.respond(&request.trial(&state.values), &mut state.memories, &mut balance);
        state.weight = balance.weight;
        self.scales.force = balance.force_scale;
        self.structure_scale = balance.structure_scale.max(STRUCTURE_SHARE * balance.force_scale);
        self.set_water(domain, request, state);
        self.measure(domain, request, state)
    }

    /// Takes the water that a complete `state` leaves out of balance, and keeps the forces.
    pub fn set_water(&mut self, domain: &Domain, request: &Request, state: &State) {
        let pressures = domain.numbering.pressures.clone();
        vector::each_piece(&mut self.values[pressures.clone()], |residual, range| {
            for (residual, index) in residual.iter_mut().zip(pressures.start + range.start..) {
                *residual = state.water[index] - request.water[index] + request.span * state.outflow[index];
            }
        });
    }

    /// Gives the relative error that its values stand for.
    pub fn measure(&mut self, domain: &Domain, request: &Request, state: &mut State) -> f64 {
        let numbering = &domain.numbering;
        let residual = &self.values;
        let values = &state.values;
        let beyond_rounding = |error: f64, term: f64| (error.abs() - ROUNDING * term.abs()).max(0.0);
        let [water_error, water_scale, unbalanced, moved, in_water] =
            vector::sums(numbering.pressures.clone(), |index| {
                let pressure = values[index].abs() + self.acting.at_rest[index].abs();
                let flowing = request.span * self.flow_diagonal[index];
                let slack = match request.effort {
                    Effort::Untimed => (flowing / domain.compliance[index]).clamp(1.0, DRAINED_SLACK),
                    Effort::Full | Effort::Inner | Effort::OneCorrection => 1.0,
                };
                [
                    beyond_rounding(residual[index], flowing * pressure) / slack,
                    state.water[index].abs() + domain.compliance[index] * pressure,
                    residual[index].abs(),
                    (state.water[index] - request.water[index]).abs(),
                    self.weights.get(index).map_or(0.0, |weight| weight * residual[index].powi(2)),
                ]
            });
        let water_error = if self.unknowns > numbering.pressures.start { water_error } else { 0.0 };
        let of_forces = self.scales.force * (self.flexibility * self.least_compliance).sqrt();
        self.scales.water = water_scale.max(self.peak_scales.water).max(WATER_SHARE * of_forces);
        let scales = self.scales;
        let squares = |index: usize| {
            [
                beyond_rounding(residual[index], self.stiff_diagonal.get(index).unwrap_or(&0.0) * values[index])
                    .powi(2),
                residual[index].powi(2),
            ]
        };
        let [on_soil, all_on_soil] = vector::sums(0..numbering.first_joint, squares);
        let [on_structure, all_on_structure] = vector::sums(numbering.first_joint..numbering.pressures.start, squares);
        let force_error = relative((on_soil + on_structure).sqrt(), scales.force)
            .max(relative(on_structure.sqrt(), self.structure_scale));
        state.force_error = relative((all_on_soil + all_on_structure).sqrt(), scales.force);
        self.energy = in_water + self.flexibility * (all_on_soil + all_on_structure);
        state.water_scale = scales.water;
        state.reaction = -residual[numbering.support()];
        if !(state.force_error + unbalanced).is_finite() {
            self.strict_error = f64::INFINITY;
            return f64::NAN;
        }
        // Errors add up over the steps, so each should also be small against the water that its own step moves.
        let of_step = relative(water_error, 10.0 * moved);
        let water_error = relative(water_error, scales.water);
        self.strict_error = force_error.max(water_error).max(state.force_error).max(of_step);
        (force_error / self.slack.force).max(water_error / self.slack.water)
    }
}
