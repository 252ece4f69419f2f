//! What the results mean: the summary of a run, and its verdict against the limits. Nothing here draws.

mod foundation;
pub mod headline;
mod measured;
mod peak;
mod rafts;
mod ranking;
mod summary;
mod table;
mod verdict;
pub mod words;

pub use foundation::{Foundation, differential_settlement};
pub use measured::{Agreement, Misfit};
pub use peak::Peak;
pub use rafts::{RaftPeak, RaftSummary, pile_share};
pub use ranking::{Assessment, finding, rank};
pub use summary::Summary;
pub use table::{SUMMARY_COLUMNS, SummaryColumn};
pub use verdict::{Verdict, describe_limits};

type Result<T> = std::result::Result<T, downdrag_results::ResultsError>;
