//! Vertical drains over a zone, by Hansbo's (1981) unit cell.

use std::f64::consts::PI;

use crate::Model;
use crate::error::Result;
use crate::load::{Aquifer, Load};
use crate::outline::Outline;
use crate::reader::Item;
use crate::schema;
use crate::units::{Kind, WATER_UNIT_WEIGHT};

/// Each with the square of the area that one drain serves at a spacing of 1.
pub(crate) const PATTERNS: [(&str, f64); 2] = [("square", 1.0), ("triangle", 0.75)];

/// They discharge at the surface, and are closed at the bottom.
#[derive(Clone, Debug)]
pub struct Drains {
    pub outline: Outline,
    /// Below the original ground.
    pub depth: f64,
    /// The day on which they are installed.
    pub enters: f64,
    /// Of the cylinder of soil that one drain serves.
    pub cell_diameter: f64,
    /// n, that over the drain's diameter.
    pub spacing_ratio: f64,
    /// s, the smeared zone's diameter over the drain's.
    pub smear_ratio: f64,
    /// kh over the smeared zone's permeability.
    pub permeability_ratio: f64,
    pub discharge_capacity: f64,
}

impl Drains {
    /// Hansbo's mu without well resistance, with no term dropped.
    pub fn drain_factor(&self) -> f64 {
        let (n2, s2, ratio) = (self.spacing_ratio.powi(2), self.smear_ratio.powi(2), self.permeability_ratio);
        let logarithms = (self.spacing_ratio / self.smear_ratio).ln() + ratio * self.smear_ratio.ln() - 0.75;
        (n2 * logarithms + s2 * (1.0 - s2 / (4.0 * n2)) + ratio * ((s2 * s2 - 1.0) / (4.0 * n2) - s2 + 1.0))
            / (n2 - 1.0)
    }

    /// The flow to the drains at a depth, for each unit of volume and of mean excess pressure.
    pub fn conductance(&self, permeability: f64, depth: f64) -> f64 {
        let well = PI * depth * (2.0 * self.depth - depth) * permeability / self.discharge_capacity
            * (1.0 - self.spacing_ratio.powi(-2));
        8.0 * permeability / (WATER_UNIT_WEIGHT * self.cell_diameter.powi(2) * (self.drain_factor() + well))
    }

    pub(crate) fn read(item: &Item, model: &Model) -> Result<Self> {
        let Model { site, layers, loads, stages, .. } = model;
        let table = item.table_of(&schema::DRAIN)?;
        let area_per_drain = table.required("pattern")?.choice(&PATTERNS)?.sqrt();
        let cell_diameter = table.required("spacing")?.positive(Kind::LENGTH)? * (4.0 * area_per_drain / PI).sqrt();
        let diameter = table.required("diameter")?;
        let spacing_ratio = cell_diameter / diameter.positive(Kind::LENGTH)?;
        diameter.ensure(
            spacing_ratio >= 2.0,
            "is more than half the spacing",
            "A bare number is in metres. Add its unit, as in \"52 mm\".",
        )?;
        let smear = table.maybe("smear", |item| {
            let table = item.table_of(&schema::SMEAR)?;
            Ok((
                table.required("diameter_ratio")?.number_in(1.0, spacing_ratio)?,
                table.required("permeability_ratio")?.number_in(0.01, 100.0)?,
            ))
        })?;
        let (smear_ratio, permeability_ratio) = smear.unwrap_or((1.0, 1.0));
        let (outline, depth) = (Outline::read(&table, site)?, table.required("depth")?.positive(Kind::LENGTH)?);
        // A drain that tapped a lowered aquifer would carry water down as well as up.
        for aquifer in loads.iter().filter_map(Load::aquifer) {
            let roof =
                if let Aquifer::Layer(layer) = aquifer { &layers[layer].top } else { &layers[layers.len() - 1].bottom };
            let is_clear = roof.combine(&site.surface, |roof, ground| roof - ground).range(outline.bounds())[0] > depth;
            let cure = "End the drains above it. They cannot go with profile = \"linear\" either.";
            item.ensure(
                is_clear && aquifer != Aquifer::BaseWithLinearProfile,
                "reaches ground whose head is drawn down",
                cure,
            )?;
        }
        let discharge_capacity =
            table.maybe("discharge_capacity", |item| item.positive(Kind::DISCHARGE))?.unwrap_or(f64::INFINITY);
        Ok(Self {
            outline,
            depth,
            enters: stages.start(&table)?,
            cell_diameter,
            spacing_ratio,
            smear_ratio,
            permeability_ratio,
            discharge_capacity,
        })
    }
}
