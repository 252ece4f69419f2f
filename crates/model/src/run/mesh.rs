//! How finely the ground is divided.

use downdrag_input::keys::Shape::{self, Either, Tuple, Word};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result};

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layering {
    Following,
    Stepped,
}

const LAYERINGS: [(&str, Layering); 2] = [("following", Layering::Following), ("stepped", Layering::Stepped)];

#[derive(Clone, Debug)]
pub struct MeshSettings {
    /// This is the longest brick edge along x, y and depth.
    pub size: [f64; 3],
    pub size_near_piles: [f64; 3],
    pub layering: Layering,
}

impl MeshSettings {
    pub(crate) fn read(item: &Item) -> Result<Self> {
        let table = item.table_of(&MESH)?;
        let size = sizes(&table.required("size")?)?;
        let near = table.maybe("size_near_piles", sizes)?.unwrap_or(size);
        let layering = table.maybe("layers", |item| item.choice(&LAYERINGS))?.unwrap_or(Layering::Following);
        Ok(Self { size, size_near_piles: [0, 1, 2].map(|axis| near[axis].min(size[axis])), layering })
    }
}

fn sizes(item: &Item) -> Result<[f64; 3]> {
    if !item.is_list() {
        return Ok([item.positive(Kind::LENGTH)?; 3]);
    }
    let sizes = item.each(|size| size.positive(Kind::LENGTH))?;
    sizes.try_into().map_err(|_| item.error("needs one value or three", "Write one length, or [x, y, depth]."))
}
