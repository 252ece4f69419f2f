//! What the readers of the laws share.

use std::sync::Arc;

use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use crate::law::SoilLaw;

pub type Reader = fn(&Table, &mut Context) -> Result<Arc<dyn SoilLaw>>;

/// What a reader needs from outside its own table.
pub struct Context<'a> {
    /// It is true if the layer gives cv in place of a permeability.
    pub is_cv_given: bool,
    pub warnings: &'a mut Vec<String>,
}

pub fn poisson_ratio(table: &Table) -> Result<f64> {
    let item = table.required("poisson_ratio")?;
    let ratio = item.number()?;
    item.ensure(
        (0.0..=0.4999).contains(&ratio),
        "must be at least 0 and below 0.5",
        "Give the drained ratio of the soil skeleton, usually 0.2 to 0.35 and at most 0.4999. \
         The pore water already makes the soil incompressible until it drains.",
    )?;
    Ok(ratio)
}

/// Gives radians. The bounds are in degrees.
pub fn angle(item: &Item, low: f64, high: f64) -> Result<f64> {
    let angle = item.quantity(Kind::ANGLE)?;
    let cure = format!("Give from {low:.0} to {high:.0} deg.");
    item.ensure((low - 1e-9..high + 1e-9).contains(&angle.to_degrees()), "is out of range", &cure)?;
    Ok(angle)
}
