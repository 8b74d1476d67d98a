//! What was found for a pair, apart from its sequences, and its form in a pickle.

use antidiag_io::significance::Database;
use antidiag_kernel::{Alignment, Score, Strand};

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
    /// The mapping quality, and whether the read is in a proper pair.
    pub(crate) mapping: Option<(u8, bool)>,
}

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
            mapping: None,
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
            mapping: None,
        }
    }

    pub(crate) fn unpickled(pickled: Pickled) -> Self {
        let (indices, reverse, frame, score, numbers, database, mapping) = pickled;
        let strand = if reverse {
            Strand::Reverse
        } else {
            Strand::Forward
        };
        let alignment = numbers.and_then(|numbers| Alignment::from_numbers(&numbers));
        Self {
            indices,
            strand,
            frame,
            score: Score::from_hundredths(score),
            alignment,
            database,
            mapping,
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
            self.mapping,
        )
    }
}
