//! The material of a raft, a footing or a wall, and when it is cast.

use downdrag_input::keys::Shape::{Number, Quantity, Text};
use downdrag_input::keys::{Keys, LENGTH, STRESS, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use crate::programme::{Period, Stages};
use crate::units::member_modulus;

pub const SLAB: Keys = Keys::new(&[
    required("thickness", LENGTH, "Of the concrete."),
    optional("young_modulus", STRESS, "E; by default the frame's."),
    optional("poisson_ratio", Number, "0.2 by default."),
    optional("unit_weight", Quantity(Kind::UNIT_WEIGHT), "Of the concrete; by default it has no weight."),
    optional(
        "stage",
        Text,
        "It is cast at the start of this stage, and its weight comes on over it. By default it is the frame's.",
    ),
]);

pub const USUAL_POISSON_RATIO: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Concrete {
    pub young_modulus: f64,
    pub poisson_ratio: f64,
    /// It is 0 if the weight is left out.
    pub unit_weight: f64,
    /// It is stiff from the start of these days, and its weight comes on over them.
    pub built: Period,
}

impl Concrete {
    /// What the table leaves out, but for the weight, is as in the `frame`.
    pub(super) fn read(
        table: &Table,
        frame: Option<Self>,
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let young_modulus = match frame {
            Some(frame) if table.optional("young_modulus").is_none() => frame.young_modulus,
            _ => member_modulus(&table.required("young_modulus")?, warnings)?,
        };
        Ok(Self {
            young_modulus,
            poisson_ratio: table
                .maybe("poisson_ratio", |item| item.number_in(0.0, 0.49))?
                .unwrap_or(USUAL_POISSON_RATIO),
            unit_weight: table.maybe("unit_weight", read_unit_weight)?.unwrap_or(0.0),
            built: table
                .maybe("stage", |item| stages.named(item))?
                .or(frame.map(|frame| frame.built))
                .unwrap_or_default(),
        })
    }
}

pub(super) fn read_unit_weight(item: &Item) -> Result<f64> {
    let weight = item.not_negative(Kind::UNIT_WEIGHT)?;
    item.ensure(weight < 200.0, "is heavier than lead", "Check the unit: concrete weighs about 25 kN/m3.")?;
    Ok(weight)
}
