//! Sections in a stream of frames.
//!
//! Each section is a frame with its heading, frames with pieces of its content, and an empty frame. A frame with no
//! heading ends the stream. So a section of any size is written through one small buffer.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::frames;

/// A frame holds about this many bytes of content.
const PIECE: usize = 1 << 18;

/// The content is in postcard's format, which stores no field names. So any change to its type needs a new version,
/// and a reader for the old one.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub name: &'static str,
    pub version: u32,
    /// A reader may pass over a cache that it does not know, or that has another version.
    pub is_cache: bool,
}

impl Section {
    pub const fn new(name: &'static str, version: u32) -> Self {
        Self { name, version, is_cache: false }
    }

    pub const fn cache(name: &'static str, version: u32) -> Self {
        Self { name, version, is_cache: true }
    }

    /// Refuses content that does not fit the model, such as a list of the wrong length.
    pub fn ensure_fit(self, fits: bool) -> Result<(), SectionError> {
        if fits { Ok(()) } else { Err(SectionError::Unfit(self.name)) }
    }
}

#[derive(Serialize, Deserialize)]
struct Heading {
    name: String,
    version: u32,
    is_cache: bool,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SectionError {
    #[error("the checkpoint's section \"{0}\" needs a newer downdrag")]
    TooNew(String),
    #[error("the checkpoint's section \"{0}\" is missing or does not fit its model")]
    Unfit(&'static str),
}

/// Serializes the items of an iterator as a `Vec` of them would be, without making one.
pub struct Stream<I>(pub I);

impl<I: ExactSizeIterator<Item: Serialize> + Clone> Serialize for Stream<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

pub struct SectionWriter<'a> {
    output: &'a mut dyn Write,
    piece: Vec<u8>,
    /// Postcard hides the cause of a failed write, so it is kept here.
    failure: Option<io::Error>,
}

impl<'a> SectionWriter<'a> {
    pub fn new(output: &'a mut dyn Write) -> Self {
        Self { output, piece: Vec::new(), failure: None }
    }

    pub fn put(&mut self, section: Section, content: &impl Serialize) -> io::Result<()> {
        self.begin(section)?;
        if let Err(error) = postcard::to_io(content, Pieces(self)) {
            return Err(self.failure.take().unwrap_or_else(|| io::Error::other(error)));
        }
        self.end()
    }

    /// Writes content that is already in postcard's format.
    pub fn put_encoded(&mut self, section: Section, content: &[u8]) -> io::Result<()> {
        self.begin(section)?;
        self.piece.extend_from_slice(content);
        self.end()
    }

    fn begin(&mut self, Section { name, version, is_cache }: Section) -> io::Result<()> {
        frames::write(self.output, &Some(Heading { name: name.into(), version, is_cache }))
    }

    fn end(&mut self) -> io::Result<()> {
        if !self.piece.is_empty() {
            self.write_piece()?;
        }
        self.write_piece()
    }

    /// A reader takes a stream without this ending to be damaged.
    pub fn finish(self) -> io::Result<()> {
        frames::write(self.output, &None::<Heading>)
    }

