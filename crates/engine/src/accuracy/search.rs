//! Which run comes next, and what the runs so far say of the error.
//!
//! The errors from the bricks in plan, from their heights and from the steps nearly add. So each run refines one of the
//! three, and the change in a figure belongs to that one alone.

use downdrag_assess::headline::{Headline, SETTLEMENT};
use downdrag_model::{Every, Model};
use downdrag_results::{Accuracy, EstimatedFigure};
use serde::{Deserialize, Serialize};

use super::error::Convergence;
use super::width;

const IN_SPACE: Convergence = Convergence { ratio: 1.5 };
const IN_TIME: Convergence = Convergence { ratio: 2.0 };

/// The longest steps are kept if their error is under this part of the request.
const SHARE_OF_STEPS: f64 = 0.4;

/// An error under this part of the whole is not worth another run.
const WORTH_A_RUN: f64 = 0.5;

/// Wide bricks can hide the error from their heights, as at the tip of a pile, and tall ones that from their widths. So
/// a direction is refined again once the other has gone on by this many levels.
const OUTDATING_LEVELS: usize = 2;

/// If a coarse mesh finds no equilibrium, the search starts again from this level, which is about the usual mesh.
const USUAL_LEVEL: usize = 2;

/// A run that serves only for comparison may leave out of balance up to this many times the usual force and water. It
/// may do so for this request, and less for a stricter one.
const MOST_LEEWAY: f64 = 100.0;
const ROUGH_REQUEST: f64 = 0.03;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Plan,
    Depth,
    Time,
}

impl Direction {
    const ALL: [Self; 3] = [Self::Plan, Self::Depth, Self::Time];

    /// A run takes about this many times longer for each level.
    fn cost(self) -> f64 {
        match self {
            Self::Plan => IN_SPACE.ratio.powi(2),
            Self::Depth => IN_SPACE.ratio,
            Self::Time => IN_TIME.ratio,
        }
    }

    /// Figures that have not settled by this level never will.
    fn last_level(self) -> usize {
        if self == Self::Time { 6 } else { 10 }
    }
}

/// How finely one run is made. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    /// There is one for each [`Direction`].
    levels: [usize; 3],
    pub is_wider: bool,
}

impl Resolution {
    pub fn apply(self, model: &mut Model) {
        let Some(accuracy) = model.mesh.accuracy else { return };
        let [plan, depth, time] = self.levels.map(|level| level as i32);
        model.mesh.division_in_plan = IN_SPACE.ratio.powi(plan);
        model.mesh.division_in_depth = IN_SPACE.ratio.powi(depth);
        model.time.divide(accuracy, IN_TIME.ratio.powi(time));
    }

    fn level(self, direction: Direction) -> usize {
        self.levels[direction as usize]
    }

    fn at(mut self, direction: Direction, level: usize) -> Self {
        self.levels[direction as usize] = level;
        self
    }

    fn finer(self, direction: Direction) -> Self {
        self.at(direction, self.level(direction) + 1)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Trial {
    resolution: Resolution,
    figures: Vec<Headline>,
}

impl Trial {
    fn find(&self, like: &Headline) -> Option<&Headline> {
        self.figures.iter().find(|figure| figure.name == like.name && figure.day == like.day)
    }
}

/// Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct Search {
    requested: f64,
    first: Resolution,
    /// It is false for a site that is one column.
    varies_in_plan: bool,
    trials: Vec<Trial>,
    /// This run is under way, or was the last.
    pub pending: Resolution,
    pub is_over: bool,
}

impl Search {
    pub fn new(requested: f64, model: &Model, level: usize) -> Self {
        let first = Resolution::default().at(Direction::Plan, level).at(Direction::Depth, level);
        Self {
            requested,
            first,
            varies_in_plan: (0..2).any(|axis| downdrag_mesh::varies(model, axis)),
            trials: Vec::new(),
            pending: Resolution { is_wider: width::may_grow(model), ..first },
            is_over: false,
        }
    }

    /// Gives the number of the run that is under way, from 1.
    pub fn number(&self) -> usize {
        self.trials.len() + usize::from(!self.is_over)
    }

