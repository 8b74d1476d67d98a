//! From searches to chunks of open pairs. A pair that its lengths or the seeds rule out is never made.

use std::{
    cell::OnceCell,
    collections::VecDeque,
    iter::Peekable,
    ops::Range,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use rayon::prelude::*;

use super::{
    pair::{Bounds, Pair, PairId, Windows},
    seeds::{Candidate, Proposal, Question, Seeder, WINDOW_BYTES, Workspace},
    selection::Selection,
    settings::Planner,
};
use crate::{
    costs,
    route::{Method, Route},
    targets::Targets,
    values::{alignment::Strand, error::Error, strands::Stranded},
};

/// What a pair or a piece of one takes on its way through the pipeline, apart from its alignment.
const PAIR_BYTES: usize = 640;
/// What a letter of a query can add to a CIGAR.
const CIGAR_BYTES: usize = 16;

/// A query and some of its targets. Neighbours that have the same query are one search.
pub(crate) struct Search {
    pub(crate) query: usize,
    pub(crate) targets: Range<usize>,
}

pub(super) struct Chunk<'a> {
    /// By search, then place, then strand.
    pub(super) pairs: Vec<Pair<'a>>,
    /// Those of all the pairs that it stands for.
    pub(super) cells: u64,
    /// The last search, if the next chunk goes on with it.
    pub(super) unfinished: Option<usize>,
    bytes: usize,
}

/// A search that has been read.
struct Pending {
    number: usize,
    query: usize,
    /// Its part of [`Proposer::ranges`] that has no pairs yet.
    ranges: Range<usize>,
    places_made: usize,
    threshold: Option<i64>,
    seeding: Seeding,
}

enum Seeding {
    /// With the cycles that a scan would take.
    Due(f64),
    /// The candidates that have no pairs yet are in reverse order.
    Done(Proposal),
    Scan,
}

pub(super) struct Proposer<'a, 's> {
    planner: &'a Planner,
    selection: Selection,
    queries: &'a Stranded<'a>,
    targets: &'a Targets<'a>,
    searches: Peekable<&'s mut dyn Iterator<Item = Search>>,
    /// Whether one search may be spread over several chunks.
    pub(super) splits_searches: bool,
    pending: VecDeque<Pending>,
    ranges: Vec<Range<usize>>,
    searches_read: usize,
    /// A query this long is known to fit the memory bound against every target.
    fitting: Option<usize>,
    seeder: OnceCell<Result<Seeder<'a>, &'static str>>,
    spare_workspaces: Mutex<Vec<Workspace>>,
    /// Bytes for a chunk, and as many for the proposals that wait for one.
    memory: usize,
}

impl<'a, 's> Proposer<'a, 's> {
    pub(super) fn new(
        planner: &'a Planner,
        selection: Selection,
        queries: &'a Stranded<'a>,
        targets: &'a Targets<'a>,
        searches: &'s mut dyn Iterator<Item = Search>,
    ) -> Self {
        Self {
            planner,
            selection,
            queries,
            targets,
            searches: searches.peekable(),
            splits_searches: true,
            pending: VecDeque::new(),
            ranges: Vec::new(),
            searches_read: 0,
            fitting: None,
            seeder: OnceCell::new(),
            spare_workspaces: Mutex::default(),
            memory: planner.max_memory / rayon::current_num_threads() / 8,
        }
    }

