//! The model file: units, parsing and validation into a checked [`Model`] in kN, m and day.

mod borehole;
mod course;
mod document;
mod drain;
mod error;
mod files;
mod fill;
mod frame;
mod initial;
mod kriging;
mod layer;
mod limits;
mod load;
mod material;
mod measurement;
mod outline;
mod output;
mod pile;
mod plausibility;
mod precheck;
mod profile;
mod reader;
pub mod schema;
mod site;
mod solver;
mod stage;
mod study;
mod support;
mod surface;
mod time;

pub use borehole::Borehole;
pub use course::Course;
pub use document::Document;
pub use downdrag_site_data::units;
pub use drain::Drains;
pub use error::{InputError, Result, suggest};
pub use files::FILE_KEYS;
pub use fill::Fill;
pub use frame::{Frame, JOINED, Rectangle, Role};
pub use layer::{Layer, base_depth, standing_depth};
pub use limits::Limits;
pub use load::{Aquifer, Load};
pub use material::{Clay, History, LEAST_CLAY_STRESS, Material};
pub use measurement::{Gauge, Measurement};
pub use outline::Outline;
pub use output::{Every, Output};
pub use pile::{Coupling, Driving, Head, Pile, Rise, Section, Shaft, Tip, Zone, small_length};
pub use profile::Profile;
pub use reader::{Item, Table};
pub use site::{Drainage, Layering, MeshSettings, PerSide, SAME_PLACE, Site};
pub use solver::Solver;
pub use stage::{Flow, Stage, Stages};
pub use study::{Scenario, Study};
pub use surface::{Surface, extreme_points};
pub use time::{End, Scheme, Time};

/// A point at which settlement and pore pressure are recorded.
#[derive(Clone, Debug)]
pub struct Probe {
    pub name: String,
    pub at: [f64; 2],
    /// Below the original ground.
    pub depth: f64,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub title: String,
    /// Shown with the results, for assumptions that a reader must know.
    pub note: String,
    pub site: Site,
    pub mesh: MeshSettings,
    pub stages: Stages,
    /// From the top down, fills first.
    pub layers: Vec<Layer>,
    pub drainage: Drainage,
    pub piles: Vec<Pile>,
    pub frame: Option<Frame>,
    pub loads: Vec<Load>,
    pub drains: Vec<Drains>,
    pub time: Time,
    /// `None` leaves the choice to the size of the mesh.
    pub solver: Option<Solver>,
    pub output: Output,
    pub probes: Vec<Probe>,
    pub boreholes: Vec<Borehole>,
    pub measurements: Vec<Measurement>,
    /// The date of time 0, in days since 1970.
    pub start: Option<f64>,
    /// Input that is allowed but may not be what was meant.
    pub warnings: Vec<String>,
}

