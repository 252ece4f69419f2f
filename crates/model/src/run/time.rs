//! How long the analysis runs and how it steps.

use downdrag_input::keys::Shape::{Date, List, Number, Text, TimeOrDate, Word};
use downdrag_input::keys::{Keys, TIME_SPAN, optional};
use downdrag_input::text::plain;
use downdrag_input::units::{Kind, split_number};
use downdrag_input::{Item, Result, Table};

use crate::programme::Stages;

pub const TIME: Keys = Keys::new(&[
    optional(
        "end",
        Text,
        "A time with its unit, a date, or a degree of consolidation such as \"90 %\". By default the last stage's end.",
    ),
    optional("outputs", List(&TimeOrDate), "Times that are stored exactly, as `end` is."),
    optional("scheme", Word(&SCHEMES), "\"second_order\" by default. The others need `step`."),
    optional("step", TIME_SPAN, "A fixed step, with no error control. By default the solver chooses its steps."),
    optional("first_step", TIME_SPAN, "Overrides the solver's first step. Not with `step`."),
    optional("tolerance", Number, "The relative error allowed in each step; 0.004 by default. Not with `step`."),
    optional(
        "forced_removal",
        TIME_SPAN,
        "With the explicit scheme, when the remaining pressure is removed to give the state at `end`.",
    ),
    optional("datum", Text, "The time, date or stage from whose start displacements are measured; time 0 by default."),
    optional("start", Date, "The date of time 0, which lets dates stand for times."),
]);

/// More fixed steps than this is a mistaken unit rather than a plan.
pub(crate) const MOST_STEPS: f64 = 1e7;

/// A search for accuracy starts from no looser a tolerance than this.
const LOOSEST_TOLERANCE: f64 = 0.03;

const SCHEMES: [(&str, SchemeName); 3] = [
    ("second_order", SchemeName::SecondOrder),
    ("backward_euler", SchemeName::BackwardEuler),
    ("explicit", SchemeName::Explicit),
];

#[derive(Clone, Copy, PartialEq)]
enum SchemeName {
    SecondOrder,
    BackwardEuler,
    Explicit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Day(f64),
    /// The run ends at this degree of consolidation, between 0 and 1.
    Degree(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    /// It is of second order. Its steps are chosen so that each one's relative error stays under `tolerance`.
    Automatic {
        tolerance: f64,
        first_step: Option<f64>,
    },
    SecondOrder {
        step: f64,
    },
    BackwardEuler {
        step: f64,
    },
    /// After the day of `forced_removal`, the remaining pressure is taken away to give the state at the end.
    Explicit {
        step: f64,
        forced_removal: Option<f64>,
    },
}

impl Scheme {
    pub const USUAL_TOLERANCE: f64 = 4e-3;

