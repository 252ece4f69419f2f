//! A column's name and unit, as in `Settlement (mm)`, `x [m]`, `load_kN` or `depth/m`.

use crate::text::plain;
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

/// Whether a cell could belong to a row of units under the header.
pub fn is_unit(text: &str) -> bool {
    let text = plain(text);
    matches!(bare(&text), "-" | "yyyy-mm-dd") || units::in_any_case(bare(&text)).is_some()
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
            (at, known(unit).unwrap_or_else(|| if unit == "-" { "" } else { unit }.to_owned()))
        });
        let after_mark =
            || whole.match_indices([' ', '_', '/', ',']).find_map(|(at, _)| Some((at, known(whole[at + 1..].trim())?)));
        let (end, unit) = in_brackets.or_else(after_mark).unwrap_or((whole.len(), String::new()));
        Self { text: text.to_owned(), name: whole[..end].trim().to_owned(), unit }
    }

    pub fn add_unit(&mut self, text: &str) {
        if let (true, Some(unit)) = (self.unit.is_empty(), units::in_any_case(bare(&plain(text)))) {
            self.unit = unit;
        }
    }

    /// With its unit or without.
    pub fn is(&self, name: &str) -> bool {
        let name = key(name);
        !name.is_empty() && (key(&self.name) == name || key(&self.text) == name)
    }

    pub fn any(headings: &[Self], names: &[&str]) -> bool {
        headings.iter().any(|heading| names.iter().any(|name| heading.is(name)))
    }
}
