//! The loads, as nodal forces and held pressures through time.

use downdrag_mechanics::brick::Brick;
use downdrag_mesh::{Face, Grid, Index};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Action, Aquifer, Course, Fill, Load, LoadedJoint, Period, Traction};
use downdrag_solver::add_product;

use crate::component::PoreWater;
use crate::domain::{Domain, true_part};
use crate::state::{Acting, PlacedPressures};

/// Each term is an index of the state, and a value to add there.
type Terms = Vec<(usize, f64)>;

/// What one load at its full size adds to each vector of [`Acting`].
struct Pattern {
    course: Course,
    forces: Terms,
    held: Terms,
    at_rest: Terms,
    water: Terms,
}

pub struct Loading {
    patterns: Vec<Pattern>,
    /// These are the values at time 0. They hold only pressure, from driving or from consolidation that is under way.
    pub initial: Vec<f64>,
}

impl Loading {
    /// `driving` has the pressures of each day on which piles are driven.
    pub fn new(domain: &Domain, water: PoreWater, driving: &[PlacedPressures]) -> Self {
        let model = domain.model;
        let mut initial = PlacedPressures { day: 0.0, pressures: initial_excess_pressures(domain) };
        let placed = driving.iter().chain([&initial]).map(|placed| Pattern::of_pressures(domain, water, placed));
        let loads = model.loads.iter().map(|load| Pattern::of_load(domain, load));
        let layers = model.ground.layers.iter().enumerate();
        let fills = layers.filter_map(|(number, layer)| Some(Pattern::of_fill(domain, number, layer.fill?)));
        let patterns = placed.chain(loads).chain(fills).collect();
        for driven in driving.iter().filter(|driven| driven.day == 0.0) {
            initial.pressures.iter_mut().zip(&driven.pressures).for_each(|(sum, pressure)| *sum += pressure);
        }
        Self { patterns, initial: initial.pressures }
    }

    pub fn acting(&self, day: f64) -> Acting {
        let zeros = || vec![0.0; self.initial.len()];
        let mut acting = Acting { forces: zeros(), held: zeros(), at_rest: zeros(), water: zeros() };
        self.set_acting(day, &mut acting);
        acting
    }

    /// Moves the loads of another day to this one. It touches only the entries that some load does.
    pub fn set_acting(&self, day: f64, Acting { forces, held, at_rest, water }: &mut Acting) {
        let set = |vector: &mut [f64], terms: fn(&Pattern) -> &Terms| {
            self.patterns.iter().flat_map(terms).for_each(|&(index, _)| vector[index] = 0.0);
            for pattern in &self.patterns {
                let part = pattern.course.at(day);
                terms(pattern).iter().for_each(|&(index, value)| vector[index] += part * value);
            }
        };
        set(forces, |pattern| &pattern.forces);
        set(held, |pattern| &pattern.held);
        set(at_rest, |pattern| &pattern.at_rest);
        set(water, |pattern| &pattern.water);
    }

    /// Gives the sum of the forces, downward.
    pub fn applied_load(&self, day: f64) -> f64 {
        let total =
            |pattern: &Pattern| pattern.course.at(day) * pattern.forces.iter().map(|(_, force)| force).sum::<f64>();
        0.0 - self.patterns.iter().map(total).sum::<f64>()
    }
}

fn initial_excess_pressures(domain: &Domain) -> Vec<f64> {
    let mut pressures = vec![0.0; domain.numbering.total];
    for brick in domain.bricks.iter().filter(|brick| domain.layer_of(brick).excess_pressure.is_some()) {
        let index = domain.pressure_index(brick.cell);
        if index < domain.numbering.unknowns() {
            let [x, y, z] = domain.grid().centre(brick.cell);
            pressures[index] = domain.layer_of(brick).initial_excess_pressure(&domain.model.ground.site, [x, y], -z);
        }
    }
    pressures
}

impl Pattern {
    fn empty(course: Course) -> Self {
        Self { course, forces: Vec::new(), held: Vec::new(), at_rest: Vec::new(), water: Vec::new() }
    }

    fn of_load(domain: &Domain, load: &Load) -> Self {
        let mut pattern = Self::empty(load.course.clone());
        for action in &load.actions {
            match *action {
                Action::Traction(ref traction) => pattern.add_traction(domain, traction),
                Action::JointForce { joint, force } => pattern.add_joint_force(domain, joint, force),
                Action::HeldHead { aquifer, fall } => pattern.add_held_head(domain, aquifer, fall),
            }
        }
        pattern
    }

