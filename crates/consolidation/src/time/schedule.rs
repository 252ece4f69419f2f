//! The choice of steps.

use downdrag_model::{Aquifer, End, Flow, Model, Pile, Scheme, Shaft, Stage, Stages, Tip};

use crate::domain::{plates, reshaping_days};

/// Each of the two solves of a second-order step treats this part of the step implicitly.
pub const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// This is the ratio between the step sizes on the ladder. In a linear model each size needs a factorisation. A
/// nonlinear one iterates anyway, and can have finer rungs.
const LINEAR_RATIO: f64 = 4.0;
const NONLINEAR_RATIO: f64 = std::f64::consts::SQRT_2;

/// A step is at most this many times longer than the one before.
const MOST_GROWTH: f64 = 4.01;

/// A step that finds no equilibrium becomes this many times shorter.
const CUT: f64 = 4.0;

/// This many backward Euler steps follow loading. They damp the sharp front that would make the second-order scheme
/// overshoot.
const DAMPING_STEPS: usize = 4;

/// No step is longer than this part of the time since loading, which keeps histories smooth on a log axis.
const LONGEST_PART: f64 = 0.5;

/// Steps cost far more in a nonlinear model. There they may be this many times that time, if they are accurate.
const LONGEST_NONLINEAR: f64 = 3.0;

/// In a nonlinear model, the error grows as about this power of the step. A step aims at this part of the tolerance.
const NONLINEAR_ORDER: f64 = 2.5;
const SAFETY: f64 = 0.8;

/// A step may be cut this often in search of equilibrium.
const MOST_CUTS: u32 = 6;

/// After a gentle start, the first step is at most the time to the next target over this.
const STEPS_TO_TARGET: f64 = 8.0;

/// A drained or undrained stage takes this many steps in a nonlinear model.
const UNTIMED_STEPS: f64 = 16.0;

/// Pressure that is left from earlier dies away in this first part of a drained stage, in this many more steps.
const SETTLING_PART: f64 = 1e-4;
const SETTLING_STEPS: f64 = 8.0;

/// A load with more points than this is a record of readings. Steps end on them, but they ask for no stored fields.
const MOST_STORED_POINTS: usize = 50;

struct Target {
    day: f64,
    is_requested: bool,
}

pub struct Schedule {
    stages: Stages,
    /// Each stage has the day by which earlier pressure has died away, if it is drained.
    settled: Vec<f64>,
    /// Until this day, the way in which a load comes makes no difference.
    linear_until: f64,
    scheme: Scheme,
    /// Steps that no error controls are this many times shorter than usual.
    division: f64,
    /// These days must be hit exactly. The latest is first.
    targets: Vec<Target>,
    /// This is the size of an automatic second-order step.
    rung: f64,
    /// Each is a day on which drains enter, and the first step after any later shock. The latest is first.
    first_steps: Vec<(f64, f64)>,
    /// A later load or a stage starts gently on these days.
    starts: Vec<f64>,
    /// Rates jump on these days.
    shocks: Vec<f64>,
    /// This is the latest of those days that has come. It is `None` before any load.
    loaded: Option<f64>,
    /// This many steps have passed since then.
    steps: usize,
    /// Cuts of the planned step after failures.
    cuts: u32,
}

/// How far a schedule has come. Checkpoints hold it, so its layout is a file format.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Pace {
    rung: f64,
    loaded: Option<f64>,
    steps: usize,
    cuts: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    BackwardEuler,
    SecondOrder,
    Explicit,
}

#[derive(Clone, Copy)]
pub struct Proposal {
    pub day: f64,
    pub method: Method,
    /// Rates jump at its start.
    pub follows_shock: bool,
    /// It ends on a day that must be hit, where a load may bend.
    pub ends_on_target: bool,
    /// Nothing that is there yields or slips.
    pub is_linear: bool,
    /// The step is rejected if its error is larger than this.
    pub most_error: f64,
}

impl Proposal {
    /// Gives the error of a nonlinear step. If its movement rejects it, its flow may be that of an unfinished solve.
    pub fn error(&self, in_flow: f64, in_movement: f64) -> f64 {
        if in_movement > self.most_error { in_movement } else { in_flow.max(in_movement) }
    }
}

