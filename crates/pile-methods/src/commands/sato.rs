//! `sato`, `load-transfer` and `gauges`.

use downdrag_input::units::Kind;
use downdrag_input::{InputError, Item, Profile, Table};
use downdrag_model::units::small_length;
use downdrag_model::{Pile, Tip};

use super::{Outcome, bearable, capacity, effective_stress};
use crate::answer::Answer;
use crate::answer::Measure::{Force, Length, Settlement, Stress};
use crate::load_transfer::{LoadTransfer, limit};
use crate::sato::{Sato, between_gauges};

const STAGES: usize = 20;

/// Closer together at first, where the drag grows fastest.
fn part(stage: usize) -> f64 {
    (stage as f64 / STAGES as f64).powi(2)
}

/// Each row of `course` is a ground settlement, pile settlement, neutral depth, largest force and tip force.
/// Each row of `profile` is a depth, pile and ground settlement, friction and axial force.
fn report(answer: &mut Answer, course: Vec<[f64; 5]>, profile: impl Iterator<Item = [f64; 5]>) {
    let headings = [
        ("ground_settlement", Settlement),
        ("pile_settlement", Settlement),
        ("neutral_depth", Length),
        ("largest_force", Force),
        ("tip_force", Force),
    ];
    headings
        .into_iter()
        .zip(course[course.len() - 1])
        .for_each(|((name, measure), value)| answer.find(name, measure, value));
    answer.sheet("course", headings, course);
    answer.chart("Forces as the ground settles", "Force", &["largest_force", "tip_force"]);
    answer.chart("Neutral depth as the ground settles", "Depth", &["neutral_depth"]);
    let headings = [
        ("depth", Length),
        ("pile_settlement", Settlement),
        ("ground_settlement", Settlement),
        ("shaft_friction", Stress),
        ("axial_force", Force),
    ];
    answer.sheet("profile", headings, profile);
    answer.chart("Pile and ground at the end", "Settlement", &["pile_settlement", "ground_settlement"]);
    answer.chart("Friction at the end; negative drags", "Shaft friction", &["shaft_friction"]);
    answer.chart("Axial force at the end", "Force", &["axial_force"]);
}

pub fn rigid(root: &Table, answer: &mut Answer) -> Outcome {
    let (pile, table) = Pile::read_alone(&root.required("pile")?, &["head_load", "tip"])?;
    table.required("tip")?.ensure(
        pile.tip != Tip::Bonded,
        "leaves a rigid pile no way to settle",
        "Give a stiff bilinear tip, or use `load-transfer`.",
    )?;
    let ground = root.required("ground")?.table(&["strength_gradient", "slip_stiffness", "settlement"])?;
    let mut sato = Sato {
        length: pile.length,
        perimeter: pile.section.perimeter(),
        head_load: 0.0,
        strength_gradient: ground.required("strength_gradient")?.positive(Kind::STRESS_PER_LENGTH)?,
        slip_stiffness: ground.required("slip_stiffness")?.positive(Kind::STRESS_PER_LENGTH)?,
    };
    sato.head_load =
        table.maybe("head_load", |item| bearable(item, sato.full_friction() + pile.tip.capacity()))?.unwrap_or(0.0);
    let (item, tip) = (ground.required("settlement")?, crate::laws::tip(&pile.tip, 0.0));
    let settlement = small_length(&item)?;
    let tip_force = |settlement| if pile.tip == Tip::Free { 0.0 } else { tip.curve.at(settlement, 0.0).0 };
    let stages: Vec<_> = (1..=STAGES).filter_map(|stage| sato.at(settlement * part(stage), tip_force)).collect();
    let last = stages.last().ok_or_else(|| {
        item.error("is less than the pile's own settlement, so there is no drag", "Give a larger one.")
    })?;
    if stages.len() < STAGES {
        answer.warnings.push(
            "The method starts only when the ground has caught up with the loaded pile; earlier stages are left out."
                .into(),
        );
    }
    let course = stages
        .iter()
        .map(|s| [s.ground_settlement, s.pile_settlement, s.neutral * pile.length, s.largest_force, s.tip_force]);
    let along = |part: f64| {
        let depth = part * pile.length;
        [
            depth,
            last.pile_settlement,
            settlement * (1.0 - part),
            sato.friction(last, depth),
            sato.axial_force(last, depth),
        ]
    };
    report(answer, course.collect(), (0..=200).map(|n| along(f64::from(n) / 200.0)));
    let (neutral, force) = sato.limit(pile.tip.capacity());
    answer.find("fully_mobilised_to", Length, last.plastic * pile.length);
    answer.find("full_friction", Force, sato.full_friction());
    answer.find("limiting_neutral_depth", Length, neutral * pile.length);
    answer.find("limiting_force", Force, force);
    answer.find("largest_stress", Stress, last.largest_force / pile.section.area());
    Ok(())
}

