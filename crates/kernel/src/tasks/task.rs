//! One table to fill, and what comes of it.

use std::ops::Range;

use super::planner::Planner;
use crate::{
    problem::{Diagonals, End, NONE, Problem},
    route::{Method, Route},
    values::alignment::Alignment,
};

/// A query against a target or a part of one, in canonical letters.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) query: &'a [u8],
    pub(crate) target: &'a [u8],
    /// A lower score is of no interest.
    pub(crate) floor: Option<i64>,
    pub(crate) band: Band,
    /// The optimum, if only its alignment is missing. A local one's cell is then at or after the true end.
    pub(crate) known: Option<End>,
    /// Whether its local score is likely to outgrow 8 bits.
    pub(crate) likely_high: bool,
    /// A score above the floor that it is likely to reach. Lanes try the band of that score first.
    pub(crate) hope: Option<i64>,
    /// Whether lanes have failed on it for good.
    pub(crate) alone: bool,
}

/// The diagonals of a task, within the aligner's own band.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Band {
    Whole,
    /// Every alignment that reaches the floor lies inside, so a kernel may fill more.
    Proven(Diagonals),
    /// No alignment outside may count.
    Fence(Diagonals),
}

impl<'a> Task<'a> {
    #[inline]
    pub(crate) fn new(query: &'a [u8], target: &'a [u8]) -> Self {
        Self {
            query,
            target,
            floor: None,
            band: Band::Whole,
            known: None,
            likely_high: false,
            hope: None,
            alone: false,
        }
    }

    /// Whether the two differ only in their letters.
    #[inline(always)]
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let Self {
            query,
            target,
            floor,
            band,
            known,
            likely_high,
            hope,
            alone,
        } = self;
        (query.len(), target.len()) == (other.query.len(), other.target.len())
            && (floor, band, known, hope) == (&other.floor, &other.band, &other.known, &other.hope)
            && (*likely_high, *alone) == (other.likely_high, other.alone)
    }

    /// The least score that is of interest, as the kernels take it.
    #[inline]
    pub(crate) fn least_score(&self) -> i64 {
        self.known
            .map(|end| end.score)
            .or(self.floor)
            .unwrap_or(NONE)
    }

    #[inline]
    pub(crate) fn cells(&self) -> u64 {
        let (m, n) = (self.query.len(), self.target.len());
        match self.band {
            Band::Whole => m as u64 * n as u64,
            Band::Proven(band) | Band::Fence(band) => band.cells(m, n),
        }
    }

    #[inline(always)]
    pub(crate) fn problem(&self, planner: &'a Planner) -> Problem<'a> {
        let mut problem = planner.problem(self.query, self.target);
        if let Band::Proven(band) | Band::Fence(band) = self.band {
            problem.band = problem.within(band).band;
        }
        problem
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Want {
    /// Whatever is cheap: upper bounds from groups, and from long pairs a score that some alignment reaches.
    Bounds,
    Score,
    /// The alignment, unless it is cheaper to trace later, from its known end.
    Alignment,
}

pub(crate) enum Outcome {
    /// The optimum is below the floor.
    Below,
    /// Some alignment reaches this score, if one could be guessed.
    Guessed(Option<i64>),
    Screened(Screened),
    Scored(End),
    Aligned(Alignment),
}

/// What the screen says of one table.
pub(crate) struct Screened {
    /// No alignment scores more.
    pub(crate) at_most: i64,
    /// Every alignment that scores more than `elsewhere` lies inside one of these ranges of columns.
    pub(crate) columns: Option<Vec<Range<usize>>>,
    pub(crate) elsewhere: i64,
}

pub(crate) struct Solved {
    pub(crate) outcome: Outcome,
    pub(crate) route: Route,
}

/// What one try at a task came to.
pub(crate) enum Attempt {
    Done(Route, Outcome),
    /// Lanes have fallen short in this method. It gets another try, from a score that it has reached.
    Again(Method, i64),
    /// Lanes cannot settle it, so it is to run on its own.
    Alone(Method),
    /// Waves have solved others of its group, so it needs a new one.
    Regroup,
}
