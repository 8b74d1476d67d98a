//! A score that some alignment reaches: that of a path along a chain of hits, with one gap at each change of diagonal.
//!
//! The path is scored from the letters, so a poor chain costs time and never changes a result.

use super::hits::SeedHit;
use crate::{
    chain::{Anchor, Rules, Step},
    costs,
    kernels::diagonal::{Path, best_turn},
    problem::{End, Problem},
    seed_proof::Layout,
};

/// A cell on the path.
#[derive(Clone, Copy)]
struct Waypoint {
    row: usize,
    diagonal: i64,
}

/// The end of the path's best alignment. The hits are of one target, in the order of their diagonals.
pub(crate) fn score(problem: &Problem, layout: Layout, hits: &[SeedHit]) -> End {
    let waypoint = |hit: &SeedHit| Waypoint {
        row: layout.start_of(hit.seed as usize),
        diagonal: hit.diagonal.into(),
    };
    if hits[0].diagonal == hits[hits.len() - 1].diagonal {
        return follow(problem, &[waypoint(&hits[0])]);
    }
    follow(
        problem,
        &best_chain(problem, layout.length, hits.iter().map(waypoint)),
    )
}

/// The rising chain with the most seeds of this length for its gaps.
fn best_chain(
    problem: &Problem,
    length: usize,
    seeds: impl Iterator<Item = Waypoint>,
) -> Vec<Waypoint> {
    let gaps = &problem.model.gaps;
    let worth = length as i64 * problem.model.best.max(gaps.cost(1));
    let worth = i32::try_from(worth).unwrap_or(i32::MAX);
    let anchor = |seed: Waypoint| {
        Anchor::new(
            seed.row,
            (seed.row as i64 + seed.diagonal) as usize,
            length,
            worth,
        )
    };
    let mut anchors = Vec::from_iter(seeds.map(anchor));
    anchors.sort_unstable_by_key(|anchor| (anchor.column, anchor.row));
    let rules = Rules {
        look_back: costs::PATH_LOOK_BACK,
        cost: |step: Step| Some(gaps.cost(step.drift as usize)),
    };
    let best = rules
        .chains(&anchors, 0)
        .next()
        .expect("a cluster has a hit");
    let waypoint = |anchor: &Anchor| Waypoint {
        row: anchor.row as usize,
        diagonal: anchor.diagonal(),
    };
    best.anchors.iter().map(waypoint).collect()
}

fn follow(problem: &Problem, chain: &[Waypoint]) -> End {
    let (m, n) = (problem.m(), problem.n());
    let free = problem.free;
    let first_corner = (!free.query_start && !free.target_start).then_some(Waypoint {
        row: 0,
        diagonal: 0,
    });
    let last_corner = (!free.query_end && !free.target_end).then_some(Waypoint {
        row: m,
        diagonal: n as i64 - m as i64,
    });
    let mut last = first_corner.unwrap_or(chain[0]);
    let first_row = (-last.diagonal).max(0) as usize;
    let first_column = last.diagonal.max(0) as usize;
    let mut path = Path::from_border(problem, first_row, first_column);
    for next in chain.iter().copied().chain(last_corner) {
        if next.diagonal != last.diagonal {
            let inserted = (last.diagonal - next.diagonal).max(0) as usize;
            let deleted = (next.diagonal - last.diagonal).max(0) as usize;
            let turn = best_turn(
                problem,
                last.row..next.row - inserted,
                last.diagonal,
                next.diagonal,
            );
            path.pair_until(turn);
            path.gap(inserted, deleted);
        }
        last = next;
    }
    path.pair_until(m.min((n as i64 - last.diagonal) as usize));
    if problem.ends_anywhere {
        return path.peak;
    }
    let rows_left = if free.query_end { 0 } else { m - path.tip.i };
    let columns_left = if free.target_end { 0 } else { n - path.tip.j };
    path.gap(rows_left, columns_left);
    path.tip
}
