//! Two monitoring records, with their published parameters. Nothing is fitted, and no load stands in for another.
//!
//! The limits are regression bounds a little above the misfits, which docs/validation.md states and explains.

use downdrag_assess::Agreement;
use downdrag_engine::Job;
use downdrag_input::Document;

use crate::harness::{at_most, attempt_document, changed, data_file, keep};

/// Gives the root mean square of the misfit, in mm.
fn misfit(name: &str, changes: &[&str]) -> Option<f64> {
    let document = Document::open(&data_file(&format!("monitoring/{name}.toml"))?).unwrap();
    let job = Job::new(changed(document.clone(), changes)).unwrap();
    let run = attempt_document(document, changes).unwrap();
    let measurement = &job.model.measurements[0];
    let Agreement { computed, misfit } = Agreement::of(&run, measurement).unwrap();
    let [day, measured] = measurement.readings[measurement.readings.len() - 1];
    println!(
        "{name} at its last reading: {:.0} mm against {:.0}; {:?}",
        1e3 * computed.at(day),
        1e3 * measured,
        run.summary().warnings
    );
    let series =
        serde_json::json!({ "start": job.model.start, "computed": computed.0, "measured": measurement.readings });
    keep(&format!("{name}.json"), series.to_string().as_bytes());
    Some(1e3 * misfit.unwrap().root_mean_square)
}

/// The top layer has the USGS's specific gravity of 2.0 under the water table, and of 1.7 above it.
#[test]
fn holly_with_a_falling_water_table() {
    let changes = [
        "load.0={ kind = 'water_table', fall = { file = 'holly-drawdown.csv', column = 'upper', reading = 'drawdown' } }",
        "layer.upper.unit_weight=1.7 tf/m3",
        "layer.upper.drains_freely=true",
        "drainage.top=drained",
    ];
    misfit("holly", &changes).into_iter().for_each(|misfit| at_most("Holly, mm", misfit, 4.0));
}

/// Each lift is its day, its thickness, and the day on which it is taken off.
const LIFTS: [(u32, f64, Option<u32>); 11] = [
    (15, 1.2, None),
    (115, 0.3, None),
    (144, 1.0, None),
    (169, 1.5, None),
    (190, 1.5, None),
    (225, 1.8, None),
    (246, 1.7, None),
    (288, 1.3, None),
    (379, 0.973, None),
    (379, 0.727, Some(940)),
    (379, 0.3, Some(512)),
];

const DRAINS_DAY: u32 = 20;

/// The sand weighs 18 kN/m3, and 20 under water. Each lift takes a day.
#[test]
fn an_embankment_on_peat_with_buoyancy_a_vacuum_and_large_strains() {
    let events = LIFTS.iter().flat_map(|&(placed, _, removed)| [Some(placed), removed]).flatten();
    let mut days: Vec<u32> = events.flat_map(|day| [day, day + 1]).chain([0, DRAINS_DAY, 1000]).collect();
    days.sort_unstable();
    days.dedup();
    let stages =
        days.windows(2).map(|pair| format!("{{ name = 'day {}', duration = '{} day' }}", pair[0], pair[1] - pair[0]));
    let fills = LIFTS.iter().enumerate().map(|(number, (placed, thickness, removed))| {
        let removed = removed.map_or(String::new(), |day| format!("removed_in = 'day {day}', "));
        format!(
            "{{ name = 'lift {number}', stage = 'day {placed}', {removed}thickness = {thickness}, unit_weight = '18 kN/m3', \
             submerged_unit_weight = '10.19 kN/m3', material = {{ model = 'elastic', young_modulus = '30 MPa', poisson_ratio = 0.3 }} }}"
        )
    });
    let changes = [
        &format!("stage=[{}]", stages.collect::<Vec<_>>().join(", ")),
        &format!("fill=[{}]", fills.collect::<Vec<_>>().join(", ")),
        &format!("drain.0.stage=day {DRAINS_DAY}"),
        "load=[{ kind = 'vacuum', pressure = [['154 day', '35 kPa'], ['538 day', '35 kPa'], ['538 day', '0 kPa']] }]",
        "site.strain=large",
    ];
    misfit("embankment", &changes).into_iter().for_each(|misfit| at_most("the embankment, mm", misfit, 280.0));
}
