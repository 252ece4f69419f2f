//! The keys of the site, its mesh, its layers and its drainage.

use super::keys::Shape::{self, *};
use super::keys::{Key, Keys, LENGTH, STRESS, TWO_LENGTHS, optional, required};
use super::material::MATERIAL;
use super::surface::{GROUND_LEVEL, LAYER_BOTTOM, LEVEL_GRID, THICKNESS_GRID, WATER_TABLE};
use crate::drain::PATTERNS;
use crate::site::{BASES, BOUNDARIES, LAYERINGS, SIDES};
use crate::units::Kind;

pub const SITE: Keys = Keys::new(&[
    required("x", TWO_LENGTHS, "The extent along x, as `[from, to]`."),
    required("y", TWO_LENGTHS, "The extent along y, as `[from, to]`."),
    optional("mirror", List(&Word(&SIDES)), "Sides that are planes of symmetry; none by default."),
    optional("free", List(&Word(&SIDES)), "Sides with no support. The others are on rollers."),
    optional("base", Word(&BASES), "\"fixed\" (default), or \"smooth\" for a level base on which the soil slides."),
    optional("ground_level", GROUND_LEVEL, "A level, a grid of them, survey points or \"boreholes\"; 0 by default."),
    optional("water_table", WATER_TABLE, "A depth, a grid of depths or levels, or survey points; 0 deep by default."),
]);

const BRICK_SIZE: Shape = Either(&[LENGTH, Tuple(&[LENGTH; 3])]);

pub const MESH: Keys = Keys::new(&[
    required("size", BRICK_SIZE, "The longest brick edge: one length, or `[x, y, depth]`."),
    optional("size_near_piles", BRICK_SIZE, "The size at the piles, from which bricks grow; `size` by default."),
    optional(
        "layers",
        Word(&LAYERINGS),
        "\"following\" (default): bricks follow the layers. \"stepped\": bricks are rectangular.",
    ),
]);

const UNIT_WEIGHT: Shape = Quantity(Kind::UNIT_WEIGHT);

pub const LAYER: Keys = Keys::new(&[
    required("name", Text, "By which piles, loads and boreholes refer to the layer."),
    required("bottom", LAYER_BOTTOM, "A depth, a grid of depths or levels, survey points or \"boreholes\"."),
    optional("unit_weight", UNIT_WEIGHT, "The total. Give this, `submerged_unit_weight` or both."),
    optional("submerged_unit_weight", UNIT_WEIGHT, "Below the water table; by default the total less water's."),
    optional(
        "permeability",
        Either(&[Quantity(Kind::PERMEABILITY), Table(&PERMEABILITIES)]),
        "k: one value, or `{ horizontal = ..., vertical = ... }`. Give this or `consolidation_coefficient`.",
    ),
    optional(
        "consolidation_coefficient",
        Either(&[Quantity(Kind::DIFFUSIVITY), Table(&CONSOLIDATION_COEFFICIENTS)]),
        "cv, in place of `permeability`: one value, or `{ horizontal = ..., vertical = ... }`.",
    ),
    required("material", Tagged(&MATERIAL), "The soil skeleton, with drained values."),
    optional("compressible", Table(&COMPRESSIBLE), "Without it, water and grains are incompressible."),
    optional("at_rest_ratio", Number, "K0; by default it follows from the material."),
    optional("excess_pore_pressure", Profile(&STRESS), "At time 0, in ground still consolidating; 0 by default."),
]);

const fn both_ways(kind: Kind) -> [Key; 2] {
    [
        required("horizontal", Quantity(kind), "For horizontal flow."),
        required("vertical", Quantity(kind), "For vertical flow."),
    ]
}

pub const PERMEABILITIES: Keys = Keys::new(&both_ways(Kind::PERMEABILITY));

pub const CONSOLIDATION_COEFFICIENTS: Keys = Keys::new(&both_ways(Kind::DIFFUSIVITY));

