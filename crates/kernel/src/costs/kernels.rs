//! The kernels' own buffers, against the caches. No one workload sets them.

/// The most bytes of a strip's profile. A larger one would leave the cache, and its scores are looked up tile by tile
/// instead.
pub(crate) const STRIP_PROFILE_BYTES: usize = 512 << 10;
/// The most letters in a lane of the filter, so that a tile stays in the first-level cache.
pub(crate) const FILTER_LANE_LETTERS: usize = 768;
/// The cache lines that are asked for at the start of a sequence. The processor follows a longer one by itself.
pub(crate) const PREFETCHED_LINES: usize = 4;
/// A larger scratch buffer goes back to the system, so that one huge pair does not pin its memory for the rest of a run.
pub(crate) const KEPT_SCRATCH_BYTES: usize = 32 << 20;
/// A pattern is cut as if an edit multiplied a piece's grams as much as the loss of this many letters does.
pub(crate) const PIECE_LETTERS_PER_EDIT: usize = 3;
/// About how many ways there are to edit a piece at one letter.
pub(crate) const EDITS_PER_LETTER: usize = 8;
