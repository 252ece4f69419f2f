//! Joining the frame, the rafts and the piles to each other, and checking that they stand.

mod frame;
mod raft;

pub(super) use self::raft::{check_rafts, join_piles, warn_of_misses};