    /// Makes the `model` of the run that is under way cheaper, if another run is sure to follow it.
    pub fn economise(&self, model: &mut Model) {
        if !self.must_go_on() {
            return;
        }
        model.time.leeway = (MOST_LEEWAY * self.requested / ROUGH_REQUEST).clamp(1.0, MOST_LEEWAY);
        if model.output.every == Every::Automatic {
            model.output.every = Every::Outputs;
        }
    }

    /// Tells whether the run under way leaves a direction untried, or too large an error in those that it keeps.
    fn must_go_on(&self) -> bool {
        let last_to_be_tried = if self.varies_in_plan { Direction::Plan } else { Direction::Depth };
        let kept_error = |figure: &Headline, direction: Direction| {
            let level = self.pending.level(direction);
            let is_kept = self.trials.iter().any(|trial| trial.resolution.level(direction) == level);
            if is_kept && level < direction.last_level() { self.error(figure, direction, level) } else { 0.0 }
        };
        let is_too_rough = |figure: &Headline| {
            combined(Direction::ALL.map(|direction| kept_error(figure, direction))) > self.requested * figure.scale
        };
        !self.is_over
            && (self.pending.level(last_to_be_tried) == self.first.level(last_to_be_tried)
                || self.figures().any(is_too_rough))
    }

    pub fn record(&mut self, figures: Vec<Headline>) {
        self.trials.push(Trial { resolution: self.pending, figures });
    }

    /// Finds a way round a run that has failed, and tells whether there is one.
    pub fn pass_over(&mut self, model: &Model) -> bool {
        if std::mem::take(&mut self.pending.is_wider) {
            return true;
        }
        let is_coarse = [Direction::Plan, Direction::Depth].iter().all(|&way| self.pending.level(way) < USUAL_LEVEL);
        if is_coarse && !self.is_over {
            *self = Self::new(self.requested, model, USUAL_LEVEL);
            return true;
        }
        false
    }

    /// Sets the next run among those that `fit`, or ends the search.
    pub fn choose_next(&mut self, fits: &mut dyn FnMut(Resolution) -> bool) {
        match self.candidates().into_iter().find(|&resolution| fits(resolution)) {
            Some(next) => self.pending = next,
            None => self.is_over = true,
        }
    }

    /// The best comes first.
    fn candidates(&self) -> Vec<Resolution> {
        let last = self.pending;
        let is_untried = |direction: Direction| {
            self.trials.iter().all(|trial| trial.resolution.level(direction) == self.first.level(direction))
        };
        if last.is_wider {
            return vec![self.first];
        } else if is_untried(Direction::Time) {
            return vec![last.finer(Direction::Time)];
        } else if is_untried(Direction::Depth) {
            let in_time = |figure: &Headline| self.error(figure, Direction::Time, 0) / figure.scale;
            let keeps_longest = self.figures().all(|figure| in_time(figure) <= SHARE_OF_STEPS * self.requested);
            return vec![if keeps_longest { self.first } else { last }.finer(Direction::Depth)];
        } else if is_untried(Direction::Plan) && self.varies_in_plan {
            return vec![last.finer(Direction::Plan)];
        }
        let relative = |figure: &Headline| self.errors(figure).map(|error| error / figure.scale);
        let too_large = self.figures().map(relative).filter(|&errors| combined(errors) > self.requested);
        let too_large: Vec<[f64; 3]> = too_large.collect();
        let matters = |&way: &Direction| {
            last.level(way) < way.last_level()
                && too_large.iter().any(|&errors| errors[way as usize] >= WORTH_A_RUN * combined(errors))
        };
        let gain =
            |way: Direction| too_large.iter().map(|errors| errors[way as usize].powi(2)).sum::<f64>() / way.cost();
        let mut directions: Vec<Direction> = Direction::ALL.into_iter().filter(matters).collect();
        directions.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
        if directions.is_empty() {
            directions.extend([Direction::Depth, Direction::Plan].into_iter().filter(|&way| self.is_outdated(way)));
        }
        directions.into_iter().map(|direction| last.finer(direction)).collect()
    }

