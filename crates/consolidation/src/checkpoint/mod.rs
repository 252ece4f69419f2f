//! Saving an analysis as sections, and going on from them. Each component writes its own.

mod format_1;
mod renumbering;

use std::borrow::Cow;
use std::io;

use downdrag_checkpoint::{Section, SectionWriter, Sections, Stream};
use downdrag_mechanics::Tensor;
use downdrag_mesh::Mesh;
use downdrag_model::Model;
use serde::{Deserialize, Serialize};

pub use self::format_1::Format1Snapshot;
use self::renumbering::Renumbering;
use crate::analysis::{Analysis, Setbacks, assemble};
use crate::components::Components;
use crate::degree::{Degree, Steady};
use crate::domain::{Domain, Phase};
use crate::error::AnalysisError;
use crate::nonlinear::{Strategy, System, Transfer};
use crate::state::{Origin, Origins, State};
use crate::time::{LastStep, Schedule, TimeLevel};

const STATE: Section = Section::new("state", 1);
const ORIGINS: Section = Section::new("origins", 1);
const STRESS_AT_REST: Section = Section::new("stress at rest", 1);
const STEADY_PRESSURES: Section = Section::new("steady pressures", 1);
/// Version 0.1 has neither of these two.
const PHASE: Section = Section::new("phase", 1);
const PEAK_VOLUME: Section = Section::new("peak volume", 1);
const SCHEDULE: Section = Section::new("schedule", 1);
const SURPLUS: Section = Section::cache("surplus water", 1);
const STEADY_FLOW: Section = Section::cache("steady flow", 1);
const LAST_STEP: Section = Section::cache("last step", 1);

/// The layout is a file format.
#[derive(Serialize, Deserialize)]
struct SavedState<'a> {
    day: f64,
    values: Cow<'a, [f64]>,
    rate: Cow<'a, [f64]>,
    water: Cow<'a, [f64]>,
    outflow: Cow<'a, [f64]>,
    expelled: f64,
    reaction: f64,
    force_error: f64,
    water_scale: f64,
}

impl<'a> Analysis<'a> {
    /// Writes all that it needs to go on, to the solver's tolerance.
    pub fn save(&self, sections: &mut SectionWriter) -> io::Result<()> {
        let TimeLevel { day, state, rate, expelled, .. } = &self.level;
        let saved = SavedState {
            day: *day,
            values: Cow::from(&state.values),
            rate: Cow::from(rate),
            water: Cow::from(&state.water),
            outflow: Cow::from(&state.outflow),
            expelled: *expelled,
            reaction: state.reaction,
            force_error: state.force_error,
            water_scale: state.water_scale,
        };
        sections.put(STATE, &saved)?;
        sections.put(ORIGINS, &self.origins)?;
        sections.put(STRESS_AT_REST, &Stream(self.domain.bricks.iter().map(|brick| &brick.at_rest)))?;
        sections.put(STEADY_PRESSURES, &self.degree.steady.pressures)?;
        sections.put(PEAK_VOLUME, &self.degree.peak)?;
        if let Phase::Since(day) = self.domain.phase {
            sections.put(PHASE, &day)?;
        }
        sections.put(SCHEDULE, &self.schedule.pace())?;
        self.transfer.save(sections)?;
        self.components.all().into_iter().try_for_each(|component| component.save(&state.memories, sections))
    }

    /// Writes what the solver has learnt. With that too, it goes on as if it had never stopped.
    pub fn save_solver_cache(&self, sections: &mut SectionWriter) -> io::Result<()> {
        sections.put(SURPLUS, &self.level.surplus)?;
        sections.put(LAST_STEP, &self.level.last_step)?;
        sections.put(STEADY_FLOW, &self.degree.steady.hierarchy_flow)?;
        self.transfer.save_cache(sections)
    }

    /// The model may end on another day than the one that was saved. Every section that is left must be ours.
    pub fn restore(
        model: &'a Model,
        mesh: &'a Mesh,
        strategy: Strategy,
        sections: Sections,
    ) -> Result<Self, AnalysisError> {
        Self::restore_in(None, model, mesh, strategy, sections)
    }

    /// Goes on with the numbering of a new `phase`, by way of a checkpoint in memory.
    pub(crate) fn renumber(&mut self, phase: Phase) -> Result<(), AnalysisError> {
        let sections = Sections::made_by(|sections| self.save(sections)).expect("writing to memory cannot fail");
        let strategy = self.transfer.strategy();
        // The old matrices go first, so that there are never two sets of them.
        self.transfer =
            Transfer::new(&System::new(&self.domain, &self.loading, self.components.all_mut()), Strategy::default());
        *self =
            Self::restore_in(Some((phase, &self.components)), self.domain.model, self.domain.mesh, strategy, sections)?;
        Ok(())
    }

