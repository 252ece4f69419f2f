//! A well's record gives the clean history, or a message with the cause and the cure.

use std::sync::atomic::{AtomicUsize, Ordering};

use downdrag_input::keys::{Keys, Shape, required};
use downdrag_input::{Document, Result};
use downdrag_model::HEAD_RECORD;

const KEYS: Keys = Keys::new(&[required("head", Shape::History(&HEAD_RECORD), "")]);

/// The history as it is written out, and the warnings.
fn read(table: &str, reading: &str) -> Result<(String, String)> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let name = format!("well-{}-{}.csv", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
    std::fs::write(folder.join(&name), table).unwrap();
    let model = format!("head = {{ file = '{name}', reading = '{reading}' }}");
    let document = Document::parse_in(folder, "model", &model).and_then(|document| document.with_files(&KEYS));
    std::fs::remove_file(folder.join(name)).unwrap();
    document.map(|document| (document.text(), document.warnings().join("\n")))
}

fn record(header: &str, last: &str) -> String {
    format!("date,\"{header}\"\n2020-01-01,0\n2020-03-01,{last}\n")
}

#[test]
fn a_unit_anywhere_in_the_header_is_read_or_asked_for() {
    let clean = read(&record("depth", "3.048"), "depth").unwrap();
    assert!(clean.0.contains("3.048 m"), "{clean:?}");
    for (header, last) in [
        ("Depth (cm) below ground", "304.8"),
        ("地下水位cm", "304.8"),
        ("地下水位ｃｍ", "304.8"),
        ("Depth to water, feet", "10"),
        ("water level (mbgl)", "3.048"),
        ("PD32_m", "3.048"),
    ] {
        assert_eq!(read(&record(header, last), "depth").unwrap(), clean, "{header}");
    }
    for header in ["Depth to water level, feet below land surface", "depth_cm_bgl", "DepthCm"] {
        let error = read(&record(header, "10"), "depth").unwrap_err();
        assert!(error.problem.contains("may not be in metres") && error.cure.contains("brackets"), "{error}");
    }
}

#[test]
fn a_row_of_nines_is_a_gap() {
    let clean = record("depth (cm)", "250");
    for marker in ["-999", "-9999.0", "-99.99", "9999"] {
        let (history, warnings) = read(&format!("{clean}2020-04-01,{marker}\n"), "depth").unwrap();
        assert_eq!(history, read(&clean, "depth").unwrap().0);
        assert!(warnings.contains(".csv:4") && warnings.contains(marker), "{warnings}");
    }
}

#[test]
fn the_reading_must_agree_with_the_header() {
    for (header, wrong, right) in
        [("level (m)", "depth", "level"), ("Depth (m)", "level", "depth"), ("level (m)", "drawdown", "level")]
    {
        let error = read(&record(header, "2"), wrong).unwrap_err();
        assert!(error.problem.contains(header) && error.cure.contains(right), "{error}");
        assert!(read(&record(header, "2"), right).is_ok());
    }
}

#[test]
fn a_time_of_day_joins_its_date() {
    let clean = read("date,depth\n2020-01-01 06:00,1\n2020-01-01 18:30,2\n", "depth").unwrap();
    for (header, [first, second]) in [
        ("date,time", ["6:00", "6:30 PM"]),
        ("日付,時刻", ["06:00:00", "18:30:00"]),
        ("date,time", ["1899-12-31 06:00:00", "1899-12-31 18:30:00"]),
    ] {
        let table = format!("{header},depth\n2020-01-01,{first},1\n2020-01-01,{second},2\n");
        assert_eq!(read(&table, "depth").unwrap(), clean, "{table}");
    }
    let error = read("date,time,depth\n2020-01-01,0630,1\n", "depth").unwrap_err();
    assert!(error.problem.contains("not a time of day"), "{error}");
    assert!(read("date,time (day),depth\n2020-01-01,0,1\n", "depth").unwrap().1.contains("is not read"));
}
