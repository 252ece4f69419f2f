//! Checks on a file as a whole, before its keys are read: values that are still to be supplied, and counts.

use downdrag_site_data::draft::{MOST_HOLES, UNSUPPLIED};

use crate::error::Result;
use crate::reader::{Item, Table};

/// The longest that lists under these keys may be. Each entry is checked against the others.
const MOST: [(&[&str], usize); 4] = [
    (&["layer", "fill", "axis"], 200),
    (&["borehole"], MOST_HOLES),
    (&["stage", "load", "drain", "measurement", "shaft", "polygon", "x", "y", "storey_heights", "points"], 2000),
    (&["pile", "probe", "joint", "member", "cap", "alternative"], 20_000),
];

const MOST_KEYS: usize = 2000;

pub fn check(root: &Table) -> Result<()> {
    let mut unsupplied = Vec::new();
    walk(&root.item, "", &mut unsupplied)?;
    let Some(first) = unsupplied.first() else { return Ok(()) };
    let others =
        if unsupplied.len() > 1 { format!(", and so are {} more values", unsupplied.len() - 1) } else { String::new() };
    Err(first.error(
        format!("is still to be supplied{others}"),
        format!("Replace every \"{UNSUPPLIED}\" with a value from your tests or your judgement."),
    ))
}

fn walk<'a>(item: &Item<'a>, key: &str, unsupplied: &mut Vec<Item<'a>>) -> Result<()> {
    let at_most = |count: usize, most: usize| {
        item.ensure(count <= most, &format!("has {count} entries, and the most is {most}"), "Keep those that matter.")
    };
    if item.is_table() {
        let table = item.open_table()?;
        at_most(table.entries().count(), MOST_KEYS)?;
        table.entries().try_for_each(|(key, item)| walk(&item, key, unsupplied))?;
    } else if item.is_list() {
        let items = item.list()?;
        at_most(
            items.len(),
            MOST.iter()
                .find(|(keys, _)| keys.contains(&key))
                .map_or(downdrag_site_data::sheet::MOST_ROWS, |limit| limit.1),
        )?;
        items.iter().try_for_each(|item| walk(item, "", unsupplied))?;
    } else if item.as_text() == Some(UNSUPPLIED) && !["name", "title", "note"].contains(&key) {
        unsupplied.push(item.clone());
    }
    Ok(())
}
