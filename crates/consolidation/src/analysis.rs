//! The analysis as a whole, advanced one stored step at a time.

use downdrag_mesh::Mesh;
use downdrag_model::{End, Flow, Model, Period, Scheme, Solver};

use crate::component::Component;
use crate::components::Components;
use crate::degree::Degree;
use crate::domain::{Domain, Phase};
use crate::error::AnalysisError;
use crate::loading::Loading;
use crate::nonlinear::{Effort, Failure, Request, Strategy, System, Transfer, Work};
use crate::observe::Solution;
use crate::state::{Origin, Origins};
use crate::time::{EXPLICIT_STORAGE_RATIO, PressureRemoval, Proposal, Schedule, Stepped, TimeLevel, stability_limit};

/// A run that ends at a degree of consolidation meets it this closely.
const DEGREE_TOLERANCE: f64 = 1e-5;

/// A degree of consolidation that has not been reached by this day never will be.
const LAST_DAY: f64 = 1e15;

/// While piles are driven, water flows for this many days. That drains sand, but not clay.
const DRIVING_DAYS: f64 = 1e-3;

/// A run has failed if it finds no equilibrium this often on the way to one day.
const MOST_SETBACKS: usize = 24;

/// It has failed sooner if its piles are overloaded this often.
const MOST_OVERLOADS: usize = 3;

/// The steps that have found no equilibrium since the first one that aimed at the `day`.
#[derive(Default)]
pub(crate) struct Setbacks {
    day: f64,
    count: usize,
    overloads: usize,
}

/// What the latest step did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub day: f64,
    pub degree_of_consolidation: f64,
    /// It is true if the model asked for this day, as an output or as the end.
    pub is_requested: bool,
    pub is_last: bool,
    pub work: Work,
}

pub struct Analysis<'a> {
    pub(crate) domain: Domain<'a>,
    pub(crate) loading: Loading,
    pub(crate) components: Components,
    pub(crate) transfer: Transfer,
    pub(crate) schedule: Schedule,
    pub(crate) degree: Degree,
    pub(crate) origins: Origins,
    pub(crate) level: TimeLevel,
    pub(crate) setbacks: Setbacks,
}

