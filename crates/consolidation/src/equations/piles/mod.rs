//! How piles meet the ground.

mod build;
pub mod driving;
mod footprint;
mod missing;
mod patch;
pub mod springs;
