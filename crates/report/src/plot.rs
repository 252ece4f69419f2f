//! Plots as SVG. Titles and legends are left to HTML, which can wrap a long name in any script.

use std::error::Error;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Serialize;

use crate::scale::{Scale, Spacing};
use crate::{ReportError, Result};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub const INK: RGBColor = RGBColor(28, 35, 43);
pub const FAINT: RGBColor = RGBColor(185, 192, 199);

/// The library rounds to whole units, so it draws larger than the page shows.
const ZOOM: u32 = 4;
const MARGIN: u32 = 12;
const LEFT_LABELS: u32 = 56;
const BOTTOM_LABELS: u32 = 40;

pub type Point = (f64, f64);

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Solid,
    Dashed,
    Area,
    Dot,
    Ring,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Width {
    Whole,
    Half,
    Third,
}

#[derive(Serialize)]
struct Key {
    label: String,
    colour: String,
    shape: Shape,
}

#[derive(Serialize)]
pub struct Figure {
    title: String,
    svg: String,
    width: Width,
    legend: Vec<Key>,
    /// The low end, the colours and the high end.
    colour_bar: Option<[String; 3]>,
    remark: String,
}

struct Mark {
    shape: Shape,
    colour: RGBColor,
    points: Vec<Point>,
}

pub struct Plot {
    figure: Figure,
    axes: [(String, Spacing); 2],
    marks: Vec<Mark>,
    labels: Vec<(Point, String)>,
    pub height: u32,
    /// Whether a metre is as long on both axes.
    pub true_scale: bool,
    pub dot_radius: f64,
}

