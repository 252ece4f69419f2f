//! The soil: a logical grid of bricks between vertical lines of nodes.

use downdrag_model::{Layer, Model, SAME_PLACE};

use crate::face::Face;
use crate::floors::{self, Floor};
use crate::plan::{Levels, Plan};
use crate::{MeshError, Point};

/// A node or a cell, counted along x, y and upward.
pub type Index = [usize; 3];

/// Where a layer pinches out, its bricks keep this part of their greatest thickness and take their neighbour's soil.
const THINNEST: f64 = 1e-3;

pub struct Grid {
    pub lines: [Vec<f64>; 2],
    /// The number of cells along each axis.
    pub cells: Index,
    /// The z of each node.
    heights: Vec<f64>,
    /// The layer of each cell. A stepped mesh has cells below the base, which are not bricks and have none.
    layers: Vec<Option<u32>>,
    /// The level of nodes on top of each fill, and then that of the original ground.
    pub tops: Vec<usize>,
}

/// A point as a cell and coordinates from 0 to 1 across it.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub cell: Index,
    pub local: Point,
}

/// Numbers run fastest along z, so that each column is contiguous.
#[inline]
fn number([i, j, k]: Index, counts: Index) -> usize {
    (j * counts[0] + i) * counts[2] + k
}

fn index(number: usize, counts: Index) -> Index {
    [number / counts[2] % counts[0], number / counts[2] / counts[0], number % counts[2]]
}

impl Grid {
    pub(crate) fn new(model: &Model, plan: &Plan) -> Result<Self, MeshError> {
        let (cells, mut tops) = (plan.cells(), vec![plan.cells()[2]]);
        if let Levels::Following(layers) = &plan.levels {
            for (fractions, _) in layers.iter().zip(&model.ground.layers).filter(|(_, layer)| layer.fill.is_some()) {
                tops.push(tops[tops.len() - 1] + 1 - fractions.len());
            }
        }
        let mut grid = Self { lines: plan.lines.clone(), cells, heights: Vec::new(), layers: Vec::new(), tops };
        let floors: Vec<Vec<Floor>> = match &plan.levels {
            Levels::Following(layers) => model
                .ground
                .layers
                .iter()
                .zip(layers)
                .map(|(layer, fractions)| floors::in_layer(model, layer, fractions))
                .collect(),
            Levels::Stepped(_) => Vec::new(),
        };
        for &y in &plan.lines[1] {
            for &x in &plan.lines[0] {
                grid.heights
                    .extend(node_depths(model, &plan.levels, &floors, [x, y]).iter().rev().map(|depth| 0.0 - depth));
            }
        }
        for j in 0..grid.cells[1] {
            for i in 0..grid.cells[0] {
                grid.assign_layers(model, &plan.levels, [i, j])?;
            }
        }
        let is_missed = |&layer: &usize| !grid.layers.contains(&Some(layer as u32));
        match (0..model.ground.layers.len()).find(is_missed) {
            Some(layer) => Err(MeshError::LayerMissed(model.ground.layers[layer].name.clone())),
            None => Ok(grid),
        }
    }

    /// Gives each cell of one column the layer that holds its centre.
    fn assign_layers(&mut self, model: &Model, levels: &Levels, [i, j]: [usize; 2]) -> Result<(), MeshError> {
        let [x, y, _] = self.centre([i, j, 0]);
        let corners = self.corners([i, j, 0]);
        let bottoms = model.ground.layers.iter().map(|layer| match levels {
            Levels::Stepped(_) => layer.bottom.depth_at([x, y]),
            Levels::Following(_) => corners[..4].iter().map(|&[x, y, _]| layer.bottom.depth_at([x, y]) / 4.0).sum(),
        });
        let bottoms: Vec<f64> = bottoms.collect();
        for k in 0..self.cells[2] {
            let depth = -self.centre([i, j, k])[2];
            // Fill that has thinned to nothing is still fill.
            let fills = self.tops.len() - 1;
            let natural = || (fills..bottoms.len()).find(|&layer| depth <= bottoms[layer] + 1e-9);
            self.layers
                .push(self.tops[1..].iter().position(|&bottom| k >= bottom).or_else(natural).map(|layer| layer as u32));
        }
        if self.layers.last() == Some(&None) { Err(MeshError::ColumnMissed(x, y)) } else { Ok(()) }
    }

    /// The level of nodes on the original ground.
    pub fn ground(&self) -> usize {
        self.tops[self.tops.len() - 1]
    }

    /// The columns of cells, in the order of their numbers.
    pub fn columns(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [along_x, along_y, _] = self.cells;
        (0..along_y).flat_map(move |j| (0..along_x).map(move |i| [i, j]))
    }

