//! AGS4, the transfer format of the Association of Geotechnical and Geoenvironmental Specialists.

use std::collections::{HashMap, HashSet};

use super::position::degrees;
use super::{FULL_DRIVE, Hole, MOST_BLOWS, is_water_depth, number, says_dry, short_drive};
use downdrag_input::sheet::marks_gap;
use downdrag_input::text::excerpt;
use downdrag_input::units::{self, Kind};
use downdrag_input::{InputError, Result};

const GROUPS: [&str; 5] = ["LOCA", "GEOL", "ISPT", "WSTD", "WSTG"];
const DESCRIPTORS: [&str; 5] = ["GROUP", "HEADING", "UNIT", "TYPE", "DATA"];
const SEATING_DRIVE: f64 = 0.15;
/// The count at which a seating drive is stopped short.
const MOST_SEATING_BLOWS: f64 = 25.0;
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
        let unit = units::without_datum(unit).or_else(|| units::in_any_case(unit))?;
        // A coordinate may be any number.
        let is_place = ["LOCA_NATE", "LOCA_NATN", "LOCA_LOCX", "LOCA_LOCY"].contains(&heading);
        let written = self.number(heading).filter(|&written| is_place || !marks_gap(written))?;
        Some(written * units::factor(&unit, Kind::LENGTH).ok()?)
    }

    fn number(&self, heading: &str) -> Option<f64> {
        number(self.text(heading))
    }

    fn locate(&self, hole: &mut Hole) {
        (hole.latitude, hole.longitude) = (degrees(self.text("LOCA_LAT")), degrees(self.text("LOCA_LON")));
        let is_on_globe = hole.latitude.zip(hole.longitude).is_some_and(|place| place != (0.0, 0.0));
        let pair = |x, y| self.length(x, "m").zip(self.length(y, "m"));
        // Zeros may only fill the fields; but a hole with no other position may stand at the origin of a local grid.
        let national = pair("LOCA_NATE", "LOCA_NATN").filter(|&place| place != (0.0, 0.0));
        let local = pair("LOCA_LOCX", "LOCA_LOCY").filter(|&place| place != (0.0, 0.0) || !is_on_globe);
        (hole.x, hole.y) = national.or(local).unzip();
        hole.ground_level = self.length("LOCA_GL", "m").or_else(|| self.length("LOCA_LOCZ", "m"));
    }

    /// The N that the record states.
    fn stated_n(&self) -> Option<f64> {
        let report = self.text("ISPT_REP").to_lowercase().replace(" =", "=");
        let reported = || number(report.split_once("n=")?.1.trim_start().split(|c: char| !c.is_ascii_digit()).next()?);
        first_count([self.number("ISPT_NVAL"), reported()])
    }

    fn blows(&self, increments: &[u8]) -> Option<f64> {
        increments.iter().filter_map(|part| self.number(&format!("ISPT_INC{part}"))).reduce(|sum, part| sum + part)
    }

    fn driven(&self, increments: &[u8]) -> Option<f64> {
        let parts = increments.iter().filter_map(|part| self.length(&format!("ISPT_PEN{part}"), "mm"));
        Some(parts.sum()).filter(|&sum| sum > 0.0)
    }

    /// Those of the seating drive and of the test drive: two and four of 75 mm, or one and two of 150 mm.
    fn increments(&self, whole: Option<f64>) -> [&'static [u8]; 2] {
        let has_second = self.blows(&[2]).is_some_and(|blows| blows > 0.0);
        let are_long = match self.driven(&[1]) {
            Some(first) => first > 0.1 && (has_second || self.driven(&[2]).is_some()),
            None => {
                let adds_up = self.blows(&[2, 3]) == first_count([self.number("ISPT_MAIN"), self.stated_n()]);
                let are_three = self.blows(&[4, 5, 6]).is_none_or(|blows| blows == 0.0);
                has_second && are_three && (adds_up || whole.is_some_and(|whole| whole > FULL_DRIVE))
            }
        };
        if are_long { [&[1], &[2, 3]] } else { [&[1, 2], &[3, 4, 5, 6]] }
    }

    /// The blows and the penetration of the test drive, without the seating drive.
    fn drive(&self) -> (Option<f64>, f64) {
        let whole = self.length("ISPT_NPEN", "mm").filter(|&whole| whole > 0.0);
        let ([seating, main], stated) = (self.increments(whole), self.stated_n());
        let (seated, short) = (self.driven(seating).unwrap_or(SEATING_DRIVE), short_drive(self.text("ISPT_REP")));
        let counted = first_count([self.number("ISPT_MAIN"), self.blows(main)]);
        let seating_blows = first_count([self.number("ISPT_SEAT"), self.blows(seating)]).unwrap_or(0.0);
        let never_began = counted.is_none_or(|blows| blows == 0.0)
            && self.driven(main).is_none()
            && whole.map_or(stated.is_none_or(|n| n == 0.0) && short.is_none(), |whole| whole <= seated + 1e-6);
        if never_began && seating_blows >= MOST_SEATING_BLOWS {
            return (Some(0.0), 0.0);
        }
        let blows = first_count([counted, short.map(|short| short.0), stated]);
        let rest = whole.map(|whole| {
            // Some give the test drive alone as the whole. Only a test at the limit of blows is stopped half way.
            let is_full = (whole - FULL_DRIVE).abs() < 0.006
                && short.is_none()
                && (stated.is_some() || blows.is_some_and(|blows| blows < MOST_BLOWS));
            let sank = blows == Some(0.0) && seating_blows == 0.0 && whole <= seated;
            // Less than 1 mm is in the wrong unit, and is kept for the warning.
            if is_full || sank || whole < 1e-3 { whole } else { (whole - seated).max(0.0) }
        });
        let reported = short.map(|(_, drive)| drive);
        let in_millimetres = reported.and_then(|drive| drive.err()).map(|drive| 1e-3 * drive);
        (
            blows,
            self.driven(main)
                .or(reported.and_then(|drive| drive.ok()))
                .or(rest)
                .or(in_millimetres)
                .unwrap_or(FULL_DRIVE),
        )
    }

    fn add_test(&self, hole: &mut Hole, warnings: &mut Vec<String>) {
        let (depth, (blows, drive)) = (self.length("ISPT_TOP", "m"), self.drive());
        if let (Some(depth), Some(blows), Some(stated)) = (depth, blows, self.stated_n())
            && stated > 0.0
            && stated != blows
            && (drive - FULL_DRIVE).abs() < 0.006
        {
            warnings.push(
                hole.warning(format!("the SPT at {depth} m states N = {stated}, but its {blows} blows are used")),
            );
        }
        hole.add_test([depth, blows, Some(drive)], warnings);
    }
}

