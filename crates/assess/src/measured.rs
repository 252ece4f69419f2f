//! How far the computed settlements agree with measured ones.

use downdrag_catalogue::history::{COLUMN_SETTLEMENT, PILE_SETTLEMENT, PROBE_SETTLEMENT};
use downdrag_input::Profile;
use downdrag_model::{Gauge, Measurement};
use downdrag_results::Results;

use crate::Result;

pub struct Agreement {
    /// This is the computed settlement against the day, counted as the readings are.
    pub computed: Profile,
    /// It is `None` if no reading falls within the run.
    pub misfit: Option<Misfit>,
}

pub struct Misfit {
    pub root_mean_square: f64,
    pub readings: usize,
}

impl Agreement {
    pub fn of(results: &Results, measurement: &Measurement) -> Result<Self> {
        let computed = computed(results, measurement)?;
        let [first_day, _] = computed.0[0];
        let run = first_day..=results.days[results.days.len() - 1];
        let covered = measurement.readings.iter().filter(|[day, _]| run.contains(day));
        let squares: Vec<f64> = covered.map(|&[day, value]| (computed.at(day) - value).powi(2)).collect();
        let misfit = (!squares.is_empty()).then(|| Misfit {
            root_mean_square: (squares.iter().sum::<f64>() / squares.len() as f64).sqrt(),
            readings: squares.len(),
        });
        Ok(Self { computed, misfit })
    }
}

fn computed(results: &Results, measurement: &Measurement) -> Result<Profile> {
    let (histories, item) = match measurement.gauge {
        Gauge::Probe(probe) => (results.by_item(PROBE_SETTLEMENT)?, probe),
        Gauge::Pile(pile) => (results.pile_heads(PILE_SETTLEMENT)?, pile),
        Gauge::Column(column) => (results.by_item(COLUMN_SETTLEMENT)?, column),
    };
    let mut history =
        Profile(results.days.iter().zip(histories.column(item)).map(|(&day, &value)| [day, value]).collect());
    let Some(since) = measurement.since else { return Ok(history) };
    // The results start again from zero at the datum, and the readings do not.
    if let (_, first @ 1..) = results.datum()? {
        let [_, before] = history.0[first - 1];
        history.0[first..].iter_mut().for_each(|[_, value]| *value += before);
    }
    let zero = history.at(since);
    let later = history.0.iter().filter(|&&[day, _]| day > since).map(|&[day, value]| [day, value - zero]);
    Ok(Profile([[since, 0.0]].into_iter().chain(later).collect()))
}
