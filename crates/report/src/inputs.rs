//! The model and the solver's checks, as tables.

use downdrag_assess::words::millimetres;
use downdrag_catalogue::history;
use downdrag_input::text;
use downdrag_input::text::figure;
use downdrag_model::{Layering, Load, LoadSummary, Model, Pile, Rise, Role, Shaft, Stage, Tip, Zone, extreme_points};
use downdrag_pile_methods::laws::yield_settlement;

use crate::Result;
use crate::page::{Cell, Table};
use crate::scale::extremes;
use crate::scenario::Scenario;

fn table(caption: &str, headings: &[&'static str], rows: impl IntoIterator<Item = Vec<String>>) -> Table {
    let rows = rows.into_iter().map(|row| row.into_iter().map(Cell::from).collect()).collect();
    Table { caption: caption.into(), headings: headings.to_vec(), rows }
}

fn span((low, high): (f64, f64)) -> String {
    text::span(low, high)
}

impl Scenario<'_> {
    pub fn input_tables(&self) -> Result<Vec<Table>> {
        let mut tables = vec![layers(&self.model)];
        if !self.model.piles.is_empty() {
            tables.push(pile_types(&self.model));
        }
        if !self.model.stages.is_empty() {
            tables.push(stages(&self.model));
        }
        let mut rows = site(&self.model);
        let last = |name| self.results.by_time(name).map(|history| figure(history[self.end]));
        let summary = &self.run.summary;
        rows.push(("Force balance", format!(
            "out of balance by at most {:.1e} of the forces in play; at the end the base carries {} kN of the {} kN applied",
            summary.force_error, crate::piles::rounded(self.results.by_time(history::BASE_REACTION)?[self.end]), last(history::APPLIED_LOAD)?
        )));
        rows.push(("Water balance", format!(
            "out of balance by at most {:.1e} of the volumes in play; {} m³ has drained and the soil has lost {} m³, in {} steps",
            summary.water_error, last(history::WATER_EXPELLED)?, last(history::VOLUME_LOST)?, self.end
        )));
        tables.push(table("", &["Item", "As modelled"], rows.into_iter().map(|(item, text)| vec![item.into(), text])));
        Ok(tables)
    }
}

fn layers(model: &Model) -> Table {
    let rows = model.ground.layers.iter().map(|layer| {
        let points = extreme_points(&[&layer.bottom, &layer.top], model.ground.site.extent);
        let depths = span(
            extremes(points.map(|at| layer.below_ground(&model.ground.site, at, layer.bottom.depth_at(at))))
                .unwrap_or_default(),
        );
        let [horizontal, vertical] =
            [layer.horizontal_permeability, layer.vertical_permeability].map(|k| format!("{:.2e}", k / 86400.0));
        let permeability =
            if horizontal == vertical { vertical } else { format!("{horizontal} across, {vertical} down") };
        let [depths, permeability, cv] = match layer.fill {
            Some(_) => [format!("fill, {depths} thick"), "drains freely".into(), String::new()],
            None => [depths, permeability, figure(layer.consolidation_coefficient() * 365.25)],
        };
        let weights = format!("{}, {}", figure(layer.unit_weight), figure(layer.submerged_unit_weight));
        vec![layer.name.clone(), depths, weights, layer.material.describe(), permeability, cv]
    });
    let headings = [
        "Layer",
        "Bottom depth (m)",
        "Total and submerged weight (kN/m³)",
        "Soil",
        "Permeability (m/s)",
        "cv (m²/year)",
    ];
    table("", &headings, rows)
}

