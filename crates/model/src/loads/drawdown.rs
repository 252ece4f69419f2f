//! A fall in the water head at the base, or throughout one layer.

use downdrag_input::keys::Shape::{Either, History, List, Text, TimeOrDate, Tuple, Word};
use downdrag_input::keys::{HISTORY_FILE, HistoryFile, Keys, LENGTH, Reading, optional, required};
use downdrag_input::sheet::Heading;
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table, text};

use super::action::{Action, Aquifer, Load, LoadSummary};
use super::kind::{Context, EVERY_LOAD, LoadKind};
use crate::ground::{Ground, Layer, extreme_points};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required(
            "head",
            Either(&[LENGTH, List(&Tuple(&[TimeOrDate, LENGTH])), History(&HEAD_RECORD)]),
            "The fall in water head: one value, a history or a file.",
        ),
        optional("layer", Text, "The layer throughout which the head falls; by default it falls at the drained base."),
        optional(
            "profile",
            Word(&BASE_PROFILES),
            "\"steady\" (default): the water finds its own steady state. \"linear\": the final pressure is linear.",
        ),
    ],
);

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
        Aquifer::Base => "the base",
        Aquifer::BaseWithLinearProfile => {
            check_linear_profile(&table.item, ground)?;
            "the base, with a linear final profile"
        }
        Aquifer::Layer(layer) => {
            warnings.extend(dewatering(&table.item, ground, &ground.layers[layer], fall));
            &ground.layers[layer].name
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
        !ground.has_fill() && !ground.site.has_dry_soil() && ground.site.surface.level() == Some(0.0),
        "has a linear profile, which needs the ground and the water table at level 0, and no fill",
        "Remove `profile`, so that the water finds its own steady state.",
    )
}

/// A layer that is drawn down is taken to stay saturated, which a real one may not.
fn dewatering(item: &Item, ground: &Ground, layer: &Layer, fall: f64) -> Option<String> {
    let water = &ground.site.water_table;
    let is_emptied = |at| fall > layer.top.depth_at(at) - water.depth_at(at) + 0.25 * layer.greatest_thickness;
    extreme_points(&[&layer.top, water], ground.site.extent).any(is_emptied).then(|| {
        item.warning(
            format!(
                "lowers the head well below the top of \"{}\", which is taken to stay saturated, in suction",
                layer.name
            ),
            "Sand would drain instead and load the ground less. Check the head.",
        )
    })
}
