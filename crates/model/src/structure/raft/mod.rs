//! Rafts, and the footings and foundation beams that bear on the soil as small rafts do.

mod footing;

use downdrag_input::keys::Shape::{self, List, Text, Word};
use downdrag_input::keys::{Key, Keys, LENGTH, optional, required};
use downdrag_input::text::figure;
use downdrag_input::{Item, Result, Table};

pub use self::footing::FOOTING;
pub(super) use self::footing::bearing_beams;
use super::concrete::{Concrete, SLAB};
use super::frame::Frame;
use crate::ground::{AREA_X, AREA_Y, AXES, Axes, Excavation, Ground, Outline, POLYGON, SAME_PLACE, Site, Surface};
use crate::programme::{Period, Stages};
use crate::units::member_size;

const CONTACT: Key = optional(
    "contact",
    Word(&CONTACTS),
    "With the soil: \"smooth\", \"rough\" or \"none\". By default a raft is smooth, and a footing is rough.",
);

pub const RAFT: Keys = Keys::after(
    &SLAB,
    &[
        required("name", Text, "By which loads, probes and the results refer to the raft."),
        AREA_X,
        AREA_Y,
        POLYGON,
        AXES,
        CONTACT,
        optional(
            "level",
            LENGTH,
            "Of its underside, up from zero. By default it lies on the ground as that is when it is built.",
        ),
        optional(
            "zone",
            List(&Shape::Table(&ZONE)),
            "Parts with another thickness, or with springs of their own in `export`.",
        ),
        optional(
            "drainage",
            Word(&DRAINAGES),
            "Of the ground under it. By default it is sealed below the water table, and else as the top is.",
        ),
        optional("flooded_in", Text, "The stage over which the water comes back in its pit; by default its own."),
    ],
);

const ZONE: Keys = Keys::new(&[
    required("name", Text, "Names the zone in the results."),
    AREA_X,
    AREA_Y,
    POLYGON,
    AXES,
    optional("thickness", LENGTH, "By default the raft's."),
]);

const CONTACTS: [(&str, Contact); 3] =
    [("smooth", Contact::Smooth), ("rough", Contact::Rough), ("none", Contact::None)];

/// Each word tells whether the ground is sealed.
const DRAINAGES: [(&str, bool); 2] = [("drained", false), ("sealed", true)];

/// Levels that differ by less than this, in m, are taken as the same.
pub const SAME_LEVEL: f64 = 0.05;

/// No contact carries tension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contact {
    Smooth,
    Rough,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RaftKind {
    Raft,
    Footing,
    /// A foundation beam that bears on the soil.
    Beam,
}

#[derive(Clone, Debug)]
pub struct RaftZone {
    pub name: String,
    pub outline: Outline,
    pub thickness: f64,
}

#[derive(Clone, Debug)]
pub struct Raft {
    pub name: String,
    pub kind: RaftKind,
    pub outline: Outline,
    /// Its elements and its moments follow these axes.
    pub axes: Axes,
    pub thickness: f64,
    pub zones: Vec<RaftZone>,
    pub concrete: Concrete,
    pub contact: Contact,
    /// Its underside has this mean depth below level 0.
    pub underside: f64,
    /// It is true if that depth was given, so that the underside does not follow the ground.
    has_given_level: bool,
    /// It lies this far down in the ground, which is not dug away.
    pub embedment: f64,
    /// If it seals the ground, the water comes back over these days. No more leaves after them.
    pub sealing: Option<Period>,
    /// It is true if it was asked to drain the ground.
    pub drains: bool,
    /// The heads of these piles are joined to it.
    pub piles: Vec<usize>,
    /// These joints of the frame stand on it.
    pub joints: Vec<usize>,
}

impl Raft {
    pub fn enters(&self) -> f64 {
        self.concrete.built.start
    }

    pub fn bears(&self) -> bool {
        self.contact != Contact::None
    }

    /// Gives the depth of the soil on which it bears, or would bear.
    pub fn bed_depth(&self, ground: &Ground, at: [f64; 2]) -> f64 {
        ground.standing_depth(at, self.enters()) + self.embedment
    }

