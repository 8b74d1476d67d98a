//! What is known of one query, on one strand or in one frame, against one target.
//!
//! ```text
//! Open -> Scored -> Aligned        a pair only moves to the right,
//!   \--------\---------\----> Rejected
//! ```

use std::ops::Range;

use crate::{
    problem::{Diagonals, End},
    route::Route,
    tasks::task::Band,
    values::{alignment::Alignment, frames::View},
};

pub(crate) struct Pair<'a> {
    pub(crate) id: PairId,
    pub(crate) query: &'a [u8],
    pub(crate) target: &'a [u8],
    /// A lower score is of no interest. It starts as the caller's threshold, and rises as rivals are scored.
    pub(crate) threshold: Option<i64>,
    /// Where its better alignments lie, if that is known.
    pub(crate) windows: Option<Box<Windows>>,
    pub(crate) estimate: Option<Estimate>,
    /// Only for `--explain` and the tests.
    pub(crate) route: Route,
    /// Whether cells were filled all over its table, and not only in windows.
    pub(crate) was_scanned: bool,
    state: State,
}

#[derive(Clone, Copy)]
pub(crate) struct PairId {
    /// The number of its search: one query with its targets.
    pub(crate) search: usize,
    /// Its target's number within that search. Its strands and frames share it.
    pub(crate) ordinal: usize,
    pub(crate) query: usize,
    pub(crate) target: usize,
    pub(crate) view: View,
}

/// What has made a pair's bounds say more than its lengths do.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Estimate {
    Seeds,
    Screen,
    Corridor,
}

pub(crate) enum State {
    Open(Bounds),
    Scored(End),
    /// With its score in the model's units.
    Aligned(i64, Alignment),
    Rejected,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Bounds {
    /// Some alignment reaches this.
    pub(crate) at_least: Option<i64>,
    /// None scores more.
    pub(crate) at_most: Option<i64>,
}

impl Bounds {
    pub(crate) fn falls_short_of(self, score: Option<i64>) -> bool {
        self.at_most.is_some_and(|at_most| Some(at_most) < score)
    }

    /// What both say together.
    pub(crate) fn and(self, other: Self) -> Self {
        let at_most = self
            .at_most
            .zip(other.at_most)
            .map(|(a, b)| a.min(b))
            .or(self.at_most)
            .or(other.at_most);
        Self {
            at_least: self.at_least.max(other.at_least),
            at_most,
        }
    }
}

pub(crate) struct Windows {
    /// In order, and with no column in common.
    pub(crate) list: Vec<Window>,
    /// An alignment that is not wholly inside one of them scores at most this.
    pub(crate) elsewhere: i64,
}

#[derive(Clone)]
pub(crate) struct Window {
    pub(crate) columns: Range<usize>,
    /// It holds the window's best alignment.
    pub(crate) band: Band,
    /// On the window's best alignment. They meet once it has been scored.
    pub(crate) bounds: Bounds,
    /// For a window that seeds found.
    pub(crate) seeded: Option<Seeded>,
}

#[derive(Clone, Copy)]
pub(crate) struct Seeded {
    /// An alignment in the window that beats `elsewhere` needs so many hits that it touches a diagonal from this one up,
    pub(crate) high_enough: i64,
    /// and one from this one down,
    pub(crate) low_enough: i64,
    /// and it stays within these.
    pub(crate) reach: Diagonals,
}

impl<'a> Pair<'a> {
    #[inline]
    pub(crate) fn open(
        id: PairId,
        query: &'a [u8],
        target: &'a [u8],
        threshold: Option<i64>,
    ) -> Self {
        Self {
            id,
            query,
            target,
            threshold,
            windows: None,
            estimate: None,
            route: Route::default(),
            was_scanned: false,
            state: State::Open(Bounds::default()),
        }
    }

    #[inline]
    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    /// Hands its result over, and leaves it rejected.
    #[inline]
    pub(crate) fn take_state(&mut self) -> State {
        std::mem::replace(&mut self.state, State::Rejected)
    }

    /// Its bounds, while it is open.
    #[inline]
    pub(crate) fn bounds(&self) -> Option<Bounds> {
        if let State::Open(bounds) = self.state {
            Some(bounds)
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.state, State::Open(_))
    }

    #[inline]
    pub(crate) fn is_rejected(&self) -> bool {
        matches!(self.state, State::Rejected)
    }

    /// Its optimum, once that is known and unless it is rejected.
    #[inline]
    pub(crate) fn score(&self) -> Option<i64> {
        match self.state {
            State::Scored(End { score, .. }) | State::Aligned(score, _) => Some(score),
            State::Open(_) | State::Rejected => None,
        }
    }

    /// A score that one of its alignments is known to reach.
    #[inline]
    pub(crate) fn reached(&self) -> Option<i64> {
        self.bounds().map_or(self.score(), |bounds| bounds.at_least)
    }

    #[inline]
    pub(crate) fn alignment(&self) -> Option<&Alignment> {
        if let State::Aligned(_, alignment) = &self.state {
            Some(alignment)
        } else {
            None
        }
    }

    /// Adds to what is known of an open pair, and rejects it if it cannot reach its threshold.
    #[inline]
    pub(crate) fn tighten(&mut self, more: Bounds) {
        let bounds = self
            .bounds()
            .expect("only an open pair has bounds")
            .and(more);
        assert!(
            !bounds.falls_short_of(bounds.at_least),
            "a pair's bounds contradict each other"
        );
        self.state = if bounds.falls_short_of(self.threshold) {
            State::Rejected
        } else {
            State::Open(bounds)
        };
    }

    #[inline]
    pub(crate) fn raise_threshold(&mut self, score: i64) {
        self.threshold = self.threshold.max(Some(score));
        if self.is_open() {
            self.tighten(Bounds::default());
        }
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, next: State) {
        match (&self.state, &next) {
            (State::Open(bounds), State::Scored(End { score, .. }) | State::Aligned(score, _)) => {
                let within =
                    bounds.at_least <= Some(*score) && !bounds.falls_short_of(Some(*score));
                assert!(within, "a pair's optimum lies outside its bounds");
            }
            (State::Scored(end), State::Aligned(score, _)) => {
                assert_eq!(end.score, *score, "a traceback's score differs")
            }
            (_, State::Rejected) => {}
            _ => unreachable!("a pair only moves forward"),
        }
        self.state = next;
    }
}
