//! A whole model, and the order in which its parts are read.

use downdrag_input::keys::Shape::{self, List, Named, Rows, Tagged, Text};
use downdrag_input::keys::{Keys, optional, required};
use downdrag_input::{Document, Item, Result, json_schema, precheck};

use crate::format::{FORMAT, LIST_LIMITS, check_format, is_study};
use crate::ground::{self, Estimate, Ground};
use crate::loads::{self, Load, Traction};
use crate::programme::{self, Course, Period, Stages};
use crate::run::{self, End, Layering, Limits, Measurement, MeshSettings, Output, Probe, ReportSettings, Solver, Time};
use crate::structure::Building;
use crate::structure::frame::{self, Frame};
use crate::structure::pile::{self, Pile};
use crate::structure::raft::{self, Raft};
use crate::structure::wall::{self, Wall};
use crate::units::System;

const MODEL: Keys = Keys::new(&[
    FORMAT,
    optional("title", Text, "Heads the results and the report."),
    optional("note", Text, "Shown with the results, for assumptions that a reader must know."),
    optional("doubts", List(&Text), "What a draft could not settle. Each is a warning until it is removed."),
    required("site", Shape::Table(&ground::SITE), "The extent of the ground, its boundaries and the water table."),
    optional("mesh", Shape::Table(&run::MESH), "How finely the ground is divided; by default the program chooses."),
    optional(
        "stage",
        List(&Shape::Table(&programme::STAGE)),
        "Construction stages, which follow one another from time 0.",
    ),
    optional(
        "fill",
        List(&Shape::Table(&ground::FILL)),
        "Fill that is placed during the run, from the bottom up. It drains freely.",
    ),
    required("layer", List(&Shape::Table(&ground::LAYER)), "Soil layers, from the top down to the rigid base."),
    optional(
        "excavation",
        List(&Shape::Table(&ground::EXCAVATION)),
        "Pits that are dug during the run, with propped sides.",
    ),
    required("drainage", Shape::Table(&ground::DRAINAGE), "Which boundaries let water through."),
    optional(
        "pile_type",
        Named(&Shape::Table(&pile::PILE_TYPE)),
        "Pile types, each under its name: `[pile_type.NAME]`.",
    ),
    optional("pile", Rows(&pile::PILE_ROWS), "Piles, one by one or from a `file`."),
    optional("pile_layout", List(&Shape::Table(&pile::PILE_LAYOUT)), "Grids of piles, or a pile under each column."),
    optional(
        "raft",
        List(&Shape::Table(&raft::RAFT)),
        "Rafts and slabs. The piles and columns inside an outline join it.",
    ),
    optional(
        "footing",
        List(&Shape::Table(&raft::FOOTING)),
        "Pads and strips. One over piles is a cap that bears on the soil.",
    ),
    optional("wall", List(&Shape::Table(&wall::WALL)), "Walls that stiffen the frame or a raft."),
    optional("frame", Shape::Table(&frame::FRAME), "The building: a grid of columns, or joints and members."),
    optional("load", List(&Tagged(&loads::LOAD)), "Loads, and changes of the groundwater. They add up."),
    optional("drain", List(&Shape::Table(&ground::DRAIN)), "Zones of vertical drains."),
    optional(
        "time",
        Shape::Table(&run::TIME),
        "How long the run lasts and how it steps. Needed unless there are stages.",
    ),
    optional("solver", Shape::Table(&run::SOLVER), "The linear solver."),
    optional("output", Shape::Table(&run::OUTPUT), "What is stored, and how often."),
    optional("probe", Rows(&run::PROBE_ROWS), "Points at which settlement and pore pressure are recorded."),
    optional(
        "borehole",
        List(&Shape::Table(&ground::BOREHOLE)),
        "Boreholes through which the ground and the layers may pass.",
    ),
    optional(
        "measurement",
        List(&Shape::Table(&run::MEASUREMENT)),
        "Measured settlements, pore pressures and pile forces, for the report and for `fit`.",
    ),
    optional("limits", Shape::Table(&run::LIMITS), "The limits against which the run is judged."),
    optional("report", Shape::Table(&run::REPORT), "The title block and the units of the report."),
]);

#[derive(Clone, Debug)]
pub struct Model {
    pub title: String,
    /// It is shown with the results, for assumptions that a reader must know.
    pub note: String,
    pub estimates: Vec<Estimate>,
    pub stages: Stages,
    pub ground: Ground,
    pub piles: Vec<Pile>,
    pub frame: Option<Frame>,
    /// The footings, and any foundation beams that bear on the soil, follow the true rafts.
    pub rafts: Vec<Raft>,
    pub walls: Vec<Wall>,
    /// The weight of what is built follows the loads of the file.
    pub loads: Vec<Load>,
    /// These do not act in the run. They count only in checks of capacity.
    pub transient_loads: Vec<Load>,
    pub mesh: MeshSettings,
    pub time: Time,
    /// `None` leaves the choice to the size of the mesh.
    pub solver: Option<Solver>,
    pub output: Output,
    pub probes: Vec<Probe>,
    pub measurements: Vec<Measurement>,
    pub limits: Limits,
    pub report: ReportSettings,
    /// Messages give forces and stresses in these units.
    pub system: System,
    /// This is the date of time 0, in days since 1970.
    pub start: Option<f64>,
    /// They are about input that is allowed but may not be what was meant.
    pub warnings: Vec<String>,
}

