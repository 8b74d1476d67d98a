use antidiag_scoring::Score;

use super::{alignment::Alignment, strand::Strand};

/// One result of a [`Batch`](crate::Batch) or a [`Finder`](crate::Finder).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The index of the query or pattern.
    pub query: usize,
    /// The index of the target or text.
    pub target: usize,
    /// The query's strand; in a translated search, the DNA's.
    pub strand: Strand,
    /// In a translated search, the DNA's frame as BLAST numbers it: 1 to 3, or -1 to -3.
    pub frame: Option<i8>,
    /// The score. With a scoring made of costs it is minus the distance.
    pub score: Score,
    /// The alignment, unless only scores were asked for.
    pub alignment: Option<Alignment>,
}

/// A read's place in a reference, from [`Batch::map`](crate::Batch::map).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mapping {
    /// Its best alignment; with [`Batch::top`](crate::Batch::top), its best on each of that many records. There is none
    /// if no alignment reaches the threshold.
    pub hits: Vec<Hit>,
    /// `min(60, floor(6 * (score - rival) / match))` for the first hit, and at least 0. The rival is the best score on
    /// another record, on the other strand, or wholly off the diagonals that the hit spans; it is at least the threshold.
    pub quality: u8,
    /// Whether it and its mate face each other on one record, within the largest insert.
    pub proper_pair: bool,
    /// Whether seeds proved too little, so that it took a scan of the whole reference. The result is the same.
    pub scanned: bool,
}
