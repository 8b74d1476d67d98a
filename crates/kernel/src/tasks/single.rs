//! The kernel for one pair on its own.

use std::collections::HashMap;

use antidiag_scoring::Alphabet;

use super::{
    memory::allowance,
    planner::Planner,
    task::{Band, Outcome, Solved, Task, Want},
    waves::{UsualKernel, by_few_edits, few_edits, try_waves},
};
use crate::{
    costs,
    gaps::GapCosts,
    kernels::{
        diagonal,
        recurrence::{Differences, Local, Recurrence, ceiling},
        strips::{Bits, Scalar, StripKernel, Vectors},
        words::{Lcs, Myers},
    },
    model::Letter,
    problem::{End, NONE, Problem},
    route::{Method, Route},
    sweep::{Allowance, Overflow, Sweep},
    traceback::Walk,
    values::{alignment::Alignment, mode::FreeEnds},
};

/// Something to ask of whichever kernel is chosen.
trait Question {
    type Answer;

    fn ask<K: StripKernel, L: Letter>(
        &mut self,
        kernel: &K,
        problem: &Problem<L>,
    ) -> Result<Self::Answer, Overflow>;
    /// The answer, if waves give it for less than strips would.
    fn by_waves(&mut self, _: &Planner, _: &Problem, _: UsualKernel) -> Option<Self::Answer> {
        None
    }
    /// For a pair with an empty sequence.
    fn trivial<L: Letter>(&mut self, problem: &Problem<L>, end: End) -> Self::Answer;
    /// A score that the optimum, if it is of interest, is known to reach.
    fn floor(&self) -> i64;
    fn note(&mut self, _: Method) {}
}

struct Optimum {
    want: Want,
    floor: i64,
    known: Option<End>,
    allowance: Allowance,
    route: Route,
}

impl Optimum {
    fn sweep<K: StripKernel, L: Letter>(
        &mut self,
        sweep: &mut Sweep<K, L>,
        problem: &Problem<L>,
    ) -> Result<Outcome, Overflow> {
        // A matrix's best score is so far above its usual ones that no floor would prune much.
        let prunes = problem.model.scoring.alphabet() != Alphabet::Protein
            || problem.model.uniform.is_some();
        let given = self.floor;
        match self.known {
            Some(end) if !problem.ends_anywhere => return sweep.trace(end).map(Outcome::Aligned),
            None if prunes => self.floor = sweep.raise_floor(self.floor)?,
            _ => {}
        }
        Ok(match self.want {
            Want::Bounds => Outcome::Guessed((self.floor > given).then_some(self.floor)),
            Want::Score => sweep
                .score(self.floor)?
                .map_or(Outcome::Below, Outcome::Scored),
            Want::Alignment => sweep
                .align(self.floor)?
                .map_or(Outcome::Below, Outcome::Aligned),
        })
    }

    /// The outcome of an optimum that was found without a table.
    fn of_end(&self, end: End, trace: impl FnOnce() -> Alignment) -> Outcome {
        match self.want {
            _ if end.score < self.floor => Outcome::Below,
            Want::Alignment => Outcome::Aligned(trace()),
            Want::Score | Want::Bounds => Outcome::Scored(end),
        }
    }
}

impl Question for Optimum {
    type Answer = Outcome;

    fn ask<K: StripKernel, L: Letter>(
        &mut self,
        kernel: &K,
        problem: &Problem<L>,
    ) -> Result<Outcome, Overflow> {
        let mut sweep = Sweep::new(kernel, problem, self.allowance);
        let outcome = self.sweep(&mut sweep, problem);
        self.route.add(sweep.route);
        if let Err(Overflow(reached)) = outcome {
            self.floor = self.floor.max(reached);
            self.route.add(Method::Widening);
        }
        outcome
    }

    fn by_waves(
        &mut self,
        planner: &Planner,
        problem: &Problem,
        usual: UsualKernel,
    ) -> Option<Outcome> {
        try_waves(
            planner,
            problem,
            (self.want, self.floor),
            usual,
            self.allowance.checkpoints,
        )
    }

    fn trivial<L: Letter>(&mut self, problem: &Problem<L>, end: End) -> Outcome {
        self.of_end(end, || Walk::new(problem, end).finish())
    }

    fn floor(&self) -> i64 {
        self.floor
    }

    fn note(&mut self, method: Method) {
        self.route.add(method);
    }
}

struct LastRow<'a> {
    floor: i64,
    visit: &'a mut dyn FnMut(usize, i64),
}

impl Question for LastRow<'_> {
    type Answer = ();

    fn ask<K: StripKernel, L: Letter>(
        &mut self,
        kernel: &K,
        problem: &Problem<L>,
    ) -> Result<(), Overflow> {
        let allowance = Allowance {
            prune: false,
            checkpoints: 0,
            threads: 1,
            policy: Default::default(),
        };
        Sweep::new(kernel, problem, allowance).last_row(self.floor, &mut self.visit);
        Ok(())
    }

    fn trivial<L: Letter>(&mut self, problem: &Problem<L>, _: End) {
        (0..=problem.n()).for_each(|j| {
            (self.visit)(j, problem.left_border(problem.m()) + problem.top_border(j))
        });
    }

    fn floor(&self) -> i64 {
        self.floor
    }
}

