//! AGS4, the transfer format of the Association of Geotechnical and Geoenvironmental Specialists.

use std::collections::HashMap;

use super::position::degrees;
use super::{FULL_DRIVE, Hole, number};
use crate::text::excerpt;
use crate::units::{self, Kind};
use crate::{DataError, Result};

const GROUPS: [&str; 5] = ["LOCA", "GEOL", "ISPT", "WSTD", "WSTG"];
const DESCRIPTORS: [&str; 5] = ["GROUP", "HEADING", "UNIT", "TYPE", "DATA"];
const SEATING_DRIVE: f64 = 0.15;
const MOST_HEADINGS: usize = 1000;

#[derive(Default)]
struct Group {
    name: String,
    headings: Vec<String>,
    units: Vec<String>,
    /// Each with its line.
    rows: Vec<(usize, Vec<String>)>,
}

struct Record<'a> {
    group: &'a Group,
    cells: &'a [String],
}

fn descriptor(line: &str) -> Option<&'static str> {
    let first = line.split([',', ';', '\t']).next()?.trim().trim_matches('"');
    DESCRIPTORS.into_iter().find(|descriptor| descriptor.eq_ignore_ascii_case(first))
}

pub fn is_ags(text: &str) -> bool {
    let lines = || text.lines().take(200);
    ["GROUP", "HEADING"].iter().all(|&wanted| lines().any(|line| descriptor(line) == Some(wanted)))
        || lines().any(|line| line.starts_with("\"**"))
}

/// Each record is split by itself, so that a stray quotation mark spoils no other.
fn groups(file: &str, text: &str, warnings: &mut Vec<String>) -> Vec<Group> {
    let mut records: Vec<(usize, &str, String)> = Vec::new();
    for (line, written) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        match (descriptor(written), records.last_mut()) {
            (Some(descriptor), _) => records.push((line + 1, descriptor, written.trim().to_owned())),
            // Against the rules, some descriptions hold a line break.
            (None, Some((_, _, record))) => *record += &format!(" {written}"),
            (None, None) => {}
        }
    }
    let mut groups: Vec<Group> = Vec::new();
    for (line, descriptor, record) in records {
        let is_read = groups.last().is_some_and(|group| GROUPS.contains(&group.name.as_str()));
        if descriptor != "GROUP" && !is_read {
            continue;
        }
        let mut cells = split(&record);
        match (descriptor, groups.last_mut()) {
            ("GROUP", _) => groups.push(Group {
                name: cells.first().map(|name| name.to_uppercase()).unwrap_or_default(),
                ..Group::default()
            }),
            ("HEADING", Some(group)) => group.headings = cells.into_iter().take(MOST_HEADINGS).collect(),
            ("UNIT", Some(group)) => group.units = cells,
            ("DATA", Some(group)) => {
                if cells.len() != group.headings.len() {
                    let (hole, has, wants) =
                        (excerpt(cells.first().map_or("", String::as_str)), cells.len(), group.headings.len());
                    warnings.push(format!("{file}:{line}, hole {hole}: the record has {has} fields for {wants} headings; check what was read."));
                    cells.truncate(wants);
                }
                group.rows.push((line, cells));
            }
            _ => {}
        }
    }
    groups
}

/// The fields after the descriptor.
fn split(record: &str) -> Vec<String> {
    let delimiter = record.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(record.len() + 1)
        .from_reader(record.as_bytes());
    let cells = reader.records().next().and_then(|cells| cells.ok()).unwrap_or_default();
    cells
        .iter()
        .skip(1)
        .map(|cell| if cell.starts_with(" \"") { cell.trim().trim_matches('"') } else { cell.trim() }.to_owned())
        .collect()
}

