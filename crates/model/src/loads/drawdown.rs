//! A fall in the water head at the base, or throughout one layer.

use downdrag_input::keys::Shape::{self, Either, History, List, Text, TimeOrDate, Tuple, Word};
use downdrag_input::keys::{HISTORY_FILE, HistoryFile, Keys, LENGTH, Reading, optional, required};
use downdrag_input::sheet::Heading;
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table, text};

use super::action::{Action, Aquifer, Load, LoadSummary};
use super::kind::{Context, EVERY_LOAD, LoadKind};
use crate::ground::{Ground, Layer, SAME_PLACE, Surface, extreme_points};
use crate::programme::Course;
use crate::units::WATER_UNIT_WEIGHT;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("head", HEAD_COURSE, "The fall in water head: one value, a history or a file."),
        optional("layer", Text, "The layer throughout which the head falls; by default it falls at the drained base."),
        optional(
            "profile",
            Word(&BASE_PROFILES),
            "\"steady\" (default): the water finds its own steady state. \"linear\": the final pressure is linear.",
        ),
    ],
);

pub const HEAD_COURSE: Shape = Either(&[LENGTH, List(&Tuple(&[TimeOrDate, LENGTH])), History(&HEAD_RECORD)]);

/// A layer that takes longer than this to consolidate, in days, cannot follow a change of head at once.
const SLOW_LAYER: f64 = 30.0;

pub const KIND: LoadKind = LoadKind { read, is_on_building: false };

const BASE_PROFILES: [(&str, Aquifer); 2] = [("steady", Aquifer::Base), ("linear", Aquifer::BaseWithLinearProfile)];

const HEAD_READINGS: [(&str, Reading); 3] =
    [("drawdown", Reading::Itself), ("depth", Reading::GrowthSinceFirst), ("level", Reading::FallSinceFirst)];

/// This describes a file of readings in a well.
pub const HEAD_RECORD: HistoryFile = HistoryFile {
    keys: &Keys::after(
        &HISTORY_FILE,
        &[
            required(
                "reading",
                Word(&HEAD_READINGS),
                "The water's \"drawdown\", the \"depth\" to it, or its \"level\". The last two count from the first row.",
            ),
            optional(
                "initial",
                Tuple(&[TimeOrDate, LENGTH]),
                "A time and a reading that come before the record, as `[1950-01-01, \"0 m\"]`.",
            ),
        ],
    ),
    kind: Kind::LENGTH,
    allows_bare_metres: true,
    readings: &HEAD_READINGS,
    demands_reading: Some(
        "Add reading = \"depth\" for depths to the water, \"level\" for its levels, or \"drawdown\" for its fall.",
    ),
    reading_of_heading,
};

fn reading_of_heading(heading: &Heading) -> Option<&'static str> {
    let lower = text::plain(&heading.text).to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    if has(&["drawdown", "低下"]) {
        Some("drawdown")
    } else if has(&["change", "fall", "drop"]) {
        None
    } else if has(&["depth", "below", "bgl", "bgs", "gl-", "深"]) {
        Some("depth")
    } else {
        has(&["level", "elevation", "標高"]).then_some("level")
    }
}

fn read(table: &Table, Context { loaded, earlier, warnings }: Context) -> Result<Load> {
    let ground = loaded.ground;
    let (fall, course) = Course::read(table, "head", Kind::LENGTH, loaded.stages)?;
    let aquifer = read_aquifer(table, ground)?;
    let place = match aquifer {
        Aquifer::Base => {
            warnings.extend(drained_base(&table.item, ground, fall));
            "the base"
        }
        Aquifer::BaseWithLinearProfile => {
            check_linear_profile(&table.item, ground)?;
            "the base, with a linear final profile"
        }
        Aquifer::Layer(layer) => {
            let layer = &ground.layers[layer];
            warnings.extend(slow_layer(&table.item, layer).or_else(|| dewatering(&table.item, ground, layer, fall)));
            warnings.extend(lost_excess(&table.item, ground, layer, fall * course.after(course.first_day())));
            &layer.name
        }
    };
    let aquifers = || earlier.iter().flat_map(|load| &load.actions).filter_map(Action::aquifer).chain([aquifer]);
    table.item.ensure(
        !(aquifers().any(|aquifer| aquifer == Aquifer::BaseWithLinearProfile)
            && aquifers().any(|aquifer| matches!(aquifer, Aquifer::Layer(_)))),
        "combines profile = \"linear\" with the drawdown of a layer",
        "Remove `profile`, so that the water finds its own steady state.",
    )?;
    Ok(Load {
        actions: vec![Action::HeldHead { aquifer, fall }],
        course,
        summary: LoadSummary { label: "Drawdown", size: fall, unit: "m", place: Some(format!("in {place}")) },
    })
}

