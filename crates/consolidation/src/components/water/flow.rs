//! The flow matrix H, from the pressures to the net outflow of each brick and of each face that has an unknown.

use downdrag_mesh::{Face, Index};
use downdrag_solver::parallel;

use super::mobility::Mobility;
use super::pipes::{Link, Resistance};
use crate::domain::{Domain, SoilBrick};
use crate::sparse::{self, Entry, Matrix, each_of_square};

const BRICKS_PER_TASK: usize = 128;
const TASKS_AT_ONCE: usize = 128;

/// A brick with unknowns on all its faces, and no drains, adds this many entries.
const MOST_USUAL_ENTRIES: usize = 49;

/// The ways that water can take. Each list has an entry for each brick, or is empty.
pub struct Ways {
    pub links: Vec<Vec<Link>>,
    pub mobilities: Vec<Mobility>,
    /// Once a matrix has been refilled, each task's entries have their places in it.
    places: Vec<Vec<u32>>,
}

impl Ways {
    pub fn new(links: Vec<Vec<Link>>, mobilities: Vec<Mobility>) -> Self {
        Self { links, mobilities, places: Vec::new() }
    }

    pub fn matrix(&self, domain: &Domain) -> Matrix {
        sparse::assemble(domain.numbering.total, &domain.bricks, |brick, entries| {
            self.each_entry(domain, brick, |entry| entries.push(entry))
        })
    }

    /// Gives new values to a matrix that was made with the same links.
    pub fn refill(&mut self, domain: &Domain, flow: &mut Matrix) {
        let (offsets, columns, sums) = flow.csr_data_mut();
        if self.places.is_empty() {
            let place = |(row, column, _): Entry| {
                let within = columns[offsets[row]..offsets[row + 1]].binary_search(&column);
                within.map_or(u32::MAX, |within| (offsets[row] + within) as u32)
            };
            let places = |bricks: &[SoilBrick]| self.listed(domain, bricks, place);
            self.places = parallel::map_chunks(&domain.bricks, BRICKS_PER_TASK, places);
        }
        sums.fill(0.0);
        let values = |bricks: &[SoilBrick]| self.listed(domain, bricks, |(.., value)| value);
        for (batch, places) in
            domain.bricks.chunks(TASKS_AT_ONCE * BRICKS_PER_TASK).zip(self.places.chunks(TASKS_AT_ONCE))
        {
            for (values, places) in parallel::map_chunks(batch, BRICKS_PER_TASK, values).iter().zip(places) {
                for (value, &place) in values.iter().zip(places).filter(|&(_, &place)| place != u32::MAX) {
                    sums[place as usize] += value;
                }
            }
        }
    }

    /// Lists what is wanted of each entry of some bricks.
    fn listed<T>(&self, domain: &Domain, bricks: &[SoilBrick], wanted: impl Fn(Entry) -> T) -> Vec<T> {
        let mut list = Vec::with_capacity(MOST_USUAL_ENTRIES * bricks.len());
        bricks.iter().for_each(|brick| self.each_entry(domain, brick, |entry| list.push(wanted(entry))));
        list
    }

    #[inline]
    fn mobility(&self, domain: &Domain, cell: Index) -> Mobility {
        self.mobilities.get(domain.bricks.position(domain.grid(), cell)).copied().unwrap_or(Mobility::UNCHANGED)
    }

    pub fn conductance(&self, domain: &Domain, brick: &SoilBrick, link: &Link) -> f64 {
        let mobility = self.mobility(domain, brick.cell);
        match link.resistance {
            Resistance::Drain { zone, volume, ways } => {
                let permeability = mobility.permeability * brick.horizontal_permeability();
                mobility.volume * volume * domain.model.ground.drains[zone].conductance(permeability, ways)
            }
            Resistance::Well(index) => index * (mobility.along[0] * mobility.along[1]).sqrt(),
            Resistance::Pipe(conductance) => conductance,
        }
    }

