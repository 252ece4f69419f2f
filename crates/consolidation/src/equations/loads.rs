//! Nodal forces and held pressures through time.

use downdrag_mechanics::brick::Brick;
use downdrag_mesh::{Grid, Mesh};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Aquifer, Course, Fill, Load, Model, Outline};
use downdrag_solver::{Coupling, Layout, add_product};

use super::numbering::Numbering;
use super::sparse::Matrix;

/// The loads on one day. Each vector is laid out as the state is.
pub struct Acting {
    pub forces: Vec<f64>,
    /// The held pressures; zero elsewhere.
    pub held: Vec<f64>,
    /// A pressure field that drives no flow: the linear profile that is assumed to be the final state.
    pub at_rest: Vec<f64>,
    /// Cancels the water that a pressure would store which is put into the ground, not built up by a load.
    pub water: Vec<f64>,
}

type Terms = Vec<(usize, f64)>;

/// What one load at its full size adds to each vector of [`Acting`].
pub struct Pattern {
    terms: [Terms; 4],
    course: Course,
}

impl Pattern {
    pub fn new(load: &Load, model: &Model, mesh: &Mesh, numbering: &Numbering) -> Self {
        let (mut terms, course): ([Terms; 4], _) = (Default::default(), load.course().clone());
        let downward = |joint: usize, force: f64| (numbering.joints[joint][2], -force);
        match *load {
            Load::Surcharge { pressure, ref outline, .. } => {
                terms[0] = surcharge(
                    &mesh.grid,
                    numbering,
                    pressure,
                    outline,
                    mesh.grid.standing_level(model, course.start()),
                );
            }
            Load::PileHead { pile, force, .. } => {
                let line = &mesh.structure.piles[pile];
                terms[0].push(downward(line.nodes[0].joint, force * line.multiplicity));
            }
            Load::Building { ref forces, .. } => {
                terms[0].extend(forces.iter().map(|&(joint, force)| downward(mesh.structure.frame[joint], force)));
            }
            Load::Drawdown { head, aquifer, .. } => {
                let held = (numbering.held_pressure(aquifer), -WATER_UNIT_WEIGHT * head);
                terms[1].push(held);
                if aquifer == Aquifer::BaseWithLinearProfile {
                    terms[2] = [linear_profile(&mesh.grid, numbering, held.1), vec![held]].concat();
                }
            }
        }
        Self { terms, course }
    }

    pub fn total_force(&self, day: f64) -> f64 {
        self.course.at(day) * self.terms[0].iter().map(|term| term.1).sum::<f64>()
    }

    pub fn of_fill(model: &Model, grid: &Grid, numbering: &Numbering, number: usize, fill: Fill) -> Self {
        let (layer, mut terms): (_, [Terms; 4]) = (&model.layers[number], Default::default());
        for cell in grid.bricks().filter(|&cell| grid.layer(cell) == Some(number)) {
            let (corners, part) = (grid.corners(cell), true_part(model, grid, cell));
            let weight = |[x, y, z]: [f64; 3]| {
                ([0.0; 6], [0.0, 0.0, -part * layer.effective_unit_weight(&model.site, [x, y], -z)])
            };
            let forces = Brick::new(&corners).map(|brick| brick.out_of_balance(&corners, weight)).unwrap_or_default();
            terms[0].extend(numbering.corners(grid, cell).iter().zip(forces).map(|(node, force)| (node[2], force[2])));
        }
        Self { terms, course: Course::ramp(fill.placed).removed(fill.removed) }
    }

