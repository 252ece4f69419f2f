//! Results as text for people.

use downdrag_input::text::figure;
use downdrag_results::Accuracy;

use crate::damage::Damage;
use crate::headline;
use crate::peak::Peak;
use crate::rafts::{RaftPeak, RaftSummary};
use crate::summary::{Distortion, LeastRatio, PilePeak, Settlement, Summary};
use crate::units::{Measure, Units};

/// A label and a short sentence.
pub type Statement = (&'static str, String);

/// A slope under this is rounding.
const LEVEL: f64 = 1e-6;

/// A pile with a larger ratio than this carries next to nothing, so the ratio says nothing.
pub(crate) const UNLOADED_RATIO: f64 = 1e4;

pub fn one_in(ratio: f64) -> String {
    if ratio < LEVEL { "none".into() } else { format!("1/{:.0}", 1.0 / ratio) }
}

pub fn percent(part: f64) -> String {
    format!("{:.*}%", if part < 0.01 { 2 } else { 1 }, 100.0 * part)
}

impl Peak {
    /// Says when it comes, and what is left of it if it falls again.
    fn when(&self, units: Units, show: impl Fn(f64) -> String) -> String {
        if self.falls_again() {
            format!("{} ({} at the end)", units.on(self.day), show(self.at_end))
        } else {
            format!("by {}", units.moment(self.day))
        }
    }

    fn words(&self, owner: &str, measure: Measure, units: Units) -> String {
        format!("{owner}: {} {}", units.show(measure, self.value), self.when(units, |value| units.show(measure, value)))
    }
}

impl Distortion {
    pub fn words(&self) -> String {
        match self.peak.value {
            ..LEVEL => one_in(0.0),
            // Hogging is the smaller, but it governs.
            value if value == self.sagging && self.severity() > value => {
                format!("{} sagging, {} hogging", one_in(value), one_in(self.hogging))
            }
            value => format!("{} {}", one_in(value), self.shape),
        }
    }
}

impl Damage {
    pub fn words(&self) -> String {
        let span = &self.span;
        let [strain, ratio, horizontal] = [span.tensile_strain, span.deflection_ratio, span.horizontal_strain]
            .map(|part| format!("{:.3}%", (1e5 * part).round() / 1e3 + 0.0));
        format!(
            "{}, {}: tensile strain {strain}, from a deflection ratio of {ratio} {} and a horizontal strain of {horizontal}",
            self.category, self.description, span.shape
        )
    }
}

impl RaftSummary {
    fn statements(&self, units: Units) -> Vec<Statement> {
        let words = |RaftPeak { raft, peak }: &RaftPeak, measure| peak.words(raft, measure, units);
        let gap = if self.gap.peak.value < 1e-5 { "none".into() } else { words(&self.gap, Measure::Settlement) };
        let mut rows = vec![
            ("Largest contact pressure", words(&self.contact_pressure, Measure::Stress)),
            ("Largest gap under a raft", gap),
            ("Largest sagging moment", words(&self.sagging_moment, Measure::MomentPerLength)),
            ("Largest hogging moment", words(&self.hogging_moment, Measure::MomentPerLength)),
            ("Largest shear in a raft", words(&self.shear, Measure::ForcePerLength)),
        ];
        rows.drain(..usize::from(self.contact_pressure.peak.value == 0.0));
        rows.extend((self.uplift.peak.value >= 0.5).then(|| ("Largest uplift", words(&self.uplift, Measure::Force))));
        rows.extend(
            self.pile_share.map(|share| ("Share of load on the piles", format!("{:.0}% at the end", 100.0 * share))),
        );
        rows
    }
}

fn accuracy_statements(accuracy: &Accuracy, datum_day: f64, units: Units) -> Vec<Statement> {
    let on_days = accuracy.figures.iter().filter_map(|found| {
        let [value, error] = [found.value, found.error].map(|metres| units.show(Measure::Settlement, metres));
        let since = if found.day? <= datum_day { ", since time 0" } else { "" };
        Some(("Settlement, ground", format!("{value} ± {error} {}{since}", units.on(found.day?))))
    });
    let verdict = if accuracy.is_met() { "within" } else { "NOT within" };
    let asked = figure(100.0 * accuracy.requested);
    let mut error =
        format!("up to {}, {verdict} the {asked}% asked for, from {} runs", percent(accuracy.reached), accuracy.runs);
    if accuracy.figures.iter().any(|found| found.error > 1.01 * accuracy.reached * found.value.abs()) {
        error += ". A very small figure may have a larger relative error";
    }
    let width = match accuracy.change_if_wider {
        Some(change) if change > accuracy.requested => {
            format!("too narrow: a wider one changes the figures by up to {}", percent(change))
        }
        Some(change) if !accuracy.untested_sides.is_empty() => format!(
            "NOT tested at {}. Moving the other sides out changes the figures by up to {}",
            accuracy.untested_sides.join(" and "),
            percent(change)
        ),
        Some(change) => format!("wide enough: a wider one changes the figures by up to {}", percent(change)),
        None => "not tested, since no side could be moved out".into(),
    };
    on_days.chain([("Estimated error", error), ("Site", width)]).collect()
}

impl Summary {
    /// Gives the figures. The verdict has statements of its own.
    pub fn statements(&self, units: Units, damage: Option<&Damage>) -> Vec<Statement> {
        let mut rows = self.movements(units);
        rows.extend(damage.map(|damage| ("Damage category", damage.words())));
        rows.extend(self.rafts.iter().flat_map(|rafts| rafts.statements(units)));
        rows.extend(self.piles(units));
        let since = |day: f64| if day > 0.0 { units.moment(day) } else { "time 0".into() };
        let later = (self.foundation_built_day > self.datum_day)
            .then(|| format!("; of the foundation, since it was built {}", units.on(self.foundation_built_day)));
        rows.push(("Datum", format!("displacements are since {}{}", since(self.datum_day), later.unwrap_or_default())));
        let degree = 100.0 * self.degree_of_consolidation;
        rows.push(("End", format!("{}, {degree:.1}% consolidated", units.moment(self.end_day))));
        match &self.accuracy {
            Some(accuracy) => rows.extend(accuracy_statements(accuracy, self.datum_day, units)),
            None => rows.push((
                "Estimated error",
                "none. An estimate needs `mesh.accuracy`, and the memory to refine the mesh".into(),
            )),
        }
        rows.push((
            "Largest balance errors",
            format!("force {:.0e}, water {:.0e}", self.force_error, self.water_error),
        ));
        rows
    }

    /// Gives the largest value of a headline figure, with its error if it has one.
    fn with_error(&self, value: f64, name: &str, measure: Measure, units: Units) -> String {
        let error = self.error_of(name).map(|error| if measure == Measure::Force { error.ceil() } else { error });
        let error = error.map(|error| format!(" ± {}", units.show(measure, error)));
        units.show(measure, value) + &error.unwrap_or_default()
    }

    fn movements(&self, units: Units) -> Vec<Statement> {
        let show = |metres: f64| units.show(Measure::Settlement, metres);
        let settlement = |Settlement { peak, at }: &Settlement, name: &str| {
            let [x, y] = at.map(|at| units.coordinate(at));
            let value = self.with_error(peak.value, name, Measure::Settlement, units);
            format!("{value} at x = {x}, y = {y} {} {}", units.unit(Measure::Length).0, peak.when(units, show))
        };
        let mut rows = vec![("Largest settlement, ground", settlement(&self.largest_settlement, headline::SETTLEMENT))];
        if let Some(found) = &self.largest_foundation_settlement {
            rows.push(("Largest settlement, foundation", settlement(found, headline::FOUNDATION_SETTLEMENT)));
        }
        rows.extend((self.largest_heave > 1e-4).then(|| ("Largest heave, ground", show(self.largest_heave))));
        let spread = &self.largest_differential_settlement;
        let value = self.with_error(spread.peak.value, headline::DIFFERENTIAL, Measure::Settlement, units);
        let words = format!("{value} between {} {}", spread.between, spread.peak.when(units, show));
        rows.push(("Largest differential settlement", words));
        if let Some(distortion) = &self.largest_angular_distortion {
            let mut words = distortion.words();
            if distortion.peak.value >= LEVEL {
                let error = self.error_of(headline::DISTORTION).map(|error| percent(error / distortion.peak.value));
                words.extend(error.map(|error| format!(" ± {error}")));
                words += &format!(" {}", distortion.peak.when(units, one_in));
            }
            rows.push(("Largest angular distortion", words));
        }
        rows.extend((self.largest_tilt >= LEVEL).then(|| ("Largest tilt", one_in(self.largest_tilt))));
        rows
    }

    fn piles(&self, units: Units) -> Vec<Statement> {
        let Some(pile) = &self.most_loaded_pile else { return Vec::new() };
        let force = self.with_error(pile.force.value, headline::PILE_FORCE, Measure::Force, units);
        let when = pile.force.when(units, |force| units.show(Measure::Force, force));
        let depth = units.show(Measure::Length, pile.neutral_depth);
        let mut rows = vec![("Most loaded pile", format!("{}: {force} {when}, neutral depth {depth}", pile.name))];
        if let Some(pile) = &self.most_stretched_pile {
            rows.push(("Largest pile tension", pile.force.words(&pile.name, Measure::Force, units)));
        }
        for (label, found, measure, least) in [
            ("Largest drag force", &self.largest_drag_force, Measure::Force, 0.5),
            ("Largest downdrag settlement", &self.largest_downdrag_settlement, Measure::Settlement, 1e-5),
            ("Largest protrusion of a pile", &self.largest_protrusion, Measure::Settlement, 1e-5),
        ] {
            let found = found.as_ref().filter(|found| found.peak.value >= least);
            rows.push((label, found.map_or("none".into(), |PilePeak { pile, peak }| peak.words(pile, measure, units))));
        }
        let first = self.yielded_tips.first();
        let tips = first.map(|tip| format!("{}, first {} {}", self.yielded_tips.len(), tip.pile, units.on(tip.day)));
        rows.push(("Pile tips that yield", tips.unwrap_or("none".into())));
        for (label, ratio) in [
            ("Sugimura's bearing ratio", &self.least_bearing_ratio),
            ("Sugimura's stress ratio", &self.least_stress_ratio),
        ] {
            if let Some(LeastRatio { pile, value, day }) = ratio.as_ref().filter(|ratio| ratio.value < UNLOADED_RATIO) {
                rows.push((label, format!("least in {pile}: {value:.2} by {}", units.moment(*day))));
            }
        }
        rows
    }
}
