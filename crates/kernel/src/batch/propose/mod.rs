//! From searches to chunks of pairs. A pair that a shortlist or its lengths rule out is never made.

mod searches;
mod shortlists;

pub(crate) use self::searches::Search;
use self::{
    searches::{Pending, Queue, Shortlist},
    shortlists::Shortlister,
};
use super::{
    distances::Measured,
    inputs::Inputs,
    pair::{Bounds, Estimate, Pair, PairId, State, Window, Windows},
};
use crate::{
    costs,
    problem::End,
    route::{Method, Route},
    tasks::planner::Planner,
    values::{error::Error, frames::View, hit::Hit, strand::Strand},
};

/// What a pair or a piece of one takes on its way through the pipeline, apart from its alignment.
pub(crate) const PAIR_BYTES: usize = 640;
/// What a letter of a query can add to a CIGAR: two runs of four bytes, in a list that may be half empty.
pub(crate) const CIGAR_BYTES: usize = 16;

/// Bytes for a chunk. Most of a thread's share is for the kernels.
pub(crate) fn chunk_memory(planner: &Planner) -> usize {
    planner.max_memory / rayon::current_num_threads() / 8
}

pub(crate) struct Chunk<'a> {
    /// Those that needed no pair. They come before the pairs' own.
    pub(crate) hits: Vec<Hit>,
    /// By search, then ordinal, then view.
    pub(crate) pairs: Vec<Pair<'a>>,
    /// Those of all the pairs that it stands for.
    pub(crate) cells: u64,
    /// The last search, if the next chunk goes on with it.
    pub(crate) unfinished: Option<usize>,
    bytes: usize,
    /// It takes no new search once it has so many pairs or bytes.
    most: (usize, usize),
}

impl Chunk<'_> {
    /// Whether it has `times` as much as it should.
    #[inline]
    fn is_full(&self, times: usize) -> bool {
        self.hits.len() + self.pairs.len() >= times * self.most.0
            || self.bytes > times * self.most.1
    }
}

pub(crate) struct Proposer<'a, 's> {
    inputs: Inputs<'a>,
    queue: Queue<'s>,
    shortlister: Shortlister<'a>,
    /// Whether one search may be spread over several chunks.
    pub(crate) splits_searches: bool,
    /// Whether a pair that is measured may become a hit at once.
    pub(crate) makes_hits: bool,
    /// Bytes for a chunk.
    memory: usize,
}

impl<'a, 's> Proposer<'a, 's> {
    pub(crate) fn new(inputs: Inputs<'a>, searches: &'s mut dyn Iterator<Item = Search>) -> Self {
        let memory = chunk_memory(inputs.planner);
        Self {
            inputs,
            queue: Queue::new(searches),
            shortlister: Shortlister::new(inputs, memory),
            splits_searches: true,
            makes_hits: false,
            memory,
        }
    }

