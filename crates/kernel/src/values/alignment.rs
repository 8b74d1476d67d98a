use std::ops::Range;

use antidiag_scoring::{GeneticCode, Score, reverse_complement};

use super::{
    cigar::{Cigar, Op},
    error::Role,
    frames::CODON,
    identity::Identity,
    strand::Strand,
};

/// An optimal alignment. Positions count from 0, in letters (for text, in characters), on the sequences as given.
///
/// ```
/// use antidiag_kernel::{Aligner, Mode, Scoring};
///
/// let (query, target) = ("HEAGAWGHEE", "PAWHEAE");
/// let alignment = Aligner::new(Mode::Local, Scoring::protein()).align(query, target)?;
/// assert_eq!((alignment.query_range(), alignment.target_range()), (0..3, 3..6));
/// assert_eq!(alignment.gapped_rows(query, target), ["HEA", "HEA"]);
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alignment {
    pub(crate) score: Score,
    pub(crate) strand: Strand,
    pub(crate) query: Range<u32>,
    pub(crate) target: Range<u32>,
    pub(crate) lengths: [u32; 2],
    pub(crate) cigar: Cigar,
    pub(crate) touches_band_edge: bool,
    /// The side that is DNA read as protein. Its range and length count bases, and the strand is its own.
    pub(crate) translated: Option<(Role, GeneticCode)>,
}

impl Alignment {
    /// The score. With a scoring made of costs it is minus the distance.
    #[inline]
    pub fn score(&self) -> Score {
        self.score
    }

    /// The query's strand; in a translated search, the DNA's.
    #[inline]
    pub fn strand(&self) -> Strand {
        self.strand
    }

    /// The aligned part of the query.
    #[inline]
    pub fn query_range(&self) -> Range<usize> {
        self.query.start as usize..self.query.end as usize
    }

    /// The aligned part of the target. On a circle it starts in the first turn, and may end in the second.
    #[inline]
    pub fn target_range(&self) -> Range<usize> {
        self.target.start as usize..self.target.end as usize
    }

    /// The length of the whole query.
    #[inline]
    pub fn query_length(&self) -> usize {
        self.lengths[0] as usize
    }

    /// The length of the whole target.
    #[inline]
    pub fn target_length(&self) -> usize {
        self.lengths[1] as usize
    }

    /// The columns, which cover just the two ranges. On the reverse strand they run along the forward target.
    #[inline]
    pub fn cigar(&self) -> &Cigar {
        &self.cigar
    }

    /// Matches over columns; 0 if there is no column.
    pub fn identity(&self) -> f64 {
        self.cigar.count(Op::Match) as f64 / self.cigar.columns().max(1) as f64
    }

    /// Matches over another count; 0 if that is 0.
    pub fn identity_over(&self, kind: Identity) -> f64 {
        self.cigar.count(Op::Match) as f64 / self.identity_base(kind).max(1) as f64
    }

    pub(crate) fn identity_base(&self, kind: Identity) -> usize {
        let is_gap = |run: &(usize, Op)| matches!(run.1, Op::Insertion | Op::Deletion);
        let total = |runs: &mut dyn Iterator<Item = (usize, Op)>| {
            runs.map(|(length, _)| length).sum::<usize>()
        };
        let letters =
            |side: Role, length: usize| length / if self.is_translated(side) { CODON } else { 1 };
        match kind {
            Identity::Columns => self.cigar.columns(),
            Identity::Inner => {
                let from_first_pair = total(&mut self.cigar.runs().skip_while(is_gap));
                from_first_pair
                    .saturating_sub(total(&mut self.cigar.runs().rev().take_while(is_gap)))
            }
            Identity::Ungapped => total(&mut self.cigar.runs().filter(|run| !is_gap(run))),
            // A query can match a circle more than once round.
            Identity::Shorter => letters(Role::Query, self.query_length())
                .min(letters(Role::Target, self.target_length()))
                .max(self.cigar.count(Op::Match)),
        }
    }

    fn is_translated(&self, side: Role) -> bool {
        self.translated
            .is_some_and(|(translated, _)| translated == side)
    }

    /// Whether the path touches the edge of the band, so that a wider band might score more.
    #[inline]
    pub fn touches_band_edge(&self) -> bool {
        self.touches_band_edge
    }

    /// The query's row and the target's, with `-` for gaps, given the sequences that were aligned. DNA that was
    /// translated is shown as its residues.
    pub fn gapped_rows(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> [String; 2] {
        let stranded_side = self.translated.map_or(Role::Query, |(side, _)| side);
        let row = |side: Role, mut part: String, gap: Op| {
            if self.strand == Strand::Reverse && side == stranded_side {
                part = reverse_complement(part.as_bytes())
                    .map(char::from)
                    .collect();
            }
            if let Some((_, code)) = self.translated.filter(|_| side == stranded_side) {
                part = code
                    .translate(part.as_bytes())
                    .into_iter()
                    .map(char::from)
                    .collect();
            }
            let mut letters = part.chars();
            self.cigar
                .ops()
                .map(|op| {
                    if op == gap {
                        '-'
                    } else {
                        letters.next().unwrap_or('?')
                    }
                })
                .collect()
        };
        [
            row(
                Role::Query,
                part(query.as_ref(), &self.query_range(), self.query_length()),
                Op::Deletion,
            ),
            row(
                Role::Target,
                part(target.as_ref(), &self.target_range(), self.target_length()),
                Op::Insertion,
            ),
        ]
    }

    /// Takes an alignment to a circle that is written several times back to the circle, of `turn` letters.
    pub(crate) fn on_circle(mut self, turn: usize) -> Self {
        let turn = turn as u32;
        let passed = self.target.start - self.target.start.checked_rem(turn).unwrap_or(0);
        self.target = self.target.start - passed..self.target.end - passed;
        self.lengths[1] = turn;
        self
    }

    /// Takes an alignment of the query's strand `strand` back to the query as given.
    #[inline]
    pub(crate) fn on_strand(mut self, strand: Strand) -> Self {
        if strand == Strand::Reverse {
            self.strand = strand;
            self.query = self.lengths[0] - self.query.end..self.lengths[0] - self.query.start;
        }
        self
    }

    /// Takes an alignment of parts of two sequences, which start at these offsets, back to the whole ones.
    #[inline]
    pub(crate) fn within(mut self, [rows, columns]: [usize; 2], lengths: [usize; 2]) -> Self {
        self.query = self.query.start + rows as u32..self.query.end + rows as u32;
        self.target = self.target.start + columns as u32..self.target.end + columns as u32;
        Self {
            lengths: lengths.map(|length| length as u32),
            ..self
        }
    }
}

/// Positions are kept in 32 bits, which hold [`MAX_LENGTH`](crate::MAX_LENGTH): a short pair's alignment costs about as
/// much to move as to find.
#[inline(always)]
pub(crate) fn narrow(range: Range<usize>) -> Range<u32> {
    range.start as u32..range.end as u32
}

/// Some letters of a sequence of `length`, which go on at its start if they pass its end.
fn part(letters: &[u8], range: &Range<usize>, length: usize) -> String {
    match letters.get(range.clone()) {
        // Where letters are bytes, a long sequence need not be decoded up to the range.
        Some(part) if letters.len() == length => String::from_utf8_lossy(part).into_owned(),
        _ => String::from_utf8_lossy(letters)
            .chars()
            .cycle()
            .skip(range.start)
            .take(range.len())
            .collect(),
    }
}
