//! The last few waves over a range of diagonals, and the step from one cost to the next.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Terms;
use crate::{
    compare::common_prefix,
    problem::End,
    scratch::{Scratch, Use},
    simd::dispatch,
};

/// A row that no cost has reached, with room to add to it.
pub(super) const UNREACHED: i32 = i32::MIN / 2;

/// Where a front's last waves are kept, with the cost that comes next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Snapshot {
    pub(super) next: usize,
    first: isize,
    width: usize,
    start: usize,
}

pub(super) struct Front {
    /// The cost of the next wave.
    pub(super) next: usize,
    pub(super) diagonals: Range<isize>,
    /// H, F and E, each a ring of waves by cost. A wave has an unreached diagonal at either end.
    rings: Scratch<i32>,
    heights: [usize; 3],
    stride: usize,
}

/// A ring, without the wave that is being written.
struct Earlier<'a> {
    parts: [&'a [i32]; 2],
    stride: usize,
}

impl<'a> Earlier<'a> {
    #[inline(always)]
    fn split(ring: &'a mut [i32], at: usize, stride: usize) -> (&'a mut [i32], Self) {
        let (before, rest) = ring.split_at_mut(at);
        let (wave, after) = rest.split_at_mut(stride);
        let parts = [&*before, &*after];
        (wave, Self { parts, stride })
    }

    /// The wave that costs `less` less, from `start` on.
    #[inline(always)]
    fn wave(&self, less: usize, start: usize) -> &'a [i32] {
        let [before, after] = self.parts;
        let back = less * self.stride;
        if back <= before.len() {
            &before[before.len() - back + start..]
        } else {
            &after[before.len() + after.len() - back + start..]
        }
    }
}

impl Front {
    /// Goes on from a snapshot among `kept`, or starts from nothing. It will hold `more` waves of H than a step needs.
    pub(super) fn new(
        terms: &Terms,
        from: Option<(&Snapshot, &[i32])>,
        diagonals: Range<isize>,
        more: usize,
    ) -> Self {
        let [h, f, e] = terms.depths();
        let heights = [h + 1 + more, f + 1, e + 1];
        let stride = diagonals.len() + 2;
        let mut rings = Scratch::new(Use::Table, heights.iter().sum::<usize>() * stride);
        rings.fill(UNREACHED);
        let mut front = Self {
            next: 0,
            diagonals,
            rings,
            heights,
            stride,
        };
        if let Some((snapshot, kept)) = from {
            front.restore(terms, snapshot, kept);
        }
        front
    }

    /// Takes over a snapshot's waves, on the diagonals that both have.
    fn restore(&mut self, terms: &Terms, snapshot: &Snapshot, kept: &[i32]) {
        self.next = snapshot.next;
        let first = self.diagonals.start.max(snapshot.first);
        let end = self
            .diagonals
            .end
            .min(snapshot.first + snapshot.width as isize);
        if first >= end {
            return;
        }
        let width = (end - first) as usize;
        let skipped = (first - snapshot.first) as usize;
        let waves = kept[snapshot.start..].chunks_exact(snapshot.width);
        for (wave, (ring, less)) in waves.zip(needed(terms)) {
            let start = self.start_of(ring, less) + self.index_of(first);
            self.rings[start..][..width].copy_from_slice(&wave[skipped..][..width]);
        }
    }

    /// Adds to `kept` what the next step needs.
    pub(super) fn snapshot(&self, terms: &Terms, kept: &mut Scratch<i32>) -> Snapshot {
        let start = kept.len();
        let width = self.diagonals.len();
        for (ring, less) in needed(terms) {
            kept.extend(&self.rings[self.start_of(ring, less) + 1..][..width]);
        }
        Snapshot {
            next: self.next,
            first: self.diagonals.start,
            width,
            start,
        }
    }

    /// Where the wave starts that costs `less` less than the next.
    #[inline(always)]
    fn start_of(&self, ring: usize, less: usize) -> usize {
        let height = self.heights[ring];
        let slot = (self.next + height - less) as u32 % height as u32;
        (self.heights[..ring].iter().sum::<usize>() + slot as usize) * self.stride
    }

    #[inline(always)]
    fn index_of(&self, diagonal: isize) -> usize {
        (diagonal - self.diagonals.start + 1) as usize
    }

    /// The least cost whose wave of H may still be in the ring.
    pub(super) fn oldest(&self) -> usize {
        self.next.saturating_sub(self.heights[0])
    }

    /// The last row that `cost` reaches on a diagonal.
    #[inline(always)]
    pub(super) fn reach(&self, cost: usize, diagonal: isize) -> i32 {
        self.rings[self.start_of(0, self.next - cost) + self.index_of(diagonal)]
    }

