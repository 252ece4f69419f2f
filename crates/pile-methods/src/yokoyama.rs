//! Yokoyama (1992): a long pile whose friction is `ks * slip^n`. Equation numbers are the paper's.

#[derive(Clone, Copy, Debug)]
pub struct LongPile {
    /// EA.
    pub axial_stiffness: f64,
    pub perimeter: f64,
    /// ks.
    pub coefficient: f64,
    /// n.
    pub exponent: f64,
}

impl LongPile {
    /// The axial force where the pile has settled this much: (19) to (21).
    pub fn force(&self, settlement: f64) -> f64 {
        self.head_constant() * settlement.powf((1.0 + self.exponent) / 2.0)
    }

    /// Kv.
    fn head_constant(&self) -> f64 {
        (2.0 * self.axial_stiffness * self.perimeter * self.coefficient / (1.0 + self.exponent)).sqrt()
    }

    pub fn head_settlement(&self, load: f64) -> f64 {
        (load / self.head_constant()).powf(2.0 / (1.0 + self.exponent))
    }

    /// The depth below which the pile does not move; infinite for n = 1.
    pub fn active_length(&self, load: f64) -> f64 {
        2.0 / (1.0 - self.exponent) * self.axial_stiffness * self.head_settlement(load) / load
    }

    /// (22).
    pub fn settlement_at(&self, load: f64, depth: f64) -> f64 {
        let head = self.head_settlement(load);
        if self.exponent == 1.0 {
            return head * (-depth * load / (self.axial_stiffness * head)).exp();
        }
        head * (1.0 - depth / self.active_length(load)).max(0.0).powf(2.0 / (1.0 - self.exponent))
    }

    /// The depth to which friction has reached `strength`, and the head's settlement: table 4, for any n.
    pub fn partial_yield(&self, load: f64, strength: f64) -> (f64, f64) {
        let at_front = self.force((strength / self.coefficient).powf(1.0 / self.exponent)).min(load);
        let depth = (load - at_front) / (self.perimeter * strength);
        (depth, self.head_settlement(at_front) + (load + at_front) / 2.0 * depth / self.axial_stiffness)
    }

    /// (24).
    pub fn rebound(&self, load: f64, unloading_stiffness: f64) -> f64 {
        load / (self.axial_stiffness * self.perimeter * unloading_stiffness).sqrt()
    }
}

pub struct Fit {
    pub pile: LongPile,
    /// The root mean square of the misfit in settlement.
    pub error: f64,
}

/// The least-squares ks for one n. Each point is a load and a settlement.
pub fn fit_coefficient(axial_stiffness: f64, perimeter: f64, exponent: f64, points: &[[f64; 2]]) -> Fit {
    let unit = LongPile { axial_stiffness, perimeter, coefficient: 1.0, exponent };
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[load, measured]| term(unit.head_settlement(load), measured)).sum::<f64>()
    };
    let scale = sum(&|shape, measured| shape * measured) / sum(&|shape, _| shape * shape);
    let error = (sum(&|shape, measured| (scale * shape - measured).powi(2)) / points.len() as f64).sqrt();
    Fit { pile: LongPile { coefficient: scale.powf(-1.0 - exponent), ..unit }, error }
}

/// The least-squares n, from 0 to 1 in thousandths, with its ks.
pub fn fit(axial_stiffness: f64, perimeter: f64, points: &[[f64; 2]]) -> Fit {
    let at = |thousandths: i32| fit_coefficient(axial_stiffness, perimeter, f64::from(thousandths) / 1000.0, points);
    (1..=1000).map(at).fold(at(0), |best, fit| if fit.error < best.error { fit } else { best })
}

/// The least-squares slope of load against settlement on log axes, which is `(1 + n) / 2` in the theory.
pub fn log_slope(points: &[[f64; 2]]) -> f64 {
    let logs: Vec<[f64; 2]> = points.iter().filter(|point| point[1] > 0.0).map(|point| point.map(f64::ln)).collect();
    let mean = logs.iter().map(|[_, settlement]| settlement).sum::<f64>() / logs.len() as f64;
    let moment = |of: usize| logs.iter().map(|point| point[of] * (point[1] - mean)).sum::<f64>();
    moment(0) / moment(1)
}
