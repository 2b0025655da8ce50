//! [`Guide`]: a table that leads from a number to just before its knot, in place of most of a binary search.
//!
//! A number's *slot* is its distance from an origin, rounded down to a float with a short mantissa. Slots thus get
//! wider away from the origin, which suits even and long-tailed data alike. The guide only saves time: its user
//! checks the knot that it finds.

/// The bits of mantissa that a slot keeps.
const MANTISSA_BITS: u32 = 8;
/// Slots are narrowest from this share of the greatest distance down, which bounds their number.
const NEAREST: f64 = 1.0 / (1 << 24) as f64;
/// The search after the table is made long enough for all but one number in this many.
const ONE_MISS_IN: f64 = 64.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Guide {
    slots: Slots,
    /// The slot of the first knot.
    first: i64,
    /// From that slot to the last knot's: the last knot in an earlier slot, or else 0. The search starts there.
    pub starts: Vec<u16>,
    /// A binary search over this many knots from the start, a power of two from 2 up, nearly always finds the right
    /// one.
    pub window: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Slots {
    origin: f64,
    /// Added to each distance, so that the slots stop getting narrower near the origin.
    least: f64,
}

/// The exponent and the first bits of the mantissa.
#[inline(always)]
fn size(distance: f64) -> i64 {
    (distance.to_bits() >> (f64::MANTISSA_DIGITS - 1 - MANTISSA_BITS)) as i64
}

impl Slots {
    fn new(origin: f64, knots: &[f64]) -> Self {
        let (before, after) =
            (knots.partition_point(|&knot| knot < origin), knots.partition_point(|&knot| knot <= origin));
        let distance = |knot: &f64| (knot - origin).abs();
        let nearest = knots[..before].last().into_iter().chain(knots.get(after)).map(distance).reduce(f64::min);
        let floor = distance(&knots[0]).max(distance(&knots[knots.len() - 1])) * NEAREST;
        Self { origin, least: nearest.unwrap_or(0.0).max(floor) }
    }

    /// Slots rise with the number, and are negative below the origin.
    #[inline(always)]
    fn of(self, number: f64) -> i64 {
        let offset = number - self.origin;
        (size(offset.abs() + self.least) - size(self.least)) ^ -i64::from(offset < 0.0)
    }

    /// The shortest search that is enough, where each knot has about its weight of the numbers.
    fn window(self, knots: &[f64], weights: &[f64]) -> usize {
        let slots: Vec<i64> = knots.iter().map(|&knot| self.of(knot)).collect();
        let missed = |window: usize| -> f64 {
            let beyond = (window - 1..slots.len()).filter(|&knot| slots[knot] == slots[knot - (window - 1)]);
            beyond.map(|knot| weights[knot]).sum()
        };
        let (mut window, allowed) = (2, weights.iter().sum::<f64>() / ONE_MISS_IN);
        while missed(window) > allowed {
            window *= 2;
        }
        window
    }
}

impl Guide {
    /// For finite `knots` that never fall, with their `cells`. `zero` is tried as the origin, beside some knots.
    /// `None` if there are more knots than the table can name.
    pub fn new(knots: &[f64], cells: &[u64], zero: f64) -> Option<Self> {
        let last = usize::from(u16::try_from(knots.len() - 1).ok()?);
        let weight = |knot: usize| (cells[last.min(knot + 1)] - cells[knot.saturating_sub(1)]) as f64 + 1.0;
        let weights: Vec<f64> = (0..=last).map(weight).collect();
        let (mut slots, mut window) = (Slots { origin: zero, least: 0.0 }, usize::MAX);
        for origin in [knots[last / 2], knots[0], knots[last], zero] {
            if window > 2 {
                let other = Slots::new(origin, knots);
                (slots, window) =
                    std::cmp::min_by_key((slots, window), (other, other.window(knots, &weights)), |own| own.1);
            }
        }

        let (first, mut starts) = (slots.of(knots[0]), vec![0]);
        starts.reserve((slots.of(knots[last]) - first) as usize);
        for (before, &knot) in knots[1..].iter().enumerate() {
            starts.resize((slots.of(knot) - first) as usize + 1, before as u16);
        }
        Some(Self { slots, first, starts, window })
    }

    /// The place in the table of a double, in operations that vectorise. Far from the knots it is the last.
    #[inline(always)]
    pub fn place(&self, number: f64) -> u64 {
        u64::from(((self.slots.of(number) - self.first) as u32).min(self.starts.len() as u32 - 1))
    }
}
