//! Seeded random numbers, rounded so that a model file shows them exactly.

use fastrand::Rng;

pub struct Dice(Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        ((low + (high - low) * self.0.f64()) * 1e4).round() / 1e4
    }

    /// Gives a length in whole decimetres.
    pub fn length(&mut self, low: f64, high: f64) -> f64 {
        (10.0 * self.between(low, high)).round() / 10.0
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.f64() < probability
    }

    /// Gives a number between the bounds with some `probability`, and else zero.
    pub fn perhaps(&mut self, probability: f64, low: f64, high: f64) -> f64 {
        if self.chance(probability) { self.between(low, high) } else { 0.0 }
    }

    pub fn choose(&mut self, range: std::ops::Range<usize>) -> usize {
        self.0.usize(range)
    }
}
