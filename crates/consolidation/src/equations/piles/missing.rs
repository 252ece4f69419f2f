//! The compliance of the ground next to a pile that the mesh is too coarse to show.
//!
//! It is found as reservoir simulators find a well index. On a patch of the mesh, Laplace's equation is solved for a
//! unit load spread over the pile, with the exact solution on the patch's edge. What that falls short of the exact
//! solution at the pile, over the shear modulus, goes in series with the pile's spring.

use std::f64::consts::{PI, TAU};

use downdrag_mesh::Grid;
use downdrag_model::{Coupling, Model, Pile};
use downdrag_solver::{Ldl, SolverError};

use super::footprint::{self, Samples};
use crate::equations::sparse;

/// Neighbours count within this many bricks; further ones the mesh sees well enough.
const NEAR: f64 = 2.5;
/// The bricks between the outermost sample and the edge of a patch.
const MARGIN: f64 = 3.0;
const MOST_LINES: usize = 40;

/// Each is a displacement times the shear modulus, over the load.
#[derive(Default)]
pub struct Missing {
    /// What each pile nearby adds per length of shaft, this one included, and the depth that it reaches.
    shaft: Vec<[f64; 2]>,
    pub tip: f64,
}

impl Missing {
    pub fn new(model: &Model, grid: &Grid, pile: &Pile) -> Result<Self, SolverError> {
        if pile.coupling == Coupling::Node {
            return Ok(Self::default());
        }
        let (column, local) = grid.locate_in_plan(pile.at);
        let widths = |axis: usize| {
            grid.cells_touching(axis, column[axis], local[axis])
                .map(move |cell| grid.lines[axis][cell + 1] - grid.lines[axis][cell])
        };
        let brick = (0..2).flat_map(widths).fold(0.0, f64::max);
        let (radius, distance) = (pile.section.radius(), |[x, y]: [f64; 2]| (x - pile.at[0]).hypot(y - pile.at[1]));
        let plan = |reach: f64| [0, 1].map(|axis| lines_round(&grid.lines[axis], pile.at[axis], reach + radius));

        // Taking the friction of close neighbours as equal to this pile's makes a whole group right, too.
        let [x, y] = plan((NEAR + MARGIN) * brick);
        let line_load = |distance: f64| -distance.max(radius).ln() / TAU;
        let patch = Patch::solve([x, y, vec![0.0]], &footprint::perimeter(pile, pile.at), 0.0, |[x, y, _]| {
            line_load(distance([x, y]))
        })?;
        let mut shaft = Vec::new();
        for other in model.piles.iter().filter(|other| other.coupling == Coupling::Perimeter) {
            let piles = other.count as f64 * model.site.share(other.at, other.at);
            for image in images(model, other.at).filter(|&image| distance(image) <= NEAR * brick) {
                let short = line_load(distance(image)) - patch.mean(&footprint::perimeter(other, image), 0.0);
                shaft.push([piles * short, other.length]);
            }
        }

        let mut tip = 0.0;
        if !pile.on_base && pile.tip.capacity() > 0.0 {
            let ([x, y], level, end) = (plan(MARGIN * brick), -pile.length, footprint::end(pile));
            let z = lines_round(&grid.levels_at(pile.at), level, MARGIN * brick + radius);
            let patch =
                Patch::solve([x, y, z], &end, level, |[x, y, z]| 1.0 / (4.0 * PI * distance([x, y]).hypot(z - level)))?;
            tip = pile.count as f64 * (1.0 / (8.0 * radius) - patch.mean(&end, level)).max(0.0);
        }
        Ok(Self { shaft, tip })
    }

    pub fn shaft_at(&self, depth: f64) -> f64 {
        self.shaft.iter().filter(|[_, reaches]| *reaches >= depth).map(|[short, _]| short).sum::<f64>().max(0.0)
    }
}

/// A place and its reflections in the sides that are on rollers.
fn images(model: &Model, at: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    let [along_x, along_y]: [Vec<f64>; 2] = [0, 1].map(|axis| {
        let mirrors =
            (0..2).filter(|&end| !model.site.free[axis][end]).map(|end| 2.0 * model.site.extent[axis][end] - at[axis]);
        mirrors.chain([at[axis]]).collect()
    });
    along_x.into_iter().flat_map(move |x| along_y.clone().into_iter().map(move |y| [x, y]))
}

