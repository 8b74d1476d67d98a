//! What a [`Mapper`](crate::Mapper) is asked, and what it answers.

use std::{fmt, str::FromStr};

use antidiag_scoring::{Alphabet, Ambiguity, Preset, Score, Scoring};

use super::{error::Error, hit::Hit, share::Share};

/// A kind of reads. It chooses the seeds, and has a usual scoring and threshold.
///
/// ```
/// use antidiag_kernel::ReadType;
///
/// assert_eq!("map-ont".parse(), Ok(ReadType::Nanopore));
/// assert_eq!(ReadType::Nanopore.scoring().substitution('N', 'A'), -1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadType {
    /// Illumina and its like, from 50 to 600 bases.
    Short,
    /// From 15 to 50 bases: small RNA, guides, ancient DNA. They are never clipped.
    Tiny,
    /// Long reads, from 80% identity.
    Nanopore,
    /// Accurate long reads.
    Hifi,
    /// Contigs and whole chromosomes, as `antidiag compare` takes them.
    Contigs,
}

/// Each type's own name comes first, and then minimap2's.
const READ_TYPES: [(&str, ReadType); 10] = [
    ("short", ReadType::Short),
    ("tiny", ReadType::Tiny),
    ("nanopore", ReadType::Nanopore),
    ("hifi", ReadType::Hifi),
    ("contigs", ReadType::Contigs),
    ("sr", ReadType::Short),
    ("map-ont", ReadType::Nanopore),
    ("map-pb", ReadType::Nanopore),
    ("map-hifi", ReadType::Hifi),
    ("lr:hq", ReadType::Hifi),
];

impl ReadType {
    /// The preset of its usual scoring.
    pub fn preset(self) -> Preset {
        match self {
            Self::Short | Self::Tiny => Preset::Bwa,
            Self::Nanopore => Preset::MapOnt,
            Self::Hifi | Self::Contigs => Preset::MapHifi,
        }
    }

    /// Its preset, with [`Ambiguity::Unknown`].
    pub fn scoring(self) -> Scoring {
        let preset = self.preset().scoring(Alphabet::Dna);
        let scoring = preset.and_then(|it| it.into_builder().ambiguity(Ambiguity::Unknown).build());
        scoring.expect("each type's preset is for DNA, and has no matrix")
    }

    /// Whether its reads can come in pairs.
    pub fn may_have_mates(self) -> bool {
        matches!(self, Self::Short | Self::Tiny)
    }

    /// The least score of a row, unless the batch has another.
    pub(crate) fn min_score(self) -> Option<Score> {
        match self {
            Self::Short => Some(30.into()),
            Self::Tiny => None,
            Self::Nanopore | Self::Hifi | Self::Contigs => Some(80.into()),
        }
    }

    pub(crate) fn min_fraction(self) -> Option<Share> {
        Share::new(0.6).filter(|_| self == Self::Tiny)
    }

    /// `None` if its reads are never clipped.
    pub(crate) fn clip_cost(self) -> Option<Score> {
        match self {
            Self::Short => Some(5.into()),
            Self::Tiny => None,
            Self::Nanopore | Self::Hifi | Self::Contigs => Some(Score::ZERO),
        }
    }
}

impl FromStr for ReadType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = READ_TYPES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        let known = || READ_TYPES.map(|(known, _)| known).join(", ");
        let unknown = || Error::Unsupported(format!("'{name}' is not one of {}", known()));
        found.map(|(_, reads)| *reads).ok_or_else(unknown)
    }
}

impl fmt::Display for ReadType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = READ_TYPES.iter().find(|(_, reads)| reads == self);
        f.pad(own.map_or("", |(name, _)| name))
    }
}

/// How much work a read may spend on proofs, or a [seeded search](crate::Batch::seeded) on distant hits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Effort {
    /// So many times the usual budget, which grows with the read's length. With 0 a read gets only the
    /// proofs that its search gives. Below 1 a seeded search misses more.
    Times(f64),
    /// No limit. Each row of an unpaired read is then at least [`Proved::Part`], and each unmapped read is
    /// [`Proved::Whole`] unless a filter has dropped its rows. It may take a scan of the whole reference for each.
    Full,
}

impl Default for Effort {
    fn default() -> Self {
        Self::Times(1.0)
    }
}

impl Effort {
    pub(crate) fn check(self) -> Result<Self, Error> {
        match self {
            Self::Times(times) if !(times >= 0.0 && times.is_finite()) => Err(Self::refusal(times)),
            _ => Ok(self),
        }
    }

    fn refusal(given: impl fmt::Display) -> Error {
        Error::Unsupported(format!(
            "an effort is a number from 0, or full, and '{given}' is neither"
        ))
    }
}

impl FromStr for Effort {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("full") {
            return Ok(Self::Full);
        }
        Self::Times(text.parse().map_err(|_| Self::refusal(text))?).check()
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Times(times) => times.fmt(f),
            Self::Full => f.pad("full"),
        }
    }
}

/// What is certain of a row. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Proved {
    /// Nothing but that its CIGAR is worth its score.
    None,
    /// No alignment of its query range with its target range, from end to end, scores more.
    Place,
    /// No alignment of all its query letters, from end to end, scores more anywhere in the reference.
    Part,
    /// No alignment of the read, or of any part of it, scores more anywhere in the reference, once clip costs
    /// are taken off.
    Whole,
}

impl Proved {
    /// As the column `proved` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Place => "place",
            Self::Part => "part",
            Self::Whole => "whole",
        }
    }
}

/// A row's standing among those of its query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rank {
    /// The best.
    Primary,
    /// It covers another part of the query than the better ones.
    Supplementary,
    /// It is another place for the same part.
    Secondary,
}

impl Rank {
    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Supplementary => "supplementary",
            Self::Secondary => "secondary",
        }
    }
}

/// One row of a read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// It always has its alignment.
    pub hit: Hit,
    /// Whether it is the read's best row.
    pub rank: Rank,
    /// From 0 to 60: an estimate of the chance that the place is wrong, on the Phred scale. It is 0 if an equally good
    /// place is known.
    pub quality: u8,
    /// What is certain of it.
    pub proved: Proved,
}

/// A read's rows, from a [`Mapper`](crate::Mapper).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedRead {
    /// The primary row, the supplementary ones, and then any secondary ones. The first two kinds share no letter of the
    /// read.
    pub rows: Vec<Placement>,
    /// That of the primary row. Without one, it is [`Proved::Whole`] if no alignment reaches the threshold.
    pub proved: Proved,
    /// Whether its primary row and its mate's lie as the library's mates do.
    pub proper_pair: bool,
}

impl MappedRead {
    pub(crate) fn unmapped(proved: Proved) -> Self {
        Self {
            rows: Vec::new(),
            proved,
            proper_pair: false,
        }
    }
}