fn read_aquifer(table: &Table, ground: &Ground) -> Result<Aquifer> {
    let base = table.maybe("profile", |item| item.choice(&BASE_PROFILES))?.unwrap_or(Aquifer::Base);
    if let Some(layer) = table.optional("layer") {
        layer.ensure(base == Aquifer::Base, "cannot go with profile = \"linear\"", "Remove `profile` or `layer`.")?;
        let number = ground.layer_named(&layer)?;
        layer.ensure(ground.layers[number].fill.is_none(), "is a fill, which drains freely", "Name a [[layer]].")?;
        return Ok(Aquifer::Layer(number));
    }
    let cure = "Write base = \"drained\" under [drainage], or name the `layer` whose head falls.";
    table.item.ensure(ground.drainage.base, "draws down a sealed base", cure)?;
    Ok(base)
}

fn check_linear_profile(item: &Item, ground: &Ground) -> Result<()> {
    item.ensure(
        ground.drainage.top && !ground.drainage.any_side(),
        "has a linear profile, which needs a drained top and sealed sides",
        "Change [drainage], or remove `profile`.",
    )?;
    item.ensure(
        !ground.has_fill() && !ground.site.has_soil_above_water() && ground.site.surface.level() == Some(0.0),
        "has a linear profile, which needs the ground and the water table at level 0, and no fill",
        "Remove `profile`, so that the water finds its own steady state.",
    )
}

/// Gives how far the head can fall from the water table before it is below a `surface` somewhere.
pub fn room_above(ground: &Ground, surface: &Surface) -> f64 {
    let water = &ground.site.water_table;
    let rooms =
        extreme_points(&[surface, water], ground.site.extent).map(|at| surface.depth_at(at) - water.depth_at(at));
    rooms.fold(f64::MAX, f64::min)
}

fn drained_base(item: &Item, ground: &Ground, fall: f64) -> Option<String> {
    let room = (room_above(ground, ground.base()) + ground.base_head()).max(0.0);
    (fall > room + SAME_PLACE).then(|| {
        let last = &ground.layers[ground.layers.len() - 1].name;
        item.warning(
            format!("lowers the head below the bottom of \"{last}\". The aquifer drains, so the pressure on the base stops at zero"),
            format!("A fall of more than {} m adds nothing where the base is highest. Check the head.", text::figure(room)),
        )
    })
}

fn slow_layer(item: &Item, layer: &Layer) -> Option<String> {
    let days = (layer.greatest_thickness / 2.0).powi(2) / layer.consolidation_coefficient();
    (!layer.drains_freely && days > SLOW_LAYER).then(|| {
        item.warning(
            format!(
                "lowers the head throughout \"{}\" at once, although that layer takes about {} days to consolidate",
                layer.name,
                text::figure(days.round())
            ),
            "Use kind = \"water_table\" for a water table that falls, or name the sand that is pumped.",
        )
    })
}

fn dewatering(item: &Item, ground: &Ground, layer: &Layer, fall: f64) -> Option<String> {
    let room = room_above(ground, &layer.top) + layer.initial_head.unwrap_or(0.0);
    let name = &layer.name;
    if layer.drains_freely {
        // In sand that holds the water table, that is just what was asked for.
        return (room > SAME_PLACE && fall > room + SAME_PLACE).then(|| {
            item.warning(
                format!(
                    "lowers the head below the top of \"{name}\". The sand drains, so the pressure there stops at zero"
                ),
                format!(
                    "A fall of more than {} m adds little where that layer is highest. Check the head.",
                    text::figure(room)
                ),
            )
        });
    }
    (fall > room + 0.25 * layer.greatest_thickness).then(|| {
        item.warning(
            format!("lowers the head well below the top of \"{name}\", which stays saturated, in suction"),
            "If it would drain instead, give the layer drains_freely = true.",
        )
    })
}

/// A head counts from the water table, so it replaces a layer's excess pressure. `fall` is its first value.
fn lost_excess(item: &Item, ground: &Ground, layer: &Layer, fall: f64) -> Option<String> {
    let middle = layer.top.depth_at(layer.thickest_at) + layer.greatest_thickness / 2.0;
    let excess = layer.initial_excess_pressure(&ground.site, layer.thickest_at, middle) / WATER_UNIT_WEIGHT;
    (excess != 0.0 && (excess + fall).abs() > 0.05).then(|| {
        item.warning(
            format!(
                "counts from the water table, so the head in \"{}\" starts with a fall of {} m from its `excess_pore_pressure`",
                layer.name,
                text::figure(excess + fall)
            ),
            "To count from the layer's own steady head, give its `initial_head` in place of that pressure.",
        )
    })
}