    /// A `change` has the new phase and the components of the old one. With none, it goes on in the phase that was saved.
    fn restore_in(
        change: Option<(Phase, &Components)>,
        model: &'a Model,
        mesh: &'a Mesh,
        strategy: Strategy,
        mut sections: Sections,
    ) -> Result<Self, AnalysisError> {
        let saved: SavedState = sections.take(STATE)?;
        let day = saved.day;
        let saved_phase = sections.take_if_any(PHASE)?.map_or(Phase::Version01, Phase::Since);
        let phase = change.map(|(phase, _)| phase).unwrap_or(if saved_phase == Phase::Version01 {
            Phase::on(model, day.next_down())
        } else {
            saved_phase
        });
        let mut domain = Domain::new(model, mesh, phase)?;
        let (mut components, loading) = assemble(&domain, change.map(|(_, earlier)| earlier))?;
        let state = State {
            values: saved.values.into_owned(),
            memories: components.start(&domain).memories,
            water: saved.water.into_owned(),
            outflow: saved.outflow.into_owned(),
            reaction: saved.reaction,
            weight: 0.0,
            force_error: saved.force_error,
            water_scale: saved.water_scale,
        };
        let surplus: Vec<f64> = sections.take_if_any(SURPLUS)?.unwrap_or_default();
        SURPLUS.ensure_fit(surplus.is_empty() || surplus.len() == domain.numbering.total)?;
        let last_step: Option<LastStep> = sections.take_if_any(LAST_STEP)?.flatten();
        let fits = |last: &LastStep| [last.outflow.len(), last.rate.len()] == [domain.numbering.total; 2];
        LAST_STEP.ensure_fit(last_step.as_ref().is_none_or(fits))?;
        let mut level =
            TimeLevel { day, state, rate: saved.rate.into_owned(), expelled: saved.expelled, surplus, last_step };
        let mut origins: Origins = sections.take(ORIGINS)?;
        let mut steady = sections.take(STEADY_PRESSURES)?;
        let earlier = (saved_phase != phase).then(|| domain.numbering_in(saved_phase));
        STATE.ensure_fit(level.state.values.len() == earlier.as_ref().unwrap_or(&domain.numbering).total)?;
        if let Some(earlier) = &earlier {
            let renumbering = Renumbering { domain: &domain, earlier };
            level.state.values = renumbering.values(&level.state.values);
            level.rate = renumbering.values(&level.rate);
            origins.0.iter_mut().for_each(|origin| origin.values = renumbering.values(&origin.values));
            steady = None;
            add_missing_origins(&domain, &level, &mut origins);
        }

        let stresses: Vec<Tensor> = sections.take(STRESS_AT_REST)?;
        STRESS_AT_REST.ensure_fit(stresses.len() == domain.bricks.len())?;
        domain.bricks.iter_mut().zip(stresses).for_each(|(brick, stress)| brick.at_rest = stress);
        origins.0.iter().for_each(|origin| components.enter(&domain, origin, &level.state.memories));
        for component in components.all_mut() {
            component.restore(&mut level.state, &mut sections)?;
        }
        components.water.follow(&domain, &level.state.values);
        if earlier.is_some() {
            renumbering::recount_water(&domain, &loading, &mut components, &mut level);
        }

        let system = System::new(&domain, &loading, components.all_mut());
        let analysis = Self {
            transfer: Transfer::restore(&system, strategy, &mut sections)?,
            schedule: Schedule::new(model).at(day, sections.take(SCHEDULE)?),
            degree: Degree {
                steady: Steady::new(steady, sections.take_if_any(STEADY_FLOW)?.flatten()),
                peak: sections.take_if_any(PEAK_VOLUME)?.unwrap_or(0.0),
            },
            setbacks: Setbacks::default(),
            level,
            domain,
            loading,
            components,
            origins,
        };
        sections.finish()?;
        Ok(analysis)
    }
}

/// Version 0.1 kept no origin on the days when pumping starts or a plate comes. Today's values stand in for those.
fn add_missing_origins(domain: &Domain, level: &TimeLevel, origins: &mut Origins) {
    for day in Origins::days(domain.model).filter(|&day| day < level.day) {
        if origins.on(day).is_none() {
            origins.0.push(Origin::new(day, &domain.numbering, &level.state.values));
        }
    }
    origins.0.sort_by(|a, b| a.day.total_cmp(&b.day));
}
