//! The six faces of a brick.

/// West and east lie across x, south and north across y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    West,
    East,
    South,
    North,
    Bottom,
    Top,
}

impl Face {
    pub const ALL: [Self; 6] = [Self::West, Self::East, Self::South, Self::North, Self::Bottom, Self::Top];

    /// Gives the face across an `axis`, at its high end or its low one.
    pub fn across(axis: usize, is_high: bool) -> Self {
        Self::ALL[2 * axis + usize::from(is_high)]
    }

    /// Gives its position in [`Self::ALL`], which is also its row in a brick's flow matrix.
    pub fn index(self) -> usize {
        self as usize
    }

    pub fn axis(self) -> usize {
        self.index() / 2
    }

    pub fn is_high(self) -> bool {
        self.index() % 2 == 1
    }

    pub fn opposite(self) -> Self {
        Self::across(self.axis(), !self.is_high())
    }

    /// Tells whether a corner of the brick, numbered as in [`crate::Grid::corner_nodes`], lies on it.
    pub fn has_corner(self, corner: usize) -> bool {
        (corner >> self.axis() & 1 == 1) == self.is_high()
    }
}