/// Solves one task within `memory` bytes, or the least that it needs.
pub(crate) fn solve_alone(planner: &Planner, task: &Task, want: Want, memory: usize) -> Solved {
    if let Some(limit) = few_edits(planner, task) {
        return by_few_edits(planner, task, want, limit);
    }
    let floor = task.least_score();
    let known = task.known;
    let route = Route::default();
    if planner.lengths_bound(task.query, task.target) && !task.query.is_empty() {
        let problem = task.problem(planner);
        if planner.takes_diagonal(problem.band.intersection(problem.reach(floor))) {
            return on_diagonal(planner, &problem, want, floor);
        }
    }
    let allowance = allowance(planner, task.query.len(), task.target.len(), memory);
    let mut question = Optimum {
        want,
        floor,
        known,
        allowance,
        route,
    };
    let outcome = match planner.model.with_free_gaps.as_deref() {
        Some(model) if planner.mode.free_ends() == FreeEnds::NONE && planner.isa.is_some() => {
            with_free_gaps(
                planner,
                Problem {
                    model,
                    ..task.problem(planner)
                },
                task,
                &mut question,
            )
        }
        _ => by_letters(planner, task, &mut question),
    };
    Solved {
        outcome,
        route: question.route,
    }
}

fn on_diagonal(planner: &Planner, problem: &Problem, want: Want, floor: i64) -> Solved {
    let outcome =
        planner.ledger.time(
            Method::Diagonal,
            problem.m() as u64,
            || match diagonal::best_end(problem) {
                end if end.score < floor => Outcome::Below,
                end if want == Want::Alignment => Outcome::Aligned(diagonal::trace(problem, end)),
                end => Outcome::Scored(end),
            },
        );
    Solved {
        outcome,
        route: Method::Diagonal.into(),
    }
}

/// Solves a global pair whose letters have gap costs of their own, under the model that ranks its alignments alike.
fn with_free_gaps(
    planner: &Planner,
    problem: Problem,
    task: &Task,
    question: &mut Optimum,
) -> Outcome {
    let original = task.problem(planner);
    let saved = original.gap(task.query, u8::insertion) + original.gap(task.target, u8::deletion);
    question.known = question.known.map(|end| End {
        score: end.score + saved,
        ..end
    });
    question.floor = if question.floor > NONE {
        question.floor + saved
    } else {
        NONE
    };
    question.allowance.prune = true;
    match by_scoring(planner, &problem, question) {
        Outcome::Guessed(score) => Outcome::Guessed(score.map(|score| score - saved)),
        Outcome::Scored(end) => Outcome::Scored(End {
            score: end.score - saved,
            ..end
        }),
        Outcome::Aligned(mut alignment) => {
            alignment.score = problem
                .model
                .to_score(problem.model.units_reaching(alignment.score) - saved);
            Outcome::Aligned(alignment)
        }
        other @ (Outcome::Below | Outcome::Screened(_)) => other,
    }
}

/// Shows `visit` each column of the pair's last row whose score reaches the floor, and some lower ones.
pub(crate) fn last_row(
    planner: &Planner,
    query: &[u8],
    target: &[u8],
    floor: i64,
    visit: &mut dyn FnMut(usize, i64),
) {
    let floor = if planner.isa.is_some() { floor } else { NONE };
    by_letters(
        planner,
        &Task::new(query, target),
        &mut LastRow { floor, visit },
    );
}

fn by_letters<Q: Question>(planner: &Planner, task: &Task, question: &mut Q) -> Q::Answer {
    if planner.bytes_are_letters(task.query, task.target) {
        let whole = planner.problem(task.query, task.target);
        // Bit strips take no band, and prune by the floor about as well.
        let in_bits =
            matches!(task.band, Band::Proven(_)) && bit_strip_costs(planner, &whole).is_some();
        return by_scoring(
            planner,
            &if in_bits {
                whole
            } else {
                task.problem(planner)
            },
            question,
        );
    }
    debug_assert!(task.band == Band::Whole, "diagonals count bytes");
    let [query, target] = [task.query, task.target]
        .map(|text| String::from_utf8_lossy(text).chars().collect::<Vec<_>>());
    match recode(&query, &target).filter(|_| planner.model.scoring.matrix().is_none()) {
        Some([query, target]) => by_scoring(planner, &planner.problem(&query, &target), question),
        None => scalar(planner, &planner.problem(&query, &target), question),
    }
}

/// The bit strips' recurrence for this pair, if they have one and should be used. A band would cut through words.
fn bit_strip_costs(planner: &Planner, problem: &Problem) -> Option<UnitCosts> {
    let pays = problem.m() > costs::FEWEST_BIT_STRIP_ROWS;
    UnitCosts::of(problem)
        .filter(|_| !problem.is_banded() && planner.policy.chooses(Method::BitStrips, pays))
}