impl Record<'_> {
    fn position(&self, heading: &str) -> Option<usize> {
        self.group.headings.iter().position(|other| other.eq_ignore_ascii_case(heading))
    }

    fn text(&self, heading: &str) -> &str {
        self.position(heading).and_then(|position| self.cells.get(position)).map_or("", String::as_str)
    }

    /// `usual` is the unit of the data dictionary.
    fn length(&self, heading: &str, usual: &str) -> Option<f64> {
        let unit =
            self.group.units.get(self.position(heading)?).filter(|unit| !unit.is_empty()).map_or(usual, String::as_str);
        // Levels are often headed mOD or mAOD.
        let unit = if unit.ends_with("OD") || unit.to_lowercase().ends_with("bgl") {
            "m".into()
        } else {
            units::in_any_case(unit)?
        };
        Some(number(self.text(heading))? * units::factor(&unit, Kind::LENGTH).ok()?)
    }

    fn locate(&self, hole: &mut Hole) {
        let pair = |[x, y]: [&str; 2]| {
            self.length(x, "m").zip(self.length(y, "m")).filter(|&place| place != (0.0, 0.0) || x == "LOCA_LOCX")
        };
        (hole.x, hole.y) = pair(["LOCA_NATE", "LOCA_NATN"]).or_else(|| pair(["LOCA_LOCX", "LOCA_LOCY"])).unzip();
        (hole.latitude, hole.longitude) = (degrees(self.text("LOCA_LAT")), degrees(self.text("LOCA_LON")));
        hole.ground_level = self.length("LOCA_GL", "m").or_else(|| self.length("LOCA_LOCZ", "m"));
    }

    /// The blows and the penetration are those of the test drive, without the seating drive.
    fn test(&self) -> [Option<f64>; 3] {
        let sum = |parts: std::ops::RangeInclusive<u8>, of: &dyn Fn(u8) -> Option<f64>| {
            parts.filter_map(of).reduce(|sum, part| sum + part)
        };
        let increments = sum(3..=6, &|part| number(self.text(&format!("ISPT_INC{part}"))));
        let report = self.text("ISPT_REP").to_lowercase();
        let digits = |text: &str| number(text.trim_start().split(|c: char| !c.is_ascii_digit()).next()?);
        let counts = [
            number(self.text("ISPT_MAIN")),
            increments,
            number(self.text("ISPT_NVAL")),
            report.split_once("n=").and_then(|(_, rest)| digits(rest)),
        ];
        // Some programs fill the fields that they do not use with zeros.
        let blows = counts.into_iter().flatten().reduce(|first, next| if first > 0.0 { first } else { next });
        let driven = |parts| sum(parts, &|part| self.length(&format!("ISPT_PEN{part}"), "mm")).filter(|&sum| sum > 0.0);
        let reported = || Some(1e-3 * digits(report.rsplit_once('/')?.1.split_once("for")?.1)?);
        let whole = self.length("ISPT_NPEN", "mm").filter(|&whole| whole > 0.0);
        // Others give the test drive alone as the whole.
        let is_full = |whole: f64| (whole - FULL_DRIVE).abs() < 1e-6 && number(self.text("ISPT_NVAL")).is_some();
        let rest = || {
            whole
                .filter(|&whole| !is_full(whole))
                .map(|whole| (whole - driven(1..=2).unwrap_or(SEATING_DRIVE)).max(0.0))
        };
        [self.length("ISPT_TOP", "m"), blows, driven(3..=6).or_else(reported).or_else(rest).or(Some(FULL_DRIVE))]
    }
}

pub fn read(file: &str, text: &str, warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    let groups = groups(file, text, warnings);
    if groups.is_empty() {
        return Err(DataError::new(format!("{file} is AGS3, not AGS4"), "Ask for AGS4, or convert it."));
    }
    let (mut holes, mut places, mut tops) = (Vec::<Hole>::new(), HashMap::new(), Vec::new());
    for group in GROUPS.iter().flat_map(|name| groups.iter().filter(move |group| group.name == *name)) {
        for (line, cells) in &group.rows {
            let record = Record { group, cells };
            let name = record.text("LOCA_ID");
            if name.is_empty() {
                warnings.push(format!("{file}:{line}: a {} record names no hole, and is left out.", group.name));
                continue;
            }
            let place = *places.entry(name.to_owned()).or_insert(holes.len());
            if place == holes.len() {
                holes.push(Hole { name: name.to_owned(), file: file.to_owned(), ..Hole::default() });
            } else if group.name == "LOCA" {
                warnings.push(holes[place].warning(format!("line {line} lists it again, and is left out")));
                continue;
            }
            let hole = &mut holes[place];
            match group.name.as_str() {
                "LOCA" => record.locate(hole),
                "GEOL" => {
                    let description = ["GEOL_DESC", "GEOL_GEOL", "GEOL_LEG"]
                        .map(|heading| record.text(heading))
                        .into_iter()
                        .find(|text| !text.is_empty());
                    let bottom = record.length("GEOL_BASE", "m");
                    hole.add_layer(bottom, description.unwrap_or_default(), warnings);
                    tops.extend(record.length("GEOL_TOP", "m").filter(|_| bottom.is_some()).map(|top| (place, top)));
                }
                "ISPT" => hole.add_test(record.test(), warnings),
                // The highest level to which any strike rose.
                _ => {
                    let depths = [hole.water_depth, record.length("WSTD_POST", "m"), record.length("WSTG_DPTH", "m")];
                    hole.water_depth = depths.into_iter().flatten().reduce(f64::min);
                }
            }
        }
    }
    // The records of a group have no order.
    holes.iter_mut().for_each(|hole| hole.layers.sort_by(|a, b| a.bottom.total_cmp(&b.bottom)));
    for (place, top) in tops {
        let layers = &holes[place].layers;
        let next = layers.get(layers.partition_point(|layer| layer.bottom < top - 0.011));
        if top > 0.011 && next.is_none_or(|layer| layer.bottom > top + 0.011) {
            warnings.push(holes[place].warning(format!(
                "a layer starts at {top} m, where none ends; it is taken to start at the bottom of the one above"
            )));
        }
    }
    Ok(holes)
}
