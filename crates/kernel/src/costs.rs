//! What is cheapest. Every number that only tunes speed is here, and none of them can change a result: whether a
//! method is exact is decided beside that method.
//!
//! Costs are in CPU cycles. Each group names the workload of `scripts/compare.sh` that sets it.

use crate::gaps::Piece;

// Lanes against strips: `short-pairs`, `short-amplicons`, `protein-pairs` and `amplicons`.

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

// Bit lanes: `edit-matrix` and `near-words`.

/// One cell, and a pair apart from its cells.
pub(crate) const BIT_LANE_CELL: f64 = 0.016;
pub(crate) const BIT_LANE_PAIR: f64 = 10.0;
/// One word of one pair's sets of grams, and a pair apart from its words.
pub(crate) const GRAM_SET_WORD: f64 = 0.4;
pub(crate) const GRAM_SET_PAIR: f64 = 2.0;
/// A trial band allows for this many edits more than the last group had, and forgets one part in this many of what
/// earlier ones had.
pub(crate) const BIT_BAND_MARGIN: usize = 12;
pub(crate) const BIT_BAND_MEMORY: usize = 32;
/// Beyond this length, strips and waves win by the cells that they skip.
pub(crate) const LONGEST_IN_BIT_LANES: usize = 2500;

// Waves against the others: `strain-pairs`. They err high, because a failed try is all waste.

/// One diagonal of a wave, and a wave apart from its diagonals.
pub(crate) const WAVE_DIAGONAL: f64 = 10.0;
pub(crate) const WAVE: f64 = 180.0;
/// Checking, sliding over and tracing one letter. It counts only beside the lanes, where a letter costs about as little.
pub(crate) const WAVE_LETTER: u64 = 3;
/// A row of well-pruned strips: at least, and for each unit of the optimum's cost.
pub(crate) const PRUNED_ROW: [f64; 2] = [100.0, 0.04];
pub(crate) const PRUNED_BIT_ROW: [f64; 2] = [50.0, 0.01];
/// Waves are given up on a group once they have failed this many more times than they have succeeded.
pub(crate) const WAVE_FAILURES: usize = 2;
/// Waves up to so many edits.
pub(crate) fn few_edits(limit: usize) -> f64 {
    const FEW_EDITS_SETUP: f64 = 60.0;
    FEW_EDITS_SETUP + WAVE_DIAGONAL * (limit * limit) as f64
}

/// Whether waves for so many edits, whose cost is their square, beat the lanes on a query of `m` letters.
pub(crate) fn few_edits_pay(limit: usize, m: usize) -> bool {
    const LANE_SETUP: usize = 20;
    2 * limit * limit <= m + LANE_SETUP
}
/// A query with no more letters than this leaves most of a bit strip empty.
pub(crate) const FEWEST_BIT_STRIP_ROWS: usize = 64;

// One long pair: `ont-global` and `long-pair`.

/// From this many cells on, a guess at each contender's score repays its cost.
pub(crate) const LARGE_PAIR: u64 = 1 << 20;
/// The most bytes that kept rows get. Further fresh pages cost more than they save.
pub(crate) const CHECKPOINT_BYTES: u64 = 48 << 20;

/// Whether a table of this width is worth a search for a corridor, if a strip's own skew takes `skew` columns.
pub(crate) fn corridor_may_pay(width: usize, skew: usize) -> bool {
    const USUAL_WIDTH: usize = 64;
    width >= 3 * (skew + USUAL_WIDTH)
}

/// From the columns that all the strips have, in the corridor and without a floor.
pub(crate) fn corridor_pays(in_corridor: usize, unpruned: usize) -> bool {
    5 * in_corridor <= 2 * unpruned
}

/// Whether looking every word up costs far less than strips of `height` rows do, on so many diagonals.
pub(crate) fn missing_seeds_pay(diagonals: usize, height: usize) -> bool {
    const FEWEST_STEPS_A_ROW: usize = 8;
    diagonals >= FEWEST_STEPS_A_ROW * height
}

/// Long enough that few words meet a chance twin on so many diagonals, and short enough for a table in the cache.
pub(crate) fn missing_seed_length(diagonals: usize) -> usize {
    const LONGEST: usize = 10;
    ((diagonals * SPECIFIC).ilog2() as usize / 2 + 1).min(LONGEST)
}

/// A thread with fewer living columns than this would mostly wait.
pub(crate) fn columns_per_thread(forced: bool) -> usize {
    if forced { 256 } else { 4096 }
}

// Searches: `protein-search` and `reads-local`.

