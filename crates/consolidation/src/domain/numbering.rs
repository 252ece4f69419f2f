//! The place of every value in the state vector.
//!
//! The vector holds displacements and rotations, then pore pressures, then values that are held rather than solved
//! for. Matrices have rows for held values too: they sum the support's reaction and the flow through the boundary.

use std::collections::HashMap;
use std::ops::Range;

use downdrag_mesh::{Face, Grid, Index, Mesh, Point};
use downdrag_model::{Aquifer, Model};
use downdrag_solver::{Lattice, Layout, Placement, Position};

use super::phase::Phase;
use super::pits::Top;

/// Held values come first while the unknowns are counted, and move to the end afterwards. After those of the layers
/// come those of the zones of drains, if any has a vacuum, and then those of the wells.
const FIXED: usize = 0;
const SUPPORT: usize = 1;
const OPEN_WATER: usize = 2;
const BASE_WATER: usize = 3;
const FIRST_AQUIFER: usize = 4;

pub struct Numbering {
    pub nodes: Vec<[usize; 3]>,
    pub joints: Vec<[usize; 6]>,
    pub cells: Vec<usize>,
    /// A face of a cell has an entry if its pressure is held, or is an unknown of its own.
    pub faces: Vec<[Option<usize>; 6]>,
    /// The settlements of rigid plates, each shared by many nodes, come first.
    pub plates: usize,
    pub first_joint: usize,
    pub pressures: Range<usize>,
    pub first_face: usize,
    pub total: usize,
    /// They are the held values of the zones of drains.
    drain_waters: Range<usize>,
    /// These are doubled grid indices, so that cells and faces fall between nodes.
    pub positions: Vec<Position>,
}

struct Counter {
    held: usize,
    positions: Vec<Position>,
}

impl Counter {
    fn next(&mut self, position: Position) -> usize {
        self.positions.push(position);
        self.held + self.positions.len() - 1
    }
}

