//! How piles meet the ground.

mod build;
pub mod driving;
mod footprint;
mod missing;
pub mod springs;
