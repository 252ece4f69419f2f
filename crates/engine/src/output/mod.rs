//! What a run stores: the quantities of the catalogue, taken from the model and from each solution.

mod fields;
mod header;
mod histories;
mod storage;

pub use self::fields::View;
pub use self::storage::has_fields;