    pub fn fixed_step(self) -> Option<f64> {
        match self {
            Self::Automatic { .. } => None,
            Self::SecondOrder { step } | Self::BackwardEuler { step } | Self::Explicit { step, .. } => Some(step),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Time {
    pub end: End,
    /// These days are positive and rising.
    pub outputs: Vec<f64>,
    pub scheme: Scheme,
    /// Displacements are measured from this day, once it has come.
    pub datum: f64,
    /// The search for accuracy has made the steps this many times shorter. The scheme holds that already.
    pub division: f64,
    /// In a run of that search that serves only for comparison, the solves may leave this many times more.
    pub leeway: f64,
}

impl Time {
    /// This applies when [time] is left out.
    pub(crate) fn of_stages(stages: &Stages) -> Self {
        let scheme = Scheme::Automatic { tolerance: Scheme::USUAL_TOLERANCE, first_step: None };
        Self { end: End::Day(stages.end()), outputs: Vec::new(), scheme, datum: 0.0, division: 1.0, leeway: 1.0 }
    }

    /// Sets the steps of one run in the search for an `accuracy`. A `division` of 1 gives its longest ones.
    pub fn divide(&mut self, accuracy: f64, division: f64) {
        self.division = division;
        if let Scheme::Automatic { tolerance, first_step } = &mut self.scheme {
            let is_given = *tolerance != Scheme::USUAL_TOLERANCE;
            // The error of one step grows as the cube of its length.
            *tolerance = if is_given { *tolerance } else { accuracy.min(LOOSEST_TOLERANCE) } / division.powi(3);
            *first_step = first_step.map(|step| step / division);
        }
    }

    pub(crate) fn read(item: &Item, stages: &Stages, drains: bool, warnings: &mut Vec<String>) -> Result<Self> {
        let table = item.table_of(&TIME)?;
        let end = match table.optional("end") {
            None if !stages.is_empty() => End::Day(stages.end()),
            _ => read_end(&table.required("end")?, drains)?,
        };
        if matches!(end, End::Day(end) if end < stages.end() * (1.0 - 1e-12)) {
            let problem = format!("comes before the last stage is over, on day {:.1}", stages.end());
            warnings.push(
                table.required("end")?.warning(problem, "It counts from time 0. Remove it to end with the last stage."),
            );
        }
        let datum = table.maybe("datum", |item| {
            let is_stage = stages.iter().any(|stage| item.as_text() == Some(&stage.name));
            let is_time =
                !is_stage && item.as_text().is_none_or(|text| item.is_date() || split_number(&plain(text)).is_some());
            let day = if is_time { item.day(0.0)? } else { stages.named(item)?.start };
            item.ensure(
                !matches!(end, End::Day(end) if day >= end),
                "is not before the end",
                "Give an earlier time or stage.",
            )?;
            Ok(day)
        })?;
        let mut outputs = Vec::new();
        for output in table.list("outputs")? {
            let day = output.day(0.0)?;
            if matches!(end, End::Day(end) if day > end * (1.0 + 1e-12)) {
                warnings.push(output.warning("is after `time.end` and is not reached", "Remove it, or end later."));
            } else if day > 0.0 {
                outputs.push(day);
            }
        }
        outputs.sort_by(f64::total_cmp);
        outputs.dedup_by(|later, earlier| *later < *earlier * (1.0 + 1e-12));
        if let End::Day(end) = end {
            outputs.retain(|&day| day < end * (1.0 - 1e-12));
        }
        Ok(Self {
            scheme: read_scheme(&table, end, &outputs, drains)?,
            end,
            outputs,
            datum: datum.unwrap_or(0.0),
            division: 1.0,
            leeway: 1.0,
        })
    }
}

fn read_end(item: &Item, drains: bool) -> Result<End> {
    if item.is_date() {
        item.ensure(item.day(0.0)? > 0.0, "is the start", "Give a later date.")?;
        return item.day(0.0).map(End::Day);
    }
    let text = plain(item.as_text().unwrap_or_default());
    let Some((percent, "%")) = split_number(&text) else {
        return item.positive(Kind::TIME).map(End::Day).map_err(|mut error| {
            error.cure += " For a degree of consolidation, write \"90 %\".";
            error
        });
    };
    let cure = "Give from 0.1 % to 99.99 %: full consolidation takes for ever.";
    item.ensure((0.1..=99.99).contains(&percent), "is out of range", cure)?;
    item.ensure(
        drains,
        "is never reached, because no boundary drains or nothing is loaded",
        "Drain one under [drainage], or give a time.",
    )?;
    Ok(End::Degree(percent / 100.0))
}

fn read_scheme(table: &Table, end: End, outputs: &[f64], drains: bool) -> Result<Scheme> {
    let name = table.maybe("scheme", |item| item.choice(&SCHEMES))?.unwrap_or(SchemeName::SecondOrder);
    let forced_removal = table.maybe("forced_removal", |item| {
        let day = item.positive(Kind::TIME)?;
        item.ensure(
            name == SchemeName::Explicit && drains,
            "needs the explicit scheme and a drained boundary",
            "Remove it.",
        )?;
        item.ensure(matches!(end, End::Day(end) if day < end), "is not before the end", "Give `end` as a later time.")?;
        let cure = "The states after it belong to no real day. Remove the later outputs.";
        item.ensure(outputs.iter().all(|&output| output <= day), "comes before an output", cure)?;
        Ok(day)
    })?;
    let Some(item) =
        (if name == SchemeName::SecondOrder { table.optional("step") } else { Some(table.required("step")?) })
    else {
        return Ok(Scheme::Automatic {
            tolerance: table.maybe("tolerance", |item| item.number_in(1e-6, 0.1))?.unwrap_or(Scheme::USUAL_TOLERANCE),
            first_step: table.maybe("first_step", |item| item.positive(Kind::TIME))?,
        });
    };
    if let Some(unused) = table.optional("tolerance").or(table.optional("first_step")) {
        return Err(unused.error("has no effect with a fixed step", "Remove it, or remove `step` and `scheme`."));
    }
    let step = item.positive(Kind::TIME)?;
    item.ensure(
        !matches!(end, End::Day(end) if forced_removal.unwrap_or(end) / step > MOST_STEPS),
        "makes more than ten million steps",
        "Lengthen it, or remove `step` and `scheme` to let the solver choose.",
    )?;
    Ok(match name {
        SchemeName::Explicit => Scheme::Explicit { step, forced_removal },
        SchemeName::BackwardEuler => Scheme::BackwardEuler { step },
        SchemeName::SecondOrder => Scheme::SecondOrder { step },
    })
}
