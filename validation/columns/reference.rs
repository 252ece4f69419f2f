//! A one-dimensional solver that shares no code with the product. It works in kN, m and day.
//!
//! Statics gives the total stress in each slice. The excess pressure is found by Newton's method, in backward Euler
//! steps. Clay follows its two e-log p lines, and creeps by the isotache law.

const WATER: f64 = 9.80665;
const SLICE: f64 = 0.1;

#[derive(Clone, Debug)]
pub enum Soil {
    /// The constrained modulus is linear in depth, and jumps by a factor in a band.
    Elastic { modulus: f64, growth: f64, band: [f64; 2], band_factor: f64 },
    /// The yield stress is `ratio` times the stress, plus `margin`.
    Clay { cc: f64, cs: f64, creep: f64, ck: Option<f64>, void_ratio: f64, ratio: f64, margin: f64 },
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub bottom: f64,
    pub weight: f64,
    pub submerged: f64,
    pub permeability: f64,
    pub is_sand: bool,
    pub soil: Soil,
}

/// Each load goes evenly to its value at the end of the stage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stage {
    pub days: f64,
    pub surcharge: f64,
    pub fill: f64,
    pub table_fall: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Drains {
    pub stage: usize,
    pub depth: f64,
    pub cell_diameter: f64,
    pub diameter: f64,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub layers: Vec<Layer>,
    pub table: f64,
    pub fill_weight: f64,
    pub base_drains: bool,
    pub drains: Option<Drains>,
    pub has_large_strain: bool,
    pub stages: Vec<Stage>,
}

#[derive(Clone)]
struct Slice<'a> {
    layer: &'a Layer,
    top: f64,
    height: f64,
    first_stress: f64,
    stress: f64,
    yield_stress: f64,
    strain: f64,
}

impl Slice<'_> {
    /// Gives the strain and the yield stress after some `days`, at the end of which the slice has a `stress`.
    fn follow(&self, stress: f64, days: f64) -> (f64, f64) {
        match self.layer.soil {
            Soil::Elastic { modulus, growth, band, band_factor } => {
                let depth = self.top + self.height / 2.0;
                let factor = if (band[0]..band[1]).contains(&depth) { band_factor } else { 1.0 };
                ((stress - self.first_stress) / (factor * (modulus + growth * depth)), 0.0)
            }
            Soil::Clay { cc, cs, creep, void_ratio, .. } => {
                let overload = stress / self.yield_stress;
                let hardening = match creep {
                    0.0 => overload.max(1.0),
                    _ => (1.0 + days * overload.powf((cc - cs) / creep)).powf(creep / (cc - cs)),
                };
                let change = cs * (stress / self.stress).log10() + (cc - cs) * hardening.log10();
                (self.strain + change / (1.0 + void_ratio), self.yield_stress * hardening)
            }
        }
    }

    fn permeability(&self, strain: f64) -> f64 {
        match self.layer.soil {
            Soil::Clay { ck: Some(ck), void_ratio, .. } => {
                self.layer.permeability * 10_f64.powf(-strain * (1.0 + void_ratio) / ck)
            }
            _ => self.layer.permeability,
        }
    }
}

impl Column {
    /// Gives the settlement of the original ground at the end of each stage.
    pub fn settlements(&self, steps: usize) -> Vec<f64> {
        let mut slices = self.slices();
        let mut before = Stage::default();
        let of_stage = |(number, stage): (usize, &Stage)| {
            let part = |step: usize| (step as f64 / steps as f64).powi(3);
            for step in 1..=steps {
                let between = |from: f64, to: f64| from + part(step) * (to - from);
                let now = Stage {
                    days: stage.days * (part(step) - part(step - 1)),
                    surcharge: between(before.surcharge, stage.surcharge),
                    fill: between(before.fill, stage.fill),
                    table_fall: between(before.table_fall, stage.table_fall),
                };
                self.step(&mut slices, now, self.drains.filter(|drains| number >= drains.stage));
            }
            before = *stage;
            slices.iter().map(|slice| slice.height * slice.strain).sum()
        };
        self.stages.iter().enumerate().map(of_stage).collect()
    }

