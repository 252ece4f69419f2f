//! A section of the ground with its piles and frame.

use downdrag_catalogue::history;
use downdrag_model::{JOINED, Surface};
use ndarray::Array2;
use plotters::style::RGBColor;

use crate::Result;
use crate::plot::{COLOURS, Figure, INK, Plot, Point, Shape, Width};
use crate::scale::Spacing;
use crate::scenario::Scenario;

/// Pale and unlike in lightness, so that neighbours part in grey print too.
pub const SOILS: [RGBColor; 5] = [
    RGBColor(238, 221, 176),
    RGBColor(176, 205, 222),
    RGBColor(226, 236, 214),
    RGBColor(214, 184, 166),
    RGBColor(228, 222, 240),
];
const BASE: RGBColor = RGBColor(150, 156, 162);

impl Scenario<'_> {
    /// The frame's members that lie in the cut: each one's number and its ends as (along, height).
    pub fn members_in_cut(&self) -> Result<Vec<(usize, [Point; 2])>> {
        let [starts, ends]: [Array2<f64>; 2] =
            [self.results.constant(history::MEMBER_START)?, self.results.constant(history::MEMBER_END)?];
        let members =
            starts.rows().into_iter().zip(ends.rows()).map(|(start, end)| [start.to_vec(), end.to_vec()]).enumerate();
        let in_cut = members.filter(|(_, ends)| ends.iter().all(|end| self.cut.distance(end) < 2.0 * JOINED));
        Ok(in_cut.map(|(member, ends)| (member, ends.map(|end| (end[self.cut.axis], end[2])))).collect())
    }

    pub fn section(&self) -> Result<Figure> {
        let (model, cut) = (&self.model, self.cut);
        let title = format!("Section at {}", cut.name());
        let mut plot =
            Plot::new(title, Width::Whole, (cut.axis_label(), Spacing::Fitted), ("Level (m)", Spacing::Fitted));
        plot.height = 420;
        let [low, high] = model.ground.site.extent[cut.axis];
        let bends = model
            .ground
            .layers
            .iter()
            .flat_map(|layer| [&layer.top, &layer.bottom])
            .flat_map(|surface| &surface.lines[cut.axis])
            .copied();
        let mut places: Vec<f64> = bends.filter(|&at| low < at && at < high).chain([low, high]).collect();
        places.sort_by(f64::total_cmp);
        let under =
            |surface: &Surface| places.iter().map(|&at| (at, -surface.depth_at(cut.place(at)))).collect::<Vec<Point>>();
        for (number, layer) in model.ground.layers.iter().enumerate() {
            plot.add(
                Shape::Area,
                SOILS[number % SOILS.len()],
                &if layer.stays_from(f64::MAX) { layer.name.clone() } else { format!("{} (removed)", layer.name) },
                under(&layer.top).into_iter().chain(under(&layer.bottom).into_iter().rev()),
            );
        }
        let base = under(&model.ground.layers[model.ground.layers.len() - 1].bottom);
        let top = under(&model.ground.layers[0].top).iter().map(|point| point.1).fold(f64::MIN, f64::max);
        let height = 1.08 * (top - base.iter().map(|point| point.1).fold(f64::MAX, f64::min));
        let floor = top - height;
        if model.ground.site.has_soil_above_water() {
            plot.add(Shape::Dashed, COLOURS[2], "water table", under(&model.ground.site.water_table));
        }
        plot.add(Shape::Area, BASE, "rigid base", base.into_iter().chain([(high, floor), (low, floor)]));
        for (at, _) in [low, high].into_iter().zip(model.ground.site.mirror[cut.axis]).filter(|&(_, mirror)| mirror) {
            plot.add(Shape::Dashed, BASE, "plane of symmetry", [(at, floor), (at, top + 0.3 * height)]);
        }
        for (_, ends) in self.members_in_cut()? {
            plot.add(Shape::Solid, INK, "frame", ends);
        }

        let neutral_depths = self.results.by_item(history::NEUTRAL_DEPTH)?;
        let near: Vec<_> = model
            .piles
            .iter()
            .enumerate()
            .filter(|(_, pile)| cut.distance(&pile.at) <= pile.section.width.max(1.0))
            .collect();
        plot.dot_radius = if near.len() > 30 { 3.0 } else { 4.5 };
        for (_, pile) in &near {
            plot.add(
                Shape::Solid,
                COLOURS[0],
                "pile",
                [0.0, pile.length].map(|depth| (pile.at[cut.axis], pile.point(depth)[2])),
            );
        }
        let neutral_points =
            near.iter().map(|&(number, pile)| (pile.at[cut.axis], pile.point(neutral_depths[(self.end, number)])[2]));
        plot.add(Shape::Dot, COLOURS[1], &format!("neutral point on {}", self.day(self.end)), neutral_points);
        let mut width = high - low;
        if let Some(end) = (0..2).find(|&end| model.ground.site.mirror[cut.axis][end]) {
            plot.reflect([low, high][end]);
            width *= 2.0;
        }
        // A long, shallow site would be a thread at true scale.
        plot.true_scale = width < 6.0 * height;
        if !plot.true_scale {
            plot.remark("The vertical scale is exaggerated.");
        }
        plot.draw()
    }
}