    /// The next chunk, which starts with the `carried` pairs. `None` after the last.
    pub(super) fn propose(&mut self, carried: Vec<Pair<'a>>) -> Result<Option<Chunk<'a>>, Error> {
        let (mut chunk, mut any) = (Chunk { pairs: carried, cells: 0, unfinished: None, bytes: 0 }, false);
        let most_pairs = chunk.pairs.len() + costs::CHUNK_PAIRS;
        while chunk.unfinished.is_none() && chunk.pairs.len() < most_pairs && chunk.bytes <= self.memory / 2 {
            if self.pending.is_empty() {
                self.read_searches()?;
            }
            if self.pending.front().is_some_and(|search| matches!(search.seeding, Seeding::Due(_))) {
                self.look_up();
            }
            let Some(mut search) = self.pending.pop_front() else { break };
            any = true;
            match std::mem::replace(&mut search.seeding, Seeding::Scan) {
                Seeding::Done(proposal) if proposal.complete => self.add_candidates(&search, proposal, &mut chunk),
                seeding => {
                    search.seeding = seeding;
                    // A search that has begun may overfill its chunk, which is better than a split.
                    self.add_every_target(&mut search, most_pairs + costs::CHUNK_PAIRS, &mut chunk);
                    if !search.ranges.is_empty() {
                        chunk.unfinished = Some(search.number);
                        self.pending.push_front(search);
                    }
                }
            }
        }
        Ok(any.then_some(chunk))
    }

    fn read_searches(&mut self) -> Result<(), Error> {
        self.ranges.clear();
        while self.pending.len() < costs::QUERIES_AT_ONCE && self.ranges.len() < costs::CHUNK_PAIRS {
            let Some(query) = self.searches.peek().map(|search| search.query) else { break };
            let first = self.ranges.len();
            while let Some(Search { targets, .. }) = self.searches.next_if(|search| search.query == query) {
                self.check(query, targets.clone())?;
                match self.ranges[first..].last_mut() {
                    _ if targets.is_empty() => {}
                    Some(last) if last.end == targets.start => last.end = targets.end,
                    _ => self.ranges.push(targets),
                }
            }
            let (letters, ranges) = (self.queries.get(query, Strand::Forward), first..self.ranges.len());
            let threshold = self.selection.threshold(self.planner, letters);
            let seeding = match self.scan_cycles(letters.len(), &self.ranges[ranges.clone()], threshold) {
                Ok(cycles) => Seeding::Due(cycles),
                Err(reason) => self.decline(reason),
            };
            self.pending.push_back(Pending {
                number: self.searches_read,
                query,
                ranges,
                places_made: 0,
                threshold,
                seeding,
            });
            self.searches_read += 1;
        }
        Ok(())
    }

    #[inline]
    fn check(&mut self, query: usize, targets: Range<usize>) -> Result<(), Error> {
        if query >= self.queries.len() || targets.end > self.targets.len() {
            let pair = (query, targets.end.saturating_sub(1));
            return Err(Error::Unsupported(format!("the pair {pair:?} names a sequence that is not there")));
        }
        let (planner, m, traced) =
            (self.planner, self.queries.get(query, Strand::Forward).len(), self.selection.traces());
        // Without a band, the need only grows with the lengths.
        if Some(m) > self.fitting
            && planner.band.is_none()
            && planner.check_memory([0; 2], m, self.targets.longest(), traced).is_ok()
        {
            self.fitting = Some(m);
        }
        if Some(m) <= self.fitting {
            return Ok(());
        }
        targets.into_iter().try_for_each(|target| {
            planner.check_memory([query, target], m, self.targets.sequence(target).len(), traced)
        })
    }

    fn decline(&self, reason: &'static str) -> Seeding {
        self.planner.ledger.decline(Method::Seeds, reason);
        Seeding::Scan
    }

    /// The number of the targets in some ranges, and of their letters.
    #[inline]
    fn size(&self, ranges: &[Range<usize>]) -> (usize, usize) {
        let add = |(count, letters), range: &Range<usize>| {
            (count + range.len(), letters + self.targets.positions(range.clone()).len())
        };
        ranges.iter().fold((0, 0), add)
    }

    /// The cycles of a search's full scan, or why seeds are not worth a try.
    #[inline]
    fn scan_cycles(&self, m: usize, ranges: &[Range<usize>], threshold: Option<i64>) -> Result<f64, &'static str> {
        let (planner, (count, letters)) = (self.planner, self.size(ranges));
        Seeder::unsupported(planner).map_or(Ok(()), Err)?;
        if letters == 0 || !ranges.is_sorted_by(|a, b| a.end <= b.start) {
            return Err("the query's targets are empty or out of order");
        }
        let long_targets = planner.aligns_inside_targets() && letters / count >= costs::LONG_TARGET * m;
        let selective = threshold.is_some() || self.selection.top.is_some_and(|top| top < count) || long_targets;
        let dense = letters >= self.targets.positions(0..self.targets.len()).len() / costs::SPARSEST_TARGETS;
        if !planner.policy.chooses(Method::Seeds, selective && dense) {
            return Err(if selective {
                "the query meets few of the targets"
            } else {
                "there is no threshold and no top"
            });
        }
        let one_strand = m as f64 * letters as f64 * costs::SCANNED_CELL + count as f64 * costs::SCANNED_PAIR;
        Ok(one_strand * self.selection.strands.list().len() as f64)
    }

