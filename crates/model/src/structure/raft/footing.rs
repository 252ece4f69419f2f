//! Pads, strips and bearing foundation beams. Each becomes a small raft.

use downdrag_input::keys::Shape::{Either, List, Text};
use downdrag_input::keys::{Keys, LENGTH, TWO_LENGTHS, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::{CONTACT, CONTACTS, Raft, RaftKind};
use crate::ground::{AXES, Axes, Ground, Outline, PerSide, SAME_PLACE, Site};
use crate::programme::Stages;
use crate::structure::concrete::{Concrete, SLAB};
use crate::structure::frame::{Frame, PLACE_OR_COLUMN, read_ends};
use crate::units::member_size;

pub const FOOTING: Keys = Keys::after(
    &SLAB,
    &[
        optional(
            "name",
            Text,
            "Pads under columns add the column's name to it. It is \"pad\" by default, and needed for the others.",
        ),
        optional("size", Either(&[LENGTH, TWO_LENGTHS]), "Of a pad: one length, or `[x, y]`. Give this or `width`."),
        optional(
            "columns",
            List(&Text),
            "The columns that get a pad; by default all that have no raft or footing yet.",
        ),
        optional("at", TWO_LENGTHS, "The centre of one pad, in place of `columns`."),
        optional("width", LENGTH, "Of a strip, which goes on for half of that past each end."),
        optional("from", PLACE_OR_COLUMN, "One end of a strip: `[x, y]`, or the name of a column."),
        optional("to", PLACE_OR_COLUMN, "Its other end."),
        AXES,
        optional("depth", LENGTH, "Of its underside, below the ground as that is when it is built; 0 by default."),
        CONTACT,
    ],
);

/// A footing that is more than this many times longer than wide is a strip.
const STRIP_RATIO: f64 = 2.0;

impl Raft {
    pub(super) fn is_strip(&self) -> bool {
        let [along, across] = self.outline.mapped(|at| self.axes.to_local(at)).bounds().map(|[low, high]| high - low);
        self.kind != RaftKind::Raft && along.max(across) > STRIP_RATIO * along.min(across)
    }
}

/// Gives the part of a rectangle that is on the site. Only a mirror plane may cut it.
fn on_site(item: &Item, site: &Site, axes: Axes, rectangle: PerSide<f64>) -> Result<Outline> {
    let whole = Outline::rectangle(rectangle).mapped(|at| axes.to_site(at));
    let bounds = whole.bounds();
    let fits = |axis: usize| {
        (site.mirror[axis][0] || bounds[axis][0] > site.extent[axis][0] - SAME_PLACE)
            && (site.mirror[axis][1] || bounds[axis][1] < site.extent[axis][1] + SAME_PLACE)
    };
    item.ensure(fits(0) && fits(1), "reaches outside the site", "Widen the site, or add that side to `site.mirror`.")?;
    Ok(whole.clipped(site.extent))
}

fn strip(item: &Item, site: &Site, [from, to]: [[f64; 2]; 2], width: f64, overhang: f64) -> Result<Outline> {
    let [east, north] = [0, 1].map(|axis| to[axis] - from[axis]);
    let axes = Axes { origin: from, angle: north.atan2(east) };
    on_site(item, site, axes, [[-overhang, east.hypot(north) + overhang], [-width / 2.0, width / 2.0]])
}

/// Gives the name and the outline of each footing of one entry.
fn shapes(table: &Table, site: &Site, frame: Option<&Frame>, earlier: &[Raft]) -> Result<Vec<(String, Outline)>> {
    let item = &table.item;
    let own_name = || table.name(earlier.iter().map(|raft| raft.name.as_str()));
    let (key, size) = table.one_of(&["size", "width"])?;
    if key == "width" {
        ["columns", "at"].into_iter().try_for_each(|key| table.at_most_one_of(&["width", key]).map(drop))?;
        let width = member_size(&size)?;
        return Ok(vec![(own_name()?, strip(item, site, read_ends(table, site, frame)?, width, width / 2.0)?)]);
    }
    ["from", "to"].into_iter().try_for_each(|key| table.at_most_one_of(&["size", key]).map(drop))?;
    let sides: [f64; 2] = match size.is_list() {
        true => {
            size.each(member_size)?.try_into().map_err(|_| size.error("needs one value or two", "Write [x, y]."))?
        }
        false => [member_size(&size)?; 2],
    };
    let pad =
        |axes: Axes, origin| on_site(item, site, Axes { origin, ..axes }, sides.map(|side| [-side / 2.0, side / 2.0]));
    if let Some(("at", at)) = table.at_most_one_of(&["columns", "at"])? {
        let axes = site.axes_of(table)?;
        return Ok(vec![(own_name()?, pad(axes, site.point_in(axes, &at)?)?)]);
    }
    let frame = frame.ok_or_else(|| item.error("has no columns to stand under", "Add [frame], or give `at`."))?;
    let is_bare = |foot: &usize| earlier.iter().all(|raft| !raft.joints.contains(foot));
    let named =
        table.maybe("columns", |list| list.filled_list()?.iter().map(|name| frame.joint_named(name)).collect())?;
    let feet: Vec<usize> = named.unwrap_or_else(|| frame.feet.iter().copied().filter(is_bare).collect());
    item.ensure(!feet.is_empty(), "has no column left to stand under", "Remove it.")?;
    let prefix = table.maybe("name", Item::text)?.unwrap_or("pad");
    let under =
        |&foot: &usize| Ok((format!("{prefix} {}", frame.joints[foot].name), pad(frame.axes, frame.joints[foot].at)?));
    feet.iter().map(under).collect()
}

pub(super) fn read(
    item: &Item,
    ground: &Ground,
    frame: Option<&Frame>,
    earlier: &[Raft],
    stages: &Stages,
    warnings: &mut Vec<String>,
) -> Result<Vec<Raft>> {
    let table = item.table_of(&FOOTING)?;
    let concrete = Concrete::read(&table, frame.map(|frame| frame.concrete), stages, warnings)?;
    let thickness = member_size(&table.required("thickness")?)?;
    let footing = |(name, outline)| {
        let mut raft = Raft::new(name, RaftKind::Footing, outline, thickness, concrete, &ground.site);
        raft.contact = table.maybe("contact", |item| item.choice(&CONTACTS))?.unwrap_or(raft.contact);
        raft.embedment = table.maybe("depth", |item| item.not_negative(Kind::LENGTH))?.unwrap_or(0.0);
        raft.lay(item, ground)?;
        Ok(raft)
    };
    shapes(&table, &ground.site, frame, earlier)?.into_iter().map(footing).collect()
}

/// Gives a strip for each foundation beam that bears on the soil. Its weight is the frame's.
pub(in crate::structure) fn bearing_beams(item: &Item, frame: &Frame, ground: &Ground) -> Result<Vec<Raft>> {
    let concrete = Concrete { poisson_ratio: 0.0, unit_weight: 0.0, ..frame.concrete };
    let beams = frame.members.iter().filter(|member| member.bears).enumerate().map(|(number, member)| {
        let ends = member.joints.map(|joint| &frame.joints[joint]);
        let outline = strip(item, &ground.site, ends.map(|end| end.at), member.section.width, 0.0)?;
        let name = match ends.iter().all(|end| !end.name.is_empty()) {
            true => format!("beam {}-{}", ends[0].name, ends[1].name),
            false => format!("beam {}", number + 1),
        };
        let mut raft = Raft::new(name, RaftKind::Beam, outline, member.section.height, concrete, &ground.site);
        // Its axis is that of the beam, which is on the ground.
        raft.embedment = member.section.height / 2.0;
        raft.joints = member.joints.to_vec();
        raft.lay(item, ground)?;
        Ok(raft)
    });
    beams.collect()
}
