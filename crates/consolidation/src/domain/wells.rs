//! The bricks from which a well takes its water.

use downdrag_mesh::Index;
use downdrag_model::Well;
use downdrag_model::units::WATER_UNIT_WEIGHT;

use super::{Domain, SoilBrick};

/// Bricks round a well are taken to be at least e to this times as wide as it, so that its index stays finite.
const LEAST_LOGARITHM: f64 = 0.1;

/// A brick from which a well takes water.
pub struct Screen<'a> {
    pub brick: &'a SoilBrick,
    /// This is Peaceman's index: the flow for a unit of pressure between the brick and the well.
    pub index: f64,
    /// It gives this part of the water that the whole well takes.
    pub share: f64,
}

/// The well stands on the nearest line of nodes, and each column round that has a quarter of it.
pub fn screens<'a>(domain: &'a Domain, well: &Well) -> Vec<Screen<'a>> {
    let grid = domain.grid();
    let (column, local) = grid.locate_in_plan(well.at);
    let [along_x, along_y] = [0, 1].map(|axis| grid.cells_touching(axis, column[axis], local[axis].round()));
    let cells = along_x.flat_map(|i| along_y.clone().flat_map(move |j| (0..grid.ground()).map(move |k| [i, j, k])));
    let is_screened = |&cell: &Index| {
        grid.layer(cell) == Some(well.layer) && domain.pressure_index(cell) < domain.numbering.unknowns()
    };
    let screen = |cell: Index| {
        let brick = domain.brick_at(cell);
        let [wide, long] = grid.plan_of(cell).map(|[low, high]| high - low);
        let transmissivity = brick.horizontal_permeability() * brick.volume / (wide * long);
        // The brick's pressure is that at its centre, half a diagonal from the well.
        let logarithm = (wide.hypot(long) / well.diameter).ln().max(LEAST_LOGARITHM);
        Screen {
            brick,
            index: std::f64::consts::FRAC_PI_2 * transmissivity / (WATER_UNIT_WEIGHT * logarithm),
            share: transmissivity,
        }
    };
    let mut screens: Vec<Screen> = cells.filter(is_screened).map(screen).collect();
    let whole =
        screens.iter().map(|screen| screen.share).sum::<f64>() / domain.model.ground.site.share(well.at, well.at);
    screens.iter_mut().for_each(|screen| screen.share /= whole);
    screens
}