    /// Gives the gap under it when it is built.
    pub fn clearance(&self, ground: &Ground, at: [f64; 2]) -> f64 {
        let gap = self.bed_depth(ground, at) - self.underside;
        if self.has_given_level && gap > SAME_LEVEL { gap } else { 0.0 }
    }

    pub fn underside_at(&self, ground: &Ground, at: [f64; 2]) -> f64 {
        self.bed_depth(ground, at) - self.clearance(ground, at)
    }

    pub fn middle_level(&self) -> f64 {
        self.thickness / 2.0 - self.underside
    }

    pub fn top_level(&self) -> f64 {
        self.thickness - self.underside
    }

    pub fn zone_at(&self, at: [f64; 2]) -> Option<usize> {
        self.zones.iter().position(|zone| zone.outline.distance_to(at) == 0.0)
    }

    /// Tells whether it lies in a pit that was dug for it.
    pub fn is_in(&self, pit: &Excavation) -> bool {
        !pit.is_clearing && pit.dug.start <= self.enters() && pit.outline.overlaps(&self.outline)
    }

    pub(super) fn support(&self) -> RaftSupport<'_> {
        let is_buried = self.embedment > self.thickness;
        RaftSupport {
            name: &self.name,
            piles: &self.piles,
            joints: &self.joints,
            enters: self.enters(),
            top_level: if is_buried { self.embedment - self.underside } else { self.top_level() },
        }
    }

    /// Gives a raft that lies on the ground, with nothing joined to it.
    fn new(name: String, kind: RaftKind, outline: Outline, thickness: f64, concrete: Concrete, site: &Site) -> Self {
        Self {
            axes: own_axes(&outline, site),
            name,
            kind,
            outline,
            thickness,
            zones: Vec::new(),
            concrete,
            contact: if kind == RaftKind::Raft { Contact::Smooth } else { Contact::Rough },
            underside: 0.0,
            has_given_level: false,
            embedment: 0.0,
            sealing: None,
            drains: false,
            piles: Vec::new(),
            joints: Vec::new(),
        }
    }

    /// Puts it on the ground, and gives the least and the greatest depth of that.
    fn lay(&mut self, item: &Item, ground: &Ground) -> Result<[f64; 2]> {
        let points = self.outline.spread_points();
        for layer in ground.fills() {
            let Some(fill) = layer.fill.filter(|fill| fill.placed.start <= self.enters()) else { continue };
            let is_under = |&at: &[f64; 2]| {
                layer.thickness_at(at) > SAME_LEVEL
                    && ground.standing_depth(at, self.enters()) < layer.bottom.depth_at(at) + SAME_LEVEL
            };
            let goes_later = fill.removed.is_some_and(|removed| removed.end > self.enters());
            let problem = format!("is built before \"{}\" has been removed from under it", layer.name);
            item.ensure(!(goes_later && points.iter().any(is_under)), &problem, "Give it a later `stage`.")?;
        }
        let undermines = |pit: &Excavation| pit.dug.start > self.enters() && pit.outline.overlaps(&self.outline);
        item.ensure(
            !ground.pits().any(undermines),
            "is built before the ground under it is dug away",
            "Give it a later `stage`.",
        )?;
        let beds: Vec<f64> = points.iter().map(|&at| self.bed_depth(ground, at)).collect();
        let has_room = points.iter().zip(&beds).all(|(&at, &bed)| bed < ground.base().depth_at(at));
        item.ensure(has_room, "reaches the rigid base", "Raise it, or add a layer below.")?;
        let range = beds.iter().fold([f64::MAX, f64::MIN], |[least, most], &bed| [least.min(bed), most.max(bed)]);
        self.underside = range[0] + beds.iter().map(|bed| bed - range[0]).sum::<f64>() / beds.len() as f64;
        Ok(range)
    }

    fn read(
        item: &Item,
        ground: &Ground,
        frame: Option<&Frame>,
        earlier: &[Self],
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let table = item.table_of(&RAFT)?;
        let site = &ground.site;
        let name = table.name(earlier.iter().map(|raft| raft.name.as_str()))?;
        let concrete = Concrete::read(&table, frame.map(|frame| frame.concrete), stages, warnings)?;
        let thickness = member_size(&table.required("thickness")?)?;
        let mut raft = Self::new(name, RaftKind::Raft, Outline::read(&table, site)?, thickness, concrete, site);
        raft.contact = table.maybe("contact", |item| item.choice(&CONTACTS))?.unwrap_or(raft.contact);
        let [highest, lowest] = raft.lay(item, ground)?;
        if let Some(level) = table.optional("level") {
            raft.underside = 0.0 - level.length()?;
            raft.has_given_level = true;
            let problem = format!("is below the ground, which reaches level {} m there", figure(0.0 - highest));
            level.ensure(
                raft.underside < highest + SAME_LEVEL,
                &problem,
                "Add an [[excavation]] down to that level.",
            )?;
        } else if lowest - highest > thickness.max(1.0) {
            warnings.push(item.warning(
                format!(
                    "lies on ground whose level varies by {} m, and is taken as cast against it",
                    figure(lowest - highest)
                ),
                "For a level bed, add an [[excavation]] or a [[fill]] under the whole raft.",
            ));
        }
        for item in table.list("zone")? {
            raft.read_zone(&item, site)?;
        }
        raft.read_drainage(&table, ground, stages)?;
        Ok(raft)
    }

    fn read_zone(&mut self, item: &Item, site: &Site) -> Result<()> {
        let table = item.table_of(&ZONE)?;
        let outline = Outline::read(&table, site)?;
        item.ensure(outline.overlaps(&self.outline), "is not on its raft", "Check its place.")?;
        item.ensure(
            !self.zones.iter().any(|zone| zone.outline.overlaps(&outline)),
            "overlaps an earlier zone",
            "Change one of them.",
        )?;
        let name = table.name(self.zones.iter().map(|zone| zone.name.as_str()))?;
        self.zones.push(RaftZone {
            name,
            outline,
            thickness: table.maybe("thickness", member_size)?.unwrap_or(self.thickness),
        });
        Ok(())
    }

    fn read_drainage(&mut self, table: &Table, ground: &Ground, stages: &Stages) -> Result<()> {
        let is_in_pit = ground.pits().any(|pit| self.is_in(pit));
        let is_wet = |&at: &[f64; 2]| self.underside > ground.site.water_table.depth_at(at) + SAME_LEVEL;
        let is_basement = is_in_pit && self.outline.spread_points().iter().any(is_wet);
        let choice = table.maybe("drainage", |item| item.choice(&DRAINAGES))?;
        self.drains = choice == Some(false);
        let own = if is_basement { self.concrete.built } else { Period::instant(self.enters()) };
        self.sealing = choice.unwrap_or(is_basement).then_some(own);
        if let Some(item) = table.optional("flooded_in") {
            let days = stages.named(&item)?;
            item.ensure(
                is_in_pit && self.sealing.is_some(),
                "has no effect, since the raft seals no pit",
                "Remove it.",
            )?;
            item.ensure(days.start >= self.enters(), "is before the raft is built", "Name a later stage.")?;
            self.sealing = Some(days);
        }
        Ok(())
    }
}

