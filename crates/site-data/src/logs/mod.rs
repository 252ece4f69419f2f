//! Boring logs: the Japanese exchange XML, AGS4 and a plain table. Lengths are in m, and depths below the ground.

mod ags;
mod position;
mod table;
mod xml;

use std::path::PathBuf;

use serde::Serialize;

pub use self::position::localise;
use downdrag_input::sheet::marks_gap;
use downdrag_input::units::{self, Kind};
use downdrag_input::{InputError, Result, text};

const MOST_HOLES: usize = 20_000;

/// No site investigation goes deeper; larger values mark a missing one.
const DEEPEST: f64 = 5000.0;

/// The drive that a blow count stands for.
pub const FULL_DRIVE: f64 = 0.3;

/// The count at which a test drive may be stopped short.
const MOST_BLOWS: f64 = 50.0;

/// The N of a test that did not advance, and the most of any.
const REFUSAL: f64 = 300.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Hole {
    pub name: String,
    #[serde(skip)]
    pub file: String,
    /// East and north: on the file's own grid, or else from the origin.
    pub x: Option<f64>,
    pub y: Option<f64>,
    /// In degrees, on WGS 84.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub ground_level: Option<f64>,

    pub water_depth: Option<f64>,
    pub layers: Vec<Logged>,
    pub spt: Vec<Spt>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Logged {
    pub bottom: f64,
    pub description: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub interbedded_with: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spt {
    pub depth: f64,
    pub blows: u32,
    pub penetration: f64,
}

impl Spt {
    /// N: the blows scaled to a full drive. No penetration is a refusal, even with no blows.
    pub fn n_value(&self) -> f64 {
        if self.penetration > 0.0 {
            (f64::from(self.blows) * FULL_DRIVE / self.penetration).min(REFUSAL)
        } else {
            REFUSAL
        }
    }

    /// Nobody stops a drive so short after so few blows, or drives so far.
    fn is_implausible(&self) -> bool {
        let is_short = self.penetration <= 0.05 && (1..25).contains(&self.blows);
        let is_long = self.penetration >= 1.5 && self.blows > 0;
        is_short || is_long || (self.penetration > 0.0 && self.penetration < 1e-3)
    }
}

impl Hole {
    fn warning(&self, problem: impl std::fmt::Display) -> String {
        format!("{}, hole {}: {problem}.", self.file, text::excerpt(&self.name))
    }

    fn add_test(&mut self, [depth, blows, penetration]: [Option<f64>; 3], warnings: &mut Vec<String>) {
        let blows = blows.filter(|blows| (0.0..1e4).contains(blows) && blows.fract() == 0.0);
        match (
            depth.filter(|depth| (0.0..DEEPEST).contains(depth)),
            blows,
            penetration.filter(|drive| (0.0..20.0).contains(drive)),
        ) {
            // Rounding takes away what the change of unit left.
            (Some(depth), Some(blows), Some(drive)) => {
                self.spt.push(Spt { depth, blows: blows as u32, penetration: (drive * 1e6).round() / 1e6 })
            }
            (Some(depth), None, _) => {
                warnings.push(self.warning(format!("the SPT at {depth} m has no blow count, and is left out")))
            }
            (Some(depth), ..) => {
                warnings.push(self.warning(format!("the SPT at {depth} m has no penetration, and is left out")))
            }
            _ => warnings.push(self.warning("an SPT has no depth, and is left out")),
        }
    }

    fn add_layer(&mut self, bottom: Option<f64>, description: &str, warnings: &mut Vec<String>) -> Option<&mut Logged> {
        let Some(bottom) = bottom.filter(|bottom| (0.0..DEEPEST).contains(bottom)) else {
            warnings.push(
                self.warning(format!("the layer {} has no bottom depth, and is left out", text::excerpt(description))),
            );
            return None;
        };
        self.layers.push(Logged { bottom, description: description.trim().to_owned(), ..Logged::default() });
        self.layers.last_mut()
    }

    fn check_drives(&self, warnings: &mut Vec<String>) {
        // A full drive in cm, read as mm. One such test at the limit of blows is an ordinary refusal.
        let is_tenth = |test: &Spt| [0.03, 0.045].contains(&test.penetration);
        let are_tenths = self.spt.iter().all(is_tenth);
        let is_odd = |test: &&Spt| {
            test.is_implausible() || (are_tenths && (self.spt.len() > 1 || f64::from(test.blows) < MOST_BLOWS))
        };
        if let Some(Spt { depth, blows, penetration }) = self.spt.iter().find(is_odd) {
            let drive = (penetration * 1e6).round() / 1e3;
            warnings.push(self.warning(format!(
                "the SPT at {depth} m has {blows} blows over {drive} mm; check the unit of the penetrations, since N is scaled by them"
            )));
        }
        for test in self.spt.iter().filter(|test| test.blows == 0 && test.penetration == 0.0) {
            warnings
                .push(self.warning(format!("the SPT at {} m did not advance, and is taken as a refusal", test.depth)));
        }
    }

    fn tidy(&mut self, warnings: &mut Vec<String>) {
        if !self.layers.is_sorted_by_key(|layer| layer.bottom) {
            warnings.push(self.warning("its layers are not in order of depth, and have been sorted"));
            self.layers.sort_by(|a, b| a.bottom.total_cmp(&b.bottom));
        }
        self.spt.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        self.check_drives(warnings);
        self.ground_level = self.ground_level.filter(|&level| (-999.0..9000.0).contains(&level) && !marks_gap(level));
        let place = self
            .latitude
            .zip(self.longitude)
            .filter(|&(north, east)| north.abs() <= 90.0 && east.abs() <= 360.0 && (north, east) != (0.0, 0.0));
        (self.latitude, self.longitude) = place.unzip();
        (self.x, self.y) = self.x.zip(self.y).filter(|(x, y)| x.hypot(*y) < 1e9).unzip();
        let lacks = [
            (self.ground_level.is_none(), "ground level"),
            (self.x.or(self.latitude).is_none(), "position"),
            (self.layers.is_empty(), "layers"),
        ];
        let lacks: Vec<&str> = lacks.into_iter().filter_map(|(lacks, what)| lacks.then_some(what)).collect();
        if !lacks.is_empty() {
            warnings.push(self.warning(format!("it has no {}", lacks.join(" and no "))));
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text::plain(text).parse().ok().filter(|number: &f64| number.is_finite())
}

/// A dry hole is written as -99.99, 9999.99 and the like.
fn is_water_depth(depth: f64) -> bool {
    (-99.0..999.0).contains(&depth) && depth != 99.99 && !marks_gap(depth)
}

/// Whether a remark says that no water was found, so that a depth of 0 beside it only fills the field.
fn says_dry(remark: &str) -> bool {
    let spaced = format!(" {} ", text::words(&text::plain(remark)).collect::<Vec<_>>().join(" ").to_lowercase());
    let english = ["dry", "none", "no water", "no groundwater", "no ground water", "not encountered", "not observed"];
    let japanese =
        "水位なし 水位無 水なし 水無 認められず 認められな 確認できず 確認できな 確認されず 確認されな 未確認";
    english.iter().any(|words| spaced.contains(&format!(" {words} ")))
        || japanese.split(' ').any(|words| remark.contains(words))
}

/// The blows and the penetration of a drive that ends as `50/75mm`, `50/3"` or `50 for 75mm`. With no unit, the
/// penetration is an `Err` that holds the bare number.
fn short_drive(report: &str) -> Option<(f64, std::result::Result<f64, f64>)> {
    let report = text::plain(report).to_lowercase().replace("blows", "");
    let (before, after) = report.rsplit_once("for").or_else(|| report.rsplit_once('/'))?;
    let blows = number(before.trim_end().rsplit(|c: char| !c.is_ascii_digit()).next()?)?;
    let (drive, rest) = units::split_number(after)?;
    let size = match rest.split([')', ' ']).next()? {
        // 5/7/9 and (3/12) are counts.
        "" if report.contains("for") || !before.contains(['/', '(', ',']) => return Some((blows, Err(drive))),
        "\"" => "in",
        unit => Some(unit).filter(|unit| !unit.is_empty())?,
    };
    Some((blows, Ok(drive * units::factor(size, Kind::LENGTH).ok()?)))
}

/// The format is told by the content. XML of another kind, as a delivery has beside its logs, gives a warning and no hole.
pub fn parse(name: &str, bytes: &[u8], warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    let mut doubts = Vec::new();
    let text = text::decode(name, bytes, &mut doubts).unwrap_or_default();
    let mut holes = if text.trim_start().starts_with('<') {
        warnings.extend(doubts);
        xml::read(name, &text, warnings)?.into_iter().collect()
    } else if ags::is_ags(&text) {
        warnings.extend(doubts);
        ags::read(name, &text, warnings)?
    } else {
        table::read(name, bytes, warnings)?
    };
    if holes.len() > MOST_HOLES {
        return Err(InputError::new(format!("{name} has more than {MOST_HOLES} holes"), "Keep those of one site."));
    }
    holes.iter_mut().for_each(|hole| hole.tidy(warnings));
    Ok(holes)
}

pub fn read_all(paths: &[PathBuf], warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    let mut holes = Vec::new();
    for path in paths {
        holes.extend(parse(&path.display().to_string(), &text::read(path)?, warnings)?);
    }
    let none = || {
        InputError::new(
            format!("{} holds no boring log", paths[0].display()),
            "Give boring-exchange XML (BED*.XML), AGS4 or a table of logs.",
        )
    };
    if holes.is_empty() { Err(none()) } else { Ok(holes) }
}
