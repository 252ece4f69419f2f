//! The iterative solver for `[K, -Q; -Q', -(S + span H)]`, with K on the nodes of a grid and the rest on its cells.
//!
//! GMRES is preconditioned by one multigrid cycle for the cells, in which a diagonal stands for `Q' inv(K) Q`, and then
//! one for the nodes: the fixed-stress split.

use nalgebra_sparse::CsrMatrix;

use crate::coupling::Coupling;
use crate::diffusion::Diffusion;
use crate::gmres::Gmres;
use crate::lattice::Placement;
use crate::multigrid::{Cycle, Multigrid};
use crate::sparse::Sparse;
use crate::stencil::Stencil;
use crate::{Position, SolverError, vector};

/// Where the caller's values lie.
pub struct Layout {
    pub nodes: Placement<3>,
    pub cells: Placement<1>,
    /// The coordinates of the lines of nodes along x and y.
    pub lines: [Vec<f64>; 2],
}

impl Layout {
    pub fn centres(&self) -> [Vec<f64>; 2] {
        self.lines.each_ref().map(|lines| lines.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect())
    }
}

struct Cells {
    diffusion: Diffusion,
    coupling: Coupling<f32>,
    compliance: Vec<f64>,
}

/// The preconditioner.
struct Split {
    stiffness: Multigrid<3>,
    /// Each is the slot of a node that shares a loose unknown, and the slot of that unknown.
    sharing: Vec<[usize; 2]>,
    cells: Option<Cells>,
}

pub struct Saddle {
    split: Split,
    /// The stencil's entries for the loose unknowns that nodes share.
    shared: Sparse,
    gmres: Gmres,
    /// The residual, the solution and the weights, in slots.
    vectors: [Vec<f64>; 3],
}

impl Saddle {
    /// With no Q and S it solves K alone. `positions` count half intervals of the grid.
    pub fn new(layout: &Layout, positions: &[Position], cells: Option<(&Coupling<f64>, &Stencil<1>)>) -> Self {
        let nodes = &layout.nodes;
        let size = nodes.size() + cells.map_or(0, |_| layout.cells.size());
        let split = Split {
            stiffness: Multigrid::new(
                nodes,
                layout.lines.clone(),
                nodes.loose.iter().map(|&index| positions[index]).collect(),
            ),
            sharing: nodes.shared.iter().filter_map(|&[slot, index]| Some([slot, nodes.slot(index)?])).collect(),
            cells: cells.map(|(coupling, storage)| Cells {
                diffusion: Diffusion::new(&layout.cells, layout.centres(), Some(storage)),
                coupling: coupling.rounded(),
                compliance: vec![0.0; layout.cells.size()],
            }),
        };
        Self { split, shared: Sparse::default(), gmres: Gmres::default(), vectors: [(); 3].map(|()| vec![0.0; size]) }
    }

    /// The bulk of K, and the diagonal that stands for `Q' inv(K) Q`. `set_rest` must follow.
    pub fn set_stencil(&mut self, layout: &Layout, stencil: Stencil<3>, compliance: &[f64]) {
        self.shared = stencil.shared_part(&layout.nodes);
        self.split.stiffness.set_stencil(stencil);
        if let Some(cells) = &mut self.split.cells {
            layout.cells.arrange(compliance, &mut cells.compliance);
            cells.diffusion.outdate();
        }
    }

    /// The rest of K, as a sum.
    pub fn set_rest(&mut self, layout: &Layout, matrices: &[&CsrMatrix<f64>]) -> Result<(), SolverError> {
        let (nodes, shared) = (&layout.nodes, self.shared.indexed(layout.nodes.size()));
        self.split.stiffness.factor(Sparse::by_rows(nodes.size(), |slot, entries| {
            let index = nodes.source(slot);
            for matrix in matrices.iter().filter(|_| nodes.slot(index) == Some(slot)) {
                let (offsets, columns, values) = matrix.csr_data();
                let row = offsets[index]..offsets[index + 1];
                entries.extend(row.filter_map(|entry| Some((nodes.slot(columns[entry])?, values[entry]))));
            }
            entries.extend(shared.row(slot));
        }))
    }

    /// Adds springs to K, after `set_rest` and in place of those that it added before. Each row gives the stretch of one.
    /// The hierarchy does not know of them, so they should only correct softer springs in the rest.
    pub fn harden(&mut self, layout: &Layout, stretches: &CsrMatrix<f64>, excess: &[f64]) -> Result<(), SolverError> {
        let in_slots = Sparse::by_rows(stretches.nrows(), |spring, entries| {
            let stretch = stretches.row(spring);
            let terms = stretch.col_indices().iter().zip(stretch.values());
            entries.extend(terms.filter_map(|(&index, &weight)| Some((layout.nodes.slot(index)?, weight))));
        });
        self.split.stiffness.harden(&in_slots, excess)
    }

