//! Sorts the positions in two steps that each stay in the cache: into partitions, and then within each.
//!
//! It runs on threads of its own. The pool's threads may all be waiting for this very index.

use std::{ops::Range, slice::IterMut};

use antidiag_scoring::bases::{base_code, is_base};

use super::{LONGEST_PREFIX, PARTITION_BITS, Plan, SHORTEST_WORD, Word, pages::Pages};
use crate::{costs, reference::sequences::Sequences};

const PARTITIONS: usize = 1 << PARTITION_BITS;

/// The entries in order, and where those of each prefix start.
pub(super) struct Sorted {
    pub(super) entries: Pages<u64>,
    pub(super) buckets: Pages<u32>,
    pub(super) prefix_bits: u32,
}

pub(super) fn sort_words(sequences: &Sequences, plan: Plan, threads: usize) -> Sorted {
    let threads = threads.min(plan.letters / costs::INDEXED_LETTERS_PER_THREAD + 1);
    let share =
        |number: usize| plan.letters * number / threads..plan.letters * (number + 1) / threads;
    let shares = Vec::from_iter((0..threads).map(share));
    let text = Text { sequences, plan };
    let counts = on_threads(shares.clone(), |share| text.count_partitions(share));
    let size_of = |partition: usize| counts.iter().map(|counts| counts[partition]).sum();
    let sizes: Vec<usize> = (0..PARTITIONS).map(size_of).collect();

    let mut entries = Pages::<u64>::zeroed(sizes.iter().sum());
    let work = shares.into_iter().zip(rooms(&mut entries, &counts));
    on_threads(work.collect(), |(share, rooms)| text.scatter(share, rooms));

    let prefix_letters = (entries.len() / 2).max(1).ilog2() / 2;
    let prefix_bits = 2 * prefix_letters.clamp(SHORTEST_WORD as u32, LONGEST_PREFIX);
    let mut buckets = Pages::zeroed((1 << prefix_bits) + 1);
    buckets[1 << prefix_bits] = entries.len() as u32;
    let work = deal_partitions(
        &mut entries,
        &mut buckets[..1 << prefix_bits],
        &sizes,
        threads,
    );
    on_threads(work, |partitions| {
        let mut sorter = Sorter::default();
        for partition in partitions {
            sorter.sort(partition);
        }
    });
    Sorted {
        entries,
        buckets,
        prefix_bits,
    }
}

/// For each share of the positions, its room in each partition.
fn rooms<'e>(mut entries: &'e mut [u64], counts: &[Vec<usize>]) -> Vec<Vec<IterMut<'e, u64>>> {
    let mut rooms = Vec::from_iter(counts.iter().map(|_| Vec::with_capacity(PARTITIONS)));
    for partition in 0..PARTITIONS {
        for (rooms, counts) in rooms.iter_mut().zip(counts) {
            let room = entries.split_off_mut(..counts[partition]);
            rooms.push(room.unwrap_or_default().iter_mut());
        }
    }
    rooms
}

fn deal_partitions<'e>(
    mut entries: &'e mut [u64],
    buckets: &'e mut [u32],
    sizes: &[usize],
    threads: usize,
) -> Vec<Vec<Partition<'e>>> {
    let mut hands = Vec::from_iter((0..threads).map(|_| Vec::new()));
    let mut start = 0;
    for (number, buckets) in buckets.chunks_mut(buckets.len() / PARTITIONS).enumerate() {
        hands[number % threads].push(Partition {
            start,
            entries: entries.split_off_mut(..sizes[number]).unwrap_or_default(),
            buckets,
        });
        start += sizes[number] as u32;
    }
    hands
}

#[inline(always)]
fn partition_of(word: u64) -> usize {
    (word >> (u64::BITS - PARTITION_BITS)) as usize
}

#[derive(Clone, Copy)]
struct Text<'a> {
    sequences: &'a Sequences<'a>,
    plan: Plan,
}

