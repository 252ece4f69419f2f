//! What happens when: the construction stages, and the course of a load through time.

mod course;
mod stage;

pub use self::course::Course;
pub(crate) use self::stage::STAGE;
pub use self::stage::{Flow, Period, Stage, Stages};
