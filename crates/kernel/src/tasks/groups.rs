//! Sorts tasks into groups for the lane kernels, and leaves on their own those that would not repay a group.

use std::{cmp::Reverse, ops::Range};

use super::{
    admission::{Grouper, Lanes, Sharing, Width},
    screen::join_screens,
    task::{Task, Want},
    waves::few_edits,
};
use crate::{
    costs,
    kernels::lanes::{MOST_LANES, Shape, Source, traceback_bytes},
    problem::Diagonals,
    route::Method,
    values::mode::Mode,
};

/// Some neighbours in [`Schedule::order`]: a group, or tasks that each run on their own.
pub(crate) struct Work {
    pub(crate) members: Range<usize>,
    pub(crate) lanes: Option<(Lanes, Source)>,
    /// In cycles.
    pub(crate) cost: u64,
}

#[derive(Default)]
pub(crate) struct Schedule {
    pub(crate) order: Vec<usize>,
    /// The band that each task of a group needs, in the same order. Groups come first.
    pub(crate) bands: Vec<Diagonals>,
    pub(crate) work: Vec<Work>,
}

impl Schedule {
    fn add(
        &mut self,
        tasks: impl IntoIterator<Item = usize>,
        lanes: Option<(Lanes, Source)>,
        cost: u64,
    ) {
        let start = self.order.len();
        self.order.extend(tasks);
        self.work.push(Work {
            members: start..self.order.len(),
            lanes,
            cost,
        });
    }
}

/// A task that lanes can take.
#[derive(Clone, Copy)]
struct Member {
    task: usize,
    shape: Shape,
}

