//! Overlaps of a few letters, which any two sequences have, and which pass any limit on identity.

use antidiag_kernel::{Alignment, FreeEnds, Mode};

use crate::{
    comparison::{Command, Comparison},
    text::counted,
};

/// An overlap is by chance if it has fewer letters than this, and less than one in so many of each sequence.
const SHORTEST_TRUE: usize = 20;
const SMALL_PART: usize = 4;

/// `in_table` says that only its identity is shown.
#[inline]
pub fn is_chance_overlap(comparison: &Comparison, alignment: &Alignment, in_table: bool) -> bool {
    let length = alignment.query_range().len();
    (1..SHORTEST_TRUE).contains(&length)
        && SMALL_PART * length < alignment.query_length().min(alignment.target_length())
        && lets_overlaps_pass(comparison, in_table)
}

/// Whether hits are chosen or judged by identity, and by nothing that grows with their length.
fn lets_overlaps_pass(comparison: &Comparison, in_table: bool) -> bool {
    let limits = [
        comparison.min_coverage,
        comparison.min_fraction,
        comparison.max_evalue,
    ];
    let needs_length = comparison.min_score.is_some() || limits.iter().any(Option::is_some);
    let by_identity = comparison.min_identity.is_some();
    let is_chosen = match comparison.command {
        Command::Align(Mode::Local) => by_identity,
        Command::Align(Mode::Semiglobal(free)) => {
            let overlaps = [
                FreeEnds::QUERY_START | FreeEnds::TARGET_END,
                FreeEnds::QUERY_END | FreeEnds::TARGET_START,
            ];
            overlaps.into_iter().any(|ends| free.contains(ends))
                && (by_identity || in_table || comparison.top.is_some())
        }
        _ => false,
    };
    is_chosen && !needs_length
}

pub fn on_chance_overlaps(count: u64) -> Option<String> {
    (count > 0).then(|| {
        format!(
            "{} had fewer than {SHORTEST_TRUE} letters, as unrelated sequences do by chance; add --min-coverage 0.8, or a --min-score",
            counted(count, "hit")
        )
    })
}
