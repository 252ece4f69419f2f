//! The straight rows of columns along which distortion is measured.
//!
//! Columns are seldom built exactly in line. So a row starts from one beam and grows at both ends, joint by joint.

use super::{Frame, Role, along_and_off, distance};
use crate::ground::{SAME_PLACE, SIDES, Site};

/// A joint this near a row's line, in m, is in the row.
const IN_ROW: f64 = 0.05;

/// It may be further off by this part of its distance from the nearest joint of the row.
const BEND: f64 = 0.04;

type Place = [f64; 2];

fn ends(row: &[Place]) -> [Place; 2] {
    [row[0], row[row.len() - 1]]
}

/// Gives the `places` that lie in a row with a beam, in order.
fn grow(beam: [Place; 2], places: &[Place]) -> Vec<Place> {
    let mut row = beam.to_vec();
    loop {
        let line = ends(&row);
        let with_gap = |&place: &Place| {
            let (along, off) = along_and_off(line, place);
            let gap = row.iter().map(|&other| (along_and_off(line, other).0 - along).abs()).fold(f64::MAX, f64::min);
            (gap > IN_ROW && off < IN_ROW + BEND * gap).then_some((gap, place))
        };
        let near =
            places.iter().filter(|&&place| along_and_off(line, place).1 < IN_ROW + BEND * distance(line[0], line[1]));
        let Some((_, next)) = near.filter_map(with_gap).min_by(|a, b| a.0.total_cmp(&b.0)) else { return row };
        let before = row.partition_point(|&place| along_and_off(line, place).0 < along_and_off(line, next).0);
        row.insert(before, next);
    }
}

fn holds(row: &[Place], at: Place) -> bool {
    row.iter().any(|&place| distance(place, at) <= IN_ROW)
}

impl Frame {
    pub(in crate::structure) fn find_rows(&self, site: &Site) -> Vec<Vec<(f64, usize)>> {
        let mut places: Vec<Place> = self.joints.iter().map(|joint| joint.at).collect();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        places.dedup();
        let mut rows: Vec<Vec<Place>> = Vec::new();
        for member in self.members.iter().filter(|member| member.role != Role::Column) {
            let beam = member.joints.map(|joint| self.joints[joint].at);
            if !rows.iter().any(|row| beam.iter().all(|&end| holds(row, end))) {
                rows.push(grow(beam, &places));
            }
        }
        rows.iter().map(|row| self.columns_in(row, site)).filter(|row| row.len() > 1).collect()
    }

    fn columns_in(&self, places: &[Place], site: &Site) -> Vec<(f64, usize)> {
        let line = ends(places);
        let position = |at| holds(places, at).then(|| along_and_off(line, at).0);
        let feet = self.feet.iter().enumerate();
        let mut row: Vec<(f64, usize)> =
            feet.filter_map(|(foot, &joint)| Some((position(self.joints[joint].at)?, foot))).collect();
        // The tilt and the shape are those of the whole building, so a row that meets a mirror squarely goes on in it.
        let is_square = |axis: usize| (line[0][1 - axis] - line[1][1 - axis]).abs() < BEND * distance(line[0], line[1]);
        let mut mirrors = SIDES.into_iter().filter(|&(_, [axis, end])| site.mirror[axis][end] && is_square(axis));
        let meeting = mirrors.find_map(|(_, [axis, end])| {
            places
                .iter()
                .find(|place| (place[axis] - site.extent[axis][end]).abs() < SAME_PLACE)
                .copied()
                .and_then(position)
        });
        if let Some(middle) = meeting {
            row.extend(row.clone().into_iter().map(|(along, foot)| (2.0 * middle - along, foot)));
        }
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        row.dedup_by(|a, b| a.0 - b.0 < 2.0 * SAME_PLACE);
        row
    }
}
