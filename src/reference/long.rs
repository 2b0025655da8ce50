//! The curves for keys of any width, by the same definitions as their neighbours here. Needs 2 dimensions or more.
//!
//! A number is a list of bits, with the lowest first.

type Number = Vec<bool>;

/// Which sub-cube holds the point at one level, counted from 0: bit `j` comes from axis `j`.
fn corner(point: &[u64], level: u32) -> Number {
    point.iter().map(|x| x >> level & 1 == 1).collect()
}

/// The inverse Gray code.
fn rank(corner: &[bool]) -> Number {
    let mut rank = corner.to_vec();
    for bit in (1..rank.len()).rev() {
        rank[bit - 1] ^= rank[bit];
    }
    rank
}

/// `a + b·2^shift`, modulo the length of `a`.
fn add(mut a: Number, b: &[bool], shift: usize) -> Number {
    let mut carry = false;
    for (index, bit) in a.iter_mut().skip(shift).enumerate() {
        let sum = u8::from(*bit) + u8::from(index < b.len() && b[index]) + u8::from(carry);
        (*bit, carry) = (sum % 2 == 1, sum >= 2);
    }
    a
}

fn complement(a: &[bool]) -> Number {
    a.iter().map(|bit| !bit).collect()
}

/// `-a`, modulo its length.
fn negative(a: &[bool]) -> Number {
    add(complement(a), &[true], 0)
}

fn with_lowest_bit(a: &[bool], bit: bool) -> Number {
    [&[bit], &a[1..]].concat()
}

pub(crate) fn z(bits: u32, point: &[u64]) -> Number {
    (0..bits).flat_map(|level| corner(point, level)).collect()
}

pub(crate) fn h(bits: u32, point: &[u64]) -> Number {
    let (d, mut key) = (point.len(), rank(&corner(point, 0)));
    for level in 1..bits {
        let (q, u) = (rank(&corner(point, level)), rank(&complement(&corner(point, level))));
        key = match level as usize - 1 {
            0 if d % 2 == 1 => add(negative(&key), &with_lowest_bit(&u, false), 0),
            0 => add(key, &negative(&with_lowest_bit(&u, true)), 0),
            k => {
                let cut = [arc(k, &q, &u), u].concat();
                add(key, &negative(&cut), 0)
            }
        };
        key.extend(q);
    }
    key
}

/// `L(m, q)`, in `m` digits. `u` is the rank opposite `q`.
fn arc(m: usize, q: &[bool], u: &[bool]) -> Number {
    let forwards = add(with_lowest_bit(u, true), &negative(&with_lowest_bit(q, true)), 0);
    let mut arc = if q.len() % 2 == 1 { negative(&forwards) } else { forwards };
    let whole_sub_cubes = add(u.to_vec(), &complement(q), 0);
    for _ in 1..m {
        let (shift, doubled) = (arc.len(), [&[false], &arc[..], &vec![false; q.len() - 1]].concat());
        arc = add(doubled, &whole_sub_cubes, shift);
    }
    arc
}

pub(crate) fn hilbert(bits: u32, point: &[u64]) -> Number {
    let d = point.len();
    let (mut entry, mut exit_axis, mut digits) = (vec![false; d], 0, Vec::new());
    for level in (0..bits).rev() {
        // Bit `i` of the Gray code moves along this axis.
        let axis = move |i: usize| (exit_axis + 1 + i) % d;
        let here = corner(point, level);
        let q = rank(&Vec::from_iter((0..d).map(|i| here[axis(i)] != entry[axis(i)])));
        if q.contains(&true) {
            // The sub-cube is entered at the corner of the last even rank before its own.
            let before = with_lowest_bit(&add(q.clone(), &vec![true; d], 0), false);
            for i in 0..d {
                entry[axis(i)] ^= before[i] != (i + 1 < d && before[i + 1]);
            }
            exit_axis = axis(q.iter().take_while(|&&bit| bit == q[0]).count());
        } else {
            exit_axis = axis(0);
        }
        digits.push(q);
    }
    digits.into_iter().rev().flatten().collect()
}

pub(crate) fn skilling(bits: u32, point: &[u64]) -> Number {
    rank(&z(bits, &super::skilling::codes(bits, point)))
}
