//! All that an analysis needs to go on. Users keep these in checkpoints, so their layout is a file format: it has
//! types of its own, which do not follow those of the solver.

use downdrag_mechanics::{soil, spring};
use downdrag_mesh::Mesh;
use downdrag_model::{Model, Solver};
use serde::{Deserialize, Serialize};

use crate::degree::Degree;
use crate::equations::Equations;
use crate::equations::construction::Origin;
use crate::equations::inelastic::Memory;
use crate::schedule::{Pace, Schedule};
use crate::stepping::State;
use crate::transfer::{Balanced, Habits, Strategy, Transfer, Work};
use crate::{Analysis, AnalysisError};

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    pub day: f64,
    values: Vec<f64>,
    rate: Vec<f64>,
    water: Vec<f64>,
    outflow: Vec<f64>,
    expelled: f64,
    reaction: f64,
    force_error: f64,
    water_scale: f64,
    peak_scales: [f64; 2],
    springs: Vec<[f64; 7]>,
    inelastic: Vec<Brick>,
    at_rest: Vec<[f64; 6]>,
    /// The day, values and slips of each.
    origins: Vec<(f64, Vec<f64>, Vec<f64>)>,
    steady: Option<Vec<f64>>,
    tip_yield_days: Vec<Option<f64>>,
    pace: Pace,
    is_iterative: bool,
    /// Solves, factorisations and iterations.
    work: [usize; 3],
}

#[derive(Serialize, Deserialize)]
struct Brick {
    at_rest: [f64; 6],
    stress: [f64; 6],
    yield_size: f64,
    overstress: f64,
    shear_modulus: f64,
    retained: f64,
    hint: Option<[f64; 3]>,
    modes: [[f64; 3]; 4],
}

impl Brick {
    fn new(at_rest: [f64; 6], &Memory { update, modes }: &Memory) -> Self {
        let soil::Update { state: soil::State { stress, yield_size, overstress }, shear_modulus, retained, hint } =
            update;
        Self { at_rest, stress, yield_size, overstress, shear_modulus, retained, hint, modes }
    }

    fn memory(&self) -> Memory {
        let &Self { stress, yield_size, overstress, shear_modulus, retained, hint, modes, .. } = self;
        let state = soil::State { stress, yield_size, overstress };
        Memory { update: soil::Update { state, shear_modulus, retained, hint }, modes }
    }
}

fn pack(&spring::Response { slip, force, strength, tangent, elastic_stiffness, state }: &spring::Response) -> [f64; 7] {
    let spring::State { plastic_slip, travel } = state;
    [slip, force, strength, tangent, elastic_stiffness, plastic_slip, travel]
}

fn unpack(&[slip, force, strength, tangent, elastic_stiffness, plastic_slip, travel]: &[f64; 7]) -> spring::Response {
    spring::Response {
        slip,
        force,
        strength,
        tangent,
        elastic_stiffness,
        state: spring::State { plastic_slip, travel },
    }
}

impl<'a> Analysis<'a> {
    pub fn snapshot(&self) -> Snapshot {
        let (equations, State { day, now, rate, expelled }) = (&self.equations, &self.state);
        let Work { solver, solves, factorisations, iterations } = self.transfer.work;
        let inelastic = equations.inelastic.iter().zip(&now.memories);
        let origins = equations.construction.origins.iter().cloned();
        Snapshot {
            day: *day,
            values: now.values.clone(),
            rate: rate.clone(),
            water: now.water.clone(),
            outflow: now.outflow.clone(),
            expelled: *expelled,
            reaction: now.reaction,
            force_error: now.force_error,
            water_scale: now.water_scale,
            peak_scales: self.transfer.residual.peak_scales,
            springs: now.springs.iter().map(pack).collect(),
            inelastic: inelastic.map(|(brick, memory)| Brick::new(brick.at_rest, memory)).collect(),
            at_rest: equations.ground.bricks.iter().map(|soil| soil.at_rest).collect(),
            origins: origins.map(|Origin { day, values, slips }| (day, values, slips)).collect(),
            steady: self.degree.steady.clone(),
            tip_yield_days: self.tip_yield_days.clone(),
            pace: self.schedule.pace(),
            is_iterative: solver == Solver::Iterative,
            work: [solves, factorisations, iterations],
        }
    }

    pub fn habits(&self) -> Habits<'_> {
        self.transfer.habits()
    }

    /// With its `habits` it goes on as if it had never stopped. Without, it does so to the solver's tolerance.
    /// The model may end on another day than the one that the snapshot came from.
    pub fn restore(
        model: &'a Model,
        mesh: &'a Mesh,
        strategy: Strategy,
        stored: Snapshot,
        habits: Option<Habits>,
    ) -> Result<Self, AnalysisError> {
        let mut equations = Equations::new(model, mesh)?;
        let Equations { numbering, springs, inelastic, ground, .. } = &mut equations;
        if [stored.values.len(), stored.springs.len(), stored.inelastic.len(), stored.at_rest.len()]
            != [numbering.total, springs.all.len(), inelastic.len(), ground.bricks.len()]
        {
            return Err(AnalysisError::ForeignSnapshot);
        }
        ground.bricks.iter_mut().zip(stored.at_rest).for_each(|(soil, stress)| soil.at_rest = stress);
        inelastic.iter_mut().zip(&stored.inelastic).for_each(|(brick, stored)| brick.at_rest = stored.at_rest);
        let solver = if stored.is_iterative { Solver::Iterative } else { Solver::Direct };
        let mut transfer = Transfer::new(&equations, Strategy { solver, ..strategy });
        stored.origins.into_iter().for_each(|(day, values, slips)| equations.enter(Origin { day, values, slips }));
        transfer.renew(&equations);
        let [solves, factorisations, iterations] = stored.work;
        transfer.work = Work { solver, solves, factorisations, iterations };
        transfer.residual.peak_scales = stored.peak_scales;
        transfer.take_up(&equations, (stored.day, &stored.values), habits)?;
        let now = Balanced {
            values: stored.values,
            springs: stored.springs.iter().map(unpack).collect(),
            memories: stored.inelastic.iter().map(Brick::memory).collect(),
            water: stored.water,
            outflow: stored.outflow,
            reaction: stored.reaction,
            force_error: stored.force_error,
            water_scale: stored.water_scale,
        };
        Ok(Self {
            schedule: Schedule::new(model, equations.is_linear()).at(stored.day, stored.pace),
            degree: Degree { steady: stored.steady },
            state: State { day: stored.day, now, rate: stored.rate, expelled: stored.expelled },
            tip_yield_days: stored.tip_yield_days,
            transfer,
            equations,
        })
    }
}
