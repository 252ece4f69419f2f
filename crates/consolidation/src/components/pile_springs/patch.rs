//! A small piece of the mesh under a unit load, with the exact solution on its edge and a shear modulus of 1.

use std::f64::consts::PI;

use downdrag_mechanics::brick::{Cuboid, shape};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mesh::{Grid, Index, Point, interval};
use downdrag_solver::{Lattice, Layout, Ldl, Placement, Saddle, SolverError, Stencil};

use crate::domain::footprint::Samples;
use crate::sparse::{self, Entry};

/// The iterative solver may leave this part of the forces.
const REDUCTION: f64 = 1e-7;

/// A patch is made of rectangular bricks, or of rectangles if there is one line along z.
pub struct Patch {
    lines: [Vec<f64>; 3],
    /// This is the vertical movement of each node.
    values: Vec<f64>,
}

impl Patch {
    /// A long vertical line load shears the ground in plan, by Laplace's equation.
    pub fn plane(
        [x, y]: [Vec<f64>; 2],
        load: &Samples,
        on_edge: impl Fn([f64; 2]) -> f64,
    ) -> Result<Self, SolverError> {
        let patch = Self { lines: [x, y, vec![0.0]], values: Vec::new() };
        let mut entries = Vec::new();
        for cell in patch.indices(1) {
            let [wide, long] = [0, 1].map(|axis| patch.width(axis, cell[axis]));
            let corners = Grid::corner_nodes(cell).map(|node| patch.number(node));
            for (a, b) in (0..16).map(|pair| (pair / 4, pair % 4)) {
                // These are the stiffness and mass of a linear element of unit length.
                let [(kx, mx), (ky, my)] =
                    [1, 2].map(|bit| if (a ^ b) & bit == 0 { (1.0, 1.0 / 3.0) } else { (-1.0, 1.0 / 6.0) });
                entries.push((corners[a], corners[b], kx * my * long / wide + mx * ky * wide / long));
            }
        }
        patch.solve_plane(entries, load, on_edge)
    }

    /// Gives a vertical load round `centre`, with Kelvin's solution on the edge.
    pub fn elastic(lines: [Vec<f64>; 3], load: &Samples, centre: Point, nu: f64) -> Result<Self, SolverError> {
        let patch = Self { lines, values: Vec::new() };
        let soil = Elastic::new(2.0 * (1.0 + nu), nu);
        let kelvin = |point: Point| {
            let arm = [0, 1, 2].map(|axis| point[axis] - centre[axis]);
            let distance = arm[0].hypot(arm[1]).hypot(arm[2]);
            let along_load = [0.0, 0.0, 3.0 - 4.0 * nu];
            [0, 1, 2].map(|axis| {
                (along_load[axis] + arm[axis] * arm[2] / distance.powi(2)) / (16.0 * PI * (1.0 - nu) * distance)
            })
        };
        let layout = patch.layout();
        let mut stiffness = Stencil::zero(layout.nodes.lattice);
        stiffness.add_cells(|cell| {
            let brick = Cuboid::new([0, 1, 2].map(|axis| patch.width(axis, cell[axis])));
            Some(move |a, b| brick.stiffness(a, b, &soil))
        });
        let mut values = vec![[0.0; 3]; 2 * patch.indices(0).count()];
        let mut forces = values.clone();
        for node in patch.indices(0).filter(|&node| patch.is_on_edge(node)) {
            values[patch.rank(node)] = kelvin(patch.point(node));
        }
        patch.weights(load, centre[2]).for_each(|(node, weight)| forces[patch.rank(node)][2] += weight);
        let [mut on_edge, mut resisted] = [(); 2].map(|()| vec![0.0; layout.nodes.lattice.slots()]);
        layout.nodes.spread(values.as_flattened(), &mut on_edge);
        stiffness.subtract_product(&mut resisted, &on_edge);
        layout.nodes.collect(&resisted, forces.as_flattened_mut());

        let mut solver = Saddle::new(&layout, &[], None);
        solver.set_stencil(&layout, stiffness, &[]);
        solver.set_rest(&layout, &[])?;
        solver.solve(&layout, None, forces.as_flattened_mut(), (&vec![1.0; 3 * values.len()], REDUCTION), true)?;
        let of_node = |node| if patch.is_on_edge(node) { &values } else { &forces }[patch.rank(node)][2];
        Ok(Self { values: patch.indices(0).map(of_node).collect(), ..patch })
    }