    /// The total stress rises with such `pressures`, so the ground stays in equilibrium and settles as they drain.
    pub fn of_pressures(
        pressures: &[f64],
        day: f64,
        layout: &Layout,
        coupling: &Coupling<f64>,
        storage: &Matrix,
    ) -> Self {
        let [mut forces, mut water] = [(); 2].map(|()| vec![0.0; pressures.len()]);
        if pressures.iter().any(|&pressure| pressure != 0.0) {
            let [mut in_cells, mut at_nodes] =
                [layout.cells.lattice.slots(), layout.nodes.lattice.slots()].map(|size| vec![0.0; size]);
            layout.cells.spread(pressures, &mut in_cells);
            coupling.add_to_nodes(&mut at_nodes, &in_cells);
            layout.nodes.collect(&at_nodes, &mut forces);
            add_product(&mut water, 1.0, storage, pressures);
        }
        let [forces, water] = [forces, water].map(|product| {
            product.into_iter().map(|value| -value).enumerate().filter(|&(_, value)| value != 0.0).collect()
        });
        Self { terms: [forces, vec![], vec![], water], course: Course::ramp([day; 2]) }
    }
}

/// How much of a brick of fill is real: the mesh keeps a sliver where the fill has thinned to nothing.
pub fn true_part(model: &Model, grid: &Grid, cell: downdrag_mesh::Index) -> f64 {
    let Some(number) = grid.layer(cell).filter(|&layer| layer + 1 < grid.tops.len()) else { return 1.0 };
    let (layer, mut thicknesses) = (&model.layers[number], [0.0; 2]);
    for &[i, j, _] in &Grid::corner_nodes(cell)[..4] {
        let ([x, y, top], bottom) =
            (grid.point([i, j, grid.tops[number]]), grid.point([i, j, grid.tops[number + 1]])[2]);
        thicknesses[0] += layer.bottom.depth_at([x, y]) - layer.top.depth_at([x, y]);
        thicknesses[1] += top - bottom;
    }
    thicknesses[0] / thicknesses[1]
}

impl Acting {
    pub fn none(size: usize) -> Self {
        let [forces, held, at_rest, water] = [(); 4].map(|()| vec![0.0; size]);
        Self { forces, held, at_rest, water }
    }

    /// Touches only what the patterns do.
    pub fn set(&mut self, patterns: &[Pattern], day: f64) {
        for (kind, vector) in
            [&mut self.forces, &mut self.held, &mut self.at_rest, &mut self.water].into_iter().enumerate()
        {
            patterns.iter().flat_map(|pattern| &pattern.terms[kind]).for_each(|&(index, _)| vector[index] = 0.0);
            for pattern in patterns {
                let part = pattern.course.at(day);
                pattern.terms[kind].iter().for_each(|&(index, value)| vector[index] += part * value);
            }
        }
    }
}

fn surcharge(grid: &Grid, numbering: &Numbering, pressure: f64, outline: &Outline, level: usize) -> Terms {
    let mut terms = Vec::new();
    for top in grid.bricks().filter(|cell| cell[2] + 1 == level) {
        let shares = Grid::corner_nodes(top).into_iter().skip(4).zip(outline.shares(grid.plan_of(top)));
        terms.extend(
            shares
                .filter(|&(_, area)| area != 0.0)
                .map(|(node, area)| (numbering.nodes[grid.node_number(node)][2], -pressure * area)),
        );
    }
    terms
}

fn linear_profile(grid: &Grid, numbering: &Numbering, at_base: f64) -> Terms {
    let mut terms = Vec::new();
    for cell in grid.bricks() {
        let (number, lowest) = (grid.cell_number(cell), grid.lowest_brick([cell[0], cell[1]]));
        let base = grid.face_centre(lowest, 4)[2];
        terms.push((numbering.cells[number], at_base * grid.centre(cell)[2] / base));
        for (face, index) in numbering.faces[number].into_iter().enumerate() {
            let is_first_visit = face % 2 == 1 || grid.neighbour(cell, face).is_none();
            if let Some(index) = index.filter(|index| is_first_visit && numbering.pressures.contains(index)) {
                let base = if face < 4 { base_under_side(grid, lowest, face) } else { base };
                terms.push((index, at_base * grid.face_centre(cell, face)[2] / base));
            }
        }
    }
    terms
}

fn base_under_side(grid: &Grid, lowest: [usize; 3], face: usize) -> f64 {
    let corners = grid.corners(lowest);
    (0..4).filter(|a| a >> (face / 2) & 1 == face % 2).map(|a| corners[a][2] / 2.0).sum()
}