impl<'a> Grouper<'a> {
    pub(crate) fn schedule(&self, tasks: &[Task<'a>], pending: &[usize], want: Want) -> Schedule {
        let model = &self.planner.model;
        let mut schedule = Schedule::default();
        schedule.order.reserve(pending.len());
        schedule.bands.reserve(pending.len());
        let (mut kinds, mut alone): (Vec<(Lanes, Vec<Member>)>, _) = (Vec::new(), Vec::new());
        let mut without_table = Vec::new();
        // Reads mostly have the lengths of the one before. Only text is admitted by its letters too.
        let mut last: Option<(&Task, _)> = None;
        for &task in pending {
            if few_edits(self.planner, &tasks[task]).is_some() {
                without_table.push(task);
                continue;
            }
            last.take_if(|(last, _)| model.text || !last.is_like(&tasks[task]));
            match last
                .get_or_insert_with(|| (&tasks[task], self.admit(&tasks[task], want)))
                .1
            {
                Ok((_, shape))
                    if self.planner.takes_diagonal(shape.band) && tasks[task].hope.is_none() =>
                {
                    without_table.push(task)
                }
                Ok((lanes, shape)) => match kinds.iter_mut().find(|(kind, _)| *kind == lanes) {
                    Some((_, members)) => members.push(Member { task, shape }),
                    None => {
                        let mut members = Vec::with_capacity(pending.len());
                        members.push(Member { task, shape });
                        kinds.push((lanes, members));
                    }
                },
                Err(reason) => {
                    self.planner.ledger.decline(Method::Lanes, reason);
                    alone.push(task);
                }
            }
        }
        let shared = match self.sharing {
            _ if model.text => None,
            Sharing::Nothing => None,
            Sharing::Query => Some(Source::SharedQuery),
            Sharing::Target => Some(Source::SharedTarget),
        };
        for (lanes, mut left) in kinds {
            let mut form = |members: Vec<Member>, source: Source, fewest: usize| {
                self.form_groups(tasks, members, (lanes, source), fewest, &mut schedule)
            };
            if model.plain_scores().is_some() {
                // Any two pairs can be pooled, so a half-empty group is not the only alternative to strips.
                if let Some(source) = shared {
                    left = form(left, source, lanes.capacity() * 2 / 3);
                }
                let is_plain = |member: &Member| {
                    model
                        .uniform_for(tasks[member.task].query, tasks[member.task].target)
                        .is_some()
                };
                let others = left.extract_if(.., |member| !is_plain(member)).collect();
                alone.extend(
                    form(left, Source::Uniform, 1)
                        .iter()
                        .map(|member| member.task),
                );
                left = others;
            }
            if let Some(source) = shared {
                left = form(left, source, 1);
            }
            alone.extend(left.iter().map(|member| member.task));
        }
        if self.screens(want) {
            join_screens(self, tasks, &mut schedule);
        }
        for task in alone {
            let cost = self.cost_alone(&tasks[task], want == Want::Alignment);
            schedule.add([task], None, cost);
        }
        for some in without_table.chunks(costs::WITHOUT_TABLE_AT_ONCE) {
            let letters: usize = some.iter().map(|&task| tasks[task].query.len()).sum();
            schedule.add(
                some.iter().copied(),
                None,
                1 + costs::LETTER_WITHOUT_TABLE * letters as u64,
            );
        }
        schedule
    }

    /// Adds the groups that pay to the schedule, and returns the members left over.
    fn form_groups(
        &self,
        tasks: &[Task],
        members: Vec<Member>,
        (lanes, source): (Lanes, Source),
        fewest: usize,
        schedule: &mut Schedule,
    ) -> Vec<Member> {
        let shared = |member: &Member| match source {
            Source::Uniform => &[][..],
            Source::SharedQuery => tasks[member.task].query,
            Source::SharedTarget => tasks[member.task].target,
        };
        let family = |member: &Member| {
            shared(member)
                .first()
                .map_or(0, |first| std::ptr::from_ref(first).addr())
        };
        let members = sorted(&members, family, lanes.capacity());
        let forced = self.planner.policy.forces(Method::Lanes);
        let mut left = Vec::new();
        // They share one work space.
        let groups = members.len().div_ceil(lanes.capacity()) as u64;
        for mut family in
            members.chunk_by(|a, b| family(a) == family(b) && shared(a).len() == shared(b).len())
        {
            while let Some(largest) = family.first() {
                let group = &family[..family.len().min(lanes.capacity())];
                let shape = hull(group);
                let cost = costs::group(shape.cells(), shape.columns, lanes.traced);
                let pages = if lanes.traced {
                    costs::fresh_pages(traceback_bytes(&shape)) / groups
                } else {
                    0
                };
                let mut alone = 0;
                // No other member waits for the lane, so the largest may be cheaper on its own.
                let has_outlier = (2..=lanes.capacity()).contains(&family.len())
                    && lanes.width == Width::Words
                    && {
                        let rest = hull(&group[1..]);
                        costs::group(rest.cells(), rest.columns, lanes.traced)
                            + self.cost_alone(&tasks[largest.task], lanes.traced)
                            < cost
                    };
                let pays = group.len() >= fewest
                    && !has_outlier
                    && group.iter().any(|member| {
                        alone += self.cost_alone(&tasks[member.task], lanes.traced);
                        alone > cost + pages
                    });
                if (pays || forced) && (!lanes.traced || self.can_trace(&shape)) {
                    schedule.add(
                        group.iter().map(|member| member.task),
                        Some((lanes, source)),
                        cost,
                    );
                    schedule
                        .bands
                        .extend(group.iter().map(|member| member.shape.band));
                    family = &family[group.len()..];
                } else {
                    left.push(*largest);
                    family = &family[1..];
                }
            }
        }
        left
    }

    #[inline]
    fn cost_alone(&self, task: &Task, traced: bool) -> u64 {
        let planner = self.planner;
        let m = task.query.len();
        let n = task.target.len();
        let height = if planner.mode == Mode::Local {
            MOST_LANES
        } else {
            2 * MOST_LANES
        };
        let band = task.problem(planner).band;
        let width = n.min((band.high - band.low) as usize + height);
        costs::strips(
            m,
            width,
            height,
            planner.model.plain_scores().is_none(),
            traced,
        )
    }
}

/// The shape that holds those of some members. There must be one.
#[inline]
fn hull(members: &[Member]) -> Shape {
    members
        .iter()
        .fold(members[0].shape, |shape, member| shape.union(member.shape))
}

/// The members by family, and within one so that each `capacity` in a row are of about one shape, the largest first.
fn sorted(members: &[Member], family: impl Fn(&Member) -> usize, capacity: usize) -> Vec<Member> {
    // The width of the band counts in steps of half an octave.
    let band = |shape: &Shape| {
        if shape.height() < shape.rows {
            (shape.height() as u64).pow(2).ilog2()
        } else {
            u64::BITS
        }
    };
    let key = |member: &Member| {
        let Shape { rows, columns, .. } = member.shape;
        (
            (family(member), Reverse(band(&member.shape))),
            Reverse((rows as u64) << u32::BITS | columns as u64),
        )
    };
    let mut order = Vec::from_iter(members.iter().map(|member| (key(member), member)));
    order.sort_unstable_by_key(|(key, _)| *key);
    for alike in order.chunk_by_mut(|(a, _), (b, _)| a.0 == b.0) {
        // Where rows and columns vary apart, the groups are to be as many across as down.
        let slab = capacity * (alike.len() / capacity).isqrt().max(1);
        alike
            .chunks_mut(slab)
            .for_each(|slab| slab.sort_by_key(|(_, member)| Reverse(member.shape.columns)));
    }
    order.into_iter().map(|(_, member)| *member).collect()
}