pub fn elastic(root: &Table, answer: &mut Answer) -> Outcome {
    let (pile, table) =
        Pile::read_alone(&root.required("pile")?, &["young_modulus", "axial_stiffness", "head_load", "shaft", "tip"])?;
    table.one_of(&["young_modulus", "axial_stiffness"])?;
    table.required("shaft").and(table.required("tip"))?;
    let ground = root.required("ground")?.table(&["settlement", "effective_stress"])?;
    let (stress, item) = (effective_stress(&ground, &pile)?, ground.required("settlement")?);
    item.ensure(
        item.is_list(),
        "is one value, which would carry the pile along with it",
        "Give a profile: [[0, \"10 cm\"], [30, 0]].",
    )?;
    let settlement = Profile::read(&item, |item| {
        if item.as_text().is_none() && item.length()? >= 1.0 { small_length(item) } else { item.length() }
    })?;
    let head_load = table.maybe("head_load", |item| bearable(item, capacity(&pile, &stress)))?.unwrap_or(0.0);

    let mut solution = LoadTransfer::new(&pile, &stress);
    let mut course = Vec::new();
    for stage in 0..=STAGES {
        solution.advance(head_load, |depth| part(stage) * settlement.at(depth))?;
        let (neutral_depth, force) = solution.peak();
        course.push([
            part(stage) * settlement.at(0.0),
            solution.settlements[0],
            neutral_depth,
            force,
            solution.tip_force(),
        ]);
    }
    let (friction, forces) = (solution.friction(), solution.axial_forces());
    let profile = solution
        .depths
        .iter()
        .enumerate()
        .map(|(n, &depth)| [depth, solution.settlements[n], settlement.at(depth), friction[n], forces[n]]);
    report(answer, course, profile);
    if let Some(limit) = limit(&pile, &stress, head_load) {
        answer.find("limiting_neutral_depth", Length, limit.neutral_depth);
        answer.find("limiting_force", Force, limit.largest_force);
    }
    let tension = forces.iter().fold(0.0, |most: f64, force| most.max(-force));
    if tension > 1e-3 {
        answer.find("largest_tension", Force, tension);
        answer
            .warnings
            .push("Rising ground stretches the pile; the neutral depth and the limits describe drag alone.".into());
    }
    answer.find("largest_stress", Stress, solution.peak().1.max(tension) / pile.section.area());
    Ok(())
}

pub fn gauges(root: &Table, answer: &mut Answer) -> Outcome {
    let (key, item) = root.one_of(&["forces", "strains"])?;
    let force = |reading: &Item| -> Result<f64, InputError> {
        if key == "forces" {
            return reading.quantity(Kind::FORCE);
        }
        reading.ensure(
            reading.number()?.abs() < 0.01,
            "is too large for a strain",
            "Write 450 microstrain as 450e-6.",
        )?;
        Ok(reading.number()? * root.required("axial_stiffness")?.positive(Kind::FORCE)?)
    };
    let points = item.points("[depth, reading]", |depth| depth.length(), force)?;
    item.ensure(
        points.is_sorted_by(|a, b| a[0] < b[0]),
        "is not in order of depth",
        "List the gauges from the top down.",
    )?;
    let peak = (0..points.len()).fold(0, |best, gauge| if points[gauge][1] > points[best][1] { gauge } else { best });
    let cure = "The neutral point is not between the gauges. Check that compression is positive.";
    item.ensure(
        0 < peak && peak + 1 < points.len() && points[peak][1] > 0.0,
        "has no peak of compression between its first and last gauge",
        cure,
    )?;
    let (depth, force) = between_gauges([points[peak - 1], points[peak], points[peak + 1]]);
    if force > 1.1 * points[peak][1] {
        answer.warnings.push(
            "The peak is over 10% above the largest reading: the gauges are too unevenly spaced to trust it.".into(),
        );
    }
    answer.find("neutral_depth", Length, depth);
    answer.find("largest_force", Force, force);
    let mut rows: Vec<[f64; 3]> = points.iter().map(|&[depth, force]| [depth, force, f64::NAN]).collect();
    rows.insert(peak + usize::from(depth > points[peak][0]), [depth, f64::NAN, force]);
    answer.sheet("profile", [("depth", Length), ("measured_force", Force), ("neutral_point", Force)], rows);
    answer.chart("Axial force", "Force", &["measured_force", "neutral_point"]);
    Ok(())
}
