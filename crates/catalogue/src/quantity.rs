//! One dataset under `/history`.

use crate::axis::Axis;

/// A quantity with these units holds text. All others hold numbers.
pub const TEXT: &str = "text";

#[derive(Debug)]
pub struct Quantity {
    /// The path starts below `/history`.
    pub path: &'static str,
    /// A plain number has the units "1".
    pub units: &'static str,
    pub axes: &'static [Axis],
    /// It is written in Markdown, for the manual.
    pub meaning: &'static str,
    /// These are its columns in the table of `downdrag export`.
    pub columns: &'static [Column],
    /// It is true if the quantity labels the others in its group, as the depth does along a pile.
    pub is_coordinate: bool,
}

/// A column of the exported table, or one for each probe, pile or column.
#[derive(Debug)]
pub struct Column {
    pub heading: &'static str,
    pub reduction: Reduction,
}

/// How the values along a pile become one number.
#[derive(Clone, Copy, Debug)]
pub enum Reduction {
    /// The quantity has no stations.
    None,
    AtHead,
    Largest,
}

impl Quantity {
    pub(crate) const fn new(path: &'static str, units: &'static str, axes: &'static [Axis]) -> Self {
        Self { path, units, axes, meaning: "", columns: &[], is_coordinate: false }
    }

    pub fn varies_with_time(&self) -> bool {
        self.axes.first() == Some(&Axis::Time)
    }

    /// Gives the axes of its values at one time.
    pub fn row_axes(&self) -> &'static [Axis] {
        self.axes.strip_prefix(&[Axis::Time]).unwrap_or(self.axes)
    }

    /// Gives the path of its group below `/history`, which may be empty.
    pub fn group(&self) -> &'static str {
        self.path.rsplit_once('/').map_or("", |(group, _)| group)
    }

    /// Gives its name within its group.
    pub fn name(&self) -> &'static str {
        self.path.rsplit_once('/').map_or(self.path, |(_, name)| name)
    }
}

/// Readers take a quantity or its path.
impl AsRef<str> for Quantity {
    fn as_ref(&self) -> &str {
        self.path
    }
}
