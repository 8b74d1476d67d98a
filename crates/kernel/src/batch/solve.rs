//! From pairs to tasks, and from their outcomes back to the pairs' states.

use std::ops::Range;

use super::{
    pair::{Bounds, Estimate, Pair, State, Window},
    selection::Rivals,
};
use crate::{
    kernels::recurrence::ceiling,
    problem::End,
    route::Method,
    simd::prefetch_start,
    tasks::{
        admission::Width,
        regions::{Offset, columns_of_path, cut, pieces_of},
        runner::{Runner, Sharing},
        task::{Band, Outcome, Solved, Task, Want},
    },
    values::alignment::Alignment,
};

/// Where a task came from.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) pair: usize,
    window: Option<usize>,
    pub(crate) offset: Offset,
}

#[derive(Default)]
pub(crate) struct Tasks<'a> {
    pub(crate) list: Vec<Task<'a>>,
    pub(crate) origins: Vec<Origin>,
}

impl<'a> Runner<'a> {
    /// Adds the tasks that cover an open pair: one for each living window, or for each piece of a long one.
    pub(crate) fn add_tasks(
        &self,
        index: usize,
        pair: &mut Pair<'a>,
        rivals: Rivals,
        tasks: &mut Tasks<'a>,
    ) {
        let planner = self.planner;
        let bounds = pair.bounds().expect("only an open pair is scored");
        let of_rivals = bounds
            .at_least
            .and_then(|reached| rivals.floor_beside(reached));
        let floor = pair.threshold.max(of_rivals);
        // Pairs that the screen could not bound have reached its ceiling.
        let likely_high =
            pair.estimate == Some(Estimate::Screen) && bounds.at_most >= Some(ceiling::<i8>());
        let whole = Task {
            floor,
            likely_high,
            ..Task::new(pair.query, pair.target)
        };
        let pieces = pieces_of(planner, pair.query.len(), pair.target.len());
        let mut add = |window: Option<usize>, task: Task<'a>, columns: Range<usize>, band: Band| {
            let mut add_piece = |columns: Range<usize>| {
                if let Some((offset, task)) = cut(planner, task, columns, band) {
                    if window.is_some() {
                        prefetch_start(task.target);
                    }
                    tasks.list.push(task);
                    tasks.origins.push(Origin {
                        pair: index,
                        window,
                        offset,
                    });
                }
            };
            match pieces.filter(|pieces| columns.len() > pieces.longest()) {
                Some(pieces) => {
                    pair.route.add(Method::Pieces);
                    pieces.cut(columns).for_each(add_piece);
                }
                None => add_piece(columns),
            }
        };
        pair.was_scanned |= pair.windows.is_none();
        let Some(windows) = &pair.windows else {
            return add(None, whole, 0..pair.target.len(), Band::Whole);
        };
        for (at, window) in windows.list.iter().enumerate() {
            let floor = floor
                .max(Some(windows.elsewhere + 1))
                .max(window.bounds.at_least);
            if !window.bounds.falls_short_of(floor) {
                add(
                    Some(at),
                    Task { floor, ..whole },
                    window.columns.clone(),
                    window.band,
                );
            }
        }
    }

    /// Scores the chosen open pairs, or aligns them at once where that is wanted and cheap. A pair whose
    /// windows prove too little stays open, without them.
    pub(crate) fn score(&self, pairs: &mut [Pair<'a>], chosen: &[(usize, Want)], rivals: Rivals) {
        let mut to_score = Tasks::default();
        let mut to_align = Tasks::default();
        let aligned = chosen
            .iter()
            .filter(|(_, want)| *want == Want::Alignment)
            .count();
        for (tasks, count) in [
            (&mut to_score, chosen.len() - aligned),
            (&mut to_align, aligned),
        ] {
            tasks.list.reserve(count);
            tasks.origins.reserve(count);
        }
        for &(index, want) in chosen {
            let tasks = if want == Want::Alignment {
                &mut to_align
            } else {
                &mut to_score
            };
            let pair = &mut pairs[index];
            let before = tasks.list.len();
            self.add_tasks(index, pair, rivals, tasks);
            match tasks.list.len() - before {
                0 => conclude(pair, None),
                // Only one of several tasks will need a traceback.
                2.. if want == Want::Alignment => {
                    to_score.list.extend(to_align.list.drain(before..));
                    to_score.origins.extend(to_align.origins.drain(before..));
                }
                _ => {}
            }
        }
        for (mut tasks, want) in [(to_score, Want::Score), (to_align, Want::Alignment)] {
            let sharing = sharing(pairs, &tasks);
            if sharing == Sharing::Query && self.planner.model.plain_scores().is_none() {
                keep_few_together(&mut tasks.list);
            }
            let mut outcomes = self.run(&mut tasks.list, want, sharing);
            for origins in tasks.origins.chunk_by(|a, b| a.pair == b.pair) {
                self.take_scores(
                    &mut pairs[origins[0].pair],
                    origins.iter().zip(outcomes.by_ref()),
                );
            }
        }
    }

    #[inline]
    fn take_scores<'o>(
        &self,
        pair: &mut Pair,
        outcomes: impl Iterator<Item = (&'o Origin, Solved)>,
    ) {
        let mut best: Option<End> = None;
        for (origin, Solved { outcome, route }) in outcomes {
            pair.route.add(route);
            let end = match outcome {
                Outcome::Below => continue,
                Outcome::Scored(end) => origin.offset.add_to(end),
                Outcome::Aligned(alignment) => {
                    return self.take_alignment(pair, origin.offset, alignment);
                }
                Outcome::Guessed(_) | Outcome::Screened(_) => {
                    unreachable!("no bounds were asked for")
                }
            };
            if let Some((windows, at)) = pair.windows.as_mut().zip(origin.window) {
                let bounds = &mut windows.list[at].bounds;
                bounds.at_least = bounds.at_least.max(Some(end.score));
            }
            best = End::better(best, Some(end));
        }
        conclude(pair, best);
    }

    #[inline(always)]
    fn take_alignment(&self, pair: &mut Pair, offset: Offset, mut alignment: Alignment) {
        if self.planner.bytes_are_letters(pair.query, pair.target) {
            alignment = alignment.within(
                [offset.rows, offset.columns],
                [pair.query.len(), pair.target.len()],
            );
        }
        pair.advance(State::Aligned(
            self.planner.model.units_reaching(alignment.score),
            alignment,
        ));
    }

    /// Aligns those of the chosen pairs that are only scored, each in just the columns that its path can span.
    pub(crate) fn trace(&self, pairs: &mut [Pair<'a>], chosen: &[usize]) {
        let mut tasks = Tasks::default();
        for &index in chosen {
            let pair = &pairs[index];
            let State::Scored(end) = *pair.state() else {
                continue;
            };
            let whole = Task::new(pair.query, pair.target);
            let mut columns = columns_of_path(self.planner, &whole, end);
            let mut band = Band::Whole;
            if let Some(window) = window_of(pair, end.j) {
                columns =
                    columns.start.max(window.columns.start)..columns.end.min(window.columns.end);
                band = window.band;
            } else if 2 * columns.len() > pair.target.len()
                && self
                    .planner
                    .model
                    .uniform_for(pair.query, pair.target)
                    .is_none()
            {
                // Under a matrix, lanes need a sequence to share, and a target that is whole can still be that.
                columns = 0..pair.target.len();
            }
            let (offset, task) =
                cut(self.planner, whole, columns, band).expect("the path lies in its window");
            let known = End {
                i: end.i.saturating_sub(offset.rows),
                j: end.j - offset.columns,
                ..end
            };
            tasks.list.push(Task {
                known: Some(known),
                ..task
            });
            tasks.origins.push(Origin {
                pair: index,
                window: None,
                offset,
            });
        }
        let sharing = sharing(pairs, &tasks);
        for (origin, solved) in
            tasks
                .origins
                .iter()
                .zip(self.run(&mut tasks.list, Want::Alignment, sharing))
        {
            let Outcome::Aligned(alignment) = solved.outcome else {
                unreachable!("a known end has an alignment")
            };
            pairs[origin.pair].route.add(solved.route);
            self.take_alignment(&mut pairs[origin.pair], origin.offset, alignment);
        }
    }
}

/// Sends the tasks of one query to lanes of 16 bits if one group of those holds them all, so that none in bytes is added.
fn keep_few_together(tasks: &mut [Task]) {
    for of_query in tasks.chunk_by_mut(|a, b| std::ptr::eq(a.query, b.query)) {
        if of_query.len() <= Width::Words.lanes() {
            of_query.iter_mut().for_each(|task| task.likely_high = true);
        }
    }
}

/// The window that has the end in this column, if it has a band.
fn window_of<'p>(pair: &'p Pair, column: usize) -> Option<&'p Window> {
    let list = &pair.windows.as_ref()?.list;
    list.get(list.partition_point(|window| window.columns.end < column))
        .filter(|window| window.band != Band::Whole)
}

