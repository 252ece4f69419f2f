//! Warnings that only the solution can give.

use downdrag_consolidation::Step;
use downdrag_consolidation::observe::{Extremes, Solution};
use downdrag_results::words::figure;

use crate::Job;

/// Past this strain, the change of geometry that small-strain theory ignores matters.
const SMALL_STRAIN: f64 = 0.1;

/// A few bricks beside a load may be in tension; more than this part of them is ground that has lifted or liquefied.
const BRICKS_IN_TENSION: f64 = 0.05;

#[derive(Default)]
pub struct Doubts(Extremes);

impl Doubts {
    pub fn inspect(&mut self, solution: Solution) {
        let (worst, now) = (&mut self.0, solution.extremes());
        worst.in_tension = worst.in_tension.max(now.in_tension);
        worst.vertical_strain = worst.vertical_strain.max(now.vertical_strain);
        worst.shear_strain =
            worst.shear_strain.take().into_iter().chain(now.shear_strain).max_by(|a, b| a.0.total_cmp(&b.0));
    }

    pub fn warnings(&self, job: &Job, last: &Step) -> Vec<String> {
        let (model, last_day) = (&job.model, last.day);
        let strain = (self.0.vertical_strain > SMALL_STRAIN).then(|| {
            format!("vertical strain reaches {:.0}%, past the range of small-strain theory. It tends to overestimate the settlement there. Check the stiffnesses and their units.", 100.0 * self.0.vertical_strain)
        });
        let shear = self.0.shear_strain.as_ref().filter(|(strain, _)| *strain > SMALL_STRAIN).map(|(strain, place)| {
            format!("shear strain reaches {:.0}% {place}, past the range of small-strain theory. The ground is failing there: check its stability by other means.", 100.0 * strain)
        });
        let tension = (self.0.in_tension > BRICKS_IN_TENSION).then(|| {
            format!("vertical effective stress falls below zero in {:.0}% of the bricks. Real soil would lift or liquefy there.", 100.0 * self.0.in_tension)
        });
        let missed = model.time.outputs.iter().find(|&&day| day > last_day);
        let missed = missed.map(|&day| {
            format!("the run ended on day {}, before the output on day {}.", figure(last_day), figure(day))
        });
        let fell_back = (last.work.solver != job.size.solver).then(|| {
            "the iterative solver did not converge, so the slower direct one finished the run. The results are as accurate.".into()
        });
        [strain, shear, tension, missed, fell_back].into_iter().flatten().collect()
    }
}
