//! `S + span H` on one value in each cell, where H may also reach loose unknowns on the faces between cells.
//!
//! Multigrid sees the cells alone: a face is taken as the weighted mean of its cells, plus a deviation that is smoothed.

use nalgebra_sparse::CsrMatrix;

use crate::gmres::Gmres;
use crate::lattice::Placement;
use crate::multigrid::{Cycle, Multigrid};
use crate::sparse::Sparse;
use crate::stencil::Stencil;
use crate::{SolverError, vector};

/// The hierarchy serves spans up to this many times longer or shorter than its own.
const SPAN_RATIO: f64 = 1.3;

pub struct Diffusion {
    multigrid: Multigrid<1>,
    storage: Stencil<1>,
    /// H with each face at the mean of its cells.
    flow: Stencil<1>,
    faces: Faces,
    /// The span of the hierarchy, unless that is out of date.
    pub(crate) span: Option<f64>,
    /// If this is true, the stencil of H serves the hierarchy alone, and products are with the H that is given.
    pub has_outdated_flow: bool,
    scaled: Vec<f64>,
    unknowns: Vec<f64>,
}

#[derive(Default)]
struct Faces {
    /// It is true if there are faces, or anything else of H that a stencil cannot hold.
    is_needed: bool,
    /// From the cells to each face, and back.
    means: Sparse,
    shares: Sparse,
    diagonal: Vec<f64>,
}

/// The entries of a slot's row, on the slots.
fn row<'a>(
    matrix: &'a CsrMatrix<f64>,
    cells: &'a Placement<1>,
    slot: usize,
) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
    let (index, (offsets, columns, values)) = (cells.source(slot), matrix.csr_data());
    let entries = if cells.slot(index) == Some(slot) { offsets[index]..offsets[index + 1] } else { 0..0 };
    entries.filter_map(move |entry| Some((cells.slot(columns[entry])?, values[entry])))
}

/// Tells whether two slots of one vertical line are more than a level apart. A stencil cannot join those.
fn skips_levels(cells: &Placement<1>, slot: usize, other: usize) -> bool {
    let run = cells.lattice.run();
    (2..run).contains(&slot.abs_diff(other)) && slot / run == other / run
}

impl Faces {
    fn new(flow: &CsrMatrix<f64>, cells: &Placement<1>) -> Self {
        let (first, count) = (cells.lattice.slots(), cells.loose.len());
        if count == 0 {
            let skips =
                (0..first).any(|slot| row(flow, cells, slot).any(|(other, _)| skips_levels(cells, slot, other)));
            return Self { is_needed: skips, ..Self::default() };
        }
        let means = Sparse::by_rows(count, |face, entries| {
            entries.extend(row(flow, cells, first + face).filter(|&(slot, _)| slot < first));
            let total: f64 = entries.iter().map(|entry| entry.1).sum();
            entries.iter_mut().for_each(|entry| entry.1 /= total);
        });
        let of_face = means.indexed(count);
        let shares = Sparse::by_rows(first, |cell, entries| {
            for face in row(flow, cells, cell).filter_map(|(slot, _)| slot.checked_sub(first)) {
                entries.extend(of_face.row(face).filter(|&(slot, _)| slot == cell).map(|(_, share)| (face, share)));
            }
        });
        Self {
            is_needed: true,
            diagonal: cells.loose.iter().map(|&index| flow.index_entry(index, index).into_value()).collect(),
            means,
            shares,
        }
    }

    /// The Galerkin product with the means.
    fn condense(&self, matrix: &CsrMatrix<f64>, cells: &Placement<1>) -> Stencil<1> {
        let (lattice, first) = (cells.lattice, cells.lattice.slots());
        let (means, shares) = (self.means.indexed(cells.loose.len()), self.shares.indexed(first));
        Stencil::by_lines(lattice, |place, target| {
            for level in 0..lattice.levels {
                let cell = lattice.slot(lattice.line(place), 0, level);
                // The entries are first summed by their slots, since finding a slot's place is slow.
                let mut sums: Vec<(usize, f64)> = Vec::with_capacity(32);
                let mut add = |slot: usize, value: f64| match sums.iter_mut().find(|sum| sum.0 == slot) {
                    Some(sum) => sum.1 += value,
                    None => sums.push((slot, value)),
                };
                for (slot, weight) in shares.row(cell).map(|(face, share)| (first + face, share)).chain([(cell, 1.0)]) {
                    for (column, value) in row(matrix, cells, slot) {
                        match column.checked_sub(first) {
                            Some(face) => means.row(face).for_each(|(cell, share)| add(cell, weight * value * share)),
                            None if slot == cell && skips_levels(cells, cell, column) => {}
                            None => add(column, weight * value),
                        }
                    }
                }
                for (slot, value) in sums {
                    let [other, _, k] = lattice.locate(slot);
                    let [i, j] = lattice.place(other);
                    let step = [(i, place[0]), (j, place[1]), (k, level)].map(|(to, from)| to as isize - from as isize);
                    // Opposite faces of a wedge join cells that are two apart, and leaving that out only stiffens.
                    target.add(level, if step.iter().all(|step| step.abs() < 2) { step } else { [0; 3] }, || [[value]]);
                }
            }
        })
    }
}

