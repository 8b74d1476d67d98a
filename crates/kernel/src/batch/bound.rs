//! Cheap bounds on open pairs, where they save more than they cost: the screen from above, a corridor from below.

use super::{
    pair::{Bounds, Estimate, Pair, State, Window, Windows},
    rank::contests,
    selection::Selection,
    solve::{Origin, Tasks, sharing},
};
use crate::{
    costs,
    kernels::recurrence::{Local, Recurrence},
    problem::End,
    route::Method,
    tasks::{
        regions::{add_columns, pieces_of},
        runner::{Runner, Sharing},
        task::{Band, Outcome, Solved, Task, Want},
    },
    values::mode::Mode,
};

impl<'a> Runner<'a> {
    pub(super) fn bound(&self, pairs: &mut [Pair<'a>], selection: &Selection) {
        let screened = self.screen_pays(pairs, selection);
        let mut tasks = Tasks::default();
        let grouper = self.grouper(Sharing::Nothing);
        let top = selection.top_by_score();
        for (first, contest) in contests(pairs, top) {
            let contested = contest.len() > top.unwrap_or(1);
            for (at, pair) in contest
                .iter_mut()
                .enumerate()
                .filter(|(_, pair)| pair.is_open())
            {
                let (m, n) = (pair.query.len(), pair.target.len());
                let guessed = || {
                    let pieces = pieces_of(self.planner, m, n);
                    let piece = &pair.target[..pieces.map_or(n, |pieces| pieces.longest())];
                    (contested || pieces.is_some())
                        && m as u64 * n as u64 >= costs::LARGE_PAIR
                        && self.planner.isa.is_some()
                        && grouper
                            .admit(&Task::new(pair.query, piece), Want::Score)
                            .is_err()
                };
                if screened || guessed() {
                    self.add_tasks(first + at, pair, selection.rivals, &mut tasks);
                }
            }
        }
        let sharing = sharing(pairs, &tasks);
        let mut outcomes = self
            .run(&mut tasks.list, Want::Bounds, sharing)
            .zip(&tasks.list);
        for origins in tasks.origins.chunk_by(|a, b| a.pair == b.pair) {
            take_bounds(
                &mut pairs[origins[0].pair],
                origins.iter().zip(outcomes.by_ref()),
                origins.len() == 1,
            );
        }
    }

    fn screen_pays(&self, pairs: &[Pair], selection: &Selection) -> bool {
        let planner = self.planner;
        let model = &*self.planner.model;
        if planner.mode != Mode::Local
            || planner.isa.is_none()
            || planner.band.is_some()
            || !Local::fits::<i8>(model)
        {
            return false;
        }
        let mut open = 0;
        let mut long_targets = 0;
        let mut limited = 0;
        let mut short_queries = 0;
        for pair in pairs.iter().filter(|pair| pair.is_open()) {
            open += 1;
            long_targets += usize::from(pair.target.len() >= costs::LONG_TARGET * pair.query.len());
            limited += usize::from(pair.threshold > Some(0));
            short_queries += usize::from(
                model.plain_scores().is_none() || pair.query.len() <= costs::TALLEST_LOCAL_GROUP,
            );
        }
        let searches = pairs
            .chunk_by(|a, b| a.id.search == b.id.search)
            .count()
            .max(1);
        let few_places = selection
            .top_by_score()
            .is_some_and(|top| open / searches / costs::SELECTIVE > top);
        let one_target = pairs
            .windows(2)
            .all(|pair| pair[0].id.target == pair[1].id.target);
        let selective = (few_places || 2 * limited > open)
            && (one_target || open >= costs::FEWEST_SHARERS * searches);
        // Where gaps are cheap beside the best pair, the bounds are loose.
        let tight = model.gaps.cost(costs::SCREEN_GAP) >= 2 * model.best;
        let pays = tight && 2 * short_queries > open && (selective || 2 * long_targets > open);
        planner.policy.chooses(Method::Screen, pays)
    }
}

/// Joins what the pieces of one pair say.
fn take_bounds<'t>(
    pair: &mut Pair,
    outcomes: impl Iterator<Item = (&'t Origin, (Solved, &'t Task<'t>))>,
    in_one_piece: bool,
) {
    let mut at_least = None;
    // For each piece that may reach the floor: its upper bound, and the columns in which it may beat some lower score.
    let mut pieces = Vec::new();
    let mut at_most = None;
    let mut elsewhere = None;
    let mut bounded = true;
    for (origin, (Solved { outcome, route }, task)) in outcomes {
        pair.route.add(route);
        let (highest, columns) = match outcome {
            Outcome::Below => continue,
            Outcome::Scored(end) if in_one_piece => return pair.advance(State::Scored(end)),
            Outcome::Scored(End { score, .. }) => {
                at_least = at_least.max(Some(score));
                elsewhere = elsewhere.max(Some(score - 1));
                (Some(score), None)
            }
            Outcome::Guessed(reached) => {
                pair.estimate = reached.map(|_| Estimate::Corridor).or(pair.estimate);
                at_least = at_least.max(reached);
                (None, None)
            }
            Outcome::Screened(screened) => {
                pair.estimate = Some(Estimate::Screen);
                elsewhere = elsewhere.max(Some(screened.elsewhere));
                (Some(screened.at_most), screened.columns)
            }
            Outcome::Aligned(_) => unreachable!("no alignment was asked for"),
        };
        at_most = at_most.max(highest);
        bounded = bounded && highest.is_some();
        if columns.is_some() || !in_one_piece {
            pieces.push((highest, origin.offset.columns, task.target.len(), columns));
        }
    }
    if bounded && at_most.is_none() {
        return pair.advance(State::Rejected);
    }
    pair.tighten(Bounds {
        at_least,
        at_most: at_most.filter(|_| bounded),
    });
    let Some(elsewhere) = elsewhere.filter(|_| pair.is_open() && !pieces.is_empty()) else {
        return;
    };
    let mut ranges = Vec::new();
    for (_, start, length, columns) in pieces
        .into_iter()
        .filter(|piece| piece.0.is_none_or(|most| most > elsewhere))
    {
        match columns {
            Some(columns) => ranges.extend(
                columns
                    .into_iter()
                    .map(|columns| start + columns.start..start + columns.end),
            ),
            None => ranges.push(start..start + length),
        }
    }
    ranges.sort_unstable_by_key(|columns| columns.start);
    let mut joined = Vec::new();
    ranges
        .into_iter()
        .for_each(|columns| add_columns(&mut joined, columns));
    let window = |columns| Window {
        columns,
        band: Band::Whole,
        bounds: Bounds::default(),
        seeded: None,
    };
    pair.windows = Some(Box::new(Windows {
        list: joined.into_iter().map(window).collect(),
        elsewhere,
    }));
}
