//! What is built, as joints with members and slabs between them.

use downdrag_model::{Coupling, Frame, Head, JOINED, Model, Pile, Rectangle, Role};

use crate::MeshError;
use crate::Point;
use crate::grid::Grid;
use crate::panels::Tie;
use crate::slab::Slab;

/// A level of the grid is left out of a pile when less than this part of the brick below it remains to the tip.
const SHORTEST_ELEMENT: f64 = 0.2;

/// Friction turns sharply at the neutral point, so a pile in thick bricks has nodes between their levels too.
const FEWEST_ELEMENTS: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub enum Part {
    Pile(usize),
    Frame(Role, Rectangle),
    /// A rigid arm from the foot of a column to the head of a pile.
    Cap,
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

impl PileLine {
    /// Gives the joint at its head.
    pub fn head(&self) -> usize {
        self.nodes[0].joint
    }
}

/// A joint of the frame that moves with a pile's head, but does not turn with it.
#[derive(Clone, Copy, Debug)]
pub struct Pin {
    pub joint: usize,
    /// The head comes before the joint in the list of joints.
    pub head: usize,
}

#[derive(Default)]
pub struct Structure {
    pub joints: Vec<Point>,
    pub members: Vec<Member>,
    pub piles: Vec<PileLine>,
    pub pins: Vec<Pin>,
    /// The rafts come first.
    pub slabs: Vec<Slab>,
    pub ties: Vec<Tie>,
    /// For each raft, it has the cells of each patch of even contact pressure.
    pub patches: Vec<Vec<Vec<usize>>>,
    /// The joint that stands for each of the frame's.
    pub frame: Vec<usize>,
    /// The day on which each joint is first there.
    pub joint_days: Vec<f64>,
}

impl Structure {
    pub(crate) fn new(model: &Model, grid: &Grid) -> Result<Self, MeshError> {
        let mut structure = Self::default();
        for (number, pile) in model.piles.iter().enumerate() {
            structure.add_pile(pile, model.pile_share(number), model.mesh.pile_refinement(), grid);
            structure.joint_days.resize(structure.joints.len(), pile.enters);
        }
        if let Some(frame) = &model.frame {
            structure.add_frame(model, frame);
            structure.joint_days.resize(structure.joints.len(), frame.enters());
        }
        structure.add_panels(model, grid)?;
        Ok(structure)
    }

    pub(crate) fn add_joint(&mut self, point: Point) -> usize {
        self.joints.push(point);
        self.joints.len() - 1
    }

    fn add_pile(&mut self, pile: &Pile, multiplicity: f64, refinement: f64, grid: &Grid) {
        let levels: Vec<f64> = grid.levels_at(pile.at).iter().rev().map(|z| -z - pile.top).collect();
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
                let parts = (refinement * FEWEST_ELEMENTS * length / pile.length - 1e-6).ceil();
                (0..parts as usize).map(move |part| top + length * part as f64 / parts)
            };
            depths = depths.windows(2).flat_map(divide).chain([pile.length]).collect();
        }
        let node = |n: usize| PileNode {
            joint: self.add_joint(pile.point(depths[n])),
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
        self.members.push(Member { joints, part, multiplicity: model.ground.site.share(a, b) });
    }

    /// The joint by which the frame rests on a pile.
    fn frame_joint(&mut self, model: &Model, pile: usize) -> usize {
        let head = self.piles[pile].head();
        if model.piles[pile].head != Head::Pinned {
            return head;
        }
        let joint = self.add_joint(self.joints[head]);
        self.pins.push(Pin { joint, head });
        joint
    }

    fn add_frame(&mut self, model: &Model, frame: &Frame) {
        let is_at_head = |level: f64, pile: usize| (level + model.piles[pile].top).abs() < JOINED;
        for joint in &frame.joints {
            let on_pile =
                joint.pile.filter(|&pile| is_at_head(joint.level, pile)).map(|pile| self.frame_joint(model, pile));
            let own = on_pile.unwrap_or_else(|| self.add_joint([joint.at[0], joint.at[1], joint.level]));
            self.frame.push(own);
        }
        for member in frame.members.iter().filter(|member| !member.bears) {
            self.add_member(
                model,
                member.joints.map(|joint| self.frame[joint]),
                Part::Frame(member.role, member.section),
            );
        }
        for (number, joint) in frame.joints.iter().enumerate() {
            for &pile in joint.cap.iter().chain(joint.pile.iter().filter(|&&pile| !is_at_head(joint.level, pile))) {
                let head = self.frame_joint(model, pile);
                self.add_member(model, [self.frame[number], head], Part::Cap);
            }
        }
    }
}
