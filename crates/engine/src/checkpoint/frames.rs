//! Values on disk, each behind its length and a checksum.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A little-endian u64 for the length, and a u32 for the CRC-32 of that length and the content.
const HEAD: usize = 12;

fn checksum(length: &[u8], content: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(length);
    hasher.update(content);
    hasher.finalize().to_le_bytes()
}

/// Adds a frame to `bytes`.
pub fn push(mut bytes: Vec<u8>, value: &impl Serialize) -> Vec<u8> {
    let start = bytes.len();
    bytes.extend([0; HEAD]);
    postcard::to_io(value, &mut bytes).expect("every sequence has a length");
    let (head, content) = bytes[start..].split_at_mut(HEAD);
    let length = (content.len() as u64).to_le_bytes();
    head.copy_from_slice(&[&length[..], &checksum(&length, content)].concat());
    bytes
}

/// The content of the next frame; `None` if it is missing, cut short or altered.
pub fn next(input: &mut impl Read) -> Option<Vec<u8>> {
    let (mut head, mut content) = ([0; HEAD], Vec::new());
    input.read_exact(&mut head).ok()?;
    let (length, sum) = head.split_first_chunk()?;
    input.take(u64::from_le_bytes(*length)).read_to_end(&mut content).ok()?;
    (content.len() as u64 == u64::from_le_bytes(*length) && sum == checksum(length, &content)).then_some(content)
}

pub fn read<T: DeserializeOwned>(input: &mut impl Read) -> Option<T> {
    postcard::from_bytes(&next(input)?).ok()
}

/// The bytes that a frame with this content takes.
pub fn length(content: &[u8]) -> u64 {
    (HEAD + content.len()) as u64
}

/// Whatever happens meanwhile, the path holds either its old content or all of the new.
pub fn store(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_file_name("draft");
    let written = File::create(&draft).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    if written.is_err() {
        let _ = std::fs::remove_file(&draft);
    }
    written.and_then(|()| std::fs::rename(&draft, path))?;
    // Not every file system can do this.
    let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_cut_or_changed_bit_is_noticed() {
        let value = (vec![1.5, -2.0], "text".to_owned());
        let whole = push(Vec::new(), &value);
        assert_eq!(read(&mut &whole[..]), Some(value));
        assert!((0..whole.len()).all(|end| next(&mut &whole[..end]).is_none()));
        for bit in 0..8 * whole.len() {
            let mut altered = whole.clone();
            altered[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(next(&mut &altered[..]), None);
        }
        assert_eq!(next(&mut &[0; 40][..]), None);
    }
}