    pub fn set_flow(&mut self, layout: &Layout, flow: &CsrMatrix<f64>) {
        if let Some(cells) = &mut self.split.cells {
            cells.diffusion.set_flow(&layout.cells, flow);
        }
    }

    /// The span for which the hierarchy of the cells was last built.
    pub fn prepared_span(&self) -> Option<f64> {
        self.split.cells.as_ref()?.diffusion.span
    }

    /// Builds that hierarchy, unless it already serves this span.
    pub fn prepare(&mut self, span: f64) -> Result<(), SolverError> {
        self.split.cells.as_mut().map_or(Ok(()), |cells| cells.diffusion.prepare(span, &cells.compliance))
    }

    /// Replaces a right side by a solution that leaves the part `reduction` of it, in the norm of the `weights`.
    /// The `flow` is the span and H, if there are cells. Gives the number of iterations. To smooth twice in a cycle pays
    /// only where many digits are wanted.
    pub fn solve(
        &mut self,
        layout: &Layout,
        flow: Option<(f64, &CsrMatrix<f64>)>,
        vector: &mut [f64],
        (weights, reduction): (&[f64], f64),
        smooths_twice: bool,
    ) -> Result<usize, SolverError> {
        flow.map_or(Ok(()), |(span, _)| self.prepare(span))?;
        let Self { split, gmres, vectors: [residual, solution, arranged], .. } = self;
        split.arrange(layout, vector, residual);
        split.arrange(layout, weights, arranged);
        vector::clear(solution);
        let cycle = Cycle { smooths_twice, keeps_residual: true };
        let iterations = gmres.solve(residual, solution, (arranged, reduction), |residual, direction| {
            split.cycle(layout, flow, residual, direction, cycle)
        })?;
        split.each_unknown(layout, solution, vector, |value, solved| *value = solved);
        Ok(iterations)
    }

    /// Adds to the `values` what one cycle makes of a right side. It is for callers who iterate by themselves.
    pub fn add_cycle(
        &mut self,
        layout: &Layout,
        flow: Option<(f64, &CsrMatrix<f64>)>,
        right_side: &[f64],
        values: &mut [f64],
        smooths_twice: bool,
    ) -> Result<(), SolverError> {
        flow.map_or(Ok(()), |(span, _)| self.prepare(span))?;
        let Self { split, vectors: [residual, direction, _], .. } = self;
        split.arrange(layout, right_side, residual);
        split.cycle(layout, flow, residual, direction, Cycle { smooths_twice, keeps_residual: false });
        split.each_unknown(layout, direction, values, |value, step| *value += step);
        Ok(())
    }
}

impl Split {
    fn arrange(&self, layout: &Layout, values: &[f64], arranged: &mut [f64]) {
        let (at_nodes, in_cells) = arranged.split_at_mut(layout.nodes.size());
        layout.nodes.arrange(values, at_nodes);
        if self.cells.is_some() {
            layout.cells.arrange(values, in_cells);
        }
    }

    /// Visits each of the caller's unknowns, with what the `arranged` vector has for it.
    fn each_unknown(
        &self,
        layout: &Layout,
        arranged: &[f64],
        values: &mut [f64],
        visit: impl Fn(&mut f64, f64) + Sync,
    ) {
        let (at_nodes, in_cells) = arranged.split_at(layout.nodes.size());
        layout.nodes.each_unknown(values, |value, slot| visit(value, at_nodes[slot]));
        if self.cells.is_some() {
            layout.cells.each_unknown(values, |value, slot| visit(value, in_cells[slot]));
        }
    }

    fn cycle(
        &mut self,
        layout: &Layout,
        flow: Option<(f64, &CsrMatrix<f64>)>,
        residual: &mut [f64],
        direction: &mut [f64],
        cycle: Cycle,
    ) {
        let Self { stiffness, sharing, cells } = self;
        let (at_nodes, in_cells) = residual.split_at_mut(layout.nodes.size());
        let (moves, pressures) = direction.split_at_mut(layout.nodes.size());
        let (Some(Cells { diffusion, coupling, .. }), Some((span, flow))) = (cells, flow) else {
            return stiffness.cycle(at_nodes, moves, cycle);
        };
        diffusion.precondition((&layout.cells, flow), span, in_cells, pressures, cycle);
        vector::scale(pressures, -1.0);
        sharing.iter().for_each(|&[slot, _]| at_nodes[slot] = 0.0);
        coupling.add_to_nodes(at_nodes, pressures);
        sharing.iter().for_each(|&[slot, unknown]| at_nodes[unknown] += at_nodes[slot]);
        stiffness.cycle(at_nodes, moves, cycle);
        if cycle.keeps_residual {
            sharing.iter().for_each(|&[slot, unknown]| moves[slot] = moves[unknown]);
            coupling.add_to_cells(in_cells, moves);
        }
    }
}
