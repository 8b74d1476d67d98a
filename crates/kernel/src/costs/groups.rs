//! Lanes against strips: `short-pairs`, `short-amplicons`, `protein-pairs` and `amplicons`.

/// Setting up one group, or one pair on its own.
const SETUP: u64 = 2000;
/// One cell of a whole group; with the traceback; and a sweep's share of each column.
const LANE_CELL: u64 = 3;
const TRACED_LANE_CELL: u64 = 5;
const LANE_COLUMN: u64 = 20;
/// One step of a strip, where letters are compared and where scores are looked up.
const STRIP_STEP: u64 = 12;
const MATRIX_STRIP_STEP: u64 = 24;
/// A traceback fills about this many triangles at a strip's ends again.
const TRACED_STRIP_TRIANGLES: u64 = 4;

/// Beyond these heights of a table or its band, in rows, strips win by the cells that they skip. Under a protein matrix
/// they skip few.
pub(crate) const TALLEST_GROUP: usize = 1000;
pub(crate) const TALLEST_LOCAL_GROUP: usize = 4000;
/// Under two gap pieces, a longer pair seldom scores high enough to rule the second one out.
pub(crate) const LONGEST_WITH_SHORT_GAPS: usize = 400;
/// The most rows in a group, so that its column stays in the second-level cache.
pub(crate) const MOST_GROUP_ROWS: usize = 1 << 15;
/// The most bytes that a group keeps for its tracebacks. Fresh pages beyond this cost more than strips do.
pub(crate) const MOST_TRACEBACK_BYTES: usize = 24 << 20;
/// If at most one lane in this many needs a table, those pairs wait for a group of their own.
pub(crate) const SPARSE_TRACEBACKS: usize = 4;
/// Sharing a sequence needs this many pairs that have it, and a shared query is preferred up to this many.
pub(crate) const FEWEST_SHARERS: usize = 4;
pub(crate) const AMPLE_SHARERS: usize = 256;

/// From this length on, scoring a path again under a matrix takes under 2% of the time that finding it does.
pub(crate) const SHORTEST_RESCORED: usize = 600;

/// Work below this many cycles is handed to the threads this many items at a time.
pub(crate) const SMALL_WORK: u64 = 20_000;
pub(crate) const SMALL_WORK_AT_ONCE: usize = 64;
/// Pairs that need no table are one item for this many, and cost about so much for each letter.
pub(crate) const WITHOUT_TABLE_AT_ONCE: usize = 32;
pub(crate) const LETTER_WITHOUT_TABLE: u64 = 2;

pub(crate) fn group(cells: u64, columns: usize, traced: bool) -> u64 {
    cells * if traced { TRACED_LANE_CELL } else { LANE_CELL } + LANE_COLUMN * columns as u64 + SETUP
}

/// Two screens in one wide vector, given the cost of the larger.
pub(crate) fn wide_screen(cost: u64) -> u64 {
    cost + cost / 2
}

/// Getting a work space from the system. A thread is likely to have a small one already.
pub(crate) fn fresh_pages(bytes: usize) -> u64 {
    const AT_HAND: usize = 1 << 20;
    const FRESH_BYTE: u64 = 3;
    bytes.saturating_sub(AT_HAND) as u64 * FRESH_BYTE
}

/// One pair in strips of `height` rows that skip nothing of a band `width` columns wide.
pub(crate) fn strips(rows: usize, width: usize, height: usize, matrix: bool, traced: bool) -> u64 {
    let triangles = if traced { TRACED_STRIP_TRIANGLES } else { 1 };
    let steps = (rows / height + 1) as u64 * (width as u64 + triangles * height as u64);
    steps
        * if matrix {
            MATRIX_STRIP_STEP
        } else {
            STRIP_STEP
        }
        + SETUP
}

/// A batch with this many pairs that have no floor is worth a sample of this many, to choose a trial band by. The
/// band must be expected to leave at most this share of the work.
pub(crate) const FEWEST_FOR_TRIAL: usize = 512;
pub(crate) const TRIAL_SAMPLE: usize = 64;
pub(crate) const TRIAL_SHARE: f64 = 0.85;
/// What a try in lanes costs a pair beside its cells, as so many cells for each column.
pub(crate) const TRIAL_OVERHEAD: u64 = 24;
