//! From a read's seeds to chains of anchors. The hits that it lists grow with the read's length, whatever the reference.

use std::ops::Range;

use rayon::prelude::*;

use super::limits;
use crate::{
    chain::{Anchor, Chain, Rules},
    costs,
    mapping::seeded::{
        lookup::{self, Seed},
        read::Read,
        setting::Setting,
    },
    reference::Reference,
    seeds::sorting::sort_by_digits,
    values::strand::Strand,
};

/// A chain on one strand of one target. Its rows are those of the read on that strand.
pub(super) struct Lead {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) anchors: Vec<Anchor>,
}

/// What a read's seeds have found.
pub(super) struct Leads {
    pub(super) list: Vec<Lead>,
    pub(super) seed_length: usize,
    /// On each strand, the rows of the seeds that were too common for all their hits to be listed. They rise.
    sampled_rows: [Vec<u32>; 2],
}

impl Leads {
    /// Whether every rival place that shares this anchor's seed has an anchor too.
    pub(super) fn is_complete(&self, strand: Strand, anchor: &Anchor) -> bool {
        self.sampled_rows[strand as usize]
            .binary_search(&anchor.row)
            .is_err()
    }
}

/// Neighbouring rows, and those of their seeds that have been looked up and have a hit.
#[derive(Default)]
struct Block {
    rows: Range<usize>,
    seeds: Vec<Seed>,
}

impl Block {
    /// Whether enough rare seeds have hit to carry a chain.
    fn is_anchored(&self) -> bool {
        let is_rare = |seed: &&Seed| seed.hits() <= limits::FEW_HITS;
        self.seeds.iter().filter(is_rare).count() >= limits::ENOUGH_RARE_SEEDS
    }
}

#[derive(Clone, Copy)]
struct Hit {
    position: u32,
    row: u32,
}

/// The hits of one read, on each strand.
struct Hits<'a> {
    reference: Reference<'a>,
    read: &'a Read<'a>,
    length: usize,
    lists: [Vec<Hit>; 2],
    sampled_rows: [Vec<u32>; 2],
}

pub(super) fn find(setting: &Setting, read: &Read) -> Leads {
    let reference = setting.reference;
    let length = limits::seed_length(setting.reads, reference.sequences.total_letters());
    let finest = limits::seed_stride(setting.reads, read.len());
    let rows = (read.len() + 1).saturating_sub(length);
    // A share is a whole number of blocks, so its seeds do not depend on where it starts.
    let share = costs::SEED_BLOCKS_IN_SHARE * limits::SEEDS_IN_BLOCK * finest;
    let of_share = |number: usize| {
        let mut hits = Hits {
            reference,
            read,
            length,
            lists: Default::default(),
            sampled_rows: Default::default(),
        };
        hits.add_rows(number * share..rows.min((number + 1) * share), finest);
        hits
    };
    let shares: Vec<Hits> = (0..rows.div_ceil(share))
        .into_par_iter()
        .map(of_share)
        .collect();
    let mut lists: [Vec<Hit>; 2] = Default::default();
    let mut sampled_rows: [Vec<u32>; 2] = Default::default();
    for mut hits in shares {
        for side in 0..2 {
            lists[side].append(&mut hits.lists[side]);
            sampled_rows[side].append(&mut hits.sampled_rows[side]);
        }
    }
    let mut list = Vec::new();
    for &strand in read.strands {
        let mut hits = std::mem::take(&mut lists[strand as usize]);
        chain_hits(reference, strand, &mut hits, length, &mut list);
        sampled_rows[strand as usize].sort_unstable();
    }
    Leads {
        list,
        seed_length: length,
        sampled_rows,
    }
}