    fn write_piece(&mut self) -> io::Result<()> {
        frames::write_bytes(self.output, &self.piece)?;
        self.piece.clear();
        Ok(())
    }
}

struct Pieces<'a, 'b>(&'a mut SectionWriter<'b>);

impl Write for Pieces<'_, '_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.piece.extend_from_slice(bytes);
        if self.0.piece.len() >= PIECE
            && let Err(error) = self.0.write_piece()
        {
            self.0.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The sections of a stream that have not been taken yet.
pub struct Sections(BTreeMap<String, (Heading, Vec<u8>)>);

impl Sections {
    /// Gives `None` if the stream is cut short or altered.
    pub fn read(input: &mut dyn Read) -> Option<Self> {
        let mut sections = BTreeMap::new();
        while let Some(heading) = frames::read::<Option<Heading>>(input)? {
            let mut content = Vec::new();
            while frames::append_next(input, &mut content)? > 0 {}
            sections.insert(heading.name.clone(), (heading, content));
        }
        Some(Self(sections))
    }

    /// Makes sections in memory. A reader of an older format uses this to present it as the current one.
    pub fn made_by(write: impl FnOnce(&mut SectionWriter) -> io::Result<()>) -> Option<Self> {
        let mut bytes = Vec::new();
        let mut writer = SectionWriter::new(&mut bytes);
        write(&mut writer).and_then(|()| writer.finish()).ok()?;
        Self::read(&mut &bytes[..])
    }

    /// Gives the stored version of a section, so that the caller can choose the reader for it.
    pub fn version(&self, name: &str) -> Option<u32> {
        self.0.get(name).map(|(heading, _)| heading.version)
    }

    pub fn take<T: DeserializeOwned>(&mut self, section: Section) -> Result<T, SectionError> {
        self.take_if_any(section)?.ok_or(SectionError::Unfit(section.name))
    }

    /// Gives `None` for a section that is absent, or for a cache of another version.
    pub fn take_if_any<T: DeserializeOwned>(&mut self, section: Section) -> Result<Option<T>, SectionError> {
        let Some((heading, content)) = self.0.remove(section.name) else { return Ok(None) };
        if heading.version == section.version {
            return postcard::from_bytes(&content).map(Some).map_err(|_| SectionError::Unfit(section.name));
        }
        match (section.is_cache, heading.version > section.version) {
            (true, _) => Ok(None),
            (false, true) => Err(SectionError::TooNew(heading.name)),
            (false, false) => Err(SectionError::Unfit(section.name)),
        }
    }

    /// Refuses a section that nobody took, since the run would quietly go on without that part of its state.
    pub fn finish(self) -> Result<(), SectionError> {
        let unknown = self.0.into_values().find(|(heading, _)| !heading.is_cache);
        unknown.map_or(Ok(()), |(heading, _)| Err(SectionError::TooNew(heading.name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STATE: Section = Section::new("state", 2);
    const CACHE: Section = Section::cache("cache", 1);

    fn written(values: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut writer = SectionWriter::new(&mut bytes);
        writer.put(STATE, &Stream((0..values).map(|value| value as f64))).unwrap();
        writer.put(CACHE, &"text").unwrap();
        writer.finish().unwrap();
        bytes
    }

    fn read(bytes: &[u8]) -> Option<Sections> {
        Sections::read(&mut &bytes[..])
    }

    #[test]
    fn a_large_section_goes_out_in_pieces_and_comes_back_whole() {
        struct Largest(usize);
        impl Write for Largest {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.0 = self.0.max(bytes.len());
                Ok(bytes.len())
            }
            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
        let values: Vec<f64> = (0..PIECE).map(|value| value as f64).collect();
        let mut largest = Largest(0);
        SectionWriter::new(&mut largest).put(STATE, &values).unwrap();
        assert!(largest.0 < PIECE + 8);
        assert_eq!(read(&written(PIECE)).unwrap().take(STATE), Ok(values));
    }

    #[test]
    fn any_cut_or_changed_bit_is_noticed() {
        let whole = written(3);
        assert!((0..whole.len()).all(|end| read(&whole[..end]).is_none()));
        for bit in 0..8 * whole.len() {
            let mut altered = whole.clone();
            altered[bit / 8] ^= 1 << (bit % 8);
            assert!(read(&altered).is_none());
        }
    }

    #[test]
    fn only_a_cache_may_be_unknown_or_newer() {
        let sections = || read(&written(3)).unwrap();
        assert_eq!(sections().finish(), Err(SectionError::TooNew("state".into())));
        assert_eq!(sections().take::<Vec<f64>>(Section::new("state", 1)), Err(SectionError::TooNew("state".into())));
        assert_eq!(sections().take_if_any::<String>(Section::cache("cache", 0)), Ok(None));
        assert_eq!(sections().take::<String>(Section::new("other", 1)), Err(SectionError::Unfit("other")));
        let mut known = sections();
        assert_eq!(known.version("state"), Some(2));
        assert_eq!(known.take(STATE), Ok(vec![0.0, 1.0, 2.0]));
        assert_eq!(known.finish(), Ok(()));
    }

    #[test]
    fn a_full_disk_is_named_as_the_cause() {
        let mut room = [0; 100];
        let error = SectionWriter::new(&mut &mut room[..]).put(STATE, &vec![0.0; PIECE]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::WriteZero);
    }
}
