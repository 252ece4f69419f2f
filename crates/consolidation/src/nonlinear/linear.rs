//! The two ways to solve with the matrix `[K, -Q; -Q', -(S + span H)]`.

use downdrag_model::Solver;
use downdrag_solver::{Ldl, Saddle, SolverError};

use super::system::{System, Tangents};
use crate::sparse::{self, Matrix};

/// The factored matrix alone gets this part of the real storage added. It keeps every pivot away from zero.
const PIVOT_STORAGE: f64 = 1e-9;

/// A factor serves steps up to this many times longer or shorter than its own.
const STEP_RATIO: f64 = 2.5;

/// About this many inexact solves take as long as setting up the multigrid hierarchy for a new sparse stiffness.
const SOLVES_PER_SPARSE_SET_UP: f64 = 8.0;

/// It takes this many for a new lattice stiffness as well.
const SOLVES_PER_WHOLE_SET_UP: f64 = 10.0;

/// Soil that yields must be assembled again as well, and a fresh matrix saves only part of its iterations.
const YIELDING_PATIENCE: f64 = 3.0;

/// A hierarchy serves until this part of the hard springs' stiffness has changed. Springs that are stiffer than it has
/// them make it overshoot, so they count for more.
const MOST_CHANGED: f64 = 0.5;
const STIFFENING_WEIGHT: f64 = 5.0;

const ONE_DIGIT: f64 = 0.1;

/// This says which solver a run starts with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strategy {
    pub solver: Solver,
    /// If this is true, the direct solver takes over when the iterative one fails.
    pub falls_back: bool,
}

/// The parts of the matrix that change.
pub struct Changing<'a> {
    pub span: f64,
    pub flow: &'a Matrix,
    pub tangents: &'a Tangents,
    /// The iterative solver's hierarchy has these stiffnesses for the hard springs.
    pub softened: &'a [f64],
}

/// How closely the iterative solver must solve.
pub struct Accuracy<'a> {
    /// It may leave this part of the right side.
    pub reduction: f64,
    /// That part is measured in the norm with these weights.
    pub weights: &'a [f64],
}

pub enum Linear {
    Direct(Box<Direct>),
    Iterative(Box<Iterative>),
}

pub struct Direct {
    unknowns: usize,
    ldl: Option<Ldl>,
    span: f64,
    /// The lattice stiffness is kept if it never changes.
    lattice: Option<Matrix>,
    /// They are Q, Q', and S with the storage for the pivots.
    constant: [Matrix; 3],
}

pub struct Iterative {
    saddle: Saddle,
    is_lattice_current: bool,
    is_flow_current: bool,
}

/// Tells whether two numbers are within a `ratio` of each other.
pub fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
}

impl Linear {
    /// It solves for the leading `unknowns`, which are all of them or only the displacements.
    pub fn new(solver: Solver, system: &System, unknowns: usize) -> Self {
        let domain = system.domain;
        let numbering = &domain.numbering;
        let water = system.pore_water();
        match solver {
            Solver::Iterative => {
                let cells = (unknowns > numbering.pressures.start).then_some((water.coupling, water.storage));
                let saddle = Saddle::new(&domain.layout, &numbering.positions, cells);
                Self::Iterative(Box::new(Iterative { saddle, is_lattice_current: false, is_flow_current: false }))
            }
            Solver::Direct => {
                let dilatation = water.coupling.to_matrix(&domain.layout.nodes, &domain.layout.cells, numbering.total);
                let storage = water.storage.to_matrix(&domain.layout.cells, numbering.total);
                let storage = storage.triplet_iter().map(|(row, column, &value)| (row, column, value));
                let for_pivots =
                    numbering.pressures.clone().map(|index| (index, index, PIVOT_STORAGE * domain.compliance[index]));
                let storage = storage.filter(|&(.., value)| value != 0.0).chain(for_pivots);
                let constant =
                    [dilatation.transpose(), dilatation, sparse::from_entries([numbering.total; 2], storage)];
                Self::Direct(Box::new(Direct { unknowns, ldl: None, span: 0.0, lattice: None, constant }))
            }
        }
    }

    pub fn solver(&self) -> Solver {
        match self {
            Self::Direct(_) => Solver::Direct,
            Self::Iterative(_) => Solver::Iterative,
        }
    }

    pub fn suits(&self, span: f64) -> bool {
        self.has_span_within(span, STEP_RATIO)
    }

    pub fn has_span_within(&self, span: f64, ratio: f64) -> bool {
        match self {
            Self::Direct(direct) => alike(direct.span, span, ratio),
            // It always takes the span as it is.
            Self::Iterative(_) => true,
        }
    }

    /// The cost of a set-up comes from counts and not from the clock, so that runs repeat exactly.
    pub fn solves_per_set_up(&self, system: &System) -> f64 {
        match self {
            Self::Direct(direct) => {
                let solves = direct.ldl.as_ref().map_or(0.0, Ldl::solves_per_factorisation);
                if system.yields() { YIELDING_PATIENCE * solves } else { solves }
            }
            Self::Iterative(_) if system.yields() => SOLVES_PER_WHOLE_SET_UP,
            Self::Iterative(_) => SOLVES_PER_SPARSE_SET_UP,
        }
    }

