//! A column's name and unit, as in `Settlement (mm)`, `x [m]`, `load_kN` or `depth/m`.

use crate::text::{plain, words};
use crate::units;

#[derive(Clone, Debug)]
pub struct Heading {
    /// As it was written.
    pub text: String,
    pub name: String,
    pub unit: String,
}

/// Case, spaces and punctuation do not count.
fn key(text: &str) -> String {
    plain(text).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

fn bare(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "()[]".contains(c))
}

/// Tells whether a cell could belong to a row of units under the header.
pub fn is_unit(text: &str) -> bool {
    let text = plain(text);
    let lower = bare(&text).to_lowercase();
    let is_count = ["blows", "blow", "bpf", "回"].contains(&lower.split('/').next().unwrap_or_default().trim());
    is_count || matches!(lower.as_str(), "-" | "yyyy-mm-dd" | "hh:mm" | "hh:mm:ss") || unit_of(&text).is_some()
}

fn unit_of(cell: &str) -> Option<String> {
    units::in_any_case(bare(cell)).or_else(|| units::without_datum(bare(cell)))
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let whole = plain(text.get(..text.floor_char_boundary(200)).unwrap_or_default());
        let is_shouted = whole == whole.to_uppercase() || whole == whole.to_lowercase();
        let known = |unit: &str| {
            units::in_any_case(unit).filter(|cased| {
                is_shouted || cased == unit || unit.get(1..).is_some_and(|rest| rest == rest.to_lowercase())
            })
        };
        let in_brackets = whole.ends_with([')', ']']).then(|| whole.rfind(['(', '['])).flatten().map(|at| {
            let unit = bare(&whole[at..]);
            let read = known(unit).or_else(|| units::without_datum(unit));
            (at, read.unwrap_or_else(|| if unit == "-" { "" } else { unit }.to_owned()))
        });
        let after_mark =
            || whole.match_indices([' ', '_', '/', ',']).find_map(|(at, _)| Some((at, known(whole[at + 1..].trim())?)));
        // Japanese leaves no space before a unit.
        let after_script = || {
            let at = whole.trim_end_matches(|c: char| c.is_ascii()).len();
            whole[..at].ends_with(|c: char| c > '\u{3000}').then(|| Some((at, known(&whole[at..])?)))?
        };
        let within = || {
            whole.match_indices(['(', '[']).find_map(|(at, _)| {
                let (unit, rest) = whole[at + 1..].split_once([')', ']'])?;
                Some((format!("{} {}", whole[..at].trim(), rest.trim()), known(unit.trim())?))
            })
        };
        let at_end = in_brackets.or_else(after_mark).or_else(after_script);
        let (name, unit) = at_end
            .map(|(end, unit)| (whole[..end].to_owned(), unit))
            .or_else(within)
            .unwrap_or_else(|| (whole.clone(), String::new()));
        Self { text: text.to_owned(), name: name.trim().to_owned(), unit }
    }

    /// Tells whether a length other than the metre may be named in it. `CM-1` could as well be a well, so it is not
    /// read.
    pub(super) fn hints_at_unit(&self) -> bool {
        let text = plain(&self.text);
        let is_length = |word: &str| {
            let lower = word.to_lowercase();
            ["ft", "foot", "inch", "inches"].contains(&lower.as_str())
                || word.ends_with("Ft")
                || ["cm", "mm", "feet"].iter().any(|unit| lower.ends_with(unit))
                || units::without_datum(word).is_some_and(|unit| unit != "m")
        };
        words(&text).any(is_length)
            || ["centimet", "millimet", "センチ", "ミリ"].iter().any(|unit| text.to_lowercase().contains(unit))
    }

    pub fn add_unit(&mut self, text: &str) {
        if let (true, Some(unit)) = (self.unit.is_empty(), unit_of(&plain(text))) {
            self.unit = unit;
        }
    }

    /// Tells whether the heading is this `name`, with or without a unit.
    pub fn is(&self, name: &str) -> bool {
        let name = key(name);
        !name.is_empty() && (key(&self.name) == name || key(&self.text) == name)
    }

    pub fn any(headings: &[Self], names: &[&str]) -> bool {
        headings.iter().any(|heading| names.iter().any(|name| heading.is(name)))
    }
}