    /// Looks up the searches that are due, from the first on, for as long as their windows fit the memory.
    fn look_up(&mut self) {
        let (planner, ranges, spares) = (self.planner, &self.ranges, &self.spare_workspaces);
        let new_seeder = || Seeder::new(planner, self.selection, (self.queries, self.targets), self.memory);
        let due = self.pending.iter().enumerate().filter_map(|(at, search)| {
            let Seeding::Due(scan) = search.seeding else { return None };
            Some((
                at,
                Question {
                    query: search.query,
                    ranges: &ranges[search.ranges.clone()],
                    threshold: search.threshold,
                    scan,
                },
            ))
        });
        let (places, questions): (Vec<usize>, Vec<Question>) = due.unzip();
        let with_workspace = |work: &mut dyn FnMut(&mut Workspace)| {
            let lock = || spares.lock().unwrap_or_else(PoisonError::into_inner);
            let mut space = lock().pop().unwrap_or_default();
            work(&mut space);
            lock().push(space);
        };
        let mut seeder = self.seeder.get_or_init(new_seeder).as_ref().map_err(|reason| *reason);
        with_workspace(&mut |space| {
            if seeder.is_ok_and(|seeder| !seeder.has_index(&questions, space)) {
                seeder = Err("an index would not repay its cost");
            }
        });
        let (bytes, memory) = (AtomicUsize::new(0), self.memory);
        let answer = |(share, questions): (usize, &[Question])| {
            let mut answers = Vec::with_capacity(questions.len());
            with_workspace(&mut |space| {
                planner.ledger.time(Method::Seeds, 0, || {
                    // The first is always answered, so that the batch moves on.
                    while answers.len() < questions.len()
                        && (share + answers.len() == 0 || bytes.load(Ordering::Relaxed) < memory)
                    {
                        let answer = seeder.and_then(|seeder| seeder.propose(&questions[answers.len()], space));
                        let windows =
                            answer.iter().flat_map(|it| &it.candidates).map(|it| it.windows.len()).sum::<usize>();
                        bytes.fetch_add(windows * WINDOW_BYTES, Ordering::Relaxed);
                        answers.push(answer);
                    }
                });
            });
            answers
        };
        let share = questions.len().div_ceil(2 * rayon::current_num_threads());
        let answers: Vec<_> = match rayon::current_num_threads() {
            1 => questions.chunks(share).enumerate().map(answer).collect(),
            _ => questions.par_chunks(share).enumerate().map(answer).collect(),
        };
        for (&at, answer) in places.chunks(share).zip(answers).flat_map(|(places, answers)| places.iter().zip(answers))
        {
            self.pending[at].seeding = match answer {
                Ok(mut proposal) => {
                    if !proposal.complete {
                        planner.ledger.decline(Method::Seeds, "they prove too little, so some targets may need a scan");
                    }
                    proposal.candidates.reverse();
                    Seeding::Done(proposal)
                }
                Err(reason) => self.decline(reason),
            };
        }
    }

