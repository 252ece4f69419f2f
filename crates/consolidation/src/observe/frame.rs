//! How unevenly the frame has settled, in the terms of Burland and Wroth (1974) and Eurocode 7.

use downdrag_model::SAME_PLACE;

use super::Solution;

/// The largest values on any column line. Slopes are ratios, such as 0.002 for 1/500.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Distortion {
    /// The slope between neighbouring columns less the tilt, where the line arches up.
    pub hogging: f64,
    /// The same where the line dips.
    pub sagging: f64,
    /// The slope between the ends of a line.
    pub tilt: f64,
    /// The slope between neighbouring columns, with the tilt left in.
    pub slope: f64,
}

impl Solution<'_> {
    /// At the foot of each column.
    pub fn column_settlements(&self) -> Vec<f64> {
        self.equations
            .mesh
            .structure
            .columns
            .iter()
            .map(|column| 0.0 - self.joint_displacement(column.joint)[2])
            .collect()
    }

    pub fn distortion(&self) -> Distortion {
        let (model, mut worst) = (self.equations.model, Distortion::default());
        let Some(frame) = &model.frame else { return worst };
        let settlements = self.column_settlements();
        for (axis, across) in [(0, 1), (1, 0)] {
            let reach = frame.reach(&model.site, axis);
            let joins_image = |end: usize| {
                model.site.mirror[axis][end] && (reach[end] - model.site.extent[axis][end]).abs() < SAME_PLACE
            };
            for line in 0..frame.lines[across].len() {
                let columns = self.equations.mesh.structure.columns.iter().zip(&settlements);
                let on_line = columns.filter(|(column, _)| column.crossing[across] == line);
                let mut points: Vec<[f64; 2]> = on_line
                    .map(|(column, &settlement)| [frame.lines[axis][column.crossing[axis]], settlement])
                    .collect();
                // The tilt and the shape are those of the whole building, image included.
                if let Some(end) = (0..2).find(|&end| joins_image(end)) {
                    points
                        .extend(points.clone().into_iter().map(|[at, settlement]| [2.0 * reach[end] - at, settlement]));
                    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
                    points.dedup_by(|a, b| a[0] - b[0] < 2.0 * SAME_PLACE);
                }
                worst.include(&points);
            }
        }
        worst
    }
}

impl Distortion {
    /// Takes in one line of columns, each a position and a settlement.
    fn include(&mut self, points: &[[f64; 2]]) {
        let &[first, .., last] = points else { return };
        let slope = |a: [f64; 2], b: [f64; 2]| (b[1] - a[1]) / (b[0] - a[0]);
        let tilt = slope(first, last);
        let dip = |[at, settlement]: [f64; 2]| settlement - first[1] - tilt * (at - first[0]);
        self.tilt = self.tilt.max(tilt.abs());
        for bay in points.windows(2) {
            self.slope = self.slope.max(slope(bay[0], bay[1]).abs());
            let worst = if dip(bay[0]) + dip(bay[1]) < 0.0 { &mut self.hogging } else { &mut self.sagging };
            *worst = worst.max((slope(bay[0], bay[1]) - tilt).abs());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tilt_is_not_distortion() {
        let mut distortion = Distortion::default();
        distortion.include(&[[0.0, 1.0], [4.0, 2.0], [8.0, 3.0]]);
        assert_eq!(distortion, Distortion { hogging: 0.0, sagging: 0.0, tilt: 0.25, slope: 0.25 });
        distortion.include(&[[0.0, 1.0], [4.0, 1.0], [8.0, 2.0]]);
        assert_eq!(distortion, Distortion { hogging: 0.125, sagging: 0.0, tilt: 0.25, slope: 0.25 });
    }
}
