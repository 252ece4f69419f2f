//! The terms in which keys are described. Ranges, and rules that join several keys, are left to the readers.

mod tables;

pub(crate) use self::tables::{DATE_ORDERS, DECIMALS};
pub use self::tables::{FILE, HISTORY_FILE, Header, HistoryFile, Holds, Nested, Reading, RowColumn, RowTable, column};
use crate::units::Kind;

/// What may be written for a value.
#[derive(Clone, Copy)]
pub enum Shape {
    Anything,
    Text,
    Flag,
    Number,
    /// It is a whole number from 1.
    Count,
    Exactly(u32),
    /// It is text with a unit. A length may be a bare number too.
    Quantity(Kind),
    /// It is text with a unit whose kind depends on other keys.
    AnyQuantity,
    Date,
    TimeOrDate,
    Word(&'static dyn Words),
    List(&'static Shape),
    /// It is a list with one value for each of these.
    Tuple(&'static [Shape]),
    /// It is one value, or a list of `[depth, value]`.
    Profile(&'static Shape),
    Either(&'static [Shape]),
    Table(&'static Keys),
    Tagged(&'static dyn TaggedKeys),
    /// It is a table with keys of the user's choosing.
    Named(&'static Shape),
    /// A table names a `file` of rows, which become a list under this key.
    RowFile(&'static str, &'static RowTable),
    /// It is a list of tables and files of rows, or one such file.
    Rows(&'static RowTable),
    /// A table names a `file` of readings through time.
    History(&'static HistoryFile),
}

pub const LENGTH: Shape = Shape::Quantity(Kind::LENGTH);
pub const LENGTHS: Shape = Shape::List(&LENGTH);
pub const TWO_LENGTHS: Shape = Shape::Tuple(&[LENGTH; 2]);
pub const TIME_SPAN: Shape = Shape::Quantity(Kind::TIME);
pub const FORCE: Shape = Shape::Quantity(Kind::FORCE);
pub const STRESS: Shape = Shape::Quantity(Kind::STRESS);
pub const ANGLE: Shape = Shape::Quantity(Kind::ANGLE);

/// The options of a key: bare words, or the very list that a reader gives to `Item::choice`.
pub trait Words {
    fn words(&self) -> Vec<&'static str>;
}

impl<const N: usize> Words for [&'static str; N] {
    fn words(&self) -> Vec<&'static str> {
        self.to_vec()
    }
}

impl<T, const N: usize> Words for [(&'static str, T); N] {
    fn words(&self) -> Vec<&'static str> {
        self.iter().map(|option| option.0).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub shape: Shape,
    /// It is true only if the key is needed whatever the other keys say.
    pub is_required: bool,
    /// It gives the meaning and the default. The units are added from the shape.
    pub description: &'static str,
}

pub const fn required(name: &'static str, shape: Shape, description: &'static str) -> Key {
    Key { name, shape, is_required: true, description }
}

pub const fn optional(name: &'static str, shape: Shape, description: &'static str) -> Key {
    Key { name, shape, is_required: false, description }
}

/// The keys of a table, in the order in which an error lists them.
pub struct Keys {
    first: Option<&'static Keys>,
    own: &'static [Key],
}

impl Keys {
    pub const fn new(own: &'static [Key]) -> Self {
        Self { first: None, own }
    }

    pub const fn after(first: &'static Self, own: &'static [Key]) -> Self {
        Self { first: Some(first), own }
    }

    pub fn all(&self) -> Vec<Key> {
        [&self.first.map(Self::all).unwrap_or_default(), self.own].concat()
    }

    pub fn shape_of(&self, name: &str) -> Option<Shape> {
        let own = self.own.iter().find(|key| key.name == name);
        own.map(|key| key.shape).or_else(|| self.first?.shape_of(name))
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.all().iter().map(|key| key.name).collect()
    }
}

/// A table whose `tag` key picks its other keys.
pub struct Variants<T: 'static> {
    pub tag: &'static str,
    /// It describes the tag.
    pub description: &'static str,
    pub options: &'static [Variant<T>],
}

pub struct Variant<T> {
    /// The tag has this value.
    pub word: &'static str,
    pub keys: &'static Keys,
    /// The reader gets this back. It is usually the function that reads the keys.
    pub meaning: T,
}

pub const fn variant<T>(word: &'static str, keys: &'static Keys, meaning: T) -> Variant<T> {
    Variant { word, keys, meaning }
}

/// The keys of some [`Variants`], whatever they mean.
pub trait TaggedKeys {
    fn tag(&self) -> &'static str;
    fn description(&self) -> &'static str;
    fn options(&self) -> Vec<(&'static str, &'static Keys)>;
}

impl<T> TaggedKeys for Variants<T> {
    fn tag(&self) -> &'static str {
        self.tag
    }

    fn description(&self) -> &'static str {
        self.description
    }

    fn options(&self) -> Vec<(&'static str, &'static Keys)> {
        self.options.iter().map(|option| (option.word, option.keys)).collect()
    }
}
