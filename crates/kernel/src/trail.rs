//! The columns of an alignment, as a traceback lays them down from its end.

use crate::{
    model::Letter,
    problem::{End, Problem},
    values::{
        alignment::{Alignment, Strand},
        cigar::{Cigar, Op},
    },
};

pub(crate) struct Trail<'a, L = u8> {
    pub(crate) problem: &'a Problem<'a, L>,
    end: End,
    /// The cell that it has come back to.
    pub(crate) i: usize,
    pub(crate) j: usize,
    /// Finished runs, last first.
    runs: Vec<(u32, Op)>,
    run: (Op, usize),
    /// Whether each letter of the query matches itself with the best score.
    pub(crate) identical_is_best: bool,
}

impl<'a, L: Letter> Trail<'a, L> {
    #[inline]
    pub(crate) fn new(problem: &'a Problem<'a, L>, end: End) -> Self {
        const MOST_EXPECTED_RUNS: i64 = 256;
        let model = problem.model;
        let identical_is_best = match problem.plain {
            Some(plain) => plain.identical == model.best,
            None => L::bytes(problem.query).is_some_and(|query| model.identical_is_best(query)),
        };
        // Two runs for each mismatch that the loss would pay for, so that the list seldom has to grow.
        let loss = (model.best * end.i.min(end.j) as i64 - end.score) as f64;
        let expected_runs = ((2.0 * loss / (model.best - model.worst) as f64) as i64).clamp(0, MOST_EXPECTED_RUNS) + 1;
        Self {
            problem,
            end,
            i: end.i,
            j: end.j,
            runs: Vec::with_capacity(expected_runs as usize),
            run: (Op::Match, 0),
            identical_is_best,
        }
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, op: Op, length: usize) {
        self.i -= if op == Op::Deletion { 0 } else { length };
        self.j -= if op == Op::Insertion { 0 } else { length };
        if op != self.run.0 {
            self.close_run();
            self.run = (op, 0);
        }
        self.run.1 += length;
    }

    /// Goes back over one pair of letters.
    #[inline(always)]
    pub(crate) fn pair(&mut self) {
        let (a, b) = (self.problem.query[self.i - 1], self.problem.target[self.j - 1]);
        self.step(if a.matches(b, self.problem.model) { Op::Match } else { Op::Mismatch }, 1);
    }

    /// Goes back over so many pairs.
    #[inline]
    pub(crate) fn pairs(&mut self, count: usize) {
        let (problem, top) = (self.problem, self.i - count);
        let bytes = L::bytes(problem.query).zip(L::bytes(problem.target));
        let Some((query, target)) = bytes.filter(|_| problem.model.only_identical_match(self.identical_is_best)) else {
            return (0..count).for_each(|_| self.pair());
        };
        let blocks = query[top..self.i]
            .rchunks(u64::BITS as usize)
            .zip(target[self.j - count..self.j].rchunks(u64::BITS as usize));
        let (mut op, mut length) = self.run;
        for (query, target) in blocks {
            let different = differences(query, target);
            let mut mismatched = different >> (u64::BITS - 1) == 1;
            let first = if mismatched { Op::Mismatch } else { Op::Match };
            if first != op {
                self.runs.extend((length > 0).then_some((length as u32, op)));
                length = 0;
            }
            // A bit for each letter that starts a new run, the block's last letter lowest.
            let in_block = u64::MAX >> (u64::BITS as usize - query.len());
            let (mut changes, mut passed) = ((different ^ different >> 1).reverse_bits() & in_block & !1, 0);
            while changes != 0 {
                let at = changes.trailing_zeros() as usize;
                self.runs.push(((length + at - passed) as u32, if mismatched { Op::Mismatch } else { Op::Match }));
                (changes, passed, length, mismatched) = (changes & (changes - 1), at, 0, !mismatched);
            }
            (op, length) = (if mismatched { Op::Mismatch } else { Op::Match }, length + query.len() - passed);
        }
        (self.i, self.j, self.run) = (top, self.j - count, (op, length));
    }