    #[inline]
    pub fn column_number(&self, [i, j]: [usize; 2]) -> usize {
        j * self.cells[0] + i
    }

    pub fn column_centre(&self, [i, j]: [usize; 2]) -> [f64; 2] {
        self.plan_of([i, j, 0]).map(|[low, high]| (low + high) / 2.0)
    }

    pub fn column_area(&self, [i, j]: [usize; 2]) -> f64 {
        self.plan_of([i, j, 0]).iter().map(|[low, high]| high - low).product()
    }

    pub fn node_count(&self) -> usize {
        self.heights.len()
    }

    pub fn cell_count(&self) -> usize {
        self.layers.len()
    }

    #[inline]
    pub fn node_number(&self, node: Index) -> usize {
        let [x, y, z] = self.cells;
        number(node, [x + 1, y + 1, z + 1])
    }

    pub fn node_index(&self, number: usize) -> Index {
        index(number, self.cells.map(|count| count + 1))
    }

    #[inline]
    pub fn cell_number(&self, cell: Index) -> usize {
        number(cell, self.cells)
    }

    pub fn cell_index(&self, number: usize) -> Index {
        index(number, self.cells)
    }

    #[inline]
    pub fn point(&self, node: Index) -> Point {
        [self.lines[0][node[0]], self.lines[1][node[1]], self.heights[self.node_number(node)]]
    }

    /// The layer of a brick; `None` outside the grid or below the base.
    #[inline]
    pub fn layer(&self, cell: Index) -> Option<usize> {
        let inside = (0..3).all(|axis| cell[axis] < self.cells[axis]);
        inside.then(|| self.layers[self.cell_number(cell)]).flatten().map(|layer| layer as usize)
    }

    pub fn bricks(&self) -> impl Iterator<Item = Index> {
        (0..self.cell_count()).filter(|&number| self.layers[number].is_some()).map(|number| self.cell_index(number))
    }

    /// Corner `a` is at the high end of axis `d` when bit `d` of `a` is set.
    #[inline]
    pub fn corner_nodes([i, j, k]: Index) -> [Index; 8] {
        std::array::from_fn(|a| [i + (a & 1), j + (a >> 1 & 1), k + (a >> 2)])
    }

    /// A plain loop is much quicker here than `map`.
    #[inline]
    pub fn corners(&self, cell @ [i, j, _]: Index) -> [Point; 8] {
        let mut corners = [[0.0; 3]; 8];
        for corner in 0..4 {
            let node = [i + (corner & 1), j + (corner >> 1), cell[2]];
            let [x, y] = [self.lines[0][node[0]], self.lines[1][node[1]]];
            // The node above comes next.
            let heights = &self.heights[self.node_number(node)..][..2];
            (corners[corner], corners[corner + 4]) = ([x, y, heights[0]], [x, y, heights[1]]);
        }
        corners
    }

