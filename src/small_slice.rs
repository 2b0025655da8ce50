//! A short list, one item an axis, without an allocation.

/// Most curves have no more axes. Clearing room for many would take as long as a short call.
const FEW: usize = 8;
/// The most axes that an integer key can have.
const MANY: usize = 128;

/// Lends `work` the items 0 to `count - 1` as a slice, which lies on the stack for up to 128 items.
#[inline(always)]
pub(crate) fn with_slice<T: Default, R>(
    count: usize,
    mut item: impl FnMut(usize) -> T,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let (mut few, mut many, mut any): ([T; FEW], [T; MANY], Vec<T>);
    let slots = if count <= FEW {
        few = Default::default();
        &mut few[..count]
    } else if count <= MANY {
        many = std::array::from_fn(|_| T::default());
        &mut many[..count]
    } else {
        any = std::iter::repeat_with(T::default).take(count).collect();
        &mut any[..]
    };
    slots.iter_mut().enumerate().for_each(|(index, slot)| *slot = item(index));
    work(slots)
}
