//! What gaps cost. The planner asks only [`GapCosts::cost`], [`GapCosts::longest_within`] and [`GapCosts::pieces`],
//! which hold for any number of pieces. The kernels take the one piece that their recurrences have.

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
    pieces: [Piece; 1],
}

impl GapCosts {
    pub(crate) fn affine(open: i64, extend: i64) -> Self {
        Self { pieces: [Piece { open, extend }] }
    }

    #[inline]
    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    #[inline]
    pub(crate) fn cost(&self, length: usize) -> i64 {
        let costs = self.pieces.iter().map(|piece| piece.cost(length as i64));
        if length == 0 { 0 } else { costs.fold(i64::MAX, i64::min) }
    }

    /// The most gap letters that `budget` pays for, in any number of gaps. `None` if there is no limit.
    #[inline]
    pub(crate) fn longest_within(&self, budget: i64) -> Option<usize> {
        let mut longest = 0;
        for piece in self.pieces.iter().filter(|piece| piece.open <= budget) {
            longest = longest.max((budget - piece.open).checked_div(piece.extend)?);
        }
        usize::try_from(longest).ok()
    }

    /// A line that no gap's cost lies below.
    #[inline]
    pub(crate) fn lower_line(&self) -> Piece {
        let lower = |a: Piece, b: &Piece| Piece { open: a.open.min(b.open), extend: a.extend.min(b.extend) };
        self.pieces.iter().fold(self.pieces[0], lower)
    }

    /// What the kernels charge once for each gap.
    #[inline(always)]
    pub(crate) fn open(&self) -> i64 {
        self.pieces[0].open
    }

    /// What the kernels charge for each letter of a gap.
    #[inline(always)]
    pub(crate) fn extend(&self) -> i64 {
        self.pieces[0].extend
    }
}
