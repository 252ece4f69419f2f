//! The two ways to solve with the matrix `[K, -Q; -Q', -(S + span H)]`.

use downdrag_model::Solver;
use downdrag_solver::{Ldl, Saddle, SolverError};

use crate::equations::Equations;
use crate::equations::inelastic::Tangents;
use crate::equations::sparse::{self, Matrix};

/// Storage added to the factored matrix alone, as a part of the real one. It keeps every pivot away from zero.
const PIVOT_STORAGE: f64 = 1e-9;

/// A factor serves steps up to this many times longer or shorter than its own.
const STEP_RATIO: f64 = 2.5;

/// About how many inexact solves take as long as setting up the hierarchy: for new springs, and for new soil too.
const SOLVES_PER_SET_UP: [f64; 2] = [2.0, 5.0];

/// Which solver a run starts with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strategy {
    pub solver: Solver,
    /// Whether the direct solver takes over if the iterative one fails.
    pub falls_back: bool,
}

/// The parts of the matrix that change.
pub struct Changing<'a> {
    pub span: f64,
    pub flow: &'a Matrix,
    pub springs: Matrix,
    pub tangents: &'a Tangents,
}

pub enum Linear {
    Direct(Box<Direct>),
    Iterative(Box<Iterative>),
}

pub struct Direct {
    unknowns: usize,
    ldl: Option<Ldl>,
    span: f64,
    /// K of the bricks, if that never changes.
    soil: Option<Matrix>,
    /// Q', Q and the storage for the pivots.
    constant: [Matrix; 3],
}

pub struct Iterative {
    saddle: Saddle,
    has_soil: bool,
    has_flow: bool,
}

impl Linear {
    /// For the leading `unknowns`: all of them, or the displacements.
    pub fn new(solver: Solver, equations: &Equations, unknowns: usize) -> Self {
        let Equations { numbering, layout, coupling, .. } = equations;
        if solver == Solver::Iterative {
            let cells = (unknowns > numbering.pressures.start).then_some((coupling, &equations.storage));
            let saddle = Saddle::new(layout, &numbering.positions, cells);
            return Self::Iterative(Box::new(Iterative { saddle, has_soil: false, has_flow: false }));
        }
        let dilatation = coupling.to_matrix(&layout.nodes, &layout.cells, numbering.total);
        let storage =
            numbering.pressures.clone().map(|index| (index, index, PIVOT_STORAGE * equations.compliance[index]));
        let constant = [dilatation.transpose(), dilatation, sparse::from_entries([numbering.total; 2], storage)];
        let soil =
            equations.inelastic.is_empty().then(|| equations.soil_stiffness.to_matrix(&layout.nodes, numbering.total));
        Self::Direct(Box::new(Direct { unknowns, ldl: None, span: 0.0, soil, constant }))
    }

    pub fn solver(&self) -> Solver {
        if matches!(self, Self::Direct(_)) { Solver::Direct } else { Solver::Iterative }
    }

    pub fn suits(&self, span: f64) -> bool {
        self.has_span_within(span, STEP_RATIO)
    }

    /// The iterative solver always takes the span as it is.
    pub fn has_span_within(&self, span: f64, ratio: f64) -> bool {
        !matches!(self, Self::Direct(direct) if !super::alike(direct.span, span, ratio))
    }

    /// It comes from counts, so that runs repeat exactly.
    pub fn solves_per_set_up(&self, equations: &Equations) -> f64 {
        match self {
            Self::Direct(direct) => direct.ldl.as_ref().map_or(0.0, Ldl::solves_per_factorisation),
            Self::Iterative(_) => SOLVES_PER_SET_UP[usize::from(!equations.inelastic.is_empty())],
        }
    }

    pub fn prepared_span(&self) -> Option<f64> {
        if let Self::Iterative(iterative) = self { iterative.saddle.prepared_span() } else { None }
    }

    pub fn prepare(&mut self, span: f64) -> Result<(), SolverError> {
        if let Self::Iterative(iterative) = self { iterative.saddle.prepare(span) } else { Ok(()) }
    }

    /// After drains have entered.
    pub fn forget_flow(&mut self) {
        if let Self::Iterative(iterative) = self {
            iterative.has_flow = false;
        }
    }

    pub fn set_up(&mut self, equations: &Equations, changing: &Changing) -> Result<(), SolverError> {
        match self {
            Self::Direct(direct) => direct.factor(equations, changing),
            Self::Iterative(iterative) => iterative.set_up(equations, changing),
        }
    }

    /// Replaces a right side by the solution, and gives the iterations that it took.
    /// The iterative solver leaves the part `accuracy.1` of it, in the norm whose weights are `accuracy.0`.
    pub fn solve(
        &mut self,
        equations: &Equations,
        span: f64,
        vector: &mut [f64],
        accuracy: (&[f64], f64),
    ) -> Result<usize, SolverError> {
        match self {
            Self::Direct(direct) => {
                direct.ldl.as_mut().expect("it is set up first").solve(vector);
                Ok(0)
            }
            Self::Iterative(iterative) => iterative.saddle.solve(&equations.layout, span, vector, accuracy),
        }
    }
}

impl Direct {
    fn factor(&mut self, equations: &Equations, changing: &Changing) -> Result<(), SolverError> {
        let numbering = &equations.numbering;
        let tangent = self
            .soil
            .is_none()
            .then(|| equations.stiffness(changing.tangents).to_matrix(&equations.layout.nodes, numbering.total));
        let stiff = self.soil.iter().chain(&tangent).chain([&equations.structure_stiffness, &changing.springs]);
        let soft = self.constant.iter().chain([&equations.storage]).map(|matrix| (-1.0, matrix));
        let terms: Vec<_> =
            stiff.map(|matrix| (1.0, matrix)).chain(soft).chain([(-changing.span, changing.flow)]).collect();
        let patterns: Vec<_> = terms.iter().map(|term| term.1.pattern()).collect();
        self.span = changing.span;
        self.ldl.get_or_insert_with(|| Ldl::analyse(&patterns, &numbering.positions[..self.unknowns])).factor(&terms)
    }
}

impl Iterative {
    fn set_up(&mut self, equations: &Equations, changing: &Changing) -> Result<(), SolverError> {
        let (layout, is_elastic) = (&equations.layout, equations.inelastic.is_empty());
        if !std::mem::replace(&mut self.has_soil, is_elastic) {
            let compliance = equations.confined_compliance(changing.tangents);
            self.saddle.set_stencil(layout, equations.stiffness(changing.tangents), &compliance);
        }
        if !std::mem::replace(&mut self.has_flow, std::ptr::eq(changing.flow, &equations.flow)) {
            self.saddle.set_flow(layout, changing.flow);
        }
        self.saddle.set_rest(layout, &[&equations.structure_stiffness, &changing.springs])
    }
}
