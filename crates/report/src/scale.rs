//! The axes of a plot.

use std::ops::Range;

use downdrag_input::text::figure;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    /// From or through zero.
    FromZero,
    /// The same, growing downward, for depth and settlement.
    Downward,
    /// Round the data, for places.
    Fitted,
    Logarithmic,
}

#[derive(Clone)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    spacing: Spacing,
}

impl Scale {
    pub fn new(spacing: Spacing, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) =
            extremes(values.filter(|&value| spacing != Spacing::Logarithmic || value > 0.0)).unwrap_or((1.0, 1.0));
        let (low, high) = match spacing {
            Spacing::Logarithmic => (10_f64.powf(low.log10().floor()).min(high / 10.0), 1.1 * high),
            Spacing::Fitted => {
                let margin = (0.08 * (high - low)).max(1.0);
                (low - margin, high + margin)
            }
            _ => {
                // Rounding noise is not blown up to fill the plot.
                let (low, high) = (low.min(0.0), high.max(0.0));
                let span = (high - low).max(1e-2);
                (if low < -1e-3 * span { low - 0.05 * span } else { low }, low + 1.05 * span)
            }
        };
        Self { low, high, spacing }
    }

    /// Widens the scale about its middle.
    pub fn widen_to(&mut self, span: f64) {
        let more = (span - (self.high - self.low)).max(0.0) / 2.0;
        (self.low, self.high) = (self.low - more, self.high + more);
    }
}

pub fn extremes(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let part = match self.spacing {
            Spacing::Logarithmic => (value / self.low).ln() / (self.high / self.low).ln(),
            Spacing::Downward => (self.high - value) / (self.high - self.low),
            _ => (value - self.low) / (self.high - self.low),
        };
        start + (f64::from(end - start) * part).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points() as f64;
        let multiples = |low: f64, high: f64, step: f64| {
            ((low / step - 1e-9).ceil() as i64..=(high / step).floor() as i64).map(move |n| n as f64 * step)
        };
        if most == 0.0 {
            return Vec::new();
        }
        if self.spacing == Spacing::Logarithmic {
            let (low, high) = (self.low.log10(), self.high.log10());
            if high - low < 2.0 {
                let decades = multiples(low.floor(), high, 1.0).map(|power| 10_f64.powf(power));
                let ticks = decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]);
                return ticks.filter(|tick| (self.low..=self.high).contains(tick)).collect();
            }
            return multiples(low, high, ((high - low) / most).ceil()).map(|power| 10_f64.powf(power)).collect();
        }
        let least = (self.high - self.low) / most;
        let decade = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= least).unwrap_or(10.0) * decade;
        multiples(self.low, self.high, step).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        figure(*value)
    }
}
