//! One folder for each case. docs/validation.md has the command that prints the figures.

mod bangkok;
mod bearing_capacity;
mod drains;
mod driving;
mod footing;
mod frame;
mod harness;
mod initial_state;
mod janbu;
mod koto;
mod linear_field;
mod load_history;
mod mandel;
mod pile_group;
mod pile_methods;
mod random_sites;
mod schiffman_stein;
mod short_steps;
mod single_pile;
mod slope;
mod soft_clay;
mod solvers;
mod stages;
mod symmetry;
mod terzaghi;
mod tsuchiya;
