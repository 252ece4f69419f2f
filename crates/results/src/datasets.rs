//! The few shapes of HDF5 object that the file uses.

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Extent, Group, H5Type, Location, Result, SliceOrIndex};
use ndarray::ArrayViewD;

/// A chunk aims at this number of values.
const CHUNK: usize = 1024;

pub fn text(text: &str) -> VarLenUnicode {
    text.replace('\0', "\u{fffd}").parse().expect("only a null character is refused")
}

pub fn set_attribute<T: H5Type>(owner: &Location, name: &str, value: &T) -> Result<()> {
    owner.attr(name).or_else(|_| owner.new_attr::<T>().create(name))?.write_scalar(value)
}

pub fn fixed<T: H5Type>(group: &Group, name: &str, shape: &[usize], values: &[T]) -> Result<Dataset> {
    let dataset = group.new_dataset::<T>().shape(shape).create(name)?;
    if !values.is_empty() {
        dataset.write_raw(values)?;
    }
    Ok(dataset)
}

pub fn texts(group: &Group, name: &str, values: &[impl AsRef<str>]) -> Result<Dataset> {
    let values: Vec<_> = values.iter().map(|value| text(value.as_ref())).collect();
    fixed(group, name, &[values.len()], &values)
}

/// A dataset that grows along its first axis.
pub struct Growing {
    pub dataset: Dataset,
    shape: Vec<usize>,
}

impl Growing {
    /// `rows_at_once` is how many rows one time adds.
    pub fn new<T: H5Type>(group: &Group, name: &str, row_shape: &[usize], rows_at_once: usize) -> Result<Self> {
        let shape = [&[0], row_shape].concat();
        let extents: Vec<Extent> =
            shape.iter().map(|&size| if size == 0 { Extent::resizable(0) } else { Extent::fixed(size) }).collect();
        let mut chunk: Vec<usize> = shape.iter().map(|&size| size.max(1)).collect();
        chunk[0] = if rows_at_once > 1 {
            rows_at_once.min(1 << 20)
        } else {
            (CHUNK / chunk.iter().product::<usize>()).clamp(1, 128)
        };
        Ok(Self { dataset: group.new_dataset::<T>().chunk(chunk).shape(extents).create(name)?, shape })
    }

    pub fn rows(&self) -> usize {
        self.shape[0]
    }

    /// Adds rows that read as zero. Chunks that hold only such rows take no room in the file.
    pub fn skip(&mut self, rows: usize) {
        self.shape[0] += rows;
    }

    pub fn append<T: H5Type>(&mut self, rows: usize, values: &[T]) -> Result<()> {
        // The library would count the items of a range one by one.
        let stretch = |start, count| SliceOrIndex::SliceCount { start, step: 1, count, block: 1 };
        let mut selection: Vec<SliceOrIndex> = self.shape.iter().map(|&size| stretch(0, size)).collect();
        selection[0] = stretch(self.shape[0], rows);
        let block = [&[rows], &self.shape[1..]].concat();
        self.shape[0] += rows;
        self.dataset.resize(self.shape.as_slice())?;
        if values.is_empty() {
            return Ok(());
        }
        self.dataset.write_slice(ArrayViewD::from_shape(block, values)?, hdf5::Hyperslab::from(selection))
    }
}

/// Bytes that are written to it go to the end of a dataset.
pub struct ByteStream(Growing);

impl ByteStream {
    pub const CHUNK: usize = 1 << 15;

    pub fn new(group: &Group, name: &str) -> Result<Self> {
        Growing::new::<u8>(group, name, &[], Self::CHUNK).map(Self)
    }
}

impl std::io::Write for ByteStream {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.append(bytes.len(), bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
