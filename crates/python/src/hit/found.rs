//! What was found for a pair, apart from its sequences, and its form in a pickle.

use antidiag_io::significance::Database;
use antidiag_kernel::{Alignment, Proved, Rank, Score, Strand};

use super::excerpt::Excerpt;

#[derive(Clone, PartialEq)]
pub(crate) struct Found {
    /// `None` for a pair on its own.
    pub(crate) indices: Option<[usize; 2]>,
    pub(crate) strand: Strand,
    pub(crate) frame: Option<i8>,
    pub(crate) score: Score,
    pub(crate) alignment: Option<Alignment>,
    /// The letters and sequences that were searched; `None` for the target alone.
    pub(crate) database: Option<[u64; 2]>,
    pub(crate) mapped: Option<Mapped>,
    /// If the hit has come from a pickle with only a part of its target.
    pub(crate) excerpt: Option<Excerpt>,
}

/// What `map` says of a row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Mapped {
    pub(crate) quality: u8,
    pub(crate) proper_pair: bool,
    pub(crate) rank: Rank,
    /// From the seeded mapper.
    pub(crate) proved: Option<Proved>,
}

/// A row's rank and what is proved of it, each by its place in these lists. Older pickles lack them.
pub(crate) type PickledStanding = (usize, Option<usize>);
const RANKS: [Rank; 3] = [Rank::Primary, Rank::Supplementary, Rank::Secondary];
const LEVELS: [Proved; 4] = [Proved::None, Proved::Place, Proved::Part, Proved::Whole];

/// A [`Found`] in plain values.
pub(crate) type Pickled = (
    Option<[usize; 2]>,
    bool,
    Option<i8>,
    i64,
    Option<Vec<i64>>,
    Option<[u64; 2]>,
    Option<(u8, bool)>,
);

impl Found {
    pub(crate) fn of_hit(hit: antidiag_kernel::Hit, database: Option<Database>) -> Self {
        let indices = Some([hit.query, hit.target]);
        let database = database.map(|it| [it.letters, it.sequences]);
        Self {
            indices,
            strand: hit.strand,
            frame: hit.frame,
            score: hit.score,
            alignment: hit.alignment,
            database,
            mapped: None,
            excerpt: None,
        }
    }

    #[inline]
    pub(crate) fn of_alignment(alignment: Alignment) -> Self {
        let strand = alignment.strand();
        let score = alignment.score();
        Self {
            indices: None,
            strand,
            frame: None,
            score,
            alignment: Some(alignment),
            database: None,
            mapped: None,
            excerpt: None,
        }
    }

    pub(crate) fn unpickled(
        pickled: Pickled,
        standing: Option<PickledStanding>,
        excerpt: Option<[usize; 2]>,
    ) -> Self {
        let (indices, reverse, frame, score, numbers, database, mapping) = pickled;
        let strand = if reverse {
            Strand::Reverse
        } else {
            Strand::Forward
        };
        let (rank, level) = standing.unwrap_or_default();
        let mapped = mapping.map(|(quality, proper_pair)| Mapped {
            quality,
            proper_pair,
            rank: RANKS.get(rank).copied().unwrap_or(Rank::Primary),
            proved: level.and_then(|level| LEVELS.get(level).copied()),
        });
        let alignment = numbers.and_then(|numbers| Alignment::from_numbers(&numbers));
        Self {
            indices,
            strand,
            frame,
            score: Score::from_hundredths(score),
            alignment,
            database,
            mapped,
            excerpt: excerpt.map(|[start, whole_length]| Excerpt {
                start,
                whole_length,
            }),
        }
    }

    pub(super) fn pickled(&self) -> Pickled {
        let reverse = self.strand == Strand::Reverse;
        let numbers = self.alignment.as_ref().map(Alignment::to_numbers);
        (
            self.indices,
            reverse,
            self.frame,
            self.score.hundredths(),
            numbers,
            self.database,
            self.mapped.map(|it| (it.quality, it.proper_pair)),
        )
    }

    pub(super) fn pickled_standing(&self) -> Option<PickledStanding> {
        let mapped = self.mapped?;
        let rank = RANKS.iter().position(|&rank| rank == mapped.rank)?;
        let level = LEVELS
            .iter()
            .position(|&level| Some(level) == mapped.proved);
        Some((rank, level))
    }
}
