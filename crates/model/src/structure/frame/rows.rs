//! The straight rows of columns along which distortion is measured.

use super::{Frame, JOINED, Role, along_and_off, distance};
use crate::ground::{SAME_PLACE, SIDES, Site};

/// A column this near a beam's line, in m, is in its row.
const IN_ROW: f64 = 0.05;

impl Frame {
    pub(super) fn find_rows(&self, site: &Site) -> Vec<Vec<(f64, usize)>> {
        let mut lines: Vec<[[f64; 2]; 2]> = Vec::new();
        for member in self.members.iter().filter(|member| member.role != Role::Column) {
            let ends = member.joints.map(|joint| self.joints[joint].at);
            if !lines.iter().any(|&line| ends.iter().all(|&end| along_and_off(line, end).1 < IN_ROW)) {
                lines.push(ends);
            }
        }
        lines.into_iter().map(|line| self.row(line, site)).filter(|row| row.len() > 1).collect()
    }

    fn row(&self, line: [[f64; 2]; 2], site: &Site) -> Vec<(f64, usize)> {
        let position = |at| Some(along_and_off(line, at)).filter(|&(_, off)| off < IN_ROW).map(|(along, _)| along);
        let feet = self.feet.iter().enumerate();
        let mut row: Vec<(f64, usize)> =
            feet.filter_map(|(foot, &joint)| Some((position(self.joints[joint].at)?, foot))).collect();
        // The tilt and the shape are those of the whole building, so a row that meets a mirror squarely goes on in it.
        let is_square =
            |axis: usize| (line[0][1 - axis] - line[1][1 - axis]).abs() < JOINED * distance(line[0], line[1]);
        let mut mirrors = SIDES.into_iter().filter(|&(_, [axis, end])| site.mirror[axis][end] && is_square(axis));
        let meeting = mirrors.find_map(|(_, [axis, end])| {
            let mut on_mirror =
                self.joints.iter().filter(|joint| (joint.at[axis] - site.extent[axis][end]).abs() < SAME_PLACE);
            on_mirror.find_map(|joint| position(joint.at))
        });
        if let Some(middle) = meeting {
            row.extend(row.clone().into_iter().map(|(along, foot)| (2.0 * middle - along, foot)));
        }
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        row.dedup_by(|a, b| a.0 - b.0 < 2.0 * SAME_PLACE);
        row
    }
}
