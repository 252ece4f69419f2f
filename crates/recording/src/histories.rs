//! The quantities that are stored at every step.

use downdrag_catalogue::history;
use downdrag_consolidation::Step;
use downdrag_consolidation::observe::{Forces, PileState, Solution, Station};
use downdrag_model::Line;
use downdrag_model::{Model, Pile};
use downdrag_results::{Array, Record};
use downdrag_solver::parallel;

use crate::Recorder;

impl Recorder<'_> {
    /// Gives everything but the fields.
    pub fn record(&self, solution: Solution, step: &Step) -> Record {
        let piles: Vec<PileState> = parallel::map(self.model.piles.len(), |pile| solution.pile(pile));
        let probes = &self.model.probes;
        let balance = solution.balance();
        let mut histories = vec![
            Array::scalar(history::DATUM, solution.datum()),
            Array::scalar(history::DEGREE, step.degree_of_consolidation),
            Array::list(
                history::PROBE_SETTLEMENT,
                probes.iter().map(|probe| match probe.raft {
                    Some(raft) => solution.raft_settlement(raft, probe.at),
                    None => solution.settlement_at(probe.at, probe.depth),
                }),
            ),
            Array::list(
                history::PROBE_PRESSURE,
                probes.iter().map(|probe| solution.pressure_at(probe.at, probe.depth)),
            ),
            Array::scalar(history::APPLIED_LOAD, balance.applied_load),
            Array::scalar(history::BASE_REACTION, balance.base_reaction),
            Array::scalar(history::FORCE_ERROR, balance.force_error),
            Array::scalar(history::WATER_EXPELLED, balance.water_expelled),
            Array::scalar(history::VOLUME_LOST, balance.volume_lost),
            Array::scalar(history::WATER_ERROR, balance.water_error),
            Array::scalar(history::SOLVES, step.work.solves as f64),
            Array::scalar(history::FACTORISATIONS, step.work.factorisations as f64),
            Array::scalar(history::ITERATIONS, step.work.iterations as f64),
        ];
        histories.extend(self.ground(solution));
        histories.extend(pile_histories(self.model, &piles));
        histories.extend(self.frame(solution));
        histories.extend(self.raft_histories(solution));
        histories.extend(self.lines(solution));
        let yield_days = piles.iter().map(|pile| pile.tip_yield_day.unwrap_or(f64::NAN));
        Record {
            day: step.day,
            histories,
            latest: vec![Array::list(history::TIP_YIELD_TIME, yield_days)],
            fields: None,
        }
    }

    fn ground(&self, solution: Solution) -> Vec<Array> {
        let grid = &self.mesh.grid;
        let surface = (0..=grid.cells[1]).flat_map(|j| (0..=grid.cells[0]).map(move |i| [i, j, grid.ground()]));
        let displacement = solution.node_displacements();
        let settlement = |node| 0.0 - displacement(node)[2];
        let (least, most) = extremes(surface.clone().map(settlement));
        let lowest = surface.clone().find(|&node| settlement(node) >= most - 1e-9 * most.abs());
        vec![
            Array::scalar(history::GROUND_SETTLEMENT, most),
            Array::list(history::GROUND_SETTLEMENT_AT, grid.point(lowest.unwrap_or_default()).into_iter().take(2)),
            Array::scalar(history::GROUND_DIFFERENTIAL, most - least),
        ]
    }

    fn lines(&self, solution: Solution) -> [Array; 2] {
        let lines = self.model.building_lines();
        [(history::LINE_SETTLEMENT, 0), (history::LINE_MOVEMENT, 1)].map(|(quantity, part)| {
            let of_line = |line: &Line| line.spots.iter().map(|spot| solution.spot(line, spot)[part]).collect();
            Array::ragged(quantity, lines.iter().map(of_line).collect())
        })
    }

    fn frame(&self, solution: Solution) -> Vec<Array> {
        let settlements = solution.column_settlements();
        let distortion = solution.distortion();
        let (least, most) = extremes(settlements.iter().copied());
        let forces: Vec<Forces> = self.frame_members().map(|(member, ..)| solution.member_forces(member)).collect();
        vec![
            Array::list(history::COLUMN_SETTLEMENT, settlements),
            Array::scalar(history::FRAME_DIFFERENTIAL, most - least),
            Array::scalar(history::ANGULAR_DISTORTION, distortion.hogging.max(distortion.sagging)),
            Array::scalar(history::HOGGING, distortion.hogging),
            Array::scalar(history::SAGGING, distortion.sagging),
            Array::scalar(history::TILT, distortion.tilt),
            Array::scalar(history::SLOPE, distortion.slope),
            Array::list(history::MEMBER_AXIAL_FORCE, forces.iter().map(|forces| forces.axial)),
            Array::rows(
                history::MEMBER_END_MOMENTS,
                forces.iter().map(|&Forces { moments: [[a, b], [c, d]], .. }| [a, b, c, d]),
            ),
        ]
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

fn pile_histories(model: &Model, piles: &[PileState]) -> Vec<Array> {
    let drag = |(state, pile): (&PileState, &Pile)| state.drag_force(|depth| pile.weight(&model.ground, [0.0, depth]));
    let along = |quantity, of: fn(&Station) -> f64| {
        Array::ragged(quantity, piles.iter().map(|pile| pile.stations.iter().map(of).collect()).collect())
    };
    vec![
        along(history::PILE_SETTLEMENT, |station| station.settlement),
        along(history::PILE_GROUND_SETTLEMENT, |station| station.ground_settlement),
        along(history::PILE_AXIAL_FORCE, |station| station.axial_force),
        along(history::PILE_SHAFT_FRICTION, |station| station.shaft_friction),
        along(history::PILE_SHAFT_RESISTANCE, |station| station.shaft_resistance),
        Array::list(history::DRAG_FORCE, piles.iter().zip(&model.piles).map(drag)),
        Array::list(history::DOWNDRAG_SETTLEMENT, piles.iter().map(PileState::downdrag_settlement)),
        Array::list(history::BEARING_RATIO, piles.iter().map(|pile| pile.ratios.bearing)),
        Array::list(history::STRESS_RATIO, piles.iter().map(|pile| pile.ratios.stress)),
        Array::list(history::HEAD_FORCE, piles.iter().map(|pile| pile.head_force)),
        Array::list(history::TIP_FORCE, piles.iter().map(|pile| pile.tip_force)),
        Array::list(history::NEUTRAL_DEPTH, piles.iter().map(|pile| pile.neutral_depth)),
        Array::list(history::EQUAL_SETTLEMENT_DEPTH, piles.iter().map(|pile| pile.equal_settlement_depth)),
    ]
}
