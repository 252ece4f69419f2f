//! The arrays under `/history`.

use downdrag_consolidation::Step;
use downdrag_consolidation::observe::{Forces, PileState, Solution, Station, station_depths};
use downdrag_mesh::{Member, Part};
use downdrag_model::Role;
use downdrag_results::{Array, Record};

use crate::Job;

impl Job {
    pub(crate) fn frame_members(&self) -> impl Iterator<Item = (usize, &Member)> {
        self.mesh.structure.members.iter().enumerate().filter(|(_, member)| matches!(member.part, Part::Frame(..)))
    }

    pub(crate) fn names(&self) -> Vec<(&'static str, Vec<String>)> {
        let kind = |(_, member): (usize, &Member)| match member.part {
            Part::Frame(Role::Column, _) => "column".into(),
            Part::Frame(Role::FoundationBeam, _) => "foundation_beam".into(),
            _ => "beam".into(),
        };
        let columns =
            self.model.frame.iter().flat_map(|frame| frame.feet.iter().map(|&foot| frame.joints[foot].name.clone()));
        vec![
            ("probes/name", self.model.probes.iter().map(|probe| probe.name.clone()).collect()),
            ("piles/name", self.model.piles.iter().map(|pile| pile.name.clone()).collect()),
            ("stages/name", self.model.stages.0.iter().map(|stage| stage.name.clone()).collect()),
            ("frame/name", columns.collect()),
            ("frame/members/kind", self.frame_members().map(kind).collect()),
        ]
    }

    pub(crate) fn constants(&self) -> Vec<Array> {
        let (model, structure) = (&self.model, &self.mesh.structure);
        let feet =
            model.frame.iter().flat_map(|frame| &frame.feet).map(|&foot| structure.joints[structure.frame[foot]]);
        let ends = |end: usize| self.frame_members().map(move |(_, member)| structure.joints[member.joints[end]]);
        vec![
            Array::rows("probes/at", "m", model.probes.iter().map(|probe| probe.at)),
            Array::list("probes/depth", "m", model.probes.iter().map(|probe| probe.depth)),
            Array::rows("piles/at", "m", model.piles.iter().map(|pile| pile.at)),
            Array::ragged("piles/depth", "m", structure.piles.iter().map(station_depths).collect()),
            Array::list("piles/head_level", "m", model.piles.iter().map(|pile| 0.0 - pile.top)),
            Array::list("piles/installed", "day", model.piles.iter().map(|pile| pile.enters)),
            Array::list("frame/erected", "day", model.frame.iter().map(|frame| frame.enters)),
            Array::rows("stages/days", "day", model.stages.0.iter().map(|stage| stage.days)),
            Array::rows("frame/at", "m", feet.map(|[x, y, _]| [x, y])),
            Array::rows("frame/members/start", "m", ends(0)),
            Array::rows("frame/members/end", "m", ends(1)),
        ]
    }

    /// Everything but the fields.
    pub(crate) fn record(&self, solution: Solution, step: &Step) -> Record {
        let piles: Vec<PileState> = (0..self.model.piles.len()).map(|pile| solution.pile(pile)).collect();
        let (probes, balance) = (&self.model.probes, solution.balance());
        let mut histories = vec![
            Array::scalar("datum", "day", solution.datum()),
            Array::scalar("degree_of_consolidation", "1", step.degree_of_consolidation),
            Array::list(
                "probes/settlement",
                "m",
                probes.iter().map(|probe| solution.settlement_at(probe.at, probe.depth)),
            ),
            Array::list(
                "probes/excess_pore_pressure",
                "kPa",
                probes.iter().map(|probe| solution.pressure_at(probe.at, probe.depth)),
            ),
            Array::scalar("balance/applied_load", "kN", balance.applied_load),
            Array::scalar("balance/base_reaction", "kN", balance.base_reaction),
            Array::scalar("balance/force_error", "1", balance.force_error),
            Array::scalar("balance/water_expelled", "m3", balance.water_expelled),
            Array::scalar("balance/volume_lost", "m3", balance.volume_lost),
            Array::scalar("balance/water_error", "1", balance.water_error),
            Array::scalar("solver/solves", "1", step.work.solves as f64),
            Array::scalar("solver/factorisations", "1", step.work.factorisations as f64),
            Array::scalar("solver/iterations", "1", step.work.iterations as f64),
        ];
        histories.extend(self.ground(solution));
        histories.extend(pile_histories(&piles));
        histories.extend(self.frame(solution));
        let yield_days = piles.iter().map(|pile| pile.tip_yield_day.unwrap_or(f64::NAN));
        Record {
            day: step.day,
            histories,
            latest: vec![Array::list("piles/tip_yield_time", "day", yield_days)],
            fields: None,
        }
    }

