//! Checkpoints of format 1, which held the whole analysis in one piece.
//!
//! Such a piece is written out again as version 1 of each section. Postcard stores a struct as the tuple of its fields,
//! so nothing here follows the types of the solver, and this file must not change when they do.

use std::io;

use downdrag_checkpoint::{Section, SectionWriter, Stream};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub struct Format1Snapshot {
    pub day: f64,
    values: Vec<f64>,
    rate: Vec<f64>,
    water: Vec<f64>,
    outflow: Vec<f64>,
    expelled: f64,
    reaction: f64,
    force_error: f64,
    water_scale: f64,
    peak_force: f64,
    peak_water: f64,
    springs: Vec<Spring>,
    inelastic: Vec<Brick>,
    at_rest: Vec<[f64; 6]>,
    origins: Vec<Origin>,
    steady: Option<Vec<f64>>,
    tip_yield_days: Vec<Option<f64>>,
    pace: Pace,
    is_iterative: bool,
    solves: usize,
    factorisations: usize,
    iterations: usize,
}

#[derive(Serialize, Deserialize)]
struct Spring {
    slip: f64,
    force: f64,
    strength: f64,
    tangent: f64,
    elastic_stiffness: f64,
    plastic_slip: f64,
    travel: f64,
}

#[derive(Serialize, Deserialize)]
struct Brick {
    at_rest: [f64; 6],
    stress: [f64; 6],
    yield_size: f64,
    overstress: f64,
    shear_modulus: f64,
    retained: f64,
    hint: Option<[f64; 3]>,
    modes: [[f64; 3]; 4],
}

#[derive(Deserialize)]
struct Origin {
    day: f64,
    values: Vec<f64>,
    slips: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Pace {
    rung: f64,
    loaded: Option<f64>,
    steps: usize,
    cuts: u32,
}

impl Format1Snapshot {
    pub fn write_sections(&self, sections: &mut SectionWriter) -> io::Result<()> {
        let first = |name| Section::new(name, 1);
        let vectors = (&self.values, &self.rate, &self.water, &self.outflow);
        let sums = (self.expelled, self.reaction, self.force_error, self.water_scale);
        sections.put(first("state"), &(self.day, vectors, sums))?;
        sections.put(first("origins"), &Stream(self.origins.iter().map(|origin| (origin.day, &origin.values))))?;
        sections.put(first("stress at rest"), &self.at_rest)?;
        sections.put(first("steady pressures"), &self.steady)?;
        sections.put(first("schedule"), &self.pace)?;
        let work = (self.solves, self.factorisations, self.iterations);
        sections.put(first("solver"), &(self.is_iterative, work, self.peak_force, self.peak_water))?;
        sections.put(first("inelastic soil"), &self.inelastic)?;
        let slips = Stream(self.origins.iter().map(|origin| (origin.day, &origin.slips)));
        sections.put(first("pile springs"), &(&self.springs, slips, &self.tip_yield_days))
    }
}
