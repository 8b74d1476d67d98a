//! Which pairs a caller wants back.

use crate::{
    model::Letter,
    tasks::planner::Planner,
    values::{
        alignment::Alignment,
        cigar::Op,
        frames::View,
        identity::Identity,
        mode::{FreeEnds, Mode},
        share::Share,
        strands::Strands,
    },
};

#[derive(Clone, Copy, Default)]
pub(crate) struct Selection {
    pub(crate) strands: Strands,
    /// Whether each strand is read in three frames.
    pub(crate) translated: bool,
    pub(crate) top: Option<usize>,
    /// The most alignments of one pair, if several are wanted.
    pub(crate) hits: Option<usize>,
    /// In hundredths.
    pub(crate) min_score: Option<i64>,
    /// A further limit on the score, in the model's units, that mapping qualities do not see.
    pub(crate) least_units: Option<i64>,
    pub(crate) min_fraction: Option<Share>,
    pub(crate) min_identity: Option<Share>,
    pub(crate) identity: Identity,
    pub(crate) min_coverage: Option<Share>,
    pub(crate) score_only: bool,
    pub(crate) rivals: Rivals,
}

/// The losers that are scored beside a winner.
#[derive(Clone, Copy)]
pub(crate) enum Rivals {
    /// Those that come this close, in the model's units.
    Within(i64),
    /// Every one that reaches the threshold.
    All,
}

impl Default for Rivals {
    fn default() -> Self {
        Self::Within(0)
    }
}

impl Rivals {
    /// How far behind a winner a loser may be and still be of interest; `None` if every one is.
    #[inline]
    pub(crate) fn range(self) -> Option<i64> {
        match self {
            Self::Within(range) => Some(range),
            Self::All => None,
        }
    }

    /// The least score that is of interest beside a winner's.
    #[inline]
    pub(crate) fn floor_beside(self, winner: i64) -> Option<i64> {
        Some(winner - self.range()?)
    }
}

impl Selection {
    #[inline]
    pub(crate) fn views(&self) -> impl Iterator<Item = View> + Clone + use<> {
        View::all(self.strands.list(), self.translated)
    }

    /// Whether a pair must be traced before it can be ranked.
    pub(crate) fn filters_alignments(&self) -> bool {
        self.min_identity.is_some() || self.min_coverage.is_some()
    }

    pub(crate) fn keeps_all(&self) -> bool {
        let limits_scores =
            self.min_score.is_some() || self.least_units.is_some() || self.min_fraction.is_some();
        self.top.is_none() && !limits_scores && !self.filters_alignments()
    }

    pub(crate) fn traces(&self) -> bool {
        !self.score_only || self.filters_alignments()
    }

    /// The number of a search's pairs that can be kept, if a high score is all that it takes.
    pub(crate) fn top_by_score(&self) -> Option<usize> {
        self.top.filter(|_| !self.filters_alignments())
    }

    pub(crate) fn keeps(&self, alignment: &Alignment) -> bool {
        let matches = alignment.cigar().count(Op::Match);
        let covered = alignment.query_range().len();
        self.min_identity.is_none_or(|least| {
            least.is_reached_by(matches, alignment.identity_base(self.identity))
        }) && self
            .min_coverage
            .is_none_or(|least| least.is_reached_by(covered, alignment.query_length()))
    }

    /// The higher of the limits on a query's score, in hundredths times [`Share::WHOLE`].
    pub(crate) fn exact_threshold(&self, planner: &Planner, query: &[u8]) -> Option<i128> {
        let of_perfect = self
            .min_fraction
            .map(|share| share.times(perfect_score(planner, query)));
        self.min_score
            .map(|score| i128::from(score) * Share::WHOLE)
            .max(of_perfect)
    }

    /// The least score, in the model's units, that a kept alignment of this query can have.
    #[inline]
    pub(crate) fn threshold(&self, planner: &Planner, query: &[u8]) -> Option<i64> {
        // Other kinds of identity leave some gaps uncounted, and so imply no score.
        let counts_gaps = self.identity == Identity::Columns
            || self.identity == Identity::Inner && planner.mode == Mode::Local;
        let implied = self
            .min_identity
            .filter(|_| counts_gaps)
            .and_then(|it| self.implied_by(it, planner, query));
        self.stated_threshold(planner, query).max(implied)
    }

    #[inline]
    pub(crate) fn stated_threshold(&self, planner: &Planner, query: &[u8]) -> Option<i64> {
        let stated = self
            .exact_threshold(planner, query)
            .map(|exact| planner.model.units_reaching_exact(exact));
        stated.max(self.least_units)
    }

    /// The score that any alignment with this identity and the wanted coverage reaches.
    ///
    /// It has at least `identity * covered` matches, since there are no fewer columns than covered letters. For each
    /// match it has at most `(1 - identity) / identity` other columns, each no worse than the worst pair or a gap of one.
    /// If a match outweighs those, the fewest matches give the lowest score; if not, the most do.
    fn implied_by(&self, identity: Share, planner: &Planner, query: &[u8]) -> Option<i64> {
        let model = &*planner.model;
        let m = query.len() as f64;
        let free = planner.mode.free_ends();
        if model.text || model.letter_gaps || identity.to_f64() == 0.0 {
            return None;
        }
        let whole_query = planner.mode != Mode::Local && FreeEnds::TARGET.contains(free);
        let covered = if whole_query {
            m
        } else {
            m * self.min_coverage.map_or(0.0, Share::to_f64)
        };
        let identity = identity.to_f64();
        let worst_column = model.gaps.cost(1).max(-model.worst) as f64;
        let least_match = query
            .iter()
            .map(|&letter| model.least_match(letter))
            .min()? as f64;
        let per_match = least_match - worst_column * (1.0 - identity) / identity;
        let lowest = per_match
            * if per_match >= 0.0 {
                identity * covered
            } else {
                m
            };
        // Rounding down keeps the bound true whatever the floating-point error.
        (lowest > -1e15).then(|| (lowest - 1e-9 * lowest.abs()).floor() as i64)
    }
}

/// The query's length times the match score, or with a matrix its score against itself; in hundredths.
fn perfect_score(planner: &Planner, query: &[u8]) -> i64 {
    let model = &*planner.model;
    let units = match (model.scoring.matrix(), model.text) {
        (None, false) => model.best * query.len() as i64,
        (Some(_), false) => query
            .iter()
            .map(|&letter| letter.score(letter, model))
            .sum(),
        (_, true) => String::from_utf8_lossy(query)
            .chars()
            .map(|letter| letter.score(letter, model))
            .sum(),
    };
    model.to_score(units).hundredths()
}
