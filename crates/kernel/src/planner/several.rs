//! Several local alignments of one pair. Each is the best that is disjoint from every earlier one in the query or in
//! the target.
//!
//! Areas of the table are kept, each with its best alignment, such that every alignment that is still allowed lies
//! wholly inside one of them. An area whose best overlaps an accepted hit in both sequences is replaced by the four
//! that lie above, below, left and right of that hit. Once none does, the best of all is the next hit. A long target
//! starts as many small areas, so that a hit costs only the refill of its own.

use std::{cmp::Reverse, ops::Range};

use super::{
    inputs::Inputs,
    pair::{Pair, PairId, State},
    pipeline::Pipeline,
    propose::{Chunk, Search},
    rank::keep_winners,
    selection::Selection,
    tasks::Runner,
};
use crate::{
    gaps::GapCosts,
    values::{alignment::Alignment, cigar::Op, error::Error, hit::Hit},
};

/// A margin within which every loser lies, so that seeds keep all the places that reach the threshold.
const EVERY_RIVAL: i64 = 1 << 50;

/// Some rows and columns of one view's table. Its pair aligns just those letters.
struct Area<'a> {
    bounds: [Range<usize>; 2],
    pair: Pair<'a>,
}

/// One query against one target.
struct Site<'a> {
    areas: Vec<Area<'a>>,
    /// Best first, each with its score and its alignment as given.
    accepted: Vec<(PairId, i64, Alignment)>,
}

impl<'a> Pipeline<'a> {
    /// As [`Self::run`], with up to `count` hits for each pair.
    pub(crate) fn run_several<E: From<Error>>(
        &self,
        count: usize,
        searches: &mut dyn Iterator<Item = Search>,
        emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let selection = self.inputs.selection;
        let unranked = Selection { top: None, margin: EVERY_RIVAL, least_units: Some(1), ..selection };
        let mut proposer = self.with(unranked).proposer(searches);
        // Each with the number of its search. Those of an unfinished search wait here to be ranked.
        let mut found: Vec<(usize, Hit)> = Vec::new();
        while let Some(Chunk { mut pairs, cells, unfinished, .. }) = proposer.propose(Vec::new())? {
            let runner = self.runner(cells);
            pairs.retain(Pair::is_open);
            self.keep_contenders(&runner, &mut pairs);
            let mut sites: Vec<Site> = pairs.chunk_by(same_site).map(|views| self.site(views)).collect();
            while sites.iter().any(|site| !site.areas.is_empty()) {
                self.align_best_areas(&runner, &mut sites);
                sites.iter_mut().for_each(|site| site.advance(&self.inputs, count));
            }
            runner.progress.finish();
            let accepted = sites.into_iter().flat_map(|site| site.accepted);
            let kept = accepted.filter(|(_, _, alignment)| selection.keeps(alignment));
            found.extend(
                kept.map(|(id, _, alignment)| (id.search, self.inputs.hit(id, alignment.score, Some(alignment)))),
            );
            if let Some(top) = selection.top {
                found.sort_by_key(|(search, hit)| (*search, Reverse(hit.score)));
                found = found.chunk_by(|a, b| a.0 == b.0).flat_map(|hits| hits.iter().take(top).cloned()).collect();
            }
            let waiting = unfinished.filter(|_| selection.top.is_some());
            let finished = found.partition_point(|(search, _)| Some(*search) != waiting);
            emit(found.drain(..finished).map(|(_, hit)| hit).collect())?;
        }
        Ok(())
    }

    fn with(&self, selection: Selection) -> Self {
        Self { inputs: Inputs { selection, ..self.inputs }, ..*self }
    }

    /// Drops the targets whose best hit is not among the top, since then none of their hits is.
    fn keep_contenders(&self, runner: &Runner<'a>, pairs: &mut Vec<Pair<'a>>) {
        let selection = Selection { score_only: true, ..self.inputs.selection };
        let mut searches = pairs.chunk_by(|a, b| a.id.search == b.id.search);
        let is_selective = |top: &usize| searches.any(|search| search.chunk_by(same_site).count() > *top);
        let Some(top) = selection.top_by_score().filter(is_selective) else { return };
        let copy = |pair: &Pair<'a>| Pair::open(pair.id, pair.query, pair.target, pair.threshold);
        let mut ranked: Vec<Pair> = pairs.iter().map(copy).collect();
        self.with(selection).settle(runner, &mut ranked);
        let site = |pair: &Pair| (pair.id.search, pair.id.place);
        let mut winners: Vec<_> = keep_winners(&mut ranked, Some(top)).into_iter().map(|at| site(&pairs[at])).collect();
        winners.sort_unstable();
        pairs.retain(|pair| winners.binary_search(&site(pair)).is_ok());
    }

