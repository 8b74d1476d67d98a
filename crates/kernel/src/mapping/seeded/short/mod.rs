//! Finds the places of short reads. Nearly each is one diagonal, so it needs no chain, and its first seeds prove it.
//!
//! | Modules | Job |
//! |---|---|
//! | `search`, `looks`, `gaps` | one read: from seeds to places; which seeds; alignments with gaps |
//! | `choice`, `pairing`, `outer` | the primary place and its quality: alone; with a mate; where a mate lies |
//! | `parts` | the rest of a split read |
//! | `place`, `places`, `rules`, `limits` | what they all work on |

mod choice;
mod gaps;
mod limits;
mod looks;
mod outer;
mod pairing;
mod parts;
mod place;
mod places;
mod rules;
mod search;

use std::ops::Range;

use self::{
    looks::Look,
    search::{Search, Space, prefetch_letters},
};
pub(super) use self::{outer::Outer, rules::Rules};
use super::{
    lookup::{self, Seed},
    part::Findings,
    read::Read,
    setting::Setting,
};
use crate::{costs, values::inserts::Inserts};

/// The first looks of some reads. Each step is taken for all of them before the next, so none waits for the memory.
#[derive(Default)]
struct FirstLooks {
    seeds: Vec<Seed>,
    /// Each read's part of them.
    shares: Vec<Range<usize>>,
}

impl FirstLooks {
    fn take(&mut self, setting: &Setting, rules: &Rules, reads: &[Read]) {
        let reference = setting.reference;
        self.seeds.clear();
        self.shares.clear();
        for read in reads {
            let start = self.seeds.len();
            if let Some(look) = Look::first(rules, read.len()) {
                look.start(reference.index, read, &mut self.seeds);
            }
            self.shares.push(start..self.seeds.len());
        }
        for (read, share) in reads.iter().zip(&self.shares) {
            for seed in &mut self.seeds[share.clone()] {
                seed.find_buckets(reference.index, read);
            }
        }
        lookup::find_entries(reference, &mut self.seeds);
        for (read, share) in reads.iter().zip(&self.shares) {
            let seeds = &self.seeds[share.clone()];
            let Some(unique) = seeds.iter().find(|seed| seed.hits() == 1) else {
                continue;
            };
            for &strand in read.strands {
                let row = read.oriented(strand, unique.span.clone()).start;
                prefetch_letters(
                    reference,
                    row,
                    read.len(),
                    unique.entries[strand as usize].clone(),
                );
            }
        }
    }

    fn of(&mut self, read: usize) -> &mut [Seed] {
        &mut self.seeds[self.shares[read].clone()]
    }
}

/// Gives `receive` the number and the findings of each read that is short. With `inserts`, mates follow one another.
pub(super) fn find(
    setting: &Setting,
    rules: &Rules,
    reads: &[Read],
    inserts: Option<Inserts>,
    receive: &mut impl FnMut(usize, Findings),
) {
    let [mut of_first, mut of_second, mut further] = <[Space; 3]>::default();
    let mut looks = FirstLooks::default();
    let together = costs::SHORT_READS_LOOKED_UP;
    for (start, reads) in (0..).step_by(together).zip(reads.chunks(together)) {
        looks.take(setting, rules, reads);
        let mut numbers = (0..reads.len())
            .filter(|&at| setting.is_short(&reads[at]))
            .peekable();
        while let Some(at) = numbers.next() {
            let search =
                Search::new(setting, rules, reads[at], &mut of_first).run(Some(looks.of(at)));
            let Some(inserts) =
                inserts.filter(|_| at % 2 == 0 && numbers.next_if_eq(&(at + 1)).is_some())
            else {
                let contenders = choice::contenders(&search);
                let chosen = choice::alone(&search, &contenders);
                receive(
                    start + at,
                    parts::findings(&search, chosen, &contenders, rules, &mut further),
                );
                continue;
            };
            let of_mate = Search::new(setting, rules, reads[at + 1], &mut of_second)
                .run(Some(looks.of(at + 1)));
            let mut mates = [search, of_mate];
            for (mate, (chosen, contenders)) in pairing::place_mates(&mut mates, &inserts)
                .iter()
                .enumerate()
            {
                receive(
                    start + at + mate,
                    parts::findings(&mates[mate], *chosen, contenders, rules, &mut further),
                );
            }
        }
    }
}