    /// The first cell at which an alignment may end that `cost` reaches.
    #[inline]
    pub(super) fn end(&self, terms: &Terms, cost: usize) -> Option<End> {
        let problem = terms.problem;
        let m = problem.m();
        let corner = problem.n() as isize - m as isize;
        let ends = if problem.free.target_end {
            self.diagonals.clone()
        } else {
            corner..corner + 1
        };
        let diagonal = ends
            .filter(|diagonal| self.diagonals.contains(diagonal))
            .find(|&diagonal| self.reach(cost, diagonal) as usize == m)?;
        Some(End {
            score: terms.costs.gain * m as i64 - cost as i64,
            i: m,
            j: m.wrapping_add_signed(diagonal),
        })
    }

    /// Adds a wave, and returns how far it has come: see [`extend`].
    pub(super) fn advance(&mut self, terms: &Terms) -> usize {
        let open = terms.diagonals(self.next);
        let open = open.start.max(self.diagonals.start)..open.end.min(self.diagonals.end);
        let furthest = if open.is_empty() {
            0
        } else {
            dispatch!(terms.isa, _simd => self.step(terms, open))
        };
        self.next += 1;
        furthest
    }

    #[inline(always)]
    fn step(&mut self, terms: &Terms, open: Range<isize>) -> usize {
        let costs = terms.costs;
        let stride = self.stride;
        let at = self.index_of(open.start);
        let width = open.len();
        let starts = [
            self.start_of(0, 0),
            self.start_of(1, 0),
            self.start_of(2, 0),
        ];
        let (h, gaps) = self.rings.split_at_mut(self.heights[0] * stride);
        let (f, e) = gaps.split_at_mut(self.heights[1] * stride);
        let f_start = starts[1] - h.len();
        let e_start = starts[2] - h.len() - f.len();
        let (h, earlier) = Earlier::split(h, starts[0], stride);
        let h = &mut h[at..][..width];
        let query = terms.problem.query;
        let target = terms.problem.target;
        if self.next == 0 {
            h.fill(0);
        } else {
            let (f, earlier_f) = Earlier::split(f, f_start, stride);
            let (e, earlier_e) = Earlier::split(e, e_start, stride);
            let f = &mut f[at..][..width];
            let e = &mut e[at..][..width];
            let opened_f = &earlier.wave(costs.open + costs.insertion, at + 1)[..width];
            let opened_e = &earlier.wave(costs.open + costs.deletion, at - 1)[..width];
            let longer_f = &earlier_f.wave(costs.insertion, at + 1)[..width];
            let longer_e = &earlier_e.wave(costs.deletion, at - 1)[..width];
            let cheaper = &earlier.wave(1, at)[..width];
            let paired = &earlier.wave(costs.mismatch, at)[..width];
            let m = query.len() as i32;
            let last = (target.len() as isize - open.start) as i32;
            recur(
                [h, f, e],
                [opened_f, longer_f, opened_e, longer_e, cheaper, paired],
                m,
                last,
            );
        }
        extend(h, open.start as i32, query, target)
    }
}

/// The ring and the distance in cost of each wave that a step may read.
fn needed(terms: &Terms) -> impl Iterator<Item = (usize, usize)> {
    terms
        .depths()
        .into_iter()
        .enumerate()
        .flat_map(|(ring, depth)| (1..=depth).map(move |less| (ring, less)))
}

/// The recurrence, in a form that the compiler turns into vectors. The first diagonal leaves the target in row `last`.
#[inline(always)]
fn recur([h, f, e]: [&mut [i32]; 3], from: [&[i32]; 6], m: i32, last: i32) {
    let [opened_f, longer_f, opened_e, longer_e, cheaper, paired] = from;
    for at in 0..h.len() {
        let inserted = opened_f[at].max(longer_f[at]) + 1;
        let deleted = opened_e[at].max(longer_e[at]);
        let row = cheaper[at].max(paired[at] + 1).max(inserted).max(deleted);
        h[at] = row.min(m).min(last - at as i32);
        f[at] = inserted;
        e[at] = deleted;
    }
}

/// Moves each row on while the letters are identical. Returns the last row that a long run reaches, or the query's end.
#[inline(never)]
pub(super) fn extend(rows: &mut [i32], first_diagonal: i32, query: &[u8], target: &[u8]) -> usize {
    let word = |letters: &[u8], at: usize| {
        Some(u64::from_le_bytes(
            letters.get(at..at + 8)?.try_into().ok()?,
        ))
    };
    let mut furthest = 0;
    for (row, diagonal) in rows.iter_mut().zip(first_diagonal..) {
        // An unreached row wraps to far beyond the query.
        let i = *row as u32 as usize;
        let j = row.wrapping_add(diagonal) as u32 as usize;
        match word(query, i).zip(word(target, j)).map(|(a, b)| a ^ b) {
            Some(different @ 1..) => *row += different.trailing_zeros() as i32 / 8,
            _ if *row >= 0 => {
                *row += long_run(&query[i..], &target[j..]) as i32;
                furthest = furthest.max(*row as usize);
            }
            _ => {}
        }
    }
    furthest
}

/// Out of line, to keep the loop over the diagonals tight.
#[cold]
#[inline(never)]
fn long_run(query: &[u8], target: &[u8]) -> usize {
    common_prefix(query, target)
}