    /// The next chunk, which starts with the pairs that are carried over. `None` after the last.
    pub(crate) fn propose(&mut self, mut pairs: Vec<Pair<'a>>) -> Result<Option<Chunk<'a>>, Error> {
        pairs.reserve(self.queue.searches_left().min(costs::CHUNK_PAIRS));
        let most = (pairs.len() + costs::CHUNK_PAIRS, self.memory / 2);
        let mut chunk = Chunk {
            hits: Vec::new(),
            pairs,
            cells: 0,
            unfinished: None,
            bytes: 0,
            most,
        };
        let mut any = false;
        while chunk.unfinished.is_none() && !chunk.is_full(1) {
            if self.queue.pending.is_empty() {
                self.queue
                    .refill(&self.inputs, |query, ranges, threshold| {
                        self.shortlister.assess(query, ranges, threshold)
                    })?;
            }
            if self
                .queue
                .pending
                .front()
                .is_some_and(|search| matches!(search.shortlist, Shortlist::Due { .. }))
            {
                self.shortlister.make_due(&mut self.queue);
            }
            let Some(mut search) = self.queue.pending.pop_front() else {
                break;
            };
            any = true;
            if !self.add_search(&mut search, &mut chunk) {
                chunk.unfinished = Some(search.number);
                self.queue.pending.push_front(search);
            }
        }
        Ok(any.then_some(chunk))
    }

    /// A search that has begun may overfill its chunk, which is better than a split.
    #[inline]
    fn must_split(&self, chunk: &Chunk) -> bool {
        self.splits_searches && chunk.is_full(2)
    }

    /// False if some of its pairs are left for the next chunk.
    #[inline]
    fn add_search(&mut self, search: &mut Pending, chunk: &mut Chunk<'a>) -> bool {
        match std::mem::replace(&mut search.shortlist, Shortlist::Every) {
            Shortlist::Seeded(proposal) if proposal.complete => {
                let unlisted = self
                    .account_for_all(search, chunk)
                    .saturating_sub(proposal.candidates.len());
                self.inputs
                    .planner
                    .ledger
                    .count([(Method::Seeds.into(), unlisted as u64)]);
                for candidate in proposal.candidates.into_iter().rev() {
                    // The ranges rise, so a target's number will do for its place.
                    let pair = self.pair(
                        search,
                        candidate.target,
                        candidate.target,
                        View {
                            strand: candidate.strand,
                            shift: 0,
                        },
                    );
                    self.add(seeded(pair, proposal.elsewhere, candidate.windows), chunk);
                }
                true
            }
            Shortlist::Measured {
                mut list,
                ruled_out,
            } => {
                let unlisted = self
                    .account_for_all(search, chunk)
                    .saturating_sub(list.len());
                let by_grams = ruled_out.by_grams.min(unlisted);
                let by_few_edits = ruled_out.by_few_edits.min(unlisted - by_grams);
                let counts = [
                    (Method::GramSets, by_grams),
                    (Method::FewEdits, by_few_edits),
                    (Method::BitLanes, unlisted - by_grams - by_few_edits),
                ];
                self.inputs
                    .planner
                    .ledger
                    .count(counts.map(|(method, count)| (method.into(), count as u64)));
                if self.makes_hits && chunk.pairs.is_empty() {
                    self.add_hits(search, &mut list, chunk);
                }
                while let Some(Measured {
                    target,
                    strand,
                    scored,
                }) = list.pop()
                {
                    let mut pair = self.pair(search, target, target, View { strand, shift: 0 });
                    if let Some((score, method)) = scored {
                        pair.route.add(method);
                        pair.advance(State::Scored(End {
                            score,
                            i: pair.query.len(),
                            j: pair.target.len(),
                        }));
                    }
                    self.add(pair, chunk);
                    if self.must_split(chunk)
                        && list.last().is_some_and(|next| next.target != target)
                    {
                        search.shortlist = Shortlist::Measured { list, ruled_out };
                        return false;
                    }
                }
                true
            }
            shortlist => {
                search.shortlist = shortlist;
                self.add_every_target(search, chunk);
                search.ranges.is_empty()
            }
        }
    }

    /// Takes the measured pairs from the end of the list, as long as they have scores and the chunk has room.
    #[inline]
    fn add_hits(&self, search: &Pending, list: &mut Vec<Measured>, chunk: &mut Chunk) {
        let room = (2 * chunk.most.1).saturating_sub(chunk.bytes) / size_of::<Hit>();
        let taken = list.iter().rev().take(room).map_while(|measured| {
            let id = PairId {
                search: search.number,
                ordinal: measured.target,
                query: search.query,
                target: measured.target,
                view: View {
                    strand: measured.strand,
                    shift: 0,
                },
            };
            let (score, method) = measured.scored?;
            self.inputs.planner.ledger.count([(method.into(), 1)]);
            Some(self.inputs.scored_hit(id, score))
        });
        let before = chunk.hits.len();
        chunk.hits.reserve(list.len().min(room));
        chunk.hits.extend(taken);
        let count = chunk.hits.len() - before;
        chunk.bytes += count * size_of::<Hit>();
        list.truncate(list.len() - count);
    }

    /// Counts the cells of all of a search's targets, and gives the number of their pairs. It does so only once.
    fn account_for_all(&self, search: &mut Pending, chunk: &mut Chunk) -> usize {
        let (count, letters) = self
            .inputs
            .size(&self.queue.ranges[std::mem::take(&mut search.ranges)]);
        let strands = self.inputs.selection.strands.list().len();
        let rows = self.inputs.queries.get(search.query, Strand::Forward).len() * strands;
        chunk.cells = chunk
            .cells
            .saturating_add((rows as u64).saturating_mul(letters as u64));
        count * strands
    }

    fn add_every_target(&mut self, search: &mut Pending, chunk: &mut Chunk<'a>) {
        let planner = self.inputs.planner;
        let strands = self.inputs.selection.strands.list();
        let query = self.inputs.queries.get(search.query, Strand::Forward);
        let mut too_short = 0;
        while !search.ranges.is_empty() && !self.must_split(chunk) {
            let range = &mut self.queue.ranges[search.ranges.start];
            let target = range.start;
            let ordinal = search.targets_paired;
            range.start += 1;
            search.ranges.start += usize::from(range.start == range.end);
            search.targets_paired += 1;
            let letters = self.inputs.targets.sequence(target);
            chunk.cells = chunk
                .cells
                .saturating_add((query.len() * strands.len()) as u64 * letters.len() as u64);
            let highest = || {
                planner
                    .lengths_bound(query, letters)
                    .then(|| planner.problem(query, letters).highest_score())
            };
            let ruled_out = search
                .threshold
                .is_some_and(|threshold| highest().is_some_and(|highest| highest < threshold));
            for view in self.inputs.selection.views() {
                if let Shortlist::Seeded(proposal) = &mut search.shortlist {
                    let own = proposal
                        .candidates
                        .pop_if(|next| (next.target, next.strand) == (target, view.strand));
                    let elsewhere = proposal.elsewhere;
                    let windows = own.map(|it| it.windows).unwrap_or_default();
                    if !ruled_out {
                        self.add(
                            seeded(self.pair(search, ordinal, target, view), elsewhere, windows),
                            chunk,
                        );
                    }
                } else if !ruled_out {
                    self.add(self.pair(search, ordinal, target, view), chunk);
                }
                too_short += u64::from(ruled_out);
            }
        }
        planner.ledger.count([(Route::default(), too_short)]);
    }

    #[inline(always)]
    fn pair(&self, search: &Pending, ordinal: usize, target: usize, view: View) -> Pair<'a> {
        let id = PairId {
            search: search.number,
            ordinal,
            query: search.query,
            target,
            view,
        };
        let [query, target] = self.inputs.letters(id);
        Pair::open(id, query, target, search.threshold)
    }

