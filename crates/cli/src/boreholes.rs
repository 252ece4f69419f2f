//! `boreholes`, and `init --boreholes`.

use std::path::PathBuf;

use downdrag_engine::check_output;
use downdrag_input::{InputError, suggest};
use downdrag_site_data::draft::{self, Rule};
use downdrag_site_data::logs::{self, FULL_DRIVE, Hole};

use crate::arguments::{Boreholes, Init, Logs};
use crate::commands::{json, print, warn};
use crate::failure::Failure;
use crate::text;

fn read(files: &[PathBuf]) -> Result<Vec<Hole>, Failure> {
    let mut warnings = Vec::new();
    let holes = logs::read_all(files, &mut warnings);
    warn(&warnings);
    Ok(holes?)
}

pub fn show(arguments: &Boreholes) -> Result<(), Failure> {
    let mut holes = read(&arguments.files)?;
    let origin = logs::localise(&mut holes, arguments.origin);
    if arguments.json {
        return print(&json(&holes));
    }
    let origin =
        origin.map(|[north, east]| format!("x runs east and y north from latitude {north:.7}, longitude {east:.7}.\n"));
    print(&holes.iter().map(describe).chain(origin).collect::<Vec<_>>().join("\n"))
}

fn describe(hole: &Hole) -> String {
    let metres = |length: Option<f64>| length.map_or("not given".into(), |length| format!("{length:.2} m"));
    let mut rows = vec![
        ("x, y".to_owned(), format!("{}, {}", metres(hole.x), metres(hole.y))),
        ("Ground level".into(), metres(hole.ground_level)),
        ("Water depth".into(), metres(hole.water_depth)),
    ];
    let mut tests = hole.spt.iter().peekable();
    let mut blows_above = |bottom: f64| {
        let blows = std::iter::from_fn(|| tests.next_if(|test| test.depth < bottom)).map(|test| {
            match test.penetration == FULL_DRIVE {
                true => format!(" {}", test.blows),
                false => format!(" {}/{:.0}mm", test.blows, 1e3 * test.penetration),
            }
        });
        Some(blows.collect::<String>()).filter(|blows| !blows.is_empty()).map(|blows| format!("N:{blows}"))
    };
    for layer in &hole.layers {
        let beds = Some(&layer.interbedded_with).filter(|other| !other.is_empty()).map(|other| format!("with {other}"));
        let parts: Vec<String> =
            [Some(layer.description.clone()), beds, blows_above(layer.bottom)].into_iter().flatten().collect();
        rows.push((format!("to {:6.2} m", layer.bottom), parts.join("  ")));
    }
    rows.extend(blows_above(f64::INFINITY).map(|blows| ("below".into(), blows)));
    text::table(&format!("{} ({})", hole.name, hole.file), &rows)
}

pub fn draft(arguments: &Init) -> Result<(), Failure> {
    let Logs { ref boreholes, holes: ref chosen, origin, bearing_blows, bearing_thickness, thinnest } = arguments.logs;
    let path = arguments.output.clone().unwrap_or_else(|| "draft.toml".into());
    let is_log = boreholes.iter().any(|log| path.exists() && log.canonicalize().ok() == path.canonicalize().ok());
    if is_log {
        return Err(
            InputError::new(format!("{} is one of the logs", path.display()), "Give another name with -o.").into()
        );
    }
    check_output(&path, arguments.force)?;
    let (mut holes, mut warnings) = (read(boreholes)?, Vec::new());
    if let Some(name) = chosen.iter().find(|name| holes.iter().all(|hole| hole.name != **name)) {
        return Err(InputError::new(
            format!("there is no hole \"{name}\""),
            suggest(name, holes.iter().map(|hole| hole.name.as_str())),
        )
        .into());
    }
    holes.retain(|hole| chosen.is_empty() || chosen.contains(&hole.name));
    let model = draft::draft(holes, &Rule { bearing_blows, bearing_thickness, thinnest }, origin, &mut warnings);
    warn(&warnings);
    std::fs::write(&path, model?)?;
    print(&format!(
        "Wrote {}. Its bearing layer starts where N stays at {bearing_blows} or more for {bearing_thickness} m.\n\
         Check its strata, replace every \"?\" and add the building; `downdrag check` finds what is left.\n",
        path.display()
    ))
}
