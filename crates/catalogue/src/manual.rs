//! The catalogue as the tables in `docs/results.md`.

use crate::field::{FIELDS, Support};
use crate::history::HISTORIES;

fn unit(units: &str) -> String {
    if units == "1" { "-".into() } else { units.replace('*', " ") }
}

pub fn history_table() -> String {
    let mut table = String::from("| Dataset | Axes | Unit | Meaning |\n|---|---|---|---|\n");
    for quantity in HISTORIES {
        let axes: Vec<&str> = quantity.axes.iter().map(|axis| axis.name()).collect();
        table += &format!(
            "| `{}` | {} | {} | {} |\n",
            quantity.path,
            axes.join(", "),
            unit(quantity.units),
            quantity.meaning
        );
    }
    table
}

pub fn field_table() -> String {
    let mut table = String::from("| Field | On | Unit | Meaning |\n|---|---|---|---|\n");
    for field in FIELDS {
        let support = match field.support {
            Support::Points => "points",
            Support::Bricks => "bricks",
            Support::Lines => "lines",
            Support::Slabs => "slabs",
        };
        table += &format!("| `{}` | {support} | {} | {} |\n", field.name, unit(field.units), field.meaning);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `UPDATE_MANUAL=1`, this writes the tables into the manual first.
    #[test]
    fn the_manual_has_the_tables_of_the_catalogue() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/results.md");
        let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let mut wanted = page.clone();
        for table in [history_table(), field_table()] {
            let start = wanted.find(table.lines().next().unwrap()).expect("the page has the table's header");
            let length = wanted[start..].find("\n\n").expect("a blank line follows the table") + 1;
            wanted.replace_range(start..start + length, &table);
        }
        if std::env::var_os("UPDATE_MANUAL").is_some() {
            return std::fs::write(path, wanted).unwrap();
        }
        assert!(page == wanted, "docs/results.md is out of date. Run this test with UPDATE_MANUAL=1.");
    }
}
