//! Warnings that only the solution can give.

use downdrag_consolidation::observe::Solution;
use downdrag_consolidation::{Place, Step};
use downdrag_input::text::figure;
use downdrag_model::{Aquifer, Coupling, Model};
use serde::{Deserialize, Serialize};

use crate::Job;

/// Past this strain, the change of geometry that small-strain theory ignores matters.
const SMALL_STRAIN: f64 = 0.1;

/// A little soil beside a load may be in tension. A layer has lifted if more than these parts of its volume, or of the
/// site's area, are.
const VOLUME_IN_TENSION: f64 = 0.05;
const AREA_IN_TENSION: f64 = 0.5;

/// The largest value so far, and words that say where it was.
type Worst = Option<(f64, String)>;

/// The worst values so far. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ResultWarnings {
    /// The value is the part of a layer's volume.
    tension: Worst,
    vertical_strain: Worst,
    shear_strain: Worst,
    past_porosity: Option<String>,
    dry_well: Option<String>,
    pub began_in_version_0_1: bool,
}

fn keep_worst(worst: &mut Worst, now: impl IntoIterator<Item = (f64, String)>) {
    *worst = worst.take().into_iter().chain(now).max_by(|a, b| a.0.total_cmp(&b.0));
}

impl ResultWarnings {
    /// That version kept no place for the first two.
    pub fn of_version_0_1(in_tension: f64, vertical_strain: f64, shear_strain: Worst) -> Self {
        Self {
            tension: (in_tension > VOLUME_IN_TENSION).then(|| (in_tension, "the ground".into())),
            vertical_strain: Some((vertical_strain, "in the ground".into())),
            shear_strain,
            began_in_version_0_1: true,
            ..Self::default()
        }
    }

    pub fn inspect(&mut self, solution: Solution) {
        let now = solution.extremes();
        let in_words = |(strain, place): (f64, Place)| (strain, place.to_string());
        keep_worst(&mut self.vertical_strain, now.vertical_strain.map(in_words));
        keep_worst(&mut self.shear_strain, now.shear_strain.map(in_words));
        let lifted = now
            .tensions
            .iter()
            .filter(|tension| tension.of_volume > VOLUME_IN_TENSION || tension.of_area > AREA_IN_TENSION);
        keep_worst(&mut self.tension, lifted.map(|tension| (tension.of_volume, format!("\"{}\"", tension.layer))));
        self.past_porosity = self.past_porosity.take().or(now.past_porosity.map(|place| place.to_string()));
        self.dry_well = self.dry_well.take().or(now.dry_wells.first().map(Place::to_string));
    }

    pub fn messages(&self, job: &Job, last: &Step) -> Vec<String> {
        let model = &job.model;
        let last_day = last.day;
        let is_large = |(strain, _): &&(f64, String)| *strain > SMALL_STRAIN;
        let strain = self.vertical_strain.as_ref().filter(is_large).filter(|_| !model.ground.site.has_large_strain).map(|(strain, place)| {
            format!("vertical strain reaches {:.0}% {place}, past the range of small-strain theory. Write strain = \"large\" under [site], or check the stiffnesses and their units.", 100.0 * strain)
        });
        let pores = self.past_porosity.as_ref().map(|place| {
            format!("the strain is so large that the soil loses more volume than its pores have {place}, so its settlement there is too large. Clay near the surface needs an `overconsolidation_margin`; check the stiffnesses too.")
        });
        let shear = self.shear_strain.as_ref().filter(is_large).map(|(strain, place)| {
            format!("shear strain reaches {:.0}% {place}, past the range of small-strain theory. The ground is failing there: check its stability by other means.", 100.0 * strain)
        });
        let tension = self.tension.as_ref().map(|(part, layer)| {
            format!("vertical effective stress falls below zero in {:.0}% of {layer}. Real soil would lift or liquefy there.", (100.0 * part).max(1.0))
        });
        let well = self.dry_well.as_ref().map(|place| {
            format!(
                "the well runs dry {place}, so the ground cannot give that `rate`. Lower it, or give the well's `head`."
            )
        });
        let missed = model.time.outputs.iter().find(|&&day| day > last_day);
        let missed = missed.map(|&day| {
            format!("the run ended on day {}, before the output on day {}.", figure(last_day), figure(day))
        });
        let fell_back = (last.work.solver != job.size.solver).then(|| {
            "the iterative solver did not converge, so the slower direct one finished the run. The results are as accurate.".into()
        });
        let older = (self.began_in_version_0_1 && is_corrected_since_0_1(model)).then(|| {
            "the early steps were solved by downdrag 0.1, and some of its results have been corrected since. Run the model again, with --force, to correct those steps too.".into()
        });
        [strain, pores, shear, tension, well, missed, fell_back, older].into_iter().flatten().collect()
    }
}

/// Tells whether a model has anything that version 0.1 solved differently.
fn is_corrected_since_0_1(model: &Model) -> bool {
    let ground = &model.ground;
    let has_profile =
        ground.layers.iter().filter_map(|layer| layer.material.profile()).any(|profile| !profile.is_constant());
    ground.is_inelastic()
        || ground.site.has_soil_above_water()
        || has_profile
        || !model.stages.is_empty()
        || model.piles.iter().any(|pile| pile.coupling == Coupling::Perimeter || pile.driving.is_some())
        || model.aquifers().any(|(aquifer, _)| matches!(aquifer, Aquifer::Layer(_)))
        || model.tractions().any(|(traction, _)| traction.is_rigid)
}
