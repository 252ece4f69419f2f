//! What is built: the piles, and the frame that stands on them.

pub mod frame;
pub mod pile;
