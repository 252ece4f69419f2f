//! The list of soil laws. A new law is a file here, and a line in [`MATERIAL`].

pub mod elastic;
pub mod janbu;
pub mod mohr_coulomb;
pub mod soft_clay;

use downdrag_input::keys::{Variants, variant};

use crate::reading::Reader;

pub const MATERIAL: Variants<Reader> = Variants {
    tag: "model",
    description: "The soil model. \"mohr_coulomb\" suits sand and fill; \"soft_clay\" takes oedometer values; \"janbu\" gives the settlement of sand and silt.",
    options: &[
        variant("elastic", &elastic::KEYS, elastic::read),
        variant("mohr_coulomb", &mohr_coulomb::KEYS, mohr_coulomb::read),
        variant("soft_clay", &soft_clay::KEYS, soft_clay::read),
        variant("janbu", &janbu::KEYS, janbu::read),
    ],
};
