//! The one ranking. A target counts once, on its best strand or frame; ties go to the earlier pair.

use std::cmp::Reverse;

use super::{
    pair::{Pair, State},
    selection::Selection,
};

/// Splits pairs into the sets that compete: whole searches if only `top` of each are kept, else a target's strands.
pub(super) fn contests<'p, 'a>(
    pairs: &'p mut [Pair<'a>],
    top: Option<usize>,
) -> impl Iterator<Item = (usize, &'p mut [Pair<'a>])> {
    let compete = move |a: &Pair, b: &Pair| {
        a.id.search == b.id.search && (top.is_some() || a.id.ordinal == b.id.ordinal)
    };
    pairs.chunk_by_mut(compete).scan(0, |next, contest| {
        *next += contest.len();
        Some((*next - contest.len(), contest))
    })
}

/// Fills `leaders` with the best `winners` of a contest, best first, by a value that not every pair need have.
#[inline]
pub(super) fn find_leaders<V: Ord + Copy>(
    contest: &[Pair],
    winners: usize,
    value: impl Fn(&Pair) -> Option<V>,
    leaders: &mut Vec<(Reverse<V>, usize)>,
) {
    leaders.clear();
    let mut at = 0;
    for strands in contest.chunk_by(|a, b| a.id.ordinal == b.id.ordinal) {
        leaders.extend(
            (at..)
                .zip(strands)
                .filter_map(|(at, pair)| Some((Reverse(value(pair)?), at)))
                .min(),
        );
        at += strands.len();
    }
    if leaders.len() > winners {
        leaders.select_nth_unstable(winners);
        leaders.truncate(winners);
    }
    leaders.sort_unstable();
}

/// Raises each threshold to what it takes to be kept, and so rejects the open pairs that cannot.
pub(super) fn raise_thresholds(pairs: &mut [Pair], selection: &Selection) {
    let top = selection.top_by_score();
    let mut leaders = Vec::new();
    if top.is_none() && selection.views().count() == 1 {
        return;
    }
    for (_, contest) in contests(pairs, top)
        .filter(|(_, contest)| contest.len() > 1 && contest.iter().any(Pair::is_open))
    {
        find_leaders(
            contest,
            top.unwrap_or(1),
            |pair| pair.reached(),
            &mut leaders,
        );
        let last_winner = leaders.last().filter(|_| leaders.len() == top.unwrap_or(1));
        let floor =
            last_winner.and_then(|&(Reverse(score), _)| selection.rivals.floor_beside(score));
        if let Some(floor) = floor {
            contest
                .iter_mut()
                .for_each(|pair| pair.raise_threshold(floor));
        }
    }
}

/// Rejects all but the best `top` of each search, or without `top` each target's worse strand. Returns the others,
/// in the order of the output.
pub(super) fn keep_winners(pairs: &mut [Pair], top: Option<usize>) -> Vec<usize> {
    let mut winners = Vec::new();
    let mut leaders = Vec::new();
    for (first, contest) in contests(pairs, top) {
        assert!(
            contest.iter().all(|pair| !pair.is_open()),
            "a pair is ranked before it is scored"
        );
        if let ([only], None | Some(1..)) = (&*contest, top) {
            winners.extend(only.score().map(|_| first));
            continue;
        }
        find_leaders(contest, top.unwrap_or(1), |pair| pair.score(), &mut leaders);
        winners.extend(leaders.iter().map(|(_, at)| first + at));
        leaders.sort_unstable_by_key(|(_, at)| *at);
        let mut kept = leaders.iter().map(|(_, at)| *at).peekable();
        for (at, pair) in contest.iter_mut().enumerate() {
            if kept.next_if_eq(&at).is_none() {
                pair.advance(State::Rejected);
            }
        }
    }
    winners
}
