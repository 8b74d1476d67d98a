use std::ops::Range;

use antidiag_scoring::{Score, reverse_complement};

use super::cigar::{Cigar, Op};

/// The strand of the query that was aligned to the target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement.
    Reverse,
}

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
    pub(crate) query: Range<usize>,
    pub(crate) target: Range<usize>,
    pub(crate) lengths: [usize; 2],
    pub(crate) cigar: Cigar,
    pub(crate) touches_band_edge: bool,
}

impl Alignment {
    /// The score. With a scoring made of costs it is minus the distance.
    #[inline]
    pub fn score(&self) -> Score {
        self.score
    }

    /// The query's strand.
    #[inline]
    pub fn strand(&self) -> Strand {
        self.strand
    }

    /// The aligned part of the query.
    #[inline]
    pub fn query_range(&self) -> Range<usize> {
        self.query.clone()
    }

    /// The aligned part of the target.
    #[inline]
    pub fn target_range(&self) -> Range<usize> {
        self.target.clone()
    }

    /// The length of the whole query.
    #[inline]
    pub fn query_length(&self) -> usize {
        self.lengths[0]
    }

    /// The length of the whole target.
    #[inline]
    pub fn target_length(&self) -> usize {
        self.lengths[1]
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

    /// Whether the path touches the edge of the band, so that a wider band might score more.
    #[inline]
    pub fn touches_band_edge(&self) -> bool {
        self.touches_band_edge
    }

    /// The query's row and the target's, with `-` for gaps, given the sequences that were aligned.
    pub fn gapped_rows(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> [String; 2] {
        let part = |letters: &[u8], range: &Range<usize>, length: usize| match letters.get(range.clone()) {
            // Where letters are bytes, a long sequence need not be decoded up to the range.
            Some(part) if letters.len() == length => String::from_utf8_lossy(part).into_owned(),
            _ => String::from_utf8_lossy(letters).chars().skip(range.start).take(range.len()).collect(),
        };
        let mut query = part(query.as_ref(), &self.query, self.lengths[0]);
        if self.strand == Strand::Reverse {
            query = reverse_complement(query.as_bytes()).map(char::from).collect();
        }
        [(query, Op::Deletion), (part(target.as_ref(), &self.target, self.lengths[1]), Op::Insertion)].map(
            |(part, gap)| {
                let mut letters = part.chars();
                self.cigar.ops().map(|op| if op == gap { '-' } else { letters.next().unwrap_or('?') }).collect()
            },
        )
    }

    /// Takes an alignment of the query's strand `strand` back to the query as given.
    #[inline]
    pub(crate) fn on_strand(mut self, strand: Strand) -> Self {
        if strand == Strand::Reverse {
            (self.strand, self.query) = (strand, self.lengths[0] - self.query.end..self.lengths[0] - self.query.start);
        }
        self
    }

    /// Takes an alignment of parts of two sequences, which start at these offsets, back to the whole ones.
    #[inline]
    pub(crate) fn within(mut self, [rows, columns]: [usize; 2], lengths: [usize; 2]) -> Self {
        self.query = self.query.start + rows..self.query.end + rows;
        self.target = self.target.start + columns..self.target.end + columns;
        Self { lengths, ..self }
    }
}