/// What each stage brings.
fn stages(model: &Model) -> Table {
    let row = |stage: &Stage| {
        let starts = |day: f64| day == stage.days.start;
        let fills = model.ground.layers.iter().filter_map(|layer| match layer.fill? {
            fill if fill.placed == stage.days => Some(format!("{} is placed", layer.name)),
            fill => (fill.removed? == stage.days).then(|| format!("{} is removed", layer.name)),
        });
        let changes = |load: &&Load| {
            let size = |day: f64| load.course.at(day);
            load.course.start() < stage.days.end
                && (starts(load.course.start()) || size(stage.days.start) != size(stage.days.end))
        };
        let counts = [
            (model.ground.drains.iter().filter(|drains| starts(drains.enters)).count(), "zone(s) of drains"),
            (model.piles.iter().filter(|pile| starts(pile.enters)).count(), "pile(s)"),
            (model.ground.pits().filter(|pit| starts(pit.dug.start)).count(), "pit(s)"),
            (model.rafts.iter().filter(|raft| starts(raft.enters())).count(), "raft(s) or footing(s)"),
            (model.walls.iter().filter(|wall| starts(wall.concrete.built.start)).count(), "wall(s)"),
            (model.frame.iter().filter(|frame| starts(frame.enters())).count(), "frame"),
            (model.loads.iter().filter(changes).count(), "load(s) changing"),
        ];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| format!("{count} {what}"));
        let events: Vec<String> = fills.chain(counts).collect();
        vec![
            stage.name.clone(),
            span((stage.days.start, stage.days.end)),
            format!("{:?}", stage.flow).to_lowercase(),
            events.join("; "),
        ]
    };
    table("", &["Stage", "Days", "Drainage", "What happens"], model.stages.iter().map(row))
}

fn describe(zone: &Zone) -> String {
    let law = match &zone.law {
        Shaft::None => "no friction".into(),
        Shaft::Bonded => "bonded".into(),
        Shaft::Power { coefficient, exponent, depth_exponent, .. } => {
            format!("{} × depth^{depth_exponent} × slip^{exponent} kPa", coefficient.describe())
        }
        Shaft::Friction { beta, strength, rise } => {
            let strength = if *beta > 0.0 {
                format!("{beta} × effective stress")
            } else {
                format!("{} kPa", strength.describe())
            };
            match *rise {
                Rise::YieldSlip(slip) => format!("{strength} at {} of slip", millimetres(slip)),
                Rise::Stiffness(stiffness) => format!("{strength} at {} kPa/m", figure(stiffness)),
            }
        }
    };
    let coating = if zone.factor < 1.0 { format!(", coated to {}", zone.factor) } else { String::new() };
    format!("to {} m: {law}{coating}", figure(zone.bottom))
}

/// Each is shown by its longest pile.
fn pile_types(model: &Model) -> Table {
    let mut piles: Vec<&Pile> = model.piles.iter().collect();
    piles.sort_by(|a, b| a.type_name.cmp(&b.type_name).then(b.length.total_cmp(&a.length)));
    piles.dedup_by_key(|pile| &pile.type_name);
    let row = |pile: &Pile| {
        let tip = match yield_settlement(&pile.tip) {
            Some(settlement) => format!("yields at {:.0} kN and {}", pile.tip.capacity(), millimetres(settlement)),
            None => if pile.tip == Tip::Free { "free" } else { "bonded" }.into(),
        };
        let shaft: Vec<String> = pile.shaft.iter().map(describe).collect();
        let coupling =
            format!("{:?}{}", pile.coupling, if pile.driving.is_some() { ", driven" } else { "" }).to_lowercase();
        let weight = (pile.unit_weight > 0.0).then(|| format!(", {} kN/m³", figure(pile.unit_weight)));
        vec![
            pile.type_name.clone() + &weight.unwrap_or_default(),
            figure(pile.section.width),
            figure(pile.axial_stiffness() / 1e3),
            shaft.join("; "),
            tip,
            coupling,
        ]
    };
    table(
        "",
        &["Pile type", "Width (m)", "EA (MN)", "Shaft of the longest", "Tip", "Coupling"],
        piles.into_iter().map(row),
    )
}