impl Model {
    pub fn json_schema() -> serde_json::Value {
        json_schema("downdrag model", &MODEL)
    }

    /// Brings in the tables that a model's document names with `file`.
    pub fn with_files(document: Document) -> Result<Document> {
        document.with_files(&MODEL)
    }

    /// The document's files must have been [brought in](Self::with_files).
    pub fn read(document: &Document) -> Result<Self> {
        let file = document.root();
        check_format(&file)?;
        file.ensure(!is_study(&file), "is a study, not a model", "Give it to `downdrag study`.")?;
        file.ensure(!file.has("uncertain"), "is a risk file, not a model", "Give it to `downdrag risk`.")?;
        let root = file.table_of(&MODEL)?;
        precheck(&root, &LIST_LIMITS)?;
        let mut warnings = document.warnings().to_vec();
        let stages = Stages::read(&root)?;
        let mut ground = Ground::read(&root, &stages, &mut warnings)?;
        let Building { piles, rafts, frame, walls } = Building::read(&root, &mut ground, &stages, &mut warnings)?;
        // Stored results must open, whatever an earlier version let pass in a type that played no part.
        if !document.is_stored() {
            Pile::check_types(&root, &ground)?;
        }
        let loaded = loads::Loaded {
            ground: &ground,
            piles: &piles,
            frame: frame.as_ref(),
            rafts: &rafts,
            walls: &walls,
            stages: &stages,
        };
        let probes = Probe::read_all(&root, &ground, &rafts)?;
        let measurement = |item: &Item| Measurement::read(item, &probes, &piles, frame.as_ref());
        let mut model = Self {
            title: root.maybe("title", Item::text)?.unwrap_or_default().to_owned(),
            note: root.maybe("note", Item::text)?.unwrap_or_default().to_owned(),
            estimates: Estimate::read_all(&root, &mut warnings)?,
            mesh: root.maybe("mesh", |item| MeshSettings::read(item, &mut warnings))?.unwrap_or_default(),
            system: System::of(&root.item),
            time: Time::of_stages(&stages),
            solver: root.maybe("solver", Solver::read)?.flatten(),
            output: root.maybe("output", Output::read)?.unwrap_or_default(),
            start: root.maybe("time", |time| time.open_table()?.maybe("start", Item::calendar_date))?.flatten(),
            loads: [loads::read_all(&root.list("load")?, loaded, &mut warnings)?, loads::self_weight::all(loaded)]
                .concat(),
            transient_loads: Vec::new(),
            limits: root.maybe("limits", Limits::read)?.unwrap_or_default(),
            report: root.maybe("report", ReportSettings::read)?.unwrap_or_default(),
            measurements: root.list("measurement")?.iter().map(measurement).collect::<Result<_>>()?,
            warnings: Vec::new(),
            stages,
            ground,
            piles,
            frame,
            rafts,
            walls,
            probes,
        };
        let is_loaded = model.courses().next().is_some() || model.ground.moves_by_itself();
        if !is_loaded {
            warnings.push(file.warning("has no load, so nothing will move", "Add a [[load]]."));
        }
        if model.stages.is_empty() || root.optional("time").is_some() {
            let consolidates = model.can_drain() && is_loaded;
            model.time = Time::read(&root.required("time")?, &model.stages, consolidates, &mut warnings)?;
        }
        for (measurement, item) in model.measurements.iter_mut().zip(root.list("measurement")?) {
            warnings.extend(measurement.count_from_before(model.time.datum, &item));
        }
        crate::combinations::check(&model, document)?;
        crate::cautions::check(&model, &root, &mut warnings)?;
        model.transient_loads = loads::take_transient(&root.list("load")?, &mut model.loads)?;
        crate::bearing::check_flotation(&model, &root)?;
        crate::pit_cautions::check(&model, &root, &mut warnings)?;
        if let End::Day(end) = model.time.end {
            ground::check_creep(&root, &model.ground, end, &mut warnings)?;
        }
        Ok(Self { warnings, ..model })
    }

    /// Gives the course of every load, fill and pit, and of every pile that is driven or has weight.
    pub fn courses(&self) -> impl Iterator<Item = Course> {
        let fills = self.ground.layers.iter().filter_map(|layer| layer.fill).map(|fill| fill.course());
        let driven = self.piles.iter().filter(|pile| pile.driving.is_some() || pile.unit_weight > 0.0);
        let driving = driven.map(|pile| Course::ramp(Period::instant(pile.enters)));
        let pits = self.ground.pits().flat_map(|pit| [Some(pit.dug), pit.flooded]).flatten().map(Course::ramp);
        self.loads.iter().map(|load| load.course.clone()).chain(fills).chain(driving).chain(pits)
    }

    /// Gives the day after which the stages are behind, and the loads stay as they are.
    pub fn last_change(&self) -> f64 {
        self.courses().map(|course| course.last_day()).fold(self.stages.end(), f64::max)
    }

    /// Gives each pressure on the ground surface, with its course.
    pub fn tractions(&self) -> impl Iterator<Item = (&Traction, &Course)> {
        self.loads.iter().flat_map(|load| load.tractions().map(|traction| (traction, &load.course)))
    }

    /// Tells whether any brick is not rectangular.
    pub fn has_sloping_bricks(&self) -> bool {
        self.mesh.layering == Layering::Following
            && self.ground.layers.iter().any(|layer| layer.top.level().and(layer.bottom.level()).is_none())
    }
}
