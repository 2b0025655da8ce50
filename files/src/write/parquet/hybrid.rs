//! Parquet's hybrid of run lengths and bit packing, in which it stores dictionary codes and which rows are null.
//!
//! A run starts with a varint. If its lowest bit is 0, the rest is a count of repeats, and one value follows in whole
//! bytes. If it is 1, the rest is a count of groups of eight values, packed from the lowest bit up.

/// Values in a packed group.
const GROUP: usize = 8;

/// Appends `values`, each of which fits in `width` bits.
pub fn encode(values: &[u32], width: u32, out: &mut Vec<u8>) {
    // Packed values come in whole groups, so a repeat can start only a multiple of eight after the last run.
    let (mut unwritten, mut at) = (0, 0);
    while let Some(group) = values[at..].first_chunk::<GROUP>() {
        if *group != [group[0]; GROUP] {
            at += GROUP;
            continue;
        }
        let repeats = values[at..].iter().take_while(|&&value| value == group[0]).count();
        pack(&values[unwritten..at], width, out);
        repeat(group[0], repeats, width, out);
        at += repeats;
        unwritten = at;
    }
    pack(&values[unwritten..], width, out);
}

/// Appends one value `count` times.
pub fn repeat(value: u32, count: usize, width: u32, out: &mut Vec<u8>) {
    varint(count << 1, out);
    out.extend(&value.to_le_bytes()[..width.div_ceil(8) as usize]);
}

fn pack(values: &[u32], width: u32, out: &mut Vec<u8>) {
    if values.is_empty() {
        return;
    }
    let groups = values.len().div_ceil(GROUP);
    varint(groups << 1 | 1, out);
    let (mut at, end) = (out.len(), out.len() + groups * width as usize);
    // Each step stores a whole word, of which only the full bytes count.
    out.resize(end + size_of::<u128>(), 0);
    // Eight values of up to 16 bits fill a whole number of bytes of one word.
    let (whole, _) = values.as_chunks::<GROUP>();
    let whole = if width <= 16 { whole } else { &[] };
    for group in whole {
        let half = |values: &[u32]| values.iter().rev().fold(0, |word, &value| word << width | u64::from(value));
        let word = u128::from(half(&group[..GROUP / 2])) | u128::from(half(&group[GROUP / 2..])) << (4 * width);
        out[at..at + size_of::<u128>()].copy_from_slice(&word.to_le_bytes());
        at += width as usize;
    }
    let (mut word, mut bits) = (0u64, 0);
    for &value in &values[whole.len() * GROUP..] {
        word |= u64::from(value) << bits;
        bits += width;
        out[at..at + size_of::<u64>()].copy_from_slice(&word.to_le_bytes());
        at += bits as usize / 8;
        word >>= bits & !7;
        bits &= 7;
    }
    out.truncate(end);
}

fn varint(mut value: usize, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[cfg(test)]
mod tests {
    fn encoded(values: &[u32], width: u32) -> Vec<u8> {
        let mut out = Vec::new();
        super::encode(values, width, &mut out);
        out
    }

    #[test]
    fn packs_as_the_format_says() {
        assert_eq!(encoded(&[0, 1, 2, 3, 4, 5, 6, 7], 3), [3, 0b1000_1000, 0b1100_0110, 0b1111_1010]);
        assert_eq!(encoded(&[u32::MAX], 32)[..6], [3, 255, 255, 255, 255, 0]);
    }

    #[test]
    fn a_repeat_ends_anywhere_and_the_last_group_is_padded() {
        assert_eq!(encoded(&[vec![300; 100], vec![1]].concat(), 9), [200, 1, 44, 1, 3, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
    }
}
