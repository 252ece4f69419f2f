//! Warnings that only the solution can give.

use downdrag_consolidation::Step;
use downdrag_consolidation::observe::Solution;
use downdrag_input::text::figure;

use crate::Job;

/// Past this strain, the change of geometry that small-strain theory ignores matters.
const SMALL_STRAIN: f64 = 0.1;

/// A few bricks beside a load may be in tension; more than this part of them is ground that has lifted or liquefied.
const BRICKS_IN_TENSION: f64 = 0.05;

/// The worst values so far. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct ResultWarnings {
    in_tension: f64,
    vertical_strain: f64,
    /// The strain comes with its place.
    shear_strain: Option<(f64, String)>,
}

impl ResultWarnings {
    pub fn inspect(&mut self, solution: Solution) {
        let now = solution.extremes();
        self.in_tension = self.in_tension.max(now.in_tension);
        self.vertical_strain = self.vertical_strain.max(now.vertical_strain);
        let shear = now.shear_strain.map(|(strain, place)| (strain, place.to_string()));
        self.shear_strain = self.shear_strain.take().into_iter().chain(shear).max_by(|a, b| a.0.total_cmp(&b.0));
    }

    pub fn messages(&self, job: &Job, last: &Step) -> Vec<String> {
        let model = &job.model;
        let last_day = last.day;
        let strain = (self.vertical_strain > SMALL_STRAIN).then(|| {
            format!("vertical strain reaches {:.0}%, past the range of small-strain theory. It tends to overestimate the settlement there. Check the stiffnesses and their units.", 100.0 * self.vertical_strain)
        });
        let shear = self.shear_strain.as_ref().filter(|(strain, _)| *strain > SMALL_STRAIN).map(|(strain, place)| {
            format!("shear strain reaches {:.0}% {place}, past the range of small-strain theory. The ground is failing there: check its stability by other means.", 100.0 * strain)
        });
        let tension = (self.in_tension > BRICKS_IN_TENSION).then(|| {
            format!("vertical effective stress falls below zero in {:.0}% of the bricks. Real soil would lift or liquefy there.", 100.0 * self.in_tension)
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
