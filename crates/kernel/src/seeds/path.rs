//! A score that some alignment reaches: that of a path along a chain of hits, with one gap at each change of diagonal.
//!
//! The path is scored from the letters, so a poor chain costs time and never changes a result.

use super::hits::SeedHit;
use crate::{
    kernels::diagonal::{Path, best_turn},
    problem::{End, Problem},
    seed_proof::Layout,
};

/// Earlier hits that are tried as a hit's predecessor.
const LOOK_BACK: usize = 16;

/// A cell on the path.
#[derive(Clone, Copy)]
struct Anchor {
    row: usize,
    diagonal: i64,
}

impl Anchor {
    fn column(self) -> i64 {
        self.row as i64 + self.diagonal
    }
}

/// The end of the path's best alignment. The hits are of one target, in the order of their diagonals.
pub(crate) fn score(problem: &Problem, layout: Layout, hits: &[SeedHit]) -> End {
    let anchor = |hit: &SeedHit| Anchor {
        row: layout.start_of(hit.seed as usize),
        diagonal: hit.diagonal.into(),
    };
    if hits[0].diagonal == hits[hits.len() - 1].diagonal {
        return follow(problem, &[anchor(&hits[0])]);
    }
    let mut anchors: Vec<Anchor> = hits.iter().map(anchor).collect();
    anchors.sort_unstable_by_key(|anchor| (anchor.row, anchor.diagonal));
    follow(problem, &best_chain(problem, layout.length, &anchors))
}

/// The rising chain with the most seeds for its gaps.
fn best_chain(problem: &Problem, length: usize, anchors: &[Anchor]) -> Vec<Anchor> {
    let model = problem.model;
    let worth = length as i64 * model.best.max(model.gaps.cost(1));
    // For each anchor: the value of the best chain that ends there, and the anchor before.
    let mut links: Vec<(i64, Option<usize>)> = Vec::with_capacity(anchors.len());
    for (at, here) in anchors.iter().enumerate() {
        let mut best = (0, None);
        for before in (at.saturating_sub(LOOK_BACK)..at).rev() {
            let there = anchors[before];
            if there.row < here.row && there.column() < here.column() {
                best = best.max((
                    links[before].0
                        - model
                            .gaps
                            .cost(here.diagonal.abs_diff(there.diagonal) as usize),
                    Some(before),
                ));
            }
        }
        links.push((best.0 + worth, best.1));
    }
    let last = (0..anchors.len()).max_by_key(|&at| links[at].0);
    let mut chain: Vec<Anchor> = std::iter::successors(last, |&at| links[at].1)
        .map(|at| anchors[at])
        .collect();
    chain.reverse();
    chain
}

fn follow(problem: &Problem, chain: &[Anchor]) -> End {
    let m = problem.m();
    let n = problem.n();
    let free = problem.free;
    let first_corner = (!free.query_start && !free.target_start).then_some(Anchor {
        row: 0,
        diagonal: 0,
    });
    let last_corner = (!free.query_end && !free.target_end).then_some(Anchor {
        row: m,
        diagonal: n as i64 - m as i64,
    });
    let mut last = first_corner.unwrap_or(chain[0]);
    let mut path = Path::from_border(
        problem,
        (-last.diagonal).max(0) as usize,
        last.diagonal.max(0) as usize,
    );
    for next in chain.iter().copied().chain(last_corner) {
        if next.diagonal != last.diagonal {
            let inserted = (last.diagonal - next.diagonal).max(0) as usize;
            let deleted = (next.diagonal - last.diagonal).max(0);
            path.pair_until(best_turn(
                problem,
                last.row..next.row - inserted,
                last.diagonal,
                next.diagonal,
            ));
            path.gap(inserted, deleted as usize);
        }
        last = next;
    }
    path.pair_until(m.min((n as i64 - last.diagonal) as usize));
    if problem.ends_anywhere {
        return path.peak;
    }
    path.gap(
        if free.query_end { 0 } else { m - path.tip.i },
        if free.target_end { 0 } else { n - path.tip.j },
    );
    path.tip
}
