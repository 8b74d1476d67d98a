//! The planner's choices, made visible: which methods a pair went through, and which a test forces or forbids.

use std::fmt;

/// A way to save or to do work. Each gives the same results as [`Method::Scalar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// A short pair without a rival or a threshold went straight to its table.
    Direct,
    /// Seeds, looked up in the index of the targets, rule places and whole targets out.
    Seeds,
    /// Too few of the query's short words are in the target for a low edit distance.
    GramSets,
    /// A long target is cut into overlapping pieces.
    Pieces,
    /// A cheaper recurrence bounds local scores from above.
    Screen,
    /// Two groups went through the screen side by side.
    WideScreen,
    /// A fill along shared k-mers gives a score to prune by.
    Corridor,
    /// Words of the query that the target lacks show how much a path must still lose.
    MissingSeeds,
    /// Only one diagonal is left, so there is no table.
    Diagonal,
    /// The furthest row for each cost and diagonal.
    Waves,
    /// The same for edit distance within a small limit, which needs no gap states.
    FewEdits,
    /// One pair in each lane of a vector.
    Lanes,
    /// One target in each lane, in words of bits.
    BitLanes,
    /// One pair at a time, in strips of bits.
    BitStrips,
    /// One pair at a time, in strips of vectors.
    Strips,
    /// Too few of a short read's blocks lie near a seed's diagonal for an alignment with gaps.
    Blocks,
    /// A short read's band, with a cost for each clipped end.
    ClippedBand,
    /// The reference recurrence, a cell at a time.
    Scalar,
    /// Narrow lanes were tried first, and a local score outgrew them.
    Widening,
    /// Lanes first filled the band that would do for most of the batch.
    TrialBand,
    /// The first pass kept rows for the traceback.
    Checkpoints,
    /// Several threads shared one pair.
    Threads,
    /// `find` filled only the last rows of a pattern, with a chunk of the text in each lane.
    FindFilter,
    /// `find` looked the text up in a table of the patterns' grams.
    FindIndex,
}

impl Method {
    /// Every method, in the order in which a pair can meet them.
    pub const ALL: [(Self, &str); 24] = [
        (Self::Direct, "direct"),
        (Self::Seeds, "seeds"),
        (Self::GramSets, "gram sets"),
        (Self::Pieces, "pieces"),
        (Self::Screen, "screen"),
        (Self::WideScreen, "wide screen"),
        (Self::Corridor, "corridor"),
        (Self::MissingSeeds, "missing seeds"),
        (Self::Diagonal, "diagonal"),
        (Self::Waves, "waves"),
        (Self::FewEdits, "few edits"),
        (Self::Lanes, "lanes"),
        (Self::BitLanes, "bit lanes"),
        (Self::BitStrips, "bit strips"),
        (Self::Strips, "strips"),
        (Self::Blocks, "blocks"),
        (Self::ClippedBand, "clipped band"),
        (Self::Scalar, "scalar"),
        (Self::Widening, "widening"),
        (Self::TrialBand, "trial band"),
        (Self::Checkpoints, "checkpoints"),
        (Self::Threads, "threads"),
        (Self::FindFilter, "find filter"),
        (Self::FindIndex, "find index"),
    ];
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].1)
    }
}

/// The methods that a pair went through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Route(u32);

impl Route {
    #[inline]
    pub(crate) fn has(self, method: Method) -> bool {
        self.0 & Self::from(method).0 != 0
    }

    #[inline]
    pub(crate) fn add(&mut self, more: impl Into<Self>) {
        self.0 |= more.into().0;
    }

    pub(crate) fn methods(self) -> impl Iterator<Item = Method> {
        Method::ALL
            .into_iter()
            .map(|(method, _)| method)
            .filter(move |&method| self.has(method))
    }
}

impl From<Method> for Route {
    #[inline]
    fn from(method: Method) -> Self {
        Self(1 << method as u32)
    }
}

/// Overrides what the planner expects to be cheapest. It never overrides what is exact.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    forced: Route,
    forbidden: Route,
}

impl Policy {
    /// Uses the method wherever it is exact, even at a loss.
    #[must_use]
    pub fn force(mut self, method: Method) -> Self {
        self.forced.add(method);
        self
    }

    /// Never uses the method. [`Method::Scalar`] is the last resort, and cannot be forbidden.
    #[must_use]
    pub fn forbid(mut self, method: Method) -> Self {
        self.forbidden.add(method);
        self
    }

    #[inline]
    pub(crate) fn forces(self, method: Method) -> bool {
        self.forced.has(method)
    }

    #[inline]
    pub(crate) fn allows(self, method: Method) -> bool {
        !self.forbidden.has(method)
    }

    /// Whether to use a method that is exact here, given whether it is expected to save time.
    #[inline]
    pub(crate) fn chooses(self, method: Method, pays: bool) -> bool {
        self.allows(method) && (pays || self.forces(method))
    }
}
