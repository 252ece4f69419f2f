//! Tip laws.

use super::section::Section;
use super::small_length;
use crate::error::Result;
use crate::profile::Profile;
use crate::reader::Item;
use crate::schema;
use crate::units::{Kind, TONNE};

#[derive(Clone, Debug, PartialEq)]
pub enum Tip {
    Free,
    Bonded,
    /// Settlement and force, from the origin; constant past the last point. It carries no tension.
    Curve(Vec<[f64; 2]>),
}

impl Tip {
    pub fn capacity(&self) -> f64 {
        match self {
            Self::Free => 0.0,
            Self::Bonded => f64::INFINITY,
            Self::Curve(points) => points[points.len() - 1][1],
        }
    }

    /// The law for a tip at `depth`.
    pub(crate) fn read(item: &Item, section: &Section, depth: f64) -> Result<Self> {
        let (law, table) = item.variant_of(&schema::TIP)?;
        let yield_settlement = || small_length(&table.required("yield_settlement")?);
        let capacity = match law {
            "free" => return Ok(Self::Free),
            "bonded" => return Ok(Self::Bonded),
            "table" => return curve(&table.required("points")?),
            "spt" => {
                // Meyerhof's rule as Sugimura uses it.
                let per_blow = table.maybe("per_blow", |item| item.positive(Kind::STRESS))?.unwrap_or(40.0 * TONNE);
                let blows = Profile::of_blows(&table.required("blows")?)?
                    .mean(depth - 4.0 * section.width, depth + section.width);
                per_blow * blows * section.end_area()
            }
            _ => match table.one_of(&["modulus", "strength", "capacity"])? {
                ("modulus", modulus) => {
                    modulus.not_negative(Kind::SUBGRADE_MODULUS)? * yield_settlement()? * section.end_area()
                }
                ("strength", strength) => strength.not_negative(Kind::STRESS)? * section.end_area(),
                (_, capacity) => capacity.not_negative(Kind::FORCE)?,
            },
        };
        let points = vec![[0.0, 0.0], [yield_settlement()?, capacity]];
        Ok(if capacity == 0.0 { Self::Free } else { Self::Curve(points) })
    }
}

fn curve(item: &Item) -> Result<Tip> {
    let settlement = |item: &Item| if item.length()? == 0.0 { Ok(0.0) } else { small_length(item) };
    let mut points = item.points("[settlement, force]", settlement, |force| force.not_negative(Kind::FORCE))?;
    if points[0] != [0.0; 2] {
        points.insert(0, [0.0; 2]);
    }
    let rises = points.is_sorted_by(|a, b| a[0] < b[0] && a[1] <= b[1]) && points[points.len() - 1][1] > 0.0;
    item.ensure(rises, "does not rise", "List rising settlements with forces that never fall. Leave out unloading.")?;
    Ok(Tip::Curve(points))
}