/// Some programs fill the fields that they do not use with zeros.
fn first_count<const N: usize>(counts: [Option<f64>; N]) -> Option<f64> {
    counts.into_iter().flatten().reduce(|first, next| if first > 0.0 { first } else { next })
}

/// The holes of which a remark says that no water was found.
fn dry_holes(groups: &[Group]) -> HashSet<String> {
    let records = groups.iter().flat_map(|group| group.rows.iter().map(move |(_, cells)| Record { group, cells }));
    records
        .filter(|record| ["LOCA_REM", "WSTG_REM", "WSTD_REM"].iter().any(|remark| says_dry(record.text(remark))))
        .map(|record| record.text("LOCA_ID").to_owned())
        .collect()
}

pub fn read(file: &str, text: &str, warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    let groups = groups(file, text, warnings);
    if groups.is_empty() {
        return Err(InputError::new(format!("{file} is AGS3, not AGS4"), "Ask for AGS4, or convert it."));
    }
    let (mut holes, mut places, mut tops) = (Vec::<Hole>::new(), HashMap::new(), Vec::new());
    let dry = dry_holes(&groups);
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
                "ISPT" => record.add_test(hole, warnings),
                // The highest level to which any strike rose.
                _ => {
                    let depths = ["WSTD_POST", "WSTG_DPTH"].into_iter().filter_map(|depth| record.length(depth, "m"));
                    let found = depths.filter(|&depth| is_water_depth(depth) && !(depth == 0.0 && dry.contains(name)));
                    hole.water_depth = found.chain(hole.water_depth).reduce(f64::min);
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
