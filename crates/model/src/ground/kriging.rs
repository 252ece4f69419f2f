//! A surface through scattered points, by ordinary kriging with a linear variogram.
//!
//! It passes through every point, is straight between two, and levels off beyond them. Triangles would put a cliff
//! between holes that are nearly in line, as holes often are.

use downdrag_input::{Item, Result};
use nalgebra::{DMatrix, DVector};

use super::site::PerSide;
use super::surface::Surface;

/// Points that are closer than this, in m, count as one.
const SAME_POINT: f64 = 0.01;

/// If there are at most this many points, each gets a line of the mesh.
const MOST_WITH_MESH_LINES: usize = 30;

/// If there are at most this many points, each gets a line of the grid on which the surface is sampled.
const MOST_WITH_SURFACE_LINES: usize = 300;

#[derive(Clone, Copy)]
pub struct Known {
    pub at: [f64; 2],
    pub depth: f64,
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    // This is several times quicker than `hypot`, and no site is large enough to overflow.
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// It never leaves the range of the points. `item` is blamed for them.
pub fn through(item: &Item, given: &[Known], extent: PerSide<f64>) -> Result<Surface> {
    let mut points: Vec<Known> = Vec::new();
    for point in given {
        match points.iter().find(|other| distance(other.at, point.at) < SAME_POINT) {
            Some(other) => {
                let problem = format!("has two values at x = {}, y = {}", point.at[0], point.at[1]);
                item.ensure((other.depth - point.depth).abs() < SAME_POINT, &problem, "Keep one of them.")?;
            }
            None => points.push(*point),
        }
    }
    let [least, most] =
        points.iter().fold([f64::MAX, f64::MIN], |[a, b], point| [a.min(point.depth), b.max(point.depth)]);
    item.ensure(least <= most, "has no borehole to go by", "Add a [[borehole]] that gives it, or give it here.")?;
    if least == most {
        return Ok(Surface::flat(least));
    }
    let count = points.len();
    let variogram = DMatrix::from_fn(count + 1, count + 1, |i, j| match (points.get(i), points.get(j)) {
        (Some(a), Some(b)) => distance(a.at, b.at),
        _ => f64::from(i != j),
    });
    let depths = DVector::from_iterator(count + 1, points.iter().map(|point| point.depth).chain([0.0]));
    let weights = variogram.lu().solve(&depths).filter(|weights| weights.iter().all(|weight| weight.is_finite()));
    let weights = weights.ok_or_else(|| item.error("has points that cannot be joined", "Check their coordinates."))?;
    let through_points =
        |axis: usize, most: usize| points.iter().map(move |point| point.at[axis]).filter(move |_| count <= most);
    let lines = [0, 1].map(|axis| {
        let ([low, high], parts) = (extent[axis], if count <= MOST_WITH_SURFACE_LINES { 32 } else { 200 });
        let even = (0..=parts).map(|line| low + (high - low) * f64::from(line) / f64::from(parts));
        even.chain(through_points(axis, MOST_WITH_SURFACE_LINES)).collect()
    });
    let depth = |at| {
        (weights[count]
            + points.iter().zip(&weights).map(|(point, weight)| weight * distance(point.at, at)).sum::<f64>())
        .clamp(least, most)
    };
    Ok(Surface::sampled(lines, [0, 1].map(|axis| through_points(axis, MOST_WITH_MESH_LINES).collect()), depth))
}
