//! The clay that a pile is driven into.

use downdrag_input::keys::Shape::{self, Number};
use downdrag_input::keys::{Keys, STRESS, required};
use downdrag_input::{Item, Profile, Result, Table};

pub const DRIVING: Keys = Keys::new(&[
    required("undrained_strength", Shape::Profile(&STRESS), "cu of the clay; 0 in sand."),
    required("stiffness_ratio", Number, "E / cu."),
    required("skempton_a", Number, "Skempton's pore pressure coefficient A."),
    required("at_rest_ratio", Number, "K0 of the clay."),
]);

/// The clay that a pile was driven into, for Nishida's pore pressure.
#[derive(Clone, Debug)]
pub struct Driving {
    pub undrained_strength: Profile,
    /// This is E / cu.
    pub stiffness_ratio: f64,
    pub skempton_a: f64,
    pub at_rest_ratio: f64,
}

impl Driving {
    pub const KEYS: Keys = DRIVING;

    pub(super) fn read(item: &Item) -> Result<Self> {
        let table = &item.table_of(&DRIVING)?;
        Self::with_strength(table, Profile::of_stress(&table.required("undrained_strength")?)?)
    }

    pub fn with_strength(table: &Table, undrained_strength: Profile) -> Result<Self> {
        Ok(Self {
            undrained_strength,
            stiffness_ratio: table.required("stiffness_ratio")?.number_in(5.0, 5000.0)?,
            skempton_a: table.required("skempton_a")?.number_in(0.0, 3.0)?,
            at_rest_ratio: table.required("at_rest_ratio")?.number_in(0.1, 3.0)?,
        })
    }
}
