//! The springs that join piles to the ground.

use downdrag_mechanics::brick::{shape, strain};
use downdrag_mechanics::spring::{Law, Response};
use downdrag_mesh::{Grid, Mesh, PileLine, Point};
use downdrag_model::{Model, Pile, Shaft, Tip, initial_effective_stress};

use super::numbering::Numbering;
use super::skeleton::Ground;
use super::sparse::{self, Entry, Matrix, add_square};

/// A tie is a spring this many times stiffer than what it joins.
const TIE: f64 = 1e6;

/// Weights on values of the state vector.
type Combination = Vec<(usize, f64)>;

struct Spring {
    law: Law,
    multiplicity: f64,
    initial_stress: f64,
    /// Keeps the matrix regular when the spring has no stiffness of its own.
    least_stiffness: f64,
}

/// The vertical springs: for each pile, one at every node and then one at the tip.
pub struct Springs {
    springs: Vec<Spring>,
    /// From the state to each spring's slip.
    slip: Matrix,
    /// From the state to the gain in vertical effective stress round each spring.
    stress: Matrix,
    /// The first spring of each pile, and then the number of springs.
    pub starts: Vec<usize>,
}

struct Builder<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    ground: &'a Ground,
    numbering: &'a Numbering,
    springs: Vec<Spring>,
    slip: Vec<Entry>,
    stress: Vec<Entry>,
}

impl Springs {
    /// The horizontal ties are linear, and go into `ties`.
    pub fn new(model: &Model, mesh: &Mesh, ground: &Ground, numbering: &Numbering, ties: &mut Vec<Entry>) -> Self {
        let mut builder = Builder { model, mesh, ground, numbering, springs: vec![], slip: vec![], stress: vec![] };
        let mut starts = vec![0];
        for (pile, line) in model.piles.iter().zip(&mesh.structure.piles) {
            builder.add_shaft(pile, line, ties);
            builder.add_tip(pile, line);
            starts.push(builder.springs.len());
        }
        let [slip, stress] = [builder.slip, builder.stress]
            .map(|entries| sparse::from_entries([builder.springs.len(), numbering.total], entries));
        Self { springs: builder.springs, slip, stress, starts }
    }

    pub fn count(&self) -> usize {
        self.springs.len()
    }

    pub fn law(&self, spring: usize) -> Law {
        self.springs[spring].law
    }

    /// The elastic stiffness after a `gain` in effective stress.
    pub fn elastic_stiffness(&self, spring: usize, gain: f64) -> f64 {
        self.law(spring).respond(Default::default(), 0.0, self.springs[spring].initial_stress + gain).elastic_stiffness
    }

    pub fn is_linear(&self) -> bool {
        self.springs.iter().all(|spring| matches!(spring.law, Law::Linear { .. }))
    }

    pub fn slip(&self, spring: usize, values: &[f64]) -> f64 {
        row(&self.slip, spring).map(|(index, weight)| weight * values[index]).sum()
    }

    /// Finds each spring's response from its `committed` one, and takes its force off `residual`.
    pub fn respond(&self, committed: &[Response], values: &[f64], responses: &mut [Response], residual: &mut [f64]) {
        for (number, spring) in self.springs.iter().enumerate() {
            let gain: f64 = row(&self.stress, number).map(|(index, weight)| weight * values[index]).sum();
            responses[number] =
                spring.law.respond(committed[number].state, self.slip(number, values), spring.initial_stress + gain);
            for (index, weight) in row(&self.slip, number) {
                residual[index] -= weight * spring.multiplicity * responses[number].force;
            }
        }
    }

    /// The springs' part of the matrix, given the stiffness of each.
    pub fn matrix(&self, stiffness: impl Fn(usize) -> f64) -> Matrix {
        let mut entries = Vec::new();
        for (number, spring) in self.springs.iter().enumerate() {
            add_square(
                &mut entries,
                spring.multiplicity * stiffness(number).max(spring.least_stiffness),
                row(&self.slip, number),
            );
        }
        sparse::from_entries([self.slip.ncols(); 2], entries)
    }
}

