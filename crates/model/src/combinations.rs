//! Combinations that are refused, although each of their parts is valid.

use downdrag_input::{Document, Item, Result};

use crate::ground::Drains;
use crate::loads::Aquifer;
use crate::model::Model;
use crate::programme::Flow;
use crate::run::{End, Layering, MOST_STEPS, Scheme};

pub(crate) fn check(model: &Model, document: &Document) -> Result<()> {
    let refuse = |applies: bool, key: &str, problem: &str, cure: &str| {
        if applies { Err(document.error_at(key, problem, cure)) } else { Ok(()) }
    };
    for (item, drains) in document.root().open_table()?.list("drain")?.iter().zip(&model.ground.drains) {
        check_drains(item, drains, model)?;
    }
    let has_fill = model.ground.has_fill();
    refuse(
        model.mesh.layering == Layering::Stepped && (has_fill || model.ground.site.surface.level().is_none()),
        "mesh.layers",
        "a stepped mesh needs level ground with no fill",
        "Remove `layers`, so that the bricks follow the ground.",
    )?;
    refuse(
        !model.ground.drainage.top && (has_fill || model.ground.site.has_dry_soil()),
        "drainage.top",
        "the top is sealed, but fill and soil above the water table drain freely",
        "Write top = \"drained\".",
    )?;
    for (number, stage) in model.stages.iter().enumerate() {
        refuse(
            stage.flow == Flow::Drained && !model.can_drain_on(stage.days.start),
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
            !model.stages.is_empty() || model.time.datum > 0.0 || !model.courses().all(|course| course.is_constant()),
            "time.scheme",
            "the explicit scheme needs loads that are held from time 0, with no stages and no later datum",
            "Use the default scheme.",
        )?;
        refuse(
            !model.ground.layers.iter().all(|layer| layer.material.nature.is_linear_elastic),
            "time.scheme",
            "the explicit scheme needs elastic soil",
            "Use the default scheme.",
        )?;
    }
    let steps =
        |degree: f64, step: f64| 0.1 * degree * degree * model.ground.drainage_time(&model.ground.drains) / step;
    refuse(
        matches!((model.time.end, model.time.scheme.fixed_step()), (End::Degree(degree), Some(step)) if steps(degree, step) > MOST_STEPS),
        "time.step",
        "that degree would take more than ten million steps of this size",
        "Lengthen it, or remove `step` and `scheme` to let the solver choose.",
    )?;
    refuse(
        matches!(model.time.end, End::Degree(_)) && model.ground.creeps(),
        "time.end",
        "clay that creeps never ends its settlement, so a degree of consolidation is no end",
        "Give `end` as a time.",
    )
}

/// A drain that tapped a lowered aquifer would carry water down as well as up.
fn check_drains(item: &Item, drains: &Drains, model: &Model) -> Result<()> {
    let ground = &model.ground;
    let is_above = |roof: &crate::ground::Surface| {
        let [least, _] =
            roof.combine(&ground.site.surface, |roof, surface| roof - surface).range(drains.outline.bounds());
        least > drains.depth
    };
    let is_clear = model.aquifers().all(|aquifer| match aquifer {
        Aquifer::Base => is_above(ground.base()),
        Aquifer::BaseWithLinearProfile => false,
        Aquifer::Layer(layer) => is_above(&ground.layers[layer].top),
    });
    let cure = "End the drains above it. They cannot go with profile = \"linear\" either.";
    item.ensure(is_clear, "reaches ground whose head is drawn down", cure)
}