    #[inline(always)]
    fn add(&self, pair: Pair<'a>, chunk: &mut Chunk<'a>) {
        chunk.pairs.push(pair);
        let selection = &self.inputs.selection;
        let pair = &chunk.pairs[chunk.pairs.len() - 1];
        let in_windows =
            |windows: &Windows| Some(windows.elsewhere) < pair.threshold.max(pair.reached());
        let scanned = pair.is_open() && !pair.windows.as_deref().is_some_and(in_windows);
        let pieces = if scanned {
            pair.target.len() / costs::SHORTEST_PIECE
        } else {
            0
        };
        let tasks = 1
            + pieces
            + pair
                .windows
                .as_ref()
                .map_or(0, |windows| windows.list.len());
        let traced = selection.traces() && selection.top_by_score().is_none();
        chunk.bytes += tasks * PAIR_BYTES
            + if traced {
                pair.query.len() * CIGAR_BYTES
            } else {
                0
            };
    }
}

/// Gives a pair what seeds have proved of it: no alignment outside its windows scores more than `elsewhere`.
#[inline]
fn seeded(mut pair: Pair, elsewhere: i64, list: Vec<Window>) -> Pair {
    let at_least = list
        .iter()
        .filter_map(|window| window.bounds.at_least)
        .max();
    let at_most = list
        .iter()
        .map(|window| window.bounds.at_most)
        .fold(Some(elsewhere), Ord::max);
    pair.windows = (!list.is_empty()).then(|| Box::new(Windows { list, elsewhere }));
    pair.estimate = Some(Estimate::Seeds);
    pair.route.add(Method::Seeds);
    pair.tighten(Bounds { at_least, at_most });
    pair
}
