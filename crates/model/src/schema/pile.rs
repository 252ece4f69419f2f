//! The keys of piles, their types and their shaft and tip laws.

use super::keys::Shape::{self, *};
use super::keys::{FORCE, Key, Keys, LENGTH, STRESS, TWO_LENGTHS, Variants, optional, required};
use crate::pile::{COUPLINGS, ENDS, HEADS, PER_BLOW, TO_BASE};
use crate::units::Kind;

const PILE_LENGTH: Shape = Either(&[LENGTH, Word(&TO_BASE), Table(&EMBEDMENT)]);
const STRESS_PER_LENGTH: Shape = Quantity(Kind::SUBGRADE_MODULUS);

pub const PILE: Keys = Keys::new(&[
    required("name", Text, "By which the results, loads and caps refer to the pile."),
    required("type", Text, "The NAME of a `[pile_type.NAME]`."),
    required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`."),
    optional(
        "length",
        PILE_LENGTH,
        "A length, \"to_base\" or `{ into = \"LAYER\", by = ... }`; by default its type's.",
    ),
    optional("count", Count, "That many identical piles stand at this one place; 1 by default."),
    optional("head", Word(&HEADS), "How it joins the frame; by default as its type does."),
    optional("stage", Text, "The stage at whose start it is installed; by default its type's."),
]);

pub const EMBEDMENT: Keys = Keys::new(&[
    required("into", Text, "The name of the layer that holds the tip."),
    required("by", LENGTH, "How far the tip lies below the top of that layer."),
]);

pub const PILE_SECTION: Keys = Keys::new(&[
    optional("diameter", LENGTH, "Of a round pile. Give this or `width`."),
    optional("width", LENGTH, "Of a square pile, in place of `diameter`."),
    optional("wall", LENGTH, "The wall's thickness in a hollow pile; solid by default."),
    optional("end", Word(&ENDS), "\"closed\" by default. An open end needs `wall` and `plug`."),
    optional("plug", Number, "The part of an open end's hollow that bears and displaces soil, from 0 to 1."),
]);

pub const PILE_TYPE: Keys = Keys::after(
    &PILE_SECTION,
    &[
        optional("young_modulus", STRESS, "E. Give this or `axial_stiffness`."),
        optional("axial_stiffness", FORCE, "EA, in place of `young_modulus`."),
        optional("allowable_stress", STRESS, "Short-term, for Sugimura's stress ratio."),
        required(
            "shaft",
            Either(&[Tagged(&SHAFT), List(&Tagged(&SHAFT))]),
            "One law of friction, or a list. A later law replaces an earlier one, and every depth needs one.",
        ),
        required("tip", Tagged(&TIP), "The law of the tip's resistance."),
        optional("shear_modulus", STRESS, "G, for torsion; 0.4 E by default."),
        optional(
            "coupling",
            Word(&COUPLINGS),
            "To the ground round the \"perimeter\" (default), or at a \"node\", which depends on the mesh.",
        ),
        optional("head", Word(&HEADS), "How the piles join the frame; \"fixed\" by default."),
        optional("driving", Table(&DRIVING), "The piles are driven, and raise the pore pressure in the clay."),
        optional("stage", Text, "The stage at whose start the piles are installed; time 0 by default."),
        optional(
            "length",
            PILE_LENGTH,
            "For piles with none: a length, \"to_base\" or `{ into = \"LAYER\", by = ... }`.",
        ),
    ],
);

pub const DRIVING: Keys = Keys::new(&[
    required("undrained_strength", Profile(&STRESS), "cu of the clay; 0 in sand."),
    required("stiffness_ratio", Number, "E / cu."),
    required("skempton_a", Number, "Skempton's pore pressure coefficient A."),
    required("at_rest_ratio", Number, "K0 of the clay."),
]);

pub const SHAFT: Variants = Variants {
    tag: "law",
    description: "How friction arises. \"coated\" reduces that of another law; \"bonded\" allows no slip.",
    options: &[
        ("effective_stress", EFFECTIVE_STRESS_SHAFT),
        ("strength", STRENGTH_SHAFT),
        ("spt", SPT_SHAFT),
        ("power", POWER_SHAFT),
        ("coated", COATED_SHAFT),
        ("bonded", REACH),
        ("none", REACH),
    ],
};