/// Gives axes along the longest edge. A raft that meets a mirror plane needs those of the site.
fn own_axes(outline: &Outline, site: &Site) -> Axes {
    let length = |&(a, b): &([f64; 2], [f64; 2])| (b[0] - a[0]).hypot(b[1] - a[1]);
    let (a, b) = outline.edges().max_by(|one, other| length(one).total_cmp(&length(other))).unwrap_or_default();
    let quarter = std::f64::consts::FRAC_PI_2;
    let angle = ((b[1] - a[1]).atan2(b[0] - a[0]) + quarter / 2.0).rem_euclid(quarter) - quarter / 2.0;
    let meets_mirror = outline.corners().iter().any(|&corner| site.is_on_any_mirror(corner));
    if meets_mirror || angle.abs() * length(&(a, b)) < SAME_PLACE { Axes::default() } else { Axes { origin: a, angle } }
}

/// Gives the rafts and then the footings, each with the entry that made it.
pub(super) fn read_all<'a>(
    root: &Table<'a>,
    ground: &Ground,
    frame: Option<&Frame>,
    stages: &Stages,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Raft>, Vec<Item<'a>>)> {
    let mut rafts: Vec<Raft> = Vec::new();
    let mut items = Vec::new();
    let entries =
        ["raft", "footing"].map(|key| root.list(key).map(|list| list.into_iter().map(move |item| (key, item))));
    let [of_rafts, of_footings] = entries;
    for (key, item) in of_rafts?.chain(of_footings?) {
        let read = match key {
            "raft" => vec![Raft::read(&item, ground, frame, &rafts, stages, warnings)?],
            _ => footing::read(&item, ground, frame, &rafts, stages, warnings)?,
        };
        for mut raft in read {
            // Strips cross each other under their columns.
            let clashes =
                |other: &&Raft| other.outline.overlaps(&raft.outline) && !(other.is_strip() && raft.is_strip());
            if let Some(other) = rafts.iter().find(clashes) {
                return Err(item.error(
                    format!("overlaps \"{}\"", other.name),
                    "Merge the two. A thicker part of a raft is a `zone`.",
                ));
            }
            item.ensure(
                rafts.iter().all(|other| other.name != raft.name),
                "has a name that is used twice",
                "Give each entry its own name.",
            )?;
            let joints = frame.iter().flat_map(|frame| frame.joints.iter().enumerate());
            raft.joints = joints
                .filter(|(_, joint)| joint.height == 0.0 && raft.outline.contains(joint.at))
                .map(|(number, _)| number)
                .collect();
            rafts.push(raft);
            items.push(item.clone());
        }
    }
    Ok((rafts, items))
}

