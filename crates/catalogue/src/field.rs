//! The fields on the mesh, which ParaView shows.

/// Where a field has values. It is 0 on other cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Support {
    Points,
    Bricks,
    /// A model with no members stores no such field.
    Lines,
    /// These are the elements of rafts, walls and floors. A model with none stores no such field.
    Slabs,
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub units: &'static str,
    pub support: Support,
    pub components: usize,
    pub meaning: &'static str,
}

/// Makes a constant of each field and lists them all, so that none can be left out of the list.
macro_rules! fields {
    ($($constant:ident: $name:literal, $units:literal, $support:ident, $components:literal, $meaning:literal;)*) => {
        $(
            #[doc = $meaning]
            pub const $constant: &Field = &Field {
                name: $name,
                units: $units,
                support: Support::$support,
                components: $components,
                meaning: $meaning,
            };
        )*
        pub const FIELDS: &[&Field] = &[$($constant),*];
    };
}

fields! {
    DISPLACEMENT: "displacement", "m", Points, 3, "Along x, y and z";
    EXCESS_PORE_PRESSURE: "excess_pore_pressure", "kPa", Bricks, 1, "As `probes/excess_pore_pressure`";
    PORE_PRESSURE: "pore_pressure", "kPa", Bricks, 1, "The whole pressure";
    EFFECTIVE_STRESS: "effective_stress", "kPa", Bricks, 6,
        "XX YY ZZ XY YZ XZ, positive in compression. It includes the initial stress";
    AXIAL_FORCE: "axial_force", "kN", Lines, 1, "Positive in compression";
    SHEAR_FORCE: "shear_force", "kN", Lines, 1, "The resultant of the two directions";
    TORSION: "torsion", "kN*m", Lines, 1, "About the member's axis";
    BENDING_MOMENT: "bending_moment", "kN*m", Lines, 1, "The larger resultant of the two ends";
    END_MOMENTS: "end_moments", "kN*m", Lines, 4, "As `frame/members/end_moments`";
    CONTACT_PRESSURE: "contact_pressure", "kPa", Slabs, 1, "Of the soil under a raft";
    GAP: "gap", "m", Slabs, 1, "Under a raft";
    SLAB_MOMENTS: "slab_moments", "kN*m/m", Slabs, 3, "As `rafts/cells/moments`";
    SLAB_SHEAR: "slab_shear", "kN/m", Slabs, 1, "The resultant of the two directions";
    PRESENCE: "presence", "1", Bricks, 1,
        "It is 0 where soil has been dug out or fill is absent, and else 1. It is stored only if there is a pit";
}
