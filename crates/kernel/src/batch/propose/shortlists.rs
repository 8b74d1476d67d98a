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
        seeder::{Question, Seeder, WINDOW_BYTES, Workspace},
    },
    costs,
    decline::Decline,
    route::Method,
    values::alignment::Strand,
};

pub(super) struct Shortlister<'a> {
    inputs: Inputs<'a>,
    seeder: OnceCell<Result<Seeder<'a>, Decline>>,
    distances: Option<Distances<'a>>,
    spare_workspaces: Mutex<Vec<Workspace>>,
    /// Bytes for the shortlists that wait for a chunk.
    memory: usize,
}

impl<'a> Shortlister<'a> {
    pub(super) fn new(inputs: Inputs<'a>, memory: usize) -> Self {
        let distances = Distances::new(
            inputs.planner,
            inputs.selection,
            inputs.queries,
            inputs.targets,
        );
        Self {
            inputs,
            seeder: OnceCell::new(),
            distances,
            spare_workspaces: Mutex::default(),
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
        let inputs = &self.inputs;
        let (count, letters) = self.inputs.size(ranges);
        if letters == 0 || !ranges.is_sorted_by(|a, b| a.end <= b.start) {
            return Shortlist::Every;
        }
        let in_bit_lanes = self
            .distances
            .and_then(|distances| distances.cycles(query, (count, letters), threshold));
        let in_pairs = || {
            query.len() as f64 * letters as f64 * costs::SCANNED_CELL
                + count as f64 * costs::SCANNED_PAIR
        };
        let scan = match self.against_seeds(query.len(), (count, letters), threshold) {
            None => Some(
                in_bit_lanes.unwrap_or_else(in_pairs)
                    * inputs.selection.strands.list().len() as f64,
            ),
            Some(reason) => {
                inputs.planner.ledger.decline(Method::Seeds, reason);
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

    /// Why seeds are not worth a try, if they are not.
    #[inline]
    fn against_seeds(
        &self,
        m: usize,
        (count, letters): (usize, usize),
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
        let selective =
            threshold.is_some() || selection.top.is_some_and(|top| top < count) || long_targets;
        let dense = letters >= targets.positions(0..targets.len()).len() / costs::SPARSEST_TARGETS;
        let reason = if selective {
            Decline::FewTargetsMet
        } else {
            Decline::Unselective
        };
        Seeder::unsupported(planner)
            .or((!planner.policy.chooses(Method::Seeds, selective && dense)).then_some(reason))
    }

    /// Makes the shortlists that are due, from the first on, for as long as they fit the memory.
    pub(super) fn make_due(&self, queue: &mut Queue) {
        let inputs = self.inputs;
        let ranges = &queue.ranges;
        let spares = &self.spare_workspaces;
        let with_workspace = |work: &mut dyn FnMut(&mut Workspace)| {
            let lock = || spares.lock().unwrap_or_else(PoisonError::into_inner);
            let mut space = lock().pop().unwrap_or_default();
            work(&mut space);
            lock().push(space);
        };
        let questions: Vec<Question> = queue
            .pending
            .iter()
            .filter_map(|search| question(search, ranges))
            .collect();
        let mut seeder = Err(Decline::IndexUnrepaid);
        if !questions.is_empty() {
            let new = || {
                Seeder::new(
                    inputs.planner,
                    inputs.selection,
                    (inputs.queries, inputs.targets),
                    self.memory,
                )
            };
            match self.seeder.get_or_init(new) {
                Ok(it) => with_workspace(&mut |space| {
                    seeder = it.indexed(&questions, space).map_or(seeder, Ok)
                }),
                Err(reason) => seeder = Err(*reason),
            }
        }
        let maker = Maker {
            inputs,
            seeder,
            distances: self.distances,
            ranges,
        };
        let bytes = AtomicUsize::new(0);
        let first = queue.pending[0].number;
        let memory = self.memory;
        let make_all = |searches: &mut [Pending]| {
            with_workspace(&mut |space| {
                for at in 0..searches.len() {
                    // The first is always made, so that the batch moves on.
                    if searches[at].number != first && bytes.load(Ordering::Relaxed) >= memory {
                        break;
                    }
                    maker.prefetch(&searches[at..], space);
                    bytes.fetch_add(maker.make(&mut searches[at], space), Ordering::Relaxed);
                }
            });
        };
        let pending = queue.pending.make_contiguous();
        let threads = rayon::current_num_threads();
        match threads {
            1 => make_all(pending),
            _ => pending
                .par_chunks_mut(pending.len().div_ceil(2 * threads))
                .for_each(make_all),
        }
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
struct Maker<'m, 'a> {
    inputs: Inputs<'a>,
    seeder: Result<Seeder<'a>, Decline>,
    distances: Option<Distances<'a>>,
    ranges: &'m [Range<usize>],
}

impl Maker<'_, '_> {
    /// Starts the look-ups of searches that are a few places ahead.
    #[inline]
    fn prefetch(&self, searches: &[Pending], space: &mut Workspace) {
        if let (Ok(seeder), Some(ahead)) = (&self.seeder, searches.get(costs::PREFETCHED_QUERIES)) {
            question(ahead, self.ranges).inspect(|question| seeder.prefetch(question, space));
        }
    }

    /// Returns the bytes of the shortlist.
    fn make(&self, search: &mut Pending, space: &mut Workspace) -> usize {
        let Shortlist::Due { by_bit_lanes, .. } = search.shortlist else {
            return 0;
        };
        let ledger = &self.inputs.planner.ledger;
        let propose = |question| {
            ledger.time(Method::Seeds, 0, || {
                self.seeder
                    .as_ref()
                    .map_err(|reason| *reason)?
                    .propose(&question, space)
            })
        };
        let proposal = question(search, self.ranges)
            .map(propose)
            .and_then(|proposed| {
                proposed
                    .inspect_err(|reason| ledger.decline(Method::Seeds, *reason))
                    .ok()
            });
        if proposal.as_ref().is_some_and(|proposal| !proposal.complete) {
            ledger.decline(Method::Seeds, Decline::PartialProof);
        }
        let bytes;
        (search.shortlist, bytes) = match (proposal, self.distances.filter(|_| by_bit_lanes)) {
            (Some(mut proposal), distances) if proposal.complete || distances.is_none() => {
                proposal.candidates.reverse();
                let windows: usize = proposal
                    .candidates
                    .iter()
                    .map(|candidate| candidate.windows.len())
                    .sum();
                (Shortlist::Seeded(proposal), windows * WINDOW_BYTES)
            }
            (_, Some(distances)) => {
                let ranges = &self.ranges[search.ranges.clone()];
                let cells = self.inputs.queries.get(search.query, Strand::Forward).len()
                    * self.inputs.size(ranges).1;
                let (mut measured, ruled_out) = ledger.time(Method::BitLanes, cells as u64, || {
                    distances.measure(search.query, ranges, search.threshold)
                });
                measured.reverse();
                let bytes = size_of_val(&*measured);
                (
                    Shortlist::Measured {
                        list: measured,
                        ruled_out,
                    },
                    bytes,
                )
            }
            _ => (Shortlist::Every, 0),
        };
        bytes
    }
}
