//! Axes in plan that are moved and turned from those of the site, as the grid of a building is.

use downdrag_input::keys::Shape::Word;
use downdrag_input::keys::{Key, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

pub const AXES: Key = optional(
    "axes",
    Word(&CHOICES),
    "\"site\" (default), or \"frame\" if its places count from the frame's `origin`, along the frame's grid.",
);

/// Each word tells whether the frame's axes are meant.
const CHOICES: [(&str, bool); 2] = [("site", false), ("frame", true)];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Axes {
    pub origin: [f64; 2],
    /// They are turned anticlockwise by this angle, in radians.
    pub angle: f64,
}

impl Axes {
    /// Reads the `origin` and the `bearing` of a frame. A bearing is clockwise, as surveyors give it.
    pub(super) fn of_frame(frame: &Item) -> Result<Self> {
        let table = frame.open_table()?;
        Ok(Self {
            origin: table.maybe("origin", Item::pair)?.unwrap_or_default(),
            angle: 0.0 - table.maybe("bearing", |item| item.quantity(Kind::ANGLE))?.unwrap_or(0.0),
        })
    }

    /// Gives the axes that a table chooses, out of those of the site and those of the `frame`.
    pub(super) fn chosen(table: &Table, frame: Option<Self>) -> Result<Self> {
        match table.optional("axes") {
            Some(item) if item.choice(&CHOICES)? => {
                frame.ok_or_else(|| item.error("names the frame, but there is none", "Add [frame], or remove `axes`."))
            }
            _ => Ok(Self::default()),
        }
    }

    /// Gives the directions of its x and its y on the site.
    pub fn directions(self) -> [[f64; 2]; 2] {
        let (sine, cosine) = self.angle.sin_cos();
        [[cosine, sine], [0.0 - sine, cosine]]
    }

    pub fn to_site(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [along_x, along_y] = self.directions();
        [0, 1].map(|axis| self.origin[axis] + x * along_x[axis] + y * along_y[axis])
    }

    pub fn to_local(self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.directions().map(|[east, north]| (x - self.origin[0]) * east + (y - self.origin[1]) * north)
    }

    /// Tells whether its lines run along those of the site.
    pub fn is_square(self) -> bool {
        (2.0 * self.angle).sin().abs() < 1e-9
    }
}