/// Moves a pair on, given the best end that reached the floor in any of its tasks.
#[inline]
fn conclude(pair: &mut Pair, best: Option<End>) {
    match (best, &pair.windows) {
        (Some(end), _) => pair.advance(State::Scored(end)),
        (None, Some(windows)) => {
            let at_most =
                Some(windows.elsewhere).max(pair.threshold.map(|threshold| threshold - 1));
            pair.windows = None;
            pair.tighten(Bounds {
                at_least: None,
                at_most,
            });
        }
        (None, None) => {
            assert!(
                pair.reached() < pair.threshold,
                "a pair falls short of a score that it has reached"
            );
            pair.advance(State::Rejected);
        }
    }
}

/// Which sequence the tasks mostly have in common.
pub(crate) fn sharing(pairs: &[Pair], tasks: &Tasks) -> Sharing {
    let mut searches = 0;
    let mut views = 0_u8;
    let mut columns = 0;
    let mut of_whole_targets = 0;
    let mut last_search = None;
    let mut lowest = usize::MAX;
    let mut highest = 0;
    let mut count = 0;
    let mut last_pair = None;
    for (origin, task) in tasks.origins.iter().zip(&tasks.list) {
        let id = pairs[origin.pair].id;
        searches += usize::from(last_search.replace(id.search) != Some(id.search));
        count += usize::from(last_pair.replace(origin.pair) != Some(origin.pair));
        columns += task.target.len();
        of_whole_targets += if origin.window.is_none() && task.band == Band::Whole {
            task.target.len()
        } else {
            0
        };
        views |= 1 << (3 * id.view.strand as u8 + id.view.shift);
        lowest = lowest.min(id.target);
        highest = highest.max(id.target);
    }
    if searches == 0 {
        return Sharing::Nothing;
    }
    let per_query = tasks.list.len() / searches / views.count_ones() as usize;
    Sharing::choose(
        per_query,
        if 2 * of_whole_targets > columns {
            count / (highest - lowest + 1)
        } else {
            0
        },
    )
}
