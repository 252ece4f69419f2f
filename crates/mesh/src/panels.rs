//! Adding the rafts, the floor slabs and the walls to a structure, with the ties that join them to it.

use std::collections::HashMap;

use downdrag_model::{Frame, Head, JOINED, Model, Outline, RaftKind, Wall};

use crate::slab::{Plane, Slab, SlabRole};
use crate::spacing::Breaks;
use crate::structure::Structure;
use crate::{Grid, MeshError, Point, raft};

/// No element of a wall is longer than this, in m.
const WALL_ELEMENT: f64 = 2.0;

/// A rigid arm from a joint to the nearest place in a slab.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub joint: usize,
    pub slab: usize,
    /// A pinned joint moves with the slab, but does not turn with it.
    pub is_pinned: bool,
    /// The joint is the head of this pile.
    pub pile: Option<usize>,
    /// The arm goes to this place in the slab's own axes, and not to the nearest.
    pub end: Option<[f64; 2]>,
}

impl Structure {
    /// The rafts come first among the slabs, so each has its own number there.
    pub(crate) fn add_panels(&mut self, model: &Model, grid: &Grid) -> Result<(), MeshError> {
        for (number, raft) in model.rafts.iter().enumerate() {
            let (slab, patches) = raft::mesh(model, number, grid, |point| self.add_joint(point))?;
            self.add_slab(slab);
            self.patches.push(patches);
            for &pile in &raft.piles {
                let is_pinned = model.piles[pile].head == Head::Pinned;
                self.ties.push(Tie {
                    joint: self.piles[pile].head(),
                    slab: number,
                    is_pinned,
                    pile: Some(pile),
                    end: None,
                });
            }
            for &joint in &raft.joints {
                match raft.kind {
                    RaftKind::Raft | RaftKind::Footing => self.tie(self.frame[joint], number),
                    RaftKind::Beam => self.tie_section(self.frame[joint], number),
                }
            }
        }
        if let Some(frame) = &model.frame {
            self.add_floors(frame);
        }
        model.walls.iter().enumerate().try_for_each(|(number, wall)| self.add_wall(model, number, wall))
    }

    fn add_slab(&mut self, slab: Slab) {
        self.joint_days.resize(self.joints.len(), slab.concrete.built.start);
        self.slabs.push(slab);
    }

    fn tie(&mut self, joint: usize, slab: usize) {
        self.ties.push(Tie { joint, slab, is_pinned: false, pile: None, end: None });
    }

    /// Ties the whole end of a strip to a joint, so that it passes on its moment as a beam does.
    fn tie_section(&mut self, joint: usize, slab: usize) {
        let Slab { plane, lines, .. } = &self.slabs[slab];
        let at = plane.local(self.joints[joint]);
        let is_at_end = |axis: usize| {
            [lines[axis][0], lines[axis][lines[axis].len() - 1]].iter().any(|end| (end - at[axis]).abs() < JOINED)
        };
        let length = |axis: usize| lines[axis][lines[axis].len() - 1] - lines[axis][0];
        let along = usize::from(if is_at_end(0) == is_at_end(1) { length(1) > length(0) } else { is_at_end(1) });
        let ends = lines[1 - along].iter().map(|&across| if along == 0 { [at[0], across] } else { [across, at[1]] });
        self.ties.extend(ends.map(|end| Tie { joint, slab, is_pinned: false, pile: None, end: Some(end) }));
    }

    /// Each bay is one element, which shares the joints of its beams.
    fn add_floors(&mut self, frame: &Frame) {
        for floor in &frame.slabs {
            let plane = Plane::level(frame.axes, frame.level_at(floor.height));
            let node = |point: Point| {
                [0, 1].map(|axis| floor.lines[axis].partition_point(|&line| line < plane.local(point)[axis] - JOINED))
            };
            let on_floor = frame.joints.iter().zip(&self.frame).filter(|(joint, _)| joint.height == floor.height);
            let known: HashMap<[usize; 2], usize> =
                on_floor.map(|(_, &joint)| (node(self.joints[joint]), joint)).collect();
            let outline = Outline::rectangle(floor.lines.each_ref().map(|lines| [lines[0], lines[lines.len() - 1]]));
            let joint_at = |point| known.get(&node(point)).copied().unwrap_or_else(|| self.add_joint(point));
            let slab = Slab::new(
                SlabRole::Floor,
                plane,
                floor.lines.clone(),
                &outline,
                (floor.thickness, frame.concrete),
                joint_at,
            );
            self.add_slab(slab);
        }
    }

    fn add_wall(&mut self, model: &Model, number: usize, wall: &Wall) -> Result<(), MeshError> {
        let [from, to] = wall.ends;
        let [east, north] = [0, 1].map(|axis| (to[axis] - from[axis]) / wall.length());
        let plane = Plane {
            origin: [from[0], from[1], wall.bottom_level],
            axes: [[east, north, 0.0], [0.0, 0.0, 1.0], [north, 0.0 - east, 0.0]],
        };
        let bounds = [[0.0, wall.length()], [0.0, wall.top_level - wall.bottom_level]];
        let size = WALL_ELEMENT / model.mesh.slab_refinement();
        let lines = |axis: usize| {
            let mut breaks = Breaks::new(bounds[axis]);
            breaks.add(wall.joints.iter().map(|&joint| plane.local(self.joints[self.frame[joint]])[axis]), 0.1 * size);
            breaks.divide(size, 1.0, |_| size)
        };
        let lines = [lines(0)?, lines(1)?];
        let first = self.joints.len();
        let mut slab = Slab::new(
            SlabRole::Wall(number),
            plane,
            lines,
            &Outline::rectangle(bounds),
            (wall.thickness, wall.concrete),
            |point| self.add_joint(point),
        );
        slab.multiplicity = model.ground.site.share(from, to);
        self.add_slab(slab);
        wall.joints.iter().for_each(|&joint| self.tie(self.frame[joint], self.slabs.len() - 1));
        for joint in first..self.joints.len() {
            let [x, y, level] = self.joints[joint];
            if let Some(&raft) = wall
                .rafts
                .iter()
                .find(|&&raft| level == wall.bottom_level && model.rafts[raft].outline.contains([x, y]))
            {
                self.tie(joint, raft);
            }
        }
        Ok(())
    }
}
