//! What gaps cost: one straight piece, or the lower of two.
//!
//! With two, the main piece is the one for long gaps. It has the higher opening and the lower extension, so no gap
//! costs more than it asks and no gap letter less than its extension. Every bound that is derived for one piece
//! therefore holds for two as it stands, and only the recurrences and the table's true borders know of the other.

/// One straight piece of the cost curve: a gap of length L costs `open + L * extend`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Piece {
    pub(crate) open: i64,
    pub(crate) extend: i64,
}

impl Piece {
    #[inline]
    pub(crate) fn cost(self, length: i64) -> i64 {
        self.open + self.extend * length
    }
}

/// A gap costs the least that any piece asks. So two gaps never cost less than one of their joint length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GapCosts {
    main: Piece,
    /// It is the cheaper one for a gap of one letter.
    short: Option<Piece>,
}

impl GapCosts {
    pub(crate) fn affine(open: i64, extend: i64) -> Self {
        Self {
            main: Piece { open, extend },
            short: None,
        }
    }

    /// Drops a piece that is never the cheaper one.
    pub(crate) fn lower_of(a: Piece, b: Piece) -> Self {
        let (main, other) = if (a.extend, a.open) <= (b.extend, b.open) {
            (a, b)
        } else {
            (b, a)
        };
        Self {
            main,
            short: Some(other).filter(|other| other.cost(1) < main.cost(1)),
        }
    }

    #[inline]
    pub(crate) fn pieces(&self) -> impl Iterator<Item = Piece> + use<> {
        std::iter::once(self.main).chain(self.short)
    }

    /// The piece for short gaps, if there are two.
    #[inline(always)]
    pub(crate) fn short(&self) -> Option<Piece> {
        self.short
    }

    #[inline]
    pub(crate) fn cost(&self, length: usize) -> i64 {
        match self.short {
            _ if length == 0 => 0,
            None => self.main.cost(length as i64),
            Some(short) => short.cost(length as i64).min(self.main.cost(length as i64)),
        }
    }

    /// What a gap costs beyond [`Self::extend`] for each letter.
    #[inline]
    pub(crate) fn opening(&self, length: usize) -> i64 {
        self.cost(length) - self.extend() * length as i64
    }

    /// Whether a gap of several letters costs just what that many gaps of one do. A traceback takes it as those.
    pub(crate) fn is_series(&self, length: usize) -> bool {
        length > 1 && self.cost(length) == self.cost(1) * length as i64
    }

    /// The least that a gap costs for which the short piece is not the cheaper one.
    #[inline]
    pub(crate) fn cheapest_long_gap(&self) -> i64 {
        let crossing = |short: Piece| {
            ((self.open() - short.open) as u64).div_ceil((short.extend - self.extend()) as u64)
        };
        self.main.cost(self.short.map_or(1, crossing) as i64)
    }

    /// The most gap letters that `budget` pays for, in any number of gaps. `None` if there is no limit.
    #[inline]
    pub(crate) fn longest_within(&self, budget: i64) -> Option<usize> {
        let mut longest = 0;
        for piece in self.pieces().filter(|piece| piece.open <= budget) {
            longest = longest.max((budget - piece.open).checked_div(piece.extend)?);
        }
        usize::try_from(longest).ok()
    }

    /// A line that no gap's cost lies below.
    #[inline]
    pub(crate) fn lower_line(&self) -> Piece {
        Piece {
            open: self.opening(1),
            extend: self.extend(),
        }
    }

    /// What the main piece charges once for each gap.
    #[inline(always)]
    pub(crate) fn open(&self) -> i64 {
        self.main.open
    }

    /// What the main piece charges for each letter of a gap.
    #[inline(always)]
    pub(crate) fn extend(&self) -> i64 {
        self.main.extend
    }
}
