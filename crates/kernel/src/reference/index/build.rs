//! Sorts the positions in two steps that each stay in the cache: into partitions, and then within each.
//!
//! It runs on threads of its own. The pool's threads may all be waiting for this very index.

use std::{ops::Range, slice::IterMut};

use antidiag_scoring::bases::{base_code, is_base};
use bytemuck::Pod;

use super::{
    Entries, LONGEST_PREFIX, PARTITION_BITS, Plan, Progress, SHORTEST_WORD, Tables, Word,
    locator::{Location, Locator},
    sorter::Sorter,
};
use crate::{costs, pages::Pages, reference::sequences::Sequences, simd::prefetch};

const PARTITIONS: usize = 1 << PARTITION_BITS;

/// Progress is told after so many positions.
const POSITIONS_AT_ONCE: usize = 1 << 22;
/// About the shares of the time that counting, scattering and sorting take.
const SHARES: [f64; 3] = [0.1, 0.25, 0.65];

pub(super) fn sort_words(text: Text, threads: usize, progress: Progress) -> Tables {
    let threads = threads.min(text.plan.letters / costs::INDEXED_LETTERS_PER_THREAD + 1);
    let build = Build {
        text,
        threads,
        progress,
    };
    if text.plan.keeps_words {
        let (entries, buckets) = build.run();
        Tables {
            entries: Entries::WithWords(entries),
            buckets,
        }
    } else {
        let (positions, buckets) = build.run();
        Tables {
            entries: Entries::Positions(positions),
            buckets,
        }
    }
}

/// A bucket has two to eight of so many entries. Where all fit the cache, a look-up gains more from having fewer.
fn prefix_letters(entries: usize) -> u32 {
    let most_buckets = (entries / 2).max((4 * entries).min(costs::MOST_FINE_BUCKETS));
    (most_buckets.max(1).ilog2() / 2).clamp(SHORTEST_WORD as u32, LONGEST_PREFIX)
}

/// What is stored of an entry.
trait Stored: Pod + Send {
    fn of(entry: u64, position: usize) -> Self;
    fn sort(partition: Partition<Self>, text: Text, space: &mut Space);
}

/// One thread's buffers.
#[derive(Default)]
struct Space {
    sorter: Sorter,
    entries: Vec<u64>,
}

impl Stored for u64 {
    #[inline(always)]
    fn of(entry: u64, _: usize) -> Self {
        entry
    }

    fn sort(partition: Partition<Self>, _: Text, space: &mut Space) {
        space
            .sorter
            .sort(partition.entries, partition.start, partition.buckets);
    }
}

impl Stored for u32 {
    #[inline(always)]
    fn of(_: u64, position: usize) -> Self {
        position as u32
    }

    /// The words are read again, for one partition at a time.
    fn sort(partition: Partition<Self>, text: Text, space: &mut Space) {
        let positions = partition.entries;
        space.entries.clear();
        for (at, &position) in positions.iter().enumerate() {
            if let Some(&later) = positions.get(at + costs::POSITIONS_AHEAD) {
                text.prefetch(later as usize);
            }
            space.entries.push(text.entry_at(position as usize));
        }
        space
            .sorter
            .sort(&mut space.entries, partition.start, partition.buckets);
        let mask = (1 << text.plan.position_bits()) - 1;
        for (position, entry) in positions.iter_mut().zip(&space.entries) {
            *position = (entry & mask) as u32;
        }
    }
}

/// The entries that share their first letters.
struct Partition<'e, T> {
    /// The number of its first entry.
    start: u32,
    entries: &'e mut [T],
    buckets: &'e mut [u32],
}

#[derive(Clone, Copy)]
struct Build<'a> {
    text: Text<'a>,
    threads: usize,
    progress: Progress<'a>,
}