/// The grid lines that cover `reach` each way from `centre`, carried past the ends by reflection.
fn lines_round(lines: &[f64], centre: f64, reach: f64) -> Vec<f64> {
    let cells = lines.len() as i64 - 1;
    let line = |n: i64| {
        let (lap, within) = (n.div_euclid(2 * cells), n.rem_euclid(2 * cells));
        let reflected = if within <= cells {
            lines[within as usize]
        } else {
            2.0 * lines[cells as usize] - lines[(2 * cells - within) as usize]
        };
        reflected + 2.0 * lap as f64 * (lines[cells as usize] - lines[0])
    };
    let start = lines.partition_point(|&line| line <= centre) as i64 - 1;
    let walk = |from: i64, step: i64| {
        let is_far = |n: i64| (line(n) - centre).abs() >= reach * (1.0 - 1e-9);
        (0..MOST_LINES as i64)
            .map(|count| from + step * count)
            .find(|&n| is_far(n))
            .unwrap_or(from + step * MOST_LINES as i64)
    };
    (walk(start, -1)..=walk(start + 1, 1)).map(line).collect()
}

/// A solution of Laplace's equation on rectangular bricks. An axis with one line is left out.
struct Patch {
    lines: [Vec<f64>; 3],
    values: Vec<f64>,
}

impl Patch {
    fn solve(
        lines: [Vec<f64>; 3],
        load: &Samples,
        level: f64,
        on_edge: impl Fn([f64; 3]) -> f64,
    ) -> Result<Self, SolverError> {
        let counts = [0, 1, 2].map(|axis| lines[axis].len());
        let nodes: Vec<[usize; 3]> = (0..counts.iter().product())
            .map(|n: usize| [n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]])
            .collect();
        let mut patch = Self { values: vec![0.0; nodes.len()], lines };
        let is_on_edge = |node: [usize; 3]| (0..3).any(|axis| counts[axis] > 1 && node[axis] % (counts[axis] - 1) == 0);
        let (mut forces, mut entries) = (vec![0.0; nodes.len()], Vec::new());
        patch.weights(load, level).for_each(|(node, weight)| forces[node] += weight);
        for (row, &node) in nodes.iter().enumerate() {
            let value_at = |node: [usize; 3]| on_edge([0, 1, 2].map(|axis| patch.lines[axis][node[axis]]));
            if is_on_edge(node) {
                entries.push((row, row, 1.0));
                forces[row] = value_at(node);
                continue;
            }
            let [x, y, z] = [0, 1, 2].map(|axis| line_matrices(&patch.lines[axis], node[axis]));
            for (&(i, kx, mx), &(j, ky, my), &(k, kz, mz)) in
                x.iter().flat_map(|x| y.iter().flat_map(|y| z.iter().map(move |z| (x, y, z))).collect::<Vec<_>>())
            {
                let stiffness = kx * my * mz + mx * ky * mz + mx * my * kz;
                if is_on_edge([i, j, k]) {
                    forces[row] -= stiffness * value_at([i, j, k]);
                } else {
                    entries.push((row, patch.number([i, j, k]), stiffness));
                }
            }
        }
        let matrix = sparse::from_entries([nodes.len(); 2], entries);
        let mut ldl = Ldl::analyse(
            &[matrix.pattern()],
            &nodes.iter().map(|node| node.map(|index| index as i32)).collect::<Vec<_>>(),
        );
        ldl.factor(&[(1.0, &matrix)])?;
        ldl.solve(&mut forces);
        patch.values = forces;
        Ok(patch)
    }

    fn number(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.lines[0].len() * (j + self.lines[1].len() * k)
    }

    fn weights(&self, samples: &Samples, level: f64) -> impl Iterator<Item = (usize, f64)> {
        samples.iter().flat_map(move |&([x, y], weight)| {
            let places = [(0, x), (1, y), (2, level)].map(|(axis, at)| {
                if self.lines[axis].len() > 1 { downdrag_mesh::interval(&self.lines[axis], at) } else { (0, 0.0) }
            });
            let shares = downdrag_mechanics::brick::shape(places.map(|(_, local)| local));
            let corners = Grid::corner_nodes(places.map(|(cell, _)| cell))
                .into_iter()
                .zip(shares)
                .filter(|&(_, share)| share > 0.0);
            corners.map(move |(node, share)| (self.number(node), weight * share))
        })
    }

    fn mean(&self, samples: &Samples, level: f64) -> f64 {
        self.weights(samples, level).map(|(node, weight)| weight * self.values[node]).sum()
    }
}

/// One inner row of the stiffness and mass matrices of linear elements on a line, as (column, stiffness, mass).
fn line_matrices(lines: &[f64], node: usize) -> Vec<(usize, f64, f64)> {
    if lines.len() == 1 {
        return vec![(0, 0.0, 1.0)];
    }
    let (before, after) = (lines[node] - lines[node - 1], lines[node + 1] - lines[node]);
    vec![
        (node - 1, -1.0 / before, before / 6.0),
        (node, 1.0 / before + 1.0 / after, (before + after) / 3.0),
        (node + 1, -1.0 / after, after / 6.0),
    ]
}