/// Builds the components of a domain, and the loads on them.
pub(crate) fn assemble(domain: &Domain, earlier: Option<&Components>) -> Result<(Components, Loading), AnalysisError> {
    let components = Components::new(domain, earlier)?;
    let loading = Loading::new(domain, components.water.matrices());
    Ok((components, loading))
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh, strategy: Strategy) -> Result<Self, AnalysisError> {
        let mut domain = Domain::new(model, mesh, Phase::FIRST)?;
        let (mut components, loading) = assemble(&domain, None)?;
        let start = crate::start::at_rest(&mut domain, &loading, &mut components, strategy)?;
        let system = System::new(&domain, &loading, components.all_mut());
        Ok(Self {
            transfer: Transfer::new(&system, strategy),
            schedule: Schedule::new(model),
            level: TimeLevel::initial(start),
            origins: Origins::default(),
            domain,
            loading,
            components,
            degree: Degree::default(),
            setbacks: Setbacks::default(),
        })
    }

    pub fn day(&self) -> f64 {
        self.level.day
    }

    /// Gives the number at time 0, which later phases do not exceed by much.
    pub fn unknowns(&self) -> usize {
        let first = Phase::FIRST;
        if self.domain.phase == first {
            self.domain.numbering.unknowns()
        } else {
            self.domain.numbering_in(first).unknowns()
        }
    }

    /// Gives the state after the latest step. Before the first, that is the unloaded ground.
    pub fn solution(&self) -> Solution<'_> {
        let Self { domain, loading, components, origins, level, .. } = self;
        Solution { domain, loading, components, origins, level }
    }

    pub fn advance(&mut self) -> Result<Step, AnalysisError> {
        let time = &self.domain.model.time;
        let Scheme::Explicit { forced_removal, .. } = time.scheme else { return self.take_step() };
        if let End::Day(end) = time.end
            && forced_removal == Some(self.level.day)
        {
            return self.remove_pressure(end);
        }
        let next_stored = EXPLICIT_STORAGE_RATIO * self.level.day;
        loop {
            let step = self.take_step()?;
            if step.is_requested || step.day >= next_stored {
                return Ok(step);
            }
        }
    }

    fn remove_pressure(&mut self, day: f64) -> Result<Step, AnalysisError> {
        let steady =
            self.degree.steady.pressures.clone().expect("forced removal is refused without a drained boundary");
        let system = System::new(&self.domain, &self.loading, self.components.all_mut());
        let days = Period { start: self.level.day, end: day };
        let mut removal = PressureRemoval::new(&system, self.transfer.strategy(), days, steady);
        self.level.rate.fill(0.0);
        while !removal.is_done() {
            let mut system = System::new(&self.domain, &self.loading, self.components.all_mut());
            let next = removal.step(&self.level, &mut system).map_err(|failure| self.explain(failure, day))?;
            self.move_to(next);
        }
        Ok(Step { day, degree_of_consolidation: 1.0, is_requested: true, is_last: true, work: self.transfer.work })
    }

    fn take_step(&mut self) -> Result<Step, AnalysisError> {
        if self.origins.is_due(self.domain.model, self.level.day) {
            self.enter()?;
        }
        let (Stepped { level: mut next, error }, proposal) = self.find_step()?;
        self.find_steady_state(&next)?;
        let volumes = self.degree.volumes(&self.domain, &self.components, &next);
        self.degree.accept(volumes);
        let mut degree = self.degree.of(volumes);
        let is_last = match self.domain.model.time.end {
            End::Day(end) => next.day >= end,
            End::Degree(_) if self.level.day < self.last_change() => false,
            End::Degree(wanted) if self.level.day > 0.0 && self.degree_at(&self.level) >= wanted => true,
            End::Degree(wanted) if degree >= wanted - DEGREE_TOLERANCE => {
                next = self.land_on_degree(wanted, &proposal, next)?;
                degree = self.degree_at(&next);
                true
            }
            End::Degree(_) if next.day > LAST_DAY => return Err(AnalysisError::Stalled { day: next.day, degree }),
            End::Degree(_) => false,
        };
        let on_target = self.schedule.accept(self.level.day, next.day, error);
        self.move_to(next);
        Ok(Step {
            day: self.level.day,
            degree_of_consolidation: degree,
            is_requested: on_target || is_last,
            is_last,
            work: self.transfer.work,
        })
    }

    /// Brings in what exists from today.
    fn enter(&mut self) -> Result<(), AnalysisError> {
        self.level.last_step = None;
        let phase = Phase::on(self.domain.model, self.level.day);
        if phase != self.domain.phase {
            self.renumber(phase)?;
        }
        if self.components.driving.is_due(self.level.day) {
            self.drive_piles()?;
        }
        let origin = Origin::new(self.level.day, &self.domain.numbering, &self.level.state.values);
        self.components.enter(&self.domain, &origin, &self.level.state.memories);
        self.origins.0.push(origin);
        self.degree.steady.forget_flow();
        self.transfer.renew(&System::new(&self.domain, &self.loading, self.components.all_mut()));
        Ok(())
    }

    /// Lets the ground heave round the piles that are driven today, before they enter it.
    fn drive_piles(&mut self) -> Result<(), AnalysisError> {
        let TimeLevel { day, state, .. } = &self.level;
        let before = Origin::new(*day, &self.domain.numbering, &state.values);
        self.components.driving.enter(&self.domain, &before, &state.memories);
        self.components.water.use_real_time(&self.domain);
        let mut system = System::new(&self.domain, &self.loading, self.components.all_mut());
        self.transfer.renew(&system);
        // Nothing else of today acts yet.
        let request = Request { span: DRIVING_DAYS, ..Request::instant(day.next_down(), state, Effort::Full) };
        let heaved =
            self.transfer.solve(&mut system, &request, &state.values).map_err(|failure| self.explain(failure, *day))?;
        self.level.expelled += state.stored_water() - heaved.stored_water();
        self.level.state = heaved;
        Ok(())
    }

    fn find_steady_state(&mut self, next: &TimeLevel) -> Result<(), AnalysisError> {
        let model = self.domain.model;
        let today = self.level.day;
        if !model.can_drain_on(today) {
            return Ok(());
        }
        // The flow matrix of an undrained stage is not that of the ground.
        if model.stages.after(today).is_some_and(|stage| stage.flow == Flow::Undrained) {
            self.degree.steady.pressures.get_or_insert_with(|| vec![0.0; next.state.values.len()]);
            return Ok(());
        }
        let system = System::new(&self.domain, &self.loading, self.components.all_mut());
        Ok(self.degree.steady.update(&system, &next.state.values, next.day, self.transfer.strategy())?)
    }

    fn move_to(&mut self, next: TimeLevel) {
        let TimeLevel { day, state, rate, .. } = &self.level;
        let step = Period { start: *day, end: next.day };
        self.components.pile_springs.note_yielding_tips(&self.domain.model.piles, step, state, rate, &next.state);
        self.level = next;
    }

    fn degree_at(&self, level: &TimeLevel) -> f64 {
        self.degree.of(self.degree.volumes(&self.domain, &self.components, level))
    }

    /// Gives the day after which the loads, the stages and the datum are all behind.
    fn last_change(&self) -> f64 {
        let model = self.domain.model;
        model.last_change().max(model.time.datum * (1.0 + 1e-12))
    }

    fn try_step(&mut self, proposal: &Proposal) -> Result<Stepped, Failure> {
        let mut system = System::new(&self.domain, &self.loading, self.components.all_mut());
        self.level.step_to(*proposal, &mut system, &mut self.transfer)
    }

    /// Tries ever shorter steps until one is in equilibrium and accurate.
    fn find_step(&mut self) -> Result<(Stepped, Proposal), AnalysisError> {
        loop {
            let today = self.level.day;
            let proposal = self.schedule.propose(today);
            match self.try_step(&proposal) {
                Ok(stepped) if self.schedule.judge(today, proposal.day - today, stepped.error) => {
                    if let Some(pile) = self.components.pile_springs.pile_adrift(&stepped.level.state) {
                        let pile = self.domain.model.piles[pile].name.clone();
                        return Err(AnalysisError::PileAdrift { day: proposal.day, pile });
                    }
                    return Ok((stepped, proposal));
                }
                Ok(_) => {}
                Err(Failure::NotConverged(_)) if self.has_hope(proposal.day) && self.schedule.cut() => {}
                Err(failure) => return Err(self.explain(failure, proposal.day)),
            }
        }
    }

    /// Notes that a step to `day` has failed, and tells whether a shorter one is worth a try.
    fn has_hope(&mut self, day: f64) -> bool {
        if self.level.day >= self.setbacks.day {
            self.setbacks = Setbacks { day, count: 0, overloads: 0 };
        }
        self.setbacks.count += 1;
        self.setbacks.overloads +=
            usize::from(self.components.pile_springs.overload(&self.domain, &self.level.state, day).is_some());
        self.setbacks.count < MOST_SETBACKS && self.setbacks.overloads < MOST_OVERLOADS
    }

    /// Shortens a step that went past the `wanted` degree, by false position on the logarithm of what remains.
    fn land_on_degree(
        &mut self,
        wanted: f64,
        proposal: &Proposal,
        mut next: TimeLevel,
    ) -> Result<TimeLevel, AnalysisError> {
        struct Bound {
            day: f64,
            miss: f64,
        }
        let bound = |day, degree: f64| Bound { day, miss: ((1.0 - wanted) / (1.0 - degree).max(1e-12)).ln() };
        let mut degree = self.degree_at(&next);
        let mut early = bound(self.level.day, self.degree_at(&self.level));
        let mut late = bound(next.day, degree);
        for _ in 0..50 {
            if (degree - wanted).abs() <= DEGREE_TOLERANCE {
                return Ok(next);
            }
            let day = early.day + (late.day - early.day) * (early.miss / (early.miss - late.miss)).clamp(0.02, 0.98);
            next = self
                .try_step(&Proposal { day, most_error: f64::INFINITY, ..*proposal })
                .map_err(|failure| self.explain(failure, day))?
                .level;
            degree = self.degree_at(&next);
            if degree > wanted {
                late = bound(day, degree);
            } else {
                early = bound(day, degree);
            }
        }
        Err(AnalysisError::Stalled { day: next.day, degree })
    }

    /// Names the likely cause of a step to `day` that failed.
    fn explain(&self, failure: Failure, day: f64) -> AnalysisError {
        let last = match failure {
            Failure::Solver(error) => return error.into(),
            Failure::NotConverged(last) => last,
        };
        if let Some(overload) = self.components.pile_springs.overload(&self.domain, &self.level.state, day) {
            return overload;
        }
        if let Some(raft) = self.components.contact.floating_raft(&self.domain, &self.level.state) {
            return AnalysisError::Floats { day, raft: self.domain.model.rafts[raft].name.clone() };
        }
        let pile = self.components.pile_springs.sliding_pile(&last);
        AnalysisError::NoEquilibrium {
            day: self.level.day,
            step: day - self.level.day,
            pile: pile.map(|pile| self.domain.model.piles[pile].name.clone()),
            soil: self.components.inelastic_soil.weakest_place(&self.domain, &self.level.state, &last),
        }
    }
}

/// Gives the longest step, in days, at which the explicit scheme is stable.
pub fn explicit_step_limit(model: &Model, mesh: &Mesh, solver: Solver) -> Result<f64, AnalysisError> {
    let domain = Domain::new(model, mesh, Phase::FIRST)?;
    let (mut components, loading) = assemble(&domain, None)?;
    let start = components.start(&domain);
    components.enter(&domain, &Origin::new(0.0, &domain.numbering, &start.values), &start.memories);
    Ok(stability_limit(&System::new(&domain, &loading, components.all_mut()), solver)?)
}
