//! Seeds: `genome-reads`, `strain-reads`, `long-reads` and `otu-search`.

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
/// Hits are counted into this many bins for each, to find the lonely ones.
pub(crate) const COUNTERS_PER_HIT: usize = 16;
/// The bits of one digit of the radix sort.
pub(crate) const RADIX_BITS: u32 = 10;
/// A chance of a window below this is as good as none.
pub(crate) const NEGLIGIBLE_CHANCE: f64 = 1e-12;
/// A budget that costs too much is lowered by one part in this many at a time.
pub(crate) const BUDGET_STEPS: i64 = 8;
/// Earlier hits that are tried as a hit's predecessor on a path.
pub(crate) const PATH_LOOK_BACK: usize = 16;
/// A long read's seeds are looked up so many blocks at a time, which keeps the memory busy and fits the cache.
pub(crate) const SEED_BLOCKS_AT_ONCE: usize = 16;
/// A thread takes so many short reads at a time, and starts the look-ups of so many together. Both numbers are even, so
/// that mates stay together.
pub(crate) const SHORT_READS_AT_ONCE: usize = 256;
pub(crate) const SHORT_READS_LOOKED_UP: usize = 16;
/// From so many hits of one seed on, their letters are asked for before the first is compared.
pub(crate) const HITS_TO_PREFETCH: usize = 2;
/// The threads share a long query's seeds, and the boxes along its chain, so many at a time.
pub(crate) const SEED_BLOCKS_IN_SHARE: usize = 1024;
pub(crate) const BOXES_IN_SHARE: usize = 2048;

/// From so many differences in 64 pairs on, a diagonal is walked by its runs of matches.
pub(crate) const DENSE_DIFFERENCES: u32 = 16;
