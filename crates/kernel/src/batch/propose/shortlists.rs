//! Shortens a search's list of targets before any pair is made: by seeds, or else by the bit lanes.

use std::{
    cell::OnceCell,
    ops::Range,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use rayon::prelude::*;

use super::searches::{Pending, Queue, Shortlist};
use crate::{
    batch::{
        distances::Distances,
        inputs::Inputs,
        seeder::{Budgets, Proposal, Question, Seeder, WINDOW_BYTES, Workspace},
    },
    costs,
    decline::Decline,
    route::Method,
    values::strand::Strand,
};

pub(super) struct Shortlister<'a> {
    inputs: Inputs<'a>,
    budgets: OnceCell<Result<Budgets<'a>, Decline>>,
    distances: Option<Distances<'a>>,
    workspaces: Workspaces,
    /// Bytes for the shortlists that wait for a chunk.
    memory: usize,
}

/// Those that no thread is using.
#[derive(Default)]
struct Workspaces(Mutex<Vec<Workspace>>);

impl Workspaces {
    fn with<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let spares = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut space = spares().pop().unwrap_or_default();
        let result = work(&mut space);
        spares().push(space);
        result
    }
}

impl<'a> Shortlister<'a> {
    pub(super) fn new(inputs: Inputs<'a>, memory: usize) -> Self {
        Self {
            inputs,
            budgets: OnceCell::new(),
            distances: Distances::new(
                inputs.planner,
                inputs.selection,
                inputs.queries,
                inputs.targets,
            ),
            workspaces: Workspaces::default(),
            memory,
        }
    }

    /// Which methods are worth a try on a search.
    #[inline]
    pub(super) fn assess(
        &self,
        query: &[u8],
        ranges: &[Range<usize>],
        threshold: Option<i64>,
    ) -> Shortlist {
        let (count, letters) = self.inputs.size(ranges);
        if letters == 0 || !ranges.is_sorted_by(|a, b| a.end <= b.start) {
            return Shortlist::Every;
        }
        let in_bit_lanes = self
            .distances
            .and_then(|distances| distances.cycles(query, (count, letters), threshold));
        let scan = match self.against_seeds(query.len(), count, letters, threshold) {
            None => {
                let cells = query.len() as f64 * letters as f64;
                let in_pairs = cells * costs::SCANNED_CELL + count as f64 * costs::SCANNED_PAIR;
                let strands = self.inputs.selection.strands.list().len();
                Some(in_bit_lanes.unwrap_or(in_pairs) * strands as f64)
            }
            Some(reason) => {
                self.inputs.planner.ledger.decline(Method::Seeds, reason);
                None
            }
        };
        let by_bit_lanes = in_bit_lanes.is_some();
        if scan.is_some() || by_bit_lanes {
            Shortlist::Due { scan, by_bit_lanes }
        } else {
            Shortlist::Every
        }
    }

    /// Why seeds are not worth a try on `count` targets with so many letters, if they are not.
    #[inline]
    fn against_seeds(
        &self,
        m: usize,
        count: usize,
        letters: usize,
        threshold: Option<i64>,
    ) -> Option<Decline> {
        let Inputs {
            planner,
            selection,
            targets,
            ..
        } = &self.inputs;
        let long_targets =
            planner.aligns_inside_targets() && letters >= count * costs::LONG_TARGET * m;
        let drops_targets = selection.top.is_some_and(|top| top < count);
        let selective = threshold.is_some() || drops_targets || long_targets;
        let all_letters = targets.positions(0..targets.len()).len();
        let dense = letters >= all_letters / costs::SPARSEST_TARGETS;
        let is_chosen = planner.policy.chooses(Method::Seeds, selective && dense);
        let reason = if selective {
            Decline::FewTargetsMet
        } else {
            Decline::Unselective
        };
        Budgets::unsupported(planner).or((!is_chosen).then_some(reason))
    }

    /// Makes the shortlists that are due, from the first on, for as long as they fit the memory.
    pub(super) fn make_due(&self, queue: &mut Queue) {
        let maker = Maker {
            inputs: self.inputs,
            seeder: self.seeder_for(queue),
            distances: self.distances,
            ranges: &queue.ranges,
            first: queue.pending[0].number,
            memory: self.memory,
            bytes: AtomicUsize::new(0),
        };
        let workspaces = &self.workspaces;
        let make_all =
            |searches: &mut [Pending]| workspaces.with(|space| maker.make_all(searches, space));
        let pending = queue.pending.make_contiguous();
        match rayon::current_num_threads() {
            1 => make_all(pending),
            threads => pending
                .par_chunks_mut(pending.len().div_ceil(2 * threads))
                .for_each(make_all),
        }
    }

