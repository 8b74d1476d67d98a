//! Streams the targets past the queries' words. Most hits are chance, and one comparison in vectors rejects them.

use std::{collections::HashMap, ops::Range};

use antidiag_scoring::Scoring;
use fearless_simd::{Level, prelude::*, u8x64};
use rayon::prelude::*;

use super::{
    Sides, limits,
    table::{Hits, QueryText, Table},
    words::{BEFORE_HIT, Classes, Kind, Shape, UNCLASSED},
};
use crate::{
    chain::Anchor,
    compare::AT_ONCE,
    costs,
    model::{Model, SLOTS, slot},
    simd::{Isa, dispatch, prefetch},
};

/// The queries are indexed in groups of about so many letters, so that a table's places fit 32 bits.
const MOST_QUERY_LETTERS: usize = 1 << 26;

/// A stretch without gaps that looks related. Between two proteins there is at most one.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    /// Among the [`Sides`].
    pub(super) query: u32,
    pub(super) target: u32,
    pub(super) anchor: Anchor,
}

pub(super) struct Scan<'s> {
    pub(super) sides: &'s Sides<'s>,
    pub(super) kind: Kind,
    pub(super) effort: f64,
    pub(super) isa: Option<Isa>,
    pub(super) progress: Option<&'s (dyn Fn(u64) + Sync)>,
}

/// Some columns of a target.
struct Piece {
    target: usize,
    columns: Range<usize>,
}

/// Some of the queries, ready for look-ups.
struct Indexed<'s> {
    scan: &'s Scan<'s>,
    first_query: usize,
    text: QueryText,
    tables: Vec<(Shape, Table)>,
    target_classes: Classes,
    /// Of the pairs of classes around a hit.
    least_alike: u32,
    /// Two letters are alike by chance about once in two to this power.
    class_bits: u32,
    stride: usize,
    /// By slots.
    gapless_scores: [[i32; SLOTS]; SLOTS],
    /// By the binary logarithm of a table's cells.
    least_gapless: [i32; u64::BITS as usize],
}

/// What one thread keeps from piece to piece.
#[derive(Default)]
struct Workspace {
    classes: Vec<u8>,
    words: Vec<u32>,
    hits: Hits,
    /// For a query and a band of diagonals, the columns of its latest lead.
    led: HashMap<(usize, i64), Range<u32>>,
    /// Between proteins, the latest target with which each query has a lead.
    paired: Vec<Option<usize>>,
    leads: Vec<Lead>,
}

impl Scan<'_> {
    pub(super) fn leads(&self) -> Vec<Lead> {
        let mut pieces = Vec::new();
        for (target, viewed) in self.sides.targets.iter().enumerate() {
            let n = viewed.letters.len();
            // A protein is one piece, so that a pair has one lead.
            let step = if self.kind == Kind::Protein {
                n.max(1)
            } else {
                limits::PIECE
            };
            pieces.extend((0..n).step_by(step).map(|start| Piece {
                target,
                columns: start..n.min(start + step),
            }));
        }
        let mut leads = Vec::new();
        let mut first = 0;
        while first < self.sides.queries.len() {
            let mut letters = 0;
            let group = self.sides.queries[first..].iter().take_while(|query| {
                let has_room = letters < MOST_QUERY_LETTERS;
                letters += query.letters.len() + 2 * AT_ONCE;
                has_room
            });
            let queries = first..first + group.count();
            first = queries.end;
            let indexed = Indexed::new(self, queries);
            let scanned = pieces
                .par_iter()
                .fold(Workspace::default, |mut space, piece| {
                    indexed.scan(piece, &mut space);
                    self.progress
                        .inspect(|report| report(letters as u64 * piece.columns.len() as u64));
                    space
                });
            leads.par_extend(scanned.flat_map_iter(|space| space.leads));
        }
        leads
    }
}

impl<'s> Indexed<'s> {
    fn new(scan: &'s Scan<'s>, queries: Range<usize>) -> Self {
        let [query_classes, target_classes] = Classes::of_sides(scan.kind);
        let text = QueryText::new(&scan.sides.queries[queries.clone()], &query_classes);
        let with_table = |pattern: &&str| {
            let shape = Shape::new(pattern, &query_classes);
            let table = Table::new(&text, &shape);
            (shape, table)
        };
        let tables = limits::shapes(scan.kind, scan.effort)
            .par_iter()
            .map(with_table)
            .collect();
        let of_bases = |a: usize, b: usize| if a == b && a != slot(b'N') { 1 } else { -1 };
        Self {
            scan,
            first_query: queries.start,
            text,
            tables,
            target_classes,
            least_alike: limits::least_alike(scan.kind, scan.effort),
            class_bits: query_classes.bits(),
            stride: limits::stride(scan.kind, scan.effort),
            gapless_scores: match scan.kind {
                Kind::Dna => std::array::from_fn(|a| std::array::from_fn(|b| of_bases(a, b))),
                Kind::Protein | Kind::Translated => Model::new(Scoring::protein()).table,
            },
            least_gapless: std::array::from_fn(|bits| {
                limits::least_gapless(scan.kind, scan.effort, 1 << bits)
            }),
        }
    }