impl Schedule {
    pub fn new(model: &Model) -> Self {
        let mut targets = model.time.outputs.clone();
        if let Scheme::Explicit { forced_removal: Some(day), .. } = model.time.scheme {
            targets.push(day);
            targets.dedup();
        }
        if let End::Day(end) = model.time.end {
            targets.push(end);
        }
        let is_reached = |&day: &f64| day > 0.0 && !matches!(model.time.end, End::Day(end) if day >= end);
        let courses = model.courses().map(|course| course.days().collect::<Vec<_>>());
        let (records, bends): (Vec<_>, Vec<_>) = courses.partition(|days| days.len() > MOST_STORED_POINTS);
        let ends = model.stages.iter().map(|stage| stage.days.end).chain([model.time.datum]);
        targets.extend(bends.into_iter().flatten().chain(ends).filter(is_reached));
        let readings = records.into_iter().flatten().filter(is_reached).map(|day| Target { day, is_requested: false });
        let requested = targets.into_iter().map(|day| Target { day, is_requested: true });
        let mut targets: Vec<Target> = requested.chain(readings).collect();
        targets.sort_by(|a, b| b.day.total_cmp(&a.day));
        targets.dedup_by_key(|target| target.day);
        let first_step = |day: f64| match model.time.scheme {
            Scheme::Automatic { first_step: Some(step), .. } => step,
            // That is short against the drainage time of the slowest layer.
            Scheme::Automatic { tolerance, .. } => 1e-4 * model.ground.drainage_time(day) * strictness(tolerance),
            Scheme::SecondOrder { step } | Scheme::BackwardEuler { step } | Scheme::Explicit { step, .. } => step,
        };
        let mut drain_days: Vec<f64> = model.ground.drains.iter().map(|drains| drains.enters).chain([0.0]).collect();
        drain_days.sort_by(|a, b| b.total_cmp(a));
        drain_days.dedup();
        let mut schedule = Self {
            scheme: model.time.scheme,
            division: model.time.division,
            targets,
            rung: 0.0,
            first_steps: drain_days.into_iter().map(|day| (day, first_step(day))).collect(),
            shocks: shocks(model).collect(),
            starts: model
                .courses()
                .map(|course| course.start())
                .chain(model.stages.iter().flat_map(|stage| [stage.days.start, stage.days.end]))
                .collect(),
            stages: model.stages.clone(),
            settled: model.stages.iter().map(|stage| settled_day(model, stage)).collect(),
            linear_until: linear_until(model),
            loaded: None,
            steps: 0,
            cuts: 0,
        };
        schedule.restart_after_shock(0.0);
        schedule
    }

    fn ratio(&self, today: f64) -> f64 {
        if today < self.linear_until { LINEAR_RATIO } else { NONLINEAR_RATIO }
    }

    pub fn pace(&self) -> Pace {
        Pace { rung: self.rung, loaded: self.loaded, steps: self.steps, cuts: self.cuts }
    }

    /// As it was after the step that ended `today`.
    pub fn at(mut self, today: f64, Pace { rung, loaded, steps, cuts }: Pace) -> Self {
        self.targets.retain(|target| target.day > today);
        (self.rung, self.loaded, self.steps, self.cuts) = (rung, loaded, steps, cuts);
        // If that was the end of a run, it did not know the next target.
        self.restart_after_shock(today);
        self
    }

    /// The first step is also short against the time to the next target, and long enough to change the day.
    fn restart_after_shock(&mut self, today: f64) {
        let to_target = self.targets.last().map_or(f64::INFINITY, |target| target.day - today);
        let shortening =
            if let Scheme::Automatic { tolerance, .. } = self.scheme { strictness(tolerance) } else { 1.0 };
        if self.shocks.contains(&today) {
            let usual = self.first_steps.iter().find(|&&(day, _)| day <= today).map_or(f64::MAX, |&(_, step)| step);
            let first_step = usual.min(shortening * to_target / 100.0).max(1e-12 * today);
            (self.rung, self.loaded, self.steps) = (first_step / GAMMA, Some(today), 0);
        } else if self.starts.contains(&today) {
            // Error control finds the step from there, but would not see a short stage that one step had crossed.
            while self.rung > shortening * to_target / STEPS_TO_TARGET {
                self.rung /= self.ratio(today);
            }
        }
    }

