//! The vertical springs that join piles to the ground, along the shafts and at the tips.

mod build;
mod failure;
mod patch;
mod read_bricks;
mod spring;
mod unresolved;

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use downdrag_checkpoint::{Section, SectionError, SectionWriter, Sections};
use downdrag_mechanics::spring::{Response, SlipState};
use downdrag_model::PileGroup;
use downdrag_solver::{Packed, parallel};
use serde::{Deserialize, Serialize};

use self::read_bricks::ReadBricks;
use self::spring::Spring;
use self::unresolved::UnresolvedCompliance;
use super::inelastic_soil::BrickMemory;
use crate::component::{Balance, Behaviour, Component, Stiffness, Trial};
use crate::domain::Domain;
use crate::sparse::{self, Matrix, row};
use crate::state::{Memories, Origin, State};

const SECTION: Section = Section::new("pile springs", 1);

/// A sliding spring keeps this part of its elastic stiffness in the matrix.
const SLIDING_STIFFNESS: f64 = 0.02;

/// For that part, no spring is taken to reach its force in a shorter slip than this, in m.
const SHORTEST_YIELD: f64 = 1e-3;

const SPRINGS_PER_TASK: usize = 256;

/// The memory of this component is the [`Response`] of each spring.
pub struct PileSprings {
    /// Each pile has that of any cap, those of its shaft from the head down, and then that of its tip.
    pub all: Vec<Spring>,
    /// It gives each spring's slip from the state's values.
    slip: Matrix,
    /// It gives the forces on the unknowns from that in one of each spring.
    spread: Packed,
    read_bricks: ReadBricks,
    /// It gives the gain in vertical effective stress round each spring from the gain in those bricks.
    stress: Matrix,
    groups: Vec<PileGroup>,
    /// It has the first spring of each pile, and then the number of springs.
    starts: Vec<usize>,
    /// Each pile has the ground round it that the mesh is too coarse for.
    unresolved: Vec<UnresolvedCompliance>,
    origins: Vec<SlipsAtOrigin>,
    /// Each pile has the day on which its tip yielded, if it has.
    pub tip_yield_days: Vec<Option<f64>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SlipsAtOrigin {
    day: f64,
    slips: Vec<f64>,
}

/// The springs in a checkpoint. The layout is a file format.
#[derive(Serialize, Deserialize)]
struct Saved {
    springs: Vec<SavedSpring>,
    origins: Vec<SlipsAtOrigin>,
    tip_yield_days: Vec<Option<f64>>,
}

#[derive(Serialize, Deserialize)]
struct SavedSpring {
    slip: f64,
    force: f64,
    strength: f64,
    tangent: f64,
    elastic_stiffness: f64,
    plastic_slip: f64,
    travel: f64,
}

impl PileSprings {
    pub fn shaft(&self, pile: usize) -> Range<usize> {
        self.starts[pile] + usize::from(self.all[self.starts[pile]].is_cap)..self.tip(pile)
    }

    pub fn tip(&self, pile: usize) -> usize {
        self.starts[pile + 1] - 1
    }

    /// Gives each spring's slip on the day of an origin, once that has come.
    pub fn slips_on(&self, day: f64) -> Option<&[f64]> {
        self.origins.iter().find(|origin| origin.day == day).map(|origin| &origin.slips[..])
    }

    /// Gives the pile's settlement less that of the mesh, both since time 0.
    fn slip(&self, spring: usize, values: &[f64]) -> f64 {
        row(&self.slip, spring).map(|(index, weight)| weight * values[index]).sum()
    }

    fn stress_gain(&self, spring: usize, brick_gains: &[f64]) -> f64 {
        row(&self.stress, spring).map(|(read, weight)| weight * brick_gains[read]).sum()
    }
}

impl Component for PileSprings {
    fn behaviour(&self) -> Behaviour {
        if self.all.iter().all(|spring| spring.law.is_linear()) { Behaviour::Linear } else { Behaviour::Slipping }
    }

    fn start(&mut self, _: &Domain, memories: &mut Memories) {
        memories.add(vec![Response::default(); self.all.len()]);
    }