fn row(matrix: &Matrix, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let (offsets, columns, values) = matrix.csr_data();
    (offsets[row]..offsets[row + 1]).map(move |entry| (columns[entry], values[entry]))
}

/// The ground's displacement along one axis at a point.
pub fn displacement_at(grid: &Grid, numbering: &Numbering, point: Point, axis: usize) -> Combination {
    let location = grid.locate(point);
    let indices = numbering.corners(grid, location.cell).map(|node| node[axis]);
    indices.into_iter().zip(shape(location.local)).filter(|&(_, weight)| weight != 0.0).collect()
}

impl Builder<'_> {
    /// How far the ground has moved past a joint along an axis.
    fn relative(&self, joint: usize, axis: usize) -> Combination {
        let mut terms = displacement_at(&self.mesh.grid, self.numbering, self.mesh.structure.joints[joint], axis);
        terms.push((self.numbering.joints[joint][axis], -1.0));
        terms
    }

    fn push(&mut self, spring: Spring, slip: Combination) {
        self.slip.extend(slip.into_iter().map(|(index, weight)| (self.springs.len(), index, weight)));
        self.springs.push(spring);
    }

    fn add_shaft(&mut self, pile: &Pile, line: &PileLine, ties: &mut Vec<Entry>) {
        let grid = &self.mesh.grid;
        for node in &line.nodes {
            let bricks = grid.bricks_touching(self.mesh.structure.joints[node.joint]);
            let mut shear_modulus: f64 = 0.0;
            for &cell in &bricks {
                let soil = self.ground.brick(grid, cell);
                let material = &self.ground.materials[soil.layer];
                shear_modulus = shear_modulus.max(material.shear_modulus);
                for (n, &index) in self.numbering.corners(grid, cell).as_flattened().iter().enumerate() {
                    let mut unit = [[0.0; 3]; 8];
                    unit[n / 3][n % 3] = 1.0;
                    let compression = -material.stress(&strain(&soil.gradients, &unit))[2];
                    self.stress.push((self.springs.len(), index, compression / bricks.len() as f64));
                }
            }
            let soil_stiffness = shear_modulus * node.shaft_length;
            for axis in 0..2 {
                add_square(ties, TIE * soil_stiffness * line.multiplicity, self.relative(node.joint, axis).into_iter());
            }
            let law = match pile.kind.shaft {
                Shaft::Bonded => Law::Linear { stiffness: TIE * soil_stiffness },
                Shaft::EffectiveStress { beta, yield_slip } => {
                    Law::Friction { strength_per_stress: beta * pile.kind.perimeter() * node.shaft_length, yield_slip }
                }
            };
            let initial_stress = initial_effective_stress(&self.model.layers, pile.at, node.depth);
            let spring =
                Spring { law, multiplicity: line.multiplicity, initial_stress, least_stiffness: soil_stiffness / TIE };
            self.push(spring, self.relative(node.joint, 2));
        }
    }

    fn add_tip(&mut self, pile: &Pile, line: &PileLine) {
        let joint = line.nodes[line.nodes.len() - 1].joint;
        let law = match pile.kind.tip {
            Tip::Free => Law::Linear { stiffness: 0.0 },
            Tip::Bonded => Law::Linear { stiffness: TIE * pile.kind.young_modulus * pile.kind.area() / pile.length },
            Tip::Bilinear { modulus, yield_settlement } => Law::Bearing {
                strength: modulus * pile.kind.gross_area() * yield_settlement,
                yield_slip: yield_settlement,
            },
        };
        let on_base = vec![(self.numbering.support(), 1.0), (self.numbering.joints[joint][2], -1.0)];
        let slip = if pile.on_base { on_base } else { self.relative(joint, 2) };
        self.push(Spring { law, multiplicity: line.multiplicity, initial_stress: 0.0, least_stiffness: 0.0 }, slip);
    }
}