    pub fn propose(&self, today: f64) -> Proposal {
        let (day, method) = self.next_day(today);
        let follows_shock = today == 0.0 || self.shocks.contains(&today);
        let ends_on_target = self.targets.last().is_some_and(|target| target.day <= day);
        Proposal {
            day,
            method,
            follows_shock,
            ends_on_target,
            is_linear: today < self.linear_until,
            most_error: self.most_error(today),
        }
    }

    fn most_error(&self, today: f64) -> f64 {
        // A spring that slips suddenly gives an error that no shorter step removes.
        let is_shortest = self.rung < 1e-5 * (today - self.loaded.unwrap_or(0.0));
        match self.scheme {
            Scheme::Automatic { tolerance, .. } if !is_shortest => tolerance,
            _ => f64::INFINITY,
        }
    }

    fn next_day(&self, today: f64) -> (f64, Method) {
        let shrink = CUT.powi(-(self.cuts as i32));
        let target = self.targets.last().map_or(f64::INFINITY, |target| target.day);
        // Fixed steps stay on multiples of their size, whatever outputs fall between them.
        let on_multiple = |step: f64| {
            let day = ((today / (step * shrink) + 1e-6).floor() + 1.0) * step * shrink;
            if day > target - 1e-6 * step * shrink { target } else { day }
        };
        // Two even steps onto a target suit the factored matrix better than a whole one and a scrap.
        let towards = |target: f64, step: f64| match (target - today) / (step * shrink) {
            ..1.25 => target,
            ..2.0 => (today + target) / 2.0,
            _ => today + step * shrink,
        };
        let towards_target = |step: f64| towards(target, step);
        let stage = self.stages.iter().zip(&self.settled).find(|(stage, _)| today < stage.days.end);
        if let Some((stage, &settled)) = stage.filter(|(stage, _)| stage.flow != Flow::Timed) {
            let day = if today < self.linear_until {
                towards_target(stage.days.length())
            } else if today < settled {
                towards(target.min(settled), (settled - stage.days.start) / (SETTLING_STEPS * self.division))
            } else {
                towards_target(stage.days.length() / (UNTIMED_STEPS * self.division))
            };
            return (day, Method::BackwardEuler);
        }
        match self.scheme {
            Scheme::Explicit { step, .. } => (on_multiple(step), Method::Explicit),
            Scheme::BackwardEuler { step } => (on_multiple(step), Method::BackwardEuler),
            Scheme::SecondOrder { step } if self.loaded.is_some_and(|day| today - day < step * (1.0 - 1e-6)) => {
                (on_multiple(step / DAMPING_STEPS as f64), Method::BackwardEuler)
            }
            Scheme::SecondOrder { step } => (on_multiple(step), Method::SecondOrder),
            Scheme::Automatic { .. } if self.loaded.is_none() => (target.min(f64::MAX), Method::BackwardEuler),
            Scheme::Automatic { .. } if self.steps < DAMPING_STEPS => {
                (towards_target(GAMMA * self.rung), Method::BackwardEuler)
            }
            Scheme::Automatic { .. } => (towards_target(self.rung), Method::SecondOrder),
        }
    }

    /// Shortens the step after it found no equilibrium. False when it cannot be shortened further.
    pub fn cut(&mut self) -> bool {
        self.cuts += 1;
        self.cuts <= MOST_CUTS
    }

    /// Tells whether a step from `today` was accurate enough. If not, the next proposal is shorter.
    pub fn judge(&mut self, today: f64, step: f64, error: f64) -> bool {
        let Scheme::Automatic { tolerance, .. } = self.scheme else { return true };
        let accurate = error <= self.most_error(today);
        // A step that was shortened to meet a target may lie several rungs down.
        let part = if today < self.linear_until { 0.75 } else { (SAFETY * (tolerance / error).sqrt()).max(0.1) };
        while !accurate && self.rung > part * step {
            self.rung /= self.ratio(today);
        }
        accurate
    }

