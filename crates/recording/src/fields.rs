//! The mesh and its fields as ParaView shows them.

use downdrag_catalogue::field;
use downdrag_consolidation::observe::{Forces, Solution};
use downdrag_mesh::{Grid, Index, Mesh, Part};
use downdrag_model::{Model, Output, Role};
use downdrag_results::{Array, Fields, Geometry};
use downdrag_solver::parallel::tabulate;

const ITEMS_PER_TASK: usize = 4096;

/// VTK goes round each face, where the grid counts in binary.
const VTK_CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// The points are the nodes of the bricks, then the joints. The cells are the bricks, then the members.
pub struct View<'a> {
    mesh: &'a Mesh,
    output: &'a Output,
    nodes: Vec<Index>,
    bricks: Vec<Index>,
}

impl<'a> View<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh) -> Self {
        let grid = &mesh.grid;
        let in_a_brick = |&node: &Index| grid.cells_round(node).any(|(cell, _)| grid.layer(cell).is_some());
        let nodes = (0..grid.node_count()).map(|number| grid.node_index(number)).filter(in_a_brick).collect();
        let bricks: Vec<Index> = grid.bricks().collect();
        Self { mesh, output: &model.output, nodes, bricks }
    }

    /// Gives the numbers of the points on the original ground.
    pub fn ground_points(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&point| self.nodes[point][2] == self.mesh.grid.ground())
    }

    pub fn geometry(&self) -> Geometry {
        let Mesh { grid, structure, .. } = self.mesh;
        let mut points = vec![0; grid.node_count()];
        for (point, &node) in self.nodes.iter().enumerate() {
            points[grid.node_number(node)] = point;
        }
        let corners =
            |&cell: &Index| VTK_CORNERS.map(|corner| points[grid.node_number(Grid::corner_nodes(cell)[corner])]);
        let part = |part| match part {
            Part::Pile(_) => 1,
            Part::Frame(Role::Column, _) => 2,
            Part::Frame(Role::Beam, _) => 3,
            Part::Frame(Role::FoundationBeam, _) => 4,
            Part::Cap => 5,
        };
        let parts = self.bricks.iter().map(|_| 0).chain(structure.members.iter().map(|member| part(member.part)));
        let layers = self.bricks.iter().map(|&cell| grid.layer(cell).map_or(-1, |layer| layer as i32));
        Geometry {
            points: self.nodes.iter().map(|&node| grid.point(node)).chain(structure.joints.iter().copied()).collect(),
            bricks: self.bricks.iter().map(corners).collect(),
            lines: structure.members.iter().map(|member| member.joints.map(|joint| self.nodes.len() + joint)).collect(),
            labels: vec![
                ("part", parts.collect()),
                ("layer", layers.chain(structure.members.iter().map(|_| -1)).collect()),
            ],
        }
    }

    pub fn fields(&self, solution: Solution) -> Fields {
        let structure = &self.mesh.structure;
        let at_node = solution.node_displacements();
        let displacements = tabulate(self.nodes.len() + structure.joints.len(), [0.0; 3], ITEMS_PER_TASK, |point| {
            match self.nodes.get(point) {
                Some(&node) => at_node(node),
                None => solution.joint_displacement(point - self.nodes.len()),
            }
        });
        // The members follow the bricks, and have no pore pressure.
        let cells = self.bricks.len() + structure.members.len();
        let pressures = solution.pore_pressures();
        let excess =
            tabulate(cells, 0.0, ITEMS_PER_TASK, |cell| pressures.get(cell).map_or(0.0, |pressure| pressure.excess));
        let total =
            tabulate(cells, 0.0, ITEMS_PER_TASK, |cell| pressures.get(cell).map_or(0.0, |pressure| pressure.total));
        let mut stresses = solution.effective_stresses();
        stresses.resize(cells, [0.0; 6]);
        let mut on_cells = vec![
            (field::EXCESS_PORE_PRESSURE, excess),
            (field::PORE_PRESSURE, total),
            (field::EFFECTIVE_STRESS, stresses.into_flattened()),
        ];
        if !structure.members.is_empty() {
            let forces: Vec<Forces> =
                (0..structure.members.len()).map(|member| solution.member_forces(member)).collect();
            let all = || std::iter::repeat_n(Forces::default(), self.bricks.len()).chain(forces.iter().copied());
            on_cells.extend([
                (field::AXIAL_FORCE, all().map(|forces| forces.axial).collect()),
                (field::SHEAR_FORCE, all().map(|Forces { shear: [y, z], .. }| y.hypot(z)).collect()),
                (field::TORSION, all().map(|forces| forces.torsion).collect()),
                (field::BENDING_MOMENT, all().map(|forces| forces.largest_moment()).collect()),
                (field::END_MOMENTS, all().flat_map(|forces| forces.moments).flatten().collect()),
            ]);
        }
        let stored = on_cells.into_iter().filter(|(field, _)| self.output.stores(field));
        Fields {
            on_points: vec![Array::field(field::DISPLACEMENT, displacements.into_flattened())],
            on_cells: stored.map(|(field, values)| Array::field(field, values)).collect(),
        }
    }
}
