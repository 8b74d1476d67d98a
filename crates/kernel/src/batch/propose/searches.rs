//! Reads a caller's searches a few at a time, and checks that they can be done.

use std::{collections::VecDeque, iter::Peekable, ops::Range};

use crate::{
    batch::{
        distances::{Measured, RuledOut},
        inputs::Inputs,
        seeder::Proposal,
    },
    costs,
    tasks::memory::check_memory,
    values::{error::Error, strand::Strand},
};

/// A query and some of its targets. Neighbours that have the same query are one search.
pub(crate) struct Search {
    pub(crate) query: usize,
    pub(crate) targets: Range<usize>,
}

/// A search that has been read.
pub(super) struct Pending {
    pub(super) number: usize,
    pub(super) query: usize,
    /// Its part of [`Queue::ranges`] that has no pairs yet.
    pub(super) ranges: Range<usize>,
    pub(super) targets_paired: usize,
    pub(super) threshold: Option<i64>,
    pub(super) shortlist: Shortlist,
}

/// Which of a search's targets need a pair. Lists are in reverse order, and lose each entry as its pair is made.
pub(super) enum Shortlist {
    /// It is yet to be looked for. Seeds are worth a try if it has the cycles that they must beat.
    Due {
        scan: Option<f64>,
        by_bit_lanes: bool,
    },
    Seeded(Proposal),
    Measured {
        list: Vec<Measured>,
        ruled_out: RuledOut,
    },
    Every,
}

pub(super) struct Queue<'s> {
    searches: Peekable<&'s mut dyn Iterator<Item = Search>>,
    pub(super) pending: VecDeque<Pending>,
    /// The targets of the pending searches. None is empty.
    pub(super) ranges: Vec<Range<usize>>,
    read: usize,
    /// A query this long is known to fit the memory bound against every target.
    fitting: Option<usize>,
}

impl<'s> Queue<'s> {
    pub(super) fn new(searches: &'s mut dyn Iterator<Item = Search>) -> Self {
        Self {
            searches: searches.peekable(),
            pending: VecDeque::new(),
            ranges: Vec::new(),
            read: 0,
            fitting: None,
        }
    }

    /// At least so many have not been read.
    pub(super) fn searches_left(&self) -> usize {
        self.searches.size_hint().0
    }

    /// Reads on, once nothing is pending. `assess` takes a query, its targets and its threshold.
    pub(super) fn refill(
        &mut self,
        inputs: &Inputs,
        assess: impl Fn(&[u8], &[Range<usize>], Option<i64>) -> Shortlist,
    ) -> Result<(), Error> {
        self.ranges.clear();
        while self.pending.len() < costs::QUERIES_AT_ONCE && self.ranges.len() < costs::CHUNK_PAIRS
        {
            let Some(query) = self.searches.peek().map(|search| search.query) else {
                break;
            };
            let first = self.ranges.len();
            while let Some(Search { targets, .. }) =
                self.searches.next_if(|search| search.query == query)
            {
                self.check(inputs, query, targets.clone())?;
                match self.ranges[first..].last_mut() {
                    _ if targets.is_empty() => {}
                    Some(last) if last.end == targets.start => last.end = targets.end,
                    _ => self.ranges.push(targets),
                }
            }
            let letters = inputs.queries.get(query, Strand::Forward);
            let ranges = first..self.ranges.len();
            let threshold = inputs.threshold(query);
            let shortlist = assess(letters, &self.ranges[first..], threshold);
            self.pending.push_back(Pending {
                number: self.read,
                query,
                ranges,
                targets_paired: 0,
                threshold,
                shortlist,
            });
            self.read += 1;
        }
        Ok(())
    }

    #[inline]
    fn check(
        &mut self,
        inputs: &Inputs,
        query: usize,
        mut some: Range<usize>,
    ) -> Result<(), Error> {
        let Inputs {
            planner,
            selection,
            queries,
            targets,
            ..
        } = inputs;
        if query >= queries.len() || some.end > targets.len() {
            let pair = (query, some.end.saturating_sub(1));
            return Err(Error::Unsupported(format!(
                "the pair {pair:?} names a sequence that is not there"
            )));
        }
        let m = queries.get(query, Strand::Forward).len();
        let fits = |target: usize, n: usize| {
            check_memory(planner, [query, target], m, n, selection.traces())
        };
        // Without a band, the need only grows with the lengths.
        if Some(m) > self.fitting && planner.band.is_none() && fits(0, targets.longest()).is_ok() {
            self.fitting = Some(m);
        }
        if Some(m) <= self.fitting {
            Ok(())
        } else {
            some.try_for_each(|target| fits(target, targets.sequence(target).len()))
        }
    }
}