    fn add_candidates(&self, search: &Pending, proposal: Proposal, chunk: &mut Chunk<'a>) {
        let (count, letters) = self.size(&self.ranges[search.ranges.clone()]);
        let (m, strands) = (self.queries.get(search.query, Strand::Forward).len(), self.selection.strands.list().len());
        chunk.cells = chunk.cells.saturating_add((m as u64 * strands as u64).saturating_mul(letters as u64));
        self.planner.ledger.count([(Method::Seeds.into(), (count * strands - proposal.candidates.len()) as u64)]);
        for candidate in proposal.candidates.into_iter().rev() {
            // The ranges rise, so a target's number will do for its place.
            let (place, strand) = (candidate.target, candidate.strand);
            self.add_pair(
                search,
                (place, candidate.target, strand),
                Some((proposal.elsewhere, Some(candidate))),
                chunk,
            );
        }
    }

    fn add_every_target(&mut self, search: &mut Pending, most_pairs: usize, chunk: &mut Chunk<'a>) {
        let (planner, strands) = (self.planner, self.selection.strands.list());
        let (query, mut too_short) = (self.queries.get(search.query, Strand::Forward), 0);
        while !search.ranges.is_empty()
            && (!self.splits_searches || chunk.pairs.len() < most_pairs && chunk.bytes <= self.memory)
        {
            let range = &mut self.ranges[search.ranges.start];
            let (target, place) = (range.start, search.places_made);
            range.start += 1;
            search.ranges.start += usize::from(range.start == range.end);
            search.places_made += 1;
            let letters = self.targets.sequence(target);
            chunk.cells = chunk.cells.saturating_add((query.len() * strands.len()) as u64 * letters.len() as u64);
            let falls_short = |threshold: i64| {
                planner.lengths_bound(query, letters) && planner.problem(query, letters).highest_score() < threshold
            };
            let ruled_out = search.threshold.is_some_and(falls_short);
            for &strand in strands {
                let seeded = match &mut search.seeding {
                    Seeding::Done(it) => Some((
                        it.elsewhere,
                        it.candidates.pop_if(|next| (next.target, next.strand) == (target, strand)),
                    )),
                    Seeding::Scan | Seeding::Due(_) => None,
                };
                match ruled_out {
                    true => too_short += 1,
                    false => self.add_pair(search, (place, target, strand), seeded, chunk),
                }
            }
        }
        planner.ledger.count([(Route::default(), too_short)]);
    }

    /// `seeded` has the most that an alignment outside the windows scores, and the pair's windows if it has any.
    #[inline]
    fn add_pair(
        &self,
        search: &Pending,
        (place, target, strand): (usize, usize, Strand),
        seeded: Option<(i64, Option<Candidate>)>,
        chunk: &mut Chunk<'a>,
    ) {
        let id = PairId { search: search.number, place, query: search.query, target, strand };
        let (query, target) = (self.queries.get(id.query, strand), self.targets.sequence(target));
        let mut pair = Pair::open(id, query, target, search.threshold, Bounds::default());
        let mut tasks = 1 + target.len() / costs::SHORTEST_PIECE;
        if let Some((elsewhere, candidate)) = seeded {
            let mut bounds = Bounds { at_least: None, at_most: Some(elsewhere) };
            if let Some(Candidate { windows, .. }) = candidate {
                for window in &windows {
                    bounds.at_least = bounds.at_least.max(window.bounds.at_least);
                    bounds.at_most = bounds.at_most.max(window.bounds.at_most);
                }
                tasks = if Some(elsewhere) < search.threshold.max(bounds.at_least) {
                    windows.len()
                } else {
                    tasks + windows.len()
                };
                pair.windows = Some(Windows { list: windows, elsewhere });
            }
            pair.route.add(Method::Seeds);
            pair.tighten(bounds);
        }
        let traced = self.selection.traces() && self.selection.top_by_score().is_none();
        chunk.bytes += tasks * PAIR_BYTES + if traced { query.len() * CIGAR_BYTES } else { 0 };
        chunk.pairs.push(pair);
    }
}
