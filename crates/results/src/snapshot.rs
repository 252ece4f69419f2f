//! Tables of one moment: the springs for a structural program, and the elements of the rafts.

use downdrag_catalogue::{Quantity, history};
use downdrag_input::InputError;
use downdrag_input::text::figure;
use downdrag_input::units::{self, Kind};
use ndarray::{Array1, Array2, ArrayView1, Axis};

use crate::{Cell, Results, ResultsError, Sheet};

type Result<T> = std::result::Result<T, ResultsError>;

/// A spring that has moved less than this, in m, has no stiffness to give.
const LEAST_SETTLEMENT: f64 = 1e-7;

const SPRING_COLUMNS: [&str; 10] = [
    "kind",
    "name",
    "x (m)",
    "y (m)",
    "time (day)",
    "force (kN)",
    "settlement (m)",
    "stiffness (kN/m)",
    "area (m2)",
    "subgrade_modulus (kN/m3)",
];

struct Spring {
    name: String,
    at: [f64; 2],
    force: f64,
    settlement: f64,
    /// A pile has none.
    area: Option<f64>,
}

impl Spring {
    fn row(self, day: f64) -> Vec<Cell> {
        let stiffness = Some(self.force / self.settlement)
            .filter(|&stiffness| self.settlement.abs() > LEAST_SETTLEMENT && stiffness >= 0.0);
        let kind = if self.area.is_some() { "raft_zone" } else { "pile" };
        let known = [self.at[0], self.at[1], day, self.force, self.settlement].map(Some);
        let others = [stiffness, self.area, stiffness.zip(self.area).map(|(stiffness, area)| stiffness / area)];
        let numbers = known.into_iter().chain(others).map(|number| number.map_or(Cell::Empty, Cell::Number));
        [kind.into(), Cell::Text(self.name)].into_iter().chain(numbers).collect()
    }
}

impl Results {
    /// Gives the day of a time such as "30 year", or of the end of a stage. With no text it is the last day.
    pub fn day_of(&self, text: Option<&str>) -> Result<std::result::Result<f64, InputError>> {
        let last = self.days[self.days.len() - 1];
        let Some(text) = text else { return Ok(Ok(last)) };
        let stages: Array2<f64> = self.constant(history::STAGE_DAYS)?;
        let of_stage =
            self.names(history::STAGE_NAME)?.iter().position(|name| name == text).map(|stage| stages[(stage, 1)]);
        Ok(match of_stage.or(units::parse(text, Kind::TIME).ok()) {
            Some(day) if (0.0..=last * (1.0 + 1e-9)).contains(&day) => Ok(day.min(last)),
            Some(_) => Err(InputError::new(
                format!("\"{text}\" is outside the run"),
                format!("Give a time from 0 to {} day.", figure(last)),
            )),
            None => Err(InputError::new(
                format!("\"{text}\" is neither a time nor a stage"),
                "Write a time with its unit, such as \"30 year\".",
            )),
        })
    }

    /// Interpolates a history between the steps round a day.
    fn on_day(&self, history: ArrayView1<f64>, day: f64) -> f64 {
        let after = self.days.partition_point(|&other| other < day).min(self.days.len() - 1);
        let before = after.saturating_sub(usize::from(self.days[after] > day));
        let part =
            if before == after { 0.0 } else { (day - self.days[before]) / (self.days[after] - self.days[before]) };
        history[before] + part * (history[after] - history[before])
    }

    fn items_on_day(&self, histories: &Array2<f64>, day: f64) -> Array1<f64> {
        histories.map_axis(Axis(0), |history| self.on_day(history, day))
    }

    /// Takes away the restart at the datum from some settlements.
    fn without_datum(&self, mut settlements: Array2<f64>) -> Result<Array2<f64>> {
        if let (_, first @ 1..) = self.datum()? {
            let before = settlements.row(first - 1).to_owned();
            settlements.rows_mut().into_iter().skip(first).for_each(|mut row| row += &before);
        }
        Ok(settlements)
    }

