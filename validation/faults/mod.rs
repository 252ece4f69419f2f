//! Ordinary sites on which features meet, each against a hand sum or statics. The limit is 3% unless one is given.

mod causality;
mod piles;
mod soil;
mod water;

const LIMIT: f64 = 0.03;
