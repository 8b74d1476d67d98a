//! A search that skips what no seed speaks for. It may miss a hit, but each that it gives is a true alignment.
//!
//! | Module | Job |
//! |---|---|
//! | `words` | the letters' classes, and the spaced words that are made of them |
//! | `table` | where each word is in the queries, which are the smaller side |
//! | `scan` | streams the targets past that table, and keeps the hits whose diagonal looks related |
//! | `places` | for DNA, translated or not: chains those, and aligns around each chain |
//! | `limits` | the numbers that shape the result |
//!
//! Two proteins are aligned whole, by the exact pipeline. Whether a pair or a place is found depends on its own letters
//! alone, and never on the other queries or targets, so shards and blocks give the same hits.

mod limits;
mod places;
mod scan;
mod table;
mod words;

use self::{
    scan::{Lead, Scan},
    words::Kind,
};
use crate::{
    batch::{inputs::Inputs, pair::PairId, pipeline::Pipeline, propose::Search},
    costs,
    route::Method,
    values::{error::Error, frames::View, hit::Hit, reads::Effort, strand::Strand},
};

/// A query or a target, in one view.
#[derive(Clone, Copy)]
struct Viewed<'a> {
    number: usize,
    view: View,
    letters: &'a [u8],
}

/// The sequences of some searches, in each view that is wanted.
struct Sides<'a> {
    queries: Vec<Viewed<'a>>,
    targets: Vec<Viewed<'a>>,
}

const AS_GIVEN: View = View {
    strand: Strand::Forward,
    shift: 0,
};

impl<'a> Sides<'a> {
    fn new(inputs: &Inputs<'a>, searches: &[Search]) -> Self {
        let views = |is_viewed: bool| match is_viewed {
            true => Vec::from_iter(inputs.selection.views()),
            false => vec![AS_GIVEN],
        };
        let are_targets_viewed = inputs.targets.frames.is_some();
        let mut numbers = Vec::from_iter(searches.iter().map(|search| search.query));
        numbers.sort_unstable();
        numbers.dedup();
        let first = searches.iter().map(|search| search.targets.start).min();
        let end = searches.iter().map(|search| search.targets.end).max();
        let mut sides = Self {
            queries: Vec::new(),
            targets: Vec::new(),
        };
        let query_views = views(!are_targets_viewed);
        let target_views = views(are_targets_viewed);
        for number in numbers {
            sides.queries.extend(query_views.iter().map(|&view| Viewed {
                number,
                view,
                letters: match &inputs.queries.frames {
                    Some(frames) => frames.get(number, view),
                    None => inputs.queries.get(number, view.strand),
                },
            }));
        }
        for number in first.unwrap_or(0)..end.unwrap_or(0) {
            sides
                .targets
                .extend(target_views.iter().map(|&view| Viewed {
                    number,
                    view,
                    letters: match &inputs.targets.frames {
                        Some(frames) => frames.get(number, view),
                        None => inputs.targets.sequence(number),
                    },
                }));
        }
        sides
    }

    fn pair(&self, lead: &Lead) -> PairId {
        let query = self.queries[lead.query as usize];
        let target = self.targets[lead.target as usize];
        // At most one side has a view of its own.
        PairId {
            search: 0,
            ordinal: 0,
            query: query.number,
            target: target.number,
            view: query.view.max(target.view),
        }
    }
}

/// Gives `emit` the hits in order, some at a time.
pub(crate) fn run_seeded<E: From<Error>>(
    mut pipeline: Pipeline,
    effort: Effort,
    searches: &mut dyn Iterator<Item = Search>,
    emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
) -> Result<(), E> {
    let kind = Kind::of(&pipeline.inputs);
    let Effort::Times(effort) = effort.check()? else {
        let selection = &mut pipeline.inputs.selection;
        let every_place = (kind != Kind::Protein).then_some(limits::MOST_PLACES);
        selection.hits = selection.hits.or(every_place);
        return pipeline.run_any(searches, emit);
    };
    let sieved = Sieved::new(pipeline, searches.collect(), kind, effort)?;
    if kind != Kind::Protein {
        return sieved.emit_places(emit);
    }
    // The scan has reported every cell.
    pipeline.progress = None;
    pipeline.run_any(&mut sieved.shortlist(), emit)
}

/// What the seeds leave of some searches.
struct Sieved<'a> {
    pipeline: Pipeline<'a>,
    searches: Vec<Search>,
    sides: Sides<'a>,
    kind: Kind,
    /// By the numbers of their query and their target.
    leads: Vec<Lead>,
}

impl<'a> Sieved<'a> {
    fn new(
        pipeline: Pipeline<'a>,
        mut searches: Vec<Search>,
        kind: Kind,
        effort: f64,
    ) -> Result<Self, Error> {
        let inputs = &pipeline.inputs;
        let is_missing = |search: &Search| {
            search.query >= inputs.queries.len() || search.targets.end > inputs.targets.len()
        };
        searches.retain(|search| !search.targets.is_empty());
        if searches.iter().any(is_missing) {
            return Err(Error::Unsupported(
                "a search names a sequence that was not given".into(),
            ));
        }
        let sides = Sides::new(inputs, &searches);
        let scan = Scan {
            sides: &sides,
            kind,
            effort,
            isa: inputs.planner.isa,
            progress: pipeline.progress,
        };
        let mut leads = inputs
            .planner
            .ledger
            .time(Method::Seeds, 0, || scan.leads());
        leads.sort_unstable_by_key(|lead| {
            let pair = sides.pair(lead);
            (
                pair.query,
                pair.target,
                pair.view,
                lead.anchor.column,
                lead.anchor.row,
            )
        });
        Ok(Self {
            pipeline,
            searches,
            sides,
            kind,
            leads,
        })
    }

    fn leads_of(&self, search: &Search) -> &[Lead] {
        let before = |target: usize| {
            self.leads.partition_point(|lead| {
                let pair = self.sides.pair(lead);
                (pair.query, pair.target) < (search.query, target)
            })
        };
        &self.leads[before(search.targets.start)..before(search.targets.end)]
    }

    /// Between proteins: a search for each pair that is worth its exact alignment.
    fn shortlist(&self) -> impl Iterator<Item = Search> {
        let leads = self
            .searches
            .iter()
            .flat_map(|search| self.leads_of(search));
        let of_lead = |lead: &Lead| {
            let PairId { query, target, .. } = self.sides.pair(lead);
            Search {
                query,
                targets: target..target + 1,
            }
        };
        leads.map(of_lead)
    }

    /// Gives `emit` the hits of some whole queries at a time, each one's best first.
    fn emit_places<E>(&self, emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>) -> Result<(), E> {
        let mut emit_of = |leads: &[Vec<Lead>]| {
            let mut hits = places::hits(self, leads);
            if self.pipeline.inputs.selection.score_only {
                hits.iter_mut().for_each(|hit| hit.alignment = None);
            }
            emit(hits)
        };
        let mut waiting = Vec::new();
        for of_query in self.searches.chunk_by(|a, b| a.query == b.query) {
            waiting.push(Vec::from_iter(
                of_query
                    .iter()
                    .flat_map(|search| self.leads_of(search))
                    .copied(),
            ));
            if waiting.len() == costs::SEARCHES_AT_ONCE {
                emit_of(&std::mem::take(&mut waiting))?;
            }
        }
        emit_of(&waiting)
    }
}
