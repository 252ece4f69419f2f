//! Where a pile's head and tip are.

use downdrag_input::keys::Shape::{self, Either, Text, Word};
use downdrag_input::keys::{Keys, LENGTH, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use crate::ground::{Ground, SAME_PLACE, hold_depth, standing_depth};

pub const PILE_LENGTH: Shape = Either(&[LENGTH, Word(&TO_BASE), Shape::Table(&EMBEDMENT)]);

const EMBEDMENT: Keys = Keys::new(&[
    required("into", Text, "The name of the layer that holds the tip."),
    required("by", LENGTH, "How far the tip lies below the top of that layer."),
]);

const TO_BASE: [(&str, ()); 1] = [("to_base", ())];

const TOO_LONG: &str = "Shorten the pile, write length = \"to_base\", or add a layer below.";

#[derive(Clone, Copy)]
pub struct Place {
    pub at: [f64; 2],
    /// This is the depth of the head below level 0.
    pub top: f64,
    pub length: f64,
}

impl Place {
    pub fn read(pile: &Table, kind: &Table, ground: &Ground) -> Result<Self> {
        let at = ground.site.point(&pile.required("at")?)?;
        let surface = standing_depth(&ground.layers, at, f64::MAX);
        let base = ground.base().depth_at(at);
        let top = pile.maybe("head_level", |item| {
            let top = 0.0 - item.length()?;
            let cure = format!("Give a level from {} to {} m.", figure(-base), figure(0.0 - surface));
            item.ensure((surface - SAME_PLACE..base).contains(&top), "is not in the finished ground", &cure)?;
            Ok(top.max(surface))
        })?;
        let top = top.unwrap_or(surface);
        let length = match pile.at_most_one_of(&["length", "tip_level"])? {
            Some(("tip_level", item)) => {
                let length = -item.length()? - top;
                let cure = format!("A level is measured up from zero, and the head is at {} m.", figure(0.0 - top));
                item.ensure(length > SAME_PLACE, "is not below the head", &cure)?;
                hold_depth(&item, length, base - top, TOO_LONG)?
            }
            Some((_, length)) => read_length(&length, &pile.item, ground, at, top)?,
            None => {
                let length = kind.optional("length").map_or_else(|| pile.required("length"), Ok)?;
                read_length(&length, &pile.item, ground, at, top)?
            }
        };
        Ok(Self { at, top, length })
    }

    /// A length counts from the top of the fill that stays, even if that comes after the pile, which `enters` on a day.
    pub fn lifted_by_later_fill(&self, pile: &Table, kind: &Table, ground: &Ground, enters: f64) -> Option<String> {
        let lift = standing_depth(&ground.layers, self.at, enters) - self.top;
        let length = pile.optional("length").or(kind.optional("length"))?;
        let is_by_length =
            length.length().is_ok() && pile.optional("head_level").or(pile.optional("tip_level")).is_none();
        let tip = self.top + self.length;
        (is_by_length && lift > SAME_PLACE).then(|| {
            pile.item.warning(
                format!(
                    "has its head on {} m of fill that comes later, so its tip is at level {} m, in \"{}\"",
                    figure(lift),
                    figure(0.0 - tip),
                    ground.layer_at(self.at, tip).name
                ),
                "To measure from the ground of its own day, give its `head_level` or its `tip_level`.",
            )
        })
    }
}

/// The `pile` is blamed for what depends on its place.
fn read_length(item: &Item, pile: &Item, ground: &Ground, at: [f64; 2], head: f64) -> Result<f64> {
    let base = ground.base().depth_at(at) - head;
    if item.as_text().is_some_and(|text| text.trim_start().starts_with(char::is_alphabetic)) {
        return item.choice(&TO_BASE).map(|()| base);
    }
    if !item.is_table() {
        return hold_depth(item, item.positive(Kind::LENGTH)?, base, TOO_LONG);
    }
    let table = item.table_of(&EMBEDMENT)?;
    let layer = &ground.layers[ground.layer_named(&table.required("into")?)?];
    let [top, bottom] = [&layer.top, &layer.bottom].map(|surface| surface.depth_at(at));
    let embedment = table.required("by")?.positive(Kind::LENGTH)?;
    let problem = format!(
        "goes {embedment} m into \"{}\", which is only {:.2} m thick there",
        layer.name,
        bottom - top.max(head)
    );
    pile.ensure(
        top >= head && top + embedment < bottom + SAME_PLACE,
        &problem,
        "Name another layer, or give this pile its own `length`.",
    )?;
    Ok((top + embedment - head).min(base))
}
