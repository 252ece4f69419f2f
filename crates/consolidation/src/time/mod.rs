//! The schemes that step through time, and the choice of steps.

mod explicit;
mod one_solve;
mod schedule;
mod step_error;
mod stepping;

pub use self::explicit::{EXPLICIT_STORAGE_RATIO, PressureRemoval, stability_limit};
pub use self::one_solve::LastStep;
pub use self::schedule::{Proposal, Schedule};
pub use self::stepping::{Stepped, TimeLevel};
