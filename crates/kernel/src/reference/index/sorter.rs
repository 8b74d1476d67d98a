//! Sorts the entries that share their first letters.

use std::ops::Range;

use crate::costs;

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Sorter {
    copy: Vec<u64>,
    bins: Vec<u32>,
}

impl Sorter {
    /// Sorts the entries, and writes where each of their buckets begins. `start` is the number of the first.
    pub(super) fn sort(&mut self, entries: &mut [u64], start: u32, buckets: &mut [u32]) {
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
