//! How finely the ground is divided.

use downdrag_input::keys::Shape::{self, Either, Number, Tuple, Word};
use downdrag_input::keys::{Keys, LENGTH, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result};

const BRICK_SIZE: Shape = Either(&[LENGTH, Tuple(&[LENGTH; 3])]);

pub const MESH: Keys = Keys::new(&[
    optional(
        "size",
        BRICK_SIZE,
        "The longest brick edge: one length, or `[x, y, depth]`. By default the program chooses.",
    ),
    optional("refinement", Number, "All bricks are this many times smaller; 1 by default."),
    optional("size_near_piles", BRICK_SIZE, "The size at the piles, from which bricks grow; `size` by default."),
    optional(
        "layers",
        Word(&LAYERINGS),
        "\"following\" (default): bricks follow the layers. \"stepped\": bricks are rectangular.",
    ),
]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layering {
    Following,
    Stepped,
}

const LAYERINGS: [(&str, Layering); 2] = [("following", Layering::Following), ("stepped", Layering::Stepped)];

/// Each is a length along x, y and depth.
#[derive(Clone, Copy, Debug)]
pub struct BrickSizes {
    pub longest: [f64; 3],
    pub near_piles: [f64; 3],
}

#[derive(Clone, Debug)]
pub struct MeshSettings {
    /// `None` leaves them to the program. Those that are given have been refined already.
    pub sizes: Option<BrickSizes>,
    pub refinement: f64,
    pub layering: Layering,
}

impl Default for MeshSettings {
    fn default() -> Self {
        Self { sizes: None, refinement: 1.0, layering: Layering::Following }
    }
}

impl MeshSettings {
    pub(crate) fn read(item: &Item) -> Result<Self> {
        let table = item.table_of(&MESH)?;
        let refinement = table.maybe("refinement", |item| item.number_in(0.1, 100.0))?.unwrap_or(1.0);
        let layering = table.maybe("layers", |item| item.choice(&LAYERINGS))?.unwrap_or(Layering::Following);
        if table.optional("size").or(table.optional("size_near_piles")).is_none() && layering == Layering::Following {
            return Ok(Self { sizes: None, refinement, layering });
        }
        let longest = sizes(&table.required("size")?)?;
        let near = table.maybe("size_near_piles", sizes)?.unwrap_or(longest);
        let near_piles = [0, 1, 2].map(|axis| near[axis].min(longest[axis]) / refinement);
        Ok(Self {
            sizes: Some(BrickSizes { longest: longest.map(|size| size / refinement), near_piles }),
            refinement,
            layering,
        })
    }
}

fn sizes(item: &Item) -> Result<[f64; 3]> {
    if !item.is_list() {
        return Ok([item.positive(Kind::LENGTH)?; 3]);
    }
    let sizes = item.each(|size| size.positive(Kind::LENGTH))?;
    sizes.try_into().map_err(|_| item.error("needs one value or three", "Write one length, or [x, y, depth]."))
}