    fn seeder_for(&self, queue: &Queue) -> Result<Seeder<'_>, Decline> {
        let questions = queue
            .pending
            .iter()
            .filter_map(|search| question(search, &queue.ranges));
        let questions = Vec::from_iter(questions);
        if questions.is_empty() {
            return Err(Decline::IndexUnrepaid);
        }
        let budgets = self
            .budgets
            .get_or_init(|| Budgets::new(self.inputs, self.memory));
        let budgets = budgets.as_ref().map_err(|reason| *reason)?;
        self.workspaces
            .with(|space| Seeder::new(budgets, &questions, space))
    }
}

fn question<'r>(search: &Pending, ranges: &'r [Range<usize>]) -> Option<Question<'r>> {
    let Shortlist::Due {
        scan: Some(scan), ..
    } = search.shortlist
    else {
        return None;
    };
    Some(Question {
        query: search.query,
        ranges: &ranges[search.ranges.clone()],
        threshold: search.threshold,
        scan,
    })
}

/// What the threads share.
struct Maker<'m> {
    inputs: Inputs<'m>,
    seeder: Result<Seeder<'m>, Decline>,
    distances: Option<Distances<'m>>,
    ranges: &'m [Range<usize>],
    /// The number of the first search. Its shortlist is always made, so that the batch moves on.
    first: usize,
    memory: usize,
    /// Those of the shortlists so far.
    bytes: AtomicUsize,
}

impl Maker<'_> {
    fn make_all(&self, searches: &mut [Pending], space: &mut Workspace) {
        for at in 0..searches.len() {
            if searches[at].number != self.first
                && self.bytes.load(Ordering::Relaxed) >= self.memory
            {
                break;
            }
            if let Ok(seeder) = &self.seeder
                && let Some(ahead) = searches.get(at + costs::PREFETCHED_QUERIES)
                && let Some(question) = question(ahead, self.ranges)
            {
                seeder.prefetch(&question, space);
            }
            let search = &mut searches[at];
            if let Shortlist::Due { by_bit_lanes, .. } = search.shortlist {
                search.shortlist = self.make(search, by_bit_lanes, space);
            }
        }
    }

    fn make(&self, search: &Pending, by_bit_lanes: bool, space: &mut Workspace) -> Shortlist {
        let distances = self.distances.filter(|_| by_bit_lanes);
        match (self.propose(search, space), distances) {
            (Some(mut proposal), _) if proposal.complete || distances.is_none() => {
                proposal.candidates.reverse();
                let windows: usize = proposal.candidates.iter().map(|it| it.windows.len()).sum();
                self.bytes
                    .fetch_add(windows * WINDOW_BYTES, Ordering::Relaxed);
                Shortlist::Seeded(proposal)
            }
            (_, Some(distances)) => self.measure(search, distances),
            _ => Shortlist::Every,
        }
    }

    #[inline]
    fn propose(&self, search: &Pending, space: &mut Workspace) -> Option<Proposal> {
        let ledger = &self.inputs.planner.ledger;
        let question = question(search, self.ranges)?;
        let proposed = ledger.time(Method::Seeds, 0, || self.seeder?.propose(&question, space));
        match &proposed {
            Err(reason) => ledger.decline(Method::Seeds, *reason),
            Ok(proposal) if !proposal.complete => {
                ledger.decline(Method::Seeds, Decline::PartialProof)
            }
            Ok(_) => {}
        }
        proposed.ok()
    }

    fn measure(&self, search: &Pending, distances: Distances) -> Shortlist {
        let ranges = &self.ranges[search.ranges.clone()];
        let (_, letters) = self.inputs.size(ranges);
        let cells = self.inputs.queries.get(search.query, Strand::Forward).len() * letters;
        let measure = || distances.measure(search.query, ranges, search.threshold);
        let (mut list, ruled_out) =
            self.inputs
                .planner
                .ledger
                .time(Method::BitLanes, cells as u64, measure);
        list.reverse();
        self.bytes.fetch_add(size_of_val(&*list), Ordering::Relaxed);
        Shortlist::Measured { list, ruled_out }
    }
}
