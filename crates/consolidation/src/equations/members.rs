//! The stiffness of piles and frame.

use downdrag_mechanics::beam::{Beam, Rigidity};
use downdrag_mesh::{Member, Part, Structure};
use downdrag_model::Model;

use super::numbering::Numbering;
use super::sparse::Entry;

/// One whole member, whatever its multiplicity.
pub fn beam(model: &Model, structure: &Structure, member: &Member) -> Beam {
    Beam::new(member.joints.map(|joint| structure.joints[joint]), &rigidity(model, member.part))
}

fn rigidity(model: &Model, part: Part) -> Rigidity {
    if let Part::Pile(pile) = part {
        let pile = &model.piles[pile];
        return Rigidity {
            axial: pile.axial_stiffness(),
            torsion: pile.shear_modulus * pile.section.torsion_constant(),
            bending: [pile.young_modulus * pile.section.second_moment(); 2],
        };
    }
    let frame = model.frame.as_ref().expect("only a frame has columns and beams");
    let section = match (part, frame.foundation_beam) {
        (Part::Column, _) => frame.column,
        (Part::FoundationBeam, Some(section)) => section,
        _ => frame.beam,
    };
    Rigidity::rectangle(section.width, section.height, frame.young_modulus, frame.shear_modulus)
}

pub fn freedoms(numbering: &Numbering, member: &Member) -> [usize; 12] {
    std::array::from_fn(|n| numbering.joints[member.joints[n / 6]][n % 6])
}

pub fn add_stiffness(structure: &Structure, beams: &[Beam], numbering: &Numbering, entries: &mut Vec<Entry>) {
    for (member, beam) in structure.members.iter().zip(beams) {
        let (stiffness, freedoms) = (beam.stiffness() * member.multiplicity, freedoms(numbering, member));
        let all = (0..144).map(|n| (freedoms[n / 12], freedoms[n % 12], stiffness[(n / 12, n % 12)]));
        entries.extend(all.filter(|&(.., value)| value != 0.0));
    }
}
