//! How stretches of one sequence lie to each other.

use std::ops::Range;

/// Whether one of two stretches lies mostly on the other.
#[inline]
pub(crate) fn compete(a: &Range<usize>, b: &Range<usize>) -> bool {
    2 * shared(a, b) >= a.len().min(b.len())
}

/// The stretches of `span` that are between some others, which lie apart in it.
pub(crate) fn between(span: Range<usize>, mut taken: Vec<Range<usize>>) -> Vec<Range<usize>> {
    taken.sort_by_key(|taken| taken.start);
    let starts = std::iter::once(span.start).chain(taken.iter().map(|taken| taken.end));
    let ends = taken.iter().map(|taken| taken.start).chain([span.end]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}

/// The number of items that two ranges have in common.
pub(crate) fn shared(a: &Range<usize>, b: &Range<usize>) -> usize {
    a.end.min(b.end).saturating_sub(a.start.max(b.start))
}
