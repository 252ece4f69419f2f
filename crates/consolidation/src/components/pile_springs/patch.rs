//! A small piece of the mesh under a unit load, with the exact solution on its edge and a shear modulus of 1.

use std::f64::consts::PI;

use downdrag_mechanics::brick::{Brick, shape};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mesh::{Grid, Index, Point, interval};
use downdrag_solver::{Ldl, SolverError};

use crate::domain::footprint::Samples;
use crate::sparse::{self, Entry};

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
            let [wide, long] = [0, 1].map(|axis| patch.lines[axis][cell[axis] + 1] - patch.lines[axis][cell[axis]]);
            let corners = Grid::corner_nodes(cell).map(|node| patch.number(node));
            for (a, b) in (0..16).map(|pair| (pair / 4, pair % 4)) {
                // These are the stiffness and mass of a linear element of unit length.
                let [(kx, mx), (ky, my)] =
                    [1, 2].map(|bit| if (a ^ b) & bit == 0 { (1.0, 1.0 / 3.0) } else { (-1.0, 1.0 / 6.0) });
                entries.push((corners[a], corners[b], kx * my * long / wide + mx * ky * wide / long));
            }
        }
        patch.solve(entries, load, 0.0, |[x, y, _]| [on_edge([x, y])])
    }

    /// Gives a vertical load round `centre`, with Kelvin's solution on the edge.
    pub fn elastic(lines: [Vec<f64>; 3], load: &Samples, centre: Point, nu: f64) -> Result<Self, SolverError> {
        let patch = Self { lines, values: Vec::new() };
        let soil = Elastic::new(2.0 * (1.0 + nu), nu);
        let mut entries = Vec::new();
        for nodes in patch.indices(1).map(Grid::corner_nodes) {
            let brick = Brick::new(&nodes.map(|node| patch.point(node))).map_err(|_| SolverError::Singular)?;
            for (a, row) in nodes.map(|node| 3 * patch.number(node)).into_iter().enumerate() {
                for (node, block) in nodes.into_iter().zip((0..8).map(|b| brick.stiffness(a, b, &soil))) {
                    entries.extend((0..9).map(|n| (row + n / 3, 3 * patch.number(node) + n % 3, block[n / 3][n % 3])));
                }
            }
        }
        patch.solve(entries, load, centre[2], |point| {
            let arm = [0, 1, 2].map(|axis| point[axis] - centre[axis]);
            let distance = arm[0].hypot(arm[1]).hypot(arm[2]);
            let along_load = [0.0, 0.0, 3.0 - 4.0 * nu];
            [0, 1, 2].map(|axis| {
                (along_load[axis] + arm[axis] * arm[2] / distance.powi(2)) / (16.0 * PI * (1.0 - nu) * distance)
            })
        })
    }

    /// Each node has `N` unknowns, of which the last is vertical.
    fn solve<const N: usize>(
        mut self,
        entries: Vec<Entry>,
        load: &Samples,
        level: f64,
        on_edge: impl Fn(Point) -> [f64; N],
    ) -> Result<Self, SolverError> {
        let is_on_edge = |node: Index| {
            (0..3).any(|axis| self.lines[axis].len() > 1 && node[axis].is_multiple_of(self.lines[axis].len() - 1))
        };
        let held = self
            .indices(0)
            .flat_map(|node| if is_on_edge(node) { on_edge(self.point(node)).map(Some) } else { [None; N] });
        let held: Vec<Option<f64>> = held.collect();
        let mut forces = vec![0.0; held.len()];
        self.weights(load, level).for_each(|(node, weight)| forces[N * node + N - 1] += weight);
        entries.iter().for_each(|&(row, column, value)| forces[row] -= value * held[column].unwrap_or(0.0));
        forces.iter_mut().zip(&held).for_each(|(force, held)| *force = held.unwrap_or(*force));
        let free = entries.into_iter().filter(|&(row, column, _)| held[row].or(held[column]).is_none());
        let matrix = sparse::from_entries(
            [held.len(); 2],
            free.chain((0..held.len()).filter(|&row| held[row].is_some()).map(|row| (row, row, 1.0))),
        );
        let positions: Vec<_> = self.indices(0).flat_map(|node| [node.map(|index| index as i32); N]).collect();
        let mut ldl = Ldl::analyse(&[matrix.pattern()], &positions);
        ldl.factor(&[(1.0, &matrix)])?;
        ldl.solve(&mut forces);
        self.values = forces.into_iter().skip(N - 1).step_by(N).collect();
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

    fn weights(&self, samples: &Samples, level: f64) -> impl Iterator<Item = (usize, f64)> {
        samples.iter().flat_map(move |&([x, y], weight)| {
            let place = |(axis, at): (usize, f64)| {
                if self.lines[axis].len() > 1 { interval(&self.lines[axis], at) } else { (0, 0.0) }
            };
            let places = [(0, x), (1, y), (2, level)].map(place);
            let corners =
                Grid::corner_nodes(places.map(|(cell, _)| cell)).into_iter().zip(shape(places.map(|(_, local)| local)));
            corners.filter(|&(_, share)| share > 0.0).map(move |(node, share)| (self.number(node), weight * share))
        })
    }

    pub fn mean(&self, samples: &Samples, level: f64) -> f64 {
        self.weights(samples, level).map(|(node, weight)| weight * self.values[node]).sum()
    }
}
