//! From tables of keys to JSON Schema. Nothing is shared by `$ref`, beside which draft 7 ignores a description.

use serde_json::{Map, Value, json};

use crate::keys::{FILE, Key, Keys, LENGTH, Shape, TaggedKeys};
use crate::units::Kind;

/// The readers fold full-width and other such characters into ASCII. No pattern can, so such text is let through.
const NOT_ASCII: &str = r"[^\x00-\x7F]";

const NUMBER_FIRST: &str = r"^\s*[-+.0-9]";

/// This pattern follows the first character of a number.
const THEN_UNIT: &str = r"[-+.0-9eE]*(\s+\S|[^-+.0-9eE\s])";

/// Gives the JSON Schema, in draft 7, of a file with these keys.
pub fn json_schema(title: &str, keys: &Keys) -> Value {
    merged([json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title }), table(&keys.all())])
}

fn merged(parts: impl IntoIterator<Item = Value>) -> Value {
    Value::Object(parts.into_iter().filter_map(|part| part.as_object().cloned()).flatten().collect())
}

fn of_shape(shape: &Shape) -> Value {
    match *shape {
        Shape::Anything => json!({}),
        Shape::Text | Shape::Date | Shape::TimeOrDate => json!({ "type": "string" }),
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Number => json!({ "type": "number" }),
        Shape::Count => json!({ "type": "integer", "minimum": 1 }),
        Shape::Exactly(number) => json!({ "const": number }),
        Shape::Quantity(kind) if kind == Kind::LENGTH => {
            json!({ "type": ["number", "string"], "pattern": format!("{NUMBER_FIRST}|{NOT_ASCII}") })
        }
        Shape::Quantity(_) | Shape::AnyQuantity => {
            json!({ "type": "string", "pattern": format!("{NUMBER_FIRST}{THEN_UNIT}|{NOT_ASCII}") })
        }
        Shape::Word(options) => word(&options.words()),
        Shape::List(entry) => list(of_shape(entry)),
        Shape::Tuple(entries) => tuple(entries),
        Shape::Profile(value) => either(vec![of_shape(value), list(tuple(&[LENGTH, *value]))]),
        Shape::Either(shapes) => either(shapes.iter().map(of_shape).collect()),
        Shape::Table(keys) => table(&keys.all()),
        Shape::Tagged(variants) => tagged(variants),
        Shape::Named(value) => json!({ "type": "object", "additionalProperties": of_shape(value) }),
        Shape::RowFile(_, rows) => row_file(rows.keys),
        Shape::History(file) => table(&file.keys.all()),
        Shape::Rows(rows) => either(vec![list(row_or_file(rows.keys)), row_file(rows.keys)]),
    }
}

/// The `enum` is for completion, and the pattern for other spellings.
fn word(words: &[&str]) -> Value {
    let pattern = format!("{}|{NOT_ASCII}", in_any_case(words));
    json!({ "anyOf": [{ "enum": words }, { "type": "string", "pattern": pattern }] })
}

/// JSON Schema's patterns have no flag for letter case.
fn in_any_case(words: &[&str]) -> String {
    let class = |letter: char| match letter.is_ascii_alphabetic() {
        true => format!("[{}{}]", letter.to_ascii_lowercase(), letter.to_ascii_uppercase()),
        false => format!("[{letter}]"),
    };
    let words: Vec<String> = words.iter().map(|word| word.chars().map(class).collect()).collect();
    format!(r"^\s*({})\s*$", words.join("|"))
}

fn list(entry: Value) -> Value {
    json!({ "type": "array", "items": entry })
}

fn tuple(entries: &[Shape]) -> Value {
    let (count, items): (_, Vec<Value>) = (entries.len(), entries.iter().map(of_shape).collect());
    json!({ "type": "array", "items": items, "minItems": count, "maxItems": count })
}

/// An editor blames a failed `anyOf` on the whole value. Options of different types need none, since each one's
/// keywords pass over the other types, and the blame then falls on the key that is wrong.
fn either(options: Vec<Value>) -> Value {
    let types_of = |option: &Value| option["type"].as_array().cloned().unwrap_or_else(|| vec![option["type"].clone()]);
    let types: Vec<Value> = options.iter().flat_map(types_of).collect();
    let are_distinct = types.iter().enumerate().all(|(index, name)| name.is_string() && !types[..index].contains(name));
    match &options[..] {
        [only] => only.clone(),
        _ if are_distinct => merged(options.into_iter().chain([json!({ "type": types })])),
        _ => json!({ "anyOf": options }),
    }
}

