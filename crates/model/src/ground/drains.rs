//! Vertical drains over a zone, by Hansbo's (1981) unit cell.

use std::f64::consts::PI;

use downdrag_input::keys::Shape::{self, Number, Quantity, Text, Word};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result};

use super::outline::{AREA_X, AREA_Y, Outline, POLYGON};
use super::site::Site;
use crate::programme::Stages;
use crate::units::WATER_UNIT_WEIGHT;

pub const DRAIN: Keys = Keys::new(&[
    optional("name", Text, "By which a vacuum refers to the zone."),
    optional("stage", Text, "The stage from whose start the drains act; time 0 by default."),
    AREA_X,
    AREA_Y,
    POLYGON,
    required("depth", LENGTH, "Of their lower ends, below the original ground."),
    optional("lower_end", Word(&ENDS), "\"closed\" (default), or \"open\" into sand or a drained base."),
    required("spacing", LENGTH, "From one drain to the next."),
    required("pattern", Word(&PATTERNS), "How the drains are set out in plan."),
    required("diameter", LENGTH, "Of one drain. For a band drain, 2 (width + thickness) / π."),
    optional("smear", Shape::Table(&SMEAR), "The disturbed soil round each drain; none by default."),
    optional(
        "discharge_capacity",
        Quantity(Kind::DISCHARGE),
        "Of one drain, for well resistance; no limit by default.",
    ),
]);

const SMEAR: Keys = Keys::new(&[
    required("diameter_ratio", Number, "The smeared zone's diameter over the drain's."),
    required("permeability_ratio", Number, "kh over the smeared zone's permeability."),
]);

/// Each pattern has the area that one drain serves at a spacing of 1.
const PATTERNS: [(&str, f64); 2] = [("square", 1.0), ("triangle", 0.75)];

/// Each word tells whether the end is open.
const ENDS: [(&str, bool); 2] = [("closed", false), ("open", true)];

/// They discharge at the surface, and perhaps at their lower ends.
#[derive(Clone, Debug)]
pub struct Drains {
    /// It is empty if the zone has none.
    pub name: String,
    pub outline: Outline,
    /// It is measured below the original ground.
    pub depth: f64,
    pub has_open_end: bool,
    /// They are installed on this day.
    pub enters: f64,
    /// This is the diameter of the cylinder of soil that one drain serves.
    pub cell_diameter: f64,
    /// This is n, the cell's diameter over the drain's.
    pub spacing_ratio: f64,
    /// This is s, the smeared zone's diameter over the drain's.
    pub smear_ratio: f64,
    /// This is kh over the smeared zone's permeability.
    pub permeability_ratio: f64,
    pub discharge_capacity: f64,
}

impl Drains {
    /// Gives Hansbo's mu without well resistance, with no term dropped.
    pub fn drain_factor(&self) -> f64 {
        let n2 = self.spacing_ratio.powi(2);
        let s2 = self.smear_ratio.powi(2);
        let ratio = self.permeability_ratio;
        let logarithms = (self.spacing_ratio / self.smear_ratio).ln() + ratio * self.smear_ratio.ln() - 0.75;
        (n2 * logarithms + s2 * (1.0 - s2 / (4.0 * n2)) + ratio * ((s2 * s2 - 1.0) / (4.0 * n2) - s2 + 1.0))
            / (n2 - 1.0)
    }

    /// Gives the area in plan that one drain serves.
    pub fn cell_area(&self) -> f64 {
        PI / 4.0 * self.cell_diameter.powi(2)
    }

    /// Gives the flow to the drains, for each unit of volume and of mean excess pressure. The drain has outlets `up` and
    /// `down` from there. Past a closed end, the way down runs on to the upper outlet's image.
    pub fn conductance(&self, permeability: f64, [up, down]: [f64; 2]) -> f64 {
        let well = PI * up * down * permeability / self.discharge_capacity * (1.0 - self.spacing_ratio.powi(-2));
        8.0 * permeability / (WATER_UNIT_WEIGHT * self.cell_diameter.powi(2) * (self.drain_factor() + well))
    }

    pub(crate) fn read(item: &Item, site: &Site, stages: &Stages) -> Result<Self> {
        let table = item.table_of(&DRAIN)?;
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
            let table = item.table_of(&SMEAR)?;
            Ok((
                table.required("diameter_ratio")?.number_in(1.0, spacing_ratio)?,
                table.required("permeability_ratio")?.number_in(0.01, 100.0)?,
            ))
        })?;
        let (smear_ratio, permeability_ratio) = smear.unwrap_or((1.0, 1.0));
        let outline = Outline::read(&table, site)?;
        let depth = table.required("depth")?.positive(Kind::LENGTH)?;
        let discharge_capacity =
            table.maybe("discharge_capacity", |item| item.positive(Kind::DISCHARGE))?.unwrap_or(f64::INFINITY);
        Ok(Self {
            name: table.maybe("name", Item::text)?.unwrap_or_default().to_owned(),
            outline,
            depth,
            has_open_end: table.maybe("lower_end", |item| item.choice(&ENDS))? == Some(true),
            enters: stages.start(&table)?,
            cell_diameter,
            spacing_ratio,
            smear_ratio,
            permeability_ratio,
            discharge_capacity,
        })
    }
}
