//! Products of one stencil with vectors that lie near each other, as the iterates of one solve do.
//!
//! A product runs at the speed of memory. That with the small change since an exact one can be in single precision, and
//! then reads half as much.

use std::ops::Range;

use super::Stencil;
use crate::lattice::LANES;
use crate::{parallel, vector};

pub struct NearProduct<const B: usize> {
    single: Stencil<B, f32>,
    /// Each slot has its entry on the diagonal, which is about the largest in its column.
    diagonal: Vec<f32>,
    /// These are the vector of the last exact product and what that left, unless they are forgotten.
    base: [Vec<f64>; 2],
    has_base: bool,
    change: Vec<f64>,
}

impl<const B: usize> NearProduct<B> {
    pub fn new(exact: &Stencil<B>) -> Self {
        let lattice = exact.lattice;
        let blocks = parallel::tabulate(exact.blocks.len(), [[[0.0; LANES]; B]; B], 256, |number| {
            exact.blocks[number].map(|row| row.map(|lanes| lanes.map(|value| value as f32)))
        });
        let single = Stencil { lattice, kinds: exact.kinds.clone(), blocks };
        let diagonal = parallel::tabulate(lattice.slots(), 0.0, vector::PIECE, |slot| {
            let [line, component, level] = lattice.locate(slot);
            single.blocks(line, 0).get(level / LANES).map_or(0.0, |block| block[component][component][level % LANES])
        });
        let room = || vec![0.0; lattice.slots()];
        Self { single, diagonal, base: [room(), room()], has_base: false, change: room() }
    }

    /// The next product is exact, and so owes nothing to earlier ones.
    pub fn forget(&mut self) {
        self.has_base = false;
    }

    /// `rest = -exact * vector`, for a stencil from the cells on some `levels`. Its norm may be off by about `most_error`.
    pub fn negated(
        &mut self,
        exact: &Stencil<B>,
        levels: &[Range<usize>],
        vector: &[f64],
        most_error: f64,
        rest: &mut [f64],
    ) {
        if self.has_base && self.error_of_change(vector) < most_error {
            vector::copy(rest, &self.base[1]);
            return self.single.subtract_product_on(levels, rest, &self.change);
        }
        vector::clear(rest);
        exact.subtract_product_on(levels, rest, vector);
        self.base.iter_mut().zip([vector, rest]).for_each(|(kept, now)| vector::copy(kept, now));
        self.has_base = true;
    }

    /// Finds the change to a `vector`, and gives the error that single precision would make in its product.
    fn error_of_change(&mut self, vector: &[f64]) -> f64 {
        let size = parallel::share(self.change.len(), vector::PIECE);
        let mut pieces: Vec<&mut [f64]> = self.change.chunks_mut(size).collect();
        let squares = parallel::map_each(&mut pieces, |number, changes| {
            let (first, mut squares) = (number * size, 0.0);
            let values = vector[first..].iter().zip(&self.base[0][first..]).zip(&self.diagonal[first..]);
            for (change, ((now, base), &diagonal)) in changes.iter_mut().zip(values) {
                *change = now - base;
                squares += (*change * f64::from(diagonal)).powi(2);
            }
            squares
        });
        f64::from(f32::EPSILON) / 2.0 * squares.iter().sum::<f64>().sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Lattice;

    #[test]
    fn the_error_stays_under_the_one_that_is_allowed_even_where_a_stiff_layer_moves_as_a_whole() {
        let lattice = Lattice::<1> { plan: [9, 7], levels: 10 };
        let mut exact = Stencil::zero(lattice);
        exact.add_cells(|[i, j, k]| {
            let stiffness = (1.3 + ((i + 9 * j) as f64).sin()) * if k == 4 { 1e5 } else { 1.0 };
            Some(move |a, b| [[stiffness * if a == b { 7.0 } else { -1.0 }]])
        });
        let (mut near, mut errors) = (NearProduct::new(&exact), Vec::new());
        let mut rest = vec![0.0; lattice.slots()];
        for iterate in 0..40 {
            let vector: Vec<f64> =
                (0..rest.len()).map(|n| 1.0 + (1.0 + (n as f64).sin() / 9.0) * 0.5_f64.powi(iterate)).collect();
            near.negated(&exact, std::slice::from_ref(&(0..9)), &vector, 1e-4, &mut rest);
            exact.subtract_product(&mut rest, &vector.iter().map(|value| -value).collect::<Vec<_>>());
            errors.push(rest.iter().map(|left| left * left).sum::<f64>().sqrt());
        }
        assert!(errors.iter().all(|&error| error < 1e-4) && errors[39] > 1e-7, "{errors:?}");
    }
}
