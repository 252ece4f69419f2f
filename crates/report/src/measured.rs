//! Measured settlements over the computed ones.

use downdrag_model::{Gauge, Measurement, Profile};
use downdrag_results::words::{figure, millimetres};
use downdrag_site_data::date;

use crate::Result;
use crate::plot::{COLOURS, Figure, Plot, Shape, Width};
use crate::scale::Spacing;
use crate::scenario::Scenario;

impl Scenario<'_> {
    pub fn measured_figures(&self) -> Result<Vec<Figure>> {
        self.model.measurements.iter().map(|measurement| self.measured(measurement)).collect()
    }

    /// Against the day, and counted as the readings are.
    fn computed(&self, measurement: &Measurement) -> Result<Profile> {
        let (histories, item) = match measurement.gauge {
            Gauge::Probe(probe) => (self.results.by_item("probes/settlement")?, probe),
            Gauge::Pile(pile) => (self.results.pile_heads("piles/settlement")?, pile),
            Gauge::Column(column) => (self.results.by_item("frame/settlement")?, column),
        };
        let mut history =
            Profile(self.results.days.iter().zip(histories.column(item)).map(|(&day, &value)| [day, value]).collect());
        let Some(since) = measurement.since else { return Ok(history) };
        if let (_, first @ 1..) = self.results.datum()? {
            let before = history.0[first - 1][1];
            history.0[first..].iter_mut().for_each(|point| point[1] += before);
        }
        let zero = history.at(since);
        let later = history.0.iter().filter(|point| point[0] > since).map(|&[day, value]| [day, value - zero]);
        Ok(Profile([[since, 0.0]].into_iter().chain(later).collect()))
    }

    fn measured(&self, measurement: &Measurement) -> Result<Figure> {
        let time = self.model.start.map_or("Time (day)".into(), |start| format!("Days since {}", date::iso(start)));
        let mut plot =
            Plot::new(&measurement.name, Width::Half, (&time, Spacing::Fitted), ("Settlement (mm)", Spacing::Downward));
        let (computed, in_millimetres) = (self.computed(measurement)?, |&[day, metres]: &[f64; 2]| (day, 1e3 * metres));
        plot.dot_radius = 3.0;
        plot.add(Shape::Solid, COLOURS[0], "computed", computed.0.iter().map(in_millimetres));
        plot.add(Shape::Ring, COLOURS[1], "measured", measurement.readings.iter().map(in_millimetres));
        let covered = measurement
            .readings
            .iter()
            .filter(|[day, _]| (computed.0[0][0]..=self.results.days[self.end]).contains(day));
        let squares: Vec<f64> = covered.map(|&[day, value]| (computed.at(day) - value).powi(2)).collect();
        let since = measurement.since.map_or("the datum".into(), |day| format!("day {}", figure(day)));
        let misfit = match squares.len() {
            0 => "No reading falls within the run.".into(),
            count => format!(
                "They differ by {} (rms of {count} readings).",
                millimetres((squares.iter().sum::<f64>() / count as f64).sqrt())
            ),
        };
        plot.remark(format!("Both count from {since}. {misfit}"));
        plot.draw()
    }
}
