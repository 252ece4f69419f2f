//! The mesh and its fields as ParaView shows them.

use downdrag_catalogue::{Field, field};
use downdrag_consolidation::observe::{Forces, RaftCell, Solution};
use downdrag_mesh::{Grid, Index, Mesh, Part, Slab, SlabCell, SlabRole};
use downdrag_model::{Model, Role};
use downdrag_results::{Array, Fields, Geometry};
use downdrag_solver::parallel::tabulate;

const ITEMS_PER_TASK: usize = 4096;
const MEMBERS_PER_TASK: usize = 256;

/// VTK goes round each face, where the grid counts in binary.
const VTK_CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// The points are the nodes of the bricks, then the joints, and then the corners of the slabs' cells that an outline
/// cuts. The cells are the bricks, then the members, and then those of the slabs.
pub struct View<'a> {
    mesh: &'a Mesh,
    model: &'a Model,
    nodes: Vec<Index>,
    bricks: Vec<Index>,
}

impl<'a> View<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh) -> Self {
        let grid = &mesh.grid;
        let in_a_brick = |&node: &Index| grid.cells_round(node).any(|(cell, _)| grid.layer(cell).is_some());
        let nodes = (0..grid.node_count()).map(|number| grid.node_index(number)).filter(in_a_brick).collect();
        let bricks: Vec<Index> = grid.bricks().collect();
        Self { mesh, model, nodes, bricks }
    }

    /// Gives the numbers of the points on the original ground.
    pub fn ground_points(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&point| self.nodes[point][2] == self.mesh.grid.ground())
    }

    fn slab_cells(&self) -> impl Iterator<Item = (&'a Slab, &'a SlabCell)> + use<'a> {
        self.mesh.structure.slabs.iter().flat_map(|slab| slab.cells.iter().map(move |cell| (slab, cell)))
    }

    fn cut_corners(&self) -> impl Iterator<Item = (&'a Slab, &'a SlabCell, [f64; 2])> + use<'a> {
        let cut = self.slab_cells().filter(|(_, cell)| cell.is_cut());
        cut.flat_map(|(slab, cell)| cell.outline.corners().iter().map(move |&at| (slab, cell, at)))
    }

    fn faces(&self) -> Vec<Vec<usize>> {
        let mut cut_corners = self.nodes.len() + self.mesh.structure.joints.len()..;
        let face = |(_, cell): (&Slab, &SlabCell)| match cell.is_cut() {
            true => cut_corners.by_ref().take(cell.outline.corners().len()).collect(),
            false => VTK_CORNERS[..4].iter().map(|&corner| self.nodes.len() + cell.joints[corner]).collect(),
        };
        self.slab_cells().map(face).collect()
    }

    /// Gives the fields of the slabs, which come after so many `other` cells.
    fn slab_fields(&self, solution: Solution, others: usize) -> Vec<(&'static Field, Vec<f64>)> {
        let mut cells = vec![RaftCell::default(); others];
        cells.extend((0..self.model.rafts.len()).flat_map(|raft| solution.raft(raft).cells));
        let above = self.slab_cells().skip(cells.len() - others);
        cells.extend(
            above.map(|(slab, cell)| RaftCell {
                resultants: solution.slab_resultants(slab, cell),
                ..RaftCell::default()
            }),
        );
        vec![
            (field::CONTACT_PRESSURE, cells.iter().map(|cell| cell.contact_pressure).collect()),
            (field::GAP, cells.iter().map(|cell| cell.gap).collect()),
            (field::SLAB_MOMENTS, cells.iter().flat_map(|cell| cell.resultants.moments).collect()),
            (field::SLAB_SHEAR, cells.iter().map(|cell| cell.resultants.shear()).collect()),
        ]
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
        let of_slabs = self.slab_cells().map(|(slab, _)| match slab.role {
            SlabRole::Raft(_) => 6,
            SlabRole::Wall(_) => 7,
            SlabRole::Floor => 8,
        });
        let faces = self.faces();
        let cut_corners = self.cut_corners().map(|(slab, _, at)| slab.plane.point(at));
        let layers = self.bricks.iter().map(|&cell| grid.layer(cell).map_or(-1, |layer| layer as i32));
        Geometry {
            points: self
                .nodes
                .iter()
                .map(|&node| grid.point(node))
                .chain(structure.joints.iter().copied())
                .chain(cut_corners)
                .collect(),
            bricks: self.bricks.iter().map(corners).collect(),
            lines: structure.members.iter().map(|member| member.joints.map(|joint| self.nodes.len() + joint)).collect(),
            labels: vec![
                ("part", parts.chain(of_slabs).collect()),
                ("layer", layers.chain(std::iter::repeat_n(-1, structure.members.len() + faces.len())).collect()),
            ],
            faces,
        }
    }

    pub fn fields(&self, solution: Solution) -> Fields {
        let structure = &self.mesh.structure;
        let at_node = solution.node_displacements();
        let mut displacements =
            tabulate(self.nodes.len() + structure.joints.len(), [0.0; 3], ITEMS_PER_TASK, |point| {
                match self.nodes.get(point) {
                    Some(&node) => at_node(node),
                    None => solution.joint_displacement(point - self.nodes.len()),
                }
            });
        displacements.extend(self.cut_corners().map(|(slab, cell, at)| solution.slab_displacement(slab, cell, at)));
        // The members and the slabs follow the bricks, and have no pore pressure.
        let faces = self.slab_cells().count();
        let cells = self.bricks.len() + structure.members.len() + faces;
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
            let mut forces = tabulate(structure.members.len(), Forces::default(), MEMBERS_PER_TASK, |member| {
                solution.member_forces(member)
            });
            forces.resize(structure.members.len() + faces, Forces::default());
            let all = || std::iter::repeat_n(Forces::default(), self.bricks.len()).chain(forces.iter().copied());
            on_cells.extend([
                (field::AXIAL_FORCE, all().map(|forces| forces.axial).collect()),
                (field::SHEAR_FORCE, all().map(|Forces { shear: [y, z], .. }| y.hypot(z)).collect()),
                (field::TORSION, all().map(|forces| forces.torsion).collect()),
                (field::BENDING_MOMENT, all().map(|forces| forces.largest_moment()).collect()),
                (field::END_MOMENTS, all().flat_map(|forces| forces.moments).flatten().collect()),
            ]);
        }
        if faces > 0 {
            on_cells.extend(self.slab_fields(solution, cells - faces));
        }
        if !self.model.ground.excavations.is_empty() {
            let mut presences = solution.presences();
            presences.resize(cells, 1.0);
            on_cells.push((field::PRESENCE, presences));
        }
        let stored = on_cells.into_iter().filter(|(field, _)| self.model.output.stores(field));
        Fields {
            on_points: vec![Array::field(field::DISPLACEMENT, displacements.into_flattened())],
            on_cells: stored.map(|(field, values)| Array::field(field, values)).collect(),
        }
    }
}
