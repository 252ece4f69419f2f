//! `nishida`.

use downdrag_input::units::Kind;
use downdrag_input::{Profile, Table};
use downdrag_model::units::CONSOLIDATION_COEFFICIENT;
use downdrag_model::{Driving, Pile};

use super::Outcome;
use crate::answer::Answer;
use crate::answer::Measure::{Length, Number, Stress, Time};
use crate::nishida::{Cavity, pile_radius, strength_ratio, warnings};

pub fn driving(root: &Table, answer: &mut Answer) -> Outcome {
    let (pile, _) = Pile::read_alone(&root.required("pile")?, &[])?;
    let more = ["friction_angle", "effective_stress", "poisson_ratio", "consolidation_coefficient"];
    let table = root.required("clay")?.table(&[&Driving::KEYS.names()[..], &more].concat())?;
    let (clay, stress) = (
        Driving::with_strength(&table, Profile::constant(0.0))?,
        table.required("effective_stress")?.positive(Kind::STRESS)?,
    );
    let strength = match table.one_of(&["undrained_strength", "friction_angle"])? {
        ("undrained_strength", strength) => strength.positive(Kind::STRESS)?,
        (_, item) => {
            let angle = item.positive(Kind::ANGLE)?;
            item.ensure(angle < 1.0, "is too large", "Give the effective friction angle, usually 25 to 35 deg.")?;
            stress * strength_ratio(angle, clay.at_rest_ratio, clay.skempton_a)
        }
    };
    let cavity = Cavity::new(
        &pile.section,
        &clay,
        table.maybe("poisson_ratio", |item| item.number_in(0.0, 0.5))?.unwrap_or(0.5),
    );
    let (radius, initial) =
        (pile_radius(&pile.section), cavity.initial_strength(strength, clay.at_rest_ratio * stress));
    answer.warnings = warnings(&clay);
    if cavity.plastic_radius < 1.0 {
        answer.warnings.push(
            "The pile displaces so little that the clay does not yield; the plastic radius only scales the pressure."
                .into(),
        );
    }
    if pile.length < 20.0 * pile.section.width {
        answer.warnings.push("The pile is under 20 widths long; the method is for the middle of a long one.".into());
    }
    answer.find("undrained_strength", Stress, strength);
    answer.find("plastic_radius", Length, cavity.plastic_radius * radius);
    answer.find("plastic_radius_ratio", Number, cavity.plastic_radius);
    answer.find("wall_pressure", Stress, strength * cavity.pressure(1.0));
    answer.find("wall_pressure_ratio", Number, cavity.pressure(1.0));
    if initial > 0.0 {
        answer.find("capacity_gain", Number, 1.0 / initial);
    } else {
        answer.warnings.push("The pore pressure exceeds the radial stress, so the shaft starts with no strength and the gain has no bound.".into());
    }
    let radii = (0..=200).map(|n| 1.0 + (4.0 * cavity.plastic_radius.max(1.0) - 1.0) * f64::from(n) / 200.0);
    answer.sheet(
        "profile",
        [("radius", Length), ("excess_pore_pressure", Stress)],
        radii.map(|r| [r * radius, strength * cavity.pressure(r)]),
    );
    answer.chart("Pore pressure just after driving", "Excess pore pressure", &["excess_pore_pressure"]);

    if let Some(coefficient) =
        table.maybe("consolidation_coefficient", |item| item.positive(CONSOLIDATION_COEFFICIENT))?
    {
        let (course, day) = (cavity.dissipation(), radius * radius / coefficient);
        for (name, left) in [("time_to_half", 0.5), ("time_to_90_percent", 0.1)] {
            answer.find(name, Time, day * crate::bisect(0.0, 1e8, |time| left - course.at(time)));
        }
        let row = |time: f64| {
            [time * day, strength * cavity.pressure(1.0) * course.at(time), 1.0 - (1.0 - initial) * course.at(time)]
        };
        let times = (-8..=16).map(|quarter| 10_f64.powf(f64::from(quarter) / 4.0));
        answer.sheet(
            "course",
            [("time", Time), ("wall_pressure", Stress), ("part_of_final_capacity", Number)],
            times.map(row),
        );
        answer.chart("Pore pressure at the wall", "Excess pore pressure", &["wall_pressure"]);
        answer.chart("Shaft capacity", "Part of the final value", &["part_of_final_capacity"]);
    }
    Ok(())
}
