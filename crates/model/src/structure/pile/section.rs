//! The cross-section of a pile.

use std::f64::consts::PI;

use downdrag_input::keys::Shape::{Number, Word};
use downdrag_input::keys::{Keys, LENGTH, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use crate::units::member_size;

pub const PILE_SECTION: Keys = Keys::new(&[
    optional("diameter", LENGTH, "Of a round pile. Give this or `width`."),
    optional("width", LENGTH, "Of a square pile, in place of `diameter`."),
    optional("wall", LENGTH, "The wall's thickness in a hollow pile; solid by default."),
    optional("end", Word(&ENDS), "\"closed\" by default. An open end needs `wall` and `plug`."),
    optional("plug", Number, "The part of an open end's hollow that bears and displaces soil, from 0 to 1."),
]);

/// Each word tells whether the end is open.
const ENDS: [(&str, bool); 2] = [("closed", false), ("open", true)];

#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub is_square: bool,
    /// This is the diameter, or the side of a square.
    pub width: f64,
    /// This is the width of the hollow. It is 0 in a solid pile.
    pub hollow: f64,
    /// This part of the hollow acts as closed. It is 1 for a closed end.
    pub plug: f64,
}

impl Section {
    fn area_within(&self, width: f64) -> f64 {
        width * width * if self.is_square { 1.0 } else { PI / 4.0 }
    }

    pub fn perimeter(&self) -> f64 {
        4.0 * self.gross_area() / self.width
    }

    pub fn gross_area(&self) -> f64 {
        self.area_within(self.width)
    }

    /// Gives the area of the material.
    pub fn area(&self) -> f64 {
        self.gross_area() - self.area_within(self.hollow)
    }

    /// Gives the area that bears on the ground, and that displaces it in driving.
    pub fn end_area(&self) -> f64 {
        self.area() + self.plug * self.area_within(self.hollow)
    }

    pub fn second_moment(&self) -> f64 {
        (self.width.powi(4) - self.hollow.powi(4)) * if self.is_square { 1.0 / 12.0 } else { PI / 64.0 }
    }

    pub fn torsion_constant(&self) -> f64 {
        self.second_moment() * if self.is_square { 12.0 * 0.1406 } else { 2.0 }
    }

    /// Gives the radius of the round pile that moves as far in elastic ground. A square's logarithmic capacity is 0.590
    /// of its side.
    pub fn radius(&self) -> f64 {
        self.width * if self.is_square { 0.590 } else { 0.5 }
    }

    pub(crate) fn read(table: &Table) -> Result<Self> {
        let (shape, size) = table.one_of(&["diameter", "width"])?;
        let width = member_size(&size)?;
        let wall = table.maybe("wall", |item| {
            let wall = item.positive(Kind::LENGTH)?;
            let cure = "A bare number is in metres. Leave `wall` out for a solid pile.";
            item.ensure(wall <= width / 2.0, &format!("is more than half the {shape}"), cure)?;
            Ok(wall)
        })?;
        let is_open = table.maybe("end", |item| {
            let is_open = item.choice(&ENDS)?;
            item.ensure(!is_open || wall.is_some(), "is open, but the pile is solid", "Give its `wall`.")?;
            Ok(is_open)
        })?;
        let plug = match (is_open, table.optional("plug")) {
            (Some(true), Some(plug)) => plug.number_in(0.0, 1.0)?,
            (Some(true), None) => {
                let cure =
                    "Add `plug`: 0 if only the wall bears and displaces soil, up to 1 if the end is fully plugged.";
                return Err(table.item.error("has an open end and no `plug`", cure));
            }
            (_, Some(plug)) => {
                return Err(plug.error("has no effect on a closed end", "Add end = \"open\", or remove it."));
            }
            (_, None) => 1.0,
        };
        Ok(Self { is_square: shape == "width", width, hollow: wall.map_or(0.0, |wall| width - 2.0 * wall), plug })
    }
}
