//! The boring-exchange XML of Japan's Ministry of Land, Infrastructure, Transport and Tourism.

use roxmltree::{Document, Node, ParsingOptions};

use super::position::from_tokyo_datum;
use super::{FULL_DRIVE, Hole, is_water_depth, number, says_dry};
use downdrag_input::text::plain;
use downdrag_input::{InputError, Result};

const MOST_NODES: u32 = 2_000_000;

/// The element of a layer and those of its bottom and its name, in versions 4, 3, 2 and 1.
const LAYERS: [[&str; 3]; 4] = [
    ["工学的地質区分名現場土質名", "下端深度", "工学的地質区分名現場土質名"],
    ["岩石土区分", "下端深度", "岩石土名"],
    ["土質岩種区分", "下端深度", "土質岩種区分1"],
    ["地質区分", "深度", "地質名称1"],
];

fn all<'a>(within: Node<'a, 'a>, name: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    within.descendants().filter(move |node| node.has_tag_name(name))
}

fn content(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|node| node.text()).collect::<String>().trim().to_owned()
}

/// A record's fields carry its name before their own.
fn field(record: Node, name: &str) -> String {
    let name = format!("{}_{name}", record.tag_name().name());
    record.children().find(|node| node.has_tag_name(name.as_str())).map(content).unwrap_or_default()
}

/// Programs that write these files leave control characters and bare signs in free text.
fn mended(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        match c {
            '&' if !["amp;", "lt;", "gt;", "quot;", "apos;", "#"].iter().any(|entity| rest.starts_with(entity)) => {
                mended += "&amp;"
            }
            '<' if !rest.starts_with(|c: char| c.is_alphabetic() || "/!?_".contains(c)) => mended += "&lt;",
            _ if c.is_control() && !"\n\t".contains(c) => {}
            _ => mended.push(c),
        }
    }
    mended
}

pub fn read(file: &str, text: &str, warnings: &mut Vec<String>) -> Result<Option<Hole>> {
    if text.contains("<!ENTITY") {
        return Err(InputError::new(
            format!("{file} declares XML entities, which are never expanded"),
            "Remove them; a boring log needs none.",
        ));
    }
    // With no resolver, nothing outside the file is ever opened.
    let options = || ParsingOptions { allow_dtd: true, nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    let spare;
    let document = match Document::parse_with_options(text.trim_start(), options()) {
        Ok(document) => document,
        Err(error) => {
            spare = mended(text.trim_start());
            let broken = |_| {
                InputError::new(
                    format!("{file} is not well-formed XML: {error}"),
                    "Mend it there, or ask for the file again.",
                )
            };
            let document = Document::parse_with_options(&spare, options()).map_err(broken)?;
            warnings.push(format!("{file} is not well-formed XML ({error}); stray characters were passed over."));
            document
        }
    };
    let root = document.root_element();
    if !root.has_tag_name("ボーリング情報") {
        warnings.push(format!("{file} is passed over: it holds <{}>, not a boring log.", root.tag_name().name()));
        return Ok(None);
    }
    let first = |name| all(root, name).next().map(content).unwrap_or_default();
    let name = Some(first("ボーリング名")).filter(|name| !name.is_empty()).unwrap_or_else(|| file.to_owned());
    let mut hole =
        Hole { name, file: file.to_owned(), ground_level: number(&first("孔口標高")), ..Hole::default() };
    let angle = |names: [&'static str; 3]| {
        let [degrees, minutes, seconds] = names.map(|name| number(&first(name)));
        Some(degrees? + minutes? / 60.0 + seconds? / 3600.0)
    };
    let place = angle(["緯度_度", "緯度_分", "緯度_秒"]).zip(angle(["経度_度", "経度_分", "経度_秒"]));
    let is_tokyo = number(&first("測地系")) == Some(0.0) && place != Some((0.0, 0.0));
    (hole.latitude, hole.longitude) =
        place.map(|(north, east)| if is_tokyo { from_tokyo_datum(north, east) } else { (north, east) }).unzip();
    let header = all(root, "ボーリング基本情報").flat_map(|header| header.children());
    let mut leans = header
        .filter(|node| node.has_tag_name("掘進角度") || node.has_tag_name("角度"))
        .filter_map(|node| number(&content(node)));
    if let Some(lean) = leans.find(|lean| lean.abs() > 5.0) {
        warnings.push(hole.warning(format!(
            "it is logged as {lean} degrees off the vertical, but its depths are taken as they stand"
        )));
    }
    for [element, bottom, name] in LAYERS {
        for record in all(root, element).filter(|record| has_content(*record)) {
            if let Some(layer) = hole.add_layer(number(&field(record, bottom)), &field(record, name), warnings) {
                layer.interbedded_with = field(record, "土質岩種区分2");
            }
        }
        if !hole.layers.is_empty() {
            break;
        }
    }
    read_tests(root, &mut hole, warnings);
    hole.water_depth = all(root, "孔内水位").find_map(|record| {
        let is_dry = record.children().any(|field| says_dry(&content(field)));
        number(&field(record, "孔内水位")).filter(|&depth| is_water_depth(depth) && !(is_dry && depth == 0.0))
    });
    Ok(Some(hole))
}

fn has_content(record: Node) -> bool {
    record.children().any(|field| !content(field).is_empty())
}

fn read_tests(root: Node, hole: &mut Hole, warnings: &mut Vec<String>) {
    let version = root.attribute("DTD_version").map(plain).unwrap_or_default();
    if !["2.00", "2.01", "2.10", "3.00", "4.00"].contains(&version.as_str()) {
        warnings.push(
            hole.warning(format!(
                "its DTD version, \"{version}\", is none of 2.10, 3.00 and 4.00; check what was read"
            )),
        );
    }
    let in_millimetres =
        number(&version).map_or_else(|| all(root, LAYERS[0][0]).next().is_some(), |version| version >= 4.0);
    let (unit, drives) =
        if in_millimetres { (1e-3, ["0_100", "100_200", "200_300"]) } else { (1e-2, ["0_10", "10_20", "20_30"]) };
    for record in all(root, "標準貫入試験").filter(|record| has_content(*record)) {
        let total = |what: &str| {
            let parts = drives.iter().filter_map(|drive| number(&field(record, &format!("{drive}{what}"))));
            number(&field(record, &format!("合計{what}"))).or_else(|| parts.reduce(|sum, part| sum + part))
        };
        let says = |word| ["合計打撃回数", "備考"].iter().any(|name| field(record, name).contains(word));
        // The rods sank under their own weight or the hammer's; or they would not go in at all.
        let (sank, refused) = (says("自沈"), says("貫入不能"));
        let blows = total("打撃回数").or((sank || refused).then_some(0.0));
        let drive = match total("貫入量").map(|drive| unit * drive) {
            Some(0.0) if sank && blows == Some(0.0) => Some(FULL_DRIVE),
            _ if refused && !sank && blows == Some(0.0) => Some(0.0),
            drive => drive.or(refused.then_some(0.0)),
        };
        hole.add_test([number(&field(record, "開始深度")), blows, drive], warnings);
    }
}
