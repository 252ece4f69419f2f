//! The text of a draft.

use super::place;
use super::soil::Soil;
use super::strata::{Rule, Stratum, depth_of};
use crate::logs::Hole;
use downdrag_input::text::excerpt;

const BEARING: &str = "bearing";

fn round(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn level(hole: &Hole) -> f64 {
    hole.ground_level.unwrap_or(0.0)
}

/// A TOML string.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace(char::is_control, " ").replace('\\', "\\\\").replace('"', "\\\""))
}

fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)])
}

pub fn model(holes: &[Hole], rule: &Rule, origin: Option<[f64; 2]>, warnings: &mut Vec<String>) -> String {
    let mut strata = rule.strata(holes);
    let mut names: Vec<String> = Vec::new();
    for (number, stratum) in strata.iter().enumerate() {
        let like = |strata: &[Stratum]| strata.iter().filter(|other| other.soil == stratum.soil).count();
        names.push(if like(&strata) > 1 {
            format!("{}{}", stratum.soil.name(), like(&strata[..=number]))
        } else {
            stratum.soil.name().into()
        });
    }
    let tops = holes.iter().enumerate().filter_map(|(number, hole)| {
        Some((number, [rule.bearing_top(hole)?, depth_of(hole).max(hole.spt.last()?.depth) + 0.01]))
    });
    let found: Vec<_> = tops.collect();
    for (hole, [top, _]) in found.iter().map(|&(hole, depths)| (&holes[hole], depths)) {
        let below = || hole.spt.iter().filter(|test| test.depth > top);
        if let Some(weak) = below()
            .min_by(|a, b| a.n_value().total_cmp(&b.n_value()))
            .filter(|test| test.n_value() < rule.bearing_blows / 2.0)
        {
            warnings.push(format!(
                "hole {} has N = {:.0} at {} m, under the top of the bearing layer.",
                excerpt(&hole.name),
                weak.n_value(),
                weak.depth
            ));
        } else if depth_of(hole) - top < rule.bearing_thickness - 1.0 {
            warnings.push(format!(
                "hole {} ends only {:.1} m into the bearing layer.",
                excerpt(&hole.name),
                depth_of(hole) - top
            ));
        }
    }
    if found.is_empty() {
        warnings.push(format!(
            "no hole has a bearing layer with N of {} or more. --bearing-blows changes that rule.",
            rule.bearing_blows
        ));
    } else {
        strata.push(Stratum { soil: Soil::Unknown, found });
        names.push(BEARING.into());
    }
    let base = bounds(holes.iter().map(|hole| level(hole) - depth_of(hole)))[0].ceil() - 1.0;
    let layers = strata
        .iter()
        .zip(&names)
        .enumerate()
        .map(|(number, (stratum, name))| layer(stratum, name, holes, (number + 1 == names.len()).then_some(base)));
    let logs = (0..holes.len()).map(|hole| borehole(hole, &holes[hole], &strata, &names));
    [head(holes, rule, origin, base), layers.collect(), rest(&names[names.len() - 1]), logs.collect()].concat()
}

fn head(holes: &[Hole], rule: &Rule, origin: Option<[f64; 2]>, base: f64) -> String {
    let Rule { bearing_blows, bearing_thickness, thinnest } = rule;
    let depth = bounds(holes.iter().map(level))[1] - base;
    let [x, y] = [0, 1].map(|axis| {
        let [low, high] = bounds(holes.iter().map(|hole| place(hole)[axis]));
        [(low - depth).floor(), (high + depth).ceil()]
    });
    let size = ((x[1] - x[0]).max(y[1] - y[0]) / 12.0).ceil();
    let levels: Vec<f64> = holes.iter().filter_map(|hole| Some(level(hole) - hole.water_depth?)).collect();
    let water = match (bounds(levels.iter().copied()).map(round), levels.len()) {
        (_, 0) => "\"?\" # a depth, or { level = ... }; no log has a reading".into(),
        ([low, high], count) => format!(
            "{{ level = {} }} # the mean of {count} reading(s), from {low} to {high}",
            round(levels.iter().sum::<f64>() / count as f64)
        ),
    };
    let origin = origin
        .map(|[north, east]| format!("# x runs east and y north from latitude {north:.7}, longitude {east:.7}.\n"))
        .unwrap_or_default();
    let ground = if holes[0].ground_level.is_some() {
        "\"boreholes\""
    } else {
        "0 # no log gives one, so the ground is taken as level"
    };
    format!(
        r#"# A draft from {} boring log(s). Replace every "?", check the strata against the logs, and add the building.
#
# The bearing layer starts where N first stays at {bearing_blows} or more for {bearing_thickness} m, or to the end of the hole.
# Above it, layers are classed by their descriptions, with silt as clay and gravel as sand. Beds under {thinnest} m thick, peat
# apart, have joined a neighbour. --bearing-blows, --bearing-thickness and --thinnest change these rules.
format = 1
title = "Draft"

{origin}[site] # it reaches as far past the holes as it is deep
x = [{}, {}]
y = [{}, {}]
ground_level = {ground}
water_table = {water}

[mesh]
size = [{size}, {size}, {}]
"#,
        holes.len(),
        x[0],
        x[1],
        y[0],
        y[1],
        (depth / 15.0).ceil()
    )
}