    fn ground(&self, solution: Solution) -> [Array; 3] {
        let grid = &self.mesh.grid;
        let surface = (0..=grid.cells[1]).flat_map(|j| (0..=grid.cells[0]).map(move |i| [i, j, grid.ground()]));
        let displacement = solution.node_displacements();
        let settlement = |node| 0.0 - displacement(node)[2];
        let (least, most) = extremes(surface.clone().map(settlement));
        let lowest = surface.clone().find(|&node| settlement(node) >= most - 1e-9 * most.abs());
        [
            Array::scalar("ground/largest_settlement", "m", most),
            Array::list(
                "ground/largest_settlement_at",
                "m",
                grid.point(lowest.unwrap_or_default()).into_iter().take(2),
            ),
            Array::scalar("ground/differential_settlement", "m", most - least),
        ]
    }

    fn frame(&self, solution: Solution) -> [Array; 9] {
        let (settlements, distortion) = (solution.column_settlements(), solution.distortion());
        let (least, most) = extremes(settlements.iter().copied());
        let forces: Vec<Forces> = self.frame_members().map(|(member, _)| solution.member_forces(member)).collect();
        [
            Array::list("frame/settlement", "m", settlements),
            Array::scalar("frame/differential_settlement", "m", most - least),
            Array::scalar("frame/angular_distortion", "1", distortion.hogging.max(distortion.sagging)),
            Array::scalar("frame/hogging", "1", distortion.hogging),
            Array::scalar("frame/sagging", "1", distortion.sagging),
            Array::scalar("frame/tilt", "1", distortion.tilt),
            Array::scalar("frame/slope", "1", distortion.slope),
            Array::list("frame/members/axial_force", "kN", forces.iter().map(|forces| forces.axial)),
            Array::rows(
                "frame/members/end_moments",
                "kN*m",
                forces.iter().map(|&Forces { moments: [[a, b], [c, d]], .. }| [a, b, c, d]),
            ),
        ]
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

fn pile_histories(piles: &[PileState]) -> [Array; 9] {
    let along = |name, units, of: fn(&Station) -> f64| {
        Array::ragged(name, units, piles.iter().map(|pile| pile.stations.iter().map(of).collect()).collect())
    };
    [
        along("piles/settlement", "m", |station| station.settlement),
        along("piles/ground_settlement", "m", |station| station.ground_settlement),
        along("piles/axial_force", "kN", |station| station.axial_force),
        along("piles/shaft_friction", "kPa", |station| station.shaft_friction),
        Array::list("piles/bearing_ratio", "1", piles.iter().map(|pile| pile.ratios.bearing)),
        Array::list("piles/stress_ratio", "1", piles.iter().map(|pile| pile.ratios.stress)),
        Array::list("piles/tip_force", "kN", piles.iter().map(|pile| pile.tip_force)),
        Array::list("piles/neutral_depth", "m", piles.iter().map(|pile| pile.neutral_depth)),
        Array::list("piles/equal_settlement_depth", "m", piles.iter().map(|pile| pile.equal_settlement_depth)),
    ]
}
