//! Measured settlements over the computed ones.

use downdrag_assess::words::millimetres;
use downdrag_assess::{Agreement, Misfit};
use downdrag_input::date;
use downdrag_input::text::figure;
use downdrag_model::Measurement;

use crate::Result;
use crate::plot::{COLOURS, Figure, Plot, Shape, Width};
use crate::scale::Spacing;
use crate::scenario::Scenario;

impl Scenario<'_> {
    pub fn measured_figures(&self) -> Result<Vec<Figure>> {
        self.model.measurements.iter().map(|measurement| self.measured(measurement)).collect()
    }

    fn measured(&self, measurement: &Measurement) -> Result<Figure> {
        let time = self.model.start.map_or("Time (day)".into(), |start| format!("Days since {}", date::iso(start)));
        let mut plot =
            Plot::new(&measurement.name, Width::Half, (&time, Spacing::Fitted), ("Settlement (mm)", Spacing::Downward));
        let Agreement { computed, misfit } = Agreement::of(&self.results, measurement)?;
        let in_millimetres = |&[day, metres]: &[f64; 2]| (day, 1e3 * metres);
        plot.dot_radius = 3.0;
        plot.add(Shape::Solid, COLOURS[0], "computed", computed.0.iter().map(in_millimetres));
        plot.add(Shape::Ring, COLOURS[1], "measured", measurement.readings.iter().map(in_millimetres));
        let since = measurement.since.map_or("the datum".into(), |day| format!("day {}", figure(day)));
        let misfit = match misfit {
            None => "No reading falls within the run.".into(),
            Some(Misfit { root_mean_square, readings }) => {
                format!("They differ by {} (rms of {readings} readings).", millimetres(root_mean_square))
            }
        };
        plot.remark(format!("Both count from {since}. {misfit}"));
        plot.draw()
    }
}
