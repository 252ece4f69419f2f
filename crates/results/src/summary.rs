//! The few numbers that answer the engineer's question.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use serde::Serialize;

use crate::{Results, ResultsError};

type Result<T> = std::result::Result<T, ResultsError>;

/// The largest value of a history, the day it is first reached, and the value at the end.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Peak {
    pub value: f64,
    pub day: f64,
    pub at_end: f64,
    #[serde(skip)]
    pub time: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Settlement {
    #[serde(flatten)]
    pub peak: Peak,
    pub at: [f64; 2],
}

#[derive(Clone, Debug, Serialize)]
pub struct Differential {
    #[serde(flatten)]
    pub peak: Peak,
    /// `columns`, `pile heads` or `points of the ground surface`.
    pub between: &'static str,
}

const GROUND: &str = "points of the ground surface";

impl Differential {
    pub fn is_of_foundation(&self) -> bool {
        self.between != GROUND
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Distortion {
    #[serde(flatten)]
    pub peak: Peak,
    /// `hogging` or `sagging`.
    pub shape: &'static str,
    /// The largest of each shape.
    pub hogging: f64,
    pub sagging: f64,
}

impl Distortion {
    /// The sagging that would be as harmful: hogging counts double.
    pub fn severity(&self) -> f64 {
        self.sagging.max(2.0 * self.hogging)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct LoadedPile {
    pub name: String,
    #[serde(flatten)]
    pub force: Peak,
    pub neutral_depth: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct YieldedTip {
    pub pile: String,
    pub day: f64,
}

/// The lowest of one of Sugimura's ratios, over all piles and times.
#[derive(Clone, Debug, Serialize)]
pub struct LeastRatio {
    pub pile: String,
    pub value: f64,
    pub day: f64,
}

/// In kN, m and day.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub title: String,
    pub note: String,
    pub warnings: Vec<String>,
    pub complete: bool,
    pub end_day: f64,
    /// Displacements are since this day, or since a member was built if that is later.
    pub datum_day: f64,
    pub foundation_built_day: f64,
    pub degree_of_consolidation: f64,
    /// Of the ground surface.
    pub largest_settlement: Settlement,
    /// Of the columns, or of the pile heads when there is no frame.
    pub largest_foundation_settlement: Option<Settlement>,
    pub largest_differential_settlement: Differential,
    pub largest_angular_distortion: Option<Distortion>,
    pub most_loaded_pile: Option<LoadedPile>,
    /// With its tension as the force; `None` under 1 kN.
    pub most_stretched_pile: Option<LoadedPile>,
    pub least_bearing_ratio: Option<LeastRatio>,
    pub least_stress_ratio: Option<LeastRatio>,
    pub largest_tilt: f64,
    /// Of the ground surface.
    pub largest_heave: f64,
    /// Earliest first.
    pub yielded_tips: Vec<YieldedTip>,
    pub force_error: f64,
    pub water_error: f64,
}

fn highest(values: ArrayView1<f64>) -> f64 {
    values.fold(f64::MIN, |highest, &value| highest.max(value))
}

fn position_of_highest(values: ArrayView1<f64>) -> usize {
    let highest = highest(values);
    values.iter().position(|&value| value >= highest - 1e-9 * highest.abs()).unwrap_or(0)
}

impl Results {
    /// A history that levels off peaks when it first comes within rounding of its end.
    pub fn peak(&self, history: ArrayView1<f64>) -> Peak {
        let value = highest(history);
        let time = history.iter().position(|&other| other >= value - 1e-4 * value.abs()).unwrap_or(0);
        Peak { value, day: self.days[time], at_end: history[history.len() - 1], time }
    }

    /// The peak of a displacement since the datum.
    fn peak_since_datum(&self, mut history: Array1<f64>) -> Result<Peak> {
        let first = self.datum()?.1;
        history.iter_mut().take(first).for_each(|value| *value = 0.0);
        let peak = self.peak(history.view());
        let time = peak.time.max(first);
        Ok(Peak { time, day: self.days[time], ..peak })
    }

    /// By time and pile.
    pub fn largest_axial_forces(&self) -> Result<Array2<f64>> {
        self.along_piles("piles/axial_force", highest)
    }

    /// By time and pile.
    pub fn pile_heads(&self, name: &str) -> Result<Array2<f64>> {
        self.along_piles(name, |stations| stations[0])
    }

    pub fn summary(&self) -> Result<Summary> {
        let ground = self.peak_since_datum(self.by_time("ground/largest_settlement")?)?;
        let built: Array1<f64> =
            self.constant(if self.names("frame/name")?.is_empty() { "piles/installed" } else { "frame/erected" })?;
        let place = self.by_item("ground/largest_settlement_at")?;
        let (between, spread) = self.differential_settlement()?;
        let names = self.names("piles/name")?;
        let tensions = self.along_piles("piles/axial_force", |row| row.fold(0.0, |most, force| most.max(-force)))?;
        let yield_days: Array1<f64> = self.constant("piles/tip_yield_time")?;
        let yielded = names.iter().zip(yield_days).filter(|(_, day)| day.is_finite());
        let mut yielded_tips: Vec<_> = yielded.map(|(pile, day)| YieldedTip { pile: pile.clone(), day }).collect();
        yielded_tips.sort_by(|a, b| a.day.total_cmp(&b.day));
        Ok(Summary {
            title: self.title.clone(),
            note: self.note.clone(),
            warnings: self.texts("model/warnings")?,
            complete: self.complete,
            end_day: self.days[self.days.len() - 1],
            datum_day: self.datum()?.0,
            foundation_built_day: built.fold(0.0, |last, &day| day.max(last)),
            degree_of_consolidation: self.peak(self.by_time("degree_of_consolidation")?.view()).at_end,
            largest_settlement: Settlement { peak: ground, at: [place[(ground.time, 0)], place[(ground.time, 1)]] },
            largest_foundation_settlement: self.foundation_settlement()?,
            largest_differential_settlement: Differential { peak: self.peak_since_datum(spread)?, between },
            largest_angular_distortion: self.distortion()?,
            most_loaded_pile: self.most_loaded_pile(&names, self.largest_axial_forces()?)?,
            most_stretched_pile: self.most_loaded_pile(&names, tensions)?.filter(|pile| pile.force.value >= 1.0),
            least_bearing_ratio: self.least_ratio("piles/bearing_ratio", &names)?,
            least_stress_ratio: self.least_ratio("piles/stress_ratio", &names)?,
            largest_tilt: self.peak_since_datum(self.by_time("frame/tilt")?)?.value,
            largest_heave: self
                .peak_since_datum(
                    self.by_time("ground/differential_settlement")? - self.by_time("ground/largest_settlement")?,
                )?
                .value,
            yielded_tips,
            force_error: highest(self.by_time("balance/force_error")?.view()),
            water_error: highest(self.by_time("balance/water_error")?.view()),
        })
    }

    /// What the building stands on, `columns` or else `pile heads`: their settlements by time, and their places.
    pub fn foundation(&self) -> Result<(&'static str, Array2<f64>, Array2<f64>)> {
        let columns = self.by_item("frame/settlement")?;
        if columns.is_empty() {
            return Ok(("pile heads", self.pile_heads("piles/settlement")?, self.constant("piles/at")?));
        }
        Ok(("columns", columns, self.constant("frame/at")?))
    }

    /// Between what it is measured, and its history. Open ground stands in for a foundation of under two piles.
    pub fn differential_settlement(&self) -> Result<(&'static str, Array1<f64>)> {
        let (between, settlements, _) = self.foundation()?;
        if settlements.ncols() < 2 && between != "columns" {
            return Ok((GROUND, self.by_time("ground/differential_settlement")?));
        }
        Ok((between, settlements.map_axis(Axis(1), |row| highest(row) + highest(row.mapv(|value| -value).view()))))
    }

    fn foundation_settlement(&self) -> Result<Option<Settlement>> {
        let (_, settlements, places) = self.foundation()?;
        if settlements.is_empty() {
            return Ok(None);
        }
        let peak = self.peak_since_datum(settlements.map_axis(Axis(1), highest))?;
        let item = position_of_highest(settlements.row(peak.time));
        Ok(Some(Settlement { peak, at: [places[(item, 0)], places[(item, 1)]] }))
    }

    fn least_ratio(&self, name: &str, piles: &[String]) -> Result<Option<LeastRatio>> {
        let inverses = self.by_item(name)?.mapv(|ratio| if ratio.is_nan() { 0.0 } else { 1.0 / ratio.max(1e-9) });
        let worst = self.most_loaded_pile(piles, inverses)?.filter(|pile| pile.force.value > 0.0);
        Ok(worst.map(|pile| LeastRatio { pile: pile.name, value: 1.0 / pile.force.value, day: pile.force.day }))
    }

    fn distortion(&self) -> Result<Option<Distortion>> {
        if self.names("frame/name")?.is_empty() {
            return Ok(None);
        }
        let peak = |name| self.peak_since_datum(self.by_time(name)?);
        let (hogging, sagging) = (peak("frame/hogging")?, peak("frame/sagging")?);
        let (peak, shape) = if hogging.value >= sagging.value { (hogging, "hogging") } else { (sagging, "sagging") };
        Ok(Some(Distortion { peak, shape, hogging: hogging.value, sagging: sagging.value }))
    }

    /// `forces` are by time and pile.
    fn most_loaded_pile(&self, names: &[String], forces: Array2<f64>) -> Result<Option<LoadedPile>> {
        if names.is_empty() {
            return Ok(None);
        }
        let pile = position_of_highest(forces.map_axis(Axis(0), highest).view());
        let force = self.peak(forces.column(pile));
        let neutral_depth = self.by_item("piles/neutral_depth")?[(force.time, pile)];
        Ok(Some(LoadedPile { name: names[pile].clone(), force, neutral_depth }))
    }
}