/// `base` is given for the last.
fn layer(stratum: &Stratum, name: &str, holes: &[Hole], base: Option<f64>) -> String {
    let (mut blows, mut described) = (Vec::new(), Vec::new());
    for &(hole, [top, bottom]) in &stratum.found {
        blows.extend(
            holes[hole].spt.iter().filter(|test| (top..bottom).contains(&test.depth)).map(|test| test.n_value()),
        );
        let tops = [0.0].into_iter().chain(holes[hole].layers.iter().map(|layer| layer.bottom));
        for (layer, _) in
            holes[hole].layers.iter().zip(tops).filter(|(layer, from)| layer.bottom > top && *from < bottom)
        {
            let description = excerpt(&layer.description.replace(char::is_control, " "));
            described.extend((described.len() < 6 && !described.contains(&description)).then_some(description));
        }
    }
    blows.sort_by(f64::total_cmp);
    let tests = blows.last().map_or("No SPT".into(), |most| {
        format!("N from {:.0} to {most:.0}, median {:.0}", blows[0], blows[blows.len() / 2])
    });
    let bottom = base.map_or("\"boreholes\"".into(), |base| {
        format!("{{ level = {base} }} # the rigid base, just under the deepest hole")
    });
    let material = match stratum.soil {
        Soil::Clay | Soil::Peat => {
            "model = \"soft_clay\"\ncompression_index = \"?\"\nswelling_index = \"?\"\nvoid_ratio = \"?\"\nfriction_angle = \"?\" # in deg\n\
             overconsolidation_ratio = \"?\" # or yield_stress; add creep_index for creep"
        }
        Soil::Fill | Soil::Sand => {
            "model = \"mohr_coulomb\"\nyoung_modulus = \"?\" # in MPa, say\nfriction_angle = \"?\" # in deg"
        }
        Soil::Rock | Soil::Unknown => "model = \"elastic\"\nyoung_modulus = \"?\" # in MPa, say",
    };
    format!(
        "\n# In {} of {} hole(s). {tests}. Logged as {}.\n[[layer]]\nname = \"{name}\"\nbottom = {bottom}\nunit_weight = \"?\" # total, in kN/m3, say\n\
         permeability = \"?\" # in m/s, say; or consolidation_coefficient\n\n[layer.material]\n{material}\npoisson_ratio = \"?\"\n",
        stratum.found.len(),
        holes.len(),
        described.join(", ")
    )
}

fn rest(lowest: &str) -> String {
    format!(
        r#"
[drainage]
top = "drained"
base = "sealed"

[[load]]
kind = "drawdown"
layer = "{lowest}"
head = "?" # the fall in m, or a record: {{ file = "well.csv", reading = "depth" }}

[time]
end = "?" # such as "30 year"

# [pile_type.main]
# diameter = "?"
# young_modulus = "?"
# length = {{ into = "{lowest}", by = "?" }}
# shaft = {{ law = "effective_stress", beta = "?", yield_slip = "?" }}
# tip = {{ law = "spt", blows = "?", yield_settlement = "?" }}
#
# [[pile]]
# file = "piles.csv" # name, x (m), y (m)
# type = "main"
"#
    )
}

fn borehole(number: usize, hole: &Hole, strata: &[Stratum], names: &[String]) -> String {
    let here: Vec<Option<f64>> = strata
        .iter()
        .map(|stratum| stratum.found.iter().find(|found| found.0 == number).map(|found| found.1[1]))
        .collect();
    // The hole ends in the last stratum that it has. One above that which it lacks has no thickness here.
    let (last, mut depth) = (here.iter().rposition(Option::is_some).unwrap_or(0), 0.0);
    let bottom = |(name, bottom): (&String, &Option<f64>)| {
        depth = bottom.unwrap_or(depth);
        format!("{name} = {}", round(depth))
    };
    let bottoms: Vec<String> = names.iter().zip(&here).take(last).map(bottom).collect();
    let tests: Vec<String> =
        hole.spt.iter().map(|test| format!("[{}, {:.0}],", round(test.depth), test.n_value())).collect();
    let tests: String = tests.chunks(9).map(|line| format!("\n  {}", line.join(" "))).collect();
    let [x, y] = place(hole).map(round);
    format!(
        "\n[[borehole]]\nname = {}\nat = [{x}, {y}]\nground_level = {}\ndepth = {}\nbottoms = {{ {} }}\nspt = [{tests}\n]\n",
        quoted(&hole.name),
        round(level(hole)),
        round(depth_of(hole)),
        bottoms.join(", ")
    )
}
