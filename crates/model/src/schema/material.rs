//! The keys of the soil models.

use super::keys::Shape::{self, *};
use super::keys::{Keys, STRESS, TIME_SPAN, Variants, optional, required};
use crate::units::Kind;

const ANGLE: Shape = Quantity(Kind::ANGLE);

pub const MATERIAL: Variants = Variants {
    tag: "model",
    description: "The soil model. \"mohr_coulomb\" suits sand and fill; \"soft_clay\" takes oedometer values.",
    options: &[("elastic", ELASTIC), ("mohr_coulomb", MOHR_COULOMB), ("soft_clay", SOFT_CLAY)],
};

const ELASTIC: Keys = Keys::new(&[
    optional("young_modulus", Profile(&STRESS), "E, drained. Give this or `compressibility`."),
    optional("compressibility", Quantity(Kind::COMPRESSIBILITY), "mv, in place of `young_modulus`."),
    required("poisson_ratio", Number, "Of the drained skeleton, usually 0.2 to 0.35."),
]);

const MOHR_COULOMB: Keys = Keys::after(
    &ELASTIC,
    &[
        required("friction_angle", ANGLE, "In effective stress."),
        optional("cohesion", STRESS, "In effective stress; 0 by default."),
        optional("dilation_angle", ANGLE, "At most the friction angle; 0 by default."),
    ],
);

const SOFT_CLAY: Keys = Keys::new(&[
    required("compression_index", Number, "Cc, the slope of the e-log p line on first loading."),
    required("swelling_index", Number, "Cs, the slope of the e-log p line on unloading."),
    required("void_ratio", Number, "e0. Strain is the change of void ratio over 1 + e0."),
    required("friction_angle", ANGLE, "At the critical state in triaxial compression."),
    required("poisson_ratio", Number, "On unloading, usually 0.15 to 0.3."),
    optional("creep_index", Number, "Cα, the fall in void ratio for a tenfold of time; no creep by default."),
    optional("creep_reference_time", TIME_SPAN, "How long each load of the oedometer test stood; 1 day by default."),
    optional(
        "permeability_index",
        Number,
        "Ck, the fall in void ratio that makes k ten times less. By default k is constant, or Ck is Cc if cv is given.",
    ),
    optional(
        "overconsolidation_ratio",
        Profile(&Number),
        "The vertical yield stress over the present stress. Give this, `overconsolidation_margin` or `yield_stress`.",
    ),
    optional("overconsolidation_margin", Profile(&STRESS), "The vertical yield stress less the present stress."),
    optional("yield_stress", Profile(&STRESS), "The vertical yield stress itself."),
]);