    #[inline(always)]
    fn close_run(&mut self) {
        if self.run.1 > 0 {
            self.runs.push((self.run.1 as u32, self.run.0));
        }
    }

    /// Follows the border to the start, unless it is free.
    #[inline(always)]
    pub(crate) fn finish(mut self) -> Alignment {
        let problem = self.problem;
        if self.i == 0 && self.j > 0 && !problem.free.target_start {
            self.step(Op::Deletion, self.j);
        } else if self.j == 0 && self.i > 0 && !problem.free.query_start {
            self.step(Op::Insertion, self.i);
        }
        self.close_run();
        self.runs.reverse();
        let cigar = Cigar(std::mem::take(&mut self.runs));
        debug_assert_eq!(self.worth(&cigar), self.end.score, "the path is worth its score");
        Alignment {
            score: problem.model.to_score(self.end.score),
            strand: Strand::Forward,
            query: self.i..self.end.i,
            target: self.j..self.end.j,
            lengths: [problem.m(), problem.n()],
            touches_band_edge: problem.is_banded() && touches_edge(problem, self.j as i64 - self.i as i64, &cigar),
            cigar,
            translated: None,
        }
    }

    fn worth(&self, cigar: &Cigar) -> i64 {
        let (problem, mut i, mut j) = (self.problem, self.i, self.j);
        let of_run = |(length, op): (usize, Op)| {
            i += if op == Op::Deletion { 0 } else { length };
            j += if op == Op::Insertion { 0 } else { length };
            match op {
                Op::Match | Op::Mismatch => problem.diagonal(i, j, length),
                Op::Insertion => -problem.gap(&problem.query[i - length..i], L::insertion),
                Op::Deletion => -problem.gap(&problem.target[j - length..j], L::deletion),
            }
        };
        cigar.runs().map(of_run).sum()
    }
}

/// A bit for each position at which up to 64 letters differ, the last position's the highest.
#[inline]
fn differences(a: &[u8], b: &[u8]) -> u64 {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    /// Multiplying by this moves the top bit of each byte into the top byte, in order.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let ((a_rest, a_words), (b_rest, b_words)) = (a.as_rchunks::<8>(), b.as_rchunks::<8>());
    let of_rest = a_rest.iter().zip(b_rest).fold(0, |bits, (a, b)| bits >> 1 | u64::from(a != b) << 63);
    a_words.iter().zip(b_words).fold(of_rest, |bits, (a, b)| {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        let top_bits = (((difference & LOW_BITS) + LOW_BITS) | difference) & !LOW_BITS;
        bits >> 8 | top_bits.wrapping_mul(GATHER) & 0xff << 56
    })
}

fn touches_edge<L: Letter>(problem: &Problem<L>, mut diagonal: i64, cigar: &Cigar) -> bool {
    // The table's own corners are no edge: nothing lies beyond them.
    let is_edge = |d: i64| {
        (d == problem.band.low || d == problem.band.high) && d != -(problem.m() as i64) && d != problem.n() as i64
    };
    !cigar.is_empty()
        && (is_edge(diagonal)
            || cigar.runs().any(|(length, op)| {
                diagonal += length as i64 * (i64::from(op == Op::Deletion) - i64::from(op == Op::Insertion));
                is_edge(diagonal)
            }))
}

/// The length of the longest common suffix, up to `limit`.
#[inline(always)]
pub(crate) fn common_suffix(mut a: &[u8], mut b: &[u8], limit: usize) -> usize {
    let mut length = 0;
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) = (a.split_last_chunk(), b.split_last_chunk()) {
        let same = (u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word)).leading_zeros() as usize / 8;
        length += same;
        if same < 8 || length >= limit {
            return length.min(limit);
        }
        (a, b) = (a_rest, b_rest);
    }
    (length + a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()).min(limit)
}
