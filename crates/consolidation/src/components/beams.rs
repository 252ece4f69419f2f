//! The members of the piles and the frame, with all else that is linear and is not soil: slabs, ties and props.

use std::borrow::Cow;

use downdrag_mechanics::beam::{Beam, Forces, Rigidity};
use downdrag_mesh::{Member, Part};
use downdrag_model::{Frame, Model};

use super::staged::{StagedEntries, StagedStiffness};
use crate::component::{Balance, Behaviour, Component, Trial};
use crate::domain::{Domain, Numbering};
use crate::sparse::Matrix;
use crate::state::{Memories, Origin};

/// A cap has this stiffness in kN/m and kN m/rad. That is ten thousand times a pile head's, and well within rounding.
const RIGID: f64 = 1e10;

pub struct Beams {
    /// Each is one whole member, whatever its multiplicity.
    beams: Vec<Beam>,
    stiffness: StagedStiffness,
}

impl Beams {
    pub(super) fn new(domain: &Domain, mut entries: StagedEntries) -> Self {
        let structure = &domain.mesh.structure;
        let angle = domain.model.frame.as_ref().map_or(0.0, |frame| frame.axes.angle);
        let mut beams = Vec::new();
        for member in &structure.members {
            let ends @ [start, end] = member.joints.map(|joint| structure.joints[joint]);
            let length = (0..3).map(|axis| (start[axis] - end[axis]).powi(2)).sum::<f64>().sqrt();
            let beam = Beam::new(
                ends,
                &rigidity(domain.model, member.part, length),
                if let Part::Frame(..) = member.part { angle } else { 0.0 },
            );
            let stiffness = beam.stiffness() * member.multiplicity;
            let freedoms = freedoms(&domain.numbering, member);
            let all = (0..144).map(|n| (freedoms[n / 12], freedoms[n % 12], stiffness[(n / 12, n % 12)]));
            entries.on(enters(domain.model, member)).extend(all.filter(|&(.., value)| value != 0.0));
            beams.push(beam);
        }
        Self { beams, stiffness: StagedStiffness::new(domain, entries) }
    }

    /// Gives the forces in one whole member, whose ends have `moved` so far since it entered.
    pub fn forces(&self, member: usize, moved: &[f64; 12]) -> Forces {
        self.beams[member].forces(moved)
    }
}

impl Component for Beams {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn enter(&mut self, _: &Domain, origin: &Origin, _: &Memories) {
        self.stiffness.enter(origin);
    }

    fn respond(&mut self, _: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        self.stiffness.resist(trial.values, balance.forces);
    }

    fn sparse_stiffness(&self, _: &[f64]) -> Option<Cow<'_, Matrix>> {
        Some(Cow::Borrowed(self.stiffness.matrix()))
    }
}

fn frame(model: &Model) -> &Frame {
    model.frame.as_ref().expect("only a frame has beams, columns and caps")
}

/// Gives the day on which a member enters.
pub fn enters(model: &Model, member: &Member) -> f64 {
    match member.part {
        Part::Pile(pile) => model.piles[pile].enters,
        Part::Frame(..) | Part::Cap => frame(model).enters(),
    }
}

fn rigidity(model: &Model, part: Part, length: f64) -> Rigidity {
    match part {
        Part::Pile(pile) => {
            let pile = &model.piles[pile];
            Rigidity {
                axial: pile.axial_stiffness(),
                torsion: pile.shear_modulus * pile.section.torsion_constant(),
                bending: [pile.young_modulus * pile.section.second_moment(); 2],
            }
        }
        Part::Frame(_, section) => {
            let &Frame { concrete, shear_modulus, .. } = frame(model);
            Rigidity::rectangle(section.width, section.height, concrete.young_modulus, shear_modulus)
        }
        Part::Cap => {
            Rigidity { axial: RIGID * length, torsion: RIGID * length, bending: [RIGID * length.powi(3) / 3.0; 2] }
        }
    }
}

pub fn freedoms(numbering: &Numbering, member: &Member) -> [usize; 12] {
    std::array::from_fn(|n| numbering.joints[member.joints[n / 6]][n % 6])
}
