//! Approximate occurrences: which ends to report, and their alignments.
//!
//! ```text
//! recode -> scan (propose, then decide) -> plateaus -> trace
//! ```

mod circles;
mod plateaus;
mod propose;
mod recode;
mod scan;
mod trace;

pub(crate) use self::{
    circles::{find_on_circles, unrolled},
    plateaus::{Gaps, Plateau},
    recode::Recoded,
    trace::trace_occurrences,
};
use self::{plateaus::Reducer, scan::Scan};
use crate::{tasks::planner::Planner, values::report::Report};

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) limit: Option<usize>,
    pub(crate) report: Report,
    pub(crate) gaps: Gaps,
}

impl Wanted {
    /// Whether each end is reported, and not only the valleys.
    pub(crate) fn every_end(self) -> bool {
        self.report == Report::Ends || self.gaps == Gaps::None
    }
}

/// The plateaus to report, in no order. `patterns` holds `distinct` patterns on one strand, and then perhaps on the other.
pub(crate) fn find(
    planner: &Planner,
    patterns: &[&[u8]],
    distinct: usize,
    texts: &[&[u8]],
    wanted: Wanted,
) -> Vec<Plateau> {
    let best_only = wanted.report == Report::Best;
    let reducer = Reducer {
        valleys_only: !wanted.every_end(),
        best_only,
    };
    let scan = Scan::new(planner, patterns, texts, reducer, wanted.gaps);
    let limit = |pattern: usize| {
        wanted
            .limit
            .unwrap_or(usize::MAX)
            .min(patterns[pattern].len())
    };
    // A good occurrence is found fast. Only where there is none must the whole text be scored.
    let first_limit = |pattern: usize| match best_only
        && !propose::filter_pays(patterns[pattern].len(), limit(pattern))
    {
        true => limit(pattern).min(patterns[pattern].len().min(100) / 4),
        false => limit(pattern),
    };
    let mut found = scan.plateaus(
        &Vec::from_iter((0..patterns.len()).map(|it| (it, first_limit(it)))),
        &|_, _| true,
    );
    if !best_only {
        return found;
    }
    let contest = |found: &Plateau| (found.pattern % distinct, found.text);
    let mut settled: Vec<_> = found.iter().map(contest).collect();
    settled.sort_unstable();
    settled.dedup();
    let settled_texts = |pattern: usize| {
        settled.partition_point(|it| it.0 <= pattern % distinct)
            - settled.partition_point(|it| it.0 < pattern % distinct)
    };
    let open = (0..patterns.len())
        .filter(|&it| limit(it) > first_limit(it) && settled_texts(it) < texts.len());
    let is_open =
        |text: usize, pattern: usize| settled.binary_search(&(pattern % distinct, text)).is_err();
    found.extend(scan.plateaus(&Vec::from_iter(open.map(|it| (it, limit(it)))), &is_open));
    found.sort_unstable_by_key(|found| (contest(found), found.distance));
    let contests = found.chunk_by(|a, b| contest(a) == contest(b));
    contests
        .flat_map(|all| {
            all.iter()
                .take_while(|found| found.distance == all[0].distance)
        })
        .copied()
        .collect()
}