    /// Records a step that was kept, and tells whether it ended on a day that the model asks for.
    pub fn accept(&mut self, from: f64, to: f64, error: f64) -> bool {
        self.steps += 1;
        if let (Scheme::Automatic { tolerance, .. }, 0) = (self.scheme, self.cuts) {
            let (longest, order, aim) = match from < self.linear_until {
                true => (LONGEST_PART, 3.0, tolerance),
                false => (LONGEST_NONLINEAR, NONLINEAR_ORDER, SAFETY * tolerance),
            };
            let most = (longest / self.division * (to - self.loaded.unwrap_or(0.0))).min(MOST_GROWTH * self.rung);
            let suits = |step: f64| step <= most && error * (step / (to - from)).powf(order) <= aim;
            while self.steps > DAMPING_STEPS && suits(self.ratio(from) * self.rung) {
                self.rung *= self.ratio(from);
            }
        }
        self.cuts = self.cuts.saturating_sub(1);
        let target = self.targets.pop_if(|target| target.day <= to);
        self.restart_after_shock(to);
        target.is_some_and(|target| target.is_requested)
    }
}

/// Gives the days on which rates jump: when the first load starts, a load jumps, a plate leaves, the water gets a new
/// way out or the kind of flow changes.
fn shocks(model: &Model) -> impl Iterator<Item = f64> {
    let first = model
        .courses()
        .map(|course| course.start())
        .chain(model.ground.moves_by_itself().then_some(0.0))
        .reduce(f64::min);
    let jumps = model.courses().flat_map(|course| course.jumps().collect::<Vec<_>>());
    let untimed = model
        .stages
        .iter()
        .filter(|stage| stage.flow != Flow::Timed)
        .flat_map(|stage| [stage.days.start, stage.days.end]);
    let drains = model.ground.drains.iter().map(|drains| drains.enters);
    let base_changes = !model.ground.drains.is_empty() || model.table_falls().next().is_some();
    let held = model.aquifers().filter(move |&(aquifer, _)| base_changes || matches!(aquifer, Aquifer::Layer(_)));
    let wells = model.wells().map(|(_, course)| course.first_day());
    let plates = plates(model).filter_map(|(plate, _)| plate.leaves);
    let changes = drains
        .chain(held.map(|(_, day)| day))
        .chain(wells)
        .chain(plates)
        .chain(reshaping_days(model))
        .filter(|&day| day > 0.0);
    jumps.chain(first).chain(untimed).chain(changes)
}

fn strictness(tolerance: f64) -> f64 {
    (tolerance / Scheme::USUAL_TOLERANCE).sqrt().min(1.0)
}

/// Gives the day by which the pressure that is left at the start of a drained stage has died away.
pub fn settled_day(model: &Model, stage: &Stage) -> f64 {
    let has_pressure = match model.stages.iter().find(|earlier| earlier.days.end == stage.days.start) {
        Some(earlier) => earlier.flow != Flow::Drained,
        None => model.ground.layers.iter().any(|layer| layer.excess_pressure.is_some()),
    };
    stage.days.start
        + if stage.flow == Flow::Drained && has_pressure { SETTLING_PART * stage.days.length() } else { 0.0 }
}

/// Gives the day on which the first thing enters that yields, slips or changes the flow.
fn linear_until(model: &Model) -> f64 {
    let ground = &model.ground;
    if ground.site.has_large_strain || ground.natural_layers().iter().any(|layer| layer.is_inelastic()) {
        return 0.0;
    }
    let slips = |pile: &&Pile| {
        matches!(pile.tip, Tip::Curve(_))
            || pile.shaft.iter().any(|zone| !matches!(zone.law, Shaft::None | Shaft::Bonded))
    };
    let fills = ground.fills().iter().filter_map(|layer| Some(layer.fill?.placed.start));
    let wells = model.wells().filter(|_| model.has_free_table()).map(|(_, course)| course.first_day());
    let rafts = model.rafts.iter().filter(|raft| raft.bears()).map(|raft| raft.enters());
    model
        .piles
        .iter()
        .filter(slips)
        .map(|pile| pile.enters)
        .chain(fills)
        .chain(wells)
        .chain(rafts)
        .fold(f64::INFINITY, f64::min)
}