const REACH: Keys = Keys::new(&[
    optional("layer", Text, "The name of the layer in which the law applies; by default the whole pile."),
    optional("depth", TWO_LENGTHS, "Where the law applies, as `[from, to]` below the head, in place of `layer`."),
]);

const YIELD_SLIP: Key = optional("yield_slip", LENGTH, "The slip at full friction. Give this or `stiffness`.");

const SLIP_STIFFNESS: Key = optional("stiffness", STRESS_PER_LENGTH, "Friction per slip, in place of `yield_slip`.");

const EFFECTIVE_STRESS_SHAFT: Keys = Keys::after(
    &REACH,
    &[
        required("beta", Number, "Full friction over the current vertical effective stress."),
        YIELD_SLIP,
        SLIP_STIFFNESS,
    ],
);

const STRENGTH_SHAFT: Keys =
    Keys::after(&REACH, &[required("strength", Profile(&STRESS), "Full friction."), YIELD_SLIP, SLIP_STIFFNESS]);

const SPT_SHAFT: Keys = Keys::after(
    &REACH,
    &[
        required("blows", Profile(&Number), "The SPT blow count N."),
        optional("soil", Word(&PER_BLOW), "2 kPa a blow in \"sand\", 6.25 in \"clay\". Give this or `per_blow`."),
        optional("per_blow", STRESS, "Full friction for each blow, in place of `soil`."),
        YIELD_SLIP,
        SLIP_STIFFNESS,
    ],
);

const POWER_SHAFT: Keys = Keys::after(
    &REACH,
    &[
        optional(
            "coefficient",
            Profile(&AnyQuantity),
            "Friction over depth^depth_exponent × slip^exponent, as in \"40 kN/m^2.5\". Give this or `blows`.",
        ),
        optional("blows", Profile(&Number), "N, for a coefficient of 4 N tf/m^2.5 with the default exponents."),
        optional("exponent", Number, "Of the slip; 0.5 by default."),
        optional("depth_exponent", Number, "Of the depth; 0 by default."),
        optional("strength", Profile(&STRESS), "A cap on the friction; none by default."),
        optional("unloading_stiffness", STRESS_PER_LENGTH, "On unloading; by default the secant at 0.001 mm."),
    ],
);

const COATED_SHAFT: Keys =
    Keys::after(&REACH, &[required("factor", Number, "The part of the friction that a coating leaves, from 0 to 1.")]);

pub const TIP: Variants = Variants {
    tag: "law",
    description: "How the tip resists. Only a \"bonded\" one carries tension; a \"free\" one carries nothing.",
    options: &[
        ("bilinear", BILINEAR_TIP),
        ("spt", SPT_TIP),
        ("table", TABLE_TIP),
        ("free", Keys::new(&[])),
        ("bonded", Keys::new(&[])),
    ],
};

const YIELD_SETTLEMENT: Key = required("yield_settlement", LENGTH, "The settlement at full resistance.");

const BILINEAR_TIP: Keys = Keys::new(&[
    optional("modulus", STRESS_PER_LENGTH, "Stress per settlement. Give this, `strength` or `capacity`."),
    optional("strength", STRESS, "Full resistance, as a stress on the end area."),
    optional("capacity", FORCE, "Full resistance, as a force."),
    YIELD_SETTLEMENT,
]);

const SPT_TIP: Keys = Keys::new(&[
    required("blows", Profile(&Number), "N, which is averaged from four widths above the tip to one below."),
    optional("per_blow", STRESS, "Full resistance for each blow; 40 tf/m2 by default."),
    YIELD_SETTLEMENT,
]);

const TABLE_TIP: Keys = Keys::new(&[required(
    "points",
    List(&Tuple(&[LENGTH, FORCE])),
    "The tip's curve, as `[[settlement, force], ...]`; level past the last point.",
)]);
