//! Values in a stream, each behind its length and a checksum.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The head is a little-endian u64 for the length, and a u32 for the CRC-32 of that length and the content.
const HEAD: usize = 12;

fn checksum(length: &[u8], content: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(length);
    hasher.update(content);
    hasher.finalize().to_le_bytes()
}

pub fn write_bytes(output: &mut dyn Write, content: &[u8]) -> io::Result<()> {
    let length = (content.len() as u64).to_le_bytes();
    output.write_all(&[&length[..], &checksum(&length, content)].concat())?;
    output.write_all(content)
}

/// Writes a value as one frame, in postcard's format.
pub fn write(output: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write_counted(output, value, 0).map(drop)
}

/// Writes a value as one frame, and gives the number of bytes that the frame takes. A long one is quicker if it
/// comes with the `likely_length` of its content.
pub fn write_counted(output: &mut dyn Write, value: &impl Serialize, likely_length: usize) -> io::Result<u64> {
    let content = postcard::to_io(value, Vec::with_capacity(likely_length)).map_err(io::Error::other)?;
    write_bytes(output, &content)?;
    Ok((HEAD + content.len()) as u64)
}

/// Adds the content of the next frame to `bytes`, and gives its length. Gives `None` if it is missing, cut or altered.
pub fn append_next(input: &mut dyn Read, bytes: &mut Vec<u8>) -> Option<usize> {
    let mut head = [0; HEAD];
    input.read_exact(&mut head).ok()?;
    let (length, sum) = head.split_first_chunk()?;
    let found = input.take(u64::from_le_bytes(*length)).read_to_end(bytes).ok()?;
    let content = &bytes[bytes.len() - found..];
    (found as u64 == u64::from_le_bytes(*length) && sum == checksum(length, content)).then_some(found)
}

pub fn read<T: DeserializeOwned>(input: &mut dyn Read) -> Option<T> {
    let mut content = Vec::new();
    append_next(input, &mut content)?;
    postcard::from_bytes(&content).ok()
}

/// Gives the number of bytes before the first frame that is not sound.
pub fn sound_length(input: &mut dyn Read) -> u64 {
    let lengths = std::iter::from_fn(|| append_next(input, &mut Vec::new()));
    lengths.map(|content| (HEAD + content) as u64).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_cut_or_changed_bit_is_noticed() {
        let value = (vec![1.5, -2.0], "text".to_owned());
        let mut whole = Vec::new();
        write(&mut whole, &value).unwrap();
        assert_eq!(read(&mut &whole[..]), Some(value));
        assert_eq!(sound_length(&mut &whole[..]), whole.len() as u64);
        assert!((0..whole.len()).all(|end| sound_length(&mut &whole[..end]) == 0));
        for bit in 0..8 * whole.len() {
            let mut altered = whole.clone();
            altered[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(sound_length(&mut &altered[..]), 0);
        }
        assert_eq!(sound_length(&mut &[0; 40][..]), 0);
    }
}
