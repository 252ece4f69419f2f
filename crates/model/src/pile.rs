//! Pile types and the piles that use them.

use std::f64::consts::PI;

use crate::error::Result;
use crate::layer::{Layer, base_depth, hold_depth};
use crate::reader::Item;
use crate::site::{SAME_PLACE, Site};
use crate::units::Kind;

#[derive(Clone, Debug)]
pub struct PileType {
    pub name: String,
    pub diameter: f64,
    /// The hollow of a pipe; 0 for a solid pile.
    pub inner_diameter: f64,
    pub young_modulus: f64,
    pub shear_modulus: f64,
    pub shaft: Shaft,
    pub tip: Tip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shaft {
    /// Friction reaches `beta` times the current vertical effective stress at `yield_slip`.
    EffectiveStress {
        beta: f64,
        yield_slip: f64,
    },
    Bonded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tip {
    Free,
    /// `modulus` is the stress on the gross area per unit of settlement.
    Bilinear {
        modulus: f64,
        yield_settlement: f64,
    },
    Bonded,
}

#[derive(Clone, Debug)]
pub struct Pile {
    pub name: String,
    pub kind: PileType,
    pub at: [f64; 2],
    pub length: f64,
    /// Whether the tip stands on the rigid base rather than in soil.
    pub on_base: bool,
    /// How many identical piles stand here, those in the mirror images included.
    pub count: usize,
}

impl PileType {
    pub fn perimeter(&self) -> f64 {
        PI * self.diameter
    }

    pub fn gross_area(&self) -> f64 {
        PI / 4.0 * self.diameter.powi(2)
    }

    pub fn area(&self) -> f64 {
        self.gross_area() - PI / 4.0 * self.inner_diameter.powi(2)
    }

    pub fn second_moment(&self) -> f64 {
        PI / 64.0 * (self.diameter.powi(4) - self.inner_diameter.powi(4))
    }

    pub(crate) fn read(name: &str, item: &Item) -> Result<Self> {
        let table = item.table(&["diameter", "wall", "young_modulus", "shear_modulus", "shaft", "tip", "coupling"])?;
        let diameter = member_size(&table.required("diameter")?)?;
        let wall = table.maybe("wall", |item| {
            let wall = item.positive(Kind::LENGTH)?;
            let cure = "A bare number is in metres. Leave `wall` out for a solid pile.";
            item.ensure(wall <= diameter / 2.0, "is more than half the diameter", cure)?;
            Ok(wall)
        })?;
        table.maybe("coupling", |item| item.choice(&[("node", ())]))?;
        let (shaft, tip) = (Shaft::read(&table.required("shaft")?)?, Tip::read(&table.required("tip")?)?);
        let frictionless = matches!(shaft, Shaft::EffectiveStress { beta, .. } if beta == 0.0);
        let cure = "Give the shaft some friction, or the tip some stiffness.";
        item.ensure(!(frictionless && tip == Tip::Free), "has no support from shaft or tip", cure)?;
        Ok(Self {
            name: name.to_owned(),
            diameter,
            inner_diameter: wall.map_or(0.0, |wall| diameter - 2.0 * wall),
            young_modulus: table.required("young_modulus")?.positive(Kind::STRESS)?,
            shear_modulus: table.required("shear_modulus")?.positive(Kind::STRESS)?,
            shaft,
            tip,
        })
    }
}

/// The width of a pile or member. One past 20 m is a number in cm or mm that has lost its unit.
pub(crate) fn member_size(item: &Item) -> Result<f64> {
    let size = item.positive(Kind::LENGTH)?;
    item.ensure(size < 20.0, &format!("is {size} m"), "A bare number is in metres. Add its unit, as in \"40 cm\".")?;
    Ok(size)
}

/// A slip or a settlement. One past 1 m is a number in cm or mm that has lost its unit.
pub(crate) fn small_length(item: &Item) -> Result<f64> {
    let length = item.positive(Kind::LENGTH)?;
    let lost_unit = length > 1.0 && item.as_text().is_none();
    item.ensure(!lost_unit, &format!("is {length} m"), "A bare number is in metres. Add its unit, as in \"3 cm\".")?;
    Ok(length)
}

impl Shaft {
    fn read(item: &Item) -> Result<Self> {
        Ok(match item.variant("law", &[("effective_stress", &["beta", "yield_slip"]), ("bonded", &[])])? {
            ("bonded", _) => Self::Bonded,
            (_, table) => Self::EffectiveStress {
                beta: table.required("beta")?.number_in(0.0, 10.0)?,
                yield_slip: small_length(&table.required("yield_slip")?)?,
            },
        })
    }
}

impl Tip {
    fn read(item: &Item) -> Result<Self> {
        let laws: [(_, &[_]); 3] = [("bilinear", &["modulus", "yield_settlement"]), ("free", &[]), ("bonded", &[])];
        Ok(match item.variant("law", &laws)? {
            ("free", _) => Self::Free,
            ("bonded", _) => Self::Bonded,
            (_, table) => {
                let modulus = table.required("modulus")?.not_negative(Kind::SUBGRADE_MODULUS)?;
                let yield_settlement = small_length(&table.required("yield_settlement")?)?;
                if modulus == 0.0 { Self::Free } else { Self::Bilinear { modulus, yield_settlement } }
            }
        })
    }
}

impl Pile {
    pub(crate) fn read(
        item: &Item,
        types: &[PileType],
        site: &Site,
        layers: &[Layer],
        earlier: &[Self],
    ) -> Result<Self> {
        let table = item.table(&["name", "type", "at", "length", "count"])?;
        let name = table.name(earlier.iter().map(|pile| pile.name.as_str()))?;
        let kind =
            &types[table.required("type")?.reference("pile type", types.iter().map(|kind| kind.name.as_str()))?];
        let place = table.required("at")?;
        let at = site.point(&place)?;
        let overlaps = |other: &&Self| {
            (at[0] - other.at[0]).hypot(at[1] - other.at[1]) < (kind.diameter + other.kind.diameter) / 2.0 - SAME_PLACE
        };
        if let Some(other) = earlier.iter().find(overlaps) {
            let cure = "Move one of them, or use `count` for several identical piles at one place.";
            return Err(place.error(format!("overlaps pile \"{}\"", other.name), cure));
        }
        let base = base_depth(layers, at);
        let length = table.required("length")?;
        let length = if length.as_text().is_some_and(|text| text.trim_start().starts_with(char::is_alphabetic)) {
            length.choice(&[("to_base", base)])?
        } else {
            let cure = "Shorten the pile, write length = \"to_base\", or add a layer below.";
            hold_depth(&length, length.positive(Kind::LENGTH)?, base, cure)?
        };
        let count = table.maybe("count", Item::count)?.unwrap_or(1);
        Ok(Self { name, kind: kind.clone(), at, length, on_base: length > base - SAME_PLACE, count })
    }
}
