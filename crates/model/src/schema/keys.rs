//! The terms in which keys are described. Ranges, and rules that join several keys, are left to the readers.

use crate::units::Kind;

/// What may be written for a value.
#[derive(Clone, Copy)]
pub enum Shape {
    Anything,
    Text,
    Flag,
    Number,
    /// A whole number from 1.
    Count,
    Exactly(u32),
    /// Text with a unit. A length may be a bare number too.
    Quantity(Kind),
    /// Text with a unit whose kind depends on other keys.
    AnyQuantity,
    Date,
    TimeOrDate,
    Word(&'static dyn Words),
    List(&'static Shape),
    /// A list with one value for each of these.
    Tuple(&'static [Shape]),
    /// One value, or a list of `[depth, value]`.
    Profile(&'static Shape),
    Either(&'static [Shape]),
    Table(&'static Keys),
    Tagged(&'static Variants),
    /// A table with keys of the user's choosing.
    Named(&'static Shape),
    /// A table that names a `file` of rows with these keys, and gives any that the rows lack.
    RowFile(&'static Keys),
    /// A list of tables and row files, or one row file.
    Rows(&'static Keys),
}

pub const LENGTH: Shape = Shape::Quantity(Kind::LENGTH);
pub const LENGTHS: Shape = Shape::List(&LENGTH);
pub const TWO_LENGTHS: Shape = Shape::Tuple(&[LENGTH; 2]);
pub const TIME_SPAN: Shape = Shape::Quantity(Kind::TIME);
pub const FORCE: Shape = Shape::Quantity(Kind::FORCE);
pub const STRESS: Shape = Shape::Quantity(Kind::STRESS);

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
    /// Whatever the other keys say.
    pub is_required: bool,
    /// The meaning and the default. The units are added from the shape.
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

    pub fn names(&self) -> Vec<&'static str> {
        self.all().iter().map(|key| key.name).collect()
    }

    /// For a constant, which fails to compile if `N` is wrong.
    pub const fn name_array<const N: usize>(&self) -> [&'static str; N] {
        assert!(self.first.is_none() && self.own.len() == N);
        let (mut names, mut index) = ([""; N], 0);
        while index < N {
            names[index] = self.own[index].name;
            index += 1;
        }
        names
    }
}

/// A table whose `tag` key picks its other keys.
pub struct Variants {
    pub tag: &'static str,
    /// Of the tag.
    pub description: &'static str,
    pub options: &'static [(&'static str, Keys)],
}