    /// The first areas: the seeds' windows if they hold all that reaches the threshold, else the whole target.
    fn site(&self, views: &[Pair<'a>]) -> Site<'a> {
        let mut areas = Vec::new();
        for pair in views {
            let (m, n) = (pair.query.len(), pair.target.len());
            let windows = pair.windows.as_ref().filter(|windows| Some(windows.elsewhere) < pair.threshold);
            let seeded = windows.iter().flat_map(|windows| &windows.list).map(|window| window.columns.clone());
            for columns in seeded.chain(windows.is_none().then_some(0..n)) {
                let area = |columns| Area::new(&self.inputs, pair.id, [0..m, columns], pair.threshold);
                match self.inputs.planner.pieces_of(m, n) {
                    Some(pieces) => areas.extend(pieces.cut(columns).map(area)),
                    None => areas.push(area(columns)),
                }
            }
        }
        Site { areas, accepted: Vec::new() }
    }

    /// Scores the new areas, and aligns those that have their site's best score.
    fn align_best_areas(&self, runner: &Runner<'a>, sites: &mut [Site<'a>]) {
        let (mut pairs, mut owners) = (Vec::new(), Vec::new());
        for (owner, site) in sites.iter_mut().enumerate() {
            for Area { bounds, mut pair } in site.areas.drain(..) {
                // With a place of its own it competes with no other.
                pair.id.place = pairs.len();
                pairs.push(pair);
                owners.push((owner, bounds));
            }
        }
        self.with(Selection { score_only: true, ..Selection::default() }).settle(runner, &mut pairs);
        let mut best_scores = vec![None; sites.len()];
        for (pair, (owner, _)) in pairs.iter().zip(&owners) {
            best_scores[*owner] = pair.score().max(best_scores[*owner]);
        }
        let is_best = |at: &usize| pairs[*at].score() == best_scores[owners[*at].0];
        let best: Vec<usize> = (0..pairs.len()).filter(is_best).collect();
        runner.trace(&mut pairs, &best);
        for (mut pair, (owner, bounds)) in pairs.into_iter().zip(owners) {
            let route = std::mem::take(&mut pair.route);
            self.inputs.planner.ledger.count((route != Default::default()).then_some((route, 1)));
            if !pair.is_rejected() {
                sites[owner].areas.push(Area { bounds, pair });
            }
        }
    }
}

fn same_site(a: &Pair, b: &Pair) -> bool {
    (a.id.search, a.id.place) == (b.id.search, b.id.place)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

impl<'a> Area<'a> {
    fn new(inputs: &Inputs<'a>, id: PairId, [rows, columns]: [Range<usize>; 2], threshold: Option<i64>) -> Self {
        let [query, target] = inputs.letters(id);
        let pair = Pair::open(id, &query[rows.clone()], &target[columns.clone()], threshold);
        Self { bounds: [rows, columns], pair }
    }

    /// The rows and columns of its best alignment, once that is known.
    fn covered(&self) -> Option<[Range<usize>; 2]> {
        let (alignment, [rows, columns]) = (self.pair.alignment()?, &self.bounds);
        let moved = |range: Range<usize>, by: usize| range.start + by..range.end + by;
        Some([moved(alignment.query_range(), rows.start), moved(alignment.target_range(), columns.start)])
    }

    fn holds(&self, id: PairId, bounds: &[Range<usize>; 2]) -> bool {
        let covers = |(own, other): (&Range<usize>, &Range<usize>)| own.start <= other.start && other.end <= own.end;
        self.pair.id.view == id.view && self.bounds.iter().zip(bounds).all(covers)
    }
}

impl<'a> Site<'a> {
    /// Splits the areas that are blocked. If there is none, it accepts the best alignment first.
    fn advance(&mut self, inputs: &Inputs<'a>, count: usize) {
        if self.split_blocked(inputs) {
            return;
        }
        let gaps = &inputs.planner.model.gaps;
        // The tie rule, so that the choice does not depend on how the table happens to be divided.
        let rank = |area: &Area| {
            let ([rows, columns], pair) = (area.covered()?, &area.pair);
            Some((Reverse(pair.score()?), pair.id.view, columns.end, rows.end, moves_back(pair.alignment()?, gaps)))
        };
        let best = self.areas.iter().filter_map(|area| Some((rank(area)?, area))).min_by(|a, b| a.0.cmp(&b.0));
        if let Some((_, Area { bounds: [rows, columns], pair })) = best
            && let State::Aligned(score, alignment) = pair.state()
        {
            let whole = alignment.clone().within([rows.start, columns.start], inputs.letters(pair.id).map(<[u8]>::len));
            self.accepted.push((pair.id, *score, inputs.as_given(pair.id, whole)));
        }
        if self.accepted.len() >= count {
            self.accepted.truncate(count);
            self.areas.clear();
        }
        self.split_blocked(inputs);
    }

    /// Whether any area's best alignment overlapped an accepted hit in both sequences.
    fn split_blocked(&mut self, inputs: &Inputs<'a>) -> bool {
        let mut parts = Vec::new();
        self.areas.retain(|area| {
            let (Some([rows, columns]), id) = (area.covered(), area.pair.id) else { return true };
            let mut taken = self.accepted.iter().flat_map(|(_, _, given)| inputs.footprints(id, given));
            let blocker = taken.find(|taken| overlap(&taken[0], &rows) && overlap(&taken[1], &columns));
            for (side, taken) in blocker.iter().flat_map(|taken| taken.iter().enumerate()) {
                for free in [area.bounds[side].start..taken.start, taken.end..area.bounds[side].end] {
                    let mut bounds = area.bounds.clone();
                    bounds[side] = free;
                    parts.push((id, bounds, area.pair.threshold));
                }
            }
            blocker.is_none()
        });
        let any = !parts.is_empty();
        for (id, bounds, threshold) in parts {
            if !bounds.iter().any(Range::is_empty) && !self.areas.iter().any(|area| area.holds(id, &bounds)) {
                self.areas.push(Area::new(inputs, id, bounds, threshold));
            }
        }
        any
    }
}

/// A path as the traceback's moves from its end, such that the one that the tie rule prefers sorts first.
fn moves_back(alignment: &Alignment, gaps: &GapCosts) -> Vec<(u8, usize)> {
    let moves = |(length, op): (usize, Op)| {
        let kind = match op {
            Op::Match | Op::Mismatch => 0,
            Op::Deletion => 1,
            Op::Insertion => 2,
        };
        let one_by_one = kind == 0 || gaps.is_series(length);
        if one_by_one { std::iter::repeat_n((kind, 1), length) } else { std::iter::repeat_n((kind, length), 1) }
    };
    alignment.cigar().runs().rev().flat_map(moves).collect()
}
