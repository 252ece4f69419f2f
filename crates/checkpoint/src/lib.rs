//! The bytes of a checkpoint: named, versioned [sections](Section), streamed in [frames] with checksums.
//!
//! This crate does not know what the sections hold. A new one needs no new format.

pub mod frames;
mod sections;

pub use sections::{Section, SectionError, SectionWriter, Sections, Stream};
