//! Short pairs that are each a search of their own, and all to be reported. Nothing is left to propose, bound or
//! rank, and keeping their states would cost as much as their tables do, so they go straight to tasks.

use std::iter::Peekable;

use super::{
    inputs::Inputs,
    pair::{Pair, PairId, State},
    propose::{CIGAR_BYTES, PAIR_BYTES, Search},
};
use crate::{
    costs,
    problem::{Diagonals, End},
    route::{Method, Route},
    tasks::{
        memory::memory_needed,
        runner::{Runner, Sharing},
        task::{Outcome, Solved, Task, Want},
    },
    trail::Trail,
    values::{alignment::Alignment, cigar::Op, frames::View, hit::Hit, mode::Mode, strand::Strand},
};

pub(super) struct Direct<'a> {
    inputs: Inputs<'a>,
    strand: Strand,
}

impl<'a> Direct<'a> {
    /// `None` if the batch selects among its pairs, or one of the longest might not fit the memory bound.
    pub(super) fn new(inputs: Inputs<'a>) -> Option<Self> {
        let Inputs {
            planner,
            selection,
            targets,
            ..
        } = inputs;
        let &[strand] = selection.strands.list() else {
            return None;
        };
        let needs_pairs = [
            Method::Seeds,
            Method::Pieces,
            Method::Screen,
            Method::BitLanes,
        ];
        let suits = selection.keeps_all()
            && !selection.translated
            && !targets.are_circles()
            && memory_needed(planner, costs::LONGEST_DIRECT, costs::LONGEST_DIRECT, true)
                <= planner.max_memory
            && planner.policy.allows(Method::Direct)
            && !needs_pairs
                .into_iter()
                .any(|method| planner.policy.forces(method));
        suits.then_some(Self { inputs, strand })
    }

    /// Takes searches for as long as each is a short query with the target of its own number, and `memory` lasts.
    /// Gives their numbers, and the cells of their tables.
    pub(super) fn take(
        &self,
        searches: &mut Peekable<impl Iterator<Item = Search>>,
        memory: usize,
    ) -> (Vec<usize>, u64) {
        let Inputs {
            planner,
            queries,
            targets,
            ..
        } = self.inputs;
        let mut numbers = Vec::new();
        let mut cells = 0;
        let mut bytes = 0;
        while let Some(&Search {
            query,
            targets: ref some,
        }) = searches.peek()
        {
            let is_paired = query < queries.len().min(targets.len()) && *some == (query..query + 1);
            if !is_paired || numbers.len() == costs::CHUNK_PAIRS || bytes > memory {
                break;
            }
            let m = queries.get(query, self.strand).len();
            let n = targets.sequence(query).len();
            let screen_may_pay = planner.mode == Mode::Local && n >= costs::LONG_TARGET * m;
            if m.max(n) > costs::LONGEST_DIRECT || screen_may_pay {
                break;
            }
            numbers.push(query);
            cells += (m * n) as u64;
            bytes += PAIR_BYTES + m * CIGAR_BYTES;
            searches.next();
        }
        (numbers, cells)
    }

    /// The alignment of two sequences that are the same. If each of their letters gains the best score, and that is
    /// above 0, only the whole diagonal gains it for all of them, in any mode.
    #[inline(always)]
    fn of_identical(&self, query: &[u8], target: &[u8]) -> Option<Alignment> {
        let planner = self.inputs.planner;
        let model = &*self.inputs.planner.model;
        let suits = query == target
            && model.best > 0
            && planner.takes_diagonal(Diagonals::one(0))
            && planner.lengths_bound(query, target)
            && model.identical_is_best(query);
        suits.then(|| {
            let problem = planner.problem(query, target);
            let m = query.len();
            let mut trail = Trail::new(
                &problem,
                End {
                    score: model.best * m as i64,
                    i: m,
                    j: m,
                },
            );
            trail.step(Op::Match, m);
            trail.finish()
        })
    }

    pub(super) fn hits(&self, runner: &Runner<'a>, numbers: &[usize]) -> Vec<Hit> {
        let inputs = &self.inputs;
        let planner = self.inputs.planner;
        let view = View {
            strand: self.strand,
            shift: 0,
        };
        let id = |at: usize| PairId {
            search: at,
            ordinal: 0,
            query: numbers[at],
            target: numbers[at],
            view,
        };
        let want = if inputs.selection.score_only {
            Want::Score
        } else {
            Want::Alignment
        };
        let mut hits = Vec::from_iter((0..numbers.len()).map(|at| inputs.scored_hit(id(at), 0)));
        let mut tasks = Vec::with_capacity(numbers.len());
        let mut origins = Vec::with_capacity(numbers.len());
        for (at, hit) in hits.iter_mut().enumerate() {
            let [query, target] = inputs.letters(id(at));
            if let Some(alignment) = self.of_identical(query, target) {
                hit.score = alignment.score;
                hit.alignment = (want == Want::Alignment).then(|| alignment.on_strand(view.strand));
            } else {
                tasks.push(Task::new(query, target));
                origins.push(at);
            }
        }
        let mut of_identical = Route::from(Method::Direct);
        of_identical.add(Method::Diagonal);
        planner
            .ledger
            .count([(of_identical, (numbers.len() - tasks.len()) as u64)]);
        let mut routes = Vec::with_capacity(tasks.len());
        let mut untraced = Vec::new();
        runner.run_in_any_order(
            &mut tasks,
            want,
            Sharing::Nothing,
            &mut |task, Solved { outcome, mut route }| {
                let at = origins[task];
                route.add(Method::Direct);
                match outcome {
                    Outcome::Aligned(alignment) => {
                        hits[at].score = alignment.score;
                        hits[at].alignment = Some(alignment.on_strand(view.strand));
                    }
                    Outcome::Scored(end) if want == Want::Score => {
                        hits[at].score = planner.model.to_score(end.score)
                    }
                    Outcome::Scored(end) => {
                        let [query, target] = inputs.letters(id(at));
                        let mut pair = Pair::open(id(at), query, target, None);
                        pair.route = route;
                        pair.advance(State::Scored(end));
                        return untraced.push(pair);
                    }
                    _ => unreachable!("a task without a floor has a score"),
                }
                routes.push(route);
            },
        );
        let all = Vec::from_iter(0..untraced.len());
        runner.trace(&mut untraced, &all);
        routes.extend(untraced.iter().map(|pair| pair.route));
        planner
            .ledger
            .count(routes.into_iter().map(|route| (route, 1)));
        for pair in &mut untraced {
            hits[pair.id.search] = inputs.take_hit(pair);
        }
        hits
    }
}
