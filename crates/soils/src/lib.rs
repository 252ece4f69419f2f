//! Soil laws. Each is one file in `laws`, with its keys, its checks, its state, its update and its description.
//!
//! Callers know a law only as a [`SoilLaw`]. Stress and strain tensors are positive in tension, as in the `mechanics`
//! crate. A single vertical stress or strain is positive in compression, as a laboratory reports it.

mod law;
mod laws;
mod linear;
mod material;
mod reading;
mod root;
mod state;
mod stress_history;
#[cfg(test)]
mod tests;

pub use law::{AtRest, BrickColumn, Compressibilities, InSitu, Nature, SoilLaw, StressStrain};
pub use laws::MATERIAL;
pub use laws::soft_clay::{ClayState, CriticalState, OedometerLines};
pub use linear::Hooke;
pub use material::Material;
pub use reading::Context;
pub use state::{Hint, Increment, SoilState, Tangent, Update, made_definite, upright};