impl Diffusion {
    /// `centres` are those of the cells along x and y.
    pub fn new(cells: &Placement<1>, centres: [Vec<f64>; 2], storage: Option<&Stencil<1>>) -> Self {
        let zero = || Stencil::zero(cells.lattice);
        let mut storage = storage.cloned().unwrap_or_else(zero);
        storage.hold(&cells.free());
        Self {
            multigrid: Multigrid::new(cells, centres, Vec::new()),
            storage,
            flow: zero(),
            faces: Faces::default(),
            span: None,
            has_outdated_flow: false,
            unknowns: Vec::new(),
            scaled: vec![0.0; cells.size()],
        }
    }

    pub fn set_flow(&mut self, cells: &Placement<1>, flow: &CsrMatrix<f64>) {
        self.faces = Faces::new(flow, cells);
        self.flow = self.faces.condense(flow, cells);
        self.outdate();
    }

    pub(crate) fn outdate(&mut self) {
        self.span = None;
    }

    /// `added` goes on the diagonal of the matrix that is inverted, but not of the one that is applied.
    pub(crate) fn prepare(&mut self, span: f64, added: &[f64]) -> Result<(), SolverError> {
        if self.span.is_some_and(|own| own <= SPAN_RATIO * span && span <= SPAN_RATIO * own) {
            return Ok(());
        }
        let (mut stencil, lattice) = (self.storage.clone(), self.storage.lattice);
        stencil.add(span, &self.flow);
        let run = |line: usize| added.get(lattice.slot(line, 0, 0)..lattice.slot(line, 0, lattice.levels));
        stencil.split(&|line, key| key.values(run(line).unwrap_or_default()));
        stencil.each_kind(|line, mut target| {
            run(line)
                .into_iter()
                .flatten()
                .enumerate()
                .for_each(|(level, &value)| target.add(level, [0; 3], || [[value]]));
        });
        self.multigrid.set_stencil(stencil);
        self.multigrid.factor(Sparse::default())?;
        self.span = Some(span);
        Ok(())
    }

    /// Finds a `direction` for a residual, and may take its product off that. Where a stencil cannot hold H, the product
    /// is with the `flow` that is given here.
    pub(crate) fn precondition(
        &mut self,
        (cells, flow): (&Placement<1>, &CsrMatrix<f64>),
        span: f64,
        residual: &mut [f64],
        direction: &mut [f64],
        cycle: Cycle,
    ) {
        let (first, faces) = (self.storage.lattice.slots(), &self.faces);
        let (in_cells, on_faces) = direction.split_at_mut(first);
        vector::copy(&mut self.scaled[..first], residual);
        faces.shares.add_product(&mut self.scaled, 1.0, &residual[first..]);
        self.multigrid.cycle(&mut self.scaled[..first], in_cells, Cycle { keeps_residual: false, ..cycle });
        let per_span = if span > 0.0 { 1.0 / span } else { 0.0 };
        vector::each_piece(on_faces, |piece, range| {
            piece
                .iter_mut()
                .zip(range)
                .for_each(|(value, face)| *value = per_span * residual[first + face] / faces.diagonal[face]);
        });
        faces.means.add_product(on_faces, 1.0, in_cells);
        if !cycle.keeps_residual {
            return;
        }
        self.storage.subtract_product(residual, direction);
        if !faces.is_needed && !self.has_outdated_flow {
            vector::each_piece(&mut self.scaled, |piece, range| {
                piece.iter_mut().zip(&direction[range]).for_each(|(scaled, value)| *scaled = span * value)
            });
            self.flow.subtract_product(residual, &self.scaled);
        } else {
            // The values go in the order of the caller, with zeros for the held ones.
            let (start, unknowns) = (cells.unknowns.start, &mut self.unknowns);
            unknowns.resize(flow.ncols() - start, 0.0);
            cells.gather(direction, unknowns);
            let (offsets, columns, values) = flow.csr_data();
            vector::each_piece(residual, |piece, slots| {
                for (rest, slot) in piece.iter_mut().zip(slots) {
                    let index = cells.source(slot);
                    if cells.unknowns.contains(&index) {
                        let row = offsets[index]..offsets[index + 1];
                        let terms = columns[row.clone()].iter().zip(&values[row]);
                        *rest -= span * terms.map(|(column, value)| value * unknowns[column - start]).sum::<f64>();
                    }
                }
            });
        }
    }

    /// Replaces a right side of H alone by the solution, to within the part `reduction` of its weighted norm.
    pub fn solve_flow(
        &mut self,
        cells: &Placement<1>,
        flow: &CsrMatrix<f64>,
        vector: &mut [f64],
        (weights, reduction): (&[f64], f64),
    ) -> Result<(), SolverError> {
        self.prepare(1.0, &[])?;
        let [mut residual, mut solution, mut arranged] = [(); 3].map(|()| vec![0.0; cells.size()]);
        cells.arrange(vector, &mut residual);
        cells.arrange(weights, &mut arranged);
        let mut gmres = Gmres::default();
        gmres.solve(&mut residual, &mut solution, (&arranged, reduction), |residual, direction| {
            self.precondition(
                (cells, flow),
                1.0,
                residual,
                direction,
                Cycle { smooths_twice: true, keeps_residual: true },
            )
        })?;
        cells.each_unknown(vector, |value, slot| *value = solution[slot]);
        Ok(())
    }
}
