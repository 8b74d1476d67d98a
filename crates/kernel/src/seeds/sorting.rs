//! Sorts many hits faster than comparing them would.

use crate::costs;

/// A stable radix sort by a key of at most `highest`.
pub(crate) fn sort_by_digits<T: Copy>(
    items: &mut Vec<T>,
    highest: usize,
    key: impl Fn(T) -> usize,
) {
    const DIGITS: usize = 1 << costs::RADIX_BITS;
    let mut sorted = items.clone();
    for shift in (0..=highest.max(1).ilog2()).step_by(costs::RADIX_BITS as usize) {
        let digit = |item: T| (key(item) >> shift) % DIGITS;
        let mut starts = [0; DIGITS];
        for &item in items.iter() {
            starts[digit(item)] += 1;
        }
        let mut before = 0;
        for start in &mut starts {
            before += std::mem::replace(start, before);
        }
        for &item in items.iter() {
            let start = &mut starts[digit(item)];
            sorted[*start] = item;
            *start += 1;
        }
        std::mem::swap(items, &mut sorted);
    }
}