impl Text<'_> {
    fn count_partitions(self, positions: Range<usize>) -> Vec<usize> {
        let mut counts = vec![0; PARTITIONS];
        self.each_word(positions, |word, _| counts[partition_of(word)] += 1);
        counts
    }

    fn scatter(self, positions: Range<usize>, mut rooms: Vec<IterMut<u64>>) {
        let word_mask = u64::MAX << self.plan.position_bits();
        self.each_word(positions, |word, position| {
            let entry = rooms[partition_of(word)].next();
            let entry = entry.expect("both passes see the same words");
            *entry = word << PARTITION_BITS & word_mask | position as u64;
        });
    }

    /// Shows `visit` the word and the position of each sampled position at which the shortest word is all bases.
    #[inline(always)]
    fn each_word(self, positions: Range<usize>, mut visit: impl FnMut(u64, usize)) {
        let stride = self.plan.stride;
        let starts = self.sequences.starts();
        let first = starts.partition_point(|&start| start <= positions.start) - 1;
        let sequences = self.sequences.all()[first..].iter().zip(&starts[first..]);
        for (letters, &start) in sequences.take_while(|(_, start)| **start < positions.end) {
            let from = positions.start.saturating_sub(start);
            let to = letters.len().min(positions.end - start);
            let mut word = 0;
            let mut bases = 0;
            for at in (from..letters.len().min(to + Word::LETTERS)).rev() {
                (word, bases) = if is_base(letters[at]) {
                    let code = u64::from(base_code(letters[at]));
                    (word >> 2 | code << (u64::BITS - 2), bases + 1)
                } else {
                    (0, 0)
                };
                let is_sampled = stride == 1 || (start + at) % stride == 0;
                if bases >= SHORTEST_WORD && at < to && is_sampled {
                    visit(word, start + at);
                }
            }
        }
    }
}

/// The entries that share their first letters.
struct Partition<'e> {
    /// The number of its first entry.
    start: u32,
    entries: &'e mut [u64],
    buckets: &'e mut [u32],
}

/// One thread's buffers.
#[derive(Default)]
struct Sorter {
    copy: Vec<u64>,
    bins: Vec<u32>,
}

impl Sorter {
    /// Sorts the entries, and writes where each of their buckets begins.
    fn sort(&mut self, partition: Partition) {
        let Partition {
            start,
            entries,
            buckets,
        } = partition;
        let bin_bits = buckets.len().ilog2() + costs::FINER_BIN_BITS;
        let bin_of = |entry: u64| (entry >> (u64::BITS - bin_bits)) as usize;
        // A satellite or a homopolymer can put most of a genome into one partition, which is then not copied.
        if entries.len() > (costs::CROWDED_BIN as usize) << bin_bits {
            entries.sort_unstable();
            for (number, bucket) in buckets.iter_mut().enumerate() {
                let first_bin = number << costs::FINER_BIN_BITS;
                *bucket =
                    start + entries.partition_point(|&entry| bin_of(entry) < first_bin) as u32;
            }
            return;
        }
        self.bins.clear();
        self.bins.resize(1 << bin_bits, 0);
        let bins = &mut self.bins[..];
        for &entry in entries.iter() {
            bins[bin_of(entry)] += 1;
        }
        let crowded = counts_to_ends(bins);
        self.copy.clear();
        self.copy.extend_from_slice(entries);
        for &entry in &self.copy {
            let bin = &mut bins[bin_of(entry)];
            *bin -= 1;
            entries[*bin as usize] = entry;
        }
        let first_bins = bins.iter().step_by(1 << costs::FINER_BIN_BITS);
        for (bucket, bin) in buckets.iter_mut().zip(first_bins) {
            *bucket = start + bin;
        }
        for bin in crowded {
            entries[bin].sort_unstable();
        }
        insertion_sort(entries);
    }
}

/// Turns each bin's count into its end. Gives the entries of the bins that are crowded.
fn counts_to_ends(bins: &mut [u32]) -> Vec<Range<usize>> {
    let mut crowded = Vec::new();
    let mut end = 0;
    for bin in bins {
        if *bin > costs::CROWDED_BIN {
            crowded.push(end as usize..(end + *bin) as usize);
        }
        end += *bin;
        *bin = end;
    }
    crowded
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
