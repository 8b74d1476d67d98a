use crate::{Alphabet, Ambiguity, Matrix, Score, Scoring, ScoringError, scoring::Table};

/// Changes parts of a [`Scoring`], and checks the whole. A penalty means the same with or without its minus sign.
///
/// ```
/// use antidiag_scoring::{Alphabet, Ambiguity, Scoring};
///
/// let scoring = Scoring::builder(Alphabet::Dna).mismatch(-4).gap_open(0).ambiguity(Ambiguity::Iupac).build()?;
/// assert_eq!((scoring.substitution('R', 'A'), scoring.substitution('R', 'C')), (2.into(), (-4).into()));
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScoringBuilder(pub(crate) Scoring);

impl ScoringBuilder {
    /// The score for a match. It replaces a score matrix.
    pub fn match_score(mut self, score: impl Into<Score>) -> Self {
        self.0.match_score = score.into();
        self.without_score_matrix()
    }

    /// The penalty for a mismatch. It replaces a score matrix.
    pub fn mismatch(mut self, penalty: impl Into<Score>) -> Self {
        self.0.mismatch = penalty.into().abs();
        self.without_score_matrix()
    }

    fn without_score_matrix(mut self) -> Self {
        if matches!(self.0.table, Table::Scores(_)) {
            self.0.table = Table::None;
        }
        self
    }

    /// The penalty that each gap pays once; 0 gives linear gaps.
    pub fn gap_open(mut self, penalty: impl Into<Score>) -> Self {
        self.0.gap_open = penalty.into().abs();
        self
    }

    /// The penalty for each letter of a gap, the first too.
    pub fn gap_extend(mut self, penalty: impl Into<Score>) -> Self {
        self.0.gap_extend = penalty.into().abs();
        self
    }

    /// A second pair of gap penalties. Each gap pays by whichever pair asks less, so that long gaps can be cheap.
    pub fn second_gap_piece(mut self, open: impl Into<Score>, extend: impl Into<Score>) -> Self {
        self.0.second_gap_piece = Some([open.into().abs(), extend.into().abs()]);
        self
    }

    /// Drops the second pair of gap penalties.
    pub fn one_gap_piece(mut self) -> Self {
        self.0.second_gap_piece = None;
        self
    }

    /// Scores each pair of letters by a matrix.
    pub fn matrix(mut self, scores: Matrix) -> Self {
        self.0.table = Table::Scores(scores.folded(self.0.alphabet));
        // It replaces a preset's scores for the ambiguity codes too.
        if self.0.ambiguity == Ambiguity::Average {
            self.0.ambiguity = Ambiguity::Literal;
        }
        self
    }

    /// Charges each pair of letters by a matrix of costs. Its optional `-` column holds the cost of a query letter
    /// against a gap, and its `-` row that of a target letter.
    pub fn costs(mut self, costs: Matrix) -> Self {
        self.0.table = Table::Costs(costs.folded(self.0.alphabet));
        self
    }

    /// How IUPAC codes compare. For DNA without a score matrix only.
    pub fn ambiguity(mut self, ambiguity: Ambiguity) -> Self {
        self.0.ambiguity = ambiguity;
        self
    }

    /// The scoring.
    ///
    /// # Errors
    /// If a value exceeds [`Score::LIMIT`], or the settings contradict each other.
    pub fn build(self) -> Result<Scoring, ScoringError> {
        let scoring = self.0;
        let values = [
            scoring.match_score,
            scoring.mismatch,
            scoring.gap_open,
            scoring.gap_extend,
        ];
        for value in values
            .into_iter()
            .chain(scoring.second_gap_piece.into_iter().flatten())
        {
            value.within_limit()?;
        }
        let alphabet = scoring.alphabet;
        let literal = scoring.ambiguity == Ambiguity::Literal;
        let conflict = match &scoring.table {
            _ if scoring.match_score < Score::ZERO => "the match score must not be negative".into(),
            _ if !literal && alphabet != Alphabet::Dna => {
                format!("ambiguity codes are for DNA, not {alphabet}")
            }
            Table::Scores(matrix) if !literal => {
                format!(
                    "the matrix {} already scores the ambiguity codes; choose one or the other",
                    matrix.name()
                )
            }
            Table::Scores(matrix)
                if alphabet == Alphabet::Protein && matrix.name() == "NUC.4.4" =>
            {
                "the matrix NUC.4.4 is for DNA, not protein".into()
            }
            Table::Scores(matrix) if alphabet == Alphabet::Dna && matrix.alphabet() != alphabet => {
                format!(
                    "the matrix {} is for {}, not DNA",
                    matrix.name(),
                    matrix.alphabet()
                )
            }
            Table::Costs(_) if scoring.gap_open != Score::ZERO => {
                "a cost matrix needs a gap-open cost of 0".into()
            }
            Table::Costs(_) if scoring.second_gap_piece.is_some() => {
                "a cost matrix allows one gap piece only".into()
            }
            _ => return Ok(scoring),
        };
        Err(ScoringError::Conflict(conflict))
    }
}
