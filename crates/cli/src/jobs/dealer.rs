//! Equal shares of the work, without coordination and without knowing the total.
//!
//! Every shard walks the same stream of pairs, cuts it into runs, and deals each run to the shard that has the least
//! work so far. Runs grow with the work seen, so that they are few, and yet the last one is a small part of a share.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use crate::settings::Shard;

/// A run is this fraction of a share of the work seen so far.
const RUNS_PER_SHARE: u128 = 64;

/// What a shard has been dealt. Of two with equal work, the one with the lower number is less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Load {
    work: u128,
    number: usize,
}

pub(super) struct Dealer {
    shard: Shard,
    /// Each shard but the one that has the present run.
    waiting: BinaryHeap<Reverse<Load>>,
    present: Load,
    /// What the present run may still take.
    room: u128,
    total: u128,
}

impl Dealer {
    pub(super) fn new(shard: Option<Shard>) -> Self {
        let shard = shard.unwrap_or(Shard { number: 1, of: 1 });
        let waiting = (2..=shard.of)
            .map(|number| Reverse(Load { work: 0, number }))
            .collect();
        Self {
            shard,
            waiting,
            present: Load { work: 0, number: 1 },
            room: 1,
            total: 0,
        }
    }

    /// Deals the pairs `items`, of which those in `a..b` weigh `weight(a..b)`, and gives `keep` this shard's.
    /// An empty range goes to one shard too.
    #[inline]
    pub(super) fn deal(
        &mut self,
        mut items: Range<usize>,
        weight: impl Fn(Range<usize>) -> u128,
        mut keep: impl FnMut(Range<usize>),
    ) {
        if self.shard.of == 1 {
            return keep(items);
        }
        loop {
            if self.room == 0 {
                self.start_run();
            }
            let end = self.end_of_run(items.clone(), &weight);
            let work = weight(items.start..end);
            self.present.work += work;
            self.total += work;
            self.room = self.room.saturating_sub(work);
            if self.present.number == self.shard.number {
                keep(items.start..end);
            }
            items.start = end;
            if items.is_empty() {
                return;
            }
        }
    }

    fn start_run(&mut self) {
        self.waiting.push(Reverse(self.present));
        if let Some(Reverse(least)) = self.waiting.pop() {
            self.present = least;
        }
        self.room = (self.total / (RUNS_PER_SHARE * self.shard.of as u128)).max(1);
    }

    /// The end of the shortest stretch that fills the run, or of all the items.
    #[inline]
    fn end_of_run(&self, items: Range<usize>, weight: impl Fn(Range<usize>) -> u128) -> usize {
        let mut too_few = items.start;
        let mut end = items.end;
        while end - too_few > 1 && weight(items.start..end) > self.room {
            let middle = (too_few + end) / 2;
            if weight(items.start..middle) >= self.room {
                end = middle
            } else {
                too_few = middle
            }
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_cover_each_pair_once_and_are_even() {
        let mut rng = fastrand::Rng::with_seed(1);
        let lengths: Vec<u128> = (0..3000).map(|_| 30 + rng.u128(1..40).pow(2)).collect();
        let all_against_all = Vec::from_iter((0..300).map(|row| (row, row + 1..300)));
        let paired = Vec::from_iter((0..3000).map(|row| (row, row..row + 1)));
        for rows in [all_against_all, paired, vec![(0, 0..3000)]] {
            let mut seen = Vec::new();
            let mut shares = Vec::new();
            for number in 1..=16 {
                let mut dealer = Dealer::new(Some(Shard { number, of: 16 }));
                let mut share = 0;
                for (row, items) in rows.clone() {
                    let weight =
                        |items: Range<usize>| lengths[row] * lengths[items].iter().sum::<u128>();
                    dealer.deal(items, weight, |kept| {
                        share += weight(kept.clone());
                        seen.extend(kept.map(|item| (row, item)));
                    });
                }
                shares.push(share);
            }
            seen.sort_unstable();
            assert!(
                seen.into_iter().eq(rows
                    .into_iter()
                    .flat_map(|(row, items)| items.map(move |item| (row, item))))
            );
            assert!(
                10 * shares.iter().max().unwrap() < 11 * shares.iter().min().unwrap(),
                "{shares:?}"
            );
        }
    }
}