impl Hits<'_> {
    /// Those of the seeds that start in these rows, at least `finest` apart.
    fn add_rows(&mut self, rows: Range<usize>, finest: usize) {
        let block_rows = limits::SEEDS_IN_BLOCK * finest;
        let mut blocks: [Block; costs::SEED_BLOCKS_AT_ONCE] = Default::default();
        for first in rows.clone().step_by(blocks.len() * block_rows) {
            for (number, block) in blocks.iter_mut().enumerate() {
                let start = first + number * block_rows;
                block.rows = start..rows.end.min(start + block_rows);
                block.seeds.clear();
            }
            self.seed_blocks(&mut blocks, finest);
            for block in &mut blocks {
                self.list_rarest(&mut block.seeds);
            }
        }
    }

    #[inline]
    fn row_on(&self, strand: Strand, row: usize) -> usize {
        self.read.oriented(strand, row..row + self.length).start
    }

    /// Look-ups take most of the time, and an accurate read needs few. So a long read's seeds start far apart, and
    /// the rows halfway between them are added for as long as a block lacks anchors.
    fn seed_blocks(&self, blocks: &mut [Block], finest: usize) {
        let coarsest = limits::coarsest_stride(finest, self.read.len());
        let mut found = Vec::new();
        let mut stride = coarsest;
        while stride >= finest {
            let (offset, step) = if stride == coarsest {
                (0, stride)
            } else {
                (stride, 2 * stride)
            };
            let lacking = blocks.iter().filter(|block| !block.is_anchored());
            let rows = lacking.flat_map(|block| block.rows.clone().skip(offset).step_by(step));
            self.look_up(rows, &mut found);
            let first_row = blocks[0].rows.start;
            for seed in found.drain(..) {
                let number = (seed.span.start - first_row) / (limits::SEEDS_IN_BLOCK * finest);
                blocks[number].seeds.push(seed);
            }
            stride /= 2;
        }
    }

    /// Fills `seeds` with those at these rows that have a hit.
    fn look_up(&self, rows: impl Iterator<Item = usize>, seeds: &mut Vec<Seed>) {
        seeds.clear();
        seeds.extend(
            rows.filter_map(|row| {
                Seed::new(self.reference.index, self.read, row..row + self.length)
            }),
        );
        lookup::find_all(self.reference, self.read, seeds);
        seeds.retain(|seed| seed.hits() > 0);
    }

    /// Lists the hits of a block's rare seeds, and of just enough common ones to lead a chain through a repeat.
    fn list_rarest(&mut self, block: &mut [Seed]) {
        if block
            .iter()
            .all(|seed| seed.hits() > limits::MOST_BLOCK_HITS)
        {
            block.sort_unstable_by_key(|seed| seed.span.start);
            return self.sample(&block[..block.len().min(limits::SAMPLED_SEEDS)]);
        }
        block.sort_unstable_by_key(|seed| (seed.hits(), seed.span.start));
        let mut listed = 0;
        for (taken, seed) in block.iter().enumerate() {
            listed += seed.hits();
            let is_needed = taken < limits::ENOUGH_SEEDS && listed <= limits::MOST_BLOCK_HITS;
            if seed.hits() > limits::FEW_HITS && !is_needed {
                break;
            }
            for &strand in self.read.strands {
                self.list(
                    strand,
                    seed.span.start,
                    seed.entries[strand as usize].clone(),
                );
            }
        }
    }

    /// In a tandem array the first entries of neighbouring seeds lie in the same few copies, and so make a chain.
    fn sample(&mut self, seeds: &[Seed]) {
        for seed in seeds {
            for &strand in self.read.strands {
                let Range { start, end } = seed.entries[strand as usize];
                self.list(
                    strand,
                    seed.span.start,
                    start..end.min(start + limits::SAMPLED_HITS),
                );
                let row = self.row_on(strand, seed.span.start);
                self.sampled_rows[strand as usize].push(row as u32);
            }
        }
    }

    #[inline]
    fn list(&mut self, strand: Strand, forward_row: usize, entries: Range<usize>) {
        let row = self.row_on(strand, forward_row) as u32;
        let hit = |position: usize| Hit {
            position: position as u32,
            row,
        };
        self.lists[strand as usize].extend(self.reference.index.positions(entries).map(hit));
    }
}

/// Adds the chains of one strand's hits, which are of seeds of this length.
fn chain_hits(
    reference: Reference,
    strand: Strand,
    hits: &mut Vec<Hit>,
    length: usize,
    leads: &mut Vec<Lead>,
) {
    // Both sorts keep the order of equal positions.
    if hits.len() >= costs::HITS_FOR_RADIX_SORT {
        sort_by_digits(hits, reference.sequences.total_letters(), |hit| {
            hit.position as usize
        });
    } else {
        hits.sort_by_key(|hit| hit.position);
    }
    let joining = Rules {
        look_back: limits::JOIN_LOOK_BACK,
        cost: limits::joining_step,
    };
    let mut rest = &hits[..];
    while let Some(first) = rest.first() {
        let target = reference.locate(first.position as usize).target;
        let positions = reference.sequences.positions(target..target + 1);
        let own;
        (own, rest) =
            rest.split_at(rest.partition_point(|hit| (hit.position as usize) < positions.end));
        let letters = reference.sequences.get(target);
        let chains = joining.join(near_chains(own, positions.start, letters.len(), length));
        // A circle is written twice, so a chain that starts in the second turn has a twin in the first.
        let turn = reference.sequences.turn(target).unwrap_or(letters.len());
        let in_first_turn = chains
            .into_iter()
            .filter(|chain| (chain.anchors[0].column as usize) < turn);
        leads.extend(in_first_turn.map(|chain| Lead {
            target,
            strand,
            anchors: chain.anchors,
        }));
    }
}

/// The chains without a long gap, in a target of `n` letters that begins at position `start`.
fn near_chains(hits: &[Hit], start: usize, n: usize, length: usize) -> Vec<Chain> {
    let rules = Rules {
        look_back: limits::LOOK_BACK,
        cost: limits::near_step,
    };
    let least = (length + limits::LEAST_BEYOND_SEED) as i64;
    let anchor = |hit: &Hit| {
        Anchor::new(
            hit.row as usize,
            hit.position as usize - start,
            length,
            length as i32,
        )
    };
    let mut chains = Vec::new();
    let mut anchors = Vec::new();
    let neighbourhoods = hits.chunk_by(|a, b| b.position - a.position <= limits::NEAR_DISTANCE);
    for neighbours in neighbourhoods.filter(|neighbours| neighbours.len() > 1) {
        anchors.clear();
        // The index goes on with A past a target's end.
        anchors.extend(
            neighbours
                .iter()
                .map(anchor)
                .filter(|anchor| anchor.end_column as usize <= n),
        );
        chains.extend(rules.chains(&anchors, least));
    }
    chains
}