pub const COMPRESSIBLE: Keys = Keys::new(&[
    required("porosity", Number, "The volume of the pores over the whole volume."),
    required("water_modulus", STRESS, "The bulk modulus of the pore water."),
    optional("grain_modulus", STRESS, "The bulk modulus of the grains, which are incompressible by default."),
]);

pub const FILL: Keys = Keys::new(&[
    required("name", Text, "By which piles refer to the fill, as to a layer."),
    required("stage", Text, "The stage over which its weight comes on."),
    optional("removed_in", Text, "The stage over which it comes off; by default it stays."),
    optional("thickness", Either(&[LENGTH, Table(&THICKNESS_GRID)]), "One length, or a grid. Give this or `top`."),
    optional("top", Table(&LEVEL_GRID), "The level to fill up to, as `{ level = ... }`, in place of `thickness`."),
    required("unit_weight", UNIT_WEIGHT, "The total. Fill is buoyant where it starts below the water table."),
    required("material", Tagged(&MATERIAL), "Elastic or Mohr-Coulomb."),
]);

pub const BOREHOLE: Keys = Keys::new(&[
    required("name", Text, "Shown in the report."),
    required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`, on the site or off it."),
    required("ground_level", LENGTH, "The level of its top."),
    optional("depth", LENGTH, "Where it ends; by default at the last of `bottoms`."),
    required(
        "bottoms",
        Named(&LENGTH),
        "`{ LAYER = depth, ... }`. An absent layer has the depth of the one above; one not reached is left out.",
    ),
    optional("spt", List(&Tuple(&[LENGTH, Number])), "Blow counts for the report, as `[[depth, N], ...]`."),
]);

const BOUNDARY: Shape = Word(&BOUNDARIES);

pub const DRAINAGE: Keys = Keys::new(&[
    required("top", BOUNDARY, "The ground surface. If it is drained, it stays hydrostatic."),
    required("base", BOUNDARY, "The bottom of the last layer. It must be drained for a drawdown to act there."),
    optional("sides", BOUNDARY, "All sides that are not mirror planes; \"sealed\" by default."),
    optional("x_min", BOUNDARY, "The side with the least x; by default as `sides`."),
    optional("x_max", BOUNDARY, "The side with the greatest x; by default as `sides`."),
    optional("y_min", BOUNDARY, "The side with the least y; by default as `sides`."),
    optional("y_max", BOUNDARY, "The side with the greatest y; by default as `sides`."),
]);

pub const AREA_X: Key = optional("x", TWO_LENGTHS, "The area along x, as `[from, to]`; the whole site by default.");

pub const AREA_Y: Key = optional("y", TWO_LENGTHS, "The area along y, as `[from, to]`; the whole site by default.");

pub const POLYGON: Key = optional(
    "polygon",
    List(&TWO_LENGTHS),
    "The area's corners in order, as `[[x, y], ...]`, in place of `x` and `y`.",
);

pub const DRAIN: Keys = Keys::new(&[
    optional("stage", Text, "The stage from whose start the drains act; time 0 by default."),
    AREA_X,
    AREA_Y,
    POLYGON,
    required("depth", LENGTH, "Of their closed lower ends, below the original ground."),
    required("spacing", LENGTH, "From one drain to the next."),
    required("pattern", Word(&PATTERNS), "How the drains are set out in plan."),
    required("diameter", LENGTH, "Of one drain. For a band drain, 2 (width + thickness) / π."),
    optional("smear", Table(&SMEAR), "The disturbed soil round each drain; none by default."),
    optional(
        "discharge_capacity",
        Quantity(Kind::DISCHARGE),
        "Of one drain, for well resistance; no limit by default.",
    ),
]);

pub const SMEAR: Keys = Keys::new(&[
    required("diameter_ratio", Number, "The smeared zone's diameter over the drain's."),
    required("permeability_ratio", Number, "kh over the smeared zone's permeability."),
]);
