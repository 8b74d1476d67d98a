//! The best score at another place than a read's best, and the mapping quality that follows from it.

use super::windows::{as_pair, covering, sides, spanned};
use crate::{
    batch::{
        inputs::Inputs,
        pair::{Pair, Window},
        selection::Rivals,
    },
    mapping::shifts,
    model::{Letter, Model},
    problem::Diagonals,
    tasks::{runner::Runner, task::Want},
    values::share::Share,
};

/// The quality rises by this much for each match score by which the rival is behind, up to the highest.
const QUALITY_PER_MATCH: i64 = 6;
const HIGHEST_QUALITY: i64 = 60;

/// A read's best pair, and its rival so far.
pub(super) struct Contest {
    pub(super) winner: usize,
    score: i64,
    rival: Option<i64>,
}

fn match_score(model: &Model) -> i64 {
    b'A'.score(b'A', model)
}

/// Those that can lower a quality.
pub(super) fn of_interest(model: &Model) -> Rivals {
    Rivals::Within(HIGHEST_QUALITY / QUALITY_PER_MATCH * match_score(model) - 1)
}

/// One contest for each read that has a winner. `scores` are those that the pairs had before the losers were rejected.
pub(super) fn contests<'a>(
    inputs: &Inputs,
    runner: &Runner<'a>,
    pairs: &mut [Pair<'a>],
    scores: &[Option<i64>],
    winners: &[usize],
) -> Vec<Contest> {
    let mut contests = Vec::new();
    // What is left to score of the winners' own tables, and the contest that each belongs to.
    let mut open = Vec::new();
    let mut owners = Vec::new();
    for of_read in winners.chunk_by(|&a, &b| pairs[a].id.search == pairs[b].id.search) {
        let mut contest = Contest::among_pairs(pairs, scores, of_read[0]);
        contest.look_beside_winner(inputs, &pairs[contest.winner], &mut open);
        owners.resize(open.len(), contests.len());
        contests.push(contest);
    }
    let wanted = Vec::from_iter((0..open.len()).map(|at| (at, Want::Score)));
    runner.score(&mut open, &wanted, Rivals::default());
    for (scored, owner) in open.iter().zip(owners) {
        let contest = &mut contests[owner];
        contest.rival = contest.rival.max(scored.score());
        pairs[contest.winner].route.add(scored.route);
    }
    contests
}

impl Contest {
    /// With the best of the read's other pairs, which lie around the winner, as its rival.
    #[inline]
    fn among_pairs(pairs: &[Pair], scores: &[Option<i64>], winner: usize) -> Self {
        let same_read = |other: &usize| pairs[*other].id.search == pairs[winner].id.search;
        let earlier = (0..winner).rev().take_while(same_read);
        let later = (winner + 1..pairs.len()).take_while(same_read);
        Self {
            winner,
            score: scores[winner].expect("a winner has a score"),
            rival: earlier.chain(later).filter_map(|other| scores[other]).max(),
        }
    }

    /// Takes the scores of the winner's other windows, and adds to `open` what lies on either side of its alignment.
    #[inline]
    fn look_beside_winner<'a>(
        &mut self,
        inputs: &Inputs,
        winner: &Pair<'a>,
        open: &mut Vec<Pair<'a>>,
    ) {
        let threshold = inputs.selection.threshold(inputs.planner, winner.query);
        let in_range = inputs.selection.rivals.floor_beside(self.score);
        let better_rival = self.rival.map(|rival| rival + 1);
        let floor = threshold
            .max(in_range)
            .max(better_rival)
            .unwrap_or(self.score);
        let own = own_diagonals(inputs, winner);
        for window in covering(winner, floor) {
            let misses =
                |reach: Diagonals| own.clone().all(|own| reach.intersection(own).is_empty());
            if window.seeded.is_some_and(|seeded| misses(seeded.reach)) {
                self.rival = self.rival.max(window.bounds.at_least);
            } else if floor <= self.score {
                let without = |left: Vec<Window>, own| {
                    left.iter().flat_map(|it| sides(winner, it, own)).collect()
                };
                let beside = own.clone().fold(vec![window], without);
                open.extend(beside.into_iter().map(|side| as_pair(winner, side, floor)));
            }
        }
    }

    pub(super) fn is_tied(&self) -> bool {
        self.rival >= Some(self.score)
    }

    /// The threshold counts as a rival.
    pub(super) fn quality(&self, inputs: &Inputs, read: &[u8]) -> u8 {
        let model = &inputs.planner.model;
        let exact = |units: i64| i128::from(model.to_score(units).hundredths()) * Share::WHOLE;
        let threshold = inputs.selection.exact_threshold(inputs.planner, read);
        let rival = self.rival.map(exact).max(threshold).unwrap_or(0).max(0);
        let lead = exact(self.score) - rival;
        let quality = i128::from(QUALITY_PER_MATCH) * lead / exact(match_score(model));
        quality.clamp(0, HIGHEST_QUALITY.into()) as u8
    }
}

/// Those that a winner spans. On a circle, the same place lies a turn before and a turn after as well.
fn own_diagonals(
    inputs: &Inputs,
    winner: &Pair,
) -> impl Iterator<Item = Diagonals> + Clone + use<> {
    let own = spanned(winner.alignment().expect("a winner is aligned"));
    shifts(inputs.targets.turn(winner.id.target)).map(move |by| own.shifted(by))
}
