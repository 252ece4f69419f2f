//! The stiffness of piles and frame.

use downdrag_mechanics::beam::{Beam, Rigidity};
use downdrag_mesh::{Member, Part, Structure};
use downdrag_model::Model;

use super::construction::Parts;
use super::numbering::Numbering;

/// A cap's stiffness in kN/m and kN m/rad: ten thousand times that of a pile's head, and still well within rounding.
const RIGID: f64 = 1e10;

/// One whole member, whatever its multiplicity.
pub fn beam(model: &Model, structure: &Structure, member: &Member) -> Beam {
    let ends = member.joints.map(|joint| structure.joints[joint]);
    let length = (0..3).map(|axis| (ends[0][axis] - ends[1][axis]).powi(2)).sum::<f64>().sqrt();
    Beam::new(ends, &rigidity(model, member.part, length))
}

/// The day on which it enters.
pub fn day(model: &Model, member: &Member) -> f64 {
    match member.part {
        Part::Pile(pile) => model.piles[pile].enters,
        _ => model.frame.as_ref().map_or(0.0, |frame| frame.enters),
    }
}

fn rigidity(model: &Model, part: Part, length: f64) -> Rigidity {
    if let Part::Pile(pile) = part {
        let pile = &model.piles[pile];
        return Rigidity {
            axial: pile.axial_stiffness(),
            torsion: pile.shear_modulus * pile.section.torsion_constant(),
            bending: [pile.young_modulus * pile.section.second_moment(); 2],
        };
    }
    match (part, &model.frame) {
        (Part::Frame(_, section), Some(frame)) => {
            Rigidity::rectangle(section.width, section.height, frame.young_modulus, frame.shear_modulus)
        }
        _ => Rigidity { axial: RIGID * length, torsion: RIGID * length, bending: [RIGID * length.powi(3) / 3.0; 2] },
    }
}

pub fn freedoms(numbering: &Numbering, member: &Member) -> [usize; 12] {
    std::array::from_fn(|n| numbering.joints[member.joints[n / 6]][n % 6])
}

pub fn add_stiffness(model: &Model, structure: &Structure, beams: &[Beam], numbering: &Numbering, parts: &mut Parts) {
    for (member, beam) in structure.members.iter().zip(beams) {
        let (stiffness, freedoms) = (beam.stiffness() * member.multiplicity, freedoms(numbering, member));
        let all = (0..144).map(|n| (freedoms[n / 12], freedoms[n % 12], stiffness[(n / 12, n % 12)]));
        parts.on(day(model, member)).extend(all.filter(|&(.., value)| value != 0.0));
    }
}
