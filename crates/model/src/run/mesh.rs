//! How finely the ground is divided.

use downdrag_input::keys::Shape::{self, Either, Number, Text, Tuple, Word};
use downdrag_input::keys::{Keys, LENGTH, optional};
use downdrag_input::text::plain;
use downdrag_input::units::{Kind, split_number};
use downdrag_input::{Item, Result};

const BRICK_SIZE: Shape = Either(&[LENGTH, Tuple(&[LENGTH; 3])]);

/// A search for accuracy starts from bricks that are this part as fine as the usual ones.
const FIRST_REFINEMENT: f64 = 0.5;

pub const MESH: Keys = Keys::new(&[
    optional(
        "accuracy",
        Text,
        "Such as \"2 %\". The program refines the mesh and the steps until its estimate of the error is under this.",
    ),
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
    /// The headline figures should have a relative error under this.
    pub accuracy: Option<f64>,
    /// The search for that accuracy gives each stretch between two features this many times its bricks in plan.
    pub division_in_plan: f64,
    pub division_in_depth: f64,
}

impl Default for MeshSettings {
    fn default() -> Self {
        Self {
            sizes: None,
            refinement: 1.0,
            layering: Layering::Following,
            accuracy: None,
            division_in_plan: 1.0,
            division_in_depth: 1.0,
        }
    }
}

impl MeshSettings {
    pub(crate) fn read(item: &Item, warnings: &mut Vec<String>) -> Result<Self> {
        let table = item.table_of(&MESH)?;
        let refinement = table.maybe("refinement", |item| item.number_in(0.1, 100.0))?.unwrap_or(1.0);
        let layering = table.maybe("layers", |item| item.choice(&LAYERINGS))?.unwrap_or(Layering::Following);
        let accuracy = table.maybe("accuracy", percentage)?;
        let automatic = Self { refinement, layering, accuracy, ..Self::default() };
        let given = table.optional("size").or(table.optional("size_near_piles"));
        if layering == Layering::Following && (given.is_none() || accuracy.is_some()) {
            let cure = "Remove it. `refinement` makes the search start from smaller bricks.";
            warnings.extend(given.map(|size| size.warning("has no effect, since `accuracy` chooses the bricks", cure)));
            let coarsening = if accuracy.is_some() { FIRST_REFINEMENT } else { 1.0 };
            return Ok(Self { refinement: coarsening * refinement, ..automatic });
        }
        let longest = sizes(&table.required("size")?)?;
        let near = table.maybe("size_near_piles", sizes)?.unwrap_or(longest);
        let near_piles = [0, 1, 2].map(|axis| near[axis].min(longest[axis]) / refinement);
        Ok(Self { sizes: Some(BrickSizes { longest: longest.map(|size| size / refinement), near_piles }), ..automatic })
    }

    /// Slabs and walls have elements that are this many times smaller than the usual ones.
    pub fn slab_refinement(&self) -> f64 {
        self.refinement * self.division_in_plan
    }

    /// Piles have at least this many times the usual number of elements.
    pub fn pile_refinement(&self) -> f64 {
        if self.accuracy.is_some() { self.refinement * self.division_in_depth } else { 1.0 }
    }
}

fn percentage(item: &Item) -> Result<f64> {
    let text = plain(item.as_text().unwrap_or_default());
    let Some((percent, "%")) = split_number(&text) else {
        return Err(item.error("is not a percentage", "Write it with its sign, such as \"2 %\"."));
    };
    item.ensure((0.1..=20.0).contains(&percent), "is out of range", "Give from 0.1 % to 20 %.")?;
    Ok(percent / 100.0)
}

fn sizes(item: &Item) -> Result<[f64; 3]> {
    if !item.is_list() {
        return Ok([item.positive(Kind::LENGTH)?; 3]);
    }
    let sizes = item.each(|size| size.positive(Kind::LENGTH))?;
    sizes.try_into().map_err(|_| item.error("needs one value or three", "Write one length, or [x, y, depth]."))
}
