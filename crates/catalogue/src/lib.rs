//! The catalogue of results: the name, unit, axes and meaning of every quantity.
//!
//! The HDF5 file, the CSV tables, xarray, the estimate of the file's size and the manual's tables all follow from it.
//! Names are a promise to users' scripts, so entries may be added but never changed.

mod axis;
pub mod field;
pub mod history;
mod manual;
mod quantity;

pub use axis::{Axis, Labels};
pub use field::{FIELDS, Field, Support};
pub use history::HISTORIES;
pub use manual::{field_table, history_table};
pub use quantity::{Column, Quantity, Reduction, TEXT};
