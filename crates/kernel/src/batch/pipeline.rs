//! A batch from its queries to its hits. [`Pipeline::run_in_steps`] is the story; the other modules are its steps.

use super::{
    direct::Direct,
    inputs::Inputs,
    pair::{Pair, State},
    propose::{Chunk, Proposer, Search, chunk_memory},
    rank::{contests, find_leaders, keep_winners, raise_thresholds},
};
use crate::{
    costs,
    tasks::{
        admission::Width,
        runner::{Progress, Runner},
        task::Want,
    },
    values::{error::Error, hit::Hit},
};

#[derive(Clone, Copy)]
pub(crate) struct Pipeline<'a> {
    pub(crate) inputs: Inputs<'a>,
    pub(crate) progress: Option<&'a (dyn Fn(u64) + Sync)>,
}

impl<'a> Pipeline<'a> {
    /// As [`run`](Self::run), with as many hits of each pair as are selected.
    pub(crate) fn run_any<E: From<Error>>(
        &self,
        searches: &mut dyn Iterator<Item = Search>,
        emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.inputs.selection.hits {
            None => self.run(searches, emit),
            Some(count) => self.run_several(count, searches, emit),
        }
    }

    /// Gives `emit` the hits in order, a chunk at a time.
    pub(crate) fn run<E: From<Error>>(
        &self,
        searches: &mut dyn Iterator<Item = Search>,
        emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut searches = searches.peekable();
        let mut too_few = Vec::new();
        if let Some(direct) = Direct::new(self.inputs) {
            loop {
                let (numbers, cells) =
                    direct.take(&mut searches, chunk_memory(self.inputs.planner));
                if numbers.len() < costs::FEWEST_DIRECT {
                    too_few = numbers;
                    break;
                }
                let runner = self.runner(cells);
                let hits = direct.hits(&runner, &numbers);
                runner.progress.finish();
                emit(hits)?;
            }
        }
        let put_back = too_few.into_iter().map(|query| Search {
            query,
            targets: query..query + 1,
        });
        self.run_in_steps(&mut put_back.chain(searches), emit)
    }

    fn run_in_steps<E: From<Error>>(
        &self,
        searches: &mut dyn Iterator<Item = Search>,
        emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut proposer = self.proposer(searches);
        let selection = &self.inputs.selection;
        // Nothing is then left to rank or trace.
        proposer.makes_hits =
            selection.top.is_none() && !selection.traces() && selection.strands.list().len() == 1;
        // The leaders so far of a search that is too large for one chunk.
        let mut carried = Vec::new();
        while let Some(Chunk {
            hits: first_hits,
            mut pairs,
            cells,
            unfinished,
            ..
        }) = proposer.propose(carried)?
        {
            if !first_hits.is_empty() {
                emit(first_hits)?;
            }
            let runner = self.runner(cells);
            self.settle(&runner, &mut pairs);
            let winners = self.rank_and_trace(&runner, &mut pairs);
            runner.progress.finish();
            let hits;
            (hits, carried) = self.take_hits(
                pairs,
                &winners,
                unfinished.filter(|_| self.inputs.selection.top.is_some()),
            );
            emit(hits)?;
        }
        Ok(())
    }

