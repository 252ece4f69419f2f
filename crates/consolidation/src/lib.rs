//! Biot consolidation of soil with piles and a frame.
//!
//! For the displacements u and the excess pore pressures p, the discrete equations are
//!
//! ```text
//! K u - Q p + spring forces = f          equilibrium
//! d/dt (Q' u + S p) + H p   = 0          water balance
//! ```
//!
//! The `domain` and the `state` lie at the bottom. The `components` each add their terms to the equations, and
//! `nonlinear` solves them, knowing a component only by the interface in `component`. `time` chooses the steps, and
//! `observe` reads the results. An [`Analysis`] holds them together.

mod analysis;
mod checkpoint;
mod component;
mod components;
mod degree;
mod domain;
mod error;
mod estimate;
mod loading;
mod nonlinear;
pub mod observe;
mod sparse;
mod start;
mod state;
mod time;

pub use analysis::{Analysis, Step, explicit_step_limit};
pub use checkpoint::Format1Snapshot;
pub use domain::count_unknowns;
pub use error::{AnalysisError, Place};
pub use estimate::{Size, likely_steps};
pub use nonlinear::{Strategy, Work};
