//! Plans of the rafts, and how they share their load through time.

use downdrag_catalogue::{Quantity, history};
use downdrag_input::text::figure;
use downdrag_model::Contact;
use ndarray::{ArrayView1, Axis};

use crate::Result;
use crate::page::{Cell, Table};
use crate::plot::{COLOURS, Figure, INK, Plot, Point, Shape, Width, shade};
use crate::scale::{Spacing, extremes};
use crate::scenario::Scenario;

/// A plan has this many colours, so that their edges are contours.
const BANDS: f64 = 12.0;

/// A gap under this, in m, is not drawn.
const LEAST_GAP: f64 = 1e-5;

impl Scenario<'_> {
    pub fn raft_figures(&self) -> Result<Vec<Figure>> {
        let polygons = self.results.slab_polygons()?;
        let at_end = |quantity| self.results.by_item(quantity).map(|values| values.row(self.end).to_owned());
        let plan = |what: &str, values: ArrayView1<f64>, units: &str| self.raft_plan(what, &polygons, values, units);
        let moments = self.results.by_station(history::CELL_MOMENTS)?;
        let moments = moments.index_axis(Axis(0), self.end);
        let mut figures = vec![
            plan("Settlement", (1e3 * at_end(history::CELL_SETTLEMENT)?).view(), "mm")?,
            plan("Sagging moment along x", moments.column(0), "kN·m/m")?,
            plan("Sagging moment along y", moments.column(1), "kN·m/m")?,
        ];
        if self.model.rafts.iter().any(|raft| raft.bears()) {
            figures.insert(1, plan("Pressure of the soil", at_end(history::CELL_PRESSURE)?.view(), "kPa")?);
        }
        let gaps = at_end(history::CELL_GAP)?;
        if gaps.iter().any(|&gap| gap > LEAST_GAP) {
            figures.push(plan("Gap", (1e3 * gaps).view(), "mm")?);
        }
        figures.push(self.load_sharing()?);
        Ok(figures)
    }

    fn raft_plan(
        &self,
        what: &str,
        polygons: &[Vec<[f64; 2]>],
        values: ArrayView1<f64>,
        units: &str,
    ) -> Result<Figure> {
        let mut plot = Plot::new(
            format!("{what} on {}", self.day(self.end)),
            Width::Half,
            ("x (m)", Spacing::Fitted),
            ("y (m)", Spacing::Fitted),
        );
        plot.true_scale = true;
        let (low, high) = extremes(values.iter().copied()).unwrap_or_default();
        let is_even = high - low <= 1e-3 * high.abs().max(low.abs()).max(1.0);
        let band = |value: f64| {
            if is_even { BANDS / 2.0 } else { ((value - low) / (high - low) * BANDS).floor().min(BANDS - 1.0) }
        };
        // Neighbours of one colour are drawn as one strip, which keeps the page small.
        let mut strips: Vec<(f64, Vec<Point>)> = Vec::new();
        for (corners, &value) in polygons.iter().zip(values) {
            let corners: Vec<Point> = corners.iter().map(|&corner| corner.into()).collect();
            match (strips.last_mut(), &corners[..]) {
                (Some((own, strip)), &[a, b, c, d])
                    if *own == band(value) && strip.len() == 4 && strip[1..3] == [a, d] =>
                {
                    strip[1..3].copy_from_slice(&[b, c])
                }
                _ => strips.push((band(value), corners)),
            }
        }
        strips.into_iter().for_each(|(band, corners)| plot.add(Shape::Area, shade((band + 0.5) / BANDS), "", corners));
        let piles = self.model.rafts.iter().flat_map(|raft| &raft.piles).map(|&pile| self.model.piles[pile].at.into());
        plot.dot_radius = 2.5;
        plot.add(Shape::Ring, COLOURS[1], "pile", piles);
        plot.colour_bar(figure(low), format!("{} {units}", figure(high)));
        plot.draw()
    }

    fn load_sharing(&self) -> Result<Figure> {
        let mut plot = Plot::through_time("What holds the modelled part up", ("Upward force (kN)", Spacing::FromZero));
        let total = |quantity| self.results.by_item(quantity).map(|forces| forces.sum_axis(Axis(1)));
        let [ground, water, piles] =
            [total(history::RAFT_CONTACT_FORCE)?, total(history::RAFT_WATER_FORCE)?, total(history::RAFT_PILE_FORCE)?];
        let parts = [
            ("piles", COLOURS[1], piles.clone()),
            ("soil", COLOURS[2], &ground - &water),
            ("water", COLOURS[0], water),
        ];
        plot.add(Shape::Dashed, INK, "all", self.results.days.iter().copied().zip(ground + piles));
        for (label, colour, forces) in
            parts.into_iter().filter(|(.., forces)| forces.iter().any(|force| force.abs() > 0.5))
        {
            plot.add(Shape::Solid, colour, label, self.results.days.iter().copied().zip(forces));
        }
        plot.draw()
    }

    pub fn raft_table(&self) -> Result<Table> {
        let shown: [(&Quantity, f64); 7] = [
            (history::RAFT_LEAST_SETTLEMENT, 1e3),
            (history::RAFT_SETTLEMENT, 1e3),
            (history::RAFT_CONTACT_FORCE, 1.0),
            (history::RAFT_PILE_FORCE, 1.0),
            (history::RAFT_GAP, 1e3),
            (history::RAFT_SAGGING_MOMENT, 1.0),
            (history::RAFT_HOGGING_MOMENT, 1.0),
        ];
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for raft in &self.model.rafts {
            let contact = match raft.contact {
                Contact::Smooth => "smooth",
                Contact::Rough => "rough",
                Contact::None => "does not bear",
            };
            let sealed = if raft.sealing.is_some() { ", sealed" } else { "" };
            let remark = format!(
                "{} m thick, at level {} m, {contact}{sealed}",
                figure(raft.thickness),
                figure(0.0 - raft.underside)
            );
            rows.push(vec![Cell { remark, ..raft.name.as_str().into() }]);
        }
        for (quantity, scale) in shown {
            let values = self.results.by_item(quantity)?;
            rows.iter_mut()
                .zip(values.row(self.end))
                .for_each(|(row, value)| row.push(crate::piles::rounded(scale * value).into()));
        }
        let headings = vec![
            "Name",
            "Least settlement (mm)",
            "Largest settlement (mm)",
            "From the ground (kN)",
            "From the piles (kN)",
            "Gap (mm)",
            "Sagging (kN·m/m)",
            "Hogging (kN·m/m)",
        ];
        Ok(Table { caption: format!("On {}, for the modelled part", self.day(self.end)), headings, rows })
    }
}