    pub(crate) fn proposer<'s>(
        &self,
        searches: &'s mut dyn Iterator<Item = Search>,
    ) -> Proposer<'a, 's> {
        Proposer::new(self.inputs, searches)
    }

    pub(crate) fn runner(&self, cells: u64) -> Runner<'a> {
        Runner::new(
            self.inputs.planner,
            self.inputs.targets.index_bytes(),
            Progress::new(self.progress, cells),
        )
    }

    /// Leaves no pair open. Each step's scores raise the thresholds, and so spare the next step some pairs and cells.
    pub(crate) fn settle(&self, runner: &Runner<'a>, pairs: &mut [Pair<'a>]) {
        if !pairs.iter().any(Pair::is_open) {
            return;
        }
        raise_thresholds(pairs, &self.inputs.selection);
        // Seeded windows are the cheapest, and mostly settle their whole search.
        self.score_best_first(runner, pairs, |pair| pair.windows.is_some());
        runner.bound(pairs, &self.inputs.selection);
        raise_thresholds(pairs, &self.inputs.selection);
        // A pair whose windows have proved too little comes back open, with its whole target left to score.
        while pairs.iter().any(Pair::is_open) {
            self.score_best_first(runner, pairs, |_| true);
        }
    }

    /// Scores the open pairs for which `now` holds: first the most promising of each contest, then all that are left.
    fn score_best_first(
        &self,
        runner: &Runner<'a>,
        pairs: &mut [Pair<'a>],
        now: fn(&Pair) -> bool,
    ) {
        let selection = &self.inputs.selection;
        let is_due = |pair: &Pair| pair.is_open() && now(pair);
        let top = selection.top_by_score();
        let winners = top.unwrap_or(1);
        let mut leaders = Vec::new();
        for promising_only in [true, false] {
            if !pairs.iter().any(is_due) {
                return;
            }
            let mut chosen = Vec::new();
            for (first, contest) in contests(pairs, top) {
                let contenders = contest.iter().filter(|pair| !pair.is_rejected());
                let unrivalled = contenders.count() <= winners;
                // A traceback is not wasted on a pair that may yet lose.
                let want = if selection.traces() && unrivalled {
                    Want::Alignment
                } else {
                    Want::Score
                };
                let has_promise = |pair: &Pair| is_due(pair) && pair.estimate.is_some();
                if promising_only && !unrivalled && contest.iter().any(has_promise) {
                    let promise = |pair: &Pair| {
                        let bounds = pair.bounds().filter(|_| now(pair))?;
                        Some((bounds.at_least, bounds.at_most))
                    };
                    let (count, want) = match self.leaders_to_fill_groups(winners) {
                        Some(count) if selection.traces() => (count, Want::Alignment),
                        count => (count.unwrap_or(winners), want),
                    };
                    find_leaders(contest, count, promise, &mut leaders);
                    leaders.sort_unstable_by_key(|(_, at)| *at);
                    chosen.extend(leaders.iter().map(|(_, at)| (first + at, want)));
                } else {
                    let due = (first..).zip(&*contest).filter(|(_, pair)| is_due(pair));
                    chosen.extend(due.map(|(at, _)| (at, want)));
                }
            }
            runner.score(pairs, &chosen, selection.rivals);
            raise_thresholds(pairs, selection);
        }
    }

    /// Under a matrix a group holds the pairs of one query, and costs the same however few it has. So its spare lanes go
    /// to the runners-up, and all are traced at once, which mostly spares the search two further groups.
    fn leaders_to_fill_groups(&self, winners: usize) -> Option<usize> {
        let planner = self.inputs.planner;
        let applies = planner.model.plain_scores().is_none() && winners >= costs::FEWEST_SHARERS;
        winners
            .checked_next_multiple_of(Width::Words.lanes())
            .filter(|_| applies)
    }

    /// The pairs to report, in order, aligned if that is wanted. All others are rejected.
    pub(crate) fn rank_and_trace(&self, runner: &Runner<'a>, pairs: &mut [Pair<'a>]) -> Vec<usize> {
        let selection = &self.inputs.selection;
        let winners = keep_winners(pairs, selection.top_by_score());
        if !selection.filters_alignments() {
            runner.trace(pairs, if selection.score_only { &[] } else { &winners });
            return winners;
        }
        // Filters come before `top`, so more and more of each search's best are traced, until enough of them pass.
        let top = selection.top.unwrap_or(usize::MAX);
        let mut leaders = Vec::new();
        let mut depth = top;
        loop {
            let mut due = Vec::new();
            for (first, search) in contests(pairs, Some(top)) {
                let fails = |pair: &&mut Pair| {
                    pair.alignment()
                        .is_some_and(|it| !self.inputs.keeps(pair.id, it))
                };
                for pair in search.iter_mut().filter(fails) {
                    pair.advance(State::Rejected);
                }
                find_leaders(search, depth, |pair| pair.score(), &mut leaders);
                if leaders
                    .iter()
                    .take(top)
                    .any(|(_, at)| search[*at].alignment().is_none())
                {
                    due.extend(leaders.iter().map(|(_, at)| first + at));
                }
            }
            if due.is_empty() {
                return keep_winners(pairs, selection.top);
            }
            runner.trace(pairs, &due);
            depth = depth.saturating_mul(2);
        }
    }

    /// The winners' hits; but those of an `unfinished` search stay pairs, to be ranked with its next chunk.
    fn take_hits(
        &self,
        mut pairs: Vec<Pair<'a>>,
        winners: &[usize],
        unfinished: Option<usize>,
    ) -> (Vec<Hit>, Vec<Pair<'a>>) {
        let is_carried = |pair: &Pair| Some(pair.id.search) == unfinished && !pair.is_rejected();
        self.inputs.planner.ledger.count(
            pairs
                .iter()
                .filter(|pair| !is_carried(pair))
                .map(|pair| (pair.route, 1)),
        );
        let mut hits = Vec::with_capacity(winners.len());
        for &winner in winners {
            if !is_carried(&pairs[winner]) {
                hits.push(self.inputs.take_hit(&mut pairs[winner]));
            }
        }
        pairs.retain(is_carried);
        (hits, pairs)
    }
}