    fn add_traction(&mut self, domain: &Domain, traction: &Traction) {
        let grid = domain.grid();
        let level = grid.standing_level(domain.model, self.course.start());
        for top in grid.bricks().filter(|&[_, _, k]| k + 1 == level) {
            let upper_corners = Grid::corner_nodes(top).into_iter().skip(4);
            for (node, area) in upper_corners.zip(traction.outline.shares(grid.plan_of(top))) {
                let [_, _, vertical] = domain.numbering.nodes[grid.node_number(node)];
                self.forces.extend((area != 0.0).then_some((vertical, -traction.pressure * area)));
            }
        }
    }

    fn add_joint_force(&mut self, domain: &Domain, joint: LoadedJoint, force: f64) {
        let structure = &domain.mesh.structure;
        let (joint, force) = match joint {
            LoadedJoint::PileHead(pile) => (structure.piles[pile].head(), force * structure.piles[pile].multiplicity),
            LoadedJoint::Frame(joint) => (structure.frame[joint], force),
        };
        self.forces.push((domain.numbering.joints[joint][2], -force));
    }

    fn add_held_head(&mut self, domain: &Domain, aquifer: Aquifer, fall: f64) {
        let pressure = -WATER_UNIT_WEIGHT * fall;
        let held = (domain.numbering.held_pressure(aquifer), pressure);
        self.held.push(held);
        if aquifer == Aquifer::BaseWithLinearProfile {
            self.at_rest.extend(linear_profile(domain, pressure));
            self.at_rest.push(held);
        }
    }

    fn of_fill(domain: &Domain, number: usize, fill: Fill) -> Self {
        let ground = &domain.model.ground;
        let grid = domain.grid();
        let mut pattern = Self::empty(fill.course());
        for cell in grid.bricks().filter(|&cell| grid.layer(cell) == Some(number)) {
            let corners = grid.corners(cell);
            let part = true_part(ground, grid, cell);
            let weight = |[x, y, z]: [f64; 3]| {
                ([0.0; 6], [0.0, 0.0, -part * ground.layers[number].effective_unit_weight(&ground.site, [x, y], -z)])
            };
            let forces = Brick::new(&corners).map(|brick| brick.out_of_balance(&corners, weight)).unwrap_or_default();
            let nodes = domain.numbering.corners(grid, cell);
            pattern.forces.extend(nodes.iter().zip(forces).map(|(node, force)| (node[2], force[2])));
        }
        pattern
    }

    /// The total stress rises with pressures that are placed, so the ground stays in equilibrium and settles as they drain.
    fn of_pressures(domain: &Domain, water: PoreWater, PlacedPressures { day, pressures }: &PlacedPressures) -> Self {
        let pattern = Self::empty(Course::ramp(Period::instant(*day)));
        if pressures.iter().all(|&pressure| pressure == 0.0) {
            return pattern;
        }
        let layout = &domain.layout;
        let mut in_cells = vec![0.0; layout.cells.lattice.slots()];
        let mut at_nodes = vec![0.0; layout.nodes.lattice.slots()];
        let mut forces = vec![0.0; pressures.len()];
        let mut stored = vec![0.0; pressures.len()];
        layout.cells.spread(pressures, &mut in_cells);
        water.coupling.add_to_nodes(&mut at_nodes, &in_cells);
        layout.nodes.collect(&at_nodes, &mut forces);
        add_product(&mut stored, 1.0, water.storage, pressures);
        let cancelling = |vector: Vec<f64>| {
            vector.into_iter().map(|value| -value).enumerate().filter(|&(_, value)| value != 0.0).collect()
        };
        Self { forces: cancelling(forces), water: cancelling(stored), ..pattern }
    }
}

/// Gives the pressure that is zero at level 0 and grows linearly to `at_base` in each column.
fn linear_profile(domain: &Domain, at_base: f64) -> Terms {
    let grid = domain.grid();
    let numbering = &domain.numbering;
    let mut terms = Vec::new();
    for cell @ [i, j, _] in grid.bricks() {
        let lowest = grid.lowest_brick([i, j]);
        let base = grid.face_centre(lowest, Face::Bottom)[2];
        terms.push((domain.pressure_index(cell), at_base * grid.centre(cell)[2] / base));
        for (face, index) in Face::ALL.into_iter().zip(numbering.faces[grid.cell_number(cell)]) {
            let is_first_visit = face.is_high() || grid.neighbour(cell, face).is_none();
            if let Some(index) = index.filter(|index| is_first_visit && numbering.pressures.contains(index)) {
                let base = if face.axis() < 2 { base_under_side(grid, lowest, face) } else { base };
                terms.push((index, at_base * grid.face_centre(cell, face)[2] / base));
            }
        }
    }
    terms
}

fn base_under_side(grid: &Grid, lowest: Index, side: Face) -> f64 {
    let corners = grid.corners(lowest);
    (0..4).filter(|&corner| side.has_corner(corner)).map(|corner| corners[corner][2] / 2.0).sum()
}