fn closed(properties: Map<String, Value>) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn properties(keys: &[Key]) -> Map<String, Value> {
    keys.iter().map(|key| (key.name.to_owned(), described(&describe(key), of_shape(&key.shape)))).collect()
}

fn described(description: &str, schema: Value) -> Value {
    merged([json!({ "description": description }), schema])
}

fn requiring(keys: &[Key]) -> Value {
    let names: Vec<&str> = keys.iter().filter(|key| key.is_required).map(|key| key.name).collect();
    if names.is_empty() { json!({}) } else { json!({ "required": names }) }
}

fn table(keys: &[Key]) -> Value {
    merged([closed(properties(keys)), requiring(keys)])
}

/// Narrows a table to some of its properties. With `propertyNames`, Taplo would blame all its keys for one.
fn keeping_to(keys: &Keys, tag: Option<&str>) -> Value {
    let kept: Map<_, _> = tag.into_iter().chain(keys.names()).map(|name| (name.to_owned(), json!(true))).collect();
    merged([json!({ "properties": kept, "additionalProperties": false }), requiring(&keys.all())])
}

fn row_file(keys: &Keys) -> Value {
    merged([closed(properties(&[FILE.all(), keys.all()].concat())), requiring(&FILE.all())])
}

fn row_or_file(keys: &Keys) -> Value {
    let without_file = json!({ "if": { "not": requiring(&FILE.all()) }, "then": keeping_to(keys, None) });
    merged([closed(properties(&[keys.all(), FILE.all()].concat())), without_file])
}

/// Editors do not complete from `then`, so the table itself has the keys of every variant.
fn tagged(variants: &dyn TaggedKeys) -> Value {
    let tag = variants.tag();
    let options = variants.options();
    let words: Vec<&str> = options.iter().map(|option| option.0).collect();
    let mut properties = Map::from_iter([(tag.to_owned(), described(variants.description(), word(&words)))]);
    for name in options.iter().flat_map(|(_, keys)| keys.names()) {
        properties.entry(name).or_insert_with(|| in_every_variant(variants, name));
    }
    let narrow = |(word, keys): &(&str, &Keys)| {
        let is_chosen = json!({ "properties": { tag: { "pattern": in_any_case(&[word]) } }, "required": [tag] });
        json!({ "if": is_chosen, "then": keeping_to(keys, Some(tag)) })
    };
    merged([closed(properties), json!({ "required": [tag], "allOf": options.iter().map(narrow).collect::<Vec<_>>() })])
}

/// Each of a key's meanings is headed by the variants in which it holds.
fn in_every_variant(variants: &dyn TaggedKeys, name: &str) -> Value {
    let (mut shapes, mut meanings): (Vec<Value>, Vec<(String, Vec<&str>)>) = Default::default();
    for (word, keys) in variants.options() {
        let Some(key) = keys.all().into_iter().find(|key| key.name == name) else { continue };
        let shape = of_shape(&key.shape);
        let meaning = describe(&key);
        if !shapes.contains(&shape) {
            shapes.push(shape);
        }
        match meanings.iter_mut().find(|(other, _)| *other == meaning) {
            Some((_, words)) => words.push(word),
            None => meanings.push((meaning, vec![word])),
        }
    }
    let headed = |(meaning, words): (String, Vec<&str>)| match words.len() == variants.options().len() {
        true => meaning,
        false => format!("For \"{}\": {meaning}", words.join("\", \"")),
    };
    described(&meanings.into_iter().map(headed).collect::<Vec<_>>().join("\n\n"), either(shapes))
}

fn describe(key: &Key) -> String {
    how_to_write(&key.shape).map_or(key.description.to_owned(), |advice| format!("{} {advice}", key.description))
}

fn how_to_write(shape: &Shape) -> Option<String> {
    match *shape {
        Shape::Quantity(kind) if kind == Kind::LENGTH => Some("A bare length is in metres.".into()),
        Shape::Quantity(kind) => Some(format!("Write {} with its unit: {}.", kind.name, kind.suggested.join(", "))),
        Shape::Date => Some("Write a date, as 2024-03-31.".into()),
        Shape::TimeOrDate => Some("Write a time with its unit, or a date if there is a `time.start`.".into()),
        Shape::Profile(value) => {
            let of_value = how_to_write(value).map(|advice| advice + " ").unwrap_or_default();
            Some(of_value + "May vary with depth, as `[[depth, value], ...]`.")
        }
        Shape::List(first) | Shape::Either([first, ..]) => how_to_write(first),
        Shape::Tuple([first, rest @ ..]) => {
            how_to_write(first).filter(|advice| rest.iter().all(|other| how_to_write(other).as_ref() == Some(advice)))
        }
        _ => None,
    }
}
