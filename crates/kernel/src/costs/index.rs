//! Building and reading the index: `genome-reads`.

/// A thread is started for at least this many letters.
pub(crate) const INDEXED_LETTERS_PER_THREAD: usize = 1 << 18;
/// A partition is counted into `1 << FINER_BIN_BITS` bins for each bucket, so that most bins hold one entry or none.
pub(crate) const FINER_BIN_BITS: u32 = 3;
/// A bin with more entries than this is sorted on its own.
pub(crate) const CROWDED_BIN: u32 = 12;
/// A small index has more buckets than entries, up to so many.
pub(crate) const MOST_FINE_BUCKETS: usize = 1 << 16;
/// A larger bucket is searched by halving.
pub(crate) const LONGEST_SCANNED_BUCKET: usize = 16;
/// A larger reference keeps only its positions, which takes half the memory and makes look-ups slower.
pub(crate) const MOST_LETTERS_WITH_WORDS: usize = 1 << 28;
/// There, the letters of a bucket with up to so many positions are all asked for at once.
pub(crate) const LONGEST_PREFETCHED_BUCKET: usize = 24;
/// While those are sorted, the letters of a position are asked for so many positions early.
pub(crate) const POSITIONS_AHEAD: usize = 24;