    fn enter(&mut self, _: &Domain, origin: &Origin, memories: &Memories) {
        for spring in 0..self.all.len() {
            if self.all[spring].enters == origin.day {
                self.all[spring].origin = Some(self.slip(spring, &origin.values));
            }
        }
        let slips = memories.of::<Response>().iter().map(|response| response.slip).collect();
        self.origins.push(SlipsAtOrigin { day: origin.day, slips });
    }

    fn respond(&mut self, _: &Domain, trial: &Trial, memories: &mut Memories, balance: &mut Balance) {
        let committed = trial.committed.memories.of::<Response>();
        memories.change(|responses: &mut [Response], others| {
            let gains = self.read_bricks.gains(trial.values, others.of::<BrickMemory>());
            parallel::each_small_chunk(responses, 1, SPRINGS_PER_TASK, |number, response| {
                let spring = &self.all[number];
                let Some(origin) = spring.origin else { return };
                let conditions = spring.conditions(trial.days.end, self.stress_gain(number, &gains));
                let slip = self.slip(number, trial.values) - origin;
                response[0] = spring.law.respond(committed[number].state, slip, conditions);
            });
            let forces: Vec<f64> = responses.iter().map(|response| response.force).collect();
            self.spread.add_product(balance.forces, -1.0, &forces);
            balance.structure_scale += forces.iter().map(|force| force.abs()).sum::<f64>();
        });
    }

    fn tangent(&self, _: &Domain, _: &Trial, memories: &Memories, stiffness: Stiffness) -> Vec<f64> {
        let of_spring = |response: &Response| match stiffness {
            Stiffness::Tangent if response.tangent > 0.0 => response.tangent,
            // A power law's elastic stiffness can be far above anything that the spring will show.
            Stiffness::Tangent if response.force != 0.0 => {
                SLIDING_STIFFNESS * response.elastic_stiffness.min(response.force.abs() / SHORTEST_YIELD)
            }
            Stiffness::Tangent => SLIDING_STIFFNESS * response.elastic_stiffness,
            Stiffness::Elastic => response.elastic_stiffness,
        };
        memories.of::<Response>().iter().map(of_spring).collect()
    }

    fn stiffest_tangent(&self, stress_gain: f64) -> Vec<f64> {
        self.all.iter().map(|spring| spring.unslipped(stress_gain).elastic_stiffness).collect()
    }

    fn sparse_stiffness(&self, tangent: &[f64]) -> Option<Cow<'_, Matrix>> {
        let of_spring = |number: usize| {
            let spring = &self.all[number];
            f64::from(spring.origin.is_some()) * spring.multiplicity * tangent[number].max(spring.least_stiffness)
        };
        (!self.all.is_empty()).then(|| Cow::Owned(sparse::weighted_square(&self.slip, of_spring)))
    }

    fn is_overloaded(&self, domain: &Domain, trial: &Trial) -> bool {
        self.overload(domain, trial.committed, trial.days.end).is_some()
    }

    fn save(&self, memories: &Memories, sections: &mut SectionWriter) -> io::Result<()> {
        let saved = |&Response { slip, force, strength, tangent, elastic_stiffness, state }: &Response| {
            let SlipState { plastic_slip, travel } = state;
            SavedSpring { slip, force, strength, tangent, elastic_stiffness, plastic_slip, travel }
        };
        let springs = memories.of::<Response>().iter().map(saved).collect();
        sections.put(
            SECTION,
            &Saved { springs, origins: self.origins.clone(), tip_yield_days: self.tip_yield_days.clone() },
        )
    }

    fn restore(&mut self, state: &mut State, sections: &mut Sections) -> Result<(), SectionError> {
        let Saved { springs, origins, tip_yield_days } = sections.take(SECTION)?;
        SECTION.ensure_fit(springs.len() == self.all.len())?;
        let response = |SavedSpring { slip, force, strength, tangent, elastic_stiffness, plastic_slip, travel }| {
            Response { slip, force, strength, tangent, elastic_stiffness, state: SlipState { plastic_slip, travel } }
        };
        *state.memories.of_mut() = springs.into_iter().map(response).collect();
        self.origins = origins;
        self.tip_yield_days = tip_yield_days;
        Ok(())
    }
}