    /// Tells whether a direction in space was last refined on a mesh that was much coarser in the other.
    fn is_outdated(&self, direction: Direction) -> bool {
        let other = if direction == Direction::Plan { Direction::Depth } else { Direction::Plan };
        let level = self.pending.level(direction);
        let refined = self.trials.iter().find(|trial| trial.resolution.level(direction) == level);
        self.varies_in_plan
            && level < direction.last_level()
            && refined
                .is_some_and(|trial| trial.resolution.level(other) + OUTDATING_LEVELS <= self.pending.level(other))
    }

    /// Gives the figures of the last run that every run has.
    fn figures(&self) -> impl Iterator<Item = &Headline> {
        let last = self.trials.last().into_iter().flat_map(|trial| &trial.figures);
        last.filter(|figure| self.trials.iter().all(|trial| trial.find(figure).is_some()))
    }

    /// Gives how a figure changed between the latest two runs of which one is the `other` of the first.
    fn change(&self, figure: &Headline, other: impl Fn(Resolution) -> Option<Resolution>) -> Option<f64> {
        self.trials.iter().rev().find_map(|to| {
            let from = self.trials.iter().find(|from| Some(from.resolution) == other(to.resolution))?;
            Some(to.find(figure)?.value - from.find(figure)?.value)
        })
    }

    fn error(&self, figure: &Headline, direction: Direction, level: usize) -> f64 {
        let convergence = match direction {
            Direction::Plan if !self.varies_in_plan => return 0.0,
            Direction::Plan | Direction::Depth => IN_SPACE,
            Direction::Time => IN_TIME,
        };
        let first = self.first.level(direction);
        let from = |level: usize| {
            self.change(figure, |to| (to.level(direction) == level + 1).then(|| to.at(direction, level)))
        };
        convergence.error(&(first..).map_while(from).collect::<Vec<_>>(), level - first)
    }

    fn errors(&self, figure: &Headline) -> [f64; 3] {
        Direction::ALL.map(|direction| self.error(figure, direction, self.pending.level(direction)))
    }

    /// The figures of a foundation come from one transfer of load, in which the errors of shaft and tip can cancel
    /// for one figure by chance. So none is believed to be better than their mean relative error.
    fn mean_error_of_foundation(&self) -> f64 {
        let own = self.figures().filter(|figure| figure.name != SETTLEMENT);
        let parts: Vec<f64> = own.map(|figure| combined(self.errors(figure)) / figure.scale).collect();
        parts.iter().sum::<f64>() / parts.len().max(1) as f64
    }

    /// Gives `None` if a direction could not be refined even once.
    pub fn accuracy(&self) -> Option<Accuracy> {
        let least_part = self.mean_error_of_foundation();
        let estimate = |figure: &Headline| {
            let least = if figure.name == SETTLEMENT { 0.0 } else { least_part * figure.scale };
            let errors @ [from_plan, from_depth, from_time] = self.errors(figure);
            let Headline { name, day, value, .. } = figure.clone();
            let change_if_wider = self.change(figure, |to| to.is_wider.then_some(self.first));
            EstimatedFigure {
                name,
                day,
                value,
                error: combined(errors).max(least),
                from_plan,
                from_depth,
                from_time,
                change_if_wider,
            }
        };
        let figures: Vec<EstimatedFigure> = self.figures().map(estimate).collect();
        let largest = |of: fn(&EstimatedFigure) -> Option<f64>| {
            let pairs = figures.iter().zip(self.figures());
            pairs.filter_map(|(estimated, figure)| Some(of(estimated)?.abs() / figure.scale)).reduce(f64::max)
        };
        Some(Accuracy {
            requested: self.requested,
            reached: largest(|figure| Some(figure.error)).filter(|error| error.is_finite())?,
            change_if_wider: largest(|figure| figure.change_if_wider),
            untested_sides: Vec::new(),
            runs: self.trials.len(),
            figures,
        })
    }
}

fn combined(errors: [f64; 3]) -> f64 {
    errors.iter().map(|error| error * error).sum::<f64>().sqrt()
}