impl Model {
    /// For a document whose files have been [brought in](Document::with_files).
    pub fn read(document: &Document) -> Result<Self> {
        check_format(&document.root())?;
        document.root().ensure(
            !Study::is_study(document),
            "is a study, not a model",
            "Give it to `downdrag study`.",
        )?;
        let root = document.root().table_of(&schema::MODEL)?;
        precheck::check(&root)?;
        let mut warnings = document.warnings().to_vec();
        let boreholes = Borehole::read_all(&root)?;
        let site = Site::read(&root.required("site")?, &boreholes)?;
        let mesh = MeshSettings::read(&root.required("mesh")?)?;
        let stages = Stages::read(&root)?;
        let ground = Layer::read_all(&root.required("layer")?, &site, &boreholes, &mut warnings)?;
        let layers = [fill::read_all(&root, &site, &ground, &stages)?, ground].concat();
        let drainage = Drainage::read(&root.required("drainage")?, &site)?;
        let piles = Pile::read_all(&root, &site, &layers, &stages, &mut warnings)?;
        let mut model = Self {
            title: root.maybe("title", Item::text)?.unwrap_or_default().to_owned(),
            note: root.maybe("note", Item::text)?.unwrap_or_default().to_owned(),
            probes: read_probes(&root, &site, &layers)?,
            time: Time::of_stages(&stages),
            solver: root.maybe("solver", Solver::read)?.flatten(),
            output: root.maybe("output", Output::read)?.unwrap_or_default(),
            frame: None,
            measurements: Vec::new(),
            start: root.maybe("time", |time| time.open_table()?.maybe("start", Item::calendar_date))?.flatten(),
            boreholes,
            loads: Vec::new(),
            drains: Vec::new(),
            warnings: Vec::new(),
            site,
            mesh,
            stages,
            layers,
            drainage,
            piles,
        };
        model.frame = root.maybe("frame", |item| Frame::read(item, &model, &mut warnings))?;
        model.loads = Load::read_all(&root.list("load")?, &model, &mut warnings)?;
        let is_loaded = model.courses().next().is_some() || model.moves_by_itself();
        if !is_loaded {
            warnings.push(root.item.warning("has no load, so nothing will move", "Add a [[load]]."));
        }
        model.drains = root.list("drain")?.iter().map(|item| Drains::read(item, &model)).collect::<Result<_>>()?;
        if model.stages.0.is_empty() || root.optional("time").is_some() {
            model.time =
                Time::read(&root.required("time")?, &model.stages, model.can_drain() && is_loaded, &mut warnings)?;
        }
        model.measurements =
            root.list("measurement")?.iter().map(|item| Measurement::read(item, &model)).collect::<Result<_>>()?;
        support::check(&model, document)?;
        plausibility::check_creep(&root, &model, &mut warnings)?;
        Ok(Self { warnings, ..model })
    }

    /// Of every load, fill and driven pile.
    pub fn courses(&self) -> impl Iterator<Item = Course> {
        let fills = self
            .layers
            .iter()
            .filter_map(|layer| layer.fill)
            .map(|fill| Course::ramp(fill.placed).removed(fill.removed));
        let driven = self.piles.iter().filter(|pile| pile.driving.is_some()).map(|pile| Course::ramp([pile.enters; 2]));
        self.loads.iter().map(|load| load.course().clone()).chain(fills).chain(driven)
    }

    /// Whether water has a way out, sooner or later.
    pub fn can_drain(&self) -> bool {
        self.can_drain_on(f64::MAX)
    }

    fn can_drain_on(&self, day: f64) -> bool {
        self.drains.iter().any(|drains| drains.enters <= day)
            || self.drainage.top
            || self.drainage.base
            || self.drainage.any_side()
            || self.loads.iter().any(|load| load.aquifer().is_some())
    }

    /// The time that the slowest layer takes, roughly, with these drains.
    pub fn drainage_time(&self, drains: &[Drains]) -> f64 {
        self.layers.iter().map(|layer| layer.drainage_time(&self.site, &self.drainage, drains)).fold(0.0, f64::max)
    }

    /// Whether any brick is not rectangular.
    pub fn has_sloping_bricks(&self) -> bool {
        self.mesh.layering == Layering::Following
            && self.layers.iter().any(|layer| layer.top.level().and(layer.bottom.level()).is_none())
    }
}

/// Comes before the check of keys, so that a newer file is not blamed for its newer keys.
pub fn check_format(root: &Item) -> Result<()> {
    let Some(format) = root.open_table()?.optional("format") else {
        return Err(root.error("lacks `format`", "Start the file with the line: format = 1"));
    };
    format.ensure(
        format.number()? == 1.0,
        "is not one that this version reads",
        "Write format = 1, or update downdrag.",
    )
}

fn read_probes(root: &Table, site: &Site, layers: &[Layer]) -> Result<Vec<Probe>> {
    let mut probes: Vec<Probe> = Vec::new();
    for item in root.list("probe")? {
        let table = item.table_of(&schema::PROBE)?;
        let name = table.name(probes.iter().map(|probe| probe.name.as_str()))?;
        let at = site.point(&table.required("at")?)?;
        let depth = table.maybe("depth", |item| {
            let depth = item.not_negative(units::Kind::LENGTH)?;
            layer::hold_depth(
                item,
                depth,
                base_depth(layers, at) - site.surface.depth_at(at),
                "Raise the probe, or add a layer below.",
            )
        })?;
        probes.push(Probe { name, at, depth: depth.unwrap_or(0.0) });
    }
    Ok(probes)
}
