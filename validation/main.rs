//! One folder for each case. `cargo test --release -p downdrag-validation -- --nocapture` prints the figures.

mod footing;
mod frame;
mod harness;
mod linear_field;
mod mandel;
mod schiffman_stein;
mod short_steps;
mod slope;
mod symmetry;
mod terzaghi;
mod tsuchiya;
