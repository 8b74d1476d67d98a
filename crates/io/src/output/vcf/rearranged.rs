//! Whether an alignment from end to end has been forced through a stretch that lies elsewhere, or the other way round.

use antidiag_kernel::{Alignment, Op};
use antidiag_scoring::{bases::are_bases, reverse_complement};
use memchr::memmem;

use crate::output::{
    genomes::{steps::steps, summary::Counts},
    row::Row,
};

/// Aligned unrelated DNA has about three matches for every two differences, and a relative far more. So with a
/// difference outweighing this many matches, only the first adds up to the limit.
const MATCHES_FOR_DIFFERENCE: usize = 3;
const UNRELATED: usize = 80;
/// An insertion of this length has moved if a word of that length from its middle is in the reference.
const LONG_INSERTION: usize = 200;
const WORD: usize = 32;

pub(in crate::output) fn looks_rearranged(row: &Row, alignment: &Alignment) -> bool {
    let query = row.stranded_query(alignment.query_range());
    let target = row.target_part(alignment);
    let has_moved = |inserted: &[u8]| {
        let word = &inserted[inserted.len() / 2..][..WORD];
        let reversed = Vec::from_iter(reverse_complement(word));
        let occurs = |word: &[u8]| memmem::find(row.target.letters, word).is_some();
        are_bases(word) && (occurs(word) || occurs(&reversed))
    };
    let mut doubt: usize = 0;
    steps(alignment).any(|step| {
        let mut counts = Counts::default();
        counts.add_step(&step, [&query, &target]);
        doubt += MATCHES_FOR_DIFFERENCE * (counts.substitutions + counts.indels);
        doubt = doubt.saturating_sub(counts.matches);
        let [in_query, _] = step.letters();
        let is_long_insertion = step.op == Op::Insertion && step.length >= LONG_INSERTION;
        doubt >= UNRELATED || is_long_insertion && has_moved(&query[in_query])
    })
}