    fn width(&self, axis: usize, cell: usize) -> f64 {
        self.lines[axis][cell + 1] - self.lines[axis][cell]
    }

    fn is_on_edge(&self, node: Index) -> bool {
        (0..3).any(|axis| self.lines[axis].len() > 1 && node[axis].is_multiple_of(self.lines[axis].len() - 1))
    }

    /// Gives a node's place in a list that has the inner nodes first, and room for all nodes after those.
    fn rank(&self, node @ [i, j, k]: Index) -> usize {
        let [x, y, z] = self.lines.each_ref().map(|lines| lines.len() - 2);
        if self.is_on_edge(node) { x * y * z + self.number(node) } else { i - 1 + x * (j - 1 + y * (k - 1)) }
    }

    fn layout(&self) -> Layout {
        let [x, y, z] = self.lines.each_ref().map(Vec::len);
        let inner = 0..3 * (x - 2) * (y - 2) * (z - 2);
        let freedoms = |node: Index| [0, 1, 2].map(|axis| 3 * self.rank(node) + axis);
        Layout {
            nodes: Placement::new(Lattice { plan: [x, y], levels: z }, inner.clone(), inner, freedoms),
            cells: Placement::new(Lattice { plan: [0, 0], levels: 0 }, 0..0, 0..0, |_| [0]),
            lines: [self.lines[0].clone(), self.lines[1].clone()],
        }
    }

    /// Solves for one unknown at each node.
    fn solve_plane(
        mut self,
        entries: Vec<Entry>,
        load: &Samples,
        on_edge: impl Fn([f64; 2]) -> f64,
    ) -> Result<Self, SolverError> {
        let on_edge = |[i, j, _]: Index| on_edge([self.lines[0][i], self.lines[1][j]]);
        let held: Vec<Option<f64>> = self.indices(0).map(|node| self.is_on_edge(node).then(|| on_edge(node))).collect();
        let mut forces = vec![0.0; held.len()];
        self.weights(load, 0.0).for_each(|(node, weight)| forces[self.number(node)] += weight);
        entries.iter().for_each(|&(row, column, value)| forces[row] -= value * held[column].unwrap_or(0.0));
        forces.iter_mut().zip(&held).for_each(|(force, held)| *force = held.unwrap_or(*force));
        let free = entries.into_iter().filter(|&(row, column, _)| held[row].or(held[column]).is_none());
        let matrix = sparse::from_entries(
            [held.len(); 2],
            free.chain((0..held.len()).filter(|&row| held[row].is_some()).map(|row| (row, row, 1.0))),
        );
        let positions: Vec<_> = self.indices(0).map(|node| node.map(|index| index as i32)).collect();
        let mut ldl = Ldl::analyse(&[matrix.pattern()], &positions);
        ldl.factor(&[(1.0, &matrix)])?;
        ldl.solve(&mut forces);
        self.values = forces;
        Ok(self)
    }

    /// Gives the nodes in order, or with `less` = 1 the cells.
    fn indices(&self, less: usize) -> impl Iterator<Item = Index> + use<> {
        let [x, y, z] = [0, 1, 2].map(|axis| (self.lines[axis].len() - less).max(1));
        (0..x * y * z).map(move |n| [n % x, n / x % y, n / x / y])
    }

    fn number(&self, [i, j, k]: Index) -> usize {
        i + self.lines[0].len() * (j + self.lines[1].len() * k)
    }

    fn point(&self, node: Index) -> Point {
        [0, 1, 2].map(|axis| self.lines[axis][node[axis]])
    }

    fn weights(&self, samples: &Samples, level: f64) -> impl Iterator<Item = (Index, f64)> {
        samples.iter().flat_map(move |&([x, y], weight)| {
            let place = |(axis, at): (usize, f64)| {
                if self.lines[axis].len() > 1 { interval(&self.lines[axis], at) } else { (0, 0.0) }
            };
            let places = [(0, x), (1, y), (2, level)].map(place);
            let corners =
                Grid::corner_nodes(places.map(|(cell, _)| cell)).into_iter().zip(shape(places.map(|(_, local)| local)));
            corners.filter(|&(_, share)| share > 0.0).map(move |(node, share)| (node, weight * share))
        })
    }

    pub fn mean(&self, samples: &Samples, level: f64) -> f64 {
        self.weights(samples, level).map(|(node, weight)| weight * self.values[self.number(node)]).sum()
    }
}
