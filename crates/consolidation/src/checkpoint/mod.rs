//! Saving an analysis as sections, and going on from them. Each component writes its own.

mod format_1;

use std::borrow::Cow;
use std::io;

use downdrag_checkpoint::{Section, SectionWriter, Sections, Stream};
use downdrag_mechanics::Tensor;
use downdrag_mesh::Mesh;
use downdrag_model::Model;
use serde::{Deserialize, Serialize};

pub use self::format_1::Format1Snapshot;
use crate::analysis::{Analysis, assemble};
use crate::degree::Degree;
use crate::domain::Domain;
use crate::error::AnalysisError;
use crate::nonlinear::{Strategy, System, Transfer};
use crate::state::{Origins, State};
use crate::time::{Schedule, TimeLevel};

const STATE: Section = Section::new("state", 1);
const ORIGINS: Section = Section::new("origins", 1);
const STRESS_AT_REST: Section = Section::new("stress at rest", 1);
const STEADY_PRESSURES: Section = Section::new("steady pressures", 1);
const SCHEDULE: Section = Section::new("schedule", 1);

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
        let TimeLevel { day, state, rate, expelled } = &self.level;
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
        sections.put(STEADY_PRESSURES, &self.degree.steady)?;
        sections.put(SCHEDULE, &self.schedule.pace())?;
        self.transfer.save(sections)?;
        self.components.all().into_iter().try_for_each(|component| component.save(&state.memories, sections))
    }

    /// Writes what the solver has learnt. With that too, it goes on as if it had never stopped.
    pub fn save_solver_cache(&self, sections: &mut SectionWriter) -> io::Result<()> {
        self.transfer.save_cache(sections)
    }

    /// The model may end on another day than the one that was saved. Every section that is left must be ours.
    pub fn restore(
        model: &'a Model,
        mesh: &'a Mesh,
        strategy: Strategy,
        mut sections: Sections,
    ) -> Result<Self, AnalysisError> {
        let mut domain = Domain::new(model, mesh)?;
        let (mut components, loading) = assemble(&domain)?;
        let saved: SavedState = sections.take(STATE)?;
        STATE.ensure_fit(saved.values.len() == domain.numbering.total)?;
        let day = saved.day;
        let mut state = State {
            values: saved.values.into_owned(),
            memories: components.start(&domain).memories,
            water: saved.water.into_owned(),
            outflow: saved.outflow.into_owned(),
            reaction: saved.reaction,
            force_error: saved.force_error,
            water_scale: saved.water_scale,
        };

        let stresses: Vec<Tensor> = sections.take(STRESS_AT_REST)?;
        STRESS_AT_REST.ensure_fit(stresses.len() == domain.bricks.len())?;
        domain.bricks.iter_mut().zip(stresses).for_each(|(brick, stress)| brick.at_rest = stress);
        let origins: Origins = sections.take(ORIGINS)?;
        origins.0.iter().for_each(|origin| components.enter(&domain, origin, &state.memories));
        for component in components.all_mut() {
            component.restore(&domain, day, &mut state, &mut sections)?;
        }

        let system = System::new(&domain, &loading, components.all_mut());
        let analysis = Self {
            transfer: Transfer::restore(&system, strategy, &mut sections)?,
            schedule: Schedule::new(model, system.is_linear()).at(day, sections.take(SCHEDULE)?),
            degree: Degree { steady: sections.take(STEADY_PRESSURES)? },
            level: TimeLevel { day, state, rate: saved.rate.into_owned(), expelled: saved.expelled },
            domain,
            loading,
            components,
            origins,
        };
        sections.finish()?;
        Ok(analysis)
    }
}