fn css(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Viridis, from light at 0 to dark at 1.
pub fn shade(part: f64) -> RGBColor {
    let colour = colorous::VIRIDIS.eval_continuous(0.95 * (1.0 - part));
    RGBColor(colour.r, colour.g, colour.b)
}

impl Plot {
    pub fn new(title: impl Into<String>, width: Width, x: (&str, Spacing), y: (&str, Spacing)) -> Self {
        Self {
            figure: Figure {
                title: title.into(),
                svg: String::new(),
                width,
                legend: vec![],
                colour_bar: None,
                remark: String::new(),
            },
            axes: [x, y].map(|(label, spacing)| (label.to_owned(), spacing)),
            marks: Vec::new(),
            labels: Vec::new(),
            height: 290,
            true_scale: false,
            dot_radius: 4.5,
        }
    }

    pub fn through_time(title: &str, y: (&str, Spacing)) -> Self {
        Self::new(title, Width::Half, ("Time (day)", Spacing::Logarithmic), y)
    }

    /// Marks are drawn in the order given. One with a `label` enters the legend, once.
    pub fn add(&mut self, shape: Shape, colour: RGBColor, label: &str, points: impl IntoIterator<Item = Point>) {
        let on_log_axis = self.axes[0].1 == Spacing::Logarithmic;
        let points: Vec<Point> =
            points.into_iter().filter(|(x, y)| (x + y).is_finite() && (!on_log_axis || *x > 0.0)).collect();
        // A line needs two points to show.
        let shape = if points.len() == 1 && matches!(shape, Shape::Solid | Shape::Dashed) { Shape::Dot } else { shape };
        if !points.is_empty() && !label.is_empty() && self.figure.legend.iter().all(|key| key.label != label) {
            self.figure.legend.push(Key { label: label.to_owned(), colour: css(colour), shape });
        }
        self.marks.push(Mark { shape, colour, points });
    }

    /// Adds the image of every mark in a vertical mirror.
    pub fn reflect(&mut self, mirror: f64) {
        let with_image = |mark: Mark| {
            [Mark { points: mark.points.iter().map(|(x, y)| (2.0 * mirror - x, *y)).collect(), ..mark }, mark]
        };
        self.marks = std::mem::take(&mut self.marks).into_iter().flat_map(with_image).collect();
    }

    /// Text just above a point.
    pub fn label(&mut self, at: Point, text: String) {
        self.labels.push((at, text));
    }

    pub fn colour_bar(&mut self, low: String, high: String) {
        let colours: Vec<String> = (0..=8).map(|stop| css(shade(f64::from(stop) / 8.0))).collect();
        self.figure.colour_bar = Some([low, colours.join(","), high]);
    }

    pub fn remark(&mut self, remark: impl Into<String>) {
        self.figure.remark = remark.into();
    }

    pub fn draw(mut self) -> Result<Figure> {
        let mut svg = String::new();
        self.draw_into(&mut svg).map_err(|error| ReportError::Drawing(error.to_string()))?;
        self.figure.svg = svg;
        Ok(self.figure)
    }

    fn scales(&self, width: u32) -> (Scale, Scale) {
        let points = || self.marks.iter().flat_map(|mark| &mark.points);
        let mut x = Scale::new(self.axes[0].1, points().map(|point| point.0));
        let mut y = Scale::new(self.axes[1].1, points().map(|point| point.1));
        if self.true_scale {
            let aspect =
                f64::from(width - LEFT_LABELS - 2 * MARGIN) / f64::from(self.height - BOTTOM_LABELS - 2 * MARGIN);
            x.widen_to((y.high - y.low) * aspect);
            y.widen_to((x.high - x.low) / aspect);
        }
        (x, y)
    }

    fn draw_into(&self, svg: &mut String) -> std::result::Result<(), Box<dyn Error>> {
        let (width, ticks) = match self.figure.width {
            Width::Whole => (1030, 14),
            Width::Half => (505, 8),
            Width::Third => (330, 5),
        };
        let (x, y) = self.scales(width);
        let area = SVGBackend::with_string(svg, (ZOOM * width, ZOOM * self.height)).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(ZOOM * MARGIN).x_label_area_size(ZOOM * BOTTOM_LABELS).y_label_area_size(ZOOM * LEFT_LABELS);
        let mut chart = builder.build_cartesian_2d(x, y)?;
        let font = ("sans-serif", 15 * ZOOM).into_font().color(&INK);
        chart
            .configure_mesh()
            .x_labels(ticks)
            .y_labels(self.height as usize / 38)
            .max_light_lines(0)
            .bold_line_style(RGBColor(226, 230, 234).stroke_width(ZOOM))
            .axis_style(INK.stroke_width(ZOOM))
            .set_all_tick_mark_size(4 * ZOOM)
            .label_style(font.clone())
            .x_desc(&self.axes[0].0)
            .y_desc(&self.axes[1].0)
            .draw()?;
        let (canvas, radius) = (chart.plotting_area(), (self.dot_radius * f64::from(ZOOM)) as u32);
        for Mark { shape, colour, points } in &self.marks {
            let pen = colour.stroke_width(if *colour == FAINT { ZOOM + 1 } else { 2 * ZOOM });
            // Points that fall on one pixel of the page add only bytes.
            let mut line = points.clone();
            line.dedup_by_key(|point| {
                let (x, y) = canvas.map_coordinate(point);
                (x / ZOOM as i32, y / ZOOM as i32)
            });
            match shape {
                Shape::Solid => canvas.draw(&PathElement::new(line, pen))?,
                Shape::Dashed => canvas.draw(&DashedPathElement::new(line, 7 * ZOOM, 4 * ZOOM, pen))?,
                Shape::Area => canvas.draw(&Polygon::new(line, colour.filled()))?,
                Shape::Dot => {
                    points.iter().try_for_each(|&at| canvas.draw(&Circle::new(at, radius, colour.filled())))?
                }
                Shape::Ring => points.iter().try_for_each(|&at| canvas.draw(&Circle::new(at, radius, pen)))?,
            }
        }
        let above = font.pos(Pos::new(HPos::Center, VPos::Bottom));
        for (at, text) in &self.labels {
            canvas.draw(
                &(EmptyElement::at(*at) + Text::new(text.clone(), (0, -((radius + ZOOM) as i32)), above.clone())),
            )?;
        }
        Ok(area.present()?)
    }
}
