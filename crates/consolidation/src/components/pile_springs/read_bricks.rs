//! The bricks whose stress gives the springs their strength.

use downdrag_mechanics::brick::strain;
use downdrag_solver::{Packed, by_rows};

use crate::components::inelastic_soil::BrickMemory;
use crate::domain::Domain;

pub struct ReadBricks {
    count: usize,
    /// It gives the gain in each elastic one from the state's values.
    elastic: Packed,
    /// Each of the others has its row, and the slot of its memory.
    inelastic: Vec<[usize; 2]>,
}

impl ReadBricks {
    pub fn new(domain: &Domain, positions: &[usize]) -> Self {
        let elastic = by_rows([positions.len(), domain.numbering.total], |read, entries| {
            let brick = &domain.bricks[positions[read]];
            let corners = domain.numbering.corners(domain.grid(), brick.cell);
            for (corner, axis) in (0..24).map(|n| (n / 3, n % 3)).filter(|_| brick.slot.is_none()) {
                let mut moved = [[0.0; 3]; 8];
                moved[corner][axis] = 1.0;
                entries.push((corners[corner][axis], -brick.elasticity.stress(&strain(&brick.gradients, &moved))[2]));
            }
        });
        let slots = positions.iter().enumerate().filter_map(|(read, &at)| Some([read, domain.bricks[at].slot?]));
        Self { count: positions.len(), elastic: Packed::new(&elastic), inelastic: slots.collect() }
    }

    /// Gives the gain in vertical effective stress in each.
    pub fn gains(&self, values: &[f64], memories: &[BrickMemory]) -> Vec<f64> {
        let mut gains = vec![0.0; self.count];
        self.elastic.add_product(&mut gains, 1.0, values);
        self.inelastic.iter().for_each(|&[read, slot]| gains[read] = memories[slot].stress_gain);
        gains
    }
}
