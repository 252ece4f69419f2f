//! Biot consolidation of soil with piles and a frame: assembly, time stepping and stress transfer.

mod analysis;
mod anderson;
mod degree;
mod equations;
mod estimate;
mod explicit;
pub mod observe;
mod schedule;
mod stepping;
mod transfer;

pub use analysis::{Analysis, Step, explicit_step_limit};
pub use equations::count_unknowns;
pub use estimate::Size;

#[derive(Debug, thiserror::Error)]
pub enum AnalysisError {
    #[error("the brick at x = {:.3}, y = {:.3}, depth {:.3} m is flat or inside out", .0[0], .0[1], -.0[2])]
    InvertedBrick([f64; 3]),
    #[error("{0}; check that every part is supported and that stiffnesses are of a physical size")]
    Solver(#[from] downdrag_solver::SolverError),
    #[error("no equilibrium was found after day {day:.6}, even with a step of {step:.1e} day{}", blame(.pile))]
    NoEquilibrium { day: f64, step: f64, pile: Option<String> },
    #[error(
        "by day {day:.4} the ground round pile \"{pile}\" has lost its effective stress, and nothing holds the pile; check the signs of the loads"
    )]
    PileAdrift { day: f64, pile: String },
    #[error("the degree of consolidation has stalled at {:.2} % by day {day:.3e}; perhaps nothing consolidates. End at a time instead", .degree * 100.0)]
    Stalled { day: f64, degree: f64 },
}

fn blame(pile: &Option<String>) -> String {
    match pile {
        Some(name) => {
            format!(
                ". Pile \"{name}\" slides furthest: its load is probably more than its shaft and tip can carry, which is least just after driving"
            )
        }
        None => ". Check for stiffnesses or permeabilities of an unphysical size".into(),
    }
}
