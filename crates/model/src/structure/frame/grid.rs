//! A frame with a column at each crossing of two sets of lines.

use downdrag_input::keys::Shape::Flag;
use downdrag_input::keys::{Keys, LENGTH, LENGTHS, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::{FloorSlab, Frame, JOINED, Joint, Member, Rectangle, Role};
use crate::ground::{SIDES, Site};
use crate::units::member_size;

/// These keys cannot go with joints and members.
pub const FRAME_GRID: Keys = Keys::new(&[
    optional("x", LENGTHS, "The rising places of the column lines along x. Needed unless there are joints."),
    optional("y", LENGTHS, "The rising places of the column lines along y. Needed unless there are joints."),
    optional("storey_heights", LENGTHS, "From the ground up. Needed unless there are joints."),
    optional("spans_mirror", Flag, "Whether beams carry on across a mirror plane in mid-bay; false by default."),
    optional("slab_thickness", LENGTH, "Of a slab on each floor above the lowest, and on the roof; none by default."),
]);

struct Grid {
    lines: [Vec<f64>; 2],
    /// The beams run between these two coordinates along each axis.
    reach: [[f64; 2]; 2],
}

impl Grid {
    /// Gives the lines of the beams and the ends of their reach, counted from an `origin`.
    fn slab_lines(&self, axis: usize, origin: f64) -> Vec<f64> {
        let [low, high] = self.reach[axis];
        let mut lines: Vec<f64> =
            [&[low][..], &self.lines[axis], &[high]].concat().iter().map(|line| line - origin).collect();
        lines.dedup_by(|a, b| (*a - *b).abs() < JOINED);
        lines
    }

    /// Gives the width of floor that a line carries.
    fn tributary(&self, axis: usize, line: usize) -> f64 {
        let lines = &self.lines[axis];
        let low = if line == 0 { self.reach[axis][0] } else { (lines[line - 1] + lines[line]) / 2.0 };
        lines.get(line + 1).map_or(self.reach[axis][1], |next| (next + lines[line]) / 2.0) - low
    }
}

impl Frame {
    pub(super) fn read_grid(&mut self, table: &Table, site: &Site, warnings: &mut Vec<String>) -> Result<()> {
        // A grid that is not turned is laid out on the site itself, where its lines can meet the mirror planes.
        let is_turned = self.axes.angle != 0.0;
        let origin = self.axes.origin;
        let lines = |axis: usize| -> Result<Vec<f64>> {
            let item = table.required(["x", "y"][axis])?;
            let lines = item.rising()?;
            let apart = lines.is_sorted_by(|a, b| b - a > 10.0 * JOINED);
            item.ensure(apart, "has two lines in the same place", "Remove one of them.")?;
            if is_turned {
                Ok(lines)
            } else {
                lines.into_iter().map(|line| site.hold(&item, axis, origin[axis] + line)).collect()
            }
        };
        let lines = [lines(0)?, lines(1)?];
        let spans_mirror = table.maybe("spans_mirror", Item::flag)?;
        table.item.ensure(
            !is_turned || spans_mirror != Some(true),
            "has a `bearing`, so its beams cannot span a mirror plane",
            "Model the whole building.",
        )?;
        let mut grid = Grid { reach: lines.each_ref().map(|lines| [lines[0], lines[lines.len() - 1]]), lines };
        for (name, [axis, end]) in SIDES.into_iter().filter(|&(_, [axis, end])| site.mirror[axis][end] && !is_turned) {
            if spans_mirror == Some(true) {
                grid.reach[axis][end] = site.extent[axis][end];
            } else if spans_mirror.is_none() && (grid.reach[axis][end] - site.extent[axis][end]).abs() > JOINED {
                warnings.push(table.item.warning(
                    format!("stops short of the mirror plane {name}, so its image is a separate building"),
                    "Write spans_mirror = true if beams join the two, or false to confirm.",
                ));
            }
        }
        let storeys = table.required("storey_heights")?.each(|height| height.positive(Kind::LENGTH))?;
        let column = Rectangle::read(&table.required("column")?)?;
        let beam = Rectangle::read(&table.required("beam")?)?;
        let foundation_beam = table.maybe("foundation_beam", Rectangle::read)?;
        for (j, &y) in grid.lines[1].iter().enumerate() {
            for (i, &x) in grid.lines[0].iter().enumerate() {
                let floor_area = grid.tributary(0, i) * grid.tributary(1, j);
                let foot =
                    self.add_joint(Joint { name: format!("X{i}Y{j}"), at: [x, y], floor_area, ..Joint::default() });
                self.feet.push(foot);
            }
        }
        let mut floor = self.feet.clone();
        if let Some(section) = foundation_beam {
            self.add_beams(&grid, &floor, Role::FoundationBeam, section);
        }
        for storey in storeys {
            for joint in &mut floor {
                let below = &self.joints[*joint];
                let above =
                    self.add_joint(Joint { name: String::new(), height: below.height + storey, ..below.clone() });
                self.members.push(Member {
                    joints: [std::mem::replace(joint, above), above],
                    role: Role::Column,
                    bears: false,
                    section: column,
                });
            }
            self.add_beams(&grid, &floor, Role::Beam, beam);
            if let Some(thickness) = table.maybe("slab_thickness", member_size)? {
                let lines = [0, 1].map(|axis| grid.slab_lines(axis, if is_turned { 0.0 } else { origin[axis] }));
                table.item.ensure(
                    lines.iter().all(|lines| lines.len() > 1),
                    "has no bay for its slabs",
                    "Remove `slab_thickness`.",
                )?;
                self.slabs.push(FloorSlab { lines, height: self.joints[floor[0]].height, thickness });
            }
        }
        if foundation_beam.is_none() {
            // The lowest floor then lies on the ground.
            self.joints[..self.feet.len()].iter_mut().for_each(|foot| foot.floor_area = 0.0);
        }
        for joint in self.joints.iter_mut().filter(|_| is_turned) {
            joint.at = site.hold_point(&table.item, self.axes.to_site(joint.at))?;
        }
        Ok(())
    }

    /// Joins the joints of one floor along every line.
    fn add_beams(&mut self, grid: &Grid, floor: &[usize], role: Role, section: Rectangle) {
        for (axis, across) in [(0, 1), (1, 0)] {
            for &line in &grid.lines[across] {
                let mut joints: Vec<usize> =
                    floor.iter().copied().filter(|&joint| self.joints[joint].at[across] == line).collect();
                for end in grid.reach[axis] {
                    if joints.iter().all(|&joint| (self.joints[joint].at[axis] - end).abs() >= JOINED) {
                        let Joint { mut at, height, .. } = self.joints[joints[0]];
                        at[axis] = end;
                        joints.push(self.add_joint(Joint { at, height, ..Joint::default() }));
                    }
                }
                joints.sort_by(|&a, &b| self.joints[a].at[axis].total_cmp(&self.joints[b].at[axis]));
                self.members.extend(joints.windows(2).map(|pair| Member {
                    joints: [pair[0], pair[1]],
                    role,
                    section,
                    bears: false,
                }));
            }
        }
    }
}