    fn scan(&self, piece: &Piece, space: &mut Workspace) {
        match self.scan.isa {
            Some(isa) => dispatch!(isa, simd => self.scan_with(simd, piece, space)),
            None => {
                fearless_simd::dispatch!(Level::baseline(), simd => self.scan_with(simd, piece, space))
            }
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd>(&self, simd: S, piece: &Piece, space: &mut Workspace) {
        let letters = self.scan.sides.targets[piece.target].letters;
        space.classes.clear();
        space.led.clear();
        let span = self
            .target_classes
            .add(letters, piece.columns.clone(), &mut space.classes);
        for start in span.clone().step_by(limits::WORDS_AT_ONCE) {
            for (shape, table) in &self.tables {
                shape.spell(
                    &space.classes,
                    start..span.end.min(start + limits::WORDS_AT_ONCE),
                    &mut space.words,
                );
                table.list_hits(&space.words, start, self.stride, &mut space.hits);
                for at in 0..self.keep_alike(simd, &space.classes, space.hits.as_mut()) {
                    let [in_queries, in_piece] =
                        space.hits.as_mut()[at].map(|place| place as usize);
                    let column = piece.columns.start + in_piece - span.start;
                    self.judge(in_queries, piece.target, column, space);
                }
            }
        }
    }

    /// Moves the hits that are worth a score to the front, and counts them.
    #[inline(always)]
    fn keep_alike<S: Simd>(&self, simd: S, classes: &[u8], hits: &mut [[u32; 2]]) -> usize {
        let queries = &self.text.classes[..];
        let mut kept = 0;
        for at in 0..hits.len() {
            if let Some(&[later, _]) = hits.get(at + costs::WORDS_AHEAD) {
                prefetch(&queries[later as usize - BEFORE_HIT]);
                prefetch(&queries[later as usize - BEFORE_HIT + AT_ONCE - 1]);
            }
            let [in_queries, in_piece] = hits[at].map(|place| place as usize - BEFORE_HIT);
            let ours = u8x64::from_slice(simd, &queries[in_queries..][..AT_ONCE]);
            let theirs = u8x64::from_slice(simd, &classes[in_piece..][..AT_ONCE]);
            let alike = ours.simd_eq(theirs).to_bitmask().count_ones();
            // Pairs that a short sequence lacks count as chance would have them.
            let unclassed = (ours | theirs).simd_ge(u8x64::splat(simd, UNCLASSED));
            let by_chance = unclassed.to_bitmask().count_ones() >> self.class_bits;
            hits[kept] = hits[at];
            kept += usize::from(alike + by_chance >= self.least_alike);
        }
        kept
    }

    /// Makes a lead of a hit, if its diagonal scores enough and has none there yet.
    #[inline(always)]
    fn judge(&self, in_queries: usize, target: usize, column: usize, space: &mut Workspace) {
        let [in_group, row] = self.text.locate(in_queries);
        let query = self.first_query + in_group;
        if space.paired.get(query) == Some(&Some(target)) {
            return;
        }
        let query_letters = self.scan.sides.queries[query].letters;
        let target_letters = self.scan.sides.targets[target].letters;
        let back = BEFORE_HIT.min(row).min(column);
        let ours = &query_letters[row - back..];
        let theirs = &target_letters[column - back..];
        let count = (AT_ONCE - BEFORE_HIT + back)
            .min(ours.len())
            .min(theirs.len());
        let mut slots = [0; AT_ONCE];
        let pair = |a: u8, b: u8| (slot(a) * SLOTS + slot(b)) as u16;
        match ours
            .first_chunk::<AT_ONCE>()
            .zip(theirs.first_chunk::<AT_ONCE>())
        {
            // A loop of a known length runs in vectors.
            Some((ours, theirs)) => {
                (0..AT_ONCE).for_each(|at| slots[at] = pair(ours[at], theirs[at]))
            }
            None => (0..count).for_each(|at| slots[at] = pair(ours[at], theirs[at])),
        }
        let table = self.gapless_scores.as_flattened();
        let scores = slots[..count]
            .iter()
            .map(|&pair| table[usize::from(pair) % (SLOTS * SLOTS)]);
        let cells = query_letters.len() as u64 * target_letters.len() as u64;
        if best_sum(scores.clone()) < self.least_gapless[cells.ilog2() as usize] {
            return;
        }
        let (stretch, score) = best_stretch(scores);
        let anchor = Anchor::new(
            row - back + stretch.start,
            column - back + stretch.start,
            stretch.len(),
            score,
        );
        if self.scan.kind == Kind::Protein {
            space.paired.resize(self.scan.sides.queries.len(), None);
            space.paired[query] = Some(target);
        } else {
            let band = (query, anchor.diagonal().div_euclid(limits::NEAR_DIAGONALS));
            let overlaps =
                |led: &Range<u32>| anchor.column < led.end && led.start < anchor.end_column;
            if space.led.get(&band).is_some_and(overlaps) {
                return;
            }
            space.led.insert(band, anchor.column..anchor.end_column);
        }
        space.leads.push(Lead {
            query: query as u32,
            target: target as u32,
            anchor,
        });
    }
}

/// The highest sum of any neighbours.
#[inline(always)]
fn best_sum(scores: impl Iterator<Item = i32>) -> i32 {
    // In this form no step waits longer than one addition for the last.
    let mut sum = 0;
    let mut lowest = 0;
    let mut best = 0;
    for score in scores {
        sum += score;
        lowest = lowest.min(sum);
        best = best.max(sum - lowest);
    }
    best
}

/// The first neighbours with that sum, and the sum. Few hits come this far.
fn best_stretch(scores: impl Iterator<Item = i32> + Clone) -> (Range<usize>, i32) {
    let best = best_sum(scores.clone());
    let mut sum = 0;
    let mut start = 0;
    for (at, score) in scores.enumerate() {
        if sum <= 0 {
            sum = 0;
            start = at;
        }
        sum += score;
        if sum == best {
            return (start..at + 1, best);
        }
    }
    (0..0, 0)
}
