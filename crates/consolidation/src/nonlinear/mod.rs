//! Stress transfer, which solves one implicit step. It knows the components only through their interface.

mod anderson;
mod cache;
mod linear;
mod matrix;
mod request;
mod residual;
mod start;
mod system;
mod tolerance;
mod transfer;

pub use self::anderson::LARGE;
pub use self::linear::{Strategy, alike};
pub use self::request::{Effort, Failure, Request};
pub use self::system::System;
pub use self::transfer::{Transfer, Work};
