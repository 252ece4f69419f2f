//! Pile types and the piles that use them.

mod section;
mod shaft;
mod tip;

pub(crate) use self::section::ENDS;
pub use self::section::Section;
pub(crate) use self::shaft::PER_BLOW;
use self::shaft::Rules;
pub use self::shaft::{Rise, Shaft, Zone};
pub use self::tip::Tip;
use crate::error::Result;
use crate::layer::{Layer, base_depth, hold_depth, standing_depth};
use crate::profile::Profile;
use crate::reader::{Item, Table};
use crate::schema;
use crate::site::{SAME_PLACE, Site};
use crate::stage::Stages;
use crate::units::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coupling {
    /// To the mean round the perimeter, through the compliance that the mesh misses.
    Perimeter,
    /// To the soil on the axis.
    Node,
}

/// How a head is joined to the frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Head {
    Fixed,
    Pinned,
    Detached,
}

/// The clay that a pile was driven into, for Nishida's pore pressure.
#[derive(Clone, Debug)]
pub struct Driving {
    pub undrained_strength: Profile,
    /// E / cu.
    pub stiffness_ratio: f64,
    pub skempton_a: f64,
    pub at_rest_ratio: f64,
}

#[derive(Clone, Debug)]
pub struct Pile {
    pub name: String,
    pub type_name: String,
    pub at: [f64; 2],
    /// The depth of its head below level 0. All its other depths are below the head.
    pub top: f64,
    /// The day on which it is installed.
    pub enters: f64,
    pub length: f64,
    /// Whether the tip stands on the rigid base rather than in soil.
    pub on_base: bool,
    /// How many identical piles stand here, those in the mirror images included.
    pub count: usize,
    pub section: Section,
    pub young_modulus: f64,
    pub shear_modulus: f64,
    /// Short-term, for Sugimura's check.
    pub allowable_stress: Option<f64>,
    /// From head to tip.
    pub shaft: Vec<Zone>,
    pub tip: Tip,
    pub coupling: Coupling,
    pub head: Head,
    pub driving: Option<Driving>,
}

pub(crate) const COUPLINGS: [(&str, Coupling); 2] = [("perimeter", Coupling::Perimeter), ("node", Coupling::Node)];

pub(crate) const HEADS: [(&str, Head); 3] =
    [("fixed", Head::Fixed), ("pinned", Head::Pinned), ("detached", Head::Detached)];

pub(crate) const TO_BASE: [(&str, ()); 1] = [("to_base", ())];

impl Pile {
    /// EA.
    pub fn axial_stiffness(&self) -> f64 {
        self.young_modulus * self.section.area()
    }

    /// The point on its axis at a depth below the head.
    pub fn point(&self, depth: f64) -> [f64; 3] {
        [self.at[0], self.at[1], 0.0 - (self.top + depth)]
    }

