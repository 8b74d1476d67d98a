//! Sorts the positions in two steps that each stay in the cache: into partitions, and then within each.
//!
//! It runs on threads of its own. The pool's threads may all be waiting for this very index.

use std::{borrow::Cow, ops::Range, slice::IterMut};

use antidiag_scoring::bases::{base_code, is_base};

use super::{LONGEST_PREFIX, PARTITION_BITS, Plan, SHORTEST_WORD, WordIndex, pages::Pages};

const PARTITIONS: usize = 1 << PARTITION_BITS;
/// A partition is counted into this many times more bins than it has buckets, so that most bins hold one entry or none.
const FINER_BITS: u32 = 3;
/// A bin with more entries than this is sorted on its own.
const CROWDED: u32 = 12;
/// A thread is started for at least this many letters.
const LETTERS_PER_THREAD: usize = 1 << 18;

impl WordIndex {
    /// `starts` has each target's first position, and then the end of the last.
    pub(crate) fn build(
        targets: &[Cow<[u8]>],
        starts: &[usize],
        plan: Plan,
        threads: usize,
    ) -> Self {
        let threads = threads.min(plan.letters / LETTERS_PER_THREAD + 1);
        let shares: Vec<Range<usize>> = (0..threads)
            .map(|share| plan.letters * share / threads..plan.letters * (share + 1) / threads)
            .collect();
        let text = Text {
            targets,
            starts,
            stride: plan.stride,
        };
        let counts = on_threads(shares.clone(), |share| {
            let mut counts = vec![0; PARTITIONS];
            text.each_word(share, |word, _| counts[partition_of(word)] += 1);
            counts
        });
        let sizes: Vec<usize> = (0..PARTITIONS)
            .map(|at| counts.iter().map(|counts| counts[at]).sum())
            .collect();
        let mut entries = Pages::<u64>::zeroed(sizes.iter().sum());

        let mut rooms: Vec<Vec<IterMut<u64>>> = shares
            .iter()
            .map(|_| Vec::with_capacity(PARTITIONS))
            .collect();
        let mut rest = &mut entries[..];
        for partition in 0..PARTITIONS {
            for (rooms, counts) in rooms.iter_mut().zip(&counts) {
                rooms.push(
                    rest.split_off_mut(..counts[partition])
                        .unwrap_or_default()
                        .iter_mut(),
                );
            }
        }
        let word_mask = u64::MAX << plan.position_bits();
        on_threads(
            shares.into_iter().zip(rooms).collect(),
            |(share, mut rooms)| {
                text.each_word(share, |word, position| {
                    let entry = rooms[partition_of(word)]
                        .next()
                        .expect("both passes see the same words");
                    *entry = word << PARTITION_BITS & word_mask | position as u64;
                });
            },
        );

        let prefix_bits = 2
            * ((entries.len() / 2).max(1).ilog2() / 2).clamp(SHORTEST_WORD as u32, LONGEST_PREFIX);
        let mut buckets = Pages::zeroed((1 << prefix_bits) + 1);
        buckets[1 << prefix_bits] = entries.len() as u32;
        let mut work = Vec::from_iter((0..threads).map(|_| Vec::new()));
        let mut rest = &mut entries[..];
        let mut start = 0;
        for (at, (size, buckets)) in sizes
            .into_iter()
            .zip(buckets.chunks_mut(1 << (prefix_bits - PARTITION_BITS)))
            .enumerate()
        {
            work[at % threads].push((
                start,
                rest.split_off_mut(..size).unwrap_or_default(),
                buckets,
            ));
            start += size as u32;
        }
        on_threads(work, |partitions| {
            let mut copy = Vec::new();
            let mut bins = Vec::new();
            for (start, entries, buckets) in partitions {
                sort_partition(start, entries, buckets, &mut copy, &mut bins);
            }
        });
        Self {
            plan,
            entries,
            buckets,
            prefix_bits,
        }
    }
}

#[inline(always)]
fn partition_of(word: u64) -> usize {
    (word >> (u64::BITS - PARTITION_BITS)) as usize
}