impl Numbering {
    /// `is_two_point` tells whether the flow through a face of a brick depends on that face's pressure alone.
    pub fn new(model: &Model, mesh: &Mesh, phase: Phase, is_two_point: impl Fn(Index, Face) -> bool) -> Self {
        let zones = model.ground.drains.len();
        let vacuums = if (0..zones).any(|zone| model.has_vacuum(zone)) { zones } else { 0 };
        let drain_waters = first_drain(model)..first_drain(model) + vacuums;
        let mut counter = Counter { held: drain_waters.end + model.wells().count(), positions: Vec::new() };
        let (mut nodes, plates) = number_nodes(model, &mesh.grid, phase, &mut counter);
        let first_joint = counter.positions.len();
        let mut joints = number_joints(model, mesh, &mut counter);
        let first_pressure = counter.positions.len();
        let mut cells = number_cells(model, mesh, phase, &mut counter);
        let first_face = counter.positions.len();
        let mut faces = number_faces(model, mesh, phase, &cells, is_two_point, &mut counter);
        let Counter { held, positions } = counter;
        let total = held + positions.len();
        let indices = nodes.as_flattened_mut().iter_mut().chain(joints.as_flattened_mut()).chain(&mut cells);
        for index in indices.chain(faces.as_flattened_mut().iter_mut().flatten()) {
            *index = (*index + total - held) % total;
        }
        Self {
            nodes,
            joints,
            cells,
            faces,
            plates,
            first_joint,
            pressures: first_pressure..positions.len(),
            first_face,
            total,
            drain_waters,
            positions,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.pressures.end
    }

    /// Gives the water that leaves through the boundary in a day, from the net `outflow` at each pressure.
    pub fn discharge(&self, outflow: &[f64]) -> f64 {
        -outflow[self.held_pressures()].iter().sum::<f64>()
    }

    pub fn displacements(&self) -> Range<usize> {
        0..self.pressures.start
    }

    /// Gives the settlement of the rigid base, which is zero.
    pub fn support(&self) -> usize {
        self.unknowns() + SUPPORT
    }

    /// Gives the pressure at the surface, in fill and in dry sand, which is zero.
    pub fn open_water(&self) -> usize {
        self.unknowns() + OPEN_WATER
    }

    /// Tells whether a pressure is that of the air, which may be a vacuum.
    pub fn is_air(&self, index: usize) -> bool {
        index == self.open_water() || self.drain_waters.contains(&index.wrapping_sub(self.unknowns()))
    }

    pub fn base_water(&self) -> usize {
        self.unknowns() + BASE_WATER
    }

    /// Gives the pressure at the tops of a zone's drains.
    pub fn drain_water(&self, zone: usize) -> usize {
        self.drain_waters.clone().nth(zone).map_or(self.open_water(), |held| self.unknowns() + held)
    }

    /// Gives the pressure in a well whose head is given.
    pub fn well_water(&self, well: usize) -> usize {
        self.unknowns() + self.drain_waters.end + well
    }

    pub fn held_pressures(&self) -> Range<usize> {
        self.unknowns() + OPEN_WATER..self.total
    }

    pub fn held_pressure(&self, aquifer: Aquifer) -> usize {
        self.unknowns()
            + match aquifer {
                Aquifer::Base | Aquifer::BaseWithLinearProfile => BASE_WATER,
                Aquifer::Layer(layer) => FIRST_AQUIFER + layer,
            }
    }

    pub fn layout(&self, grid: &Grid) -> Layout {
        let [x, y, z] = grid.cells;
        let nodes = Lattice { plan: [x + 1, y + 1], levels: z + 1 };
        let cells = Lattice { plan: [x, y], levels: z };
        let in_cells = self.pressures.start..self.first_face;
        let (nodes, cells) = downdrag_solver::parallel::join(
            || {
                Placement::new(nodes, self.displacements(), self.plates..self.first_joint, |node| {
                    self.nodes[grid.node_number(node)]
                })
            },
            || Placement::new(cells, self.pressures.clone(), in_cells, |cell| [self.cells[grid.cell_number(cell)]]),
        );
        Layout { nodes, cells, lines: grid.lines.clone() }
    }

    pub fn corners(&self, grid: &Grid, cell: Index) -> [[usize; 3]; 8] {
        Grid::corner_nodes(cell).map(|node| self.nodes[grid.node_number(node)])
    }

    /// Gives the displacements of a brick's corners. Plain loops are much quicker here than `map`.
    #[inline]
    pub fn at_corners(&self, grid: &Grid, cell: Index, values: &[f64]) -> [Point; 8] {
        let mut moved = [[0.0; 3]; 8];
        for (corner, &node) in Grid::corner_nodes(cell)[..4].iter().enumerate() {
            // The node above comes next.
            for (above, &[x, y, z]) in self.nodes[grid.node_number(node)..][..2].iter().enumerate() {
                moved[corner + 4 * above] = [values[x], values[y], values[z]];
            }
        }
        moved
    }
}

fn doubled(index: Index, offset: i32) -> Position {
    index.map(|step| 2 * step as i32 + offset)
}

fn first_drain(model: &Model) -> usize {
    FIRST_AQUIFER + model.ground.layers.len()
}

/// Gives the zone of drains whose vacuum covers most of a column.
pub fn vacuum_over(model: &Model, grid: &Grid, [i, j]: [usize; 2]) -> Option<usize> {
    let drains = &model.ground.drains;
    (0..drains.len()).find(|&zone| model.has_vacuum(zone) && drains[zone].outline.cover(grid.plan_of([i, j, 0])) >= 0.5)
}

/// Gives the freedoms of each node, and the number of settlements that nodes share.
fn number_nodes(model: &Model, grid: &Grid, phase: Phase, counter: &mut Counter) -> (Vec<[usize; 3]>, usize) {
    let mut plates = Vec::new();
    for plate in phase.shared_plates(model, grid) {
        let [[west, _], [south, _]] = plate.traction.outline.bounds();
        let ([i, j], _) = grid.locate_in_plan([west, south]);
        let settlement = counter.next(doubled([i, j, plate.level - 1], 0));
        plates.push((plate, settlement));
    }
    let node = |number| {
        let node = grid.node_index(number);
        let on_base = grid.is_on_base(node);
        let [x, y, _] = grid.point(node);
        let plate = plates.iter().find(|(plate, _)| node[2] == plate.level && plate.traction.covers([x, y]));
        let on_rollers =
            |axis: usize| (0..2).any(|end| node[axis] == end * grid.cells[axis] && !model.ground.site.free[axis][end]);
        [0, 1, 2].map(|axis| match (axis, plate) {
            (2, _) if on_base => SUPPORT,
            (2, Some(&(_, settlement))) => settlement,
            (0 | 1, _) if on_rollers(axis) || (on_base && !model.ground.site.smooth_base) => FIXED,
            _ => counter.next(doubled(node, 0)),
        })
    };
    ((0..grid.node_count()).map(node).collect(), plates.len())
}

fn number_joints(model: &Model, mesh: &Mesh, counter: &mut Counter) -> Vec<[usize; 6]> {
    let mut is_tip = vec![false; mesh.structure.joints.len()];
    for pile in &mesh.structure.piles {
        is_tip[pile.nodes[pile.nodes.len() - 1].joint] = true;
    }
    let pins: HashMap<usize, usize> = mesh.structure.pins.iter().map(|pin| (pin.joint, pin.head)).collect();
    let mut joints: Vec<[usize; 6]> = Vec::new();
    for (joint, (&point, is_tip)) in mesh.structure.joints.iter().zip(is_tip).enumerate() {
        let pinned_to = pins.get(&joint).map(|&head| joints[head]);
        let location = mesh.grid.locate(point);
        let between = |local: f64| if local == 0.0 || local == 1.0 { 2 * local as i32 } else { 1 };
        let mut position = [0, 1, 2].map(|axis| 2 * location.cell[axis] as i32 + between(location.local[axis]));
        let top = mesh.grid.point([location.cell[0], location.cell[1], mesh.grid.cells[2]])[2];
        position[2] += if location.local[2] == 1.0 { (point[2] - top).clamp(0.0, 1e3).ceil() as i32 } else { 0 };
        joints.push(std::array::from_fn(|freedom| {
            // A mirror plane stops movement across it and rotation about the two axes that lie in it.
            let mirrored = |axis: usize| {
                model.ground.site.on_mirror(axis, point[axis])
                    && (freedom == axis || (freedom >= 3 && freedom != 3 + axis))
            };
            // Nothing else keeps a lone pile from spinning.
            let spins = is_tip && freedom == 5;
            match pinned_to {
                Some(head) if freedom < 3 => head[freedom],
                _ if mirrored(0) || mirrored(1) || spins => FIXED,
                _ => counter.next(position),
            }
        }));
    }
    joints
}

fn number_cells(model: &Model, mesh: &Mesh, phase: Phase, counter: &mut Counter) -> Vec<usize> {
    let grid = &mesh.grid;
    let is_held: Vec<bool> = (0..model.ground.layers.len()).map(|layer| phase.holds_layer(model, layer)).collect();
    let cell = |number| match grid.layer(grid.cell_index(number)) {
        None => FIXED,
        Some(_) if phase.has_dug(mesh, grid.cell_index(number)) => OPEN_WATER,
        Some(layer) if phase.is_open(model, grid, grid.cell_index(number), layer) => {
            let [i, j, k] = grid.cell_index(number);
            // The sheet of a vacuum lies on the original ground.
            vacuum_over(model, grid, [i, j])
                .filter(|_| k < grid.ground())
                .map_or(OPEN_WATER, |zone| first_drain(model) + zone)
        }
        Some(layer) if is_held[layer] => FIRST_AQUIFER + layer,
        Some(_) => counter.next(doubled(grid.cell_index(number), 1)),
    };
    (0..grid.cell_count()).map(cell).collect()
}

fn number_faces(
    model: &Model,
    mesh: &Mesh,
    phase: Phase,
    cells: &[usize],
    is_two_point: impl Fn(Index, Face) -> bool,
    counter: &mut Counter,
) -> Vec<[Option<usize>; 6]> {
    let grid = &mesh.grid;
    let mut faces = vec![[None; 6]; grid.cell_count()];
    for cell in grid.bricks() {
        let number = grid.cell_number(cell);
        if cells[number] < counter.held {
            faces[number] = [Some(cells[number]); 6];
            continue;
        }
        let top = phase.top_of(model, mesh, cell);
        for face in Face::ALL {
            let mut position = doubled(cell, 1);
            position[face.axis()] += if face.is_high() { 1 } else { -1 };
            faces[number][face.index()] =
                match grid.neighbour(cell, face).map(|other| (other, grid.cell_number(other))) {
                    _ if face == Face::Top && top == Some(Top::Drained) => Some(OPEN_WATER),
                    // The wall of a pit is tight. A face with an unknown that only one brick reaches passes no water.
                    Some((other, _)) if phase.has_dug(mesh, other) || (face == Face::Top && top.is_some()) => {
                        Some(counter.next(position))
                    }
                    None if face == Face::Top && top.is_some() => {
                        (!is_two_point(cell, face)).then(|| counter.next(position))
                    }
                    Some((_, other)) if cells[other] < counter.held => Some(cells[other]),
                    Some((_, other)) if other < number => faces[other][face.opposite().index()],
                    Some((other, _)) => (!is_two_point(cell, face) || !is_two_point(other, face.opposite()))
                        .then(|| counter.next(position)),
                    None => drain(model, grid, cell, face)
                        .or_else(|| (!is_two_point(cell, face)).then(|| counter.next(position))),
                };
        }
        let top = &mut faces[number][Face::Top.index()];
        if *top == Some(OPEN_WATER)
            && let Some(zone) = vacuum_over(model, grid, [cell[0], cell[1]])
        {
            *top = Some(first_drain(model) + zone);
        }
    }
    faces
}

/// The held pressure on a boundary face, unless it is sealed. The risers of a stepped base belong to the base.
fn drain(model: &Model, grid: &Grid, cell: Index, face: Face) -> Option<usize> {
    let axis = face.axis();
    let end = usize::from(face.is_high());
    match face {
        Face::Top => model.ground.drainage.top.then_some(OPEN_WATER),
        Face::West | Face::East | Face::South | Face::North if cell[axis] + end == end * grid.cells[axis] => {
            model.ground.drainage.sides[axis][end].then_some(OPEN_WATER)
        }
        Face::West | Face::East | Face::South | Face::North | Face::Bottom => {
            model.ground.drainage.base.then_some(BASE_WATER)
        }
    }
}
