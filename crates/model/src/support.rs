//! Combinations that are refused.

use crate::error::Result;
use crate::{Document, End, Flow, Layering, Model, Scheme, time};

pub(crate) fn check(model: &Model, document: &Document) -> Result<()> {
    let refuse = |applies: bool, key: &str, problem: &str, cure: &str| {
        if applies { Err(document.error_at(key, problem, cure)) } else { Ok(()) }
    };
    let has_fill = model.layers[0].fill.is_some();
    refuse(
        model.mesh.layering == Layering::Stepped && (has_fill || model.site.surface.level().is_none()),
        "mesh.layers",
        "a stepped mesh needs level ground with no fill",
        "Remove `layers`, so that the bricks follow the ground.",
    )?;
    refuse(
        !model.drainage.top && (has_fill || model.site.has_dry_soil()),
        "drainage.top",
        "the top is sealed, but fill and soil above the water table drain freely",
        "Write top = \"drained\".",
    )?;
    for (number, stage) in model.stages.0.iter().enumerate() {
        refuse(
            stage.flow == Flow::Drained && !model.can_drain_on(stage.days[0]),
            &format!("stage.{number}.drainage"),
            "a stage is drained, but no boundary drains",
            "Drain one under [drainage].",
        )?;
    }
    if matches!(model.time.scheme, Scheme::Explicit { .. }) {
        refuse(
            model.has_sloping_bricks(),
            "time.scheme",
            "the explicit scheme needs rectangular bricks, and a layer slopes",
            "Write layers = \"stepped\" under [mesh], or use the default scheme.",
        )?;
        refuse(
            !model.stages.0.is_empty() || model.time.datum > 0.0 || !model.courses().all(|course| course.is_constant()),
            "time.scheme",
            "the explicit scheme needs loads that are held from time 0, with no stages and no later datum",
            "Use the default scheme.",
        )?;
        refuse(
            !model.layers.iter().all(|layer| layer.material.is_elastic()),
            "time.scheme",
            "the explicit scheme needs elastic soil",
            "Use the default scheme.",
        )?;
    }
    let steps = |degree: f64, step: f64| 0.1 * degree * degree * model.drainage_time(&model.drains) / step;
    refuse(
        matches!((model.time.end, model.time.scheme.fixed_step()), (End::Degree(degree), Some(step)) if steps(degree, step) > time::MOST_STEPS),
        "time.step",
        "that degree would take more than ten million steps of this size",
        "Lengthen it, or remove `step` and `scheme` to let the solver choose.",
    )?;
    refuse(
        matches!(model.time.end, End::Degree(_)) && model.layers.iter().any(|layer| layer.creeps()),
        "time.end",
        "clay that creeps never ends its settlement, so a degree of consolidation is no end",
        "Give `end` as a time.",
    )
}