    /// Gives the flow out through each face of a brick for a unit drop of pressure from its centre to one `face`.
    fn row(&self, domain: &Domain, brick: &SoilBrick, face: Face) -> [f64; 6] {
        scaled_row(brick, face, &self.factors(domain, brick))
    }

    /// Gives the factor on a brick's transmissibility between the faces of each two axes.
    fn factors(&self, domain: &Domain, brick: &SoilBrick) -> [[f64; 3]; 3] {
        let [x, y, z] = self.mobility(domain, brick.cell).along;
        let mean = |a: f64, b: f64| if a == b { a } else { (a * b).sqrt() };
        let (xy, yz, xz) = (mean(x, y), mean(y, z), mean(x, z));
        [[x, xy, xz], [xy, y, yz], [xz, yz, z]]
    }

    /// Between rectangular bricks the face's pressure drops out, which leaves the seven-point difference.
    fn between(&self, domain: &Domain, brick: &SoilBrick, face: Face, other: Index) -> f64 {
        let half = |brick: &SoilBrick, face: Face| {
            self.mobility(domain, brick.cell).along[face.axis()] * brick.transmissibility[face.index()][face.index()]
        };
        let here = half(brick, face);
        let beyond = half(domain.brick_at(other), face.opposite());
        here * beyond / (here + beyond)
    }

    /// Gives the flow through a face for a unit drop of pressure from the brick's centre to it.
    pub fn to_face(&self, domain: &Domain, brick: &SoilBrick, face: Face) -> f64 {
        self.row(domain, brick, face)[face.index()]
    }

    /// Adds the outflows if a brick sees a `rise` in the pressure beyond one face, which its neighbour does not have.
    pub fn raise_face(&self, domain: &Domain, brick: &SoilBrick, face: Face, rise: f64, outflow: &mut [f64]) {
        let centre = domain.pressure_index(brick.cell);
        let mut pass = |far: usize, conductance: f64| {
            outflow[far] += conductance * rise;
            outflow[centre] -= conductance * rise;
        };
        let faces = domain.numbering.faces[domain.grid().cell_number(brick.cell)];
        if faces[face.index()].is_some() {
            faces
                .iter()
                .zip(self.row(domain, brick, face))
                .filter_map(|(far, value)| Some(((*far)?, value)))
                .for_each(|(far, value)| pass(far, value));
        } else if let Some(other) = domain.grid().neighbour(brick.cell, face) {
            pass(domain.pressure_index(other), self.between(domain, brick, face, other));
        }
    }

    fn each_entry(&self, domain: &Domain, brick: &SoilBrick, mut visit: impl FnMut(Entry)) {
        let numbering = &domain.numbering;
        let centre = domain.pressure_index(brick.cell);
        if centre >= numbering.unknowns() {
            return;
        }
        for link in self.links.get(domain.bricks.position(domain.grid(), brick.cell)).into_iter().flatten() {
            each_of_square(self.conductance(domain, brick, link), link.difference(centre), &mut visit);
        }
        let faces = &numbering.faces[domain.grid().cell_number(brick.cell)];
        let factors = self.factors(domain, brick);
        let mut to_faces = 0.0;
        for face in Face::ALL {
            if let Some(near) = faces[face.index()] {
                let mut sum = 0.0;
                for (far, value) in faces.iter().zip(&scaled_row(brick, face, &factors)) {
                    let Some(far) = *far else { continue };
                    visit((near, far, *value));
                    sum += value;
                }
                visit((centre, near, -sum));
                visit((near, centre, -sum));
                to_faces += sum;
            } else if let Some(other) = domain.grid().neighbour(brick.cell, face) {
                // The neighbour adds its own row.
                let conductance = self.between(domain, brick, face, other);
                visit((centre, domain.pressure_index(other), -conductance));
                to_faces += conductance;
            }
        }
        visit((centre, centre, to_faces));
    }
}

#[inline]
fn scaled_row(brick: &SoilBrick, face: Face, factors: &[[f64; 3]; 3]) -> [f64; 6] {
    let (row, factors) = (&brick.transmissibility[face.index()], &factors[face.axis()]);
    std::array::from_fn(|other| row[other] * factors[other / 2])
}