fn site(model: &Model) -> Vec<(&'static str, String)> {
    let range = |[low, high]: [f64; 2]| span((low, high));
    let levels = |surface: &downdrag_model::Surface| {
        let [least, most] = surface.range(model.ground.site.extent);
        span((0.0 - most, 0.0 - least))
    };
    let state = |drained| if drained { "drained" } else { "sealed" };
    let mirrors = model.ground.site.mirror.as_flattened().iter().filter(|&&mirror| mirror).count();
    let (drainage, mesh) = (&model.ground.drainage, &model.mesh);
    let mut rows = vec![
        (
            "Site",
            format!(
                "x {} m, y {} m, with {mirrors} plane(s) of symmetry",
                range(model.ground.site.extent[0]),
                range(model.ground.site.extent[1])
            ),
        ),
        (
            "Ground",
            format!(
                "level {} m, water table at level {} m",
                levels(&model.ground.site.surface),
                levels(&model.ground.site.water_table)
            ),
        ),
        (
            "Drainage",
            format!("top {}, base {}, sides {}", state(drainage.top), state(drainage.base), state(drainage.any_side())),
        ),
        (
            "Mesh",
            format!(
                "{}, {}",
                mesh.sizes.map_or("chosen by the program".into(), |sizes| format!(
                    "bricks of up to {} m",
                    sizes.longest.map(figure).join(" × ")
                )),
                if mesh.layering == Layering::Stepped { "stepped" } else { "following the layers" }
            ),
        ),
    ];
    let heads = model.ground.layers.iter().filter_map(|layer| Some((layer.name.as_str(), layer.initial_head?)));
    for (name, head) in heads.chain(drainage.base_head.map(|head| ("the base", head))) {
        rows.push(("Initial head", format!("{} m above the water table, in {name}", figure(head))));
    }
    if model.ground.site.has_large_strain {
        rows.push(("Strain", "large: flow and weight follow the settlement".into()));
    }
    for pit in model.ground.pits() {
        let [x, y] = pit.outline.bounds().map(range);
        rows.push((
            "Excavation",
            format!("to level {} m, within x {x} m, y {y} m; its sides are propped", levels(&pit.floor)),
        ));
    }
    for wall in &model.walls {
        let [length, thickness] = [wall.length(), wall.thickness].map(figure);
        rows.push((
            "Wall",
            format!(
                "{length} m long and {thickness} m thick, at levels {} m",
                span((wall.bottom_level, wall.top_level))
            ),
        ));
    }
    rows.extend(loads(&model.loads));
    rows.extend(
        loads(&model.transient_loads)
            .into_iter()
            .map(|(label, text)| (label, format!("transient, so not in these results: {text}"))),
    );
    for drains in &model.ground.drains {
        let ([x, y], [depth, cell, mu]) = (
            drains.outline.bounds().map(range),
            [drains.depth, drains.cell_diameter, drains.drain_factor()].map(figure),
        );
        let end = if drains.has_open_end { "open" } else { "closed" };
        rows.push((
            "Drains",
            format!(
                "{depth} m deep and {end} there, each serving a cylinder {cell} m across, drain factor {mu}, within x {x} m, y {y} m"
            ),
        ));
    }
    if let Some(frame) = &model.frame {
        let roles = [(Role::Column, "columns"), (Role::Beam, "beams"), (Role::FoundationBeam, "foundation beams")];
        let sections = roles.map(|(role, name)| {
            let sections = || frame.members.iter().filter(|member| member.role == role).map(|member| member.section);
            let sizes = extremes(sections().map(|section| section.width))
                .zip(extremes(sections().map(|section| section.height)));
            sizes.map_or(format!("no {name}"), |(width, height)| format!("{name} {} × {} m", span(width), span(height)))
        });
        let (feet, caps) = (frame.feet.len(), frame.joints.iter().filter(|joint| !joint.cap.is_empty()).count());
        let [height, modulus] =
            [frame.joints.iter().map(|joint| joint.height).fold(0.0, f64::max), frame.concrete.young_modulus / 1e6]
                .map(figure);
        let sections = sections.join(", ");
        rows.push((
            "Frame",
            format!("{height} m high on {feet} column(s) and {caps} cap(s); {sections}; Young's modulus {modulus} GPa"),
        ));
    }
    rows
}

/// Gives a row for each load that has a place, and then one for each label of the others.
fn loads(loads: &[Load]) -> Vec<(&'static str, String)> {
    let mut rows = Vec::new();
    let mut alike: Vec<(&LoadSummary, Vec<f64>)> = Vec::new();
    for Load { summary, course, .. } in loads {
        let LoadSummary { label, size, unit, place } = summary;
        if let Some(place) = place {
            let days = extremes(course.days()).filter(|_| !course.is_constant());
            let when = days.map_or(String::new(), |days| format!(" at most, changing on days {}", span(days)));
            rows.push((*label, format!("{} {unit}{when}, {place}", figure(*size))));
        } else if let Some((_, sizes)) = alike.iter_mut().find(|(first, _)| first.label == *label) {
            sizes.push(*size);
        } else {
            alike.push((summary, vec![*size]));
        }
    }
    for (first, sizes) in alike {
        let range = span(extremes(sizes.iter().copied()).unwrap_or_default());
        rows.push((first.label, format!("{} load(s) of {range} {}", sizes.len(), first.unit)));
    }
    rows
}
