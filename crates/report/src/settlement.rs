//! Settlement through time and along the building.

use downdrag_assess::words::millimetres;
use downdrag_assess::{Foundation, differential_settlement};
use downdrag_catalogue::history;
use downdrag_input::Profile;
use downdrag_model::JOINED;
use ndarray::{Array2, Axis};

use crate::Result;
use crate::plot::{COLOURS, Figure, INK, Plot, Shape, Width, shade};
use crate::scale::Spacing;
use crate::scenario::Scenario;

const SETTLEMENT: (&str, Spacing) = ("Settlement (mm)", Spacing::Downward);
const MOST_PROBES: usize = 3;

impl Scenario<'_> {
    pub fn settlement_figures(&self) -> Result<Vec<Figure>> {
        let mut figures = vec![self.through_time()?, self.differential()?];
        if self.model.frame.is_some() {
            figures.push(self.along_the_building()?);
        }
        figures.push(self.along_the_ground()?);
        Ok(figures)
    }

    fn through_time(&self) -> Result<Figure> {
        let mut plot = Plot::through_time("Ground and building through time", SETTLEMENT);
        plot.add(
            Shape::Solid,
            INK,
            "ground, most",
            self.in_millimetres(self.results.by_time(history::GROUND_SETTLEMENT)?),
        );
        let probes = self.results.by_item(history::PROBE_SETTLEMENT)?;
        for ((probe, history), &colour) in
            self.model.probes.iter().zip(probes.columns()).zip(&COLOURS[2..]).take(MOST_PROBES)
        {
            plot.add(
                Shape::Dashed,
                colour,
                &format!("{} at {}", if probe.raft.is_some() { "raft" } else { "ground" }, probe.name),
                self.in_millimetres(history.to_vec()),
            );
        }
        if self.model.probes.len() > MOST_PROBES {
            plot.remark(format!("The first {MOST_PROBES} of {} probes are drawn.", self.model.probes.len()));
        }
        let foundation = Foundation::of(&self.results)?.settlements;
        let bounds = [("foundation, most", f64::max as fn(f64, f64) -> f64), ("foundation, least", f64::min)];
        for ((label, pick), colour) in bounds.into_iter().zip(COLOURS).take(foundation.ncols()) {
            plot.add(
                Shape::Solid,
                colour,
                label,
                self.in_millimetres(foundation.fold_axis(Axis(1), f64::NAN, |&a, &b| pick(a, b))),
            );
        }
        if self.model.time.datum > 0.0 {
            plot.remark("Settlement starts again from zero at the datum.");
        }
        plot.draw()
    }

    fn differential(&self) -> Result<Figure> {
        let mut plot = Plot::through_time(
            "Differential settlement through time",
            ("Differential settlement (mm)", Spacing::FromZero),
        );
        let (between, history) = differential_settlement(&self.results)?;
        let peak = self.run.summary.largest_differential_settlement.peak;
        plot.add(Shape::Solid, COLOURS[0], &format!("between {between}"), self.in_millimetres(history));
        plot.add(
            Shape::Dot,
            COLOURS[1],
            &format!("largest: {}, {}", millimetres(peak.value), self.day(peak.time)),
            [(peak.day, peak.value * 1e3)],
        );
        plot.draw()
    }

    /// Up to three of the days that the user asked for, then `also`, then the end.
    fn times_to_draw(&self, also: Option<usize>) -> Vec<usize> {
        let outputs = &self.model.time.outputs;
        let outputs = outputs.iter().step_by(outputs.len().div_ceil(3).max(1));
        let asked = outputs.filter_map(|day| self.results.days.iter().position(|other| other == day));
        let mut times: Vec<usize> = asked.chain(also).chain([self.end]).collect();
        times.sort_unstable();
        times.dedup();
        times
    }

    fn along(
        &self,
        what: &str,
        times: &[usize],
        line: impl Fn(usize) -> Result<Vec<(f64, f64)>>,
        dots: bool,
    ) -> Result<Figure> {
        let title = format!("Along the {what} at {}", self.cut.name());
        let mut plot = Plot::new(title, Width::Half, (self.cut.axis_label(), Spacing::Fitted), SETTLEMENT);
        plot.dot_radius = 3.0;
        for (order, &time) in times.iter().enumerate() {
            let (colour, points) = (shade((order + 1) as f64 / times.len() as f64), line(time)?);
            plot.add(Shape::Solid, colour, &self.day(time), points.clone());
            plot.add(Shape::Dot, colour, "", points.into_iter().filter(|_| dots));
        }
        plot.draw()
    }

    fn along_the_building(&self) -> Result<Figure> {
        let (places, settlements): (Array2<f64>, _) =
            (self.results.constant(history::COLUMN_AT)?, self.results.by_item(history::COLUMN_SETTLEMENT)?);
        let line = |time: usize| {
            let columns = places
                .rows()
                .into_iter()
                .zip(settlements.row(time))
                .filter(|(at, _)| self.cut.distance(&at.to_vec()) < 2.0 * JOINED);
            let mut line: Vec<_> = columns.map(|(at, metres)| (self.cut.along(&at.to_vec()), metres * 1e3)).collect();
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            Ok(line)
        };
        let peak = self.run.summary.largest_differential_settlement.peak;
        self.along("building", &self.times_to_draw(peak.falls_again().then_some(peak.time)), line, true)
    }

    /// Interpolates the settlement of the ground along a cut that runs askew. The `surface` has x running fastest.
    fn across_the_grid(&self, surface: &[[f64; 3]]) -> Vec<(f64, f64)> {
        const POINTS: usize = 100;
        let rows = surface
            .chunk_by(|a, b| a[1] == b[1])
            .map(|row| (row[0][1], Profile(row.iter().map(|point| [point[0], point[2]]).collect())));
        let rows: Vec<(f64, Profile)> = rows.collect();
        let [low, high] = self.cut.within(self.model.ground.site.extent);
        let point = |along: f64| {
            let [x, y] = self.cut.place(along);
            (along, 1e3 * Profile(rows.iter().map(|(y, row)| [*y, row.at(x)]).collect()).at(y))
        };
        (0..=POINTS).map(|step| point(low + (high - low) * step as f64 / POINTS as f64)).collect()
    }

    fn along_the_ground(&self) -> Result<Figure> {
        let line = |time: usize| {
            let surface = self.results.surface_settlement(self.results.days[time])?;
            if self.cut.axes.angle != 0.0 {
                return Ok(self.across_the_grid(&surface));
            }
            let nearest = surface.iter().map(|point| self.cut.distance(point)).fold(f64::MAX, f64::min);
            let offset =
                surface.iter().find(|point| self.cut.distance(*point) == nearest).map(|point| point[1 - self.cut.axis]);
            let on_line = surface.iter().filter(|point| Some(point[1 - self.cut.axis]) == offset);
            Ok(on_line.map(|point| (point[self.cut.axis], point[2] * 1e3)).collect())
        };
        self.along("ground surface", &self.times_to_draw(None), line, false)
    }
}
