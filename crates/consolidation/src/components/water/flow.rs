//! The flow matrix H, from the pressures to the net outflow of each brick and of each face that has an unknown.

use downdrag_mesh::{Face, Index};
use downdrag_solver::parallel;

use crate::domain::{Domain, DrainedPart, SoilBrick};
use crate::sparse::{self, Entry, Matrix, add_square};

const BRICKS_PER_TASK: usize = 256;

/// Gives H with the drains of a day, and with the initial permeabilities.
pub fn matrix(domain: &Domain, day: f64) -> Matrix {
    sparse::assemble(domain.numbering.total, &domain.bricks, |brick, entries| add(domain, brick, day, |_| 1.0, entries))
}

/// Gives H the drains of a day, and the permeabilities that go with the strains in `values`.
pub fn follow_strain(domain: &Domain, flow: &mut Matrix, day: f64, values: &[f64]) {
    let factor = |brick: &SoilBrick| {
        let material = &domain.layer_of(brick).material;
        if !material.nature.permeability_varies {
            return 1.0;
        }
        material.permeability_factor(domain.strain(brick, values)[..3].iter().sum())
    };
    let factors = parallel::tabulate(domain.bricks.len(), 0.0, 1024, |brick| factor(&domain.bricks[brick]));
    let factor_at = |cell| factors[domain.bricks.position(domain.grid(), cell)];
    let (offsets, columns, sums) = flow.csr_data_mut();
    sums.fill(0.0);
    let placed = |bricks: &[SoilBrick]| {
        let mut entries = Vec::new();
        bricks.iter().for_each(|brick| add(domain, brick, day, factor_at, &mut entries));
        let place = |&(row, column, value): &Entry| {
            Some((offsets[row] + columns[offsets[row]..offsets[row + 1]].binary_search(&column).ok()?, value))
        };
        entries.iter().filter_map(place).collect::<Vec<_>>()
    };
    // Finding the entries' places is the slow part, and needs no access to the sums.
    for batch in domain.bricks.chunks(64 * BRICKS_PER_TASK) {
        let parts = parallel::map_chunks(batch, BRICKS_PER_TASK, placed);
        parts.iter().flatten().for_each(|&(place, value)| sums[place] += value);
    }
}

/// Adds one brick's entries. `factor` gives a brick's permeability over its initial one.
fn add(domain: &Domain, brick: &SoilBrick, day: f64, factor: impl Fn(Index) -> f64, entries: &mut Vec<Entry>) {
    let numbering = &domain.numbering;
    let centre = domain.pressure_index(brick.cell);
    if centre >= numbering.unknowns() {
        return;
    }
    let own = factor(brick.cell);
    for &DrainedPart { zone, volume, depth } in &brick.drained_parts {
        let drains = &domain.model.ground.drains[zone];
        let conductance = volume * drains.conductance(own * brick.horizontal_permeability, depth);
        let difference = [(centre, 1.0), (numbering.open_water(), -1.0)];
        add_square(entries, conductance * f64::from(day >= drains.enters), difference.into_iter());
    }
    let faces = numbering.faces[domain.grid().cell_number(brick.cell)];
    let mut to_faces = 0.0;
    for (face, row) in Face::ALL.into_iter().zip(&brick.transmissibility) {
        if let Some(near) = faces[face.index()] {
            let mut sum = 0.0;
            for (far, value) in faces.iter().zip(row).filter_map(|(far, value)| Some(((*far)?, own * value))) {
                entries.push((near, far, value));
                sum += value;
            }
            entries.extend([(centre, near, -sum), (near, centre, -sum)]);
            to_faces += sum;
        } else if let Some(other) = domain.grid().neighbour(brick.cell, face).filter(|_| face.is_high()) {
            // Between rectangular bricks the face's pressure drops out, which leaves the seven-point difference.
            let facing = face.opposite().index();
            let here = own * row[face.index()];
            let beyond = factor(other) * domain.brick_at(other).transmissibility[facing][facing];
            let difference = [(centre, 1.0), (domain.pressure_index(other), -1.0)];
            add_square(entries, here * beyond / (here + beyond), difference.into_iter());
        }
    }
    entries.push((centre, centre, to_faces));
}