fn by_scoring<Q: Question>(planner: &Planner, problem: &Problem, question: &mut Q) -> Q::Answer {
    let model = problem.model;
    let rule = bit_strip_costs(planner, problem);
    let Some(isa) = planner
        .isa
        .filter(|_| !model.letter_gaps && problem.trivial_end().is_none())
    else {
        return scalar(planner, problem, question);
    };
    if let Some(answer) = question.by_waves(
        planner,
        problem,
        UsualKernel::strips(problem, rule.is_some()),
    ) {
        question.note(Method::Waves);
        return answer;
    }
    let cells = problem.band.cells(problem.m(), problem.n());
    macro_rules! attempt {
        ($method:ident, $fits:expr, $kernel:ty) => {
            if $fits && planner.policy.allows(Method::$method) {
                question.note(Method::$method);
                let ask = || question.ask(&<$kernel>::new(isa, problem), problem);
                if let Ok(answer) = planner.ledger.time(Method::$method, cells, ask) {
                    return answer;
                }
            }
        };
    }
    let one_piece = model.gaps.short().is_none();
    macro_rules! attempt_vectors {
            ($fits:expr, $lane:ty, $recurrence:ty) => {
                attempt!(Strips, $fits && one_piece, Vectors<$lane, $recurrence, false>);
                attempt!(Strips, $fits && !one_piece, Vectors<$lane, $recurrence, true>);
            };
        }
    // A floor at zero needs absolute scores.
    if problem.starts_anywhere {
        let highest = problem.highest_score();
        let may_fit =
            question.floor() < ceiling::<i16>() && planner.policy.allows(Method::Widening);
        attempt_vectors!(
            Local::fits::<i16>(model) && (highest < ceiling::<i16>() || may_fit),
            i16,
            Local
        );
        attempt_vectors!(highest < ceiling::<i32>(), i32, Local);
    } else {
        attempt!(BitStrips, rule == Some(UnitCosts::Edits), Bits<Myers>);
        attempt!(BitStrips, rule == Some(UnitCosts::Lcs), Bits<Lcs>);
        attempt_vectors!(Differences::fits::<i8>(model), i8, Differences);
        attempt_vectors!(Differences::fits::<i16>(model), i16, Differences);
        attempt!(Strips, Differences::fits::<i32>(model) && one_piece, Vectors<i32, Differences, false>);
    }
    scalar(planner, problem, question)
}

fn scalar<Q: Question, L: Letter>(
    planner: &Planner,
    problem: &Problem<L>,
    question: &mut Q,
) -> Q::Answer {
    if let Some(end) = problem.trivial_end() {
        return question.trivial(problem, end);
    }
    question.note(Method::Scalar);
    let cells = problem.band.cells(problem.m(), problem.n());
    let answer = planner.ledger.time(Method::Scalar, cells, || {
        question.ask(&Scalar(problem), problem)
    });
    answer.unwrap_or_else(|_| unreachable!("64 bits hold every score"))
}

/// The scorings whose differences fit a bit or two.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnitCosts {
    Edits,
    Lcs,
}

impl UnitCosts {
    /// The score of a global alignment with so many edits, of sequences with so many letters together.
    pub(crate) fn score(self, edits: i64, letters: usize) -> i64 {
        if self == Self::Edits {
            -edits
        } else {
            (letters as i64 - edits) / 2
        }
    }

    pub(crate) fn most_edits(self, score: i64, letters: usize) -> i64 {
        if self == Self::Edits {
            -score
        } else {
            letters as i64 - 2 * score
        }
    }

    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let model = problem.model;
        let linear = |extend: i64| model.gaps == GapCosts::affine(0, extend);
        if problem.starts_anywhere {
            None
        } else if linear(1) && (model.best, model.worst) == (0, -1) {
            Some(Self::Edits)
        } else {
            (linear(0) && model.best == 1 && problem.free == FreeEnds::NONE).then_some(Self::Lcs)
        }
    }
}

/// Bytes that compare as the two texts' characters do, if they have at most 254 characters in common.
fn recode(query: &[char], target: &[char]) -> Option<[Vec<u8>; 2]> {
    const QUERY_ONLY: u8 = 254;
    const TARGET_ONLY: u8 = 255;
    let mut codes: HashMap<char, u8> = query.iter().map(|&letter| (letter, QUERY_ONLY)).collect();
    let mut unused = 0..QUERY_ONLY;
    let target = target.iter().map(|letter| match codes.get_mut(letter) {
        Some(code) if *code == QUERY_ONLY => unused.next().inspect(|&next| *code = next),
        Some(code) => Some(*code),
        None => Some(TARGET_ONLY),
    });
    let target = target.collect::<Option<_>>()?;
    Some([query.iter().map(|letter| codes[letter]).collect(), target])
}
