//! A matrix between one value in each cell and three at each of its corners.

use nalgebra_sparse::CsrMatrix;

use crate::kinds::Kinds;
use crate::lanes::{self, Entry, Lanes, WithLanes};
use crate::lattice::{LANES, Lattice, Placement};
use crate::{parallel, sparse};

pub struct Coupling<T> {
    nodes: Lattice<3>,
    cells: Lattice<1>,
    /// Lines of cells of one kind share their entries.
    kinds: Kinds,
    /// By kind, corner and chunk.
    entries: Vec<[[T; LANES]; 3]>,
}

impl Coupling<f64> {
    /// Corner `a` is at the high end of axis `d` when bit `d` of `a` is set.
    pub fn new(
        nodes: Lattice<3>,
        cells: Lattice<1>,
        kinds: Kinds,
        of_cell: impl Fn([usize; 3]) -> [[f64; 3]; 8] + Sync,
    ) -> Self {
        let chunks = cells.chunks();
        let entries = kinds.table(8 * chunks, [[0.0; LANES]; 3], |line, entries| {
            let [i, j] = cells.place(line);
            for k in 0..cells.levels {
                for (corner, values) in of_cell([i, j, k]).into_iter().enumerate() {
                    (0..3).for_each(|axis| entries[corner * chunks + k / LANES][axis][k % LANES] = values[axis]);
                }
            }
        });
        Self { nodes, cells, kinds, entries }
    }

    pub(crate) fn rounded(&self) -> Coupling<f32> {
        let round = |entry: &[[f64; LANES]; 3]| entry.map(|lanes| lanes.map(|value| value as f32));
        Coupling {
            nodes: self.nodes,
            cells: self.cells,
            kinds: self.kinds.clone(),
            entries: parallel::tabulate(self.entries.len(), [[0.0; LANES]; 3], 4096, |index| {
                round(&self.entries[index])
            }),
        }
    }

    /// From the caller's unknowns at the nodes to those in the cells, in a square matrix of this size.
    pub fn to_matrix(&self, nodes: &Placement<3>, cells: &Placement<1>, size: usize) -> CsrMatrix<f64> {
        sparse::by_rows([size; 2], |index, entries| {
            let Some(slot) = cells.slot(index).filter(|&slot| slot < self.cells.slots()) else { return };
            let [line, _, k] = self.cells.locate(slot);
            for (corner, axis) in (0..24).map(|n| (n / 3, n % 3)) {
                let node = self.nodes.slot(self.corner_line(line, corner), axis, k + (corner >> 2));
                entries.push((nodes.source(node), self.of_corner(line, corner)[k / LANES][axis][k % LANES]));
            }
        })
    }
}

impl<T: Entry> Coupling<T> {
    #[inline(always)]
    fn of_corner(&self, line: usize, corner: usize) -> &[[[T; LANES]; 3]] {
        &self.entries[(8 * self.kinds.of(line) + corner) * self.cells.chunks()..][..self.cells.chunks()]
    }

    #[inline(always)]
    fn corner_line(&self, line: usize, corner: usize) -> usize {
        let [i, j] = self.cells.place(line);
        self.nodes.line([i + (corner & 1), j + (corner >> 1 & 1)])
    }

    pub fn add_to_cells(&self, sums: &mut [f64], at_nodes: &[f64]) {
        let lines = parallel::share(self.cells.lines(), 500_usize.div_ceil(self.cells.line_slots()));
        parallel::each_chunk(&mut sums[..self.cells.slots()], lines * self.cells.line_slots(), |task, sums| {
            lanes::dispatch(ToCells(Task { coupling: self, first: task * lines, sums, values: at_nodes }))
        });
    }

    pub fn add_to_nodes(&self, sums: &mut [f64], in_cells: &[f64]) {
        let lines = self.nodes.lines_per_task();
        parallel::each_chunk(&mut sums[..self.nodes.slots()], lines * self.nodes.line_slots(), |task, sums| {
            lanes::dispatch(ToNodes(Task { coupling: self, first: task * lines, sums, values: in_cells }))
        });
    }
}

struct Task<'a, T> {
    coupling: &'a Coupling<T>,
    first: usize,
    sums: &'a mut [f64],
    values: &'a [f64],
}

struct ToCells<'a, T>(Task<'a, T>);
struct ToNodes<'a, T>(Task<'a, T>);

impl<T: Entry> WithLanes for ToCells<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Task { coupling, first, sums, values } = self.0;
        let (size, chunks) = (coupling.nodes.line_slots(), coupling.cells.chunks());
        for (line, sums) in (first..).zip(sums.chunks_mut(coupling.cells.line_slots())) {
            let [sums] = lanes::runs_mut(sums, 0, chunks);
            for corner in 0..8 {
                let values =
                    lanes::runs::<3>(&values[coupling.corner_line(line, corner) * size..][..size], corner >> 2, chunks);
                for (chunk, (sum, entries)) in sums.iter_mut().zip(coupling.of_corner(line, corner)).enumerate() {
                    for axis in 0..3 {
                        *sum = lanes.plus_product(*sum, T::load(lanes, &entries[axis]), values[axis][chunk]);
                    }
                }
            }
        }
    }
}

impl<T: Entry> WithLanes for ToNodes<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Task { coupling, first, sums, values } = self.0;
        let Coupling { nodes, cells, .. } = coupling;
        for (line, sums) in (first..).zip(sums.chunks_mut(nodes.line_slots())) {
            for corner in 0..8 {
                let step = [-(corner as isize & 1), -(corner as isize >> 1 & 1)];
                let Some(cell) = cells.beside(nodes.place(line), step) else { continue };
                let cell = cells.line(cell);
                let [values] = lanes::runs(&values[cell * cells.run()..][..cells.run()], 0, cells.chunks());
                let sums = lanes::runs_mut::<3>(sums, corner >> 2, cells.chunks());
                for (chunk, (value, entries)) in values.iter().zip(coupling.of_corner(cell, corner)).enumerate() {
                    for axis in 0..3 {
                        sums[axis][chunk] =
                            lanes.plus_product(sums[axis][chunk], T::load(lanes, &entries[axis]), *value);
                    }
                }
            }
        }
    }
}