/// The most pairs that are planned together. More would sort into more even groups, but leave the cache.
pub(crate) const CHUNK_PAIRS: usize = 1 << 14;
/// Pairs go straight to tasks if at least so many come in a row, and no sequence is longer than this.
pub(crate) const FEWEST_DIRECT: usize = 32;
pub(crate) const LONGEST_DIRECT: usize = 1 << 10;
/// A target this many times longer than the query is worth cutting into windows.
pub(crate) const LONG_TARGET: usize = 8;
/// `top` is selective if it keeps at most one pair in this many.
pub(crate) const SELECTIVE: usize = 8;
/// The screen is tight if a gap of this length costs at least two best pairs.
pub(crate) const SCREEN_GAP: usize = 12;
/// A guess at how far the exact score lies below the screen's bound. If it lies further, the whole target is scored.
pub(crate) fn screen_slack(gap: Piece, bound: i64) -> i64 {
    const LOOSEST_SHARE: i64 = 4;
    (2 * gap.extend).max(bound / LOOSEST_SHARE)
}
/// A piece of a long target has at least this many columns, and this many times the overlap with the next.
pub(crate) const SHORTEST_PIECE: usize = 1 << 14;
pub(crate) const PIECE_OVERLAPS: usize = 16;

// Seeds: `genome-reads`, `strain-reads`, `long-reads` and `otu-search`.

/// A cell of a full scan, and a pair apart from its cells.
pub(crate) const SCANNED_CELL: f64 = 0.1;
pub(crate) const SCANNED_PAIR: f64 = 400.0;
/// Indexing one letter of the targets, and an index apart from its letters.
pub(crate) const INDEXED_LETTER: f64 = 50.0;
pub(crate) const INDEX: f64 = 100_000.0;
/// Looking one seed up, sorting one of its hits, and scoring one window apart from its cells.
pub(crate) const LOOKUP: f64 = 100.0;
pub(crate) const SEED_HIT: f64 = 50.0;
pub(crate) const WINDOW: f64 = 1200.0;
/// The cycles of a round that would take so many if its hits stayed in the cache.
pub(crate) fn round_of_seeds(in_cache: f64) -> f64 {
    const MOST_IN_CACHE: f64 = 5e6;
    const PENALTY: f64 = 3.0;
    in_cache + PENALTY * (in_cache - MOST_IN_CACHE).max(0.0)
}
/// Seeds are used only if they are expected to be this many times cheaper than a scan.
pub(crate) const SEEDS_MUST_SAVE: f64 = 2.0;
/// The same for a round that settles a query only if it finds a better alignment than is known.
pub(crate) const A_GAMBLE_MUST_SAVE: f64 = 12.0;
/// From this many hits on, they are thinned before they are sorted.
pub(crate) const MANY_HITS: usize = 24;
/// With more hits than this for each seed, a query comes from a repeat.
pub(crate) const CROWDED_HITS: usize = 64;
/// From this many hits on, they are sorted digit by digit.
pub(crate) const HITS_FOR_RADIX_SORT: usize = 2048;
/// Real genomes give about this many times the chance hits of random letters.
pub(crate) const GENOME_SKEW: f64 = 2.0;
/// A query is looked up only if it meets at least one in this many of the indexed letters.
pub(crate) const SPARSEST_TARGETS: usize = 64;
/// The first look for a query's best place allows for this many broken seeds, or one for this many letters. Each later
/// look allows for this many times more.
pub(crate) const FIRST_BROKEN_SEEDS: i64 = 4;
pub(crate) const LETTERS_PER_FIRST_BROKEN_SEED: usize = 100;
pub(crate) const BUDGET_GROWTH: i64 = 4;
/// A seed beyond those that the proof needs is used if it has at most this many times their hits.
/// Whole sequences that share seeds are relatives, and take more seeds to tell apart.
pub(crate) const SPARE_SEED_HITS: usize = 3;
pub(crate) const SPARE_FAMILY_HITS: usize = 8;
/// The index is asked for a query's first seeds this many queries before they are needed.
pub(crate) const PREFETCHED_QUERIES: usize = 4;
/// From this length on, and from corner to corner, a query's windows cost more than its seeds. So it gets as many
/// seeds as are specific.
pub(crate) const LONG_QUERY: usize = 1000;
/// A seed is specific if it has at most one chance hit in this many look-ups.
pub(crate) const SPECIFIC: usize = 8;
/// Windows whose seeds are chained to a score, beyond one for each place that is to be filled.
pub(crate) const SPARE_CHAINS: usize = 7;
/// Queries that are looked up between two checks of a chunk's size.
pub(crate) const QUERIES_AT_ONCE: usize = 256;

// `find`: `primer-find`.

/// For a letter of text: a pass of the filter, and the scan of the gram table.
pub(crate) const FILTER_PASS: f64 = 0.5;
pub(crate) const GRAM_SCAN: f64 = 3.0;
/// Building a gram table: for a gram, and for the empty table.
pub(crate) const GRAM: f64 = 150.0;
pub(crate) const GRAM_TABLE: f64 = 300_000.0;
/// Keeps a gram table to a few megabytes.
pub(crate) const MOST_GRAMS: f64 = 500_000.0;

/// The exact kernels, for a letter of text. Strips stop where even the best chance match has over `k` edits.
pub(crate) fn exact_search(length: usize, k: usize) -> f64 {
    if length <= 64 {
        6.0
    } else {
        15.0 * length.min(5 * k / 2 + 1).div_ceil(512) as f64
    }
}

/// Deciding one candidate.
pub(crate) fn candidate(length: usize, k: usize) -> f64 {
    (length + 3 * k) as f64 * exact_search(length, k) + if length <= 64 { 500.0 } else { 3000.0 }
}
