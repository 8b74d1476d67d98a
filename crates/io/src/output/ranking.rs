//! Which of a query's lines of SAM or PAF are primary, supplementary and secondary. Only the report sees them all.

use std::{
    cmp::Reverse,
    io::{self, Write},
    num::NonZeroU8,
    ops::Range,
};

use antidiag_kernel::Rank;

use super::{held::Waiting, paf, record::RecordFlags, style::Format};

/// What the report needs to rank an entry, and to write that rank into the entry's first line. Any later lines are
/// secondary already. It is packed, since all of a query's entries may be held.
#[derive(Clone, Copy)]
pub struct Ranking {
    query_start: usize,
    query_end: usize,
    field_start: u32,
    field_length: NonZeroU8,
    flags: RecordFlags,
}

impl Ranking {
    /// There is none if `rank_field` cannot be the place of such a field.
    #[inline]
    pub fn new(
        query_range: Range<usize>,
        rank_field: Range<usize>,
        flags: RecordFlags,
    ) -> Option<Self> {
        Some(Self {
            query_start: query_range.start,
            query_end: query_range.end,
            field_start: rank_field.start.try_into().ok()?,
            field_length: NonZeroU8::new(rank_field.len().try_into().ok()?)?,
            flags,
        })
    }

    /// The part of the query, as given, that the first line covers.
    pub fn query_range(self) -> Range<usize> {
        self.query_start..self.query_end
    }

    /// The bytes of the entry's text that tell the rank: SAM's FLAG, or the letter of PAF's `tp`.
    pub fn rank_field(self) -> Range<usize> {
        let start = self.field_start as usize;
        start..start + usize::from(self.field_length.get())
    }

    /// Those of the first line, as it was rendered.
    pub fn flags(self) -> RecordFlags {
        self.flags
    }

    /// Writes the entry's text, with the rank's field made anew.
    pub(super) fn write(
        self,
        text: &[u8],
        rank: Rank,
        format: Format,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let field = self.rank_field();
        let flags = self.flags.with_rank(rank);
        out.write_all(&text[..field.start])?;
        match format {
            Format::Paf => out.write_all(paf::alignment_type(flags).as_bytes())?,
            _ => out.write_all(itoa::Buffer::new().format(flags.0).as_bytes())?,
        }
        out.write_all(&text[field.end..])
    }
}

/// The rank of each of a query's hits. The first of the best is primary.
///
/// With `marks_supplementary`, a hit is supplementary if less than half of it lies in the parts of the query that
/// better ones, primary or supplementary, have covered.
pub(super) fn ranks(hits: &[Waiting], marks_supplementary: bool) -> Vec<Rank> {
    let mut best_first: Vec<usize> = (0..hits.len()).collect();
    best_first.sort_by_key(|&at| Reverse(hits[at].label.score));
    let mut ranks = vec![Rank::Secondary; hits.len()];
    if let Some(&best) = best_first.first() {
        ranks[best] = Rank::Primary;
    }
    if !marks_supplementary {
        return ranks;
    }
    let mut covered: Vec<Range<usize>> = Vec::new();
    for at in best_first {
        let Some(ranking) = hits[at].label.ranking else {
            continue;
        };
        let own = ranking.query_range();
        let shared: usize = covered.iter().map(|other| overlap(&own, other)).sum();
        if 2 * shared < own.len() {
            ranks[at] = if covered.is_empty() {
                Rank::Primary
            } else {
                Rank::Supplementary
            };
            covered.push(own);
        }
    }
    ranks
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> usize {
    a.end.min(b.end).saturating_sub(a.start.max(b.start))
}
