//! How the mates of a library lie to each other.

use std::{fmt, ops::RangeInclusive};

/// With fewer sure pairs than this, nothing is learned.
const FEWEST_PAIRS: usize = 10;
/// Mates that are further apart say nothing of the library.
const LONGEST_LEARNED: u64 = 20_000;
const LONGEST_UNLEARNED: i64 = 1000;
/// A proper pair is within so many standard deviations of the median.
const DEVIATIONS: f64 = 5.0;
/// The quartiles of a normal distribution are so many standard deviations apart.
const BETWEEN_QUARTILES: f64 = 1.349;
/// Amplicons hardly vary, and yet an indel must not part them. The deviation is at least this share of the median.
const LEAST_DEVIATION: f64 = 0.1;
/// On the Phred scale a normal density falls by 10 log10(e) / 2 for each squared deviation. Real tails are heavier.
const PHRED_PER_SQUARE: f64 = 2.171;
const MOST_SURPRISE: f64 = 30.0;

/// The orientation and the insert sizes of a library, from [`Mapper::learn_inserts`](crate::Mapper::learn_inserts). By
/// default mates face each other within 1,000 bases. It prints as a phrase for people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inserts {
    orientation: Orientation,
    longest: i64,
    /// `None` if every size is as likely.
    usual: Option<Usual>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Usual {
    median: i64,
    deviation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Orientation {
    same_strand: bool,
    /// Whether the second mate starts behind the first.
    is_behind: bool,
}

/// How two mates lie on one target.
#[derive(Clone, Copy)]
pub(crate) struct Insert {
    pub(crate) same_strand: bool,
    /// From the first mate's first base to the second's, in the direction in which the first was read.
    pub(crate) distance: i64,
}

impl Insert {
    fn orientation(&self) -> Orientation {
        Orientation {
            same_strand: self.same_strand,
            is_behind: self.distance < 0,
        }
    }
}

impl Orientation {
    const FACING: Self = Self {
        same_strand: false,
        is_behind: false,
    };
}

impl Default for Inserts {
    fn default() -> Self {
        Self {
            orientation: Orientation::FACING,
            longest: LONGEST_UNLEARNED,
            usual: None,
        }
    }
}

impl Inserts {
    /// The commonest orientation, with its sizes.
    pub(crate) fn learn(mut sample: Vec<Insert>) -> Self {
        sample.retain(|insert| insert.distance.unsigned_abs() <= LONGEST_LEARNED);
        sample.sort_unstable_by_key(|insert| (insert.orientation(), insert.distance.abs()));
        let alike = sample.chunk_by(|a, b| a.orientation() == b.orientation());
        let commonest = alike.rev().max_by_key(|inserts| inserts.len());
        let Some(inserts) = commonest.filter(|inserts| inserts.len() >= FEWEST_PAIRS) else {
            return Self::default();
        };
        let quartile = |number: usize| inserts[number * inserts.len() / 4].distance.abs();
        let median = quartile(2);
        let by_quartiles = (quartile(3) - quartile(1)) as f64 / BETWEEN_QUARTILES;
        let deviation = by_quartiles.max(LEAST_DEVIATION * median as f64).max(1.0);
        Self {
            orientation: inserts[0].orientation(),
            longest: median + (DEVIATIONS * deviation) as i64,
            usual: Some(Usual { median, deviation }),
        }
    }

    /// The same, but a proper pair spans up to so many bases.
    #[must_use]
    pub fn up_to(self, bases: usize) -> Self {
        Self {
            longest: bases.min(crate::MAX_LENGTH) as i64,
            ..self
        }
    }

    pub(crate) fn same_strand(&self) -> bool {
        self.orientation.same_strand
    }

    /// Those of proper pairs. Every library has some fragments that are far too short.
    pub(crate) fn distances(&self) -> RangeInclusive<i64> {
        if self.orientation.is_behind {
            -self.longest..=-1
        } else {
            1..=self.longest
        }
    }

    /// The likeliest of them, up to about so many.
    pub(crate) fn likeliest_distances(&self, most: i64) -> RangeInclusive<i64> {
        let median = self.usual.map_or(0, |usual| usual.median.min(self.longest));
        let shortest = (median - most / 2).max(1);
        let longest = self.longest.min(shortest + most);
        if self.orientation.is_behind {
            -longest..=-shortest
        } else {
            shortest..=longest
        }
    }

    /// How much less likely than the median it is, on the Phred scale. `None` unless it is a proper pair's.
    #[inline]
    pub(crate) fn surprise(&self, insert: Insert) -> Option<i64> {
        let is_proper =
            insert.same_strand == self.same_strand() && self.distances().contains(&insert.distance);
        let of_size = |usual: Usual| {
            let deviations = (insert.distance.abs() - usual.median) as f64 / usual.deviation;
            (PHRED_PER_SQUARE * deviations * deviations).min(MOST_SURPRISE) as i64
        };
        is_proper.then(|| self.usual.map_or(0, of_size))
    }
}

impl fmt::Display for Inserts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lie = match self.orientation {
            Orientation::FACING => "face each other",
            Orientation {
                same_strand: false, ..
            } => "face away from each other",
            Orientation {
                same_strand: true, ..
            } => "lie on one strand",
        };
        write!(f, "mates {lie} within {} bases", self.longest)?;
        match self.usual {
            Some(usual) => write!(f, ", and the median insert is {}", usual.median),
            None => write!(f, ", which is assumed, since too few pairs show it"),
        }
    }
}
