//! Byte keys of up to 128 bits: the integer batch calls, a block at a time.

use crate::{Coord, Curve, Error, Key};

/// Rows a block. Their keys stay in the first-level cache.
const BLOCK: usize = 1024;

pub(super) fn encode<C: Coord, K: Key>(curve: &Curve, columns: &[&[C]], bytes: &mut [u8]) -> Result<(), Error> {
    let width = curve.key_bytes();
    let mut keys = vec![K::default(); columns[0].len().min(BLOCK)];
    let mut parts = Vec::with_capacity(columns.len());
    for (bytes, start) in bytes.chunks_mut(BLOCK * width).zip((0..).step_by(BLOCK)) {
        let keys = &mut keys[..bytes.len() / width];
        parts.clear();
        parts.extend(columns.iter().map(|column| &column[start..][..keys.len()]));
        curve.encode(&parts, keys).map_err(|error| error.offset_rows(start))?;
        write(keys, width, bytes);
    }
    Ok(())
}

pub(super) fn decode<C: Coord, K: Key>(curve: &Curve, bytes: &[u8], columns: &mut [&mut [C]]) -> Result<(), Error> {
    let width = curve.key_bytes();
    let mut keys = vec![K::default(); columns[0].len().min(BLOCK)];
    let mut blocks: Vec<_> = columns.iter_mut().map(|column| column.chunks_mut(BLOCK)).collect();
    let mut parts = Vec::with_capacity(blocks.len());
    for bytes in bytes.chunks(BLOCK * width) {
        let keys = &mut keys[..bytes.len() / width];
        read(bytes, width, keys);
        parts.clear();
        parts.extend(blocks.iter_mut().filter_map(Iterator::next));
        curve.decode(keys, &mut parts)?;
    }
    Ok(())
}

/// Stores whole words while they fit. Each spills into the next key's place, which the next store overwrites.
fn write<K: Key>(keys: &[K], width: usize, bytes: &mut [u8]) {
    let size = size_of::<K>();
    let spare = 8 * (size - width) as u32 % K::WIDTH;
    for (row, key) in keys.iter().enumerate() {
        let word = (key.to_wide() << spare).to_be_bytes();
        let (word, rest) = (&word[16 - size..], &mut bytes[row * width..]);
        match rest.get_mut(..size) {
            Some(place) => place.copy_from_slice(word),
            None => write_short(word, &mut rest[..width]),
        }
    }
}

#[cold]
fn write_short(word: &[u8], place: &mut [u8]) {
    place.copy_from_slice(&word[..place.len()]);
}

/// Loads whole words while they fit, and shifts out what belongs to the next key.
fn read<K: Key>(bytes: &[u8], width: usize, keys: &mut [K]) {
    let size = size_of::<K>();
    let spare = 8 * (size - width) as u32 % K::WIDTH;
    for (row, key) in keys.iter_mut().enumerate() {
        let rest = &bytes[row * width..];
        *key = K::from_wide(match (rest.first_chunk(), rest.first_chunk()) {
            (Some(&word), _) if size == 8 => (u64::from_be_bytes(word) >> spare).into(),
            (_, Some(&word)) if size == 16 => u128::from_be_bytes(word) >> spare,
            _ => rest[..width].iter().fold(0, |key, &byte| key << 8 | u128::from(byte)),
        });
    }
}
