//! One folder for each case. `cargo test --release -p downdrag-validation -- --nocapture` prints the figures.

mod drains;
mod driving;
mod footing;
mod frame;
mod harness;
mod koto;
mod linear_field;
mod load_history;
mod mandel;
mod pile_group;
mod pile_methods;
mod schiffman_stein;
mod short_steps;
mod single_pile;
mod slope;
mod symmetry;
mod terzaghi;
mod tsuchiya;
