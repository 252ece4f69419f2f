//! The `/history` group, laid out by the catalogue.
//!
//! Every group has its own coordinates, the time included, so that xarray can open it alone.

use std::collections::BTreeMap;

use downdrag_catalogue::{Axis, HISTORIES, Labels, Quantity, TEXT};
use hdf5::{Dataset, File, Group, Result};

use crate::datasets::{Growing, fixed, set_attribute, text, texts};
use crate::record::{Array, Header, Record};
use crate::scales::{attach_scales, make_scale};

struct Series {
    quantity: &'static Quantity,
    row_shape: Vec<usize>,
    data: Growing,
}

pub struct History {
    group: Group,
    series: Vec<Series>,
    /// Each group that needs one has a copy of the time. The last is `/history/time` itself.
    times: Vec<Growing>,
}

impl History {
    pub fn new(file: &File, header: &Header) -> Result<Self> {
        let mut history = Self { group: file.create_group("history")?, series: Vec::new(), times: Vec::new() };
        let mut groups: BTreeMap<&str, Vec<(&Quantity, Dataset)>> = BTreeMap::new();
        for &quantity in HISTORIES {
            groups.entry(quantity.group()).or_default().push((quantity, history.create(quantity, header)?));
        }
        for (path, members) in groups.iter().rev() {
            history.add_coordinates(path, members, header)?;
        }
        header.constants.iter().try_for_each(|array| history.overwrite(array))?;
        Ok(history)
    }

    fn create(&mut self, quantity: &'static Quantity, header: &Header) -> Result<Dataset> {
        let row_shape: Vec<usize> = quantity.row_axes().iter().map(|axis| header.lengths[axis]).collect();
        let dataset = if quantity.units == TEXT {
            texts(&self.group, quantity.path, given_texts(header, quantity.path)?)?
        } else if quantity.varies_with_time() {
            let data = Growing::new::<f64>(&self.group, quantity.path, &row_shape, 1)?;
            let dataset = data.dataset.clone();
            self.series.push(Series { quantity, row_shape, data });
            dataset
        } else {
            fixed(&self.group, quantity.path, &row_shape, &vec![f64::NAN; row_shape.iter().product()])?
        };
        set_attribute(&dataset, "units", &text(quantity.units))?;
        Ok(dataset)
    }

    /// Gives the `members` of the group at a `path` their axes.
    fn add_coordinates(&mut self, path: &str, members: &[(&Quantity, Dataset)], header: &Header) -> Result<()> {
        let group = if path.is_empty() { self.group.clone() } else { self.group.group(path)? };
        let mut users: BTreeMap<Axis, Vec<(&Dataset, usize)>> = BTreeMap::new();
        for (quantity, dataset) in members {
            for (number, &axis) in quantity.axes.iter().enumerate() {
                users.entry(axis).or_default().push((dataset, number));
            }
        }
        let mut scales = BTreeMap::new();
        for (&axis, users) in &users {
            let scale = self.create_scale(&group, axis, header)?;
            make_scale(&scale, axis.name(), users)?;
            scales.insert(axis, scale);
        }
        for (quantity, dataset) in members {
            attach_scales(dataset, &quantity.axes.iter().map(|axis| &scales[axis]).collect::<Vec<_>>())?;
            let labels_it = |other: &&Quantity| {
                other.is_coordinate
                    && other.path != quantity.path
                    && other.axes.iter().all(|axis| quantity.axes.contains(axis))
            };
            let others = members.iter().map(|&(other, _)| other);
            let coordinates: Vec<&str> = others.filter(labels_it).map(Quantity::name).collect();
            if !coordinates.is_empty() {
                set_attribute(dataset, "coordinates", &text(&coordinates.join(" ")))?;
            }
        }
        Ok(())
    }

    fn create_scale(&mut self, group: &Group, axis: Axis, header: &Header) -> Result<Dataset> {
        let (dataset, units) = match axis.labels() {
            Labels::Days => {
                let time = Growing::new::<f64>(group, axis.name(), &[], 1)?;
                let dataset = time.dataset.clone();
                self.times.push(time);
                (dataset, "day")
            }
            Labels::Names(path) => (texts(group, axis.name(), given_texts(header, path)?)?, TEXT),
            Labels::Words(words) => (texts(group, axis.name(), words)?, TEXT),
            Labels::Positions => {
                let positions: Vec<i64> = (0..header.lengths[&axis] as i64).collect();
                (fixed(group, axis.name(), &[positions.len()], &positions)?, "1")
            }
        };
        set_attribute(&dataset, "units", &text(units))?;
        Ok(dataset)
    }

    /// Writes the values of some records. Readers see them only after `publish`.
    pub fn append(&mut self, records: &[Record]) -> Result<()> {
        for Series { quantity, row_shape, data } in &mut self.series {
            let mut values = Vec::new();
            for record in records {
                match record.histories.iter().find(|array| array.name == quantity.path) {
                    Some(array) if array.shape == *row_shape => values.extend(&array.values),
                    Some(array) => return Err(misshapen(array)),
                    None => values.extend(std::iter::repeat_n(f64::NAN, row_shape.iter().product())),
                }
            }
            data.append(records.len(), &values)?;
        }
        records.last().iter().flat_map(|last| &last.latest).try_for_each(|array| self.overwrite(array))
    }

    /// Adds the times of the records. A reader that trusts them finds data for each.
    pub fn publish(&mut self, records: &[Record]) -> Result<()> {
        let days: Vec<f64> = records.iter().map(|record| record.day).collect();
        self.times.iter_mut().try_for_each(|time| time.append(days.len(), &days))
    }

    fn overwrite(&self, array: &Array) -> Result<()> {
        let dataset = self.group.dataset(&array.name)?;
        if dataset.shape() != array.shape {
            return Err(misshapen(array));
        }
        if array.values.is_empty() { Ok(()) } else { dataset.write_raw(&array.values) }
    }
}

fn given_texts<'a>(header: &'a Header, path: &str) -> Result<&'a [String]> {
    let given = header.texts.iter().find(|(quantity, _)| quantity.path == path);
    Ok(given.map(|(_, texts)| texts).ok_or_else(|| format!("`{path}` was not given"))?)
}

fn misshapen(array: &Array) -> hdf5::Error {
    format!("`{}` does not have the axes that the catalogue gives it", array.name).into()
}
