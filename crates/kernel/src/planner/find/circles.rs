//! Occurrences on a circle. It is written twice, and only ends in the second turn count: each of those has a whole
//! turn before it, and each place on the circle is one of them.

use super::plateaus::Plateau;

/// One more letter shows whether the last end lies in a valley. A circle so small that a pattern may need more than two
/// turns does not get it, since a better end there would hide the best of those that count.
pub(crate) fn unrolled(circle: &[u8], longest_pattern: usize) -> Vec<u8> {
    let more = usize::from(circle.len() > 2 * longest_pattern);
    [circle, circle, &circle[..more]].concat()
}

/// What counts of a plateau. A site counts whole where it ends, unless it goes all the way round.
pub(crate) fn in_second_turn(found: Plateau, turn: usize, every_end: bool) -> Option<Plateau> {
    let (first, last) = (turn + 1, 2 * turn);
    if every_end || found.first <= first && found.last > last {
        Some(found.ending(found.first.max(first), found.last.min(last))).filter(|it| it.first <= it.last)
    } else {
        (first..=last).contains(&found.last).then_some(found)
    }
}