    /// A pile for the single-pile methods. Without a modulus it is rigid, and without a law it has no resistance there.
    /// `known` are the keys that the method takes besides those of the section and `length`.
    pub fn read_alone<'a>(item: &Item<'a>, known: &[&str]) -> Result<(Self, Table<'a>)> {
        let table = item.table(&[&schema::PILE_SECTION.names()[..], &["length"], known].concat())?;
        let pile = Self::of_type("", &table, &[], [0.0; 2], table.required("length")?.positive(Kind::LENGTH)?, item)?;
        Ok((pile, table))
    }

    pub(crate) fn read_all(
        root: &Table,
        site: &Site,
        layers: &[Layer],
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        // A type that no pile uses is checked too.
        let check_type = |item: &Item| {
            let table = item.table_of(&schema::PILE_TYPE)?;
            table.one_of(&["young_modulus", "axial_stiffness"])?;
            stages.start(&table)?;
            Rules::read(&table.required("shaft")?, layers)?;
            Tip::read(&table.required("tip")?, &Section::read(&table)?, 0.0).map(drop)
        };
        let types: Vec<(&str, Item)> =
            root.maybe("pile_type", Item::open_table)?.iter().flat_map(Table::entries).collect();
        types.iter().try_for_each(|(_, item)| check_type(item))?;
        let mut piles: Vec<Self> = Vec::new();
        for item in root.list("pile")? {
            let table = item.table_of(&schema::PILE)?;
            let (type_name, kind) =
                &types[table.required("type")?.reference("pile type", types.iter().map(|(name, _)| *name))?];
            let at = site.point(&table.required("at")?)?;
            let top = standing_depth(layers, at, f64::MAX);
            let base = base_depth(layers, at) - top;
            let given = table.optional("length").or(kind.open_table()?.optional("length"));
            let length = read_length(&given.map_or_else(|| table.required("length"), Ok)?, &item, layers, at)?;
            let typical = Self::of_type(type_name, &kind.open_table()?, layers, at, length, &item)?;
            let pile = Self {
                name: table.name(piles.iter().map(|pile| pile.name.as_str()))?,
                top,
                enters: if table.optional("stage").is_some() {
                    stages.start(&table)?
                } else {
                    stages.start(&kind.open_table()?)?
                },
                on_base: length > base - SAME_PLACE,
                count: table.maybe("count", Item::count)?.unwrap_or(1),
                head: table.maybe("head", read_head)?.unwrap_or(typical.head),
                ..typical
            };
            let is_held = pile.tip != Tip::Free || pile.shaft.iter().any(Zone::can_hold);
            item.ensure(
                is_held,
                "has no support from shaft or tip",
                "Give the shaft some friction, or the tip some stiffness.",
            )?;
            pile.check_clearance(&table.required("at")?, site, &piles)?;
            let is_cut = |side: usize| {
                !site.mirror[side / 2][side % 2]
                    && (at[side / 2] - site.extent[side / 2][side % 2]).abs() < pile.section.width / 2.0
            };
            if (0..4).any(is_cut) {
                warnings.push(item.warning(
                    "is cut by a side of the site that is no mirror plane",
                    "Add that side to `site.mirror`, or widen the site.",
                ));
            }
            piles.push(pile);
        }
        if let Some(pile) = piles.iter().position(|pile| pile.count > 1 && pile.coupling == Coupling::Perimeter) {
            let problem = "stands for several piles in one place, which shield each other more than spaced ones do";
            warnings.push(
                root.list("pile")?[pile].warning(problem, "Enter each pile at its own place; none needs a grid line."),
            );
        }
        Ok(piles)
    }

    fn of_type(
        type_name: &str,
        table: &Table,
        layers: &[Layer],
        at: [f64; 2],
        length: f64,
        blamed: &Item,
    ) -> Result<Self> {
        let section = Section::read(table)?;
        let young_modulus = match table.at_most_one_of(&["young_modulus", "axial_stiffness"])? {
            Some(("young_modulus", modulus)) => modulus.positive(Kind::STRESS)?,
            Some((_, stiffness)) => stiffness.positive(Kind::FORCE)? / section.area(),
            None => f64::INFINITY,
        };
        Ok(Self {
            name: String::new(),
            type_name: type_name.to_owned(),
            top: 0.0,
            enters: 0.0,
            on_base: false,
            count: 1,
            // It only twists the pile, so the value for a Poisson's ratio of 0.25 serves.
            shear_modulus: table
                .maybe("shear_modulus", |item| item.positive(Kind::STRESS))?
                .unwrap_or(0.4 * young_modulus),
            allowable_stress: table.maybe("allowable_stress", |item| item.positive(Kind::STRESS))?,
            shaft: table
                .maybe("shaft", |item| Rules::read(item, layers)?.zones(blamed, layers, at, length))?
                .unwrap_or_default(),
            tip: table.maybe("tip", |item| Tip::read(item, &section, length))?.unwrap_or(Tip::Free),
            coupling: table.maybe("coupling", |item| item.choice(&COUPLINGS))?.unwrap_or(Coupling::Perimeter),
            head: table.maybe("head", read_head)?.unwrap_or(Head::Fixed),
            driving: table.maybe("driving", |item| Driving::read(&item.table_of(&schema::DRIVING)?))?,
            at,
            length,
            section,
            young_modulus,
        })
    }

    fn check_clearance(&self, place: &Item, site: &Site, others: &[Self]) -> Result<()> {
        let overlaps = |other: &&Self| {
            let distance = (self.at[0] - other.at[0]).hypot(self.at[1] - other.at[1]);
            distance < (self.section.width + other.section.width) / 2.0 - SAME_PLACE
        };
        if let Some(other) = others.iter().find(overlaps) {
            return Err(place.error(format!("overlaps pile \"{}\"", other.name), "Move one of them."));
        }
        let gaps = (0..4)
            .filter(|side| site.mirror[side / 2][side % 2])
            .map(|side| (self.at[side / 2] - site.extent[side / 2][side % 2]).abs());
        let overlaps_image =
            gaps.into_iter().any(|gap| (SAME_PLACE..self.section.width / 2.0 - SAME_PLACE).contains(&gap));
        place.ensure(
            !overlaps_image,
            "overlaps its own mirror image",
            "Put it on the mirror plane, or half its width away.",
        )
    }
}

