//! The model file: units, parsing and validation into a checked [`Model`] in kN, m and day.

mod course;
mod document;
mod drain;
mod error;
mod frame;
mod layer;
mod limits;
mod load;
mod outline;
mod pile;
mod profile;
mod reader;
mod site;
mod study;
mod surface;
mod time;
pub mod units;

pub use course::Course;
pub use document::Document;
pub use drain::Drains;
pub use error::{InputError, Result, suggest};
pub use frame::{Frame, JOINED, Rectangle};
pub use layer::{Layer, Material, base_depth, initial_effective_stress};
pub use limits::Limits;
pub use load::{Aquifer, Load};
pub use outline::Outline;
pub use pile::{Coupling, Driving, Head, Pile, Rise, Section, Shaft, Tip, Zone, small_length};
pub use profile::Profile;
pub use reader::{Item, Table};
pub use site::{Drainage, Layering, MeshSettings, PerSide, SAME_PLACE, Site};
pub use study::{Scenario, Study};
pub use surface::{Surface, extreme_points};
pub use time::{End, Scheme, Time};

/// A point at which settlement and pore pressure are recorded.
#[derive(Clone, Debug)]
pub struct Probe {
    pub name: String,
    pub at: [f64; 2],
    pub depth: f64,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub title: String,
    /// Shown with the results, for assumptions that a reader must know.
    pub note: String,
    pub site: Site,
    pub mesh: MeshSettings,
    pub layers: Vec<Layer>,
    pub drainage: Drainage,
    pub piles: Vec<Pile>,
    pub frame: Option<Frame>,
    pub loads: Vec<Load>,
    pub drains: Vec<Drains>,
    pub time: Time,
    pub probes: Vec<Probe>,
    /// Input that is allowed but may not be what was meant.
    pub warnings: Vec<String>,
}

impl Model {
    pub fn read(document: &Document) -> Result<Self> {
        check_format(&document.root())?;
        document.root().ensure(
            !Study::is_study(document),
            "is a study, not a model",
            "Give it to `downdrag study`.",
        )?;
        let root = document.root().table(&[
            "format",
            "title",
            "note",
            "site",
            "mesh",
            "layer",
            "drainage",
            "pile_type",
            "pile",
            "frame",
            "load",
            "drain",
            "time",
            "probe",
        ])?;
        let mut warnings = Vec::new();
        let site = Site::read(&root.required("site")?)?;
        let mesh = MeshSettings::read(&root.required("mesh")?)?;
        let layers = Layer::read_all(&root.required("layer")?, &site, &mut warnings)?;
        let drainage = Drainage::read(&root.required("drainage")?, &site)?;
        let piles = Pile::read_all(&root, &site, &layers, &mut warnings)?;
        let frame = root.maybe("frame", |item| Frame::read(item, &site, &piles, &mut warnings))?;
        let loads = Load::read_all(&root.list("load")?, &site, &layers, &drainage, &piles)?;
        let is_loaded = !loads.is_empty() || piles.iter().any(|pile| pile.driving.is_some());
        if !is_loaded {
            warnings.push(root.item.warning("has no load, so nothing will move", "Add a [[load]]."));
        }
        let drains: Vec<Drains> =
            root.list("drain")?.iter().map(|item| Drains::read(item, &site, &layers, &loads)).collect::<Result<_>>()?;
        let is_open = !drains.is_empty()
            || drainage.top
            || drainage.base
            || drainage.any_side()
            || loads.iter().any(|load| load.aquifer().is_some());
        let time = Time::read(&root.required("time")?, is_open && is_loaded, &mut warnings)?;
        if matches!(time.scheme, Scheme::Explicit { .. })
            && mesh.layering == Layering::Following
            && layers.iter().any(|layer| layer.bottom.level().is_none())
        {
            let cure = "Write layers = \"stepped\" under [mesh], or use the default scheme.";
            return Err(document.error_at(
                "time.scheme",
                "the explicit scheme needs rectangular bricks, and a layer slopes",
                cure,
            ));
        }
        if matches!(time.scheme, Scheme::Explicit { .. }) && !loads.iter().all(|load| load.course().is_constant()) {
            return Err(document.error_at(
                "time.scheme",
                "the explicit scheme needs loads that are held from time 0",
                "Use the default scheme.",
            ));
        }
        let slowest = layers.iter().map(|layer| layer.drainage_time(&site, &drainage, &drains)).fold(0.0, f64::max);
        if matches!((time.end, time.scheme.fixed_step()), (End::Degree(degree), Some(step)) if 0.1 * degree * degree * slowest > time::MOST_STEPS * step)
        {
            let cure = "Lengthen it, or remove `step` and `scheme` to let the solver choose.";
            return Err(document.error_at(
                "time.step",
                "that degree would take more than ten million steps of this size",
                cure,
            ));
        }
        let probes = read_probes(&root, &site, &layers)?;
        let title = root.maybe("title", Item::text)?.unwrap_or_default().to_owned();
        let note = root.maybe("note", Item::text)?.unwrap_or_default().to_owned();
        Ok(Self { title, note, site, mesh, layers, drainage, piles, frame, loads, drains, time, probes, warnings })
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
        let table = item.table(&["name", "at", "depth"])?;
        let name = table.name(probes.iter().map(|probe| probe.name.as_str()))?;
        let at = site.point(&table.required("at")?)?;
        let depth = table.maybe("depth", |item| {
            let depth = item.not_negative(units::Kind::LENGTH)?;
            layer::hold_depth(item, depth, base_depth(layers, at), "Raise the probe, or add a layer below.")
        })?;
        probes.push(Probe { name, at, depth: depth.unwrap_or(0.0) });
    }
    Ok(probes)
}