    pub fn prepared_span(&self) -> Option<f64> {
        if let Self::Iterative(iterative) = self { iterative.saddle.prepared_span() } else { None }
    }

    pub fn prepare(&mut self, span: f64) -> Result<(), SolverError> {
        if let Self::Iterative(iterative) = self { iterative.saddle.prepare(span) } else { Ok(()) }
    }

    /// The next set-up takes the flow matrix again, since drains or wells may have changed its pattern.
    pub fn forget_flow(&mut self) {
        match self {
            Self::Iterative(iterative) => iterative.is_flow_current = false,
            Self::Direct(direct) => direct.ldl = None,
        }
    }

    pub fn set_up(&mut self, system: &System, changing: &Changing) -> Result<(), SolverError> {
        match self {
            Self::Direct(direct) => direct.factor(system, changing),
            Self::Iterative(iterative) => iterative.set_up(system, changing),
        }
    }

    /// Adds to the `values` what one multigrid cycle makes of a right side. It does nothing for the direct solver.
    pub fn add_cycle(
        &mut self,
        system: &System,
        span: f64,
        right_side: &[f64],
        values: &mut [f64],
    ) -> Result<(), SolverError> {
        let Self::Iterative(iterative) = self else { return Ok(()) };
        let flow = Some((span, system.pore_water().flow));
        iterative.saddle.add_cycle(&system.domain.layout, flow, right_side, values, system.is_linear())
    }

    /// Replaces a right side by the solution, and gives the iterations that it took.
    pub fn solve(
        &mut self,
        system: &System,
        span: f64,
        vector: &mut [f64],
        accuracy: Accuracy,
    ) -> Result<usize, SolverError> {
        match self {
            Self::Direct(direct) => {
                direct.ldl.as_mut().expect("it is set up first").solve(vector);
                Ok(0)
            }
            Self::Iterative(iterative) => {
                let Accuracy { reduction, weights } = accuracy;
                // Nonlinear equations take only a digit from each solve.
                let smooths_twice = system.is_linear() || reduction < ONE_DIGIT;
                iterative.saddle.solve(
                    &system.domain.layout,
                    Some((span, system.pore_water().flow)),
                    vector,
                    (weights, reduction),
                    smooths_twice,
                )
            }
        }
    }
}

impl Direct {
    fn factor(&mut self, system: &System, changing: &Changing) -> Result<(), SolverError> {
        let numbering = &system.domain.numbering;
        let lattice = self.lattice.take().unwrap_or_else(|| {
            system.lattice_stiffness(changing.tangents).stencil.to_matrix(&system.domain.layout.nodes, numbering.total)
        });
        let sparse = system.sparse_stiffnesses(changing.tangents, None);
        let stiff = [&lattice].into_iter().chain(sparse.iter().map(AsRef::as_ref)).map(|matrix| (1.0, matrix));
        let soft = self.constant.iter().map(|matrix| (-1.0, matrix));
        let terms: Vec<_> = stiff.chain(soft).chain([(-changing.span, changing.flow)]).collect();
        let patterns: Vec<_> = terms.iter().map(|(_, matrix)| matrix.pattern()).collect();
        self.span = changing.span;
        self.ldl
            .get_or_insert_with(|| Ldl::analyse(&patterns, &numbering.positions[..self.unknowns]))
            .factor(&terms)?;
        self.lattice = (!system.yields()).then_some(lattice);
        Ok(())
    }
}

impl Iterative {
    fn set_up(&mut self, system: &System, changing: &Changing) -> Result<(), SolverError> {
        let layout = &system.domain.layout;
        if !self.is_lattice_current {
            let lattice = system.lattice_stiffness(changing.tangents);
            self.saddle.set_stencil(layout, lattice.stencil, &lattice.confined_compliance);
            self.is_lattice_current = !system.yields();
        }
        if !self.is_flow_current {
            self.saddle.set_flow(layout, changing.flow);
            self.is_flow_current = !system.pore_water().flow_varies;
        }
        let sparse = system.sparse_stiffnesses(changing.tangents, Some(changing.softened));
        self.saddle.set_rest(layout, &sparse.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        self.harden(system, changing.tangents, changing.softened)
    }

    /// Tells whether a hierarchy that has the hard springs `softened` still serves for these `tangents`.
    pub fn serves(system: &System, tangents: &Tangents, softened: &[f64]) -> bool {
        let change = |(old, new): (&f64, f64)| (old - new).max(STIFFENING_WEIGHT * (new - old));
        let changed: f64 = softened.iter().zip(system.softened(tangents)).map(change).sum();
        changed < MOST_CHANGED * softened.iter().sum::<f64>()
    }

    /// Takes new `tangents` in which only the hard springs have changed.
    pub fn harden(&mut self, system: &System, tangents: &Tangents, softened: &[f64]) -> Result<(), SolverError> {
        let Some((number, springs)) = system.hard_springs() else { return Ok(()) };
        let excess: Vec<f64> = tangents[number].iter().zip(softened).map(|(own, soft)| own - soft).collect();
        self.saddle.harden(&system.domain.layout, springs.stretches, &excess)
    }
}