impl Driving {
    pub const KEYS: [&str; 4] = schema::DRIVING.name_array();

    fn read(table: &Table) -> Result<Self> {
        Self::with_strength(table, Profile::of_stress(&table.required("undrained_strength")?)?)
    }

    pub fn with_strength(table: &Table, undrained_strength: Profile) -> Result<Self> {
        Ok(Self {
            undrained_strength,
            stiffness_ratio: table.required("stiffness_ratio")?.number_in(5.0, 5000.0)?,
            skempton_a: table.required("skempton_a")?.number_in(0.0, 3.0)?,
            at_rest_ratio: table.required("at_rest_ratio")?.number_in(0.1, 3.0)?,
        })
    }
}

fn read_head(item: &Item) -> Result<Head> {
    item.choice(&HEADS)
}

/// The `pile` is blamed for what depends on its place.
fn read_length(item: &Item, pile: &Item, layers: &[Layer], at: [f64; 2]) -> Result<f64> {
    let head = standing_depth(layers, at, f64::MAX);
    let base = base_depth(layers, at) - head;
    if item.as_text().is_some_and(|text| text.trim_start().starts_with(char::is_alphabetic)) {
        return item.choice(&TO_BASE).map(|()| base);
    }
    if !item.is_table() {
        return hold_depth(
            item,
            item.positive(Kind::LENGTH)?,
            base,
            "Shorten the pile, write length = \"to_base\", or add a layer below.",
        );
    }
    let table = item.table_of(&schema::EMBEDMENT)?;
    let layer = &layers[table.required("into")?.reference("layer", layers.iter().map(|layer| layer.name.as_str()))?];
    let ([top, bottom], embedment) = (
        [&layer.top, &layer.bottom].map(|surface| surface.depth_at(at)),
        table.required("by")?.positive(Kind::LENGTH)?,
    );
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

/// The width of a pile or member. One past 20 m is a number in cm or mm that has lost its unit.
pub(crate) fn member_size(item: &Item) -> Result<f64> {
    let size = item.positive(Kind::LENGTH)?;
    item.ensure(size < 20.0, &format!("is {size} m"), "A bare number is in metres. Add its unit, as in \"40 cm\".")?;
    Ok(size)
}

/// A slip or a settlement. One of 1 m or more is a number in cm or mm that has lost its unit.
pub fn small_length(item: &Item) -> Result<f64> {
    let length = item.positive(Kind::LENGTH)?;
    let lost_unit = length >= 1.0 && item.as_text().is_none();
    item.ensure(!lost_unit, &format!("is {length} m"), "A bare number is in metres. Add its unit, as in \"3 cm\".")?;
    Ok(length)
}