#[derive(Clone, Copy)]
struct Text<'a> {
    targets: &'a [Cow<'a, [u8]>],
    starts: &'a [usize],
    stride: usize,
}

impl Text<'_> {
    /// Shows `visit` the word and the position of each sampled position at which the shortest word is all bases.
    #[inline(always)]
    fn each_word(self, positions: Range<usize>, mut visit: impl FnMut(u64, usize)) {
        const WORD_LETTERS: usize = 32;
        let first = self
            .starts
            .partition_point(|&start| start <= positions.start)
            - 1;
        let targets = self.targets[first..].iter().zip(&self.starts[first..]);
        for (target, &start) in targets.take_while(|(_, start)| **start < positions.end) {
            let from = positions.start.saturating_sub(start);
            let to = target.len().min(positions.end - start);
            let mut word = 0;
            let mut bases = 0;
            for at in (from..target.len().min(to + WORD_LETTERS)).rev() {
                (word, bases) = if is_base(target[at]) {
                    (
                        word >> 2 | u64::from(base_code(target[at])) << 62,
                        bases + 1,
                    )
                } else {
                    (0, 0)
                };
                if bases >= SHORTEST_WORD
                    && at < to
                    && (self.stride == 1 || (start + at) % self.stride == 0)
                {
                    visit(word, start + at);
                }
            }
        }
    }
}

/// Sorts the entries, which begin at `start`, and writes where each of their buckets begins.
fn sort_partition(
    start: u32,
    entries: &mut [u64],
    buckets: &mut [u32],
    copy: &mut Vec<u64>,
    bins: &mut Vec<u32>,
) {
    let bin_bits = buckets.len().ilog2() + FINER_BITS;
    let bin_of = |entry: u64| (entry >> (u64::BITS - bin_bits)) as usize;
    // A satellite or a homopolymer can put most of a genome into one partition, which is then not copied.
    if entries.len() > (CROWDED as usize) << bin_bits {
        entries.sort_unstable();
        for (at, bucket) in buckets.iter_mut().enumerate() {
            *bucket =
                start + entries.partition_point(|&entry| bin_of(entry) < at << FINER_BITS) as u32;
        }
        return;
    }
    bins.clear();
    bins.resize(1 << bin_bits, 0);
    entries.iter().for_each(|&entry| bins[bin_of(entry)] += 1);
    let mut end = 0;
    let mut crowded = Vec::new();
    for bin in bins.iter_mut() {
        if *bin > CROWDED {
            crowded.push(end as usize..(end + *bin) as usize);
        }
        end += *bin;
        *bin = end;
    }
    copy.clear();
    copy.extend_from_slice(entries);
    for &entry in copy.iter() {
        let bin = &mut bins[bin_of(entry)];
        *bin -= 1;
        entries[*bin as usize] = entry;
    }
    buckets
        .iter_mut()
        .zip(bins.iter().step_by(1 << FINER_BITS))
        .for_each(|(bucket, bin)| *bucket = start + bin);
    crowded
        .into_iter()
        .for_each(|bin| entries[bin].sort_unstable());
    insertion_sort(entries);
}

/// For entries that are each within a few places of their own.
fn insertion_sort(entries: &mut [u64]) {
    let Some(&(mut highest)) = entries.first() else {
        return;
    };
    for next in 1..entries.len() {
        // The first exchange, which is the usual one, is made without a branch.
        let lower = highest.min(entries[next]);
        highest = highest.max(entries[next]);
        let mut at = next - 1;
        while at > 0 && entries[at - 1] > lower {
            entries[at] = entries[at - 1];
            at -= 1;
        }
        entries[at] = lower;
        entries[next] = highest;
    }
}

fn on_threads<T: Send, R: Send>(mut inputs: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let last = inputs.pop();
    std::thread::scope(|scope| {
        let others: Vec<_> = inputs
            .into_iter()
            .map(|input| scope.spawn(|| work(input)))
            .collect();
        let own = last.map(&work);
        let joined = others.into_iter().map(|thread| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        joined.chain(own).collect()
    })
}