    fn pile_springs(&self, day: f64) -> Result<Vec<Spring>> {
        let mut built: Vec<f64> = self.constant::<ndarray::Ix1>(history::FRAME_ERECTED)?.to_vec();
        if self.has(history::RAFT_BUILT) {
            built.extend(self.constant::<ndarray::Ix1>(history::RAFT_BUILT)?);
        }
        let built = built.into_iter().reduce(f64::min).unwrap_or(0.0).min(day);
        let settlements = self.without_datum(self.pile_heads(history::PILE_SETTLEMENT)?)?;
        let settlements = self.items_on_day(&settlements, day) - self.items_on_day(&settlements, built);
        let forces = match self.has(history::HEAD_FORCE) {
            true => self.by_item(history::HEAD_FORCE)?,
            false => self.pile_heads(history::PILE_AXIAL_FORCE)?,
        };
        let forces = self.items_on_day(&forces, day);
        let places: Array2<f64> = self.constant(history::PILE_AT)?;
        let spring = |(pile, name)| Spring {
            name,
            at: [0, 1].map(|axis| places[(pile, axis)]),
            force: forces[pile],
            settlement: settlements[pile],
            area: None,
        };
        Ok(self.names(history::PILE_NAME)?.into_iter().enumerate().map(spring).collect())
    }

    fn zone_springs(&self, day: f64) -> Result<Vec<Spring>> {
        if self.raft_names()?.is_empty() {
            return Ok(Vec::new());
        }
        let [zones, areas]: [Array1<f64>; 2] = [self.constant(history::CELL_ZONE)?, self.constant(history::CELL_AREA)?];
        let places: Array2<f64> = self.constant(history::CELL_AT)?;
        let settlements = self.items_on_day(&self.without_datum(self.by_item(history::CELL_SETTLEMENT)?)?, day);
        let pressures = self.items_on_day(&self.by_item(history::CELL_PRESSURE)?, day);
        let spring = |(zone, name): (usize, String)| {
            let weights = &areas * &zones.mapv(|own| f64::from(own == zone as f64));
            let area = Some(weights.sum()).filter(|&area| area > 0.0)?;
            let at = [0, 1].map(|axis| weights.dot(&places.column(axis)) / area);
            Some(Spring {
                name,
                at,
                force: weights.dot(&pressures),
                settlement: weights.dot(&settlements) / area,
                area: Some(area),
            })
        };
        Ok(self.names(history::ZONE_NAME)?.into_iter().enumerate().filter_map(spring).collect())
    }

    /// Gives the secant stiffness of each pile and each zone of a raft, with its settlement since the building was begun.
    pub fn springs(&self, day: f64) -> Result<Sheet> {
        let springs = self.pile_springs(day)?.into_iter().chain(self.zone_springs(day)?);
        Ok(Sheet {
            columns: SPRING_COLUMNS.map(String::from).to_vec(),
            rows: springs.map(|spring| spring.row(day)).collect(),
        })
    }

    /// Gives one row for each element of the rafts.
    pub fn raft_cells(&self, day: f64) -> Result<Sheet> {
        let mut sheet = Sheet { columns: vec!["zone".into()], rows: Vec::new() };
        if self.raft_names()?.is_empty() {
            return Ok(sheet);
        }
        let names = self.names(history::ZONE_NAME)?;
        let zones: Array1<f64> = self.constant(history::CELL_ZONE)?;
        sheet.rows =
            zones.iter().map(|&zone| vec![names.get(zone as usize).cloned().map_or(Cell::Empty, Cell::Text)]).collect();
        let heading = |name: &str, quantity: &Quantity| format!("{name} ({})", quantity.units);
        let places: Array2<f64> = self.constant(history::CELL_AT)?;
        ["x (m)", "y (m)"]
            .into_iter()
            .zip(places.columns())
            .for_each(|(name, values)| sheet.add_column(name.into(), values.to_vec()));
        sheet.add_column(heading("area", history::CELL_AREA), self.constant::<ndarray::Ix1>(history::CELL_AREA)?);
        sheet.add_column("time (day)".into(), std::iter::repeat(day));
        for quantity in
            [history::CELL_SETTLEMENT, history::CELL_PRESSURE, history::CELL_WATER_PRESSURE, history::CELL_GAP]
        {
            sheet.add_column(heading(quantity.name(), quantity), self.items_on_day(&self.by_item(quantity)?, day));
        }
        for (name, quantity) in [("moment", history::CELL_MOMENTS), ("shear", history::CELL_SHEARS)] {
            for (part, values) in ["x", "y", "xy"].into_iter().zip(self.by_station(quantity)?.axis_iter(Axis(2))) {
                sheet.add_column(
                    heading(&format!("{name}_{part}"), quantity),
                    self.items_on_day(&values.to_owned(), day),
                );
            }
        }
        Ok(sheet)
    }
}
