//! Each read's optimum in the whole reference, whatever it costs: the pipeline's best hit, its rival, and its mate.

mod mates;
mod rivals;
mod windows;

use crate::{
    batch::{
        pair::Pair,
        pipeline::Pipeline,
        propose::{Chunk, Search},
    },
    tasks::runner::Runner,
    values::{error::Error, hit::Mapping},
};

/// A mapping, and whether another place may score as well.
struct Mapped {
    mapping: Mapping,
    tied: bool,
}

/// Maps every query. With `max_insert` they are pairs of mates, one after the other.
pub(crate) fn map(
    mut pipeline: Pipeline,
    max_insert: Option<usize>,
) -> Result<Vec<Mapping>, Error> {
    let selection = &mut pipeline.inputs.selection;
    selection.rivals = rivals::of_interest(&pipeline.inputs.planner.model);
    // The empty alignment has no place.
    selection.least_units = Some(1);
    let unmapped = |_| Mapped {
        mapping: Mapping {
            hits: Vec::new(),
            quality: 0,
            proper_pair: false,
            scanned: false,
        },
        tied: false,
    };
    let mut reads = Vec::from_iter((0..pipeline.inputs.queries.len()).map(unmapped));
    each_settled_chunk(&pipeline, 0..reads.len(), |runner, pairs| {
        map_chunk(&pipeline, runner, pairs, &mut reads)
    })?;
    if let Some(max_insert) = max_insert {
        pipeline.progress = None;
        mates::pair_mates(&pipeline, &mut reads, max_insert)?;
    }
    Ok(reads.into_iter().map(|read| read.mapping).collect())
}

fn each_settled_chunk<'a>(
    pipeline: &Pipeline<'a>,
    reads: impl Iterator<Item = usize>,
    mut visit: impl FnMut(&Runner<'a>, &mut [Pair<'a>]),
) -> Result<(), Error> {
    let mut searches = reads.map(|query| Search {
        query,
        targets: 0..pipeline.inputs.targets.len(),
    });
    let mut proposer = pipeline.proposer(&mut searches);
    // A rival can be on any record.
    proposer.splits_searches = false;
    while let Some(Chunk {
        mut pairs, cells, ..
    }) = proposer.propose(Vec::new())?
    {
        let runner = pipeline.runner(cells);
        pipeline.settle(&runner, &mut pairs);
        visit(&runner, &mut pairs);
        runner.progress.finish();
    }
    Ok(())
}

fn map_chunk<'a>(
    pipeline: &Pipeline<'a>,
    runner: &Runner<'a>,
    pairs: &mut [Pair<'a>],
    reads: &mut [Mapped],
) {
    let inputs = &pipeline.inputs;
    let scores = Vec::from_iter(pairs.iter().map(Pair::score));
    let winners = pipeline.rank_and_trace(runner, pairs);
    for contest in rivals::contests(inputs, runner, pairs, &scores, &winners) {
        let winner = &pairs[contest.winner];
        let read = &mut reads[winner.id.query];
        read.mapping.quality = contest.quality(inputs, winner.query);
        read.tied = contest.is_tied();
    }
    for pair in pairs.iter().filter(|pair| pair.was_scanned) {
        reads[pair.id.query].mapping.scanned = true;
    }
    inputs
        .planner
        .ledger
        .count(pairs.iter().map(|pair| (pair.route, 1)));
    for winner in winners {
        let winner = &mut pairs[winner];
        reads[winner.id.query]
            .mapping
            .hits
            .push(inputs.take_hit(winner));
    }
}
