//! Piles and frame as joints and members.

use downdrag_model::{Coupling, Frame, Head, JOINED, Model, Pile};

use crate::Point;
use crate::grid::Grid;

/// A level of the grid is left out of a pile when less than this part of the brick below it remains to the tip.
const SHORTEST_ELEMENT: f64 = 0.2;

/// Friction turns sharply at the neutral point, so a pile in thick bricks has nodes between their levels too.
const FEWEST_ELEMENTS: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Pile(usize),
    Column,
    Beam,
    FoundationBeam,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub joints: [usize; 2],
    pub part: Part,
    /// How many real members this one stands for: a half on a mirror plane, more for a `count` of piles.
    pub multiplicity: f64,
}

/// A joint of a pile, with its slip spring.
#[derive(Clone, Debug)]
pub struct PileNode {
    pub joint: usize,
    pub depth: f64,
    /// The depths between which the shaft's friction acts here.
    pub reach: [f64; 2],
}

impl PileNode {
    pub fn shaft_length(&self) -> f64 {
        self.reach[1] - self.reach[0]
    }
}

#[derive(Clone, Debug)]
pub struct PileLine {
    /// From the head to the tip.
    pub nodes: Vec<PileNode>,
    /// The members between the nodes follow this one.
    pub first_member: usize,
    pub multiplicity: f64,
}

/// The foot of a column of the frame.
#[derive(Clone, Debug)]
pub struct Column {
    pub joint: usize,
    /// Its place among the frame's x and y lines.
    pub crossing: [usize; 2],
}

#[derive(Default)]
pub struct Structure {
    pub joints: Vec<Point>,
    pub members: Vec<Member>,
    pub piles: Vec<PileLine>,
    /// Joints of the frame, each with the earlier pile head that it moves with but does not turn with.
    pub pins: Vec<[usize; 2]>,
    /// Along x first.
    pub columns: Vec<Column>,
}

impl Structure {
    pub(crate) fn new(model: &Model, grid: &Grid) -> Self {
        let mut structure = Self::default();
        for pile in &model.piles {
            structure.add_pile(pile, pile.count as f64 * model.site.share(pile.at, pile.at), grid);
        }
        if let Some(frame) = &model.frame {
            structure.add_frame(model, frame);
        }
        structure
    }

    fn add_joint(&mut self, point: Point) -> usize {
        self.joints.push(point);
        self.joints.len() - 1
    }

    fn add_pile(&mut self, pile: &Pile, multiplicity: f64, grid: &Grid) {
        let levels: Vec<f64> = grid.levels_at(pile.at).iter().rev().map(|z| -z).collect();
        let mut depths = vec![0.0];
        for pair in levels[1..].windows(2) {
            // Slivers of a pinched-out layer would make elements too stiff for the arithmetic.
            let is_sliver = pair[0] - depths[depths.len() - 1] < 1e-3 * pile.length;
            if !is_sliver && pile.length - pair[0] > (SHORTEST_ELEMENT * (pair[1] - pair[0])).max(1e-3 * pile.length) {
                depths.push(pair[0]);
            }
        }
        depths.push(pile.length);
        if pile.coupling == Coupling::Perimeter {
            let divide = |pair: &[f64]| {
                let (top, length) = (pair[0], pair[1] - pair[0]);
                let parts = (FEWEST_ELEMENTS * length / pile.length - 1e-6).ceil();
                (0..parts as usize).map(move |part| top + length * part as f64 / parts)
            };
            depths = depths.windows(2).flat_map(divide).chain([pile.length]).collect();
        }
        let node = |n: usize| PileNode {
            joint: self.add_joint([pile.at[0], pile.at[1], 0.0 - depths[n]]),
            depth: depths[n],
            reach: [n.saturating_sub(1), (n + 1).min(depths.len() - 1)].map(|other| (depths[n] + depths[other]) / 2.0),
        };
        let nodes: Vec<PileNode> = (0..depths.len()).map(node).collect();
        let (part, first_member) = (Part::Pile(self.piles.len()), self.members.len());
        self.members.extend(nodes.windows(2).map(|pair| Member {
            joints: [pair[0].joint, pair[1].joint],
            part,
            multiplicity,
        }));
        self.piles.push(PileLine { nodes, first_member, multiplicity });
    }

    fn add_member(&mut self, model: &Model, joints: [usize; 2], part: Part) {
        let [a, b] = joints.map(|joint| [self.joints[joint][0], self.joints[joint][1]]);
        self.members.push(Member { joints, part, multiplicity: model.site.share(a, b) });
    }

    /// The joint by which the frame rests on a pile.
    fn frame_joint(&mut self, model: &Model, pile: usize) -> Option<usize> {
        let head = self.piles[pile].nodes[0].joint;
        match model.piles[pile].head {
            Head::Fixed => Some(head),
            Head::Detached => None,
            Head::Pinned => {
                let joint = self.add_joint(self.joints[head]);
                self.pins.push([joint, head]);
                Some(joint)
            }
        }
    }

    fn add_frame(&mut self, model: &Model, frame: &Frame) {
        for (j, &y) in frame.lines[1].iter().enumerate() {
            for (i, &x) in frame.lines[0].iter().enumerate() {
                let is_under = |pile: &Pile| [0, 1].map(|axis| frame.line_through(axis, pile.at)) == [Some(i), Some(j)];
                let joint = model.piles.iter().position(is_under).and_then(|pile| self.frame_joint(model, pile));
                let joint = joint.unwrap_or_else(|| self.add_joint([x, y, 0.0]));
                self.columns.push(Column { joint, crossing: [i, j] });
            }
        }
        let mut floor: Vec<usize> = self.columns.iter().map(|column| column.joint).collect();
        if frame.foundation_beam.is_some() {
            self.add_beams(model, frame, &floor, Part::FoundationBeam);
        }
        for height in &frame.storey_heights {
            for joint in &mut floor {
                let [x, y, z] = self.joints[*joint];
                let below = std::mem::replace(joint, self.add_joint([x, y, z + height]));
                self.add_member(model, [below, *joint], Part::Column);
            }
            self.add_beams(model, frame, &floor, Part::Beam);
        }
    }

    /// Joins the joints of one floor along every column line.
    fn add_beams(&mut self, model: &Model, frame: &Frame, floor: &[usize], part: Part) {
        for (axis, across) in [(0, 1), (1, 0)] {
            for line in 0..frame.lines[across].len() {
                let on_line = self.columns.iter().zip(floor).filter(|(column, _)| column.crossing[across] == line);
                let mut joints: Vec<usize> = on_line.map(|(_, &joint)| joint).collect();
                if part == Part::FoundationBeam {
                    let is_between_columns = |pile: &Pile| {
                        frame.line_through(across, pile.at) == Some(line)
                            && frame.line_through(axis, pile.at).is_none()
                            && frame.rests_on(&model.site, pile.at)
                    };
                    let piles = (0..model.piles.len()).filter(|&pile| is_between_columns(&model.piles[pile]));
                    joints.extend(piles.filter_map(|pile| self.frame_joint(model, pile)));
                }
                for end in frame.reach(&model.site, axis) {
                    if joints.iter().all(|&joint| (self.joints[joint][axis] - end).abs() >= JOINED) {
                        let mut point = self.joints[joints[0]];
                        point[axis] = end;
                        joints.push(self.add_joint(point));
                    }
                }
                joints.sort_by(|&a, &b| self.joints[a][axis].total_cmp(&self.joints[b][axis]));
                for pair in joints.windows(2) {
                    self.add_member(model, [pair[0], pair[1]], part);
                }
            }
        }
    }
}
