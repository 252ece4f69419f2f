//! A run after one of its steps.

use std::io::{self, Read, Write};

use downdrag_checkpoint::{Section, Sections, frames};
use downdrag_consolidation::{Analysis, Format1Snapshot};
use downdrag_input::InputError;
use serde::{Deserialize, Serialize};

use super::format::{Format, refusal, write_sections};
use crate::accuracy::Search;
use crate::result_warnings::ResultWarnings;

const DAY: Section = Section::new("day", 1);
const TALLY: Section = Section::new("tally", 2);
pub(super) const SEARCH: Section = Section::new("search", 1);
const TALLY_1: Section = Section::new("tally", 1);

/// How far a run has come. The layout is a file format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tally {
    pub steps: usize,
    pub first_day: f64,
    pub degree_of_consolidation: f64,
    pub warnings: ResultWarnings,
    /// These are the warnings of the start, for a finished run that has no other record of them.
    pub reading_warnings: Vec<String>,
    pub threads: usize,
}

/// Version 1 of the tally.
#[derive(Deserialize)]
struct Tally1 {
    steps: usize,
    first_day: f64,
    degree_of_consolidation: f64,
    in_tension: f64,
    vertical_strain: f64,
    shear_strain: Option<(f64, String)>,
    reading_warnings: Vec<String>,
    threads: usize,
}

impl From<Tally1> for Tally {
    fn from(old: Tally1) -> Self {
        let Tally1 { steps, first_day, degree_of_consolidation, reading_warnings, threads, .. } = old;
        let warnings = ResultWarnings::of_version_0_1(old.in_tension, old.vertical_strain, old.shear_strain);
        Self { steps, first_day, degree_of_consolidation, warnings, reading_warnings, threads }
    }
}

pub struct Checkpoint {
    pub day: f64,
    pub tally: Tally,
    /// The run is the pending one of this search for accuracy.
    pub search: Option<Search>,
    /// These are the sections of the analysis.
    pub sections: Sections,
}

/// How closely a run that goes on from a checkpoint repeats an unbroken one.
#[derive(Clone, Copy, PartialEq)]
pub enum Fidelity {
    ToTheLastBit,
    /// The checkpoint is much smaller, since it leaves out the solver's cache.
    ToTolerance,
}

impl Checkpoint {
    pub fn write(
        output: &mut dyn Write,
        tally: &Tally,
        search: Option<&Search>,
        analysis: &Analysis,
        fidelity: Fidelity,
    ) -> io::Result<()> {
        write_sections(output, |sections| {
            sections.put(DAY, &analysis.day())?;
            sections.put(TALLY, tally)?;
            search.map_or(Ok(()), |search| sections.put(SEARCH, search))?;
            analysis.save(sections)?;
            if fidelity == Fidelity::ToTheLastBit { analysis.save_solver_cache(sections) } else { Ok(()) }
        })
    }

    /// Gives `None` if it is damaged.
    pub fn read(input: &mut dyn Read) -> Result<Option<Self>, InputError> {
        let sections = match Format::read(input)? {
            None => None,
            Some(Format::Frames) => from_format_1(input),
            Some(Format::Sections) => Sections::read(input),
        };
        let Some(mut sections) = sections else { return Ok(None) };
        let day = sections.take(DAY).map_err(refusal)?;
        let tally = match sections.version(TALLY.name) {
            Some(1) => sections.take::<Tally1>(TALLY_1).map(Tally::from),
            _ => sections.take(TALLY),
        };
        let search = sections.take_if_any(SEARCH).map_err(refusal)?;
        Ok(Some(Self { day, tally: tally.map_err(refusal)?, search, sections }))
    }
}

/// The frames are the tally, the snapshot and the solver's cache. That cache is passed over.
fn from_format_1(input: &mut dyn Read) -> Option<Sections> {
    let mut tally = Vec::new();
    frames::append_next(input, &mut tally)?;
    let snapshot: Format1Snapshot = frames::read(input)?;
    Sections::made_by(|sections| {
        sections.put(Section::new("day", 1), &snapshot.day)?;
        sections.put_encoded(Section::new("tally", 1), &tally)?;
        snapshot.write_sections(sections)
    })
}
