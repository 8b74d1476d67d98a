//! The columns of an alignment, as a traceback lays them down from its end.

use crate::{
    compare::{AT_ONCE, differences},
    costs,
    gaps::GapCosts,
    model::{Letter, Uniform},
    problem::{End, Problem},
    values::{
        alignment::{Alignment, narrow},
        cigar::{Cigar, Op, Run, Runs},
        strand::Strand,
    },
};

pub(crate) struct Trail<'a, L = u8> {
    pub(crate) problem: &'a Problem<'a, L>,
    end: End,
    /// The cell that it has come back to.
    pub(crate) i: usize,
    pub(crate) j: usize,
    /// Those that are finished.
    runs: Runs,
    run: (Op, usize),
    /// Whether each letter of the query matches itself with the best score.
    pub(crate) identical_is_best: bool,
}

impl<'a, L: Letter> Trail<'a, L> {
    #[inline(always)]
    pub(crate) fn new(problem: &'a Problem<'a, L>, end: End) -> Self {
        const MOST_EXPECTED_RUNS: i64 = 512;
        let model = problem.model;
        let identical_is_best = match problem.plain {
            Some(plain) => plain.identical == model.best,
            None => L::bytes(problem.query).is_some_and(|query| model.identical_is_best(query)),
        };
        // Two runs for each mismatch that the loss would pay for, so that the list seldom has to grow.
        let mut pairs = end.i.min(end.j) as i64;
        let mut runs = Runs::new();
        if problem.starts_anywhere {
            // Its start is not known yet. It seldom loses more than half of what its pairs could gain.
            pairs = pairs.min(2 * end.score / model.best.max(1));
        }
        let twice_the_loss = 2 * (model.best * pairs - end.score);
        let mismatch = (model.best - model.worst).max(1);
        if twice_the_loss > runs.capacity() as i64 * mismatch {
            runs.reserve_exact(
                (twice_the_loss / mismatch + 1)
                    .min(pairs / 2)
                    .min(MOST_EXPECTED_RUNS) as usize,
            );
        }
        Self {
            problem,
            end,
            i: end.i,
            j: end.j,
            runs,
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
        let a = self.problem.query[self.i - 1];
        let b = self.problem.target[self.j - 1];
        self.step(
            if a.matches(b, self.problem.model) {
                Op::Match
            } else {
                Op::Mismatch
            },
            1,
        );
    }

    /// Goes back over so many pairs.
    #[inline(always)]
    pub(crate) fn pairs(&mut self, count: usize) {
        let problem = self.problem;
        let top = self.i - count;
        let bytes = L::bytes(problem.query).zip(L::bytes(problem.target));
        let Some((query, target)) =
            bytes.filter(|_| problem.model.only_identical_match(self.identical_is_best))
        else {
            return (0..count).for_each(|_| self.pair());
        };
        let op_of = |mismatched: bool| if mismatched { Op::Mismatch } else { Op::Match };
        let mut i = self.i;
        let mut j = self.j;
        let (mut op, mut length) = self.run;
        while i > top {
            let block = AT_ONCE.min(i - top);
            i -= block;
            j -= block;
            // The block's last letter is the lowest bit.
            let different =
                differences([query, target], [i, j], block).reverse_bits() >> (AT_ONCE - block);
            if matches!(op, Op::Insertion | Op::Deletion) || length == 0 {
                self.close_run();
                op = op_of(different & 1 == 1);
                length = 0;
            }
            let after = different << 1 | u64::from(op == Op::Mismatch);
            let mut run_starts = (different ^ after) & u64::MAX >> (AT_ONCE - block);
            let mut passed = 0;
            while run_starts != 0 {
                let at = run_starts.trailing_zeros() as usize;
                self.runs.push(Run::new(length + at - passed, op));
                op = op_of(op == Op::Match);
                length = 0;
                passed = at;
                run_starts &= run_starts - 1;
            }
            length += block - passed;
        }
        self.i = i;
        self.j = j;
        self.run = (op, length);
    }

    #[inline(always)]
    fn close_run(&mut self) {
        if self.run.1 > 0 {
            self.runs.push(Run::new(self.run.1, self.run.0));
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
        let cigar = Cigar(std::mem::take(&mut self.runs));
        if let Some(worth) = self.worth(&cigar) {
            assert_eq!(
                worth, self.end.score,
                "a fault in antidiag: a path is not worth its score"
            );
        }
        Alignment {
            score: problem.model.to_score(self.end.score),
            strand: Strand::Forward,
            query: narrow(self.i..self.end.i),
            target: narrow(self.j..self.end.j),
            lengths: [problem.m() as u32, problem.n() as u32],
            touches_band_edge: problem.reports_edges
                && problem.is_banded()
                && touches_edge(problem, self.j as i64 - self.i as i64, &cigar),
            cigar,
            translated: None,
        }
    }

    /// The path's score, from its columns alone. No kernel's fault can then become a wrong row. A release build leaves
    /// it out only where it would be a noticeable part of the work.
    #[inline(always)]
    fn worth(&self, cigar: &Cigar) -> Option<i64> {
        let problem = self.problem;
        let model = problem.model;
        let query = &problem.query[self.i..self.end.i];
        let target = &problem.target[self.j..self.end.j];
        let of_letters = || model.uniform_for(L::bytes(query)?, L::bytes(target)?);
        let plain = problem
            .plain
            .or_else(of_letters)
            .filter(|_| !model.letter_gaps);
        if let Some(plain) = plain {
            let worth = worth_of_runs(cigar, plain, &model.gaps);
            debug_assert_eq!(
                worth,
                self.worth_of_letters(cigar),
                "each pair has the right operation"
            );
            return Some(worth);
        }
        let affordable = model.plain_scores().is_some()
            || problem.m().min(problem.n()) >= costs::SHORTEST_RESCORED;
        (affordable || cfg!(debug_assertions)).then(|| self.worth_of_letters(cigar))
    }

    fn worth_of_letters(&self, cigar: &Cigar) -> i64 {
        let problem = self.problem;
        let mut i = self.i;
        let mut j = self.j;
        let mut worth = 0;
        let mut paired = 0;
        for (length, op) in cigar.runs() {
            if matches!(op, Op::Match | Op::Mismatch) {
                paired += length;
                continue;
            }
            i += paired;
            j += paired;
            worth += problem.diagonal(i, j, std::mem::take(&mut paired));
            if op == Op::Insertion {
                worth -= problem.gap(&problem.query[i..i + length], L::insertion);
                i += length;
            } else {
                worth -= problem.gap(&problem.target[j..j + length], L::deletion);
                j += length;
            }
        }
        worth + problem.diagonal(i + paired, j + paired, paired)
    }
}

/// For letters that have just two scores. They were compared when the runs were laid down.
#[inline(always)]
fn worth_of_runs(cigar: &Cigar, plain: Uniform, gaps: &GapCosts) -> i64 {
    let of_run = |(length, op): (usize, Op)| match op {
        Op::Match => plain.identical * length as i64,
        Op::Mismatch => plain.different * length as i64,
        Op::Insertion | Op::Deletion => -gaps.cost(length),
    };
    cigar.runs().map(of_run).sum()
}

fn touches_edge<L: Letter>(problem: &Problem<L>, mut diagonal: i64, cigar: &Cigar) -> bool {
    // The table's own corners are no edge: nothing lies beyond them.
    let is_edge = |d: i64| {
        (d == problem.band.low || d == problem.band.high)
            && d != -(problem.m() as i64)
            && d != problem.n() as i64
    };
    !cigar.is_empty()
        && (is_edge(diagonal)
            || cigar.runs().any(|(length, op)| {
                diagonal += length as i64
                    * (i64::from(op == Op::Deletion) - i64::from(op == Op::Insertion));
                is_edge(diagonal)
            }))
}
