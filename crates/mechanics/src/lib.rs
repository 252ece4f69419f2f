//! Element kernels and spring laws, as pure functions.
//!
//! Axes are x, y and z up. Here stress and strain are positive in tension and pore pressure is positive in
//! compression. Symmetric tensors are ordered XX YY ZZ XY YZ XZ, with engineering shear strains.

pub mod beam;
pub mod brick;
pub mod elastic;
pub mod four;
pub mod one_point;
pub mod plate;
pub mod real;
pub mod seepage;
pub mod spring;
#[cfg(target_arch = "x86_64")]
pub mod wide;

pub type Point = [f64; 3];
pub type Tensor = [f64; 6];