/// A raft that seals a pit ends the pumping there, and any raft keeps later fill off its area.
pub(super) fn change_ground(rafts: &[Raft], items: &[Item], ground: &mut Ground, warnings: &mut Vec<String>) {
    for (raft, item) in rafts.iter().zip(items).filter(|(raft, _)| raft.kind == RaftKind::Raft) {
        for pit in ground.excavations.iter_mut().filter(|pit| raft.is_in(pit)) {
            pit.flooded = pit.flooded.into_iter().chain(raft.sealing).min_by(|a, b| a.start.total_cmp(&b.start));
        }
        let points = raft.outline.spread_points();
        let is_in_pit = |at: [f64; 2]| ground.pits().any(|pit| raft.is_in(pit) && pit.outline.contains(at));
        let covers = |layer: &&crate::ground::Layer| {
            layer.fill.is_some_and(|fill| fill.placed.start > raft.enters())
                && points
                    .iter()
                    .any(|&at| !is_in_pit(at) && (layer.thickness_at(at) > SAME_LEVEL || layer.tops_up_to.is_some()))
        };
        let later =
            ground.fills().iter().filter(covers).filter_map(|layer| Some((layer.fill?.placed.start, &layer.name)));
        let Some((day, name)) = later.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        warnings.push(item.warning(
            format!("is built before \"{name}\", so that fill goes round it"),
            "For fill on top of the raft, add a surcharge with `on`.",
        ));
        let mut there = ground.layers.iter().filter(|layer| layer.stays_from(raft.enters()));
        let floor = there.next().map_or(Surface::flat(raft.underside), |layer| layer.top.clone());
        let outline = raft.outline.clone();
        ground.excavations.push(Excavation {
            outline,
            floor,
            dug: Period::instant(day),
            flooded: None,
            is_clearing: true,
        });
    }
}

/// What the frame needs to know of a raft.
pub(super) struct RaftSupport<'a> {
    pub name: &'a str,
    pub piles: &'a [usize],
    pub joints: &'a [usize],
    pub enters: f64,
    /// Columns start at this level.
    pub top_level: f64,
}
