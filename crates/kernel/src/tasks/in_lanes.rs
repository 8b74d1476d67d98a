//! One group in the lane kernels.

use super::{
    admission::{Grouper, Lanes, Width},
    screen::screened,
    task::{Attempt, Outcome, Task, Want},
};
use crate::{
    costs,
    kernels::{
        lanes::{Group, MOST_LANES, Source},
        recurrence::{Differences, Local, Recurrence, ceiling},
    },
    model::Model,
    problem::{Diagonals, End, Problem},
    route::{Method, Route},
    simd::{Isa, Lane, dispatch},
    trail::Trail,
    values::{alignment::Alignment, mode::Mode},
};

impl<'a> Grouper<'a> {
    pub(crate) fn run_group(
        &self,
        members: &[&Task<'a>],
        bands: &[Diagonals],
        (lanes, source): (Lanes, Source),
        want: Want,
    ) -> Vec<Attempt> {
        let planner = self.planner;
        let isa = self.planner.isa.expect("only vector kernels have lanes");
        let local = planner.mode == Mode::Local;
        let fenced = planner.band.is_some();
        let screens = self.screens(want) && lanes.width == Width::Bytes;
        let model = if screens {
            planner.model.for_upper_bounds()
        } else {
            planner.model.for_short_gaps()
        };
        let plain = model.plain_scores().filter(|_| source == Source::Uniform);
        let in_band = |(task, &band): (&&Task<'a>, _)| Problem {
            model,
            plain,
            ..task.problem(planner).within(band)
        };
        let problems: Vec<Problem> = members.iter().zip(bands).map(in_band).collect();
        let group = Group {
            isa,
            problems: &problems,
            source,
        };
        let cells = problems
            .iter()
            .map(|problem| problem.band.cells(problem.m(), problem.n()))
            .sum();
        if screens {
            let mut route = Route::from(Method::Screen);
            if members.len() > MOST_LANES {
                route.add(Method::WideScreen);
            }
            return planner.ledger.time(Method::Screen, cells, || {
                let peaks = group.peaks();
                let screens = problems
                    .iter()
                    .enumerate()
                    .map(|(lane, problem)| screened(problem, &peaks, lane));
                screens
                    .map(|screen| Attempt::Done(route, Outcome::Screened(screen)))
                    .collect()
            });
        }
        let run = Run {
            group,
            members,
            model: &planner.model,
            traced: lanes.traced,
            fenced,
            want,
        };
        planner
            .ledger
            .time(Method::Lanes, cells, || match (local, lanes.width) {
                (true, Width::Bytes) => run.exactly::<i8, Local>(),
                (true, Width::Words) => run.exactly::<i16, Local>(),
                (false, Width::Bytes) => run.exactly::<i8, Differences>(),
                (false, Width::Words) => run.exactly::<i16, Differences>(),
            })
    }
}

struct Run<'a> {
    group: Group<'a>,
    members: &'a [&'a Task<'a>],
    /// The true one; the group's has one gap piece.
    model: &'a Model,
    traced: bool,
    /// Whether the bands are the caller's. Lanes fill more than those, so only a path that stays inside proves a score.
    fenced: bool,
    want: Want,
}

impl Run<'_> {
    fn exactly<T: Lane, R: Recurrence>(&self) -> Vec<Attempt> {
        let (ends, tracer) = if self.traced {
            let (ends, tracer) = self.group.score_for_tracing::<T, R>();
            (ends, Some(tracer))
        } else {
            (self.group.score::<T, R>(), None)
        };
        let mut attempts = Vec::with_capacity(self.members.len());
        let mut untraced = Vec::new();
        for (lane, (task, problem)) in self.members.iter().zip(self.group.problems).enumerate() {
            let end = ends[lane];
            attempts.push(if R::ABSOLUTE && end.score >= ceiling::<T>() {
                // Cells outside a fence may have reached the ceiling.
                if self.fenced {
                    Attempt::Alone(Method::Widening)
                } else {
                    Attempt::Again(Method::Widening, ceiling::<T>())
                }
            } else if task.hope.is_some_and(|hope| end.score < hope) && self.want != Want::Bounds {
                Attempt::Again(Method::TrialBand, end.score)
            } else if !(Problem {
                model: self.model,
                ..*problem
            })
            .short_gaps_suffice(end.score.max(task.least_score()))
            {
                Attempt::Alone(Method::Lanes)
            } else if end.score < task.least_score() {
                Attempt::Done(route_of(task), Outcome::Below)
            } else if let Some(alignment) = (self.traced || self.want == Want::Alignment)
                .then(|| gapless(self.group.isa, problem, end))
                .flatten()
            {
                self.aligned(task, end, alignment)
            } else {
                untraced.extend(self.traced.then_some((lane, end)));
                Attempt::Done(route_of(task), Outcome::Scored(end))
            });
        }
        let may_wait = !self.fenced
            && untraced
                .iter()
                .all(|&(lane, _)| self.members[lane].known.is_none());
        let sparse = may_wait && untraced.len() * costs::SPARSE_TRACEBACKS <= self.members.len();
        if let Some(tracer) = tracer.filter(|_| !untraced.is_empty() && !sparse) {
            for (&(lane, end), alignment) in untraced.iter().zip(tracer.trace(&untraced)) {
                assert!(
                    self.fenced || alignment.is_some(),
                    "an alignment that reaches its floor lies in its proven band"
                );
                attempts[lane] = alignment.map_or(Attempt::Alone(Method::Lanes), |it| {
                    self.aligned(self.members[lane], end, it)
                });
            }
        }
        attempts
    }

    #[inline]
    fn aligned(&self, task: &Task, end: End, alignment: Alignment) -> Attempt {
        let outcome = match self.want {
            Want::Alignment => Outcome::Aligned(alignment),
            Want::Score | Want::Bounds => Outcome::Scored(End {
                i: alignment.query_range().end,
                j: alignment.target_range().end,
                ..end
            }),
        };
        Attempt::Done(route_of(task), outcome)
    }
}

#[inline(always)]
fn route_of(task: &Task) -> Route {
    let mut route = Route::from(Method::Lanes);
    if task.hope.is_some() {
        route.add(Method::TrialBand);
    }
    route
}

/// The alignment with this end, if the plain diagonal is worth its score. The tie rule prefers pairs, so it is the one.
fn gapless(isa: Isa, problem: &Problem, end: End) -> Option<Alignment> {
    if problem.ends_anywhere
        || problem.model.plain_scores().is_none()
        || !problem.in_band(end.i, end.j)
    {
        return None;
    }
    let steps = end.i.min(end.j);
    let start = problem.left_border(end.i - steps) + problem.top_border(end.j - steps);
    // For the instructions that count and find bits.
    dispatch!(isa, _simd => {
        if start + problem.diagonal(end.i, end.j, steps) != end.score {
            return None;
        }
        let mut trail = Trail::new(problem, end);
        trail.pairs(steps);
        Some(trail.finish())
    })
}