    fn slices(&self) -> Vec<Slice<'_>> {
        let mut slices = Vec::new();
        let mut top = 0.0;
        let mut above = 0.0;
        for layer in &self.layers {
            while top < layer.bottom - 1e-9 {
                let height = if top < 0.499 { SLICE / 5.0 } else { SLICE };
                let weight = height * if top < self.table - 1e-9 { layer.weight } else { layer.submerged };
                let stress = above + weight / 2.0;
                let yield_stress =
                    if let Soil::Clay { ratio, margin, .. } = layer.soil { ratio * stress + margin } else { 0.0 };
                slices.push(Slice { layer, top, height, first_stress: stress, stress, yield_stress, strain: 0.0 });
                top += height;
                above += weight;
            }
        }
        slices
    }

    /// Gives the effective stress that each slice would have with no excess pressure, after some `strains`.
    fn drained_stresses(&self, slices: &[Slice], strains: &[f64], now: Stage) -> Vec<f64> {
        let table = self.table + now.table_fall;
        let mut depth: f64 = slices.iter().zip(strains).map(|(slice, strain)| slice.height * strain).sum();
        let mut above = now.surcharge + self.fill_weight * now.fill - WATER * (depth - table).clamp(0.0, now.fill);
        let mut stresses: Vec<f64> = Vec::new();
        let mut first_clay = 0;
        for (number, (slice, &strain)) in slices.iter().zip(strains).enumerate() {
            let Slice { layer, height, .. } = *slice;
            let dry = ((table - depth) / (height * (1.0 - strain))).clamp(0.0, 1.0);
            let mut weight = height * (layer.submerged + dry * (layer.weight - layer.submerged));
            if layer.is_sand {
                first_clay = number + 1;
            } else {
                // Clay that the table has left hangs its water from its top.
                let suction = if slice.top > self.table - 1e-9 { WATER * height * dry } else { 0.0 };
                stresses[first_clay..].iter_mut().for_each(|stress| *stress += suction);
                above += suction;
                weight -= suction + if self.has_large_strain { WATER * height * dry * strain } else { 0.0 };
            }
            stresses.push(above + weight / 2.0);
            above += weight;
            depth += height * (1.0 - strain);
        }
        stresses
    }

    fn step(&self, slices: &mut [Slice], now: Stage, drains: Option<Drains>) {
        let count = slices.len();
        let mut stresses: Vec<f64> = slices.iter().map(|slice| slice.stress).collect();
        let mut strains: Vec<f64> = slices.iter().map(|slice| slice.strain).collect();
        for iteration in 0.. {
            let drained = self.drained_stresses(slices, &strains, now);
            let stretch = |i: usize| if self.has_large_strain { 1.0 - strains[i] } else { 1.0 };
            let half = |i: usize| WATER * slices[i].height * stretch(i) / (2.0 * slices[i].permeability(strains[i]));
            let face = |i: usize| match i {
                0 => now.days / half(0),
                _ if i < count => now.days / (half(i - 1) + half(i)),
                _ => f64::from(self.base_drains) * now.days / half(i - 1),
            };
            let faces: Vec<f64> = (0..=count).map(face).collect();
            // The water that a slice loses is linearised about its trial stress, which gives a tridiagonal system.
            let (mut diagonal, mut right): (Vec<f64>, Vec<f64>) = (0..count)
                .map(|i| {
                    let slice = &slices[i];
                    let (strain, _) = slice.follow(stresses[i], now.days);
                    let nudge = 1e-6 * stresses[i].abs().max(1e-3);
                    let storage = slice.height * (slice.follow(stresses[i] + nudge, now.days).0 - strain) / nudge;
                    let sink = drains.filter(|drains| slice.top < drains.depth - 1e-9).map_or(0.0, |drains| {
                        let n = drains.cell_diameter / drains.diameter;
                        let barron = n * n / (n * n - 1.0) * n.ln() - (3.0 * n * n - 1.0) / (4.0 * n * n);
                        8.0 * slice.permeability(strains[i]) * slice.height * stretch(i)
                            / (WATER * drains.cell_diameter.powi(2) * barron)
                    });
                    let lost = slice.height * (strain - slice.strain) + storage * (drained[i] - stresses[i]);
                    (storage + faces[i] + faces[i + 1] + now.days * sink, lost)
                })
                .unzip();
            for i in 1..count {
                let factor = faces[i] / diagonal[i - 1];
                diagonal[i] -= factor * faces[i];
                right[i] += factor * right[i - 1];
            }
            let mut change = 0.0_f64;
            let mut below = 0.0;
            for i in (0..count).rev() {
                below = (right[i] + faces[i + 1] * below) / diagonal[i];
                let mut move_by = drained[i] - below - stresses[i];
                if matches!(slices[i].layer.soil, Soil::Clay { .. }) {
                    move_by = move_by.clamp(-0.3 * stresses[i], 0.3 * stresses[i]);
                }
                // Half steps end the swings across a yield stress, and those of buoyancy.
                stresses[i] += move_by * if iteration < 4 { 1.0 } else { 0.5 };
                let (strain, _) = slices[i].follow(stresses[i], now.days);
                change += slices[i].height * (strain - strains[i]).abs();
                strains[i] = strain;
            }
            if change < 1e-7 {
                break;
            }
            assert!(iteration < 500, "the reference does not converge");
        }
        for (slice, stress) in slices.iter_mut().zip(stresses) {
            (slice.strain, slice.yield_stress) = slice.follow(stress, now.days);
            slice.stress = stress;
        }
    }
}
