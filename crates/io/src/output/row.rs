//! One hit with all that a format may say of it.

use std::{borrow::Cow, ops::Range, str::FromStr};

use antidiag_kernel::{Alignment, Hit, Op, Proved, Rank, Score, Strand};
use antidiag_scoring::reverse_complement;

use crate::input::Record;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub query: Record<'a>,
    pub target: Record<'a>,
    pub strand: Strand,
    pub frame: Option<i8>,
    pub score: Score,
    pub alignment: Option<&'a Alignment>,
    /// Among the rows of its entry. The report makes all but a query's best entry secondary.
    pub rank: Rank,
    /// The mapping quality.
    pub quality: Option<u8>,
    /// From the seeded mapper.
    pub proved: Option<Proved>,
    /// If it is a part of a read that the mapper has split: all the parts, the primary one first.
    pub parts: &'a [Row<'a>],
}

/// The other read of a pair.
#[derive(Clone, Copy)]
pub struct Mate<'a> {
    /// Whether the mate is the first of the two.
    pub is_first: bool,
    /// The name that the two share.
    pub template: &'a str,
    pub proper_pair: bool,
    pub row: Option<&'a Row<'a>>,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn new(query: Record<'a>, target: Record<'a>, hit: &'a Hit) -> Self {
        let alignment = hit.alignment.as_ref();
        Self {
            query,
            target,
            strand: hit.strand,
            frame: hit.frame,
            score: hit.score,
            alignment,
            rank: Rank::Primary,
            quality: None,
            proved: None,
            parts: &[],
        }
    }

    pub(super) fn strand_symbol(&self) -> &'static str {
        if self.strand == Strand::Forward {
            "+"
        } else {
            "-"
        }
    }

    /// Some of the query's letters, on the strand that was aligned.
    pub(super) fn stranded_query(&self, range: Range<usize>) -> Cow<'a, [u8]> {
        let letters = &self.query.letters[range];
        match self.strand {
            Strand::Forward => letters.into(),
            Strand::Reverse => reverse_complement(letters).collect(),
        }
    }

    /// The target's letters that are aligned. On a circle they may go on at its start.
    pub(super) fn target_part(&self, alignment: &Alignment) -> Cow<'a, [u8]> {
        let letters = self.target.letters;
        let range = alignment.target_range();
        let round = || {
            letters
                .iter()
                .cycle()
                .skip(range.start)
                .take(range.len())
                .copied()
                .collect()
        };
        letters.get(range.clone()).map_or_else(round, Cow::Borrowed)
    }

    /// The two gapped rows.
    pub(super) fn gapped(&self, alignment: &Alignment) -> [String; 2] {
        alignment.gapped_rows(self.query.letters, self.target.letters)
    }

    /// The query's letters in the columns that match.
    pub(super) fn common_letters(&self, alignment: &Alignment) -> String {
        let [query, _] = self.gapped(alignment);
        query
            .chars()
            .zip(alignment.cigar().ops())
            .filter(|(_, op)| *op == Op::Match)
            .map(|(letter, _)| letter)
            .collect()
    }
}

/// A line `@RG\tID:x\tSM:y` of a SAM header, in which a tab may be typed as `\t`.
#[derive(Clone, Debug)]
pub struct ReadGroup {
    pub(super) line: String,
    pub(super) id: String,
}

impl FromStr for ReadGroup {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let line = typed.replace("\\t", "\t");
        let fields: Vec<&str> = line
            .strip_prefix("@RG\t")
            .ok_or("expected a line such as '@RG\\tID:x\\tSM:y'")?
            .split('\t')
            .collect();
        for (at, field) in fields.iter().enumerate() {
            let [first, second, b':', _, ..] = *field.as_bytes() else {
                return Err(format!("'{field}' is not a field such as SM:y"));
            };
            if !first.is_ascii_alphabetic()
                || !second.is_ascii_alphanumeric()
                || !field.bytes().all(|byte| (b' '..=b'~').contains(&byte))
            {
                return Err(format!(
                    "'{}' is not a field of plain ASCII such as SM:y",
                    field.escape_debug()
                ));
            }
            if fields[..at]
                .iter()
                .any(|earlier| earlier[..2] == field[..2])
            {
                return Err(format!("it has {} twice", &field[..2]));
            }
        }
        let id = fields
            .iter()
            .find_map(|field| field.strip_prefix("ID:"))
            .ok_or("it has no ID field")?
            .into();
        Ok(Self { line, id })
    }
}