impl Build<'_> {
    /// The entries in order, and where those of each prefix start.
    fn run<T: Stored>(self) -> (Pages<T>, Pages<u32>) {
        let Self { text, threads, .. } = self;
        let letters = text.plan.letters;
        let share = |number: usize| letters * number / threads..letters * (number + 1) / threads;
        let shares = Vec::from_iter((0..threads).map(share));
        let counts = on_threads(shares.clone(), |share| self.count_partitions(share));
        let size_of = |partition: usize| counts.iter().map(|counts| counts[partition]).sum();
        let sizes: Vec<usize> = (0..PARTITIONS).map(size_of).collect();

        let mut entries = Pages::<T>::zeroed(sizes.iter().sum());
        let work = shares.into_iter().zip(rooms(entries.as_mut(), &counts));
        on_threads(work.collect(), |(share, rooms)| self.scatter(share, rooms));

        let count = entries.len();
        let prefixes = 1 << (2 * prefix_letters(count));
        let mut buckets = Pages::zeroed(prefixes + 1);
        buckets.as_mut()[prefixes] = count as u32;
        let work = deal_partitions(
            entries.as_mut(),
            &mut buckets.as_mut()[..prefixes],
            &sizes,
            threads,
        );
        on_threads(work, |partitions| {
            let mut space = Space::default();
            for partition in partitions {
                let share = partition.entries.len() as f64 / count.max(1) as f64;
                T::sort(partition, text, &mut space);
                (self.progress)(SHARES[2] * share);
            }
        });
        (entries, buckets)
    }

    /// As [`Text::each_word`], which takes this share of the time.
    #[inline(always)]
    fn each_word(self, positions: Range<usize>, share: f64, mut visit: impl FnMut(u64, usize)) {
        for start in positions.clone().step_by(POSITIONS_AT_ONCE) {
            let some = start..positions.end.min(start + POSITIONS_AT_ONCE);
            self.text.each_word(some.clone(), &mut visit);
            (self.progress)(share * some.len() as f64 / self.text.plan.letters as f64);
        }
    }

    fn count_partitions(self, positions: Range<usize>) -> Vec<usize> {
        let mut counts = vec![0; PARTITIONS];
        self.each_word(positions, SHARES[0], |word, _| {
            counts[partition_of(word)] += 1
        });
        counts
    }

    fn scatter<T: Stored>(self, positions: Range<usize>, mut rooms: Vec<IterMut<T>>) {
        let plan = self.text.plan;
        self.each_word(positions, SHARES[1], |word, position| {
            let entry = rooms[partition_of(word)].next();
            let entry = entry.expect("both passes see the same words");
            *entry = T::of(plan.entry(Word(word), position), position);
        });
    }
}

/// For each share of the positions, its room in each partition.
fn rooms<'e, T>(mut entries: &'e mut [T], counts: &[Vec<usize>]) -> Vec<Vec<IterMut<'e, T>>> {
    let mut rooms = Vec::from_iter(counts.iter().map(|_| Vec::with_capacity(PARTITIONS)));
    for partition in 0..PARTITIONS {
        for (rooms, counts) in rooms.iter_mut().zip(counts) {
            let room = entries.split_off_mut(..counts[partition]);
            rooms.push(room.unwrap_or_default().iter_mut());
        }
    }
    rooms
}

fn deal_partitions<'e, T>(
    mut entries: &'e mut [T],
    buckets: &'e mut [u32],
    sizes: &[usize],
    threads: usize,
) -> Vec<Vec<Partition<'e, T>>> {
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
pub(super) struct Text<'a> {
    pub(super) sequences: &'a Sequences<'a>,
    pub(super) locator: &'a Locator,
    pub(super) plan: Plan,
}

impl<'a> Text<'a> {
    /// Those from a position to its sequence's end.
    #[inline(always)]
    fn letters_at(self, position: usize) -> &'a [u8] {
        let Location { target, column } = self.locator.locate(self.sequences, position);
        &self.sequences.get(target)[column..]
    }

    #[inline(always)]
    pub(super) fn entry_at(self, position: usize) -> u64 {
        self.plan
            .entry(Word::as_indexed(self.letters_at(position)), position)
    }

    /// Asks the memory for what [`Self::entry_at`] will read.
    #[inline(always)]
    pub(super) fn prefetch(self, position: usize) {
        let letters = self.letters_at(position);
        prefetch(&letters[0]);
        prefetch(&letters[letters.len().min(Word::LETTERS) - 1]);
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