    /// The stretches of x and y that a cell covers.
    pub fn plan_of(&self, cell: Index) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| [self.lines[axis][cell[axis]], self.lines[axis][cell[axis] + 1]])
    }

    pub fn centre(&self, cell: Index) -> Point {
        let mut sums = [0.0; 3];
        for [x, y, z] in self.corners(cell) {
            sums = [sums[0] + x, sums[1] + y, sums[2] + z];
        }
        [sums[0] / 8.0, sums[1] / 8.0, sums[2] / 8.0]
    }

    pub fn face_centre(&self, cell: Index, face: Face) -> Point {
        let corners = self.corners(cell);
        let on_face = || (0..8).filter(|&corner| face.has_corner(corner));
        [0, 1, 2].map(|axis| on_face().map(|a| corners[a][axis]).sum::<f64>() / 4.0)
    }

    /// The brick beyond a face.
    #[inline]
    pub fn neighbour(&self, mut cell: Index, face: Face) -> Option<Index> {
        cell[face.axis()] = cell[face.axis()].checked_add_signed(if face.is_high() { 1 } else { -1 })?;
        self.layer(cell).map(|_| cell)
    }

    /// The cells of the grid that meet at a node, bricks or not, each with the node's corner number in it.
    pub fn cells_round(&self, node: Index) -> impl Iterator<Item = (Index, usize)> {
        let cell = move |a: usize| [0, 1, 2].map(|axis| node[axis].wrapping_sub(a >> axis & 1));
        (0..8).map(move |a| (cell(a), a)).filter(|(cell, _)| (0..3).all(|axis| cell[axis] < self.cells[axis]))
    }

    /// Whether a node touches the rigid base.
    pub fn is_on_base(&self, node: Index) -> bool {
        node[2] == 0 || self.cells_round(node).any(|(cell, _)| self.layer(cell).is_none())
    }

    /// The lowest brick in a column of cells.
    pub fn lowest_brick(&self, [i, j]: [usize; 2]) -> Index {
        [i, j, (0..self.cells[2]).take_while(|&k| self.layer([i, j, k]).is_none()).count()]
    }

    /// The column of cells at a point in plan, and the coordinates across it.
    pub fn locate_in_plan(&self, at: [f64; 2]) -> ([usize; 2], [f64; 2]) {
        let [(i, s), (j, t)] = [0, 1].map(|axis| interval(&self.lines[axis], at[axis]));
        ([i, j], [s, t])
    }

    /// The z of every level of the grid at a point in plan, rising.
    pub fn levels_at(&self, at: [f64; 2]) -> Vec<f64> {
        let ([i, j], [s, t]) = self.locate_in_plan(at);
        let level = |k| {
            let along = |j| self.point([i, j, k])[2] * (1.0 - s) + self.point([i + 1, j, k])[2] * s;
            along(j) * (1.0 - t) + along(j + 1) * t
        };
        (0..=self.cells[2]).map(level).collect()
    }

    /// The cell that holds a point, or the nearest one.
    pub fn locate(&self, [x, y, z]: Point) -> Location {
        let ([i, j], [s, t]) = self.locate_in_plan([x, y]);
        let (k, u) = interval(&self.levels_at([x, y]), z);
        Location { cell: [i, j, k], local: [s, t, u] }
    }

    /// The cells along one axis that touch a place in `cell`: two where it lies on the face between them.
    pub fn cells_touching(&self, axis: usize, cell: usize, local: f64) -> std::ops::Range<usize> {
        cell.saturating_sub(usize::from(local == 0.0))..(cell + 1 + usize::from(local == 1.0)).min(self.cells[axis])
    }

    /// The bricks that touch a point. Below the base of a stepped mesh, the brick above it stands in.
    pub fn bricks_touching(&self, point: Point) -> Vec<Index> {
        let Location { cell, local } = self.locate(point);
        let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| self.cells_touching(axis, cell[axis], local[axis]));
        let columns = along_x.flat_map(|i| along_y.clone().map(move |j| [i, j]));
        let cells = columns.flat_map(|[i, j]| along_z.clone().map(move |k| [i, j, k]));
        let bricks: Vec<Index> = cells.filter(|&cell| self.layer(cell).is_some()).collect();
        if bricks.is_empty() { vec![self.lowest_brick([cell[0], cell[1]])] } else { bricks }
    }
}

/// The interval of `lines` that holds a value, and how far along it the value is.
pub fn interval(lines: &[f64], value: f64) -> (usize, f64) {
    let first = lines.partition_point(|&line| line <= value).clamp(1, lines.len() - 1) - 1;
    let (before, after) = (value - lines[first], lines[first + 1] - value);
    let fraction =
        if before.min(after) < SAME_PLACE { f64::from(u8::from(after < before)) } else { before / (before + after) };
    (first, fraction)
}

/// The depths of one vertical line of nodes, from the surface down.
fn node_depths(model: &Model, levels: &Levels, floors: &[Vec<Floor>], at: [f64; 2]) -> Vec<f64> {
    let fractions = match levels {
        Levels::Stepped(depths) => return depths.clone(),
        Levels::Following(fractions) => fractions,
    };
    let base = model.ground.base().depth_at(at);
    let (ground, fills) = (
        model.ground.site.surface.depth_at(at),
        model.ground.layers.iter().filter(|layer| layer.fill.is_some()).count(),
    );
    let thinnest =
        |layer: &Layer| THINNEST * layer.meshed_thickness().min((base - ground) / model.ground.layers.len() as f64);
    let mut edges = vec![ground];
    for layer in model.ground.layers[..fills].iter().rev() {
        edges.insert(0, layer.top.depth_at(at).min(edges[0] - thinnest(layer)));
    }
    for (index, layer) in model.ground.layers.iter().enumerate().skip(fills) {
        let room_below: f64 = model.ground.layers[index + 1..].iter().map(thinnest).sum();
        edges.push(layer.bottom.depth_at(at).max(edges[index] + thinnest(layer)).min(base - room_below));
    }
    let mut depths = vec![edges[0]];
    for (number, edges) in edges.windows(2).enumerate() {
        let fractions = floors::follow(&floors[number], &model.ground.layers[number], &fractions[number], at);
        depths.extend(fractions[1..].iter().map(|fraction| edges[0] * (1.0 - fraction) + edges[1] * fraction));
    }
    depths
}
