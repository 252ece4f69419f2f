//! The piles in plan, against depth and in a table.

use downdrag_catalogue::history;
use downdrag_input::text::figure;
use downdrag_pile_methods::sugimura::{LEAST_BEARING_RATIO, LEAST_STRESS_RATIO};
use ndarray::{Array1, Array2, Axis};

use crate::Result;
use crate::page::{Cell, Table};
use crate::plot::{COLOURS, FAINT, Figure, Plot, Shape, Width, shade};
use crate::scale::{Spacing, extremes};
use crate::scenario::Scenario;

/// Past this many piles, plans lose their numbers and the table keeps only the most loaded.
const LISTED: usize = 30;

impl Scenario<'_> {
    pub fn pile_figures(&self) -> Result<Vec<Figure>> {
        let at_end = |name| -> Result<Array1<f64>> { Ok(&self.results.pile_heads(name)?.row(self.end) * 1e3) };
        let (heads, ground) = (at_end(history::PILE_SETTLEMENT)?, at_end(history::PILE_GROUND_SETTLEMENT)?);
        let mut protrusion = self.plan(format!("Protrusion on {} (mm)", self.day(self.end)), &(&ground - &heads), "mm");
        protrusion.remark("How far the ground has sunk below each head.");
        let mut yielding =
            self.plan("Day on which each tip yields".into(), &self.results.constant(history::TIP_YIELD_TIME)?, "day");
        if self.run.summary.yielded_tips.is_empty() {
            yielding.remark("No tip yields.");
        }
        let mut figures =
            vec![self.plan(format!("Head settlement on {} (mm)", self.day(self.end)), &heads, "mm").draw()?];
        figures.extend([protrusion.draw()?, yielding.draw()?]);
        figures.extend(self.profiles(&heads)?);
        figures.extend(self.safety_ratios()?);
        Ok(figures)
    }

    fn safety_ratios(&self) -> Result<Vec<Figure>> {
        // Before the drag builds up the ratios are huge, and would flatten the part that matters.
        const HIGHEST: f64 = 4.0;
        let mut figures = Vec::new();
        for (name, required) in [("bearing", LEAST_BEARING_RATIO), ("stress", LEAST_STRESS_RATIO)] {
            let least =
                self.results
                    .by_item(format!("piles/{name}_ratio"))?
                    .fold_axis(Axis(1), f64::INFINITY, |&a, &b| a.min(b));
            let lowest = least.fold(f64::INFINITY, |a, &b| a.min(b));
            if lowest.is_finite() {
                let mut plot = Plot::through_time(
                    &format!("Sugimura's {name} ratio through time"),
                    ("Ratio (-)", Spacing::FromZero),
                );
                let points = self
                    .results
                    .days
                    .iter()
                    .copied()
                    .zip(least)
                    .filter(|&(_, ratio)| ratio <= HIGHEST * lowest.max(1.0));
                plot.add(Shape::Solid, COLOURS[0], "least in any pile", points);
                plot.add(
                    Shape::Dashed,
                    COLOURS[1],
                    &format!("{required}, the least that he advises"),
                    [1, self.end].map(|time| (self.results.days[time.min(self.end)], required)),
                );
                figures.push(plot.draw()?);
            }
        }
        Ok(figures)
    }

    /// A dot for each pile, or a ring where the value is NaN.
    fn plan(&self, title: String, values: &Array1<f64>, units: &str) -> Plot {
        let piles = &self.model.piles;
        let mut plot = Plot::new(title, Width::Third, ("x (m)", Spacing::Fitted), ("y (m)", Spacing::Fitted));
        let spans =
            [0, 1].map(|axis| extremes(piles.iter().map(|pile| pile.at[axis])).map_or(0.0, |(low, high)| high - low));
        plot.height = (130.0 + 220.0 * spans[1] / spans[0].max(1e-9)).clamp(190.0, 340.0) as u32;
        plot.true_scale = true;
        plot.dot_radius = (70.0 / (piles.len() as f64).sqrt()).clamp(1.5, 6.0);
        // Numbers are written only where none would cover another.
        let pitch = spans[0].max(spans[1]) / 7.0;
        let is_clear = |n: usize| {
            piles[..n].iter().all(|other| (0..2).any(|axis| (other.at[axis] - piles[n].at[axis]).abs() > pitch))
        };
        let numbered = piles.len() <= LISTED && (0..piles.len()).all(is_clear);
        let range = extremes(values.iter().copied());
        for (pile, &value) in piles.iter().zip(values) {
            let at = (pile.at[0], pile.at[1]);
            match range.filter(|_| value.is_finite()) {
                Some((low, high)) => plot.add(
                    Shape::Dot,
                    shade(if high - low > 0.05 { (value - low) / (high - low) } else { 0.5 }),
                    "",
                    [at],
                ),
                None => plot.add(Shape::Ring, FAINT, "does not yield", [at]),
            }
            if numbered && value.is_finite() {
                plot.label(at, rounded(value));
            }
        }
        if let Some((low, high)) = range.filter(|(low, high)| high - low > 0.05) {
            plot.colour_bar(rounded(low), format!("{} {units}", rounded(high)));
        }
        plot
    }

    /// For the most loaded pile, and those whose heads settle least and most.
    fn profiles(&self, heads: &Array1<f64>) -> Result<Vec<Figure>> {
        let piles = &self.model.piles;
        let loaded = self
            .run
            .summary
            .most_loaded_pile
            .as_ref()
            .and_then(|loaded| piles.iter().position(|pile| pile.name == loaded.name));
        let by_settlement = |a: &usize, b: &usize| heads[*a].total_cmp(&heads[*b]);
        let mut chosen: Vec<(usize, &str)> = Vec::new();
        for (pile, role) in [
            (loaded, "most loaded"),
            ((0..piles.len()).min_by(by_settlement), "settles least"),
            ((0..piles.len()).max_by(by_settlement), "settles most"),
        ] {
            chosen.extend(pile.filter(|pile| chosen.iter().all(|(other, _)| other != pile)).map(|pile| (pile, role)));
        }
        let (depths, neutral): (Array2<f64>, _) =
            (self.results.constant(history::PILE_DEPTH)?, self.results.by_item(history::NEUTRAL_DEPTH)?);
        let ground = self.results.by_station(history::PILE_GROUND_SETTLEMENT)?;
        let mut figures = Vec::new();
        for (quantity, title, axis, factor) in [
            (history::PILE_SETTLEMENT, "Pile and ground", "Settlement (mm)", 1e3),
            (history::PILE_SHAFT_FRICTION, "Friction", "Shaft friction (kPa); negative drags", 1.0),
            (history::PILE_AXIAL_FORCE, "Axial force", "Axial force (kN)", 1.0),
        ] {
            let mut plot = Plot::new(
                format!("{title} on {}", self.day(self.end)),
                Width::Third,
                (axis, Spacing::FromZero),
                ("Depth (m)", Spacing::Downward),
            );
            plot.height = 380;
            let values = self.results.by_station(quantity)?;
            for (&(pile, role), colour) in chosen.iter().zip(COLOURS) {
                let line = |values: &ndarray::Array3<f64>| -> Vec<(f64, f64)> {
                    values
                        .index_axis(Axis(0), self.end)
                        .row(pile)
                        .iter()
                        .zip(depths.row(pile))
                        .map(|(value, &depth)| (value * factor, depth))
                        .collect()
                };
                plot.add(Shape::Solid, colour, &format!("{}, {role}", piles[pile].name), line(&values));
                if quantity.path == history::PILE_SETTLEMENT.path {
                    plot.add(Shape::Dashed, colour, "", line(&ground));
                }
                plot.add(Shape::Ring, colour, "", at_depth(&line(&values), neutral[(self.end, pile)]));
            }
            plot.remark(if quantity.path == history::PILE_SETTLEMENT.path {
                "Dashed: the ground beside each pile. Rings: neutral points."
            } else {
                "Rings: neutral points."
            });
            figures.push(plot.draw()?);
        }
        Ok(figures)
    }

    pub fn pile_table(&self) -> Result<Table> {
        let (results, piles) = (&self.results, &self.model.piles);
        let peaks = results.largest_axial_forces()?.fold_axis(Axis(0), f64::MIN, |&a, &b| a.max(b));
        let (heads, ground, head_forces) = (
            results.pile_heads(history::PILE_SETTLEMENT)?,
            results.pile_heads(history::PILE_GROUND_SETTLEMENT)?,
            results.pile_heads(history::PILE_AXIAL_FORCE)?,
        );
        let (tips, neutral) = (results.by_item(history::TIP_FORCE)?, results.by_item(history::NEUTRAL_DEPTH)?);
        let yield_days: Array1<f64> = results.constant(history::TIP_YIELD_TIME)?;
        let (bearing, stress) = (results.by_item(history::BEARING_RATIO)?, results.by_item(history::STRESS_RATIO)?);
        let mut order: Vec<usize> = (0..piles.len()).collect();
        let mut caption = format!("Piles on {}", self.day(self.end));
        if piles.len() > LISTED {
            order.sort_by(|&a, &b| peaks[b].total_cmp(&peaks[a]));
            order.truncate(LISTED / 2);
            caption = format!(
                "The {} most loaded of the {} piles on {}; downdrag export gives them all",
                order.len(),
                piles.len(),
                self.day(self.end)
            );
        }
        let row = |pile: usize| {
            let at = (self.end, pile);
            let numbers = [
                piles[pile].length,
                heads[at] * 1e3,
                (ground[at] - heads[at]) * 1e3,
                head_forces[at],
                peaks[pile],
                tips[at],
                neutral[at],
            ];
            let yields = if yield_days[pile].is_finite() { rounded(yield_days[pile]) } else { "–".into() };
            let place = format!("{}, {}", figure(piles[pile].at[0]), figure(piles[pile].at[1]));
            [piles[pile].name.clone(), place]
                .into_iter()
                .chain(numbers.map(rounded))
                .chain([yields])
                .map(Into::into)
                .chain([ratio_cell([bearing[at], stress[at]])])
                .collect()
        };
        let headings = vec![
            "Pile",
            "x, y (m)",
            "Length (m)",
            "Settlement (mm)",
            "Protrusion (mm)",
            "Head force (kN)",
            "Largest force ever (kN)",
            "Tip force (kN)",
            "Neutral depth (m)",
            "Tip yields (day)",
            "Bearing, stress ratio",
        ];
        Ok(Table { caption, headings, rows: order.into_iter().map(row).collect() })
    }
}

/// Sugimura's bearing ratio, and his stress ratio if there is one.
pub fn ratio_cell([bearing, stress]: [f64; 2]) -> Cell {
    let number = |ratio: f64| if ratio.is_finite() { format!("{ratio:.2}") } else { "–".into() };
    let text = if stress.is_nan() { number(bearing) } else { format!("{}, {}", number(bearing), number(stress)) };
    Cell { tone: if bearing < LEAST_BEARING_RATIO || stress < LEAST_STRESS_RATIO { "warn" } else { "" }, ..text.into() }
}

pub fn rounded(value: f64) -> String {
    format!("{:.*}", usize::from(value.abs() < 100.0), if value.abs() < 0.05 { 0.0 } else { value })
}

fn at_depth(line: &[(f64, f64)], depth: f64) -> Option<(f64, f64)> {
    let pair = line.windows(2).find(|pair| depth <= pair[1].1)?;
    Some((pair[0].0 + (pair[1].0 - pair[0].0) * (depth - pair[0].1) / (pair[1].1 - pair[0].1), depth))
}
