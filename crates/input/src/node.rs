//! A tree of values, each of which remembers where it was written.

use crate::error::Place;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) value: Value,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

impl Node {
    /// Makes text that is blamed on the place of another node.
    pub(crate) fn text(text: &str, like: &Self) -> Self {
        Self { value: Value::Text(text.to_owned()), place: like.place.clone() }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    pub(crate) fn is_in_braces(&self) -> bool {
        self.place.source.inner().as_bytes().get(self.place.span.start) == Some(&b'{')
    }
}

pub(crate) fn name_of(node: &Node) -> Option<&str> {
    match &node.get("name")?.value {
        Value::Text(name) => Some(name),
        _ => None,
    }
}
