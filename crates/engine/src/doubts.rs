//! Warnings that only the solution can give.

use downdrag_consolidation::Place;
use downdrag_consolidation::observe::Solution;
use downdrag_model::Model;
use downdrag_results::words::figure;

/// Past this strain, the change of geometry that small-strain theory ignores matters.
const SMALL_STRAIN: f64 = 0.1;

/// A few bricks beside a load may be in tension; more than this part of them is ground that has lifted or liquefied.
const BRICKS_IN_TENSION: f64 = 0.05;

#[derive(Default)]
pub struct Doubts {
    strain: f64,
    shear: Option<(f64, Place)>,
    in_tension: f64,
}

impl Doubts {
    pub fn inspect(&mut self, solution: Solution) {
        let stresses = solution.effective_stresses();
        let in_tension = stresses.iter().filter(|stress| stress[2] < -1e-3).count() as f64 / stresses.len() as f64;
        self.in_tension = self.in_tension.max(in_tension);
        let (vertical, shear) = solution.largest_strains();
        self.strain = self.strain.max(vertical);
        self.shear = self.shear.take().into_iter().chain(shear).max_by(|a, b| a.0.total_cmp(&b.0));
    }

    pub fn warnings(&self, model: &Model, last_day: f64) -> Vec<String> {
        let strain = (self.strain > SMALL_STRAIN).then(|| {
            format!("vertical strain reaches {:.0}%, past the range of small-strain theory. It tends to overestimate the settlement there. Check the stiffnesses and their units.", 100.0 * self.strain)
        });
        let shear = self.shear.as_ref().filter(|(strain, _)| *strain > SMALL_STRAIN).map(|(strain, place)| {
            format!("shear strain reaches {:.0}% {place}, past the range of small-strain theory. The ground is failing there: check its stability by other means.", 100.0 * strain)
        });
        let tension = (self.in_tension > BRICKS_IN_TENSION).then(|| {
            format!("vertical effective stress falls below zero in {:.0}% of the bricks. Real soil would lift or liquefy there.", 100.0 * self.in_tension)
        });
        let missed = model.time.outputs.iter().find(|&&day| day > last_day);
        let missed = missed.map(|&day| {
            format!("the run ended on day {}, before the output on day {}.", figure(last_day), figure(day))
        });
        [strain, shear, tension, missed].into_iter().flatten().collect()
    }
}
