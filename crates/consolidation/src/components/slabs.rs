//! The stiffness of rafts, walls and floors, and of the ties that join piles and columns to them.

use downdrag_mechanics::Point;
use downdrag_mechanics::plate::{self, Matrix24, Plate, Resultants};
use downdrag_mesh::{Slab, SlabCell, Tie};
use downdrag_solver::parallel;

use super::staged::StagedEntries;
use crate::domain::{Domain, Numbering};
use crate::sparse::{Entry, add_square};

/// A tie has this stiffness in kN/m and kN m/rad.
const TIE: f64 = 1e10;

/// What an outline cuts off a cell keeps this part of its stiffness, so that the nodes beyond are held.
const CUT_OFF: f64 = 1e-6;

/// Weights on values of the state vector.
pub type Combination = Vec<(usize, f64)>;

fn element(slab: &Slab, cell: &SlabCell) -> Plate {
    let downdrag_model::Concrete { young_modulus, poisson_ratio, .. } = slab.concrete;
    Plate { size: cell.size(), thickness: cell.thickness, young_modulus, poisson_ratio }
}

/// Gives the matrix from a cell's freedoms to those along the slab's own axes.
fn rotation(slab: &Slab) -> Matrix24 {
    Matrix24::from_fn(|row, column| if row / 3 == column / 3 { slab.plane.axes[row % 3][column % 3] } else { 0.0 })
}

pub fn freedoms(numbering: &Numbering, cell: &SlabCell) -> [usize; 24] {
    std::array::from_fn(|n| numbering.joints[cell.joints[n / 6]][n % 6])
}

fn cell_entries(numbering: &Numbering, slab: &Slab, cell: &SlabCell) -> Vec<Entry> {
    let plate = element(slab, cell);
    let mut own = plate.stiffness(plate.gauss_samples());
    if cell.is_cut() {
        own = own * CUT_OFF
            + plate.stiffness(cell.outline.samples().into_iter().map(|sample| (cell.across(sample.at), sample.area)));
    }
    let rotation = rotation(slab);
    let stiffness = rotation.transpose() * own * rotation * slab.multiplicity;
    let freedoms = freedoms(numbering, cell);
    let all = (0..24 * 24).map(|n| (freedoms[n / 24], freedoms[n % 24], stiffness[(n / 24, n % 24)]));
    all.filter(|&(.., value)| value != 0.0).collect()
}

/// Gives one displacement or rotation of a `point` that moves rigidly with the nearest place in a cell.
pub fn movement(numbering: &Numbering, slab: &Slab, cell: &SlabCell, point: Point, freedom: usize) -> Combination {
    movement_with(numbering, slab, cell, slab.plane.local(point), point, freedom)
}

/// Gives the same for a point that moves with the place in a cell that is nearest to `at`.
fn movement_with(
    numbering: &Numbering,
    slab: &Slab,
    cell: &SlabCell,
    at: [f64; 2],
    point: Point,
    freedom: usize,
) -> Combination {
    let nearest = [0, 1].map(|axis| at[axis].clamp(cell.bounds[axis][0], cell.bounds[axis][1]));
    let arm = [0, 1, 2]
        .map(|axis| point[axis] - slab.plane.point(nearest)[axis])
        .map(|part| if part.abs() < 1e-7 { 0.0 } else { part });
    let [next, last] = [1, 2].map(|step| (freedom + step) % 3);
    let turning = [(3 + next, arm[last]), (3 + last, -arm[next])].into_iter().filter(|_| freedom < 3);
    let parts = [(freedom, 1.0)].into_iter().chain(turning);
    let corners = cell.joints.into_iter().zip(plate::shape(cell.across(nearest)));
    let terms = corners.flat_map(|(joint, weight)| {
        parts.clone().map(move |(own, part)| (numbering.joints[joint][own], weight * part))
    });
    terms.filter(|&(_, weight)| weight.abs() > 1e-12).collect()
}

/// Gives how far a tied joint has moved past its slab.
pub fn stretch(domain: &Domain, tie: &Tie, freedom: usize) -> Combination {
    let structure = &domain.mesh.structure;
    let slab = &structure.slabs[tie.slab];
    let point = structure.joints[tie.joint];
    let at = tie.end.unwrap_or(slab.plane.local(point));
    let of_slab = movement_with(&domain.numbering, slab, &slab.cells[slab.cell_at(at)], at, point, freedom);
    of_slab
        .into_iter()
        .map(|(index, weight)| (index, -weight))
        .chain([(domain.numbering.joints[tie.joint][freedom], 1.0)])
        .collect()
}

pub fn tie_day(domain: &Domain, tie: &Tie) -> f64 {
    let structure = &domain.mesh.structure;
    structure.joint_days[tie.joint].max(structure.slabs[tie.slab].concrete.built.start)
}

/// Gives the force on a slab from a tie that has been stretched by some `length`.
pub fn tie_force(length: f64) -> f64 {
    TIE * length
}

pub fn add_stiffness(domain: &Domain, entries: &mut StagedEntries) {
    for slab in &domain.mesh.structure.slabs {
        let of_cells = |cells: &[SlabCell]| {
            cells.iter().flat_map(|cell| cell_entries(&domain.numbering, slab, cell)).collect::<Vec<_>>()
        };
        parallel::map_chunks(&slab.cells, 64, of_cells)
            .into_iter()
            .for_each(|part| entries.on(slab.concrete.built.start).extend(part));
    }
    for tie in &domain.mesh.structure.ties {
        for freedom in 0..if tie.is_pinned { 3 } else { 6 } {
            add_square(entries.on(tie_day(domain, tie)), TIE, stretch(domain, tie, freedom).into_iter());
        }
    }
}

/// Gives the moments and the shears in a cell whose freedoms have `moved` so far since it entered.
pub fn resultants(slab: &Slab, cell: &SlabCell, moved: &[f64; 24]) -> Resultants {
    let own = std::array::from_fn(|n| (0..3).map(|axis| slab.plane.axes[n % 3][axis] * moved[n / 3 * 3 + axis]).sum());
    element(slab, cell).resultants(&own)
}
