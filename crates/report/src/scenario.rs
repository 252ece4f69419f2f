//! One run in full.

use downdrag_catalogue::history;
use downdrag_input::Document;
use downdrag_input::text::figure;
use downdrag_model::{Axes, Model};
use downdrag_results::Results;
use ndarray::Array2;

use crate::Result;
use crate::page::{Chapter, Details};
use crate::plot::Point;
use crate::scale::extremes;
use downdrag_assess::Assessment;

/// The vertical plane on which sections are drawn.
#[derive(Clone, Copy)]
pub struct Cut {
    /// They are those of the site, or of a frame that is turned.
    pub axes: Axes,
    /// The axis along which it runs.
    pub axis: usize,
    /// Where it crosses the other axis.
    pub offset: f64,
}

impl Cut {
    pub fn place(&self, along: f64) -> [f64; 2] {
        self.axes.to_site(if self.axis == 0 { [along, self.offset] } else { [self.offset, along] })
    }

    pub fn along(&self, at: &[f64]) -> f64 {
        self.axes.to_local([at[0], at[1]])[self.axis]
    }

    /// Gives the stretch of it that is within some bounds on the site.
    pub fn within(&self, bounds: [[f64; 2]; 2]) -> [f64; 2] {
        let start = self.place(0.0);
        let direction = self.axes.directions()[self.axis];
        (0..2).filter(|&axis| direction[axis].abs() > 1e-9).fold([f64::MIN, f64::MAX], |[low, high], axis| {
            let [one, other] = bounds[axis].map(|side| (side - start[axis]) / direction[axis]);
            [low.max(one.min(other)), high.min(one.max(other))]
        })
    }

    pub fn distance(&self, at: &[f64]) -> f64 {
        (self.axes.to_local([at[0], at[1]])[1 - self.axis] - self.offset).abs()
    }

    pub fn axis_label(&self) -> &'static str {
        (if self.axes.angle == 0.0 { ["x (m)", "y (m)"] } else { ["x of the frame (m)", "y of the frame (m)"] })
            [self.axis]
    }

    pub fn name(&self) -> String {
        format!("{} = {} m", ["y", "x"][self.axis], figure(self.offset))
    }
}

pub struct Scenario<'a> {
    pub run: &'a Assessment,
    pub results: Results,
    pub model: Model,
    pub cut: Cut,
    /// The position of the last time.
    pub end: usize,
}

impl<'a> Scenario<'a> {
    pub fn open(run: &'a Assessment) -> Result<Self> {
        let results = Results::open(&run.path)?;
        let model = Model::read(&Document::parse("model", &results.model()?)?)?;
        let cut = worst_column_line(run, &results, &model)?.unwrap_or_else(|| across_the_relief(run, &model));
        Ok(Self { run, end: results.days.len() - 1, results, model, cut })
    }

    pub fn details(&self, rank: usize) -> Result<Details> {
        let chapter = |heading, figures, tables| Chapter { heading, figures, tables };
        let mut chapters = vec![
            chapter(
                "Ground and structure",
                std::iter::once(self.section()?).chain(self.borehole_figures()?).collect(),
                vec![],
            ),
            chapter("Settlement", self.settlement_figures()?, vec![]),
        ];
        if !self.model.measurements.is_empty() {
            chapters.push(chapter("Measurements", self.measured_figures()?, vec![]));
        }
        if !self.model.rafts.is_empty() {
            chapters.push(chapter("Rafts and footings", self.raft_figures()?, vec![self.raft_table()?]));
        }
        if !self.model.piles.is_empty() {
            chapters.push(chapter("Piles", self.pile_figures()?, vec![self.pile_table()?]));
        }
        if let Some(moments) = self.moments()? {
            chapters.push(chapter("Frame", vec![moments], vec![]));
        }
        chapters.push(chapter("Inputs and checks", vec![], self.input_tables()?));
        Ok(Details {
            rank,
            name: self.run.name.clone(),
            file: self.run.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            complete: self.results.complete,
            statements: self.run.summary.statements(),
            warnings: self.run.summary.warnings.clone(),
            chapters,
            model: self.results.model()?,
        })
    }

    pub fn day(&self, time: usize) -> String {
        format!("day {}", figure(self.results.days[time]))
    }

    /// A history in m as points in mm.
    pub fn in_millimetres(&self, history: impl IntoIterator<Item = f64>) -> Vec<Point> {
        self.results.days.iter().zip(history).map(|(&day, metres)| (day, metres * 1e3)).collect()
    }
}

/// The column line with the widest spread of settlement, when that is at its peak.
fn worst_column_line(run: &Assessment, results: &Results, model: &Model) -> Result<Option<Cut>> {
    let axes = model.ground.site.frame_axes.filter(|axes| axes.angle != 0.0).unwrap_or_default();
    let (places, settlements): (Array2<f64>, _) =
        (results.constant(history::COLUMN_AT)?, results.by_item(history::COLUMN_SETTLEMENT)?);
    let settlements = settlements.row(run.summary.largest_differential_settlement.peak.time);
    let mut worst: Option<(f64, Cut)> = None;
    for (axis, place) in [0, 1].into_iter().flat_map(|axis| places.rows().into_iter().map(move |place| (axis, place))) {
        let cut = Cut { axes, axis, offset: axes.to_local([place[0], place[1]])[1 - axis] };
        let on_line = places
            .rows()
            .into_iter()
            .zip(settlements)
            .filter(|(other, _)| cut.distance(&other.to_vec()) < downdrag_model::JOINED);
        let on_line: Vec<f64> = on_line.map(|(_, &settlement)| settlement).collect();
        let spread =
            extremes(on_line.iter().copied()).map_or(0.0, |(least, most)| most - least) + 1e-6 * on_line.len() as f64;
        if worst.is_none_or(|(other, _)| spread > other + 1e-7) {
            worst = Some((spread, cut));
        }
    }
    Ok(worst.map(|(_, cut)| cut))
}

/// Through the most loaded pile or the deepest settlement, in the direction in which the base varies most.
fn across_the_relief(run: &Assessment, model: &Model) -> Cut {
    let loaded = run
        .summary
        .most_loaded_pile
        .as_ref()
        .and_then(|loaded| model.piles.iter().find(|pile| pile.name == loaded.name));
    let through = loaded.map(|pile| pile.at).or(model.rafts.first().map(|raft| raft.outline.centroid()));
    let through = through.unwrap_or(run.summary.largest_settlement.at);
    let cuts = [0, 1].map(|axis| Cut { axes: Axes::default(), axis, offset: through[1 - axis] });
    let [along_x, along_y] = cuts.map(|cut| {
        let [low, high] = model.ground.site.extent[cut.axis];
        let depths =
            (0..=50).map(|n| model.ground.base().depth_at(cut.place(low + (high - low) * f64::from(n) / 50.0)));
        (extremes(depths).map(|(least, most)| most - least), high - low)
    });
    cuts[usize::from(along_y > along_x)]
}
