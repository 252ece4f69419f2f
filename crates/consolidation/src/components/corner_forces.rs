//! The forces on the corners of bricks. They are found in parallel, and wait here to be summed in a fixed order.

use std::ops::Range;

use downdrag_mechanics::four::Four;
use downdrag_solver::vector;

use crate::domain::Numbering;

/// The indices of a brick's displacements, by corner and axis.
type Freedoms = [[u32; 3]; 8];

pub struct CornerForces {
    /// Each has the forces of four bricks that follow each other.
    pub groups: Vec<[[Four; 3]; 8]>,
    bricks: usize,
    /// The free displacements of the nodes are so many of the leading values.
    of_nodes: usize,
    /// Each group has its own among these.
    spans: Vec<Range<u32>>,
    /// This is the index of the support. What falls on other held displacements is of no use.
    support: usize,
    /// Each force on the support has its brick, and its place among the 24.
    on_support: Vec<[u32; 2]>,
}

impl CornerForces {
    pub fn new<'a>(bricks: impl ExactSizeIterator<Item = &'a Freedoms>, numbering: &Numbering) -> Self {
        let (of_nodes, support) = (numbering.first_joint, numbering.support());
        let (count, groups) = (bricks.len(), bricks.len().div_ceil(4));
        let (mut spans, mut on_support) = (vec![Range { start: u32::MAX, end: 0 }; groups], Vec::new());
        for (brick, freedoms) in bricks.enumerate() {
            for (place, &index) in freedoms.as_flattened().iter().enumerate() {
                let span = &mut spans[brick / 4];
                if (index as usize) < of_nodes {
                    *span = span.start.min(index)..span.end.max(index + 1);
                } else if index as usize == support {
                    on_support.push([brick as u32, place as u32]);
                }
            }
        }
        Self { groups: vec![Default::default(); groups], bricks: count, of_nodes, spans, support, on_support }
    }

    /// Each thread owns a stretch of the `sums`, and visits the groups that reach it.
    pub fn take_off<'a>(&self, sums: &mut [f64], freedoms: impl Fn(usize) -> &'a Freedoms + Sync) {
        if self.groups.is_empty() {
            return;
        }
        vector::each_piece(&mut sums[..self.of_nodes], |sums, owned| {
            let reaches = |span: &Range<u32>| (span.start as usize) < owned.end && owned.start < span.end as usize;
            for group in (0..self.groups.len()).filter(|&group| reaches(&self.spans[group])) {
                for (lane, brick) in (0..4).zip(4 * group..self.bricks) {
                    for (&index, force) in freedoms(brick).as_flattened().iter().zip(self.groups[group].as_flattened())
                    {
                        if let Some(sum) = sums.get_mut((index as usize).wrapping_sub(owned.start)) {
                            *sum -= force.0[lane];
                        }
                    }
                }
            }
        });
        let force = |[brick, place]: [usize; 2]| self.groups[brick / 4].as_flattened()[place].0[brick % 4];
        sums[self.support] -= self.on_support.iter().map(|numbers| force(numbers.map(|n| n as usize))).sum::<f64>();
    }
}
